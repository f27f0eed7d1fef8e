//! Reading the graph's classes as polynomials, and what it knows of them as linear constraints.

use super::linear::{Integer, Linear};
use super::omega::Constraint;
use super::polynomial::{Atom, Atoms, Monomial, Polynomial, at_most, below, zero};
use super::{Laws, Meaning, Surroundings};
use crate::checker::equiv::{Id, Survey};
use crate::trusted::calculus::{Name, Term, TermKind};
use crate::trusted::kernel::Derivation;
use crate::trusted::machine::Operation;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::{BTreeSet, VecDeque};

/// What a node is to arithmetic. The operands are nodes.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Numeral,
    Successor(Id),
    Operation(Operation, Id, Id),
    /// `≤` or `=?`
    Comparison(Operation, Id, Id),
    Foreign,
}

/// Why a constraint holds, or one of two.
pub enum Ground {
    /// The node is in a class that is read through another.
    Member(Id),
    /// The comparison has this value.
    Test(Id, bool),
    /// An inequation between these nodes.
    Apart(Id, Id),
    /// A law, at two numbers.
    Law(&'static str, Polynomial, Polynomial),
    /// Another statement, multiplied by a monomial.
    Multiple(usize, Monomial),
}

pub struct Statement {
    pub ground: Ground,
    /// One that holds, or two to choose from.
    pub constraints: Vec<Constraint<Monomial>>,
}

pub struct Reading {
    pub shapes: Vec<Shape>,
    /// Each class of numbers, with the member through which it is read.
    pub classes: IndexMap<Id, (Id, Polynomial), FxBuildHasher>,
    pub atoms: Atoms,
    /// That each unknown is a `nat`.
    pub typings: FxHashMap<Term, Derivation>,
    pub statements: Vec<Statement>,
}

/// The nodes through which a class may yet be read.
struct Agenda {
    ready: VecDeque<Id>,
    /// By the class of an operand that has not been read.
    waiting: FxHashMap<Id, Vec<Id>>,
}

impl Agenda {
    fn wake(&mut self, class: Id) {
        self.ready.extend(self.waiting.remove(&class).into_iter().flatten());
    }
}

impl Shape {
    pub fn of(survey: &Survey, id: Id, laws: Laws) -> Shape {
        match (survey[id].term.kind(), survey.binary_call(id)) {
            (TermKind::Nat(_), _) => Shape::Numeral,
            _ if !survey[id].is_evaluated => Shape::Foreign,
            (TermKind::Con(constructor, _), _) if *constructor == Name::SUCC => Shape::Successor(survey[id].parts[0]),
            (_, Some((function, a, b))) => match laws.meaning(function) {
                Some(Meaning::Own(it @ (Operation::Leq | Operation::Eq))) => Shape::Comparison(it, a, b),
                Some(Meaning::Own(it)) => Shape::Operation(it, a, b),
                _ => Shape::Foreign,
            },
            _ => Shape::Foreign,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Shape::Numeral | Shape::Successor(_) | Shape::Operation(..))
    }

    pub fn operands(self) -> Vec<Id> {
        match self {
            Shape::Successor(a) => vec![a],
            Shape::Operation(_, a, b) | Shape::Comparison(_, a, b) => vec![a, b],
            Shape::Numeral | Shape::Foreign => Vec::new(),
        }
    }
}

impl Reading {
    pub fn new(survey: &Survey, laws: Laws, surroundings: &mut impl Surroundings) -> Reading {
        let shapes: Vec<Shape> = (0..survey.len()).map(|id| Shape::of(survey, id, laws)).collect();
        let (classes, atoms, typings, statements) = Default::default();
        let mut reading = Reading { shapes, classes, atoms, typings, statements };
        reading.read_classes(survey, surroundings);
        (0..survey.len()).for_each(|id| _ = reading.state_node(survey, id));
        for &(a, b) in &survey.inequations {
            if let Some((p, q)) = reading.polynomial(survey, a).zip(reading.polynomial(survey, b)) {
                reading.state(Ground::Apart(a, b), vec![below(p, q), below(q, p)]);
            }
        }
        let mut next = 0;
        while let Some(atom) = reading.atoms.0.get_index(next).cloned() {
            reading.state_atom(atom, Polynomial::atom(next));
            next += 1;
        }
        reading
    }

