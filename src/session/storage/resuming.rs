//! Keeping what has not been saved, and `:resume`.

use super::Loaded;
use super::merging::merged;
use super::unsaved::{Keeper, Work, fingerprint};
use crate::session::{Attempt, Session};
use crate::syntax::parse_file;
use crate::views::report::{complaint, plural};
use crate::workspace::{Passage, Slot, Source, text_of};
use rustc_hash::FxHashSet;
use std::path::Path;
use std::rc::Rc;

impl Session {
    /// From now on unsaved work is kept in the data folder. What earlier sessions left there is offered, once.
    pub fn start_keeping_work(&mut self) {
        let Some(folder) = self.host().data_folder() else { return };
        let keeper = Keeper::new(self.host(), folder.join("unsaved"));
        for (number, path) in keeper.take_new() {
            self.say(keeper.read(&path).map_or_else(|reason| complaint(&reason), |work| offer(&work.program, number)));
        }
        self.storage.keeper = Some(keeper);
    }

    /// Brings the session's file up to date.
    pub fn keep_work(&mut self) {
        let work = self.storage.keeper.as_ref().and_then(|_| self.unsaved_work());
        if let Some(keeper) = &mut self.storage.keeper
            && let Err(error) = keeper.store(work, &self.storage.origins.resumed)
            && !std::mem::replace(&mut keeper.has_complained, true)
        {
            let (folder, reason) = (keeper.folder.display().to_string(), error.kind());
            self.say(format!("Work cannot be kept in {folder} ({reason}), so only `:save FILE` keeps it."));
        }
    }

    #[cfg(not(feature = "terminal"))]
    pub fn has_unsaved_work(&self) -> bool {
        self.unsaved_work().is_some()
    }

    fn unsaved_work(&self) -> Option<Work> {
        let (host, document) = (self.host(), self.workspace.document());
        let passages = || document.items().map(|item| &item.passage);
        let is_own = |it: &Passage| it.supplied.is_none() && (it.file.is_none() || it.on_disk.is_some());
        let file = |source: &Rc<Source>| {
            let unchanged = passages().filter(|it| it.is_in(source) && it.on_disk.is_none());
            let fingerprints = unchanged.map(|passage| fingerprint(&passage.text_in(&*host, None)));
            Some((source.file.as_ref()?.identity.clone(), fingerprints.collect()))
        };
        (passages().any(is_own) && !document.is_same(&self.storage.saved)).then(|| Work {
            assumptions: self.scratch.assumptions().to_vec(),
            files: self.storage.loaded().filter_map(file).collect(),
            program: text_of(&*host, &document.to_keep(), None, false),
        })
    }
}

fn offer(program: &str, number: usize) -> String {
    let declarations = parse_file(program);
    let last = declarations.iter().flatten().next_back().and_then(|it| it.name()).map(|name| format!(", up to {name}"));
    let command = if number == 1 { ":resume".to_owned() } else { format!(":resume {number}") };
    let count = plural(declarations.len(), "unsaved declaration");
    format!("An earlier session left {count}{}. `{command}` brings that back.", last.unwrap_or_default())
}

pub(super) fn resume(session: &mut Session, text: &str) -> Attempt {
    const NOTHING: &str = "no earlier session has left unsaved work";
    let (host, before) = (session.host(), session.workspace.document().clone());
    let keeper = session.storage.keeper.as_mut().ok_or(NOTHING)?;
    let left = keeper.left_behind();
    let number = if text.is_empty() { Some(1) } else { text.parse::<usize>().ok() };
    let path = number.and_then(|number| left.get(number.checked_sub(1)?)).ok_or_else(|| match left.len() {
        0 => NOTHING.to_owned(),
        count => format!("give a number from 1, for the latest, to {count}"),
    })?;
    let Work { assumptions, files, program } = keeper.read(path)?;
    keeper.adopt(path);
    let mut origins = session.storage.origins();
    let (mut present, mut unchanged): (Vec<_>, FxHashSet<_>) =
        (before.items().cloned().map(Slot::Kept).collect(), FxHashSet::default());
    for (file, fingerprints) in &files {
        let file = file.strip_prefix(host.resolve(Path::new(""))).unwrap_or(file);
        // The program holds what a lost file did.
        let Ok(source) = Source::read_stored(&*host, file) else { continue };
        unchanged.extend(fingerprints.iter().map(String::as_str));
        if !origins.files.iter().any(|loaded| loaded.source.is_same_file(&source)) {
            present.extend(Passage::all(&source, Some(&source)).into_iter().map(Slot::New));
            origins.files.push(Loaded::new(source));
        }
    }
    let resumed = Passage::all(&Source::new("<resumed>", &program), None);
    let (count, mut refusals) = (resumed.len(), Vec::new());
    let slots = merged(&*host, present, resumed, |text| unchanged.contains(&*fingerprint(text)));
    session.workspace.rewrite(0, slots, |_, item| refusals.extend(item.outcome.result.clone().err()))?;
    refusals.iter().for_each(|refusal| session.say(session.reporter().refusal(refusal)));
    origins.resumed.push(path.clone());
    session.storage.origins = origins;
    session.scratch.take_in(assumptions);
    session.take_up_goals(&before);
    session.say(format!("Resumed {}.", plural(count, "declaration")));
    session.show_goal();
    session.keep_work();
    Ok(())
}
