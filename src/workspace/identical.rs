//! A definition that is made again is the same one, so what was proved about either holds of both.
//!
//! The kernel has checked both by then. All that changes is which of its definitions the name is bound to.

use super::Source;
use crate::checker::Entry;
use crate::syntax::ast::Span;
use crate::syntax::words;
use crate::trusted::calculus::{Formula, Global, Name, Term, TermKind, deep};
use crate::trusted::kernel::Environment;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

const FINGERPRINTED_NODES: usize = 32;

/// The first of each finished declaration of values, under the names and the types that it declares.
#[derive(Default)]
pub struct Originals {
    by_signature: FxHashMap<Vec<(Name, Formula, u64)>, Vec<Original>>,
    /// Whether variables may have other names. They are shown with the original's, so this is for when none is shown.
    pub ignores_spelling: bool,
}

struct Original {
    globals: Vec<Global>,
    source: Rc<Source>,
    span: Span,
}

impl Originals {
    /// The entries of a new declaration, or those of the first that had the same names, types and terms.
    pub fn of(
        &mut self,
        environment: &Environment,
        source: &Rc<Source>,
        span: Span,
        entries: Vec<Entry>,
    ) -> Vec<Entry> {
        let definition = |entry: &Entry| match entry {
            Entry::Value(it) if !it.unfinished && it.name != Name::ANONYMOUS => environment.definition(*it),
            _ => None,
        };
        let Some(new) = entries.iter().map(definition).collect::<Option<Vec<_>>>().filter(|new| !new.is_empty()) else {
            return entries;
        };
        let globals: Vec<_> = new.iter().map(|it| it.global).collect();
        let signature = new.iter().map(|it| (it.global.name, it.formula.clone(), fingerprint(&it.term, &globals)));
        let known = self.by_signature.entry(signature.collect()).or_default();
        let is_same = |old: &&Original| {
            let has_same_terms = old.globals.iter().zip(&new).all(|(global, new)| {
                let mut terms = environment.definition(*global).into_iter().map(|it| &it.term);
                terms.any(|it| {
                    it.info().size == new.term.info().size && *it == renamed(&new.term, &globals, &old.globals)
                })
            });
            has_same_terms && (self.ignores_spelling || words::are_same(old.source.slice(old.span), source.slice(span)))
        };
        if let Some(original) = known.iter().find(is_same) {
            return original.globals.iter().copied().map(Entry::Value).collect();
        }
        known.push(Original { globals, source: source.clone(), span });
        entries
    }

    pub fn forget(&mut self, globals: &FxHashSet<Global>) {
        self.by_signature.retain(|_, known| {
            known.retain(|original| !original.globals.iter().any(|global| globals.contains(global)));
            !known.is_empty()
        });
    }
}

/// Tells apart most definitions that share a name and a type, whichever `own` names they were given.
fn fingerprint(term: &Term, own: &[Global]) -> u64 {
    let (mut hasher, mut pending) = (FxHasher::with_seed(term.info().size as usize), vec![term]);
    for _ in 0..FINGERPRINTED_NODES {
        let Some(term) = pending.pop() else { break };
        match term.kind() {
            TermKind::Global(global) if !own.contains(global) => global.hash(&mut hasher),
            TermKind::Nat(value) => value.hash(&mut hasher),
            kind => kind.each_child(|child, _| pending.push(child)),
        }
    }
    hasher.finish()
}

/// A recursive definition mentions itself.
fn renamed(term: &Term, from: &[Global], to: &[Global]) -> Term {
    match term.kind() {
        TermKind::Global(global) => Term::global(from.iter().position(|it| it == global).map_or(*global, |at| to[at])),
        kind => deep(|| Term::new(kind.map_children(|child, _| renamed(child, from, to)))),
    }
}
