//! Declarations, bindings and parameters.

use super::atom::between_quotes;
use super::formula::{atomic, formula};
use super::habits;
use super::input::{Input, Parsed, bracketed, expect, items, name, token};
use super::pattern::{TYPED_PART, atomic_pattern, tuple_pattern};
use super::rule::{INDEXED_DATA, RELATION, rules, starts_rules, type_parameters};
use super::term::term;
use crate::syntax::ast::*;
use crate::syntax::token::Kind;
use crate::trusted::calculus::Name;
use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::preceded;

pub fn declaration(input: Input) -> Parsed<DeclarationKind> {
    let after = input.next();
    let (rest, kind) = match input.kind() {
        Kind::Let => bindings.map(DeclarationKind::Let).parse(after)?,
        Kind::Type | Kind::Cotype => separated_list1(token(Kind::And), type_definition)
            .map(|definitions| DeclarationKind::Type { coinductive: input.kind() == Kind::Cotype, definitions })
            .parse(after)?,
        Kind::Import if after.kind() == Kind::Quoted => {
            (after.next(), DeclarationKind::ImportFile(between_quotes(after).to_owned()))
        }
        Kind::Import => {
            name("the name of a library, or a path in quotes").map(DeclarationKind::ImportLibrary).parse(after)?
        }
        Kind::Infix => infix(after)?,
        _ => return input.expected("a declaration (`let`, `type`, `cotype`, `import` or `infix`)"),
    };
    // What starts in column 0 is not part of this declaration, whatever it is.
    let ends = matches!(rest.kind(), Kind::End | Kind::Terminator) || rest.peek().indent == Some(0);
    match rest.kind() {
        Kind::In => rest.refuse("a declaration has no `in`; `let … in …` is a term"),
        next if ends || next.starts_declaration() => Ok((rest, kind)),
        _ => rest.expected("the end of the declaration"),
    }
}

/// The name that a declaration would bind, whatever is wrong with the rest of it.
pub fn declared_name(input: Input) -> Option<Name> {
    let keyword = matches!(input.kind(), Kind::Let | Kind::Type | Kind::Cotype);
    let name = input.next().skip_while(|kind| matches!(kind, Kind::Partial | Kind::Rec)).peek();
    ((keyword || habits::foreign_declaration(input.peek()).is_some()) && name.kind.is_name()).then_some(name.name)
}

fn infix(input: Input) -> Parsed<DeclarationKind> {
    let (input, associativity) = match input.peek() {
        word if word.is("left") => (input.next(), Associativity::Left),
        word if word.is("right") => (input.next(), Associativity::Right),
        _ => (input, Associativity::None),
    };
    let level = match (input.kind(), input.peek().name.as_str().as_bytes()) {
        (Kind::Numeral, [digit]) => digit - b'0',
        _ => return input.expected("a level from 0 to 9"),
    };
    if input.next().peek().is("::") {
        return input.next().refuse("`::` always builds a list, and cannot be declared");
    }
    let function = expect(Kind::Lower, "the name of a function");
    (expect(Kind::Operator, "an operator that is not reserved, such as `+`"), expect(Kind::Equals, "`=`"), function)
        .map(|(operator, _, function)| DeclarationKind::Infix { associativity, level, operator, function })
        .parse(input.next())
}

fn type_definition(input: Input) -> Parsed<TypeDefinition> {
    let (input, type_name) = name("the name of a type")(input)?;
    if type_name.name == Name::ANONYMOUS && input.kind().is_name() {
        return input.refuse(INDEXED_DATA);
    }
    if input.kind().is_name() {
        return input.refuse(format!("parameters go in parentheses: `type {}(A) = …`", type_name.name));
    }
    let (input, parameters) = type_parameters(input)?;
    if input.kind() == Kind::Colon {
        return input.refuse(format!("indices go in parentheses: {RELATION}"));
    }
    let (input, _) = expect(Kind::Equals, "`=`")(input)?;
    let (input, body) = match () {
        () if starts_rules(input) => rules.map(TypeBody::Rules).parse(input)?,
        () if starts_constructors(input, &parameters) => constructors.map(TypeBody::Formula).parse(input)?,
        () => formula.map(TypeBody::Formula).parse(input)?,
    };
    Ok((input, TypeDefinition { name: type_name, parameters, body }))
}

fn starts_constructors(input: Input, parameters: &[Parameter]) -> bool {
    let after = input.next().kind();
    match input.kind() {
        Kind::Bar => true,
        Kind::Upper if input.peek().starts_relation => false,
        Kind::Upper if matches!(after, Kind::Bar | Kind::OpenBracket) || after.is_name() => true,
        Kind::Upper if after == Kind::OpenParen => input.next().over().kind() == Kind::Bar,
        Kind::Upper
            if matches!(after, Kind::End | Kind::Terminator | Kind::And | Kind::UnclosedComment)
                || after.starts_declaration() =>
        {
            parameters.iter().flat_map(|it| &it.names).all(|parameter| parameter.name != input.peek().name)
        }
        _ => false,
    }
}

fn constructors(input: Input) -> Parsed<Formula> {
    let (rest, constructors) =
        preceded(opt(token(Kind::Bar)), separated_list1(token(Kind::Bar), constructor)).parse(input)?;
    rest.node(input, FormulaKind::Variant(constructors))
}

