//! Case analyses that leave no trace in the program, and inversion: the one that has at most one case left.

use super::context::{Entry, Origin, teaches};
use super::subtyping::no_inclusion;
use super::{Checker, Value};
use crate::checker::Result;
use crate::checker::equiv::{Claim, Effort};
use crate::syntax::ast::Span;
use crate::syntax::relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Arm, Derivation, Rule};
use rustc_hash::FxHashSet;

/// How many cases one question may look into, besides those of its widest hypothesis.
const MOST_CASES: usize = 600;
/// How many inversions may follow one another. A relation such as `never(S[n]) → never(n)` allows any number.
const MOST_INVERSIONS: usize = 64;
/// A case is also impossible if inverting its own premises shows that, and so on this many times.
const DEEPEST_NESTING: usize = 2;

/// Proves `✂ : goal` with this effort.
type Prove<'p, 'a> = &'p mut dyn FnMut(&mut Checker<'a>, Effort) -> Option<Derivation>;

/// One sequence of inversions.
struct Inversions<'b> {
    /// Only hypotheses from this entry of the context on are inverted.
    since: usize,
    nesting: usize,
    left: usize,
    cases_left: &'b mut usize,
}

impl<'a> Checker<'a> {
    /// A derivation of `✂ : goal` in which `prove` may use what inversion teaches. It is not tried with no inversion.
    pub(super) fn by_inversion(&mut self, goal: &Formula, prove: Prove<'_, 'a>) -> Option<Derivation> {
        if self.mode.inferring || self.mode.totality_depth > 0 {
            return None;
        }
        let widest = self.invertible(0).iter().filter_map(|it| self.telling_cases(&it.formula)).max()?;
        let cases_left = &mut (MOST_CASES + widest);
        let mut inversions = Inversions { since: 0, nesting: DEEPEST_NESTING, left: MOST_INVERSIONS, cases_left };
        self.inverting(goal, &mut inversions, prove)
    }

    /// A total derivation of `⊥`, with no inversion.
    pub(super) fn contradiction(&mut self, effort: Effort) -> Option<Derivation> {
        let known = self.context.absurd.last().cloned();
        known.or_else(|| self.prove(Claim::Absurd, effort).ok().map(|certificate| Rule::Scissors(certificate).into()))
    }

    /// `✂ : goal`, in a context that is contradictory.
    pub(super) fn vacuously(&mut self, goal: &Formula, effort: Effort) -> Option<Derivation> {
        let evidence = self.contradiction(effort)?;
        Some(Rule::Absurd { evidence, term: Term::scissors(), formula: goal.clone() }.into())
    }

    fn inverting(&mut self, goal: &Formula, inversions: &mut Inversions, prove: Prove<'_, 'a>) -> Option<Derivation> {
        inversions.left = inversions.left.checked_sub(1)?;
        let hypotheses = self.invertible(inversions.since);
        let (hypothesis, nesting, possible) =
            [0, inversions.nesting].into_iter().enumerate().find_map(|(round, nesting)| {
                let candidates = hypotheses.iter().filter(|_| round == 0 || nesting > 0);
                candidates.into_iter().find_map(|hypothesis| {
                    let possible = self.cases_up_to(hypothesis, 2, nesting, inversions.cases_left)?;
                    (possible.len() < 2).then_some((hypothesis, nesting, possible))
                })
            })?;
        let mut arm = |checker: &mut Self, constructor: Name, since: usize| match possible.contains(&constructor) {
            true => prove(checker, Effort::QUICK)
                .or_else(|| deep(|| checker.inverting(goal, inversions, prove)))
                .or_else(|| prove(checker, Effort::FULL)),
            false => checker.impossible(goal, since, nesting, &mut { MOST_CASES }),
        };
        self.by_cases(hypothesis, goal, &mut arm)
    }

    /// `✂ : goal`, if the case whose hypotheses start at the entry `since` cannot arise.
    fn impossible(
        &mut self,
        goal: &Formula,
        since: usize,
        nesting: usize,
        cases_left: &mut usize,
    ) -> Option<Derivation> {
        self.vacuously(goal, Effort::QUICK).or_else(|| {
            let mut inversions = Inversions { since, nesting: nesting.checked_sub(1)?, left: 4, cases_left };
            self.inverting(goal, &mut inversions, &mut |checker, _| checker.vacuously(goal, Effort::QUICK))
        })
    }

