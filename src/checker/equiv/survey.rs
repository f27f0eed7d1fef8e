//! The graph as a table, for the procedures that work on top of it.

use super::graph::{Graph, Id, Stage};
use crate::trusted::calculus::{Global, Name, Term, TermKind};

pub struct Survey {
    nodes: Vec<Surveyed>,
    pub inequations: Vec<(Id, Id)>,
}

pub struct Surveyed {
    pub term: Term,
    /// The root of its class.
    pub class: Id,
    /// The next member of that class.
    sibling: Id,
    /// Nodes with the same skeleton are congruent if their parts are equivalent.
    pub skeleton: u64,
    pub parts: Vec<Id>,
    /// Whether its value is needed.
    pub is_evaluated: bool,
    /// The scrutinee or the argument that its evaluation waits for.
    pub blocker: Option<Id>,
    /// A member of its class that is a λ, or is built from values.
    pub shape: Option<Id>,
}

impl Graph<'_> {
    pub fn survey(&self) -> Survey {
        let nodes = self.nodes.iter().enumerate().map(|(id, node)| Surveyed {
            term: node.term.clone(),
            class: self.root(id),
            sibling: node.sibling,
            skeleton: node.skeleton,
            parts: node.captures.to_vec(),
            is_evaluated: node.status.stage != Stage::Idle,
            blocker: node.status.blocker.filter(|_| node.status.stage == Stage::Blocked),
            shape: self.known(id).shape,
        });
        Survey { nodes: nodes.collect(), inequations: self.inequations.clone() }
    }

    /// The node of a term whose value is needed from now on.
    pub fn node(&mut self, term: &Term) -> Id {
        self.watch(term);
        self.intern(term)
    }
}

impl Survey {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node, and then the others of its class.
    pub fn members(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), move |at| Some(self[*at].sibling).filter(|next| *next != id))
    }

    /// The function and the operands, if the node is a defined name applied to two.
    pub fn binary_call(&self, id: Id) -> Option<(Global, Id, Id)> {
        let call = |id: Id| matches!(self[id].term.kind(), TermKind::App(..)).then(|| &self[id].parts);
        let (outer, inner) = call(id).and_then(|outer| Some((outer, call(outer[0])?)))?;
        let TermKind::Global(function) = self[inner[0]].term.kind() else { return None };
        Some((*function, inner[1], outer[1]))
    }

    pub fn truth(&self, id: Id) -> Option<bool> {
        let (constructor, _) = self[self[id].shape?].term.as_con()?;
        [Name::TRUE, Name::FALSE].contains(&constructor).then_some(constructor == Name::TRUE)
    }
}

impl std::ops::Index<Id> for Survey {
    type Output = Surveyed;

    fn index(&self, id: Id) -> &Surveyed {
        &self.nodes[id]
    }
}
