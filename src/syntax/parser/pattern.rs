//! Patterns.

use super::habits;
use super::input::{Input, Parsed, bracketed, expect, items, label, numeral, token};
use crate::syntax::ast::{Pattern, PatternKind};
use crate::syntax::token::Kind;
use crate::trusted::calculus::Name;
use nom::Parser;
use nom::multi::separated_list1;
use nom::sequence::separated_pair;

pub fn pattern(input: Input) -> Parsed<Pattern> {
    input.nested(|input| {
        let (mut rest, mut pattern) = simple(input)?;
        let mut heads = Vec::new();
        while rest.peek().is("::") {
            heads.push(pattern);
            (rest, pattern) = simple(rest.next())?;
        }
        for head in heads.into_iter().rev() {
            let span = head.span.to(pattern.span);
            pattern = Pattern::new(PatternKind::Con(Name::CONS, vec![head, pattern]), span);
        }
        Ok((rest, pattern))
    })
}

/// One pattern, or several with commas between them.
pub fn tuple_pattern(input: Input) -> Parsed<Pattern> {
    let (rest, mut patterns) = separated_list1(token(Kind::Comma), pattern).parse(input)?;
    if patterns.len() == 1 { Ok((rest, patterns.remove(0))) } else { rest.node(input, PatternKind::Tuple(patterns)) }
}

fn simple(input: Input) -> Parsed<Pattern> {
    let (first, after) = (input.peek(), input.next());
    let (rest, kind) = match first.kind {
        Kind::Lower if first.name == Name::ANONYMOUS => (after, PatternKind::Wildcard),
        Kind::Lower => (after, PatternKind::Var(first.name)),
        Kind::Upper if after.peek().touches(Kind::OpenBracket) => {
            items(after, Kind::Comma, pattern).map(|(rest, payload)| (rest, PatternKind::Con(first.name, payload)))?
        }
        Kind::Upper if after.kind().starts_pattern() && !after.peek().is("when") => {
            return habits::unbracketed_payload(input, after);
        }
        Kind::Upper => (after, PatternKind::Con(first.name, Vec::new())),
        Kind::True => (after, PatternKind::Con(Name::TRUE, Vec::new())),
        Kind::False => (after, PatternKind::Con(Name::FALSE, Vec::new())),
        Kind::Numeral => numeral.map(PatternKind::Numeral).parse(input)?,
        Kind::OpenBrace => {
            let field = separated_pair(label, expect(Kind::Equals, "`=` and a pattern for the field"), pattern);
            items(input, Kind::Semicolon, field).map(|(rest, fields)| (rest, PatternKind::Record(fields)))?
        }
        Kind::OpenBracket => {
            items(input, Kind::Semicolon, pattern).map(|(rest, items)| (rest, PatternKind::List(items)))?
        }
        Kind::OpenParen if after.kind() == Kind::CloseParen => return input.refuse(habits::UNIT),
        Kind::OpenParen => {
            let (rest, mut pattern) = bracketed(input, "`,` or `)`", tuple_pattern)?;
            pattern.span = rest.since(input);
            return Ok((rest, pattern));
        }
        _ => return input.expected("a pattern"),
    };
    rest.node(input, kind)
}
