//! The scratch context, and the questions that can be asked there or inside a goal.

use super::command::Command;
use super::{Attempt, Failure, Session};
use crate::assistant::counterexamples::Effort;
use crate::assistant::generalising::{Narrowness, narrowness};
use crate::assistant::moves::{Answer, Hole, Verdict};
use crate::checker::Goal;
use crate::syntax::{parse_formula, words};
use crate::trusted::calculus::{Name, Sort};
use crate::workspace::{Refusal, Source};
use colored::Colorize;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "assume", argument: "NAMES : TYPE | FORMULA", summary: "add variables or an equation to the scratch context",
        example: ":assume n m : nat", run: assume },
    Command { name: "context", argument: "", summary: "list the scratch context", example: ":context", run: context },
    Command { name: "forget", argument: "[N | NAME]", summary: "drop an assumption, all about a variable, or everything",
        example: ":forget 2", run: forget },
    Command { name: "equiv", argument: "EQUATION", summary: "say whether it is proved, refuted or unknown, here or in the goal",
        example: ":equiv 1 + n ≡ S[n]", run: equiv },
    Command { name: "why", argument: "", summary: "explain the last answer, or else the goal", example: ":why", run: why },
    Command { name: "reduce", argument: "TERM", summary: "evaluate an open term as far as the context allows",
        example: ":reduce 2 + n", run: reduce },
    Command { name: "test", argument: "[FORMULA]", summary: "search at length for a counterexample to it, or to the goal",
        example: ":test ∀n m:nat, n - m + m ≡ n", run: test },
];

/// Each is the text of variables with their type, or of a formula. No declaration ever sees them.
#[derive(Clone, Default, PartialEq)]
pub struct Scratch(Vec<String>);

/// The names that an assumption introduces, and what it says of them.
fn parts(assumption: &str) -> (Vec<&str>, &str) {
    match assumption.split_once(':').filter(|_| parse_formula(assumption).is_err()) {
        Some((names, formula)) if names.split_whitespace().all(words::is_variable) && !formula.starts_with(':') => {
            (names.split_whitespace().collect(), formula.trim())
        }
        _ => (Vec::new(), assumption),
    }
}

fn spelt(names: &[&str], formula: &str) -> String {
    if names.is_empty() { formula.to_owned() } else { format!("{} : {formula}", names.join(" ")) }
}

impl Scratch {
    fn parameters(&self) -> String {
        let parameter = |it: &String| if parts(it).0.is_empty() { format!("(_ : {it})") } else { format!("({it})") };
        self.0.iter().map(parameter).collect::<Vec<_>>().join(" ")
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|assumption| parts(assumption).0)
    }

    pub fn assumptions(&self) -> &[String] {
        &self.0
    }

    /// Adds an earlier session's assumptions, but for those about variables that are assumed here too.
    pub fn take_in(&mut self, assumptions: Vec<String>) {
        let Scratch(mut new) = Scratch(assumptions).without(self.names().map(Name::new).collect());
        new.retain(|assumption| !self.0.contains(assumption));
        self.0.extend(new);
    }

    /// Without these variables, and without all that mentions them.
    fn without(&self, mut gone: Vec<Name>) -> Scratch {
        let mut kept = Vec::new();
        for (mut names, formula) in self.0.iter().map(|assumption| parts(assumption)) {
            if words::mentioned(formula).iter().any(|name| gone.contains(name)) {
                gone.extend(names.into_iter().map(Name::new));
            } else if names.is_empty() || names.iter().any(|name| !gone.contains(&Name::new(name))) {
                names.retain(|name| !gone.contains(&Name::new(name)));
                kept.push(spelt(&names, formula));
            }
        }
        Scratch(kept)
    }
}

fn checked_formula(text: &str) -> Result<&str, Refusal> {
    parse_formula(text).map_err(|error| Refusal::syntax(&Source::typed(text), error))?;
    Ok(words::up_to_last_token(text))
}

