//! The sources that are mutated, and what every checked text must satisfy.

use super::Trial;
use super::model::Model;
use crate::checker::{Entry, ErrorKind};
use crate::trusted::calculus::{Effect, Formula, Global, Size, Term};
use crate::workspace::{Accepted, Refusal, Source, Workspace};
use std::path::Path;
use std::rc::Rc;

/// How many times an accepted definition is run.
const TESTS: u32 = 12;
pub const SHORT_RUN: [&str; 3] = ["suite/arith.snip", "suite/classical.snip", "suite/sizes.snip"];

/// The test programs and the libraries, none of which needs the prelude. A short run takes only a few.
pub fn sources(is_long: bool) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = ["tests/suite", "tests/checker", "prelude"]
        .into_iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    let is_short = |path: &Path| SHORT_RUN.iter().any(|name| path.ends_with(name));
    paths.retain(|path| path.extension().is_some_and(|it| it == "snip") && (is_long || is_short(path)));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

pub fn loaded(text: &str) -> Workspace {
    let mut workspace = Workspace::default();
    workspace.load(&Source::new("corpus", text), |_, _| {});
    workspace
}

/// What becomes of the first declaration of the text. The scope stays as it was.
pub fn attempt(workspace: &mut Workspace, text: &str) -> Result<Rc<Accepted>, (ErrorKind, String)> {
    let (mark, mut first) = (workspace.mark(), None);
    workspace.load(&Source::new("attempt", text), |_, outcome| {
        let describe = |Refusal { source, error, .. }: &Refusal| {
            (error.kind, format!("{:?} at `{}`: {:?}", error.kind, source.slice(error.span), error.message))
        };
        first.get_or_insert_with(|| outcome.result.as_ref().cloned().map_err(describe));
    });
    workspace.rewind(mark);
    first.unwrap_or_else(|| Err((ErrorKind::Parse, "there is no declaration".into())))
}

/// The formula that the text stands for, read as an abbreviation so that nothing about it is inferred.
pub fn formula(workspace: &mut Workspace, text: &str) -> Option<Formula> {
    match attempt(workspace, &format!("type written = {text}")).ok()?.entries.first()? {
        Entry::Type(name) => Some(Formula::named(name.clone(), Size::Infinite, Vec::new())),
        _ => None,
    }
}

impl Trial {
    pub(super) fn test_definition(&mut self, workspace: &Workspace, name: Global, formula: &Formula, text: &str) {
        let mut model = Model::new(workspace.environment(), self.random.u64(..));
        if let Some(reason) = model.refute(&Term::global(name), formula, Effect::Total, TESTS) {
            self.fault("accepted, but wrong", format!("{text}\n{reason}"));
        } else if model.gave_up {
            self.remark("accepted, and outlasts the run", text);
        }
    }

    /// Runs each definition against the type that the kernel checked.
    pub(super) fn test_accepted(&mut self, workspace: &Workspace, accepted: &Accepted) {
        for entry in accepted.entries.iter().filter(|_| !accepted.is_open) {
            if let (Entry::Value(name), Some(formula)) = (entry, workspace.type_of(entry)) {
                self.test_definition(workspace, *name, formula, accepted.text());
            }
        }
    }

    /// A mutant may be refused for any reason but the checker's own fault. Gives it back if it is accepted.
    pub(super) fn test_mutant(&mut self, workspace: &mut Workspace, mutant: &str) -> Option<Rc<Accepted>> {
        self.count("mutants");
        let result = attempt(workspace, mutant);
        match &result {
            Ok(accepted) => {
                self.count("mutants accepted");
                self.test_accepted(workspace, accepted);
            }
            Err((ErrorKind::Kernel, message)) => self.fault("kernel error", format!("{mutant}\n{message}")),
            Err((ErrorKind::Scope, _)) => self.count("mutants refused for scope"),
            Err((ErrorKind::Termination, _)) => self.count("mutants refused for termination"),
            Err(_) => self.count("mutants refused otherwise"),
        }
        result.ok()
    }
}
