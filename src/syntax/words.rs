//! What can be told of a text from its tokens alone.

use super::ast::{Ident, Span};
use super::lexer::lex;
use super::token::Kind;
use crate::trusted::calculus::Name;
use rustc_hash::FxHashSet;

/// Every name and operator in the text, whatever binds it.
pub fn mentioned(text: &str) -> FxHashSet<Name> {
    names(text).into_iter().map(|ident| ident.name).collect()
}

/// Whether two texts differ only in layout, in comments and in how symbols are spelt.
pub fn are_same(one: &str, other: &str) -> bool {
    let words =
        |text| lex(text).tokens.into_iter().map(|token| (token.kind, token.kind.is_name().then_some(token.name)));
    one == other || words(one).eq(words(other))
}

pub fn has_hole(text: &str) -> bool {
    lex(text).tokens.iter().any(|token| token.kind == Kind::Hole)
}

/// The same with their places, in order.
pub fn names(text: &str) -> Vec<Ident> {
    let tokens = lex(text).tokens.into_iter();
    tokens.filter(|token| token.kind.is_name() || token.kind == Kind::Operator).map(|token| token.ident()).collect()
}

/// The names that come directly after an ASCII `*`.
pub fn after_times(text: &str) -> Vec<Name> {
    lex(text).tokens.windows(2).filter(|pair| pair[0].is("*")).map(|pair| pair[1].name).collect()
}

/// The text with a name of its own in place of each `_`.
pub fn numbering_wildcards(text: &str) -> String {
    let mut numbered = text.to_owned();
    for token in lex(text).tokens.iter().rev().filter(|it| it.kind == Kind::Lower && it.name == Name::ANONYMOUS) {
        numbered.insert_str(token.span.end, &format!("at{}", token.span.start));
    }
    numbered
}

pub fn has_comments(text: &str) -> bool {
    !lex(text).comments.is_empty()
}

/// Whether the text holds `✂` or a hole, and so is meant as a proof.
pub fn has_scissors_or_hole(text: &str) -> bool {
    lex(text).tokens.iter().any(|token| matches!(token.kind, Kind::Scissors | Kind::Hole))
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
    let mut ends = gap.match_indices(['\n', '\r']).map(|(at, _)| at).filter(|at| !gap[*at..].starts_with("\r\n"));
    ends.find(|at| !comments.iter().any(|comment| (comment.start..comment.end).contains(at))).map_or(0, |at| at + 1)
}

pub const KEYWORDS: [&str; 20] = [
    "calc", "cotype", "else", "exists", "false", "forall", "fun", "import", "infix", "let", "match", "pack", "partial",
    "restore", "save", "show", "then", "true", "type", "with",
];

/// What a highlighter tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Keyword,
    Constructor,
    Connective,
    Scissors,
    Hole,
    Comment,
    /// The bracket at the cursor, or the one that matches it.
    Partner,
}

/// The parts of the text that have a class, in order.
pub fn classes(text: &str, cursor: Option<usize>) -> Vec<(Span, Class)> {
    use Kind::*;
    let (lexed, mut open, mut pairs) = (lex(text), Vec::<(Span, Kind)>::new(), Vec::new());
    let mut classes: Vec<_> = lexed.comments.iter().map(|span| (*span, Class::Comment)).collect();
    for token in &lexed.tokens {
        open.extend(token.kind.closer().map(|closer| (token.span, closer)));
        pairs.extend(open.pop_if(|(_, closer)| *closer == token.kind).map(|(opener, _)| [opener, token.span]));
        let class = match token.kind {
            Upper | Numeral | Quoted | True | False => Class::Constructor,
            Scissors => Class::Scissors,
            Hole => Class::Hole,
            UnclosedComment => Class::Comment,
            Equiv | NotEquiv | Top | Bottom | Not | TotalArrow | ClassicalArrow | PartialArrow | Wedge | Vee | Iff
            | Forall | Exists | Member | Restrict => Class::Connective,
            Lambda | Mu | Nu | Star => Class::Keyword,
            kind if Kind::of_word(&text[token.span.start..token.span.end]) == Some(kind) => Class::Keyword,
            _ => continue,
        };
        classes.push((token.span, class));
    }
    let touching = |edge: fn(&Span) -> usize| pairs.iter().find(|pair| pair.iter().any(|it| Some(edge(it)) == cursor));
    let pair = touching(|span| span.end).or_else(|| touching(|span| span.start));
    classes.extend(pair.into_iter().flatten().map(|span| (*span, Class::Partner)));
    classes.sort_by_key(|(span, _)| span.start);
    classes
}
