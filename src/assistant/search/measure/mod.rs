//! Mending a definition that is refused for termination: it gets a measure, and `by` a proof at each call that needs
//! one. Nothing else in it changes.

mod guess;
mod weights;

use super::budget::Budget;
use super::draft::Lemma;
use super::fill::{Failure, Request, check, declare, fill_within};
use super::names::Names;
use super::splice;
use super::support::{Support, Word};
use super::theory::{Head, Theory};
use crate::checker::{Entry, ErrorKind};
use crate::syntax::ast::{self, DeclarationKind, Span};
use crate::syntax::{self, Printer, words};
use crate::trusted::calculus::*;
use crate::workspace::{Refusal, Workspace};
use guess::{Component, Gauge, Reading};

const MOST_MEASURES: usize = 3;
const MOST_CALLS: usize = 32;
/// The work for the samples, and for the proof at one call.
const GUESSING_WORK: u64 = 3_000_000;
const CALL_WORK: u64 = 8_000_000;
/// The name of the holes that stand for the proofs at calls.
const HOLE: &str = "measure'falls";

pub struct Mended {
    /// Declarations, to be put first.
    pub lemmas: Vec<String>,
    pub declaration: String,
}

/// A measure as text, and the functions that it needs.
struct Proposal {
    components: Vec<String>,
    functions: Vec<String>,
}

struct Mender<'w, 'r> {
    workspace: &'w mut Workspace,
    request: Request<'r>,
    binding: ast::Binding,
    names: Names,
    support: Support,
}

/// Leaves the workspace as it was. The request's `hole` is not looked at.
pub fn mend(workspace: &mut Workspace, request: Request) -> Result<Mended, Failure> {
    super::fill::guarded(workspace, |workspace| {
        let binding = only_binding(request.declaration).ok_or(Failure::Stuck(None))?;
        let defined = workspace.scope().entries().iter().map(Entry::name);
        let mut names = Names::new(defined, &[request.surroundings, request.declaration].join("\n"));
        let support = Support::provide(workspace, &mut names, request.style.in_full(), true);
        let mut mender = Mender { workspace, request, binding, names, support };
        let proposals = mender.proposals().unwrap_or_default();
        proposals.iter().find_map(|proposal| mender.with(proposal)).ok_or(Failure::Stuck(None))
    })
}

fn only_binding(text: &str) -> Option<ast::Binding> {
    let DeclarationKind::Let(mut group) = syntax::parse_file(text).pop()?.ok()?.kind else { return None };
    group.bindings.pop().filter(|_| group.recursive && group.bindings.is_empty())
}

/// The text with each of these words replaced by its term.
fn instance(text: &str, terms: &[(Name, &str)]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    while let Some(Span { start, end }) = words::next_in(text, copied) {
        let term = terms.iter().find(|it| it.0.as_str() == &text[start..end]);
        result += &text[copied..start];
        result += &term.map_or_else(|| text[start..end].to_owned(), |it| format!("({})", it.1));
        copied = end;
    }
    result
}

impl Mender<'_, '_> {
    fn parameters(&self) -> Vec<Name> {
        self.binding.parameters.iter().flat_map(|it| &it.names).map(|it| it.name).collect()
    }

    /// The measure that is written, or else those that fall on samples of the function, which is taken as `partial`.
    fn proposals(&mut self) -> Option<Vec<Proposal>> {
        let text = self.request.declaration;
        if let written @ [_, ..] = &self.binding.measure[..] {
            let components = written.iter().map(|it| text[it.span.start..it.span.end].to_owned());
            return Some(vec![Proposal { components: components.collect(), functions: Vec::new() }]);
        }
        let accepted = check(self.workspace, &["let partial ", text.strip_prefix("let")?].concat()).ok()?;
        let [Entry::Value(global)] = accepted.entries[..] else { return None };
        let budget = Budget::new(GUESSING_WORK, self.workspace.host().clone(), self.request.deadline);
        let mut theory = Theory::new(self.workspace, &self.support, budget);
        let function = theory.import(&Term::global(global));
        let Head::Partial(function) = theory.head(function) else { return None };
        let (mut rest, mut types) = (theory.function(function).signature.clone()?, Vec::new());
        for _ in 0..theory.function(function).arity {
            let FormulaKind::Arrow(from, _, to) = rest.kind() else { return None };
            types.push(from.clone());
            rest = to.clone();
        }
        let measures = guess::measures(&mut theory, function, &types, MOST_MEASURES);
        Some(measures.iter().filter_map(|measure| self.proposal(measure)).collect())
    }

