//! The laws that `arith` quotes, each checked when it is first needed, and the functions that it takes for operations.

use crate::checker::equiv::Folding;
use crate::checker::{Entry, Scope, declare};
use crate::syntax::ast::Declaration;
use crate::syntax::parse_file;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Environment, Rule};
use crate::trusted::machine::{Operation, interrupt};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

const LAWS: &str = include_str!("laws.snip");
const CORE: &str = include_str!("../../../prelude/core.snip");

/// The name of each operation in the laws, and of the law that explains another function which computes it.
const OPERATIONS: &[(Operation, &str, &str)] = &[
    (Operation::Add, "add", "copy_add"),
    (Operation::Mul, "mul", "copy_mul"),
    (Operation::Sub, "sub", "copy_sub"),
    (Operation::Leq, "leq", "copy_leq"),
    (Operation::Eq, "eq", "copy_eq"),
    (Operation::Div, "div", "copy_div"),
    (Operation::Mod, "mod", "copy_mod"),
    (Operation::Min, "min", "copy_min"),
    (Operation::Max, "max", "copy_max"),
];

/// What has been checked so far. All the scopes of an environment share one.
#[derive(Default)]
pub struct Theory {
    core: OnceCell<Vec<Entry>>,
    /// The text of each law, by its name.
    texts: OnceCell<FxHashMap<&'static str, &'static str>>,
    laws: RefCell<FxHashMap<&'static str, Rc<Law>>>,
    meanings: RefCell<FxHashMap<Global, Option<Meaning>>>,
}

/// A definition, at the type that is left when its sizes are `∞`.
pub struct Law {
    pub global: Global,
    pub derivation: Derivation,
    pub formula: Formula,
}

#[derive(Clone)]
pub enum Meaning {
    /// The function that the laws speak of.
    Own(Operation),
    /// The law says what it gives on two numbers.
    Copy(Rc<Law>),
}

/// The theory of an environment. It gives nothing where a check is interrupted.
#[derive(Clone, Copy)]
pub struct Laws<'a> {
    pub environment: &'a Environment,
    pub theory: &'a Rc<Theory>,
}

impl Theory {
    /// The library `core` has been checked, and made these entries. Otherwise the theory checks a copy of its own.
    pub fn rest_on(&self, core: &[Entry]) {
        self.core.get_or_init(|| core.to_vec());
    }

    fn text(&self, name: &str) -> Option<(&'static str, &'static str)> {
        let named = |text: &'static str| Some((text.split(' ').find(|word| !["let", "rec"].contains(word))?, text));
        let split = || {
            let starts: Vec<usize> = LAWS.match_indices("\nlet ").map(|(at, _)| at + 1).chain([LAWS.len()]).collect();
            starts.windows(2).filter_map(|range| named(&LAWS[range[0]..range[1]])).collect()
        };
        self.texts.get_or_init(split).get_key_value(name).map(|(name, text)| (*name, *text))
    }
}

impl Folding for Rc<Theory> {
    fn keeps_folded(&self, environment: &Environment, function: Global) -> bool {
        Laws { environment, theory: self }.meaning(function).is_some()
    }
}

impl Law {
    fn new(environment: &Environment, global: Global) -> Option<Law> {
        let (mut derivation, mut formula) =
            (Rule::Global(global).into(), environment.definition(global)?.formula.clone());
        while let FormulaKind::Forall(Binder { sort: Sort::Size, .. }, body) = formula.kind() {
            derivation = Rule::ForallElim(derivation, Size::Infinite.into()).into();
            formula = body.instantiate_one(Size::Infinite);
        }
        Some(Law { global, derivation, formula })
    }

    /// Applies the law to typed terms, and then to a proof of each premise. Gives the conclusion too.
    pub fn applied(
        &self,
        arguments: impl IntoIterator<Item = (Term, Derivation)>,
        mut prove: impl FnMut(&Equation) -> Option<Derivation>,
    ) -> Option<(Derivation, Formula)> {
        let (mut derivation, mut formula, mut terms) = (self.derivation.clone(), &self.formula, Vec::new());
        for (term, typed) in arguments {
            let FormulaKind::Forall(_, arrow) = formula.kind() else { return None };
            let FormulaKind::Arrow(_, _, result) = arrow.kind() else { return None };
            let instance = Rule::ForallElim(derivation, term.clone().into()).into();
            (derivation, formula) = (Rule::Apply(instance, Rule::MemberIntro(typed).into()).into(), result);
            terms.push(Arg::Term(term));
        }
        while let FormulaKind::Arrow(premise, _, result) = formula.kind() {
            let FormulaKind::Restrict(_, equation) = premise.kind() else { return None };
            (derivation, formula) = (Rule::Apply(derivation, prove(&equation.instantiate(&terms))?).into(), result);
        }
        Some((derivation, formula.instantiate(&terms)))
    }
}

