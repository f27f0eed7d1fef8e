//! A lesson whose declarations and solutions have been checked, in a scope that holds none of the student's names.

use super::Text;
use super::exercise::{Exercise, Shortfall};
use super::prose::{Element, elements};
use super::rules::{Rules, Standing, usable};
use crate::checker::Entry;
use crate::session::transcript::markdown::{Block, blocks};
use crate::session::transcript::{Fault, exchange};
use crate::syntax::Style;
use crate::syntax::phrase::phrases;
use crate::trusted::calculus::{Global, Name};
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Source, Workspace};
use std::rc::Rc;

pub struct Lesson {
    pub text: Text,
    pub(super) parts: Vec<Part>,
    /// The prelude, then what the examples and the solutions, or what stands in for those, declare.
    declarations: Vec<Rc<Accepted>>,
}

pub(super) struct Part {
    pub content: Content,
    /// How many declarations come before it.
    start: usize,
}

pub(super) enum Content {
    Heading(String),
    Prose(Vec<(String, String)>),
    Code(String),
    Exercise(Box<Exercise>),
}

pub fn has_exercises(text: &str) -> bool {
    blocks(text).iter().any(|block| matches!(block.language.as_str(), "exercise" | "hint" | "solution"))
}

impl Text {
    /// Its first heading, after its number.
    pub fn title(&self) -> String {
        let heading = elements(&self.source.text).into_iter().find_map(|element| match element {
            Element::Heading(heading) => Some(heading),
            _ => None,
        });
        let title = heading.unwrap_or_else(|| self.source.name.clone());
        self.number.map_or(title.clone(), |number| format!("{number}. {title}"))
    }

    pub fn exercise_names(&self) -> Vec<String> {
        let exercises = blocks(&self.source.text).into_iter().filter(|block| block.language == "exercise");
        exercises.filter_map(|block| Some(Exercise::new(&block, &Rules::default()).ok()?.name.to_string())).collect()
    }
}

impl Lesson {
    pub fn check(text: Text, workspace: &mut Workspace, style: Style) -> Result<Lesson, Fault> {
        let (work, source) = (workspace.declarations().cloned().collect(), text.source.clone());
        workspace.aside(|workspace| {
            let (mut blocks, mut parts) =
                (Blocks { workspace, source: &source, style, rules: Rules::default(), work }, Vec::new());
            let mut elements = elements(&text.source.text).into_iter().peekable();
            while let Some(element) = elements.next() {
                let start = blocks.workspace.declarations().count();
                let content = match element {
                    Element::Heading(heading) => Content::Heading(heading),
                    Element::Prose(items) => Content::Prose(items),
                    Element::Verbatim(lines) => Content::Code(lines),
                    Element::Fenced(block) => {
                        let helps = std::iter::from_fn(|| match elements.next_if(is_help)? {
                            Element::Fenced(help) => Some(help),
                            _ => None,
                        });
                        let content = blocks.check(&block, helps.collect());
                        content.map_err(|message| Fault { line: block.line, message })?
                    }
                };
                parts.push(Part { content, start });
            }
            Ok(Lesson { text, parts, declarations: workspace.declarations().cloned().collect() })
        })
    }

    /// Each with its place among the parts.
    pub fn exercises(&self) -> impl Iterator<Item = (usize, &Exercise)> {
        (0..self.parts.len()).filter_map(|place| Some((place, self.exercise_at(place)?)))
    }

    pub fn into_exercises(self) -> impl Iterator<Item = Exercise> {
        self.parts
            .into_iter()
            .filter_map(|it| if let Content::Exercise(exercise) = it.content { Some(*exercise) } else { None })
    }

    pub(super) fn exercise_at(&self, place: usize) -> Option<&Exercise> {
        if let Content::Exercise(exercise) = &self.parts.get(place)?.content { Some(exercise) } else { None }
    }

    pub(super) fn declared_before(&self, place: usize) -> &[Rc<Accepted>] {
        &self.declarations[..self.parts.get(place).map_or(self.declarations.len(), |part| part.start)]
    }

    pub(super) fn declared_by(&self, place: usize) -> &[Rc<Accepted>] {
        &self.declared_before(place + 1)[self.parts[place].start..]
    }

    /// Whether what comes later depends on how this exercise is solved. An example can use any proof of a lemma.
    pub(super) fn builds_on(&self, place: usize, exercise: &Exercise) -> bool {
        let names = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).any(|word| word == exercise.name.as_str())
        };
        let is_program = exercise.requirements().next().is_some();
        (place + 1..self.parts.len()).any(|later| match self.exercise_at(later) {
            Some(later) => names(&later.with_body("")) || later.requirements().any(names),
            None => is_program && self.declared_by(later).iter().any(|accepted| names(accepted.text())),
        })
    }
}

fn is_help(element: &Element) -> bool {
    matches!(element, Element::Fenced(block) if block.language == "hint" || block.language == "solution")
}

/// The phrases of a `scissors` block that declare something. Its commands are left out, as they could write files.
pub fn example_declarations(block: &str, lesson: &Source) -> Vec<Rc<Source>> {
    let mut declarations = Vec::new();
    for entry in exchange::parse(block).1.iter().map(|it| &it.input).filter(|entry| !entry.starts_with(':')) {
        let spans = phrases(entry).into_iter().filter(|phrase| !phrase.is_term).map(|phrase| phrase.span);
        declarations.extend(spans.map(|span| lesson.excerpt("<lesson>", &entry[span.start..span.end])));
    }
    declarations
}

