//! `:tree`, and the rules that `:info` draws.

use super::command::Command;
use super::export::Subject;
use super::{Attempt, Session};
use crate::syntax::Style;
use crate::trusted::calculus::{Name, TypeName};
use crate::views::figures::Figure;
use crate::workspace::Source;

pub const COMMANDS: &[Command] = &[Command {
    name: "tree",
    argument: "TERM",
    summary: "draw a value of a relation as a proof tree",
    example: ":tree Two[Two[Zero]]",
    run: tree,
}];

fn tree(session: &mut Session, text: &str) -> Attempt {
    let proof = session.workspace.expression(&Source::typed(text))?;
    let draw = |style| Figure::of_proof(&session.workspace, style, &proof.term, &proof.formula);
    let Some((shown, exported)) = draw(session.style).zip(draw(Style::default())) else {
        let formula = session.reporter().printer().formula(&proof.formula);
        return Err(format!("`{text}` has type `{formula}`, and no rule of a relation builds its value").into());
    };
    let title = exported.judgements[0].text.clone();
    session.say(shown.text(session.style));
    session.exporting.look_at(Subject::Figure { title, what: "the proof tree", figure: exported });
    Ok(())
}

impl Session {
    /// The rules of the relation, or the one that is `asked` for, which are then the subject of `:export`.
    pub(super) fn drawn_rules(&mut self, relation: &TypeName, asked: Name) -> String {
        let draw = |style| Figure::of_rules(&self.workspace, style, relation, asked);
        let (shown, figure) = (draw(self.style), draw(Style::default()));
        let what = if asked == relation.name() { "the rules" } else { "the figure" };
        self.exporting.look_at(Subject::Figure { title: asked.to_string(), what, figure });
        shown.text(Style { width: self.style.width.saturating_sub(2), ..self.style })
    }
}
