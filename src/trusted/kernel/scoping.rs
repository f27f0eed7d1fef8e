//! Well-formedness: every variable is in scope and of the right sort, and no label is repeated.

use super::context::Context;
use super::{Environment, Result, refuse, require};
use crate::trusted::calculus::*;

pub(super) struct Scoping<'a> {
    environment: &'a Environment,
    context: &'a Context,
    binders: Vec<Sort>,
}

pub(super) fn distinct(labels: impl ExactSizeIterator<Item = Name> + Clone) -> Result<()> {
    let repeated = match labels.len() {
        ..16 => labels.clone().enumerate().any(|(at, label)| labels.clone().take(at).any(|other| other == label)),
        count => labels.collect::<rustc_hash::FxHashSet<_>>().len() < count,
    };
    require(!repeated, "a label is repeated")
}

/// No formula ranges over values alone, or over stacks.
pub(super) fn quantifiable(sort: Sort) -> Result<()> {
    require(!matches!(sort, Sort::Value | Sort::Stack), "this sort cannot be quantified")
}

impl<'a> Scoping<'a> {
    pub fn new(environment: &'a Environment, context: &'a Context) -> Self {
        Scoping { environment, context, binders: Vec::new() }
    }

    fn sort(&self, occurrence: Ref) -> Result<Sort> {
        match occurrence {
            Ref::Free(var) => self.context.binding(var).map(|_| var.sort),
            Ref::Bound(index) => match self.binders.iter().rev().nth(index as usize) {
                Some(sort) => Ok(*sort),
                None => refuse("an index has no binder"),
            },
        }
    }

    fn var(&self, occurrence: Ref, sort: Sort) -> Result<()> {
        require(self.sort(occurrence)? == sort, "a variable has the wrong sort")
    }

    fn under(&mut self, count: u32, sort: Sort, check: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = self.binders.len();
        self.binders.resize(outer + count as usize, sort);
        check(self)?;
        self.binders.truncate(outer);
        Ok(())
    }

    pub fn term(&mut self, term: &Term) -> Result<()> {
        use TermKind::*;
        let memorable = term.info().loose == 0 && term.info().size > 32;
        if memorable && self.context.is_well_scoped(term) {
            return Ok(());
        }
        match term.kind() {
            Var(occurrence) => {
                return require(matches!(self.sort(*occurrence)?, Sort::Value | Sort::Term), "not a term");
            }
            Global(global) => return require(self.environment.definition(*global).is_some(), "no such definition"),
            Record(fields) => distinct(fields.iter().map(|field| field.0))?,
            Case(_, branches, _) => distinct(branches.iter().map(|branch| branch.constructor))?,
            Split(_, fields, _) => require(!fields.is_empty(), "a record pattern has no field")?,
            Fix(group, index) => {
                let functions = group.iter().all(|(_, body)| matches!(body.kind(), Lam(..)));
                require(functions && *index < group.len(), "only a function can be recursive")?
            }
            Restore(_, stack) => match stack.kind() {
                StackKind::Var(occurrence) => self.var(*occurrence, Sort::Stack)?,
                _ => return refuse("a program's stack must be a variable"),
            },
            Delta(..) | Unit(_) => return refuse("δ and unit belong to the model"),
            Lam(..) | Con(..) | Nat(_) | Scissors | Hole(_) | App(..) | Save(..) | Proj(..) => {}
        }
        let sort = if let Save(..) = term.kind() { Sort::Stack } else { Sort::Value };
        let mut result = Ok(());
        term.kind().each_child(|child, binders| {
            if result.is_ok() {
                result = match binders {
                    0 => child.info().descend(|| self.term(child)),
                    _ => self.under(binders, sort, |scoping| child.info().descend(|| scoping.term(child))),
                };
            }
        });
        if memorable && result.is_ok() {
            self.context.note_well_scoped(term);
        }
        result
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<()> {
        use FormulaKind::*;
        formula.info().descend(|| match formula.kind() {
            Top | Bottom => Ok(()),
            Pred(head, terms) => {
                self.var(*head, Sort::Predicate(terms.len() as u32))?;
                terms.iter().try_for_each(|term| self.term(term))
            }
            Apply(head, args) => {
                let sort = self.sort(*head)?;
                let sorts =
                    sort.arguments().filter(|it| matches!(sort, Sort::Operator { .. }) && it.len() == args.len());
                let Some(sorts) = sorts else { return refuse("a variable has the wrong sort") };
                args.iter().zip(sorts).try_for_each(|(arg, sort)| self.arg(arg, sort))
            }
            Arrow(from, effect, to) => {
                self.formula(from)?;
                self.arg(&Arg::Effect(*effect), Sort::Effect)?;
                self.formula(to)
            }
            Forall(binder, body) | Exists(binder, body) => {
                quantifiable(binder.sort)?;
                self.under(1, binder.sort, |scoping| scoping.formula(body))
            }
            Record(items) | Variant(items) => {
                distinct(items.iter().map(|item| item.0))?;
                items.iter().try_for_each(|(_, item)| self.formula(item))
            }
            Member(term, inner) => self.term(term).and_then(|()| self.formula(inner)),
            Restrict(inner, equation) => self.equation(equation).and_then(|()| self.formula(inner)),
            Named(name, size, args) => {
                self.family(name)?;
                self.arg(&Arg::Size(*size), Sort::Size)?;
                require(args.len() == name.parameters().len(), "a type has the wrong number of arguments")?;
                args.iter().zip(name.parameters()).try_for_each(|(arg, (binder, _))| self.arg(arg, binder.sort))
            }
        })
    }

    pub fn equation(&mut self, equation: &Equation) -> Result<()> {
        self.term(&equation.left).and_then(|()| self.term(&equation.right))
    }

    pub fn arg(&mut self, arg: &Arg, sort: Sort) -> Result<()> {
        match (arg, sort) {
            (Arg::Term(term), Sort::Term) => self.term(term),
            (Arg::Predicate(Predicate { arity, body }), _)
                if let Some(sorts) = sort.arguments().filter(|sorts| sorts.len() == *arity as usize) =>
            {
                let outer = self.binders.len();
                self.binders.extend(sorts);
                self.formula(body).map(|()| self.binders.truncate(outer))
            }
            (Arg::Size(Size::Var(var)), Sort::Size) | (Arg::Effect(Effect::Var(var)), Sort::Effect) => {
                self.var(*var, sort)
            }
            (Arg::Size(_), Sort::Size) | (Arg::Effect(_), Sort::Effect) => Ok(()),
            _ => refuse("an instance has the wrong sort"),
        }
    }

    /// A family is closed, since substitution does not enter it.
    pub fn family(&self, name: &TypeName) -> Result<()> {
        let family = name.family();
        if self.environment.checked_families.borrow().contains(&family.identity()) {
            return Ok(());
        }
        let empty = Context::default();
        for member in name.siblings() {
            let mut inside = Scoping::new(self.environment, &empty);
            inside.binders.extend(member.parameters().iter().map(|(binder, _)| binder.sort));
            inside.binders.iter().try_for_each(|sort| quantifiable(*sort))?;
            inside.binders.extend(name.siblings().map(|it| Sort::Predicate(it.arity())));
            deep(|| inside.formula(member.definition()))?;
        }
        self.environment.checked_families.borrow_mut().insert(family.identity());
        Ok(())
    }
}
