//! The functions that lemmas of the search may speak of, and how they are defined for a user who lacks them.

use super::{Support, finished, has_constructors};
use crate::assistant::search::budget::Budget;
use crate::assistant::search::names::Names;
use crate::assistant::search::shapes::terms_of;
use crate::assistant::search::theory::{Args, Head, Literal, Theory, Verdict, types};
use crate::syntax::Style;
use crate::trusted::calculus::*;
use crate::trusted::machine::Operation;
use crate::workspace::Workspace;

const RECOGNISING_WORK: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Add,
    Mul,
    Sub,
    Leq,
    Equal,
    And,
    Or,
    /// Of a function, over a list.
    Total,
    All,
    Append,
    /// Of a number, in a list of numbers.
    Count,
    LowerBound,
    UpperBound,
    Sorted,
    /// Of a heap or a search tree.
    Invariant,
}

/// A word, the names that it would like, and its text. `@` is its own name. After a `$` comes a type, or the first name
/// of another word.
type Definition = (Word, &'static [&'static str], &'static str);

const BASIC: [Definition; 8] = [
    (Word::Add, &["add"], "let rec @ (n m : $nat) : $nat = match n with Z → m | S[k] → S[@ k m]"),
    (Word::Mul, &["mul"], "let rec @ (n m : $nat) : $nat = match n with Z → 0 | S[k] → $add m (@ k m)"),
    (Word::Sub, &["sub"], "let rec @ (n m : $nat) : $nat = match n, m with Z, _ → 0 | _, Z → n | S[a], S[b] → @ a b"),
    (
        Word::Leq,
        &["leq"],
        "let rec @ (n m : $nat) : $bool = match n, m with Z, _ → true | _, Z → false | S[a], S[b] → @ a b",
    ),
    (Word::And, &["andb"], "let @ (a b : $bool) : $bool = if a then b else false"),
    (Word::Or, &["orb"], "let @ (a b : $bool) : $bool = if a then true else b"),
    (
        Word::Total,
        &["total"],
        "let rec @ (f : A → $nat) (l : $list(A)) : $nat = match l with [] → 0 | x :: r → $add (f x) (@ f r)",
    ),
    (
        Word::All,
        &["every"],
        "let rec @ (p : A → $bool) (l : $list(A)) : $bool = match l with [] → true | x :: r → if p x then @ p r else false",
    ),
];

/// Only a long search needs these.
const OF_LISTS: [Definition; 6] = [
    (
        Word::Equal,
        &["equal", "same_number"],
        "let rec @ (n m : $nat) : $bool = match n, m with Z, Z → true | S[a], S[b] → @ a b | _ → false",
    ),
    (
        Word::Append,
        &["append", "join"],
        "let rec @ (l m : $list(A)) : $list(A) = match l with [] → m | x :: r → x :: @ r m",
    ),
    (
        Word::Count,
        &["count", "occurrences"],
        "let rec @ (n : $nat) (l : $list($nat)) : $nat =
           match l with [] → 0 | x :: r → if $equal n x then S[@ n r] else @ n r",
    ),
    (
        Word::LowerBound,
        &["lower_bound"],
        "let rec @ (n : $nat) (l : $list($nat)) : $bool = match l with [] → true | x :: r → $andb ($leq n x) (@ n r)",
    ),
    (
        Word::UpperBound,
        &["upper_bound"],
        "let rec @ (n : $nat) (l : $list($nat)) : $bool = match l with [] → true | x :: r → $andb ($leq x n) (@ n r)",
    ),
    (
        Word::Sorted,
        &["sorted", "ascending"],
        "let rec @ (l : $list($nat)) : $bool = match l with [] → true | x :: r → $andb ($lower_bound x r) (@ r)",
    ),
];

/// The latest type with just these constructors, and its name.
pub fn type_with(workspace: &Workspace, constructors: [Name; 2]) -> Option<(Formula, Name)> {
    let plain = workspace.scope().types_declaring(constructors[0]).filter(|name| name.parameters().is_empty());
    let mut types = plain.map(|name| (Formula::named(name.clone(), Size::Infinite, Vec::new()), name.name()));
    types.find(|(formula, _)| has_constructors(formula, constructors))
}

