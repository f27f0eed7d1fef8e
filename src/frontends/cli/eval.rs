//! `scissors eval`

use super::Context;
use crate::views::report::Reporter;
use crate::workspace::{Refusal, Source, Status};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Load this file first; may be repeated
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    /// Print the value and its type as a JSON object
    #[arg(long)]
    json: bool,
    /// The term to run, such as '2 * 3 + 1'
    term: String,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    if context.load(&arguments.load)
        && let Err(refusal) = evaluate(context, &arguments)
    {
        context.refuse(&refusal, arguments.json);
    }
}

fn evaluate(context: &mut Context, arguments: &Arguments) -> Result<(), Refusal> {
    let source = Source::new("<term>", &arguments.term);
    let expression = context.workspace.expression(&source)?;
    let (goals, is_open) = (&expression.goals, !expression.goals.is_empty() || expression.term.info().unfinished);
    let value = goals.is_empty().then(|| context.workspace.evaluate_to_print(&source, &expression.term)).transpose()?;
    let reporter = Reporter { workspace: &context.workspace, style: context.style.one_line().in_full() };
    match value.map(|value| reporter.printer().term(&value)) {
        value if arguments.json => {
            context.console.say(&reporter.value_json(value, &expression.formula, is_open, goals))
        }
        Some(value) => context.console.say(&value),
        None => context.console.warn(&context.reporter().goals(&source, goals)),
    }
    context.note(if is_open { Status::Open } else { Status::Proved });
    Ok(())
}
