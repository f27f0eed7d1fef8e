//! The user's definitions as a first-order theory: shared terms with simple types, which are quick to run and compare.

mod code;
pub mod numbers;
mod recurrence;
mod samples;
mod statement;
pub mod types;

pub use code::{Blocked, Domain, Function, step};
pub use recurrence::{Application, recursive_calls};
pub use samples::{SAMPLES, Verdict};
pub use statement::{Literal, Statement};

use super::budget::Budget;
use super::support::Support;
use crate::trusted::calculus::*;
use crate::workspace::Workspace;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// Sharing lets evaluation build terms that are far too large to be written out.
pub const LARGEST_WRITTEN: u32 = 1000;

/// A term. Equal terms have one `Id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

pub type Args<T = Id> = SmallVec<[T; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Var(u32),
    Con(Name),
    /// With the number of its list of labels.
    Record(u32),
    /// A function with all its arguments.
    Call(u32),
    /// A function with fewer arguments than it takes.
    Partial(u32),
    /// An unknown function, and its argument.
    Apply,
    /// A function that a test has made up: the number of its result type, and a seed.
    Random(u32, u32),
}

/// What is known about each term.
#[derive(Clone, Copy)]
struct Facts {
    size: u32,
    is_value: bool,
    is_hidden: bool,
    normal: Option<Id>,
}

pub struct Theory<'a> {
    pub workspace: &'a Workspace,
    pub support: &'a Support,
    pub budget: Budget,
    nodes: IndexSet<(Head, Args), FxBuildHasher>,
    facts: Vec<Facts>,
    variables: IndexMap<Var, Formula, FxBuildHasher>,
    /// The variables that the user cannot name.
    hidden: FxHashSet<Var>,
    labels: IndexSet<Vec<Name>, FxBuildHasher>,
    /// By their source, which has a loose index for each variable that it captures.
    functions: IndexMap<Term, Function, FxBuildHasher>,
    types: types::Tables,
    /// The variables of canonical statements.
    numbered: FxHashMap<(Formula, usize), Id>,
    columns: FxHashMap<(Formula, usize), Rc<[Id]>>,
    result_types: IndexSet<Formula, FxBuildHasher>,
    /// The calls that the current evaluation may still make.
    fuel: u32,
}

impl Head {
    pub fn is_data(self) -> bool {
        matches!(self, Head::Con(_) | Head::Record(_))
    }

    pub fn computes(self) -> bool {
        matches!(self, Head::Call(_) | Head::Apply)
    }
}

impl<'a> Theory<'a> {
    pub fn new(workspace: &'a Workspace, support: &'a Support, budget: Budget) -> Self {
        let (nodes, facts, variables, hidden, labels, functions) = Default::default();
        let (types, numbered, columns, result_types, fuel) = Default::default();
        Theory {
            workspace,
            support,
            budget,
            nodes,
            facts,
            variables,
            hidden,
            labels,
            functions,
            types,
            numbered,
            columns,
            result_types,
            fuel,
        }
    }

    pub fn make(&mut self, head: Head, args: Args) -> Id {
        self.budget.spend(1);
        let (index, is_new) = self.nodes.insert_full((head, args));
        if is_new {
            let parts = || self.nodes[index].1.iter().map(|arg| self.facts[arg.0 as usize]);
            let own_size = u32::from(!matches!(head, Head::Record(_) | Head::Apply));
            let is_hidden = match head {
                Head::Var(var) => self.hidden.contains(&self.variable_at(var).0),
                Head::Call(function) => !self.function(function).is_named,
                // What a λ gives is better said by its body.
                Head::Apply => matches!(self.head(self.nodes[index].1[0]), Head::Partial(_)),
                _ => false,
            };
            self.facts.push(Facts {
                size: parts().fold(own_size, |size, part| size.saturating_add(part.size)),
                is_value: !head.computes() && !matches!(head, Head::Var(_)) && parts().all(|part| part.is_value),
                is_hidden: is_hidden || parts().any(|part| part.is_hidden),
                normal: None,
            });
        }
        Id(index as u32)
    }

    pub fn head(&self, term: Id) -> Head {
        self.nodes[term.0 as usize].0
    }

    pub fn args(&self, term: Id) -> Args {
        Args::from_slice(&self.nodes[term.0 as usize].1)
    }

    pub fn size(&self, term: Id) -> u32 {
        self.facts[term.0 as usize].size
    }

    /// Whether it has no variable and no call.
    pub fn is_value(&self, term: Id) -> bool {
        self.facts[term.0 as usize].is_value
    }

    /// Whether it mentions something that the user has no name for.
    pub fn is_hidden(&self, term: Id) -> bool {
        self.facts[term.0 as usize].is_hidden
    }

    /// The order in which terms are preferred in a proof.
    pub fn cost(&self, term: Id) -> (bool, u32, bool, bool) {
        (self.is_hidden(term), self.size(term), !self.is_value(term), self.head(term).computes())
    }

    pub fn function(&self, function: u32) -> &Function {
        &self.functions[function as usize]
    }

    /// The top-level definition that the head calls.
    pub fn global(&self, head: Head) -> Option<Global> {
        let (Head::Call(function) | Head::Partial(function)) = head else { return None };
        match self.functions.get_index(function as usize)?.0.kind() {
            TermKind::Global(global) => Some(*global),
            _ => None,
        }
    }

