//! What can be told of a text from its tokens alone.

use super::ast::Span;
use super::lexer::lex;
use super::token::Kind;
use crate::calculus::Name;
use rustc_hash::FxHashSet;

/// Every name and operator in the text, whatever binds it.
pub fn mentioned(text: &str) -> FxHashSet<Name> {
    let tokens = lex(text).tokens.into_iter();
    tokens.filter(|token| token.kind.is_name() || token.kind == Kind::Operator).map(|token| token.name).collect()
}

pub fn has_comments(text: &str) -> bool {
    !lex(text).comments.is_empty()
}

/// The text without the comments at its end, so that more can follow on its line.
pub fn up_to_last_token(text: &str) -> &str {
    &text[..lex(text).tokens.last().map_or(0, |token| token.span.end)]
}

/// Whether a variable can be called this.
pub fn is_variable(text: &str) -> bool {
    matches!(&lex(text).tokens[..], [only] if only.kind == Kind::Lower && only.span.end - only.span.start == text.len())
}

/// The first `in` from this offset on.
pub fn next_in(text: &str, from: usize) -> Option<Span> {
    lex(text).tokens.iter().find(|token| token.kind == Kind::In && token.span.start >= from).map(|token| token.span)
}

/// How much of the gap between two declarations is on the line of the first.
pub fn rest_of_line(gap: &str) -> usize {
    let comments = lex(gap).comments;
    let mut ends = gap.match_indices('\n').map(|(at, _)| at);
    ends.find(|at| !comments.iter().any(|comment| (comment.start..comment.end).contains(at))).map_or(0, |at| at + 1)
}
