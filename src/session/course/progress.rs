//! What a student has done, and the file that keeps it between runs.

use crate::workspace::host::Host;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::rc::Rc;

const VERSION: u64 = 1;

#[derive(Default)]
pub struct Progress {
    known: Stored,
    /// Without one it lasts for the session, as it must in a transcript.
    host: Option<Rc<dyn Host>>,
    /// The lesson whose bookmark has moved since the file was last written.
    moved: BTreeSet<String>,
    has_warned: bool,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    version: u64,
    /// The lesson that was read last.
    current: Option<String>,
    lessons: BTreeMap<String, Done>,
}

#[derive(Default, Serialize, Deserialize)]
struct Done {
    bookmark: Option<String>,
    finished: bool,
    solved: BTreeSet<String>,
}

impl Progress {
    /// Progress that is kept in the user's data folder. Nothing is read until [`Progress::exchange`].
    pub fn kept(host: Rc<dyn Host>) -> Progress {
        Progress { host: Some(host), ..Progress::default() }
    }

    pub fn current(&self) -> Option<&str> {
        self.known.current.as_deref()
    }

    pub fn bookmark(&self, lesson: &str) -> Option<&str> {
        self.known.lessons.get(lesson)?.bookmark.as_deref()
    }

    pub fn is_finished(&self, lesson: &str) -> bool {
        self.known.lessons.get(lesson).is_some_and(|done| done.finished)
    }

    pub fn is_solved(&self, lesson: &str, exercise: &str) -> bool {
        self.known.lessons.get(lesson).is_some_and(|done| done.solved.contains(exercise))
    }

    pub fn solve(&mut self, lesson: &str, exercise: &str) {
        self.done(lesson).solved.insert(exercise.to_owned());
    }

    pub fn mark(&mut self, lesson: &str, bookmark: Option<String>) {
        self.done(lesson).bookmark = bookmark;
        self.known.current = Some(lesson.to_owned());
        self.moved.insert(lesson.to_owned());
    }

    pub fn finish(&mut self, lesson: &str) {
        self.mark(lesson, None);
        self.done(lesson).finished = true;
    }

    fn done(&mut self, lesson: &str) -> &mut Done {
        self.known.lessons.entry(lesson.to_owned()).or_default()
    }

    /// Takes in what other sessions have stored, and stores what is new here. Gives what the student should be told.
    /// After a failure it is tried again the next time, with all that has happened since.
    pub fn exchange(&mut self) -> Vec<String> {
        let mut notices = Vec::new();
        let failure = self.host.clone().and_then(|host| match host.data_folder() {
            None => Some("there is no home folder".to_owned()),
            Some(folder) => {
                self.merge(&*host, &folder, &mut notices).err().map(|error| format!("{}: {error}", folder.display()))
            }
        });
        if let Some(reason) = failure.filter(|_| !std::mem::replace(&mut self.has_warned, true)) {
            notices.push(format!("Your progress cannot be stored ({reason}), so it lasts until you leave."));
        }
        notices
    }

    fn merge(&mut self, host: &dyn Host, folder: &Path, notices: &mut Vec<String>) -> io::Result<()> {
        // A folder that cannot be written can still be read, so a failure to lock waits until after that.
        let lock = host.lock(&folder.join("progress.lock"));
        let mut path = folder.join("progress.json");
        if read(host, &path)?.as_deref().and_then(version).is_some_and(|version| version > VERSION) {
            path = folder.join(format!("progress-{VERSION}.json"));
            if host.kind(&path).is_none() && self.known.lessons.is_empty() {
                let place = path.display();
                notices.push(format!("A newer Scissors stored your progress. This one keeps its own, in {place}."));
            }
        }
        let old = read(host, &path)?;
        let stored = old.as_deref().map(serde_json::from_slice::<Stored>);
        let is_damaged = matches!(stored, Some(Err(_)));
        self.absorb(stored.and_then(Result::ok).unwrap_or_default());
        let _lock = lock?;
        if is_damaged {
            let mut names = (1..).map(|number| path.with_extension(format!("damaged-{number}")));
            let aside = names.find(|name| host.kind(name).is_none()).unwrap_or_default();
            host.rename(&path, &aside)?;
            notices.push(format!("Your progress file was damaged. It is kept as {}.", aside.display()));
        }
        self.known.version = VERSION;
        let new = serde_json::to_vec_pretty(&self.known)?;
        if !self.known.lessons.is_empty() && old.as_ref() != Some(&new) {
            host.write(&path, &new)?;
        }
        self.moved.clear();
        Ok(())
    }

    /// Nothing solved or finished is ever taken back. A bookmark is the one that was moved last.
    fn absorb(&mut self, stored: Stored) {
        if self.moved.is_empty() {
            self.known.current = stored.current.or(self.known.current.take());
        }
        for (lesson, theirs) in stored.lessons {
            let has_moved = self.moved.contains(&lesson);
            let ours = self.done(&lesson);
            ours.solved.extend(theirs.solved);
            ours.finished |= theirs.finished;
            if !has_moved {
                ours.bookmark = theirs.bookmark;
            }
        }
    }
}

fn read(host: &dyn Host, path: &Path) -> io::Result<Option<Vec<u8>>> {
    match host.read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some),
    }
}

fn version(bytes: &[u8]) -> Option<u64> {
    serde_json::from_slice::<serde_json::Value>(bytes).ok()?.get("version")?.as_u64()
}
