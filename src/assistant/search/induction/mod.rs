//! Proofs of conditional equations, by splits, recursive calls and lemmas.

mod arithmetic;
mod attempt;
mod closed_forms;
mod conjecture;
mod explore;
mod facts;
mod generalise;
mod laws;
mod library;
mod model;
mod mutual;
mod principles;
mod prover;
mod pursuit;
mod recursion;
mod rule;
mod saturate;
mod splits;
mod stages;
mod tableau;
mod titles;
mod triggers;
mod universal;
mod write;

pub use facts::Facts;

use super::draft::Lemma;
use super::names::Names;
use super::shapes::{as_equation, taught};
use super::theory::{Id, Literal, Statement, Theory, Verdict};
use crate::assistant::counterexamples::is_plain;
use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;
use attempt::Attempt;
use prover::Prover;
use recursion::Recursion;
use rule::{Callee, Rule};
use rustc_hash::FxHashSet;
use saturate::Case;
use std::rc::Rc;
use write::Writer;

/// The work, in all, for goals that testing refutes, though it has had to ignore some of their hypotheses.
const UNTESTED_WORK: u64 = 2_000_000;

/// The definition in whose body the goal lies, if the proof may call it.
#[derive(Clone)]
pub struct Enclosing {
    pub var: Var,
    pub formula: Formula,
}

/// Serves all the equations that one goal leads to, and keeps the lemmas that it finds for them.
pub struct Induction<'a> {
    prover: Prover<'a>,
    pub enclosing: Option<Enclosing>,
    writer: Writer,
    failed: FxHashSet<(Statement, usize)>,
    untested_work: u64,
    /// The case on which the first search stuck.
    pub stuck: Option<Goal>,
    /// The measure that the enclosing definition needs for the proofs so far.
    pub measure: Option<Term>,
}

impl<'a> Induction<'a> {
    /// Unfinished lemmas are used only if it is `trusting`.
    pub fn new(
        mut theory: Theory<'a>,
        goal: &Goal,
        enclosing: Option<Enclosing>,
        names: Names,
        trusting: bool,
    ) -> Self {
        for (at, hypothesis) in goal.hypotheses.iter().enumerate() {
            if let Hypothesis::Value(var, formula) = hypothesis {
                // The goal's own types come first, so that its constructors are taken for theirs.
                theory.simple(formula);
                if !super::names::is_nameable(*var, &goal.hypotheses[at + 1..]) {
                    theory.hide(*var);
                }
            }
        }
        let rules = library::relevant(&mut theory, goal, trusting);
        let (prover, writer) = (Prover::new(theory, rules), Writer::new(names));
        Induction {
            prover,
            enclosing,
            writer,
            failed: FxHashSet::default(),
            untested_work: UNTESTED_WORK,
            stuck: None,
            measure: None,
        }
    }

