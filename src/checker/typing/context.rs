//! The checker's context. Some entries are owed to a rule, which is put round the derivation when their scope ends.

use super::{Checker, Result, Typed, Value};
use crate::checker::equiv::Mark;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Certificate, Derivation, Rule, reduction};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many fields of nested records one binding opens at once. The rest are opened when they are used.
const EAGER_FIELDS: usize = 64;

#[derive(Default)]
pub struct Context {
    pub entries: Vec<Entry>,
    pub lives: FxHashMap<Var, Life>,
    pub typings: FxHashMap<Term, Vec<Typing>>,
    /// The variables that annotations may name, besides those that the program binds.
    pub quantified: Vec<Var>,
    /// Total derivations of `⊥`.
    pub absurd: Vec<Derivation>,
    pub inductions: Vec<Induction>,
    /// The variables that stand in for some value, of which only the type is known.
    pub stand_ins: FxHashSet<Var>,
    /// How many equations come from types, rather than from `let` and `match`.
    pub assumed: usize,
    /// Orders the birth of variables and unknowns.
    pub clock: u64,
    /// How many entries the graph has seen, and its state before each one that changed it.
    pub synced: usize,
    pub marks: Vec<(usize, Mark)>,
}

pub enum Entry {
    Var(Var),
    /// A name for annotations to use.
    Quantified,
    /// Another name for a variable that is in scope.
    Renamed(Var),
    Typing(Term),
    Equation(Equation, Origin),
    Absurd,
    Induction,
    Owed(Owed),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// `↾` or `∈`.
    Type,
    /// A `let` or a `match`.
    Program,
    /// `t ≡ {l = t.l; …}`
    Eta,
}

pub enum Owed {
    Know(Derivation),
    Open(Derivation, Option<Var>),
    Equation(Equation, Certificate),
}

pub struct Life {
    pub birth: u64,
    pub death: u64,
    pub role: Role,
}

#[derive(Clone)]
pub enum Role {
    Value,
    Quantified,
    Stack(Formula),
    /// The group is polymorphic in `effect`, if there is one, but its own uses keep to the same.
    Recursive {
        sizes: Vec<Var>,
        formula: Formula,
        effect: Option<Var>,
    },
    /// A size that is below another, strictly or not.
    Below(Size, bool),
}

/// The type that a term came with, and what is left of it once its equations and witnesses are in the context.
#[derive(Clone)]
pub struct Typing {
    pub declared: Formula,
    pub opened: Formula,
}

/// Below `size`, `from` is included in `to`.
#[derive(Clone)]
pub struct Induction {
    pub size: Var,
    pub from: Formula,
    pub to: Formula,
}

