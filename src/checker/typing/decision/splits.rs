//! Which cases to tell apart, and the derivation that does so.

use super::super::context::Origin;
use super::super::subtyping::no_inclusion;
use super::super::{Checker, Value};
use super::{Branch, Search, Values};
use crate::checker::arith::{self, Integer, Shape};
use crate::checker::equiv::{Id, Survey};
use crate::checker::{Result, Word};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Arm, Derivation, Rule};
use crate::trusted::machine::Operation;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
pub enum Split {
    /// Whether a boolean is true.
    Truth(Term),
    /// Whether two numbers are equal. The flag says that they are the sides of the goal.
    Sameness(Term, Term, bool),
    /// Which constructor built a value, if its type is one of these.
    Constructors(Term, Types),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Types {
    Numbers,
    /// Those whose constructors hold nothing.
    Enumerations,
    All,
}

impl Split {
    /// What stands for it among the terms that a branch has tried.
    pub fn key(&self) -> Term {
        match self {
            Split::Truth(term) => Term::con(Name::TRUE, term.clone()),
            Split::Sameness(left, right, _) => Term::apps(Term::scissors(), [left.clone(), right.clone()]),
            Split::Constructors(term, types) => Term::apps(Term::nat(*types as u64), [term.clone()]),
        }
    }
}

/// What a part of a term is in a model.
#[derive(PartialEq, Eq, Hash)]
enum Denotation<'v> {
    Number(&'v Integer),
    Class(Id),
}

/// Numbers that the model makes equal and the graph does not, where that would make two other terms congruent.
/// The solver does not multiply, so it is not enough for those two to have one value if they are `factors`.
fn coincidences(survey: &Survey, values: &Values, factors: Vec<Id>, is_foreign: impl Fn(Id) -> bool) -> Vec<Split> {
    let denotation =
        |id: &Id| values.get(&survey[*id].class).map_or(Denotation::Class(survey[*id].class), Denotation::Number);
    let (mut first, mut splits) = (FxHashMap::default(), Vec::new());
    let factors: FxHashSet<Id> = factors.into_iter().map(|id| survey[id].class).collect();
    for id in (0..survey.len()).filter(|id| is_foreign(*id) && !survey[*id].parts.is_empty()) {
        let parts: Vec<_> = survey[id].parts.iter().map(denotation).collect();
        let other = *first.entry((survey[id].skeleton, parts)).or_insert(id);
        let differ = |(a, b): &(&Id, &Id)| survey[**a].class != survey[**b].class;
        let classes = [id, other].map(|it| survey[it].class);
        let are_two_factors = classes[0] != classes[1] && classes.iter().any(|it| factors.contains(it));
        if (denotation(&id) != denotation(&other) || are_two_factors)
            && let Some((a, b)) = survey[other].parts.iter().zip(&survey[id].parts).find(differ)
        {
            splits.push(Split::Sameness(survey[*a].term.clone(), survey[*b].term.clone(), false));
        }
    }
    splits
}

/// The nodes, with first those that the evaluation of the goal involves, and inner ones before outer ones.
fn by_relevance(survey: &Survey, sides: Option<[Id; 2]>) -> Vec<Id> {
    let (mut is_relevant, mut pending) = (vec![false; survey.len()], Vec::from_iter(sides.into_iter().flatten()));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_relevant[id], true) {
            pending.extend(survey[id].parts.iter().copied().chain(survey[id].blocker));
            pending.extend(survey.members(id).nth(1).filter(|_| survey.truth(id).is_none()));
        }
    }
    let mut nodes: Vec<Id> = (0..survey.len()).filter(|id| survey[*id].is_evaluated).collect();
    nodes.sort_by_key(|id| (!is_relevant[*id], survey[*id].blocker.unwrap_or(*id)));
    nodes
}

