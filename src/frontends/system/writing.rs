//! Writing a file so that a reader, or a crash, finds the old contents or the new and nothing in between.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// `path` has had its links followed. A file that exists keeps its permissions, its owner and its other names.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    if path.is_symlink() {
        return Err(io::Error::other("its links form a loop"));
    }
    let Ok(metadata) = path.metadata() else { return finish(beside(path)?, path, contents) };
    let refused = |reason| io::Error::new(ErrorKind::PermissionDenied, reason);
    if metadata.permissions().readonly() {
        return Err(refused("it is read-only"));
    }
    // Being allowed to replace a file in its folder is no leave to change it.
    let old = File::options().read(true).write(true).open(path).map_err(|error| match error.kind() {
        ErrorKind::PermissionDenied => refused("you may not both read and write it"),
        _ => error,
    })?;
    match beside(path) {
        Ok(new) if can_stand_for(new.as_file(), &metadata) => {
            new.as_file().set_permissions(metadata.permissions())?;
            drop(old);
            finish(new, path, contents)
        }
        Err(error) if error.kind() != ErrorKind::PermissionDenied => Err(error),
        _ => overwrite(old, contents),
    }
}

/// A new file in the same folder, opened as any new file is, and not for its owner alone.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    // The error as it comes would name the temporary file.
    tempfile::Builder::new().make_in(folder, |path| File::create_new(path)).map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => io::Error::new(error.kind(), "there is no such folder"),
        ErrorKind::PermissionDenied => io::Error::new(error.kind(), "its folder is read-only"),
        kind => kind.into(),
    })
}

fn finish(mut new: NamedTempFile, path: &Path, contents: &[u8]) -> io::Result<()> {
    new.as_file_mut().write_all(contents)?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Gives the new file the owner of the old, if that has only one name.
#[cfg(unix)]
fn can_stand_for(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
    old.nlink() == 1 && (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn can_stand_for(_: &File, _: &Metadata) -> bool {
    true
}

/// For a file that no other can stand for. If the disk fills, the old contents go back into the room that they had.
fn overwrite(mut file: File, contents: &[u8]) -> io::Result<()> {
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    let mut put = |contents: &[u8]| {
        file.rewind()?;
        file.write_all(contents)?;
        file.set_len(contents.len() as u64)?;
        file.sync_all()
    };
    put(contents).inspect_err(|_| _ = put(&old))
}
