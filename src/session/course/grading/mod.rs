//! Marking a student's file against a handout.
//!
//! The file is checked by itself. Then the handout is gone through in a scope of its own, and each answer is judged
//! there. One that solves its exercise takes the place of the hole, so later statements can be about it.

mod handout;
mod submission;

pub use handout::Handout;

use super::{Exercise, Shortfall, Standing, usable};
use crate::checker::{Entry, Scope};
use crate::syntax::{Style, words};
use crate::trusted::calculus::{Global, Name};
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Source, Workspace, scope_of};
use handout::Part;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::rc::Rc;
use submission::{Attempt, Submission};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Solved,
    Open,
    Refused,
    Missing,
    /// It proves something else, or about something else.
    Changed,
    Forbidden,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Mark {
    pub result: Grade,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

/// A piece of work that a submission can make last for ever, or fill the memory.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// By its place in the submission.
    Declaration(usize),
    /// By its place in the handout.
    Part(usize),
}

/// It is told of each step before that starts, and may give a clause that says why it is to be left out.
pub type Watch<'w> = &'w mut dyn FnMut(Step) -> Result<(), String>;

impl Grade {
    pub fn as_str(self) -> &'static str {
        match self {
            Grade::Solved => "solved",
            Grade::Open => "open",
            Grade::Refused => "refused",
            Grade::Missing => "missing",
            Grade::Changed => "changed",
            Grade::Forbidden => "forbidden",
        }
    }

    pub fn because(self, message: String) -> Mark {
        Mark { result: self, message: Some(message) }
    }
}

struct Marker<'m> {
    workspace: &'m mut Workspace,
    submission: Submission,
    /// The exercises so far that are not solved.
    unsolved: Vec<Name>,
}

/// One mark for each of the handout's exercises. The workspace is the one that checked the handout.
pub fn grade(workspace: &mut Workspace, handout: &Handout, source: &Rc<Source>, watch: Watch) -> Vec<Mark> {
    let submission = workspace.aside(|workspace| Submission::check(workspace, handout, source, watch));
    workspace.aside(|workspace| {
        let (mut marker, mut marks) = (Marker { workspace, submission, unsolved: Vec::new() }, Vec::new());
        for (place, part) in handout.parts.iter().enumerate() {
            match (part, watch(Step::Part(place))) {
                (Part::Given(given), Ok(())) => given.declare(marker.workspace),
                (Part::Given(_), Err(_)) => {}
                (Part::Exercises(group), allowed) => marks.extend(marker.mark_group(group, allowed)),
            }
        }
        marks
    })
}

/// A solution: a definition, and the declaration that made it.
type Answer = (Global, Rc<Accepted>);

impl Marker<'_> {
    /// For exercises that one `let` defines together.
    fn mark_group(&mut self, group: &[Exercise], allowed: Result<(), String>) -> Vec<Mark> {
        let mark = |exercise| match &allowed {
            Ok(()) => self.mark(exercise),
            Err(reason) => Err(Grade::Refused.because(format!("testing it {reason}"))),
        };
        let results: Vec<_> = group.iter().map(mark).collect();
        if results.iter().any(Result::is_err) {
            group[0].declare_unsolved(self.workspace);
        }
        let settle = |(exercise, result): (&Exercise, Result<Answer, Mark>)| match result {
            Ok((global, accepted)) => {
                self.workspace.bring(accepted.only(Entry::Value(global)));
                Mark { result: Grade::Solved, message: None }
            }
            Err(mark) => {
                self.unsolved.push(exercise.name);
                mark
            }
        };
        group.iter().zip(results).map(settle).collect()
    }

    /// The last definition that solves it counts, wherever a draft was left. If none does, the mark is that of the last
    /// one that is more than the handout's own hole.
    fn mark(&mut self, exercise: &Exercise) -> Result<Answer, Mark> {
        let mut marks = Vec::new();
        for attempt in self.submission.attempts_at(exercise.name).into_iter().rev() {
            match self.judge(exercise, &attempt) {
                Ok(answer) => return Ok(answer),
                Err(mark) => marks.push((words::are_same(&attempt.text, exercise.draft()), mark)),
            }
        }
        let missing = || Grade::Missing.because(format!("the file does not define `{}`", exercise.name));
        Err(marks.into_iter().min_by_key(|(is_untouched, _)| *is_untouched).map_or_else(missing, |(_, mark)| mark))
    }

    fn judge(&mut self, exercise: &Exercise, attempt: &Attempt) -> Result<Answer, Mark> {
        let (place, at) = (attempt.result.clone()?, format!("line {}:", attempt.line));
        let accepted = self.submission.declarations[place].clone();
        let global = usable(&accepted).filter(|(name, _)| *name == exercise.name).last().map(|(_, global)| global);
        let global = global.ok_or_else(|| Grade::Changed.because(format!("{at} it is no definition")))?;
        let scope = self.workspace.scope().clone();
        let (grade, reason) = match exercise.judge(self.workspace, scope, global) {
            Err(Shortfall::Unfinished) if accepted.goals.is_empty() => {
                let reporter = Reporter { workspace: self.workspace, style: Style::default() };
                (Grade::Open, format!("it rests on {}", reporter.resting_on(&accepted)))
            }
            Err(Shortfall::Unfinished) => (Grade::Open, "it has a hole".to_owned()),
            Err(Shortfall::Fails(requirement)) => (Grade::Refused, format!("it fails `{requirement}`")),
            Err(Shortfall::OtherStatement) => (Grade::Changed, self.difference(exercise, place)),
            Ok(()) => match self.breach(exercise, place) {
                Some(breach) => (Grade::Forbidden, breach),
                None => return Ok((global, accepted)),
            },
        };
        Err(grade.because(format!("{at} {reason}")))
    }

    fn breach(&self, exercise: &Exercise, place: usize) -> Option<String> {
        let given: FxHashSet<_> = self.workspace.declarations().flat_map(|accepted| usable(accepted)).collect();
        let standing = |accepted: &Rc<Accepted>| match usable(accepted).all(|it| given.contains(&it)) {
            true => Standing::Given,
            false if accepted.source.is_library() => Standing::Withheld,
            false => Standing::Own,
        };
        exercise.rules.breach(self.workspace, &self.submission.declarations[..=place], standing)
    }

    /// Why the declaration at that place does not state what the exercise does.
    fn difference(&self, exercise: &Exercise, place: usize) -> String {
        let (theirs, ours) = (scope_of(&self.submission.declarations[..place]), self.workspace.scope());
        let differs = |name: &Name| {
            let function = |scope: &Scope| scope.operator_named(*name).map(|it| it.function);
            ours.value(*name).is_some_and(|it| theirs.value(*name) != Some(it))
                || ours.type_named(*name).is_some_and(|it| theirs.type_named(*name) != Some(it))
                || function(ours).is_some_and(|it| function(&theirs) != Some(it))
        };
        let mut names: Vec<_> = words::mentioned(&exercise.with_body("")).into_iter().collect();
        names.retain(|name| *name != exercise.name && differs(name));
        match names.into_iter().min_by_key(|name| name.as_str()) {
            Some(name) if self.unsolved.contains(&name) => format!("it is about `{name}`, which is not solved"),
            Some(name) => format!("it is about another `{name}` than the handout's"),
            None => {
                let reporter = Reporter { workspace: self.workspace, style: Style::default().one_line() };
                let own = self.submission.declarations[place].entries.iter().rfind(|it| it.name() == exercise.name);
                format!("it has another statement, `{}`", own.and_then(|it| reporter.signature(it)).unwrap_or_default())
            }
        }
    }
}
