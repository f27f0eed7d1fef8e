//! A quick model of what `arith` will find: the graph's numbers as polynomials, for the checker's own solver.

use super::model::{Class, Graph, State};
use crate::assistant::search::theory::{Head, Literal, Theory};
use crate::checker::arith::{
    Constraint, Integer, Linear, Monomial, Polynomial, Solution, at_most, below, satisfy, zero,
};
use crate::trusted::calculus::{Name, deep};
use crate::trusted::machine::Operation;
use rustc_hash::FxHashMap;

/// The most that the search gives the solver: terms in a product, constraints, choices, and rows to look at.
const MOST_TERMS: usize = 150;
const MOST_CONSTRAINTS: usize = 40;
const MOST_CHOICES: usize = 6;
const MOST_ROWS: usize = 1_500;
/// How many comparisons are decided at a time.
const MOST_TESTS: usize = 12;

/// One constraint that holds, or two to choose from.
type Statement = Vec<Constraint<Monomial>>;

#[derive(Default)]
pub struct Numbers {
    /// There is none for a class while it is being read.
    polynomials: FxHashMap<Class, Option<Polynomial>>,
    unknowns: usize,
    statements: Vec<Statement>,
    /// The comparisons whose value is not known.
    tests: Vec<Class>,
}

/// What it means that `p ≤ q`, or that `p = q`, holds or fails.
fn compared(operation: Operation, p: &Polynomial, q: &Polynomial, holds: bool) -> Statement {
    match (operation, holds) {
        (Operation::Leq, true) => vec![at_most(p, q)],
        (Operation::Leq, false) => vec![below(q, p)],
        (_, true) => vec![zero(p.minus(q))],
        (_, false) => vec![below(q, p), below(p, q)],
    }
}

fn comparison(theory: &Theory, head: Head) -> Option<Operation> {
    theory.operation(head).filter(|it| matches!(it, Operation::Leq | Operation::Eq))
}

fn truth_of(graph: &Graph, class: Class) -> Option<bool> {
    let Head::Con(name) = graph.shape(class)?.head else { return None };
    [Name::FALSE, Name::TRUE].contains(&name).then_some(name == Name::TRUE)
}

impl Numbers {
    /// Gives nothing if the graph has no operation.
    pub fn read(graph: &Graph, theory: &mut Theory) -> Option<Numbers> {
        graph.nodes.iter().any(|node| theory.operation(node.head).is_some()).then_some(())?;
        let mut numbers = Numbers::default();
        for (node, at) in graph.nodes.iter().zip(0..).filter(|it| it.0.state != State::Duplicate) {
            if let Some(operation) = comparison(theory, node.head) {
                let [p, q] = numbers.pair(graph, theory, &node.args)?;
                match truth_of(graph, at) {
                    Some(holds) => numbers.state(compared(operation, &p, &q, holds)),
                    None if node.is_live() => numbers.tests.push(at),
                    None => {}
                }
            } else if theory.is_arithmetic(node.head) {
                let whole = numbers.class(graph, theory, at)?;
                numbers.describe(graph, theory, at, &whole);
            }
        }
        for &(left, right) in &graph.apart {
            if let Some((p, q)) = numbers.of(graph, left).zip(numbers.of(graph, right)) {
                numbers.state(compared(Operation::Eq, p, q, false));
            }
        }
        Some(numbers)
    }

    fn of(&self, graph: &Graph, class: Class) -> Option<&Polynomial> {
        self.polynomials.get(&graph.find(class))?.as_ref()
    }

    fn state(&mut self, statement: Statement) {
        let is_plain =
            |it: &Constraint<Monomial>| it.form.is_natural() && (!it.is_equation || it.form == Linear::constant(0));
        let (kind, most) = (statement.len(), if statement.len() == 1 { MOST_CONSTRAINTS } else { MOST_CHOICES });
        let is_same = |other: &Statement| {
            other.iter().map(|it| (&it.form, it.is_equation)).eq(statement.iter().map(|it| (&it.form, it.is_equation)))
        };
        if !statement.iter().any(is_plain)
            && self.statements.iter().filter(|it| it.len() == kind).count() < most
            && !self.statements.iter().any(is_same)
        {
            self.statements.push(statement);
        }
    }

