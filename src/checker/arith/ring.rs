//! Proving that sums and products of normal forms are normal forms, by instances of the laws.
//!
//! A polynomial's normal form is `a * x + (b * y + c)`, and a monomial is `u * (v * w)`. Each proof adds its steps to
//! the certificate that is being written, and the instances that those quote to the context.

use super::Laws;
use super::linear::{Integer, Linear};
use super::polynomial::{Atom, Atoms, Monomial, Polynomial, numeral};
use super::theory::Law;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Certificate, Derivation, Rule, Step};
use crate::trusted::machine::{Operation, interrupt};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a proof has put in the context, and the rule that does so.
enum Premise {
    Typing(Term, Derivation),
    Open(Derivation),
    Equation(Equation, Certificate),
}

/// A polynomial, and what remains of its normal form after each number of terms.
#[derive(Clone)]
pub struct Normal {
    pub polynomial: Polynomial,
    tails: Vec<Term>,
}

pub struct Ring<'a> {
    pub laws: Laws<'a>,
    pub atoms: Atoms,
    nat: Formula,
    add: Term,
    mul: Term,
    /// That each unknown is a `nat`.
    unknowns: FxHashMap<Term, Derivation>,
    /// The terms of the atoms, and the functions that have been applied.
    atom_terms: FxHashMap<usize, Term>,
    functions: FxHashMap<Term, Rc<Law>>,
    /// The terms that the context says are numbers.
    typed: FxHashMap<Term, Derivation>,
    premises: Vec<Premise>,
    pub steps: Vec<Step>,
    /// How many more instances of laws the proof may have.
    room: usize,
}

/// `✂ : equation`
pub fn certified(equation: &Equation, certificate: Certificate) -> Derivation {
    let body = Rule::RestrictIntro(Rule::Top(Term::scissors()).into(), equation.clone()).into();
    Rule::Equation { equation: equation.clone(), certificate, body }.into()
}

pub fn equation_of(formula: &Formula) -> Option<&Equation> {
    if let FormulaKind::Restrict(_, equation) = formula.kind() { Some(equation) } else { None }
}

impl Normal {
    pub fn term(&self) -> &Term {
        &self.tails[0]
    }

    /// The term of this number, as `a * x`, then `a` and `x`.
    fn summand(&self, at: usize) -> [Term; 3] {
        let summand = self.tails[at].spine().1[0];
        let factors = summand.spine().1;
        [summand.clone(), factors[0].clone(), factors[1].clone()]
    }

    fn after(&self, count: usize) -> Normal {
        let (terms, constant) = (self.polynomial.terms[count..].to_vec(), self.polynomial.constant.clone());
        Normal { polynomial: Linear { terms, constant }, tails: self.tails[count..].to_vec() }
    }
}

impl<'a> Ring<'a> {
    pub fn new(laws: Laws<'a>, atoms: Atoms, unknowns: FxHashMap<Term, Derivation>, room: usize) -> Option<Self> {
        let (add, mul) = (laws.function(Operation::Add)?, laws.function(Operation::Mul)?);
        let (atom_terms, typed, premises, steps) = Default::default();
        Some(Ring {
            nat: laws.type_named("nat")?,
            add: Term::global(add.global),
            mul: Term::global(mul.global),
            functions: [add, mul].into_iter().map(|law| (Term::global(law.global), law)).collect(),
            room,
            laws,
            atoms,
            unknowns,
            atom_terms,
            typed,
            premises,
            steps,
        })
    }

    pub fn plus(&self, p: &Term, q: &Term) -> Term {
        Term::apps(self.add.clone(), [p.clone(), q.clone()])
    }

    pub fn times(&self, p: &Term, q: &Term) -> Term {
        Term::apps(self.mul.clone(), [p.clone(), q.clone()])
    }

    pub fn call(&mut self, function: Rc<Law>, p: &Term, q: &Term) -> Term {
        let name = Term::global(function.global);
        self.functions.insert(name.clone(), function);
        Term::apps(name, [p.clone(), q.clone()])
    }

