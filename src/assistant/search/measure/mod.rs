//! Mending a definition that is refused for termination: it gets a measure, and `by` a proof at each call that needs
//! one. Nothing else in it changes.

mod guess;
mod proposal;
mod weights;

use super::budget::Budget;
use super::fill::{Failure, Request, check, declare, fill_within};
use super::names::Names;
use super::shapes::{globals_of, terms_of_goal};
use super::splice::{self, parameters};
use super::support::{Support, Word};
use super::theory::{Head, Theory};
use crate::checker::{Entry, ErrorKind, Goal};
use crate::syntax::ast::{self, Span};
use crate::syntax::words;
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
    bindings: Vec<ast::Binding>,
    names: Names,
    support: Support,
}

/// Leaves the workspace as it was. The request's `hole` is not looked at.
pub fn mend(workspace: &mut Workspace, request: Request) -> Result<Mended, Failure> {
    super::fill::guarded(workspace, |workspace| {
        let bindings = splice::bindings(request.declaration);
        let defined = workspace.scope().entries().iter().map(Entry::name);
        let mut names = Names::new(defined, &[request.surroundings, request.declaration].join("\n"));
        let support = Support::provide(workspace, &mut names, request.style.in_full());
        let mut mender = Mender { workspace, request, bindings, names, support };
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
        let proposer = Proposer { workspace, support, names, request, parameters: std::slice::from_ref(&parameters) };
        let proposals = support.measure(global).is_none().then(|| proposer.proposals(&[global], 1)).flatten();
        if let Some([Proposal { measures, functions }]) = proposals.as_deref()
            && let [measure] = &measures[0][..]
        {
            functions.iter().for_each(|text| _ = support.define(workspace, text, request.style.in_full()));
            names.avoid(workspace.scope().entries().iter().map(Entry::name));
            support.suppose(workspace, global, &parameters, measure);
        }
    }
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
    /// The measures that are written, or else those that fall on samples of the functions, taken as `partial`.
    fn proposals(&mut self) -> Option<Vec<Proposal>> {
        let text = self.request.declaration;
        if self.bindings.iter().all(|it| !it.measure.is_empty()) {
            let written =
                |it: &ast::Binding| it.measure.iter().map(|it| text[it.span.start..it.span.end].to_owned()).collect();
            return Some(vec![Proposal {
                measures: self.bindings.iter().map(written).collect(),
                functions: Vec::new(),
            }]);
        }
        let accepted = check(self.workspace, &["let partial ", text.strip_prefix("let")?].concat()).ok()?;
        let global = |entry: &Entry| if let Entry::Value(global) = entry { Some(*global) } else { None };
        let group: Vec<Global> = accepted.entries.iter().filter_map(global).collect();
        let parameters: Vec<Vec<Name>> = self.bindings.iter().map(parameters).collect();
        let (workspace, support, names, request) = (&*self.workspace, &self.support, &self.names, self.request);
        Proposer { workspace, support, names, request, parameters: &parameters }.proposals(&group, MOST_MEASURES)
    }

    /// That the first component falls in the call at this place, or does not rise if a rank after it falls.
    fn claim(&self, text: &str, call: Span, proposal: &Proposal) -> Option<String> {
        let member = |name: Name| self.bindings.iter().position(|it| it.name.name == name);
        let caller = member(splice::binding_at(text, call.start)?.name.name)?;
        let callee = member(words::names(&text[call.start..call.end]).first()?.name)?;
        let arguments = splice::arguments_at(text, call)?.into_iter().map(|it| &text[it.start..it.end]);
        let given: Vec<_> = parameters(&self.bindings[callee]).into_iter().zip(arguments).collect();
        let [ours, theirs] = [caller, callee].map(|it| &proposal.measures[it]);
        let rank = |measure: &Vec<String>| measure.get(1)?.parse::<u64>().ok();
        let lower = match instance(theirs.first()?, &given) {
            lower if rank(theirs).zip(rank(ours)).is_some_and(|it| it.0 < it.1) => format!("({lower})"),
            lower => format!("S[{lower}]"),
        };
        let (at_most, equals) = (self.support.function(Word::Leq)?.name, self.request.style.pick("≡", "=="));
        Some(format!("{at_most} {lower} ({}) {equals} true", ours.first()?))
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
        for (binding, measure) in self.bindings.iter().zip(&proposal.measures).rev() {
            text = splice::with_measure(&text, binding.name.span.end, &measure.join(", ")).unwrap_or(text);
        }
        // Each call that needs a proof gets a hole for it.
        while let Err(Refusal { error, .. }) = check(self.workspace, &text) {
            let has_hole = text[error.span.end..].starts_with(" by (show ");
            (error.kind == ErrorKind::Termination && !has_hole && text.matches(HOLE).count() < MOST_CALLS)
                .then_some(())?;
            let claim = self.claim(&text, error.span, proposal)?;
            text = splice::with_reason(&text, error.span, &format!("(show {claim} by ?{HOLE})"));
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
