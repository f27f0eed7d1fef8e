//! `scissors step`

use super::Context;
use crate::syntax::Style;
use crate::trusted::calculus::Syntax;
use crate::views::report::{Reporter, json};
use crate::views::stepper::{History, View, Viewer, possible_factor, read_as_stack};
use crate::workspace::Source;
use serde::Serialize;
use std::path::PathBuf;

/// In nodes. JSON holds every state in full, so that it parses back, and a larger one ends the run.
const LARGEST_STATE: u32 = 1_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// Load this file first; may be repeated
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    /// Stop after this many transitions
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    limit: u64,
    /// Print one JSON object a line, for each transition and for the end
    #[arg(long)]
    json: bool,
    /// Print the raw calculus, with no sugar and no stack named
    #[arg(long)]
    raw: bool,
    /// An untyped process, such as '(fun x -> x) {} * a', or a term
    process: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Line<'a> {
    Transition { rule: &'a str, state: &'a str },
    End { end: &'a str, state: &'a str },
}

pub fn run(context: &mut Context, arguments: Arguments) {
    if !context.load(&arguments.load) {
        return;
    }
    let process = match context.workspace.process(&Source::new("<process>", &arguments.process)) {
        Ok(process) => process,
        Err(refusal) => return context.refuse(&refusal, arguments.json),
    };
    if let Some(name) =
        possible_factor(&arguments.process, &process, context.workspace.scope()).filter(|_| !arguments.json)
    {
        context.console.warn(&read_as_stack(name));
    }
    let history = History::new(&context.workspace, &process);
    let style = Style { sugar: !arguments.raw, ..context.style };
    let print = if arguments.json { print_json } else { print_text };
    print(context, history, arguments.limit, style);
}

fn print_json(Context { workspace, console, .. }: &mut Context, mut history: History, limit: u64, style: Style) {
    let mut printer = Reporter { workspace, style: style.one_line().in_full() }.printer();
    let mut state = printer.process(&history.state().process);
    let end = loop {
        let rule = match history.next_rule() {
            Err(end) => break end.name(),
            Ok(rule) => rule.name(),
        };
        let goes_on = history.state().number < limit && !console.is_closed() && history.forward(workspace);
        if !goes_on || history.state().process.info().size > LARGEST_STATE {
            break "limit";
        }
        state = printer.process(&history.state().process);
        console.say(&json::line(&Line::Transition { rule, state: &state }));
    };
    console.say(&json::line(&Line::End { end, state: &state }));
}

fn print_text(Context { workspace, console, .. }: &mut Context, mut history: History, limit: u64, style: Style) {
    let style = Style { width: style.width.saturating_sub(View::MARGIN).max(20), ..style };
    let (mut viewer, mut explained) = (Viewer::default(), Default::default());
    while !console.is_closed() {
        let mut view = viewer.view(&history, workspace.scope(), style);
        view.omit_explained(&mut explained);
        console.say(&view.brief(style, 2, false));
        if view.ending.is_some() || view.number >= limit || !history.forward(workspace) {
            return console.say(&view.ending.unwrap_or(format!("The limit of {limit} transitions is reached.")));
        }
    }
}