    /// A class is read through its first sum, product or numeral that does not lead back to it, or is an unknown.
    fn class(&mut self, graph: &Graph, theory: &mut Theory, class: Class) -> Option<Polynomial> {
        let root = graph.find(class);
        if let Some(known) = self.polynomials.get(&root) {
            return known.clone();
        }
        self.polynomials.insert(root, None);
        let mut members = graph.shape(root).into_iter().chain(graph.members(root).map(|it| it.1));
        let read = deep(|| members.find_map(|node| self.structure(graph, theory, node.head, &node.args)));
        let polynomial = read.unwrap_or_else(|| {
            self.unknowns += 1;
            Polynomial::atom(self.unknowns)
        });
        self.polynomials.insert(root, Some(polynomial.clone()));
        Some(polynomial)
    }

    fn pair(&mut self, graph: &Graph, theory: &mut Theory, args: &[Class]) -> Option<[Polynomial; 2]> {
        Some([self.class(graph, theory, args[0])?, self.class(graph, theory, args[1])?])
    }

    fn structure(&mut self, graph: &Graph, theory: &mut Theory, head: Head, args: &[Class]) -> Option<Polynomial> {
        let polynomial = match (head, theory.operation(head)) {
            (Head::Con(name), _) if name == Name::ZERO => Linear::constant(0),
            (Head::Con(name), _) if name == Name::SUCC => self.class(graph, theory, args[0])?.shifted(1),
            (_, Some(Operation::Add)) => self.pair(graph, theory, args).map(|[p, q]| p.plus(&q))?,
            (_, Some(Operation::Mul)) => {
                let [p, q] = self.pair(graph, theory, args)?;
                theory.budget.spend(p.terms.len() * q.terms.len());
                (p.terms.len() * q.terms.len() <= MOST_TERMS).then(|| p.product(&q))?
            }
            _ => return None,
        };
        theory.budget.spend(2 + polynomial.terms.len() / 2);
        Some(polynomial)
    }

    /// States what the node says of the `whole` of its class.
    fn describe(&mut self, graph: &Graph, theory: &mut Theory, at: Class, whole: &Polynomial) -> Option<()> {
        let node = &graph.nodes[at as usize];
        if let Some(own) = self.structure(graph, theory, node.head, &node.args) {
            self.state(vec![zero(whole.minus(&own))]);
            return Some(());
        }
        let operation = theory.operation(node.head).filter(|_| node.is_live())?;
        let [p, q] = self.pair(graph, theory, &node.args)?;
        // Each of these is the greater, or the lesser, of two polynomials.
        let (bounds, sign) = match operation {
            Operation::Sub => ([p.minus(&q), Linear::constant(0)], Integer::ONE),
            Operation::Max => ([p, q], Integer::ONE),
            Operation::Min => ([p, q], Integer::NEG_ONE),
            _ => return None,
        };
        let gaps = bounds.map(|bound| whole.minus(&bound).times(&sign));
        gaps.iter().for_each(|gap| self.state(vec![at_most(&Linear::constant(0), gap)]));
        self.state(gaps.iter().map(|gap| at_most(gap, &Linear::constant(0))).collect());
        Some(())
    }

    fn refutes(&self, theory: &mut Theory, more: Option<&Statement>) -> bool {
        matches!(self.solve(theory, more), Solution::None)
    }

    fn solve(&self, theory: &mut Theory, more: Option<&Statement>) -> Solution {
        let mut rows = MOST_ROWS;
        let outcome = satisfy(self.statements.iter().chain(more), &mut rows);
        theory.budget.spend(20 + 6 * (MOST_ROWS - rows));
        outcome
    }

    /// What says that the two classes are not `equal`, or that they are, if they are numbers or a test and its value.
    fn denial(&self, graph: &Graph, theory: &Theory, [left, right]: [Class; 2], equal: bool) -> Option<Statement> {
        if let Some((p, q)) = self.of(graph, left).zip(self.of(graph, right)) {
            return Some(compared(Operation::Eq, p, q, !equal));
        }
        let (test, value) =
            truth_of(graph, right).map(|it| (left, it)).or(truth_of(graph, left).map(|it| (right, it)))?;
        self.outcome(graph, theory, *self.tests.iter().find(|it| graph.find(**it) == graph.find(test))?, value != equal)
    }

