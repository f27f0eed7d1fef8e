//! The stepper's commands.

#[cfg(not(feature = "terminal"))]
mod picture;

use super::command::Command;
use super::export::Subject;
use super::{Attempt, Failure, Session};
use crate::syntax::Style;
use crate::trusted::calculus::{Arg, Name, Sort, Syntax, Var};
use crate::trusted::machine::{Rule, interrupt};
use crate::views::stepper::{Goal, Halt, History, MOST_TRANSITIONS, View, Viewer, possible_factor, read_as_stack};
use crate::workspace::Source;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "step", argument: "PROCESS", summary: "put a process, or a term, on the abstract machine",
        example: ":step (fun x → x) {} ∗ a", run: step },
    Command { name: "next", argument: "[N]", summary: "take one transition, as Enter does, or N",
        example: ":next 3", run: next },
    Command { name: "back", argument: "[N]", summary: "take back one transition, or N", example: ":back 2", run: back },
    Command { name: "goto", argument: "N", summary: "go to the state with this number", example: ":goto 0", run: goto },
    Command { name: "run", argument: "", summary: "go on to the end, a loop or a breakpoint",
        example: ":run", run: |session, _| travel(session, Goal::End) },
    Command { name: "until", argument: "RULE", summary: "go on until this rule has been used",
        example: ":until beta", run: until },
    Command { name: "over", argument: "", summary: "go on to the value of the current subterm",
        example: ":over", run: |session, _| travel(session, Goal::Value) },
    Command { name: "break", argument: "[NAME]", summary: "stop before this name is unfolded, or no longer",
        example: ":break add", run: breakpoint },
    Command { name: "subst", argument: "X := V", summary: "replace a free variable by a value, a term or a stack",
        example: ":subst x := C[{}]", run: substitute },
    Command { name: "trace", argument: "[N]", summary: "list the states of the run, or at most N of them",
        example: ":trace", run: trace },
    Command { name: "done", argument: "", summary: "leave the stepper", example: ":done", run: done },
    Command { name: "set", argument: "[raw [on|off]]", summary: "show the raw calculus, with no sugar and no stack named",
        example: ":set raw on", run: set },
];

/// `:next` shows each of this many transitions, and only the last of more.
const MOST_SHOWN: u64 = 50;
const TRACE_LENGTH: u64 = 100;
const LONGEST_TRACE: u64 = 10_000;
/// In nodes, with shared ones counted each time.
const LARGEST_SUBSTITUTED: u32 = 20_000_000;

#[derive(Default)]
pub struct State {
    /// The last run, which can still be exported once the stepper is left.
    run: Option<Run>,
    is_active: bool,
    is_raw: bool,
    breakpoints: Vec<Name>,
}

struct Run {
    text: String,
    history: History,
    viewer: Viewer,
}

impl State {
    pub fn is_active(&self) -> bool {
        self.is_active
    }

    pub fn leave(&mut self) {
        self.is_active = false;
    }

    /// Whether the calculus is shown with its sugar, and not raw.
    pub fn has_sugar(&self) -> bool {
        !self.is_raw
    }

    /// What was last put on the machine, as it was typed.
    pub fn title(&self) -> &str {
        self.run.as_ref().map_or("", |run| &run.text)
    }

    fn active(&mut self) -> Result<&mut Run, Failure> {
        let run = self.run.as_mut().filter(|_| self.is_active);
        run.ok_or_else(|| "no process is being stepped; start with `:step PROCESS`".into())
    }
}

impl Session {
    /// The run from its start to its end or, if that is more than `most` states, a stretch with the current one in it.
    pub(super) fn stretch(&mut self, most: u64, style: Style) -> Vec<View> {
        let (workspace, mut views) = (&self.workspace, Vec::new());
        let Some(Run { history, viewer, .. }) = &mut self.stepping.run else { return views };
        let current = history.state().number;
        history.revisit(workspace, (current + 1).saturating_sub(most));
        loop {
            views.push(viewer.view(history, workspace.scope(), style));
            let has_looped = history.repetition().is_some() && history.state().number >= current;
            if views.len() as u64 >= most || has_looped || interrupt::is_requested() || !history.forward(workspace) {
                break;
            }
        }
        history.revisit(workspace, current);
        views
    }

    fn state_style(&self) -> Style {
        let width = self.style.width.saturating_sub(View::MARGIN).max(20);
        Style { width, sugar: !self.stepping.is_raw, ..self.style }
    }
}

