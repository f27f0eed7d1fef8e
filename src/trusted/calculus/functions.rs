//! A group of local recursive functions. Its members share it, so that building or comparing them all is linear.

use super::info::{Contents, Node};
use super::{Hint, Info, Term};
use std::fmt;
use std::rc::Rc;

/// Each is a λ under one binder for each member of the group.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Functions(Rc<Node<Vec<(Hint, Term)>>>);

impl Contents for Vec<(Hint, Term)> {}

impl Functions {
    /// That of each member.
    pub(super) fn info(&self) -> Info {
        self.0.info
    }
}

impl From<Vec<(Hint, Term)>> for Functions {
    fn from(members: Vec<(Hint, Term)>) -> Functions {
        let count = members.len();
        let info = members.iter().fold(Info::LEAF, |info, (_, body)| info.with(body.info(), count as u32));
        Functions(Rc::new(Node::new(members, info, false, count)))
    }
}

impl FromIterator<(Hint, Term)> for Functions {
    fn from_iter<I: IntoIterator<Item = (Hint, Term)>>(members: I) -> Functions {
        Vec::from_iter(members).into()
    }
}

impl std::ops::Deref for Functions {
    type Target = [(Hint, Term)];

    fn deref(&self) -> &Self::Target {
        &self.0.kind
    }
}

impl fmt::Debug for Functions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.kind.fmt(f)
    }
}
