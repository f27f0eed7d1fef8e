//! The proof in progress: which it is, and how a move changes it.

use super::command::Command;
use super::{Attempt, Failure, Session};
use crate::assistant::moves::{self, Answer, Hole, Moved, PROOF};
use crate::trusted::calculus::Name;
use crate::views::report::plural;
use crate::workspace::{Document, Id, Item, Passage, Slot, Source, Status};
use colored::Colorize;
use std::rc::Rc;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "prove",
        argument: "NAME : FORMULA",
        summary: "start a proof; with a name alone, go back to an unfinished one",
        example: ":prove add_zero : ∀n:nat, n + 0 ≡ n",
        run: prove,
    },
    Command {
        name: "goal",
        argument: "[N]",
        summary: "show the goal, or go to goal ?N",
        example: ":goal 1",
        run: goal,
    },
    Command { name: "goals", argument: "", summary: "show every goal that remains", example: ":goals", run: goals },
    Command { name: "proof", argument: "", summary: "show the program so far", example: ":proof", run: program },
    Command { name: "abort", argument: "", summary: "give up the proof", example: ":abort", run: abort },
];

/// A longer name is cut short in the prompt.
const LONGEST_NAME: usize = 22;

#[derive(Default)]
pub struct State {
    focus: Focus,
    /// What `:why` explains, until the focus moves.
    answer: Option<Answer>,
}

#[derive(Clone, Default)]
pub struct Focus {
    /// The unfinished proofs, with the one that was looked at last on top, and the goal at which each was left.
    proofs: Vec<(Id, usize)>,
    /// Whether the top one has been put aside.
    is_away: bool,
}

impl State {
    pub fn focus(&self) -> Focus {
        self.focus.clone()
    }

    pub fn go_back_to(&mut self, focus: Focus) {
        *self = State { focus, answer: None };
    }

    pub fn put_aside(&mut self) {
        self.focus.is_away = true;
    }

    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    pub fn set_answer(&mut self, answer: Option<Answer>) {
        self.answer = answer;
    }
}

fn name_of(item: &Item) -> Name {
    item.outcome.name.unwrap_or(Name::ANONYMOUS)
}

impl Session {
    /// The proof in progress, and the index of its current goal.
    pub(super) fn current(&self) -> Option<(Rc<Item>, usize)> {
        let (_, item) = self.workspace.document().find(self.focused()?)?;
        Some((item.clone(), self.proving.focus.proofs.last()?.1.min(item.goals().len().checked_sub(1)?)))
    }

    pub(super) fn focused(&self) -> Option<Id> {
        self.proving.focus.proofs.last().filter(|_| !self.proving.focus.is_away).map(|(id, _)| *id)
    }

    fn proof(&self) -> Result<(Rc<Item>, usize), Failure> {
        self.current().ok_or_else(|| match self.unfinished().last() {
            Some(item) => format!("no proof is in progress; `:prove {}` goes back to that one", name_of(item)).into(),
            None => "no proof is in progress; start one with `:prove name : formula`".into(),
        })
    }