impl Session {
    /// Where questions are asked: in the current goal, or else in the scratch context.
    pub(super) fn surroundings(&self) -> Result<Hole<'_>, Failure> {
        self.hole().or_else(|_| Hole::apart(&self.workspace, self.style, &self.scratch.parameters(), "⊤"))
    }

    /// The same, if the text mentions a variable of theirs.
    pub(super) fn surroundings_of(&self, text: &str) -> Option<Hole<'_>> {
        let has_any = self.current().is_some() || !self.scratch.0.is_empty();
        has_any.then(|| self.surroundings().ok()).flatten().filter(|hole| hole.is_spoken_of(text))
    }

    /// The variables that have been assumed, and those of the current goal that are not stacks.
    pub(super) fn values_around(&self) -> Vec<Name> {
        let shown = self.hole().map(|hole| hole.shown()).unwrap_or_default();
        let in_goal = shown.into_iter().filter(|(var, _)| var.sort != Sort::Stack).map(|(_, name)| name);
        self.scratch.names().map(Name::new).chain(in_goal).collect()
    }

    /// What to do if the induction hypothesis fixes something that the goal has changed.
    fn generalising(&self, goal: &Goal) -> Option<String> {
        let Narrowness { known, wanted, fixed, call } = narrowness(goal)?;
        let mut printer = self.workspace.printer_for(goal, self.style.one_line());
        let [known, wanted, fixed] = [known, wanted, fixed].map(|term| printer.term(&term));
        let remedy = match call.map(|call| printer.term(&call)) {
            Some(call) => format!("The statement generalises {fixed}, so call it again: `:use {call}`."),
            None => format!("Generalise: prove a lemma with any value in place of {fixed}, bound by a ∀ of its own."),
        };
        Some(format!("The induction hypothesis is about {known}, but the goal is about {wanted}.\n{remedy}"))
    }

    /// An error is shown in the text that was typed.
    fn ask<T>(&self, text: &str, question: impl FnOnce(Hole) -> Result<T, Failure>) -> Result<T, Failure> {
        self.surroundings().and_then(question).map_err(|failure| self.advised(failure.pointing_into(text)))
    }

    fn advised(&self, mut failure: Failure) -> Failure {
        if let Failure::Refused(refusal) = &mut failure
            && let Some(name) = refusal.unknown_variable()
            && self.current().is_none()
        {
            refusal.advise(format!("a variable is assumed with its type, as in `:assume {name} : nat`"));
        }
        failure
    }

    fn warn_if_contradictory(&mut self) {
        let Ok(hole) = Hole::apart(&self.workspace, self.style, &self.scratch.parameters(), "⊤") else { return };
        if hole.is_contradictory() {
            self.proving.set_answer(hole.decide("0 ≡ 1").ok());
            let warning = "The context is contradictory".yellow().bold();
            self.say(format!("{warning}, so everything follows. `:why` explains, and `:undo` or `:forget` mends it."));
        }
    }

    fn blocked(&self, blocker: &str) -> String {
        match self.current() {
            Some(_) => format!("Evaluation waits on {blocker}: `:case {blocker}` would move it."),
            None => format!("Evaluation waits on {blocker}: `:assume` its shape, or `:case {blocker}` in a proof."),
        }
    }
}

/// Several may be given at once, as `n : nat, n ≢ 0` or as `(n : nat) (l : list(nat))`.
fn assumptions(text: &str) -> Vec<&str> {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let readings = [Some(vec![text]), bracketed.map(|it| it.split(") (").collect()), Some(text.split(", ").collect())];
    let is_grammatical = |reading: &Vec<&str>| reading.iter().all(|it| parse_formula(parts(it).1).is_ok());
    readings.into_iter().flatten().find(is_grammatical).unwrap_or(vec![text])
}

fn extended(session: &Session, mut scratch: Scratch, assumption: &str) -> Result<Scratch, Failure> {
    let (names, formula) = parts(assumption);
    if let Some(name) = names.iter().find(|name| scratch.names().any(|old| old == **name)) {
        return Err(format!("`{name}` is assumed already; `:forget {name}` drops it").into());
    }
    if assumption.split_whitespace().all(words::is_variable) {
        return Err(format!("give a type, as in `:assume {assumption} : nat`, or an equation").into());
    }
    scratch.0.push(spelt(&names, checked_formula(formula)?));
    let checked = Hole::apart(&session.workspace, session.style, &scratch.parameters(), "⊤").map(drop);
    checked.map_err(|failure| session.advised(failure.pointing_into(formula)))?;
    Ok(scratch)
}

fn assume(session: &mut Session, text: &str) -> Attempt {
    let extend = |scratch, assumption| extended(session, scratch, assumption);
    session.scratch = assumptions(text).into_iter().try_fold(session.scratch.clone(), extend)?;
    if session.current().is_some() {
        session.proving.put_aside();
        session.explain("The proof is put aside, and cannot use this. `:goal` goes back to it.");
    }
    context(session, "")
}

