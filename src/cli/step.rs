//! `scissors step`

use super::Context;
use crate::machine::{Machine, expand_process};
use crate::report::{Reporter, json};
use crate::syntax::Style;
use crate::workspace::Source;
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Load this file first; may be repeated
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    /// Stop after this many transitions
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    limit: usize,
    /// Print one JSON object a line, for each transition and for the end
    #[arg(long)]
    json: bool,
    /// An untyped process, such as '(fun x -> x) {} * a', or a term
    process: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Line {
    Transition { rule: &'static str, state: String },
    End { end: &'static str, state: String },
}

pub fn run(context: &mut Context, arguments: Arguments) {
    if !context.load(&arguments.load) {
        return;
    }
    let mut process = match context.workspace.process(&Source::new("<process>", &arguments.process)) {
        Ok(process) => expand_process(&process),
        Err(refusal) => return context.refuse(&refusal, arguments.json),
    };
    let (workspace, console) = (&context.workspace, &mut context.console);
    let mut printer = Reporter { workspace, style: Style { budget: 20_000, ..context.style.one_line() } }.printer();
    let mut machine = Machine::default();
    if !arguments.json {
        console.say(&format!("{:8}{}", "", printer.process(&process)));
    }
    for taken in 0.. {
        let line = match machine.step(workspace.environment(), &|v, w| workspace.equivalent(v, w), &process) {
            Ok((rule, next)) if taken < arguments.limit => {
                process = next;
                Line::Transition { rule: rule.name(), state: printer.process(&process) }
            }
            last => Line::End { end: last.err().map_or("limit", |end| end.name()), state: printer.process(&process) },
        };
        console.say(&match &line {
            _ if arguments.json => json::line(&line),
            Line::Transition { rule, state } => format!("{rule:8}{state}"),
            Line::End { end, .. } => end.to_string(),
        });
        if matches!(line, Line::End { .. }) || console.is_closed() {
            break;
        }
    }
}
