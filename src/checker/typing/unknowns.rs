//! Unknown types, terms, sizes and effects, and what has been found out about them.

use super::effects::Bounds;
use super::operators::unknown_operator;
use super::sizes::Constraint;
use super::{Checker, LARGEST_TYPE};
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

#[derive(Default)]
pub struct Unknowns {
    pub table: Vec<Unknown>,
    pub sizes: Vec<Constraint>,
    /// Unknown types that a bare `✂` has. If nothing else does, they are `⊤`.
    pub maybe_top: Vec<usize>,
    /// Unknown types in which a value of `⊥` has been put. If nothing else is, they are `⊥`.
    pub maybe_empty: Vec<usize>,
    /// The sizes that matching and building have given, from which an unknown one may be chosen.
    pub known_sizes: Vec<Size>,
    /// Each size of a recursive call, and the caller's own: the best choice if the arguments say nothing of it.
    pub preferred_sizes: Vec<(Size, Size)>,
    trail: Vec<Undo>,
    /// Whether a solution was too large to keep.
    pub overflowed: Cell<bool>,
    /// Whether an effect that had been taken to be total turned out not to be.
    pub too_hopeful: bool,
}

pub struct Unknown {
    pub var: Var,
    /// It may stand only for what mentions variables that were in scope at this time.
    pub birth: u64,
    pub solution: Option<Arg>,
    pub bounds: Bounds,
}

enum Undo {
    Solution(usize),
    Birth(usize, u64),
    Bounds(usize, Bounds),
}

#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    sizes: usize,
}

/// Replaces solved unknowns, working each one out once.
struct Solved<'u> {
    table: &'u [Unknown],
    done: RefCell<FxHashMap<usize, Arg>>,
    overflowed: &'u Cell<bool>,
}

impl Solved<'_> {
    fn note_size(&self, solved: &Arg) {
        if matches!(solved, Arg::Predicate(_)) && solved.info().size > LARGEST_TYPE {
            self.overflowed.set(true);
        }
    }
}

impl Substitution for Solved<'_> {
    fn touches(&self, info: Info, _: u32) -> bool {
        info.has_unknowns() && !self.overflowed.get()
    }

    fn replace(&self, occurrence: Ref, _: u32) -> Option<Arg> {
        let index = index_of(occurrence)?;
        let solution = self.table[index].solution.as_ref()?;
        if !solution.info().has_unknowns() {
            return Some(solution.clone());
        }
        let known = self.done.borrow().get(&index).cloned();
        known.or_else(|| {
            let solved = deep(|| solution.apply(self, 0));
            self.note_size(&solved);
            self.done.borrow_mut().insert(index, solved.clone());
            Some(solved)
        })
    }
}

pub fn index_of(occurrence: Ref) -> Option<usize> {
    if let Ref::Free(var) = occurrence { var.unknown_index() } else { None }
}

/// The unknown at the head of the formula, and its arguments.
pub fn flexible(formula: &Formula) -> Option<(usize, &[Term])> {
    if let FormulaKind::Pred(head, terms) = formula.kind() { Some((index_of(*head)?, terms)) } else { None }
}

impl Unknowns {
    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), sizes: self.sizes.len() }
    }

    pub fn rollback(&mut self, mark: Mark) {
        self.sizes.truncate(mark.sizes);
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Solution(index) => self.table[index].solution = None,
                Undo::Birth(index, birth) => self.table[index].birth = birth,
                Undo::Bounds(index, bounds) => self.table[index].bounds = bounds,
            }
        }
    }

    pub fn born_at(&mut self, birth: u64, binder: Binder) -> Var {
        let var = Var::unknown(self.table.len(), binder.name, binder.sort);
        self.table.push(Unknown { var, birth, solution: None, bounds: Bounds::default() });
        var
    }

    pub fn set(&mut self, index: usize, solution: Arg) {
        self.table[index].solution = Some(solution);
        self.trail.push(Undo::Solution(index));
    }

    pub fn bounds_mut(&mut self, index: usize) -> &mut Bounds {
        self.trail.push(Undo::Bounds(index, self.table[index].bounds.clone()));
        &mut self.table[index].bounds
    }

    fn solved(&self) -> Solved<'_> {
        Solved { table: &self.table, done: RefCell::default(), overflowed: &self.overflowed }
    }

    pub fn resolve<S: Syntax>(&self, syntax: &S) -> S {
        syntax.apply(&self.solved(), 0)
    }

    /// What each unknown stands for. One that nothing constrains may be anything, and is the simplest of its sort.
    pub fn finish(&mut self) -> Vec<Arg> {
        for index in 0..self.table.len() {
            if self.table[index].solution.is_none() {
                let solution = match self.table[index].var.sort {
                    Sort::Predicate(arity) => Predicate { arity, body: Formula::top() }.into(),
                    Sort::Operator { arity, .. } => Predicate { arity: arity.into(), body: Formula::top() }.into(),
                    Sort::Size => Size::Infinite.into(),
                    Sort::Effect => self.least_effect(Effect::var(self.table[index].var)).into(),
                    Sort::Term | Sort::Value | Sort::Stack => Term::empty_record().into(),
                };
                self.set(index, solution);
            }
        }
        let solved = self.solved();
        self.table.iter().filter_map(|unknown| solved.replace(Ref::Free(unknown.var), 0)).collect()
    }
}

