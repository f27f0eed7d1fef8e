//! Tokens as an input for nom, and the parsers of single tokens.
//!
//! Only [`token`] fails softly. Every other parser commits, since the next tokens always decide the rule.

use crate::syntax::ast::{Ident, Span, Spanned};
use crate::syntax::token::{Kind, Token};
use crate::trusted::calculus::deep;
use nom::Parser;
use nom::error::{ErrorKind, ParseError};
use std::borrow::Cow;
use std::cell::Cell;
use std::iter::Enumerate;
use std::slice::Iter;

/// How deep terms, patterns and formulas may nest. Lists, and chains of operators, `;` and `let`, do not nest.
pub const NESTING_LIMIT: u32 = 20_000;

pub struct Context<'a> {
    pub text: &'a str,
    /// The last is `End`.
    pub tokens: Vec<Token>,
    pub in_process: bool,
    /// How many more tokens may be read a second time, as the other reading of an argument.
    pub rereading: Cell<usize>,
    pub depth: Cell<u32>,
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub context: &'a Context<'a>,
    pub at: usize,
}

pub struct Failure {
    /// The token at fault.
    pub at: usize,
    pub problem: Problem,
}

pub enum Problem {
    Expected(&'static str),
    /// What was expected, and the token of the bracket that is open.
    Unclosed(&'static str, usize),
    Said(Cow<'static, str>),
    Limit(String),
}

pub type Parsed<'a, T> = nom::IResult<Input<'a>, T, Failure>;

impl<'a> Input<'a> {
    pub fn peek(self) -> &'a Token {
        &self.context.tokens[self.at]
    }

    pub fn kind(self) -> Kind {
        self.peek().kind
    }

    pub fn previous(self) -> &'a Token {
        &self.context.tokens[self.at.saturating_sub(1)]
    }

    /// After one token. It never passes `End`.
    pub fn next(self) -> Self {
        Input { at: self.at + usize::from(self.kind() != Kind::End), ..self }
    }

    /// After one token, or after a pair of brackets and all that is in them.
    pub fn over(self) -> Self {
        Input { at: self.at + self.peek().extent as usize - 1, ..self }.next()
    }

    pub fn skip_while(mut self, skipped: impl Fn(Kind) -> bool) -> Self {
        while self.kind() != Kind::End && skipped(self.kind()) {
            self = self.over();
        }
        self
    }

    pub fn text(self, span: Span) -> &'a str {
        &self.context.text[span.start..span.end]
    }

    /// From the next token of `start` to the last one read.
    pub fn since(self, start: Input) -> Span {
        start.peek().span.to(self.previous().span)
    }

    /// Succeeds with a node that began at `start`.
    pub fn node<K: Default>(self, start: Input, kind: K) -> Parsed<'a, Spanned<K>> {
        Ok((self, Spanned::new(kind, self.since(start))))
    }

    pub fn fail<T>(self, problem: Problem) -> Parsed<'a, T> {
        Err(nom::Err::Failure(Failure { at: self.at, problem }))
    }

    pub fn expected<T>(self, what: &'static str) -> Parsed<'a, T> {
        self.fail(Problem::Expected(what))
    }

    pub fn refuse<T>(self, message: impl Into<Cow<'static, str>>) -> Parsed<'a, T> {
        self.fail(Problem::Said(message.into()))
    }

    /// Runs a parser one level deeper. Every cycle in the grammar passes through here.
    pub fn nested<T>(self, parser: impl FnOnce(Self) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let depth = self.context.depth.get();
        if depth >= NESTING_LIMIT {
            return self.fail(Problem::Limit(format!("this is nested more than {NESTING_LIMIT} levels deep")));
        }
        self.context.depth.set(depth + 1);
        let parsed = deep(|| parser(self));
        self.context.depth.set(depth);
        parsed
    }
}

pub fn token<'a>(kind: Kind) -> impl Fn(Input<'a>) -> Parsed<'a, Ident> {
    move |input| match input.kind() == kind {
        true => Ok((input.next(), input.peek().ident())),
        false => Err(nom::Err::Error(Failure::from_error_kind(input, ErrorKind::Tag))),
    }
}

pub fn expect<'a>(kind: Kind, what: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Ident> {
    move |input| token(kind)(input).or_else(|_| input.expected(what))
}

/// A name, capitalised or not.
pub fn name<'a>(what: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Ident> {
    move |input| if input.kind().is_name() { Ok((input.next(), input.peek().ident())) } else { input.expected(what) }
}

pub fn label(input: Input) -> Parsed<Ident> {
    token(Kind::Numeral).or(name("the label of a field")).parse(input)
}

/// A numeral of any length, if the type holds it.
pub fn numeral<N: std::str::FromStr>(input: Input) -> Parsed<N> {
    let text = input.peek().name.as_str();
    if !text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') {
        return input.refuse(format!("`{text}` is no numeral, and a name cannot start with a digit"));
    }
    match text.replace('_', "").parse() {
        Ok(value) => Ok((input.next(), value)),
        Err(_) => input.fail(Problem::Limit("this numeral is too large to stand here".to_owned())),
    }
}

/// The bracket that is next, its contents, and its partner. `what` says what may come after the contents.
pub fn bracketed<'a, T>(
    input: Input<'a>,
    what: &'static str,
    mut contents: impl Parser<Input<'a>, Output = T, Error = Failure>,
) -> Parsed<'a, T> {
    let (rest, contents) = contents.parse(input.next())?;
    match Some(rest.kind()) == input.kind().closer() {
        true => Ok((rest.next(), contents)),
        false => rest.fail(Problem::Unclosed(what, input.at)),
    }
}

/// Any number of items in the bracket that is next. The last may have a separator after it too.
pub fn items<'a, T>(
    open: Input<'a>,
    separator: Kind,
    mut item: impl Parser<Input<'a>, Output = T, Error = Failure>,
) -> Parsed<'a, Vec<T>> {
    let what = match (separator, open.kind()) {
        (Kind::Comma, Kind::OpenParen) => "`,` or `)`",
        (Kind::Comma, _) => "`,` or `]`",
        (Kind::Bar, _) => "`|` or `]`",
        (_, Kind::OpenBrace) => "`;` or `}`",
        _ => "`;` or `]`",
    };
    bracketed(open, what, |mut input: Input<'a>| {
        let mut items = Vec::new();
        while Some(input.kind()) != open.kind().closer() && input.kind() != Kind::End {
            let (rest, item) = item.parse(input)?;
            items.push(item);
            if rest.kind() != separator {
                return Ok((rest, items));
            }
            input = rest.next();
        }
        Ok((input, items))
    })
}

impl<'a> ParseError<Input<'a>> for Failure {
    fn from_error_kind(input: Input<'a>, _: ErrorKind) -> Self {
        Failure { at: input.at, problem: Problem::Expected("something else") }
    }

    fn append(_: Input<'a>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

/// Nom's repetitions need only the length. An input always runs to the last token, so it has no proper prefix.
impl<'a> nom::Input for Input<'a> {
    type Item = &'a Token;
    type Iter = Iter<'a, Token>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.context.tokens.len() - self.at
    }

    fn take(&self, _: usize) -> Self {
        *self
    }

    fn take_from(&self, index: usize) -> Self {
        Input { at: self.at + index, ..*self }
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), *self)
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.context.tokens[self.at..].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, nom::Needed> {
        if count < self.input_len() { Ok(count) } else { Err(nom::Needed::Unknown) }
    }
}
