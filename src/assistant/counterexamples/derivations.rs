//! Generating derivations. Few small values satisfy a relation, so its rules are applied backwards, as in Prolog, and
//! only the variables that this leaves open are tried by size.

use super::truth::Judge;
use super::values::is_plain;
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::is_data;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// How many partial derivations are looked at for one judgement.
const MOST_PROBLEMS: usize = 400;
/// About one in so many nodes of a problem lies on the way to a variable.
const SHARE_TOUCHED: u32 = 4;
/// The sizes that are tried for a variable that no rule determines.
const OPEN_SIZES: usize = 4;

/// What values are still to be found for.
#[derive(Clone, Default)]
pub struct Problem {
    pub typed: Vec<(Var, Formula)>,
    pub conditions: Vec<Formula>,
    /// What the rules so far have made of variables.
    pub solved: Vec<(Var, Arg)>,
    /// Judgements to derive, and disjunctions. One has a term if something depends on its proof.
    pending: Vec<(Option<Term>, Formula)>,
}

/// Whether a proof of the formula holds a derivation, other than under a function.
pub fn has_derivations(formula: &Formula) -> bool {
    use FormulaKind::*;
    deep(|| match formula.kind() {
        Named(name, ..) if is_relation(name) => true,
        Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
            has_derivations(&name.unfold(Size::Infinite, args))
        }
        Named(name, _, args) => {
            matches!(name.definition().kind(), Variant(_))
                && args.iter().any(|it| matches!(it, Arg::Term(_)))
                && !is_plain(formula)
        }
        Exists(_, inner) | Member(_, inner) | Restrict(inner, _) => has_derivations(inner),
        Record(parts) | Variant(parts) => parts.iter().any(|(_, part)| has_derivations(part)),
        _ => false,
    })
}

fn fresh() -> Term {
    Term::var(Var::fresh(Name::ANONYMOUS, Sort::Term))
}

fn is_built(term: &Term) -> bool {
    matches!(term.kind(), TermKind::Con(..) | TermKind::Nat(_) | TermKind::Record(_))
}

/// With its terms in full. Solving puts terms into each other, so they may share most of their nodes.
fn nodes(formula: &Formula) -> u32 {
    let terms = match formula.kind() {
        FormulaKind::Restrict(_, equation) => equation.info().size,
        FormulaKind::Member(term, _) => term.info().size,
        FormulaKind::Named(_, _, args) => args.iter().fold(0, |sum: u32, arg| sum.saturating_add(arg.info().size)),
        _ => 0,
    };
    terms.max(formula.info().size)
}

impl Problem {
    /// What a substitution has to go through, at most.
    fn nodes(&self) -> u32 {
        let formulas = self.conditions.iter().chain(self.pending.iter().map(|it| &it.1)).map(nodes);
        formulas.chain(self.solved.iter().map(|it| it.1.info().size)).fold(0, u32::saturating_add)
    }

    pub fn is_solved(&self) -> bool {
        self.pending.is_empty()
    }

    fn equate(&mut self, left: &Term, right: &Term) {
        self.conditions.push(Formula::equation(Equation::equal(left.clone(), right.clone())));
    }

    /// Asks for a proof of the formula, which is the term if there is one.
    pub fn require(&mut self, term: Option<Term>, formula: &Formula) {
        use FormulaKind::*;
        deep(|| match formula.kind() {
            Top => term.iter().for_each(|term| self.equate(term, &Term::scissors())),
            Exists(binder, body) if binder.sort == Sort::Term => self.require(term, &body.open(binder.fresh())),
            Restrict(inner, equation) => {
                self.conditions.push(Formula::equation(equation.clone()));
                self.require(term, inner);
            }
            Member(member, inner) => {
                term.iter().for_each(|term| self.equate(term, member));
                self.require(Some(member.clone()), inner);
            }
            Record(fields) if !is_plain(formula) => {
                let parts: Vec<_> = fields.iter().map(|(label, _)| (*label, fresh())).collect();
                term.iter().for_each(|term| self.equate(term, &Term::record(parts.clone())));
                for ((_, part), (_, field)) in parts.into_iter().zip(fields) {
                    self.require(term.as_ref().map(|_| part), field);
                }
            }
            Variant(_) if !is_plain(formula) => self.pending.push((term, formula.clone())),
            Named(name, _, args) if name.fixpoint() == Fixpoint::None && !is_plain(formula) => {
                self.require(term, &name.unfold(Size::Infinite, args))
            }
            Named(..) if has_derivations(formula) => self.pending.push((term, formula.clone())),
            _ => match term {
                Some(term) => self.has_type(term, formula.clone()),
                None => self.conditions.push(formula.clone()),
            },
        })
    }

    /// Running cannot tell the type of a function, but only a well-typed one is ever put here.
    fn has_type(&mut self, term: Term, formula: Formula) {
        match term.as_var().filter(|var| self.typed.iter().all(|(other, _)| other != var)) {
            Some(var) => self.typed.push((var, formula)),
            None if is_data(&formula) || !is_plain(&formula) => self.conditions.push(Formula::member(term, formula)),
            None => {}
        }
    }

