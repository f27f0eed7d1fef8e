//! The table of commands, and `:help`. A file that adds commands has a `COMMANDS` of its own, which is listed here.

use super::{Attempt, Session, derive, export, files, inspect, learn, moves, proving, record, stepping};
use crate::workspace::closest;

pub struct Command {
    pub name: &'static str,
    /// What follows the name: in capitals, in brackets if it may be left out, and empty if nothing may follow.
    pub argument: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
    pub run: fn(&mut Session, &str) -> Attempt,
}

/// An abbreviation means the first command that it fits, so new ones go last.
const TABLES: &[&[Command]] = &[
    inspect::COMMANDS,
    files::COMMANDS,
    stepping::COMMANDS,
    derive::COMMANDS,
    export::COMMANDS,
    record::COMMANDS,
    learn::COMMANDS,
    COMMANDS,
    proving::COMMANDS,
    moves::COMMANDS,
];

const COMMANDS: &[Command] = &[
    Command {
        name: "help",
        argument: "[COMMAND]",
        summary: "list the commands, or explain one",
        example: ":help step",
        run: help,
    },
    Command { name: "quit", argument: "", summary: "leave, as Ctrl-D does", example: ":quit", run: quit },
];

const INTRODUCTION: &str = "\
Enter a term to run it, or a declaration to check it:
  2 * 3 + 1
  let rec double n = match n with Z → 0 | S[k] → S[S[double k]]
  let double_two : double 2 ≡ 4 = ✂
  let unfinished (n : nat) : double n ≡ n + n = ?
An entry of several lines ends at an empty line, or at `;;`.
Ctrl-C stops the current work.";

const SPELLINGS: &str = "In ASCII, ✂ is 8<, ≡ is ==, ≢ is !=, → is ->, ⇒ is => and ∀ is forall.";

fn commands() -> impl Iterator<Item = &'static Command> {
    TABLES.iter().copied().flatten()
}

fn find(name: &str) -> Result<&'static Command, String> {
    let name = if matches!(name, "?" | "") { "help" } else { name };
    let exact = commands().find(|command| command.name == name);
    exact.or_else(|| commands().find(|command| command.name.starts_with(name))).ok_or_else(|| {
        match closest(name, commands().map(|command| command.name)) {
            Some(meant) => format!("there is no command `:{name}`; did you mean `:{meant}`?"),
            None => format!("there is no command `:{name}`; `:help` lists them"),
        }
    })
}

pub fn run(session: &mut Session, entry: &str) -> Attempt {
    let entry = entry.trim().trim_start_matches(':').trim_end_matches(";;");
    let (name, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    let (command, argument) = (find(name)?, argument.trim());
    match (command.argument, argument) {
        ("", "") => {}
        ("", _) => return Err(format!("nothing follows `:{}`", command.name).into()),
        (needed, "") if !needed.starts_with('[') => {
            return Err(format!("write `{}`, as in `{}`", command.usage(), command.example).into());
        }
        _ => {}
    }
    (command.run)(session, argument)
}

impl Command {
    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

fn help(session: &mut Session, name: &str) -> Attempt {
    if !name.is_empty() {
        let command = find(name.trim_start_matches(':'))?;
        session.explain(&format!("{}\n  {}\nFor example:\n  {}", command.usage(), command.summary, command.example));
        return Ok(());
    }
    session.explain(INTRODUCTION);
    if !session.style.ascii {
        session.explain(SPELLINGS);
    }
    let width = commands().map(|command| command.usage().len()).max().unwrap_or_default();
    let lines: String =
        commands().map(|command| format!("\n  {:width$}  {}", command.usage(), command.summary)).collect();
    session.explain(&format!("\nCommands, which may be abbreviated:{lines}"));
    Ok(())
}

fn quit(session: &mut Session, _: &str) -> Attempt {
    session.has_quit = true;
    Ok(())
}
