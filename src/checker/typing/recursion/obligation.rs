//! What a recursive call must show: that its measure is below the caller's.

use crate::checker::typing::Checker;
use crate::checker::typing::context::Owed;
use crate::checker::typing::decision::Bounds;
use crate::checker::typing::subtyping::no_inclusion;
use crate::checker::{Error, ErrorKind, Result, Word, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;

const DEEPEST_OBLIGATION: usize = 3;

pub fn holds(test: Term) -> Equation {
    Equation::equal(test, Term::con(Name::TRUE, Term::empty_record()))
}

fn items(list: &Term) -> Vec<Term> {
    let cell = |list: &Term| {
        list.as_con()
            .and_then(|(_, cell)| Some(((*cell.children().first()?).clone(), (*cell.children().get(1)?).clone())))
    };
    std::iter::successors(cell(list), |(_, rest)| cell(rest)).map(|(item, _)| item).collect()
}

impl Checker<'_> {
    /// A call of one of `core`'s functions.
    pub(super) fn operation(&self, name: &'static str, operands: impl IntoIterator<Item = Term>) -> Option<Term> {
        Some(Term::apps(Term::global(self.arithmetic().get(name)?.global), operands))
    }

    /// Proves the equation, if it is one that a measure asks for.
    pub(in crate::checker::typing) fn establish_descent(
        &mut self,
        equation: &Equation,
        span: Span,
    ) -> Option<Result<()>> {
        let (head, measures) = equation.left.spine();
        let (TermKind::Global(global), [callee, caller]) = (head.kind(), &measures[..]) else { return None };
        if self.mode.inferring || global.name.as_str() != "falls" || self.arithmetic().get("falls")?.global != *global {
            return None;
        }
        // Comparing two measures may type a recursive call in them, or in a hypothesis, and so compare two more.
        let obligations = &mut self.recursion.obligations;
        if obligations.len() == DEEPEST_OBLIGATION || obligations.contains(equation) {
            return Some(Err(no_inclusion(span)));
        }
        obligations.push(equation.clone());
        let decide = |checker: &mut Self, word, bounds| checker.decide(word, Some(equation), bounds, span).ok();
        let prove =
            |it: &mut Self| decide(it, Word::Arith, Bounds::FULL).or_else(|| decide(it, Word::Shred, Bounds::QUICK));
        let with_lemmas = |checker: &mut Self| {
            let failure = || no_inclusion(span);
            checker.scoped_total(|it| it.learn_counts(callee).then(|| prove(it)).flatten().ok_or_else(failure)).ok()
        };
        let proof = prove(self).or_else(|| with_lemmas(self));
        let outcome = match proof {
            Some(proof) => {
                self.context.owe(Owed::Open(proof, None));
                Ok(())
            }
            None => Err(self.does_not_fall(&items(callee), &items(caller), span)),
        };
        self.recursion.obligations.pop();
        Some(outcome)
    }

    /// The lexicographic order, as a user would write it.
    fn comparison(&self, callee: &[Term], caller: &[Term]) -> Option<Term> {
        let mut pairs = callee.iter().zip(caller).map(|(a, b)| [a.clone(), b.clone()]);
        let last = self.operation("lt", pairs.next_back()?)?;
        pairs.try_rfold(last, |rest, pair| {
            let level = self.operation("andb", [self.operation("eq", pair.clone())?, rest])?;
            self.operation("orb", [self.operation("lt", pair)?, level])
        })
    }

    fn does_not_fall(&mut self, callee: &[Term], caller: &[Term], argument: Span) -> Error {
        let is_around = |call: &&Span| **call != argument && call.start <= argument.start && argument.end <= call.end;
        let call = self.calls.iter().rev().filter(is_around).min_by_key(|it| it.end - it.start).copied();
        let place = call.unwrap_or(argument);
        let fall = "the recursion may not end: the measure is not known to fall ";
        let text = match call {
            Some(call) => message![fall, "in the call ", call],
            None => message![fall, "at ", argument, ", where the function is passed on"],
        };
        let mut error = Error::new(ErrorKind::Termination, place, text);
        if let Some(test) = self.comparison(callee, caller).filter(|_| !self.mode.speculating) {
            error.goal = self
                .attempt(|checker| checker.establish_by(Word::Arith, &holds(test), place))
                .err()
                .and_then(|it| it.goal);
        }
        error
    }
}
