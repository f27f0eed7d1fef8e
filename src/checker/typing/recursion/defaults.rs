//! Finding a measure. A first pass notes, at each recursive call, which of several numbers fall or stay the same. An
//! order of them in which every call falls is then a measure.

use super::Advice;
use super::counting::Depth;
use super::descent::Descent;
use super::obligation::holds;
use super::telescope::Telescope;
use crate::checker::expr::{Definition, Expr};
use crate::checker::typing::Checker;
use crate::checker::typing::context::Role;
use crate::checker::typing::decision::Bounds;
use crate::checker::typing::definitions::lambdas;
use crate::checker::{Message, Result, Word, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

/// Each comparison is a question to `shred`.
const MOST_COMPARISONS: usize = 600;
const MOST_CANDIDATES: usize = 32;
/// The sum of each two is tried for so many data parameters.
const MOST_PAIRED: usize = 5;

/// The numbers that a measure may be made of.
#[derive(Clone, Copy)]
enum Candidates {
    Constructors(Depth),
    /// How far the parameters are from what the body compares them with.
    Distances,
}

/// A number for each member of the group.
type Candidate = Vec<Term>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Falls,
    Stays,
    Unknown,
}

struct Call {
    caller: usize,
    callee: usize,
    /// For each candidate.
    changes: Vec<Change>,
}

pub struct Survey {
    /// Each name, with its parameters.
    members: Vec<(Var, Vec<Var>)>,
    candidates: Vec<Candidate>,
    caller: usize,
    calls: Vec<Call>,
}

/// How many members each can reach by these calls. No call raises it, and one that is in no cycle lowers it.
fn ranks(members: usize, calls: &[Call]) -> Vec<u64> {
    let reach = |start: usize| {
        let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(member) = pending.pop() {
            pending.extend(calls.iter().filter(|it| it.caller == member && seen.insert(it.callee)).map(|it| it.callee));
        }
        seen.len() as u64
    };
    (0..members).map(reach).collect()
}

impl Survey {
    /// A candidate that no call raises may go first, and the calls that lower it need no more.
    fn order(self) -> Option<Vec<Candidate>> {
        let (mut calls, mut order) = (self.calls, Vec::new());
        while !calls.is_empty() {
            let falling = |at: &usize| calls.iter().filter(|call| call.changes[*at] == Change::Falls).count();
            let is_safe = |at: &usize| calls.iter().all(|call| call.changes[*at] != Change::Unknown) && falling(at) > 0;
            if let Some(at) = (0..self.candidates.len()).rev().filter(is_safe).max_by_key(falling) {
                calls.retain(|call| call.changes[at] != Change::Falls);
                order.push(self.candidates[at].clone());
                continue;
            }
            let (ranks, before) = (ranks(self.members.len(), &calls), calls.len());
            calls.retain(|call| ranks[call.caller] == ranks[call.callee]);
            if calls.len() == before {
                return None;
            }
            order.push(ranks.into_iter().map(Term::nat).collect());
        }
        Some(order).filter(|order| !order.is_empty())
    }
}

/// The measure of each member.
fn measures<'x>(group: &[Definition<'x>], order: &[Candidate]) -> Option<Vec<Vec<Expr<'x>>>> {
    let measure =
        |(at, it): (usize, &Definition)| order.iter().map(|part| Expr::from_term(&part[at], it.name_span)).collect();
    group.iter().enumerate().map(measure).collect()
}

const DEFAULTS: [Candidates; 3] = [
    Candidates::Constructors(Depth::Spine),
    Candidates::Constructors(Depth::Elements),
    Candidates::Constructors(Depth::Numbers),
];
const SUGGESTED: [Candidates; 2] = [Candidates::Constructors(Depth::Spine), Candidates::Distances];

