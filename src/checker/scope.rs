//! The names that declarations have introduced. A later entry hides an earlier one of the same name.

use super::Word;
use super::arith::Theory;
use crate::syntax::Notation;
use crate::syntax::ast::Associativity;
use crate::syntax::relation::{self, Role};
use crate::trusted::calculus::{Fixpoint, FormulaKind, Global, Name, TypeName};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Entry {
    /// The environment has its type and its body.
    Value(Global),
    Type(TypeName),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub symbol: Name,
    pub associativity: Associativity,
    pub level: u8,
    pub function: Global,
}

/// What an entry is found by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Value(Name),
    Type(Name),
    Operator(Name),
    /// A constructor or a field that a type declares.
    Label(Name),
    Notation(Global),
}

#[derive(Clone, Default)]
pub struct Scope {
    /// Whether nobody will read a refusal, so that no time should go into its advice.
    pub is_terse: std::cell::Cell<bool>,
    entries: Vec<Entry>,
    positions: FxHashMap<Key, Vec<usize>>,
    theory: Rc<Theory>,
    /// Those that an exercise does not allow. They still check, but no goal suggests them.
    pub forbidden_words: Vec<Word>,
    /// What has been looked up, here or in a copy, while that is being noted.
    noted: Rc<RefCell<Option<FxHashSet<Key>>>>,
    /// What string patterns are compiled to. No later declaration hides these.
    string_library: FxHashMap<Name, Global>,
}

/// The constructors or the fields that suggest this type. An abbreviation that only uses `∧` or `∨` declares none.
fn declared_labels(name: &TypeName) -> Vec<Name> {
    let (FormulaKind::Variant(items) | FormulaKind::Record(items)) = name.definition().kind() else {
        return Vec::new();
    };
    let labels: Vec<Name> = items.iter().map(|item| item.0).collect();
    let is_sum = labels == [Name::LEFT, Name::RIGHT] && name.fixpoint() == Fixpoint::None && {
        let (left, right) = (items[0].1.kind(), items[1].1.kind());
        let is_enumeration = *left == FormulaKind::Record(Vec::new()) && left == right;
        let is_generic = matches!((left, right), (FormulaKind::Pred(a, _), FormulaKind::Pred(b, _)) if a != b);
        !is_enumeration && !is_generic
    };
    if is_sum || labels.contains(&Name::FIRST) { Vec::new() } else { labels }
}

impl Entry {
    pub fn name(&self) -> Name {
        match self {
            Entry::Value(global) => global.name,
            Entry::Type(name) => name.name(),
            Entry::Operator(operator) => operator.symbol,
        }
    }

    /// Its name, and the constructors or the fields that suggest it.
    pub fn names(&self) -> Vec<Name> {
        let labels = if let Entry::Type(name) = self { declared_labels(name) } else { Vec::new() };
        labels.into_iter().chain([self.name()]).collect()
    }

    /// Whether it rests on a hole.
    pub fn is_unfinished(&self) -> bool {
        match self {
            Entry::Value(global) | Entry::Operator(Operator { function: global, .. }) => global.unfinished,
            Entry::Type(name) => name.family().is_unfinished(),
        }
    }

    fn keys(&self) -> Vec<Key> {
        match self {
            Entry::Value(global) => vec![Key::Value(global.name)],
            Entry::Type(name) => {
                declared_labels(name).into_iter().map(Key::Label).chain([Key::Type(name.name())]).collect()
            }
            Entry::Operator(operator) => vec![Key::Operator(operator.symbol), Key::Notation(operator.function)],
        }
    }
}

impl Scope {
    pub(super) fn sharing(theory: &Rc<Theory>) -> Scope {
        Scope { theory: theory.clone(), ..Scope::default() }
    }

    /// A scope with no names, for the same environment.
    pub fn emptied(&self) -> Scope {
        Scope::sharing(&self.theory)
    }

    pub(super) fn theory(&self) -> &Rc<Theory> {
        &self.theory
    }

    /// Says that these are the entries of the library `core`, so that `arith` need not check a copy.
    pub fn note_core(&self) {
        self.theory.rest_on(&self.entries);
    }

    /// The word that the name is, unless a declaration hides it.
    pub fn word(&self, name: Name) -> Option<Word> {
        Word::named(name.as_str()).filter(|_| self.value(name).is_none())
    }

    /// Gives the definition a further name.
    pub(super) fn alias(&mut self, name: Name, global: Global) {
        self.positions.entry(Key::Value(name)).or_default().push(self.entries.len());
        self.entries.push(Entry::Value(global));
    }

