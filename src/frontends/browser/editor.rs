//! What the page's editor asks. A place is a line and a column in UTF-16, both from 0.

use super::files::Files;
use super::{style, workspace};
use crate::analysis::{Buffer, Edit, Effect, Lines, Severity, Unit};
use crate::syntax::SYMBOLS;
use crate::syntax::ast::Span;
use crate::workspace::Source;
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::rc::Rc;

type Place = (usize, usize);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Request {
    /// Turns to the file as it now is. This and the next two give the declaration that is to be checked next.
    Open(PathBuf),
    Advance(()),
    /// Refuses that declaration for this reason, since its check has ended an earlier worker.
    GiveUp(String),
    Diagnostics(()),
    Goal(Place),
    Actions(Place),
    Search(Place),
    Hover(Place),
    Completions(Place),
    Format(()),
    Symbols(()),
}

pub struct Editor {
    files: Rc<Files>,
    buffer: Option<Buffer>,
}

fn range(lines: &Lines, span: Span) -> Value {
    json!([lines.position(span.start), lines.position(span.end)])
}

fn edits(lines: &Lines, edits: Vec<Edit>) -> Value {
    edits.into_iter().map(|edit| json!({"range": range(lines, edit.span), "text": edit.text})).collect()
}

impl Editor {
    pub fn new(files: Rc<Files>) -> Editor {
        Editor { files, buffer: None }
    }

    pub fn reconsider_imports(&mut self) {
        self.buffer.iter_mut().for_each(Buffer::reconsider_imports);
    }

    pub fn answer(&mut self, request: Request) -> Value {
        if let Request::Open(path) = &request {
            let source = Source::read(&*self.files, path).unwrap_or_else(|_| Source::new("", ""));
            match self.buffer.as_mut().filter(|buffer| buffer.source().is_same_file(&source)) {
                Some(buffer) => buffer.set_text(source.text.clone()),
                None => self.buffer = Some(Buffer::new(workspace(self.files.clone()), &source, style(usize::MAX))),
            }
        }
        let Some(buffer) = &mut self.buffer else { return Value::Null };
        match request {
            Request::Open(_) => {}
            Request::Advance(()) => _ = buffer.advance(),
            Request::GiveUp(reason) => buffer.give_up(&reason),
            question => return answer(buffer, question),
        }
        json!(buffer.next_to_check())
    }
}

fn answer(buffer: &mut Buffer, question: Request) -> Value {
    let source = buffer.source().clone();
    let lines = &Lines::new(&source.text, Unit::Utf16);
    let offset = |(line, column)| lines.offset(line, column);
    match question {
        Request::Open(_) | Request::Advance(()) | Request::GiveUp(_) => Value::Null,
        Request::Diagnostics(()) => Value::from_iter(buffer.diagnostics().into_iter().map(|it| {
            let severity = match it.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Goal => "info",
                Severity::Open => "hint",
            };
            json!({"range": range(lines, it.span), "severity": severity, "kind": it.kind, "message": it.text()})
        })),
        Request::Goal(place) => json!(buffer.goal_at(offset(place)).filter(|it| it.is_of_proof).map(|it| it.text)),
        Request::Actions(place) => {
            let actions = buffer.actions(Span { start: offset(place), end: offset(place) });
            Value::from_iter(actions.into_iter().map(|action| match action.effect {
                Effect::Edits(all) => json!({"title": action.title, "edits": edits(lines, all)}),
                Effect::Search(at) => json!({"title": action.title, "search": lines.position(at)}),
            }))
        }
        Request::Search(place) => buffer.search(offset(place)).map_or_else(Value::String, |all| edits(lines, all)),
        Request::Hover(place) => json!(buffer.hover(offset(place)).and_then(|it| {
            Some(json!({"range": range(lines, it.span), "signature": it.signature?, "comment": it.comment}))
        })),
        Request::Completions(place) => {
            let (span, all) = buffer.completions(offset(place));
            let options = all.into_iter().map(|it| json!({"label": it.label, "apply": it.text, "detail": it.detail}));
            json!({"range": range(lines, span), "options": Value::from_iter(options)})
        }
        Request::Format(()) => json!(buffer.formatting().map(|all| edits(lines, all))),
        Request::Symbols(()) => json!(SYMBOLS),
    }
}
