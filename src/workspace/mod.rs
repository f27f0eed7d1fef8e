//! What has been declared so far. The prompt and every command drive one of these; it has no terminal and prints nothing.

mod aside;
mod catalogue;
mod dependence;
mod document;
pub mod host;
mod identical;
mod import;
mod library;
mod notation;
mod refusal;
mod reuse;
mod source;
mod text;

pub use aside::scope_of;
pub use catalogue::{Listing, catalogue, libraries, library_summary};
pub use document::{Document, Id, Item, Passage, Slot};
pub use notation::name_variables;
pub use refusal::{Failure, Refusal};
pub use reuse::{Footing, library_source};
pub use source::{Position, Source};
pub use text::{commented_out, text_of};

use crate::checker::{self, Entry, Error, ErrorKind, Expression, Goal, Scope, message};
use crate::syntax::ast::{self, DeclarationKind, Span};
use crate::syntax::{self, SyntaxError};
use crate::trusted::calculus::{Formula, Name, Process, Term, memory};
use crate::trusted::kernel::Environment;
use crate::trusted::machine::{Limits, Stop, interrupt};
use host::Host;
use import::{Module, Modules};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::{Rc, Weak};

#[derive(Default)]
pub struct Workspace {
    host: host::Given,
    environment: Environment,
    namespace: Namespace,
    /// What every file starts from.
    prelude: Module,
    modules: Modules,
    made: reuse::Made,
    originals: identical::Originals,
    document: Document,
    /// Whether goals are tested only when that is asked for.
    pub skips_counterexamples: bool,
    /// While a file is loaded, how many of its goals have been tested in vain, or were large.
    pub passed_goals: Cell<Option<usize>>,
}

/// A scope, and the declarations that made it.
#[derive(Default)]
struct Namespace {
    scope: Scope,
    log: Vec<Logged>,
    /// Where each declaration first is in the log.
    positions: FxHashMap<*const Accepted, usize>,
}

struct Logged {
    accepted: Rc<Accepted>,
    scope_before: usize,
}

/// A declaration that was not refused.
pub struct Accepted {
    pub source: Rc<Source>,
    pub span: Span,
    pub doc: Option<String>,
    /// An import has none: the declarations that it brings have their own.
    pub entries: Vec<Entry>,
    pub goals: Vec<Goal>,
    /// Whether it has goals, or rests on a declaration that does.
    pub is_open: bool,
    pub rests_on: dependence::Holes,
}

/// What became of one declaration.
#[derive(Clone)]
pub struct Outcome {
    pub span: Span,
    pub name: Option<Name>,
    pub result: Result<Rc<Accepted>, Refusal>,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Proved,
    Open,
    Refused,
    Unreadable,
}

