//! What the page asks of the session.

use super::files::Files;
use super::{style, workspace};
use crate::session::Session;
use crate::session::course::{Progress, Text};
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::Path;
use std::rc::Rc;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Request {
    /// Splits typed text into the entries that are ready. The page submits them one at a time, so that it has stored
    /// what one did before the next can be stopped.
    Entries(String),
    Submit {
        entry: String,
        width: usize,
    },
    /// What the session has to say before any entry.
    Greeting(()),
    Cancel(()),
    Names(()),
    Course(()),
    /// The machine at the state with this number, or else where it is.
    Machine(Option<u64>),
    Derivation(()),
}

pub struct Prompt {
    files: Rc<Files>,
    session: Session,
}

/// The width of a state of the machine.
const PICTURE_WIDTH: usize = 56;

impl Prompt {
    pub fn new(files: Rc<Files>) -> Prompt {
        colored::control::set_override(true);
        let mut session = Session::new(workspace(files.clone()), style(PICTURE_WIDTH));
        session.keep_progress();
        session.start_keeping_work();
        Prompt { files, session }
    }

    pub fn answer(&mut self, request: Request) -> Value {
        let session = &mut self.session;
        let mut entries = Vec::new();
        match request {
            Request::Entries(text) => entries = session.entries(&text),
            Request::Submit { entry, width } => {
                session.style.width = width;
                session.submit(&entry);
                session.keep_work();
            }
            Request::Greeting(()) => {}
            Request::Cancel(()) => session.cancel(),
            Request::Names(()) => return json!(session.names()),
            Request::Course(()) => return course(self.files.clone()),
            Request::Machine(number) => return json!(session.machine_at(number, PICTURE_WIDTH)),
            Request::Derivation(()) => return json!(session.last_derivation()),
        }
        json!({
            "entries": entries,
            "answers": session.take_answers(),
            "prompt": session.prompt(),
            "statement": session.take_statement(),
            "isInLesson": session.is_in_lesson(),
            "hasWork": session.has_unsaved_work(),
            "hasQuit": session.has_quit(),
            "files": self.files.take_changes(),
        })
    }
}

/// The lessons of the course and any other that was read last, with the progress that has been stored.
fn course(files: Rc<Files>) -> Value {
    let mut progress = Progress::kept(files.clone());
    progress.exchange();
    let own = progress.current().and_then(|key| Text::find(&*files, Path::new(key)).ok());
    let lesson = |text: Text| {
        let names = text.exercise_names();
        let exercises = Value::from_iter(names.iter().map(|name| json!([name, progress.is_solved(&text.key, name)])));
        json!({"key": text.key, "title": text.title(), "isRead": progress.is_finished(&text.key), "exercises": exercises})
    };
    Text::course().chain(own.filter(|text| text.number.is_none())).map(lesson).collect()
}
