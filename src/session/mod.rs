//! The prompt. A [`Session`] takes text and gives text, so a terminal, a pipe and a transcript all drive it alike.

mod auto;
pub mod command;
pub mod course;
mod derive;
mod entry;
mod export;
mod figures;
mod finding;
mod habits;
mod inspect;
mod learn;
mod manual;
mod moves;
mod proving;
mod record;
mod scratch;
mod stepping;
pub mod storage;
pub mod transcript;
mod undo;

pub use entry::Batches;

use crate::checker::{Entry, Word};
use crate::syntax::phrase::phrases;
use crate::syntax::{Style, words};
use crate::trusted::machine::interrupt;
use crate::views::report::{Reporter, complaint, spelt};
use crate::workspace::host::Host;
use crate::workspace::{Failure, Passage, Source, Status, Workspace, catalogue};
use entry::Entries;
use std::rc::Rc;

#[derive(Default)]
pub struct Session {
    workspace: Workspace,
    pub style: Style,
    entries: Entries,
    answers: Vec<String>,
    /// The last declaration that was typed, if it was refused for termination.
    unended: Option<String>,
    status: Status,
    has_quit: bool,
    /// The examples of a lesson suggest neither `arith` nor `shred`, which would give away its exercises.
    suggests_no_word: bool,
    // What each of these holds is private to its own module.
    proving: proving::State,
    scratch: scratch::Scratch,
    stepping: stepping::State,
    course: learn::State,
    storage: storage::State,
    exporting: export::State,
    timeline: undo::Timeline,
    record: record::Record,
}

type Attempt = Result<(), Failure>;

impl Session {
    pub fn new(workspace: Workspace, style: Style) -> Session {
        Session { workspace, style, ..Session::default() }
    }

    pub fn host(&self) -> Rc<dyn Host> {
        self.workspace.host().clone()
    }

    pub fn banner(&self) -> String {
        format!("Scissors {}. New here? Type :learn. For help, type :help. Ctrl-D leaves.", env!("CARGO_PKG_VERSION"))
    }

    pub fn prompt(&self) -> String {
        match self.entries.is_continuing() {
            true => "... ".to_owned(),
            false if self.is_asking() => "Replace it? [y/N]> ".to_owned(),
            false => self.proof_prompt().unwrap_or(">>> ".to_owned()),
        }
    }

    /// Takes a line, or several that arrived together, and gives the entries that are now ready to be submitted.
    pub fn entries(&mut self, text: &str) -> Vec<String> {
        // The parser would wait for what follows the dot of `intros n.`.
        if !self.entries.is_continuing() && !text.contains('\n') && self.advice_on(text).is_some() {
            return vec![text.to_owned()];
        }
        self.entries_and_blanks(text)
    }

    /// Gives the entries of these lines, with an empty one for each empty line that stands alone or after a command.
    fn entries_and_blanks(&mut self, text: &str) -> Vec<String> {
        let (mut entries, mut pending, mut is_free) =
            (Vec::new(), Vec::new(), !text.contains('\n') || self.is_in_lesson());
        for line in text.split('\n') {
            let is_blank = line.trim().is_empty();
            if is_blank && is_free && !pending.is_empty() {
                entries.extend(self.entries.push(&std::mem::take(&mut pending).join("\n")));
            }
            if is_blank && is_free && !self.entries.is_continuing() {
                entries.push(String::new());
            } else {
                pending.push(line);
                is_free = entry::is_command(line) || (is_blank && self.is_in_lesson());
            }
        }
        if !pending.is_empty() {
            entries.extend(self.entries.push(&pending.join("\n")));
        }
        entries
    }

    /// What to type instead of an entry that starts with a tactic or a command, unless that name has a meaning here.
    fn advice_on(&self, entry: &str) -> Option<String> {
        let word = entry.split_whitespace().next()?;
        let name = word.trim_end_matches(['.', ';']);
        let is_command = words::is_variable(name) && command::names().any(|command| command == name);
        let colon = || is_command.then(|| format!("the command is `:{name}`, with a colon"));
        let advice = habits::counterpart(word).map(str::to_owned).or_else(colon)?;
        let is_importable = self.current().is_none() && catalogue().iter().any(|listing| listing.name.as_str() == name);
        (!is_importable && !self.names().iter().any(|known| known == name)).then_some(advice)
    }

