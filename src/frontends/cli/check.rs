//! `scissors check`

use super::Context;
use crate::views::report::{Reporter, Tally};
use std::path::PathBuf;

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
    let start = context.workspace.mark();
    for path in &arguments.files {
        let Some(source) = context.read(path) else { continue };
        let (style, console, mut tally) = (context.style, &mut context.console, Tally::default());
        let status = context.workspace.load(&source, |workspace, outcome| {
            tally.count(outcome);
            if arguments.json {
                console.say(&Reporter { workspace, style: style.one_line() }.declaration_json(&source, outcome));
            } else if let Some(text) = (Reporter { workspace, style }).remarks(outcome) {
                console.say(&format!("{text}\n"));
            }
        });
        if !arguments.json {
            context.console.say(&tally.summary(&source));
        }
        context.note(status);
        context.workspace.rewind(start);
    }
}
