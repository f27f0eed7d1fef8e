//! Terms that need no parentheses, and stacks.

use super::formula::{formula, predicate};
use super::habits;
use super::input::{Input, Parsed, bracketed, expect, items, label, name, numeral, token};
use super::term::{item, term};
use crate::syntax::ast::*;
use crate::syntax::quoting::unescaped;
use crate::syntax::token::Kind;
use crate::trusted::calculus::Name;
use nom::Parser;
use nom::combinator::{opt, peek, verify};
use nom::multi::separated_list1;
use nom::sequence::{preceded, separated_pair, terminated};

pub fn atom(input: Input) -> Parsed<Term> {
    let (mut rest, mut term) = primary(input)?;
    loop {
        let (after, kind) = match rest.kind() {
            Kind::Dot => label(rest.next()).map(|(after, label)| (after, TermKind::Proj(term, label)))?,
            Kind::OpenBracket if starts_instance(rest.next()) => {
                instances(rest).map(|(after, instances)| (after, TermKind::Instantiate(term, instances)))?
            }
            _ => return Ok((rest, term)),
        };
        (rest, term) = after.node(input, kind)?;
    }
}

fn primary(input: Input) -> Parsed<Term> {
    let (first, after) = (input.peek(), input.next());
    let in_process = input.context.in_process;
    let (rest, kind) = match first.kind {
        Kind::Lower if in_process && is_instruction(input) => instruction(input)?,
        Kind::Lower => (after, TermKind::Var(first.name)),
        Kind::Upper if after.peek().touches(Kind::OpenBracket) => {
            items(after, Kind::Comma, term).map(|(rest, payload)| (rest, TermKind::Con(first.name, payload)))?
        }
        Kind::Upper => (after, TermKind::Con(first.name, Vec::new())),
        Kind::True => (after, TermKind::Con(Name::TRUE, Vec::new())),
        Kind::False => (after, TermKind::Con(Name::FALSE, Vec::new())),
        Kind::Numeral => numeral.map(TermKind::Numeral).parse(input)?,
        Kind::Quoted => string.map(TermKind::Text).parse(input)?,
        Kind::Scissors => (after, TermKind::Scissors),
        Kind::Hole => (after, TermKind::Hole(Some(first.name).filter(|name| *name != Name::ANONYMOUS))),
        Kind::TermVar if in_process => (after, TermKind::TermVar(first.name)),
        Kind::TermVar => return input.refuse("a term variable is written with `$` only in a process"),
        Kind::OpenBrace => {
            let field = separated_pair(label, expect(Kind::Equals, "`=` and the value of the field"), item);
            let field = punned(TermKind::Var).or(field);
            items(input, Kind::Semicolon, field).map(|(rest, fields)| (rest, TermKind::Record(fields)))?
        }
        Kind::OpenBracket => items(input, Kind::Semicolon, item).map(|(rest, items)| (rest, TermKind::List(items)))?,
        Kind::OpenParen => return parenthesised(input),
        _ => return input.expected("a term"),
    };
    rest.node(input, kind)
}

/// What stands between the quotes that are next.
pub fn between_quotes(input: Input<'_>) -> &str {
    let mut text = input.text(input.peek().span).chars();
    text.next();
    text.next_back();
    text.as_str()
}

pub fn string(input: Input) -> Parsed<String> {
    unescaped(between_quotes(input)).map_or_else(|why| input.refuse(why), |text| Ok((input.next(), text)))
}

/// A field that is only a name, and stands for `x = x`.
pub fn punned<'a, K: Default>(variable: fn(Name) -> K) -> impl Fn(Input<'a>) -> Parsed<'a, (Ident, Spanned<K>)> {
    move |input| {
        let end = peek(token(Kind::Semicolon).or(token(Kind::CloseBrace)));
        let name = terminated(verify(token(Kind::Lower), |it: &Ident| it.name != Name::ANONYMOUS), end);
        name.map(|label| (label, Spanned::new(variable(label.name), label.span))).parse(input)
    }
}

