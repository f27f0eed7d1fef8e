//! `scissors transcript`

use super::Context;
use crate::session::course::{Lesson, Text, has_exercises};
use crate::session::transcript::{Fault, replay};
use crate::views::report::{complaint, plural};
use crate::workspace::host::{Host, Overlay};
use crate::workspace::{Source, Status};
use similar::TextDiff;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(clap::Args)]
pub struct Arguments {
    /// Rewrite the prompts and outputs that differ, and nothing else
    #[arg(long)]
    update: bool,
    /// The Markdown files to replay
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    colored::control::set_override(false);
    for path in &arguments.files {
        let Some(source) = context.read(path) else { continue };
        if let Err(reason) = compare(context, path, &source, arguments.update) {
            context.console.warn(&complaint(&reason));
            context.note(Status::Unreadable);
        }
    }
}

fn compare(context: &mut Context, path: &Path, source: &Rc<Source>, update: bool) -> Result<(), String> {
    let name = &source.name;
    // So `:save` leaves nothing behind, and a second replay sees what the first saw.
    let host = context.workspace.host().clone();
    let overlay: Rc<dyn Host> = Rc::new(Overlay::new(host.clone(), source.folder()));
    let mut replayed = replay(overlay.clone(), &source.text);
    context.workspace.set_host(overlay);
    if has_exercises(&source.text) {
        let lesson = Lesson::check(Text::of(source.clone()), &mut context.workspace, context.style);
        replayed.faults.extend(lesson.err());
    }
    context.workspace.set_host(host.clone());
    for Fault { line, message } in &replayed.faults {
        context.console.say(&complaint(&format!("{name}:{line}: {message}")));
        context.note(Status::Refused);
    }
    let verdict = if replayed.text == source.text {
        if replayed.faults.is_empty() { "up to date" } else { "with errors" }
    } else {
        let diff = TextDiff::from_lines(&source.text, &replayed.text);
        context.console.say(diff.unified_diff().header(name, &format!("{name} (replayed)")).to_string().trim_end());
        if update {
            rewrite(&*host, path, source, &replayed.text)
                .map_err(|reason| format!("cannot update `{name}`: {reason}"))?;
            "updated"
        } else {
            context.note(Status::Refused);
            "out of date; `--update` rewrites the outputs"
        }
    };
    let (exchanges, programs) = (plural(replayed.exchanges, "exchange"), plural(replayed.programs, "program"));
    context.console.say(&format!("{name}: {exchanges} and {programs}, {verdict}"));
    Ok(())
}

fn rewrite(host: &dyn Host, path: &Path, source: &Source, text: &str) -> Result<(), String> {
    let now = Source::read_stored(host, path)?;
    let file = now.file.as_ref().filter(|_| now.text == source.text).ok_or("it changed during the replay")?;
    host.write(path, &file.encoding.encode(text)).map_err(|error| error.to_string())
}
