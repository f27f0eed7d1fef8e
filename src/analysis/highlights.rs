//! A colour for each word, by what it means.

use super::Buffer;
use crate::syntax::ast::Span;
use crate::syntax::occurrences::Space;
use crate::syntax::words::{self, Class};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Keyword,
    Comment,
    Number,
    Text,
    Operator,
    Hole,
    Constructor,
    Field,
    Type,
    TypeVariable,
    Definition,
    Variable,
    Library,
}

impl Buffer {
    /// In the order of the text. No two overlap.
    pub fn highlights(&self) -> Vec<(Span, Colour)> {
        let mut colours = BTreeMap::new();
        for (span, class) in words::classes(&self.source.text, None) {
            let colour = match class {
                Class::Comment => Colour::Comment,
                Class::Connective => Colour::Operator,
                Class::Hole => Colour::Hole,
                Class::Constructor if self.source.slice(span).starts_with(|c: char| c.is_ascii_digit()) => {
                    Colour::Number
                }
                Class::Constructor if self.source.slice(span).starts_with('"') => Colour::Text,
                Class::Constructor => Colour::Constructor,
                _ => Colour::Keyword,
            };
            colours.insert(span.start, (span, colour));
        }
        for reference in &self.index().references {
            let is_local = reference.target.as_ref().map(|target| target.is_local);
            let colour = match (reference.space, is_local) {
                (Space::Value, None) if matches!(reference.name.as_str(), "arith" | "shred") => Colour::Keyword,
                (Space::Value, None) => continue,
                (Space::Value, Some(true)) => Colour::Variable,
                (Space::Value, Some(false)) => Colour::Definition,
                (Space::Type, Some(true)) => Colour::TypeVariable,
                (Space::Type, _) => Colour::Type,
                (Space::Constructor, _) => Colour::Constructor,
                (Space::Field, _) => Colour::Field,
                (Space::Operator, _) => Colour::Operator,
                (Space::Library, _) => Colour::Library,
            };
            colours.insert(reference.span.start, (reference.span, colour));
        }
        colours.into_values().collect()
    }
}
