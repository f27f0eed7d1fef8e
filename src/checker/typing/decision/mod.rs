//! `arith` and `shred`: a tableau whose cases are closed by the graph, or by arithmetic on what the graph knows.
//!
//! The graph here leaves the operations on numbers folded. No step loses anything, so there is no backtracking: the
//! first case that stays open ends the search. Every bound is a count.

mod advice;
mod failure;
mod instances;
mod splits;

use super::context::{Origin, Owed};
use super::subtyping::no_inclusion;
use super::{Checker, Value};
use crate::checker::arith::{self, Integer, Laws, Meaning, Surroundings, Verdict};
use crate::checker::equiv::{self, Claim, Effort, Graph, Id, Survey};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Error, ErrorKind, Message, Result, Word};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Certificate, Derivation, Rule, Step};
use crate::trusted::machine::interrupt;
use rustc_hash::{FxHashMap, FxHashSet};
use splits::Split;
use std::rc::Rc;

/// Evaluation shares the parts of a term, but it is typed as a tree.
const LARGEST_TYPED: u32 = 100_000;

/// How far a search may go.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// Nodes of the graph and rows of the solver that it looks at.
    pub work: usize,
    pub cases: usize,
}

impl Bounds {
    /// For a word that the user wrote.
    pub const FULL: Bounds = Bounds { work: 3_000_000, cases: 4_000 };
    /// For a question whose answer is likely to be no.
    pub const QUICK: Bounds = Bounds { work: 30_000, cases: 60 };
}

/// Why a search failed.
#[derive(Default)]
pub struct Undecided {
    /// Values for variables at which the hypotheses may hold and the goal fail.
    pub suggestion: Vec<(Var, Term)>,
    /// Whether it met a bound before it found a case that stays open.
    pub is_exhausted: bool,
    /// About that case, if somebody will read it.
    remarks: Vec<Message>,
}

struct Search<'g> {
    word: Word,
    /// The equation to prove, if it is not `⊥`.
    goal: Option<&'g Equation>,
    /// What each case concludes of `✂`.
    formula: Formula,
    span: Span,
    /// Older than every variable that the search makes.
    first_own: Var,
    is_read: bool,
    left: Bounds,
    failure: Undecided,
}

/// What has been done on the way to a case.
#[derive(Clone, Default)]
struct Branch {
    /// The terms that have been split, explained or instantiated, or that cannot be.
    tried: FxHashSet<Term>,
    /// Unfolding a recursion or instantiating a hypothesis makes new terms without end, so it is done in rounds. One
    /// takes the nodes of the graph and the entries of the context that were there when it began.
    round: usize,
    nodes: usize,
    entries: usize,
    /// The splits that would decide the premises of instances.
    wanted: Vec<Split>,
    /// Those that have been made, but for the one that denies the goal.
    splits: Vec<Split>,
}

/// The value that a model of the arithmetic gives to each class of numbers.
type Values = FxHashMap<Id, Integer>;

impl Word {
    fn rounds(self) -> usize {
        match self {
            Word::Arith => 3,
            Word::Shred => 5,
        }
    }
}

impl Search<'_> {
    fn claim(&self) -> Claim<'_> {
        self.goal.map_or(Claim::Absurd, |goal| Claim::Equal(&goal.left, &goal.right))
    }

    /// The error only ends the scopes that the search is in.
    fn fail<T>(&mut self, failure: Undecided) -> Result<T> {
        self.failure = failure;
        Err(Error::new(ErrorKind::Equation, self.span, Vec::new()))
    }

    fn give_up<T>(&mut self) -> Result<T> {
        self.fail(Undecided { is_exhausted: true, ..Undecided::default() })
    }

    fn by_absurdity(&self, evidence: Derivation) -> Derivation {
        Rule::Absurd { evidence, term: Term::scissors(), formula: self.formula.clone() }.into()
    }

    fn by_certificate(&self, certificate: Certificate) -> Derivation {
        match self.goal {
            Some(goal) => arith::certified(goal, certificate),
            None => Rule::Scissors(certificate).into(),
        }
    }
}

