//! Terms, down to applications.

use super::atom::{atom, instances, stack, starts_stack};
use super::declaration::{bindings, parameters, variable};
use super::formula::formula;
use super::habits;
use super::input::{Input, Parsed, bracketed, expect, token};
use super::pattern::{rows, tuple_pattern};
use crate::syntax::ast::*;
use crate::syntax::token::Kind;
use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::preceded;

/// Where a term stands, which decides what ends it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Free,
    /// In a record, a list or a formula, where `;` ends it.
    Item,
    /// On the right of an equation, where `by`, `↔` and a `*` before a formula end it too.
    Equation,
    /// A term of a `calc`, where `by` ends it. So does `;`, if the `calc` is an item.
    Link {
        in_item: bool,
    },
}

/// What stands before the rest of a term. These are collected in a loop, as a proof may have very many.
enum Prefix {
    Let(Bindings),
    LetPattern(Pattern, Term),
    Step(Term),
}

pub fn term(input: Input) -> Parsed<Term> {
    term_at(input, Place::Free)
}

pub fn item(input: Input) -> Parsed<Term> {
    term_at(input, Place::Item)
}

fn term_at(input: Input, place: Place) -> Parsed<Term> {
    input.nested(|mut input| {
        let mut prefixes = Vec::new();
        let (rest, mut term) = loop {
            let (rest, prefix) = if input.kind() == Kind::Let {
                (local_definition, expect(Kind::In, "`in`")).map(|(prefix, _)| prefix).parse(input.next())?
            } else {
                match step(input, place)? {
                    (rest, step)
                        if matches!(place, Place::Free | Place::Link { in_item: false })
                            && rest.kind() == Kind::Semicolon =>
                    {
                        (rest.next(), Prefix::Step(step))
                    }
                    last => break last,
                }
            };
            prefixes.push((input, prefix));
            input = rest;
        };
        for (start, prefix) in prefixes.into_iter().rev() {
            let kind = match prefix {
                Prefix::Let(bindings) => TermKind::Let(bindings, term),
                Prefix::LetPattern(pattern, bound) => TermKind::LetPattern(pattern, bound, term),
                Prefix::Step(step) => TermKind::Sequence(step, term),
            };
            term = Term::new(kind, rest.since(start));
        }
        Ok((rest, term))
    })
}

fn local_definition(input: Input) -> Parsed<Prefix> {
    let (second, equals) = (input.next(), expect(Kind::Equals, "`=`"));
    match input.kind() {
        Kind::OpenParen if second.kind() == Kind::Lower && second.next().kind() == Kind::Colon => {
            let (rest, result) = bracketed(input, "`)`", |_| formula(second.next().next()))?;
            let (rest, body) = preceded(equals, term).parse(rest)?;
            let binding = Binding {
                name: second.peek().ident(),
                parameters: Vec::new(),
                measure: Vec::new(),
                result: Some(result),
                body,
            };
            Ok((rest, Prefix::Let(Bindings { partial: false, recursive: false, bindings: vec![binding] })))
        }
        Kind::Lower if second.kind() != Kind::Comma && !second.peek().is("::") => {
            bindings.map(Prefix::Let).parse(input)
        }
        kind if kind.starts_pattern() => {
            (tuple_pattern, equals, term).map(|(pattern, _, bound)| Prefix::LetPattern(pattern, bound)).parse(input)
        }
        _ => bindings.map(Prefix::Let).parse(input),
    }
}

fn step(input: Input, place: Place) -> Parsed<Term> {
    let (mut rest, mut term) = bare_step(input, place)?;
    while rest.kind() == Kind::By && matches!(place, Place::Free | Place::Item) {
        let (after, proof) = chain(rest.next(), place)?;
        (rest, term) = after.node(input, TermKind::By(term, proof))?;
    }
    Ok((rest, term))
}

fn bare_step<'a>(input: Input<'a>, place: Place) -> Parsed<'a, Term> {
    let in_item = matches!(place, Place::Item | Place::Equation | Place::Link { in_item: true });
    let side = |input: Input<'a>| chain(input, Place::Link { in_item });
    let chain = |input: Input<'a>| chain(input, place);
    let reason = || opt(preceded(token(Kind::By), chain));
    let (rest, kind) = match input.kind() {
        Kind::Show => (formula, reason()).map(|(goal, proof)| TermKind::Show(goal, proof)).parse(input.next())?,
        Kind::Calc => {
            let (rest, first) = chain(input.next())?;
            expect(Kind::Equiv, "`≡` and the next term of the calculation")(rest)?;
            let link = preceded(token(Kind::Equiv), (side, reason())).map(|(to, reason)| Link { to, reason });
            let (rest, links) = many0(link).parse(rest)?;
            (rest, TermKind::Calc(first, links))
        }
        _ => return chain(input),
    };
    rest.node(input, kind)
}

