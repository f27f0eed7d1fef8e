//! Lowering formulas.

use super::predicates::not_a_predicate;
use super::{Local, Locals, Lower, distinct, scope_error};
use crate::checker::expr::{Annotation, Written};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, Arrow, FormulaKind as F, Ident, Span};
use crate::trusted::calculus::*;
use std::cell::OnceCell;
use std::rc::Rc;

/// The variable that a slot came to hold. One that was never used is a type if it is capitalised, and else a term.
pub(super) fn decided(slot: &OnceCell<Var>, name: Name) -> Var {
    *slot.get_or_init(|| Var::fresh(name, if name.is_capitalised() { Sort::Predicate(0) } else { Sort::Term }))
}

fn pair(first: Formula, second: Formula) -> Formula {
    Formula::record(vec![(Name::FIRST, first), (Name::SECOND, second)])
}

/// `Πx:A, B`, or the plain arrow where that says the same.
fn function_type(var: Var, domain: Formula, effect: Effect, to: Formula) -> Formula {
    Formula::function(&[Parameter { var, domain, effect, dependent: to.mentions(var) }], &to)
}

fn effect(arrow: Arrow) -> Effect {
    match arrow {
        Arrow::Total => Effect::Total,
        Arrow::Classical => Effect::Classical,
        Arrow::Partial => Effect::Partial,
    }
}

/// What `top` and `bot` mean where nothing binds or declares them.
pub(super) fn constant(name: Name) -> Option<Formula> {
    match name.as_str() {
        "top" => Some(Formula::top()),
        "bot" => Some(Formula::bottom()),
        _ => None,
    }
}

/// `A`, `B1` or `P'`.
pub(super) fn is_one_letter(name: Name) -> bool {
    name.as_str().chars().skip(1).all(|c| c.is_numeric() || c == '\'')
}

