//! The libraries that may already hold a lemma which the search has had to prove.

use super::draft::Lemma;
use super::fill::declare;
use super::shapes::{globals_of, terms_of};
use crate::checker::Entry;
use crate::syntax::words;
use crate::workspace::{Workspace, catalogue};

/// Those that have a lemma of the same name, where that speaks only of a library's functions.
pub fn likely(workspace: &Workspace, lemmas: &[Lemma]) -> Vec<&'static str> {
    let mut found = Vec::new();
    let is_of_a_library = |global| {
        let declares = |entry: &Entry| matches!(entry, Entry::Value(own) if *own == global);
        workspace.declarations().any(|it| it.entries.iter().any(declares) && it.source.is_library())
    };
    for lemma in lemmas.iter().filter(|it| globals_of(&terms_of(&it.statement())).into_iter().all(is_of_a_library)) {
        let library = catalogue().iter().find(|it| it.name == lemma.var.name).map(|it| it.library);
        found.extend(library.filter(|it| !found.contains(it)));
    }
    found
}

/// Imports the library, unless that would change the meaning of a word of the text. Gives the declaration.
pub fn import(workspace: &mut Workspace, library: &str, text: &str) -> Option<String> {
    let (mark, words, declaration) = (workspace.mark(), words::mentioned(text), format!("import {library}"));
    let known = workspace.scope().entries().len();
    let is_accepted = declare(workspace, &declaration).is_ok();
    let is_harmless = is_accepted
        && workspace.scope().entries()[known..].iter().flat_map(Entry::names).all(|it| !words.contains(&it));
    if !is_harmless {
        workspace.rewind(mark);
    }
    is_harmless.then_some(declaration)
}
