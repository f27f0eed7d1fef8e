//! Terms that are values though their types do not say so: control that cannot escape, and calls that an equation shows
//! to end.

use super::context::{Entry, Origin, Role, Typing};
use super::signature::map_parts;
use super::subtyping::{arrow_parts, no_inclusion};
use super::{Checker, Typed};
use crate::checker::equiv::Graph;
use crate::checker::expr::Expr;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Rule, holds_no_stack, lets_nothing_escape};
use rustc_hash::FxHashMap;

/// Delimiting a term checks it a second time, so the cost multiplies with the nesting.
const DEEPEST_DELIMITER: u8 = 2;

fn has_unknown_type(formula: &Formula) -> bool {
    formula.unknowns().iter().any(|var| !matches!(var.sort, Sort::Term | Sort::Size | Sort::Effect))
}

fn with_total_unknowns(formula: &Formula) -> Formula {
    let inner = map_parts(formula, Variance::POSITIVE, &mut |part, _| with_total_unknowns(part));
    match inner.kind() {
        FormulaKind::Arrow(from, effect, to) if effect.info().has_unknowns() => {
            Formula::arrow(from.clone(), Effect::Total, to.clone())
        }
        _ => inner,
    }
}

impl Checker<'_> {
    /// Like `is_total`, but control that cannot escape counts as none.
    pub(super) fn is_total_or_delimited(&mut self, typed: &mut Typed, expr: &Expr, formula: &Formula) -> bool {
        self.is_total(typed) || self.delimit(typed, expr, formula)
    }

    /// If the term has control that cannot escape, makes its derivation a total one.
    pub(super) fn delimit(&mut self, typed: &mut Typed, expr: &Expr, formula: &Formula) -> bool {
        if self.mode.inferring
            || self.mode.delimiters >= DEEPEST_DELIMITER
            || !self.context.absurd.is_empty()
            || self.worst_effect(typed).0 != Effect::Classical
        {
            return false;
        }
        let formula = self.resolve(formula);
        if has_unknown_type(&formula) || !holds_no_stack(&formula) {
            return false;
        }
        let goals = self.goals.len();
        let premise = self.speculate(|checker| {
            let failure = || no_inclusion(expr.span);
            let settled = checker.harmless_variables(&expr.term).ok_or_else(failure)?;
            let check = |checker: &mut Self| checker.scoped(|checker| checker.check(expr, &formula));
            let premise = checker.with_mode(|mode| mode.delimiters += 1, |it| it.sheltered(&settled, check))?;
            checker.confine(premise, Effect::Classical)
        });
        self.goals.truncate(goals);
        premise.map(|premise| *typed = premise.map(Rule::Delimit)).is_some()
    }

    fn is_harmless(&self, formula: &Formula) -> bool {
        let formula = self.resolve(formula);
        !has_unknown_type(&formula) && lets_nothing_escape(&formula)
    }

    /// If no variable of the term lets control escape: the functions among them whose arrows are now relied on to be
    /// total. Those of a parameter are not known until it is given.
    fn harmless_variables(&mut self, term: &Term) -> Option<Vec<Var>> {
        let mut settled = Vec::new();
        for var in term.free_vars() {
            let formula = match self.context.role(var) {
                Some(Role::Stack(_)) => return None,
                Some(Role::Recursive { formula, .. }) => formula.clone(),
                _ => match self.context.typings(&Term::var(var)).last() {
                    Some(typing) if self.is_defined(var) => typing.declared.clone(),
                    Some(typing) if !self.is_harmless(&typing.opened) && arrow_parts(&typing.opened).is_some() => {
                        return None;
                    }
                    _ => continue,
                },
            };
            let formula = self.resolve(&formula);
            let mut arrows = Typed::from(Rule::Top(Term::var(var)));
            for effect in formula.unknowns().into_iter().filter(|var| var.sort == Sort::Effect) {
                arrows = arrows.causing(Effect::var(effect), Default::default());
            }
            if !self.is_harmless(&with_total_unknowns(&formula)) || !self.is_total(&mut arrows) {
                return None;
            }
            settled.push(var);
        }
        Some(settled)
    }

    fn is_defined(&self, var: Var) -> bool {
        self.context.entries.iter().any(|entry| match entry {
            Entry::Equation(Equation { left, right, .. }, Origin::Program) => {
                left.as_var() == Some(var) && matches!(right.kind(), TermKind::Lam(..) | TermKind::Fix(..))
            }
            _ => false,
        })
    }

    /// Works without the hypotheses through which control could escape, and with a graph that has not seen them.
    fn sheltered<T>(&mut self, settled: &[Var], work: impl FnOnce(&mut Self) -> T) -> T {
        let mut typings = FxHashMap::default();
        for (term, all) in &self.context.typings {
            let is_settled = |typing: &Typing| {
                term.as_var().is_some_and(|var| settled.contains(&var))
                    && all.last().is_some_and(|it| it.declared == typing.declared)
                    && typing.declared == typing.opened
            };
            let kept = all.iter().filter_map(|typing| match () {
                () if is_settled(typing) => Some(typing.clone()),
                () if !self.is_harmless(&typing.opened) => None,
                () if self.is_harmless(&typing.declared) => Some(typing.clone()),
                () => Some(Typing { declared: typing.opened.clone(), opened: typing.opened.clone() }),
            });
            typings.insert(term.clone(), kept.collect());
        }
        let is_hidden = |var: &Var| match self.context.role(*var) {
            Some(Role::Recursive { formula, .. }) => !settled.contains(var) && !self.is_harmless(formula),
            role => matches!(role, Some(Role::Stack(_))),
        };
        let declared =
            self.context.entries.iter().filter_map(|it| if let Entry::Var(var) = it { Some(*var) } else { None });
        let hidden: Vec<Var> = declared.filter(is_hidden).collect();
        let mut roles: Vec<_> = hidden.into_iter().map(|var| (var, Role::Quantified)).collect();
        let (mut graph, mut marks, mut synced, mut inductions) =
            (Graph::new(self.environment), Vec::new(), 0, Vec::new());
        let mut exchange = |checker: &mut Self| {
            let context = &mut checker.context;
            std::mem::swap(&mut checker.graph, &mut graph);
            std::mem::swap(&mut context.marks, &mut marks);
            std::mem::swap(&mut context.synced, &mut synced);
            std::mem::swap(&mut context.typings, &mut typings);
            std::mem::swap(&mut context.inductions, &mut inductions);
            for (var, role) in &mut roles {
                context.lives.entry(*var).and_modify(|life| std::mem::swap(&mut life.role, role));
            }
        };
        exchange(self);
        let result = work(self);
        exchange(self);
        result
    }

    /// A call that may loop, at the type of a total term to which a hypothesis makes it equivalent. The call's own type
    /// proves nothing, even then.
    pub(super) fn known_result(&mut self, call: &Expr, formula: &Formula) -> Option<Typed> {
        let is_like = |side: &Term| side.spine().0 == call.term.spine().0;
        let other_side = |entry: &Entry| match entry {
            Entry::Equation(Equation { left, right, holds: true }, Origin::Type) => {
                [(left, right), (right, left)].into_iter().find(|it| is_like(it.0)).map(|it| it.1.clone())
            }
            _ => None,
        };
        let others: Vec<Term> = self.context.entries.iter().filter_map(other_side).collect();
        let as_result = |checker: &mut Self, other: &Term| {
            checker.establish(&Equation::equal(call.term.clone(), other.clone()), call.span)?;
            let expr = Expr::from_term(other, call.span).ok_or_else(|| no_inclusion(call.span))?;
            let typed = checker.check(&expr, formula)?;
            let value = checker.require_value(typed, &expr, formula, "")?;
            Ok(Rule::RewriteTerm(value.derivation, call.term.clone()).into())
        };
        if others.is_empty() || self.mode.retyping || self.mode.inferring {
            return None;
        }
        let directly = |it: &mut Self| others.iter().find_map(|other| it.speculate(|it| as_result(it, other)));
        self.with_mode(|mode| mode.retyping = true, directly).or_else(|| {
            self.retype(&call.term, call.span, |checker, it| checker.include(it, formula, call.span)).map(Typed::from)
        })
    }
}
