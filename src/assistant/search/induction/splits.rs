//! What to split on: the terms whose constructor the evaluation of a case waits for.

use super::model::{Class, Graph, Node, State};
use super::saturate::{Case, Saturated};
use crate::assistant::search::theory::{Head, Id, LARGEST_WRITTEN, Theory, types};
use crate::trusted::calculus::{FormulaKind, deep};

/// What it costs to start an induction. Following one up costs less.
pub const INDUCTION: u32 = 2;

#[derive(Clone, Copy)]
pub struct Split {
    pub on: Id,
    /// One that costs nothing cannot be repeated for ever, and nothing is lost by making it at once.
    pub cost: u32,
    /// How many calls it would let go on.
    votes: u32,
}

struct Survey<'s, 'a> {
    theory: &'s mut Theory<'a>,
    case: &'s Case,
    graph: &'s Graph,
    visited: Vec<bool>,
    splits: Vec<Split>,
}

impl Split {
    pub fn free(on: Id) -> Split {
        Split { on, cost: 0, votes: 0 }
    }
}

/// The most promising first.
pub fn candidates(theory: &mut Theory, case: &Case, saturated: &Saturated) -> Vec<Split> {
    let graph = &saturated.graph;
    let literals = case.goal.iter().chain(&case.facts).chain(&case.instances).flat_map(|literal| literal.sides());
    let roots: Vec<Class> = literals.filter_map(|side| graph.lookup(theory, side, &[], &[])).collect();
    let mut survey = Survey { theory, case, graph, visited: vec![false; graph.nodes.len()], splits: Vec::new() };
    roots.iter().for_each(|root| survey.visit(*root));
    // A quantified hypothesis says little of a parameter that should equal a constructor, until that is examined.
    if let [left, right, ..] = roots[..]
        && let [unknown] = [left, right].into_iter().filter(|it| graph.shape(*it).is_none()).collect::<Vec<_>>()[..]
        && (!case.instances.is_empty() && case.parts.iter().any(|parts| parts[0] == graph.best(unknown)))
    {
        survey.propose(graph.best(unknown), 0, 0);
    }
    for test in saturated.decisive.iter().map(|test| graph.best(*test)) {
        if survey.theory.operation(survey.theory.head(test)).is_some() {
            survey.propose(test, 0, 0);
        }
    }
    survey.splits.sort_by_key(|split| (split.cost, std::cmp::Reverse(split.votes)));
    // A side may itself have to be examined, and so may the premise of a recursive call.
    for class in saturated.wanted.iter().chain(&roots).filter(|class| graph.shape(**class).is_none()) {
        let term = graph.best(*class);
        let is_finite = !types::is_recursive(&survey.theory.type_of(term));
        if is_finite || survey.theory.as_var(term).is_some() {
            survey.propose(term, if is_finite { 1 } else { INDUCTION }, 0);
        }
    }
    survey.splits
}

impl Survey<'_, '_> {
    fn visit(&mut self, class: Class) {
        let graph = self.graph;
        if std::mem::replace(&mut self.visited[graph.find(class) as usize], true) {
            return;
        }
        let mut members: Vec<_> = graph.members(class).filter(|(_, node)| node.is_live()).collect();
        members.sort_by_key(|member| member.0);
        // Once a law has put a test as a conjunction, there is no need to follow its own evaluation.
        if members.iter().any(|(_, node)| self.theory.is_connective(node.head)) && members.len() > 1 {
            let mut is_own = |(at, node): &(Class, &Node)| match node.state {
                State::Waiting { on, late } => {
                    late && (*at as usize) < self.case.graph.nodes.len()
                        && types::is_recursive(&self.theory.type_of(graph.best(on)))
                }
                _ => false,
            };
            members.retain(|member| !is_own(member));
        }
        for (at, node) in members {
            if let State::Waiting { on, late } = node.state {
                // A function that examines its own result has to be followed there.
                if late && self.theory.head(graph.best(on)) == node.head && graph.shape(on).is_none() {
                    self.propose(graph.best(on), 1, 1);
                }
                self.blame(on, late, (at as usize) < self.case.graph.nodes.len(), &mut Vec::new());
            }
            node.args.iter().for_each(|arg| deep(|| self.visit(*arg)));
        }
    }

    /// Proposes to split a class that a call waits for, or what that waits for in turn.
    fn blame(&mut self, class: Class, late: bool, is_original: bool, path: &mut Vec<Class>) {
        let graph = self.graph;
        if graph.shape(class).is_some() || path.contains(&graph.find(class)) || path.len() > 8 {
            return;
        }
        path.push(graph.find(class));
        self.theory.budget.spend(4);
        let term = graph.best(class);
        let is_recursive = types::is_recursive(&self.theory.type_of(term));
        let is_variable = matches!(self.theory.head(term), Head::Var(_));
        let is_part = self.case.parts.iter().any(|parts| parts[1..].contains(&term));
        let is_parameter = self.case.parts.iter().any(|parts| parts[0] == term);
        let cost = match () {
            () if !is_recursive => Some(0),
            () if is_variable && late => Some(u32::from(is_part || !is_parameter)),
            () if is_variable => Some(INDUCTION),
            () => late.then_some(INDUCTION + 1),
        };
        // What only a lemma has brought in is less likely to matter.
        cost.into_iter().for_each(|cost| self.propose(term, cost + u32::from(!is_original), u32::from(is_original)));
        for (_, node) in graph.members(class).filter(|_| !is_variable) {
            if let State::Waiting { on, late: inner } = node.state {
                self.blame(on, inner || (late && is_recursive), is_original, path);
            }
        }
    }

    fn propose(&mut self, on: Id, cost: u32, votes: u32) {
        let simple_type = self.theory.type_of(on);
        let is_record = matches!(simple_type.kind(), FormulaKind::Record(fields) if !fields.is_empty());
        match self.splits.iter_mut().find(|split| split.on == on) {
            Some(split) => (split.cost, split.votes) = (split.cost.min(cost), split.votes + votes),
            None if self.theory.size(on) > LARGEST_WRITTEN => {}
            None if self.theory.is_hidden(on) || (!is_record && self.theory.cases(&simple_type).is_empty()) => {}
            None => self.splits.push(Split { on, cost, votes }),
        }
    }
}
