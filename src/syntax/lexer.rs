//! From text to tokens. It never fails: what it cannot read becomes a token that the parser refuses.

use super::ast::Span;
use super::encoding::Canonical;
use super::token::{Kind, Token};
use crate::trusted::calculus::Name;

/// No declaration has more tokens than this.
pub const MOST_TOKENS: usize = 4_000_000;

pub struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

pub fn lex(text: &str) -> Lexed {
    lex_within(text, MOST_TOKENS)
}

/// Of a declaration with more tokens than `most`, the rest becomes one stray token, so that it takes no memory.
pub fn lex_within(original: &str, most: usize) -> Lexed {
    let canonical = Canonical::new(original);
    let text = &*canonical.text;
    let span = |start, end| Span { start: canonical.original_offset(start), end: canonical.original_offset(end) };
    let mut lexed = Lexed { tokens: Vec::with_capacity((text.len() / 2).min(1 << 20)), comments: Vec::new() };
    let (mut unclosed, mut declared, mut last_keyword) = (Vec::new(), Vec::new(), 0);
    let (mut at, mut spaced, mut indent, mut indenting) = (0, true, Some(0), true);
    while let Some(first) = text[at..].chars().next() {
        if first.is_ascii_whitespace() {
            if matches!(first, '\n' | '\r' | '\x0C') {
                (indent, indenting) = (Some(0), true);
            } else if indenting {
                indent = indent.map(|columns| columns + 1);
            }
            (at, spaced) = (at + 1, true);
            continue;
        }
        indenting = false;
        let rest = &text[at..];
        let (kind, length) = if rest.starts_with("//") || opens_comment(rest) {
            if let Some(length) = comment(text, at, &mut unclosed) {
                lexed.comments.push(span(at, at + length));
                (at, spaced) = (at + length, true);
                continue;
            }
            (Kind::UnclosedComment, before_next_declaration(rest))
        } else if first == '"' {
            // A typeset quote closes only what a typeset one has opened.
            let is_plain = |offset| original[canonical.original_offset(at + offset)..].starts_with('"');
            string(rest, |offset| is_plain(offset) || !is_plain(0))
        } else {
            token(rest, first)
        };
        // A text that declares `↔` as an operator has no other use for it.
        if kind == Kind::Iff && lexed.tokens.iter().rev().take(3).any(|token| token.kind == Kind::Infix) {
            declared.push(&rest[..length]);
        }
        let kind = if kind == Kind::Iff && declared.contains(&&rest[..length]) { Kind::Operator } else { kind };
        if kind.starts_declaration() || matches!(kind, Kind::Terminator | Kind::In) {
            last_keyword = lexed.tokens.len();
        }
        let (token, indent) = (span(at, at + length), indent.take());
        match &mut lexed.tokens[last_keyword..] {
            [kept @ .., last] if kept.len() > most => (last.kind, last.span.end) = (Kind::Stray, token.end),
            _ => lexed.tokens.push(Token { spaced, indent, ..Token::new(kind, name(kind, &rest[..length]), token) }),
        }
        (at, spaced) = (at + length, false);
    }
    lexed
}

fn name(kind: Kind, text: &str) -> Name {
    match kind {
        Kind::Lower | Kind::Upper | Kind::Numeral | Kind::Operator | Kind::Iff => Name::new(text),
        Kind::Hole | Kind::TermVar if text.len() > 1 => Name::new(&text[1..]),
        _ => Name::ANONYMOUS,
    }
}

fn token(text: &str, first: char) -> (Kind, usize) {
    if let Some(kind) = Kind::of_char(first) {
        return (kind, first.len_utf8());
    }
    let rest = &text[first.len_utf8()..];
    match first {
        '8' if rest.strip_prefix('<').is_some_and(|after| !continues_comparison(after)) => (Kind::Scissors, 2),
        '0'..='9' => (Kind::Numeral, run(text, is_name_char)),
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(text, is_name_char);
            let name = if first.is_uppercase() { Kind::Upper } else { Kind::Lower };
            (Kind::of_word(&text[..length]).unwrap_or(name), length)
        }
        '?' => (Kind::Hole, 1 + run(rest, is_name_char)),
        '$' if rest.starts_with(char::is_alphabetic) => (Kind::TermVar, 1 + run(rest, is_name_char)),
        ';' if rest.starts_with(';') => (Kind::Terminator, 2),
        ';' => (Kind::Semicolon, 1),
        ':' if rest.starts_with(':') => (Kind::Operator, 2),
        ':' if rest.starts_with('=') => (Kind::Assign, 2),
        ':' => (Kind::Colon, 1),
        '~' if !rest.starts_with(|c| is_symbol(c) && c != '~') => (Kind::Not, 1),
        _ if is_symbol(first) => symbols(text),
        _ => (Kind::Stray, first.len_utf8()),
    }
}

