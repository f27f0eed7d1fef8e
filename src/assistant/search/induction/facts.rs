//! What the equations of a context say, for the parts of the search that work on formulas.

use super::Induction;
use super::model::{Graph, State};
use crate::assistant::search::theory::{Id, numbers};
use crate::checker::Hypothesis;
use crate::trusted::calculus::{Syntax, Term};

pub struct Facts(Graph);

impl Induction<'_> {
    pub fn facts(&mut self, context: &[Hypothesis]) -> Facts {
        let (mut graph, premises) = (Graph::default(), self.premises(context));
        premises.into_iter().for_each(|premise| graph.assume(self.theory(), premise));
        graph.close(self.theory());
        Facts(graph)
    }
}

impl Facts {
    pub fn are_absurd(&mut self, induction: &mut Induction) -> bool {
        self.0.proves(induction.theory(), None)
    }

    pub fn equate(&mut self, induction: &mut Induction, left: &Term, right: &Term) -> bool {
        let theory = induction.theory();
        let sides = [left, right].map(|side| theory.import(side)).map(|side| self.0.add(theory, side));
        self.0.close(theory);
        self.0.shows(theory, sides, true)
    }

    /// The ways of writing the term that start with a constructor or a call, the best first.
    pub fn forms(&mut self, induction: &mut Induction, term: &Term) -> Vec<Term> {
        let (graph, theory) = (&mut self.0, induction.theory());
        let term = theory.import(term);
        let class = graph.add(theory, term);
        graph.close(theory);
        let calls = graph.members(class).map(|it| it.1).filter(|it| it.head.computes() && it.state != State::Duplicate);
        let nodes = graph.shape(class).into_iter().chain(calls);
        let terms = nodes.map(|node| theory.make(node.head, node.args.iter().map(|arg| graph.best(*arg)).collect()));
        terms.collect::<Vec<_>>().into_iter().map(|term| theory.export(term, &|_, var| var)).collect()
    }

    /// The tests on which the evaluation of an equation has stopped.
    pub fn awaited_tests(&self, induction: &mut Induction) -> Vec<Term> {
        let (graph, theory) = (&self.0, induction.theory());
        let awaited = graph.nodes.iter().zip(0..).filter_map(|(node, at)| match node.state {
            State::Waiting { on, .. } => graph.shape(at).map(|_| graph.best(on)),
            _ => None,
        });
        let tests: Vec<Id> =
            awaited.filter(|it| !theory.is_hidden(*it) && numbers::is_truth(&theory.type_of(*it))).collect();
        tests.into_iter().map(|test| theory.export(test, &|_, var| var)).collect()
    }

    /// An equal term that the user could write.
    pub fn nameable(&mut self, induction: &mut Induction, term: &Term) -> Option<Term> {
        let theory = induction.theory();
        if !term.free_vars().iter().any(|var| theory.hides(*var)) {
            return Some(term.clone());
        }
        let term = theory.import(term);
        let class = self.0.add(theory, term);
        self.0.close(theory);
        Some(self.0.best(class)).filter(|best| !theory.is_hidden(*best)).map(|best| theory.export(best, &|_, var| var))
    }
}
