//! In ASCII, `n * m` is a process when nothing says what `m` is. Whoever meant a product is told.

use crate::checker::Scope;
use crate::syntax::words;
use crate::trusted::calculus::*;

/// The names that nobody would give to a number.
const STACKS: [&str; 8] = ["α", "β", "π", "ρ", "alpha", "beta", "pi", "rho"];
/// In nodes.
const LARGEST_SEARCHED: u32 = 10_000;

/// The free stack that the text puts after a `*`, with what could be a number before it.
pub fn possible_factor(text: &str, process: &Process, scope: &Scope) -> Option<Name> {
    scope.operator_named(Name::new("*")).filter(|_| process.info().size <= LARGEST_SEARCHED)?;
    let factors = words::after_times(text);
    let mut pending = vec![Term::restore(process.term.clone(), process.stack.clone())];
    while let Some(term) = pending.pop() {
        if let TermKind::Restore(left, stack) = term.kind()
            && let StackKind::Var(Ref::Free(var)) = stack.kind()
            && factors.contains(&var.name)
            && !STACKS.contains(&var.name.as_str())
            && may_be_number(left)
        {
            return Some(var.name);
        }
        pending.extend(term.children().into_iter().cloned());
    }
    None
}

fn may_be_number(term: &Term) -> bool {
    match term.kind() {
        TermKind::Var(_) | TermKind::Nat(_) | TermKind::Global(_) => true,
        TermKind::Con(name, _) => *name == Name::SUCC,
        _ => matches!(term.spine().0.kind(), TermKind::Global(_)),
    }
}

pub fn read_as_stack(name: Name) -> String {
    format!("`{name}` is not defined, so `* {name}` is read as facing the stack `{name}`, and not as a product.")
}
