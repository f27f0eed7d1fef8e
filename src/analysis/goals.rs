//! The goal at any point of a definition. It is found by checking a copy that has a hole there.

use super::{Buffer, Edit};
use crate::assistant::moves::{Hole, PROOF, definition};
use crate::checker::{Goal, is_statement};
use crate::syntax::ast::{Bindings, Span, Term, TermKind};
use crate::syntax::binders::Binders;
use crate::workspace::Source;

/// How many errors of a definition are set aside to reach a goal in it.
const MOST_REPAIRS: usize = 12;

pub struct GoalAt {
    /// The hole or the step whose goal it is.
    pub span: Span,
    /// A sequent, or one for each case that a wildcard stands for.
    pub text: String,
    /// Whether a hole or `✂` is there, or else the goal is a statement and not just a type.
    pub is_of_proof: bool,
}

/// A version of a definition that the checker accepts, and the goals of one hole in it.
pub(super) struct Probe {
    pub text: String,
    pub goals: Vec<Goal>,
}

/// A term that has a goal of its own, and the text that belongs to it, such as the pattern of its branch.
pub(super) struct Step<'a> {
    pub term: &'a Term,
    pub reach: Span,
}

pub(super) fn touches(span: Span, offset: usize) -> bool {
    span.start <= offset && offset <= span.end
}

fn overlap(a: Span, b: Span) -> bool {
    a.start < b.end && b.start < a.end
}

fn length(span: Span) -> usize {
    span.end - span.start
}

/// Whether the term is a whole proof in one word.
fn is_closing(term: &Term, text: &str) -> bool {
    matches!(*term.kind, TermKind::Hole(_) | TermKind::Scissors)
        || matches!(&text[term.span.start..term.span.end], "arith" | "shred")
}

pub(super) fn steps<'a>(group: &'a Bindings, text: &str) -> Vec<Step<'a>> {
    let from = |start: usize, term: &'a Term| Step { term, reach: Span { start, end: term.span.end } };
    let whole = |term: &'a Term| from(term.span.start, term);
    let mut steps: Vec<_> = group.bindings.iter().map(|it| from(it.name.span.start, &it.body)).collect();
    for term in Binders::of(group).terms {
        match &*term.kind {
            TermKind::Fun(.., body) | TermKind::Save(.., body) | TermKind::LetPattern(.., body) => {
                steps.push(whole(body))
            }
            TermKind::Show(_, Some(proof)) => steps.push(whole(proof)),
            TermKind::Let(local, body) => {
                let stated = local.bindings.iter().filter(|it| it.result.is_some() || !it.parameters.is_empty());
                steps.extend(stated.map(|it| &it.body).chain([body]).map(whole));
            }
            TermKind::Match(_, arms) => steps.extend(
                arms.iter().map(|arm| from(arm.patterns.first().map_or(arm.body.span, |it| it.span).start, &arm.body)),
            ),
            TermKind::If(_, yes, no) => steps.extend([yes, no].map(whole)),
            TermKind::Sequence(first, rest) => steps.push(from(first.span.end + 1, rest)),
            _ if is_closing(term, text) => steps.push(whole(term)),
            _ => {}
        }
    }
    steps
}

pub(super) fn step_at<'s, 'a>(steps: &'s [Step<'a>], offset: usize) -> Option<&'s Step<'a>> {
    steps.iter().filter(|step| touches(step.reach, offset)).min_by_key(|step| length(step.reach))
}

/// The text with a hole for the term, and with everything else where it was.
fn blanked(text: &str, span: Span) -> String {
    let hole = length(span).checked_sub(2).map_or("?".to_owned(), |rest| format!(" ?{}", " ".repeat(rest)));
    Edit::applied(&[Edit { span, text: hole }], text)
}

impl Buffer {
    pub fn goal_at(&mut self, offset: usize) -> Option<GoalAt> {
        let place =
            self.enter(offset).or_else(|| self.enter(self.source.text.get(..offset)?.trim_end_matches(' ').len()))?;
        let (text, part) = (self.text_of(place), &self.parts[place]);
        let (group, offset) = (definition(text)?, offset.min(part.span.end) - part.span.start);
        let steps = steps(&group, text);
        let term = step_at(&steps, offset).or(steps.first())?.term;
        let probe = self.hole_at(place, term.span).or_else(|| self.probe(blanked(text, term.span), term.span))?;
        let sequent = |(case, goal)| {
            let is_evident = Hole::within(&self.workspace, self.style, &probe.text, goal, case).accepts("✂");
            self.reporter().sequent(goal, is_evident)
        };
        let sequents: Vec<_> = probe.goals.iter().enumerate().map(sequent).collect();
        let is_of_proof =
            (is_closing(term, text) && touches(term.span, offset)) || is_statement(&probe.goals[0].formula);
        Some(GoalAt { span: part.in_text(term.span), text: sequents.join("\n\n"), is_of_proof })
    }

    /// The goals that the checker has already found at this place of the part.
    pub(super) fn hole_at(&self, place: usize, span: Span) -> Option<Probe> {
        let goals = self.parts[place].accepted()?.goals.iter().filter(|goal| goal.span == span);
        Some(Probe { text: self.text_of(place).to_owned(), goals: goals.cloned().collect() })
            .filter(|it| !it.goals.is_empty())
    }

    /// For a text that has a hole in this span. Errors elsewhere in it give way to holes, and nothing up to the end of
    /// the span moves.
    pub(super) fn probe(&self, mut text: String, hole: Span) -> Option<Probe> {
        for _ in 0..MOST_REPAIRS {
            let refusal = match self.workspace.rehearse(None, &Source::new(PROOF, &text)) {
                Ok(mut rehearsal) => {
                    rehearsal.goals.retain(|goal| overlap(goal.span, hole));
                    return (!rehearsal.goals.is_empty()).then_some(Probe { text, goals: rehearsal.goals });
                }
                Err(refusal) => refusal,
            };
            let (group, error) = (definition(&text)?, refusal.error.span);
            let holds_error = |term: &&Term| {
                touches(term.span, error.start)
                    && touches(term.span, error.end)
                    && !matches!(*term.kind, TermKind::Hole(_))
            };
            let faulty = Binders::of(&group).terms.into_iter().filter(holds_error).min_by_key(|it| length(it.span))?;
            text = match overlap(faulty.span, hole) {
                false => blanked(&text, faulty.span),
                true => {
                    let edits = self.missing_branch(&text, &refusal)?;
                    edits.iter().all(|edit| edit.span.start >= hole.end).then(|| Edit::applied(&edits, &text))?
                }
            };
        }
        None
    }
}