    /// The current goal, with the text of the declaration that holds it.
    pub(super) fn hole(&self) -> Result<Hole<'_>, Failure> {
        let (item, index) = self.proof()?;
        Hole::new(&self.workspace, self.style, &item, index).ok_or_else(|| "no goal remains".into())
    }

    /// The declarations that have goals, but for those whose names have been declared again.
    pub(super) fn unfinished(&self) -> Vec<Rc<Item>> {
        let items = || self.workspace.document().items();
        // An import that hides a name does not prove it.
        let is_declared_again = |draft: &Item| {
            let later = items().rev().take_while(|it| it.passage.id != draft.passage.id);
            let is_hidden = |name: &Name| self.workspace.scope().value(*name).is_some_and(|it| !draft.defines(it));
            let names = draft.declared();
            names.iter().all(is_hidden)
                && later.filter(|it| !it.is_import()).any(|it| it.declared().iter().any(|name| names.contains(name)))
        };
        let is_unfinished = |item: &&Rc<Item>| !item.goals().is_empty() && !is_declared_again(item);
        items().filter(is_unfinished).cloned().collect()
    }

    pub(super) fn focus_on(&mut self, id: Id, goal: usize) {
        self.proving.focus.proofs.retain(|(other, _)| *other != id);
        self.proving.focus.proofs.push((id, goal));
        (self.proving.focus.is_away, self.proving.answer) = (false, None);
    }

    /// Forgets the proofs that are finished or gone.
    pub(super) fn settle(&mut self) {
        if !self.proving.focus.proofs.is_empty() {
            let unfinished = self.unfinished();
            self.proving.focus.proofs.retain(|(id, _)| unfinished.iter().any(|item| item.passage.id == *id));
        }
    }

    pub(super) fn proof_prompt(&self) -> Option<String> {
        let (item, _) = self.current()?;
        let name: String = name_of(&item).as_str().chars().take(LONGEST_NAME).collect();
        Some(format!("{name} ({})> ", plural(item.goals().len(), "goal")))
    }

    /// Starts the proof of `name : formula`, or of `name (x : A) : formula`.
    pub(super) fn start_proof(&mut self, statement: &str) -> Attempt {
        let source = Source::typed(&format!("let {}", moves::binding(statement)?));
        for passage in Passage::all(&source, None) {
            let item = self.workspace.offer(passage);
            if let Err(mut refusal) = item.outcome.result.clone() {
                if let Some(variable) = refusal.unknown_variable() {
                    let name = name_of(&item);
                    refusal.advise(format!("a variable needs a type, as in `:prove {name} ({variable} : nat) : …`"));
                }
                return Err(refusal.pointing_into(statement).into());
            }
            self.focus_on(item.passage.id, 0);
            if item.goals().is_empty() {
                self.say(self.reporter().answer(&item.outcome));
            }
        }
        self.settle();
        self.show_goal();
        Ok(())
    }

    /// Makes a move on the current goal, and shows what follows. An error inside `typed` is shown there.
    pub(super) fn make_move(&mut self, typed: &str, make: impl FnOnce(&Hole) -> Moved) -> Attempt {
        let moved = self.hole().and_then(|hole| make(&hole));
        moved.and_then(|text| self.advance("", text)).map_err(|mut failure| {
            if let Failure::Refused(refusal) = &mut failure
                && let Some(name) = refusal.unknown_name().filter(|name| self.workspace.scope().value(*name).is_some())
            {
                refusal.advise(format!("`{name}` comes after this proof, and rests on it or redefines a name in it"));
            }
            failure.pointing_into(typed)
        })
    }

    /// Puts the text in place of the current proof, after the declarations in `lemmas`, and shows what follows.
    pub(super) fn advance(&mut self, lemmas: &str, mut text: String) -> Attempt {
        let ((item, index), hole) = (self.proof()?, self.hole()?);
        if lemmas.is_empty() && hole.check(&text)?.is_empty() {
            text = moves::polished(&hole, text);
        }
        let text = [lemmas, "\n\n", &moves::laid_out(&text, self.style)].concat();
        let (id, before) = (item.passage.id, self.workspace.document().clone());
        self.workspace.replace(id, &Source::new(PROOF, text.trim_start()))?;
        let Some(new) = self.workspace.document().find(id).map(|(_, new)| new.clone()) else { return Ok(()) };
        let first = item.goals().iter().position(|goal| goal.span == item.goals()[index].span).unwrap_or(index);
        self.focus_on(id, if first < new.goals().len() { first } else { 0 });
        if new.goals().is_empty() {
            self.say(format!("{}\n{}", self.verdict(&new), new.passage.text()));
        }
        self.report_changes(&before, id);
        self.settle();
        match self.current() {
            Some((next, _)) if next.passage.id != id => self.say(format!("\nNext, {}:", name_of(&next))),
            _ => {}
        }
        self.show_goal();
        Ok(())
    }

    fn verdict(&self, item: &Item) -> String {
        let (name, holes) =
            (name_of(item), item.accepted().map(|it| self.reporter().resting_on(it)).unwrap_or_default());
        match item.outcome.status() {
            Status::Proved => format!("{} {name} is defined:", "No goals remain.".green().bold()),
            _ => format!("{} {name} is defined, but it rests on {holes}:", "No goals remain.".yellow().bold()),
        }
    }

    /// Says what has become of the other declarations.
    fn report_changes(&mut self, before: &Document, edited: Id) {
        let (mut closed, document) = (Vec::new(), self.workspace.document().clone());
        let unproved = |document: &Document| -> Vec<(Id, Status)> {
            let statuses = document.items().map(|item| (item.passage.id, item.outcome.status()));
            statuses.filter(|(_, status)| *status != Status::Proved).collect()
        };
        let before = unproved(before);
        for item in document.items().filter(|item| item.passage.id != edited) {
            let old = before.iter().find(|(id, _)| *id == item.passage.id).map_or(Status::Proved, |it| it.1);
            match &item.outcome.result {
                Err(refusal) if old != Status::Refused => {
                    self.say(format!("{} is now refused:\n{}", name_of(item), self.reporter().refusal(refusal)))
                }
                Ok(accepted) if old != Status::Proved && !accepted.is_open => closed.push(name_of(item).as_str()),
                _ => {}
            }
        }
        if !closed.is_empty() {
            self.say(format!("Rechecked, and no longer open: {}.", closed.join(", ")));
        }
    }

    pub(super) fn show_goal(&mut self) {
        self.withhold_words();
        let (Some((item, index)), Ok(hole)) = (self.current(), self.hole()) else { return };
        let is_evident = hole.accepts("✂");
        self.say(self.reporter().current_goal(item.goals(), index, is_evident));
    }
}

