//! Putting text into a source while leaving the rest of it as it was.

use crate::syntax::ast::{self, DeclarationKind, Span, TermKind};
use crate::syntax::{self, Style, words};
use crate::trusted::calculus::Name;

/// A proof's text does not depend on the window in which it was found.
pub const WIDTH: usize = 100;

/// The text of a declaration with a proof in the place of a hole. One that does not fit there starts a new line.
pub fn with_proof(text: &str, hole: Span, proof: &ast::Term, style: Style) -> String {
    let (before, after) = (&text[..hole.start], &text[hole.end..]);
    let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
    let margin = &line[..line.len() - line.trim_start().len()];
    // The body of a definition goes under its `let`, even if the statement has taken further lines.
    let is_body = before.trim_end().ends_with('=') && (after.is_empty() || after.trim_start().starts_with("and "));
    let margin = if margin == line { margin.to_owned() } else { format!("{}  ", if is_body { "" } else { margin }) };
    let mut laid_out = Style { width: style.width.saturating_sub(margin.len()).max(40), ..style }.program_term(proof);
    if needs_parentheses(before.trim_end(), after.trim_start(), proof, &laid_out) {
        laid_out = format!("({})", laid_out.replace('\n', "\n "));
    }
    let fits = !laid_out.contains('\n') && line.chars().count() + laid_out.chars().count() <= style.width;
    let gap = match () {
        () if !fits && margin != line && !matches!(*proof.kind, TermKind::Scissors) => "\n",
        () if before.ends_with(char::is_alphanumeric) => " ",
        () => "",
    };
    let before = if gap == "\n" { before.trim_end() } else { before };
    [before, &format!("{gap}{laid_out}").replace('\n', &format!("\n{margin}")), after].concat()
}

fn needs_parentheses(before: &str, after: &str, proof: &ast::Term, text: &str) -> bool {
    let is_atom = matches!(*proof.kind, TermKind::Scissors | TermKind::Var(_) | TermKind::Tuple(_) | TermKind::Con(..));
    let opens = ["=", "→", "->", ";", "(", " in", " else"].iter().any(|token| before.ends_with(token));
    let closes = after.is_empty()
        || after.starts_with("and ")
        || after.starts_with(')')
        || (after.starts_with('|') && !text.contains("match "));
    !(is_atom || (opens && closes))
}

/// Where lemmas go in the gap before a declaration: above the comments that belong to it, and on a line of their own
/// if there is one. The gap holds only space, comments and `;;`.
pub fn place_for_lemmas(gap: &str, starts_the_file: bool) -> usize {
    let (mut offset, mut place) = (0, starts_the_file.then_some(0));
    while let length @ 1.. = words::rest_of_line(&gap[offset..]) {
        if place.is_none() || gap[offset..offset + length].trim().is_empty() {
            place = Some(offset + length);
        }
        offset += length;
    }
    place.unwrap_or(gap.len())
}

/// The members of a definition.
pub fn bindings(text: &str) -> Vec<ast::Binding> {
    match syntax::parse_file(text).pop().and_then(Result::ok).map(|declaration| declaration.kind) {
        Some(DeclarationKind::Let(group)) => group.bindings,
        _ => Vec::new(),
    }
}

pub fn parameters(binding: &ast::Binding) -> Vec<Name> {
    binding.parameters.iter().flat_map(|it| &it.names).map(|it| it.name).collect()
}

/// The member in which this place lies.
pub fn binding_at(text: &str, place: usize) -> Option<ast::Binding> {
    bindings(text).into_iter().rfind(|it| it.name.span.start < place)
}

/// The text of a definition with a measure for the member at this place, unless that has one.
pub fn with_measure(text: &str, place: usize, measure: &str) -> Option<String> {
    let binding = binding_at(text, place).filter(|it| it.measure.is_empty())?;
    let after = binding.result.as_ref().map_or(binding.body.span.start, |it| it.span.start);
    // What follows the parameters may stand in parentheses of its own.
    let sign = text[..after].rfind(if binding.result.is_some() { ':' } else { '=' })?;
    let (before, rest) = text.split_at(text[..sign].trim_end().len());
    Some(format!("{before} {{measure {measure}}}{rest}"))
}

/// The arguments of the call that this part of the text is.
pub fn arguments_at(text: &str, place: Span) -> Option<Vec<Span>> {
    let term = syntax::parse_term(&text[place.start..place.end]).ok()?;
    let TermKind::App(_, arguments) = &*term.kind else { return None };
    let placed = |it: &ast::Term| Span { start: place.start + it.span.start, end: place.start + it.span.end };
    Some(arguments.iter().map(placed).collect())
}

/// The text with `by reason` after a call.
pub fn with_reason(text: &str, call: Span, reason: &str) -> String {
    let (before, written, after) = (&text[..call.start], &text[call.start..call.end], &text[call.end..]);
    match written.strip_suffix(')').filter(|_| written.starts_with('(')) {
        Some(open) => format!("{before}{open} by {reason}){after}"),
        None if before.ends_with('(') && after.starts_with(')') => format!("{before}{written} by {reason}{after}"),
        None => format!("{before}({written} by {reason}){after}"),
    }
}
