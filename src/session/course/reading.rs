//! One student's place in one lesson, and what the lesson has put into that student's workspace.

use super::exercise::{Exercise, Shortfall};
use super::lesson::{Content, Lesson, latest};
use super::page::take_page;
use super::rules::{Standing, usable};
use crate::checker::{Entry, Scope};
use crate::syntax::{Style, words};
use crate::trusted::calculus::{Global, Name};
use crate::workspace::{Accepted, Workspace, scope_of};
use rustc_hash::FxHashSet;
use std::rc::Rc;

pub struct Reading {
    pub lesson: Lesson,
    /// The parts that the current page holds.
    page: std::ops::Range<usize>,
    /// What is left of a part that is longer than a page.
    overflow: Vec<String>,
    hints_given: usize,
    /// The declaration that was judged last.
    judged: Option<Rc<Accepted>>,
    answers: FxHashSet<Global>,
}

pub enum Verdict {
    Solved,
    Short(Shortfall),
    /// A clause that says what it uses and may not.
    Forbidden(String),
}

/// Whether the entry is what its name means in the scope.
fn is_visible(entry: &Entry, scope: &Scope) -> bool {
    match entry {
        Entry::Value(global) => scope.value(global.name) == Some(*global),
        Entry::Type(name) => scope.type_named(name.name()) == Some(name),
        Entry::Operator(it) => scope.operator_named(it.symbol).is_some_and(|now| now.function == it.function),
    }
}

fn globals(accepted: &Accepted) -> impl Iterator<Item = Global> {
    accepted.entries.iter().filter_map(|entry| if let Entry::Value(global) = entry { Some(*global) } else { None })
}

/// What stays the same when a declaration is checked again.
fn identity(accepted: &Accepted) -> (String, Vec<Global>) {
    (accepted.text().to_owned(), globals(accepted).filter(|global| global.name != Name::ANONYMOUS).collect())
}

impl Reading {
    pub fn new(lesson: Lesson) -> Reading {
        let (overflow, answers) = Default::default();
        Reading { lesson, page: 0..0, overflow, hints_given: 0, judged: None, answers }
    }

    /// Makes the next page start at the heading or the exercise that the bookmark names, or else at the beginning.
    pub fn go_to(&mut self, bookmark: Option<&str>) {
        let found = (0..self.lesson.parts.len()).find(|place| self.bookmark_at(*place).as_deref() == bookmark);
        let mut place = found.filter(|_| bookmark.is_some()).unwrap_or(0);
        let is_introduced = place > 0 && matches!(self.lesson.parts[place - 1].content, Content::Prose(_));
        place -= usize::from(is_introduced && self.lesson.exercise_at(place).is_some());
        (self.page, self.overflow) = (place..place, Vec::new());
    }

    fn bookmark_at(&self, place: usize) -> Option<String> {
        match &self.lesson.parts.get(place)?.content {
            Content::Heading(heading) => Some(format!("# {heading}")),
            Content::Exercise(exercise) => Some(exercise.name.to_string()),
            _ => None,
        }
    }

    /// Where to come back to. It is a name and not a number, so that it survives changes to the lesson.
    pub fn bookmark(&self) -> Option<String> {
        (0..self.page.end).rev().find_map(|place| self.bookmark_at(place))
    }

    pub fn is_at_end(&self) -> bool {
        self.page.end == self.lesson.parts.len() && self.overflow.is_empty()
    }

    pub fn percent_read(&self) -> usize {
        100 * self.page.end / self.lesson.parts.len().max(1)
    }

    pub fn turn_page(&mut self, style: Style) -> String {
        if self.overflow.is_empty() {
            let (lines, end) = self.lesson.page(self.page.end, style);
            (self.page, self.overflow, self.hints_given) = (self.page.end..end, lines, 0);
        }
        take_page(&mut self.overflow, style)
    }

    /// Makes the next page this one again.
    pub fn turn_back(&mut self) {
        (self.page.end, self.overflow) = (self.page.start, Vec::new());
    }

    /// The exercise with which the page ends.
    pub fn exercise(&self) -> Option<&Exercise> {
        self.lesson.exercise_at(self.page.clone().next_back().filter(|_| self.overflow.is_empty())?)
    }

    /// The next hint and its number; after the last, the first again.
    pub fn next_hint(&mut self) -> Option<(usize, String)> {
        let hints = &self.exercise()?.hints;
        let index = self.hints_given.checked_rem(hints.len())?;
        let hint = hints[index].clone();
        self.hints_given += 1;
        Some((index + 1, hint))
    }

    /// The first part whose declarations are not given yet. An exercise keeps its solution until the page is turned.
    fn horizon(&self) -> usize {
        let last = self.page.clone().next_back().filter(|last| self.lesson.exercise_at(*last).is_some());
        last.unwrap_or(self.page.end)
    }

