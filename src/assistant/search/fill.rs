//! Filling one hole: the search proposes, and the ordinary checker and the kernel decide.

use super::budget::Budget;
use super::draft::{Lemma, tidied};
use super::induction::{Enclosing, Induction};
use super::names::Names;
use super::polish::polished;
use super::shapes::unfolded;
use super::{logic, splice};
use crate::assistant::counterexamples::{Effort, Tested, test};
use crate::checker::{Entry, Goal, Hypothesis};
use crate::syntax::ast::{self, DeclarationKind, Span};
use crate::syntax::{self, Printer, Style, words};
use crate::trusted::calculus::*;
use crate::trusted::machine::interrupt;
use crate::workspace::{Accepted, Source, Workspace};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

/// The work for one hole, and for a second search that may use unfinished lemmas.
const WORK: u64 = 66_000_000;
const TRUSTING_WORK: u64 = 2_000_000;

#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// The text of a declaration, which the workspace does not have yet.
    pub declaration: &'r str,
    /// Where the hole starts in that text.
    pub hole: usize,
    /// No lemma is named by a word of this text.
    pub surroundings: &'r str,
    pub style: Style,
    /// By the host's clock.
    pub deadline: Option<Duration>,
}

pub struct Filled {
    /// Declarations, to be put first.
    pub lemmas: Vec<String>,
    pub declaration: String,
    /// What took the place of the hole.
    pub text: String,
    pub(super) proof: Term,
    pub(super) is_recursive: bool,
    /// Whether the goal is an `∃`.
    pub(super) gives_witness: bool,
    /// What each lemma says.
    pub(super) statements: Vec<(Var, Formula)>,
}

pub enum Failure {
    /// The goal has a counterexample.
    False,
    /// The hole stands for data, of which any value would do.
    NotAProof,
    /// With the case that was left, if the search got as far as a split.
    Stuck(Option<Box<Goal>>),
    OutOfTime(Option<Box<Goal>>),
    Interrupted,
    /// The checker does not accept what the search found.
    Refused,
}

struct Filler<'w, 'r> {
    workspace: &'w mut Workspace,
    request: Request<'r>,
    goal: Goal,
    /// How many goals the declaration has.
    goals: usize,
    names: Names,
    /// Where `rec` goes, if the declaration lacks it.
    rec_at: Option<usize>,
    enclosing: Option<Enclosing>,
}

/// Leaves the workspace as it was.
pub fn fill(workspace: &mut Workspace, request: Request) -> Result<Filled, Failure> {
    // A fault in the search costs the user one proof, and not the session.
    let mark = workspace.mark();
    let result = catch_unwind(AssertUnwindSafe(|| attempt(workspace, request))).unwrap_or(Err(Failure::Refused));
    workspace.rewind(mark);
    // An interruption makes whatever was being tried fail, for no reason of its own.
    if interrupt::is_requested() { Err(Failure::Interrupted) } else { result }
}

fn attempt(workspace: &mut Workspace, request: Request) -> Result<Filled, Failure> {
    let accepted = check(workspace, request.declaration).ok_or(Failure::Refused)?;
    let cases = accepted.goals.iter().filter(|goal| goal.span.start == request.hole);
    let goal = cases.clone().cloned().reduce(common).ok_or(Failure::Refused)?;
    if !goal.contradictory && asks_for_data(&goal.formula) {
        return Err(Failure::NotAProof);
    }
    if cases.into_iter().any(|case| matches!(test(workspace.environment(), case, Effort::Glance), Tested::False(_))) {
        return Err(Failure::False);
    }
    let defined = workspace.scope().entries().iter().chain(&accepted.entries).map(Entry::name);
    let names = Names::new(defined, &[request.surroundings, request.declaration].join("\n"));
    let (enclosing, rec_at) = enclosing(workspace, &accepted, &goal).map_or((None, None), |(it, at)| (Some(it), at));
    Filler { workspace, request, goal, goals: accepted.goals.len(), names, rec_at, enclosing }.run()
}

/// Checks a text of declarations, and keeps them. Gives the last, unless any is refused.
fn declare(workspace: &mut Workspace, text: &str) -> Option<Rc<Accepted>> {
    let source = Source::new("proof", text);
    let outcomes = syntax::parse_file(text).into_iter().map(|parsed| workspace.declare(&source, parsed).result.ok());
    outcomes.collect::<Option<Vec<_>>>()?.pop()
}

fn check(workspace: &mut Workspace, text: &str) -> Option<Rc<Accepted>> {
    let mark = workspace.mark();
    let accepted = declare(workspace, text);
    workspace.rewind(mark);
    accepted
}

/// A hole under a wildcard has a goal for each case, and its proof may use only what they all know.
fn common(mut goal: Goal, other: Goal) -> Goal {
    let is_same = |(ours, theirs): &(&Hypothesis, &Hypothesis)| match (ours, theirs) {
        (Hypothesis::Equation(ours), Hypothesis::Equation(theirs)) => ours == theirs,
        _ => ours.variable() == theirs.variable(),
    };
    let shared = goal.hypotheses.iter().zip(&other.hypotheses).take_while(is_same).count();
    goal.hypotheses.truncate(shared);
    Goal { reduced: None, contradictory: goal.contradictory && other.contradictory, ..goal }
}

fn asks_for_data(formula: &Formula) -> bool {
    deep(|| match unfolded(formula).kind() {
        FormulaKind::Named(..) => true,
        FormulaKind::Arrow(_, _, inner) | FormulaKind::Forall(_, inner) => asks_for_data(inner),
        FormulaKind::Record(items) | FormulaKind::Variant(items) => items.iter().any(|it| asks_for_data(&it.1)),
        _ => false,
    })
}

