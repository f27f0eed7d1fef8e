//! Premises that hold for all values of a variable: using one, and proving one for a call.

use super::attempt::{Attempt, Proof};
use super::prover::{Effort, Prover};
use super::saturate::{Call, Case, Saturated};
use crate::assistant::search::theory::{Id, Literal};
use std::rc::Rc;

/// How many calls that would close a case are tried.
const MOST_CLOSING_CALLS: usize = 2;

impl Prover<'_> {
    /// Solves the case, with what the quantified hypotheses say of its new variables.
    pub(super) fn solve_with_instances(
        &mut self,
        attempt: &mut Attempt,
        mut case: Case,
        variables: &[Id],
        effort: Effort,
    ) -> Option<Proof> {
        let mut calls = Vec::new();
        for (rule, variable) in attempt.universal.iter().flat_map(|rule| variables.iter().map(move |it| (rule, it))) {
            if self.theory.type_of(rule.variables[0]) == self.theory.type_of(*variable) {
                let call = Call::new(rule.clone(), vec![*variable]);
                let instance = call.instance(&mut self.theory).conclusion;
                case.graph.learn(&mut self.theory, instance);
                case.instances.extend(instance);
                calls.push(call);
            }
        }
        case.graph.close(&mut self.theory);
        let proof = self.solve(attempt, &case, effort)?;
        Some(if calls.is_empty() { proof } else { Proof::After(calls, proof.into()) })
    }

    /// Closes the case with a call that lacks only its quantified premises.
    pub(super) fn by_universal(
        &mut self,
        attempt: &mut Attempt,
        case: &Case,
        saturated: &Saturated,
        effort: Effort,
    ) -> Option<Proof> {
        let closes = |call: &&Call| {
            let (mut graph, conclusion) = (saturated.graph.clone(), call.instance(&mut self.theory).conclusion);
            self.theory.budget.spend(graph.nodes.len());
            graph.learn(&mut self.theory, conclusion);
            graph.proves(&mut self.theory, case.goal)
        };
        let closing: Vec<&Call> = saturated.deferred.iter().filter(closes).take(MOST_CLOSING_CALLS).collect();
        // The proof of a premise does not itself recur.
        let recursion = attempt.recursion.take();
        let call = closing.into_iter().find_map(|call| {
            let (mut call, pairs) = (call.clone(), call.bindings());
            for premise in call.rule.clone().universal.iter() {
                let simple_type = self.theory.type_of(premise.variables[0]);
                let variable = self.theory.fresh(&simple_type);
                let pairs = [&pairs[..], &[(premise.variables[0], variable)]].concat();
                let claim = premise.statement.conclusion.map(|it| it.map(|side| self.theory.replace(side, &pairs)));
                let mut case = Case { goal: claim, ..case.clone() };
                claim.into_iter().flat_map(Literal::sides).for_each(|side| _ = case.graph.add(&mut self.theory, side));
                call.reasons.push((variable, Rc::new(self.solve_with_instances(attempt, case, &[variable], effort)?)));
            }
            Some(call)
        });
        attempt.recursion = recursion;
        Some(Proof::Leaf(case.clone().into(), [&saturated.calls[..], &[call?]].concat()))
    }
}
