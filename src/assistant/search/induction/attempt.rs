//! A statement that is being proved, and the proof that is found.

use super::model::Graph;
use super::recursion::{Guide, Recursion};
use super::rule::Rule;
use super::saturate::{Call, Case};
use crate::assistant::search::theory::{Id, Statement, Theory};
use std::rc::Rc;

pub enum Proof {
    /// The calls prove the case, though most of them may not be needed.
    Leaf(Box<Case>, Vec<Call>),
    /// A pattern and a proof for each branch.
    Split(Id, Vec<(Id, Proof)>),
    After(Vec<Call>, Box<Proof>),
}

#[derive(Clone)]
pub struct Found {
    pub rule: Rc<Rule>,
    pub proof: Rc<Proof>,
    pub measure: Option<Id>,
    /// If it was proved together with others: the number of the first of them.
    pub group: Option<usize>,
}

impl Found {
    pub fn alone(rule: Rule, proof: Proof, attempt: &Attempt) -> Found {
        Found { rule: rule.into(), proof: proof.into(), measure: attempt.measure(), group: None }
    }
}

/// One statement that is being proved.
pub struct Attempt {
    pub statement: Statement,
    pub root: Case,
    pub recursion: Option<Recursion>,
    /// The hypotheses that are lemmas themselves.
    pub assumed: Vec<Rc<Rule>>,
    /// The quantified equations that are taken at each new variable.
    pub universal: Vec<Rc<Rule>>,
    /// If there are any, lemmas about other definitions are left out.
    pub functions: Option<Vec<u32>>,
    /// The first case that the last try at a single induction could not close.
    pub stuck: Option<Case>,
    /// What the current try may spend on splits.
    pub splits: u32,
}

impl Case {
    pub fn new(theory: &mut Theory, statement: &Statement, parameters: &[Id]) -> Case {
        let mut graph = Graph::default();
        parameters.iter().copied().chain(statement.terms()).for_each(|term| _ = graph.add(theory, term));
        statement.premises.iter().for_each(|premise| graph.assume(theory, *premise));
        graph.close(theory);
        let parts = parameters.iter().map(|parameter| vec![*parameter]).collect();
        Case { graph, facts: statement.premises.clone(), instances: Vec::new(), goal: statement.conclusion, parts }
    }

    pub fn has_descended(&self) -> bool {
        self.parts.iter().any(|parts| parts.len() > 1)
    }

    /// Notes that the pattern's variables are smaller than the term, and gives the parameter that this lies in.
    pub fn descend(&mut self, theory: &Theory, term: Id, pattern: Id) -> Option<usize> {
        let parameter = self.parts.iter().position(|parts| parts.contains(&term))?;
        self.parts[parameter].extend(theory.variables_of([pattern]));
        Some(parameter)
    }
}

impl Attempt {
    /// By which the last try recurred.
    pub fn measure(&self) -> Option<Id> {
        self.recursion.as_ref()?.guide?.measure
    }

    pub fn guide(&self) -> Option<Guide> {
        self.recursion.as_ref()?.guide
    }

    pub fn of_lemma(theory: &mut Theory, rule: Rule) -> Attempt {
        let (statement, universal) = (rule.statement.clone(), rule.universal.clone());
        let root = Case::new(theory, &statement, &rule.variables);
        let recursion = Some(Recursion { rule: rule.into(), order: Vec::new(), guide: None });
        Attempt { statement, root, recursion, assumed: Vec::new(), universal, functions: None, stuck: None, splits: 0 }
    }
}
