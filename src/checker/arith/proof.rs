//! From the solver's refutation to a derivation of `⊥`. Each fact becomes an equation between two normal forms.

use super::linear::{Integer, Linear};
use super::omega::{Fact, Refutation, Sum};
use super::polynomial::{Atom, Polynomial, numeral};
use super::reading::{Ground, Reading, Shape};
use super::ring::{Normal, Ring, equation_of};
use super::{Laws, Meaning, Numbering, Surroundings};
use crate::checker::equiv::{Id, Survey};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Arm, Certificate, Derivation, Rule, Step};
use crate::trusted::machine::Operation;
use dashu_int::ops::Abs;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An equation of the context. Its right side less its left is the form of a fact, less a gap if that is an inequality.
type Sides = Rc<[Normal; 2]>;

pub struct Prover<'p, S> {
    survey: &'p Survey,
    reading: &'p Reading,
    numbering: &'p Numbering,
    rounded: &'p [Rc<Sum>],
    surroundings: &'p mut S,
    ring: Ring<'p>,
    /// The facts that the context has.
    established: FxHashMap<Fact, Sides>,
    forms: FxHashMap<Fact, Polynomial>,
    /// The classes that the certificate being written has shown to be normal forms.
    read: FxHashMap<Id, Normal>,
}

/// The premise under each side of a disjunction of equations, which it may assume.
pub fn by_cases(
    (scrutinee, disjunction): (Derivation, &Formula),
    formula: &Formula,
    bodies: [Derivation; 2],
) -> Option<Derivation> {
    let FormulaKind::Variant(sides) = disjunction.kind() else { return None };
    let arm = |((constructor, side), body): (&(Name, Formula), Derivation)| {
        let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
        let premise = Rule::Axiom(Term::var(var), side.clone()).into();
        Arm { constructor: *constructor, var, body: Rule::Open { premise, witness: None, body }.into() }
    };
    let arms = sides.iter().zip(bodies).map(arm).collect();
    Some(Rule::Cases { scrutinee, term: Term::scissors(), formula: formula.clone(), arms }.into())
}

/// The two equations of a disjunction.
pub fn alternatives(disjunction: &Formula) -> Option<[Equation; 2]> {
    let FormulaKind::Variant(sides) = disjunction.kind() else { return None };
    let [(_, left), (_, right)] = &sides[..] else { return None };
    Some([equation_of(left)?.clone(), equation_of(right)?.clone()])
}

/// An instance of a law, and the normal forms that it was given.
struct Instance {
    derivation: Derivation,
    conclusion: Formula,
    operands: [Normal; 2],
}

