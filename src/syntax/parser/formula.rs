//! Formulas. Whether a term or a formula comes next is read off the token: see [`super::outline`].

use super::habits;
use super::input::{Input, Parsed, Problem, bracketed, expect, items, label, name, token};
use super::term::{Place, chain, term};
use crate::syntax::ast::*;
use crate::syntax::token::Kind;
use nom::Parser;
use nom::combinator::{not, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, separated_pair, terminated};

/// An argument that is deeper than this and longer than this is not read both ways.
const AMBIGUITY_LIMIT: u32 = 32;

pub fn formula(input: Input) -> Parsed<Formula> {
    let (rest, from) = equivalence(input)?;
    let Some(arrow) = arrow(rest) else { return Ok((rest, from)) };
    let (rest, to) = rest.next().nested(formula)?;
    rest.node(input, FormulaKind::Arrow(from, arrow, to))
}

fn arrow(input: Input) -> Option<Arrow> {
    match input.kind() {
        Kind::TotalArrow => Some(Arrow::Total),
        Kind::ClassicalArrow => Some(Arrow::Classical),
        Kind::PartialArrow => Some(Arrow::Partial),
        _ => None,
    }
}

fn equivalence(input: Input) -> Parsed<Formula> {
    let (rest, left) = sum(input)?;
    if rest.kind() != Kind::Iff {
        return Ok((rest, left));
    }
    let (rest, right) = sum(rest.next())?;
    rest.node(input, FormulaKind::Iff(left, right))
}

/// A formula, or one with parameters: `fun a b → A`.
pub fn predicate(input: Input) -> Parsed<Formula> {
    let end = if input.kind() == Kind::Fun { Kind::TotalArrow } else { Kind::Dot };
    if !matches!(input.kind(), Kind::Fun | Kind::Lambda) {
        return formula(input);
    }
    let (rest, (names, _)) =
        (names, expect(end, "an arrow: a predicate is written `fun a b → formula`")).parse(input.next())?;
    let (rest, body) = rest.nested(predicate)?;
    rest.node(input, FormulaKind::Lambda(names, body))
}

fn sum(input: Input) -> Parsed<Formula> {
    let (rest, left) = product(input)?;
    if rest.kind() != Kind::Vee {
        return Ok((rest, left));
    }
    let (rest, right) = rest.next().nested(sum)?;
    rest.node(input, FormulaKind::Or(left, right))
}

fn product(input: Input) -> Parsed<Formula> {
    let (mut rest, mut last) = restriction(input)?;
    let mut components = Vec::new();
    while rest.kind() == Kind::Wedge || rest.peek().is_times() {
        components.push(last);
        (rest, last) = restriction(rest.next())?;
    }
    if components.is_empty() {
        return Ok((rest, last));
    }
    components.push(last);
    rest.node(input, FormulaKind::Product(components))
}

fn restriction(input: Input) -> Parsed<Formula> {
    let (mut rest, mut formula) = unary(input)?;
    while rest.kind() == Kind::Restrict {
        let (after, equation) = equation(rest.next())?;
        (rest, formula) = after.node(input, FormulaKind::Restrict(formula, equation))?;
    }
    Ok((rest, formula))
}

fn equation(input: Input) -> Parsed<Equation> {
    let (rest, left) = chain(input, Place::Item)?;
    equation_from(rest, left)
}

fn equation_from(input: Input, left: Term) -> Parsed<Equation> {
    if !matches!(input.kind(), Kind::Equiv | Kind::NotEquiv) {
        return input.expected("`≡` or `≢`");
    }
    let (rest, right) = chain(input.next(), Place::Equation)?;
    Ok((rest, Equation { left, right, holds: input.kind() == Kind::Equiv }))
}

fn unary(input: Input) -> Parsed<Formula> {
    input.nested(|input| {
        let (first, after) = (input.peek(), input.next());
        let is_fixpoint = match first.kind {
            Kind::Nu => true,
            Kind::Mu => after.kind() == Kind::Upper || after.next().kind() != Kind::Dot,
            _ => (first.is("mu") || first.is("nu")) && after.kind().is_name() && after.next().kind() == Kind::Comma,
        };
        let (rest, kind) = match first.kind {
            Kind::Forall | Kind::Exists => return quantifier(input, after),
            Kind::Not => unary.map(FormulaKind::Not).parse(after)?,
            _ if is_fixpoint => {
                let least = first.kind == Kind::Mu || first.is("mu");
                let fixpoint = if least { FormulaKind::Least } else { FormulaKind::Greatest };
                (name("a name for the type"), expect(Kind::Comma, "`,`"), formula)
                    .map(|(name, _, body)| fixpoint(name, body))
                    .parse(after)?
            }
            kind if first.starts_relation || kind.starts_open_term() => relation(input)?,
            _ if starts_typed_names(input) => return dependent_arrow(input),
            _ => return whole_atomic(input),
        };
        rest.node(input, kind)
    })
}