pub fn chain(input: Input, place: Place) -> Parsed<Term> {
    let (mut rest, mut term) = operand(input, place)?;
    let mut links = Vec::new();
    let ends_equation = |rest: Input| place == Place::Equation && (rest.kind() == Kind::Iff || is_product(rest));
    while matches!(rest.kind(), Kind::Operator | Kind::Iff) && !faces_stack(rest) && !ends_equation(rest) {
        let (after, operand) = operand(rest.next(), place)?;
        links.push((rest.peek().ident(), operand));
        rest = after;
    }
    if !links.is_empty() {
        term = Term::new(TermKind::Chain(term, links), rest.since(input));
    }
    if !faces_stack(rest) {
        return Ok((rest, term));
    }
    let (rest, stack) = stack(rest.next())?;
    rest.node(input, TermKind::Restore(term, stack))
}

fn faces_stack(input: Input) -> bool {
    input.kind() == Kind::Star || (input.context.in_process && input.peek().is("*") && starts_stack(input.next()))
}

/// Whether this is a `*` with a formula after it, as in `a == b * c == d`.
fn is_product(input: Input) -> bool {
    let after = input.next();
    let is_formula = match after.kind() {
        Kind::OpenParen => after.next().peek().starts_formula,
        kind => !kind.continues_chain() && after.peek().starts_formula,
    };
    input.peek().is_times() && (is_formula || after.peek().starts_relation)
}

fn operand<'a>(input: Input<'a>, place: Place) -> Parsed<'a, Term> {
    let body = |input: Input<'a>| term_at(input, place);
    let after = input.next();
    let (rest, kind) = match input.kind() {
        Kind::Let => return body(input),
        Kind::Fun | Kind::Lambda => {
            (function_head, body).map(|(parameters, body)| TermKind::Fun(parameters, body)).parse(input)?
        }
        Kind::Save | Kind::Mu => (variable("a name for the stack"), binder_end(input.kind()), body)
            .map(|(name, _, body)| TermKind::Save(name, body))
            .parse(after)?,
        Kind::If => (term, expect(Kind::Then, "`then`"), term, expect(Kind::Else, "`else`"), body)
            .map(|(test, _, yes, _, no)| TermKind::If(test, yes, no))
            .parse(after)?,
        Kind::Match => case_analysis(after, place)?,
        Kind::Restore => (variable("the name of a stack"), atom)
            .map(|(name, term)| TermKind::Restore(term, Stack::new(StackKind::Var(name.name), name.span)))
            .parse(after)?,
        Kind::Pack => (instances, atom).map(|(instances, term)| TermKind::Pack(instances, term)).parse(after)?,
        _ => return application(input),
    };
    if matches!(input.kind(), Kind::Restore | Kind::Pack) && rest.kind().starts_atom() {
        let keyword = input.text(input.peek().span);
        return rest.refuse(format!("`{keyword}` takes one term: put an application in parentheses"));
    }
    rest.node(input, kind)
}

fn binder_end<'a>(keyword: Kind) -> impl Fn(Input<'a>) -> Parsed<'a, Ident> {
    match keyword {
        Kind::Lambda | Kind::Mu => expect(Kind::Dot, "`.`"),
        _ => expect(Kind::TotalArrow, "`→`"),
    }
}

fn function_head(input: Input) -> Parsed<Vec<Parameter>> {
    let (mut rest, mut parameters) = parameters(input.next())?;
    match &mut parameters[..] {
        [] => return rest.expected("a parameter"),
        [only] if input.kind() == Kind::Lambda && rest.kind() == Kind::Colon && only.annotation.is_none() => {
            (rest, only.annotation) = formula.map(Some).parse(rest.next())?;
        }
        _ => {}
    }
    let (rest, _) = binder_end(input.kind())(rest)?;
    Ok((rest, parameters))
}

fn case_analysis<'a>(input: Input<'a>, place: Place) -> Parsed<'a, TermKind> {
    let (input, scrutinees) = separated_list1(token(Kind::Comma), term).parse(input)?;
    let (input, _) = expect(Kind::With, "`with`")(input)?;
    if input.kind() != Kind::Bar && !input.kind().starts_pattern() {
        return Ok((input, TermKind::Match(scrutinees, Vec::new())));
    }
    let body = |input: Input<'a>| term_at(input, place);
    let guard =
        |input: Input<'a>| if input.peek().is("when") { term.map(Some).parse(input.next()) } else { Ok((input, None)) };
    let arm = (rows, guard, expect(Kind::TotalArrow, "`→`"), body).map(|(patterns, guard, _, body)| Arm {
        patterns,
        guard,
        body,
    });
    let (rest, arms) = preceded(opt(token(Kind::Bar)), separated_list1(token(Kind::Bar), arm)).parse(input)?;
    habits::closing_end(rest)?;
    Ok((rest, TermKind::Match(scrutinees, arms)))
}

fn application(input: Input) -> Parsed<Term> {
    let (mut rest, function) = atom(input)?;
    let mut arguments = Vec::new();
    while rest.kind().starts_atom() {
        let (after, argument) = atom(rest)?;
        arguments.push(argument);
        rest = after;
    }
    if arguments.is_empty() { Ok((rest, function)) } else { rest.node(input, TermKind::App(function, arguments)) }
}
