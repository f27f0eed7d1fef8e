//! `scissors handout`

use super::Context;
use crate::session::course::{Lesson, Text, has_exercises, without_solutions};
use crate::views::report::complaint;
use crate::workspace::Status;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print a program with holes, to be filled in with an editor
    #[arg(long)]
    snip: bool,
    /// A lesson's file, or the number or the name of a lesson of the course
    lesson: PathBuf,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    let written = match Text::find(&**context.workspace.host(), &arguments.lesson) {
        Ok(text) => write(context, text, arguments.snip).map_err(|reason| (reason, Status::Refused)),
        Err(reason) => Err((reason, Status::Unreadable)),
    };
    if let Err((reason, status)) = written {
        context.console.warn(&complaint(&reason));
        context.note(status);
    }
}

/// Both the lesson and its copy are checked first.
fn write(context: &mut Context, text: Text, as_program: bool) -> Result<(), String> {
    let (source, style) = (text.source.clone(), context.style);
    let name = &source.name;
    if !has_exercises(&source.text) {
        return Err(format!("`{name}` is no lesson: it has no `exercise` block"));
    }
    let lesson = Lesson::check(text, &mut context.workspace, style);
    let lesson = lesson.map_err(|fault| format!("{name}:{}: {}", fault.line, fault.message))?;
    let text = without_solutions(&source.text);
    let copy =
        Lesson::check(Text::of(source.excerpt(name, &text)), &mut context.workspace, style).map_err(|fault| {
            format!(
                "{name}: without the solutions, {}\n  note: move what it needs from a solution into an example",
                fault.message
            )
        })?;
    for exercise in lesson.given_away_in(&text) {
        context.console.warn(&format!("warning: the copy still shows the solution of `{exercise}`"));
    }
    let encoding = source.file.as_ref().map(|file| file.encoding).unwrap_or_default();
    context.console.write(&if as_program { copy.as_program().into_bytes() } else { encoding.encode(&text) });
    Ok(())
}
