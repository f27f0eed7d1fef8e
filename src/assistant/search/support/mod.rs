//! The few functions in which the search states lemmas of its own. One that the user lacks is defined for them.

mod invariants;
mod vocabulary;

pub use vocabulary::Word;

use super::names::Names;
use super::splice;
use crate::checker::Entry;
use crate::syntax::ast::DeclarationKind;
use crate::syntax::{self, Style, words};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Definition;
use crate::workspace::{Source, Workspace};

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

/// The finished definitions that have a name, oldest first.
pub fn finished(workspace: &Workspace) -> impl DoubleEndedIterator<Item = &Definition> {
    let finished = workspace.scope().visible_values().filter(|it| !it.unfinished);
    finished.filter_map(|it| workspace.environment().definition(it))
}

fn as_function(workspace: &Workspace, parameters: &[Name], body: &str) -> Option<Term> {
    let names: Vec<&str> = parameters.iter().map(|it| it.as_str()).collect();
    let source = Source::new("measure", &format!("fun {} → {body}", names.join(" ")));
    Some(workspace.process(&source).ok()?.term).filter(|it| it.info().is_closed())
}

/// The functions in scope that were defined with a measure of one component, and that as a function.
fn measures(workspace: &Workspace) -> Vec<(Global, Term)> {
    let mut found = Vec::new();
    for accepted in workspace.declarations().filter(|it| it.text().contains("measure")) {
        let text = accepted.text();
        for (entry, binding) in accepted.entries.iter().zip(splice::bindings(text)) {
            if let (Entry::Value(global), [body]) = (entry, &binding.measure[..]) {
                let measure =
                    as_function(workspace, &splice::parameters(&binding), &text[body.span.start..body.span.end]);
                found.extend(measure.map(|measure| (*global, measure)));
            }
        }
    }
    found
}

impl Support {
    /// Declares in the workspace what it lacks.
    pub fn provide(workspace: &mut Workspace, names: &mut Names, style: Style) -> Support {
        let word = |global| Some((vocabulary::word_of(workspace, global)?, global));
        let words = finished(workspace).map(|it| it.global).filter_map(word).collect();
        let measures = measures(workspace);
        let has_arith =
            workspace.scope().value(Name::new("arith")).is_none() && workspace.scope().forbidden_words.is_empty();
        let number = vocabulary::type_with(workspace, [Name::SUCC, Name::ZERO]).map(|it| it.0);
        let mut support = Support { has_arith, number, words, measures, ..Support::default() };
        support.project(workspace, names, style);
        support.define_basic_words(workspace, names, style);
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
                let ours = self.define(workspace, &text, style)?;
                let body = &workspace.environment().definition(ours)?.term;
                finished(workspace).find(|theirs| theirs.term == *body).map(|it| it.global)
            };
            let functions: Option<Vec<_>> = (0..count).map(projection).collect();
            self.projections.extend(functions.map(|functions| (constructor, functions)));
        }
    }

    pub fn projections(&self, constructor: Name) -> &[Global] {
        self.projections.iter().rfind(|it| it.0 == constructor).map_or(&[], |it| &it.1)
    }

    /// The functions that a proof may ask about the goal's values, though the goal does not.
    pub fn observers(&self) -> impl Iterator<Item = Global> {
        let words = [Word::Count, Word::Sorted, Word::LowerBound, Word::UpperBound].map(|it| self.function(it));
        self.projections.iter().flat_map(|it| it.1.clone()).chain(words.into_iter().flatten())
    }

    pub fn provides(&self, function: Global) -> bool {
        self.words.iter().any(|it| it.1 == function) || self.projections.iter().any(|it| it.1.contains(&function))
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
