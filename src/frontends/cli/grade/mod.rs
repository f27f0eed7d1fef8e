//! `scissors grade`

mod sheet;
mod supervisor;
mod worker;

use super::Context;
use crate::session::course::grading::{Handout, Mark};
use crate::views::report::complaint;
use crate::workspace::{Source, Status};
use sheet::Sheet;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use supervisor::Supervisor;

/// The most submissions that share a process.
const BATCH: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object a line, for each submission and each exercise
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print a row for each submission and a column for each exercise, for a spreadsheet
    #[arg(long)]
    csv: bool,
    /// The processor time that one declaration of a submission may take
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = super::prove::seconds)]
    timeout: Duration,
    /// Grade the submissions here, for the process that started this one, and leave out these steps
    #[arg(long, hide = true)]
    worker: Option<String>,
    /// A program whose exercises are its declarations with holes, or a lesson
    handout: PathBuf,
    /// The students' files
    #[arg(value_name = "SUBMISSION", required = true)]
    submissions: Vec<PathBuf>,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    context.workspace.skips_counterexamples = true;
    let source = Source::read_stored(&**context.workspace.host(), &arguments.handout).map_err(|it| complaint(&it));
    let graded =
        source.and_then(|source| Handout::check(&mut context.workspace, source, context.style)).and_then(|handout| {
            match &arguments.worker {
                Some(omitted) => worker::run(context, &handout, &arguments, omitted),
                None => grade_all(context, &handout, &arguments),
            }
        });
    if let Err(message) = graded {
        context.console.warn(&message);
        context.note(Status::Unreadable);
    }
}

fn grade_all(context: &mut Context, handout: &Handout, arguments: &Arguments) -> Result<(), String> {
    let exercises: Vec<_> = handout.exercises().map(|name| name.as_str()).collect();
    let supervisor = Supervisor::new(&context.workspace, arguments, exercises.len());
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let batches: Vec<_> =
        arguments.submissions.chunks(arguments.submissions.len().div_ceil(threads).min(BATCH)).collect();
    let results: Vec<OnceLock<std::io::Result<Vec<Vec<Mark>>>>> = batches.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(batch) = batches.get(index)
        {
            results[index].get_or_init(|| supervisor.grade(batch));
        }
    };
    std::thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        for _ in 1..threads.min(results.len()) {
            _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let marks: std::io::Result<Vec<_>> = results.into_iter().filter_map(OnceLock::into_inner).collect();
    let marks = marks.map_err(|error| complaint(&format!("cannot start a process to grade in: {error}")))?;
    let names = arguments.submissions.iter().map(|path| path.display().to_string());
    let sheet = Sheet { exercises, rows: names.zip(marks.into_iter().flatten()).collect() };
    match (arguments.json, arguments.csv) {
        (true, _) => sheet.json().for_each(|line| context.console.say(&line)),
        (_, true) => context.console.write(&sheet.csv()),
        _ => context.console.say(&sheet.table(context.style)),
    }
    Ok(())
}
