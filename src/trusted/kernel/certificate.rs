//! Certificates of equational reasoning. Replaying one builds classes of equivalent terms, step by step.

use super::judge::Judge;
use super::*;
use crate::trusted::calculus::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub steps: Vec<Step>,
}

/// A *shape* is a λ, or a constructor or a record whose components are known to be values.
#[derive(Clone, Debug)]
pub enum Step {
    /// An equation of the context.
    Hypothesis(Term, Term),
    /// The terms differ only in equivalent subterms, under binders or not.
    Congruence(Term, Term),
    /// A value or a stack about which nothing is known. What follows holds whichever it is.
    Fresh(Var),
    /// The terms have one head, and their parts are equivalent with these fresh variables for its binders.
    Under(Vec<Var>, Term, Term),
    /// The term is equivalent to what these contractions make of it, one after the other.
    Reduce(Term, Vec<Contraction>),
    /// A closed term is equivalent to the value that the evaluator finds.
    Evaluate(Term),
    /// The derivation is total, so its term is a value. One of a record type is also the record of its fields, a
    /// function `f` is `λx. f x`, and one of type `⊥` is a contradiction.
    Total(Derivation),
    /// A shape is a value.
    Built(Term),
    /// Equivalent shapes have equivalent components, or are a contradiction if they are built differently.
    Compare(Term, Term),
    /// An inequation of the context between equivalent terms is a contradiction.
    Apart(Term, Term),
    /// Shapes, each with a component equivalent to the next and the last to the first, are a contradiction.
    Cycle(Vec<Term>),
}

#[derive(Clone, Debug)]
pub enum Contraction {
    /// The last so many arguments are values, and are given to a term that is equivalent to this function.
    Beta(Term, usize),
    /// The scrutinee is equivalent to this shape.
    Select(Term),
    Unfold,
    Inline,
    Float,
    SortFields,
    /// After one transition of the machine and so many more, the term has come back to the stack that it started on.
    Return(usize),
}

#[derive(Default)]
pub(super) struct Classes {
    index: FxHashMap<Term, usize>,
    members: Vec<Class>,
    fresh: Vec<Var>,
    /// The wide records that were found to be shapes, from which each field may be selected in turn.
    records: FxHashSet<Term>,
    pub absurd: bool,
}

/// Only a root's `size` and `is_value` count.
struct Class {
    parent: usize,
    size: usize,
    is_value: bool,
}

impl Classes {
    fn root(&self, term: &Term) -> Option<usize> {
        let mut at = *self.index.get(term)?;
        while self.members[at].parent != at {
            at = self.members[at].parent;
        }
        Some(at)
    }

    fn class(&mut self, term: &Term) -> usize {
        self.root(term).unwrap_or_else(|| {
            let parent = self.members.len();
            self.members.push(Class { parent, size: 1, is_value: term.is_value() });
            self.index.insert(term.clone(), parent);
            parent
        })
    }

    fn merge(&mut self, left: &Term, right: &Term) {
        let (a, b) = (self.class(left), self.class(right));
        let (small, large) = if self.members[a].size < self.members[b].size { (a, b) } else { (b, a) };
        if small != large {
            self.members[small].parent = large;
            self.members[large].size += self.members[small].size;
            self.members[large].is_value |= self.members[small].is_value;
        }
    }

    fn mark_value(&mut self, term: &Term) {
        let class = self.class(term);
        self.members[class].is_value = true;
    }

    pub fn same(&self, left: &Term, right: &Term) -> bool {
        left == right || self.root(left).is_some_and(|root| self.root(right) == Some(root))
    }

    pub fn is_value(&self, term: &Term) -> bool {
        term.is_value() || self.root(term).is_some_and(|root| self.members[root].is_value)
    }

    /// A subterm that mentions a surrounding binder is in no class, so it is compared part by part.
    fn congruent(&self, left: &Term, right: &Term) -> bool {
        let parts = || left.children().into_iter().zip(right.children()).all(|(a, b)| self.congruent(a, b));
        let numeral = || match (left.kind(), right.as_con()) {
            (TermKind::Con(name, payload), Some((other, part))) => *name == other && self.same(payload, &part),
            _ => false,
        };
        self.same(left, right) || if left.same_head(right) { deep(parts) } else { numeral() }
    }

    fn shape(&mut self, term: &Term) -> Result<()> {
        let is_wide = matches!(term.kind(), TermKind::Record(fields) if fields.len() > 8);
        if is_wide && self.records.contains(term) {
            return Ok(());
        }
        let is_shape = match term.kind() {
            TermKind::Lam(..) | TermKind::Fix(..) | TermKind::Nat(_) => true,
            TermKind::Con(..) | TermKind::Record(_) => term.children().into_iter().all(|part| self.is_value(part)),
            _ => false,
        };
        require(is_shape, "not built from values")?;
        self.records.extend(is_wide.then(|| term.clone()));
        Ok(())
    }
}