/// A state to which the workspace can go back.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Workspace {
    /// One in which nothing is declared, not even the prelude.
    pub fn new(host: Rc<dyn Host>) -> Workspace {
        Workspace { host: host::Given(host), ..Workspace::default() }
    }

    pub fn with_prelude(host: Rc<dyn Host>) -> Result<Workspace, Refusal> {
        let mut workspace = Workspace::new(host);
        let source = Source::new("prelude", library::PRELUDE);
        for parsed in syntax::parse_each(&source.text, usize::MAX) {
            workspace.declare(&source, parsed).result?;
        }
        workspace.prelude = workspace.namespace.as_module();
        Ok(workspace)
    }

    pub fn host(&self) -> &Rc<dyn Host> {
        &self.host.0
    }

    pub fn set_host(&mut self, host: Rc<dyn Host>) {
        self.host.0 = host;
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.environment.limits = limits;
    }

    /// From now on no derivation can be shown. They take most of the memory of a checked file.
    pub fn forget_proofs(&mut self) {
        self.environment.forgets_proofs = true;
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    pub fn scope(&self) -> &Scope {
        &self.namespace.scope
    }

    /// Oldest first, with those that were imported.
    pub fn declarations(&self) -> impl DoubleEndedIterator<Item = &Rc<Accepted>> {
        self.namespace.log.iter().map(|logged| &logged.accepted)
    }

    pub fn mark(&self) -> Mark {
        Mark(self.namespace.log.len())
    }

    /// Forgets every declaration since the mark.
    pub fn rewind(&mut self, mark: Mark) {
        let Namespace { scope, log, positions } = &mut self.namespace;
        if let Some(first) = log.get(mark.0) {
            scope.truncate(first.scope_before);
            for (logged, at) in log.drain(mark.0..).zip(mark.0..) {
                if positions.get(&Rc::as_ptr(&logged.accepted)) == Some(&at) {
                    positions.remove(&Rc::as_ptr(&logged.accepted));
                }
            }
        }
    }

    /// Checks each declaration of the source, and reports on it while the scope is as it left it.
    pub fn load(&mut self, source: &Rc<Source>, mut report: impl FnMut(&Workspace, &Outcome)) -> Status {
        self.forget_changed_files();
        self.passed_goals.set(Some(0));
        let (mut status, mut refused) = (Status::Proved, FxHashMap::default());
        for parsed in syntax::parse_each(&source.text, self.environment.limits.memory) {
            let mut outcome = self.declare(source, parsed);
            if let Err(Refusal { error, .. }) = &mut outcome.result {
                if let Some((name, start)) = error.unknown_name().and_then(|name| refused.get_key_value(&name)) {
                    error.notes = vec![message![*name, format!(" was refused at line {}", source.line(*start))]];
                }
                refused.extend(outcome.name.map(|name| (name, outcome.span.start)));
            }
            report(self, &outcome);
            status = status.max(outcome.status());
            if interrupt::is_requested() {
                break;
            }
        }
        self.passed_goals.set(None);
        status
    }

    pub fn declare(&mut self, source: &Rc<Source>, parsed: Result<ast::Declaration, SyntaxError>) -> Outcome {
        match parsed {
            Ok(declaration) => {
                Outcome { span: declaration.span, name: declaration.name(), result: self.check(source, declaration) }
            }
            Err(error) => {
                Outcome { span: error.skipped, name: error.name, result: Err(Refusal::syntax(source, error)) }
            }
        }
    }

    fn check(&mut self, source: &Rc<Source>, declaration: ast::Declaration) -> Result<Rc<Accepted>, Refusal> {
        let span = declaration.span;
        let module = match &declaration.kind {
            DeclarationKind::ImportLibrary(name) => Some(self.library(source, *name)?),
            DeclarationKind::ImportFile(path) => Some(self.file(source, span, path)?),
            _ => None,
        };
        let (entries, goals, is_open, rests_on) = match module {
            Some(module) => {
                self.namespace.import(&module);
                let rests_on = dependence::holes_of(module.iter().map(Rc::as_ref));
                (Vec::new(), Vec::new(), module.iter().any(|accepted| accepted.is_open), rests_on)
            }
            None => {
                let declare = || checker::declare(&self.environment, &self.namespace.scope, &declaration);
                let checker::Declared { entries, goals, .. } = guarded(self.environment.limits, source, span, declare)?;
                self.made.note(&entries, Weak::new());
                let entries = self.originals.of(&self.environment, source, span, entries);
                let is_open = !goals.is_empty() || entries.iter().any(Entry::is_unfinished);
                let rests_on = is_open.then(|| self.namespace.holes_under(source.slice(span), &entries));
                (entries, goals, is_open, rests_on.unwrap_or_default())
            }
        };
        let accepted =
            Rc::new(Accepted { source: source.clone(), span, doc: declaration.doc, entries, goals, is_open, rests_on });
        self.made.note(&accepted.entries, Rc::downgrade(&accepted));
        self.namespace.add(accepted.clone());
        Ok(accepted)
    }

    /// Checks the source as a term.
    pub fn expression(&mut self, source: &Rc<Source>) -> Result<Expression, Refusal> {
        let term = syntax::parse_term(&source.text).map_err(|error| Refusal::syntax(source, error))?;
        guarded(self.environment.limits, source, term.span, || {
            checker::expression(&self.environment, &self.namespace.scope, &term)
        })
    }

    /// Runs the term that [`Workspace::expression`] made of the source.
    pub fn evaluate(&self, source: &Rc<Source>, term: &Term) -> Result<Term, Refusal> {
        let (limits, span) = (self.environment.limits, source.trimmed());
        let explain = |stop| {
            let (kind, text) = match stop {
                Stop::Inert(inert) if inert.info().unfinished => {
                    (ErrorKind::Limit, "evaluation stopped at a hole, whose value it needs".into())
                }
                Stop::Inert(_) | Stop::Stuck => (ErrorKind::Type, "evaluation is stuck".into()),
                Stop::Loop => (ErrorKind::Limit, "this term loops for ever".into()),
                Stop::OutOfSteps => (
                    ErrorKind::Limit,
                    format!("evaluation gave no value in {} calls; `--fuel` allows more", limits.steps),
                ),
                Stop::OutOfMemory => (
                    ErrorKind::Limit,
                    format!("evaluation needs over {} MiB; `--memory` allows more", limits.memory >> 20),
                ),
                Stop::TooLarge => (ErrorKind::Limit, "the value is too large".into()),
                Stop::NumeralTooLarge => {
                    (ErrorKind::Limit, "a numeral here is too large for the memory; `--memory` allows more".into())
                }
                Stop::Interrupted => (ErrorKind::Limit, "evaluation was interrupted".to_owned()),
            };
            Error::new(kind, span, message![text])
        };
        guarded(self.environment.limits, source, span, || self.environment.evaluate(term).map_err(explain))
    }

    /// The same, for a value that will be written out whole, however much of it is shared.
    pub fn evaluate_to_print(&self, source: &Rc<Source>, term: &Term) -> Result<Term, Refusal> {
        const BYTES_PER_NODE: usize = 128;
        let value = self.evaluate(source, term)?;
        if value.info().size as usize > self.environment.limits.memory / BYTES_PER_NODE {
            let text = message!["the value is too large to print; `--memory` allows more"];
            return Err(Refusal::new(source, Error::new(ErrorKind::Limit, source.trimmed(), text)));
        }
        Ok(value)
    }

    /// Reads the source as an untyped process.
    pub fn process(&self, source: &Rc<Source>) -> Result<Process, Refusal> {
        self.process_about(source, &[])
    }

    /// The same, where these names are known to stand for values, so that `*` before one multiplies.
    pub fn process_about(&self, source: &Rc<Source>, values: &[Name]) -> Result<Process, Refusal> {
        let term = syntax::parse_process(&source.text).map_err(|error| Refusal::syntax(source, error))?;
        guarded(self.environment.limits, source, term.span, || {
            checker::process(self.environment(), self.scope(), &term, values)
        })
    }

    /// What the decision procedure says of two values, for the machine's `δ`.
    pub fn equivalent(&self, left: &Term, right: &Term) -> Option<bool> {
        crate::checker::equiv::compare_values(&self.environment, left, right)
    }

    /// The type of an entry that is a value or an operator.
    pub fn type_of(&self, entry: &Entry) -> Option<&Formula> {
        let global = match entry {
            Entry::Value(global) => *global,
            Entry::Operator(operator) => operator.function,
            Entry::Type(_) => return None,
        };
        self.environment.definition(global).map(|definition| &definition.formula)
    }
}

