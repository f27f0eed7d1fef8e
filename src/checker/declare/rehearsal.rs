//! Checking a definition to see what would come of it. Nothing is bound.

use super::attempts::{Failure, with_any_termination};
use crate::checker::lower::{Locals, Lower};
use crate::checker::typing::{Checked, Checker};
use crate::checker::{Error, Goal, Result, Scope};
use crate::syntax::ast::{Bindings, Span};
use crate::trusted::kernel::Environment;

#[derive(Default)]
pub struct Rehearsal {
    pub goals: Vec<Goal>,
    /// Why the kernel would refuse it. A recursive call that still lacks its smaller argument is one reason.
    pub objection: Option<Error>,
}

pub fn rehearse(environment: &Environment, scope: &Scope, bindings: &Bindings, span: Span) -> Result<Rehearsal> {
    Lower::retrying(scope, |lower| rehearsed(environment, scope, lower, bindings, span))
}

fn rehearsed(
    environment: &Environment,
    scope: &Scope,
    lower: &mut Lower,
    bindings: &Bindings,
    span: Span,
) -> Result<Rehearsal> {
    let (definitions, _) = lower.bindings(bindings, &Locals::default())?;
    let mut rehearsal = Rehearsal::default();
    let mut groups = definitions.chunks(if bindings.recursive { definitions.len().max(1) } else { 1 });
    let checked = groups.try_for_each(|group| {
        let checker = || Checker::new(environment, scope, &lower.selections);
        let confirm = |checked: &Checked| environment.confirm(&checked.statements, &checked.proof);
        match with_any_termination(checker, |checker| checker.top_level(group, bindings.recursive), confirm, span) {
            Ok((checked, _)) => rehearsal.goals.extend(checked.goals),
            Err(Failure { error, checked: None }) => return Err(error),
            Err(Failure { error, checked: Some(checked) }) => {
                rehearsal.goals.extend(checked.goals);
                rehearsal.objection = Some(error);
            }
        }
        Ok(())
    });
    environment.forget_work();
    checked.map(|()| rehearsal)
}