impl Checker<'_> {
    pub(super) fn unknown(&mut self, binder: Binder) -> Var {
        let now = self.context.tick();
        self.unknowns.born_at(now, binder)
    }

    pub(super) fn unknown_of(&mut self, sort: Sort) -> Var {
        self.unknown(Binder { name: Name::ANONYMOUS, sort })
    }

    pub(super) fn unknown_type(&mut self) -> Formula {
        Formula::var(self.unknown_of(Sort::Predicate(0)))
    }

    pub(super) fn resolve<S: Syntax>(&self, syntax: &S) -> S {
        self.unknowns.resolve(syntax)
    }

    /// The formula with no solved unknown at its head.
    pub(super) fn head(&self, formula: &Formula) -> Formula {
        let mut formula = formula.clone();
        let solution = |index: usize| match &self.unknowns.table[index].solution {
            Some(Arg::Predicate(solution)) => Some(solution),
            _ => None,
        };
        loop {
            formula = match (flexible(&formula), unknown_operator(&formula)) {
                (Some((index, terms)), _) if let Some(predicate) = solution(index) => predicate.at(terms),
                (_, Some((index, args))) if let Some(operator) = solution(index) => operator.body.instantiate(args),
                _ => return formula,
            };
        }
    }

    /// Solves the unknown, unless the solution mentions it or a variable that it cannot see.
    pub(super) fn solve(&mut self, index: usize, solution: impl Into<Arg>) -> bool {
        let (solution, birth) = (self.resolve(&solution.into()), self.unknowns.table[index].birth);
        self.unknowns.solved().note_size(&solution);
        if self.unknowns.overflowed.get() || solution.info().loose > 0 {
            return false;
        }
        let vars = solution.free_vars();
        let visible =
            |var: &Var| var.unknown_index().map_or_else(|| self.context.has_since(*var, birth), |it| it != index);
        if !vars.iter().all(visible) {
            return false;
        }
        for inner in vars.iter().filter_map(|var| var.unknown_index()) {
            let old = self.unknowns.table[inner].birth;
            if old > birth {
                self.unknowns.trail.push(Undo::Birth(inner, old));
                self.unknowns.table[inner].birth = birth;
            }
        }
        self.unknowns.set(index, solution);
        true
    }

    /// Solves an unknown type with the formula's shape. Its sizes and effects are left open, since other values of
    /// other sizes and effects may yet have to fit the same type.
    pub(super) fn solve_shape(&mut self, index: usize, formula: &Formula) -> bool {
        let formula = self.resolve(formula);
        self.unknowns.solved().note_size(&formula.clone().into());
        if self.unknowns.overflowed.get() {
            return false;
        }
        let shape = self.loosened(&formula, self.unknowns.table[index].birth);
        self.solve(index, shape)
    }

    fn loosened(&mut self, formula: &Formula, birth: u64) -> Formula {
        let fresh = |checker: &mut Self, sort| checker.unknowns.born_at(birth, Binder { name: Name::ANONYMOUS, sort });
        let inner = super::signature::map_parts(formula, Variance::POSITIVE, &mut |part, _| self.loosened(part, birth));
        match inner.kind() {
            FormulaKind::Arrow(from, effect, to) if !matches!(effect, Effect::Var(Ref::Bound(_))) => {
                Formula::arrow(from.clone(), Effect::var(fresh(self, Sort::Effect)), to.clone())
            }
            FormulaKind::Named(name, size, args) if name.fixpoint() != Fixpoint::None => match size {
                Size::Var(Ref::Bound(_)) => inner,
                Size::Infinite if !self.mode.recursive => inner,
                _ => Formula::named(name.clone(), Size::var(fresh(self, Sort::Size)), args.clone()),
            },
            _ => inner,
        }
    }
}
