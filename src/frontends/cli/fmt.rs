//! `scissors fmt`

use super::Context;
use crate::syntax::formatted;
use crate::views::report::complaint;
use crate::workspace::{Refusal, Status};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Change nothing; name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// The files to lay out, in place
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    for path in &arguments.files {
        let Some(source) = context.read(path) else { continue };
        match formatted(&source.text) {
            Err(error) => context.refuse(&Refusal::syntax(&source, error), false),
            Ok(text) if text == source.text => {}
            Ok(_) if arguments.check => {
                context.console.say(&format!("{}: not formatted", source.name));
                context.note(Status::Refused);
            }
            Ok(text) => {
                let Some(file) = &source.file else { continue };
                if let Err(error) = context.workspace.host().write(path, &file.encoding.encode(&text)) {
                    context.console.warn(&complaint(&format!("cannot write `{}`: {error}", source.name)));
                    context.note(Status::Unreadable);
                }
            }
        }
    }
}
