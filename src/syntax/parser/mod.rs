//! The parser: nom over tokens, in time linear in the input.
//!
//! ```text
//! decl     ::= (type | cotype) tdef (and tdef)* | let bindings | import name | import "path"
//!            | infix (left | right)? digit operator = name                             each may end in ;;
//! tdef     ::= name ("(" (name | name+ : formula),+ ")")* = ("|"? Con[formula,*]|+ | "|"? rule|+ | formula)
//! rule     ::= Con ("(" name+ : formula ")")* : formula
//! bindings ::= partial? rec? bind (and bind)*
//! bind     ::= name param* (: formula)? = term
//! param    ::= name | _ | {} | name:atomic | "(" name+ : formula ")" | pattern | "(" pattern,+ : formula ")"
//!
//! term     ::= let bindings in term | let pattern = term in term | step ; term | step
//! step     ::= show formula (by chain)? | calc chain (≡ chain (by chain)?)+ | chain | step by chain
//! chain    ::= operand (operator operand)* (∗ stack)?
//! operand  ::= atom+ | restore k atom | pack[instance;+] atom | open
//! open     ::= fun param+ → term | λ param+ . term | save k → term | μ k . term | let … in term
//!            | match term,+ with "|"? ((pattern,+)|+ (when term)? → term)|* | if term then term else term
//! atom     ::= x | Con | Con[term,*] | numeral | true | false | {(label (= term)?);*} | "(" term,+ ")"
//!            | "…" | "(" operator ")" | "(" term : formula ")" | [term;*] | atom.label | atom[instance;+] | ✂ | ?name?
//!            | $a | δ(term, term) | unit(term)                                         in a process
//! instance ::= a := term | X := formula | P(a,+) := formula
//! stack    ::= k | atom.stack | [term]stack                                            in a program, only k
//! pattern  ::= x | _ | Con | Con[pattern,*] | numeral | true | false | {(label (= pattern)?);*}
//!            | "…" | "(" pattern,+ ")" | [pattern;*] | pattern :: pattern | pattern "|" pattern | pattern as x
//!
//! formula  ::= sum (↔ sum)? (arrow formula)?                                           arrow ::= → | ⇒ | ↝
//! sum      ::= product (∨ sum)?
//! product  ::= restr (∧ restr)*
//! restr    ::= unary (↾ equation)*
//! unary    ::= (∀ | ∃) name+ (: formula)? , formula | (μ | ν) X , formula | "(" name+ : formula ")" arrow formula
//!            | ¬ unary | equation | chain ∈ unary | atomic
//! equation ::= chain (≡ | ≢) chain
//! atomic   ::= name (^size)? ("(" argument,+ ")")? | ⊤ | ⊥ | "(" formula ")" | {(label : formula);*}
//!            | {x : formula "|" equation} | {r "|" (label : formula);*} | [(Con : formula)|*]
//! argument ::= term | formula | fun name+ → formula
//! ```

mod atom;
mod declaration;
mod formula;
mod habits;
mod input;
mod outline;
mod pattern;
mod rule;
mod term;
#[cfg(test)]
mod tests;

use super::ast::{Declaration, DeclarationKind, Formula, Span, Term};
use super::lexer::{Lexed, MOST_TOKENS, lex, lex_within};
use super::token::{Kind, Token};
use crate::trusted::calculus::{Name, memory};
use input::{Context, Failure, Input, Parsed, Problem};
pub(super) use outline::local_lets;
use std::cell::Cell;

/// Checking takes more than this for each token, so a declaration with too many for the memory need not be parsed.
const BYTES_PER_TOKEN: usize = 256;

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// Our spelling of what seems to be meant.
    pub hint: Option<String>,
    /// The bracket that is still open.
    pub opened: Option<Span>,
    /// The text that was given up: the whole declaration, or the whole input.
    pub skipped: Span,
    /// The name that was being declared.
    pub name: Option<Name>,
    /// Whether the input merely ended too soon.
    pub incomplete: bool,
    /// Whether the input is past a limit, and may well be grammatical.
    pub is_limit: bool,
}

