//! Declarations that are checked out of the user's sight, and out of reach of the user's names.

use super::{Accepted, Namespace, Refusal, Source, Workspace, guarded};
use crate::checker::{self, Scope};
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

    /// Whether the declaration is accepted in that scope, and rests on no hole. It binds no name.
    pub fn is_proved_in(&mut self, scope: &Scope, source: &Rc<Source>, declaration: &Declaration) -> bool {
        let declared: Result<_, Refusal> = guarded(self.environment.limits, source, declaration.span, || {
            checker::declare(&self.environment, scope, declaration)
        });
        declared.is_ok_and(|it| it.goals.is_empty() && !it.entries.iter().any(checker::Entry::is_unfinished))
    }
}

/// The scope that these declarations make.
pub fn scope_of(declarations: &[Rc<Accepted>]) -> Scope {
    let mut namespace = Namespace::default();
    declarations.iter().for_each(|accepted| namespace.add(accepted.clone()));
    namespace.scope
}
