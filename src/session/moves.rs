//! The commands that fill the current hole.

use super::command::Command;
use super::{Attempt, Failure, Session};
use crate::checker::{ErrorKind, Word};

pub const COMMANDS: &[Command] = &[
    Command {
        name: "intro",
        argument: "[NAMES]",
        summary: "name the goal's variables and premises",
        example: ":intro n m",
        run: |session, names| session.make_move(names, |hole| hole.intro(names)),
    },
    Command {
        name: "case",
        argument: "[TERM [as NAMES]]",
        summary: "split on a term, or on the one that the goal waits for",
        example: ":case l as x r",
        run: |session, text| session.make_move(text, |hole| hole.case(text)),
    },
    Command {
        name: "induct",
        argument: "VARIABLE [as NAMES]",
        summary: "split on a variable, with induction hypotheses",
        example: ":induct n",
        run: |session, text| session.make_move(text, |hole| hole.induct(text)),
    },
    Command {
        name: "use",
        argument: "TERM",
        summary: "call a lemma; the goal supplies missing arguments",
        example: ":use add_zero",
        run: |session, text| session.make_move(text, |hole| hole.use_lemma(text)),
    },
    Command {
        name: "have",
        argument: "NAME : FORMULA",
        summary: "prove a step first, and then go on with it",
        example: ":have h : n + 0 ≡ n",
        run: |session, text| session.make_move(text, |hole| hole.have(text)),
    },
    Command {
        name: "fill",
        argument: "TERM",
        summary: "put a term in the hole; it may hold new holes",
        example: ":fill (n + 1, ?)",
        run: Session::fill,
    },
    Command {
        name: "save-stack",
        argument: "[NAME]",
        summary: "assume that the goal is false: save k → ?",
        example: ":save-stack k",
        run: |session, name| session.make_move(name, |hole| hole.save_stack(name)),
    },
    Command {
        name: "restore",
        argument: "[STACK [TERM]]",
        summary: "go back to the goal of a saved stack: restore k ?",
        example: ":restore k",
        run: |session, text| session.make_move(text, |hole| hole.restore(text)),
    },
    Command {
        name: "arith",
        argument: "",
        summary: "close the goal by arithmetic",
        example: ":arith",
        run: |session, _| session.make_move("", |hole| hole.close_with(Word::Arith)),
    },
    Command {
        name: "shred",
        argument: "",
        summary: "close the goal by case splits, instances and arithmetic",
        example: ":shred",
        run: |session, _| session.make_move("", |hole| hole.close_with(Word::Shred)),
    },
];

impl Session {
    pub(super) fn fill(&mut self, text: &str) -> Attempt {
        let mut attempt = self.make_move(text, |hole| hole.fill(text));
        if let Err(Failure::Refused(refusal)) = &mut attempt
            && matches!(refusal.error.kind, ErrorKind::Equation)
            && matches!(text, "✂" | "8<" | "arith" | "shred")
            && self.hole().is_ok_and(|hole| hole.intro("").is_ok())
        {
            refusal.error.notes.clear();
            refusal.advise("the goal takes arguments: `:intro` names them".to_owned());
        }
        attempt
    }
}
