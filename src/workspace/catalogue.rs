//! What the libraries declare, read from their texts, so that it can be found without being imported or checked.

use super::library::LIBRARIES;
use crate::syntax::ast::{Binding, DeclarationKind, Span};
use crate::syntax::parse_file;
use crate::trusted::calculus::Name;
use std::rc::Rc;

pub struct Listing {
    pub library: &'static str,
    pub name: Name,
    /// A definition up to its `=`, or a whole type or `infix`.
    pub statement: &'static str,
    pub doc: Option<String>,
}

pub fn libraries() -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().map(|(name, _)| *name)
}

/// The first sentence of the comment with which the library starts.
pub fn library_summary(name: &str) -> String {
    let text = LIBRARIES.iter().find(|(own, _)| *own == name).map_or("", |(_, text)| text);
    let comment = text.lines().map_while(|line| line.strip_prefix("// ")).collect::<Vec<_>>().join(" ");
    comment.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

pub fn catalogue() -> Rc<[Listing]> {
    thread_local!(static CATALOGUE: Rc<[Listing]> = LIBRARIES.iter().flat_map(|(name, text)| listings(name, text)).collect());
    CATALOGUE.with(Rc::clone)
}

fn listings(library: &'static str, text: &'static str) -> Vec<Listing> {
    let mut listings = Vec::new();
    for declaration in parse_file(text).into_iter().flatten() {
        let head =
            |Binding { name, body, .. }: &Binding| (name.name, Span { start: name.span.start, end: body.span.start });
        let heads: Vec<_> = match &declaration.kind {
            DeclarationKind::Let(group) => group.bindings.iter().map(head).collect(),
            DeclarationKind::Type { definitions, .. } => {
                definitions.iter().map(|it| (it.name.name, declaration.span)).collect()
            }
            DeclarationKind::Infix { operator, .. } => vec![(operator.name, declaration.span)],
            _ => Vec::new(),
        };
        for (name, Span { start, end }) in heads {
            let statement = text[start..end].trim_end_matches([' ', '\n', '=', '(']);
            listings.push(Listing { library, name, statement, doc: declaration.doc.clone() });
        }
    }
    listings
}

impl super::Workspace {
    /// Keeps goals from saying that these would prove them.
    pub fn forbid_words(&mut self, words: impl IntoIterator<Item = crate::checker::Word>) {
        self.namespace.scope.forbidden_words = words.into_iter().collect();
    }
}