    fn variable_at(&self, index: u32) -> (Var, &Formula) {
        let (var, formula) = self.variables.get_index(index as usize).expect("variables are never removed");
        (*var, formula)
    }

    pub fn as_var(&self, term: Id) -> Option<Var> {
        if let Head::Var(index) = self.head(term) { Some(self.variable_at(index).0) } else { None }
    }

    /// The term for a variable, which keeps the type that it was first given.
    pub fn variable(&mut self, var: Var, simple_type: Formula) -> Id {
        let entry = self.variables.entry(var);
        let head = Head::Var(entry.index() as u32);
        entry.or_insert(simple_type);
        self.make(head, Args::new())
    }

    pub fn hide(&mut self, var: Var) {
        self.hidden.insert(var);
    }

    pub fn hides(&self, var: Var) -> bool {
        self.hidden.contains(&var)
    }

    pub fn fresh(&mut self, simple_type: &Formula) -> Id {
        self.variable(Var::fresh(Name::ANONYMOUS, Sort::Value), simple_type.clone())
    }

    /// The same variable each time that it is asked for.
    pub fn numbered(&mut self, simple_type: &Formula, number: usize) -> Id {
        let key = (simple_type.clone(), number);
        self.numbered.get(&key).copied().unwrap_or_else(|| {
            let variable = self.fresh(simple_type);
            *self.numbered.entry(key).or_insert(variable)
        })
    }

    /// The head of records with these fields, and the fields in the order of its arguments.
    fn record_head<T>(&mut self, mut fields: Vec<(Name, T)>) -> (Head, Vec<T>) {
        fields.sort_by_key(|field| field.0);
        let (labels, items) = fields.into_iter().unzip();
        (Head::Record(self.labels.insert_full(labels).0 as u32), items)
    }

    pub fn record(&mut self, fields: Vec<(Name, Id)>) -> Id {
        let (head, args) = self.record_head(fields);
        self.make(head, args.into())
    }

    pub fn construct(&mut self, constructor: Name, payload: Id) -> Id {
        self.make(Head::Con(constructor), Args::from_slice(&[payload]))
    }

    pub fn labels(&self, record: u32) -> &[Name] {
        &self.labels[record as usize]
    }

    /// Adds the subterms that are not yet there, each before its own.
    pub fn collect(&self, term: Id, found: &mut Vec<Id>) {
        if !found.contains(&term) {
            found.push(term);
            self.args(term).into_iter().for_each(|arg| deep(|| self.collect(arg, found)));
        }
    }

    pub fn subterms(&self, terms: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut found = Vec::new();
        terms.into_iter().for_each(|term| self.collect(term, &mut found));
        found
    }

    /// In order of first occurrence.
    pub fn variables_of(&self, terms: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.subterms(terms).into_iter().filter(|term| self.as_var(*term).is_some()).collect()
    }

    /// Replaces the outermost subterms for which `replacement` has an answer, from left to right.
    pub fn rewrite(&mut self, term: Id, replacement: &mut impl FnMut(Id) -> Option<Id>) -> Id {
        replacement(term).unwrap_or_else(|| {
            let args = self.args(term).into_iter().map(|arg| deep(|| self.rewrite(arg, replacement))).collect();
            self.make(self.head(term), args)
        })
    }

    pub fn replace(&mut self, term: Id, pairs: &[(Id, Id)]) -> Id {
        self.rewrite(term, &mut |term| pairs.iter().find(|pair| pair.0 == term).map(|pair| pair.1))
    }

    /// Whether the term is an instance of the pattern, all of whose variables may stand for anything.
    pub fn matches(&self, pattern: Id, term: Id, bound: &mut Vec<(Id, Id)>) -> bool {
        if self.as_var(pattern).is_none() {
            let mut pairs = self.args(pattern).into_iter().zip(self.args(term));
            return self.head(pattern) == self.head(term) && pairs.all(|(a, b)| deep(|| self.matches(a, b, bound)));
        }
        if bound.iter().all(|pair| pair.0 != pattern) {
            bound.push((pattern, term));
        }
        bound.contains(&(pattern, term))
    }

    /// Back to the calculus, with `variable` to say what each variable is there.
    pub fn export(&self, term: Id, variable: &impl Fn(Id, Var) -> Var) -> Term {
        let mut args: Vec<Term> = self.args(term).iter().map(|arg| deep(|| self.export(*arg, variable))).collect();
        match self.head(term) {
            Head::Var(index) => Term::var(variable(term, self.variable_at(index).0)),
            Head::Con(name) => Term::con(name, args.remove(0)),
            Head::Record(record) => Term::record(self.labels(record).iter().copied().zip(args).collect()),
            Head::Apply => Term::app(args.remove(0), args.remove(0)),
            Head::Random(..) => Term::scissors(),
            Head::Call(function) | Head::Partial(function) => {
                let (source, _) = self.functions.get_index(function as usize).expect("functions are never removed");
                let captured: Vec<Arg> = args.drain(..source.info().loose as usize).map(Arg::from).collect();
                Term::apps(source.instantiate(&captured), args)
            }
        }
    }
}
