//! The paper's abstract machine, on open processes. It is the reference that the fast evaluator is tested against.

use super::expand::{expand, expand_head};
use super::{Definitions, address};
use crate::trusted::calculus::{Global, Name, Process, Stack, StackKind, Syntax, Term, TermKind, field};
use rustc_hash::{FxHashMap, FxHashSet};

/// The paper's seven rules in its order, and then the additions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Push,
    Swap,
    Beta,
    Save,
    Restore,
    Project,
    Case,
    Unfold,
    Unit,
    Delta,
}

/// Why a process has no transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// `v ∗ α`
    Final,
    /// This value cannot be used in this way, whatever is substituted.
    Stuck(Elimination, Term),
    /// A substitution for this free variable, or a body for this name, may let it go on.
    Blocked(Term),
    /// `δ(v, w) ∗ π`, where the oracle does not know whether `v ≡ w`.
    DeltaLike,
}

/// A use of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elimination {
    Apply,
    Project(Name),
    Case,
    Unit,
    /// As `v` in `δ(v, w)`, which is stuck when `v ≡ w`.
    Delta,
}

/// Whether two values are equivalent, if that is known.
pub type Oracle<'a> = &'a dyn Fn(&Term, &Term) -> Option<bool>;

#[derive(Default)]
pub struct Machine {
    expanded: FxHashMap<Global, Term>,
}

impl Machine {
    /// The one transition from a process, which must have been [expanded](super::expand_process).
    pub fn step(
        &mut self,
        definitions: &impl Definitions,
        oracle: Oracle,
        process: &Process,
    ) -> Result<(Rule, Process), End> {
        let Process { term, stack } = process;
        let to = |rule, term: Term, stack: &Stack| Ok((rule, Process { term, stack: stack.clone() }));
        if let Some(unfolded) = self.unfold_needed(definitions, process) {
            return to(Rule::Unfold, unfolded, stack);
        }
        match term.kind() {
            TermKind::App(function, argument) => {
                to(Rule::Push, argument.clone(), &Stack::new(StackKind::Frame(function.clone(), stack.clone())))
            }
            TermKind::Save(_, body) => to(Rule::Save, body.instantiate_one(stack.clone()), stack),
            TermKind::Restore(term, stack) => to(Rule::Restore, term.clone(), stack),
            TermKind::Proj(record, label) => match record.kind() {
                TermKind::Record(fields) => field(fields, *label),
                _ => None,
            }
            .map_or_else(
                || Err(refuse(Elimination::Project(*label), record)),
                |value| to(Rule::Project, value.clone(), stack),
            ),
            TermKind::Case(scrutinee, branches, otherwise) => {
                let taken = scrutinee.as_con().and_then(|(constructor, payload)| {
                    let branch = branches.iter().find(|branch| branch.constructor == constructor);
                    branch.map(|branch| branch.body.instantiate_one(payload)).or_else(|| otherwise.clone())
                });
                to(Rule::Case, taken.ok_or_else(|| refuse(Elimination::Case, scrutinee))?, stack)
            }
            TermKind::Unit(value) if *value == Term::empty_record() => to(Rule::Unit, value.clone(), stack),
            TermKind::Unit(value) => Err(refuse(Elimination::Unit, value)),
            TermKind::Delta(left, right) => match oracle(left, right) {
                Some(false) => to(Rule::Delta, left.clone(), stack),
                Some(true) => Err(End::Stuck(Elimination::Delta, left.clone())),
                None => Err(End::DeltaLike),
            },
            _ if !term.is_value() => Err(End::Blocked(term.clone())),
            kind => match (kind, stack.kind()) {
                (_, StackKind::Frame(function, rest)) => {
                    to(Rule::Swap, function.clone(), &Stack::new(StackKind::Push(term.clone(), rest.clone())))
                }
                (TermKind::Lam(_, body), StackKind::Push(argument, rest)) => {
                    to(Rule::Beta, body.instantiate_one(argument.clone()), rest)
                }
                (_, StackKind::Push(..)) => Err(refuse(Elimination::Apply, term)),
                (_, StackKind::Var(_)) => Err(End::Final),
            },
        }
    }

    /// The term with a name unfolded, if the next transition needs that. A function stays folded until it is used;
    /// any other name is unfolded as soon as it is reached, or is part of the final value.
    fn unfold_needed(&mut self, definitions: &impl Definitions, process: &Process) -> Option<Term> {
        use TermKind::*;
        let term = &process.term;
        let unfolded = match (term.kind(), process.stack.kind()) {
            (Proj(record, label), _) => Proj(self.unfold(definitions, record)?, *label),
            (Unit(value), _) => Unit(self.unfold(definitions, value)?),
            (Case(value, branches, otherwise), _) => {
                Case(self.unfold(definitions, value)?, branches.clone(), otherwise.clone())
            }
            (_, StackKind::Push(..)) => return self.unfold(definitions, term),
            (Global(_), _) | (Con(..) | Record(_), StackKind::Var(_)) => {
                return self.unfold_constant(definitions, term, &mut FxHashSet::default());
            }
            _ => return None,
        };
        Some(expand_head(unfolded))
    }

    fn unfold(&mut self, definitions: &impl Definitions, value: &Term) -> Option<Term> {
        let TermKind::Global(global) = value.kind() else { return value.unroll() };
        let body = definitions.body(*global)?;
        Some(self.expanded.entry(*global).or_insert_with(|| expand(body)).clone())
    }

    /// Unfolds the last name in this data that is no function. `seen` holds the parts that have none.
    fn unfold_constant(
        &mut self,
        definitions: &impl Definitions,
        value: &Term,
        seen: &mut FxHashSet<*const TermKind>,
    ) -> Option<Term> {
        match value.kind() {
            TermKind::Global(global) => match definitions.body(*global)?.kind() {
                TermKind::Lam(..) => None,
                _ => self.unfold(definitions, value),
            },
            kind @ (TermKind::Con(..) | TermKind::Record(_)) if seen.insert(address(value)) => {
                let mut parts: Vec<Term> = value.children().into_iter().cloned().collect();
                parts.iter_mut().rev().find_map(|part| {
                    *part = part.info().descend(|| self.unfold_constant(definitions, part, seen))?;
                    Some(())
                })?;
                let mut parts = parts.into_iter();
                Some(expand_head(kind.map_children(|part, _| parts.next().unwrap_or_else(|| part.clone()))))
            }
            _ => None,
        }
    }
}

fn refuse(elimination: Elimination, value: &Term) -> End {
    match value.kind() {
        TermKind::Var(_) | TermKind::Global(_) => End::Blocked(value.clone()),
        _ => End::Stuck(elimination, value.clone()),
    }
}

impl Rule {
    pub const ALL: [Rule; 10] = {
        use Rule::*;
        [Push, Swap, Beta, Save, Restore, Project, Case, Unfold, Unit, Delta]
    };

    pub fn name(self) -> &'static str {
        match self {
            Rule::Push => "push",
            Rule::Swap => "swap",
            Rule::Beta => "beta",
            Rule::Save => "save",
            Rule::Restore => "restore",
            Rule::Project => "project",
            Rule::Case => "case",
            Rule::Unfold => "unfold",
            Rule::Unit => "unit",
            Rule::Delta => "delta",
        }
    }
}

impl End {
    pub fn name(&self) -> &'static str {
        match self {
            End::Final => "final",
            End::Stuck(..) => "stuck",
            End::Blocked(_) => "blocked",
            End::DeltaLike => "delta",
        }
    }
}
