//! Results that have no more constructors than the arguments, such as the union of two heaps. The lemma that says so is
//! guessed, and proved by following the function's own recursion with `arith` in each case.

use super::Members;
use super::counting::Depth;
use super::obligation::holds;
use super::telescope::Layer;
use crate::checker::Word;
use crate::checker::equiv::{self, Effort};
use crate::checker::expr::{Expr, Kind};
use crate::checker::typing::Checker;
use crate::checker::typing::context::{Entry, Origin};
use crate::checker::typing::subtyping::no_inclusion;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;

const LARGEST_FUNCTION: u32 = 600;
/// For one comparison.
const MOST_CALLS: usize = 24;

/// A lemma, and how many arguments it takes: those of its function.
pub type Bounded = (Global, usize);

/// The calls of definitions that the term makes outside its binders, outermost first.
fn calls_in(term: &Term) -> Vec<(Global, Vec<Term>)> {
    let (mut pending, mut calls) = (vec![term], Vec::new());
    while let Some(term) = pending.pop().filter(|_| calls.len() < MOST_CALLS) {
        match term.spine() {
            (head, arguments) if let (TermKind::Global(global), [_, ..]) = (head.kind(), &arguments[..]) => {
                calls.push((*global, arguments.iter().copied().cloned().collect()));
                pending.extend(arguments);
            }
            _ => term.kind().each_child(|child, binders| pending.extend((binders == 0).then_some(child))),
        }
    }
    calls
}