fn relation(input: Input) -> Parsed<FormulaKind> {
    let (rest, left) = chain(input, Place::Item)?;
    if rest.kind() == Kind::Member {
        return unary(rest.next()).map(|(rest, formula)| (rest, FormulaKind::Member(left, formula)));
    }
    equation_from(rest, left).map(|(rest, equation)| (rest, FormulaKind::Equation(equation)))
}

pub fn names(input: Input) -> Parsed<Vec<Ident>> {
    name("a name to bind")(input)?;
    many0(token(Kind::Lower).or(token(Kind::Upper))).parse(input)
}

pub fn starts_typed_names(input: Input) -> bool {
    input.kind() == Kind::OpenParen && input.next().skip_while(Kind::is_name).kind() == Kind::Colon
}

pub fn typed_names(input: Input) -> Parsed<(Vec<Ident>, Formula)> {
    bracketed(input, "`)`", separated_pair(names, expect(Kind::Colon, "`:`"), formula))
}

/// What follows a quantifier. As in `∀(x : A) (y : B), C`, it may bind several groups of names.
fn quantifier<'a>(symbol: Input<'a>, input: Input<'a>) -> Parsed<'a, Formula> {
    let (rest, (names, domain)) = match input.kind() {
        Kind::OpenParen => typed_names.map(|(names, domain)| (names, Some(domain))).parse(input)?,
        _ => (names, opt(preceded(token(Kind::Colon), formula))).parse(input)?,
    };
    let (rest, body) = match rest.kind() {
        Kind::OpenParen | Kind::Lower | Kind::Upper => rest.nested(|rest| quantifier(symbol, rest))?,
        _ => preceded(expect(Kind::Comma, "`,` after the quantified names"), formula).parse(rest)?,
    };
    let quantified = if symbol.kind() == Kind::Forall { FormulaKind::Forall } else { FormulaKind::Exists };
    rest.node(symbol, quantified(names, domain, body))
}

fn dependent_arrow(input: Input) -> Parsed<Formula> {
    let (rest, (names, from)) = typed_names(input)?;
    let Some(arrow) = arrow(rest) else { return rest.expected("an arrow after the named argument") };
    let (rest, to) = formula(rest.next())?;
    rest.node(input, FormulaKind::Dependent(names, from, arrow, to))
}

/// An atomic formula that is not the start of a longer term.
fn whole_atomic(input: Input) -> Parsed<Formula> {
    let (rest, formula) = match input.kind() {
        Kind::Lower | Kind::Upper => named(input, true)?,
        Kind::Numeral | Kind::Quoted | Kind::True | Kind::False => return habits::term_for_formula(input),
        Kind::OpenBracket if input.over().kind() == Kind::Operator => return habits::term_for_formula(input),
        _ => atomic(input)?,
    };
    let next = rest.peek();
    let goes_on = next.kind.starts_atom() || (next.kind == Kind::Operator && !next.is_times());
    if goes_on && next.indent != Some(0) { habits::term_for_formula(input) } else { Ok((rest, formula)) }
}

pub fn atomic(input: Input) -> Parsed<Formula> {
    let after = input.next();
    let (rest, kind) = match input.kind() {
        Kind::Lower | Kind::Upper => return named(input, false),
        Kind::Top => (after, FormulaKind::Top),
        Kind::Bottom => (after, FormulaKind::Bottom),
        Kind::OpenParen if after.kind() == Kind::CloseParen => return input.refuse(habits::UNIT),
        Kind::OpenParen => {
            let (rest, mut formula) = bracketed(input, "`)`", formula)?;
            formula.span = rest.since(input);
            return Ok((rest, formula));
        }
        Kind::OpenBrace => record_or_subset(input)?,
        Kind::OpenBracket => {
            let constructor = expect(Kind::Upper, "a constructor of the variant type");
            let case = separated_pair(constructor, expect(Kind::Colon, "`:` and the type of its argument"), formula);
            items(input, Kind::Bar, case).map(|(rest, cases)| (rest, FormulaKind::Variant(cases)))?
        }
        _ => return input.expected("a type or a formula"),
    };
    rest.node(input, kind)
}

