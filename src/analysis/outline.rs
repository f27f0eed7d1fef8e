//! What a text declares.

use super::Buffer;
use crate::syntax::ast::Span;
use crate::syntax::occurrences::Space;

pub struct Heading {
    pub name: &'static str,
    pub space: Space,
    pub name_span: Span,
    pub span: Span,
    /// What follows a definition's name, up to its `=`.
    pub detail: String,
    /// A type's constructors or fields.
    pub parts: Vec<Heading>,
}

impl Buffer {
    pub fn outline(&self) -> Vec<Heading> {
        let mut headings: Vec<Heading> = Vec::new();
        for (_, target) in self.index().declared.iter().filter(|(_, it)| it.source.is_same_file(&self.source)) {
            let (name, space, name_span) = (target.name.as_str(), target.space, target.span);
            let mut heading =
                Heading { name, space, name_span, span: name_span, detail: String::new(), parts: Vec::new() };
            if let (Space::Constructor | Space::Field, Some(owner)) = (space, headings.last_mut()) {
                owner.parts.push(heading);
                continue;
            }
            if space == Space::Value {
                heading.detail = target.statement().split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
            }
            heading.span = self.part_at(name_span.start).map_or(name_span, |place| self.parts[place].span);
            // Mutual definitions share out their declaration.
            if let Some(previous) = headings.last_mut().filter(|it| it.span.end == heading.span.end) {
                (previous.span.end, heading.span.start) = (name_span.start, name_span.start);
            }
            headings.push(heading);
        }
        headings
    }
}