/// Every declaration of a file. After an error, it goes on with the next one.
pub fn parse_file(text: &str) -> Vec<Result<Declaration, SyntaxError>> {
    parse_each(text, usize::MAX).collect()
}

/// The same, each parsed when it is asked for, so that only one tree need be held. `memory` bounds its size.
pub fn parse_each(text: &str, memory: usize) -> impl Iterator<Item = Result<Declaration, SyntaxError>> {
    declarations(text, memory, |_| false).filter_map(|(_, parsed)| parsed)
}

/// A declaration's place, and its tree unless it was passed over.
type Placed = (Span, Option<Result<Declaration, SyntaxError>>);

/// Every declaration with its place, but one whose text is known to be a declaration is passed over.
pub fn parse_unknown(text: &str, is_known: impl Fn(&str) -> bool) -> Vec<Placed> {
    declarations(text, usize::MAX, is_known).collect()
}

fn declarations(text: &str, memory: usize, is_known: impl Fn(&str) -> bool) -> impl Iterator<Item = Placed> {
    let Lexed { tokens, comments } = lex_within(text, MOST_TOKENS.min(memory / BYTES_PER_TOKEN));
    let context = context(text, outline::declarations(tokens), false);
    // The next token, and the next place that no declaration reaches over.
    let (mut at, mut barrier) = (0, 0);
    std::iter::from_fn(move || {
        let starts = |token: &Token| !matches!(token.kind, Kind::End | Kind::Terminator);
        let input = Input { context: &context, at: at + context.tokens[at..].iter().position(starts)? };
        if input.at >= barrier {
            barrier = input.skip_while(|_| true).at;
        }
        let end = Input { at: barrier, ..input };
        let parse = || short_enough(input, end, memory).and_then(|_| declaration_within(input, memory));
        let (rest, parsed) = match (!is_known(input.text(end.since(input)))).then(parse) {
            None => (end, None),
            Some(Ok((rest, kind))) => {
                (rest, Some(Ok(Declaration { kind, span: rest.since(input), doc: doc(input, &comments) })))
            }
            Some(Err(failure)) => {
                (end, Some(Err(SyntaxError { name: declaration::declared_name(input), ..error(input, failure) })))
            }
        };
        at = rest.at;
        Some((rest.since(input), parsed))
    })
}

/// Deep nesting takes native stack, which may run out.
fn declaration_within(input: Input, memory: usize) -> Parsed<DeclarationKind> {
    match memory::within(memory, || declaration::declaration(input)) {
        (Ok(parsed), _) => parsed,
        (Err(fault), false) => std::panic::resume_unwind(fault),
        (Err(_), true) => {
            input.context.depth.set(0);
            input.fail(Problem::Limit(needs_more_than(memory)))
        }
    }
}

/// What is said of a declaration that does not fit in so many bytes.
pub fn needs_more_than(memory: usize) -> String {
    format!("checking this needs over {} MiB; `--memory` allows more", memory >> 20)
}

fn short_enough<'a>(start: Input<'a>, end: Input, memory: usize) -> Parsed<'a, ()> {
    let too_long = match end.at - start.at {
        tokens if tokens > MOST_TOKENS => format!("this has more than {MOST_TOKENS} names and symbols"),
        tokens if tokens > memory / BYTES_PER_TOKEN => needs_more_than(memory),
        _ => return Ok((start, ())),
    };
    start.fail(Problem::Limit(too_long))
}

pub fn parse_term(text: &str) -> Result<Term, SyntaxError> {
    parse_whole(text, false, term::term)
}

pub fn parse_formula(text: &str) -> Result<Formula, SyntaxError> {
    parse_whole(text, false, formula::formula)
}

/// A term, or `t ∗ π` as a `Restore`.
pub fn parse_process(text: &str) -> Result<Term, SyntaxError> {
    parse_whole(text, true, term::term)
}

