//! The few functions in which the search states lemmas of its own. One that the user lacks is defined for them.

use super::names::Names;
use super::splice;
use crate::checker::Entry;
use crate::syntax::ast::DeclarationKind;
use crate::syntax::{self, Style, words};
use crate::trusted::calculus::*;
use crate::trusted::machine::Operation;
use crate::workspace::{Accepted, Source, Workspace};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Add,
    Mul,
    Sub,
    Leq,
    And,
    Or,
    /// Of a function, over a list.
    Total,
    All,
}

/// Each with the name that it would like, and its text. `@` is its own name, and the other marks those of `nat`,
/// `bool`, `list` and the sum.
const DEFINITIONS: [(Word, &str, &str); 8] = [
    (Word::Add, "add", "let rec @ (n m : #) : # = match n with Z → m | S[k] → S[@ k m]"),
    (Word::Mul, "mul", "let rec @ (n m : #) : # = match n with Z → 0 | S[k] → & m (@ k m)"),
    (Word::Sub, "sub", "let rec @ (n m : #) : # = match n, m with Z, _ → 0 | _, Z → n | S[a], S[b] → @ a b"),
    (Word::Leq, "leq", "let rec @ (n m : #) : $ = match n, m with Z, _ → true | _, Z → false | S[a], S[b] → @ a b"),
    (Word::And, "andb", "let @ (a b : $) : $ = if a then b else false"),
    (Word::Or, "orb", "let @ (a b : $) : $ = if a then true else b"),
    (Word::Total, "total", "let rec @ (f : A → #) (l : %(A)) : # = match l with [] → 0 | x :: r → & (f x) (@ f r)"),
    (
        Word::All,
        "every",
        "let rec @ (p : A → $) (l : %(A)) : $ = match l with [] → true | x :: r → if p x then @ p r else false",
    ),
];

const ORDINALS: [&str; 3] = ["first", "second", "third"];

#[derive(Clone, Default)]
pub struct Support {
    /// Whether a proof may say `arith`.
    pub has_arith: bool,
    /// The type `nat`, by whatever name.
    pub number: Option<Formula>,
    words: Vec<(Word, Global)>,
    /// The functions that have a measure, each with it as a function of the same parameters.
    measures: Vec<(Global, Term)>,
    /// Those among them whose measure is only the search's guess.
    supposed: Vec<Global>,
    /// For the only constructor of a type, the function that takes each of its fields.
    projections: Vec<(Name, Vec<Global>)>,
    /// What has been added to the workspace, oldest first.
    defined: Vec<(Name, String)>,
}

pub fn has_constructors(formula: &Formula, constructors: [Name; 2]) -> bool {
    let FormulaKind::Named(name, _, args) = formula.kind() else { return false };
    let FormulaKind::Variant(cases) = name.definition().kind() else { return false };
    args.is_empty() && cases.len() == 2 && constructors.iter().all(|it| field(cases, *it).is_some())
}

/// The latest type with just these constructors, and its name.
fn type_with(workspace: &Workspace, constructors: [Name; 2]) -> Option<(Formula, Name)> {
    let plain = workspace.scope().types_declaring(constructors[0]).filter(|name| name.parameters().is_empty());
    let mut types = plain.map(|name| (Formula::named(name.clone(), Size::Infinite, Vec::new()), name.name()));
    types.find(|(formula, _)| has_constructors(formula, constructors))
}

