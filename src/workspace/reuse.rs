//! For a text that is checked again and again: when a verdict still holds, and what can be freed.

use super::host::Host;
use super::import::Module;
use super::library::LIBRARIES;
use super::{Accepted, Mark, Source, Workspace};
use crate::checker::{Entry, Key};
use crate::trusted::calculus::Global;
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashSet;
use std::rc::{Rc, Weak};

/// The names that some work looked up, and the declarations that it found. A name that it missed counts too.
pub struct Footing {
    keys: Vec<Key>,
    found: Vec<Rc<Accepted>>,
}

/// Each definition, once for each declaration that made it or names it.
#[derive(Default)]
pub(super) struct Made(Vec<(Weak<Accepted>, Global)>);

impl Made {
    pub(super) fn note(&mut self, entries: &[Entry], holder: Weak<Accepted>) {
        let globals = entries.iter().filter_map(|entry| if let Entry::Value(it) = entry { Some(*it) } else { None });
        self.0.extend(globals.map(|global| (holder.clone(), global)));
    }
}

/// The text that `import name` reads.
pub fn library_source(name: &str) -> Option<Rc<Source>> {
    let (_, text) = LIBRARIES.iter().find(|(library, _)| *library == name)?;
    Some(Source::new(&format!("prelude/{name}.snip"), text))
}

impl Workspace {
    /// Does the work, and finds what it rests on among the declarations that came before it.
    pub fn noting<T>(&mut self, work: impl FnOnce(&mut Workspace) -> T) -> (T, Footing) {
        let before = self.scope().len();
        self.scope().start_noting();
        let result = work(self);
        let keys = self.scope().stop_noting();
        let found = self.declarers(&keys, before).cloned().collect();
        (result, Footing { keys, found })
    }

    /// Whether the same work would find the same declarations now.
    pub fn still_has(&self, footing: &Footing) -> bool {
        self.declarers(&footing.keys, self.scope().len()).map(Rc::as_ptr).eq(footing.found.iter().map(Rc::as_ptr))
    }

    fn declarers(&self, keys: &[Key], before: usize) -> impl Iterator<Item = &Rc<Accepted>> {
        let log = &self.namespace.log;
        let positions = keys.iter().flat_map(move |key| self.scope().positions(*key, before));
        positions.map(|position| &log[log.partition_point(|it| it.scope_before <= *position) - 1].accepted)
    }

    pub fn declared_since(&self, mark: Mark) -> Module {
        self.namespace.log[mark.0..].iter().map(|logged| logged.accepted.clone()).collect()
    }

    /// Brings back into scope what this workspace accepted earlier.
    pub fn bring_back(&mut self, declarations: &[Rc<Accepted>]) {
        declarations.iter().for_each(|accepted| self.namespace.add(accepted.clone()));
    }

    /// Frees the definitions of the declarations that nothing holds any more.
    pub fn free_unused(&mut self) {
        let let_go = self.made.0.extract_if(.., |(holder, _)| holder.strong_count() == 0);
        let mut unused: FxHashSet<_> = let_go.map(|(_, global)| global).collect();
        self.made.0.iter().for_each(|(_, held)| _ = unused.remove(held));
        self.originals.forget(&unused);
        unused.into_iter().for_each(|global| self.environment.forget(global));
    }

    /// A new workspace with the same options, and with the prelude if this has it. It cannot be interrupted.
    pub fn sibling(&self, host: Rc<dyn Host>) -> Workspace {
        let mut sibling = loop {
            interrupt::clear();
            match self.has_prelude().then(|| Workspace::with_prelude(host.clone())) {
                Some(Ok(workspace)) => break workspace,
                Some(Err(_)) if interrupt::is_requested() => {}
                _ => break Workspace::new(host),
            }
        };
        sibling.skips_counterexamples = self.skips_counterexamples;
        sibling.set_limits(self.environment.limits);
        sibling
    }
}
