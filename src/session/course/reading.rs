//! One student's place in one lesson, and what the lesson has put into that student's workspace.

use super::exercise::{Exercise, Shortfall, first_used};
use super::lesson::{Content, Lesson};
use super::page::take_page;
use crate::checker::{Entry, Scope};
use crate::syntax::Style;
use crate::trusted::calculus::{Global, Name};
use crate::workspace::{Accepted, Item, Workspace, scope_of};
use rustc_hash::FxHashSet;
use std::rc::Rc;

pub struct Reading {
    pub lesson: Lesson,
    /// The parts that the current page holds.
    page: std::ops::Range<usize>,
    /// What is left of a part that is longer than a page.
    overflow: Vec<String>,
    hints_given: usize,
    /// The declaration that was judged last, or that had the exercise's name when it was set.
    judged: Option<Rc<Accepted>>,
    answers: FxHashSet<Global>,
}

pub enum Verdict {
    Solved,
    Short(Shortfall),
    /// It uses this, which the lesson has not given at this point.
    Borrowed(Name),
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

/// The declaration that gives the name its meaning.
fn declaration_of(workspace: &Workspace, name: Name) -> Option<Rc<Accepted>> {
    workspace.declarations().rfind(|accepted| globals(accepted).any(|global| global.name == name)).cloned()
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
        let present: FxHashSet<_> = workspace.declarations().map(Rc::as_ptr).collect();
        let mut restored = Vec::new();
        for accepted in given.iter().filter(|accepted| !spared.contains(&Rc::as_ptr(accepted))) {
            let is_hidden = |entry: &&Entry| is_visible(entry, &intended) && !is_visible(entry, workspace.scope());
            let hidden: Vec<_> = accepted.entries.iter().filter(is_hidden).map(Entry::name).collect();
            let is_present = present.contains(&Rc::as_ptr(accepted));
            // The student may have loaded or resumed a copy.
            let has_copy =
                !accepted.entries.is_empty() && accepted.entries.iter().all(|it| is_visible(it, workspace.scope()));
            if !(is_present || has_copy) || !hidden.is_empty() {
                restored.extend(hidden.into_iter().filter(|_| is_present));
                workspace.adopt(accepted.clone());
            }
        }
        self.judged = self.exercise().and_then(|exercise| declaration_of(workspace, exercise.name));
        restored
    }

    /// Judges the definition that has the exercise's name, unless that has been done.
    pub fn judge(&mut self, workspace: &mut Workspace) -> Option<Verdict> {
        let name = self.exercise()?.name;
        let (answer, declaration) = (workspace.scope().value(name)?, declaration_of(workspace, name)?);
        if self.judged.replace(declaration.clone()).is_some_and(|judged| Rc::ptr_eq(&judged, &declaration)) {
            return None;
        }
        let given = self.lesson.declared_before(self.horizon());
        if let Err(shortfall) = self.exercise()?.judge(workspace, scope_of(given), answer) {
            return Some(Verdict::Short(shortfall));
        }
        if let Some(used) = first_used(workspace, answer, &self.withheld(workspace)) {
            return Some(Verdict::Borrowed(used.name));
        }
        self.answers.insert(answer);
        Some(Verdict::Solved)
    }

    /// What an answer may not use: libraries that the lesson has not imported, and what it supplied for later pages.
    fn withheld(&self, workspace: &Workspace) -> FxHashSet<Global> {
        let addresses = |declarations: &[Rc<Accepted>]| declarations.iter().map(Rc::as_ptr).collect::<FxHashSet<_>>();
        let given = addresses(self.lesson.declared_before(self.horizon()));
        let later = &addresses(self.lesson.declared_before(usize::MAX)) - &given;
        let libraries =
            workspace.declarations().filter(|it| it.source.is_library() && !given.contains(&Rc::as_ptr(it)));
        // The passage knows where it came from, even after it has been checked again.
        let is_later =
            |item: &&Rc<Item>| item.passage.supplied.as_ref().is_some_and(|it| later.contains(&Rc::as_ptr(it)));
        let supplied = workspace.document().items().filter(is_later).filter_map(|item| item.accepted());
        let mut withheld: FxHashSet<_> = libraries.chain(supplied).flat_map(|accepted| globals(accepted)).collect();
        // What the student has written out is the student's own, whoever else has it too.
        let written = workspace.document().items().filter(|item| item.passage.supplied.is_none());
        for accepted in written.filter_map(|item| item.accepted()).chain(self.lesson.declared_before(self.horizon())) {
            globals(accepted).for_each(|global| _ = withheld.remove(&global));
        }
        withheld
    }
}
