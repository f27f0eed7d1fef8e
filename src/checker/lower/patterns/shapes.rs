//! Patterns with their sugar taken off, one layer at a time.

use crate::checker::lower::{distinct, scope_error};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, Ident, PatternKind as P, Span};
use crate::trusted::calculus::*;

const LARGEST_NUMERAL: u64 = 10_000;
/// A numeral above this is not taken apart again once a test has found it.
const SMALL_NUMERAL: u64 = 32;

/// A pattern, or the part of a sugared one that is left to match.
#[derive(Clone, Copy)]
pub enum Pat<'a> {
    Written(&'a ast::Pattern),
    Numeral(u64, Span),
    List(&'a [ast::Pattern], Span),
    /// The arguments of a constructor, or the components of a tuple.
    Arguments(&'a [ast::Pattern], Span),
    /// The premises of a rule, after a wildcard for each of so many variables.
    Premises(usize, &'a [ast::Pattern], Span),
    /// The payload of `Cons`, for a list pattern that is not empty.
    Cell(&'a [ast::Pattern], Span),
    Any,
}

pub enum View<'a> {
    Any(Option<Name>),
    Con(Name, Pat<'a>, Span),
    Record(Vec<(Name, Pat<'a>)>, Span),
    /// A string that is not empty.
    Text(&'a str, Span),
    Or(&'a [ast::Pattern]),
    As(Pat<'a>, Name),
}

impl<'a> Pat<'a> {
    pub fn view(self) -> View<'a> {
        match self {
            Pat::Any | Pat::Arguments([], _) | Pat::Cell([], _) => View::Any(None),
            Pat::Numeral(0, span) => View::Con(Name::ZERO, Pat::Arguments(&[], span), span),
            Pat::Numeral(n, span) => View::Con(Name::SUCC, Pat::Numeral(n - 1, span), span),
            Pat::List([], span) => View::Con(Name::NIL, Pat::Arguments(&[], span), span),
            Pat::List(items, span) => View::Con(Name::CONS, Pat::Cell(items, span), span),
            Pat::Cell([head, rest @ ..], span) => {
                View::Record(vec![(Name::FIRST, Pat::Written(head)), (Name::SECOND, Pat::List(rest, span))], span)
            }
            Pat::Premises(_, [], _) => View::Any(None),
            Pat::Premises(variables, premises, span) => {
                let parts = std::iter::repeat_n(Pat::Any, variables).chain(premises.iter().map(Pat::Written));
                View::Record(positions(parts), span)
            }
            Pat::Arguments([only], _) => Pat::Written(only).view(),
            Pat::Arguments(items, span) => View::Record(positions(items.iter().map(Pat::Written)), span),
            Pat::Written(pattern) => match &*pattern.kind {
                P::Wildcard => View::Any(None),
                P::Var(name) => View::Any(Some(*name)),
                P::Con(name, arguments) => View::Con(*name, Pat::Arguments(arguments, pattern.span), pattern.span),
                P::Numeral(n) => Pat::Numeral(*n, pattern.span).view(),
                P::Text(text) if text.is_empty() => Pat::List(&[], pattern.span).view(),
                P::Text(text) => View::Text(text, pattern.span),
                P::List(items) => Pat::List(items, pattern.span).view(),
                P::Tuple(items) => Pat::Arguments(items, pattern.span).view(),
                P::Record(fields) if fields.is_empty() => View::Any(None),
                P::Record(fields) => View::Record(
                    fields.iter().map(|(label, it)| (label.name, Pat::Written(it))).collect(),
                    pattern.span,
                ),
                P::Or(alternatives) => View::Or(alternatives),
                P::As(inner, name) => View::As(Pat::Written(inner), name.name),
            },
        }
    }

    /// The name that it gives to the whole of what it matches.
    pub fn name(self) -> Option<Name> {
        deep(|| match self.view() {
            View::Any(name) => name,
            View::As(_, name) => Some(name),
            View::Or(alternatives) => alternatives.iter().find_map(|it| Pat::Written(it).name()),
            _ => None,
        })
    }

    pub fn is_any(self) -> bool {
        matches!(self.view(), View::Any(_))
    }

    pub fn is_record(self) -> bool {
        deep(|| match self.view() {
            View::Record(..) => true,
            View::As(inner, _) => inner.is_record(),
            View::Or(alternatives) => alternatives.iter().any(|it| Pat::Written(it).is_record()),
            _ => false,
        })
    }

    /// Whether it binds nothing, and would be costly to take apart.
    pub fn is_only_a_test(self) -> bool {
        match self.view() {
            View::Or(alternatives) => alternatives[0].variables().is_empty(),
            view => matches!(view, View::Con(_, Pat::Numeral(SMALL_NUMERAL.., _), _)),
        }
    }

    /// Whether one look at the value tells if it fits, so that the value needs no name.
    pub fn looks_once(self) -> bool {
        deep(|| match self.view() {
            View::Any(Some(_)) | View::As(..) | View::Text(..) => false,
            View::Or(alternatives) => alternatives.iter().map(Pat::Written).all(|it| !it.is_any() && it.looks_once()),
            _ => true,
        })
    }

    /// Whether it tests a constructor, and nothing under it.
    pub fn is_flat(self) -> bool {
        let View::Con(_, payload, _) = self.view() else { return false };
        match payload.view() {
            View::Record(fields, _) => fields.iter().all(|(_, field)| field.is_any()),
            view => matches!(view, View::Any(_)),
        }
    }

    /// The components, if it is written as a tuple.
    pub fn components(self) -> Option<&'a [ast::Pattern]> {
        match self {
            Pat::Arguments([only], _) | Pat::Written(only) => {
                if let P::Tuple(items) = &*only.kind {
                    Some(items)
                } else {
                    None
                }
            }
            Pat::Arguments(items @ [_, ..], _) => Some(items),
            _ => None,
        }
    }
}

fn positions<'a>(parts: impl Iterator<Item = Pat<'a>>) -> Vec<(Name, Pat<'a>)> {
    parts.enumerate().map(|(at, part)| (Name::position(at), part)).collect()
}

pub fn span_of(patterns: &[ast::Pattern]) -> Span {
    patterns.first().zip(patterns.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

/// A flat tuple as a narrower one: `(a, b, p)` as `(a, (b, p))`.
pub fn regrouped(items: &[ast::Pattern], width: usize) -> Vec<(Name, Pat<'_>)> {
    let (front, rest) = items.split_at(width - 1);
    positions(front.iter().map(Pat::Written).chain([Pat::Arguments(rest, span_of(rest))]))
}

/// One pattern for each scrutinee, for each alternative. `a, b` and `(a, b)` stand for each other, and a lone `_`
/// for any number.
pub fn columns(patterns: &[ast::Pattern], count: usize) -> Result<Vec<Vec<Pat<'_>>>> {
    let span = span_of(patterns);
    match patterns.first().filter(|_| patterns.len() == 1).map(|only| &*only.kind) {
        _ if patterns.len() == count => Ok(vec![patterns.iter().map(Pat::Written).collect()]),
        _ if count == 1 => Ok(vec![vec![Pat::Arguments(patterns, span)]]),
        Some(P::Wildcard) => Ok(vec![vec![Pat::Any; count]]),
        Some(P::Tuple(items)) if items.len() == count => columns(items, count),
        Some(P::Or(alternatives)) => {
            let rows = alternatives.chunks(1).map(|alternative| deep(|| columns(alternative, count)));
            let note = message!["`|` separates whole rows; a choice within one column needs parentheses"];
            Ok(rows.collect::<Result<Vec<_>>>().map_err(|error| Error { notes: vec![note], ..error })?.concat())
        }
        only => {
            let text = format!("the `match` examines {count} terms, so each branch needs {count} patterns");
            let note = message!["to name them together, examine a tuple: `match (a, b) with`"];
            let notes = matches!(only, Some(P::As(..) | P::Var(_))).then_some(note).into_iter().collect();
            Err(Error { notes, ..Error::new(ErrorKind::Type, span, message![text]) })
        }
    }
}

/// The variables that the patterns bind together, if they are well formed.
pub fn variables<'a>(patterns: impl IntoIterator<Item = &'a ast::Pattern>) -> Result<Vec<Ident>> {
    let mut found = Vec::new();
    patterns.into_iter().try_for_each(|pattern| collect(pattern, &mut found))?;
    distinct(&found, "variable")?;
    Ok(found)
}

fn collect(pattern: &ast::Pattern, found: &mut Vec<Ident>) -> Result<()> {
    deep(|| match &*pattern.kind {
        P::Numeral(n) if *n > LARGEST_NUMERAL => {
            let text = format!(
                "a numeral in a pattern is at most {LARGEST_NUMERAL}, since each unit is a test; compare with a function"
            );
            Err(Error::new(ErrorKind::Limit, pattern.span, message![text]))
        }
        P::Wildcard | P::Numeral(_) | P::Text(_) => Ok(()),
        P::Var(name) => {
            found.push(Ident { name: *name, span: pattern.span });
            Ok(())
        }
        P::As(inner, name) => collect(inner, found).map(|()| found.push(*name)),
        P::Con(_, items) | P::Tuple(items) | P::List(items) => items.iter().try_for_each(|item| collect(item, found)),
        P::Record(fields) => {
            distinct(fields.iter().map(|field| &field.0), "field")?;
            fields.iter().try_for_each(|(_, item)| collect(item, found))
        }
        P::Or(alternatives) => {
            let first = variables(&alternatives[..1])?;
            for other in &alternatives[1..] {
                let names = variables([other])?;
                binds_all(other, &names, &first)?;
                binds_all(&alternatives[0], &first, &names)?;
            }
            found.extend(first);
            Ok(())
        }
    })
}

fn binds_all(alternative: &ast::Pattern, bound: &[Ident], wanted: &[Ident]) -> Result<()> {
    let Some(missing) = wanted.iter().find(|wanted| bound.iter().all(|it| it.name != wanted.name)) else {
        return Ok(());
    };
    let text = message![alternative.span, " does not bind ", missing.name, ", as the other side of `|` does"];
    Err(scope_error(alternative.span, text)
        .note(message!["both sides bind the same names; write `_` for an unused one"]))
}
