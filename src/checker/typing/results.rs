//! What the type of a call says of its result, where the program gives that result no name.

use super::context::{Entry, Origin, Role, teaches};
use super::subtyping::no_inclusion;
use super::{Checker, Value};
use crate::checker::Result;
use crate::checker::expr::{Expr, Kind};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

/// How many nodes of the goal and the hypotheses are searched for calls.
const MOST_NODES: usize = 2_000;

impl Checker<'_> {
    /// The type that the head's own type gives to the call. It may be under binders, so only its form is of use.
    fn promised(&mut self, call: &Term) -> Option<Formula> {
        let (head, arguments) = call.spine();
        let mut formula = match head.kind() {
            TermKind::Global(global) => self.environment.definition(*global)?.formula.clone(),
            _ if let Some(Role::Recursive { formula, .. }) = head.as_var().and_then(|it| self.context.role(it)) => {
                formula.clone()
            }
            _ => self.lookup(head)?.formula,
        };
        let mut left = arguments.len();
        while left > 0 {
            (formula, left) = match self.reveal(&formula).kind() {
                FormulaKind::Forall(_, body) => (body.clone(), left),
                FormulaKind::Arrow(_, _, result) => (result.clone(), left - 1),
                _ => return None,
            };
        }
        (!arguments.is_empty()).then(|| self.reveal(&formula))
    }

    /// Whether the expression is a call that returns a hidden type or term, which the type of its user may depend on.
    pub(super) fn returns_a_witness(&mut self, expr: &Expr) -> bool {
        let is_about_itself = |body: &Formula| match body.kind() {
            FormulaKind::Record(fields) => {
                fields.first().is_some_and(|it| matches!(it.1.kind(), FormulaKind::Member(..)))
            }
            kind => matches!(kind, FormulaKind::Member(..)),
        };
        let promised = if let Kind::App(..) = expr.kind { self.promised(&expr.term) } else { None };
        promised.is_some_and(|it| matches!(it.kind(), FormulaKind::Exists(_, body) if !is_about_itself(body)))
    }

    /// Puts the call in the context with all that it teaches, if it is total.
    pub(super) fn learn_call(&mut self, call: &Expr) -> Option<Value> {
        self.speculate(|checker| -> Result<Value> {
            let (mut typed, formula) = checker.infer(call)?;
            if !checker.is_total(&mut typed) {
                return Err(no_inclusion(call.span));
            }
            Ok(checker.learn(Value { term: call.term.clone(), formula, derivation: typed.derivation }))
        })
    }

    /// Learns from the calls in these terms and in the hypotheses, and says whether there was anything new.
    pub(super) fn learn_from_calls(&mut self, terms: &[&Term]) -> bool {
        if self.mode.inferring || self.mode.totality_depth > 0 {
            return false;
        }
        let assumed = self.context.entries.iter().flat_map(|entry| match entry {
            Entry::Equation(equation, Origin::Type | Origin::Program) => vec![&equation.left, &equation.right],
            _ => Vec::new(),
        });
        let mut pending: Vec<Term> = assumed.chain(terms.iter().copied()).cloned().collect();
        let (mut seen, mut learnt) = (FxHashSet::default(), false);
        while let Some(term) = pending.pop().filter(|_| seen.len() < MOST_NODES) {
            if term.is_value() || term.info().loose > 0 || !seen.insert(term.clone()) {
                continue;
            }
            pending.extend(term.children().into_iter().cloned());
            // A recursive call that the program does not make need not be on anything smaller.
            let is_recursive = |var: &Var| matches!(self.context.role(*var), Some(Role::Recursive { .. }));
            let is_new = self.context.typings(&term).is_empty() && !term.info().has_unknowns();
            if is_new
                && !term.spine().0.as_var().iter().any(is_recursive)
                && self.promised(&term).is_some_and(|it| teaches(&it))
            {
                let call = Expr::from_term(&term, Span::default());
                learnt |= call.and_then(|call| self.learn_call(&call)).is_some();
            }
        }
        learnt
    }
}
