//! Showing `{l = t; …}.l` as `t`. Such terms come of putting a record, or a pattern, in place of its name.

use crate::checker::typing::LARGEST_TYPE;
use crate::checker::typing::signature::map_terms;
use crate::trusted::calculus::*;

pub trait Selected: Syntax {
    fn selected(&self) -> Self;
}

impl Selected for Term {
    fn selected(&self) -> Term {
        if self.info().size > LARGEST_TYPE || self.children().is_empty() {
            return self.clone();
        }
        let term = Term::new(self.kind().map_children(|child, _| deep(|| child.selected())));
        let TermKind::Proj(record, label) = term.kind() else { return term };
        match record.kind() {
            TermKind::Record(fields) if record.is_value() || !is_tuple(fields) => {
                field(fields, *label).unwrap_or(&term)
            }
            _ => &term,
        }
        .clone()
    }
}

impl Selected for Equation {
    fn selected(&self) -> Equation {
        Equation { left: self.left.selected(), right: self.right.selected(), holds: self.holds }
    }
}

impl Selected for Formula {
    fn selected(&self) -> Formula {
        if self.info().size > LARGEST_TYPE { self.clone() } else { map_terms(self, &mut Term::selected) }
    }
}
