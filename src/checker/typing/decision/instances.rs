//! Instances of the quantified hypotheses, at the terms that match what those speak of.

use super::super::context::Entry;
use super::super::subtyping::no_inclusion;
use super::super::{Checker, Typed, Value};
use super::Branch;
use super::splits::Split;
use crate::checker::arith::{self, Surroundings};
use crate::checker::equiv::{Id, Survey};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Result, Word, is_statement};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Rule};
use rustc_hash::FxHashSet;

/// Of one hypothesis in one round, and of matches that are kept on the way to those.
const MOST_INSTANCES: usize = 48;
const MOST_MATCHES: usize = 400;

/// A node for some of a hypothesis's variables.
type Binding = Vec<Option<Id>>;

/// The variables of a hypothesis, and the calls in it that mention them.
#[derive(Default)]
struct Scheme {
    variables: Vec<Var>,
    triggers: Vec<Term>,
}

impl Scheme {
    /// The ways to extend the binding so that the pattern is in the class of the node.
    fn matches(&self, survey: &Survey, pattern: &Term, id: Id, binding: &Binding) -> Vec<Binding> {
        let class = survey[id].class;
        if let Some(at) = self.variables.iter().position(|var| pattern.as_var() == Some(*var)) {
            let mut extended = binding.clone();
            return Vec::from_iter((survey[*extended[at].get_or_insert(id)].class == class).then_some(extended));
        }
        if survey.members(id).any(|it| survey[it].term == *pattern) {
            return vec![binding.clone()];
        }
        survey.members(id).flat_map(|it| self.matches_node(survey, pattern, it, binding)).take(MOST_MATCHES).collect()
    }

    fn matches_node(&self, survey: &Survey, pattern: &Term, id: Id, binding: &Binding) -> Vec<Binding> {
        if !is_first_order(pattern) || !pattern.same_head(&survey[id].term) {
            return Vec::new();
        }
        let extend = |bindings: Vec<Binding>, (part, node): (&Term, &Id)| {
            let each = bindings.iter().flat_map(|binding| deep(|| self.matches(survey, part, *node, binding)));
            each.take(MOST_MATCHES).collect()
        };
        pattern.children().into_iter().zip(&survey[id].parts).fold(vec![binding.clone()], extend)
    }

    /// Starts from each trigger, and takes others while they bind more. A variable in none ranges over the nodes.
    fn bindings(&self, survey: &Survey, nodes: &[Id]) -> Vec<Vec<Id>> {
        let unbound = |binding: &Binding, term: &Term| {
            self.variables.iter().zip(binding).any(|(var, node)| node.is_none() && term.mentions(*var))
        };
        let mut found = Vec::new();
        for first in 0..self.triggers.len().max(1) {
            let mut bindings = vec![vec![None; self.variables.len()]];
            for trigger in self.triggers.iter().cycle().skip(first).take(self.triggers.len()) {
                if bindings.first().is_some_and(|binding| unbound(binding, trigger)) {
                    let at =
                        |binding| nodes.iter().flat_map(move |id| self.matches_node(survey, trigger, *id, binding));
                    bindings = bindings.iter().flat_map(at).take(MOST_MATCHES).collect();
                }
            }
            let complete = |binding: &Binding| {
                binding.iter().fold(vec![Vec::new()], |starts: Vec<Vec<Id>>, node| {
                    let choices = node.as_ref().map_or(nodes, std::slice::from_ref);
                    let longer =
                        starts.iter().flat_map(|start| choices.iter().map(move |id| [start, &[*id][..]].concat()));
                    longer.take(MOST_MATCHES).collect()
                })
            };
            found.extend(bindings.iter().flat_map(complete).take(MOST_MATCHES));
        }
        let mut seen = FxHashSet::default();
        found.retain(|nodes| seen.insert(nodes.iter().map(|id| survey[*id].class).collect::<Vec<_>>()));
        found.sort_by_key(|nodes| nodes.iter().max().copied());
        found
    }
}

fn is_first_order(term: &Term) -> bool {
    matches!(term.kind(), TermKind::App(..) | TermKind::Con(..) | TermKind::Record(_) | TermKind::Proj(..))
}

