//! A handout as what it gives and what it asks, whether it is a program with holes or a lesson.

use crate::session::course::{Exercise, Lesson, Rules, Text, example_declarations, has_exercises};
use crate::session::transcript::markdown::blocks;
use crate::syntax::ast::{Declaration, DeclarationKind, Span};
use crate::syntax::{Style, parse_file, words};
use crate::trusted::calculus::Name;
use crate::views::report::{Reporter, complaint};
use crate::workspace::{Accepted, Refusal, Source, Workspace};
use std::path::Path;
use std::rc::Rc;

pub struct Handout {
    pub source: Rc<Source>,
    pub(super) parts: Vec<Part>,
    /// What the students have: the prelude, what is imported and what is declared, but for all that rests on a hole.
    pub(super) shown: Vec<Rc<Accepted>>,
}

pub(super) enum Part {
    Given(Given),
    /// Those of one `let`.
    Exercises(Vec<Exercise>),
}

pub(super) struct Given {
    source: Rc<Source>,
    declaration: Declaration,
    /// Whether the students see it. They do not see a lemma in a solution.
    is_shown: bool,
    /// What it declares, if that is the same whatever the answers are.
    settled: Option<Rc<Accepted>>,
}

impl Given {
    fn part(source: &Rc<Source>, declaration: Declaration, is_shown: bool) -> Part {
        Part::Given(Given { source: source.clone(), declaration, is_shown, settled: None })
    }

    pub fn declare(&self, workspace: &mut Workspace) {
        match &self.settled {
            Some(accepted) => workspace.bring(accepted.clone()),
            None => drop(workspace.declare(&self.source, Ok(self.declaration.clone()))),
        }
    }
}

impl Handout {
    /// The error is ready to be shown.
    pub fn check(workspace: &mut Workspace, source: Rc<Source>, style: Style) -> Result<Handout, String> {
        workspace.ignore_spelling();
        let is_lesson = has_exercises(&source.text);
        let name = source.name.clone();
        let parts = match is_lesson {
            true => Lesson::check(Text::of(source.clone()), workspace, style)
                .map(|lesson| parts_of_lesson(&source, lesson))
                .map_err(|fault| complaint(&format!("{name}:{}: {}", fault.line, fault.message)))?,
            false => parts_of_program(&source).map_err(|it| Reporter { workspace, style }.refusal(&it))?,
        };
        let mut handout = Handout { source, parts, shown: Vec::new() };
        workspace.aside(|workspace| handout.declare(workspace, (!is_lesson).then_some(style)))?;
        let names: Vec<_> = handout.exercises().collect();
        let is_unclear = |(place, name): &(usize, &Name)| **name == Name::ANONYMOUS || names[..*place].contains(name);
        match names.iter().enumerate().find(is_unclear) {
            _ if names.is_empty() => {
                Err(complaint(&format!("`{name}` has no exercise: no declaration has a hole, `?`")))
            }
            Some((_, unclear)) => {
                Err(complaint(&format!("{name}: an exercise needs a name of its own, and not `{unclear}`")))
            }
            None => Ok(handout),
        }
    }

    pub fn exercises(&self) -> impl Iterator<Item = Name> {
        let groups =
            self.parts.iter().filter_map(|part| if let Part::Exercises(group) = part { Some(group) } else { None });
        groups.flatten().map(|exercise| exercise.name)
    }

    /// Goes through it with no answers. With a style, what is refused is an error. A lesson's examples may well be refused.
    fn declare(&mut self, workspace: &mut Workspace, strictly: Option<Style>) -> Result<(), String> {
        self.shown.extend(workspace.declarations().cloned());
        for part in &mut self.parts {
            let mark = workspace.mark();
            let outcome = match part {
                Part::Exercises(group) => {
                    let checked = strictly.map_or(Ok(()), |_| group[0].rules.check(workspace.scope()));
                    checked.map_err(|reason| complaint(&format!("{}: {reason}", self.source.name)))?;
                    group[0].declare_unsolved(workspace)
                }
                Part::Given(given) => {
                    let outcome = workspace.declare(&given.source, Ok(given.declaration.clone()));
                    given.settled = outcome.result.clone().ok().filter(|it| !it.is_open && !it.entries.is_empty());
                    let new = workspace.declarations_since(mark).filter(|it| given.is_shown && !it.is_open);
                    self.shown.extend(new.cloned());
                    outcome
                }
            };
            if let (Err(refusal), Some(style)) = (&outcome.result, strictly) {
                return Err(Reporter { workspace, style }.refusal(refusal));
            }
        }
        Ok(())
    }

    pub(super) fn imports_library(&self, library: Name) -> bool {
        let name = format!("prelude/{library}.snip");
        self.shown.iter().any(|accepted| accepted.source.is_library() && accepted.source.name == name)
    }

    /// The handout's file of this name. A student's copy may lie anywhere, and may have been changed.
    pub(super) fn file_named(&self, path: &Path) -> Option<&Path> {
        let sources = self.shown.iter().map(|accepted| &accepted.source).chain([&self.source]);
        let files =
            sources.filter_map(|source| source.file.as_ref()).filter(|it| it.path.file_name() == path.file_name());
        let likeness = |other: &Path| other.iter().rev().zip(path.iter().rev()).take_while(|(a, b)| a == b).count();
        files.max_by_key(|file| likeness(&file.path)).map(|file| &*file.identity)
    }
}

fn parts_of_program(source: &Rc<Source>) -> Result<Vec<Part>, Refusal> {
    let (mut parts, mut rules, mut read) = (Vec::new(), Rules::default(), 0);
    for parsed in parse_file(&source.text) {
        let declaration = parsed.map_err(|error| Refusal::syntax(source, error))?;
        let end = declaration.span.end;
        rules.read(source.slice(Span { start: std::mem::replace(&mut read, end), end }));
        parts.push(match declaration.kind {
            DeclarationKind::Let(_) if words::has_hole(source.slice(declaration.span)) => {
                Part::Exercises(Exercise::all_in(source, &declaration, &rules))
            }
            _ => Given::part(source, declaration, true),
        });
    }
    Ok(parts)
}

fn parts_of_lesson(source: &Source, lesson: Lesson) -> Vec<Part> {
    let (mut exercises, mut parts, mut last) = (lesson.into_exercises(), Vec::new(), None);
    for block in blocks(&source.text) {
        let (texts, is_shown) = match block.language.as_str() {
            "scissors" => (example_declarations(&block.content, source), true),
            "solution" => (vec![source.excerpt("<solution>", &block.content)], false),
            "exercise" if let Some(exercise) = exercises.next() => {
                last = Some(exercise.name);
                parts.push(Part::Exercises(vec![exercise]));
                continue;
            }
            _ => continue,
        };
        for text in &texts {
            let declarations = parse_file(&text.text).into_iter().flatten();
            let given =
                declarations.filter(|it| !words::has_hole(text.slice(it.span)) && (is_shown || it.name() != last));
            parts.extend(given.map(|declaration| Given::part(text, declaration, is_shown)));
        }
    }
    parts
}
