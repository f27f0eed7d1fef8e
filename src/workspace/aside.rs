//! Declarations that are checked out of the user's sight, and out of reach of the user's names.

use super::{Accepted, Mark, Namespace, Refusal, Source, Workspace, guarded};
use crate::checker::{self, Entry, Scope};
use crate::syntax::ast::Declaration;
use std::rc::Rc;

impl Workspace {
    pub fn has_prelude(&self) -> bool {
        !self.prelude.is_empty()
    }

    /// Does the work with only the prelude declared, and then puts the user's names back.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let outer = self.namespace.set_aside();
        self.namespace.import(&self.prelude);
        let result = work(self);
        self.namespace = outer;
        result
    }

    /// What it declares, if it is accepted in that scope and rests on no hole. It binds no name.
    pub fn declare_in(&mut self, scope: &Scope, source: &Rc<Source>, declaration: &Declaration) -> Option<Vec<Entry>> {
        let declared: Result<_, Refusal> = guarded(self.environment.limits, source, declaration.span, || {
            checker::declare(&self.environment, scope, declaration)
        });
        let is_finished = |it: &checker::Declared| it.goals.is_empty() && !it.entries.iter().any(Entry::is_unfinished);
        declared.ok().filter(is_finished).map(|declared| declared.entries)
    }

    /// Brings into scope what this workspace accepted in another, with the meaning that it had there.
    pub fn bring(&mut self, accepted: Rc<Accepted>) {
        self.namespace.add(accepted);
    }

    pub fn declarations_since(&self, mark: Mark) -> impl Iterator<Item = &Rc<Accepted>> {
        self.declarations().skip(mark.0)
    }

    /// From now on a definition is an earlier one even if its variables have other names.
    pub fn ignore_spelling(&mut self) {
        self.originals.ignores_spelling = true;
    }
}

impl Accepted {
    /// As if it had declared only this, which is finished. Its other names could hide what a statement is about.
    pub fn only(&self, entry: Entry) -> Rc<Accepted> {
        let (source, span, doc, entries) = (self.source.clone(), self.span, self.doc.clone(), vec![entry]);
        Rc::new(Accepted { source, span, doc, entries, goals: Vec::new(), is_open: false, rests_on: Vec::new() })
    }
}

/// The scope that these declarations make.
pub fn scope_of(declarations: &[Rc<Accepted>]) -> Scope {
    let mut namespace = Namespace::default();
    declarations.iter().for_each(|accepted| namespace.add(accepted.clone()));
    namespace.scope
}
