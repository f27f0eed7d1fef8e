//! Work that has not been saved outlives its session, and `:resume` brings it back.
//!
//! Each session has a file of its own in the data folder, and holds a lock beside it for as long as it lives. The file
//! is a program under a line that gives its version, so even a damaged one can be read by a person.

use super::command::Command;
use super::scratch::Scratch;
use super::{Attempt, Session};
use crate::frontends::store::write_atomically;
use crate::syntax::parse_file;
use crate::views::report::{complaint, plural};
use crate::workspace::{Passage, Source, text_of};
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub const COMMANDS: &[Command] = &[Command {
    name: "resume",
    argument: "[N]",
    summary: "bring back the unsaved work of the last session, or of the Nth last",
    example: ":resume",
    run: resume,
}];

const HEADER: &str = "// Unsaved work in Scissors, version 1\n";
const ASSUMPTION: &str = "// :assume ";
/// The extension of a file that no later session has mentioned yet, and then of one that has been offered.
const NEW: &str = "new";
const OFFERED: &str = "snip";

pub struct Keeper {
    folder: PathBuf,
    file: PathBuf,
    /// Held from the first write on.
    lock: Option<File>,
    /// What the file holds, or would if it could be written.
    text: String,
    has_complained: bool,
}

impl Keeper {
    fn new(folder: PathBuf) -> Keeper {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let file = folder.join(format!("{now:015}-{}.{NEW}", std::process::id()));
        Keeper { folder, file, lock: None, text: String::new(), has_complained: false }
    }

    fn store(&mut self) -> io::Result<()> {
        if self.text.is_empty() {
            self.lock = None;
            discard(&self.file);
            return Ok(());
        }
        if self.lock.is_none() {
            fs::create_dir_all(&self.folder)?;
            let lock = self.lock.insert(File::create(self.file.with_extension("lock"))?);
            // Some network file systems have no locks, and keeping the work matters more.
            _ = lock.try_lock();
        }
        write_atomically(&self.file, self.text.as_bytes())
    }

    /// The files of sessions that have ended, latest first.
    fn left_behind(&self) -> Vec<PathBuf> {
        let is_alive = |path: &Path| {
            File::open(path.with_extension("lock"))
                .is_ok_and(|it| matches!(it.try_lock(), Err(TryLockError::WouldBlock)))
        };
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<_> =
            paths.filter(|it| it.extension().is_some_and(|it| it == NEW || it == OFFERED)).collect();
        paths.retain(|path| *path != self.file && !is_alive(path));
        paths.sort_by_cached_key(|path| {
            std::cmp::Reverse((path.metadata().and_then(|it| it.modified()).ok(), path.clone()))
        });
        paths
    }
}

fn discard(file: &Path) {
    _ = fs::remove_file(file);
    _ = fs::remove_file(file.with_extension("lock"));
}

/// The scratch context and the program. A file that is not understood is left as it is.
fn read(path: &Path) -> Result<(Scratch, String), String> {
    let text = fs::read_to_string(path).unwrap_or_default();
    let mut rest = text.strip_prefix(HEADER).ok_or_else(|| {
        format!("`{}` is damaged, or comes from a later version; it is left there for you to read", path.display())
    })?;
    let mut scratch = Scratch::default();
    while let Some((assumption, after)) = rest.strip_prefix(ASSUMPTION).and_then(|rest| rest.split_once('\n')) {
        scratch.0.push(assumption.to_owned());
        rest = after;
    }
    Ok((scratch, rest.trim_start().to_owned()))
}

impl Session {
    /// From now on unsaved work is kept in the folder. What earlier sessions left there is offered, once.
    pub fn keep_work_in(&mut self, folder: PathBuf) {
        let left = self.keeper.insert(Keeper::new(folder)).left_behind();
        let new = left.iter().zip(1..).filter(|(path, _)| path.extension().is_some_and(|it| it == NEW));
        for (path, number) in new {
            let renamed = path.with_extension(OFFERED);
            let path = if fs::rename(path, &renamed).is_ok() { &renamed } else { path };
            self.say(read(path).map_or_else(|reason| complaint(&reason), |(_, program)| offer(&program, number)));
        }
    }

    /// Brings the session's file up to date.
    pub fn keep_work(&mut self) {
        let document = self.workspace.document();
        let is_own = |it: &Passage| it.supplied.is_none() && (it.file.is_none() || it.on_disk.is_some());
        let is_unsaved = document.items().any(|item| is_own(&item.passage)) && !document.is_same(&self.saving.saved);
        let Some(keeper) = self.keeper.as_mut().filter(|keeper| is_unsaved || !keeper.text.is_empty()) else { return };
        let assumptions: String =
            self.scratch.0.iter().map(|it| format!("{ASSUMPTION}{}\n", it.replace('\n', " "))).collect();
        let text = match is_unsaved {
            true => format!("{HEADER}{assumptions}\n{}", text_of(&document.to_keep(), None, false)),
            false => String::new(),
        };
        if std::mem::replace(&mut keeper.text, text) != keeper.text
            && let Err(error) = keeper.store()
            && !std::mem::replace(&mut keeper.has_complained, true)
        {
            let (folder, reason) = (keeper.folder.display().to_string(), error.kind());
            self.say(format!("Work cannot be kept in {folder} ({reason}), so only `:save FILE` keeps it."));
        }
    }
}

fn offer(program: &str, number: usize) -> String {
    let declarations = parse_file(program);
    let last = declarations.iter().flatten().next_back().and_then(|it| it.name()).map(|name| format!(", up to {name}"));
    let command = if number == 1 { ":resume".to_owned() } else { format!(":resume {number}") };
    let count = plural(declarations.len(), "unsaved declaration");
    format!("An earlier session left {count}{}. `{command}` brings that back.", last.unwrap_or_default())
}

fn resume(session: &mut Session, text: &str) -> Attempt {
    let left = session.keeper.as_ref().map(Keeper::left_behind).unwrap_or_default();
    let number = if text.is_empty() { Some(1) } else { text.parse::<usize>().ok() };
    let path = number.and_then(|number| left.get(number.checked_sub(1)?)).ok_or_else(|| match left.len() {
        0 => "no earlier session has left unsaved work".to_owned(),
        count => format!("give a number from 1, for the latest, to {count}"),
    })?;
    let (scratch, program) = read(path)?;
    let before = session.workspace.document().clone();
    let mut passages = Passage::all(&Source::new("<resumed>", &program), None);
    // A file that was loaded then may be loaded now, and is not to be there twice.
    let shared = before.items().zip(&passages).take_while(|(item, new)| item.passage.text() == new.text()).count();
    let (count, place) = (passages.len(), before.items().len());
    let mut refusals = Vec::new();
    let slots = passages.drain(shared..).map(crate::workspace::Slot::New).collect();
    session.workspace.rewrite(place, slots, |_, item| refusals.extend(item.outcome.result.clone().err()))?;
    refusals.iter().for_each(|refusal| session.say(session.reporter().refusal(refusal)));
    if session.scratch.0.is_empty() {
        session.scratch = scratch;
    }
    session.take_up_goals(&before);
    session.say(format!("Resumed {}.", plural(count, "declaration")));
    session.show_goal();
    session.keep_work();
    if session.keeper.as_ref().is_some_and(|keeper| keeper.file.exists() && !keeper.has_complained) {
        discard(path);
    }
    Ok(())
}
