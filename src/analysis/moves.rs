//! The prompt's moves, as edits. A move is offered only if the checker accepts what it makes.

use super::edit::margin;
use super::goals::{Probe, touches};
use super::{Action, Buffer, Edit, Effect};
use crate::assistant::moves::{Hole, Moved, definition};
use crate::assistant::search::{self, Request};
use crate::checker::{Entry, Hypothesis, is_statement};
use crate::syntax::Style;
use crate::syntax::ast::Span;
use crate::syntax::binders::Binders;
use crate::trusted::calculus::{Formula, FormulaKind, Global};
use crate::views::report::spelt;

/// Of each kind of move, this many are offered.
const MOST_OF_A_KIND: usize = 6;

impl Buffer {
    /// The first hole of the part that the span touches.
    fn touched_hole(&self, place: usize, span: Span) -> Option<Probe> {
        let (text, part) = (self.text_of(place), &self.parts[place]);
        let group = definition(text)?;
        let mut holes = Binders::of(&group).holes.into_iter().map(|site| site.span);
        let hole = holes.find(|it| touches(part.in_text(*it), span.start) || touches(span, part.in_text(*it).start))?;
        self.hole_at(place, hole).or_else(|| self.probe(text.to_owned(), hole))
    }

    pub(super) fn moves(&self, place: usize, span: Span) -> Vec<Action> {
        let Some(probe) = self.touched_hole(place, span) else { return Vec::new() };
        let hole = Hole::within(&self.workspace, self.spelling(), &probe.text, &probe.goals[0], 0);
        let mut actions = Vec::new();
        let mut offer = |title: String, moved: Moved| {
            let text = moved.ok().filter(|text| hole.check(text).is_ok());
            let edits = text.and_then(|text| self.filling(place, &probe, &text));
            let title = spelt(&title, hole.style);
            edits.map(|edits| actions.push(Action { title, effect: Effect::Edits(edits) })).is_some()
        };
        let is_evident = offer("Close with ✂".to_owned(), hole.fill("✂"));
        offer("Introduce the variables and premises".to_owned(), hole.intro(""));
        let inside = hole.under_quantifiers().unwrap_or_else(|| hole.clone());
        for (_, _, call) in inside.fitting(&self.visible()).into_iter().take(MOST_OF_A_KIND) {
            offer(format!("Use {call}"), hole.use_lemma(&call));
        }
        let (inductive, others) = subjects(&inside);
        for variable in inductive.iter().filter(|_| is_statement(&hole.goal.formula)) {
            offer(format!("Induct on {variable}"), hole.induct(variable));
        }
        for subject in inductive.iter().chain(&others) {
            offer(format!("Split on {subject}"), hole.case(subject));
        }
        // These come last, since they may take all the time that there is.
        let mut stronger = ["arith", "shred"].into_iter();
        if !is_evident && stronger.any(|word| offer(format!("Close with {word}"), hole.fill(word))) {
            actions.rotate_right(1);
        }
        if !is_evident && self.parts[place].accepted().is_some() {
            let at = self.parts[place].in_text(hole.goal.span).start;
            actions.push(Action { title: "Search for a proof".to_owned(), effect: Effect::Search(at) });
        }
        actions
    }

    fn visible(&self) -> Vec<(Global, &Formula)> {
        let scope = self.workspace.scope();
        let visible = |entry: &Entry| match entry {
            Entry::Value(it) if scope.value(it.name) == Some(*it) => Some((*it, self.workspace.type_of(entry)?)),
            _ => None,
        };
        scope.entries().iter().filter_map(visible).collect()
    }

    /// Searches for a proof at the hole, with any lemmas that it needs. If there is none, it says why.
    pub fn search(&mut self, offset: usize) -> Result<Vec<Edit>, String> {
        let no_hole = || "there is no hole here to fill".to_owned();
        let place = self.enter(offset).ok_or_else(no_hole)?;
        let probe = self.touched_hole(place, Span { start: offset, end: offset }).ok_or_else(no_hole)?;
        let (goal, style) = (&probe.goals[0], Style { width: search::WIDTH, ..self.spelling() });
        let (declaration, surroundings) = (&probe.text, &self.source.text);
        let request = Request { declaration, hole: goal.span.start, surroundings, style, deadline: None };
        let filled = search::fill(&mut self.workspace, request).map_err(|it| self.reporter().unproved(goal, &it))?;
        let gap =
            Span { start: self.parts[..place].last().map_or(0, |it| it.span.end), end: self.parts[place].span.start };
        let above = gap.start + search::place_for_lemmas(self.source.slice(gap), place == 0);
        let lemmas: String = filled.lemmas.iter().map(|lemma| format!("{lemma}\n\n")).collect();
        let lemmas = (!lemmas.is_empty()).then(|| Edit::insertion(above, self.with_line_ends(&lemmas)));
        let edits = difference(&probe.text, &filled.declaration, goal.span).into_iter();
        Ok(lemmas.into_iter().chain(edits.map(|edit| self.fitted(place, edit))).collect())
    }