    fn atom_term(&mut self, number: usize) -> Option<Term> {
        if let Some(term) = self.atom_terms.get(&number) {
            return Some(term.clone());
        }
        let (function, p, q) = match self.atoms.0[number].clone() {
            Atom::Unknown(term) => return Some(term),
            Atom::Applied(operation, p, q) => (self.laws.function(operation)?, p, q),
            Atom::Gap(p, q) => (self.laws.get("gap")?, p, q),
        };
        let (p, q) = deep(|| self.normal(p).zip(self.normal(q)))?;
        let term = self.call(function, p.term(), q.term());
        self.atom_terms.insert(number, term.clone());
        Some(term)
    }

    fn monomial_term(&mut self, atoms: &[usize]) -> Option<Term> {
        let factors: Vec<Term> = atoms.iter().map(|atom| self.atom_term(*atom)).collect::<Option<_>>()?;
        factors.into_iter().rev().reduce(|rest, factor| self.times(&factor, &rest))
    }

    /// Gives nothing if a coefficient is negative.
    pub fn normal(&mut self, polynomial: Polynomial) -> Option<Normal> {
        let mut tails = vec![polynomial.is_natural().then(|| numeral(&polynomial.constant))?];
        for (monomial, coefficient) in polynomial.terms.iter().rev() {
            let monomial = self.monomial_term(&monomial.0)?;
            tails.push(self.plus(&self.times(&numeral(coefficient), &monomial), tails.last()?));
        }
        tails.reverse();
        Some(Normal { polynomial, tails })
    }

    /// That a term which is built from unknowns, numerals and operations is a `nat`.
    fn typing(&mut self, term: &Term) -> Option<Derivation> {
        if let Some(known) = self.typed.get(term) {
            return Some(known.clone());
        }
        let derivation = match (self.unknowns.get(term), term.kind()) {
            (Some(derivation), _) => derivation.clone(),
            (_, TermKind::Nat(n)) if n.is_zero() => self.constructed(Name::ZERO, Rule::Record(Vec::new()).into())?,
            (_, TermKind::Nat(value)) => {
                let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
                let step = self.constructed(Name::SUCC, Rule::Axiom(Term::var(var), self.nat.clone()).into())?;
                Rule::Numeral { value: value.clone(), zero: self.typing(&Term::nat(0))?, var, step }.into()
            }
            _ => {
                let (function, operands) = term.spine();
                let function = self.functions.get(function)?.derivation.clone();
                let apply = |call, operand| Some(Rule::Apply(call, deep(|| self.typing(operand))?).into());
                operands.into_iter().try_fold(function, apply)?
            }
        };
        let axiom = Derivation::from(Rule::Axiom(term.clone(), self.nat.clone()));
        self.premises.push(Premise::Typing(term.clone(), derivation));
        self.typed.insert(term.clone(), axiom.clone());
        Some(axiom)
    }

    fn constructed(&self, constructor: Name, payload: Derivation) -> Option<Derivation> {
        let FormulaKind::Named(nat, ..) = self.nat.kind() else { return None };
        let premise = Rule::Construct { constructor, variant: nat.unfold(Size::Infinite, &[]), payload }.into();
        Some(Rule::Fold { formula: self.nat.clone(), inner: Size::Infinite, premise }.into())
    }

    /// The law at these numbers, with a certificate for each premise.
    pub fn instance(
        &mut self,
        law: &'static str,
        numbers: &[&Term],
        premises: Vec<Certificate>,
    ) -> Option<(Derivation, Formula)> {
        self.room = self.room.checked_sub(1).filter(|_| !interrupt::is_requested())?;
        let typed = numbers.iter().map(|term| Some(((*term).clone(), self.typing(term)?)));
        let (typed, mut premises) = (typed.collect::<Option<Vec<_>>>()?, premises.into_iter());
        self.laws.get(law)?.applied(typed, |equation| Some(certified(equation, premises.next()?)))
    }

    /// Puts in the context the equation that the derivation proves.
    pub fn open(&mut self, derivation: Derivation) {
        self.premises.push(Premise::Open(derivation));
    }

    pub fn establish(&mut self, left: &Normal, right: &Normal, certificate: Certificate) {
        self.premises.push(Premise::Equation(Equation::equal(left.term().clone(), right.term().clone()), certificate));
    }

    /// How much is in the context.
    pub fn mark(&self) -> usize {
        self.premises.len()
    }

