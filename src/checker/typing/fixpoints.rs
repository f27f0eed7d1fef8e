//! Inclusions between named types: by monotonicity, by unfolding, and by induction on a size.

use super::context::{Entry, Induction, Owed, Role};
use super::subtyping::{any_value, no_inclusion};
use super::unify::without_recursion;
use super::{Checker, Typed, Value};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Inclusion, Rule};

/// Types that are alike meet a hypothesis after a few unfoldings; this many nested inductions mean that they are not.
const DEEPEST_INDUCTION: usize = 24;

type Parts<'f> = (&'f TypeName, Size, &'f [Arg]);

fn parts(formula: &Formula) -> Option<Parts<'_>> {
    if let FormulaKind::Named(name, size, args) = formula.kind() { Some((name, *size, args)) } else { None }
}

fn at_size((name, _, args): Parts, size: Size) -> Formula {
    Formula::named(name.clone(), size, args.to_vec())
}

/// Leaves it to the caller to say which types differ, and keeps the index at fault for a note.
fn other_index(error: Error, span: Span) -> Error {
    let Some(goal) = error.goal.as_ref().filter(|_| error.kind == ErrorKind::Equation) else { return error };
    let FormulaKind::Restrict(_, Equation { left, right, .. }) = goal.formula.kind() else { return error };
    let note = message!["the index ", left, " is not known to be ", right];
    Error { span, message: Vec::new(), notes: [vec![note], error.notes].concat(), ..error }
}