fn parse_whole<T>(text: &str, in_process: bool, parser: fn(Input) -> Parsed<T>) -> Result<T, SyntaxError> {
    let context = context(text, outline::single(lex(text).tokens), in_process);
    let input = Input { context: &context, at: 0 };
    let parsed = short_enough(input, input.skip_while(|_| true), usize::MAX).and_then(|_| parser(input));
    let whole = parsed.and_then(|(rest, parsed)| match rest.skip_while(|kind| kind == Kind::Terminator) {
        rest if rest.kind() == Kind::End => Ok((rest, parsed)),
        rest => rest.expected("nothing more"),
    });
    whole.map(|(_, parsed)| parsed).map_err(|failure| error(input, failure))
}

fn context(text: &str, tokens: Vec<Token>, in_process: bool) -> Context<'_> {
    let rereading = Cell::new(100_000 + 64 * tokens.len());
    Context { text, tokens, in_process, rereading, depth: Cell::new(0) }
}

/// The comments on the lines directly above a declaration.
fn doc(input: Input, comments: &[Span]) -> Option<String> {
    let text = input.context.text;
    let mut below = input.peek().span.start;
    let mut lines = Vec::new();
    for comment in comments[..comments.partition_point(|comment| comment.start < below)].iter().rev() {
        let gap = &text[comment.end..below];
        let before = || text[..comment.start].trim_end_matches([' ', '\t']);
        if !gap.trim().is_empty() || gap.matches('\n').count() > 1 || before().ends_with(|c| c != '\n') {
            break;
        }
        let marks = ['*', '∗'];
        let body = match input.text(*comment).strip_prefix('(') {
            Some(body) => body.trim_start_matches(marks).trim_end_matches(')').trim_end_matches(marks),
            None => input.text(*comment).trim_start_matches('/'),
        };
        lines.extend(body.trim().lines().rev().map(str::trim));
        below = comment.start;
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn error(start: Input, failure: nom::Err<Failure>) -> SyntaxError {
    let Failure { at, problem } = match failure {
        nom::Err::Error(failure) | nom::Err::Failure(failure) => failure,
        nom::Err::Incomplete(_) => Failure { at: start.at, problem: Problem::Expected("more") },
    };
    let (place, tokens) = (Input { at, ..start }, &start.context.tokens);
    let found = place.peek();
    let is_last = at + 1 == tokens.len();
    let mut error = SyntaxError {
        span: found.span,
        message: String::new(),
        hint: None,
        opened: None,
        skipped: start.skip_while(|_| true).since(start),
        name: None,
        incomplete: is_last,
        is_limit: matches!(problem, Problem::Limit(_)),
    };
    if let Problem::Unclosed(_, open) = problem {
        error.opened = Some(tokens[open].span).filter(|_| tokens[open].extent == 1);
    }
    error.message = match (found.kind, problem) {
        (Kind::UnclosedComment, _) => {
            let opener = place.text(found.span).chars().take(2).map(char::len_utf8).sum::<usize>();
            (error.span.end, error.incomplete) = (found.span.start + opener, true);
            "this comment is never closed with `*)`".into()
        }
        (Kind::UnclosedQuote, _) => "this `\"` is never closed".into(),
        (_, Problem::Said(message)) => message.into(),
        (_, Problem::Limit(message)) => message,
        (kind, Problem::Expected(what) | Problem::Unclosed(what, _)) => {
            error.hint = habits::hint(start, place, what);
            let text = place.text(found.span);
            match kind {
                Kind::End if is_last => format!("expected {what}, but the input ends here"),
                Kind::End => format!("expected {what}, but the declaration ends here"),
                Kind::Stray => {
                    let c = text.chars().next().unwrap_or_default();
                    let shown = if c == '\'' { c.to_string() } else { c.escape_debug().to_string() };
                    format!("the character `{shown}` (U+{:04X}) has no meaning here", c as u32)
                }
                _ if Kind::of_word(text).is_some() => format!("expected {what}, but found the keyword `{text}`"),
                _ => format!("expected {what}, but found `{text}`"),
            }
        }
    };
    error
}
