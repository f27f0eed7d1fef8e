//! Stacks and processes.

use super::info::{Contents, Node};
use super::{Info, Ref, Term, Var};
use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Stack(Rc<Node<StackKind>>);

impl Contents for StackKind {}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StackKind {
    Var(Ref),
    /// `v.π`: an argument that waits for its function.
    Push(Term, Stack),
    /// `[t]π`: a function that waits for its argument.
    Frame(Term, Stack),
}

/// `t ∗ π`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    pub term: Term,
    pub stack: Stack,
}

impl Default for StackKind {
    fn default() -> Self {
        StackKind::Var(Ref::Bound(0))
    }
}

impl Stack {
    pub fn new(kind: StackKind) -> Stack {
        let info = match &kind {
            StackKind::Var(reference) => Info::of(*reference),
            StackKind::Push(top, rest) | StackKind::Frame(top, rest) => {
                Info::LEAF.with(top.info(), 0).with(rest.info(), 0)
            }
        };
        Stack(Rc::new(Node::new(kind, info, false, 0)))
    }

    pub fn var(var: Var) -> Stack {
        Stack::new(StackKind::Var(Ref::Free(var)))
    }

    pub fn kind(&self) -> &StackKind {
        &self.0.kind
    }

    pub fn info(&self) -> Info {
        self.0.info
    }
}

impl fmt::Debug for Stack {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.info().descend(|| self.kind().fmt(f))
    }
}