fn parenthesised(input: Input) -> Parsed<Term> {
    let inside = input.next();
    match (inside.kind(), inside.next().kind()) {
        (Kind::CloseParen, _) => return input.refuse(habits::UNIT),
        (Kind::Operator | Kind::Iff, Kind::CloseParen) => {
            return input.over().node(input, TermKind::Var(inside.peek().name));
        }
        _ => {}
    }
    let contents = (separated_list1(token(Kind::Comma), term), opt(preceded(token(Kind::Colon), formula)));
    let (rest, (mut terms, annotation)) = bracketed(input, "`)`", contents)?;
    let span = rest.since(input);
    let mut term = if terms.len() == 1 { terms.remove(0) } else { Term::new(TermKind::Tuple(terms), span) };
    if let Some(annotation) = annotation {
        term = Term::new(TermKind::Annotated(term, annotation), span);
    }
    term.span = span;
    Ok((rest, term))
}

fn is_instruction(input: Input) -> bool {
    matches!(input.peek().name.as_str(), "δ" | "delta" | "unit") && input.next().peek().touches(Kind::OpenParen)
}

fn instruction(input: Input) -> Parsed<TermKind> {
    if input.peek().is("unit") {
        return bracketed(input.next(), "`)`", term.map(TermKind::Unit));
    }
    let pair = separated_pair(term, expect(Kind::Comma, "`,` and a second value"), term);
    bracketed(input.next(), "`)`", pair.map(|(left, right)| TermKind::Delta(left, right)))
}

fn starts_instance(input: Input) -> bool {
    let after = input.next();
    input.kind().is_name()
        && (if after.kind() == Kind::OpenParen { after.over() } else { after }).kind() == Kind::Assign
}

pub fn instances(input: Input) -> Parsed<Vec<Instance>> {
    expect(Kind::OpenBracket, "a witness in brackets, such as `[X := nat]`")(input)?;
    bracketed(input, "`;` or `]`", separated_list1(token(Kind::Semicolon), instance))
}

fn instance(input: Input) -> Parsed<Instance> {
    let (rest, variable) = name("the name of a quantified variable")(input)?;
    let (rest, parameters) = match (input.kind(), rest.kind()) {
        (Kind::Upper, Kind::OpenParen) => items(rest, Kind::Comma, name("the name of a parameter"))?,
        _ => (rest, Vec::new()),
    };
    let (start, _) = expect(Kind::Assign, "`:=`")(rest)?;
    let (rest, (term, formula)) = match input.kind() {
        Kind::Upper => predicate.map(|formula| (None, Some(formula))).parse(start)?,
        _ => item.map(|term| (Some(term), None)).parse(start)?,
    };
    Ok((rest, Instance { name: variable, parameters, value: Argument { term, formula, span: rest.since(start) } }))
}

/// What follows the value or the frame that is next, if a stack starts with one.
fn below_top(input: Input) -> Option<Input> {
    let has_payload = match input.kind() {
        Kind::Upper => input.next().peek().touches(Kind::OpenBracket),
        kind => kind == Kind::Lower && is_instruction(input),
    };
    let after = if has_payload { input.next().over() } else { input.over() };
    match after.kind() {
        Kind::Dot if input.kind().starts_atom() => Some(after.next()),
        kind if input.kind() == Kind::OpenBracket && kind.starts_atom() => Some(after),
        _ => None,
    }
}

/// Whether this is a stack that is more than a name, and so cannot be meant as an operand of `*`.
pub fn starts_stack(input: Input) -> bool {
    let bottom = std::iter::successors(below_top(input), |input| below_top(*input)).last();
    bottom.is_some_and(|bottom| bottom.kind() == Kind::Lower && !bottom.next().kind().starts_atom())
}

pub fn stack(mut input: Input) -> Parsed<Stack> {
    let mut layers = Vec::new();
    while let Some(below) = below_top(input) {
        if !input.context.in_process {
            return input.refuse("in a program, a stack is a name that `save` binds");
        }
        let is_frame = below.previous().kind != Kind::Dot;
        let (_, top) = if is_frame { bracketed(input, "`]`", term)? } else { primary(input)? };
        layers.push((input, is_frame, top));
        input = below;
    }
    let (rest, bottom) = expect(Kind::Lower, "a stack")(input)?;
    let mut stack = Stack::new(StackKind::Var(bottom.name), bottom.span);
    for (start, is_frame, top) in layers.into_iter().rev() {
        let kind = if is_frame { StackKind::Frame(top, stack) } else { StackKind::Push(top, stack) };
        stack = Stack::new(kind, rest.since(start));
    }
    Ok((rest, stack))
}