    /// What says that the comparison has this value.
    fn outcome(&self, graph: &Graph, theory: &Theory, test: Class, holds: bool) -> Option<Statement> {
        let node = &graph.nodes[test as usize];
        let (p, q) = self.of(graph, node.args[0]).zip(self.of(graph, node.args[1]))?;
        Some(compared(comparison(theory, node.head)?, p, q, holds))
    }

    /// Whether `arith` proves the literal, whose sides are in the graph, or else `⊥`.
    pub fn proves(&self, graph: &Graph, theory: &mut Theory, goal: Option<Literal>) -> bool {
        let denial = goal.and_then(|goal| {
            let [left, right] = goal.sides().map(|side| graph.lookup(theory, side, &[], &[]));
            self.denial(graph, theory, [left?, right?], goal.holds)
        });
        (denial.is_some() || !self.statements.is_empty()) && self.refutes(theory, denial.as_ref())
    }

    /// Equations that follow, and that the graph could use: the values of tests, and that arguments are equal.
    pub fn consequences(&self, graph: &Graph, theory: &mut Theory) -> Vec<Literal> {
        let mut found = self.equal_arguments(graph, theory);
        let model = if self.tests.is_empty() { Solution::Unknown } else { self.solve(theory, None) };
        let Solution::Found(model) = model else { return found };
        let value = |form: &Polynomial| form.value(|monomial| model.get(monomial).cloned().unwrap_or_default());
        let is_met = |it: &Constraint<Monomial>| {
            if it.is_equation { value(&it.form).is_zero() } else { value(&it.form) >= Integer::ZERO }
        };
        for &test in self.tests.iter().rev().take(MOST_TESTS) {
            let holds = self.outcome(graph, theory, test, true).is_some_and(|it| it.iter().any(is_met));
            if self.outcome(graph, theory, test, !holds).is_some_and(|it| self.refutes(theory, Some(&it))) {
                let node = &graph.nodes[test as usize];
                let term = theory.make(node.head, node.args.iter().map(|arg| graph.best(*arg)).collect());
                found.push(Literal::equal(term, theory.truth(holds)));
            }
        }
        found.retain(|literal| literal.sides().iter().all(|side| !theory.is_hidden(*side)));
        found
    }

    fn equal_arguments(&self, graph: &Graph, theory: &mut Theory) -> Vec<Literal> {
        let reduced = |mut form: Polynomial, pivots: &[(Monomial, Polynomial)]| {
            for (monomial, pivot) in pivots {
                if let Some(factor) = form.coefficient(monomial).map(|it| -it) {
                    form = form.plus_times(&factor, pivot);
                }
            }
            form
        };
        let mut pivots = Vec::new();
        for equation in self.statements.iter().filter_map(|it| it.first().filter(|it| it.is_equation)) {
            let form = reduced(equation.form.clone(), &pivots);
            let unit = form.terms.iter().find(|it| it.1 == Integer::ONE || it.1 == Integer::NEG_ONE);
            pivots.extend(unit.map(|(monomial, sign)| (monomial.clone(), form.times(sign))));
        }
        let (mut first, mut found) = (FxHashMap::default(), Vec::new());
        for node in graph.nodes.iter().filter(|it| it.state != State::Duplicate) {
            for arg in node.args.iter().filter(|_| !theory.is_arithmetic(node.head)) {
                let Some(form) = self.of(graph, *arg) else { continue };
                let (term, form) = (graph.best(*arg), reduced(form.clone(), &pivots));
                let literal = Literal::equal(term, *first.entry(form).or_insert(term));
                let is_new = literal.left != literal.right && !found.contains(&literal);
                found.extend(
                    (is_new && !theory.is_hidden(literal.left) && !theory.is_hidden(literal.right)).then_some(literal),
                );
            }
        }
        theory.budget.spend(first.len() * (1 + pivots.len()));
        found
    }
}
