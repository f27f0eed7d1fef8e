//! Edits that mend an error.

use super::edit::margin;
use super::goals::touches;
use super::{Action, Buffer, Edit, Effect};
use crate::assistant::moves::{PROOF, definition};
use crate::assistant::search::place_for_lemmas;
use crate::checker::{ErrorKind, Piece};
use crate::syntax::ast::{Span, TermKind};
use crate::syntax::binders::Binders;
use crate::syntax::words;
use crate::workspace::{Refusal, Source, catalogue};

/// One fix adds no more branches than this.
const MOST_BRANCHES: usize = 64;

impl Buffer {
    pub(super) fn fixes(&self, place: usize, span: Span) -> Vec<Action> {
        let part = &self.parts[place];
        let Some(Err(refusal)) = part.verdict.as_ref().map(|verdict| &verdict.outcome.result) else {
            return Vec::new();
        };
        let error = part.in_text(refusal.error.span);
        if !touches(error, span.start) && !touches(span, error.start) {
            return Vec::new();
        }
        let fixes = self.branches(place, refusal).into_iter().chain(self.imports(place, refusal));
        let fixes = fixes.chain(self.respelling(place, refusal));
        fixes.map(|(title, edits)| Action { title, effect: Effect::Edits(edits) }).collect()
    }

    /// The checker names one missing branch at a time.
    fn branches(&self, place: usize, refusal: &Refusal) -> Option<(String, Vec<Edit>)> {
        let mut edits = self.missing_branch(self.text_of(place), refusal)?;
        let mut count = 1;
        while count < MOST_BRANCHES {
            let text = Edit::applied(&edits, self.text_of(place));
            let Err(next) = self.workspace.rehearse(None, &Source::new(PROOF, &text)) else { break };
            let is_same_match = next.error.span.start == refusal.error.span.start;
            let more = self.missing_branch(&text, &next).filter(|_| is_same_match);
            let Some([more]) = more.as_deref() else { break };
            edits.last_mut()?.text.push_str(&more.text);
            count += 1;
        }
        let mut edits: Vec<_> = edits.into_iter().map(|edit| self.fitted(place, edit)).collect();
        let last = edits.last_mut()?;
        let rest = self.source.text[last.span.end..].split(['\n', '\r']).next().unwrap_or_default();
        // A comment at the end of the line stays with its branch.
        if last.text.starts_with(['\n', '\r']) && rest.trim_start().starts_with("//") {
            *last = Edit::insertion(last.span.end + rest.len(), std::mem::take(&mut last.text));
        }
        let title = format!("Add the missing {}", if count == 1 { "branch" } else { "branches" });
        Some((title, edits))
    }

    /// If the error in the text is a missing branch, the edits that add it with a hole.
    pub(super) fn missing_branch(&self, text: &str, refusal: &Refusal) -> Option<Vec<Edit>> {
        let error = Some(&refusal.error).filter(|error| error.kind == ErrorKind::Coverage)?;
        let group = definition(text)?;
        let terms = Binders::of(&group).terms;
        let TermKind::Match(subjects, arms) = &*terms.iter().find(|term| term.span == error.span)?.kind else {
            return None;
        };
        let mut printer = self.reporter().printer();
        printer.style = printer.style.one_line();
        let patterns =
            error.message.iter().filter_map(|it| if let Piece::Term(it) = it { Some(printer.term(it)) } else { None });
        let branch = format!("| {} → ?", patterns.collect::<Vec<_>>().join(", "));
        let Some(last) = arms.last() else {
            let end = subjects.last()?.span.end;
            let end = end + text[end..].find("with")? + "with".len();
            return Some(vec![Edit::insertion(end, format!("\n{}  {branch}", margin(text, end).0))]);
        };
        let start = last.patterns.first()?.span.start;
        let (indent, starts_line) = margin(text, text.floor_char_boundary(text[..start].trim_end().len() - 1));
        let mut branch = if starts_line { format!("\n{indent}{branch}") } else { format!(" {branch}") };
        // The new branch would go to a `match` that ends the last one.
        let Span { start, end } = last.body.span;
        let is_open = |span: Span| span.end == end && text[span.start..].starts_with("match");
        let inner = terms.iter().map(|term| term.span).find(|span| span.start >= start && is_open(*span));
        let opening = inner.map(|span| Edit::insertion(span.start, "(".to_owned()));
        branch.insert_str(0, if opening.is_some() { ")" } else { "" });
        Some(opening.into_iter().chain([Edit::insertion(end, branch)]).collect())
    }

    /// An import goes after those that head the file.
    fn imports(&self, place: usize, refusal: &Refusal) -> Vec<(String, Vec<Edit>)> {
        let first = self.parts[..place].iter().take_while(|part| part.is_import()).count();
        let gap =
            Span { start: self.parts[..first].last().map_or(0, |it| it.span.end), end: self.parts[first].span.start };
        let (at, ending) = match (first, words::rest_of_line(self.source.slice(gap))) {
            (0, _) => (place_for_lemmas(self.source.slice(gap), true), "\n\n"),
            (_, 0) => (gap.end, "\n"),
            (_, rest) => (gap.start + rest, "\n"),
        };
        let catalogue = catalogue();
        let mut libraries: Vec<_> =
            catalogue.iter().filter(|it| Some(it.name) == refusal.unknown_name()).map(|it| it.library).collect();
        libraries.dedup();
        let import = |library| {
            let edit = Edit::insertion(at, self.with_line_ends(&format!("import {library}{ending}")));
            (format!("Import {library}"), vec![edit])
        };
        libraries.into_iter().map(import).collect()
    }

    fn respelling(&self, place: usize, refusal: &Refusal) -> Option<(String, Vec<Edit>)> {
        let meant = refusal.error.notes.iter().find_map(|note| match &note[..] {
            [Piece::Text(question), Piece::Name(meant), ..] if question.starts_with("did you mean") => {
                Some(meant.as_str())
            }
            [Piece::Text(question)] => question.strip_prefix("did you mean `")?.strip_suffix("`?"),
            _ => None,
        })?;
        let names = words::names(self.text_of(place)).into_iter().filter(|it| it.name.as_str() != meant);
        let names =
            names.filter(|it| touches(refusal.error.span, it.span.start) && touches(refusal.error.span, it.span.end));
        let misspelt = names.min_by_key(|it| strsim::osa_distance(it.name.as_str(), meant))?;
        let edit = Edit { span: self.parts[place].in_text(misspelt.span), text: meant.to_owned() };
        Some((format!("Change {} to {meant}", misspelt.name), vec![edit]))
    }
}
