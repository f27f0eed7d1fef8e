//! The last derivation as data, for a front end that draws it.

use super::{Derivation, Session, Subject};
use crate::syntax::Style;
use crate::views::export::{DERIVATION_KEY, Inferences, inferences};
use serde::Serialize;

#[derive(Serialize)]
pub struct Derived {
    name: &'static str,
    key: &'static str,
    roots: Vec<usize>,
    nodes: Inferences,
}

impl Session {
    pub fn last_derivation(&self) -> Option<Derived> {
        let Some(Subject::Derivation(Derivation { name, tree, from, .. })) = &self.exporting.subject else {
            return None;
        };
        let style = Style { sugar: self.stepping.has_sugar(), ..self.style.one_line() };
        let nodes = inferences(tree, from, self.workspace.scope(), style);
        Some(Derived { name: name.as_str(), key: DERIVATION_KEY, roots: from.clone(), nodes })
    }
}