fn show(session: &mut Session) -> Attempt {
    let style = session.state_style();
    let Run { history, viewer, .. } = session.stepping.active()?;
    let view = viewer.view(history, session.workspace.scope(), style);
    session.say(view.text(style));
    conclusion(&view).inspect(|conclusion| sentence(session, conclusion));
    Ok(())
}

fn conclusion(View { ending, remedy, .. }: &View) -> Option<String> {
    ending.clone().map(|ending| remedy.iter().fold(ending, |ending, remedy| format!("{ending} {remedy}")))
}

fn sentence(session: &mut Session, text: &str) {
    session.say(textwrap::fill(text, session.style.width));
}

fn number(text: &str, default: u64) -> Result<u64, String> {
    if text.is_empty() { Ok(default) } else { text.parse().map_err(|_| format!("expected a number, and not `{text}`")) }
}

fn position(session: &mut Session) -> Result<u64, Failure> {
    Ok(session.stepping.active()?.history.state().number)
}

fn step(session: &mut Session, text: &str) -> Attempt {
    let process = session.workspace.process_about(&Source::typed(text), &session.values_around())?;
    let history = History::new(&session.workspace, &process);
    let run = Run { text: text.to_owned(), history, viewer: Viewer::default() };
    if session.stepping.run.replace(run).is_none() {
        let help = "Enter takes a transition, `:back` takes it back, `:run` goes to the end, and `:done` leaves.";
        sentence(session, &format!("{help} ~ marks what is new, and ^ what is rewritten next."));
    }
    if let Some(name) = possible_factor(text, &process, session.workspace.scope()) {
        sentence(session, &format!("{} To multiply, first `:assume {name} : nat`.", read_as_stack(name)));
    }
    session.stepping.is_active = true;
    session.exporting.look_at(Subject::Trace);
    show(session)
}

fn travel(session: &mut Session, goal: Goal) -> Attempt {
    let breakpoints = session.stepping.breakpoints.clone();
    let halt = session.stepping.active()?.history.travel(&session.workspace, goal, &breakpoints);
    session.exporting.look_at(Subject::Trace);
    let remark = match halt {
        Halt::Arrived | Halt::Ended => return show(session),
        Halt::Breakpoint(name) => format!("Breakpoint: {name} is about to be unfolded."),
        Halt::Escaped => "The subterm has no value: it has jumped to another stack.".to_owned(),
        Halt::Interrupted => "Interrupted. `:run` goes on from here.".to_owned(),
        Halt::Limit => format!("No end within {MOST_TRANSITIONS} transitions. `:run` goes on from here."),
    };
    sentence(session, &remark);
    show(session)
}

fn next(session: &mut Session, count: &str) -> Attempt {
    let (count, start) = (number(count, 1)?, position(session)?);
    if !(2..=MOST_SHOWN).contains(&count) {
        return travel(session, Goal::Number(start.saturating_add(count)));
    }
    for number in start + 1..=start + count {
        travel(session, Goal::Number(number))?;
        if session.stepping.active()?.history.next_rule().is_err() || interrupt::is_requested() {
            break;
        }
    }
    Ok(())
}

fn back(session: &mut Session, count: &str) -> Attempt {
    let target = position(session)?.saturating_sub(number(count, 1)?);
    travel(session, Goal::Number(target))
}

fn goto(session: &mut Session, target: &str) -> Attempt {
    travel(session, Goal::Number(number(target, 0)?))
}

fn until(session: &mut Session, name: &str) -> Attempt {
    let name = match name {
        "β" => "beta",
        "δ" => "delta",
        name => name,
    };
    let rules = Rule::ALL.map(Rule::name).join(", ");
    let rule = Rule::ALL.into_iter().find(|rule| rule.name() == name);
    travel(session, Goal::After(rule.ok_or_else(|| format!("`{name}` is no rule; the rules are {rules}"))?))
}