    /// Puts round the derivation the rules for what has been put in the context since the mark.
    pub fn close(&mut self, mark: usize, body: Derivation) -> Derivation {
        self.premises.drain(mark..).rfold(body, |body, premise| match premise {
            Premise::Typing(term, premise) => {
                self.typed.remove(&term);
                Rule::Know { premise, body }.into()
            }
            Premise::Open(premise) => Rule::Open { premise, witness: None, body }.into(),
            Premise::Equation(equation, certificate) => Rule::Equation { equation, certificate, body }.into(),
        })
    }

    /// Quotes an instance of a law that is an equation, and gives its right side.
    fn by(&mut self, law: &'static str, numbers: &[&Term]) -> Option<Term> {
        let (derivation, formula) = self.instance(law, numbers, Vec::new())?;
        let Equation { left, right, .. } = equation_of(&formula)?.clone();
        self.open(derivation);
        self.steps.push(Step::Hypothesis(left, right.clone()));
        Some(right)
    }

    pub fn congruent(&mut self, left: &Term, right: &Term) {
        if left != right {
            self.steps.push(Step::Congruence(left.clone(), right.clone()));
        }
    }

    /// Each of these terms becomes its tail of the result once the later ones have.
    fn conclude(&mut self, rewritten: &[Term], result: Normal) -> Option<Normal> {
        rewritten.iter().zip(&result.tails).rev().for_each(|(term, tail)| self.congruent(term, tail));
        Some(result)
    }

    /// Shows that the atom is its normal form.
    pub fn atom(&mut self, atom: Atom) -> Option<Normal> {
        let polynomial = self.atoms.polynomial(atom);
        let normal = self.normal(polynomial)?;
        self.by("atom", &[&normal.summand(0)[2]]).map(|_| normal)
    }

    /// Shows that `S[p]` is the result.
    pub fn successor(&mut self, p: &Normal) -> Option<Normal> {
        if p.polynomial.as_constant().is_some() {
            return self.normal(p.polynomial.shifted(1));
        }
        let one = self.normal(Linear::constant(1))?;
        self.by("succ", &[p.term()])?;
        self.sum(p, &one)
    }

    /// Shows that the operation on the two is the result.
    pub fn operate(&mut self, operation: Operation, p: &Normal, q: &Normal) -> Option<Normal> {
        match (operation, p.polynomial.as_constant().and(q.polynomial.as_constant())) {
            (Operation::Add, _) => self.sum(p, q),
            (Operation::Mul, _) => self.product(p, q),
            (_, None) => self.atom(Atom::Applied(operation, p.polynomial.clone(), q.polynomial.clone())),
            (_, Some(_)) => {
                let call = self.call(self.laws.function(operation)?, p.term(), q.term());
                self.steps.push(Step::Evaluate(call));
                let value = self.atoms.operate(operation, &p.polynomial, &q.polynomial)?;
                self.normal(value)
            }
        }
    }

    /// Shows that `p + q` is the result, by merging them.
    pub fn sum(&mut self, p: &Normal, q: &Normal) -> Option<Normal> {
        let (mut i, mut j, mut rewritten) = (0, 0, Vec::new());
        let is_zero = |term: &Term| term.as_numeral().is_some_and(Natural::is_zero);
        loop {
            let (left, right) = (&p.tails[i], &q.tails[j]);
            let order = match (p.polynomial.terms.get(i), q.polynomial.terms.get(j)) {
                _ if is_zero(right) => break drop(self.by("add_zero", &[left])?),
                _ if is_zero(left) => break drop(self.by("zero_add", &[right])?),
                (None, None) => break self.steps.push(Step::Evaluate(self.plus(left, right))),
                (Some(a), Some(b)) => a.0.cmp(&b.0),
                (a, b) => a.is_none().cmp(&b.is_none()),
            };
            // Most sums end with a single term, and one law is cheaper than two.
            if order.is_lt() && is_zero(&p.tails[i + 1]) {
                self.by("add_last", &[&p.summand(i)[0], right])?;
                break;
            }
            if order.is_gt() && is_zero(&q.tails[j + 1]) {
                self.by("swap_last", &[left, &q.summand(j)[0]])?;
                break;
            }
            rewritten.push(match order {
                std::cmp::Ordering::Less => self.by("add_assoc", &[&p.summand(i)[0], &p.tails[i + 1], right])?,
                std::cmp::Ordering::Greater => self.by("add_swap", &[left, &q.summand(j)[0], &q.tails[j + 1]])?,
                std::cmp::Ordering::Equal => {
                    let ([_, a, x], [_, b, _]) = (p.summand(i), q.summand(j));
                    self.steps.push(Step::Evaluate(self.plus(&a, &b)));
                    self.by("collect", &[&a, &b, &x, &p.tails[i + 1], &q.tails[j + 1]])?
                }
            });
            (i, j) = (i + usize::from(order.is_le()), j + usize::from(order.is_ge()));
        }
        let sum = self.normal(p.polynomial.plus(&q.polynomial))?;
        self.conclude(&rewritten, sum)
    }

