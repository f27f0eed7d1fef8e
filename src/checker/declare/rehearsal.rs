//! Checking a definition to see what would come of it. Nothing is bound.

use super::{refusal, worded};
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
        let mut checker = Checker::new(environment, scope, &lower.selections);
        let Checked { statements, proof, goals, .. } =
            checker.top_level(group, bindings.recursive).map_err(|error| worded(error, span))?;
        if let Err(error) = environment.confirm(&statements, &proof) {
            rehearsal.objection = Some(refusal(error, &checker.into_calls(), span));
        }
        rehearsal.goals.extend(goals);
        Ok(())
    });
    environment.forget_work();
    checked.map(|()| rehearsal)
}
