//! A state as text in parts, ready for a terminal, a page or a slide.

use super::explain::{ending, remedy, schema};
use super::history::{Cause, History};
use super::marks::{self, Marks, Span};
use super::motion::{name_of, tails, top};
use crate::syntax::{Notation, Printer, Style};
use crate::trusted::calculus::{Arg, Name, Process, Sort, Stack, StackKind, Term, TermKind, Var};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_FRAMES: usize = 12;
const MOST_NAMES: usize = 8;
/// The printer gives up on a term before this many nodes.
const MOST_NODES: usize = 2000;

#[derive(Clone, serde::Serialize)]
pub struct View {
    pub number: u64,
    /// The rule's name, `start` or `subst`.
    pub label: &'static str,
    /// The rule as the paper writes it, or the substitution.
    pub schema: String,
    pub term: Vec<Span>,
    /// `v.` or `[t]` for each frame from the top, and last the stack variable.
    pub frames: Vec<Span>,
    /// The captured stacks and local recursive functions that the state mentions, each with its name.
    pub legend: Vec<(String, String)>,
    /// Why the run goes no further, or goes round.
    pub ending: Option<String>,
    /// What to do about the ending, at the prompt.
    pub remedy: Option<String>,
}

/// Remembers the names that it gives, so that each thing has one name throughout a run.
#[derive(Default)]
pub struct Viewer {
    names: FxHashMap<Named, Var>,
    stacks: usize,
}

impl View {
    /// In a list of states, a name is explained only the first time.
    pub fn omit_explained(&mut self, explained: &mut FxHashSet<(String, String)>) {
        self.legend.retain(|entry| explained.insert(entry.clone()));
    }
}

impl Viewer {
    pub fn view(&mut self, history: &History, notation: &dyn Notation, style: Style) -> View {
        let state = history.state();
        let mut namer = Namer { viewer: self, style, mentioned: Vec::new(), budget: 0 };
        let (term, stack) = (namer.term(&state.process.term), &state.process.stack);
        let frames = namer.frames(stack);
        let bottom = if let Some((_, Part::Bottom(bottom))) = frames.last() { bottom } else { stack };

        let mut printer = Printer::new(notation, style);
        // Printing the whole first gives the free variables their names before any binder.
        printer.process(&state.process);
        let next = history.next_rule().ok();
        let text = operand(&mut printer, &term, bottom);
        let skeleton = marks::skeleton(&state.cause, &term).map(|skeleton| operand(&mut printer, &skeleton, bottom));
        let placed = skeleton.and_then(|skeleton| marks::align(&text, &skeleton)).filter(|it| it.contains(&true));
        let has_changed = marks::term_is_new(state);
        let term = marks::spans(&text, |index| Marks {
            changed: placed.as_ref().map_or(has_changed, |placed| placed[index]),
            next: next.is_some(),
        });
        let frames = frames.iter().map(|(position, part)| Span {
            text: part.print(&mut printer),
            marks: Marks {
                changed: marks::frame_is_new(state, *position),
                next: next.is_some_and(|rule| marks::frame_is_taken(rule, *position)),
            },
        });
        let frames = frames.collect();

        let (label, schema) = match &state.cause {
            Cause::Start => ("start", String::new()),
            Cause::Rule(rule, _) => (rule.name(), schema(*rule, style).to_owned()),
            Cause::Substitution(var, value, _) => ("subst", substitution(&mut printer, *var, value)),
        };
        let (ending, remedy) = (ending(history, &mut printer), remedy(history, &mut printer));
        View { number: state.number, label, schema, term, frames, legend: namer.legend(&mut printer), ending, remedy }
    }
}

/// A term as it is written before `∗`, with its parentheses if it needs them.
fn operand(printer: &mut Printer, term: &Term, bottom: &Stack) -> String {
    let text = printer.process(&Process { term: term.clone(), stack: bottom.clone() });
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

enum Part {
    /// One frame, on top of a variable that is not shown.
    Top(Stack),
    Omitted(usize, &'static str),
    Bottom(Stack),
}

impl Part {
    fn print(&self, printer: &mut Printer) -> String {
        match self {
            Part::Top(stack) => {
                let text = printer.stack(stack);
                text.trim_end_matches(|c| c != '.' && c != ']').to_owned()
            }
            Part::Omitted(count, what) => format!("(* {count} more {what} *)"),
            Part::Bottom(stack) => printer.stack(stack),
        }
    }
}

/// What is shown by a short name, and spelt out in the legend.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Named {
    Stack(Stack),
    /// A local recursive function.
    Function(Term),
}

struct Namer<'a> {
    viewer: &'a mut Viewer,
    style: Style,
    mentioned: Vec<(Var, Named)>,
    budget: usize,
}