    pub fn polynomial(&self, survey: &Survey, id: Id) -> Option<&Polynomial> {
        self.classes.get(&survey[id].class).map(|(_, polynomial)| polynomial)
    }

    /// The node as an operation on the classes of its operands, if those have been read.
    fn structure(&mut self, survey: &Survey, id: Id) -> Option<Polynomial> {
        match self.shapes[id] {
            Shape::Numeral => Some(Linear::constant(survey[id].term.as_numeral()?.clone())),
            Shape::Successor(a) => Some(self.polynomial(survey, a)?.shifted(1)),
            Shape::Operation(operation, a, b) => {
                let [p, q] = [a, b].map(|operand| self.classes.get(&survey[operand].class));
                self.atoms.operate(operation, &p?.1, &q?.1)
            }
            Shape::Comparison(..) | Shape::Foreign => None,
        }
    }

    /// A class is read through a numeral or an operation if it can be, which substitutes what defines a variable.
    /// Only when that leads no further does one become an unknown: first those that hold no operation.
    fn read_classes(&mut self, survey: &Survey, surroundings: &mut impl Surroundings) {
        let mut numbers: Vec<Id> = (0..survey.len()).filter(|id| self.shapes[*id].is_number()).collect();
        numbers.sort_by_key(|id| self.shapes[*id] != Shape::Numeral);
        let operands: Vec<Id> = self.shapes.iter().flat_map(|shape| shape.operands()).collect();
        let mut wanted = vec![false; survey.len()];
        let mut is_defined = wanted.clone();
        numbers.iter().for_each(|id| is_defined[survey[*id].class] = true);
        operands.iter().for_each(|id| wanted[survey[*id].class] = true);
        // What is said to differ from a number may be one too.
        for [a, b] in survey.inequations.iter().map(|(a, b)| [a, b].map(|id| survey[*id].class)) {
            let is_number = [a, b].iter().any(|class| wanted[*class] || is_defined[*class]);
            (wanted[a], wanted[b]) = (is_number, is_number);
        }
        let is_candidate =
            |id: &Id| self.shapes[*id] == Shape::Foreign && survey[*id].is_evaluated && wanted[survey[*id].class];
        let mut unknowns: Vec<Id> = (0..survey.len()).filter(is_candidate).collect();
        unknowns.sort_by_key(|id| (is_defined[survey[*id].class], survey[*id].term.info().size));
        let agenda = &mut Agenda { ready: numbers.into(), waiting: FxHashMap::default() };
        for id in unknowns {
            let (term, class) = (&survey[id].term, survey[id].class);
            if is_defined[class] {
                self.read_operations(survey, agenda);
            }
            if !self.classes.contains_key(&class)
                && let Some(typing) = surroundings.number(term)
            {
                self.typings.insert(term.clone(), typing);
                self.classes.insert(class, (id, self.atoms.polynomial(Atom::Unknown(term.clone()))));
                agenda.wake(class);
            }
        }
        self.read_operations(survey, agenda);
    }

    fn read_operations(&mut self, survey: &Survey, agenda: &mut Agenda) {
        while let Some(id) = agenda.ready.pop_front() {
            let (class, is_read) = (survey[id].class, |class: &Id| self.classes.contains_key(class));
            let mut operands = self.shapes[id].operands().into_iter().map(|operand| survey[operand].class);
            if is_read(&class) {
                continue;
            } else if let Some(unread) = operands.find(|it| !is_read(it)) {
                agenda.waiting.entry(unread).or_default().push(id);
            } else if let Some(polynomial) = self.structure(survey, id) {
                self.classes.insert(class, (id, polynomial));
                agenda.wake(class);
            }
        }
    }

