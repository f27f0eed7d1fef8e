//! Why a declaration, a term or a command changed nothing.

use super::{Position, Source};
use crate::checker::{Error, ErrorKind, Piece, message};
use crate::syntax::ast::Span;
use crate::syntax::{SyntaxError, words};
use crate::trusted::calculus::Name;
use std::rc::Rc;

#[derive(Clone)]
pub struct Refusal {
    pub source: Rc<Source>,
    pub error: Box<Error>,
    /// For an import, the error in what it imports.
    pub cause: Option<Rc<Refusal>>,
}

/// Why something that was asked for changed nothing.
pub enum Failure {
    Refused(Refusal),
    Said(String),
}

impl Refusal {
    pub fn new(source: &Rc<Source>, error: Error) -> Refusal {
        Refusal { source: source.clone(), error: Box::new(error), cause: None }
    }

    /// The name that is not in scope, if that is the error.
    pub fn unknown_name(&self) -> Option<Name> {
        match &self.error.message[..] {
            [Piece::Text(text), Piece::Name(name)] if text.starts_with("unknown ") => Some(*name),
            _ => None,
        }
    }

    /// The same, if it looks like a variable that has not been introduced.
    pub fn unknown_variable(&self) -> Option<Name> {
        let is_variable = |name: &str| name.chars().count() <= 2 && words::is_variable(name);
        self.unknown_name().filter(|name| is_variable(name.as_str()))
    }

    pub fn advise(&mut self, advice: String) {
        self.error.notes.push(message![advice]);
    }

    /// If the error lies in a part of its source that was typed by itself, it quotes only that.
    pub fn pointing_into(mut self, typed: &str) -> Refusal {
        let Span { start, end } = self.error.span;
        let mut places = self.source.text.match_indices(typed).map(|(at, _)| at);
        // A term's span may take in the parentheses that were put round it.
        let Some(at) = places.find(|at| *at <= start + 1 && end <= at + typed.len() + 1).filter(|_| !typed.is_empty())
        else {
            return self;
        };
        let Error { message, notes, .. } = &mut *self.error;
        for piece in notes.iter_mut().chain([message]).flatten() {
            if let Piece::Source(span) = piece {
                *piece = Piece::Name(Name::new(&self.source.quoted(*span)));
            }
        }
        let within = |offset: usize| offset.saturating_sub(at).min(typed.len());
        self.error.span = Span { start: within(start), end: within(end) };
        Refusal { source: Source::typed(typed), ..self }
    }

    pub fn syntax(source: &Rc<Source>, error: SyntaxError) -> Refusal {
        let kind = if error.is_limit { ErrorKind::Limit } else { ErrorKind::Parse };
        let unclosed = error.opened.map(|bracket| {
            let Position { line, column } = source.position(bracket.start);
            format!("the `{}` at line {line}, column {column} is never closed", source.slice(bracket))
        });
        let notes = error.hint.into_iter().chain(unclosed).map(|note| message![note]);
        Refusal::new(source, notes.fold(Error::new(kind, error.span, message![error.message]), Error::note))
    }
}

impl Failure {
    pub fn pointing_into(self, typed: &str) -> Failure {
        if let Failure::Refused(refusal) = self { refusal.pointing_into(typed).into() } else { self }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(refusal)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Said(message)
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Failure {
        Failure::Said(message.to_owned())
    }
}
