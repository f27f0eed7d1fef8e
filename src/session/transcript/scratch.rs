//! A working folder for one replay, so that `:save` leaves nothing behind and a second replay sees what the first saw.

use std::path::{Path, PathBuf};
use std::{env, fs, io};
use tempfile::TempDir;

/// How many levels of folders below the transcript are looked through.
const DEPTH: usize = 2;

/// The current folder, until it is dropped.
pub struct Scratch {
    outside: PathBuf,
    _folder: TempDir,
}

impl Scratch {
    /// It starts with copies of the programs and lessons that lie beside the transcript.
    pub fn beside(transcript: &Path) -> io::Result<Scratch> {
        let (outside, folder) = (env::current_dir()?, TempDir::new()?);
        if let Some(parent) = outside.join(transcript).parent() {
            copy_texts(parent, folder.path(), DEPTH);
        }
        env::set_current_dir(&folder)?;
        Ok(Scratch { outside, _folder: folder })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = env::set_current_dir(&self.outside);
    }
}

/// A file that cannot be copied matters only if the transcript loads it, and then that says so.
fn copy_texts(from: &Path, to: &Path, depth: usize) {
    for entry in fs::read_dir(from).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name());
        if name.as_encoded_bytes().starts_with(b".") || to.starts_with(&path) {
            continue;
        }
        if path.is_dir() && depth > 0 {
            copy_texts(&path, &to.join(name), depth - 1);
        } else if path.extension().is_some_and(|it| it == "snip" || it == "md") && path.is_file() {
            _ = fs::create_dir_all(to).and_then(|()| fs::write(to.join(name), fs::read(path)?));
        }
    }
}
