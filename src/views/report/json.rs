//! The objects that `--json` prints, one a line.

use super::Reporter;
use super::diagnostic::Worded;
use super::goal::Printed;
use super::tested::Assignment;
use crate::checker::{Entry, Goal};
use crate::trusted::calculus::Formula;
use crate::workspace::{Outcome, Position, Refusal, Source};
use serde::Serialize;

#[derive(Serialize)]
struct Declaration<'a> {
    file: &'a str,
    line: usize,
    name: Option<&'a str>,
    #[serde(flatten)]
    verdict: Verdict,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
enum Verdict {
    Ok(Typing),
    Open {
        #[serde(flatten)]
        typing: Typing,
        goals: Vec<Printed>,
    },
    Refused {
        kind: &'static str,
        message: String,
        at: Position,
        #[serde(skip_serializing_if = "Option::is_none")]
        goal: Option<Box<Printed>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        counterexample: Option<Assignment>,
    },
}

#[derive(Default, Serialize)]
struct Typing {
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    formula: Option<String>,
    /// The further names of a mutual definition.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    and: Vec<Member>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Member {
    name: &'static str,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    formula: Option<String>,
}

pub fn line(object: &impl Serialize) -> String {
    serde_json::to_string(object).expect("every key is a string")
}

impl Reporter<'_> {
    pub fn declaration_json(self, source: &Source, outcome: &Outcome) -> String {
        let type_of = |entry: &Entry| self.workspace.type_of(entry).map(|formula| self.type_text(formula));
        let verdict = match &outcome.result {
            Ok(accepted) => {
                let member = |entry: &Entry| Member { name: entry.name().as_str(), formula: type_of(entry) };
                let and = accepted.entries.iter().skip(1).map(member).collect();
                let formula = accepted.entries.first().and_then(type_of);
                let typing = Typing { value: None, formula, and, warnings: self.warnings(accepted) };
                self.verdict(typing, accepted.is_open, &accepted.goals)
            }
            Err(refusal) => self.refused(refusal),
        };
        let name = outcome.name.map(|name| name.as_str());
        line(&Declaration { file: &source.name, line: source.line(outcome.span.start), name, verdict })
    }

    /// A term's type, and its value if it was run.
    pub fn value_json(self, value: Option<String>, formula: &Formula, is_open: bool, goals: &[Goal]) -> String {
        line(&self.verdict(
            Typing { value, formula: Some(self.type_text(formula)), ..Typing::default() },
            is_open,
            goals,
        ))
    }

    pub fn refusal_json(self, refusal: &Refusal) -> String {
        line(&self.refused(refusal))
    }

    fn type_text(self, formula: &Formula) -> String {
        self.style.formula(&self.generous().printer().read_signature(formula))
    }

    fn verdict(self, typing: Typing, is_open: bool, goals: &[Goal]) -> Verdict {
        let goals = goals.iter().map(|goal| Printed::new(self, &mut self.generous().printer(), goal)).collect();
        if is_open { Verdict::Open { typing, goals } } else { Verdict::Ok(typing) }
    }

    fn refused(self, refusal: &Refusal) -> Verdict {
        let Worded { message, notes, goal } = self.worded(refusal);
        let mut lines = vec![message];
        lines.extend(goal.iter().map(|goal| format!("the goal is `{}`", goal.goal)));
        lines.extend(goal.iter().flat_map(|goal| &goal.reduced).map(|reduced| format!("it reduces to `{reduced}`")));
        lines.extend(goal.iter().flat_map(|goal| goal.finding.sentence.clone()));
        lines.extend(notes);
        lines.extend(refusal.cause.iter().map(|cause| {
            let Position { line, column } = cause.source.position(cause.error.span.start);
            format!("{}:{line}:{column}: {}", cause.source.name, self.worded(cause).message)
        }));
        let at = refusal.source.position(refusal.error.span.start);
        let counterexample = goal.as_ref().and_then(|goal| goal.finding.counterexample.clone());
        let (kind, goal) = (refusal.error.kind.as_str(), goal.map(Box::new));
        Verdict::Refused { kind, message: lines.join("\n"), at, goal, counterexample }
    }
}
