//! The host that is this machine.

mod editor;
pub mod memory;
mod signals;
mod writing;

use crate::workspace::host::{Host, Kind, Lock, without_dots};
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

/// In bytes. A device may have no end.
const LARGEST_FILE: u64 = 256 << 20;
/// A longer chain is taken for a loop.
const MOST_LINKS: usize = 40;

pub struct System {
    started: Instant,
    /// The date at that instant.
    date: Duration,
}

impl Default for System {
    fn default() -> System {
        System { started: Instant::now(), date: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default() }
    }
}

impl Host for System {
    fn kind(&self, path: &Path) -> Option<Kind> {
        path.metadata().ok().map(|it| match it {
            _ if it.is_file() => Kind::File,
            _ if it.is_dir() => Kind::Folder,
            _ => Kind::Stream,
        })
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        let mut path = Path::new(".").join(path);
        // A link may lead to a file that is yet to be written.
        for _ in 0..MOST_LINKS {
            if let Ok(real) = path.canonicalize() {
                return real;
            }
            let Ok(target) = path.read_link() else { break };
            path.pop();
            path.push(target);
        }
        let real = path.ancestors().find_map(|it| Some(it.canonicalize().ok()?.join(path.strip_prefix(it).ok()?)));
        without_dots(&real.unwrap_or(path))
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match File::open(file)?.take(LARGEST_FILE).read_to_end(&mut bytes)? as u64 {
            LARGEST_FILE => Err(io::Error::new(ErrorKind::FileTooLarge, "it has 256 MiB or more")),
            _ => Ok(bytes),
        }
    }

    fn write(&self, file: &Path, contents: &[u8]) -> io::Result<()> {
        match self.kind(file) {
            Some(Kind::Folder) => Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder")),
            Some(Kind::Stream) => Err(io::Error::new(ErrorKind::InvalidInput, "it is a device or a pipe")),
            Some(Kind::File) | None => writing::write(&self.resolve(file), contents),
        }
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove(&self, file: &Path) {
        _ = fs::remove_file(file);
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()).collect();
        paths.sort_by_cached_key(|path| (path.metadata().and_then(|it| it.modified()).ok(), path.clone()));
        paths.reverse();
        paths
    }

    fn lock(&self, file: &Path) -> io::Result<Lock> {
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        let file = File::create(file)?;
        // Some network file systems have no locks, and storing without one is better than not storing.
        _ = file.lock();
        Ok(Box::new(file))
    }

    fn is_locked(&self, file: &Path) -> bool {
        File::open(file).is_ok_and(|it| matches!(it.try_lock(), Err(TryLockError::WouldBlock)))
    }

    fn home(&self) -> Option<PathBuf> {
        dirs::home_dir()
    }

    fn data_folder(&self) -> Option<PathBuf> {
        dirs::data_dir().map(|folder| folder.join("scissors"))
    }

    fn now(&self) -> Duration {
        self.date + self.started.elapsed()
    }

    fn process_id(&self) -> u32 {
        std::process::id()
    }

    fn temporary_file(&self, contents: &[u8]) -> io::Result<PathBuf> {
        let mut file = tempfile::Builder::new().prefix("scissors-").suffix(".snip").tempfile()?;
        file.write_all(contents)?;
        Ok(file.keep()?.1)
    }

    fn edit(&self, file: &Path) -> Result<(), String> {
        editor::run(file)
    }
}
