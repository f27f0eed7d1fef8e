//! The parameters of a type, and rules.

use super::formula::{formula, names, starts_typed_names, typed_names};
use super::input::{Input, Parsed, expect, items, name, token};
use crate::syntax::ast::*;
use crate::syntax::token::Kind;
use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::preceded;

pub const RELATION: &str =
    "a relation is written `type even(n : nat) = Zero : even(0) | Two : even(n) → even(S[S[n]])`";

pub const INDEXED_DATA: &str = "an index is a term, and follows the name: with `type ty = Nat | Bool`, write \
                                `type expr(t : ty) = Num : nat → expr(Nat) | …`";

/// `(A, n m : nat)`. As in `(A) (n : nat)`, there may be several groups.
pub fn type_parameters(mut input: Input) -> Parsed<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while input.kind() == Kind::OpenParen {
        let (rest, group) = items(input, Kind::Comma, type_parameter)?;
        parameters.extend(group.into_iter().flatten());
        input = rest;
    }
    Ok((input, parameters))
}

fn type_parameter(input: Input) -> Parsed<Vec<Parameter>> {
    let untyped = |name| Parameter::named(vec![name], None);
    if input.skip_while(Kind::is_name).kind() != Kind::Colon {
        return name("the name of a parameter").map(|name| vec![untyped(name)]).parse(input);
    }
    let (rest, (names, _, annotation)) = (names, token(Kind::Colon), formula).parse(input)?;
    let is_sort = |formula: &Formula| matches!(&*formula.kind, FormulaKind::Named { name, .. } if ["Type", "Set", "Prop"].contains(&name.name.as_str()));
    let mut result = &annotation;
    while let FormulaKind::Arrow(_, _, to) = &*result.kind {
        result = to;
    }
    match names.iter().filter(|it| it.name.is_capitalised()).count() {
        0 => Ok((rest, vec![Parameter::named(names, Some(annotation))])),
        count if count == names.len() && is_sort(result) => Ok((rest, names.into_iter().map(untyped).collect())),
        _ => input.refuse("a capitalised parameter is a type or a predicate, and stands alone: `star(A, R, x y : A)`"),
    }
}

pub fn starts_rules(input: Input) -> bool {
    let first = if input.kind() == Kind::Bar { input.next() } else { input };
    first.kind().is_name() && (first.next().kind() == Kind::Colon || starts_typed_names(first.next()))
}

pub fn rules(input: Input) -> Parsed<Vec<Rule>> {
    preceded(opt(token(Kind::Bar)), separated_list1(token(Kind::Bar), rule)).parse(input)
}

fn rule(input: Input) -> Parsed<Rule> {
    if input.kind() == Kind::Lower {
        let mut letters = input.peek().name.as_str().trim_start_matches('_').chars();
        let capitalised: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        return input.refuse(format!("a rule is a constructor, so its name is capitalised: `{capitalised}`"));
    }
    let (mut rest, name) = expect(Kind::Upper, "the name of a rule, which is capitalised")(input)?;
    let mut variables = Vec::new();
    while starts_typed_names(rest) {
        let (after, (names, domain)) = typed_names(rest)?;
        variables.push(Parameter::named(names, Some(domain)));
        rest = after;
    }
    if starts_braced_names(rest) {
        return rest.refuse(BRACES);
    }
    let (rest, _) = expect(Kind::Colon, "`:` and the rule, or a variable with its type as in `(x : nat)`")(rest)?;
    let first = if rest.kind() == Kind::Forall { rest.next() } else { rest };
    if starts_braced_names(first) || (rest.kind() == Kind::Forall && first.kind() == Kind::OpenBrace) {
        return first.refuse(BRACES);
    }
    formula.map(|statement| Rule { name, variables: std::mem::take(&mut variables), statement }).parse(rest)
}

const BRACES: &str = "a rule's variables go in parentheses, as in `Rule (x : nat) : …`, and can always be left out \
                      where it is used; the name of an index needs no declaration";

/// `{m n : nat}`, which is a record type only if a field has one name and there are several.
fn starts_braced_names(input: Input) -> bool {
    let end = input.next().skip_while(|kind| !matches!(kind, Kind::Bar | Kind::Semicolon | Kind::CloseBrace));
    input.kind() == Kind::OpenBrace
        && input.next().kind().is_name()
        && input.next().skip_while(Kind::is_name).kind() == Kind::Colon
        && end.kind() == Kind::CloseBrace
}
