//! The definitions that the kernel has checked. No index is used twice, so a `Global` never changes its meaning.

use super::judge::Judge;
use super::*;
use crate::trusted::calculus::*;
use crate::trusted::machine::{Definitions, Evaluator, Limits, Operation};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// A value is compared and checked as a tree, however much of it is shared.
const LARGEST_VALUE: u32 = 4_000_000;
/// A few serve the next declarations too.
const KEPT_FORMULAS: usize = 64;

#[derive(Default)]
pub struct Environment {
    /// It can grow while it is read, so a lemma can be checked in the middle of the proof that first needs it.
    definitions: elsa::FrozenMap<u32, Box<Definition>, FxBuildHasher>,
    next_index: Cell<u32>,
    pub limits: Limits,
    /// Whether a derivation is freed once it has been checked, and so cannot be [replayed](Environment::replay).
    pub forgets_proofs: bool,
    evaluator: RefCell<Evaluator>,
    /// What this evaluator found, so that the checker's run of a term also serves the kernel.
    values: RefCell<FxHashMap<Term, std::result::Result<Term, Stop>>>,

    pub(super) checked_families: RefCell<FxHashSet<usize>>,
    /// Large closed formulas that were found well scoped. Each use of a constructor states its whole type.
    pub(super) checked_formulas: RefCell<FxHashSet<Formula>>,
}

/// The term is closed, and equivalent to a value of the formula.
pub struct Definition {
    pub global: Global,
    pub term: Term,
    pub formula: Formula,
    pub(super) proof: Option<Rc<Proof>>,
    operation: OnceCell<Option<Operation>>,
}

/// What is to be defined. For a recursive group, each term is a `Fix`.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: Name,
    pub term: Term,
    pub formula: Formula,
}

#[derive(Clone, Debug)]
pub struct Proof {
    pub claim: Claim,
    /// What each numbered unknown in the derivations stands for.
    pub instances: Vec<Arg>,
}

#[derive(Clone, Debug)]
pub enum Claim {
    Single(Derivation),
    Group(Group),
    /// A total derivation of the record of a recursive group's members, in order.
    Members(Derivation),
}

impl Definitions for Environment {
    fn body(&self, global: Global) -> Option<&Term> {
        self.definition(global).map(|definition| &definition.term)
    }
}

impl Environment {
    pub fn definition(&self, global: Global) -> Option<&Definition> {
        self.definitions.get(&global.index).filter(|definition| definition.global == global)
    }

    /// The operation that this name computes on numerals, going by its definition.
    pub fn operation(&self, global: Global) -> Option<Operation> {
        *self.definition(global)?.operation.get_or_init(|| Operation::of(self, global))
    }

    /// Checks the proof of these statements, and gives their effects and whether they rest on a hole.
    pub fn confirm(&self, statements: &[Statement], proof: &Proof) -> Result<(Vec<Effect>, bool)> {
        let mut judge = Judge::new(self, &proof.instances);
        let judgements = judge.claim(&proof.claim)?;
        require(judgements.len() == statements.len(), "the proof is of other statements")?;
        let confirm = |(judgement, statement): (Judgement, &Statement)| {
            Ok(judgement.about(&statement.term)?.expecting(&statement.formula)?.effect)
        };
        Ok((judgements.into_iter().zip(statements).map(confirm).collect::<Result<_>>()?, judge.unfinished))
    }

    /// The only way to make a definition.
    pub fn define(&self, statements: &[Statement], proof: Proof) -> Result<Vec<Global>> {
        let (effects, unfinished) = self.confirm(statements, &proof)?;
        let first = self.next_index.replace(self.next_index.get().strict_add(statements.len() as u32));
        let globals: Vec<Global> =
            statements.iter().zip(first..).map(|(it, index)| Global { index, name: it.name, unfinished }).collect();
        let names: Vec<Arg> = globals.iter().map(|global| Term::global(*global).into()).collect();
        let body = |(statement, effect): (&Statement, Effect)| match (statement.term.kind(), &proof.claim, effect) {
            (TermKind::Fix(group, index), Claim::Group(_) | Claim::Members(_), _) => {
                Ok(group[*index].1.instantiate(&names))
            }
            (_, _, Effect::Total) => Ok(statement.term.clone()),
            (_, _, Effect::Classical) if is_data(&statement.formula) => {
                self.value_of(&statement.term).map_err(Error::Evaluation)
            }
            _ => refuse("a definition must be total, or else classical data"),
        };
        let terms: Vec<Term> = statements.iter().zip(effects).map(body).collect::<Result<_>>()?;
        let proof = (!self.forgets_proofs).then(|| Rc::new(proof));
        for ((statement, global), term) in statements.iter().zip(&globals).zip(terms) {
            let (formula, proof) = (statement.formula.clone(), proof.clone());
            let definition = Definition { global: *global, term, formula, proof, operation: OnceCell::new() };
            self.definitions.insert(global.index, Box::new(definition));
        }
        Ok(globals)
    }

