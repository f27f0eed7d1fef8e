//! A quick model of how `arith` reasons with `&&` and `||`: it tells apart the values of the tests that calls wait for.

use super::arithmetic::Numbers;
use super::model::{Class, Graph, State};
use crate::assistant::search::theory::{Literal, Theory, numbers};

const MOST_CASES: usize = 120;

/// Whether `arith` proves the literal, whose sides are in the closed graph, by cases on tests.
pub fn proves(graph: &Graph, theory: &mut Theory, goal: Option<Literal>) -> bool {
    let has_connective = graph.nodes.iter().any(|node| node.is_live() && theory.is_connective(node.head));
    has_connective && theory.support.has_arith && closes(graph.clone(), theory, goal, &mut { MOST_CASES })
}

fn closes(mut graph: Graph, theory: &mut Theory, goal: Option<Literal>, cases_left: &mut usize) -> bool {
    if graph.proves(theory, goal) {
        return true;
    }
    let Some(test) = next_test(&graph, theory, goal) else {
        return Numbers::read(&graph, theory).is_some_and(|it| it.proves(&graph, theory, goal));
    };
    let Some(fewer) = cases_left.checked_sub(1) else { return false };
    *cases_left = fewer;
    theory.budget.spend(graph.nodes.len());
    [false, true].into_iter().all(|holds| {
        let (mut case, value) = (graph.clone(), theory.truth(holds));
        let value = case.add(theory, value);
        case.relate(theory, [test, value], true);
        closes(case, theory, goal, cases_left)
    })
}

/// One that a call with a known result waits for, or else one that the goal waits for.
fn next_test(graph: &Graph, theory: &mut Theory, goal: Option<Literal>) -> Option<Class> {
    let sides = goal.into_iter().flat_map(Literal::sides).filter_map(|side| graph.lookup(theory, side, &[], &[]));
    let sides: Vec<Class> = sides.collect();
    let all = 0..graph.nodes.len() as Class;
    let known = all.clone().filter(|at| graph.shape(*at).is_some());
    let of_goal = sides.iter().flat_map(|side| graph.members(*side).map(|it| it.0));
    let is_shared = |at: &Class| graph.members(*at).filter(|it| it.1.is_live()).nth(1).is_some();
    let awaited = known.chain(of_goal).chain(all.filter(is_shared)).find_map(|at| awaited_test(graph, theory, at));
    let is_open_test = |side: &Class| graph.shape(*side).is_none() && is_test(graph, theory, *side);
    awaited.or_else(|| sides.iter().copied().find(is_open_test))
}

fn awaited_test(graph: &Graph, theory: &mut Theory, node: Class) -> Option<Class> {
    let State::Waiting { on, .. } = graph.nodes[node as usize].state else { return None };
    is_test(graph, theory, on).then_some(on)
}

fn is_test(graph: &Graph, theory: &mut Theory, class: Class) -> bool {
    numbers::is_truth(&theory.type_of(graph.best(class)))
}
