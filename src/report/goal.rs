//! A goal with its hypotheses.

use super::tested::Finding;
use super::{Reporter, indented};
use crate::calculus::{Effect, Formula, Name, Sort, Var};
use crate::elab::{Goal, Hypothesis};
use crate::search::Effort;
use crate::syntax::{Printer, Style};
use colored::Colorize;
use serde::Serialize;

/// The columns that a sequent's margin and turnstile take.
const MARGIN: usize = 5;

#[derive(Serialize)]
pub struct Printed {
    name: String,
    pub goal: String,
    context: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reduced: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    contradictory: bool,
    #[serde(flatten)]
    pub finding: Finding,
}

impl Printed {
    pub fn new(reporter: Reporter, printer: &mut Printer, goal: &Goal) -> Printed {
        name_variables(printer, goal);
        let style = printer.style;
        printer.style.width = style.width.saturating_sub(MARGIN);
        let context = goal.hypotheses.iter().filter_map(|it| hypothesis(printer, it)).collect();
        let formula = printer.formula(&goal.formula);
        let reduced = goal.reduced.as_ref().map(|reduced| printer.formula(reduced)).filter(|text| *text != formula);
        printer.style = style;
        let finding = reporter.finding(goal, Effort::Quick);
        Printed { name: goal.name.clone(), goal: formula, context, reduced, contradictory: goal.contradictory, finding }
    }

    pub fn sequent(&self, style: Style) -> String {
        let turnstile = style.pick("⊢ ", "|- ");
        let conclusion = |text: &str| indented(text, &" ".repeat(turnstile.chars().count())).trim_start().to_owned();
        let mut lines = self.context.clone();
        lines.push(format!("{}{}", turnstile.bold(), conclusion(&self.goal)));
        lines
            .extend(self.reduced.iter().map(|reduced| format!("which reduces to\n{turnstile}{}", conclusion(reduced))));
        if self.contradictory {
            lines.push(format!("the hypotheses contradict each other, so `{}` proves this", style.pick("✂", "8<")));
        }
        lines.extend(self.finding.sentence.clone());
        indented(&lines.join("\n"), "  ")
    }
}

/// Of two variables with one name, the later is the one that the name means, so it keeps it.
pub fn name_variables(printer: &mut Printer, goal: &Goal) {
    let named = goal.hypotheses.iter().rev().filter_map(variable).filter(|var| var.name != Name::ANONYMOUS);
    named.for_each(|var| _ = printer.name(var));
}

fn variable(hypothesis: &Hypothesis) -> Option<Var> {
    use Hypothesis::*;
    match hypothesis {
        Value(var, _) | Quantified(var) | Stack(var, _) | Recursive(var, _) => Some(*var),
        Equation(_) | Unnamed(_) => None,
    }
}

fn hypothesis(printer: &mut Printer, hypothesis: &Hypothesis) -> Option<String> {
    let name = variable(hypothesis).map_or("_", |var| printer.name(var).as_str());
    let mut typed = |formula: &Formula| printer.style.judgement(name, &printer.read_formula(formula));
    Some(match hypothesis {
        Hypothesis::Value(_, formula) | Hypothesis::Unnamed(formula) => typed(formula),
        Hypothesis::Recursive(_, formula) => format!("{}  (* on smaller arguments *)", typed(formula)),
        Hypothesis::Stack(_, formula) => {
            format!("{}  (* a stack *)", typed(&Formula::arrow(formula.clone(), Effect::Classical, Formula::bottom())))
        }
        Hypothesis::Equation(equation) => printer.equation(equation),
        Hypothesis::Quantified(var) => match var.sort {
            Sort::Predicate(0) => format!("{name} is a type"),
            Sort::Predicate(_) => format!("{name} is a predicate"),
            Sort::Size => format!("{name} is a size"),
            Sort::Term | Sort::Value => format!("{name} is a term"),
            Sort::Stack | Sort::Effect => return None,
        },
    })
}