    /// Gives every name that the lesson has used so far its meaning in the lesson. Returns the names to which the
    /// student had given another.
    pub fn supply(&mut self, workspace: &mut Workspace) -> Vec<Name> {
        let given = self.lesson.declared_before(self.horizon());
        let intended = scope_of(given);
        // A student's own proof of a lemma serves as well as the lesson's.
        let is_answered = |(place, exercise): &(usize, &Exercise)| {
            workspace.scope().value(exercise.name).is_some_and(|global| self.answers.contains(&global))
                && self.lesson.declared_by(*place).len() == 1
                && !self.lesson.builds_on(*place, exercise)
        };
        let answered = self.lesson.exercises().filter(is_answered);
        let spared: Vec<_> = answered.flat_map(|(place, _)| self.lesson.declared_by(place)).map(Rc::as_ptr).collect();
        let present: FxHashSet<_> = workspace.declarations().map(|accepted| identity(accepted)).collect();
        let mut restored = Vec::new();
        for accepted in given.iter().filter(|accepted| !accepted.is_open && !spared.contains(&Rc::as_ptr(accepted))) {
            let is_hidden = |entry: &&Entry| is_visible(entry, &intended) && !is_visible(entry, workspace.scope());
            let hidden: Vec<_> = accepted.entries.iter().filter(is_hidden).map(Entry::name).collect();
            let is_present = present.contains(&identity(accepted));
            // The student may have loaded or resumed a copy.
            let has_copy =
                !accepted.entries.is_empty() && accepted.entries.iter().all(|it| is_visible(it, workspace.scope()));
            if !(is_present || has_copy) || !hidden.is_empty() {
                restored.extend(hidden.into_iter().filter(|_| is_present));
                workspace.adopt(accepted.clone());
            }
        }
        self.judged = None;
        restored
    }

    /// In a lesson that lacks solutions, what comes after an exercise is about the student's answer to it.
    pub fn take_up_answers(&mut self, workspace: &mut Workspace, style: Style) {
        if self.lesson.exercises().any(|(_, exercise)| exercise.solution.is_none())
            && let Ok(lesson) = Lesson::check(self.lesson.text.clone(), workspace, style)
        {
            self.lesson = lesson;
        }
    }

    /// An earlier exercise that this one's statement mentions, and that is neither solved nor supplied.
    pub fn prerequisite(&self) -> Option<Name> {
        let mentioned = words::mentioned(self.exercise()?.draft());
        let open = self.lesson.declared_before(self.horizon()).iter().filter(|accepted| accepted.is_open);
        let needed = open.filter(|accepted| globals(accepted).any(|global| mentioned.contains(&global.name)));
        needed.flat_map(|it| it.rests_on.first().map(|(name, _)| *name).or(globals(it).next().map(|it| it.name))).next()
    }

    /// Judges the definition that has the exercise's name, unless that has been done.
    pub fn judge(&mut self, workspace: &mut Workspace) -> Option<Verdict> {
        let declarations: Vec<_> = workspace.declarations().cloned().collect();
        let (place, answer) = latest(&declarations, self.exercise()?.name)?;
        if self.judged.replace(declarations[place].clone()).is_some_and(|it| Rc::ptr_eq(&it, &declarations[place])) {
            return None;
        }
        let (exercise, given) = (self.exercise()?, self.lesson.declared_before(self.horizon()));
        if let Err(shortfall) = exercise.judge(workspace, scope_of(given), answer) {
            return Some(Verdict::Short(shortfall));
        }
        let given: FxHashSet<_> = given.iter().flat_map(|accepted| usable(accepted)).collect();
        // The passage knows where it came from, even after it has been checked again.
        let supplied = workspace.document().items().filter(|item| item.passage.supplied.is_some());
        let supplied: FxHashSet<_> = supplied.filter_map(|item| item.accepted().map(Rc::as_ptr)).collect();
        let later: FxHashSet<_> = self.lesson.declared_before(usize::MAX).iter().map(|it| it.text()).collect();
        let standing = |accepted: &Rc<Accepted>| match supplied.contains(&Rc::as_ptr(accepted)) {
            _ if usable(accepted).all(|it| given.contains(&it)) => Standing::Given,
            is_supplied if accepted.source.is_library() || is_supplied && later.contains(accepted.text()) => {
                Standing::Withheld
            }
            _ => Standing::Own,
        };
        if let Some(breach) = exercise.rules.breach(workspace, &declarations[..=place], standing) {
            return Some(Verdict::Forbidden(breach));
        }
        self.answers.insert(answer);
        Some(Verdict::Solved)
    }
}
