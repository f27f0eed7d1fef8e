//! What the words make of a goal that is being shown. Nothing is bound by it, so the kernel is not asked.

use super::super::Checker;
use super::super::context::Origin;
use super::Bounds;
use crate::checker::{Goal, Hypothesis, Scope, Word, is_statement};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;

/// Advice must come at once, and a node of the graph takes as long as so many rows of the solver.
pub(super) const NODE_WEIGHT: usize = 4;
/// For typing the terms that the words meet.
const STEPS: usize = 10_000;
/// Enough for the solver to find again the numbers that made a word fail.
const FOR_NUMBERS: Bounds = Bounds { work: 40_000, cases: 200 };

#[derive(Default)]
pub struct Advice {
    /// The weakest word that proves the goal, unless `✂` does.
    pub word: Option<Word>,
    /// The goal at numbers that arithmetic has found, where it may be false.
    pub doubted: Option<Goal>,
}

impl Goal {
    /// `words` are those that may be suggested, weakest first. The work that is allowed is divided by `haste`.
    pub fn advice(&self, environment: &Environment, scope: &Scope, words: &[Word], haste: usize) -> Advice {
        match memory::within(environment.limits.memory, || self.advice_within(environment, scope, words, haste)) {
            (Ok(advice), false) => advice,
            _ => Advice::default(),
        }
    }

    fn advice_within(&self, environment: &Environment, scope: &Scope, words: &[Word], haste: usize) -> Advice {
        let selections = Default::default();
        let mut checker = Checker::new(environment, scope, &selections);
        (checker.mode.speculating, checker.mode.advising) = (true, true);
        if self.cut_short || self.formula.info().has_unknowns() || !self.hypotheses.iter().all(|it| checker.suppose(it))
        {
            return Advice::default();
        }
        checker.steps_left = STEPS / haste;
        let hasty = |bounds: Bounds| Bounds { work: bounds.work / haste, ..bounds };
        let is_for_word = checker.is_equational(&self.formula);
        let mut hypotheses = Vec::new();
        let conclusion = checker.introduce(&self.formula, &mut hypotheses);
        let equation = match conclusion.kind() {
            FormulaKind::Restrict(inner, equation) if *inner == Formula::top() => Some(equation),
            _ => None,
        };
        // A word is no function, so one that has premises to take can only be doubted.
        let is_whole = is_for_word || hypotheses.is_empty();
        let words = if is_whole { words } else { &[] };
        let suggestion = match checker.decide(Word::Arith, equation, hasty(FOR_NUMBERS), self.span) {
            Ok(_) if let Some(weakest) = words.first() => return checker.unless_evident(*weakest, &conclusion, self),
            Ok(_) => return Advice::default(),
            Err(why) => why.suggestion,
        };
        if words.contains(&Word::Shred)
            && checker.decide(Word::Shred, equation, hasty(Bounds::QUICK), self.span).is_ok()
        {
            return checker.unless_evident(Word::Shred, &conclusion, self);
        }
        if suggestion.is_empty() {
            return Advice::default();
        }
        let fixed =
            suggestion.into_iter().map(|(var, value)| Hypothesis::Equation(Equation::equal(Term::var(var), value)));
        let hypotheses = self.hypotheses.iter().cloned().chain(hypotheses).chain(fixed).collect();
        Advice { word: None, doubted: Some(Goal { hypotheses, formula: conclusion, ..self.clone() }) }
    }
}

impl Checker<'_> {
    /// Returns whether the hypothesis is fully known. A word never uses the recursion of a proof.
    fn suppose(&mut self, hypothesis: &Hypothesis) -> bool {
        match hypothesis {
            Hypothesis::Value(_, formula) | Hypothesis::Recursive(_, formula) | Hypothesis::Unnamed(formula)
                if formula.info().has_unknowns() =>
            {
                return false;
            }
            Hypothesis::Equation(equation) if equation.info().has_unknowns() => return false,
            Hypothesis::Recursive(_, formula) if is_statement(formula) => {}
            Hypothesis::Value(var, formula) | Hypothesis::Recursive(var, formula) => drop(self.bind(*var, formula)),
            Hypothesis::Unnamed(formula) => drop(self.bind(Var::fresh(Name::ANONYMOUS, Sort::Value), formula)),
            Hypothesis::Quantified(var) => self.context.quantify(*var),
            Hypothesis::Equation(equation) => self.context.assume(equation.clone(), Origin::Type),
            Hypothesis::Stack(..) => {}
        }
        true
    }

    /// The formula without its quantifiers and premises, which are supposed and listed.
    fn introduce(&mut self, formula: &Formula, hypotheses: &mut Vec<Hypothesis>) -> Formula {
        let formula = self.reveal(formula);
        let (hypothesis, rest) = match (formula.as_product(), formula.kind()) {
            (Some((binder, domain, effect, body)), _) if effect != Effect::Partial => {
                let var = Var::fresh(binder.name, Sort::Value);
                (Hypothesis::Value(var, domain), body.open(var))
            }
            (_, FormulaKind::Forall(binder, body)) => {
                let var = binder.fresh();
                (Hypothesis::Quantified(var), body.open(var))
            }
            (_, FormulaKind::Arrow(from, effect, to)) if *effect != Effect::Partial => {
                (Hypothesis::Unnamed(from.clone()), to.clone())
            }
            _ => return formula,
        };
        self.suppose(&hypothesis);
        hypotheses.push(hypothesis);
        deep(|| self.introduce(&rest, hypotheses))
    }

    fn unless_evident(&mut self, word: Word, conclusion: &Formula, goal: &Goal) -> Advice {
        self.steps_left = STEPS;
        Advice { word: self.scissors(conclusion, goal.span).is_err().then_some(word), doubted: None }
    }
}
