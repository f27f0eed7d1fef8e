//! Small equations over the functions of a goal: terms are built by size, and those that agree on the samples are
//! conjectured to be equal.

use super::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, types};
use crate::trusted::calculus::{Formula, FormulaKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const FINGERPRINT: usize = 24;
const MOST_TYPES: usize = 8;
const MOST_TERMS_OF_A_SIZE: usize = 12_000;
const LARGEST_ARITY: usize = 4;

/// A way to build a term of one type from terms of others. Types go by their number.
struct Operator {
    head: Head,
    /// For a constructor whose payload is a record, the head of that.
    record: Option<Head>,
    arguments: Vec<usize>,
    result: usize,
}

/// A term's value in each sample, where it has one.
type Values = Rc<[Option<Id>]>;

#[derive(Clone)]
struct Entry {
    term: Id,
    values: Values,
}

pub struct Explorer {
    operators: Vec<Operator>,
    /// By size, and then by type. No two have the same values.
    terms: Vec<Vec<Vec<Entry>>>,
    by_values: FxHashMap<(usize, Values), Id>,
    conjectured: FxHashSet<Statement>,
}

/// Every way to choose one item from each list.
pub fn product<T: Clone>(lists: &[&[T]], most: usize) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        let longer =
            starts.iter().flat_map(|start| list.iter().map(move |it| [&start[..], std::slice::from_ref(it)].concat()));
        longer.take(most).collect()
    })
}

/// The types of the goal's terms and of its functions, with those of their parts.
fn universe(theory: &mut Theory, goal: &Statement, functions: &[u32]) -> Vec<Formula> {
    let subterms = theory.subterms(goal.terms());
    let terms = subterms.into_iter().filter(|term| !matches!(theory.head(*term), Head::Record(_) | Head::Partial(_)));
    let mut pending: Vec<Formula> = terms.collect::<Vec<_>>().into_iter().map(|term| theory.type_of(term)).collect();
    for function in functions.iter().map(|function| theory.function(*function)) {
        let unknown = vec![Formula::bottom(); function.arity];
        pending.extend(function.signature.as_ref().and_then(|signature| types::result(signature, &unknown)));
    }
    let (mut found, mut next) = (Vec::new(), 0);
    while let Some(simple_type) = pending.get(next).cloned() {
        next += 1;
        if types::is_known(&simple_type) && !found.contains(&simple_type) && found.len() < MOST_TYPES {
            for pattern in theory.patterns(&simple_type) {
                pending.extend(theory.variables_of([pattern]).into_iter().map(|part| theory.type_of(part)));
            }
            if let FormulaKind::Arrow(_, _, to) = simple_type.kind() {
                pending.push(to.clone());
            }
            found.push(simple_type);
        }
    }
    found
}

fn operators(theory: &mut Theory, universe: &[Formula], functions: &[u32]) -> Vec<Operator> {
    let number = |simple_type: &Formula| universe.iter().position(|it| it == simple_type);
    let mut found = Vec::new();
    for (result, simple_type) in universe.iter().enumerate() {
        for pattern in theory.patterns(simple_type) {
            let parts = theory.variables_of([pattern]).into_iter().map(|part| number(&theory.type_of(part)));
            let Some(arguments) = parts.collect() else { continue };
            let record = theory.args(pattern).first().map(|it| theory.head(*it)).filter(|head| head.is_data());
            found.push(Operator { head: theory.head(pattern), record, arguments, result });
        }
        if let FormulaKind::Arrow(from, _, to) = simple_type.kind()
            && let Some((from, to)) = number(from).zip(number(to))
        {
            found.push(Operator { head: Head::Apply, record: None, arguments: vec![result, from], result: to });
        }
    }
    let numbers: Vec<usize> = (0..universe.len()).collect();
    for index in functions {
        let function = theory.function(*index);
        let Some(signature) =
            function.signature.as_ref().filter(|_| function.is_named && function.arity <= LARGEST_ARITY)
        else {
            continue;
        };
        for arguments in product(&vec![&numbers[..]; function.arity], usize::MAX) {
            let given: Vec<Formula> = arguments.iter().map(|at| universe[*at].clone()).collect();
            let result = types::result(signature, &given).and_then(|result| number(&result));
            found.extend(result.map(|result| Operator { head: Head::Call(*index), record: None, arguments, result }));
        }
    }
    found
}

impl Operator {
    fn apply(&self, args: Args, mut build: impl FnMut(Head, Args) -> Option<Id>) -> Option<Id> {
        let args = match self.record {
            Some(record) => Args::from_slice(&[build(record, args)?]),
            None => args,
        };
        build(self.head, args)
    }
}