fn breakpoint(session: &mut Session, text: &str) -> Attempt {
    let (scope, written) = (session.workspace.scope(), Name::new(text.trim_matches(['(', ')', ' '])));
    let name = scope.operator_named(written).map_or(written, |operator| operator.function.name);
    let breakpoints = &mut session.stepping.breakpoints;
    let mut remark = String::new();
    if breakpoints.contains(&name) {
        breakpoints.retain(|other| *other != name);
    } else if text.contains(char::is_whitespace) && name == written {
        return Err("`:break` takes one name".into());
    } else if !text.is_empty() {
        breakpoints.push(name);
        if name == written && scope.value(name).is_none() {
            remark = format!(" `{name}` is not defined, so only a local recursive function can have that name.");
        }
    }
    let names: Vec<&str> = breakpoints.iter().map(|name| name.as_str()).collect();
    let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    sentence(session, &format!("Breakpoints: {names}.{remark}"));
    Ok(())
}

fn substitute(session: &mut Session, text: &str) -> Attempt {
    let process = session.stepping.active()?.history.state().process.clone();
    let parts = text.split_once(":=").map(|(name, value)| (name.trim(), value.trim()));
    let stack = session.style.pick("α", "alpha");
    let (name, value) =
        parts.ok_or(format!("write `:subst x := VALUE`, `:subst $a := TERM` or `:subst {stack} := STACK`"))?;
    if process.info().size > LARGEST_SUBSTITUTED {
        return Err("the state is too large to substitute in".into());
    }
    let mut printer = session.reporter().printer();
    printer.process(&process);
    let free: Vec<(Name, Var)> = process.free_vars().into_iter().map(|var| (printer.name(var), var)).collect();
    let written = |(name, var): &(Name, Var)| format!("{}{name}", if var.sort == Sort::Term { "$" } else { "" });
    let Some(&(_, var)) = free.iter().find(|it| written(it) == name || it.1.name.as_str() == name) else {
        let names: Vec<String> = free.iter().map(written).collect();
        return Err(format!("`{name}` is not free in this state, whose free variables are {}", names.join(", ")).into());
    };
    let value = read_argument(session, var, value)?;
    // A variable of the new text is the state's variable of that name.
    let same = |new: Var| free.iter().find(|(name, old)| *name == new.name && old.sort == new.sort).map(|it| it.1);
    let pairs: Vec<(Var, Arg)> =
        value.free_vars().into_iter().filter_map(|new| Some((new, same(new)?.into()))).collect();
    session.stepping.active()?.history.substitute(&session.workspace, var, value.substitute(&pairs));
    show(session)
}

fn read_argument(session: &Session, var: Var, text: &str) -> Result<Arg, Failure> {
    let read = |text: &str| session.workspace.process(&Source::typed(text));
    if var.sort == Sort::Stack {
        return Ok(read(&format!("{{}} {} {text}", session.style.pick("∗", "*")))?.stack.into());
    }
    // The first reading reports errors in the user's own text. The second keeps `t ∗ π` whole, as a term.
    let term = read(text).and_then(|_| read(&format!("({text}\n) ∗ α")))?.term;
    if var.sort == Sort::Value && !term.is_value() {
        return Err(format!("`{}` stands for a value, and `{text}` is not one", var.name).into());
    }
    Ok(term.into())
}

fn trace(session: &mut Session, most: &str) -> Attempt {
    let (current, style) = (position(session)?, session.state_style());
    let mut views = session.stretch(number(most, TRACE_LENGTH)?.clamp(1, LONGEST_TRACE), style);
    let mut explained = Default::default();
    views.iter_mut().for_each(|view| view.omit_explained(&mut explained));
    session.exporting.look_at(Subject::Trace);
    let Some(last) = views.last() else { return Ok(()) };
    let digits = last.number.to_string().len();
    let row = |view: &View| view.brief(style, digits, view.number == current);
    session.say(views.iter().map(row).collect::<Vec<_>>().join("\n"));
    sentence(session, conclusion(last).as_deref().unwrap_or("The run goes on. `:trace N` lists N states."));
    Ok(())
}

fn done(session: &mut Session, _: &str) -> Attempt {
    session.stepping.active()?;
    session.stepping.is_active = false;
    Ok(())
}

fn set(session: &mut Session, text: &str) -> Attempt {
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {}
        ["raw"] | ["raw", "on"] => session.stepping.is_raw = true,
        ["raw", "off"] => session.stepping.is_raw = false,
        _ => return Err("write `:set raw on` or `:set raw off`".into()),
    }
    if session.stepping.is_active && !text.is_empty() {
        return show(session);
    }
    let (now, other) = if session.stepping.is_raw { ("on", "off") } else { ("off", "on") };
    session.say(format!("raw is {now}; `:set raw {other}` changes that"));
    Ok(())
}
