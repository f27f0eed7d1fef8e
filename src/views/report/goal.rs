//! A goal with its hypotheses.

use super::tested::Finding;
use super::{Reporter, indented};
use crate::assistant::counterexamples::Effort;
use crate::checker::{Goal, Hypothesis};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::{Effect, Formula, FormulaKind, Sort};
use crate::workspace::name_variables;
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

impl<'a> Reporter<'a> {
    /// A printer that gives the goal's variables the names under which they are shown.
    pub fn printer_for(self, goal: &Goal) -> Printer<'a> {
        self.workspace.printer_for(goal, self.style)
    }

    /// One goal among those that remain. If it is evident, `✂` is known to prove it.
    pub fn current_goal(self, goals: &[Goal], index: usize, is_evident: bool) -> String {
        let goal = &goals[index];
        let mut others = if goals.len() > 1 { format!(" ({} more)", goals.len() - 1) } else { String::new() };
        if let sharing @ 2.. = goals.iter().filter(|other| other.span == goal.span).count() {
            others += &format!(": one hole stands for {sharing} cases, until `:case` separates them");
        }
        let mut printed = Printed::tested(self, &mut self.printer(), goal, is_evident);
        printed.finding.sentence = printed.finding.sentence.map(|sentence| match printed.finding.has_passed {
            true => sentence.dimmed().to_string(),
            false if is_evident || printed.finding.proved_by.is_some() => sentence.green().to_string(),
            false => sentence.bright_red().to_string(),
        });
        format!("{}{others}\n{}", format!("goal ?{}", goal.name).bold(), printed.sequent(self.style))
    }
}

impl Printed {
    pub fn new(reporter: Reporter, printer: &mut Printer, goal: &Goal) -> Printed {
        Printed::tested(reporter, printer, goal, has_equal_sides(goal))
    }

    /// The goal of a proof that was meant to be whole, and was refused.
    pub fn failed(reporter: Reporter, printer: &mut Printer, goal: &Goal) -> Printed {
        let mut printed = Printed::new(reporter, printer, goal);
        if let Finding { sentence: Some(sentence), has_passed: true, .. } = &mut printed.finding {
            sentence.push_str(": a step is probably missing");
        }
        printed
    }

    pub fn tested(reporter: Reporter, printer: &mut Printer, goal: &Goal, is_evident: bool) -> Printed {
        name_variables(printer, goal);
        let style = printer.style;
        printer.style.width = style.width.saturating_sub(MARGIN);
        let context = goal.hypotheses.iter().filter_map(|it| hypothesis(printer, it)).collect();
        let formula = printer.formula(&goal.formula);
        let reduced = goal.reduced.as_ref().map(|reduced| printer.formula(reduced)).filter(|text| *text != formula);
        printer.style = style;
        let finding = match is_evident && !goal.contradictory {
            true => Finding::saying(format!("`{}` proves this", style.pick("✂", "8<"))),
            false => reporter.finding(goal, Effort::Quick),
        };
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

/// Whether it can be seen, without the checker, that `✂` proves the goal.
pub fn has_equal_sides(goal: &Goal) -> bool {
    matches!(goal.reduced.as_ref().unwrap_or(&goal.formula).kind(),
        FormulaKind::Restrict(inner, it) if *inner == Formula::top() && it.holds && it.left == it.right)
}

fn hypothesis(printer: &mut Printer, hypothesis: &Hypothesis) -> Option<String> {
    let name = hypothesis.variable().map_or("_", |var| printer.name(var).as_str());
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
            Sort::Operator { .. } => format!("{name} is a type operator"),
            Sort::Size => format!("{name} is a size"),
            Sort::Term | Sort::Value => format!("{name} is a term"),
            Sort::Stack | Sort::Effect => return None,
        },
    })
}
