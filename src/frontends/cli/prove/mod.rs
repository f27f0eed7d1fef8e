//! `scissors prove`
//!
//! Definitions that are refused for termination are mended first. Then each declaration with holes is worked on by
//! itself, as if those before it were proved, so that the output does not depend on the number of jobs. One whose
//! result does not fit what did become of those is worked on again.

mod completion;

use super::{Context, workers};
use crate::assistant::search;
use crate::checker::ErrorKind;
use crate::syntax::ast::Span;
use crate::syntax::{self, Style, words};
use crate::trusted::machine::interrupt;
use crate::views::report::plural;
use crate::workspace::{Source, Status};
use completion::{Completion, Piece, Task};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop searching after this long in all
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// How many declarations to work on at once [default: one for each core]
    #[arg(long, short, value_name = "COUNT")]
    jobs: Option<std::num::NonZeroUsize>,
    /// The file whose holes are to be filled; it is not changed
    file: PathBuf,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

pub fn run(context: &mut Context, arguments: Arguments) {
    let Some(source) = context.read(&arguments.file) else { return };
    // Without a handler, Ctrl-C ends the program, which is the next best thing.
    _ = ctrlc::set_handler(interrupt::request);
    let text = &source.text;
    let ascii = context.style.ascii || (text.is_ascii() && ["==", "->", "=>"].iter().any(|it| text.contains(it)));
    let deadline = context.workspace.host().now().checked_add(arguments.timeout);
    let task = Task { source: &source, style: Style { ascii, width: search::WIDTH, ..context.style }, deadline };
    let written = mended(context, task);
    let open: Vec<usize> = (0..written.len()).filter(|at| written[*at].holes > 0).collect();
    let (setup, ahead) = (context.setup, open.get(1..).unwrap_or_default());
    let worker = || {
        let (mut workspace, mut declared, written) = (setup.workspace().unwrap_or_default(), 0, &written);
        let source = Rc::new(Source::clone(task.source));
        move |number: usize| {
            written[declared..ahead[number]].iter().for_each(|piece| _ = piece.declare(&mut workspace, &source));
            declared = ahead[number];
            task.complete(&mut workspace, &written[declared], number + 1 == ahead.len(), search::fill_trusting)
        }
    };
    let jobs = arguments.jobs.map_or_else(workers::cores, usize::from);
    let (pieces, filled) = workers::in_order((jobs, ahead.len()), worker, |done| finish(context, task, &written, done));
    let holes = plural(written.iter().map(|piece| piece.holes).sum(), "hole");
    let measures = written.iter().filter(|piece| piece.text.is_some()).count();
    let measures = (measures > 0).then(|| format!(", and showed that {} ends", plural(measures, "definition")));
    let output = printed(text, &pieces);
    context.note(if interrupt::is_requested() { Status::Open } else { Status::Proved });
    context
        .console
        .write(&source.file.as_ref().map_or_else(|| output.clone().into_bytes(), |it| it.encoding.encode(&output)));
    context.console.warn(&format!("{}: filled {filled} of {holes}{}", source.name, measures.unwrap_or_default()));
}

/// The declarations of the file, with a measure for each that needs one and for which one is found.
fn mended(context: &mut Context, task: Task) -> Vec<Piece> {
    let (workspace, source) = (&mut context.workspace, Rc::new(task.source.clone()));
    let start = workspace.mark();
    let piece = |parsed: Result<_, _>| {
        let outcome = workspace.declare(&source, parsed.clone());
        let mut piece = Piece { parsed, span: outcome.span, lemmas: Vec::new(), text: None, holes: 0 };
        let mut result = outcome.result;
        if result.as_ref().is_err_and(|refusal| refusal.error.kind == ErrorKind::Termination)
            && let request = task.request(workspace, source.slice(piece.span), false)
            && let Ok(mended) = search::mend(workspace, request)
        {
            (piece.lemmas, piece.text) = (mended.lemmas, Some(mended.declaration));
            result = piece.declare(workspace, &source).result;
        }
        Piece { holes: result.map_or(0, |accepted| completion::holes_of(&accepted).len()), ..piece }
    };
    let pieces = syntax::parse_file(&source.text).into_iter().map(piece).collect();
    workspace.rewind(start);
    pieces
}

/// Declares the pieces in order, each as complete as it can be made, and counts the holes that were filled.
fn finish(
    context: &mut Context,
    task: Task,
    written: &[Piece],
    ahead: &mut dyn Iterator<Item = Completion>,
) -> (Vec<Piece>, usize) {
    let (source, mut pieces) = (Rc::new(task.source.clone()), written.to_vec());
    let (mut filled, mut has_lemmas, mut unfinished) = (0, false, Vec::new());
    let (first, last) = (written.iter().position(|it| it.holes > 0), written.iter().rposition(|it| it.holes > 0));
    for (at, piece) in pieces.iter_mut().enumerate().take_while(|_| !interrupt::is_requested()) {
        if piece.holes > 0 {
            let fits = |done: &Completion| {
                let own = piece.text.as_deref().unwrap_or(source.slice(piece.span));
                let (old, new) =
                    (words::mentioned(own), words::mentioned(&[&done.lemmas.concat(), "\n", &done.text].concat()));
                // New lemmas may be those that it lacked, or those that it has proved for itself.
                let is_unaffected = !has_lemmas || (done.lemmas.is_empty() && done.complaints.is_empty());
                is_unaffected && unfinished.iter().all(|name| old.contains(name) || !new.contains(name))
            };
            let done = if first == Some(at) { None } else { ahead.next().filter(fits) };
            let done =
                done.unwrap_or_else(|| task.complete(&mut context.workspace, piece, last == Some(at), search::fill));
            done.complaints.iter().for_each(|complaint| context.console.warn(complaint));
            (filled, has_lemmas) = (filled + done.filled, has_lemmas || !done.lemmas.is_empty());
            piece.lemmas.extend(done.lemmas);
            piece.text = Some(done.text).filter(|_| done.filled > 0).or(piece.text.take());
        }
        let outcome = piece.declare(&mut context.workspace, &source);
        unfinished.extend(outcome.name.filter(|_| outcome.status() != Status::Proved));
        context.note(outcome.status());
        outcome.result.err().inspect(|refusal| context.refuse(refusal, false));
    }
    (pieces, filled)
}

/// The file's text with the new declarations, in its own line ends and spacing.
fn printed(text: &str, pieces: &[Piece]) -> String {
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let (mut output, mut copied) = (String::new(), 0);
    for Piece { span: Span { start, end }, lemmas, text: new, .. } in pieces {
        let gap = &text[copied..*start];
        let (before, comments) = gap.split_at(search::place_for_lemmas(gap, copied == 0));
        let spacing = if gap.matches('\n').count() > 1 { "\n\n" } else { "\n" };
        let lemmas: String = lemmas.iter().map(|lemma| format!("{lemma}{spacing}").replace('\n', newline)).collect();
        let new = new
            .as_ref()
            .map(|it| if newline == "\n" { it.clone() } else { it.replace("\r\n", "\n").replace('\n', newline) });
        output += &[before, &lemmas, comments, new.as_deref().unwrap_or(&text[*start..*end])].concat();
        copied = *end;
    }
    output + &text[copied..]
}