impl Judge<'_> {
    pub fn replay(&mut self, certificate: &Certificate) -> Result<Classes> {
        let mut classes = Classes::default();
        classes.index.reserve(2 * certificate.steps.len());
        classes.members.reserve(2 * certificate.steps.len());
        self.scoped(|judge| certificate.steps.iter().try_for_each(|step| judge.step(&mut classes, step)))?;
        Ok(classes)
    }

    fn hypothesis(&mut self, left: &Term, right: &Term, holds: bool) -> Result<Equation> {
        let equation = Equation { left: self.read(left), right: self.read(right), holds };
        self.context.require(Fact::Equation(equation.clone()))?;
        Ok(equation)
    }

    fn shape(&mut self, classes: &mut Classes, term: &Term) -> Result<Term> {
        let term = self.term(term)?;
        classes.shape(&term)?;
        Ok(term)
    }

    fn step(&mut self, classes: &mut Classes, step: &Step) -> Result<()> {
        match step {
            Step::Hypothesis(left, right) => {
                let Equation { left, right, .. } = self.hypothesis(left, right, true)?;
                classes.merge(&left, &right);
            }
            Step::Congruence(left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                require(classes.congruent(&left, &right), "the terms are not congruent")?;
                classes.merge(&left, &right);
            }
            Step::Fresh(var) => {
                require(matches!(var.sort, Sort::Value | Sort::Stack), "a binder has the wrong sort")?;
                self.context.bind(*var, Binding::Plain)?;
                classes.fresh.push(*var);
            }
            Step::Under(vars, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                require(vars.iter().all(|var| classes.fresh.contains(var)), "something may be known of the variable")?;
                let parts = reduction::opened(&left, vars).zip(reduction::opened(&right, vars));
                let Some((these, those)) = parts else { return refuse("the variables cannot stand for the binders") };
                let agree = left.same_head(&right) && these.iter().zip(&those).all(|(a, b)| classes.same(a, b));
                require(agree, "the terms are not congruent")?;
                classes.merge(&left, &right);
            }
            Step::Reduce(term, contractions) => {
                let term = self.term(term)?;
                let reduct =
                    contractions.iter().try_fold(term.clone(), |term, how| self.contract(classes, &term, how))?;
                classes.merge(&term, &reduct);
            }
            Step::Evaluate(term) => {
                let term = self.term(term)?;
                classes.merge(&term, &self.environment.value_of(&term).map_err(Error::Evaluation)?);
            }
            Step::Total(derivation) => {
                let Judgement { term, formula, .. } = self.total(derivation)?;
                classes.mark_value(&term);
                classes.absurd |= formula == Formula::bottom();
                if let FormulaKind::Record(fields) = formula.kind() {
                    let expanded = reduction::expand_record(&term, fields);
                    expanded.children().into_iter().for_each(|field| classes.mark_value(field));
                    classes.merge(&term, &expanded);
                } else if reduction::is_function(&formula) {
                    classes.merge(&term, &reduction::expand_function(&term));
                }
            }
            Step::Built(term) => {
                let term = self.shape(classes, term)?;
                classes.mark_value(&term);
            }
            Step::Compare(left, right) => {
                let (left, right) = (self.shape(classes, left)?, self.shape(classes, right)?);
                require(classes.same(&left, &right), "the shapes are not equivalent")?;
                match reduction::components(&left, &right) {
                    Some(pairs) => pairs.iter().for_each(|(a, b)| classes.merge(a, b)),
                    None => classes.absurd = true,
                }
            }
            Step::Apart(left, right) => {
                let Equation { left, right, .. } = self.hypothesis(left, right, false)?;
                require(classes.same(&left, &right), "the inequation is not contradicted")?;
                classes.absurd = true;
            }
            Step::Cycle(shapes) => {
                let shapes: Vec<Term> = shapes.iter().map(|term| self.shape(classes, term)).collect::<Result<_>>()?;
                let holds = |(outer, inner): (&Term, &Term)| {
                    matches!(outer.kind(), TermKind::Con(..) | TermKind::Record(_))
                        && outer.children().into_iter().any(|part| classes.same(part, inner))
                };
                let linked = shapes.iter().zip(shapes.iter().cycle().skip(1)).all(holds);
                require(linked && !shapes.is_empty(), "the values form no cycle")?;
                classes.absurd = true;
            }
        }
        Ok(())
    }

    fn contract(&mut self, classes: &mut Classes, term: &Term, how: &Contraction) -> Result<Term> {
        let reduct = match how {
            Contraction::Beta(function, count) => {
                let (function, mut head, mut arguments) = (self.term(function)?, term, Vec::new());
                for _ in 0..*count {
                    let TermKind::App(inner, argument) = head.kind() else { return refuse("too few arguments") };
                    require(classes.is_value(argument), "β needs a value")?;
                    arguments.insert(0, argument);
                    head = inner;
                }
                require(classes.same(head, &function), "the head is not that function")?;
                reduction::beta(self.environment, &function, &arguments)
            }
            Contraction::Select(shape) => {
                let shape = self.shape(classes, shape)?;
                let fits = reduction::scrutinee(term).is_some_and(|scrutinee| classes.same(scrutinee, &shape));
                require(fits, "the scrutinee does not have that shape")?;
                reduction::select(term, &shape)
            }
            Contraction::Unfold => reduction::unfold(self.environment, term),
            Contraction::Inline => reduction::inline(term),
            Contraction::Float => reduction::float(term),
            Contraction::Return(more) => reduction::returns(self.environment, term).nth(*more).flatten(),
            Contraction::SortFields => classes.shape(term).map(|()| reduction::sort_fields(term))?,
        };
        reduct.ok_or(Error::Refused("the term does not reduce that way"))
    }
}