/// The word that this function is, going by its definition.
fn word_of(workspace: &Workspace, global: Global) -> Option<Word> {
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

fn as_function(workspace: &Workspace, parameters: &[Name], body: &str) -> Option<Term> {
    let names: Vec<&str> = parameters.iter().map(|it| it.as_str()).collect();
    let source = Source::new("measure", &format!("fun {} → {body}", names.join(" ")));
    Some(workspace.process(&source).ok()?.term).filter(|it| it.info().is_closed())
}

/// The functions in scope that were defined with a measure of one component, and that as a function.
fn measures(workspace: &Workspace) -> Vec<(Global, Term)> {
    let written = |accepted: &Rc<Accepted>| {
        let ([Entry::Value(global)], text) = (&accepted.entries[..], accepted.text()) else { return None };
        let binding = text.contains("measure").then(|| splice::binding_at(text, 0))??;
        let [body] = &binding.measure[..] else { return None };
        let names: Vec<Name> = binding.parameters.iter().flat_map(|it| &it.names).map(|it| it.name).collect();
        Some((*global, as_function(workspace, &names, &text[body.span.start..body.span.end])?))
    };
    workspace.declarations().filter_map(written).collect()
}

impl Support {
    /// Declares in the workspace what it lacks.
    pub fn provide(workspace: &mut Workspace, names: &mut Names, style: Style) -> Support {
        let visible = |entry: &Entry| match entry {
            Entry::Value(it) if !it.unfinished && workspace.scope().value(it.name) == Some(*it) => Some(*it),
            _ => None,
        };
        let globals = workspace.scope().entries().iter().filter_map(visible);
        let words = globals.filter_map(|global| Some((word_of(workspace, global)?, global))).collect();
        let measures = measures(workspace);
        let has_arith =
            workspace.scope().value(Name::new("arith")).is_none() && workspace.scope().forbidden_words.is_empty();
        let types = [[Name::SUCC, Name::ZERO], [Name::TRUE, Name::FALSE]].map(|it| type_with(workspace, it));
        let [number, truth] = types.each_ref().map(|it| Some(it.as_ref()?.1));
        let mut support =
            Support { has_arith, number: types[0].clone().map(|it| it.0), words, measures, ..Support::default() };
        let list =
            workspace.scope().types_declaring(Name::CONS).find(|it| it.parameters().len() == 1).map(TypeName::name);
        support.project(workspace, names, style);
        for (word, title, text) in DEFINITIONS {
            let marks =
                [('#', number), ('$', truth), ('%', list), ('&', support.function(Word::Add).map(|it| it.name))];
            let fill = |text: String, (mark, name): (char, Option<Name>)| match text.contains(mark) {
                true => Some(text.replace(mark, name?.as_str())),
                false => Some(text),
            };
            if support.function(word).is_none()
                && let Some(text) = marks.into_iter().try_fold(text.to_owned(), fill)
            {
                let text = text.replace('@', names.lemma(&[title]).as_str());
                let global = support.define(workspace, &text, style);
                support.words.extend(global.map(|global| (word, global)));
            }
        }
        support
    }

    fn project(&mut self, workspace: &mut Workspace, names: &mut Names, style: Style) {
        let tuple = |entry: &Entry| {
            let Entry::Type(name) = entry else { return None };
            let (FormulaKind::Variant(cases), Fixpoint::None) = (name.definition().kind(), name.fixpoint()) else {
                return None;
            };
            let [(constructor, payload)] = &cases[..] else { return None };
            let FormulaKind::Record(fields) = payload.kind() else { return None };
            (is_tuple(fields) && fields.len() <= ORDINALS.len()).then_some((*constructor, fields.len()))
        };
        for (constructor, count) in workspace.scope().entries().iter().filter_map(tuple).collect::<Vec<_>>() {
            let projection = |at: usize| {
                let fields: Vec<_> = (0..count).map(|it| if it == at { "x" } else { "_" }).collect();
                let text = format!(
                    "let {} p = match p with {constructor}[{}] → x",
                    names.lemma(&[ORDINALS[at]]),
                    fields.join(", ")
                );
                self.define(workspace, &text, style)
            };
            let functions: Option<Vec<_>> = (0..count).map(projection).collect();
            self.projections.extend(functions.map(|functions| (constructor, functions)));
        }
    }

    pub fn projections(&self, constructor: Name) -> &[Global] {
        self.projections.iter().rfind(|it| it.0 == constructor).map_or(&[], |it| &it.1)
    }

    pub fn define(&mut self, workspace: &mut Workspace, text: &str, style: Style) -> Option<Global> {
        let declaration = syntax::parse_file(text).pop()?.ok()?;
        let (DeclarationKind::Let(_), Some(name)) = (&declaration.kind, declaration.name()) else { return None };
        self.defined.push((name, style.program(&declaration)));
        workspace.declare(&Source::new("proof", text), Ok(declaration)).result.ok()?;
        workspace.scope().value(name)
    }

    pub fn function(&self, word: Word) -> Option<Global> {
        self.words.iter().find(|it| it.0 == word).map(|it| it.1)
    }

    /// The measure is a term over these parameters.
    pub fn suppose(&mut self, workspace: &Workspace, function: Global, parameters: &[Name], measure: &str) {
        self.measures.extend(as_function(workspace, parameters, measure).map(|measure| (function, measure)));
        self.supposed.push(function);
    }

    pub fn is_supposed(&self, function: Global) -> bool {
        self.supposed.contains(&function)
    }

    pub fn measure(&self, function: Global) -> Option<&Term> {
        self.measures.iter().find(|it| it.0 == function).map(|it| &it.1)
    }

    /// The definitions that these declarations need, and then the declarations.
    pub fn before(&self, declarations: Vec<String>, last: &str) -> Vec<String> {
        let (mut wanted, mut needed) = (words::mentioned(&[&declarations.join("\n"), last].join("\n")), Vec::new());
        for (name, text) in self.defined.iter().rev() {
            if wanted.contains(name) {
                wanted.extend(words::mentioned(text));
                needed.insert(0, text.clone());
            }
        }
        [needed, declarations].concat()
    }
}