    fn proposal(&self, measure: &[Component]) -> Option<Proposal> {
        let (mut names, add) = (self.names.clone(), self.support.function(Word::Add)?);
        let number = self.support.number.clone()?;
        let mut writer = weights::Writer { names: &mut names, add, number, functions: Vec::new() };
        let vars: Vec<Var> = self.parameters().into_iter().map(|name| Var::fresh(name, Sort::Value)).collect();
        let (style, mut components, mut written) = (self.request.style.in_full(), Vec::new(), Vec::new());
        let mut read = |gauge: &Gauge| {
            let parameter = Term::var(*vars.get(gauge.parameter).filter(|it| it.name != Name::ANONYMOUS)?);
            Some(match &gauge.reading {
                Reading::Itself => parameter,
                Reading::Inversions(list) => {
                    let [below, count] = ["count_below", "inversions"].map(|title| writer.names.lemma(&[title]));
                    let (list, at_most) =
                        (Printer::new(self.workspace, style).formula(list), self.support.function(Word::Leq)?.name);
                    let (number, add) = (Printer::new(self.workspace, style).formula(&writer.number), add.name);
                    written.push(format!(
                        "let rec {below} (x : {number}) (l : {list}) : {number} = match l with [] → 0 \
                         | y :: r → if {at_most} x y then {below} x r else S[{below} x r]
                         let rec {count} (l : {list}) : {number} = match l with [] → 0 | x :: r → {add} ({below} x r) ({count} r)"
                    ));
                    Term::app(Term::var(Var::fresh(count, Sort::Value)), parameter)
                }
                Reading::Function(global) => Term::app(Term::global(*global), parameter),
                Reading::Weighed(scale, weights) => {
                    Term::app(Term::var(scale.define(weights, 0, &mut writer)), parameter)
                }
            })
        };
        for Component { added, constant, taken } in measure {
            let added = added.iter().map(&mut read).collect::<Option<Vec<_>>>()?.into_iter();
            let sum = added.reduce(|a, b| Term::apps(Term::global(add), [a, b]))?;
            let mut term = (0..*constant).fold(sum, |it, _| Term::con(Name::SUCC, it));
            if let Some(gauge) = taken {
                term = Term::apps(Term::global(self.support.function(Word::Sub)?), [term, read(gauge)?]);
            }
            components.push(Printer::new(self.workspace, style.one_line()).term(&term));
        }
        let text = |function: &Lemma| function.text(self.workspace, style, &self.names);
        let written = syntax::parse_file(&written.concat()).into_iter().flatten().map(|it| style.program(&it));
        Some(Proposal { components, functions: writer.functions.iter().map(text).chain(written).collect() })
    }

    fn with(&mut self, proposal: &Proposal) -> Option<Mended> {
        let mark = self.workspace.mark();
        let mended = self.prove(proposal);
        self.workspace.rewind(mark);
        mended.map(|it| Mended { lemmas: self.support.before(it.lemmas, &it.declaration), ..it })
    }

    fn prove(&mut self, proposal: &Proposal) -> Option<Mended> {
        let (mut lemmas, mut text) = (proposal.functions.clone(), self.request.declaration.to_owned());
        lemmas.iter().try_for_each(|function| declare(self.workspace, function).ok().map(drop))?;
        text = splice::with_measure(&text, 0, &proposal.components.join(", ")).unwrap_or(text);
        // Each call that needs a proof gets a hole for it.
        while let Err(Refusal { error, .. }) = check(self.workspace, &text) {
            let ([measure], ErrorKind::Termination) = (&proposal.components[..], error.kind) else { return None };
            let (call, arguments) =
                splice::call_in(&text, error.span).filter(|_| text.matches(HOLE).count() < MOST_CALLS)?;
            let arguments = arguments.iter().map(|it| &text[it.start..it.end]);
            let lower = instance(measure, &self.parameters().into_iter().zip(arguments).collect::<Vec<_>>());
            let (at_most, equals) = (self.support.function(Word::Leq)?.name, self.request.style.pick("≡", "=="));
            text = splice::with_reason(
                &text,
                call,
                &format!("(show {at_most} S[{lower}] ({measure}) {equals} true by ?{HOLE})"),
            );
        }
        while let Some(at) = text.find(&format!(" by ?{HOLE})")) {
            let (hole, start) = (at + " by ".len(), text[..at].rfind("(show ")?);
            let (before, after) = (&text[..start], &text[hole + HOLE.len() + "?)".len()..]);
            let surroundings = [self.request.surroundings, &lemmas.join("\n")].join("\n");
            let request = Request { declaration: &text, hole, surroundings: &surroundings, ..self.request };
            let filled = fill_within(self.workspace, request, CALL_WORK).ok()?;
            filled.lemmas.iter().try_for_each(|lemma| declare(self.workspace, lemma).ok().map(drop))?;
            // The claim need not be spelt out, where the calls that prove it are enough.
            let brief = filled.steps.as_ref().map(|steps| [before, steps, after].concat());
            text = brief.filter(|it| check(self.workspace, it).is_ok()).unwrap_or(filled.declaration);
            lemmas.extend(filled.lemmas);
        }
        Some(Mended { lemmas, declaration: text })
    }
}
