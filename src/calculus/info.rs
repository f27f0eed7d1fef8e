//! What every node of syntax caches about its subtree, so that most traversals stop early.

use super::{Ref, Var, deep};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};

#[derive(Clone, Copy, Debug, Default)]
pub struct Info {
    /// The greatest id of a free variable, or 0.
    pub newest: u64,
    /// The number of nodes, with shared ones counted each time. It saturates.
    pub size: u32,
    /// How many binders must surround this for each of its indices to be bound.
    pub loose: u32,
    /// Whether it mentions a hole, or a definition that rests on one.
    pub unfinished: bool,
}

impl Info {
    pub(super) const LEAF: Info = Info { newest: 0, size: 1, loose: 0, unfinished: false };

    pub(super) fn of(reference: Ref) -> Info {
        match reference {
            Ref::Free(var) => Info { newest: var.id(), ..Info::LEAF },
            Ref::Bound(index) => Info { loose: index.saturating_add(1), ..Info::LEAF },
        }
    }

    /// Accounts for a child that lies under `binders` more binders.
    pub(super) fn with(self, child: Info, binders: u32) -> Info {
        Info {
            newest: self.newest.max(child.newest),
            size: self.size.saturating_add(child.size),
            loose: self.loose.max(child.loose.saturating_sub(binders)),
            unfinished: self.unfinished || child.unfinished,
        }
    }

    pub fn is_closed(self) -> bool {
        self.newest == 0 && self.loose == 0
    }

    pub fn has_unknowns(self) -> bool {
        self.newest >= Var::FIRST_UNKNOWN
    }

    /// Runs a traversal of this subtree; a small one cannot exhaust the native stack and skips the check.
    #[inline]
    pub fn descend<R>(self, work: impl FnOnce() -> R) -> R {
        if self.size < 24 { work() } else { deep(work) }
    }
}

/// A shared node of syntax. The default `K` is a leaf, which stands in while a deep node is dropped.
pub(super) struct Node<K: Default> {
    pub kind: K,
    pub info: Info,
    hash: u32,
    /// Only terms set this.
    pub is_value: bool,
}

impl<K: Default + Hash> Node<K> {
    pub fn new(kind: K, info: Info, is_value: bool) -> Self {
        Node { hash: FxBuildHasher.hash_one(&kind) as u32, kind, info, is_value }
    }
}

impl<K: Default + PartialEq> PartialEq for Node<K> {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.info.descend(|| self.kind == other.kind)
    }
}

/// With this, `Rc` compares addresses first.
impl<K: Default + Eq> Eq for Node<K> {}

impl<K: Default> Hash for Node<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash);
    }
}

impl<K: Default> Drop for Node<K> {
    fn drop(&mut self) {
        if self.info.size >= 64 {
            let kind = std::mem::take(&mut self.kind);
            deep(|| drop(kind));
        }
    }
}