    /// Frees a definition. Its name is then one of which nothing is known, so no derivation can use it.
    pub fn forget(&mut self, global: Global) {
        self.definitions.as_mut().remove(&global.index);
        self.checked_formulas.take();
    }

    /// Checks the definition's derivation again, and returns every judgement in it. A recursive group gives one tree
    /// for each member.
    pub fn replay(&self, global: Global) -> Result<Vec<Checked>> {
        let Some(Definition { proof: Some(proof), .. }) = self.definition(global) else {
            return refuse("no such derivation");
        };
        let mut judge = Judge::new(self, &proof.instances);
        judge.record = Some((Vec::new(), 0));
        judge.claim(&proof.claim)?;
        Ok(judge.record.map(|(trees, _)| trees).unwrap_or_default())
    }

    /// Runs a closed term against a fresh stack.
    pub fn evaluate(&self, term: &Term) -> std::result::Result<Term, Stop> {
        self.evaluate_within(term, self.limits)
    }

    pub fn evaluate_within(&self, term: &Term, limits: Limits) -> std::result::Result<Term, Stop> {
        self.evaluator.borrow_mut().run(self, term, limits)
    }

    /// How many calls all evaluations so far have made.
    pub fn calls_made(&self) -> u64 {
        self.evaluator.borrow().calls
    }

    /// A value that is equivalent to the term: it comes out on every stack, and does not hold that stack.
    pub fn value_of(&self, term: &Term) -> std::result::Result<Term, Stop> {
        if let Some(known) = self.values.borrow().get(term) {
            return known.clone();
        }
        let run = if term.info().is_closed() { self.evaluate(term) } else { Err(Stop::Stuck) };
        let result = run.and_then(|value| match value.info() {
            info if !info.is_closed() => Err(Stop::Stuck),
            info if info.size > LARGEST_VALUE => Err(Stop::TooLarge),
            _ => Ok(value),
        });
        if result != Err(Stop::Interrupted) {
            self.values.borrow_mut().insert(term.clone(), result.clone());
        }
        result
    }

    /// Frees what was remembered while one declaration was checked.
    pub fn forget_work(&self) {
        self.values.take();
        if self.checked_formulas.borrow().len() > KEPT_FORMULAS {
            self.checked_formulas.take();
        }
    }
}

impl Judge<'_> {
    pub fn claim(&mut self, claim: &Claim) -> Result<Vec<Judgement>> {
        match claim {
            Claim::Single(derivation) => Ok(vec![self.check(derivation)?]),
            Claim::Group(group) => self.group(group),
            Claim::Members(derivation) => self.members(derivation),
        }
    }

    fn members(&mut self, derivation: &Derivation) -> Result<Vec<Judgement>> {
        let (Judgement { term, formula, .. }, other) = (self.total(derivation)?, "not the members of one group");
        let (TermKind::Record(fields), FormulaKind::Record(types)) = (term.kind(), formula.kind()) else {
            return refuse(other);
        };
        let Some(TermKind::Fix(group, _)) = fields.first().map(|(_, first)| first.kind()) else { return refuse(other) };
        require(group.len() == fields.len(), other)?;
        let member = |(at, (label, function)): (usize, &(Name, Term))| {
            require(*function.kind() == TermKind::Fix(group.clone(), at), other)?;
            Ok(Judgement::total(function.clone(), field(types, *label).ok_or(Error::Refused(other))?.clone()))
        };
        fields.iter().enumerate().map(member).collect()
    }
}

/// Whether the formula has no arrow, so that its values do not depend on the pole.
pub fn is_data(formula: &Formula) -> bool {
    use FormulaKind::*;
    let (mut pending, mut seen) = (vec![formula], FxHashSet::default());
    while let Some(formula) = pending.pop() {
        match formula.kind() {
            Arrow(..) | Apply(..) => return false,
            Top | Bottom | Pred(..) => {}
            Forall(_, inner) | Exists(_, inner) | Member(_, inner) | Restrict(inner, _) => pending.push(inner),
            Record(items) | Variant(items) => pending.extend(items.iter().map(|(_, item)| item)),
            Named(name, _, args) => {
                if seen.insert(name.family().identity()) {
                    pending.extend(name.family().members().iter().map(|(_, body)| body));
                }
                pending.extend(args.iter().filter_map(|arg| match arg {
                    Arg::Predicate(predicate) => Some(&predicate.body),
                    _ => None,
                }));
            }
        }
    }
    true
}
