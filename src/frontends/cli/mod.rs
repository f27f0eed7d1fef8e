//! The command line. Each subcommand has a file, with its arguments and a `run`.

mod check;
mod console;
mod eval;
mod fmt;
mod grade;
mod handout;
mod learn;
mod lsp;
mod progress;
mod prompt;
mod prove;
mod step;
mod transcript;
mod watch;
mod workers;

use super::system::{System, memory};
use crate::syntax::Style;
use crate::trusted::machine::Limits;
use crate::views::report::{Reporter, complaint};
use crate::workspace::{Refusal, Source, Status, Workspace};
use clap::{Parser, Subcommand};
use console::Console;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

const EXIT_STATUS: &str = "\
Exit status: 0 all proved, 1 something refused, 2 bad usage or unreadable file, 3 nothing refused but goals remain.";

/// A proof assistant at a prompt, for a call-by-value ML with control operators.
///
/// With no command, it loads the files and opens the prompt. Piped input is read in the same way.
#[derive(Parser)]
#[command(name = "scissors", version, after_help = EXIT_STATUS)]
#[command(override_usage = "scissors [OPTIONS] [FILE]...\n       scissors [OPTIONS] <COMMAND>")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Files to load before the prompt opens
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print symbols in their ASCII spelling
    #[arg(long, global = true)]
    ascii: bool,
    /// Start from nothing: no bool, nat, list or option
    #[arg(long, global = true)]
    no_prelude: bool,
    /// Search for no counterexample, except at `:test`
    #[arg(long, global = true)]
    no_counterexamples: bool,
    /// How many calls one evaluation may make
    #[arg(long, global = true, value_name = "CALLS", default_value_t = Limits::default().steps)]
    fuel: u64,
    /// How much memory one evaluation, or the check of one declaration, may take, in MiB
    #[arg(long, global = true, value_name = "MIB", default_value_t = memory::default_limit() >> 20)]
    memory: usize,
}

#[derive(Subcommand)]
enum Command {
    /// Check files, each by itself, and print errors and remaining goals
    Check(check::Arguments),
    /// Check and run a term, and print its value
    Eval(eval::Arguments),
    /// Print a file with the holes that can be proved filled in
    Prove(prove::Arguments),
    /// Print every transition of a process on the abstract machine
    Step(step::Arguments),
    /// Lay out files in the standard way, keeping their comments and line breaks
    Fmt(fmt::Arguments),
    /// Serve an editor, by the Language Server Protocol on the standard streams
    Lsp(lsp::Arguments),
    /// Take the course, or a lesson of your own, at the prompt
    Learn(learn::Arguments),
    /// Print the students' copy of a lesson, without its solutions
    Handout(handout::Arguments),
    /// Mark each exercise of a handout in each student's file
    Grade(grade::Arguments),
    /// Replay the prompt exchanges in Markdown files, and show any difference
    Transcript(transcript::Arguments),
}

/// What the flags say of a workspace.
#[derive(Clone, Copy)]
struct Setup {
    has_prelude: bool,
    skips_counterexamples: bool,
    limits: Limits,
}

impl Setup {
    fn workspace(self) -> Result<Workspace, Refusal> {
        let host = Rc::new(System::default());
        let mut workspace = if self.has_prelude { Workspace::with_prelude(host)? } else { Workspace::new(host) };
        workspace.skips_counterexamples = self.skips_counterexamples;
        workspace.set_limits(self.limits);
        Ok(workspace)
    }
}

/// What every subcommand works with.
struct Context {
    setup: Setup,
    workspace: Workspace,
    style: Style,
    console: Console,
    /// The worst that has happened.
    status: Status,
}

/// Runs Scissors with the arguments and the standard streams of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new();
    let style = Style { ascii: arguments.ascii, width: console.width(), ..Style::default() };
    let limits = Limits { steps: arguments.fuel, memory: arguments.memory.saturating_mul(1 << 20) };
    let setup =
        Setup { has_prelude: !arguments.no_prelude, skips_counterexamples: arguments.no_counterexamples, limits };
    let mut context = Context { setup, workspace: Workspace::default(), style, console, status: Status::Proved };
    match setup.workspace() {
        Err(refusal) => context.refuse(&refusal, false),
        Ok(workspace) => {
            context.workspace = workspace;
            match arguments.command {
                None => prompt::run(&mut context, &arguments.files, None),
                Some(Command::Check(arguments)) => check::run(&mut context, arguments),
                Some(Command::Eval(arguments)) => eval::run(&mut context, arguments),
                Some(Command::Prove(arguments)) => prove::run(&mut context, arguments),
                Some(Command::Step(arguments)) => step::run(&mut context, arguments),
                Some(Command::Fmt(arguments)) => fmt::run(&mut context, arguments),
                Some(Command::Lsp(arguments)) => lsp::run(&mut context, arguments),
                Some(Command::Learn(arguments)) => learn::run(&mut context, arguments),
                Some(Command::Handout(arguments)) => handout::run(&mut context, arguments),
                Some(Command::Grade(arguments)) => grade::run(&mut context, arguments),
                Some(Command::Transcript(arguments)) => transcript::run(&mut context, arguments),
            }
        }
    }
    context.console.flush();
    // The system frees all this faster than its destructors would.
    std::mem::forget(context.workspace);
    ExitCode::from(match context.status {
        _ if context.console.has_failed() => 2,
        Status::Proved => 0,
        Status::Refused => 1,
        Status::Unreadable => 2,
        Status::Open => 3,
    })
}

impl Context {
    fn reporter(&self) -> Reporter<'_> {
        Reporter { workspace: &self.workspace, style: self.style }
    }

    fn note(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    fn read(&mut self, path: &Path) -> Option<Rc<Source>> {
        let read = Source::read(&**self.workspace.host(), path);
        let unreadable = |reason: String| {
            self.console.warn(&complaint(&reason));
            self.note(Status::Unreadable);
        };
        read.map_err(unreadable).ok()
    }

    /// Loads the files of `--load`, and says whether all could be read. Their errors are no part of the result.
    fn load(&mut self, paths: &[PathBuf]) -> bool {
        for path in paths {
            let Some(source) = self.read(path) else { return false };
            let (style, console) = (self.style, &mut self.console);
            let status = self.workspace.load(&source, |workspace, outcome| {
                Reporter { workspace, style }.remarks(outcome).inspect(|text| console.warn(text));
            });
            self.note(status);
        }
        true
    }

    fn refuse(&mut self, refusal: &Refusal, json: bool) {
        self.note(Status::Refused);
        let reporter = Reporter { workspace: &self.workspace, style: self.style };
        match json {
            true => self.console.say(&Reporter { style: self.style.one_line(), ..reporter }.refusal_json(refusal)),
            false => self.console.warn(&reporter.refusal(refusal)),
        }
    }
}