impl Checker<'_> {
    /// `arith` takes only the implications, which have no variable. Returns whether anything was learnt.
    pub(super) fn instantiate_hypotheses(&mut self, survey: &Survey, word: Word, branch: &mut Branch) -> bool {
        let before = self.context.len();
        let mut nodes: Vec<Id> = (0..branch.nodes).filter(|id| survey[*id].is_evaluated).collect();
        nodes.sort_by_key(|id| survey[*id].term.info().size);
        for hypothesis in self.hypotheses_before(branch.entries) {
            let Some(scheme) = self.scheme(&hypothesis.formula) else { continue };
            if word == Word::Arith && !scheme.variables.is_empty() {
                continue;
            }
            for binding in scheme.bindings(survey, &nodes).into_iter().take(MOST_INSTANCES) {
                let terms: Vec<Term> = binding.iter().map(|id| survey[*id].term.clone()).collect();
                let key = Term::apps(Term::con(Name::LEFT, hypothesis.term.clone()), terms.iter().cloned());
                let mut wanted = Vec::new();
                if !branch.tried.contains(&key) {
                    self.speculate(|checker| checker.learn_instance(hypothesis.clone(), &terms, &mut wanted));
                    branch.tried.extend(wanted.is_empty().then_some(key));
                    branch.wanted.extend(wanted.into_iter().filter(|split| !branch.tried.contains(&split.key())));
                }
            }
        }
        self.context.len() > before
    }

    fn hypotheses_before(&self, entries: usize) -> Vec<Value> {
        let mut seen = FxHashSet::default();
        let typed = self.context.entries[..entries].iter().filter_map(|entry| match entry {
            Entry::Typing(term) if seen.insert(term) => {
                Some(Value::axiom(term.clone(), self.context.typings(term).last()?.opened.clone()))
            }
            _ => None,
        });
        typed.collect()
    }

    /// If the formula is that of a hypothesis with variables or premises, whose arrows are total.
    fn scheme(&mut self, formula: &Formula) -> Option<Scheme> {
        let (mut scheme, mut rest, mut parts) = (Scheme::default(), self.reveal(formula), Vec::new());
        loop {
            let inner = match rest.kind() {
                FormulaKind::Forall(binder, body) => {
                    let var = binder.fresh();
                    scheme.variables.extend((binder.sort == Sort::Term).then_some(var));
                    body.open(var)
                }
                FormulaKind::Arrow(from, effect, to) if self.unknowns.least_effect(*effect) == Effect::Total => {
                    parts.push(from.clone());
                    to.clone()
                }
                FormulaKind::Arrow(..) => return None,
                _ => break,
            };
            rest = self.reveal(&inner);
        }
        let teaches = is_statement(&rest)
            || matches!(rest.kind(), FormulaKind::Named(_, _, args) if args.iter().any(|it| matches!(it, Arg::Term(_))));
        if !teaches || (parts.is_empty() && scheme.variables.is_empty()) {
            return None;
        }
        for part in [rest].iter().chain(&parts) {
            super::super::signature::map_terms(&self.resolve(part), &mut |term| {
                self.collect_triggers(term, &mut scheme);
                term.clone()
            });
        }
        Some(scheme)
    }

    /// The calls that mention a variable, but for arithmetic and the connectives, which match too much or too little.
    fn collect_triggers(&self, term: &Term, scheme: &mut Scheme) {
        if !is_first_order(term) || !scheme.variables.iter().any(|var| term.mentions(*var)) {
            return;
        }
        let (head, arguments) = term.spine();
        let is_interpreted = matches!(head.kind(), TermKind::Global(it) if self.laws().is_interpreted(*it));
        if !arguments.is_empty() && !is_interpreted && term.info().loose == 0 && !scheme.triggers.contains(term) {
            scheme.triggers.push(term.clone());
        }
        let parts = if arguments.is_empty() { term.children() } else { arguments };
        parts.into_iter().for_each(|part| deep(|| self.collect_triggers(part, scheme)));
    }

    /// Applies the hypothesis to the terms and to proofs of its premises, and puts the result in the context. If a
    /// premise is an equation that is not known yet, `wanted` gets the splits that would decide it.
    fn learn_instance(&mut self, mut value: Value, terms: &[Term], wanted: &mut Vec<Split>) -> Result<()> {
        let (span, mut terms) = (Span::default(), terms.iter());
        loop {
            value = self.revealed(value);
            value = match value.formula.kind().clone() {
                FormulaKind::Forall(Binder { sort: Sort::Term, .. }, body) => {
                    let term = terms.next().ok_or_else(|| no_inclusion(span))?;
                    value.then(body.instantiate_one(term.clone()), |it| Rule::ForallElim(it, term.clone().into()))
                }
                FormulaKind::Forall(..) => self.instantiate(value),
                FormulaKind::Arrow(from, effect, to) => {
                    let (argument, proof) = self.argument_for(&from, wanted).ok_or_else(|| no_inclusion(span))?;
                    let mut call = Typed::from(Rule::Apply(value.derivation, proof)).causing(effect, span);
                    if !self.is_total(&mut call) {
                        return Err(no_inclusion(span));
                    }
                    Value { term: Term::app(value.term, argument), formula: to, derivation: call.derivation }
                }
                _ => break,
            };
        }
        let value = self.remember(value);
        self.open(&value);
        Ok(())
    }

    /// A total term of the type, with its derivation: the term that it names, `✂`, or a hypothesis.
    fn argument_for(&mut self, formula: &Formula, wanted: &mut Vec<Split>) -> Option<(Term, Derivation)> {
        let revealed = self.reveal(formula);
        if let FormulaKind::Member(term, _) = revealed.kind() {
            return Some((term.clone(), self.total_at(term, formula)?));
        }
        if !self.is_equational(formula) {
            let hypotheses = self.hypotheses_before(self.context.len());
            return hypotheses
                .into_iter()
                .rev()
                .find_map(|it| Some((it.term.clone(), self.total_at(&it.term, formula)?)));
        }
        // Most premises do not hold, and the graph sees that far sooner than `✂` gives up.
        let resolved = self.resolve(&revealed);
        let equation = arith::equation_of(&resolved);
        let is_hopeless = equation.is_some_and(|it| it.holds && self.equal(&it.left, &it.right).is_none());
        let scissors = Expr::new(Kind::Scissors, Span::default());
        let prove = |checker: &mut Self| checker.scoped(|checker| checker.check(&scissors, formula));
        let proof = if is_hopeless { None } else { self.speculate(prove) };
        if let (None, Some(Equation { left, right, .. })) = (&proof, equation) {
            let tests = [left, right].into_iter().filter(|side| side.as_con().is_none());
            wanted.extend(tests.map(|side| Split::Truth(side.clone())));
            wanted.push(Split::Sameness(left.clone(), right.clone(), false));
        }
        proof.map(|typed| (Term::scissors(), typed.derivation))
    }
}
