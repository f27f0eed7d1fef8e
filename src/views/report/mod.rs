//! From what the workspace finds to text and JSON. Nothing here writes anywhere.

mod diagnostic;
mod goal;
pub mod json;
mod plain;
mod reasons;
mod separation;
mod tested;
mod unproved;
mod warnings;

pub use diagnostic::{complaint, spelt};

use crate::checker::{Entry, Goal};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::{Formula, Term};
use crate::workspace::{Accepted, Outcome, Source, Workspace};
use colored::Colorize;

#[derive(Clone, Copy)]
pub struct Reporter<'a> {
    pub workspace: &'a Workspace,
    pub style: Style,
}

impl<'a> Reporter<'a> {
    pub fn printer(self) -> Printer<'a> {
        Printer::new(self.workspace, self.style)
    }

    /// For a statement or a value, which is cut short much later than a term in a message.
    fn generous(self) -> Self {
        Reporter { style: Style { budget: self.style.budget.max(10_000), ..self.style }, ..self }
    }

    /// The prompt's answer to a declaration.
    pub fn answer(self, outcome: &Outcome) -> String {
        match &outcome.result {
            Ok(accepted) => self.accepted(accepted),
            Err(refusal) => self.refusal(refusal),
        }
    }

    /// The same, but only if there is an error or a goal.
    pub fn problems(self, outcome: &Outcome) -> Option<String> {
        outcome.result.as_ref().map_or(true, |accepted| accepted.is_open).then(|| self.answer(outcome))
    }

    fn accepted(self, accepted: &Accepted) -> String {
        let types = accepted.entries.iter().filter_map(|entry| match entry {
            Entry::Type(name) => Some(name.clone()),
            _ => None,
        });
        let mut lines = match &accepted.entries[..] {
            [] | [Entry::Operator(_)] => vec![accepted.text().to_owned()],
            [Entry::Type(_), ..] => {
                vec![self.style.declaration(&self.generous().printer().read_types(&types.collect::<Vec<_>>()))]
            }
            entries => entries.iter().filter_map(|entry| self.signature(entry)).collect(),
        };
        lines.extend(self.warning_lines(accepted));
        match &accepted.goals[..] {
            [] if accepted.is_open => {
                lines.push(format!("{}: it rests on {}", "open".yellow().bold(), self.resting_on(accepted)))
            }
            [] => {}
            goals => lines.push(self.goals(&accepted.source, goals)),
        }
        lines.join("\n")
    }

    /// The holes on which an open declaration rests, besides its own.
    pub fn resting_on(self, accepted: &Accepted) -> String {
        let listed: Vec<_> =
            accepted.rests_on.iter().map(|(name, goals)| format!("{name} ({})", plural(*goals, "goal"))).collect();
        match listed.len() {
            0 => "an unfinished proof".to_owned(),
            1 => format!("the unfinished proof of {}", listed[0]),
            _ => format!("the unfinished proofs of {}", listed.join(", ")),
        }
    }

    /// `name : type`, for a value or an operator.
    pub fn signature(self, entry: &Entry) -> Option<String> {
        let name =
            if let Entry::Operator(_) = entry { format!("({})", entry.name()) } else { entry.name().to_string() };
        Some(self.typed(&name, self.workspace.type_of(entry)?))
    }

    pub fn typed(self, subject: &str, formula: &Formula) -> String {
        self.style.judgement(subject, &self.generous().printer().read_signature(formula))
    }

    pub fn value(self, value: &Term, formula: &Formula) -> String {
        match self.generous().printer().term(value) {
            value if value.contains('\n') => format!("{value}\n{}", self.typed("", formula)),
            value => self.typed(&value, formula),
        }
    }

    pub fn goals(self, source: &Source, goals: &[Goal]) -> String {
        self.goals_knowing(source, goals, |index| goal::has_equal_sides(&goals[index]))
    }

    /// `is_evident` says whether `✂` proves the goal that has this index.
    pub fn goals_knowing(self, source: &Source, goals: &[Goal], is_evident: impl Fn(usize) -> bool) -> String {
        let count = format!("{} {}", plural(goals.len(), "goal"), if goals.len() == 1 { "remains" } else { "remain" });
        let mut lines = vec![count.yellow().bold().to_string()];
        for (index, goal) in goals.iter().enumerate() {
            let at = source.position(goal.span.start);
            let place = source.file.as_ref().map(|_| format!(" at {}:{}:{}", source.name, at.line, at.column));
            lines.push(format!("{}{}", format!("goal ?{}", goal.name).bold(), place.unwrap_or_default()));
            lines.push(goal::Printed::tested(self, &mut self.printer(), goal, is_evident(index)).sequent(self.style));
        }
        lines.join("\n")
    }
}

/// How many declarations had each outcome.
#[derive(Default)]
pub struct Tally {
    proved: usize,
    open: usize,
    refused: usize,
}

impl Tally {
    pub fn count(&mut self, outcome: &Outcome) {
        *match &outcome.result {
            Ok(accepted) if accepted.is_open => &mut self.open,
            Ok(_) => &mut self.proved,
            Err(_) => &mut self.refused,
        } += 1;
    }

    pub fn summary(&self, source: &Source) -> String {
        let others = [(self.open, "open"), (self.refused, "refused")].into_iter().filter(|(count, _)| *count > 0);
        let others: String = others.map(|(count, word)| format!(", {count} {word}")).collect();
        format!("{}: {} accepted{others}", source.name, plural(self.proved, "declaration"))
    }
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Puts `margin` before every line.
fn indented(text: &str, margin: &str) -> String {
    format!("{margin}{}", text.replace('\n', &format!("\n{margin}")))
}