fn record_or_subset(input: Input) -> Parsed<FormulaKind> {
    let field = || separated_pair(label, expect(Kind::Colon, "`:` and the type of the field"), formula);
    let first_separator =
        input.next().skip_while(|kind| !matches!(kind, Kind::Bar | Kind::Semicolon | Kind::CloseBrace));
    if first_separator.kind() != Kind::Bar {
        return items(input, Kind::Semicolon, field()).map(|(rest, fields)| (rest, FormulaKind::Record(fields)));
    }
    if first_separator.at == input.at + 2 {
        let (_, record) = expect(Kind::Lower, "a name for the record")(input.next())?;
        let fields = terminated(
            separated_list1(token(Kind::Semicolon), preceded(not(token(Kind::CloseBrace)), field())),
            opt(token(Kind::Semicolon)),
        );
        let (rest, fields) = bracketed(input, "`;` or `}`", preceded((token(Kind::Lower), token(Kind::Bar)), fields))?;
        return Ok((rest, FormulaKind::Structure(record, fields)));
    }
    let subset = separated_pair(field(), expect(Kind::Bar, "`|`"), equation);
    bracketed(input, "`}`", subset.map(|((name, domain), equation)| FormulaKind::Subset(name, domain, equation)))
}

/// In a parameter `n:nat`, a parenthesis after a space starts the next parameter, so `spaced` is false there.
fn named(input: Input, spaced: bool) -> Parsed<Formula> {
    let (first, rest) = (input.peek(), input.next());
    let (rest, size) = match rest.peek().is("^") {
        true => expect(Kind::Lower, "the name of a size").map(Some).parse(rest.next())?,
        false => (rest, None),
    };
    let (rest, arguments) = match rest.kind() == Kind::OpenParen && (spaced || !rest.peek().spaced) {
        true => bracketed(rest, "`,` or `)`", separated_list1(token(Kind::Comma), argument))?,
        false => (rest, Vec::new()),
    };
    rest.node(input, FormulaKind::Named { name: first.ident(), size, arguments })
}

/// Reads an argument as a formula and as a term, and keeps the readings that reach its end.
fn argument(input: Input) -> Parsed<Argument> {
    let context = input.context;
    let length = input.skip_while(|kind| !matches!(kind, Kind::Comma | Kind::CloseParen)).at - input.at;
    let as_formula = predicate(input);
    let complete = |rest: &Input| matches!(rest.kind(), Kind::Comma | Kind::CloseParen);
    let is_deep = context.depth.get() > AMBIGUITY_LIMIT && length > AMBIGUITY_LIMIT as usize;
    let settled = match &as_formula {
        Ok((rest, _)) => input.peek().starts_formula || (is_deep && complete(rest)),
        Err(nom::Err::Failure(failure)) => input.peek().starts_formula || matches!(failure.problem, Problem::Limit(_)),
        Err(_) => false,
    };
    let as_term = match context.rereading.get().checked_sub(length) {
        _ if settled => input.expected("a term"),
        Some(left) => {
            context.rereading.set(left);
            term(input)
        }
        None => return input.fail(Problem::Limit("these arguments are nested too deeply".into())),
    };
    let (rest, term, formula) = match (as_term, as_formula) {
        (Ok((end, term)), Ok((rest, formula))) if end.at == rest.at => (rest, Some(term), Some(formula)),
        (Ok((end, _)), Ok((rest, formula))) if ends_in_fixpoint(end) && complete(&rest) => (rest, None, Some(formula)),
        (Ok((rest, term)), as_formula) if complete(&rest) || reach(&as_formula) <= rest.at => (rest, Some(term), None),
        (Err(failure), as_formula) if !settled && reach(&as_formula) < failed_at(&failure) => return Err(failure),
        (_, as_formula) => as_formula.map(|(rest, formula)| (rest, None, Some(formula)))?,
    };
    Ok((rest, Argument { term, formula, span: rest.since(input) }))
}

/// Whether the comma that comes next is that of `mu X,` or `nu X,`.
fn ends_in_fixpoint(input: Input) -> bool {
    let word = input.at.checked_sub(2).map(|at| &input.context.tokens[at]);
    input.previous().kind == Kind::Upper && word.is_some_and(|word| word.is("mu") || word.is("nu"))
}

fn reach(parsed: &Parsed<Formula>) -> usize {
    parsed.as_ref().map_or_else(failed_at, |(rest, _)| rest.at)
}

fn failed_at(failure: &nom::Err<super::input::Failure>) -> usize {
    match failure {
        nom::Err::Error(failure) | nom::Err::Failure(failure) => failure.at,
        nom::Err::Incomplete(_) => 0,
    }
}