impl Context {
    /// With tables that a small proof does not outgrow.
    pub fn with_room() -> Context {
        const ROOM: usize = 28;
        let mut context = Context::default();
        context.entries.reserve(2 * ROOM);
        context.lives.reserve(ROOM);
        context.typings.reserve(ROOM);
        context
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// Also of a variable whose scope has ended.
    pub fn life(&self, var: Var) -> Option<&Life> {
        self.lives.get(&var)
    }

    pub fn role(&self, var: Var) -> Option<&Role> {
        self.life(var).map(|life| &life.role)
    }

    /// Whether the variable was in scope at that time, and still is.
    pub fn has_since(&self, var: Var, time: u64) -> bool {
        self.life(var).is_some_and(|life| life.birth < time && life.death == u64::MAX)
    }

    pub fn typings(&self, term: &Term) -> &[Typing] {
        self.typings.get(term).map_or(&[], Vec::as_slice)
    }

    /// Whether a type has taught an equation about the variable, after the first `mark` entries.
    pub fn constrains(&self, var: Var, mark: usize) -> bool {
        self.entries[mark..].iter().any(|entry| matches!(entry, Entry::Equation(it, Origin::Type) if it.mentions(var)))
    }

    /// The oldest, which lasts as long as any.
    pub(super) fn first_typing(&self, term: &Term) -> Option<Value> {
        Some(Value::axiom(term.clone(), self.typings(term).first()?.declared.clone()))
    }

    pub fn declare(&mut self, var: Var, role: Role) {
        let life = Life { birth: self.tick(), death: u64::MAX, role };
        self.lives.insert(var, life);
        self.entries.push(Entry::Var(var));
    }

    /// Brings a variable back into scope, for the unknowns that were made when it first was.
    pub fn revive(&mut self, var: Var) {
        self.lives.entry(var).and_modify(|life| life.death = u64::MAX);
        self.entries.push(Entry::Var(var));
    }

    /// Lets annotations use the variable's name.
    pub fn name(&mut self, var: Var) {
        self.quantified.push(var);
        self.entries.push(Entry::Quantified);
    }

    pub fn quantify(&mut self, var: Var) {
        self.declare(var, Role::Quantified);
        self.name(var);
    }

    pub fn assume(&mut self, equation: Equation, origin: Origin) {
        self.assumed += usize::from(origin == Origin::Type);
        self.entries.push(Entry::Equation(equation, origin));
    }

    pub fn owe(&mut self, owed: Owed) {
        self.entries.push(Entry::Owed(owed));
    }

    pub fn induct(&mut self, induction: Induction) {
        self.inductions.push(induction);
        self.entries.push(Entry::Induction);
    }

    pub fn add_typing(&mut self, term: &Term, declared: Formula, opened: Formula) {
        self.typings.entry(term.clone()).or_default().push(Typing { declared, opened });
        self.entries.push(Entry::Typing(term.clone()));
    }

    fn pop(&mut self) -> Option<Owed> {
        match self.entries.pop()? {
            Entry::Var(var) => self.lives.get_mut(&var)?.death = self.clock + 1,
            Entry::Quantified => drop(self.quantified.pop()),
            Entry::Typing(term) => drop(self.typings.get_mut(&term)?.pop()),
            Entry::Equation(_, origin) => self.assumed -= usize::from(origin == Origin::Type),
            Entry::Absurd => drop(self.absurd.pop()),
            Entry::Induction => drop(self.inductions.pop()),
            Entry::Renamed(_) => {}
            Entry::Owed(owed) => return Some(owed),
        }
        None
    }
}

/// Whether a value of the type brings equations, witnesses or a contradiction.
pub fn teaches(formula: &Formula) -> bool {
    use FormulaKind::*;
    match formula.kind() {
        Member(..) | Restrict(..) | Exists(..) | Bottom => true,
        Forall(_, body) => matches!(body.kind(), Pred(Ref::Bound(0), _)),
        _ => false,
    }
}

impl Checker<'_> {
    /// Ends the scope of every entry after the first `mark`, and returns the rules that they owe, innermost first.
    pub(super) fn leave(&mut self, mark: usize) -> Vec<Owed> {
        let mut owed = Vec::new();
        while self.context.len() > mark {
            owed.extend(self.context.pop());
        }
        self.context.tick();
        self.context.synced = self.context.synced.min(mark);
        while let Some((_, state)) = self.context.marks.pop_if(|(entry, _)| *entry >= mark) {
            self.graph.rollback(state);
        }
        owed
    }

    /// Whatever `work` adds to the context lasts until it ends.
    pub(super) fn scoped(&mut self, work: impl FnOnce(&mut Self) -> Result<Typed>) -> Result<Typed> {
        let mark = self.context.len();
        let result = work(self);
        let pay = |typed: Typed, owed| {
            typed.map(|body| match owed {
                Owed::Know(premise) => Rule::Know { premise, body },
                Owed::Open(premise, witness) => Rule::Open { premise, witness, body },
                Owed::Equation(equation, certificate) => Rule::Equation { equation, certificate, body },
            })
        };
        let owed = self.leave(mark);
        Ok(owed.into_iter().fold(result?, pay))
    }

