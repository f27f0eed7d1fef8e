//! Patterns.

use super::atom::{punned, string};
use super::declaration::variable;
use super::habits;
use super::input::{Input, Parsed, bracketed, expect, items, label, numeral, token};
use crate::syntax::ast::{Pattern, PatternKind};
use crate::syntax::token::Kind;
use crate::trusted::calculus::Name;
use nom::Parser;
use nom::multi::separated_list1;
use nom::sequence::separated_pair;

pub const TYPED_PART: &str = "a pattern has no types inside it; a parameter is written `((a, b) : A × B)`";

pub fn pattern(input: Input) -> Parsed<Pattern> {
    let (rest, mut alternatives) = separated_list1(token(Kind::Bar), named).parse(input)?;
    if alternatives.len() == 1 {
        return Ok((rest, alternatives.remove(0)));
    }
    // A last `as` names the whole choice, unless the first alternative has that name too.
    let (last, names) = (alternatives.len() - 1, alternatives[0].variables());
    if let PatternKind::As(inner, name) = &*alternatives[last].kind
        && name.span.end == alternatives[last].span.end
        && names.iter().all(|it| it.name != name.name)
    {
        let (name, span) = (*name, input.peek().span.to(inner.span));
        alternatives[last] = inner.clone();
        return rest.node(input, PatternKind::As(Pattern::new(PatternKind::Or(alternatives), span), name));
    }
    rest.node(input, PatternKind::Or(alternatives))
}

/// What stands before the guard or the arrow of a branch. Rows with `|` between them are one choice of tuples.
pub fn rows(input: Input) -> Parsed<Vec<Pattern>> {
    let mut end = input;
    while (end.kind().starts_pattern() || matches!(end.kind(), Kind::Operator | Kind::Bar))
        && (end.at == input.at || !end.peek().is("when") || !end.previous().kind.may_end_declaration())
    {
        end = end.over();
    }
    if end.kind() != Kind::Comma {
        return pattern.map(|only| vec![only]).parse(input);
    }
    let (rest, mut rows) =
        separated_list1(token(Kind::Bar), separated_list1(token(Kind::Comma), named)).parse(input)?;
    if rows.len() == 1 {
        return Ok((rest, rows.remove(0)));
    }
    let tuple = |mut row: Vec<Pattern>| {
        let span = row[0].span.to(row[row.len() - 1].span);
        if row.len() == 1 { row.remove(0) } else { Pattern::new(PatternKind::Tuple(row), span) }
    };
    rest.node(input, PatternKind::Or(rows.into_iter().map(tuple).collect())).map(|(rest, choice)| (rest, vec![choice]))
}

fn named(input: Input) -> Parsed<Pattern> {
    let (mut rest, mut pattern) = input.nested(cells)?;
    while rest.peek().is("as") {
        let (after, name) = variable("a name for the pattern")(rest.next())?;
        (rest, pattern) = after.node(input, PatternKind::As(pattern, name))?;
    }
    Ok((rest, pattern))
}

fn cells(input: Input) -> Parsed<Pattern> {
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
}

/// One pattern, or several with commas between them.
pub fn tuple_pattern(input: Input) -> Parsed<Pattern> {
    let (rest, mut patterns) = separated_list1(token(Kind::Comma), pattern).parse(input)?;
    if patterns.len() == 1 { Ok((rest, patterns.remove(0))) } else { rest.node(input, PatternKind::Tuple(patterns)) }
}

fn simple(input: Input) -> Parsed<Pattern> {
    let after = input.next();
    let is_word = after.peek().is("when") || after.peek().is("as");
    if input.kind() == Kind::Upper
        && after.kind().starts_pattern()
        && !after.peek().touches(Kind::OpenBracket)
        && !is_word
    {
        return habits::unbracketed_payload(input, after);
    }
    atomic_pattern(input)
}

pub fn atomic_pattern(input: Input) -> Parsed<Pattern> {
    let (first, after) = (input.peek(), input.next());
    let (rest, kind) = match first.kind {
        Kind::Lower if first.name == Name::ANONYMOUS => (after, PatternKind::Wildcard),
        Kind::Lower => (after, PatternKind::Var(first.name)),
        Kind::Upper if after.peek().touches(Kind::OpenBracket) => {
            items(after, Kind::Comma, pattern).map(|(rest, payload)| (rest, PatternKind::Con(first.name, payload)))?
        }
        Kind::Upper => (after, PatternKind::Con(first.name, Vec::new())),
        Kind::True => (after, PatternKind::Con(Name::TRUE, Vec::new())),
        Kind::False => (after, PatternKind::Con(Name::FALSE, Vec::new())),
        Kind::Numeral => numeral.map(PatternKind::Numeral).parse(input)?,
        Kind::Quoted => string.map(PatternKind::Text).parse(input)?,
        Kind::OpenBrace => {
            let field = separated_pair(label, expect(Kind::Equals, "`=` and a pattern for the field"), pattern);
            let field = punned(PatternKind::Var).or(field);
            items(input, Kind::Semicolon, field).map(|(rest, fields)| (rest, PatternKind::Record(fields)))?
        }
        Kind::OpenBracket => {
            items(input, Kind::Semicolon, pattern).map(|(rest, items)| (rest, PatternKind::List(items)))?
        }
        Kind::OpenParen if after.kind() == Kind::CloseParen => return input.refuse(habits::UNIT),
        Kind::OpenParen => {
            let (rest, mut pattern) = bracketed(input, "`,` or `)`", |inside| match tuple_pattern(inside)? {
                (rest, _) if rest.kind() == Kind::Colon => rest.refuse(TYPED_PART),
                parsed => Ok(parsed),
            })?;
            pattern.span = rest.since(input);
            return Ok((rest, pattern));
        }
        _ => return input.expected("a pattern"),
    };
    rest.node(input, kind)
}
