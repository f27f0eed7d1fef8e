//! Files in memory, in front of another host's: an editor's unsaved buffers, or what a replayed transcript saves.

use super::{Host, Kind};
use indexmap::IndexMap;
use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// It reads what it does not hold from the host behind it, and never changes anything there.
pub struct Overlay {
    behind: Rc<dyn Host>,
    /// Where relative paths start.
    folder: PathBuf,
    /// By their resolved paths, in the order in which they were written.
    files: RefCell<IndexMap<PathBuf, Vec<u8>>>,
}

impl Overlay {
    pub fn new(behind: Rc<dyn Host>, folder: &Path) -> Overlay {
        Overlay { folder: behind.resolve(folder), behind, files: RefCell::default() }
    }
}

impl Host for Overlay {
    fn kind(&self, path: &Path) -> Option<Kind> {
        let (path, files) = (self.resolve(path), self.files.borrow());
        let holds_more = || files.keys().any(|file| file.starts_with(&path)).then_some(Kind::Folder);
        if files.contains_key(&path) { Some(Kind::File) } else { self.behind.kind(&path).or_else(holds_more) }
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        self.behind.resolve(&self.folder.join(path))
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let file = self.resolve(file);
        self.files.borrow().get(&file).cloned().map_or_else(|| self.behind.read(&file), Ok)
    }

    fn write(&self, file: &Path, contents: &[u8]) -> io::Result<()> {
        if self.kind(file) == Some(Kind::Folder) {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
        }
        self.remove(file);
        self.files.borrow_mut().insert(self.resolve(file), contents.to_vec());
        Ok(())
    }

    /// What lay behind the file shows again.
    fn remove(&self, file: &Path) {
        self.files.borrow_mut().shift_remove(&self.resolve(file));
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let (real, files) = (self.resolve(folder), self.files.borrow());
        let own = files.keys().rev().filter(|file| file.parent() == Some(&real)).cloned();
        let behind = self.behind.list(&real).into_iter().filter(|file| !files.contains_key(file));
        own.chain(behind).filter_map(|file| Some(folder.join(file.file_name()?))).collect()
    }

    fn home(&self) -> Option<PathBuf> {
        self.behind.home()
    }

    fn now(&self) -> Duration {
        self.behind.now()
    }
}
