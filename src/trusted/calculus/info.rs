//! What every node of syntax caches about its subtree, so that most traversals stop early.

use super::{Ref, Var, deep, deep_drop, memory};
use rustc_hash::FxHasher;
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A subtree with fewer nodes cannot exhaust the native stack, and is quick to compare.
const SMALL: u32 = 24;

#[derive(Clone, Copy, Debug, Default)]
pub struct Info {
    /// The greatest id of a free variable other than an unknown, or 0.
    newest: u64,
    /// The [`bit`] of each of those variables.
    bits: u32,
    unknowns: bool,
    /// The number of nodes, with shared ones counted each time. It saturates.
    pub size: u32,
    /// How many binders must surround this for each of its indices to be bound.
    pub loose: u32,
    /// Whether it mentions a hole, or a definition that rests on one.
    pub unfinished: bool,
}

/// A cheap description of a set of variables, which may cover more.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    oldest: u64,
    bits: u32,
    unknowns: bool,
}

/// Variables that are made at about the same time have different bits.
fn bit(var: Var) -> u32 {
    1 << (var.id() % u64::from(u32::BITS))
}

impl Default for Selection {
    fn default() -> Selection {
        Selection { oldest: u64::MAX, bits: 0, unknowns: false }
    }
}

impl Selection {
    pub const ALL: Selection = Selection { oldest: 1, bits: u32::MAX, unknowns: true };
    pub const UNKNOWNS: Selection = Selection { oldest: u64::MAX, bits: 0, unknowns: true };

    pub fn of(vars: impl IntoIterator<Item = Var>) -> Selection {
        vars.into_iter().fold(Selection::default(), Selection::with)
    }

    pub fn with(self, var: Var) -> Selection {
        match var.unknown_index() {
            Some(_) => Selection { unknowns: true, ..self },
            None => Selection { oldest: self.oldest.min(var.id()), bits: self.bits | bit(var), ..self },
        }
    }

    pub fn covers(self, var: Var) -> bool {
        Info::of(Ref::Free(var)).may_mention(self)
    }
}

impl Info {
    pub(super) const LEAF: Info = Info { newest: 0, bits: 0, unknowns: false, size: 1, loose: 0, unfinished: false };

    pub(super) fn leaf(unfinished: bool) -> Info {
        Info { unfinished, ..Info::LEAF }
    }

    pub(super) fn of(reference: Ref) -> Info {
        match reference {
            Ref::Free(var) if var.unknown_index().is_some() => Info { unknowns: true, ..Info::LEAF },
            Ref::Free(var) => Info { newest: var.id(), bits: bit(var), ..Info::LEAF },
            Ref::Bound(index) => Info { loose: index.saturating_add(1), ..Info::LEAF },
        }
    }

    /// Accounts for a child that lies under `binders` more binders.
    pub(super) fn with(self, child: Info, binders: u32) -> Info {
        Info {
            newest: self.newest.max(child.newest),
            bits: self.bits | child.bits,
            unknowns: self.unknowns || child.unknowns,
            size: self.size.saturating_add(child.size),
            loose: self.loose.max(child.loose.saturating_sub(binders)),
            unfinished: self.unfinished || child.unfinished,
        }
    }

    pub fn is_closed(self) -> bool {
        self.newest == 0 && !self.unknowns && self.loose == 0
    }

    pub fn has_unknowns(self) -> bool {
        self.unknowns
    }

    /// False only if no variable of the selection occurs.
    pub(super) fn may_mention(self, selection: Selection) -> bool {
        (self.newest >= selection.oldest && self.bits & selection.bits != 0) || (self.unknowns && selection.unknowns)
    }

    /// As a part of a formula, a term counts for little, so that a formula's size is that of its own connectives.
    pub(super) fn discounted(self) -> Info {
        Info { size: self.size.min(64) + self.size / 64, ..self }
    }

    /// Runs a traversal of this subtree, with room on the native stack.
    #[inline]
    pub fn descend<R>(self, work: impl FnOnce() -> R) -> R {
        if self.size < SMALL { work() } else { deep(work) }
    }
}

/// What a node holds. The default is a leaf, which stands in while a deep node is dropped.
pub(super) trait Contents: Default {
    /// Drops all but the part along which data is likely to be long.
    fn into_tail(self) -> Option<Rc<Node<Self>>> {
        None
    }
}

/// A shared node of syntax.
pub(super) struct Node<K: Contents> {
    pub kind: K,
    pub info: Info,
    hash: u32,
    /// Shared by nodes that have been found equal, so that large ones are compared once. 0 until then.
    twin: Cell<u64>,
    /// Only terms set this.
    pub is_value: bool,
    parts: u16,
}

impl<K: Contents + Hash> Node<K> {
    /// The size goes into the hash, or that of `S[S[…]]` would repeat as it grew.
    #[inline(always)]
    pub fn new(kind: K, info: Info, is_value: bool, parts: usize) -> Self {
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        hasher.write_u32(info.size);
        let (hash, parts) = (hasher.finish() as u32, parts.try_into().unwrap_or(u16::MAX));
        memory::take(bytes(parts));
        Node { hash, twin: Cell::new(0), kind, info, is_value, parts }
    }
}

/// About what a node with so many parts takes.
fn bytes(parts: u16) -> usize {
    96 + 16 * usize::from(parts)
}

impl<K: Contents + PartialEq> PartialEq for Node<K> {
    fn eq(&self, other: &Self) -> bool {
        if self.hash != other.hash || self.info.size < SMALL {
            return self.hash == other.hash && self.kind == other.kind;
        }
        let (mine, theirs) = (self.twin.get(), other.twin.get());
        if mine != 0 && mine == theirs {
            return true;
        }
        let equal = deep(|| self.kind == other.kind);
        if equal {
            thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
            let oldest = [mine, theirs].into_iter().filter(|twin| *twin != 0).min();
            let twin = oldest.unwrap_or_else(|| LAST.replace(LAST.get() + 1) + 1);
            self.twin.set(twin);
            other.twin.set(twin);
        }
        equal
    }
}

/// With this, `Rc` compares addresses first.
impl<K: Contents + Eq> Eq for Node<K> {}

impl<K: Contents> Hash for Node<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash);
    }
}

impl<K: Contents> Drop for Node<K> {
    fn drop(&mut self) {
        memory::give_back(bytes(self.parts));
        if self.info.size >= 64 {
            let mut kind = std::mem::take(&mut self.kind);
            deep_drop(move || {
                while let Some(mut tail) = kind.into_tail()
                    && let Some(node) = Rc::get_mut(&mut tail)
                {
                    kind = std::mem::take(&mut node.kind);
                }
            });
        }
    }
}