    pub fn add(&mut self, entry: Entry) {
        for key in entry.keys() {
            self.positions.entry(key).or_default().push(self.entries.len());
        }
        self.entries.push(entry);
    }

    pub fn note_string_library(&mut self, entries: &[Entry]) {
        let values = entries.iter().filter_map(|it| if let Entry::Value(global) = it { Some(*global) } else { None });
        self.string_library.extend(values.map(|global| (global.name, global)));
    }

    pub(super) fn string_library(&self, name: Name) -> Option<Global> {
        self.string_library.get(&name).copied()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the first `len` entries.
    pub fn truncate(&mut self, len: usize) {
        for key in self.entries.drain(len.min(self.entries.len())..).flat_map(|entry| entry.keys()) {
            self.positions.entry(key).or_default().pop();
        }
    }

    /// Oldest first, hidden ones included.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn start_noting(&self) {
        self.noted.replace(Some(FxHashSet::default()));
    }

    pub fn stop_noting(&self) -> Vec<Key> {
        self.noted.take().into_iter().flatten().collect()
    }

    /// Where the key finds its meanings among the first entries. Only a name hides the earlier ones.
    pub fn positions(&self, key: Key, first: usize) -> &[usize] {
        let all = self.positions.get(&key).map_or(&[][..], |all| &all[..all.partition_point(|it| *it < first)]);
        if matches!(key, Key::Label(_) | Key::Notation(_)) { all } else { &all[all.len().saturating_sub(1)..] }
    }

    /// Newest first.
    fn find(&self, key: Key) -> impl Iterator<Item = &Entry> {
        self.noted.borrow_mut().iter_mut().for_each(|noted| _ = noted.insert(key));
        self.positions.get(&key).into_iter().flatten().rev().map(|position| &self.entries[*position])
    }

    fn types(&self, key: Key) -> impl Iterator<Item = &TypeName> {
        self.find(key).filter_map(|entry| if let Entry::Type(name) = entry { Some(name) } else { None })
    }

    fn operators(&self, key: Key) -> impl Iterator<Item = Operator> {
        self.find(key).filter_map(|entry| if let Entry::Operator(operator) = entry { Some(*operator) } else { None })
    }

    pub fn value(&self, name: Name) -> Option<Global> {
        self.find(Key::Value(name))
            .find_map(|entry| if let Entry::Value(global) = entry { Some(*global) } else { None })
    }

    /// The values that no later one hides, oldest first.
    pub fn visible_values(&self) -> impl DoubleEndedIterator<Item = Global> {
        self.entries().iter().filter_map(|entry| match entry {
            Entry::Value(global) if self.value(global.name) == Some(*global) => Some(*global),
            _ => None,
        })
    }

    pub fn type_named(&self, name: Name) -> Option<&TypeName> {
        self.types(Key::Type(name)).next()
    }

    pub fn operator_named(&self, symbol: Name) -> Option<Operator> {
        self.operators(Key::Operator(symbol)).next()
    }

    /// Whether a type declares the constructor, or the language's own sugar uses it.
    pub fn is_constructor(&self, name: Name) -> bool {
        [Name::ZERO, Name::SUCC, Name::TRUE, Name::FALSE, Name::NIL, Name::CONS, Name::LEFT, Name::RIGHT]
            .contains(&name)
            || self.types_declaring(name).next().is_some()
    }

    /// How many variables in parentheses and how many premises each rule of this name has, newest first.
    pub fn rule_counts(&self, rule: Name) -> impl Iterator<Item = (usize, usize)> {
        self.types_declaring(rule).filter_map(move |name| {
            let roles: Vec<Role> = relation::fields(name, rule)?.iter().map(|(label, _)| Role::at(*label)).collect();
            let count = |wanted: fn(Role) -> bool| roles.iter().filter(|role| wanted(**role)).count();
            Some((count(Role::is_in_parentheses), count(|role| role == Role::Premise)))
        })
    }

    /// The types that declare this constructor or field, newest first.
    pub fn types_declaring(&self, label: Name) -> impl Iterator<Item = &TypeName> {
        self.types(Key::Label(label))
    }
}

impl Notation for Scope {
    fn operator(&self, function: Global, ascii: bool) -> Option<(Name, Associativity, u8)> {
        let current = self.operators(Key::Notation(function)).filter_map(|it| self.operator_named(it.symbol));
        current
            .filter(|it| it.function == function)
            .min_by_key(|it| it.symbol.as_str().is_ascii() != ascii)
            .map(|it| (it.symbol, it.associativity, it.level))
    }

    fn is_defined(&self, name: Name) -> bool {
        self.value(name).is_some() || self.type_named(name).is_some()
    }
}
