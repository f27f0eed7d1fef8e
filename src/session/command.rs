//! The table of commands, and `:help`. A file that adds commands has a `COMMANDS` of its own, which is listed here.

use super::*;
use crate::session::course::wrapped;
use crate::syntax::closest;

pub struct Command {
    pub name: &'static str,
    /// What follows the name: in capitals, in brackets if it may be left out, and empty if nothing may follow.
    pub argument: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
    pub run: fn(&mut Session, &str) -> Attempt,
}

/// Each table under its topic. An abbreviation means the first command that it fits, so new ones go last.
const TABLES: &[(&str, &[Command])] = &[
    ("session", COMMANDS),
    ("names", inspect::COMMANDS),
    ("files", storage::COMMANDS),
    ("machine", stepping::COMMANDS),
    ("machine", derive::COMMANDS),
    ("machine", export::COMMANDS),
    ("session", record::COMMANDS),
    ("course", learn::COMMANDS),
    ("session", undo::COMMANDS),
    ("proofs", proving::COMMANDS),
    ("names", finding::COMMANDS),
    ("moves", moves::COMMANDS),
    ("equations", scratch::COMMANDS),
    ("files", storage::KEEPING_COMMANDS),
    ("moves", auto::COMMANDS),
    ("names", figures::COMMANDS),
];

/// In the order in which `:help` lists them.
const TOPICS: [&str; 8] = ["proofs", "moves", "equations", "names", "files", "machine", "course", "session"];

const COMMANDS: &[Command] = &[
    Command {
        name: "help",
        argument: "[COMMAND | TOPIC]",
        summary: "list the commands, or explain one, a topic's, the syntax or the library",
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
  :prove add_zero : ∀n:nat, n + 0 ≡ n
Inside a proof, `:hint` suggests the next move.
An entry of several lines ends at an empty line, or at `;;`.
Ctrl-C stops the current work. Tab completes.";

const SPELLINGS: &str = "In ASCII, ✂ is 8<, ≡ is ==, ≢ is !=, → is ->, ⇒ is => and ∀ is forall.
Tab turns \\equiv, \\forall, \\to, \\mu and the like into symbols.";

fn commands() -> impl Iterator<Item = &'static Command> {
    TABLES.iter().flat_map(|(_, table)| *table)
}

fn commands_on(topic: &str) -> impl Iterator<Item = &'static Command> {
    // `:hint` serves in any proof, and not only in an exercise.
    let shared = commands().filter(move |command| (topic, command.name) == ("moves", "hint"));
    TABLES.iter().filter(move |(own, _)| *own == topic).flat_map(|(_, table)| *table).chain(shared)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    commands().map(|command| command.name)
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    TOPICS.into_iter().chain(manual::PAGES)
}

pub fn find(name: &str) -> Result<&'static Command, String> {
    let name = if matches!(name, "?" | "") { "help" } else { name };
    let exact = commands().find(|command| command.name == name);
    exact.or_else(|| commands().find(|command| command.name.starts_with(name))).ok_or_else(|| {
        match closest(name, names()) {
            _ if let Some(advice) = habits::after_colon(name) => format!("there is no command `:{name}`; {advice}"),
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
    if session.show_manual(name) {
        return Ok(());
    }
    if TOPICS.contains(&name) {
        let width = commands_on(name).map(|command| command.usage().len()).max().unwrap_or_default();
        for command in commands_on(name) {
            let text = match width * 2 <= session.style.width {
                true => wrapped(&format!("{:width$}  ", command.usage()), command.summary, session.style),
                false => format!("{}\n{}", command.usage(), wrapped("    ", command.summary, session.style)),
            };
            session.explain(&text);
        }
        return Ok(());
    }
    if !name.is_empty() {
        let command = find(name.trim_start_matches(':'))?;
        session.explain(&format!("{}\n  {}\nFor example:\n  {}", command.usage(), command.summary, command.example));
        return Ok(());
    }
    session.explain(INTRODUCTION);
    if !session.style.ascii {
        session.explain(SPELLINGS);
    }
    session.explain("\n`:help TOPIC` or `:help COMMAND` says more. A command may be abbreviated.");
    session.explain("`:help syntax` shows the language by example, and `:help library` what can be imported.");
    for topic in TOPICS {
        let names: Vec<_> = commands_on(topic).map(|command| format!(":{}", command.name)).collect();
        session.say(wrapped(&format!("  {topic:11}"), &names.join(" "), session.style));
    }
    Ok(())
}

fn quit(session: &mut Session, _: &str) -> Attempt {
    session.has_quit = true;
    Ok(())
}