impl Surroundings for Checker<'_> {
    fn number(&mut self, term: &Term) -> Option<Derivation> {
        self.total_in(term, "nat")
    }

    fn equal(&mut self, left: &Term, right: &Term) -> Option<Certificate> {
        self.prove(Claim::Equal(left, right), Effort::QUICK).ok()
    }

    fn apart(&mut self, left: &Term, right: &Term) -> Step {
        let step = Step::Apart(left.clone(), right.clone());
        self.graph.cite(&step);
        step
    }

    fn longest_proof(&self) -> usize {
        if self.mode.advising { 500 } else { 300_000 }
    }

    /// The proof that is left out might use any hypothesis.
    fn stand_in(&mut self) -> Option<Derivation> {
        self.mode.advising.then(|| {
            let assumed: Vec<Equation> = self.equations().map(|(equation, _)| equation.clone()).collect();
            self.graph.cite_all(assumed);
            Rule::Hole(0, Formula::bottom()).into()
        })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn laws(&self) -> Laws<'a> {
        Laws { environment: self.environment, theory: self.scope.theory() }
    }

    /// `arith` or `shred` in a program.
    pub(super) fn word(&mut self, word: Word, goal: &Formula, span: Span) -> Result<Derivation> {
        if self.mode.inferring || self.is_equational(goal) || super::unknowns::flexible(goal).is_some() {
            return self.with_mode(|mode| mode.word = Some(word), |checker| checker.scissors(goal, span));
        }
        let evidence = match self.decide(word, None, Bounds::FULL, span) {
            Ok(evidence) => evidence,
            Err(why) => self.absurdity(Effort::FULL).map_err(|_| self.undecided(word, goal, why, span))?,
        };
        Ok(Rule::Absurd { evidence, term: Term::scissors(), formula: goal.clone() }.into())
    }

    /// Makes the equation available to the rest of the scope.
    pub(super) fn establish_by(&mut self, word: Word, equation: &Equation, span: Span) -> Result<()> {
        let establish = |checker: &mut Self| match checker.decide(word, Some(equation), Bounds::FULL, span) {
            Ok(derivation) => {
                checker.context.owe(Owed::Open(derivation, None));
                Ok(())
            }
            // With the operations unfolded, `✂` may see something of a term that is not a number.
            Err(why) => checker
                .speculate(|checker| checker.establish(equation, span))
                .ok_or_else(|| checker.undecided(word, &Formula::equation(equation.clone()), why, span)),
        };
        self.with_mode(|mode| mode.word = None, establish)
    }

    /// A total derivation of `✂ : equation`, or of `✂ : ⊥` if there is no equation. It adds nothing to the context.
    pub(super) fn decide(
        &mut self,
        word: Word,
        equation: Option<&Equation>,
        bounds: Bounds,
        span: Span,
    ) -> std::result::Result<Derivation, Undecided> {
        let equation = equation.map(|it| self.resolve(it));
        let (goal, refuted) = (equation.as_ref().filter(|it| it.holds), equation.as_ref().filter(|it| !it.holds));
        let formula = goal.map_or_else(Formula::bottom, |goal| Formula::equation(goal.clone()));
        let (first_own, is_read) = (Var::fresh(Name::ANONYMOUS, Sort::Value), !self.mode.speculating);
        let mut search =
            Search { word, goal, formula, span, first_own, is_read, left: bounds, failure: Undecided::default() };
        let root = |checker: &mut Self| {
            refuted.into_iter().for_each(|it| checker.context.assume(it.negated(), Origin::Program));
            checker.close(&mut search, Branch::default())
        };
        let outcome = self.with_folding_graph(|checker| checker.attempt(|checker| checker.scoped_total(root)));
        let derivation = outcome.map_err(|_| search.failure)?;
        Ok(match refuted {
            Some(it) => arith::certified(it, Certificate { steps: vec![Step::Total(derivation)] }),
            None => derivation,
        })
    }

    fn with_folding_graph<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let graph = std::mem::replace(&mut self.graph, Graph::folding(self.environment, self.scope.theory()));
        let (synced, marks) = (std::mem::take(&mut self.context.synced), std::mem::take(&mut self.context.marks));
        let result = self.with_mode(|mode| mode.word = None, work);
        (self.graph, self.context.synced, self.context.marks) = (graph, synced, marks);
        result
    }

    /// Proves the goal in the current case. What the graph works out stays until the hypothesis of that case goes.
    fn close(&mut self, search: &mut Search, mut branch: Branch) -> Result<Derivation> {
        loop {
            if let Some(evidence) = self.context.absurd.last() {
                return Ok(search.by_absurdity(evidence.clone()));
            }
            self.sync();
            let sides = search.goal.map(|goal| [&goal.left, &goal.right].map(|side| self.graph.node(side)));
            if let Some(certificate) = equiv::advance(self, search.claim()) {
                return Ok(search.by_certificate(certificate));
            }
            let survey = self.graph.survey();
            let weight = if self.mode.advising { advice::NODE_WEIGHT } else { 1 };
            search.left.work = search.left.work.saturating_sub(weight * survey.len());
            if search.left.work == 0 || interrupt::is_requested() {
                return search.give_up();
            }
            if self.explain_copies(&survey, &mut branch) {
                continue;
            }
            let of_goal = sides.into_iter().flat_map(|sides| self.splits_of_goal(&survey, sides)).collect();
            if let Some(outcome) = self.split_first(of_goal, search, &mut branch) {
                return outcome;
            }
            let values = match arith::examine(&survey, self.laws(), self, &mut search.left.work) {
                Verdict::Refuted(evidence) => return Ok(search.by_absurdity(evidence)),
                Verdict::Satisfied(values) => values,
                Verdict::Exhausted => return search.give_up(),
            };
            while !self.instantiate_hypotheses(&survey, search.word, &mut branch) {
                let splits = self.splits(&survey, sides, &values, search.word, &branch);
                if let Some(outcome) = self.split_first(splits, search, &mut branch) {
                    return outcome;
                }
                let extent = (survey.len(), self.context.len());
                if branch.round == search.word.rounds() || (branch.nodes, branch.entries) == extent {
                    return self.last_resort(search, &branch, &survey, &values);
                }
                (branch.round, (branch.nodes, branch.entries)) = (branch.round + 1, extent);
            }
        }
    }

    /// Looks inside what is blocked, as `✂` does, and otherwise leaves the case open.
    fn last_resort(
        &mut self,
        search: &mut Search,
        branch: &Branch,
        survey: &Survey,
        values: &Values,
    ) -> Result<Derivation> {
        if let Ok(certificate) =
            self.prove(search.claim(), Effort { reductions: Effort::QUICK.reductions, ..Effort::FULL })
        {
            return Ok(search.by_certificate(certificate));
        }
        let valued = |id: Id| Some((survey[id].term.as_var()?, arith::numeral(values.get(&survey[id].class)?)));
        let suggestion = (0..survey.len()).filter_map(valued).filter(|(var, _)| var.id() < search.first_own.id());
        let remarks = if search.is_read { self.remarks(search, branch, survey, values) } else { Vec::new() };
        search.fail(Undecided { suggestion: suggestion.collect(), is_exhausted: false, remarks })
    }

    /// Says of each call of a function that computes an operation what it is. Returns whether there were new ones.
    fn explain_copies(&mut self, survey: &Survey, branch: &mut Branch) -> bool {
        let before = self.context.len();
        for id in (0..survey.len()).filter(|id| survey[*id].is_evaluated) {
            if let Some((function, a, b)) = survey.binary_call(id)
                && let Some(Meaning::Copy(law)) = self.laws().meaning(function)
                && branch.tried.insert(survey[id].term.clone())
                && let Some((derivation, formula)) = self.at_numbers(|_| Some(law), [&survey[a].term, &survey[b].term])
                && let Some(equation) = arith::equation_of(&formula)
            {
                self.context.owe(Owed::Open(derivation, None));
                self.context.assume(equation.clone(), Origin::Eta);
            }
        }
        self.context.len() > before
    }

    /// A law, which is fetched only if the terms are numbers, at those terms.
    fn at_numbers(
        &mut self,
        law: impl FnOnce(Laws) -> Option<Rc<arith::Law>>,
        terms: [&Term; 2],
    ) -> Option<(Derivation, Formula)> {
        let typed = [(terms[0].clone(), self.number(terms[0])?), (terms[1].clone(), self.number(terms[1])?)];
        law(self.laws())?.applied(typed, |_| None)
    }

    /// The term at its own type, if it is total. What typing it teaches stays in the context.
    fn total_value(&mut self, term: &Term) -> Result<Value> {
        let not_total = || Error::new(ErrorKind::Effect, Span::default(), Vec::new());
        if let Some(value) = self.lookup(term) {
            return Ok(value);
        }
        if term.info().size > LARGEST_TYPED {
            return Err(not_total());
        }
        let (mut typed, formula) = self.infer(&Expr::from_term(term, Span::default()).ok_or_else(not_total)?)?;
        let is_total = self.is_total(&mut typed);
        is_total.then(|| Value { term: term.clone(), formula, derivation: typed.derivation }).ok_or_else(not_total)
    }

    /// A total derivation of `term : formula` that adds nothing to the context.
    fn total_at(&mut self, term: &Term, formula: &Formula) -> Option<Derivation> {
        self.total_if(term, formula, |_| true)
    }

    /// The same for `nat` or `bool`. A term of another variant type is not asked whether all its cases are absurd.
    fn total_in(&mut self, term: &Term, name: &str) -> Option<Derivation> {
        let formula = self.laws().type_named(name)?;
        let constructors = |formula: &Formula| match formula.kind() {
            FormulaKind::Named(name, ..) if let FormulaKind::Variant(it) = name.definition().kind() => Some(it.clone()),
            _ => None,
        };
        let wanted = constructors(&formula)?;
        self.total_if(term, &formula, |own| {
            constructors(own).is_none_or(|own| own.iter().any(|it| field(&wanted, it.0).is_some()))
        })
    }

    fn total_if(&mut self, term: &Term, formula: &Formula, may_fit: impl Fn(&Formula) -> bool) -> Option<Derivation> {
        let prove = |checker: &mut Self| {
            let value = checker.total_value(term)?;
            if !may_fit(&checker.head(&value.formula)) {
                return Err(no_inclusion(Span::default()));
            }
            let expr = Expr::new(Kind::Untyped(term.clone()), Span::default());
            Ok(checker.subsume(value.derivation.into(), &value.formula, &expr, formula)?.derivation)
        };
        self.speculate(|checker| checker.scoped_total(prove))
    }
}
