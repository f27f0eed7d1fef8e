//! What there is to say about the place under the pointer.

use super::goals::{step_at, steps};
use super::index::Reference;
use super::{Buffer, Edit};
use crate::assistant::moves::definition;
use crate::checker::{Entry, Hypothesis};
use crate::syntax::ast::Span;
use crate::syntax::binders::Binders;
use crate::syntax::occurrences::Space;
use crate::trusted::calculus::Name;

/// How many steps after a binder are tried, to find one where it is in scope.
const MOST_STEPS: usize = 8;

pub struct Hover {
    pub span: Span,
    /// A name with its type, or the declaration of a type.
    pub signature: Option<String>,
    pub comment: Option<String>,
    pub goal: Option<String>,
}

impl Buffer {
    pub fn hover(&mut self, offset: usize) -> Option<Hover> {
        let index = self.index();
        let reference = index.reference_at(offset).filter(|it| it.target.is_some());
        let target = reference.and_then(|it| it.target.as_ref());
        let is_in_body = |buffer: &Buffer, place: usize| {
            let (group, offset) = (definition(buffer.text_of(place)), offset - buffer.parts[place].span.start);
            group.is_some_and(|it| it.bindings.iter().any(|it| super::goals::touches(it.body.span, offset)))
        };
        let has_goal = self.part_at(offset).is_some_and(|place| is_in_body(self, place));
        let signature = reference.and_then(|it| self.signature(it));
        let signature = signature.or_else(|| target.filter(|it| !it.is_local).map(|it| it.statement().to_owned()));
        let goal = has_goal.then(|| self.goal_at(offset)).flatten().filter(|goal| goal.is_of_proof);
        let span = reference.filter(|_| signature.is_some()).map(|it| it.span).or(goal.as_ref().map(|it| it.span))?;
        Some(Hover { span, signature, comment: target.and_then(|it| it.doc.clone()), goal: goal.map(|it| it.text) })
    }

    /// With the type that the checker has found, for a value or an operator.
    fn signature(&mut self, reference: &Reference) -> Option<String> {
        let (target, place) = (reference.target.as_ref()?, self.enter(reference.span.start)?);
        if target.is_local {
            return self.local_signature(place, reference.name, target.span, reference.span);
        }
        if target.source.is_same_file(&self.source) {
            let home = self.part_at(target.span.start)?;
            self.parts[home].accepted()?;
            self.seek(place.max(home + 1));
        }
        let entry = match target.space {
            Space::Value => Entry::Value(self.workspace.scope().value(reference.name)?),
            Space::Operator => Entry::Operator(self.workspace.scope().operator_named(reference.name)?),
            _ => return None,
        };
        self.reporter().signature(&entry)
    }

    /// It is read from the goal of a hole that is put before a step. The step stays, since it may determine the type.
    fn local_signature(&self, place: usize, name: Name, binder: Span, occurrence: Span) -> Option<String> {
        let (text, start) = (self.text_of(place), self.parts[place].span.start);
        let (group, binder) = (definition(text)?, binder.start - start);
        let mut steps = steps(&group, text);
        steps.retain(|step| step.term.span.start > binder);
        steps.sort_by_key(|step| step.term.span.start);
        let candidates = step_at(&steps, occurrence.start - start).into_iter().chain(steps.iter().take(MOST_STEPS));
        let (text, hole) = candidates.map(|step| step.term.span).find_map(|Span { start, end }| {
            let text = Edit::applied(&[Edit::insertion(start, "(?; ".into()), Edit::insertion(end, ")".into())], text);
            let (group, hole) = (definition(&text)?, Span { start: start + 1, end: start + 2 });
            let site = Binders::of(&group).holes.into_iter().find(|site| site.span == hole)?;
            (site.bound.iter().rfind(|it| it.name == name)?.span.start == binder).then(|| (text.clone(), hole))
        })?;
        let goal = self.probe(text, hole)?.goals.swap_remove(0);
        let formula = goal.hypotheses.iter().rev().find_map(|hypothesis| match hypothesis {
            Hypothesis::Value(var, formula) | Hypothesis::Recursive(var, formula) if var.name == name => Some(formula),
            _ => None,
        })?;
        Some(self.style.judgement(name.as_str(), &self.reporter().printer_for(&goal).read_formula(formula)))
    }
}
