//! Numbers and truth values, and terms about them.

use super::{Args, Head, Id, Literal, Theory};
use crate::assistant::search::support::{Word, has_constructors};
use crate::trusted::calculus::*;
use crate::trusted::machine::Operation;

pub fn is_number(simple_type: &Formula) -> bool {
    has_constructors(simple_type, [Name::SUCC, Name::ZERO])
}

pub fn is_truth(simple_type: &Formula) -> bool {
    has_constructors(simple_type, [Name::TRUE, Name::FALSE])
}

impl Theory<'_> {
    /// What `arith` takes the head for.
    pub fn operation(&self, head: Head) -> Option<Operation> {
        if let Head::Call(function) = head { self.function(function).operation } else { None }
    }

    /// Whether `arith` knows all about the head.
    pub fn is_arithmetic(&self, head: Head) -> bool {
        let is_numeral = matches!(head, Head::Con(name) if name == Name::ZERO || name == Name::SUCC);
        is_numeral || self.operation(head).is_some()
    }

    /// Whether the term holds nothing but variables, constants and operations.
    pub fn is_all_arithmetic(&self, term: Id) -> bool {
        self.subterms([term]).into_iter().map(|it| self.head(it)).all(|it| !it.computes() || self.is_arithmetic(it))
    }

    fn constant(&mut self, constructor: Name) -> Id {
        let nothing = self.record(Vec::new());
        self.construct(constructor, nothing)
    }

    pub fn truth(&mut self, holds: bool) -> Id {
        self.constant(if holds { Name::TRUE } else { Name::FALSE })
    }

    pub fn successors(&mut self, count: u64, term: Id) -> Id {
        (0..count).fold(term, |below, _| self.construct(Name::SUCC, below))
    }

    pub fn numeral(&mut self, number: u64) -> Id {
        let zero = self.constant(Name::ZERO);
        self.successors(number, zero)
    }

    /// A numeral's number, or 0 and 1 for `false` and `true`.
    pub fn as_number(&self, value: Id) -> Option<i64> {
        let Head::Con(name) = self.head(value) else { return None };
        let is_numeral = (name == Name::ZERO || name == Name::SUCC) && self.is_value(value);
        let truth = || [Name::FALSE, Name::TRUE].iter().position(|it| *it == name).map(|it| it as i64);
        if is_numeral { Some(i64::from(self.size(value)) - 1) } else { truth() }
    }

    pub fn word(&mut self, word: Word, left: Id, right: Id) -> Option<Id> {
        let function = self.callable(self.support.function(word)?)?;
        Some(self.make(Head::Call(function), Args::from_slice(&[left, right])))
    }

    /// The call of a word that takes one argument.
    pub fn said_of(&mut self, word: Word, term: Id) -> Option<Id> {
        let function = self.callable(self.support.function(word)?)?;
        Some(self.make(Head::Call(function), Args::from_slice(&[term])))
    }

    pub fn is_word(&self, head: Head, word: Word) -> bool {
        self.global(head).is_some_and(|global| self.support.function(word) == Some(global))
    }

    pub fn is_connective(&self, head: Head) -> bool {
        self.is_word(head, Word::And) || self.is_word(head, Word::Or)
    }

    pub fn list(&mut self, items: &[Id]) -> Id {
        let empty = self.constant(Name::NIL);
        items.iter().rfold(empty, |rest, item| self.prepended(*item, rest))
    }

    pub fn prepended(&mut self, item: Id, rest: Id) -> Id {
        let cell = self.record(vec![(Name::FIRST, item), (Name::SECOND, rest)]);
        self.construct(Name::CONS, cell)
    }

    /// The terms with the word between them, or nothing if there is none.
    pub fn joined(&mut self, word: Word, terms: &[Id]) -> Option<Id> {
        if matches!(word, Word::And | Word::Or) {
            let (last, others) = terms.split_last()?;
            return others.iter().try_rfold(*last, |rest, term| self.word(word, *term, rest));
        }
        let (first, others) = terms.split_first()?;
        others.iter().try_fold(*first, |start, term| self.word(word, start, *term))
    }

    /// The sum of multiples of terms, and a constant.
    pub fn sum(&mut self, terms: &[(u64, Id)], constant: u64) -> Option<Id> {
        let mut parts = Vec::new();
        for &(factor, term) in terms.iter().filter(|it| it.0 > 0) {
            let numeral = self.numeral(factor);
            parts.push(if factor == 1 { term } else { self.word(Word::Mul, numeral, term)? });
        }
        let sum = if parts.is_empty() { self.numeral(0) } else { self.joined(Word::Add, &parts)? };
        Some(self.successors(constant, sum))
    }

    pub fn at_most(&mut self, lesser: Id, greater: Id) -> Option<Literal> {
        Some(Literal::equal(self.word(Word::Leq, lesser, greater)?, self.truth(true)))
    }

    pub fn below(&mut self, lesser: Id, greater: Id) -> Option<Literal> {
        let next = self.successors(1, lesser);
        self.at_most(next, greater)
    }
}