    /// The constructors that the value may have. Once there are `most`, the rest are not looked into.
    fn cases_up_to(&mut self, value: &Value, most: usize, nesting: usize, cases_left: &mut usize) -> Option<Vec<Name>> {
        let examine = |checker: &mut Self| {
            let ((value, cases), mut possible) = (checker.as_variant(value)?, Vec::new());
            for (constructor, payload) in &cases {
                let mark = checker.context.len();
                let is_impossible = possible.len() < most && *cases_left > 0 && {
                    *cases_left -= 1;
                    checker.assume_case(&value, *constructor, payload);
                    checker.impossible(&Formula::bottom(), mark, nesting, cases_left).is_some()
                };
                checker.leave(mark);
                possible.extend((!is_impossible).then_some(*constructor));
            }
            Ok(possible)
        };
        self.with_mode(|mode| mode.speculating = true, |checker| checker.aside(examine)).ok()
    }

    /// `✂ : goal` from the same for each constructor of the value. `arm` is also told where its hypotheses start.
    pub(super) fn by_cases(
        &mut self,
        value: &Value,
        goal: &Formula,
        arm: &mut dyn FnMut(&mut Self, Name, usize) -> Option<Derivation>,
    ) -> Option<Derivation> {
        let split = |checker: &mut Self| {
            let (value, cases) = checker.as_variant(value)?;
            let mut arms = Vec::new();
            for (constructor, payload) in &cases {
                let (since, mut var) = (checker.context.len(), None);
                let body = checker.scoped_total(|checker| {
                    var = Some(checker.assume_case(&value, *constructor, payload));
                    arm(checker, *constructor, since).ok_or_else(|| no_inclusion(Span::default()))
                })?;
                arms.extend(var.map(|var| Arm { constructor: *constructor, var, body }));
            }
            Ok(Rule::Cases { scrutinee: value.derivation, term: Term::scissors(), formula: goal.clone(), arms }.into())
        };
        self.speculate(|checker| checker.scoped_total(split))
    }

    fn as_variant(&mut self, value: &Value) -> Result<(Value, Vec<(Name, Formula)>)> {
        let value = self.exposed(value.clone(), Span::default())?;
        let FormulaKind::Variant(cases) = value.formula.kind().clone() else {
            return Err(no_inclusion(Span::default()));
        };
        Ok((value, cases))
    }

    fn assume_case(&mut self, value: &Value, constructor: Name, payload: &Formula) -> Var {
        let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
        let payload = self.bind(var, payload).term;
        self.context.assume(Equation::equal(Term::con(constructor, payload), value.term.clone()), Origin::Program);
        var
    }

    /// The hypotheses from the entry `since` on whose cases say something, and which have not been examined yet.
    pub(super) fn invertible(&mut self, since: usize) -> Vec<Value> {
        let (mut found, mut examined) = (Vec::<Value>::new(), FxHashSet::default());
        for entry in &self.context.entries[since..] {
            match entry {
                // A witness has the type of the value that stands for it.
                Entry::Typing(term) if term.as_var().is_none_or(|var| var.sort != Sort::Term) => {
                    let typing = self.context.typings(term).last();
                    found.extend(typing.map(|typing| Value::axiom(term.clone(), typing.opened.clone())));
                }
                Entry::Equation(Equation { left, right, holds: true }, Origin::Program) if left.as_con().is_some() => {
                    examined.insert(right.clone());
                }
                _ => {}
            }
        }
        found.dedup_by(|a, b| a.term == b.term);
        found.retain(|value| !examined.contains(&value.term) && self.telling_cases(&value.formula).is_some());
        found
    }

    /// How many constructors the type has, if that is one at most, or one of them comes with a statement.
    fn telling_cases(&mut self, formula: &Formula) -> Option<usize> {
        fn is_telling(payload: &Formula) -> bool {
            match payload.kind() {
                FormulaKind::Record(fields) => fields.iter().any(|(_, field)| deep(|| is_telling(field))),
                FormulaKind::Named(name, ..) if name.fixpoint() == Fixpoint::None => {
                    relation::is_relation(name) || teaches(name.definition())
                }
                FormulaKind::Named(name, ..) => relation::is_relation(name),
                FormulaKind::Variant(cases) => cases.iter().any(|(_, case)| deep(|| is_telling(case))),
                _ => teaches(payload),
            }
        }
        let formula = self.reveal(formula);
        let definition = match formula.kind() {
            FormulaKind::Named(name, size, _) if name.fixpoint() == Fixpoint::Least || *size == Size::Infinite => {
                name.definition()
            }
            _ => &formula,
        };
        let FormulaKind::Variant(cases) = definition.kind() else { return None };
        (cases.len() < 2 || is_telling(definition)).then_some(cases.len())
    }
}