impl Checker<'_> {
    /// Compares two instances of one definition by their arguments. An abbreviation may still fit when this does not.
    pub(super) fn include_by_name(&mut self, value: &Value, goal: &Formula, span: Span) -> Result<Option<Derivation>> {
        let Some((narrow, wide)) = parts(&value.formula).zip(parts(goal)).filter(|(a, b)| a.0 == b.0) else {
            return Ok(None);
        };
        let monotone = |checker: &mut Self| checker.monotone(value.derivation.clone(), narrow, wide, span);
        // The rules of a relation at one index say nothing of another.
        if is_relation(narrow.0) {
            return self.attempt(monotone).map(Some).map_err(|error| other_index(error, span));
        }
        if narrow.0.fixpoint() == Fixpoint::None {
            return Ok(self.speculate(monotone));
        }
        let has_other_args = narrow.0.parameters().iter().any(|(binder, _)| !matches!(binder.sort, Sort::Predicate(0)));
        if has_other_args { Ok(self.speculate(monotone)) } else { monotone(self).map(Some) }
    }

    fn monotone(&mut self, mut premise: Derivation, narrow: Parts, wide: Parts, span: Span) -> Result<Derivation> {
        let (name, mut args, mut inclusions) = (narrow.0, narrow.2.to_vec(), Vec::new());
        match name.fixpoint() {
            Fixpoint::None => {}
            Fixpoint::Least => self.size_within(narrow.1, wide.1, false, span)?,
            Fixpoint::Greatest => self.size_within(wide.1, narrow.1, false, span)?,
        }
        for (at, ((binder, variance), wide_arg)) in name.parameters().iter().zip(wide.2).enumerate() {
            self.match_operators(binder.sort, &args[at], wide_arg);
            match (args[at].clone(), wide_arg) {
                (Arg::Term(from), Arg::Term(to)) => {
                    args[at] = Term::bound(0).into();
                    let motive = Predicate { arity: 1, body: Formula::named(name.clone(), narrow.1, args.clone()) };
                    premise = self.rewrite(premise, motive, &from, to, span)?;
                    args[at] = wide_arg.clone();
                }
                (Arg::Predicate(a), Arg::Predicate(b)) if a.arity == 0 => {
                    for (needed, from, to) in [(variance.positive, &a, b), (variance.negative, b, &a)] {
                        if needed {
                            inclusions
                                .push(self.inclusion(&from.body, |checker, it| checker.include(it, &to.body, span))?);
                        }
                    }
                }
                (Arg::Predicate(from), Arg::Predicate(to)) if matches!(binder.sort, Sort::Predicate(_)) => {
                    self.match_predicates(&from, to);
                    let build = |predicate: Predicate| {
                        Formula::named(
                            name.clone(),
                            narrow.1,
                            [&args[..at], &[predicate.into()], &args[at + 1..]].concat(),
                        )
                    };
                    match self.attempt(|checker| checker.rewrite_predicate(premise.clone(), (&from, to), build, span)) {
                        Ok(rewritten) => {
                            (premise, args[at]) = (rewritten, wide_arg.clone());
                            inclusions.extend(self.pointwise(to, to, *variance, span).into_iter().flatten());
                        }
                        Err(error) => inclusions.extend(self.pointwise(&from, to, *variance, span).ok_or(error)?),
                    }
                }
                (arg, _) if self.resolve(&arg) == self.resolve(wide_arg) => {}
                _ => return Err(no_inclusion(span)),
            }
        }
        Ok(Rule::Monotone { premise, formula: at_size(wide, wide.1), inclusions }.into())
    }

    /// The inclusions between two predicates that a parameter of this variance asks for.
    fn pointwise(
        &mut self,
        narrow: &Predicate,
        wide: &Predicate,
        variance: Variance,
        span: Span,
    ) -> Option<Vec<Inclusion>> {
        let one = |checker: &mut Self, from: &Predicate, to: &Predicate| {
            let (mark, at): (_, Vec<Var>) =
                (checker.context.len(), (0..from.arity).map(|_| Var::fresh(Name::ANONYMOUS, Sort::Term)).collect());
            at.iter().for_each(|var| checker.context.declare(*var, Role::Quantified));
            let terms: Vec<Term> = at.iter().copied().map(Term::var).collect();
            let inclusion =
                checker.inclusion(&from.at(&terms), |checker, it| checker.include(it, &to.at(&terms), span));
            checker.leave(mark);
            Ok(Inclusion { at, ..inclusion? })
        };
        let needed =
            [(variance.positive, narrow, wide), (variance.negative, wide, narrow)].into_iter().filter(|it| it.0);
        self.speculate(|checker| needed.map(|(_, from, to)| one(checker, from, to)).collect())
    }

    fn inclusion(
        &mut self,
        from: &Formula,
        prove: impl FnOnce(&mut Self, Value) -> Result<Derivation>,
    ) -> Result<Inclusion> {
        let var = self.stand_in(any_value());
        let proof = self.scoped_total(|checker| {
            let value = checker.bind_unopened(var, from);
            prove(checker, value)
        })?;
        Ok(Inclusion { at: Vec::new(), var, from: from.clone(), proof })
    }

    /// The value at the definition of its recursive type. That of a `μ` comes with a smaller size.
    pub(super) fn unfolded(&mut self, value: Value, span: Span) -> Result<Value> {
        let formula = value.formula.clone();
        let Some((name, size, args)) = parts(&formula) else { return Ok(value) };
        if name.fixpoint() == Fixpoint::Least && size != Size::Infinite {
            let smaller = self.smaller_size(size);
            self.context.owe(Owed::Open(value.derivation, Some(smaller)));
            return Ok(Value::axiom(value.term, name.unfold(Size::var(smaller), args)));
        }
        let inner = self.stage_of(size, span)?;
        Ok(value.then(name.unfold(inner, args), |premise| Rule::Unfold { premise, inner }))
    }

    /// Proves a named type from its definition. With `value`, a proof that the term is one, a `ν` may assume a
    /// smaller size.
    pub(super) fn folded(
        &mut self,
        goal: &Formula,
        value: impl FnOnce(&mut Self) -> Option<Derivation>,
        span: Span,
        prove: impl FnOnce(&mut Self, &Formula) -> Result<Typed>,
    ) -> Result<Typed> {
        let Some((name, size, args)) = parts(goal) else { return prove(self, goal) };
        let (is_greatest, formula) = (name.fixpoint() == Fixpoint::Greatest, goal.clone());
        if is_greatest
            && size != Size::Infinite
            && let Some(value) = value(self)
        {
            let mut smaller = None;
            let premise = self.scoped(|checker| {
                let size = Size::var(*smaller.insert(checker.smaller_size(size)));
                let typed = prove(checker, &name.unfold(size, args))?;
                checker.confine(typed, Effect::Total)
            })?;
            let smaller = smaller.ok_or_else(|| no_inclusion(span))?;
            return Ok(premise.map(|premise| Rule::Cofold { value, formula, smaller, premise }));
        }
        if name.fixpoint() == Fixpoint::Least {
            self.find_smaller(size, span)?;
        }
        let inner = if is_greatest { size } else { self.stage_of(size, span)? };
        Ok(prove(self, &name.unfold(inner, args))?.map(|premise| Rule::Fold { formula, inner, premise }))
    }

    /// Building a `μ^s` needs a size below `s`. If no `match` has given one, any value of that size shows that there is.
    fn find_smaller(&mut self, size: Size, span: Span) -> Result<()> {
        let is_written =
            matches!(size, Size::Var(Ref::Free(var)) if var.name != Name::ANONYMOUS && var.unknown_index().is_none());
        if !is_written || self.mode.inferring {
            return Ok(());
        }
        let mut inhabitant = None;
        for entry in self.context.entries.iter().rev() {
            match entry {
                Entry::Var(var) if matches!(self.context.role(*var), Some(Role::Below(above, true)) if *above == size) =>
                {
                    return Ok(());
                }
                Entry::Typing(term) => {
                    let has_size = |it: &Value| {
                        parts(&it.formula).is_some_and(|it| it.0.fixpoint() == Fixpoint::Least && it.1 == size)
                    };
                    inhabitant = inhabitant.or(self.context.first_typing(term).filter(has_size));
                }
                _ => {}
            }
        }
        inhabitant.map_or(Ok(()), |value| self.unfolded(value, span).map(drop))
    }

    fn include_folded(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let value = self.know(value);
        let evidence = value.derivation.clone();
        let prove =
            |checker: &mut Self, definition: &Formula| checker.include(value, definition, span).map(Typed::from);
        Ok(self.folded(goal, |_| Some(evidence), span, prove)?.derivation)
    }

    /// At least one of the two types is recursive, and they have different definitions or arguments.
    pub(super) fn include_fixpoint(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let from = value.formula.clone();
        let Some(narrow) = parts(&from) else { return self.include_folded(value, goal, span) };
        let Some(wide) = parts(goal) else {
            let value = self.unfolded(value, span)?;
            return self.include(value, goal, span);
        };
        // The induction is on the size of a `μ` on the left, or else of a `ν` on the right.
        let on_left = narrow.0.fixpoint() == Fixpoint::Least;
        if !on_left && wide.0.fixpoint() == Fixpoint::Least {
            return self.include_folded_once(value, goal, span);
        }
        let at = if on_left { narrow.1 } else { wide.1 };
        let alike = |a: &Formula, b: Parts| {
            parts(a).is_some_and(|a| self.are_same(&at_size(a, Size::Infinite), &at_size(b, Size::Infinite)))
        };
        let hypothesis =
            self.context.inductions.iter().rev().find(|it| alike(&it.from, narrow) && alike(&it.to, wide)).cloned();
        let is_new = hypothesis.is_none();
        let Induction { size, from, to } = hypothesis.unwrap_or_else(|| {
            let size = Var::fresh(Name::ANONYMOUS, Sort::Size);
            let follows = |side: Parts, drives: bool| match drives
                || (side.1 != Size::Infinite && narrow.0.fixpoint() == wide.0.fixpoint())
            {
                true => at_size(side, Size::var(size)),
                false => at_size(side, side.1),
            };
            Induction { size, from: follows(narrow, on_left), to: follows(wide, !on_left) }
        });
        let instance = [(size, Arg::Size(at))];
        let premise = self.include(value.clone(), &from.substitute(&instance), span)?;
        let rule = if is_new {
            let inclusion = self.by_induction(Induction { size, from, to: to.clone() }, at, on_left, span)?;
            Rule::Induction { size, inclusion: Box::new(inclusion), to: to.clone(), premise, at }
        } else {
            self.size_within(at, Size::var(size), true, span)?;
            Rule::Inducted { size, premise, at }
        };
        self.include(Value { formula: to.substitute(&instance), derivation: rule.into(), ..value }, goal, span)
    }

    /// A `ν` is in a `μ` only if that needs no recursion.
    fn include_folded_once(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let Some((name, _, args)) = parts(goal) else { return Err(no_inclusion(span)) };
        let base = without_recursion(name, args);
        let derivation = self.include(value.clone(), &base, span)?;
        self.include(Value { formula: base, derivation, ..value }, goal, span)
    }

    fn by_induction(&mut self, induction: Induction, bound: Size, on_left: bool, span: Span) -> Result<Inclusion> {
        if self.context.inductions.len() >= DEEPEST_INDUCTION {
            return Err(no_inclusion(span));
        }
        let (mark, Induction { from, to, .. }) = (self.context.len(), induction.clone());
        self.context.declare(induction.size, Role::Below(bound, false));
        self.context.induct(induction);
        let inclusion = self.inclusion(&from, |checker, value| {
            if !on_left {
                return checker.include_folded(value, &to, span);
            }
            let value = checker.unfolded(value, span)?;
            checker.include(value, &to, span)
        });
        self.leave(mark);
        inclusion
    }
}