fn prove(session: &mut Session, text: &str) -> Attempt {
    if !crate::syntax::words::is_variable(text) {
        return session.start_proof(text);
    }
    let unfinished = session.unfinished().into_iter().rfind(|item| item.declared().contains(&Name::new(text)));
    let item =
        unfinished.ok_or(format!("`{text}` is no unfinished proof; state it, as in `:prove {text} : formula`"))?;
    let goal = session.proving.focus.proofs.iter().find(|(id, _)| *id == item.passage.id).map_or(0, |(_, goal)| *goal);
    session.focus_on(item.passage.id, goal);
    session.show_goal();
    Ok(())
}

fn goal(session: &mut Session, text: &str) -> Attempt {
    session.proving.focus.is_away = false;
    let ((item, current), name) = (session.proof()?, text.trim_start_matches('?'));
    let index = item.goals().iter().position(|goal| goal.name == name).or(name.is_empty().then_some(current));
    let Some(index) = index else {
        let names: Vec<_> = item.goals().iter().map(|goal| format!("?{}", goal.name)).collect();
        return Err(format!("there is no goal ?{name}; {} has {}", name_of(&item), names.join(", ")).into());
    };
    session.focus_on(item.passage.id, index);
    session.show_goal();
    Ok(())
}

fn goals(session: &mut Session, _: &str) -> Attempt {
    let current = session.current().map(|(item, _)| item);
    if let Some(item) = &current {
        let reporter = session.reporter();
        let is_evident =
            |index| Hole::new(&session.workspace, session.style, item, index).is_some_and(|hole| hole.accepts("✂"));
        session.say(reporter.goals_knowing(&item.passage.source, item.goals(), is_evident));
    }
    let others =
        session.unfinished().into_iter().filter(|item| current.as_ref().is_none_or(|it| !Rc::ptr_eq(it, item)));
    let others: Vec<_> =
        others.map(|item| format!("{} ({})", name_of(&item), plural(item.goals().len(), "goal"))).collect();
    match (others.join(", "), current) {
        (others, None) if others.is_empty() => session.explain("No goals remain."),
        (others, _) if others.is_empty() => {}
        (others, _) => session.say(format!("Unfinished: {others}. `:prove NAME` goes to one.")),
    }
    Ok(())
}

fn program(session: &mut Session, _: &str) -> Attempt {
    let (item, index) = session.proof()?;
    let (mut text, offset) = (item.passage.text().to_owned(), item.outcome.span.start);
    let mut goals: Vec<_> = item.goals().iter().collect();
    goals.dedup_by_key(|goal| goal.span);
    for goal in goals.into_iter().rev() {
        let range = goal.span.start - offset..goal.span.end - offset;
        let hole = format!("?{}", goal.name).yellow();
        let hole = if goal.span == item.goals()[index].span { hole.bold().reversed() } else { hole };
        text.replace_range(range, &hole.to_string());
    }
    session.say(text);
    Ok(())
}

/// A declaration of a file goes back to what the file has, and any other is removed.
fn abort(session: &mut Session, _: &str) -> Attempt {
    let ((item, _), before) = (session.proof()?, session.workspace.document().clone());
    let (passage, name) = (&item.passage, name_of(&item));
    let original = passage.file.as_ref().map(|_| passage.on_disk.as_deref().unwrap_or(passage).clone());
    let place = before.find(passage.id).map_or(0, |(place, _)| place);
    let later = before.items().skip(place + 1).cloned().map(Slot::Kept);
    session.workspace.rewrite(place, original.into_iter().map(Slot::New).chain(later).collect(), |_, _| {})?;
    session.say(match &passage.file {
        Some(file) => format!("Gave up {name}, which is again as {} has it. `:undo` brings the proof back.", file.name),
        None => format!("Gave up {name}. `:undo` brings it back."),
    });
    session.proving.focus.proofs.pop();
    session.report_changes(&before, passage.id);
    session.settle();
    session.show_goal();
    Ok(())
}
