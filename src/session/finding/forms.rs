//! `:search` with a pattern, such as `_ + S[_]`.

use crate::assistant::occurrences::{has_form, sides, subterms};
use crate::checker::Entry;
use crate::session::{Attempt, Failure, Session};
use crate::syntax::ast::FormulaKind as Tree;
use crate::syntax::{Notation, parse_formula, parse_term, words};
use crate::trusted::calculus::{Formula, Name, Term, TermKind};
use crate::workspace::{Listing, Refusal, Source, Workspace, catalogue};
use rustc_hash::FxHashSet;

/// In a pattern these stand for any term, unless they are defined.
fn is_variable(name: Name) -> bool {
    let text = name.as_str();
    words::is_variable(text) && (text.starts_with('_') || text.chars().count() == 1)
}

/// The term or the equation, unless it has a name or an operator that is not in scope.
fn pattern(workspace: &Workspace, text: &str) -> Option<Term> {
    let text = words::numbering_wildcards(text);
    let mut unknown: Vec<Name> = words::mentioned(&text).into_iter().collect();
    unknown.retain(|name| words::is_variable(name.as_str()) && !workspace.is_defined(*name));
    let read = |text: &str| workspace.process_about(&Source::typed(text), &unknown).ok().map(|process| process.term);
    if !unknown.iter().all(|name| is_variable(*name)) {
        return None;
    }
    let formula = parse_formula(&text).ok();
    let Some(Tree::Equation(equation)) = formula.as_ref().map(|it| &*it.kind) else { return read(&text) };
    let [left, right] = [&equation.left, &equation.right].map(|side| &text[side.span.start..side.span.end]);
    match read(&format!("(({left}), ({right}))"))?.kind() {
        TermKind::Record(pair) => Some(sides(&pair[0].1, &pair[1].1, equation.holds)),
        _ => None,
    }
}

fn occurs(pattern: &Term, formula: &Formula) -> bool {
    subterms(formula).iter().any(|term| has_form(term, pattern))
}

/// Those of one library's listings in which the pattern occurs. The library has to be checked to tell.
fn in_library(workspace: &mut Workspace, text: &str, listings: &[&Listing]) -> Vec<Name> {
    workspace.aside(|workspace| {
        workspace.load(&Source::typed(&format!("import {}", listings[0].library)), |_, _| {});
        let Some(pattern) = pattern(workspace, text) else { return Vec::new() };
        let type_of = |name: &Name| workspace.type_of(&Entry::Value(workspace.scope().value(*name)?));
        listings.iter().map(|it| it.name).filter(|name| type_of(name).is_some_and(|it| occurs(&pattern, it))).collect()
    })
}

impl Session {
    pub(super) fn search_form(&mut self, text: &str) -> Attempt {
        if !parse_formula(text).is_ok_and(|it| matches!(*it.kind, Tree::Equation(_))) {
            parse_term(text).map_err(|error| Failure::from(Refusal::syntax(&Source::typed(text), error)))?;
        }
        let (own, mut results) = (pattern(&self.workspace, text), Vec::new());
        for (global, formula) in self.visible() {
            if own.as_ref().is_some_and(|pattern| occurs(pattern, formula)) {
                results.push(self.reporter().typed(global.name.as_str(), formula));
            }
        }
        let mut needed = self.subjects(text);
        needed.retain(|name| !is_variable(*name) && !name.is_capitalised() && name.as_str() != "::");
        let wants_successor = words::mentioned(text).contains(&Name::SUCC);
        // Checking a library takes time, so its text must first show that a definition could fit.
        let may_fit = |Listing { name, statement, .. }: &&Listing| {
            let has_successor = statement.contains("S[") || statement.contains(|c| matches!(c, '1'..='9'));
            statement.starts_with(name.as_str())
                && (has_successor || !wants_successor)
                && !self.workspace.is_defined(*name)
                && needed.is_subset(&self.subjects(statement))
        };
        let catalogue = catalogue();
        let candidates: Vec<&Listing> = catalogue.iter().filter(may_fit).collect();
        let libraries = candidates.chunk_by(|a, b| a.library == b.library);
        let found: FxHashSet<Name> = libraries.flat_map(|it| in_library(&mut self.workspace, text, it)).collect();
        self.say_results(&results);
        if !self.say_importable(|_, listing| found.contains(&listing.name)) && results.is_empty() {
            self.say(format!("No statement has anything of the form `{text}`."));
        }
        Ok(())
    }
}
