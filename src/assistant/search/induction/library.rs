//! The lemmas in scope that speak of a goal's functions.

use super::rule::{Callee, Rule};
use crate::assistant::search::shapes::{globals_of, terms_of, terms_of_goal};
use crate::assistant::search::theory::{Head, Id, Theory, Verdict};
use crate::checker::Goal;
use crate::trusted::calculus::*;
use crate::trusted::machine::Operation;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Adds the definitions that the terms mention, and those that these call.
fn reach(theory: &mut Theory, terms: &[Term], known: &mut FxHashSet<Global>) {
    let functions: Vec<_> = globals_of(terms).into_iter().map(|it| theory.import(&Term::global(it))).collect();
    known.extend(theory.reachable(functions).into_iter().filter_map(|it| theory.global(Head::Call(it))));
}

pub fn relevant(theory: &mut Theory, goal: &Goal, trusting: bool) -> Vec<Rc<Rule>> {
    let (workspace, mut known) = (theory.workspace, FxHashSet::default());
    reach(theory, &terms_of_goal(goal), &mut known);
    let measures: Vec<Term> = known.iter().filter_map(|it| theory.support.measure(*it).cloned()).collect();
    reach(theory, &measures, &mut known);
    known.extend(theory.support.observers());
    let lemmas = workspace.scope().visible_values().filter(|it| trusting || !it.unfinished).filter_map(|global| {
        let formula = &workspace.environment().definition(global)?.formula;
        Some((global, formula, terms_of(formula))).filter(|lemma| !lemma.2.is_empty())
    });
    let lemmas: Vec<_> = lemmas.collect();
    // A lemma that explains one of the goal's functions by others brings those in.
    let first = known.clone();
    for (_, _, sides) in &lemmas {
        let is_about_the_goal = |side: &Term| {
            let functions = globals_of(std::slice::from_ref(side));
            let newest = globals_of(sides).iter().map(|it| it.index).max();
            functions.iter().all(|it| first.contains(it)) && functions.iter().any(|it| Some(it.index) == newest)
        };
        if sides.iter().any(is_about_the_goal) {
            reach(theory, sides, &mut known);
        }
    }
    let read = |(global, formula, sides): &(Global, &Formula, Vec<Term>)| {
        globals_of(sides).iter().all(|it| known.contains(it)).then_some(())?;
        let rule = Rule::read(theory, Callee::Known(Term::global(*global)), formula, &[])?;
        let is_linear = |term: Id| {
            theory.subterms([term]).iter().all(|it| theory.operation(theory.head(*it)) != Some(Operation::Mul))
        };
        let is_known_to_arith = rule.statement.terms().all(|it| theory.is_all_arithmetic(it))
            && (rule.statement.terms().all(is_linear) || rule.statement.premises.is_empty());
        (!theory.support.has_arith || !is_known_to_arith).then_some(())?;
        (!global.unfinished || theory.test(&rule.statement) != Verdict::False).then(|| Rc::new(rule))
    };
    lemmas.iter().filter_map(read).collect()
}
