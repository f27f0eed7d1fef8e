//! `scissors` with no command: a session, fed from a terminal or from a pipe.

use super::Context;
use super::console::Console;
use crate::frontends::line_editor::{Editor, Input};
use crate::session::Session;
use crate::syntax::{closest, encoding};
use crate::trusted::machine::interrupt;
use crate::views::report::complaint;
use crate::workspace::Status;
use clap::CommandFactory;
use std::io::{ErrorKind, IsTerminal, Read, stdin};
use std::path::PathBuf;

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
        give_memory_back();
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

/// Takes all the lines that have arrived as if they were pasted, and waits for no more than that.
fn piped(session: &mut Session, console: &mut Console) -> Result<(), String> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    while !session.has_quit() && !console.is_closed() {
        let length = match stdin().read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            read => read.map_err(|error| error.to_string())?,
        };
        bytes.extend(&chunk[..length]);
        if length == 0 || (length < chunk.len() && bytes.ends_with(b"\n") && !bytes.contains(&0)) {
            let (text, _) = encoding::decode(&std::mem::take(&mut bytes)).map_err(|error| error.to_string())?;
            if length == 0 && text.is_empty() {
                break;
            }
            feed(session, console, text.strip_suffix('\n').unwrap_or(&text), |_| {});
        }
    }
    Ok(())
}

/// The allocator keeps what is freed until it is next busy, and a prompt may now wait for hours.
#[expect(unsafe_code, reason = "the allocator has no safe way to ask for this")]
fn give_memory_back() {
    // SAFETY: it takes no pointer, and may be called at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