fn constructor(input: Input) -> Parsed<(Ident, Formula)> {
    let (rest, constructor) = expect(Kind::Upper, "a constructor, which is capitalised")(input)?;
    let (rest, mut components) = match rest.kind() {
        Kind::OpenBracket => items(rest, Kind::Comma, formula)?,
        Kind::Colon => return rest.refuse("a type has either constructors or rules: write each case as `Name : …`"),
        kind if kind.starts_atom() && rest.peek().indent.is_none() => {
            return habits::unbracketed_payload(input, if rest.peek().is("of") { rest.next() } else { rest });
        }
        _ => (rest, Vec::new()),
    };
    let payload = match components.len() {
        0 => Formula::new(FormulaKind::Record(Vec::new()), rest.since(input)),
        1 => components.remove(0),
        _ => Formula::new(FormulaKind::Product(components), rest.since(input.next())),
    };
    Ok((rest, (constructor, payload)))
}

pub fn bindings(input: Input) -> Parsed<Bindings> {
    (opt(token(Kind::Partial)), opt(token(Kind::Rec)), separated_list1(token(Kind::And), binding))
        .map(|(partial, rec, bindings)| Bindings { partial: partial.is_some(), recursive: rec.is_some(), bindings })
        .parse(input)
}

fn binding(input: Input) -> Parsed<Binding> {
    let result = opt(preceded(token(Kind::Colon), formula));
    (variable("a name to define"), parameters, measure, result, expect(Kind::Equals, "`=`"), term)
        .map(|(name, parameters, measure, result, _, body)| Binding { name, parameters, measure, result, body })
        .parse(input)
}

/// In `{measure}`, `{measure; x}` and `{measure = x}` the word is a field of a pattern.
fn starts_measure(input: Input) -> bool {
    let word = input.next();
    input.kind() == Kind::OpenBrace
        && word.kind() == Kind::Lower
        && word.peek().name.as_str() == "measure"
        && !matches!(word.next().kind(), Kind::CloseBrace | Kind::Semicolon | Kind::Equals)
}

fn measure(input: Input) -> Parsed<Vec<Term>> {
    if !starts_measure(input) {
        return Ok((input, Vec::new()));
    }
    let (rest, parts) =
        bracketed(input, "`,` or `}`", preceded(token(Kind::Lower), separated_list1(token(Kind::Comma), term)))?;
    match rest.kind().starts_pattern() {
        true => rest.refuse("the measure comes after all the parameters"),
        false => Ok((rest, parts)),
    }
}

pub fn variable<'a>(what: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Ident> {
    move |input| match input.kind() {
        Kind::Upper => input.refuse(format!(
            "expected {what}, but `{}` is capitalised, which makes it a constructor",
            input.peek().name
        )),
        _ => expect(Kind::Lower, what)(input),
    }
}

pub fn parameters(mut input: Input) -> Parsed<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while input.kind().starts_pattern() && !starts_measure(input) {
        let (rest, parameter) = parameter(input)?;
        parameters.push(parameter);
        input = rest;
    }
    Ok((input, parameters))
}

fn parameter<'a>(input: Input<'a>) -> Parsed<'a, Parameter> {
    let after = input.next();
    let after_names = || after.skip_while(Kind::is_name).kind();
    match input.kind() {
        Kind::Lower => {
            let annotated = after.peek().touches(Kind::Colon) && !after.next().peek().spaced;
            let (rest, annotation) = if annotated { atomic.map(Some).parse(after.next())? } else { (after, None) };
            Ok((rest, Parameter::named(vec![input.peek().ident()], annotation)))
        }
        Kind::OpenBrace if after.kind() == Kind::CloseBrace => {
            let (rest, unit) = after.next().node(input, FormulaKind::Record(Vec::new()))?;
            let names = vec![Ident { name: Name::ANONYMOUS, span: unit.span }];
            Ok((rest, Parameter::named(names, Some(unit))))
        }
        Kind::OpenParen if after.kind() == Kind::CloseParen => input.refuse(habits::UNIT),
        Kind::OpenParen if after.kind() == Kind::Upper && after_names() == Kind::Colon => {
            after.refuse("a type is never a parameter: a one-letter capital such as `A` is quantified by itself")
        }
        Kind::OpenParen
            if after.kind() == Kind::Lower && !matches!(after_names(), Kind::Comma | Kind::Operator | Kind::Bar) =>
        {
            let names = (variable("the name of a parameter"), many0(token(Kind::Lower)));
            let annotation = opt(preceded(token(Kind::Colon), formula));
            let alone =
                |rest: Input<'a>| if rest.kind() == Kind::Comma { rest.refuse(TYPED_PART) } else { Ok((rest, ())) };
            let (rest, ((first, mut names), annotation, ())) = bracketed(input, "`)`", (names, annotation, alone))?;
            names.insert(0, first);
            Ok((rest, Parameter::named(names, annotation)))
        }
        Kind::Upper if !after.peek().touches(Kind::OpenBracket) => {
            input.refuse(format!("a parameter is a lower-case name, and `{}` is capitalised", input.peek().name))
        }
        kind => {
            let (rest, (pattern, annotation)) = match kind {
                Kind::OpenParen => {
                    bracketed(input, "`,` or `)`", (tuple_pattern, opt(preceded(token(Kind::Colon), formula))))?
                }
                _ => atomic_pattern.map(|pattern| (pattern, None)).parse(input)?,
            };
            let names = vec![Ident { name: Name::ANONYMOUS, span: pattern.span }];
            Ok((rest, Parameter { names, annotation, pattern: Some(pattern) }))
        }
    }
}
