//! A term as closed code applied to what it captures: its largest subterms that mention none of its binders.
//! Terms with one skeleton are congruent when their captures are equivalent, which gives congruence under binders.

use crate::trusted::calculus::{Term, TermKind};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

type Captures<'t> = SmallVec<[&'t Term; 4]>;

/// The hash of the skeleton, and the captures in order.
pub fn split(term: &Term) -> (u64, Captures<'_>) {
    fn walk<'t>(term: &'t Term, hasher: &mut FxHasher, captures: &mut Captures<'t>) {
        std::mem::discriminant(term.kind()).hash(hasher);
        match term.kind() {
            TermKind::Var(occurrence) => occurrence.hash(hasher),
            TermKind::Con(label, _) | TermKind::Proj(_, label) => label.hash(hasher),
            TermKind::Record(fields) => fields.iter().for_each(|field| field.0.hash(hasher)),
            TermKind::Case(_, branches, _) => branches.iter().for_each(|branch| branch.constructor.hash(hasher)),
            TermKind::Split(_, fields, _) => fields.hash(hasher),
            TermKind::Restore(_, stack) => stack.hash(hasher),
            TermKind::Fix(_, index) => index.hash(hasher),
            _ => {}
        }
        term.kind().each_child(|child, _| {
            if child.info().loose == 0 {
                hasher.write_u8(u8::MAX);
                captures.push(child);
            } else {
                child.info().descend(|| walk(child, hasher, captures));
            }
        });
    }
    let (mut hasher, mut captures) = (FxHasher::default(), Captures::new());
    walk(term, &mut hasher, &mut captures);
    (hasher.finish(), captures)
}

/// The skeleton with each capture replaced, in the order of [`split`].
pub fn with_captures(term: &Term, replace: &mut impl FnMut(&Term) -> Term) -> Term {
    Term::new(term.kind().map_children(|child, _| match child.info().loose {
        0 => replace(child),
        _ => child.info().descend(|| with_captures(child, replace)),
    }))
}

pub fn same(left: &Term, right: &Term) -> bool {
    let alike = |(a, b): (&Term, &Term)| match (a.info().loose, b.info().loose) {
        (0, 0) => true,
        (0, _) | (_, 0) => false,
        _ => a.info().descend(|| same(a, b)),
    };
    left.same_head(right) && left.children().into_iter().zip(right.children()).all(alike)
}
