//! `:step` and `:next`.

use super::command::Command;
use super::{Attempt, Session, TYPED};
use crate::calculus::Process;
use crate::machine::{Machine, expand_process, interrupt};
use crate::workspace::Source;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "step",
        argument: "PROCESS",
        summary: "put a process, or a term, on the abstract machine",
        example: ":step (fun x → x) {} ∗ a",
        run: step,
    },
    Command { name: "next", argument: "[N]", summary: "take one transition, or N", example: ":next 3", run: next },
];

#[derive(Default)]
pub struct State {
    machine: Machine,
    process: Option<Process>,
}

fn step(session: &mut Session, text: &str) -> Attempt {
    let process = expand_process(&session.workspace.process(&Source::new(TYPED, text))?);
    show(session, "", &process);
    session.stepping.process = Some(process);
    Ok(())
}

fn next(session: &mut Session, count: &str) -> Attempt {
    let count = if count.is_empty() { Ok(1) } else { count.parse::<usize>() };
    let count = count.map_err(|_| "`:next` takes a number of transitions".to_owned())?;
    let mut process = session.stepping.process.clone().ok_or("start with `:step PROCESS`".to_owned())?;
    for _ in (0..count).take_while(|_| !interrupt::is_requested()) {
        let workspace = &session.workspace;
        match session.stepping.machine.step(workspace.environment(), &|v, w| workspace.equivalent(v, w), &process) {
            Ok((rule, next)) => {
                show(session, rule.name(), &next);
                process = next;
            }
            Err(end) => {
                session.say(end.name().to_owned());
                break;
            }
        }
    }
    session.stepping.process = Some(process);
    Ok(())
}

fn show(session: &mut Session, rule: &str, process: &Process) {
    let mut printer = session.reporter().printer();
    printer.style.width = printer.style.width.saturating_sub(8);
    let state = printer.process(process).replace('\n', "\n        ");
    session.say(format!("{rule:8}{state}"));
}
