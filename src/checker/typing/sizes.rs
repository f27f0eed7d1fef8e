//! Inferring sizes. Known sizes form a tree under `∞`, and each unknown is the least node that its constraints allow,
//! which gives the termination test the best chance.

use super::Checker;
use super::context::Role;
use super::signature::map_parts;
use super::unknowns::index_of;
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// `low ≤ high`; or if `strict`, `low < high` unless `high` is `∞`.
#[derive(Clone, Copy)]
pub struct Constraint {
    low: Size,
    high: Size,
    strict: bool,
    /// None for a totality question, whose answer may never be used.
    span: Option<Span>,
}

fn unknown(size: Size) -> Option<usize> {
    if let Size::Var(occurrence) = size { index_of(occurrence) } else { None }
}

struct Solver<'c, 'a> {
    checker: &'c Checker<'a>,
    values: Vec<Option<Size>>,
}

impl Solver<'_, '_> {
    fn value(&self, size: Size) -> Option<Size> {
        unknown(size).map_or(Some(size), |index| self.values.get(index).copied().flatten())
    }

    /// The size and those above it, each with whether it is strictly above. It stops early at an open unknown.
    fn ancestors(&self, size: Size) -> impl Iterator<Item = (Size, bool)> {
        std::iter::successors(Some((size, false)), |(size, strict)| {
            let Size::Var(Ref::Free(var)) = size else { return None };
            match self.checker.context.role(*var) {
                Some(Role::Below(parent, step)) => Some((self.value(*parent)?, *strict || *step)),
                _ => Some((Size::Infinite, *strict)),
            }
        })
    }

    fn holds(&self, low: Size, high: Size, strict: bool) -> bool {
        high == Size::Infinite || self.ancestors(low).any(|(size, above)| size == high && (above || !strict))
    }

    fn is_visible(&self, size: Size, index: usize) -> bool {
        let (Size::Var(Ref::Free(var)), birth) = (size, self.checker.unknowns.table[index].birth) else { return true };
        self.checker.context.life(var).is_some_and(|life| life.birth < birth && birth < life.death)
    }

    /// Raises the constraint's upper end, if it is unknown, to meet its lower end.
    fn raise(&mut self, constraint: &Constraint) -> bool {
        let (Some(low), Some(index)) = (self.value(constraint.low), unknown(constraint.high)) else { return false };
        let old = self.values[index];
        let fits = |size: Size| self.is_visible(size, index) && old.is_none_or(|old| self.holds(old, size, false));
        let mut candidates =
            self.ancestors(low).filter(|(size, above)| *above || !constraint.strict || *size == Size::Infinite);
        let new = candidates.find(|(size, _)| fits(*size)).map(|(size, _)| size).or(old);
        drop(candidates);
        self.values[index] = new;
        new != old
    }

    /// Gives the constraint's lower end, if nothing has bounded it from below, the greatest size that fits.
    fn lower(&mut self, constraint: &Constraint, known: &[Size]) -> bool {
        let Some(index) = unknown(constraint.low).filter(|index| self.values[*index].is_none()) else { return false };
        let Some(high) = self.value(constraint.high).filter(|high| *high != Size::Infinite) else { return false };
        let fitting =
            known.iter().filter(|size| self.is_visible(**size, index) && self.holds(**size, high, constraint.strict));
        let best = fitting.min_by_key(|size| self.ancestors(**size).count()).copied();
        // With nothing below it, the upper end is too small.
        let visible = || self.ancestors(high).map(|(size, _)| size).find(|size| self.is_visible(*size, index));
        self.values[index] = best.or_else(visible).or(Some(Size::Infinite));
        true
    }

    /// Gives each unknown that is still open the first of its choices that it can see, and says whether there was any.
    fn choose(&mut self, choices: impl Iterator<Item = (usize, Size)>) -> bool {
        let mut has_chosen = false;
        for (index, size) in choices {
            if self.values[index].is_none() && self.is_visible(size, index) {
                (self.values[index], has_chosen) = (Some(size), true);
            }
        }
        has_chosen
    }

    fn settle(&mut self, constraints: &[Constraint], known: &[Size]) {
        while self.sweep(constraints, Solver::raise) || self.sweep(constraints, |solver, it| solver.lower(it, known)) {}
    }