/// The string that starts the text. `closes` says whether the quote at an offset can end it.
fn string(text: &str, closes: impl Fn(usize) -> bool) -> (Kind, usize) {
    let mut chars = text.char_indices().skip(1).take_while(|(_, c)| !matches!(c, '\n' | '\r'));
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => _ = chars.next(),
            '"' if closes(at) => return (Kind::Quoted, at + 1),
            _ => {}
        }
    }
    (Kind::UnclosedQuote, 1)
}

/// Whether `8<` followed by this compares the numeral, as in `8<n` and `8<=n`.
fn continues_comparison(after: &str) -> bool {
    after.starts_with(|c| is_name_char(c) || matches!(c, '(' | '=' | '>' | '<'))
        && !after.starts_with("==")
        && !after.starts_with("8<")
        && !opens_comment(after)
}

fn symbols(text: &str) -> (Kind, usize) {
    let ends = |(at, c): &(usize, char)| !is_symbol(*c) || text[*at..].starts_with("//");
    let symbols = &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)];
    // In `A->~B` and `Z->?` the arrow ends early, but `=?` is an operator.
    let head = symbols.trim_end_matches(['~', '?']);
    match (Kind::of_symbols(symbols), Kind::of_symbols(head)) {
        (Some(kind), _) => (kind, symbols.len()),
        (None, Some(kind)) if head.len() > 1 => (kind, head.len()),
        _ => (Kind::Operator, symbols.len()),
    }
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || (!c.is_ascii() && super::encoding::is_invisible(c))
}

pub fn is_operator(name: &str) -> bool {
    name.starts_with(|c| c == ':' || is_symbol(c))
}

fn is_symbol(c: char) -> bool {
    match c {
        '+' | '-' | '*' | '/' | '%' | '<' | '>' | '=' | '&' | '|' | '^' | '@' | '!' | '~' | '?' | '\\' | '$' => true,
        '±' | '·' | '×' | '÷' | '•' | '\u{2190}'..='\u{22FF}' | '\u{25A0}'..='\u{25FF}' => {
            Kind::of_char(c).is_none()
        }
        '\u{27C0}'..='\u{27E5}' | '\u{27F0}'..='\u{27FF}' | '\u{2900}'..='\u{2AFF}' => true,
        _ => false,
    }
}

/// A typeset comment has `∗` for `*`.
fn opens_comment(text: &str) -> bool {
    text.strip_prefix('(').is_some_and(|rest| rest.starts_with(['*', '∗']))
}

/// The length of the comment at `start`, if it is closed. A search that fails leaves in `unclosed` every comment that
/// is still open at the end, so that the text is searched to its end only once.
fn comment(text: &str, start: usize, unclosed: &mut Vec<usize>) -> Option<usize> {
    if text[start..].starts_with("//") {
        return Some(run(&text[start..], |c| c != '\n' && c != '\r'));
    }
    if unclosed.binary_search(&start).is_ok() {
        return None;
    }
    let mut open = Vec::new();
    let mut chars = text[start..].char_indices();
    while let Some((at, c)) = chars.next() {
        if c == '(' && opens_comment(&text[start + at..]) {
            open.push(start + at);
            chars.next();
        } else if matches!(c, '*' | '∗') && chars.as_str().starts_with(')') {
            open.pop();
            if open.is_empty() {
                return Some(chars.offset() + 1);
            }
        }
    }
    *unclosed = open;
    None
}

fn before_next_declaration(text: &str) -> usize {
    let declares = |line: &str| Kind::of_word(&line[..run(line, is_name_char)]).is_some_and(Kind::starts_declaration);
    text.match_indices('\n').map(|(at, _)| at).find(|at| declares(&text[at + 1..])).unwrap_or(text.len())
}