/// The basic word that this function is, going by its definition.
pub fn word_of(workspace: &Workspace, global: Global) -> Option<Word> {
    let environment = workspace.environment();
    match environment.operation(global) {
        Some(Operation::Add) => return Some(Word::Add),
        Some(Operation::Mul) => return Some(Word::Mul),
        Some(Operation::Sub) => return Some(Word::Sub),
        Some(Operation::Leq) => return Some(Word::Leq),
        _ => {}
    }
    let is_truth = |formula: &Formula| has_constructors(formula, [Name::TRUE, Name::FALSE]);
    let FormulaKind::Arrow(first, Effect::Total, rest) = environment.definition(global)?.formula.kind() else {
        return None;
    };
    matches!(rest.kind(), FormulaKind::Arrow(second, Effect::Total, _) if is_truth(first) && is_truth(second))
        .then_some(())?;
    let truth = |holds| Term::con(if holds { Name::TRUE } else { Name::FALSE }, Term::empty_record());
    let table = [(false, false), (false, true), (true, false), (true, true)]
        .map(|(a, b)| environment.evaluate(&Term::apps(Term::global(global), [truth(a), truth(b)])) == Ok(truth(true)));
    match table {
        [false, false, false, true] => Some(Word::And),
        [false, true, true, true] => Some(Word::Or),
        _ => None,
    }
}

/// Whether the second function gives what the first does, on samples of the first's parameters.
fn behave_alike(theory: &mut Theory, ours: Global, theirs: Global) -> Option<bool> {
    let formula = &theory.workspace.environment().definition(theirs)?.formula;
    let ours = theory.callable(ours)?;
    let (parameters, result) = theory.parameters(ours)?;
    let fits = terms_of(formula).is_empty() && types::result(&theory.simple(formula), &parameters) == Some(result);
    let theirs = fits.then(|| theory.callable(theirs))?.filter(|it| theory.function(*it).arity == parameters.len())?;
    let variables: Args = parameters.iter().map(|it| theory.fresh(it)).collect();
    let [left, right] = [ours, theirs].map(|function| theory.make(Head::Call(function), variables.clone()));
    Some(matches!(theory.test(&Literal::equal(left, right).into()), Verdict::Held(1..)))
}

impl Support {
    pub(super) fn define_basic_words(&mut self, workspace: &mut Workspace, names: &mut Names, style: Style) {
        for definition in BASIC {
            if self.function(definition.0).is_none() {
                let global = self.define_word(workspace, names, style, definition);
                self.words.extend(global.map(|global| (definition.0, global)));
            }
        }
    }

    /// A function in scope that behaves like one of these stands for it.
    pub fn add_words_of_lists(&mut self, workspace: &mut Workspace, names: &mut Names, style: Style) {
        let known: Vec<Global> = finished(workspace).map(|it| it.global).collect();
        for definition in OF_LISTS {
            let Some(ours) = self.define_word(workspace, names, style, definition) else { continue };
            let budget = Budget::new(RECOGNISING_WORK, workspace.host().clone(), None);
            let mut theory = Theory::new(workspace, self, budget);
            let theirs = known.iter().rfind(|it| behave_alike(&mut theory, ours, **it) == Some(true));
            self.words.push((definition.0, *theirs.unwrap_or(&ours)));
        }
    }

    fn define_word(
        &mut self,
        workspace: &mut Workspace,
        names: &mut Names,
        style: Style,
        (_, titles, text): Definition,
    ) -> Option<Global> {
        let list = workspace.scope().types_declaring(Name::CONS).find(|it| it.parameters().len() == 1);
        let types = [
            ("nat", type_with(workspace, [Name::SUCC, Name::ZERO]).map(|it| it.1)),
            ("bool", type_with(workspace, [Name::TRUE, Name::FALSE]).map(|it| it.1)),
            ("list", list.map(TypeName::name)),
        ];
        let words = BASIC.iter().chain(&OF_LISTS).map(|it| (it.1[0], self.function(it.0).map(|global| global.name)));
        let fill = |text: String, (title, name): (&str, Option<Name>)| match format!("${title}") {
            mark if text.contains(&mark) => Some(text.replace(&mark, name?.as_str())),
            _ => Some(text),
        };
        let text = types.into_iter().chain(words).try_fold(text.to_owned(), fill)?;
        self.define(workspace, &text.replace('@', names.lemma(titles).as_str()), style)
    }
}
