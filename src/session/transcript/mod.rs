//! Markdown whose `scissors` blocks are exchanges at the prompt, and whose `snip` blocks are programs.

pub mod exchange;
pub mod markdown;
pub mod options;

use crate::session::Session;
use crate::session::course::has_exercises;
use crate::views::report::Reporter;
use crate::workspace::host::Host;
use crate::workspace::{Source, Status, Workspace};
use exchange::Exchange;
use markdown::Block;
use options::Options;
use std::path::Path;
use std::rc::Rc;

/// What is wrong with a block, beyond what new outputs would mend.
pub struct Fault {
    pub line: usize,
    pub message: String,
}

pub struct Replayed {
    /// The text, with today's prompts and outputs.
    pub text: String,
    pub exchanges: usize,
    pub programs: usize,
    pub faults: Vec<Fault>,
}

struct Replay {
    host: Rc<dyn Host>,
    is_lesson: bool,
    session: Option<Session>,
    /// What the last program declared.
    workspace: Option<Workspace>,
    exchanges: usize,
    programs: usize,
}

pub fn replay(host: Rc<dyn Host>, text: &str) -> Replayed {
    let mut replay =
        Replay { host, is_lesson: has_exercises(text), session: None, workspace: None, exchanges: 0, programs: 0 };
    let (mut updated, mut copied, mut faults) = (String::new(), 0, Vec::new());
    for block in markdown::blocks(text) {
        let done = match block.language.as_str() {
            "snip" => replay.program(&block),
            "scissors" => replay.dialogue(&block).map(|content| {
                if !content.lines().map(str::trim_end).eq(block.content.lines().map(str::trim_end)) {
                    updated.extend([&text[copied..block.inside.start], &block.holding(&content)]);
                    copied = block.inside.end;
                }
            }),
            "solution" => {
                replay.session.iter_mut().for_each(|session| session.declare_quietly(&block.content));
                Ok(())
            }
            _ => Ok(()),
        };
        faults.extend(done.err().map(|message| Fault { line: block.line, message }));
    }
    Replayed { text: updated + &text[copied..], exchanges: replay.exchanges, programs: replay.programs, faults }
}

fn start(host: Rc<dyn Host>, options: &Options) -> Result<Workspace, String> {
    let workspace = if options.has_prelude { Workspace::with_prelude(host) } else { Ok(Workspace::new(host)) };
    workspace.map_err(|_| "the prelude is refused".to_owned())
}

impl Replay {
    /// Gives what the block should hold.
    fn dialogue(&mut self, block: &Block) -> Result<String, String> {
        let options = Options::of(block)?;
        let session = match &mut self.session {
            Some(session) if !options.is_fresh && !session.has_quit() => session,
            old => old.insert(Session::new(start(self.host.clone(), &options)?, options.style)),
        };
        (session.style.ascii, session.style.width) = (options.style.ascii, options.style.width);
        session.suggests_no_word = self.is_lesson;
        let (lead, old) = exchange::parse(&block.content);
        let mut content = match options.has_banner {
            true => session.banner() + "\n",
            false if lead.trim().is_empty() => lead,
            false => return Err("a `scissors` block starts with a prompt, `>>> `; a program goes in `snip`".into()),
        };
        for Exchange { input, gap, .. } in &old {
            if session.has_quit() {
                return Err(format!("`{input}` comes after `:quit`"));
            }
            content += &Exchange { gap: *gap, ..session.exchange(input) }.to_string();
            self.exchanges += 1;
        }
        // Or else the next replay would take an answer for an entry, or an entry for an answer.
        let reads_back = exchange::parse(&content).1.iter().map(|it| &it.input).eq(old.iter().map(|it| &it.input));
        let has_fence = content.lines().any(|line| line.trim_start().starts_with("```"));
        match reads_back && (!has_fence || content == block.content) {
            true => Ok(content),
            false => Err(format!("its prompts and its answers cannot be told apart:\n{}", content.trim_end())),
        }
    }

    fn program(&mut self, block: &Block) -> Result<(), String> {
        let options = Options::of(block)?;
        self.programs += 1;
        if let Some(name) = &options.file {
            self.host
                .write(Path::new(name), block.content.as_bytes())
                .map_err(|error| format!("cannot write `{name}`: {error}"))?;
        }
        let workspace = match &mut self.workspace {
            Some(workspace) if !options.is_fresh => workspace,
            old => old.insert(start(self.host.clone(), &options)?),
        };
        // Empty lines go before it, so that messages give the lines of the transcript.
        let source = Source::new("<snip>", &("\n".repeat(block.line) + &block.content));
        let mut problems = Vec::new();
        let status = workspace.load(&source, |workspace, outcome| {
            problems.extend(Reporter { workspace, style: options.style }.problems(outcome));
        });
        let verdict = |status| match status {
            Status::Proved => "accepted",
            Status::Open => "open",
            Status::Refused | Status::Unreadable => "refused",
        };
        problems.insert(0, format!("this program should be {}, and is {}", verdict(options.status), verdict(status)));
        if status == options.status { Ok(()) } else { Err(problems.join("\n")) }
    }
}
