//! What to say when a word fails: the case that remains, and what arithmetic could not see into.

use super::super::Checker;
use super::splits::Split;
use super::{Branch, Search, Undecided, Values};
use crate::checker::arith::Shape;
use crate::checker::equiv::{Id, Survey, Unproved};
use crate::checker::{Error, Hypothesis, Message, Piece, Word, is_statement, message};
use crate::syntax::ast::Span;
use crate::syntax::relation::Role;
use crate::trusted::calculus::*;
use crate::trusted::machine::Operation;
use rustc_hash::FxHashMap;

/// How many items a note lists.
const MOST_LISTED: usize = 6;
/// A value is shown to this depth.
const DEEPEST_PATTERN: usize = 12;

fn listed(items: impl IntoIterator<Item = Piece>) -> Message {
    let mut items: Vec<Piece> = items.into_iter().take(MOST_LISTED + 1).collect();
    items.iter_mut().skip(MOST_LISTED).for_each(|more| *more = "more".into());
    let separator = |at: usize| if at + 1 == items.len() { " and " } else { ", " };
    items.iter().enumerate().flat_map(|(at, item)| [separator(at).into(), item.clone()]).skip(1).collect()
}

/// Shows the parts that the search took out of values as the variables of a pattern.
struct Patterns<'s> {
    survey: &'s Survey,
    /// The variables from this one on are the search's own.
    first_own: Var,
    names: FxHashMap<Term, Term>,
}

impl Patterns<'_> {
    fn is_part(&self, term: &Term) -> bool {
        match term.kind() {
            TermKind::Proj(record, _) => self.is_part(record),
            _ => term.as_var().is_some_and(|var| var.id() >= self.first_own.id()),
        }
    }

    fn node(&self, term: &Term) -> Option<Id> {
        (0..self.survey.len()).find(|id| self.survey[*id].term == *term)
    }

    /// The constructors that the node is known to be built from.
    fn value(&mut self, id: Id, depth: usize) -> Term {
        let survey = self.survey;
        let Some(shape) = survey[id].shape.filter(|_| depth < DEEPEST_PATTERN) else {
            let term = &survey[id].term;
            let name = || Term::var(Var::fresh(Name::new("x"), Sort::Value));
            return if self.is_part(term) {
                self.names.entry(term.clone()).or_insert_with(name).clone()
            } else {
                self.term(term)
            };
        };
        let mut parts = survey[shape].parts.iter();
        match survey[shape].term.kind() {
            // The parts of a rule are not what the user writes, so only its name is shown.
            TermKind::Record(fields) if fields.iter().any(|(label, _)| Role::of(*label).is_some()) => {
                Term::var(Var::unknown(0, Name::ANONYMOUS, Sort::Value))
            }
            kind @ (TermKind::Con(..) | TermKind::Record(_)) => Term::new(
                kind.map_children(|part, _| parts.next().map_or(part.clone(), |it| self.value(*it, depth + 1))),
            ),
            _ => survey[shape].term.clone(),
        }
    }

    fn term(&mut self, term: &Term) -> Term {
        match self.node(term).filter(|_| self.is_part(term)) {
            Some(id) => self.value(id, 0),
            None => Term::new(term.kind().map_children(|part, _| deep(|| self.term(part)))),
        }
    }

    /// What a split came to, unless that shows in the pattern of a larger value.
    fn outcome(&mut self, split: &Split) -> Option<Piece> {
        let equation = match split {
            Split::Truth(term) | Split::Constructors(term, _) if self.is_part(term) => return None,
            Split::Truth(term) | Split::Constructors(term, _) => {
                Equation::equal(self.term(term), self.value(self.node(term)?, 0))
            }
            Split::Sameness(left, right, _) => {
                let holds = self.survey[self.node(left)?].class == self.survey[self.node(right)?].class;
                Equation { left: self.term(left), right: self.term(right), holds }
            }
        };
        Some((&Formula::equation(equation)).into())
    }
}