    /// Both ways, since a chain of constraints may have been made in either order.
    fn sweep(&mut self, constraints: &[Constraint], mut step: impl FnMut(&mut Self, &Constraint) -> bool) -> bool {
        let forwards = constraints.iter().fold(false, |changed, it| step(self, it) | changed);
        constraints.iter().rfold(forwards, |changed, it| step(self, it) | changed)
    }
}

fn too_large(span: Span) -> Error {
    Error::new(
        ErrorKind::Type,
        span,
        message!["the size of ", span, " is not known to be the one that its type states"],
    )
}

impl Checker<'_> {
    pub(super) fn size_within(&mut self, low: Size, high: Size, strict: bool, span: Span) -> Result<()> {
        if self.mode.inferring || (Solver { checker: self, values: Vec::new() }).holds(low, high, strict) {
            return Ok(());
        }
        let span = (self.mode.totality_depth == 0).then_some(span);
        self.unknowns.sizes.push(Constraint { low, high, strict, span });
        Ok(())
    }

    /// A size at which to take the definition of a type of size `outer`.
    pub(super) fn stage_of(&mut self, outer: Size, span: Span) -> Result<Size> {
        if outer == Size::Infinite {
            return Ok(outer);
        }
        let inner = Size::var(self.unknown_of(Sort::Size));
        self.size_within(inner, outer, true, span)?;
        Ok(inner)
    }

    pub(super) fn smaller_size(&mut self, than: Size) -> Var {
        let var = Var::fresh(Name::ANONYMOUS, Sort::Size);
        self.context.declare(var, Role::Below(than, true));
        self.unknowns.known_sizes.push(Size::var(var));
        var
    }

    /// Inside a recursive definition, a type that is written with no size has whichever size suits.
    pub(super) fn with_inferred_sizes(&mut self, formula: &Formula) -> Formula {
        if !self.mode.recursive {
            return formula.clone();
        }
        let inner = map_parts(formula, Variance::POSITIVE, &mut |part, _| self.with_inferred_sizes(part));
        match inner.kind() {
            FormulaKind::Named(name, Size::Infinite, args) if name.fixpoint() != Fixpoint::None => {
                Formula::named(name.clone(), Size::var(self.unknown_of(Sort::Size)), args.clone())
            }
            _ => inner,
        }
    }

    /// A value for each unknown size that meets the constraints after the first `since`.
    pub(super) fn sizes_that_fit(&self, since: usize) -> Result<Vec<Option<Size>>> {
        let constraints = &self.unknowns.sizes[since..];
        let mut solver = Solver { checker: self, values: vec![None; self.unknowns.table.len()] };
        let bounds = constraints.iter().map(|it| it.high).filter(|size| unknown(*size).is_none());
        let known: IndexSet<Size, FxBuildHasher> = self.unknowns.known_sizes.iter().copied().chain(bounds).collect();
        let known: Vec<Size> = known.into_iter().collect();
        solver.settle(constraints, &known);
        // What is still open is bounded by nothing known.
        let preferred = self.unknowns.preferred_sizes.iter().filter_map(|(size, own)| Some((unknown(*size)?, *own)));
        if solver.choose(preferred) {
            solver.settle(constraints, &known);
        }
        let sizes = self.unknowns.table.iter().enumerate().filter(|(_, it)| it.var.sort == Sort::Size);
        if solver.choose(sizes.map(|(index, _)| (index, Size::Infinite))) {
            solver.settle(constraints, &known);
        }
        let broken = |it: &&Constraint| match (solver.value(it.low), solver.value(it.high)) {
            (Some(low), Some(high)) => !solver.holds(low, high, it.strict),
            _ => true,
        };
        match constraints.iter().filter(broken).find_map(|it| it.span) {
            Some(span) => Err(too_large(span)),
            None => Ok(solver.values),
        }
    }

    pub(super) fn solve_sizes(&mut self) -> Result<()> {
        for (index, value) in self.sizes_that_fit(0)?.into_iter().enumerate() {
            let entry = &self.unknowns.table[index];
            if let (Some(size), Sort::Size, None) = (value, entry.var.sort, &entry.solution) {
                self.unknowns.set(index, size.into());
            }
        }
        Ok(())
    }
}