    /// Shows that `k * p` is the result.
    pub fn scaled(&mut self, k: &Integer, p: &Normal) -> Option<Normal> {
        let (factor, mut rewritten) = (numeral(k), Vec::new());
        if k.is_zero() || k.is_one() {
            self.by(if k.is_zero() { "zero_mul" } else { "one_mul" }, &[p.term()])?;
        } else {
            for at in 0..p.polynomial.terms.len() {
                let [_, a, x] = p.summand(at);
                self.steps.push(Step::Evaluate(self.times(&factor, &a)));
                rewritten.push(self.by("scale", &[&factor, &a, &x, &p.tails[at + 1]])?);
            }
            self.steps.push(Step::Evaluate(self.times(&factor, p.tails.last()?)));
        }
        let scaled = self.normal(p.polynomial.times(k))?;
        self.conclude(&rewritten, scaled)
    }

    /// Shows that `p * q` is the result.
    pub fn product(&mut self, p: &Normal, q: &Normal) -> Option<Normal> {
        let Some((monomial, coefficient)) = p.polynomial.terms.first() else {
            return self.scaled(&p.polynomial.constant, q);
        };
        if q.polynomial.terms.len() < p.polynomial.terms.len() {
            self.by("mul_comm", &[p.term(), q.term()])?;
            return self.product(q, p);
        }
        let ([_, a, x], rest) = (p.summand(0), p.after(1));
        let rewritten = self.by("distribute", &[&a, &x, rest.term(), q.term()])?;
        let spread = self.spread(monomial, &x, q)?;
        let (first, others) = (self.scaled(coefficient, &spread)?, deep(|| self.product(&rest, q))?);
        self.congruent(&self.times(&a, &self.times(&x, q.term())), &self.times(&a, spread.term()));
        self.congruent(&rewritten, &self.plus(first.term(), others.term()));
        self.sum(&first, &others)
    }

    /// Shows that `x * q` is the result, where `x` is the term of the monomial.
    fn spread(&mut self, monomial: &Monomial, x: &Term, q: &Normal) -> Option<Normal> {
        let mut rewritten = Vec::new();
        for (at, (other, _)) in q.polynomial.terms.iter().enumerate() {
            let [_, b, y] = q.summand(at);
            self.merge(&monomial.0, &other.0)?;
            rewritten.push(self.by("spread", &[x, &b, &y, &q.tails[at + 1]])?);
        }
        match q.polynomial.constant.is_zero() {
            true => self.by("mul_zero", &[x])?,
            false => self.by("spread_last", &[x, q.tails.last()?])?,
        };
        let spread = self.normal(q.polynomial.times_monomial(monomial))?;
        self.conclude(&rewritten, spread)
    }

    /// Shows that the product of the two monomials is the one with all their atoms in order.
    fn merge(&mut self, x: &[usize], y: &[usize]) -> Option<Term> {
        let (left, right) = (self.monomial_term(x)?, self.monomial_term(y)?);
        let (first, others, rewritten) = match (x, y) {
            ([u], [v, ..]) if u >= v => return Some(self.times(&left, &right)),
            ([u, rest @ ..], [v, ..]) if u >= v => {
                let (u, tail) = (self.atom_term(*u)?, self.monomial_term(rest)?);
                let rewritten = self.by("mul_assoc", &[&u, &tail, &right])?;
                (u, self.merge(rest, y)?, rewritten)
            }
            (_, [_]) => return self.by("mul_comm", &[&left, &right]),
            _ => {
                let (v, tail) = (self.atom_term(y[0])?, self.monomial_term(&y[1..])?);
                let rewritten = self.by("mul_swap", &[&left, &v, &tail])?;
                (v, self.merge(x, &y[1..])?, rewritten)
            }
        };
        let merged = self.times(&first, &others);
        self.congruent(&rewritten, &merged);
        Some(merged)
    }
}