impl Checker<'_> {
    /// Learns how large the calls in the term are, also those that it evaluates to or that a `let` has named. Returns
    /// whether there was anything new.
    pub(super) fn learn_counts(&mut self, term: &Term) -> bool {
        self.sync();
        let normal = equiv::evaluate(self, &[term], Effort::QUICK, |graph, _| graph.normal_form(term));
        let named = self.context.entries.iter().filter_map(|entry| match entry {
            Entry::Equation(Equation { left, right, holds: true }, Origin::Program)
                if left.as_var().is_some_and(|var| term.mentions(var)) =>
            {
                Some(right.clone())
            }
            _ => None,
        });
        let terms: Vec<Term> = named.chain([term.clone(), normal]).collect();
        let mut learnt = false;
        for (function, arguments) in terms.iter().flat_map(calls_in) {
            let instance = self.bound_on(function, arguments).filter(|it| self.context.typings(it).is_empty());
            let instance = instance.and_then(|it| Expr::from_term(&it, Span::default()));
            learnt |= instance.and_then(|it| self.learn_call(&it)).is_some();
        }
        learnt
    }

    /// The lemma about the function, at these arguments.
    fn bound_on(&mut self, function: Global, arguments: Vec<Term>) -> Option<Term> {
        let known = self.recursion.lemmas.borrow().bounded.get(&function).copied();
        let (lemma, arity) = known.unwrap_or_else(|| {
            self.recursion.lemmas.borrow_mut().bounded.insert(function, None);
            let bounded = deep(|| self.bounded(function));
            self.recursion.lemmas.borrow_mut().bounded.insert(function, bounded);
            bounded
        })?;
        (arity == arguments.len()).then(|| Term::apps(Term::global(lemma), arguments))
    }

    /// Tries each argument of the result's type as the bound, then their sum, and then one more.
    fn bounded(&mut self, function: Global) -> Option<Bounded> {
        let definition = self.environment.definition(function).filter(|it| it.term.info().size <= LARGEST_FUNCTION)?;
        if self.arithmetic().is_interpreted(function) {
            return None;
        }
        let mut formula = definition.formula.clone();
        while let FormulaKind::Forall(Binder { sort: sort @ (Sort::Effect | Sort::Size), .. }, body) = formula.kind() {
            formula = if *sort == Sort::Size {
                body.instantiate_one(Size::Infinite)
            } else {
                body.instantiate_one(Effect::Total)
            };
        }
        let mut statement = self.telescope(&Expr::from_term(&definition.term, Span::default())?, &formula, usize::MAX);
        let parameters: Vec<Var> = statement.parameters().map(|it| it.var).collect();
        let (call, mut results, mut data) =
            (Term::apps(Term::global(function), parameters.iter().copied().map(Term::var)), Vec::new(), Vec::new());
        self.data_in(call, &statement.result, &mut results);
        statement.parameters().for_each(|it| self.data_in(Term::var(it.var), &it.domain, &mut data));
        let name_of = |formula: &Formula| {
            if let FormulaKind::Named(name, ..) = formula.kind() { Some(name.clone()) } else { None }
        };
        let name = results
            .iter()
            .filter_map(|(_, it)| name_of(it))
            .find(|name| data.iter().any(|(_, it)| name_of(it).as_ref() == Some(name)))?;
        let [results, data] = [results, data].map(|all| {
            let alike = all.iter().filter(|(_, formula)| name_of(formula).as_ref() == Some(&name));
            alike.filter_map(|(term, formula)| self.constructors_in(term, formula, Depth::Spine)).collect::<Vec<_>>()
        });
        let (result, sum) = (self.sum(results)?, self.sum(data.clone())?);
        let mut bounds = [data, vec![sum.clone(), Term::con(Name::SUCC, sum)]].concat();
        bounds.dedup();

        let own = Var::fresh(function.name, Sort::Value);
        let proof = self.by_its_recursion(&statement.body.term, (function, own, parameters.len()));
        let proof = Term::fix(&[own], &[parameters.iter().rfold(proof, |body, var| Term::lam(*var, &body))]).remove(0);
        let expr = Expr::from_term(&proof, Span::default())?;
        for layer in &mut statement.layers {
            if let Layer::Parameter(parameter, _) = layer {
                (parameter.dependent, parameter.effect) = (true, Effect::Total);
            }
        }
        let lemmas = bounds.into_iter().find_map(|bound| {
            statement.result = Formula::equation(holds(self.operation("leq", [result.clone(), bound])?));
            self.lemma(|checker| {
                let Kind::Fix(group, _) = &expr.kind else { return Err(no_inclusion(expr.span)) };
                checker.mode.word = Some(Word::Arith);
                let members = Members::Sized(checker.by_sizes(group, &[statement.formula()], true, None)?);
                let parts: Vec<_> =
                    checker.exported(&members).into_iter().map(|it| (own.name, (proof.clone(), it))).collect();
                checker.conclude(members.claim(), parts)
            })
        })?;
        Some((lemmas[0], parameters.len()))
    }

    /// The body's tests, with a lemma for each call on the way. That of the function itself is the variable.
    fn by_its_recursion(&mut self, body: &Term, own: (Global, Var, usize)) -> Term {
        let mut places = 0..;
        let mut inside = |term: &Term, skipped: usize| {
            let part = |part: &Term, _| match places.next() < Some(skipped) {
                true => part.clone(),
                false => deep(|| self.by_its_recursion(part, own)),
            };
            Term::new(term.kind().map_children(part))
        };
        let (first, rest) = match body.kind() {
            TermKind::Case(first, ..) | TermKind::Split(first, ..) => (first, inside(body, 1)),
            TermKind::App(head, first) if matches!(head.kind(), TermKind::Lam(..)) => {
                (first, Term::app(inside(head, 0), first.clone()))
            }
            _ => (body, Term::scissors()),
        };
        calls_in(first).into_iter().fold(rest, |rest, (function, arguments)| {
            let lemma = match (function, arguments.len()) == (own.0, own.2) {
                true => Some(Term::apps(Term::var(own.1), arguments)),
                false => self.bound_on(function, arguments),
            };
            let then = Term::new(TermKind::Lam(Name::ANONYMOUS.into(), rest.shift(1)));
            lemma.map_or(rest, |lemma| Term::app(then, lemma))
        })
    }
}
