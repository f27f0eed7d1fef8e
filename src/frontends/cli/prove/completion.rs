//! Filling the holes of one declaration of a file.

use crate::assistant::search::{Failure, Filled, Request};
use crate::checker::Goal;
use crate::syntax::ast::{Declaration, Span};
use crate::syntax::{self, Style, SyntaxError};
use crate::trusted::machine::interrupt;
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Outcome, Source, Workspace};
use std::rc::Rc;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Task<'t> {
    pub source: &'t Source,
    pub style: Style,
    pub deadline: Option<Duration>,
}

/// A declaration of the file, and what the search has made of it.
#[derive(Clone)]
pub struct Piece {
    pub parsed: Result<Declaration, SyntaxError>,
    pub span: Span,
    pub lemmas: Vec<String>,
    pub text: Option<String>,
    /// How many it has as it is written.
    pub holes: usize,
}

#[derive(Default)]
pub struct Completion {
    pub lemmas: Vec<String>,
    pub text: String,
    pub filled: usize,
    /// One for each hole that remains.
    pub complaints: Vec<String>,
}

/// The first goal of each hole. A branch that stands for several cases has a goal for each.
pub fn holes_of(accepted: &Accepted) -> Vec<&Goal> {
    accepted.goals.chunk_by(|a, b| a.span == b.span).map(|goals| &goals[0]).collect()
}

fn declare(workspace: &mut Workspace, name: &str, text: &str) -> Option<Outcome> {
    let source = Source::new(name, text);
    syntax::parse_file(text).into_iter().map(|parsed| workspace.declare(&source, parsed)).last()
}

impl Piece {
    pub fn declare(&self, workspace: &mut Workspace, source: &Rc<Source>) -> Outcome {
        declare(workspace, &source.name, &self.lemmas.join("\n"));
        let rewritten = self.text.as_ref().and_then(|text| declare(workspace, &source.name, text));
        rewritten.unwrap_or_else(|| workspace.declare(source, self.parsed.clone()))
    }
}

impl<'t> Task<'t> {
    /// Work that resists leaves half of the time for what comes after it.
    pub fn request(self, workspace: &Workspace, declaration: &'t str, is_last: bool) -> Request<'t> {
        let now = workspace.host().now();
        let deadline = self.deadline.map(|end| now + end.saturating_sub(now) / if is_last { 1 } else { 2 });
        Request { declaration, hole: 0, surroundings: &self.source.text, style: self.style, deadline }
    }

    /// Leaves the workspace as it was.
    pub fn complete(
        self,
        workspace: &mut Workspace,
        piece: &Piece,
        is_last: bool,
        fill: fn(&mut Workspace, Request) -> Result<Filled, Failure>,
    ) -> Completion {
        let start = workspace.mark();
        declare(workspace, &self.source.name, &piece.lemmas.join("\n"));
        let (mark, written) = (workspace.mark(), piece.text.as_deref().unwrap_or(self.source.slice(piece.span)));
        let accepted = declare(workspace, &self.source.name, written).and_then(|outcome| outcome.result.ok());
        workspace.rewind(mark);
        let holes = accepted.as_deref().map_or_else(Vec::new, holes_of);
        let mut done = Completion { text: written.to_owned(), ..Completion::default() };
        for (at, goal) in holes.iter().enumerate().take_while(|_| !interrupt::is_requested()) {
            // Nothing after a hole has changed yet.
            let from_the_end = written.len() - goal.span.start;
            let request = self.request(workspace, &done.text, is_last && at + 1 == holes.len());
            match fill(workspace, Request { hole: done.text.len() - from_the_end, ..request }) {
                Ok(filled) => {
                    declare(workspace, &self.source.name, &filled.lemmas.join("\n"));
                    done.lemmas.extend(filled.lemmas);
                    (done.text, done.filled) = (filled.declaration, done.filled + 1);
                }
                Err(failure) => {
                    let at =
                        self.source.position(piece.span.start + if piece.text.is_some() { 0 } else { goal.span.start });
                    let why = Reporter { workspace, style: self.style }.unproved(goal, &failure);
                    done.complaints.push(format!("{}:{}:{}: {why}", self.source.name, at.line, at.column));
                }
            }
        }
        workspace.rewind(start);
        done
    }
}