/// Goes through the blocks of a lesson in order.
struct Blocks<'b> {
    workspace: &'b mut Workspace,
    source: &'b Source,
    style: Style,
    rules: Rules,
    /// What the student has declared. An answer there stands in for a solution that the lesson lacks.
    work: Vec<Rc<Accepted>>,
}

impl Blocks<'_> {
    /// `helps` are the hints and solutions that come right after the block.
    fn check(&mut self, block: &Block, helps: Vec<Block>) -> Result<Content, String> {
        match block.language.as_str() {
            "exercise" => return Ok(Content::Exercise(Box::new(self.exercise(block, helps)?))),
            language if !helps.is_empty() || language == "hint" || language == "solution" => {
                return Err("a `hint` or a `solution` goes right after its `exercise`".to_owned());
            }
            "scissors" => example_declarations(&block.content, self.source).iter().for_each(|it| self.example(it)),
            _ => {}
        }
        Ok(Content::Code(block.content.clone()))
    }

    /// One with holes of its own is not kept.
    fn example(&mut self, source: &Rc<Source>) {
        let (mark, mut has_goals) = (self.workspace.mark(), false);
        self.workspace
            .load(source, |_, outcome| has_goals |= outcome.result.as_ref().is_ok_and(|it| !it.goals.is_empty()));
        if has_goals {
            self.workspace.rewind(mark);
        }
    }

    fn exercise(&mut self, block: &Block, helps: Vec<Block>) -> Result<Exercise, String> {
        self.rules.read(&block.content);
        self.rules.check(self.workspace.scope())?;
        let mut exercise = Exercise::new(block, &self.rules)?;
        let name = exercise.name;
        if self.workspace.scope().value(name).is_some() {
            return Err(format!("`{name}` is already declared, so it cannot name an exercise"));
        }
        let (hints, solutions): (Vec<_>, Vec<_>) = helps.into_iter().partition(|help| help.language == "hint");
        exercise.hints = hints.iter().map(|it| it.content.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        exercise.solution = solutions.first().map(|solution| solution.content.trim_end().to_owned());
        match (&exercise.solution, solutions.len()) {
            // Only the students' copy does without, and then throughout.
            (None, _) if blocks(&self.source.text).iter().all(|it| it.language != "solution") => {
                self.stand_in(&exercise)?
            }
            (Some(text), 1) => {
                self.solve(&exercise, text).map_err(|fault| format!("the solution of `{name}` {fault}"))?
            }
            _ => return Err(format!("`{name}` needs one `solution` block, right after it and its hints")),
        }
        Ok(exercise)
    }

    fn solve(&mut self, exercise: &Exercise, solution: &str) -> Result<(), String> {
        let (scope, given) = (self.workspace.scope().clone(), self.workspace.declarations().count());
        let (style, mut problems) = (self.style, Vec::new());
        self.workspace.load(&self.source.excerpt("<solution>", solution), |workspace, outcome| {
            problems.extend(Reporter { workspace, style }.problems(outcome));
        });
        if !problems.is_empty() {
            return Err(format!("does not pass:\n{}", problems.join("\n")));
        }
        let declarations: Vec<_> = self.workspace.declarations().cloned().collect();
        let (place, answer) = latest(&declarations, exercise.name).ok_or("does not declare that name")?;
        exercise.judge(self.workspace, scope, answer).map_err(|shortfall| match shortfall {
            Shortfall::Fails(requirement) => format!("fails `{requirement}`"),
            _ => "does not prove the statement".to_owned(),
        })?;
        let is_given =
            |it: &Rc<Accepted>| it.source.is_library() || declarations[..given].iter().any(|old| Rc::ptr_eq(old, it));
        let standing = |it: &Rc<Accepted>| if is_given(it) { Standing::Given } else { Standing::Own };
        exercise
            .rules
            .breach(self.workspace, &declarations[..=place], standing)
            .map_or(Ok(()), |it| Err(format!("breaks a rule: {it}")))
    }

    /// Declares the student's answer if there is one, and otherwise the exercise with its hole.
    fn stand_in(&mut self, exercise: &Exercise) -> Result<(), String> {
        let mut earlier = &self.work[..];
        while let Some((place, answer)) = latest(earlier, exercise.name) {
            let scope = self.workspace.scope().clone();
            if exercise.judge(self.workspace, scope, answer).is_ok() {
                self.workspace.bring(earlier[place].only(Entry::Value(answer)));
                return Ok(());
            }
            earlier = &earlier[..place];
        }
        let Err(refusal) = exercise.declare_unsolved(self.workspace).result else { return Ok(()) };
        let reporter = Reporter { workspace: self.workspace, style: self.style };
        Err(format!("the statement of `{}` is refused:\n{}", exercise.name, reporter.refusal(&refusal)))
    }
}

/// The last definition of the name, and the place of its declaration.
pub(super) fn latest(declarations: &[Rc<Accepted>], name: Name) -> Option<(usize, Global)> {
    let defined = |accepted| usable(accepted).filter(|(own, _)| *own == name).last().map(|(_, global)| global);
    declarations.iter().enumerate().rev().find_map(|(place, accepted)| Some((place, defined(accepted)?)))
}