    /// The edits that make the move in the text. There are none if it changes what only the probe has.
    fn filling(&self, place: usize, probe: &Probe, moved: &str) -> Option<Vec<Edit>> {
        let (hole, text) = (probe.goals[0].span, self.text_of(place));
        let edits = difference(&probe.text, moved, hole).into_iter().map(|edit| {
            let range = edit.span.start..edit.span.end;
            let edit = if edit.span == hole { self.laid_out(place, edit) } else { edit };
            (text.get(range.clone()) == probe.text.get(range)).then(|| self.fitted(place, edit))
        });
        edits.collect()
    }

    /// A move hangs its further lines under the hole. Here a term of several lines starts one of its own.
    fn laid_out(&self, place: usize, mut edit: Edit) -> Edit {
        let at = self.parts[place].in_text(edit.span).start;
        let (margin, is_first) = margin(&self.source.text, at);
        if !edit.text.contains('\n') {
            return edit;
        }
        let before = self.text_of(place)[..edit.span.start].trim_end_matches(' ');
        let is_body = before.ends_with('=') && edit.span.end == self.text_of(place).len();
        let margin = if is_first { margin.to_owned() } else { format!("{}  ", if is_body { "" } else { margin }) };
        let separator = format!("\n{margin}{}", if edit.text.starts_with('(') { " " } else { "" });
        edit.text = edit.text.lines().map(str::trim_start).collect::<Vec<_>>().join(&separator);
        if !is_first {
            (edit.span.start, edit.text) = (before.len(), format!("\n{margin}{}", edit.text));
        }
        edit
    }
}

/// What can be examined, with what the goal waits on first: the variables of named types, and then any other terms.
fn subjects(hole: &Hole) -> (Vec<String>, Vec<String>) {
    let printer = &mut hole.printer();
    let mut others: Vec<_> = hole.goal.blocked_on.iter().map(|term| printer.term(term)).collect();
    let mut inductive = Vec::new();
    for hypothesis in hole.goal.hypotheses.iter().rev() {
        let Hypothesis::Value(var, formula) = hypothesis else { continue };
        let name = printer.name(*var).to_string();
        match formula.kind() {
            FormulaKind::Named(..) => inductive.insert(0, name),
            FormulaKind::Arrow(..) | FormulaKind::Restrict(..) => {}
            _ => others.extend((!others.contains(&name)).then_some(name)),
        }
    }
    inductive.sort_by_key(|name| !others.contains(name));
    others.retain(|name| !inductive.contains(name));
    [&mut inductive, &mut others].into_iter().for_each(|names| names.truncate(MOST_OF_A_KIND));
    (inductive, others)
}

/// The least that must change, besides the hole, to make the old text into the new. That is at most a `rec`, unless
/// the move has had to name a variable.
fn difference(old: &str, new: &str, hole: Span) -> Vec<Edit> {
    const REC: &str = "rec ";
    let shared = |a: &mut dyn Iterator<Item = char>, b: &mut dyn Iterator<Item = char>| -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum()
    };
    let before = &old[..hole.start];
    let is_the_only_change = |at: &usize| {
        before.get(..*at) == Some(&new[..*at]) && new[at + REC.len()..].starts_with(before[*at..].trim_end())
    };
    let rec = new.match_indices(REC).map(|(at, _)| at).filter(|_| !new.starts_with(before)).find(is_the_only_change);
    let new = rec.map_or(new.to_owned(), |at| [&new[..at], &new[at + REC.len()..]].concat());
    let start = shared(&mut before.chars(), &mut new.chars());
    let kept = shared(&mut old[hole.end..].chars().rev(), &mut new[start..].chars().rev());
    let edit = Edit { span: Span { start, end: old.len() - kept }, text: new[start..new.len() - kept].to_owned() };
    rec.map(|at| Edit::insertion(at, REC.to_owned())).into_iter().chain([edit]).collect()
}