impl Checker<'_> {
    pub(super) fn by_default_measures(
        &mut self,
        group: &[Definition],
        stated: &[Formula],
        top_level: bool,
    ) -> Option<Descent> {
        // A function that comes from unfolding a definition has lost the measure that was written for it.
        let is_unfolded = group[0].name_span == Span::default();
        let found = self.by_some_order(group, stated, top_level, &DEFAULTS);
        let found = found.or_else(|| is_unfolded.then(|| self.by_some_order(group, stated, top_level, &SUGGESTED))?);
        if found.is_none() && !is_unfolded && !self.scope.is_terse.get() {
            let advice = self.advice(group, stated, top_level);
            self.recursion.advice.extend(advice);
        }
        found.map(|(_, descent)| descent)
    }

    /// Tries ever more candidates.
    fn by_some_order(
        &mut self,
        group: &[Definition],
        stated: &[Formula],
        top_level: bool,
        kinds: &[Candidates],
    ) -> Option<(Vec<Candidate>, Descent)> {
        let mut candidates: Vec<Candidate> = Vec::new();
        kinds.iter().find_map(|kind| {
            let tried = candidates.len();
            for candidate in self.candidates(group, stated, *kind) {
                candidates.extend(
                    (!candidates.contains(&candidate) && candidates.len() < MOST_CANDIDATES).then_some(candidate),
                );
            }
            let order =
                (candidates.len() > tried).then(|| self.survey(group, stated, top_level, &candidates))??.order()?;
            let measures = measures(group, &order)?;
            Some((order, self.speculate(|checker| checker.by_measures(group, stated, top_level, &measures))?))
        })
    }

    /// A measure that has been checked, in words.
    pub(super) fn measure_that_would_do(
        &mut self,
        group: &[Definition],
        stated: &[Formula],
        top_level: bool,
    ) -> Option<Message> {
        let (order, _) = self.by_some_order(group, stated, top_level, &SUGGESTED)?;
        // Only `length` and arithmetic have names that a program can use.
        let is_writable = |term: &Term| {
            let mut pending = vec![term];
            std::iter::from_fn(|| pending.pop().inspect(|it| pending.extend(it.children()))).all(|it| match it.kind() {
                TermKind::Global(global) => self.scope.value(global.name) == Some(*global),
                TermKind::Var(Ref::Free(var)) => var.name != Name::ANONYMOUS,
                _ => true,
            })
        };
        // Parameters of two members may have one name, which the printer would otherwise number.
        let parameters: Vec<Var> = order.iter().flatten().flat_map(Term::free_vars).collect();
        let namesake = |var: &Var| Some((*var, (*parameters.iter().find(|it| it.name == var.name)?).into()));
        let renaming: Vec<(Var, Arg)> = parameters.iter().filter_map(namesake).collect();
        let mut text = message!["a measure that would do is "];
        for (at, definition) in group.iter().enumerate() {
            text.extend((at > 0).then(|| ", with ".into()));
            text.extend(order.iter().flat_map(|part| message![", then ", &part[at].substitute(&renaming)]).skip(1));
            text.extend((group.len() > 1).then(|| message![" for ", definition.var.name]).into_iter().flatten());
        }
        text.push(": write `{measure …}` after the parameters".into());
        order.iter().flatten().all(is_writable).then_some(text)
    }

    /// A measure that would do; or else, if there is only one number to go by, where that fails to fall.
    fn advice(&mut self, group: &[Definition], stated: &[Formula], top_level: bool) -> Option<Advice> {
        let span = group[0].name_span.to(group[group.len() - 1].body.span);
        if let Some(note) = self.measure_that_would_do(group, stated, top_level) {
            return Some(Advice { group: span, note, goal: None });
        }
        let mut candidates = self.candidates(group, stated, Candidates::Constructors(Depth::Spine));
        candidates.dedup();
        let ([only], [_]) = (&candidates[..], group) else { return None };
        let is_plain = only[0].as_var().is_some() || self.operation("length", [])? == *only[0].spine().0;
        let measures = measures(group, &candidates).filter(|_| is_plain)?;
        let check = |checker: &mut Self| checker.attempt(|it| it.by_measures(group, stated, top_level, &measures));
        let error = self.with_mode(|mode| mode.speculating = false, check).err()?;
        let goal = error.goal.filter(|_| error.kind == crate::checker::ErrorKind::Termination)?;
        Some(Advice {
            group: span,
            note: message!["with ", &only[0], " as the measure, ", error.span, " would need the inequality above"],
            goal: Some(goal),
        })
    }

    fn candidates(&mut self, group: &[Definition], stated: &[Formula], kind: Candidates) -> Vec<Candidate> {
        let own = |(definition, stated): (&Definition, &Formula)| {
            let (telescope, mut data) = (self.telescope(&definition.function, stated, usize::MAX), Vec::new());
            telescope.parameters().for_each(|it| self.data_in(Term::var(it.var), &it.domain, &mut data));
            data.truncate(MOST_CANDIDATES);
            match kind {
                Candidates::Constructors(depth) => self.counts(&data, depth),
                Candidates::Distances => self.distances(&telescope, &data),
            }
        };
        let each: Vec<Vec<Term>> = group.iter().zip(stated).map(own).collect();
        let nth = |at: usize| {
            each.iter().map(|it| it.get(at).or(it.first()).cloned().unwrap_or_else(|| Term::nat(0))).collect()
        };
        (0..each.iter().map(Vec::len).max().unwrap_or(0)).map(nth).collect()
    }

    /// The sum of all, then each alone, then the sums of two.
    fn counts(&mut self, data: &[(Term, Formula)], depth: Depth) -> Vec<Term> {
        let each: Vec<Term> =
            data.iter().filter_map(|(term, formula)| self.constructors_in(term, formula, depth)).collect();
        let paired = if (3..=MOST_PAIRED).contains(&each.len()) && depth == Depth::Spine { &each[..] } else { &[] };
        let pairs =
            paired.iter().enumerate().flat_map(|(at, a)| paired[at + 1..].iter().map(move |b| [a.clone(), b.clone()]));
        self.sum(each.clone()).into_iter().chain(each.clone()).chain(pairs.filter_map(|pair| self.sum(pair))).collect()
    }

    fn distances(&mut self, telescope: &Telescope, data: &[(Term, Formula)]) -> Vec<Term> {
        let parameters: Vec<Var> = telescope.parameters().map(|it| it.var).collect();
        let comparisons = ["lt", "leq", "eq"].map(|name| self.operation(name, []));
        let is_of_parameters =
            |it: &&Term| it.info().loose == 0 && it.free_vars().iter().all(|var| parameters.contains(var));
        let (mut pending, mut pairs) = (vec![&telescope.body.term], Vec::new());
        while let Some(term) = pending.pop().filter(|_| pairs.len() < MOST_CANDIDATES) {
            if let TermKind::App(partial, right) = term.kind()
                && let TermKind::App(head, left) = partial.kind()
                && comparisons.contains(&Some(head.clone()))
                && [left, right].iter().all(is_of_parameters)
            {
                pairs.extend([[right.clone(), left.clone()], [left.clone(), right.clone()]]);
            }
            pending.extend(term.children().into_iter().rev());
        }
        let numbers = data.iter().filter(|(_, formula)| self.is_core(formula, "nat")).map(|(term, _)| term);
        let others =
            numbers.clone().flat_map(|a| numbers.clone().filter(move |b| a != *b).map(move |b| [a.clone(), b.clone()]));
        let next = |[high, low]: &[Term; 2]| {
            [self.operation("add", [high.clone(), Term::nat(1)]).unwrap_or_else(|| high.clone()), low.clone()]
        };
        let all: Vec<[Term; 2]> = pairs.iter().cloned().chain(pairs.iter().map(next)).chain(others).collect();
        all.into_iter()
            .filter(|[_, low]| !low.info().is_closed())
            .filter_map(|pair| self.operation("sub", pair))
            .collect()
    }

    /// Checks the group as if every call were allowed. Nothing of that is kept but how the candidates change.
    fn survey(
        &mut self,
        group: &[Definition],
        stated: &[Formula],
        top_level: bool,
        candidates: &[Candidate],
    ) -> Option<Survey> {
        let mut result = None;
        self.speculate(|checker| -> Result<()> {
            result = checker
                .at_best_arrows(true, top_level, |checker, arrows| {
                    let refined =
                        |(it, stated): (&Definition, _)| checker.refined(stated, arrows, lambdas(&it.function.term));
                    let formulas: Vec<Formula> = group.iter().zip(stated).map(refined).collect();
                    let effect = checker.own_effect(arrows);
                    effect.iter().for_each(|effect| checker.context.revive(*effect));
                    let survey = |checker: &mut Self| checker.surveyed(group, &formulas, candidates);
                    checker.with_mode(|mode| mode.effect = mode.effect.or(effect), survey).map(Some)
                })
                .ok();
            Err(crate::checker::typing::subtyping::no_inclusion(Span::default()))
        });
        result.filter(|survey| survey.calls.len() * candidates.len() <= MOST_COMPARISONS)
    }

    fn surveyed(&mut self, group: &[Definition], formulas: &[Formula], candidates: &[Candidate]) -> Result<Survey> {
        let mut telescopes = Vec::new();
        for (definition, formula) in group.iter().zip(formulas) {
            self.context
                .declare(definition.var, Role::Recursive { sizes: Vec::new(), formula: formula.clone(), effect: None });
            telescopes.push(self.telescope(&definition.function, formula, usize::MAX));
        }
        let members = group
            .iter()
            .zip(&telescopes)
            .map(|(it, own)| (it.var, own.parameters().map(|it| it.var).collect()))
            .collect();
        let depth = self.recursion.surveys.len();
        self.recursion.surveys.push(Survey { members, candidates: candidates.to_vec(), caller: 0, calls: Vec::new() });
        let checked = telescopes.iter().enumerate().try_for_each(|(caller, telescope)| {
            self.recursion.surveys[depth].caller = caller;
            let check = |checker: &mut Self| {
                checker.enter(telescope);
                checker.open_parameters(telescope)?;
                checker.check(&telescope.body, &telescope.result)
            };
            self.scoped(check).map(drop)
        });
        let survey = self.recursion.surveys.remove(depth);
        checked.map(|()| survey)
    }

    /// Notes how the candidates change in the call, if it is one of a function whose measure is being looked for.
    pub(in crate::checker::typing) fn note_call(&mut self, call: &Expr) {
        if self.recursion.surveys.is_empty() || self.mode.inferring || self.mode.totality_depth > 0 {
            return;
        }
        let (head, arguments) = call.term.spine();
        let position = |survey: &Survey| survey.members.iter().position(|(var, _)| head.as_var() == Some(*var));
        let found = self.recursion.surveys.iter().enumerate().find_map(|(at, it)| Some((at, position(it)?)));
        let Some((at, callee)) = found else { return };
        // A call in an argument is typed again when the arguments are compared, and was noted already.
        let mut surveys = std::mem::take(&mut self.recursion.surveys);
        let Survey { members, candidates, caller, calls } = &mut surveys[at];
        let (given, missing) = members[callee].1.split_at(arguments.len().min(members[callee].1.len()));
        let pairs: Vec<(Var, Arg)> =
            given.iter().copied().zip(arguments.into_iter().map(|it| it.clone().into())).collect();
        let is_affordable = calls.len() * candidates.len() <= MOST_COMPARISONS;
        let change = |candidate: &Candidate| match is_affordable
            && !missing.iter().any(|var| candidate[callee].mentions(*var))
        {
            true => self.change(candidate[callee].substitute(&pairs), &candidate[*caller], call.span),
            false => Change::Unknown,
        };
        calls.push(Call { caller: *caller, callee, changes: candidates.iter().map(change).collect() });
        self.recursion.surveys = surveys;
    }

    fn change(&mut self, new: Term, old: &Term, span: Span) -> Change {
        if new == *old {
            return Change::Stays;
        }
        let compare = |checker: &mut Self| {
            let mut shows = |comparison| {
                let test = checker.operation(comparison, [new.clone(), old.clone()]);
                test.is_some_and(|test| checker.decide(Word::Shred, Some(&holds(test)), Bounds::QUICK, span).is_ok())
            };
            match () {
                () if !shows("leq") => Change::Unknown,
                () if shows("lt") => Change::Falls,
                () => Change::Stays,
            }
        };
        let change = compare(self);
        if change != Change::Falls && self.learn_counts(&new) { compare(self) } else { change }
    }
}
