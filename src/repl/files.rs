//! `:load` and `:reload`.

use super::command::Command;
use super::{Attempt, Session, TYPED};
use crate::machine::interrupt;
use crate::report::{Reporter, Tally};
use crate::workspace::{Accepted, Source};
use std::path::PathBuf;
use std::rc::Rc;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "load",
        argument: "FILE",
        summary: "check a file, and keep its declarations",
        example: ":load proofs.snip",
        run: load,
    },
    Command {
        name: "reload",
        argument: "",
        summary: "read the loaded files again, and recheck what was typed",
        example: ":reload",
        run: reload,
    },
];

/// Where some of the session's declarations came from.
#[derive(Clone)]
pub enum Origin {
    File(Rc<Source>),
    Typed(Rc<Accepted>),
}

impl Session {
    pub fn load(&mut self, source: Rc<Source>) {
        self.origins.push(Origin::File(source.clone()));
        self.check_file(&source);
    }

    fn check_file(&mut self, source: &Rc<Source>) {
        let mut tally = Tally::default();
        let status = self.workspace.load(source, |workspace, outcome| {
            tally.count(outcome);
            self.answers.extend(Reporter { workspace, style: self.style }.problems(outcome));
        });
        self.status = self.status.max(status);
        let ending = if interrupt::is_requested() { ", and then it was interrupted" } else { "" };
        self.say(tally.summary(source) + ending);
    }

    /// One that is now refused stays among the origins, since a later change to the file may mend it.
    fn recheck(&mut self, accepted: &Accepted) {
        self.workspace.load(&Source::new(TYPED, &(accepted.comment() + accepted.text())), |workspace, outcome| {
            let reporter = Reporter { workspace, style: self.style };
            self.answers.extend(outcome.result.as_ref().err().map(|refusal| reporter.refusal(refusal)));
        });
    }
}

/// A file's name as it is typed: perhaps in quotes, or from `~/`.
pub fn path(text: &str) -> PathBuf {
    let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| PathBuf::from(text))
}

fn load(session: &mut Session, text: &str) -> Attempt {
    let source = Source::read(&path(text))?;
    let identity = |source: &Source| source.file.as_ref().map(|file| file.identity.clone());
    if session.origins.iter().any(|origin| matches!(origin, Origin::File(old) if identity(old) == identity(&source))) {
        return reload(session, "");
    }
    session.load(source);
    Ok(())
}

fn reload(session: &mut Session, _: &str) -> Attempt {
    let read_again = |origin: &Origin| match origin {
        Origin::File(old) => old.file.as_ref().map_or(Ok(old.clone()), |it| Source::read(&it.path)).map(Origin::File),
        Origin::Typed(_) => Ok(origin.clone()),
    };
    if session.origins.is_empty() {
        return Err("no file has been loaded; `:load FILE` loads one".to_owned().into());
    }
    // Every file is read before anything is forgotten.
    session.origins = session.origins.iter().map(read_again).collect::<Result<_, String>>()?;
    session.workspace.rewind(session.start);
    for origin in session.origins.clone() {
        match origin {
            _ if interrupt::is_requested() => return Err("`:reload` was interrupted; run it again".to_owned().into()),
            Origin::File(source) => session.check_file(&source),
            Origin::Typed(accepted) => session.recheck(&accepted),
        }
    }
    if !session.origins.iter().any(|origin| matches!(origin, Origin::File(_))) {
        session.explain("no file has been loaded, so only what was typed was checked again");
    }
    Ok(())
}
