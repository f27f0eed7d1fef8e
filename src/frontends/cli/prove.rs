//! `scissors prove`

use super::Context;
use crate::assistant::search::{self, Request};
use crate::checker::Goal;
use crate::syntax::{self, Style};
use crate::trusted::machine::interrupt;
use crate::views::report::plural;
use crate::workspace::{Accepted, Outcome, Source, Status};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop searching after this long in all
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The file whose holes are to be filled; it is not changed
    file: PathBuf,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

struct Prover<'c> {
    context: &'c mut Context,
    source: Rc<Source>,
    style: Style,
    deadline: Option<Duration>,
    /// How many holes have not been tried, and how many have been filled.
    untried: usize,
    filled: usize,
}

pub fn run(context: &mut Context, arguments: Arguments) {
    let Some(source) = context.read(&arguments.file) else { return };
    let (text, start, mut holes) = (&source.text, context.workspace.mark(), 0);
    context.workspace.load(&source, |_, outcome| holes += outcome.result.as_ref().map_or(0, |it| holes_of(it).len()));
    context.workspace.rewind(start);
    // Without a handler, Ctrl-C ends the program, which is the next best thing.
    _ = ctrlc::set_handler(interrupt::request);
    let ascii = context.style.ascii || (text.is_ascii() && ["==", "->", "=>"].iter().any(|it| text.contains(it)));
    let (style, deadline) = (
        Style { ascii, width: search::WIDTH, ..context.style },
        context.workspace.host().now().checked_add(arguments.timeout),
    );
    let mut prover = Prover { context, source: source.clone(), style, deadline, untried: holes, filled: 0 };
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let (mut output, mut copied, mut previous) = (String::new(), 0, 0);
    for parsed in syntax::parse_file(text).into_iter().take_while(|_| !interrupt::is_requested()) {
        let mark = prover.context.workspace.mark();
        let outcome = prover.context.workspace.declare(&source, parsed);
        match outcome.result.as_ref().ok().filter(|accepted| !accepted.goals.is_empty()) {
            None => prover.note(&outcome),
            Some(accepted) => {
                prover.context.workspace.rewind(mark);
                let (lemmas, declaration) = prover.complete(accepted);
                let gap = &text[previous..outcome.span.start];
                let place = previous + search::place_for_lemmas(gap, previous == 0);
                let spacing = if gap.matches('\n').count() > 1 { "\n\n" } else { "\n" };
                let lemmas: String = lemmas.iter().map(|lemma| format!("{lemma}{spacing}")).collect();
                let declaration = if newline == "\n" {
                    declaration
                } else {
                    declaration.replace("\r\n", "\n").replace('\n', newline)
                };
                output += &[
                    &text[copied..place],
                    &lemmas.replace('\n', newline),
                    &text[place..outcome.span.start],
                    &declaration,
                ]
                .concat();
                copied = outcome.span.end;
            }
        }
        previous = outcome.span.end;
    }
    output += &text[copied..];
    let summary = format!("{}: filled {} of {}", source.name, prover.filled, plural(holes, "hole"));
    context.note(if interrupt::is_requested() { Status::Open } else { Status::Proved });
    context
        .console
        .write(&source.file.as_ref().map_or_else(|| output.clone().into_bytes(), |it| it.encoding.encode(&output)));
    context.console.warn(&summary);
}

/// The first goal of each hole. A branch that stands for several cases has a goal for each.
fn holes_of(accepted: &Accepted) -> Vec<&Goal> {
    accepted.goals.chunk_by(|a, b| a.span == b.span).map(|goals| &goals[0]).collect()
}

impl Prover<'_> {
    fn note(&mut self, outcome: &Outcome) {
        self.context.note(outcome.status());
        if let Err(refusal) = &outcome.result {
            self.context.refuse(refusal, false);
        }
    }

    fn declare(&mut self, text: &str) {
        let source = Source::new(&self.source.name, text);
        for parsed in syntax::parse_file(text).into_iter().take_while(|_| !interrupt::is_requested()) {
            let outcome = self.context.workspace.declare(&source, parsed);
            self.note(&outcome);
        }
    }

    /// Fills the holes that it can, and declares the result. Gives the new lemmas and the declaration's new text.
    fn complete(&mut self, accepted: &Accepted) -> (Vec<String>, String) {
        let (mut lemmas, mut declaration) = (Vec::new(), accepted.text().to_owned());
        for goal in holes_of(accepted).into_iter().take_while(|_| !interrupt::is_requested()) {
            // Nothing after a hole has changed yet.
            let hole = declaration.len() - (accepted.span.end - goal.span.start);
            // A hole that resists leaves time for those after it.
            self.untried = self.untried.saturating_sub(1);
            let (now, shares) = (self.context.workspace.host().now(), if self.untried == 0 { 1 } else { 2 });
            let deadline = self.deadline.map(|end| now + end.saturating_sub(now) / shares);
            let request = Request {
                declaration: &declaration,
                hole,
                surroundings: &self.source.text,
                style: self.style,
                deadline,
            };
            match search::fill(&mut self.context.workspace, request) {
                Ok(filled) => {
                    self.declare(&filled.lemmas.join("\n"));
                    lemmas.extend(filled.lemmas);
                    (declaration, self.filled) = (filled.declaration, self.filled + 1);
                }
                Err(failure) => {
                    let at = self.source.position(goal.span.start);
                    let why = self.context.reporter().unproved(goal, &failure);
                    self.context.console.warn(&format!("{}:{}:{}: {why}", self.source.name, at.line, at.column));
                }
            }
        }
        self.declare(&declaration);
        (lemmas, declaration)
    }
}
