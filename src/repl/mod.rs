//! The prompt. A [`Session`] takes text and gives text, so a terminal, a pipe and a transcript all drive it alike.

mod command;
mod derive;
mod editor;
mod entry;
mod export;
mod files;
mod inspect;
mod learn;
mod record;
mod stepping;

pub use editor::{Editor, Input};

use crate::machine::interrupt;
use crate::report::{Reporter, complaint, in_ascii};
use crate::syntax::Style;
use crate::syntax::phrase::phrases;
use crate::workspace::{Mark, Refusal, Source, Status, Workspace};
use entry::Entries;
use files::Origin;
use std::rc::Rc;

/// What messages call text that was typed.
const TYPED: &str = "<prompt>";

pub struct Session {
    workspace: Workspace,
    pub style: Style,
    entries: Entries,
    answers: Vec<String>,
    /// The workspace as it was at the start, and all that was put in it since.
    start: Mark,
    origins: Vec<Origin>,
    stepping: stepping::State,
    subject: Option<export::Subject>,
    record: record::Record,
    course: learn::State,
    status: Status,
    has_quit: bool,
}

/// Why an entry changed nothing.
enum Failure {
    Refused(Refusal),
    Said(String),
}

type Attempt = Result<(), Failure>;

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(refusal)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Said(message)
    }
}

impl Session {
    pub fn new(workspace: Workspace, style: Style) -> Session {
        let (entries, answers, origins, stepping, status) = Default::default();
        let (start, (record, course)) = (workspace.mark(), Default::default());
        Session {
            workspace,
            style,
            entries,
            answers,
            start,
            origins,
            stepping,
            subject: None,
            record,
            course,
            status,
            has_quit: false,
        }
    }

    pub fn banner(&self) -> String {
        format!("Scissors {}. New here? Type :learn. For help, type :help. Ctrl-D leaves.", env!("CARGO_PKG_VERSION"))
    }

    pub fn prompt(&self) -> String {
        if self.entries.is_continuing() { "... " } else { ">>> " }.to_owned()
    }

    /// Takes a line, or several that arrived together, and gives the entries that are now ready to be submitted.
    pub fn entries(&mut self, text: &str) -> Vec<String> {
        self.entries_and_blanks(text)
    }

    /// Carries out a command, a term or declarations.
    pub fn submit(&mut self, entry: &str) {
        self.begin_exchange(entry);
        if entry.is_empty() && self.is_in_lesson() && !self.stepping.is_active {
            return self.attempt(Session::go_on);
        }
        self.carry_out(entry);
        self.judge_answer(entry);
    }

    fn carry_out(&mut self, entry: &str) {
        let entry = if entry.is_empty() && self.stepping.is_active { ":next" } else { entry };
        if entry::is_command(entry) {
            return self.attempt(|session| command::run(session, entry));
        }
        for phrase in phrases(entry) {
            let source = Source::new(TYPED, &entry[phrase.span.start..phrase.span.end]);
            if phrase.is_term {
                self.attempt(|session| session.evaluate(&source))
            } else {
                self.declare(&source)
            }
            if interrupt::is_requested() {
                break;
            }
        }
    }

    /// Submits the entry that the end of the input cuts off.
    pub fn finish(&mut self) {
        if let Some(entry) = self.entries.take().filter(|_| !self.has_quit) {
            self.submit(&entry);
        }
    }

    /// Drops the entry that is being typed.
    pub fn cancel(&mut self) {
        self.entries.take();
    }

    /// What it has said since this was last called. Each answer is one or more lines.
    pub fn take_answers(&mut self) -> Vec<String> {
        self.end_exchange();
        std::mem::take(&mut self.answers)
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// The worst that has happened.
    pub fn status(&self) -> Status {
        self.status
    }

    fn say(&mut self, answer: String) {
        self.answers.push(answer);
    }

    /// Says fixed words, whose symbols are written in Unicode.
    fn explain(&mut self, text: &str) {
        self.say(if self.style.ascii { in_ascii(text) } else { text.to_owned() });
    }

    fn reporter(&self) -> Reporter<'_> {
        Reporter { workspace: &self.workspace, style: self.style }
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Session) -> Attempt) {
        let Err(failure) = work(self) else { return };
        self.status = self.status.max(Status::Refused);
        self.say(match failure {
            Failure::Refused(refusal) => self.reporter().refusal(&refusal),
            Failure::Said(message) => complaint(&message),
        });
    }

    fn declare(&mut self, source: &Rc<Source>) {
        let status = self.workspace.load(source, |workspace, outcome| {
            self.answers.push(Reporter { workspace, style: self.style }.answer(outcome));
            self.origins.extend(outcome.result.iter().cloned().map(Origin::Typed));
        });
        self.status = self.status.max(status);
    }

    fn evaluate(&mut self, source: &Rc<Source>) -> Attempt {
        let expression = self.workspace.expression(source)?;
        if expression.goals.is_empty() {
            let value = self.workspace.evaluate(source, &expression.term)?;
            self.say(self.reporter().value(&value, &expression.formula));
        } else {
            self.say(self.reporter().typed("_", &expression.formula));
            self.say(self.reporter().goals(source, &expression.goals));
        }
        Ok(())
    }
}
