//! `scissors` with no command: a session, fed from a terminal or from a pipe.

use super::Context;
use super::console::Console;
use crate::frontends::line_editor::{Editor, Input};
use crate::session::{Batches, Session};
use crate::syntax::closest;
use crate::syntax::lines::Lines;
use crate::trusted::machine::interrupt;
use crate::views::report::complaint;
use crate::workspace::Status;
use clap::CommandFactory;
use std::io::{IsTerminal, Read, stdin};
use std::path::PathBuf;

/// In bytes. A pipe may never end a line.
const LONGEST_ENTRY: usize = 64 << 20;

/// `opening` is an entry to start with. If it fails, the prompt does not open.
pub fn run(context: &mut Context, files: &[PathBuf], opening: Option<&str>) {
    // A mistyped command is taken for a file, and should not open the prompt.
    let sources: Vec<_> = files.iter().filter_map(|path| context.read(path)).collect();
    if sources.len() < files.len() {
        let commands = super::Arguments::command();
        let first = files.first().filter(|path| !path.exists()).and_then(|path| path.to_str());
        if let Some(meant) = first.and_then(|word| closest(word, commands.get_subcommands().map(|it| it.get_name()))) {
            context.console.warn(&format!("  note: did you mean `scissors {meant}`?"));
        }
        return;
    }
    let mut session = Session::new(std::mem::take(&mut context.workspace), context.style);
    session.keep_progress();
    let console = &mut context.console;
    let is_typed = stdin().is_terminal();
    if is_typed {
        opening.is_none().then(|| console.say_folded(&session.banner()));
        // Without a handler, Ctrl-C ends the program, which is the next best thing.
        _ = ctrlc::set_handler(interrupt::request);
    }
    for source in sources {
        session.open(source);
        show(&mut session, console);
    }
    if let Some(entry) = opening {
        session.submit(entry);
        if session.status() == Status::Refused {
            session.take_answers().iter().for_each(|answer| console.warn(answer));
            return context.note(Status::Unreadable);
        }
        show(&mut session, console);
    }
    let ended = if is_typed { typed(&mut session, console) } else { piped(&mut session, console) };
    session.finish();
    show(&mut session, console);
    context.status = match ended {
        Ok(()) if is_typed => Status::Proved,
        Ok(()) => session.status(),
        Err(reason) => {
            console.warn(&complaint(&format!("cannot read the input: {reason}")));
            Status::Unreadable
        }
    };
}

fn show(session: &mut Session, console: &mut Console) {
    session.take_answers().iter().for_each(|answer| console.say_folded(answer));
    console.flush();
}

/// Answers each entry as soon as it is checked.
fn feed(session: &mut Session, console: &mut Console, text: &str, mut submitted: impl FnMut(&str)) {
    for entry in session.entries(text) {
        if session.has_quit() || console.is_closed() || interrupt::is_requested() {
            break;
        }
        submitted(&entry);
        session.submit(&entry);
        crate::frontends::system::memory::give_back();
        session.keep_work();
        show(session, console);
    }
}

fn typed(session: &mut Session, console: &mut Console) -> Result<(), String> {
    let mut editor = Editor::new(session.host().data_folder()).map_err(|error| error.to_string())?;
    session.start_keeping_work();
    while !session.has_quit() && !console.is_closed() {
        show(session, console);
        session.take_statement().inspect(|statement| editor.remember(statement));
        let input = editor.read(&session.prompt(), session.names()).map_err(|error| error.to_string())?;
        interrupt::clear();
        session.style.width = console.width();
        match input {
            Input::Text(text) => feed(session, console, &text, |entry| editor.remember(entry)),
            Input::Cancel => session.cancel(),
            Input::End => break,
        }
    }
    Ok(())
}

/// Reads the input as if it were pasted, a batch of lines at a time.
fn piped(session: &mut Session, console: &mut Console) -> Result<(), String> {
    let (mut lines, mut batches) = (Lines::default(), Batches::default());
    let mut bytes = stdin().lock().bytes();
    let ending = loop {
        let line = match bytes.next() {
            _ if lines.waiting() + batches.waiting() > LONGEST_ENTRY => {
                return Err("an entry is over 64 MiB".to_owned());
            }
            Some(Err(error)) => break Err(error.to_string()),
            Some(Ok(byte)) if let Some(line) = lines.push(byte) => line,
            Some(Ok(_)) => continue,
            None if let Some(line) = lines.finish() => line,
            None => break Ok(()),
        };
        match line {
            Ok(line) => {
                batches.push(&line, session.is_asking()).iter().for_each(|it| feed(session, console, it, |_| {}))
            }
            Err(error) => break Err(error.to_string()),
        }
        if session.has_quit() || console.is_closed() {
            return Ok(());
        }
    };
    batches.take().inspect(|last| feed(session, console, last, |_| {}));
    ending
}