    pub(super) fn scoped_total(&mut self, work: impl FnOnce(&mut Self) -> Result<Derivation>) -> Result<Derivation> {
        Ok(self.scoped(|checker| work(checker).map(Typed::from))?.derivation)
    }

    /// Assumes `var : formula` and all that it teaches.
    pub(super) fn bind(&mut self, var: Var, formula: &Formula) -> Value {
        let value = self.bind_unopened(var, formula);
        self.open(&value);
        value
    }

    /// Notes that no choice of the user's statement gives this variable its value.
    pub(super) fn stand_in(&mut self, var: Var) -> Var {
        self.context.stand_ins.insert(var);
        var
    }

    pub(super) fn bind_unopened(&mut self, var: Var, formula: &Formula) -> Value {
        self.context.declare(var, Role::Value);
        let value = Value::axiom(Term::var(var), formula.clone());
        self.context.add_typing(&value.term, formula.clone(), formula.clone());
        value
    }

    /// Puts the judgement in the context, so that it can be used many times and checked once.
    pub(super) fn know(&mut self, value: Value) -> Value {
        if let Rule::Axiom(..) | Rule::Global(_) = value.derivation.rule() {
            return value;
        }
        self.context.owe(Owed::Know(value.derivation));
        Value::axiom(value.term, value.formula)
    }

    /// Puts the judgement in the context, with all that it teaches.
    pub(super) fn learn(&mut self, value: Value) -> Value {
        let value = self.know(value);
        self.open(&value);
        value
    }

    /// Whether the formula, with abbreviations unfolded, shows something to open.
    fn is_openable(&mut self, formula: &Formula, records: bool) -> bool {
        let revealed = self.reveal(formula);
        teaches(&revealed) || (records && matches!(revealed.kind(), FormulaKind::Record(_)))
    }

    /// Adds what the value's type teaches to the context, once, and returns the value at the type that is left.
    pub(super) fn open(&mut self, value: &Value) -> Value {
        self.open_within(value, &mut { EAGER_FIELDS }, true)
    }

    /// Like `open`, but a record is left whole.
    pub(super) fn open_head(&mut self, value: &Value) -> Value {
        self.open_within(value, &mut 0, false)
    }

    fn open_within(&mut self, value: &Value, fields: &mut usize, records: bool) -> Value {
        let is_this = |typing: &&Typing| typing.declared == value.formula && typing.opened != value.formula;
        if let Some(typing) = self.context.typings(&value.term).iter().rev().find(is_this) {
            return Value::axiom(value.term.clone(), typing.opened.clone());
        }
        if !self.is_openable(&value.formula, records) {
            return value.clone();
        }
        let (term, mut current, mut witnesses) = (&value.term, value.clone(), Vec::new());
        while self.is_openable(&current.formula, records) {
            current = self.revealed(current);
            let (premise, formula) = (current.derivation.clone(), current.formula.clone());
            let (inner, witness) = match formula.kind() {
                FormulaKind::Member(member, inner) => {
                    witnesses
                        .extend(member.as_var().filter(|var| var.sort == Sort::Term && var.unknown_index().is_none()));
                    self.completions.aliases.extend(self.resolve(member).as_var().map(|var| (var, term.clone())));
                    self.context.assume(Equation::equal(term.clone(), member.clone()), Origin::Type);
                    (inner.clone(), None)
                }
                FormulaKind::Restrict(inner, equation) => {
                    self.context.assume(equation.clone(), Origin::Type);
                    (inner.clone(), None)
                }
                FormulaKind::Exists(binder, body) => {
                    let witness = self.witness(*binder);
                    self.context.quantify(witness);
                    (body.open(witness), Some(witness))
                }
                FormulaKind::Record(labels) => {
                    current = self.know(current);
                    self.open_record(&current, labels, fields);
                    break;
                }
                FormulaKind::Forall(..) => {
                    current = current.then(Formula::bottom(), |it| Rule::ForallElim(it, Formula::bottom().into()));
                    continue;
                }
                _ => {
                    self.context.absurd.push(premise);
                    self.context.entries.push(Entry::Absurd);
                    break;
                }
            };
            self.context.owe(Owed::Open(premise, witness));
            current = Value::axiom(term.clone(), inner);
        }
        // An axiom must stand for each of the two types.
        let (declared, opened) = (self.axiom_for(value.clone()), self.axiom_for(current));
        self.context.add_typing(term, declared.formula, opened.formula.clone());
        for witness in witnesses.into_iter().map(Term::var) {
            let rewritten = Rule::RewriteTerm(opened.derivation.clone(), witness.clone());
            self.context.owe(Owed::Know(rewritten.into()));
            self.context.add_typing(&witness, opened.formula.clone(), opened.formula.clone());
        }
        opened
    }

