//! Mending a definition that is refused for termination: it gets a measure, and `by` a proof at each call that needs
//! one. Nothing else in it changes.

mod guess;
mod proposal;
mod weights;

use super::budget::Budget;
use super::fill::{Failure, Request, check, declare, fill_within};
use super::names::Names;
use super::shapes::{globals_of, terms_of_goal};
use super::splice;
use super::support::{Support, Word};
use super::theory::{Head, Theory};
use crate::checker::{Entry, ErrorKind, Goal};
use crate::syntax::ast::{self, DeclarationKind};
use crate::syntax::{self, words};
use crate::trusted::calculus::*;
use crate::workspace::{Refusal, Workspace};
use proposal::{Proposal, Proposer};

const MOST_MEASURES: usize = 3;
const MOST_CALLS: usize = 32;
/// The work for the proof at one call.
const CALL_WORK: u64 = 40_000_000;
/// The name of the holes that stand for the proofs at calls.
const HOLE: &str = "measure'falls";

pub struct Mended {
    /// Declarations, to be put first.
    pub lemmas: Vec<String>,
    pub declaration: String,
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
        let support = Support::provide(workspace, &mut names, request.style.in_full());
        let mut mender = Mender { workspace, request, binding, names, support };
        let proposals = mender.proposals().unwrap_or_default();
        proposals.iter().find_map(|proposal| mender.with(proposal)).ok_or(Failure::Stuck(None))
    })
}

/// Guesses a measure for each function of the goal that has none and recurs unusually, for a proof to recur on.
pub(super) fn suppose(
    workspace: &mut Workspace,
    support: &mut Support,
    names: &mut Names,
    request: Request,
    goal: &Goal,
) {
    let mut theory = Theory::new(workspace, support, Budget::new(u64::MAX, workspace.host().clone(), None));
    let mentioned: Vec<_> =
        globals_of(&terms_of_goal(goal)).into_iter().map(|it| theory.import(&Term::global(it))).collect();
    let unusual = theory.reachable(mentioned).into_iter().filter(|it| theory.recurs_unusually(*it));
    let unusual: Vec<_> =
        unusual.filter_map(|it| Some((theory.global(Head::Call(it))?, theory.function(it).arity))).collect();
    for (global, arity) in unusual {
        let parameters: Vec<Name> = (0..arity).map(|at| Name::new(&format!("parameter'{at}"))).collect();
        let proposer = Proposer { workspace, support, names, request, parameters: &parameters };
        let proposals = support.measure(global).is_none().then(|| proposer.proposals(global, 1)).flatten();
        if let Some([Proposal { components, functions }]) = proposals.as_deref()
            && let [measure] = &components[..]
        {
            functions.iter().for_each(|text| _ = support.define(workspace, text, request.style.in_full()));
            names.avoid(workspace.scope().entries().iter().map(Entry::name));
            support.suppose(workspace, global, &parameters, measure);
        }
    }
}

fn only_binding(text: &str) -> Option<ast::Binding> {
    let DeclarationKind::Let(mut group) = syntax::parse_file(text).pop()?.ok()?.kind else { return None };
    group.bindings.pop().filter(|_| group.recursive && group.bindings.is_empty())
}

/// The text with each of these words replaced by its term.
fn instance(text: &str, terms: &[(Name, &str)]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for ast::Ident { name, span } in words::names(text) {
        if let Some((_, term)) = terms.iter().find(|it| it.0 == name) {
            let term =
                if words::is_variable(term) || term.starts_with('(') { term.to_string() } else { format!("({term})") };
            result += &[&text[copied..span.start], &term].concat();
            copied = span.end;
        }
    }
    result + &text[copied..]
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
        let (workspace, support, names, request) = (&*self.workspace, &self.support, &self.names, self.request);
        Proposer { workspace, support, names, request, parameters: &self.parameters() }.proposals(global, MOST_MEASURES)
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
