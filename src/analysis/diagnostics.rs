//! Errors and open goals, with their places.

use super::buffer::{Buffer, Form};
use crate::checker::Goal;
use crate::syntax::ast::Span;
use crate::syntax::words;
use crate::trusted::calculus::Name;
use crate::views::report::Reporter;
use crate::workspace::{Outcome, Refusal, Source};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Goal,
    /// The declaration is whole, but it rests on a hole elsewhere.
    Open,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub severity: Severity,
    /// An error's `kind` in `check --json`.
    pub kind: Option<&'static str>,
    /// One line, and then any goal with what testing has found out about it.
    pub message: String,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn text(&self) -> String {
        self.notes.iter().fold(self.message.clone(), |text, note| format!("{text}\nnote: {note}"))
    }
}

/// For a source that holds just this declaration.
pub(super) fn of(reporter: Reporter, source: &Source, outcome: &Outcome) -> Vec<Diagnostic> {
    let remark = |span, severity, message| Diagnostic { span, severity, kind: None, message, notes: Vec::new() };
    let hole = |cases: &[Goal]| {
        let headline =
            reporter.style.one_line().formula(&reporter.printer_for(&cases[0]).read_formula(&cases[0].formula));
        let sequents: Vec<_> = cases.iter().map(|goal| reporter.sequent(goal, false)).collect();
        remark(cases[0].span, Severity::Goal, format!("goal ?{}: {headline}\n{}", cases[0].name, sequents.join("\n\n")))
    };
    let accepted = match &outcome.result {
        Ok(accepted) => accepted,
        Err(refusal) => return vec![error(reporter, refusal)],
    };
    let at_name = |severity, message| {
        let name = words::names(&source.text).into_iter().find(|it| Some(it.name) == outcome.name);
        remark(name.map_or(outcome.span, |it| it.span), severity, message)
    };
    let mut all: Vec<_> = reporter.warnings(accepted).into_iter().map(|it| at_name(Severity::Warning, it)).collect();
    if accepted.is_open && accepted.goals.is_empty() {
        all.push(at_name(Severity::Open, format!("open: it rests on {}", reporter.resting_on(accepted))));
    }
    all.extend(accepted.goals.chunk_by(|a, b| a.span == b.span).map(hole));
    all
}

fn error(reporter: Reporter, refusal: &Refusal) -> Diagnostic {
    let ((message, notes), kind) = (reporter.explanation(refusal), Some(refusal.error.kind.as_str()));
    Diagnostic { span: refusal.error.span, severity: Severity::Error, kind, message, notes }
}

impl Buffer {
    /// In the order of the text. A declaration that waits to be checked again keeps those that it had.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let (mut all, mut refused) = (Vec::new(), FxHashMap::<Name, usize>::default());
        for part in &self.parts {
            if let Form::Faulty(syntax) = &part.form {
                all.push(error(self.reporter(), &Refusal::syntax(&self.source, syntax.clone())));
                refused.extend(syntax.name.map(|name| (name, part.span.start)));
            }
            let Some(verdict) = &part.verdict else { continue };
            all.extend(verdict.diagnostics.iter().map(|it| Diagnostic { span: part.in_text(it.span), ..it.clone() }));
            if let (Err(refusal), Some(last)) = (&verdict.outcome.result, all.last_mut()) {
                if let Some((name, start)) = refusal.unknown_name().and_then(|name| refused.get_key_value(&name)) {
                    last.notes = vec![format!("`{name}` was refused at line {}", self.source.line(*start))];
                }
                refused.extend(verdict.outcome.name.map(|name| (name, part.span.start)));
            }
        }
        all
    }
}
