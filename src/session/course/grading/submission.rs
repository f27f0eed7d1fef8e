//! A student's file, checked with nothing but what the handout has.

use super::{Grade, Handout, Mark, Step, Watch};
use crate::checker::Entry;
use crate::syntax::ast::{Declaration, DeclarationKind};
use crate::syntax::{Style, SyntaxError, parse_file};
use crate::trusted::calculus::Name;
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Refusal, Source, Workspace, catalogue, libraries};
use std::path::Path;
use std::rc::Rc;

#[derive(Default)]
pub struct Submission {
    /// All that was accepted, with the prelude and the imports.
    pub declarations: Vec<Rc<Accepted>>,
    attempts: Vec<Attempt>,
    /// The libraries and the files that it imports and the handout does not. They are left out.
    barred_libraries: Vec<Name>,
    barred_files: Vec<String>,
}

/// One declaration of the file.
#[derive(Clone)]
pub struct Attempt {
    names: Vec<Name>,
    pub text: Rc<str>,
    pub line: usize,
    /// Its place among the declarations that were accepted.
    pub result: Result<usize, Mark>,
    is_grammatical: bool,
}

impl Submission {
    pub fn check(workspace: &mut Workspace, handout: &Handout, source: &Rc<Source>, watch: Watch) -> Submission {
        let mut submission = Submission::default();
        for (place, parsed) in parse_file(&source.text).into_iter().enumerate() {
            let span = parsed.as_ref().map_or_else(|error| error.skipped, |declaration| declaration.span);
            let (names, line, is_grammatical) = (names_of(&parsed), source.line(span.start), parsed.is_ok());
            let Some(parsed) = parsed.map(|it| submission.admitted(handout, it)).transpose() else { continue };
            let result = match watch(Step::Declaration(place)) {
                Ok(()) => submission.declare(workspace, handout, source, parsed),
                Err(reason) => Err(Grade::Refused.because(format!("line {line}: checking it {reason}"))),
            };
            submission.attempts.push(Attempt { names, text: source.slice(span).into(), line, result, is_grammatical });
        }
        Submission { declarations: workspace.declarations().cloned().collect(), ..submission }
    }

    /// In order. With none, it may have been swallowed by a comment or a bracket that is never closed.
    pub fn attempts_at(&self, name: Name) -> Vec<Attempt> {
        let own: Vec<_> = self.attempts.iter().filter(|attempt| attempt.names.contains(&name)).cloned().collect();
        let has_swallowed = |attempt: &&Attempt| {
            let words: Vec<_> = attempt.text.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).collect();
            let mut pairs = words.windows(2);
            !attempt.is_grammatical
                && pairs.any(|it| ["let", "rec", "and", "partial"].contains(&it[0]) && it[1] == name.as_str())
        };
        if own.is_empty() { self.attempts.iter().filter(has_swallowed).cloned().collect() } else { own }
    }

    /// The declaration, with the handout's own file if it imports one; or nothing, if it imports what it may not.
    fn admitted(&mut self, handout: &Handout, mut declaration: Declaration) -> Option<Declaration> {
        match &mut declaration.kind {
            DeclarationKind::ImportLibrary(it) if !handout.imports_library(it.name) => {
                self.barred_libraries.extend(libraries().any(|library| library == it.name.as_str()).then_some(it.name));
                return None;
            }
            DeclarationKind::ImportFile(path) => match handout.file_named(Path::new(&path.replace('\\', "/"))) {
                Some(file) => *path = file.to_string_lossy().into_owned(),
                None => {
                    self.barred_files.push(path.clone());
                    return None;
                }
            },
            _ => {}
        }
        Some(declaration)
    }

    /// What the student has left out of the handout is supplied when it is missed.
    fn declare(
        &self,
        workspace: &mut Workspace,
        handout: &Handout,
        source: &Rc<Source>,
        parsed: Result<Declaration, SyntaxError>,
    ) -> Result<usize, Mark> {
        let mut supplied = Vec::new();
        loop {
            let Err(refusal) = workspace.declare(source, parsed.clone()).result else {
                return Ok(workspace.declarations().count() - 1);
            };
            let missed =
                refusal.unknown_name().filter(|name| !supplied.contains(name) && self.failure_of(*name).is_none());
            let declares =
                |it: &&Rc<Accepted>| it.entries.iter().flat_map(Entry::names).any(|name| Some(name) == missed);
            let Some(given) = handout.shown.iter().rfind(declares) else {
                return Err(self.explain(workspace, &refusal));
            };
            supplied.extend(missed);
            workspace.bring(given.clone());
        }
    }

    /// The line and the mark of the last declaration of this name, if it failed.
    fn failure_of(&self, name: Name) -> Option<(usize, &Mark)> {
        let attempt = self.attempts.iter().rfind(|attempt| attempt.names.contains(&name))?;
        Some((attempt.line, attempt.result.as_ref().err()?))
    }

    fn explain(&self, workspace: &Workspace, refusal: &Refusal) -> Mark {
        let at = format!("line {}:", refusal.source.line(refusal.error.span.start));
        let library = |name| {
            let homes: Vec<_> =
                catalogue().iter().filter(|it| it.name == name).map(|it| Name::new(it.library)).collect();
            let imported = self.barred_libraries.iter().find(|library| homes.contains(library));
            imported.or(self.barred_libraries.first().and(homes.first())).copied()
        };
        match refusal.unknown_name() {
            Some(name) if let Some((line, Mark { result, .. })) = self.failure_of(name) => {
                result.because(format!("{at} it rests on `{name}`, which is {} at line {line}", result.as_str()))
            }
            Some(name) if let Some(library) = library(name) => Grade::Forbidden.because(format!(
                "{at} it uses `{name}` from the library {library}, which the handout does not import"
            )),
            Some(name) if let Some(file) = self.barred_files.first() => Grade::Forbidden.because(format!(
                "{at} it needs `{name}`, and `{file}` is not read, as the handout does not import it"
            )),
            _ => {
                let reporter = Reporter { workspace, style: Style::default().one_line() };
                Grade::Refused.because(format!("{at} {}", reporter.headline(refusal)))
            }
        }
    }
}

/// Those of values, types and operators.
fn names_of(parsed: &Result<Declaration, SyntaxError>) -> Vec<Name> {
    match parsed.as_ref().map(|declaration| &declaration.kind) {
        Ok(DeclarationKind::Let(group)) => group.bindings.iter().map(|binding| binding.name.name).collect(),
        Ok(DeclarationKind::Type { definitions, .. }) => definitions.iter().map(|it| it.name.name).collect(),
        Ok(DeclarationKind::Infix { operator, .. }) => vec![operator.name],
        Ok(DeclarationKind::ImportFile(_) | DeclarationKind::ImportLibrary(_)) => Vec::new(),
        Err(error) => error.name.into_iter().collect(),
    }
}
