//! Lessons: Markdown transcripts with exercises, read a page at a time.

mod copy;
mod exercise;
pub mod grading;
mod lesson;
mod page;
mod progress;
mod prose;
mod reading;
mod rules;

pub use copy::without_solutions;
pub use exercise::{Exercise, Shortfall};
pub use lesson::{Lesson, example_declarations, has_exercises};
pub use page::{code, wrapped};
pub use progress::Progress;
pub use reading::{Reading, Verdict};
pub use rules::{AUTO, Rules, Standing, usable};

use crate::workspace::Source;
use crate::workspace::host::{Host, Kind};
use std::path::Path;
use std::rc::Rc;

macro_rules! lessons {
    ($($number:literal $name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../transcripts/lessons/", $number, "-", $name, ".md")))),*]
    };
}

/// The course, in order. Progress is stored under these names.
const LESSONS: &[(&str, &str)] = lessons![
    1 "programs", 2 "equations", 3 "induction", 4 "goals", 5 "machine", 6 "control", 7 "restriction", 8 "termination",
    9 "relations", 10 "semantics", 11 "types", 12 "arithmetic",
];

/// A lesson's text, before it is checked.
#[derive(Clone)]
pub struct Text {
    /// What its progress is stored under, and what finds it again: its name in the course, or its file's whole path.
    pub key: String,
    /// Its place in the course, from 1.
    pub number: Option<usize>,
    pub source: Rc<Source>,
}

impl Text {
    pub fn course() -> impl Iterator<Item = Text> {
        LESSONS.iter().zip(1..).map(|((name, text), number)| Text {
            key: (*name).to_owned(),
            number: Some(number),
            source: Source::new(&format!("lesson {number}"), text),
        })
    }

    /// A lesson of the course, by its number or its name, or else a file.
    pub fn find(host: &dyn Host, wanted: &Path) -> Result<Text, String> {
        let word = wanted.to_string_lossy();
        if let Some(text) = Text::course().find(|text| text.key == word || text.number == word.parse().ok()) {
            return Ok(text);
        }
        if host.kind(wanted) != Some(Kind::File) && word.chars().all(char::is_alphanumeric) {
            let names: Vec<_> = LESSONS.iter().map(|(name, _)| *name).collect();
            return Err(format!("there is no lesson `{word}`; they are 1 to {}: {}", names.len(), names.join(", ")));
        }
        Source::read(host, wanted).map(Text::of)
    }

    pub fn of(source: Rc<Source>) -> Text {
        let key = source.file.as_ref().map_or(source.name.clone(), |file| file.identity.display().to_string());
        Text { key, number: None, source }
    }
}