    fn state(&mut self, ground: Ground, constraints: Vec<Constraint<Monomial>>) {
        let is_idle =
            |it: &Constraint<Monomial>| it.form.is_natural() && (!it.is_equation || it.form == Linear::constant(0));
        if !constraints.iter().any(is_idle) {
            self.statements.push(Statement { ground, constraints });
        }
    }

    fn state_node(&mut self, survey: &Survey, id: Id) -> Option<()> {
        if let Shape::Comparison(operation, a, b) = self.shapes[id] {
            let (holds, p, q) = (survey.truth(id)?, self.polynomial(survey, a)?, self.polynomial(survey, b)?);
            let constraints = match (operation, holds) {
                (Operation::Leq, true) => vec![at_most(p, q)],
                (Operation::Leq, false) => vec![below(q, p)],
                (_, true) => vec![zero(q.minus(p))],
                (_, false) => vec![below(p, q), below(q, p)],
            };
            self.state(Ground::Test(id, holds), constraints);
        } else if self.classes.get(&survey[id].class)?.0 != id {
            let own = self.structure(survey, id)?;
            self.state(Ground::Member(id), vec![zero(self.polynomial(survey, id)?.minus(&own))]);
        }
        Some(())
    }

    /// Each constraint is the right side of its law less the left.
    fn state_atom(&mut self, atom: Atom, own: Polynomial) -> Option<()> {
        let Atom::Applied(operation, p, q) = atom else { return None };
        let law = |name| Ground::Law(name, p.clone(), q.clone());
        match operation {
            Operation::Sub => {
                self.state(law("sub_bound"), vec![at_most(&p, &own.plus(&q))]);
                self.state(law("sub_cases"), vec![zero(own.negated()), zero(p.minus(&own.plus(&q)))]);
            }
            Operation::Div => {
                let remainder = self.atoms.operate(Operation::Mod, &p, &q)?;
                let whole = self.atoms.operate(Operation::Mul, &own, &q)?.plus(&remainder);
                self.state(law("division"), vec![zero(p.minus(&whole))]);
                self.state(law("remainder"), vec![zero(q.plus(&own).negated()), below(&remainder, &q)]);
            }
            _ => drop(self.atoms.operate(Operation::Div, &p, &q)),
        }
        Some(())
    }

    /// Adds multiples of the statements that speak of a product which is spoken of already, and then of those that
    /// this brings. Returns whether there were any.
    pub fn multiply(&mut self, most: usize) -> bool {
        let (count, mut multiples) = (self.statements.len(), IndexSet::<_, FxBuildHasher>::default());
        for _ in 0..2 {
            let constraints = self.statements.iter().flat_map(|statement| &statement.constraints);
            let monomials = constraints.flat_map(|it| &it.form.terms).map(|(monomial, _)| monomial);
            let products: BTreeSet<&Monomial> = monomials.filter(|monomial| monomial.0.len() > 1).collect();
            let done = multiples.len();
            for (at, statement) in self.statements[..count].iter().enumerate() {
                let [Constraint { form, .. }] = &statement.constraints[..] else { continue };
                let factors = form.terms.iter().flat_map(|(own, _)| products.iter().filter_map(|it| it.over(own)));
                multiples.extend(factors.take(most).map(|factor| (at, factor)));
            }
            for (at, factor) in multiples.iter().take(most).skip(done) {
                let Constraint { form, is_equation } = &self.statements[*at].constraints[0];
                let multiple = Constraint { form: form.times_monomial(factor), is_equation: *is_equation };
                self.state(Ground::Multiple(*at, factor.clone()), vec![multiple]);
            }
        }
        self.statements.len() > count
    }

    /// The value of each class of numbers, given those of the monomials.
    pub fn values(&self, value_of: impl Fn(&Monomial) -> Integer) -> FxHashMap<Id, Integer> {
        self.classes.iter().map(|(class, (_, polynomial))| (*class, polynomial.value(&value_of))).collect()
    }
}