    pub fn theory(&mut self) -> &mut Theory<'a> {
        &mut self.prover.theory
    }

    /// The lemmas that the proofs so far call, each after those that it calls.
    pub fn into_lemmas(self) -> Vec<Lemma> {
        self.writer.lemmas.into_values().collect()
    }

    /// Whether a hypothesis of this type is one that [`Induction::prove`] calls by itself.
    pub fn can_call(&mut self, formula: &Formula) -> bool {
        Rule::read(self.theory(), Callee::Itself, formula, &[]).is_some_and(|rule| rule.statement.conclusion.is_some())
    }

    /// Proves an equation or `⊥`. With no `work` to spend it only calls lemmas.
    pub fn prove(&mut self, context: &[Hypothesis], goal: &Formula, work: u64) -> Option<Term> {
        let mut attempt = self.pose(context, goal);
        let work = match self.prover.theory.test(&attempt.statement) {
            Verdict::False if attempt.assumed.is_empty() => return None,
            Verdict::False if work > 0 => {
                self.untested_work /= 2;
                work.min(self.untested_work)
            }
            _ => work,
        };
        let proof = self.prover.close(&attempt).or_else(|| {
            (work > 0 && !attempt.root.graph.is_overgrown()).then_some(())?;
            let key = (self.prover.theory.canonical(&attempt.statement), attempt.assumed.len());
            let is_new = !self.failed.contains(&key);
            let proof = is_new.then(|| self.prover.within(work, |prover| prover.prove(&mut attempt)))?;
            self.failed.extend(proof.is_none().then_some(key));
            proof
        });
        if let (None, None, Some(case)) = (&proof, &self.stuck, &attempt.stuck) {
            self.stuck = Some(self.writer.subgoal(&mut self.prover.theory, context, &attempt, case));
        }
        if let Some(measure) = attempt.measure().filter(|_| proof.is_some()) {
            self.measure = Some(self.prover.theory.export(measure, &|_, var| var));
        }
        let itself = self.enclosing.as_ref().map(|enclosing| enclosing.var);
        Some(self.writer.proof(&mut self.prover, context, &proof?, itself))
    }

    /// The equations that the context has, or that its types teach.
    fn premises(&mut self, context: &[Hypothesis]) -> Vec<Literal> {
        let (theory, mut premises) = (self.theory(), Vec::new());
        for hypothesis in context {
            match hypothesis {
                Hypothesis::Value(var, formula) => {
                    let simple_type = theory.simple(formula);
                    theory.variable(*var, simple_type);
                    premises.extend(taught(&Term::var(*var), formula));
                }
                Hypothesis::Equation(equation) => premises.push(equation.clone()),
                _ => {}
            }
        }
        premises.iter().map(|it| theory.import_equation(it)).collect()
    }

    fn pose(&mut self, context: &[Hypothesis], goal: &Formula) -> Attempt {
        let premises = self.premises(context);
        let theory = &mut self.prover.theory;
        let (mut assumed, mut universal, mut data, mut others) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for hypothesis in context {
            match hypothesis {
                Hypothesis::Value(var, formula) if as_equation(formula).is_none() => {
                    let variable = theory.import(&Term::var(*var));
                    if is_plain(formula) {
                        data.push(variable);
                    } else if !theory.is_hidden(variable) {
                        let rule = Rule::read(theory, Callee::Known(Term::var(*var)), formula, &[]).map(Rc::new);
                        universal.extend(rule.clone().filter(|it| it.varies_with(theory, &data)));
                        assumed.extend(rule);
                        others.push(*var);
                    }
                }
                Hypothesis::Recursive(var, formula) if self.enclosing.as_ref().is_some_and(|it| it.var != *var) => {
                    let rule = Rule::read(theory, Callee::Known(Term::var(*var)), formula, &[]);
                    assumed.extend(
                        rule.map(|it| Rc::new(Rule { subjects: Some((0..it.variables.len()).collect()), ..it })),
                    );
                }
                _ => {}
            }
        }
        let statement = Statement { premises, conclusion: as_equation(goal).map(|it| theory.import_equation(&it)) };
        let own = self.enclosing.as_ref().and_then(|it| Rule::read(theory, Callee::Itself, &it.formula, &others));
        let own = own.filter(|rule| rule.variables.len() <= data.len());
        let parameters: &[Id] = own.as_ref().map_or(&data, |rule| &data[..rule.variables.len()]);
        let mut root = Case::new(theory, &statement, parameters);
        // The matches that the user has written count as splits.
        let mut order = Vec::new();
        for premise in statement.premises.iter().filter(|premise| premise.holds) {
            let parts = theory.subterms([premise.right]);
            let is_new = |part: &Id| {
                theory.head(*part).is_data() || (theory.as_var(*part).is_some() && !parameters.contains(part))
            };
            if theory.head(premise.right).is_data() && !theory.is_value(premise.right) && parts.iter().all(is_new) {
                order.extend(root.descend(theory, premise.left, premise.right).filter(|it| !order.contains(it)));
            }
        }
        let recursion = own.map(|rule| Recursion { rule: Rc::new(rule), order, guide: None });
        Attempt { statement, root, recursion, assumed, universal, functions: None, stuck: None, splits: 0 }
    }
}