impl<'p, S: Surroundings> Prover<'p, S> {
    pub fn new(
        (survey, reading, numbering): (&'p Survey, &'p Reading, &'p Numbering),
        rounded: &'p [Rc<Sum>],
        laws: Laws<'p>,
        surroundings: &'p mut S,
    ) -> Option<Self> {
        let ring = Ring::new(laws, reading.atoms.clone(), reading.typings.clone(), surroundings.longest_proof())?;
        let (established, forms, read) = Default::default();
        Some(Prover { survey, reading, numbering, rounded, surroundings, ring, established, forms, read })
    }

    /// A derivation of `✂ : ⊥`.
    pub fn refute(&mut self, refutation: &Refutation) -> Option<Derivation> {
        let mark = self.ring.mark();
        let body = deep(|| match refutation {
            Refutation::Negative(sum) => self.negative(sum),
            Refutation::Choice(choice, arms) => {
                let facts = self.numbering.system.choices[*choice].map(Fact::Constraint);
                let instance = self.law(&self.reading.statements[self.numbering.statement(facts[0])?].ground)?;
                self.cases(instance, facts, arms)
            }
            Refutation::Split(sum, facts, arms) => {
                let form = self.total(sum).divided(&sum.divisor);
                let (positive, negative) = form.sides();
                self.forms.extend([(facts[0], form.negated()), (facts[1], form.shifted(-1))]);
                let instance = self.law(&Ground::Law("order", positive, negative))?;
                self.cases(instance, *facts, arms)
            }
        })?;
        Some(self.ring.close(mark, body))
    }

    fn cases(&mut self, instance: Instance, facts: [Fact; 2], arms: &[Refutation]) -> Option<Derivation> {
        let equations = alternatives(&instance.conclusion)?;
        let mut arm = |side: usize| {
            let (mark, outer) = (self.ring.mark(), self.established.clone());
            let sides = self.normalised(&equations[side], &instance.operands)?;
            self.established.insert(facts[side], sides);
            let body = self.refute(&arms[side])?;
            self.established = outer;
            Some(self.ring.close(mark, body))
        };
        let bodies = [arm(0)?, arm(1)?];
        by_cases((instance.derivation, &instance.conclusion), &Formula::bottom(), bodies)
    }

    /// What the fact says is at least 0.
    fn form(&mut self, fact: Fact) -> Polynomial {
        if let Some(form) = self.forms.get(&fact) {
            return form.clone();
        }
        let form = match fact {
            Fact::Rounded(index) => deep(|| self.total(&self.rounded[index])).divided(&self.rounded[index].divisor),
            _ => self.numbering.form(fact),
        };
        self.forms.insert(fact, form.clone());
        form
    }

    /// The sum before it is divided.
    fn total(&mut self, sum: &Sum) -> Polynomial {
        let add = |total: Polynomial, (fact, weight): &(Fact, Integer)| total.plus_times(weight, &self.form(*fact));
        sum.weights.terms.iter().fold(Linear::constant(0), add)
    }

    /// The sum with its rounded facts as they were before, if it is negative even so. That spares their proofs.
    fn unrounded(&mut self, sum: &Sum) -> Option<Sum> {
        let mut weights = sum.weights.clone();
        let is_rounded = |term: &&(Fact, Integer)| matches!(term.0, Fact::Rounded(_));
        while let Some((fact @ Fact::Rounded(index), weight)) = weights.terms.iter().rfind(is_rounded).cloned() {
            let Sum { weights: before, divisor } = &*self.rounded[index];
            weights = weights.plus_times(&-&weight, &Linear::unit(fact)).times(divisor).plus_times(&weight, before);
        }
        let sum = Sum { weights: weights.divided(&weights.content()), divisor: Integer::ONE };
        (self.total(&sum).constant < Integer::ZERO).then_some(sum)
    }

    fn negative(&mut self, sum: &Sum) -> Option<Derivation> {
        let sum = self.unrounded(sum).unwrap_or_else(|| sum.clone());
        let equations = self.equations(&sum)?;
        let (certificate, [whole, excess]) = self.certificate(|prover| {
            let ring = &mut prover.ring;
            let [left, right] = added(ring, &equations)?;
            let excess = ring.normal(left.polynomial.minus(&right.polynomial).shifted(-1))?;
            let positive = ring.successor(&excess)?;
            ring.sum(&right, &positive)?;
            let written = ring.plus(right.term(), &Term::con(Name::SUCC, excess.term().clone()));
            ring.congruent(&written, &ring.plus(right.term(), positive.term()));
            Some([right, excess])
        })?;
        let (evidence, _) = self.ring.instance("exceeds", &[whole.term(), excess.term()], vec![certificate])?;
        Some(Rule::Absurd { evidence, term: Term::scissors(), formula: Formula::bottom() }.into())
    }

    /// From `k × (q - p) + r ≥ 0` with `r < k`, that `p ≤ q`.
    fn round(&mut self, sum: &Sum) -> Option<Sides> {
        let (total, k, equations) = (self.total(sum), &sum.divisor, self.equations(sum)?);
        let form = total.divided(k);
        let (q, p) = form.sides();
        let (p, q) = (self.ring.normal(p)?, self.ring.normal(q)?);
        let (r, factor) = (self.ring.normal(total.minus(&form.times(k)))?, numeral(k));
        let (identity, [l, j]) = self.certificate(|prover| {
            let ring = &mut prover.ring;
            let [left, right] = added(ring, &equations)?;
            let j = ring.normal(left.polynomial.plus(&total).minus(&right.polynomial))?;
            for (base, scaled, rest) in [(&right, &p, &j), (&left, &q, &r)] {
                let product = ring.scaled(k, scaled)?;
                let inner = ring.sum(&product, rest)?;
                ring.sum(base, &inner)?;
                let written = ring.plus(&ring.times(&factor, scaled.term()), rest.term());
                ring.congruent(&written, &ring.plus(product.term(), rest.term()));
                ring.congruent(&ring.plus(left.term(), &written), &ring.plus(base.term(), inner.term()));
            }
            Some([left, j])
        })?;
        let smaller =
            Certificate { steps: vec![Step::Evaluate(self.ring.call(self.ring.laws.get("lt")?, r.term(), &factor))] };
        let numbers = [l.term(), &factor, p.term(), q.term(), r.term(), j.term()];
        let (derivation, conclusion) = self.ring.instance("round", &numbers, vec![identity, smaller])?;
        self.conclusion(Instance { derivation, conclusion, operands: [p, q] })
    }

    /// Puts the facts of the sum in the context. That an unknown is at least 0 needs no equation.
    fn equations(&mut self, sum: &Sum) -> Option<Vec<(Integer, Sides)>> {
        let needed = sum.weights.terms.iter().filter(|(fact, _)| !matches!(fact, Fact::Natural(_)));
        needed.map(|(fact, weight)| Some((weight.clone(), deep(|| self.establish(*fact))?))).collect()
    }

    fn establish(&mut self, fact: Fact) -> Option<Sides> {
        if let Some(sides) = self.established.get(&fact) {
            return Some(sides.clone());
        }
        let sides = match fact {
            Fact::Rounded(index) => self.round(&self.rounded[index])?,
            _ => self.statement(self.numbering.statement(fact)?)?,
        };
        self.established.insert(fact, sides.clone());
        Some(sides)
    }

    fn statement(&mut self, statement: usize) -> Option<Sides> {
        match &self.reading.statements[statement].ground {
            Ground::Member(id) => self.equate(|prover| Some([prover.structure(*id)?, prover.class(*id)?])),
            Ground::Multiple(other, monomial) => {
                let (sides, factor) = (self.statement(*other)?, self.ring.normal(Linear::unit(monomial.clone()))?);
                self.equate(|Prover { ring, .. }| {
                    let [left, right] = sides.each_ref().map(Normal::term);
                    ring.steps.push(Step::Hypothesis(left.clone(), right.clone()));
                    ring.congruent(&ring.times(factor.term(), left), &ring.times(factor.term(), right));
                    Some([ring.product(&factor, &sides[0])?, ring.product(&factor, &sides[1])?])
                })
            }
            ground => self.law(ground).and_then(|instance| self.conclusion(instance)),
        }
    }

    /// The law that gives a statement, with its premise proved.
    fn law(&mut self, ground: &Ground) -> Option<Instance> {
        let (name, operands, premises) = match *ground {
            Ground::Law(name, ref p, ref q) => {
                (name, [self.ring.normal(p.clone())?, self.ring.normal(q.clone())?], Vec::new())
            }
            Ground::Test(id, holds) => {
                let Shape::Comparison(operation, a, b) = self.reading.shapes[id] else { return None };
                let (premise, operands) = self.certificate(|prover| {
                    let value = Term::con(if holds { Name::TRUE } else { Name::FALSE }, Term::empty_record());
                    prover.quote(&prover.survey[id].term, &value)?;
                    prover.operands(id, a, b)
                })?;
                let names = if operation == Operation::Leq { ["above", "at_most"] } else { ["unequal", "equal"] };
                (names[usize::from(holds)], operands, vec![premise])
            }
            Ground::Apart(a, b) => {
                let (premise, operands) = self.certificate(|prover| {
                    let [p, q] = [prover.class(a)?, prover.class(b)?];
                    prover.ring.steps.push(Step::Hypothesis(p.term().clone(), q.term().clone()));
                    prover.ring.steps.push(prover.surroundings.apart(&prover.survey[a].term, &prover.survey[b].term));
                    Some([p, q])
                })?;
                ("apart", operands, vec![premise])
            }
            Ground::Member(_) | Ground::Multiple(..) => return None,
        };
        let (derivation, conclusion) = self.ring.instance(name, &operands.each_ref().map(Normal::term), premises)?;
        Some(Instance { derivation, conclusion, operands })
    }

    fn conclusion(&mut self, instance: Instance) -> Option<Sides> {
        self.ring.open(instance.derivation);
        self.normalised(equation_of(&instance.conclusion)?, &instance.operands)
    }

    /// Normalises an equation of the context that a law gave about these operands.
    fn normalised(&mut self, Equation { left, right, .. }: &Equation, operands: &[Normal; 2]) -> Option<Sides> {
        self.equate(|Prover { ring, .. }| {
            ring.steps.push(Step::Hypothesis(left.clone(), right.clone()));
            Some([normalise(ring, left, operands)?, normalise(ring, right, operands)?])
        })
    }

    /// The steps that `work` takes.
    fn certificate<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<(Certificate, T)> {
        let result = work(self)?;
        self.read.clear();
        Some((Certificate { steps: std::mem::take(&mut self.ring.steps) }, result))
    }

    /// Puts in the context the equation between the two normal forms that `work` shows to be equivalent.
    fn equate(&mut self, work: impl FnOnce(&mut Self) -> Option<[Normal; 2]>) -> Option<Sides> {
        let (certificate, sides) = self.certificate(work)?;
        self.ring.establish(&sides[0], &sides[1], certificate);
        Some(Rc::new(sides))
    }

    /// Takes over the graph's reasons for an equation.
    fn quote(&mut self, left: &Term, right: &Term) -> Option<()> {
        if left != right {
            self.ring.steps.extend(self.surroundings.equal(left, right)?.steps);
        }
        Some(())
    }

    /// Shows that the node is the normal form of its class.
    fn class(&mut self, id: Id) -> Option<Normal> {
        let (survey, class) = (self.survey, self.survey[id].class);
        let member = self.reading.classes.get(&class)?.0;
        self.quote(&survey[id].term, &survey[member].term)?;
        if !self.read.contains_key(&class) {
            let normal = deep(|| self.structure(member))?;
            self.read.insert(class, normal);
        }
        self.read.get(&class).cloned()
    }

    /// Shows that the node is the normal form of its own operation on its operands.
    fn structure(&mut self, id: Id) -> Option<Normal> {
        let term = &self.survey[id].term;
        match self.reading.shapes[id] {
            Shape::Numeral => self.ring.normal(Linear::constant(term.as_numeral()?.clone())),
            Shape::Successor(a) => {
                let p = self.class(a)?;
                self.ring.congruent(term, &Term::con(Name::SUCC, p.term().clone()));
                self.ring.successor(&p)
            }
            Shape::Operation(operation, a, b) => {
                let [p, q] = self.operands(id, a, b)?;
                self.ring.operate(operation, &p, &q)
            }
            Shape::Comparison(..) | Shape::Foreign => self.ring.atom(Atom::Unknown(term.clone())),
        }
    }

    /// Shows that the call is that of its function on the normal forms of its operands.
    fn operands(&mut self, call: Id, a: Id, b: Id) -> Option<[Normal; 2]> {
        let (operands, call) = ([self.class(a)?, self.class(b)?], &self.survey[call].term);
        self.ring.congruent(call, &Term::apps(call.spine().0.clone(), operands.iter().map(|it| it.term().clone())));
        Some(operands)
    }
}

/// Shows that the weighted sums of the two sides of the equations are equivalent, and gives their normal forms.
fn added(ring: &mut Ring, equations: &[(Integer, Sides)]) -> Option<[Normal; 2]> {
    let mut total: Option<[Normal; 2]> = None;
    for (weight, sides) in equations {
        ring.steps.push(Step::Hypothesis(sides[0].term().clone(), sides[1].term().clone()));
        let (k, mut next) = (weight.abs(), <[Normal; 2]>::clone(sides));
        if *weight < Integer::ZERO {
            next.reverse();
        }
        if !k.is_one() {
            ring.congruent(&ring.times(&numeral(&k), next[0].term()), &ring.times(&numeral(&k), next[1].term()));
            next = [ring.scaled(&k, &next[0])?, ring.scaled(&k, &next[1])?];
        }
        if let Some([left, right]) = &total {
            ring.congruent(&ring.plus(next[0].term(), left.term()), &ring.plus(next[1].term(), right.term()));
            next = [ring.sum(&next[0], left)?, ring.sum(&next[1], right)?];
        }
        total = Some(next);
    }
    total.or_else(|| ring.normal(Linear::constant(0)).map(|zero| [zero.clone(), zero]))
}

/// Shows that a side of a law, at these operands, is the result.
fn normalise(ring: &mut Ring, term: &Term, operands: &[Normal; 2]) -> Option<Normal> {
    if let Some(operand) = operands.iter().find(|operand| operand.term() == term) {
        return Some(operand.clone());
    }
    let (head, arguments) = term.spine();
    match (head.kind(), &arguments[..]) {
        (TermKind::Nat(n), []) => ring.normal(Linear::constant(n.clone())),
        (TermKind::Con(_, inner), []) => {
            let p = normalise(ring, inner, operands)?;
            ring.congruent(term, &Term::con(Name::SUCC, p.term().clone()));
            ring.successor(&p)
        }
        (TermKind::Global(function), [p, q]) => {
            let (p, q) = (normalise(ring, p, operands)?, normalise(ring, q, operands)?);
            ring.congruent(term, &Term::apps(head.clone(), [p.term().clone(), q.term().clone()]));
            match ring.laws.meaning(*function) {
                Some(Meaning::Own(operation)) => ring.operate(operation, &p, &q),
                _ => ring.atom(Atom::Gap(p.polynomial, q.polynomial)),
            }
        }
        _ => None,
    }
}
