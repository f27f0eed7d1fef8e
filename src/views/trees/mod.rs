//! The derivations that the kernel checked, as numbered trees in the paper's rule names.

mod rules;
mod sequent;
mod text;

pub use sequent::Line;

use crate::trusted::calculus::{Effect, deep};
use crate::trusted::kernel::{Assumption, Checked, Judgement};
use rules::{Label, Remark};

/// Nodes are numbered in preorder, so a subtree is a range. A recursive group has one root for each member.
pub struct Tree {
    nodes: Vec<Node>,
    roots: Vec<usize>,
}

struct Node {
    parent: Option<usize>,
    premises: Vec<usize>,
    /// The number of nodes in its subtree.
    size: usize,
    label: Label,
    assumed: Vec<Assumption>,
    judgement: Judgement,
    /// Whether it is the paper's `⊢val`.
    is_value: bool,
    remark: Option<Remark>,
}

impl Tree {
    pub fn new(derivations: &[Checked]) -> Tree {
        let mut tree = Tree { nodes: Vec::new(), roots: Vec::new() };
        tree.roots = derivations.iter().map(|checked| tree.add(checked, None, false)).collect();
        tree
    }

    /// The kernel leaves `↑` implicit, so it is put back wherever a value serves as a term.
    fn add(&mut self, checked: &Checked, parent: Option<usize>, as_term: bool) -> usize {
        let (index, judgement) = (self.nodes.len(), checked.judgement.clone());
        let is_value = judgement.effect == Effect::Total && judgement.term.is_value();
        let is_lifted = is_value && as_term;
        let is_above_lift = parent.is_some_and(|parent| self.nodes[parent].label == Label::LIFT);
        self.nodes.push(Node {
            parent,
            premises: Vec::new(),
            size: 0,
            label: if is_lifted { Label::LIFT } else { rules::label(checked) },
            assumed: if is_above_lift { Vec::new() } else { checked.assumed.clone() },
            judgement,
            is_value: is_value && !is_lifted,
            remark: rules::remark(checked).filter(|_| !is_lifted),
        });
        let premises = deep(|| match is_lifted {
            true => vec![self.add(checked, Some(index), false)],
            false => {
                let premises = checked.premises.iter().enumerate();
                premises.map(|(at, premise)| self.add(premise, Some(index), rules::takes_term(checked, at))).collect()
            }
        });
        (self.nodes[index].premises, self.nodes[index].size) = (premises, self.nodes.len() - index);
        index
    }

    pub fn roots(&self) -> &[usize] {
        &self.roots
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn premises(&self, node: usize) -> &[usize] {
        &self.nodes[node].premises
    }

    /// How many judgements lie above this one.
    pub fn above(&self, node: usize) -> usize {
        self.nodes[node].size - 1
    }

    /// The nodes at each depth from these.
    pub fn levels(&self, from: &[usize]) -> impl Iterator<Item = Vec<usize>> {
        std::iter::successors(Some(from.to_vec()), |level| {
            let next: Vec<usize> = level.iter().flat_map(|node| self.premises(*node)).copied().collect();
            (!next.is_empty()).then_some(next)
        })
    }

    /// The greatest number of levels that hold no more than so many nodes, and at least one.
    pub fn depth_for(&self, from: &[usize], most: usize) -> usize {
        let mut count = 0;
        let fits = |level: &Vec<usize>| {
            count += level.len();
            count <= most
        };
        self.levels(from).take_while(fits).count().max(1)
    }

    /// From the node down to its root.
    fn path(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |node| self.nodes[*node].parent)
    }
}