    /// The problems that are left by each rule for one judgement: one with a constructor in it, if any, as that rules out most.
    pub fn refinements(mut self, judge: &mut Judge) -> Vec<Problem> {
        if !judge.spend_on(self.nodes()) {
            return Vec::new();
        }
        let open = |formula: &Formula| match formula.kind() {
            FormulaKind::Named(_, _, args) => {
                let is_known = |arg: &&Arg| matches!(arg, Arg::Term(term) if is_built(term));
                (Reverse(args.iter().filter(is_known).count().min(1)), formula.free_vars().len())
            }
            _ => (Reverse(0), 0),
        };
        let Some(at) = (0..self.pending.len()).min_by_key(|at| open(&self.pending[*at].1)) else { return Vec::new() };
        let (term, mut formula) = self.pending.remove(at);
        if let FormulaKind::Named(name, _, args) = formula.kind() {
            formula = name.unfold(Size::Infinite, args);
        }
        let FormulaKind::Variant(cases) = formula.kind() else { return Vec::new() };
        let refined = |(constructor, payload): &(Name, Formula)| {
            judge.spend_on(payload.info().size).then_some(())?;
            let (mut problem, proof) = (self.clone(), term.as_ref().map(|_| fresh()));
            term.iter()
                .zip(&proof)
                .for_each(|(term, proof)| problem.equate(term, &Term::con(*constructor, proof.clone())));
            problem.require(proof, payload);
            problem.settled(judge)
        };
        cases.iter().filter_map(refined).collect()
    }

    /// Solves the equations that can be, and tests what is closed. None if something fails.
    pub fn settled(mut self, judge: &mut Judge) -> Option<Problem> {
        let mut at = 0;
        while let Some(condition) = self.conditions.get(at).cloned() {
            judge.spend_on(nodes(&condition)).then_some(())?;
            let is_closed = condition.free_vars().iter().all(|var| !matches!(var.sort, Sort::Value | Sort::Term));
            let solved = self.solved.len();
            let is_done = match condition.kind() {
                _ if is_closed => judge.holds(&condition).map_or(Some(false), |holds| holds.then_some(true))?,
                FormulaKind::Restrict(_, Equation { left, right, holds: true }) => self.unify(left, right, judge)?,
                _ => false,
            };
            if is_done {
                self.conditions.remove(at);
            }
            at = if self.solved.len() > solved { 0 } else { at + usize::from(!is_done) };
        }
        Some(self)
    }

    /// Whether the equation has been dealt with, by a solution or by simpler ones. None if it cannot hold.
    fn unify(&mut self, left: &Term, right: &Term, judge: &mut Judge) -> Option<bool> {
        let solution = [(right, left), (left, right)]
            .into_iter()
            .find_map(|(side, other)| Some((side.as_var().filter(|var| !other.mentions(*var))?, other)));
        if let Some((var, term)) = solution {
            judge.spend_on(self.nodes() / SHARE_TOUCHED).then_some(())?;
            self.solve(var, term.clone());
            return Some(true);
        }
        let mut evaluated = |term: &Term| (!is_built(term)).then(|| judge.run(term)).flatten().unwrap_or(term.clone());
        let (left, right) = (evaluated(left), evaluated(right));
        match (left.kind(), right.kind(), left.as_con().zip(right.as_con())) {
            _ if left == right => {}
            (.., Some(((first, a), (second, b)))) => (first == second).then(|| self.equate(&a, &b))?,
            (TermKind::Record(ours), TermKind::Record(theirs), _) => {
                ours.iter().try_for_each(|(label, part)| field(theirs, *label).map(|other| self.equate(part, other)))?
            }
            _ => return Some(false),
        }
        Some(true)
    }

    fn solve(&mut self, var: Var, term: Term) {
        let pair = [(var, Arg::from(term.clone()))];
        let own = self.typed.iter().position(|(other, _)| *other == var).map(|at| self.typed.remove(at));
        let formulas = self.typed.iter_mut().map(|it| &mut it.1).chain(&mut self.conditions);
        formulas.for_each(|formula| *formula = formula.substitute(&pair));
        for (proof, formula) in &mut self.pending {
            (*proof, *formula) = (proof.as_ref().map(|it| it.substitute(&pair)), formula.substitute(&pair));
        }
        self.solved.iter_mut().for_each(|(_, value)| *value = value.substitute(&pair));
        self.solved.extend(pair);
        own.into_iter().for_each(|(_, formula)| self.has_type(term.clone(), formula));
    }
}

impl Judge<'_> {
    /// True if a derivation is found, and false if every attempt ends in a rule that cannot apply.
    pub fn is_derivable(&mut self, formula: &Formula) -> Option<bool> {
        let mut first = Problem::default();
        first.require(None, formula);
        let (mut queue, mut is_exhaustive) = (VecDeque::from_iter(first.settled(self)), true);
        for _ in 0..MOST_PROBLEMS {
            self.spend(1).then_some(())?;
            let Some(problem) = queue.pop_front() else { return is_exhaustive.then_some(false) };
            if !problem.is_solved() {
                queue.extend(problem.refinements(self));
                continue;
            }
            if problem.typed.is_empty() && problem.conditions.is_empty() {
                return Some(true);
            }
            is_exhaustive = false;
            let Some((var, domain)) = problem.typed.first() else { continue };
            let is_free = is_plain(domain) && !problem.conditions.iter().any(|it| it.mentions(*var));
            let values: Vec<Term> = (0..OPEN_SIZES).flat_map(|size| self.candidates(domain, size).to_vec()).collect();
            for value in values.into_iter().take(if is_free { 1 } else { usize::MAX }) {
                let mut chosen = problem.clone();
                chosen.solve(*var, value);
                queue.extend(chosen.settled(self));
            }
        }
        None
    }
}
