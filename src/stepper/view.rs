//! A state as text in parts, ready for a terminal, a page or a slide.

use super::explain::{ending, schema};
use super::history::{Cause, History};
use super::marks::{self, Marks, Span};
use super::motion::tails;
use crate::calculus::{Arg, Name, Process, Sort, Stack, StackKind, Term, TermKind, Var};
use crate::syntax::{Notation, Printer, Style};
use rustc_hash::FxHashMap;

const MOST_FRAMES: usize = 12;
const MOST_NAMED_STACKS: usize = 8;
/// The printer gives up long before this many nodes.
const MOST_NODES: usize = 20_000;

pub struct View {
    pub number: u64,
    /// The rule's name, `start` or `subst`.
    pub label: &'static str,
    /// The rule as the paper writes it, or the substitution.
    pub schema: String,
    pub term: Vec<Span>,
    /// `v.` or `[t]` for each frame from the top, and last the stack variable.
    pub frames: Vec<Span>,
    /// The captured stacks that the state mentions, each with its name.
    pub legend: Vec<(String, String)>,
    /// Why the run goes no further, or goes round.
    pub ending: Option<String>,
}

/// Remembers the names of captured stacks, so that each has one name throughout a run.
#[derive(Default)]
pub struct Viewer {
    names: FxHashMap<Stack, Var>,
}

impl Viewer {
    pub fn view(&mut self, history: &History, notation: &dyn Notation, style: Style) -> View {
        let state = history.state();
        let mut namer = Namer { names: &mut self.names, style, mentioned: Vec::new(), budget: MOST_NODES };
        let term = namer.term(&state.process.term);
        let stack = &state.process.stack;
        let frames = namer.frames(stack);

        let mut printer = Printer::new(notation, style);
        // Printing the whole first gives the free variables their names before any binder.
        printer.process(&state.process);
        let next = history.next_rule().ok();
        let text = operand(&mut printer, &term, stack);
        let skeleton = marks::skeleton(&state.cause, &term).map(|skeleton| operand(&mut printer, &skeleton, stack));
        let placed = skeleton.and_then(|skeleton| marks::align(&text, &skeleton)).filter(|it| it.contains(&true));
        let has_changed = !matches!(state.cause, Cause::Start);
        let term = marks::spans(&text, |index| Marks {
            changed: placed.as_ref().map_or(has_changed, |placed| placed[index]),
            next: next.is_some(),
        });
        let (made, taken) = (marks::frames_made(&state.cause), next.map_or(0, marks::frames_taken));
        let frames = frames.iter().enumerate().map(|(index, frame)| Span {
            text: frame.print(&mut printer),
            marks: Marks { changed: index < made, next: index < taken },
        });
        let frames = frames.collect();

        let (label, schema) = match &state.cause {
            Cause::Start => ("start", String::new()),
            Cause::Rule(rule, _) => (rule.name(), schema(*rule, style).to_owned()),
            Cause::Substitution(var, value) => ("subst", substitution(&mut printer, *var, value)),
        };
        let ending = ending(history, &mut printer);
        View { number: state.number, label, schema, term, frames, legend: namer.legend(&mut printer), ending }
    }
}

/// A term as it is written before `∗`, with its parentheses if it needs them.
fn operand(printer: &mut Printer, term: &Term, stack: &Stack) -> String {
    let bottom = tails(stack).last().unwrap_or(stack).clone();
    let text = printer.process(&Process { term: term.clone(), stack: bottom });
    text.rsplit_once(printer.style.pick('∗', '*')).map_or(&*text, |(term, _)| term).trim_end().to_owned()
}

fn substitution(printer: &mut Printer, var: Var, value: &Arg) -> String {
    let style = printer.style;
    printer.style = style.one_line();
    let text = match value {
        Arg::Stack(stack) => format!("{} := {}", printer.name(var), printer.stack(stack)),
        Arg::Term(term) => format!("{} := {}", printer.process_term(&Term::var(var)), printer.process_term(term)),
        _ => String::new(),
    };
    printer.style = style;
    text
}

enum Frame {
    /// One frame, on top of a variable that is not shown.
    Top(Stack),
    Omitted(usize),
    Bottom(Stack),
}

impl Frame {
    fn print(&self, printer: &mut Printer) -> String {
        match self {
            Frame::Top(stack) => {
                let text = printer.stack(stack);
                text.trim_end_matches(|c| c != '.' && c != ']').to_owned()
            }
            Frame::Omitted(count) => format!("(* {count} more frames *)"),
            Frame::Bottom(stack) => printer.stack(stack),
        }
    }
}

/// Replaces captured stacks by their names.
struct Namer<'a> {
    names: &'a mut FxHashMap<Stack, Var>,
    style: Style,
    mentioned: Vec<(Var, Stack)>,
    budget: usize,
}

impl Namer<'_> {
    fn term(&mut self, term: &Term) -> Term {
        // A stack ends in a variable, so a closed term holds no captured one.
        if !self.style.sugar || term.info().newest == 0 || self.budget == 0 {
            return term.clone();
        }
        self.budget -= 1;
        term.info().descend(|| match term.kind() {
            TermKind::Restore(inner, stack) => Term::restore(self.term(inner), self.name(stack)),
            kind => Term::new(kind.map_children(|child, _| self.term(child))),
        })
    }

    fn name(&mut self, stack: &Stack) -> Stack {
        if matches!(stack.kind(), StackKind::Var(_)) || stack.info().loose > 0 {
            return stack.clone();
        }
        let name = Name::new(&format!("{}{}", self.style.pick("π", "pi"), self.names.len() + 1));
        let var = *self.names.entry(stack.clone()).or_insert_with(|| Var::fresh(name, Sort::Stack));
        if self.mentioned.iter().all(|(other, _)| *other != var) {
            self.mentioned.push((var, stack.clone()));
        }
        Stack::var(var)
    }

    fn frames(&mut self, stack: &Stack) -> Vec<Frame> {
        let count = tails(stack).count() - 1;
        // Leaving out a single frame would save nothing.
        let shown = if count > MOST_FRAMES + 1 { MOST_FRAMES } else { count };
        let Some(bottom) = tails(stack).last() else { return Vec::new() };
        let tops = tails(stack).take(shown).map(|tail| match tail.kind() {
            StackKind::Push(value, _) => StackKind::Push(self.term(value), bottom.clone()),
            StackKind::Frame(function, _) => StackKind::Frame(self.term(function), bottom.clone()),
            variable => variable.clone(),
        });
        let omitted = (shown < count).then_some(Frame::Omitted(count - shown));
        tops.map(|top| Frame::Top(Stack::new(top))).chain(omitted).chain([Frame::Bottom(bottom.clone())]).collect()
    }

    /// A stack in the legend may mention more of them.
    fn legend(&mut self, printer: &mut Printer) -> Vec<(String, String)> {
        let mut legend = Vec::new();
        while let Some((var, stack)) = self.mentioned.get(legend.len()).cloned() {
            if legend.len() == MOST_NAMED_STACKS {
                legend.push((printer.name(var).to_string(), self.style.pick("…", "...").to_owned()));
                break;
            }
            let frames: Vec<String> = self.frames(&stack).iter().map(|frame| frame.print(printer)).collect();
            let is_long = frames.iter().map(|frame| frame.chars().count()).sum::<usize>() > self.style.width;
            legend.push((printer.name(var).to_string(), frames.join(if is_long { "\n" } else { "" })));
        }
        legend
    }
}