impl Checker<'_> {
    /// About a case that stays open, in which arithmetic has found these values.
    pub(super) fn remarks(&self, search: &Search, branch: &Branch, survey: &Survey, values: &Values) -> Vec<Message> {
        let patterns = &mut Patterns { survey, first_own: search.first_own, names: FxHashMap::default() };
        let case = listed(branch.splits.iter().filter_map(|split| patterns.outcome(split)));
        if search.word == Word::Shred && !case.is_empty() {
            return vec![[message!["the case that remains is "], case].concat()];
        }
        let shapes: Vec<Shape> = (0..survey.len()).map(|id| Shape::of(survey, id, self.laws())).collect();
        let is_opaque = |id: Id| survey.members(id).all(|it| shapes[it] == Shape::Foreign);
        let apart =
            survey.inequations.iter().flat_map(|(a, b)| [*a, *b]).filter(|id| values.contains_key(&survey[*id].class));
        let mut operands: Vec<Id> =
            shapes.iter().flat_map(|shape| shape.operands()).chain(apart).filter(|id| is_opaque(*id)).collect();
        operands.sort_by_key(|id| survey[*id].class);
        operands.dedup_by_key(|id| survey[*id].class);
        let (numbers, others): (Vec<Id>, _) = operands.iter().partition(|id| values.contains_key(&survey[**id].class));
        let is_call = |id: &&Id| matches!(survey[**id].term.kind(), TermKind::App(..));
        let is_variable = |id: Id| survey[id].shape.is_none_or(|shape| shapes[shape] != Shape::Numeral);
        let is_product = |id: &Id| match shapes[*id] {
            Shape::Operation(Operation::Mul, a, b) => is_variable(a) && is_variable(b),
            Shape::Operation(Operation::Div | Operation::Mod, _, divisor) => is_variable(divisor),
            _ => false,
        };
        let mut note = |before: &str, ids: Vec<Id>, after: &str| {
            let items = listed(ids.iter().map(|id| (&patterns.term(&survey[*id].term)).into()));
            (!items.is_empty()).then(|| [message![before], items, message![after]].concat())
        };
        let notes = [
            note("arithmetic is about total terms of type `nat`, and so says nothing of ", others, ""),
            note(
                "arithmetic does no induction, and knows of ",
                numbers.iter().filter(is_call).copied().collect(),
                " only what the hypotheses say",
            ),
            note(
                "arithmetic is complete only where it is linear, which ",
                (0..survey.len()).filter(is_product).take(1).collect(),
                " is not",
            ),
        ];
        notes.into_iter().flatten().take(1).collect()
    }

    pub(super) fn undecided(&mut self, word: Word, goal: &Formula, why: Undecided, span: Span) -> Error {
        let mut error = self.with_folding_graph(|checker| checker.unproved(goal, Unproved::Saturated, span));
        if self.mode.speculating {
            return error;
        }
        error.message = self.tidied(message![Name::new(word.as_str()), " cannot prove ", goal]);
        // How far the goal evaluates, and what that waits for, tell little of why a word failed.
        let is_equation = matches!(goal.kind(), FormulaKind::Restrict(..));
        if let Some(goal) = error.goal.as_mut().filter(|_| is_equation) {
            goal.reduced = None;
            let is_blocker = |piece: &Piece| matches!(piece, Piece::Term(it) if goal.blocked_on.first() == Some(it));
            error.notes.retain(|note| !note.last().is_some_and(is_blocker));
        }
        error.notes.extend(why.remarks.into_iter().map(|remark| self.tidied(remark)));
        if why.is_exhausted {
            error.notes.push(message!["it gave up at its bound on cases and steps; prove a part of this first"]);
        }
        let hypotheses = error.goal.iter().flat_map(|goal| &goal.hypotheses).filter(|_| word == Word::Shred);
        let classical = hypotheses.filter_map(|hypothesis| match hypothesis {
            Hypothesis::Value(var, formula) if is_statement(formula) && may_use_control(formula) => Some(var.name),
            _ => None,
        });
        error.notes.extend(classical.take(1).map(|name| {
            message![
                name,
                " may use control, so it teaches only where it is called; state it as `(x : A) → …`, or call it"
            ]
        }));
        error
    }
}

fn may_use_control(mut formula: &Formula) -> bool {
    loop {
        match formula.kind() {
            FormulaKind::Forall(_, inner) | FormulaKind::Arrow(_, Effect::Total, inner) => formula = inner,
            kind => return matches!(kind, FormulaKind::Arrow(..)),
        }
    }
}