fn context(session: &mut Session, _: &str) -> Attempt {
    let lines: Vec<_> = session.scratch.0.iter().zip(1..).map(|(it, number)| format!("{number:3}. {it}")).collect();
    match lines.is_empty() {
        true => session.explain("Nothing is assumed."),
        false => session.explain(&lines.join("\n")),
    }
    session.warn_if_contradictory();
    if session.current().is_some() {
        session.explain("Inside a goal, questions use the goal's hypotheses, which `:goal` shows.");
    }
    Ok(())
}

fn forget(session: &mut Session, text: &str) -> Attempt {
    let mut scratch = session.scratch.clone();
    let same_text = || scratch.0.iter().position(|it| it.split_whitespace().eq(text.split_whitespace()));
    let index = text.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).or_else(same_text);
    session.scratch = match index.filter(|index| *index < scratch.0.len()) {
        _ if text.is_empty() => Scratch::default(),
        Some(index) => {
            let removed = scratch.0.remove(index);
            scratch.without(parts(&removed).0.into_iter().map(Name::new).collect())
        }
        None if text.split_whitespace().all(|name| scratch.names().any(|known| known == name)) => {
            scratch.without(text.split_whitespace().map(Name::new).collect())
        }
        None => return Err(format!("`{text}` is no assumption; `:context` lists them with their numbers").into()),
    };
    context(session, "")
}

fn equiv(session: &mut Session, text: &str) -> Attempt {
    let (answer, is_vacuous) = session.ask(text, |hole| Ok((hole.decide(text)?, hole.is_contradictory())))?;
    session.say(match answer.verdict {
        Verdict::Proved if is_vacuous => format!("{}, since the hypotheses are contradictory", "proved".green().bold()),
        Verdict::Proved => "proved".green().bold().to_string(),
        Verdict::Refuted => "refuted".bright_red().bold().to_string(),
        Verdict::Unknown => {
            let tested = session.reporter().tested(&answer.goal, Effort::Quick);
            format!("{}{}", "unknown".yellow().bold(), tested.map(|it| format!("\n  {it}")).unwrap_or_default())
        }
    });
    session.proving.set_answer(Some(answer));
    Ok(())
}

fn why(session: &mut Session, _: &str) -> Attempt {
    let Answer { verdict, goal } = match (session.proving.answer(), session.hole()) {
        (Some(answer), _) => answer.clone(),
        (None, Ok(hole)) => hole.decide_goal()?,
        _ => return Err("there is nothing to explain yet; ask with `:equiv t ≡ u`".into()),
    };
    let reporter = session.reporter();
    let text = match (verdict, goal.blocked_on.first().map(|term| reporter.printer_for(&goal).term(term))) {
        (Verdict::Unknown, _) if goal.cut_short => {
            "Evaluation was cut short: a term here loops, or takes very long.".to_owned()
        }
        (Verdict::Unknown, _) if let Some(advice) = session.generalising(&goal) => {
            format!("{}\n{advice}", reporter.impasse(&goal))
        }
        (Verdict::Unknown, Some(blocker)) => format!("{}\n{}", reporter.impasse(&goal), session.blocked(&blocker)),
        (Verdict::Unknown, None) => {
            format!("{}\nNo hypothesis relates them, and no case would help.", reporter.impasse(&goal))
        }
        _ => reporter.argument(&goal),
    };
    session.explain(&text);
    Ok(())
}

pub fn reduce(session: &mut Session, text: &str) -> Attempt {
    let (reduct, obstacle) = session.ask(text, |hole| hole.reduce(text))?;
    session.say(reduct);
    session.answers.extend(obstacle.map(|obstacle| format!("  (* {obstacle} *)").dimmed().to_string()));
    Ok(())
}

fn test(session: &mut Session, text: &str) -> Attempt {
    let goal = match text {
        "" => session.hole()?.goal,
        _ => session.ask(text, |hole| match hole.is_spoken_of(checked_formula(text)?) {
            true => Ok(hole.stating(checked_formula(text)?)?.goal),
            false => Ok(Hole::apart(hole.workspace, hole.style, "", checked_formula(text)?)?.goal),
        })?,
    };
    let untested = "nothing was tested: no case satisfies the hypotheses, or the statement cannot be run";
    let tested = session.reporter().tested(&goal, Effort::Thorough);
    session.say(tested.unwrap_or(untested.to_owned()));
    Ok(())
}
