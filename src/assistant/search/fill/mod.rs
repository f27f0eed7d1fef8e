//! Filling one hole: the search proposes, and the ordinary checker and the kernel decide.

mod finish;

use super::budget::Budget;
use super::draft::{self, Lemma};
use super::induction::{Enclosing, Induction};
use super::names::Names;
use super::shapes::unfolded;
use super::support::Support;
use super::theory::Theory;
use super::{imports, logic, measure};
use crate::assistant::counterexamples::{Effort, Tested, test, test_doubting};
use crate::checker::{Entry, ErrorKind, Goal, Hypothesis};
use crate::syntax::ast::DeclarationKind;
use crate::syntax::{self, Style, relation, words};
use crate::trusted::calculus::*;
use crate::trusted::machine::interrupt;
use crate::workspace::{Accepted, Refusal, Source, Workspace};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

/// The work for one hole, for a first short search, and for a last that may use unfinished lemmas.
const WORK: u64 = 120_000_000;
const SHORT_WORK: u64 = 500_000;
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
    /// The calls that the proof makes before it closes, as one atom.
    pub(super) steps: Option<String>,
    pub(super) is_recursive: bool,
    /// Whether the goal is an `∃`.
    pub(super) gives_witness: bool,
    pub(super) found: Vec<Lemma>,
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
    Refused(Option<Box<Refusal>>),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(Some(refusal.into()))
    }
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
    support: Support,
    /// What the declaration must be given for its recursive calls.
    measure: Option<Term>,
}

/// Leaves the workspace as it was.
pub fn fill(workspace: &mut Workspace, request: Request) -> Result<Filled, Failure> {
    fill_within(workspace, request, WORK)
}

/// Likewise, but it takes the statements in scope for proved even if they have holes.
pub fn fill_trusting(workspace: &mut Workspace, request: Request) -> Result<Filled, Failure> {
    guarded(workspace, |workspace| attempt(workspace, request, WORK, true))
}

pub(super) fn fill_within(workspace: &mut Workspace, request: Request, work: u64) -> Result<Filled, Failure> {
    guarded(workspace, |workspace| attempt(workspace, request, work, false))
}

/// Undoes what the work declares. A fault in the search costs the user one proof, and not the session.
pub(super) fn guarded<T>(
    workspace: &mut Workspace,
    work: impl FnOnce(&mut Workspace) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let (mark, was_terse) = (workspace.mark(), workspace.scope().is_terse.replace(true));
    let result = catch_unwind(AssertUnwindSafe(|| work(workspace))).unwrap_or(Err(Failure::Refused(None)));
    workspace.rewind(mark);
    workspace.scope().is_terse.set(was_terse);
    // An interruption makes whatever was being tried fail, for no reason of its own.
    if interrupt::is_requested() { Err(Failure::Interrupted) } else { result }
}

fn attempt(workspace: &mut Workspace, request: Request, work: u64, trusting: bool) -> Result<Filled, Failure> {
    let accepted = check(workspace, request.declaration)?;
    let cases = accepted.goals.iter().filter(|goal| goal.span.start == request.hole);
    let goal = cases.clone().cloned().reduce(common).ok_or(Failure::Refused(None))?;
    if !goal.contradictory && asks_for_data(&goal.formula) {
        return Err(Failure::NotAProof);
    }
    if cases.into_iter().any(|case| matches!(test(workspace.environment(), case, Effort::Glance), Tested::False(_))) {
        return Err(Failure::False);
    }
    let defined = workspace.scope().entries().iter().chain(&accepted.entries).map(Entry::name);
    let names = Names::new(defined, &[request.surroundings, request.declaration].join("\n"));
    let (enclosing, rec_at) = enclosing(workspace, &accepted, &goal).map_or((None, None), |(it, at)| (Some(it), at));
    let (support, measure) = Default::default();
    Filler { workspace, request, goal, goals: accepted.goals.len(), names, rec_at, enclosing, support, measure }
        .run(work, trusting)
}

/// Checks a text of declarations, and keeps them. Stops at the first that is refused.
pub(super) fn declare(workspace: &mut Workspace, text: &str) -> Result<Vec<Rc<Accepted>>, Refusal> {
    let source = Source::new("proof", text);
    syntax::parse_file(text).into_iter().map(|parsed| workspace.declare(&source, parsed).result).collect()
}

