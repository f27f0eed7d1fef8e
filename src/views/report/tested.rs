//! What testing has found out about a goal.

use super::{Reporter, plural};
use crate::assistant::counterexamples::{self, Counterexample, Effort, Tested};
use crate::checker::{Goal, Hypothesis, Word};
use crate::syntax::Printer;
use crate::trusted::calculus::{FormulaKind, Name, Sort, Syntax, Term, Var};
use crate::workspace::name_variables;
use serde::{Serialize, Serializer};

/// A true goal takes the whole budget of its test, so those later in a file get less.
const FEW_GOALS: usize = 5;
const MANY_GOALS: usize = 100;
/// To find out whether `arith` proves a goal is slow for an equation with more nodes than this.
const LARGE_EQUATION: u32 = 80;

fn is_large(goal: &Goal) -> bool {
    matches!(goal.formula.kind(), FormulaKind::Restrict(_, equation) if equation.info().size > LARGE_EQUATION)
}

fn is_any_term(goal: &Goal, var: Var) -> bool {
    var.sort == Sort::Term
        && goal.hypotheses.iter().any(|it| matches!(it, Hypothesis::Quantified(bare) if *bare == var))
}

/// Variables and their values, in the order of the context.
#[derive(Clone)]
pub struct Assignment(Vec<(Name, String)>);

#[derive(Default, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub sentence: Option<String>,
    /// Whether the goal was tested, and held in every case.
    #[serde(skip)]
    pub has_passed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Assignment>,
    /// `arith` or `shred`, if that would prove the goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proved_by: Option<&'static str>,
}

impl Finding {
    pub fn saying(sentence: String) -> Finding {
        Finding { sentence: Some(sentence), ..Finding::default() }
    }
}

impl Serialize for Assignment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name.as_str(), value)))
    }
}

impl Reporter<'_> {
    /// Tests the goal, and says what came of it, unless no case could be run.
    pub fn tested(self, goal: &Goal, effort: Effort) -> Option<String> {
        self.finding(goal, effort).sentence
    }

    pub(super) fn finding(self, goal: &Goal, effort: Effort) -> Finding {
        if matches!(effort, Effort::Quick) && self.workspace.skips_counterexamples {
            return Finding::default();
        }
        let environment = self.workspace.environment();
        let is_offered = |word: &Word| {
            let (name, scope) = (Name::new(word.as_str()), self.workspace.scope());
            let is_local = goal.hypotheses.iter().any(|it| it.variable().is_some_and(|var| var.name == name));
            scope.word(name).is_some() && !is_local && !scope.forbidden_words.contains(word)
        };
        let words: Vec<Word> =
            Word::ALL.into_iter().filter(|it| matches!(effort, Effort::Quick) && is_offered(it)).collect();
        let passed = &self.workspace.passed_goals;
        // The work that is allowed for advice is divided by the second.
        let (effort, haste) = match (effort, passed.get()) {
            (Effort::Quick, Some(MANY_GOALS..)) => (Effort::Least, 8),
            (Effort::Quick, Some(FEW_GOALS..)) => (Effort::Glance, 4),
            _ => (effort, 1),
        };
        let advice = match passed.get() {
            Some(FEW_GOALS..) if is_large(goal) => Default::default(),
            _ => goal.advice(environment, self.workspace.scope(), &words, haste),
        };
        if let Some(word) = advice.word {
            passed.update(|count| count.map(|it| it + usize::from(is_large(goal))));
            return Finding {
                proved_by: Some(word.as_str()),
                ..Finding::saying(format!("`{}` proves this", word.as_str()))
            };
        }
        let tested = counterexamples::test_doubting(environment, goal, effort, || advice.doubted);
        passed.update(|count| count.map(|it| it + usize::from(!matches!(tested, Tested::False(_)))));
        match tested {
            Tested::False(counterexample) => {
                let mut printer = Printer::new(self.workspace, self.style.one_line());
                name_variables(&mut printer, goal);
                refutation(&mut printer, &counterexample)
            }
            // Only values are tried, so passing says little of a variable that stands for any term.
            Tested::Passed(_) if goal.formula.free_vars().iter().any(|var| is_any_term(goal, *var)) => {
                Finding::default()
            }
            Tested::Passed(cases) => {
                let sentence = format!("no counterexample in {}", plural(cases, "case"));
                Finding { has_passed: true, ..Finding::saying(sentence) }
            }
            Tested::Untested => Finding::default(),
        }
    }
}

fn refutation(printer: &mut Printer, Counterexample { assignment, sides }: &Counterexample) -> Finding {
    let values: Vec<_> = assignment.iter().map(|(var, value)| (printer.name(*var), printer.term(value))).collect();
    let listed: Vec<_> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let case = if listed.is_empty() { String::new() } else { format!(" for {}", listed.join(", ")) };
    let compare = |(left, right): &(Term, Term)| match left == right {
        true => format!(": both sides are {}", printer.term(left)),
        false => format!(": the left is {}, the right is {}", printer.term(left), printer.term(right)),
    };
    let sentence = match sides {
        None if case.is_empty() => "this goal is false".to_owned(),
        _ => format!("false{case}{}", sides.as_ref().map(compare).unwrap_or_default()),
    };
    Finding { counterexample: Some(Assignment(values)), ..Finding::saying(sentence) }
}
