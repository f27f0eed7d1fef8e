//! A lesson whose declarations and solutions have been checked, in a scope that holds none of the student's names.

use super::Text;
use super::exercise::{Exercise, Shortfall};
use super::prose::{Element, elements};
use crate::session::transcript::markdown::{Block, blocks};
use crate::session::transcript::{Fault, exchange};
use crate::syntax::Style;
use crate::syntax::phrase::phrases;
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Source, Status, Workspace, scope_of};
use std::rc::Rc;

pub struct Lesson {
    pub text: Text,
    pub(super) parts: Vec<Part>,
    /// The prelude, then what the examples and the solutions declare.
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
        exercises.filter_map(|block| Some(Exercise::new(&block).ok()?.name.to_string())).collect()
    }
}

impl Lesson {
    pub fn check(text: Text, workspace: &mut Workspace, style: Style) -> Result<Lesson, Fault> {
        workspace.aside(|workspace| {
            let mut parts = Vec::new();
            let mut elements = elements(&text.source.text).into_iter().peekable();
            while let Some(element) = elements.next() {
                let start = workspace.declarations().count();
                let content = match element {
                    Element::Heading(heading) => Content::Heading(heading),
                    Element::Prose(items) => Content::Prose(items),
                    Element::Verbatim(lines) => Content::Code(lines),
                    Element::Fenced(block) => {
                        let helps = std::iter::from_fn(|| match elements.next_if(is_help)? {
                            Element::Fenced(help) => Some(help),
                            _ => None,
                        });
                        let content = fenced(&block, helps.collect(), workspace, style);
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

/// `helps` are the hints and solutions that come right after the block.
fn fenced(block: &Block, helps: Vec<Block>, workspace: &mut Workspace, style: Style) -> Result<Content, String> {
    match block.language.as_str() {
        "exercise" => return Ok(Content::Exercise(Box::new(exercise(block, helps, workspace, style)?))),
        language if !helps.is_empty() || language == "hint" || language == "solution" => {
            return Err("a `hint` or a `solution` goes right after its `exercise`".to_owned());
        }
        "scissors" => exchange::parse(&block.content).1.iter().for_each(|it| declare(&it.input, workspace)),
        _ => {}
    }
    Ok(Content::Code(block.content.clone()))
}

/// Keeps the entry's finished declarations. Its commands are not run, as they could write the student's files.
fn declare(entry: &str, workspace: &mut Workspace) {
    for phrase in phrases(entry).into_iter().filter(|phrase| !phrase.is_term && !entry.starts_with(':')) {
        let mark = workspace.mark();
        let source = Source::new("<lesson>", &entry[phrase.span.start..phrase.span.end]);
        if workspace.load(&source, |_, _| {}) == Status::Open {
            workspace.rewind(mark);
        }
    }
}

fn exercise(block: &Block, helps: Vec<Block>, workspace: &mut Workspace, style: Style) -> Result<Exercise, String> {
    let mut exercise = Exercise::new(block)?;
    let (name, scope) = (exercise.name, scope_of(&workspace.declarations().cloned().collect::<Vec<_>>()));
    if scope.value(name).is_some() {
        return Err(format!("`{name}` is already declared, so it cannot name an exercise"));
    }
    let (hints, solutions): (Vec<_>, Vec<_>) = helps.into_iter().partition(|help| help.language == "hint");
    let [solution] = &solutions[..] else {
        return Err(format!("`{name}` needs one `solution` block, right after it and its hints"));
    };
    exercise.hints = hints.iter().map(|hint| hint.content.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    exercise.solution = solution.content.trim_end().to_owned();
    let mut problems = Vec::new();
    workspace.load(&Source::new("<solution>", &exercise.solution), |workspace, outcome| {
        problems.extend(Reporter { workspace, style }.problems(outcome));
    });
    let answer = workspace.scope().value(name).inspect(|answer| exercise.learn_from(workspace, *answer));
    let fault = match answer.map(|answer| exercise.judge(workspace, scope, answer)) {
        _ if !problems.is_empty() => format!("does not pass:\n{}", problems.join("\n")),
        Some(Ok(())) => return Ok(exercise),
        Some(Err(Shortfall::Fails(requirement))) => format!("fails `{requirement}`"),
        Some(Err(_)) => "does not prove the statement".to_owned(),
        None => "does not declare that name".to_owned(),
    };
    Err(format!("the solution of `{name}` {fault}"))
}