/// Checks a text of at least one declaration, and gives the last.
pub(super) fn check(workspace: &mut Workspace, text: &str) -> Result<Rc<Accepted>, Refusal> {
    let mark = workspace.mark();
    let accepted = declare(workspace, text);
    workspace.rewind(mark);
    Ok(accepted?.pop().expect("the text has a declaration"))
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
        FormulaKind::Named(name, ..) if relation::is_relation(name) => relation::holds_data(name),
        FormulaKind::Named(_, _, args) => !args.iter().any(|arg| matches!(arg, Arg::Term(_))),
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
    fn run(&mut self, work: u64, trusting: bool) -> Result<Filled, Failure> {
        if let Ok(filled) = self.finish(Term::scissors(), Vec::new()) {
            return Ok(filled);
        }
        let style = self.style();
        self.support = Support::provide(self.workspace, &mut self.names, style);
        // The long test takes as long as an easy proof, so it comes between the short search and the full one.
        let filled = self.persist(SHORT_WORK.min(work), trusting).or_else(|_| {
            if self.is_false() {
                return Err(Failure::False);
            }
            let mut words = [draft::by_arith(), draft::by_shred()].into_iter();
            let decided = self.support.has_arith.then(|| words.find_map(|word| self.finish(word, Vec::new()).ok()));
            decided.flatten().map(Ok).unwrap_or_else(|| {
                self.support.add_words_of_lists(self.workspace, &mut self.names, style);
                self.support.add_invariant(self.workspace, &mut self.names, style, &self.goal);
                measure::suppose(self.workspace, &mut self.support, &mut self.names, self.request, &self.goal);
                self.persist(work, trusting)
            })
        });
        match filled {
            Ok(filled) => Ok(self.with_libraries(&filled, trusting).unwrap_or(filled)),
            Err(Failure::Stuck(stuck))
                if !trusting && self.workspace.scope().entries().iter().any(Entry::is_unfinished) =>
            {
                self.search(TRUSTING_WORK, true).or(Err(Failure::Stuck(stuck)))
            }
            failure => failure,
        }
    }

    /// At small values, or at those that the solver finds.
    fn is_false(&self) -> bool {
        let environment = self.workspace.environment();
        let doubted = || self.goal.advice(environment, self.workspace.scope(), &[], 1).doubted;
        matches!(test_doubting(environment, &self.goal, Effort::Quick, doubted), Tested::False(_))
    }

    /// Searches again, more warily, if the checker refuses what was found.
    fn persist(&mut self, work: u64, trusting: bool) -> Result<Filled, Failure> {
        let mut result = self.search(work, trusting);
        // The search knows less about sizes than the checker does, and a separate lemma needs to know none.
        if let Err(Failure::Refused(refusal)) = &result
            && refusal.as_ref().is_none_or(|it| it.error.kind != ErrorKind::Equation)
            && self.enclosing.take().is_some()
        {
            result = self.search(work, trusting).or(result);
        }
        // Its model of `arith` may also see more than `arith` does.
        if let Err(Failure::Refused(_)) = result
            && std::mem::take(&mut self.support.has_arith)
        {
            result = self.search(work, trusting).or(result);
        }
        result
    }

    /// A proof that imports some of the lemmas which this one has of its own.
    fn with_libraries(&mut self, filled: &Filled, trusting: bool) -> Option<Filled> {
        let text = [self.request.surroundings, self.request.declaration].join("\n");
        let likely = imports::likely(self.workspace, &filled.found).into_iter();
        let imports: Vec<String> = likely.filter_map(|it| imports::import(self.workspace, it, &text)).collect();
        imports.first()?;
        self.names.avoid(self.workspace.scope().entries().iter().map(Entry::name));
        let shorter = self.search(SHORT_WORK, trusting).ok().filter(|it| it.found.len() < filled.found.len())?;
        Some(Filled { lemmas: [imports, shorter.lemmas].concat(), ..shorter })
    }

    fn search(&mut self, work: u64, trusting: bool) -> Result<Filled, Failure> {
        let (budget, enclosing) =
            (Budget::new(work, self.workspace.host().clone(), self.request.deadline), self.enclosing.clone());
        let theory = Theory::new(self.workspace, &self.support, budget);
        let mut induction = Induction::new(theory, &self.goal, enclosing, self.names.clone(), trusting);
        let Some(proof) = logic::prove(&mut induction, &self.names, &self.goal) else {
            let stuck = induction.stuck.take().map(Box::new);
            let is_stopped = induction.theory().budget.is_stopped();
            return Err(if is_stopped { Failure::OutOfTime(stuck) } else { Failure::Stuck(stuck) });
        };
        self.measure = induction.measure.take();
        let lemmas = induction.into_lemmas();
        self.finish(proof, lemmas)
    }
}
