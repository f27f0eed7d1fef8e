//! Inferring effects. An unknown effect is the least that its lower bounds allow.

use super::unknowns::{Unknowns, index_of};
use super::{Checker, Typed, Value};
use crate::checker::equiv::{Claim, Effort};
use crate::checker::expr::Expr;
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub struct Bounds {
    /// The join of the lower bounds, if it is more than total.
    least: Option<Effect>,
    above: Vec<Effect>,
    /// Anything but `↝`: the bound of a written `⇒`, which an effect variable meets too.
    pub terminates: bool,
    /// Whether the user wrote `⇒` here.
    pub written: bool,
    /// Something has relied on its being total, though no type says that it must be.
    relied_on: bool,
}

fn unknown(effect: Effect) -> Option<usize> {
    if let Effect::Var(occurrence) = effect { index_of(occurrence) } else { None }
}

impl Unknowns {
    pub fn least_effect(&self, effect: Effect) -> Effect {
        unknown(effect).map_or(effect, |index| self.table[index].bounds.least.unwrap_or(Effect::Total))
    }

    pub fn must_be_total(&self, effect: Effect) -> bool {
        let (mut pending, mut seen) = (vec![effect], FxHashSet::default());
        while let Some(effect) = pending.pop() {
            if effect == Effect::Total {
                return true;
            }
            if let Some(index) = unknown(effect).filter(|index| seen.insert(*index)) {
                pending.extend(&self.table[index].bounds.above);
            }
        }
        false
    }

    /// Raises the effect and those above it to at least `floor`, and returns the unknowns that changed.
    fn raise(&mut self, effect: Effect, floor: Effect) -> Vec<usize> {
        let (mut pending, mut changed) = (vec![effect], Vec::new());
        while let Some(effect) = pending.pop() {
            let least = self.least_effect(effect);
            if let Some(index) = unknown(effect).filter(|_| !floor.is_within(least)) {
                let bounds = self.bounds_mut(index);
                bounds.least = Some(least.join(floor));
                pending.extend(&bounds.above);
                changed.push(index);
            }
        }
        changed
    }
}

impl Checker<'_> {
    /// Requires that `low` be contained in `high`; if it cannot be, nothing changes.
    pub(super) fn effect_within(&mut self, low: Effect, high: Effect) -> bool {
        if low.is_within(high) {
            return true;
        }
        let mark = self.unknowns.mark();
        let fits = match (unknown(low), unknown(high)) {
            (None, None) => false,
            (below, above) => {
                below.into_iter().for_each(|index| self.unknowns.bounds_mut(index).above.push(high));
                let affected = match above {
                    Some(_) => self.unknowns.raise(high, self.unknowns.least_effect(low)),
                    None => below.into_iter().collect(),
                };
                affected.into_iter().all(|index| self.meets_its_bounds(index))
            }
        };
        if !fits {
            self.unknowns.rollback(mark);
        }
        fits || self.mode.inferring
    }

    fn meets_its_bounds(&mut self, index: usize) -> bool {
        let entry = &self.unknowns.table[index];
        let least = self.unknowns.least_effect(Effect::var(entry.var));
        let visible =
            least.free_vars().iter().all(|var| self.context.life(*var).is_some_and(|life| life.birth < entry.birth));
        let allowed = entry.bounds.above.iter().all(|bound| unknown(*bound).is_some() || least.is_within(*bound))
            && !(entry.bounds.terminates && least == Effect::Partial);
        let betrayed = entry.bounds.relied_on && least != Effect::Total;
        self.unknowns.too_hopeful |= betrayed && allowed;
        visible && allowed && !betrayed
    }

    /// Whether the derivation is total. If so it must stay so, since the caller will rely on it.
    pub(super) fn is_total(&mut self, typed: &mut Typed) -> bool {
        if typed.causes.iter().any(|cause| self.unknowns.least_effect(cause.effect) != Effect::Total) {
            return false;
        }
        if !self.mode.inferring {
            for index in typed.causes.drain(..).filter_map(|cause| unknown(cause.effect)) {
                self.unknowns.bounds_mut(index).relied_on = true;
            }
        }
        true
    }

    /// The worst that the term is known to do, and the first place where it does that.
    pub(super) fn worst_effect(&self, typed: &Typed) -> (Effect, Span) {
        let causes = || typed.causes.iter().map(|cause| (self.unknowns.least_effect(cause.effect), cause.span));
        let worst = causes().map(|(effect, _)| effect).fold(Effect::Total, Effect::join);
        let places = causes().filter(|(effect, _)| *effect == worst).map(|(_, span)| span);
        (worst, places.min_by_key(|span| (span.end, span.start)).unwrap_or_default())
    }

    /// The paper's semantical value restriction: a term with control is a value if the equations say that it is.
    pub(super) fn try_down(&mut self, typed: &mut Typed, term: &Term) -> bool {
        if self.worst_effect(typed).0 != Effect::Classical {
            return false;
        }
        let Ok(certificate) = self.prove(Claim::Value(term), Effort::QUICK) else { return false };
        if !typed.causes.iter().all(|cause| self.effect_within(cause.effect, Effect::Classical)) {
            return false;
        }
        *typed = Rule::Down(typed.derivation.clone(), certificate).into();
        true
    }

    /// The expression as a value, for the sake of `purpose`.
    pub(super) fn require_value(
        &mut self,
        mut typed: Typed,
        expr: &Expr,
        formula: &Formula,
        purpose: &str,
    ) -> Result<Value> {
        if self.mode.inferring
            || self.is_total_or_delimited(&mut typed, expr, formula)
            || self.try_down(&mut typed, &expr.term)
        {
            return Ok(Value { term: expr.term.clone(), formula: formula.clone(), derivation: typed.derivation });
        }
        let (effect, place) = self.worst_effect(&typed);
        let text = message![expr.span, format!(" is not known to be a value, and only a value can {purpose}")];
        let culprit = if place == expr.span || place == Span::default() { message!["it"] } else { message![place] };
        let why = [culprit, message![describe(effect), ", and no equation here says that it is a value"]].concat();
        Err(Error::new(ErrorKind::ValueRestriction, expr.span, text).note(why))
    }

    /// Requires that the body of a function do no more than its arrow allows.
    pub(super) fn confine(&mut self, mut typed: Typed, allowed: Effect) -> Result<Typed> {
        typed.causes.sort_by_key(|cause| (cause.span.end, cause.span.start));
        for cause in std::mem::take(&mut typed.causes) {
            if self.effect_within(cause.effect, allowed) {
                continue;
            }
            let effect = self.unknowns.least_effect(cause.effect);
            let (demand, hint) = match effect {
                Effect::Partial => (
                    ", but it is inside a function that must terminate",
                    "what may loop can be called under a `↝` arrow, as in a `let partial`, or at the prompt",
                ),
                _ => (
                    ", but it is inside a function that must be total",
                    "the arrow `→` promises no control; `⇒` allows it",
                ),
            };
            return Err(Error::new(ErrorKind::Effect, cause.span, message![cause.span, describe(effect), demand])
                .note(message![hint]));
        }
        Ok(typed)
    }
}

pub fn describe(effect: Effect) -> &'static str {
    if effect == Effect::Partial { " may loop" } else { " may capture or restore a stack" }
}
