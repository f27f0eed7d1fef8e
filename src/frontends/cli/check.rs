//! `scissors check`

use super::{Context, workers};
use crate::frontends::system::memory;
use crate::syntax::Style;
use crate::views::report::{Reporter, Tally};
use crate::workspace::host::Kind;
use crate::workspace::{Source, Status, Workspace};
use std::path::PathBuf;
use std::rc::Rc;

/// In bytes of source. Checking takes some hundred times as much memory.
const LARGE_DECLARATION: usize = 100_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object a line, for each declaration
    #[arg(long)]
    json: bool,
    /// Check again whenever one of the files, or one that they import, changes
    #[arg(long)]
    watch: bool,
    /// The files to check
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    match arguments.watch {
        true => super::watch::run(context, arguments.json, |context| check(context, &arguments)),
        false => check(context, &arguments),
    }
}

fn check(context: &mut Context, arguments: &Arguments) {
    let (setup, style, json) = (context.setup, context.style, arguments.json);
    let is_regular = |path: &PathBuf| context.workspace.host().kind(path) != Some(Kind::Stream);
    // A watcher learns what to watch from its own workspace, and a pipe is read in its turn.
    let is_shared = arguments.files.len() > 1 && !arguments.watch && arguments.files.iter().all(is_regular);
    let threads =
        Some(workers::cores().min(memory::room_for(setup.limits))).filter(|cores| is_shared && *cores > 1).unwrap_or(0);
    let worker = || {
        let mut workspace = setup.workspace().ok();
        move |file: usize| {
            let (workspace, mut lines) = (workspace.as_mut()?, Vec::new());
            let source = Source::read(&**workspace.host(), &arguments.files[file]).ok()?;
            Some((report(workspace, &source, (style, json), |line| lines.push(line)), lines))
        }
    };
    workers::in_order((threads, arguments.files.len()), worker, |done| {
        for path in &arguments.files {
            if let Some((status, lines)) = done.next().flatten() {
                lines.iter().for_each(|line| context.console.say(line));
                context.note(status);
            } else if let Some(source) = context.read(path) {
                let status = report(&mut context.workspace, &source, (style, json), |line| context.console.say(&line));
                context.note(status);
            }
        }
    });
}

/// Leaves the declarations of the workspace as they were.
fn report(
    workspace: &mut Workspace,
    source: &Rc<Source>,
    (style, json): (Style, bool),
    mut say: impl FnMut(String),
) -> Status {
    workspace.forget_proofs();
    let (start, mut tally) = (workspace.mark(), Tally::default());
    let status = workspace.load(source, |workspace, outcome| {
        tally.count(outcome);
        if source.slice(outcome.span).len() > LARGE_DECLARATION {
            memory::give_back();
        }
        if json {
            say(Reporter { workspace, style: style.one_line() }.declaration_json(source, outcome));
        } else if let Some(text) = (Reporter { workspace, style }).remarks(outcome) {
            say(format!("{text}\n"));
        }
    });
    if !json {
        say(tally.summary(source));
    }
    workspace.rewind(start);
    status
}