    /// A variable for an `∃`. Annotations can name it, so it must not hide what they could name before.
    fn witness(&self, binder: Binder) -> Var {
        let is_taken = |name: &Name| match binder.sort {
            Sort::Term => self.scope.value(*name).is_some(),
            _ => self.scope.type_named(*name).is_some(),
        };
        let mut names = std::iter::successors(Some(binder.name), |name| Some(Name::new(&format!("{name}'"))));
        Var::fresh(names.find(|name| !is_taken(name)).unwrap_or(binder.name), binder.sort)
    }

    /// Puts the judgement where a search of the context finds it.
    pub(super) fn remember(&mut self, value: Value) -> Value {
        let value = self.axiom_for(value);
        self.context.add_typing(&value.term, value.formula.clone(), value.formula.clone());
        value
    }

    fn axiom_for(&mut self, value: Value) -> Value {
        if !matches!(value.derivation.rule(), Rule::Axiom(..)) {
            self.context.owe(Owed::Know(value.derivation));
        }
        Value::axiom(value.term, value.formula)
    }

    /// Gives each field its type, and the record its η-expansion.
    pub(super) fn open_record(&mut self, record: &Value, labels: &[(Name, Formula)], budget: &mut usize) {
        self.context.owe(Owed::Open(record.derivation.clone(), None));
        let expanded = reduction::expand_record(&record.term, labels);
        self.context.assume(Equation::equal(record.term.clone(), expanded), Origin::Eta);
        *budget = budget.saturating_sub(labels.len());
        for (label, formula) in labels {
            let field = Value::axiom(Term::proj(record.term.clone(), *label), formula.clone());
            if self.context.typings(&field.term).iter().all(|typing| typing.declared != *formula) {
                self.context.add_typing(&field.term, formula.clone(), formula.clone());
                deep(|| self.open_within(&field, budget, *budget > 0));
            }
        }
    }

    /// The newest type that the context gives to the term.
    pub(super) fn lookup(&self, term: &Term) -> Option<Value> {
        Some(Value::axiom(term.clone(), self.context.typings(term).last()?.declared.clone()))
    }

    /// The formula with its head solved, and any abbreviation there unfolded.
    pub(super) fn reveal(&mut self, formula: &Formula) -> Formula {
        let mut formula = self.head(formula);
        while let Some(definition) = abbreviated(&formula) {
            formula = self.head(&definition);
        }
        formula
    }

    pub(super) fn revealed(&mut self, mut value: Value) -> Value {
        value.formula = self.head(&value.formula);
        while let Some(definition) = abbreviated(&value.formula) {
            value = value.then(self.head(&definition), |premise| Rule::Unfold { premise, inner: Size::Infinite });
        }
        value
    }
}

/// What the formula abbreviates, if it is an abbreviation.
pub fn abbreviated(formula: &Formula) -> Option<Formula> {
    match formula.kind() {
        FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
            Some(name.unfold(Size::Infinite, args))
        }
        _ => None,
    }
}
