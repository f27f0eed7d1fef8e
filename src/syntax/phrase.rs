//! What the prompt needs to know about text that is still being typed.

use super::ast::Span;
use super::lexer::lex;
use super::parser::local_lets;
use super::token::{Kind, Token};
use super::{parse_file, parse_term};

/// Text between two `;;`: one term, or else declarations.
pub struct Phrase {
    pub span: Span,
    pub is_term: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Nothing but space and comments.
    Blank,
    InComment,
    Incomplete,
    /// It can be submitted: it is whole, or else no more text could mend it.
    Ready,
    /// It ends in `;;`.
    Terminated,
}

/// What the first token of a line may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// A declaration and nothing else.
    Declaration,
    /// A declaration or a term.
    Let,
    Term,
    /// Nothing: it can only go on with what came before, as `|` and `and` do.
    Continuation,
    Blank,
}

pub fn phrases(text: &str) -> Vec<Phrase> {
    let mut start = 0;
    let phrase = |tokens: &[Token]| {
        let last = tokens[tokens.len() - 1];
        let span = Span { start, end: last.span.end };
        start = span.end;
        let is_term = !tokens[0].kind.starts_declaration() || local_lets(tokens)[0];
        (tokens[0].kind != Kind::Terminator).then_some(Phrase { span, is_term })
    };
    lex(text).tokens.split_inclusive(|token| token.kind == Kind::Terminator).filter_map(phrase).collect()
}

pub fn progress(text: &str) -> Progress {
    let tokens = lex(text).tokens;
    let is_incomplete = |phrase: Phrase| {
        let text = &text[phrase.span.start..phrase.span.end];
        let error = if phrase.is_term { parse_term(text).err() } else { parse_file(text).pop().and_then(Result::err) };
        error.is_some_and(|error| error.incomplete)
    };
    match tokens.last().map(|token| token.kind) {
        None => Progress::Blank,
        _ if tokens.iter().any(|token| token.kind == Kind::UnclosedComment) => Progress::InComment,
        Some(Kind::Terminator) => Progress::Terminated,
        // A `match` may have no branch, but it seldom does.
        Some(Kind::With) => Progress::Incomplete,
        _ if phrases(text).pop().is_some_and(is_incomplete) => Progress::Incomplete,
        _ => Progress::Ready,
    }
}

/// Where the lines start that follow the last token, and so hold only comments.
pub fn comments_below(text: &str) -> usize {
    let lexed = lex(text);
    let end = lexed.tokens.last().map_or(0, |token| token.span.end);
    let starts_line = |start: &usize| *start >= end && text[..*start].trim_end_matches([' ', '\t']).ends_with('\n');
    lexed.comments.iter().map(|comment| comment.start).find(starts_line).unwrap_or(text.len())
}

pub fn opening(line: &str) -> Opening {
    match lex(line).tokens.first().map(|token| token.kind) {
        None | Some(Kind::UnclosedComment) => Opening::Blank,
        Some(Kind::Let) => Opening::Let,
        Some(kind) if kind.starts_declaration() => Opening::Declaration,
        Some(kind) if kind.starts_atom() || kind.starts_open_term() => Opening::Term,
        Some(Kind::Show | Kind::Calc | Kind::Pack | Kind::Restore) => Opening::Term,
        Some(_) => Opening::Continuation,
    }
}