impl Explorer {
    pub fn new(theory: &mut Theory, goal: &Statement) -> Explorer {
        let mut functions = theory.reachable(goal.terms());
        // What a function does to a list is often best said with `++`, even if nothing has used that.
        let append = theory.support.function(Word::Append).and_then(|it| theory.callable(it));
        functions.extend(append.filter(|it| !functions.contains(it)));
        let universe = universe(theory, goal, &functions);
        let operators = operators(theory, &universe, &functions);
        let (mut atoms, mut by_values) = (vec![Vec::new(); universe.len()], FxHashMap::default());
        for (number, simple_type) in universe.iter().enumerate() {
            let count = match simple_type.kind() {
                _ if types::is_recursive(simple_type) => 3,
                FormulaKind::Arrow(..) => 1,
                _ => 2,
            };
            let variables: Vec<Id> = (0..count).map(|it| theory.numbered(simple_type, it)).collect();
            for (term, column) in theory.columns(&variables) {
                let values: Rc<[_]> = column[..FINGERPRINT].iter().copied().map(Some).collect();
                by_values.insert((number, values.clone()), term);
                atoms[number].push(Entry { term, values });
            }
        }
        let terms = vec![vec![Vec::new(); universe.len()], atoms];
        let mut explorer = Explorer { operators, terms, by_values, conjectured: FxHashSet::default() };
        explorer.build(theory, 1);
        explorer
    }

    /// The conjectures whose larger side has the next size, simplest and most general first.
    pub fn grow(&mut self, theory: &mut Theory) -> Vec<Statement> {
        self.terms.push(vec![Vec::new(); self.terms[0].len()]);
        let equations = self.build(theory, self.terms.len() - 1);
        let mut conjectures: Vec<Statement> = equations.into_iter().map(|it| theory.canonical(&it.into())).collect();
        conjectures.retain(|conjecture| self.conjectured.insert(conjecture.clone()));
        conjectures.sort_by_cached_key(|it| {
            2 * theory.weight(it) as usize
                - 3 * theory.variables_of(it.terms()).len().min(theory.weight(it) as usize / 2)
        });
        let mut kept: Vec<Statement> = Vec::new();
        for conjecture in conjectures {
            theory.budget.spend(kept.len() / 2);
            if !theory.budget.is_spent()
                && !kept.iter().any(|it| theory.is_instance(it, &conjecture))
                && is_plausible(theory, &conjecture)
            {
                kept.push(conjecture);
            }
        }
        kept
    }

    /// Adds the new terms of this size, and gives an equation for each that is not new.
    fn build(&mut self, theory: &mut Theory, size: usize) -> Vec<Literal> {
        let (mut equations, mut built) = (Vec::new(), Vec::new());
        let sizes: Vec<usize> = (1..size).collect();
        for operator in &self.operators {
            let mut allowance = MOST_TERMS_OF_A_SIZE / self.operators.len().min(6);
            let shares = product(&vec![&sizes[..]; operator.arguments.len()], usize::MAX);
            for shares in shares.into_iter().filter(|shares| shares.iter().sum::<usize>() + 1 == size) {
                let lists: Vec<_> =
                    shares.iter().zip(&operator.arguments).map(|(size, at)| &self.terms[*size][*at][..]).collect();
                for parts in product(&lists, 4 * allowance) {
                    let args = || parts.iter().map(|part| part.term).collect();
                    let term = operator.apply(args(), |head, args| Some(theory.make(head, args)));
                    // What evaluation already rewrites needs no lemma.
                    let Some(term) = term.filter(|term| theory.normalise(*term) == *term) else { continue };
                    if allowance == 0 || theory.budget.is_spent() {
                        break;
                    }
                    allowance -= 1;
                    let value = |sample: usize| {
                        let args = parts.iter().map(|part| part.values[sample]).collect::<Option<_>>()?;
                        operator.apply(args, |head, args| theory.compute(head, args))
                    };
                    let values: Rc<[_]> = (0..FINGERPRINT).map(value).collect();
                    if values.iter().flatten().count() < FINGERPRINT / 2 {
                        continue;
                    }
                    match *self.by_values.entry((operator.result, values.clone())).or_insert(term) {
                        known if known == term => built.push((operator.result, Entry { term, values })),
                        known => equations.push(Literal::equal(term, known)),
                    }
                }
            }
        }
        built.into_iter().for_each(|(at, entry)| self.terms[size][at].push(entry));
        equations
    }
}
