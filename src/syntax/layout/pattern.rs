//! The layout of patterns.

use super::{Doc, Layout};
use crate::syntax::ast::*;
use crate::syntax::quoting::quoted;
use crate::trusted::calculus::{Name, deep};
use pretty::DocAllocator;

/// How tightly a pattern holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Choice,
    Cell,
    Atom,
}

fn level(pattern: &Pattern) -> Level {
    match &*pattern.kind {
        PatternKind::Or(_) | PatternKind::As(..) => Level::Choice,
        PatternKind::Con(name, parts) if *name == Name::CONS && parts.len() == 2 => Level::Cell,
        _ => Level::Atom,
    }
}

impl<'a> Layout<'a> {
    /// The patterns of a branch. Among several, `|` would separate whole rows.
    pub fn row(self, patterns: &[Pattern]) -> Doc<'a> {
        let least = if patterns.len() == 1 { Level::Choice } else { Level::Cell };
        self.stacked(patterns.iter().map(|pattern| self.pattern(pattern, least)), ",")
    }

    pub fn pattern(self, pattern: &Pattern, least: Level) -> Doc<'a> {
        use PatternKind::*;
        let show = |pattern: &Pattern| self.pattern(pattern, Level::Choice);
        let tight = |pattern: &Pattern| self.pattern(pattern, Level::Cell);
        deep(|| match &*pattern.kind {
            _ if level(pattern) < least => self.parenthesised(show(pattern)),
            Wildcard => self.text("_"),
            Var(name) => self.text(name.as_str()),
            Con(_, parts) if level(pattern) == Level::Cell => {
                self.pattern(&parts[0], Level::Atom).append(" :: ").append(tight(&parts[1]))
            }
            Con(name, payload) => self.constructor(*name, payload, show),
            Numeral(value) => self.arena.as_string(value),
            Text(text) => self.text(quoted(text, self.style.ascii)),
            Record(fields) => self.record(fields, " =", show),
            Tuple(items) => self.stacked(items.iter().map(show), ",").parens(),
            List(items) => self.filled(items.iter().map(show), ";").align().brackets(),
            Or(alternatives) => self.filled(alternatives.iter().map(tight), " |"),
            As(inner, name) => tight(inner).append(" as ").append(self.name(name)),
        })
    }
}
