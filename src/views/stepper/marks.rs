//! Which parts of a state the last transition made, and which the next one rewrites.

use super::history::{Cause, State};
use super::motion::{tails, top};
use crate::trusted::calculus::{Name, Process, Sort, Stack, StackKind, Term, TermKind, Var};
use crate::trusted::machine::Rule;
use serde::Serialize;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Marks {
    pub changed: bool,
    pub next: bool,
}

/// A piece of a printed state. It may hold line breaks.
#[derive(Clone, Serialize)]
pub struct Span {
    pub text: String,
    pub marks: Marks,
}

pub fn term_is_new(state: &State) -> bool {
    match &state.cause {
        Cause::Start => false,
        Cause::Rule(..) => true,
        Cause::Substitution(.., before) => before.term != state.process.term,
    }
}

/// The position is counted from the top, and the stack variable has one too.
pub fn frame_is_new(state: &State, position: usize) -> bool {
    match &state.cause {
        Cause::Rule(Rule::Push | Rule::Swap, _) => position == 0,
        Cause::Rule(Rule::Restore, _) => true,
        Cause::Start | Cause::Rule(..) => false,
        Cause::Substitution(.., before) => {
            let [old, new] = [before, &state.process].map(|process| tails(&process.stack).nth(position));
            old != new && (old.and_then(top).is_none() || old.and_then(top) != new.and_then(top))
        }
    }
}

pub fn frame_is_taken(rule: Rule, position: usize) -> bool {
    rule == Rule::Restore || (position == 0 && matches!(rule, Rule::Swap | Rule::Beta))
}

/// Stands for a place in a term. It is no letter, so it is in no name.
pub const PLACE: char = '\u{e000}';

/// The term of `beta` or `save` with [`PLACE`] wherever it has substituted. `shown` is that term as it is printed.
pub fn skeleton(cause: &Cause, shown: &Term) -> Option<Term> {
    let Cause::Rule(Rule::Beta | Rule::Save, Process { term, .. }) = cause else { return None };
    let (TermKind::Lam(_, body) | TermKind::Save(_, body)) = term.kind() else { return None };
    let place = Var::fresh(Name::new(&PLACE.to_string()), Sort::Value);
    (body.info().size <= 2000).then(|| blank(body, shown, 0, place))
}

fn blank(before: &Term, after: &Term, depth: u32, place: Var) -> Term {
    before.info().descend(|| match (before.kind(), after.kind()) {
        _ if before.info().loose <= depth => after.clone(),
        (TermKind::Restore(before, stack), TermKind::Restore(after, shown)) => {
            let is_new = matches!(stack.kind(), StackKind::Var(_)) && stack.info().loose > depth;
            let stack = if is_new { Stack::var(place) } else { shown.clone() };
            Term::restore(blank(before, after, depth, place), stack)
        }
        (TermKind::Var(_), _) => Term::var(place),
        // Numerals and lists are printed as a whole.
        (TermKind::Con(name, _), _) if [Name::SUCC, Name::ZERO, Name::CONS].contains(name) => Term::var(place),
        (_, kind) => {
            let mut before = before.children().into_iter();
            Term::new(kind.map_children(|after, binders| match before.next() {
                Some(before) => blank(before, after, depth + binders, place),
                None => after.clone(),
            }))
        }
    })
}

/// For each character of `text`, whether it stands where `skeleton` has a [`PLACE`]. Blanks are not compared. This
/// fails if the printer has chosen other names or other sugar for the two.
pub fn align(text: &str, skeleton: &str) -> Option<Vec<bool>> {
    let text: Vec<char> = text.chars().collect();
    let mut placed = vec![false; text.len()];
    let (mut at, pieces) = (0, skeleton.split(PLACE).collect::<Vec<_>>());
    for (index, piece) in pieces.iter().enumerate() {
        let fits = |from| after(&text, from, piece).filter(|end| index + 1 < pieces.len() || *end == text.len());
        if index == 0 {
            at = fits(0)?;
            continue;
        }
        let mut depth = 0;
        let (end, next) = (at..text.len()).find_map(|last| {
            depth += i32::from("([{".contains(text[last])) - i32::from(")]}".contains(text[last]));
            let splits_a_name = text[last..].iter().take(2).filter(|c| c.is_alphanumeric()).count() == 2;
            fits(last + 1).filter(|_| depth == 0 && !splits_a_name).map(|next| (last + 1, next))
        })?;
        placed[at..end].fill(true);
        at = next;
    }
    Some(placed)
}

/// Where the text goes on, if it has this piece from there.
fn after(text: &[char], from: usize, piece: &str) -> Option<usize> {
    let skip_blanks = |at: usize| at + text[at..].iter().take_while(|c| c.is_whitespace()).count();
    let end = piece.chars().filter(|c| !c.is_whitespace()).try_fold(from, |at, wanted| {
        let at = skip_blanks(at);
        (text.get(at) == Some(&wanted)).then_some(at + 1)
    })?;
    Some(skip_blanks(end))
}

/// Cuts a text wherever its marks change.
pub fn spans(text: &str, marks: impl Fn(usize) -> Marks) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (index, character) in text.chars().enumerate() {
        match spans.last_mut() {
            Some(span) if span.marks == marks(index) => span.text.push(character),
            _ => spans.push(Span { text: character.to_string(), marks: marks(index) }),
        }
    }
    spans
}