impl Lower<'_> {
    pub fn annotation(&mut self, annotation: &Annotation) -> Result<Formula> {
        let locals = &annotation.locals;
        match annotation.written {
            Written::Formula(formula) => self.formula(formula, locals),
            Written::Equation(left, right) => {
                Ok(Formula::equation(Equation::equal(self.term(left, locals)?, self.term(right, locals)?)))
            }
        }
    }

    pub fn formula(&mut self, formula: &ast::Formula, locals: &Locals) -> Result<Formula> {
        deep(|| self.formula_here(formula, locals))
    }

    fn formula_here(&mut self, formula: &ast::Formula, locals: &Locals) -> Result<Formula> {
        Ok(match &*formula.kind {
            F::Top => Formula::top(),
            F::Bottom => Formula::bottom(),
            F::Named { name, size, arguments } => self.named(*name, *size, arguments, locals, formula.span)?,
            F::Forall(names, None, body) => self.quantified(names, body, locals, Formula::forall)?,
            F::Exists(names, None, body) => self.quantified(names, body, locals, Formula::exists)?,
            F::Forall(names, Some(domain), body) => self.ranging(names, domain, body, locals, |var, from, to| {
                function_type(var, from, Effect::Classical, to)
            })?,
            F::Dependent(names, domain, arrow, body) => {
                self.ranging(names, domain, body, locals, |var, from, to| function_type(var, from, effect(*arrow), to))?
            }
            F::Exists(names, Some(domain), body) => {
                self.ranging(names, domain, body, locals, |var, domain, body| {
                    Formula::exists(var, &pair(Formula::member(Term::var(var), domain), body))
                })?
            }
            F::Least(name, body) => self.anonymous_fixpoint(Fixpoint::Least, *name, body, locals)?,
            F::Greatest(name, body) => self.anonymous_fixpoint(Fixpoint::Greatest, *name, body, locals)?,
            F::Arrow(from, arrow, to) => {
                Formula::arrow(self.formula(from, locals)?, effect(*arrow), self.formula(to, locals)?)
            }
            F::Not(inner) => Formula::arrow(self.formula(inner, locals)?, Effect::Classical, Formula::bottom()),
            F::Iff(left, right) => {
                let (left, right) = (self.formula(left, locals)?, self.formula(right, locals)?);
                let implication =
                    |from: &Formula, to: &Formula| Formula::arrow(from.clone(), Effect::Classical, to.clone());
                pair(implication(&left, &right), implication(&right, &left))
            }
            F::Structure(name, fields) => {
                let var = Var::fresh(name.name, Sort::Term);
                let record = Formula::record(self.labelled(fields, "field", &locals.with(var))?);
                Formula::exists(var, &Formula::member(Term::var(var), record))
            }
            F::Lambda(..) => {
                let text = message!["a formula is expected here, and ", formula.span, " has parameters"];
                return Err(Error::new(ErrorKind::Type, formula.span, text));
            }
            F::Or(left, right) => Formula::variant(vec![
                (Name::LEFT, self.formula(left, locals)?),
                (Name::RIGHT, self.formula(right, locals)?),
            ]),
            F::Product(items) => {
                let fields =
                    items.iter().enumerate().map(|(at, item)| Ok((Name::position(at), self.formula(item, locals)?)));
                Formula::record(fields.collect::<Result<_>>()?)
            }
            F::Record(fields) => Formula::record(self.labelled(fields, "field", locals)?),
            F::Variant(constructors) => {
                self.declare_constructors(constructors, locals);
                Formula::variant(self.labelled(constructors, "constructor", locals)?)
            }
            F::Restrict(inner, equation) => {
                Formula::restrict(self.formula(inner, locals)?, self.equation(equation, locals)?)
            }
            F::Equation(equation) => Formula::equation(self.equation(equation, locals)?),
            F::Member(term, inner) => Formula::member(self.term(term, locals)?, self.formula(inner, locals)?),
            F::Subset(name, domain, equation) => {
                let var = Var::fresh(name.name, Sort::Term);
                let subset =
                    Formula::restrict(self.formula(domain, locals)?, self.equation(equation, &locals.with(var))?);
                Formula::exists(var, &Formula::member(Term::var(var), subset))
            }
        })
    }

    fn equation(&mut self, equation: &ast::Equation, locals: &Locals) -> Result<Equation> {
        let (left, right) = (self.term(&equation.left, locals)?, self.term(&equation.right, locals)?);
        self.refuse_product_with_type(equation, locals)?;
        Ok(Equation { left, right, holds: equation.holds })
    }

    fn labelled(
        &mut self,
        items: &[(Ident, ast::Formula)],
        what: &str,
        locals: &Locals,
    ) -> Result<Vec<(Name, Formula)>> {
        distinct(items.iter().map(|item| &item.0), what)?;
        items.iter().map(|(label, item)| Ok((label.name, self.formula(item, locals)?))).collect()
    }

    fn quantified(
        &mut self,
        names: &[Ident],
        body: &ast::Formula,
        locals: &Locals,
        bind: fn(Var, &Formula) -> Formula,
    ) -> Result<Formula> {
        let slots: Vec<_> = names.iter().map(|ident| (ident.name, Rc::new(OnceCell::new()))).collect();
        let inside =
            slots.iter().fold(locals.clone(), |locals, (name, slot)| locals.set(*name, Local::Undecided(slot.clone())));
        let body = self.formula(body, &inside)?;
        Ok(slots.iter().rfold(body, |body, (name, slot)| bind(decided(slot, *name), &body)))
    }

    /// Names that range over a type.
    fn ranging(
        &mut self,
        names: &[Ident],
        domain: &ast::Formula,
        body: &ast::Formula,
        locals: &Locals,
        bind: impl Fn(Var, Formula, Formula) -> Formula,
    ) -> Result<Formula> {
        let domain = self.formula(domain, locals)?;
        let vars: Vec<Var> = names.iter().map(|ident| Var::fresh(ident.name, Sort::Term)).collect();
        let body = self.formula(body, &vars.iter().fold(locals.clone(), |locals, var| locals.with(*var)))?;
        Ok(vars.into_iter().rfold(body, |body, var| bind(var, domain.clone(), body)))
    }

    /// The variable of this sort that a binder, the goal or a top-level signature's implicit `∀` binds.
    pub(super) fn sorted(&mut self, ident: Ident, sort: Sort, locals: &Locals) -> Result<Option<Var>> {
        let is_implicit = is_one_letter(ident.name)
            && (sort == Sort::Size || (ident.name.is_capitalised() && self.scope.type_named(ident.name).is_none()));
        let var = match (self.local(ident.name, sort, locals), &mut self.implicit) {
            (Some(var), _) => var,
            (None, Some(implicit)) if is_implicit => {
                self.clashes.implicit.push(ident.name);
                implicit.push(Var::fresh(ident.name, sort));
                implicit[implicit.len() - 1]
            }
            (None, _) => return Ok(None),
        };
        self.readings.used_at(var, sort);
        let is_declared = self.scope.type_named(ident.name).is_some() || constant(ident.name).is_some();
        match var.sort {
            own if own == sort => self.clashes.types.insert(var),
            // Types and terms have separate names, so a parameter called `list` does not hide the type.
            Sort::Value | Sort::Term if is_declared => return self.refuse_hidden_type(ident, locals).map(|()| None),
            _ => return Err(Self::wrong_sort(ident, var, sort)),
        };
        Ok(Some(var))
    }

    fn size(&mut self, ident: Ident, locals: &Locals) -> Result<Size> {
        if ident.name == Name::ANONYMOUS {
            return Ok(Size::Infinite);
        }
        let unknown = || scope_error(ident.span, message!["no ∀ binds the size ", ident.name]);
        self.sorted(ident, Sort::Size, locals)?.map(Size::var).ok_or_else(unknown)
    }

    fn named(
        &mut self,
        ident: Ident,
        size: Option<Ident>,
        arguments: &[ast::Argument],
        locals: &Locals,
        span: Span,
    ) -> Result<Formula> {
        let no_size = |size: Ident| {
            Error::new(
                ErrorKind::Type,
                size.span,
                message![ident.name, " takes no size here: only a recursive type does, outside its definition"],
            )
        };
        if let Some(Local::Member(var, header, recursion)) = locals.0.get(&ident.name) {
            let formula = self.member((*var, header, *recursion), arguments, locals, span)?;
            return size.map_or(Ok(formula), |size| Err(no_size(size)));
        }
        if let Some(formula) = self.applied_variable(ident, arguments, locals)? {
            return size.map_or(Ok(formula), |size| Err(no_size(size)));
        }
        let Some(name) = self.scope.type_named(ident.name) else {
            let constant = constant(ident.name).filter(|_| size.is_none() && arguments.is_empty());
            return constant.ok_or_else(|| self.unknown_name(ident, true, locals));
        };
        let (expected, given) = (name.parameters().len(), arguments.len());
        if expected != given {
            let text =
                format!(" takes {expected} argument{}, but is given {given}", if expected == 1 { "" } else { "s" });
            return Err(Error::new(ErrorKind::Type, span, message![ident.name, text]));
        }
        let size = match size {
            Some(size) if name.fixpoint() == Fixpoint::None => return Err(no_size(size)),
            Some(size) => self.size(size, locals)?,
            None => Size::Infinite,
        };
        let args =
            name.parameters().iter().zip(arguments).map(|((binder, _), it)| self.argument(it, binder.sort, locals));
        Ok(Formula::named(name.clone(), size, args.collect::<Result<_>>()?))
    }

    pub(super) fn term_argument(&mut self, argument: &ast::Argument, locals: &Locals) -> Result<Term> {
        let not_a_term =
            || Error::new(ErrorKind::Type, argument.span, message!["a term is expected here, and not a formula"]);
        self.term(argument.term.as_ref().ok_or_else(not_a_term)?, locals)
    }

    pub(super) fn argument(&mut self, argument: &ast::Argument, sort: Sort, locals: &Locals) -> Result<Arg> {
        let expected = |what: &str| Error::new(ErrorKind::Type, argument.span, message![what, " is expected here"]);
        let bare = match (argument.formula.as_ref().map(|it| &*it.kind), argument.term.as_ref().map(|it| &*it.kind)) {
            (Some(F::Named { name, size: None, arguments }), _) if arguments.is_empty() => Some(*name),
            (_, Some(ast::TermKind::Var(name))) => Some(Ident { name: *name, span: argument.span }),
            _ => None,
        };
        match sort {
            Sort::Predicate(0) => {
                Ok(self.formula(argument.formula.as_ref().ok_or_else(|| expected("a formula"))?, locals)?.into())
            }
            _ if let Some(sorts) = sort.arguments() => {
                let written = argument.formula.as_ref().ok_or_else(|| not_a_predicate(argument.span, &sorts))?;
                let (vars, body) = self.abstraction(written, &sorts, locals)?;
                Ok(Predicate::new(&vars, &body).into())
            }
            Sort::Size => Ok(self.size(bare.ok_or_else(|| expected("a size"))?, locals)?.into()),
            _ => Ok(self.term_argument(argument, locals)?.into()),
        }
    }

    /// What `name := …` gives to a quantifier of this sort.
    pub fn instance(&mut self, instance: &ast::Instance, sort: Sort, locals: &Locals) -> Result<Arg> {
        if instance.parameters.is_empty() {
            return self.argument(&instance.value, sort, locals);
        }
        let Some(sorts) = sort.arguments().filter(|sorts| sorts.len() == instance.parameters.len()) else {
            let given = Sort::Predicate(instance.parameters.len() as u32);
            return Err(Self::wrong_sort(instance.name, Var::fresh(instance.name.name, sort), given));
        };
        let vars: Vec<Var> =
            instance.parameters.iter().zip(sorts).map(|(it, sort)| Var::fresh(it.name, sort)).collect();
        let inside = vars.iter().fold(locals.clone(), |locals, var| locals.with(*var));
        Ok(match self.argument(&instance.value, Sort::Predicate(0), &inside)? {
            Arg::Predicate(predicate) => Predicate::new(&vars, &predicate.body).into(),
            other => other,
        })
    }
}
