//! The page's files, of which the engine has a copy.

use crate::workspace::host::{Host, Isolated, Kind, Overlay};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

type Changes = BTreeMap<PathBuf, Option<String>>;

pub struct Files {
    copy: Overlay,
    /// What the page has yet to store.
    changed: RefCell<Changes>,
    clock: fn() -> Duration,
}

impl Files {
    pub fn new(clock: fn() -> Duration) -> Files {
        Files { copy: Overlay::new(Rc::new(Isolated), Path::new("/")), changed: RefCell::default(), clock }
    }

    pub fn take_in(&self, changes: Changes) {
        for (path, text) in changes {
            match text {
                Some(text) => _ = self.copy.write(&path, text.as_bytes()),
                None => self.copy.remove(&path),
            }
        }
    }

    pub fn take_changes(&self) -> Changes {
        self.changed.take()
    }

    fn note(&self, file: &Path, text: Option<String>) {
        let path = self.resolve(file);
        self.changed.borrow_mut().insert(path.strip_prefix("/").unwrap_or(&path).to_owned(), text);
    }
}

impl Host for Files {
    fn kind(&self, path: &Path) -> Option<Kind> {
        self.copy.kind(path)
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.copy.read(file)
    }

    fn write(&self, file: &Path, contents: &[u8]) -> io::Result<()> {
        self.copy.write(file, contents)?;
        self.note(file, Some(String::from_utf8_lossy(contents).into_owned()));
        Ok(())
    }

    fn remove(&self, file: &Path) {
        self.copy.remove(file);
        self.note(file, None);
    }

    /// The page does not know when its files were written, but unsaved work is named by its time.
    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut files = self.copy.list(folder);
        files.sort_by(|a, b| b.cmp(a));
        files
    }

    fn data_folder(&self) -> Option<PathBuf> {
        Some(PathBuf::from("/.data"))
    }

    fn now(&self) -> Duration {
        (self.clock)()
    }
}