impl Checker<'_> {
    /// An equation between numbers is proved by refuting its negation, and one about a comparison by deciding that.
    pub(super) fn splits_of_goal(&self, survey: &Survey, sides: [Id; 2]) -> Vec<Split> {
        let members = || sides.into_iter().flat_map(|side| survey.members(side));
        let is_open_comparison = |id: &Id| {
            survey[*id].shape.is_none() && matches!(Shape::of(survey, *id, self.laws()), Shape::Comparison(..))
        };
        match members().find(is_open_comparison) {
            Some(comparison) => vec![Split::Truth(survey[comparison].term.clone())],
            None if sides.iter().any(|side| survey.truth(*side).is_some()) => Vec::new(),
            None => vec![Split::Sameness(survey[sides[0]].term.clone(), survey[sides[1]].term.clone(), true)],
        }
    }

    /// What a case could be split on, best first. What comes before the round's own share cannot go on for ever.
    pub(super) fn splits(
        &mut self,
        survey: &Survey,
        sides: Option<[Id; 2]>,
        values: &Values,
        word: Word,
        branch: &Branch,
    ) -> Vec<Split> {
        let (laws, term) = (self.laws(), |id: Id| survey[id].term.clone());
        let types = if word == Word::Shred { Types::All } else { Types::Numbers };
        let (mut splits, mut of_round, mut of_recursion) = (Vec::new(), Vec::new(), Vec::new());
        let nodes = by_relevance(survey, sides);
        for &id in &nodes {
            let Some(blocker) = survey[id].blocker.filter(|blocker| survey[*blocker].shape.is_none()) else { continue };
            let (truth, constructors) = (Split::Truth(term(blocker)), Split::Constructors(term(blocker), types));
            let is_arithmetic = || survey.members(blocker).any(|it| Shape::of(survey, it, laws) != Shape::Foreign);
            if !self.is_recursive_call(&survey[id].term) {
                splits.push(truth);
                of_round.extend((id < branch.nodes).then_some(constructors));
            } else if id < branch.nodes && (word == Word::Shred || is_arithmetic()) {
                // What a blocked call gives is best found by splitting what blocks it.
                let is_root = survey.members(blocker).all(|it| survey[it].blocker.is_none());
                of_recursion.push(truth);
                of_recursion.extend((is_root || branch.round == word.rounds()).then_some(constructors));
            }
        }
        let is_test_of_recursion = |id: Id| {
            let waits = |owner: &&Id| survey[**owner].blocker.is_some_and(|it| survey[it].class == survey[id].class);
            nodes.iter().find(waits).is_some()
        };
        let open = || nodes.iter().copied().filter(|id| survey[*id].shape.is_none());
        let comparisons = open().filter(|id| matches!(Shape::of(survey, *id, laws), Shape::Comparison(..)));
        splits.extend(comparisons.filter(|id| !is_test_of_recursion(*id)).map(|id| Split::Truth(term(id))));
        let apart = survey.inequations.iter().flat_map(|(a, b)| [*a, *b]).chain(sides.into_iter().flatten());
        splits.extend(apart.filter(|id| survey[*id].shape.is_none()).map(|id| Split::Truth(term(id))));
        let newer: Vec<Term> = self.invertible(branch.entries).into_iter().map(|value| value.term).collect();
        for Value { term, formula, .. } in self.invertible(0) {
            if matches!(self.reveal(&formula).kind(), FormulaKind::Variant(_)) {
                splits.push(Split::Constructors(term, Types::All));
            } else if word == Word::Shred && !newer.contains(&term) {
                of_round.push(Split::Constructors(term, Types::All));
            }
        }
        // The solver knows a difference, a quotient or a product only by its laws, which congruence adds to.
        let is_foreign = |id: Id| match survey[id].term.spine().0.kind() {
            TermKind::Global(function) => self.environment.operation(*function).is_none_or(|it| !arith::is_linear(it)),
            _ => true,
        };
        let factors = nodes.iter().flat_map(|id| match Shape::of(survey, *id, laws) {
            Shape::Operation(Operation::Mul, a, b) => vec![a, b],
            _ => Vec::new(),
        });
        splits.extend(coincidences(survey, values, factors.collect(), is_foreign));
        splits.extend(branch.wanted.iter().cloned().chain(of_round).chain(of_recursion));
        let unknown =
            open().filter(|id| word == Word::Shred && *id < branch.nodes && !values.contains_key(&survey[*id].class));
        splits.extend(
            unknown.flat_map(|id| [Split::Truth(term(id)), Split::Constructors(term(id), Types::Enumerations)]),
        );
        splits
    }

    /// Whether unfolding the term may go on for ever. A definition mentions only earlier ones, but for its own group.
    fn is_recursive_call(&self, term: &Term) -> bool {
        fn mentions_later(term: &Term, index: u32) -> bool {
            match term.kind() {
                TermKind::Global(global) => global.index >= index,
                _ => term.children().into_iter().any(|child| deep(|| mentions_later(child, index))),
            }
        }
        match term.spine().0.kind() {
            TermKind::Global(global) => {
                let body = |global: Global| self.environment.definition(global).map(|definition| &definition.term);
                body(*global).is_none_or(|body| mentions_later(body, global.index))
            }
            TermKind::Lam(..) | TermKind::Case(..) | TermKind::Split(..) | TermKind::Proj(..) => false,
            _ => true,
        }
    }

    /// The outcome of the first split that is new, and whose terms have the types for it.
    pub(super) fn split_first(
        &mut self,
        splits: Vec<Split>,
        search: &mut Search,
        branch: &mut Branch,
    ) -> Option<Result<Derivation>> {
        splits.into_iter().find_map(|split| {
            if !branch.tried.insert(split.key()) {
                return None;
            }
            let inner = || {
                let is_told = !matches!(split, Split::Sameness(_, _, true));
                let splits = branch.splits.iter().chain(is_told.then_some(&split)).cloned().collect();
                Branch { splits, ..branch.clone() }
            };
            match &split {
                Split::Truth(term) => {
                    let typed = self.total_in(term, "bool")?;
                    let law = self.laws().get("truth")?.applied([(term.clone(), typed)], |_| None)?;
                    Some(self.either(law, [0, 1], search, &inner()))
                }
                Split::Sameness(left, right, is_goal) => {
                    let law = self.at_numbers(|laws| laws.get("sameness"), [left, right])?;
                    Some(self.either(law, if *is_goal { [1, 0] } else { [0, 1] }, search, &inner()))
                }
                Split::Constructors(term, types) => self.by_constructors(term, *types, search, inner),
            }
        })
    }

    fn case_of(&mut self, search: &mut Search, branch: Branch) -> Result<Derivation> {
        let Some(cases) = search.left.cases.checked_sub(1) else { return search.give_up() };
        search.left.cases = cases;
        deep(|| self.close(search, branch))
    }

    /// Splits on a disjunction of equations. A side that is closed without its equation settles both.
    fn either(
        &mut self,
        (derivation, disjunction): (Derivation, Formula),
        order: [usize; 2],
        search: &mut Search,
        branch: &Branch,
    ) -> Result<Derivation> {
        let Some(equations) = arith::alternatives(&disjunction) else { return search.give_up() };
        let mut bodies = [derivation.clone(), derivation.clone()];
        for side in order {
            let cited = self.graph.cited().len();
            let body = self.scoped_total(|checker| {
                checker.context.assume(equations[side].clone(), Origin::Program);
                checker.case_of(search, branch.clone())
            })?;
            if !self.graph.cited()[cited..].contains(&equations[side]) {
                return Ok(body);
            }
            bodies[side] = body;
        }
        arith::by_cases((derivation, &disjunction), &search.formula, bodies).map_or_else(|| search.give_up(), Ok)
    }

    fn by_constructors(
        &mut self,
        term: &Term,
        types: Types,
        search: &mut Search,
        branch: impl FnOnce() -> Branch,
    ) -> Option<Result<Derivation>> {
        let fits = |(constructor, payload): &(Name, Formula)| match types {
            Types::Numbers => [Name::ZERO, Name::SUCC].contains(constructor),
            Types::Enumerations => *payload == Formula::record(Vec::new()),
            Types::All => true,
        };
        let mut is_split = false;
        let split = |checker: &mut Self| {
            let value = checker.total_value(term)?;
            let value = checker.exposed(value, search.span)?;
            match value.formula.kind() {
                FormulaKind::Variant(constructors) if constructors.iter().all(fits) => {
                    is_split = true;
                    checker.each_constructor(&value, constructors, search, &branch())
                }
                _ => Err(no_inclusion(search.span)),
            }
        };
        let outcome = self.attempt(|checker| checker.scoped_total(split));
        is_split.then_some(outcome)
    }

    fn each_constructor(
        &mut self,
        value: &Value,
        constructors: &[(Name, Formula)],
        search: &mut Search,
        branch: &Branch,
    ) -> Result<Derivation> {
        let mut arms = Vec::new();
        for (constructor, payload) in constructors {
            let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
            let body = self.scoped_total(|checker| {
                let built = Term::con(*constructor, checker.bind(var, payload).term);
                checker.context.assume(Equation::equal(built, value.term.clone()), Origin::Program);
                checker.case_of(search, branch.clone())
            })?;
            arms.push(Arm { constructor: *constructor, var, body });
        }
        let (scrutinee, formula) = (value.derivation.clone(), search.formula.clone());
        Ok(Rule::Cases { scrutinee, term: Term::scissors(), formula, arms }.into())
    }
}
