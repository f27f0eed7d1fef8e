//! `:export`.

#[cfg(not(feature = "terminal"))]
mod picture;

use super::command::Command;
use super::derive::Derivation;
use super::storage::path;
use super::{Attempt, Session};
use crate::syntax::Style;
use crate::trusted::machine::interrupt;
use crate::views::export::{Format, Heading, MOST_STATES, WIDTH};
use crate::views::figures::Figure;
use crate::workspace::host::Kind;

pub const COMMANDS: &[Command] = &[Command {
    name: "export",
    argument: "FILE",
    summary: "write the last trace, derivation or rules as LaTeX (.tex) or as a page (.html)",
    example: ":export beta.html",
    run: export,
}];

#[derive(Default)]
pub struct State {
    subject: Option<Subject>,
}

impl State {
    pub fn look_at(&mut self, subject: Subject) {
        self.subject = Some(subject);
    }
}

/// What was last looked at.
pub enum Subject {
    Trace,
    Derivation(Derivation),
    Figure { title: String, what: &'static str, figure: Figure },
}

fn export(session: &mut Session, text: &str) -> Attempt {
    let host = session.host();
    let file = path(&*host, text);
    let format = Format::of(&file).ok_or(format!("the name must end in .tex or .html, and `{text}` does not"))?;
    if host.kind(&file) == Some(Kind::File) && !host.read(&file).is_ok_and(|old| Format::may_replace(&old)) {
        return Err(format!("{text} exists and is no export; choose another name, or remove it").into());
    }
    let style = Style { width: WIDTH, sugar: session.stepping.has_sugar(), ..Style::default() };
    let (document, what) = match &session.exporting.subject {
        None => {
            return Err(
                "there is nothing to export; use `:step`, `:derive`, `:tree` or `:info` on a relation first".into()
            );
        }
        Some(Subject::Derivation(Derivation { name, comment, tree, from })) => {
            let heading = Heading { title: name.as_str(), comment: comment.as_deref() };
            let document = format.derivation(&heading, tree, from, session.workspace.scope(), style);
            (document, format!("the derivation of {name}"))
        }
        Some(Subject::Figure { title, what, figure }) => {
            (format.figure(&Heading { title, comment: None }, figure), format!("{what} of {title}"))
        }
        Some(Subject::Trace) => {
            let views = session.stretch(MOST_STATES, style);
            let title = session.stepping.title();
            let [first, last] = [views.first(), views.last()].map(|view| view.map_or(0, |view| view.number));
            (format.trace(&Heading { title, comment: None }, &views, style), format!("states {first} to {last}"))
        }
    };
    if interrupt::is_requested() {
        return Err("`:export` was interrupted, and wrote nothing".into());
    }
    host.write(&file, document.as_bytes()).map_err(|error| format!("cannot write `{text}`: {error}"))?;
    session.say(format!("Wrote {what} to {text}."));
    Ok(())
}
