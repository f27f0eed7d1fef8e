//! Work that has not been saved outlives its session, and `:resume` brings it back.
//!
//! Each session has a file of its own in the data folder, and holds a lock beside it for as long as it lives. The file
//! is a program under a line that gives its version, so even a damaged one can be read by a person.

use super::command::Command;
use super::scratch::Scratch;
use super::{Attempt, Session};
use crate::syntax::parse_file;
use crate::views::report::{complaint, plural};
use crate::workspace::host::{Host, Lock};
use crate::workspace::{Passage, Source, text_of};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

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
    host: Rc<dyn Host>,
    folder: PathBuf,
    file: PathBuf,
    /// Held from the first write on.
    lock: Option<Lock>,
    /// What the file holds, or would if it could be written.
    text: String,
    has_complained: bool,
}

impl Keeper {
    fn new(host: Rc<dyn Host>, folder: PathBuf) -> Keeper {
        let file = folder.join(format!("{:015}-{}.{NEW}", host.now().as_millis(), host.process_id()));
        Keeper { host, folder, file, lock: None, text: String::new(), has_complained: false }
    }

    fn store(&mut self) -> io::Result<()> {
        if self.text.is_empty() {
            self.lock = None;
            discard(&*self.host, &self.file);
            return Ok(());
        }
        if self.lock.is_none() {
            self.lock = Some(self.host.lock(&self.file.with_extension("lock"))?);
        }
        self.host.write(&self.file, self.text.as_bytes())
    }

    /// The files of sessions that have ended, latest first.
    fn left_behind(&self) -> Vec<PathBuf> {
        let mut paths = self.host.list(&self.folder);
        paths.retain(|path| path.extension().is_some_and(|it| it == NEW || it == OFFERED));
        paths.retain(|path| *path != self.file && !self.host.is_locked(&path.with_extension("lock")));
        paths
    }
}

fn discard(host: &dyn Host, file: &Path) {
    host.remove(file);
    host.remove(&file.with_extension("lock"));
}

/// The scratch context and the program. A file that is not understood is left as it is.
fn read(host: &dyn Host, path: &Path) -> Result<(Scratch, String), String> {
    let text = host.read(path).ok().and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default();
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
    /// From now on unsaved work is kept in the data folder. What earlier sessions left there is offered, once.
    pub fn start_keeping_work(&mut self) {
        let host = self.host();
        let Some(folder) = host.data_folder().map(|folder| folder.join("unsaved")) else { return };
        let left = self.keeper.insert(Keeper::new(host.clone(), folder)).left_behind();
        let new = left.iter().zip(1..).filter(|(path, _)| path.extension().is_some_and(|it| it == NEW));
        for (path, number) in new {
            let renamed = path.with_extension(OFFERED);
            let path = if host.rename(path, &renamed).is_ok() { &renamed } else { path };
            self.say(
                read(&*host, path).map_or_else(|reason| complaint(&reason), |(_, program)| offer(&program, number)),
            );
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
            true => format!("{HEADER}{assumptions}\n{}", text_of(&*keeper.host, &document.to_keep(), None, false)),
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
    let (scratch, program) = read(&*session.host(), path)?;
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
    if session.keeper.as_ref().is_some_and(|keeper| keeper.host.kind(&keeper.file).is_some() && !keeper.has_complained)
    {
        discard(&*session.host(), path);
    }
    Ok(())
}
