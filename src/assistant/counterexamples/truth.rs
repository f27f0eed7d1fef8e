//! Whether a formula without free terms holds, found by running it. `None` is for what running cannot tell.

use super::derivations::has_derivations;
use super::values::{Values, is_plain};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use crate::trusted::machine::{Limits, Stop, interrupt};

const RUN: Limits = Limits { steps: 5_000, memory: 1 << 22 };
/// A unit of the budget pays for so many nodes of a term or of its value, or for so many calls. These take about as long.
const NODES_PER_UNIT: usize = 8;
const CALLS_PER_UNIT: u64 = 32;
/// What a run costs that meets a limit other than that on calls.
const LARGE_RUN: usize = 160;
/// The sizes that are tried for a quantifier inside a formula.
const INNER_SIZES: usize = 6;

pub struct Judge<'a> {
    environment: &'a Environment,
    pub values: Values,
    pub budget: usize,
    /// The recursive types that are being asked about.
    unfolding: Vec<TypeName>,
}

/// Whether some item has the `decisive` truth value, for which the others need not be known.
fn settle(decisive: bool, items: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(!decisive);
    for item in items {
        match item {
            Some(truth) if truth == decisive => return item,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}

/// Two values differ if they have different constructors in one place. Functions are only known equal to themselves.
pub fn are_equal(left: &Term, right: &Term) -> Option<bool> {
    match (left.kind(), right.kind()) {
        _ if left == right => Some(true),
        (TermKind::Nat(_), TermKind::Nat(_)) => Some(false),
        (TermKind::Record(ours), TermKind::Record(theirs)) if ours.len() == theirs.len() => {
            settle(false, ours.iter().map(|(label, value)| deep(|| are_equal(value, field(theirs, *label)?))))
        }
        _ => match (left.as_con()?, right.as_con()?) {
            ((ours, _), (theirs, _)) if ours != theirs => Some(false),
            ((_, left), (_, right)) => deep(|| are_equal(&left, &right)),
        },
    }
}

impl<'a> Judge<'a> {
    pub fn new(environment: &'a Environment, budget: usize) -> Self {
        Judge { environment, values: Values::default(), budget, unfolding: Vec::new() }
    }

    /// Takes from the budget, and says whether any is left.
    pub fn spend(&mut self, cost: usize) -> bool {
        self.budget = self.budget.saturating_sub(cost);
        self.budget > 0 && !interrupt::is_requested()
    }

    /// Pays for a walk over so many nodes.
    pub fn spend_on(&mut self, nodes: u32) -> bool {
        self.spend(1 + nodes as usize / NODES_PER_UNIT)
    }

    pub fn candidates(&mut self, formula: &Formula, size: usize) -> std::rc::Rc<[Term]> {
        let values = self.values.of_size(formula, size);
        let work = std::mem::take(&mut self.values.work);
        self.spend(work / 8);
        values
    }

    pub fn run(&mut self, term: &Term) -> Option<Term> {
        if !term.info().is_closed() || !self.spend_on(term.info().size) {
            return None;
        }
        let before = self.environment.calls_made();
        let result = self.environment.evaluate_within(term, RUN);
        self.spend(((self.environment.calls_made() - before) / CALLS_PER_UNIT) as usize);
        self.spend(match &result {
            Ok(value) => value.info().size as usize / NODES_PER_UNIT,
            Err(Stop::OutOfMemory | Stop::TooLarge | Stop::NumeralTooLarge) => LARGE_RUN,
            Err(_) => 0,
        });
        result.ok().filter(|value| value.info().is_closed())
    }

    fn equation(&mut self, equation: &Equation) -> Option<bool> {
        Some(are_equal(&self.run(&equation.left)?, &self.run(&equation.right)?)? == equation.holds)
    }

    /// Whether the formula has a proof.
    pub fn holds(&mut self, formula: &Formula) -> Option<bool> {
        use FormulaKind::*;
        self.spend(1).then_some(())?;
        if let Some((_, domain, effect, body)) = formula.as_product() {
            return self.instance(&domain, body, false).filter(|_| effect != Effect::Partial);
        }
        deep(|| match formula.kind() {
            Top => Some(true),
            Bottom => Some(false),
            Exists(..) | Named(..) if has_derivations(formula) => self.is_derivable(formula),
            Pred(_, arguments) => arguments.is_empty().then_some(true),
            Arrow(_, Effect::Partial, _) => Some(true),
            Arrow(from, _, to) => settle(true, [self.holds(from).map(|truth| !truth), self.holds(to)]),
            Record(fields) => settle(false, fields.iter().map(|(_, field)| self.holds(field))),
            Variant(cases) => settle(true, cases.iter().map(|(_, payload)| self.holds(payload))),
            Restrict(inner, equation) => settle(false, [self.equation(equation), self.holds(inner)]),
            Member(term, inner) => self.run(term).and_then(|value| self.contains(inner, &value)),
            Forall(..) | Apply(..) => None,
            Exists(_, body) => self.instance(&witness_type(body)?, body, true),
            Named(name, ..) if self.unfolding.contains(name) && name.fixpoint() != Fixpoint::None => None,
            Named(name, _, args) => {
                self.unfolding.push(name.clone());
                let truth = self.holds(&name.unfold(Size::Infinite, args));
                self.unfolding.pop();
                truth
            }
        })
    }

    /// Looks for a small value of the domain at which the body has the `wanted` truth value.
    fn instance(&mut self, domain: &Formula, body: &Formula, wanted: bool) -> Option<bool> {
        let is_plain = is_plain(domain);
        let values: Vec<Term> = (0..INNER_SIZES).flat_map(|size| self.candidates(domain, size).to_vec()).collect();
        let decides = |value: &Term| {
            (is_plain || self.contains(domain, value) == Some(true))
                && self.holds(&body.instantiate_one(value.clone())) == Some(wanted)
        };
        values.iter().any(decides).then_some(wanted)
    }

    pub fn contains(&mut self, formula: &Formula, value: &Term) -> Option<bool> {
        use FormulaKind::*;
        self.spend(usize::from(matches!(formula.kind(), Named(..)))).then_some(())?;
        deep(|| match (formula.kind(), value.kind()) {
            (Top, _) => Some(true),
            (Bottom, _) => Some(false),
            (Pred(_, arguments), TermKind::Nat(_)) if arguments.is_empty() => Some(true),
            (Record(types), TermKind::Record(fields)) if types.len() == fields.len() => {
                settle(false, types.iter().map(|(label, inner)| self.contains(inner, field(fields, *label)?)))
            }
            (Variant(cases), _) => {
                let (constructor, payload) = value.as_con()?;
                field(cases, constructor).map_or(Some(false), |inner| self.contains(inner, &payload))
            }
            (Restrict(inner, equation), _) => settle(false, [self.equation(equation), self.contains(inner, value)]),
            (Member(term, inner), _) => {
                settle(false, [self.run(term).and_then(|it| are_equal(&it, value)), self.contains(inner, value)])
            }
            (Exists(binder, body), _) if binder.sort == Sort::Term => {
                let witness = value.children().first().map_or(value, |first| match body.kind() {
                    Record(_) => first,
                    _ => value,
                });
                self.contains(&body.instantiate_one(witness.clone()), value).filter(|truth| *truth)
            }
            (Named(name, _, args), TermKind::Nat(_))
                if holds_all_numerals(formula, &name.unfold(Size::Infinite, args)) =>
            {
                Some(true)
            }
            (Named(name, _, args), _) => self.contains(&name.unfold(Size::Infinite, args), value),
            _ => None,
        })
    }
}

/// Whether the type, which has this definition, holds `Z` and is closed under `S`.
fn holds_all_numerals(formula: &Formula, definition: &Formula) -> bool {
    let FormulaKind::Variant(cases) = definition.kind() else { return false };
    field(cases, Name::ZERO) == Some(&Formula::record(Vec::new())) && field(cases, Name::SUCC) == Some(formula)
}

/// The `A` of `∃x:A, B` or of `{x : A | …}`, given what is under the quantifier.
fn witness_type(body: &Formula) -> Option<Formula> {
    match body.kind() {
        FormulaKind::Record(fields) => witness_type(&fields.first()?.1),
        FormulaKind::Member(term, inner) if *term == Term::bound(0) => Some(match inner.kind() {
            FormulaKind::Restrict(carrier, _) => carrier.clone(),
            _ => inner.clone(),
        })
        .filter(|carrier| carrier.info().loose == 0),
        _ => None,
    }
}