fn declarations(text: &str) -> impl Iterator<Item = Declaration> {
    parse_file(text).into_iter().flatten()
}

impl<'a> Laws<'a> {
    fn core(self) -> Option<&'a [Entry]> {
        if self.theory.core.get().is_none() {
            let mut scope = Scope::sharing(self.theory);
            for declaration in declarations(CORE) {
                declare(self.environment, &scope, &declaration).ok()?.entries.into_iter().for_each(|it| scope.add(it));
            }
            self.theory.rest_on(scope.entries());
        }
        self.theory.core.get().map(Vec::as_slice)
    }

    /// `nat` or `bool`.
    pub fn type_named(self, name: &str) -> Option<Formula> {
        self.core()?.iter().find_map(|entry| match entry {
            Entry::Type(it) if it.name().as_str() == name => {
                Some(Formula::named(it.clone(), Size::Infinite, Vec::new()))
            }
            _ => None,
        })
    }

    fn of_core(self, name: &str) -> Option<Global> {
        self.core()?.iter().find_map(|entry| match entry {
            Entry::Value(global) if global.name.as_str() == name => Some(*global),
            _ => None,
        })
    }

    /// A law, or a function that the laws speak of.
    pub fn get(self, name: &'static str) -> Option<Rc<Law>> {
        if let Some(law) = self.theory.laws.borrow().get(name) {
            return Some(law.clone());
        }
        let global = self.of_core(name).or_else(|| self.check(name, None))?;
        let law = Rc::new(Law::new(self.environment, global)?);
        self.theory.laws.borrow_mut().insert(name, law.clone());
        Some(law)
    }

    pub fn function(self, operation: Operation) -> Option<Rc<Law>> {
        self.get(OPERATIONS.iter().find(|row| row.0 == operation)?.1)
    }

    /// Checks the law, after those that it mentions.
    fn check(self, name: &str, copy: Option<Global>) -> Option<Global> {
        let (name, text) = self.theory.text(name)?;
        let mut scope = Scope::sharing(self.theory);
        self.core()?.iter().for_each(|entry| scope.add(entry.clone()));
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let words = code.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_'));
        for (other, _) in words.filter(|word| *word != name).filter_map(|word| self.theory.text(word)) {
            scope.add(Entry::Value(self.get(other)?.global));
        }
        copy.into_iter().for_each(|global| scope.alias(Name::new("copy"), global));
        match declare(self.environment, &scope, &declarations(text).next()?).ok()?.entries[..] {
            [Entry::Value(global)] => Some(global),
            _ => None,
        }
    }

    /// Whether the function is an operation, or one of the few that `core` builds from them and from `if`.
    pub fn is_interpreted(self, function: Global) -> bool {
        let is_named = |name: &&str| self.of_core(name) == Some(function);
        self.meaning(function).is_some() || ["lt", "not", "andb", "orb"].iter().any(is_named)
    }

    /// What the function is to `arith`, if its definition is that of an operation.
    pub fn meaning(self, global: Global) -> Option<Meaning> {
        let operation = self.environment.operation(global)?;
        if let Some(known) = self.theory.meanings.borrow().get(&global) {
            return known.clone();
        }
        let (_, own, law) = OPERATIONS.iter().find(|row| row.0 == operation)?;
        let is_own = self.get(own).is_some_and(|it| it.global == global);
        // While its law is being proved, a copy unfolds like any other function.
        self.theory.meanings.borrow_mut().insert(global, None);
        let copy = || Some(Meaning::Copy(Rc::new(Law::new(self.environment, self.check(law, Some(global))?)?)));
        let meaning = if is_own { Some(Meaning::Own(operation)) } else { copy() };
        match interrupt::is_requested() {
            true => self.theory.meanings.borrow_mut().remove(&global),
            false => self.theory.meanings.borrow_mut().insert(global, meaning.clone()),
        };
        meaning
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_law_is_proved() {
        let laws = Laws { environment: &Environment::default(), theory: &Rc::default() };
        laws.theory.text("");
        for name in laws.theory.texts.get().unwrap().keys().filter(|name| !name.starts_with("copy_")) {
            assert!(laws.get(name).is_some_and(|law| !law.global.unfinished), "{name}");
        }
    }
}
