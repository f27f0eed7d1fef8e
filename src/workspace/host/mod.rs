//! The one way out: to files, the clock, the environment and other programs. A front end supplies it.

mod overlay;

pub use overlay::Overlay;

use std::any::Any;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// Each method does by default what it would with no outside at all, so a host defines only what it has.
pub trait Host {
    /// What the path leads to, if anything.
    fn kind(&self, _path: &Path) -> Option<Kind> {
        None
    }

    /// The absolute path with every link followed, which is the same for all paths to a file. The file need not exist.
    fn resolve(&self, path: &Path) -> PathBuf {
        without_dots(&Path::new("/").join(path))
    }

    fn read(&self, _file: &Path) -> io::Result<Vec<u8>> {
        Err(ErrorKind::NotFound.into())
    }

    /// If it fails, the file is as it was.
    fn write(&self, _file: &Path, _contents: &[u8]) -> io::Result<()> {
        Err(io::Error::new(ErrorKind::Unsupported, "no file can be written here"))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.write(to, &self.read(from)?)?;
        self.remove(from);
        Ok(())
    }

    /// A file that cannot be removed stays.
    fn remove(&self, _file: &Path) {}

    /// What a folder holds, with what was written last first.
    fn list(&self, _folder: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Makes the file and its folder, and waits until no other session holds it.
    fn lock(&self, _file: &Path) -> io::Result<Lock> {
        Ok(Box::new(()))
    }

    fn is_locked(&self, _file: &Path) -> bool {
        false
    }

    /// The user's own folder, which `~/` stands for.
    fn home(&self) -> Option<PathBuf> {
        None
    }

    /// Where Scissors keeps history, progress and unsaved work.
    fn data_folder(&self) -> Option<PathBuf> {
        None
    }

    /// The time since 1970. It never goes back.
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    /// It differs between sessions that start at the same time.
    fn process_id(&self) -> u32 {
        0
    }

    /// A new file with these contents, which is for this user alone and stays until it is removed.
    fn temporary_file(&self, _contents: &[u8]) -> io::Result<PathBuf> {
        Err(io::Error::new(ErrorKind::Unsupported, "there is no editor here"))
    }

    /// Lets the user edit the file, and waits. The error is a clause, such as "`vi` failed".
    fn edit(&self, _file: &Path) -> Result<(), String> {
        Err("there is no editor here".to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    /// A device, a pipe or a socket. Reading one may never end, and what is written to it cannot be read back.
    Stream,
}

/// It is held until it is dropped.
pub type Lock = Box<dyn Any>;

/// The host that has nothing.
pub struct Isolated;

impl Host for Isolated {}

/// A workspace's host, which is [`Isolated`] unless one is given.
#[derive(Clone)]
pub(super) struct Given(pub Rc<dyn Host>);

impl Default for Given {
    fn default() -> Given {
        Given(Rc::new(Isolated))
    }
}

/// The path as it would be if it went through no link.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() || plain.has_root() => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}