impl Namespace {
    fn add(&mut self, accepted: Rc<Accepted>) {
        let scope_before = self.scope.len();
        accepted.entries.iter().for_each(|entry| self.scope.add(entry.clone()));
        if accepted.source.file.is_none() && accepted.source.name == "prelude/string.snip" {
            self.scope.note_string_library(&accepted.entries);
        }
        self.positions.entry(Rc::as_ptr(&accepted)).or_insert(self.log.len());
        self.log.push(Logged { accepted, scope_before });
    }
}

impl Accepted {
    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }

    /// The lines of its doc comment, to be put before its text.
    pub fn comment(&self) -> String {
        self.doc.iter().flat_map(|doc| doc.lines()).map(|line| format!("// {line}\n")).collect()
    }
}

impl Outcome {
    pub fn status(&self) -> Status {
        match &self.result {
            Ok(accepted) if accepted.is_open => Status::Open,
            Ok(_) => Status::Proved,
            Err(_) => Status::Refused,
        }
    }
}

/// A fault in the checker, or too much memory, costs the user one declaration, and not the session.
fn guarded<T>(
    limits: Limits,
    source: &Rc<Source>,
    span: Span,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Refusal> {
    let fault = |_| Err(Error::new(ErrorKind::Kernel, span, message!["Scissors failed here, by a fault of its own"]));
    let (result, is_too_large) = memory::within(limits.memory, work);
    let too_large = || Error::new(ErrorKind::Limit, span, message![syntax::needs_more_than(limits.memory)]);
    result.unwrap_or_else(fault).map_err(|error| Refusal::new(source, if is_too_large { too_large() } else { error }))
}
