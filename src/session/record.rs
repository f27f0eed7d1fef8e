//! `:record`, and the exchanges that it writes.

use super::command::Command;
use super::storage::path;
use super::{Attempt, Session};
use crate::session::transcript::exchange::Exchange;
use crate::session::transcript::options::WIDTH;
use crate::syntax::Style;
use crate::views::report::{complaint, plural};
use crate::workspace::{Source, Workspace};
use std::path::PathBuf;
use std::rc::Rc;

pub const COMMANDS: &[Command] = &[Command {
    name: "record",
    argument: "[FILE]",
    summary: "keep a transcript of the session in a Markdown file; with no file, stop",
    example: ":record handout.md",
    run: record,
}];

/// In bytes. A longer session that is not being recorded is forgotten, as a pipe may feed one for ever.
const LONGEST: usize = 8 << 20;

/// The whole session is kept, as its later entries cannot be replayed without its earlier ones.
#[derive(Default)]
pub struct Record {
    exchanges: Vec<(Exchange, Style)>,
    /// The one whose answers are still coming.
    current: Option<(Exchange, Style)>,
    file: Option<PathBuf>,
    /// The bytes in the exchanges, those that have been dropped included.
    size: usize,
}

impl Record {
    fn is_forgotten(&self) -> bool {
        self.size > LONGEST && self.file.is_none()
    }

    fn write(&mut self, workspace: &Workspace) -> Result<(), String> {
        let Some(file) = self.file.take() else { return Ok(()) };
        workspace
            .host()
            .write(&file, self.markdown(workspace.has_prelude()).as_bytes())
            .map_err(|error| format!("cannot write `{}`, so nothing is being recorded: {error}", file.display()))?;
        self.file = Some(file);
        Ok(())
    }

    fn markdown(&self, has_prelude: bool) -> String {
        let mut text = "# A session with Scissors\n".to_owned();
        let alike = self.exchanges.chunk_by(|(_, a), (_, b)| (a.width, a.ascii) == (b.width, b.ascii));
        for (index, block) in alike.enumerate() {
            let Style { width, ascii, .. } = block[0].1;
            let options = [
                (index == 0 && !has_prelude).then(|| " no-prelude".to_owned()),
                ascii.then(|| " ascii".to_owned()),
                (width != WIDTH).then(|| format!(" width={width}")),
            ];
            let options: String = options.into_iter().flatten().collect();
            let content: String = block.iter().map(|(exchange, _)| exchange.to_string()).collect();
            text += &format!("\n```scissors{options}\n{content}```\n");
        }
        text
    }
}

impl Session {
    /// Takes lines as if they were pasted, and gives what a terminal would show.
    pub fn exchange(&mut self, input: &str) -> Exchange {
        let mut exchange = Exchange::new(&self.prompt(), input);
        let mut entries = self.entries(input);
        if self.entries.is_continuing() {
            entries.extend(self.entries.take());
        }
        for entry in entries {
            self.submit(&entry);
            self.take_answers().iter().for_each(|answer| exchange.add_output(answer));
        }
        exchange
    }

    /// Loads a file that the command line names. A transcript does that with `:load`.
    pub fn open(&mut self, source: Rc<Source>) {
        self.begin_exchange(&format!(":load {}", source.name));
        self.load(source);
    }

    /// Declares what is accepted of a text, and says nothing.
    pub fn declare_quietly(&mut self, text: &str) {
        self.carry_out(text);
        self.answers.clear();
    }

    pub(super) fn begin_exchange(&mut self, entry: &str) {
        // The next entry may have begun already, and the prompt would then be that of a continuation.
        let next = std::mem::take(&mut self.entries);
        self.record.current = Some((Exchange::new(&self.prompt(), entry), self.style));
        self.entries = next;
    }

    pub(super) fn end_exchange(&mut self) {
        let Some((mut exchange, style)) = self.record.current.take() else { return };
        self.answers.iter().for_each(|answer| exchange.add_output(answer));
        self.record.size += size_of::<(Exchange, Style)>() + exchange.input.len() + exchange.output.len();
        self.record.exchanges.push((exchange, style));
        if self.record.is_forgotten() {
            self.record.exchanges = Vec::new();
        }
        self.answers.extend(self.record.write(&self.workspace).err().map(|reason| complaint(&reason)));
    }
}

fn record(session: &mut Session, text: &str) -> Attempt {
    // A replay should not start a recording of its own.
    session.record.current = None;
    let count = plural(session.record.exchanges.len(), "exchange");
    if text.is_empty() {
        let file = session.record.file.take().ok_or("nothing is being recorded; `:record FILE` starts")?;
        session.say(format!("Stopped recording. {} has {count}.", file.display()));
        return Ok(());
    }
    if session.record.is_forgotten() {
        return Err("this session is too long to record from its start; use `:record` earlier in a new one".into());
    }
    let file = path(&*session.host(), text);
    if session.host().kind(&file).is_some() && session.record.file.as_ref() != Some(&file) {
        return Err(format!("`{}` exists; choose another name, or remove it", file.display()).into());
    }
    session.record.file = Some(file);
    session.record.write(&session.workspace)?;
    session.say(format!("Recording to {text}, with the {count} so far. `:record` stops."));
    Ok(())
}