/// The definition that a proof of the goal may call, and where `rec` must then be added.
fn enclosing(workspace: &Workspace, accepted: &Accepted, goal: &Goal) -> Option<(Enclosing, Option<usize>)> {
    let text = &accepted.source.text;
    let DeclarationKind::Let(group) = syntax::parse_file(text).into_iter().next()?.ok()?.kind else { return None };
    let binding = group.bindings.iter().rfind(|binding| binding.name.span.start < goal.span.start)?;
    if group.recursive {
        return goal.hypotheses.iter().find_map(|hypothesis| match hypothesis {
            Hypothesis::Recursive(var, formula) if var.name == binding.name.name => {
                Some((Enclosing { var: *var, formula: formula.clone() }, None))
            }
            _ => None,
        });
    }
    // With `rec`, a mention of an earlier definition of the same name would change its meaning.
    let is_mentioned = words::mentioned(&text[binding.name.span.end..]).contains(&binding.name.name);
    let ([entry], false) = (&accepted.entries[..], is_mentioned) else { return None };
    let enclosing =
        Enclosing { var: Var::fresh(entry.name(), Sort::Value), formula: workspace.type_of(entry)?.clone() };
    Some((enclosing, Some(binding.name.span.start)))
}

impl Filler<'_, '_> {
    fn run(&mut self) -> Result<Filled, Failure> {
        if let Ok(filled) = self.finish(Term::scissors(), Vec::new()) {
            return Ok(filled);
        }
        let has_unfinished = self.workspace.scope().entries().iter().any(Entry::is_unfinished);
        match self.search(WORK, false) {
            // The search knows less about sizes than the checker does, and a separate lemma needs to know none.
            Err(Failure::Refused) if self.enclosing.take().is_some() => self.search(WORK, false),
            Err(Failure::Stuck(stuck)) if has_unfinished => {
                self.search(TRUSTING_WORK, true).or(Err(Failure::Stuck(stuck)))
            }
            result => result,
        }
    }

    fn search(&mut self, work: u64, trusting: bool) -> Result<Filled, Failure> {
        let (budget, enclosing) =
            (Budget::new(work, self.workspace.host().clone(), self.request.deadline), self.enclosing.clone());
        let mut induction = Induction::new(self.workspace, &self.goal, enclosing, self.names.clone(), budget, trusting);
        let Some(proof) = logic::prove(&mut induction, &self.names, &self.goal) else {
            let stuck = induction.stuck.take().map(Box::new);
            let is_stopped = induction.theory().budget.is_stopped();
            return Err(if is_stopped { Failure::OutOfTime(stuck) } else { Failure::Stuck(stuck) });
        };
        let lemmas = induction.into_lemmas();
        self.finish(proof, lemmas)
    }

    fn style(&self) -> Style {
        self.request.style.in_full()
    }

    fn tree(&self, proof: &Term) -> ast::Term {
        Printer::new(self.workspace, self.style()).read_term(&tidied(proof))
    }

    fn declaration(&self, proof: &Term) -> String {
        let Span { start, end } = self.goal.span;
        let mut text = self.request.declaration.to_owned();
        let added = self.rec_at.filter(|_| self.is_recursive(proof)).map_or(0, |at| {
            text.insert_str(at, "rec ");
            "rec ".len()
        });
        splice::with_proof(&text, Span { start: start + added, end: end + added }, &self.tree(proof), self.style())
    }

    fn is_recursive(&self, proof: &Term) -> bool {
        self.enclosing.as_ref().is_some_and(|enclosing| proof.mentions(enclosing.var))
    }

    fn texts(&self, lemmas: &[Lemma]) -> Vec<String> {
        lemmas.iter().map(|lemma| lemma.text(self.workspace, self.style(), &self.names)).collect()
    }

    /// Whether the declaration is accepted, after the lemmas, with one hole fewer.
    fn is_accepted(&mut self, lemmas: &[Lemma], proof: &Term) -> bool {
        let text = [self.texts(lemmas), vec![self.declaration(proof)]].concat().join("\n");
        check(self.workspace, &text).is_some_and(|accepted| accepted.goals.len() < self.goals)
    }

    fn finish(&mut self, proof: Term, mut found: Vec<Lemma>) -> Result<Filled, Failure> {
        if !self.is_accepted(&found, &proof) {
            return Err(Failure::Refused);
        }
        let (mark, text) = (self.workspace.mark(), self.texts(&found).join("\n"));
        declare(self.workspace, &text);
        let proof = polished(proof, |proof| self.is_accepted(&[], proof));
        let mut lemmas: Vec<Lemma> = Vec::new();
        while let Some(lemma) = found.pop() {
            if lemmas.iter().map(|it| &it.body).chain([&proof]).any(|body| body.mentions(lemma.var)) {
                let body = polished(lemma.body.clone(), |body| {
                    let text = self.texts(&[Lemma { body: body.clone(), ..lemma.clone() }]).concat();
                    check(self.workspace, &text).is_some()
                });
                lemmas.insert(0, Lemma { body, ..lemma });
            }
        }
        self.workspace.rewind(mark);
        if !self.is_accepted(&lemmas, &proof) {
            return Err(Failure::Refused);
        }
        Ok(Filled {
            lemmas: self.texts(&lemmas),
            declaration: self.declaration(&proof),
            text: self.style().program_term(&self.tree(&proof)),
            is_recursive: self.is_recursive(&proof),
            gives_witness: matches!(unfolded(&self.goal.formula).kind(), FormulaKind::Exists(..)),
            statements: lemmas.iter().map(|lemma| (lemma.var, lemma.statement())).collect(),
            proof,
        })
    }
}