    /// Every name that means something at this prompt.
    pub fn names(&self) -> Vec<String> {
        let declared = self.workspace.scope().entries().iter().flat_map(Entry::names);
        let local = self.hole().map(|hole| hole.shown()).unwrap_or_default().into_iter().map(|(_, name)| name);
        let names =
            declared.chain(local).map(|name| name.as_str()).filter(|name| name.starts_with(char::is_alphabetic));
        names.chain(self.scratch.names()).chain(Word::ALL.map(Word::as_str)).map(str::to_owned).collect()
    }

    /// Carries out a command, a term or declarations.
    pub fn submit(&mut self, entry: &str) {
        self.begin_exchange(entry);
        if self.take_reply(entry) {
            return;
        }
        self.withhold_words();
        self.undoably(entry, |session| {
            if entry.is_empty() && session.is_in_lesson() && !session.stepping.is_active() {
                return session.attempt(Session::go_on);
            }
            session.carry_out(entry);
            session.judge_answer();
        });
    }

    fn carry_out(&mut self, entry: &str) {
        let entry = if entry.is_empty() && self.stepping.is_active() { ":next" } else { entry };
        if entry::is_command(entry) {
            return self.attempt(|session| command::run(session, entry));
        }
        if let Some(advice) = self.advice_on(entry) {
            return self.attempt(|_| Err(format!("that is not a term here; {advice}").into()));
        }
        for phrase in phrases(entry) {
            let source = Source::typed(&entry[phrase.span.start..phrase.span.end]);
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
        self.take_reply("");
    }

    /// Drops the entry that is being typed.
    pub fn cancel(&mut self) {
        self.entries.take();
        self.take_reply("");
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
        // A proof that was open may have been finished since.
        let is_open = self.workspace.document().to_keep().iter().any(|item| item.outcome.status() == Status::Open);
        match self.status {
            Status::Proved | Status::Open if is_open => Status::Open,
            Status::Open => Status::Proved,
            status => status,
        }
    }

    fn say(&mut self, answer: String) {
        self.answers.push(answer);
    }

    /// Says fixed words, whose symbols are written in Unicode.
    fn explain(&mut self, text: &str) {
        self.say(spelt(text, self.style));
    }

    fn reporter(&self) -> Reporter<'_> {
        Reporter { workspace: &self.workspace, style: self.style }
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Session) -> Attempt) {
        let Err(failure) = work(self) else { return };
        self.status = self.status.max(Status::Refused);
        self.say(match failure {
            Failure::Refused(refusal) => self.reporter().refusal(&refusal),
            Failure::Said(message) => complaint(&spelt(&message, self.style)),
        });
    }

    fn declare(&mut self, source: &Rc<Source>) {
        for passage in Passage::all(source, None) {
            let item = self.workspace.offer(passage);
            let mut outcome = item.outcome.clone();
            if let Err(refusal) = &mut outcome.result
                && refusal.unknown_name().is_some_and(|name| self.scratch.names().any(|it| it == name.as_str()))
            {
                refusal.advise("a declaration cannot use what `:assume` has assumed; make it a parameter".to_owned());
            }
            self.say(self.reporter().answer(&outcome));
            self.note_termination(&item);
            self.status = self.status.max(item.outcome.status());
            if !item.goals().is_empty() {
                self.focus_on(item.passage.id, 0);
            }
            if interrupt::is_requested() {
                break;
            }
        }
        self.settle();
    }

    /// Whether the text uses `arith` or `shred`, and no declaration hides that.
    fn has_word(&self, text: &str) -> bool {
        words::names(text).iter().any(|ident| self.workspace.scope().word(ident.name).is_some())
    }

    fn evaluate(&mut self, source: &Rc<Source>) -> Attempt {
        let text = source.text.trim().trim_end_matches(";;");
        if self.current().is_some() && (words::has_scissors_or_hole(text) || self.has_word(text)) {
            return self.fill(text);
        }
        let expression = match self.workspace.expression(source) {
            // It cannot be run, but it can be reduced.
            Err(refusal) if refusal.unknown_name().is_some() && self.surroundings_of(text).is_some() => {
                return scratch::reduce(self, text);
            }
            expression => expression?,
        };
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