impl Namer<'_> {
    fn term(&mut self, term: &Term) -> Term {
        self.budget = if self.style.sugar { MOST_NODES } else { 0 };
        self.part(term)
    }

    fn part(&mut self, term: &Term) -> Term {
        if self.budget == 0 {
            return term.clone();
        }
        self.budget -= 1;
        term.info().descend(|| match term.kind() {
            TermKind::Restore(inner, stack) if stack.info().loose == 0 && tails(stack).nth(1).is_some() => {
                Term::restore(self.part(inner), Stack::var(self.name(Named::Stack(stack.clone()))))
            }
            TermKind::Fix(..) if term.info().loose == 0 => Term::var(self.name(Named::Function(term.clone()))),
            // Where a function is being defined, it is shown in full.
            TermKind::App(function, argument) if is_let(function) && matches!(argument.kind(), TermKind::Fix(..)) => {
                Term::app(self.part(function), argument.clone())
            }
            kind => Term::new(kind.map_children(|child, _| self.part(child))),
        })
    }

    fn name(&mut self, named: Named) -> Var {
        let Viewer { names, stacks, .. } = self.viewer;
        let var = *names.entry(named.clone()).or_insert_with(|| match &named {
            Named::Function(function) => Var::fresh(name_of(function).unwrap_or(Name::ANONYMOUS), Sort::Value),
            Named::Stack(_) => {
                *stacks += 1;
                Var::fresh(Name::new(&format!("{}{stacks}", self.style.pick("π", "pi"))), Sort::Stack)
            }
        });
        if self.mentioned.iter().all(|(other, _)| *other != var) {
            self.mentioned.push((var, named));
        }
        var
    }

    /// The parts of a stack, each with the number of frames above it. Long runs and long stacks are cut short.
    fn frames(&mut self, stack: &Stack) -> Vec<(usize, Part)> {
        let (depth, bottom) = tails(stack).enumerate().last().unwrap_or((0, stack));
        let (mut parts, mut position, mut rest, mut above) = (Vec::new(), 0, stack, None);
        while let Some((is_argument, term)) = top(rest) {
            let alike = tails(rest).take_while(|tail| top(tail) == above).count();
            let (part, count) = match depth - position {
                left if parts.len() >= MOST_FRAMES && left > 1 => (Part::Omitted(left, "frames"), left),
                _ if alike > 2 => (Part::Omitted(alike, "of these"), alike),
                _ => {
                    let frame = if is_argument { StackKind::Push } else { StackKind::Frame };
                    (Part::Top(Stack::new(frame(self.term(term), bottom.clone()))), 1)
                }
            };
            parts.push((position, part));
            (position, above, rest) = (position + count, top(rest), tails(rest).nth(count).unwrap_or(bottom));
        }
        parts.push((depth, Part::Bottom(bottom.clone())));
        parts
    }

    /// An entry of the legend may mention more names.
    fn legend(&mut self, printer: &mut Printer) -> Vec<(String, String)> {
        let mut legend = Vec::new();
        printer.style.width = self.style.width.saturating_sub("name = ".len());
        while let Some((var, named)) = self.mentioned.get(legend.len()).cloned()
            && legend.len() <= MOST_NAMES
        {
            let text = match named {
                _ if legend.len() == MOST_NAMES => self.style.pick("…", "...").to_owned(),
                Named::Function(function) => printer.process_term(&self.term(&function.unroll().unwrap_or(function))),
                Named::Stack(stack) => {
                    let frames: Vec<String> = self.frames(&stack).iter().map(|(_, part)| part.print(printer)).collect();
                    let is_long = frames.iter().map(|frame| frame.chars().count()).sum::<usize>() > printer.style.width;
                    frames.join(if is_long { "\n" } else { "" })
                }
            };
            legend.push((printer.name(var).to_string(), text));
        }
        legend
    }
}

fn is_let(function: &Term) -> bool {
    matches!(function.kind(), TermKind::Lam(hint, _) if hint.is_let)
}
