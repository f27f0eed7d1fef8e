//! Writing a file so that a reader, or a crash, finds the old contents or the new and nothing in between.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// A link is followed, and a file that exists keeps its permissions. One that is read-only is left alone.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    if path.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder"));
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let permissions = path.metadata().ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(std::fs::Permissions::readonly) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened as any new file is, and not for its owner alone.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(folder, create).map_err(about_the_folder)?;
    file.write_all(contents)?;
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// The error as it comes would name the temporary file.
fn about_the_folder(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => io::Error::new(error.kind(), "there is no such folder"),
        ErrorKind::PermissionDenied => io::Error::new(error.kind(), "its folder is read-only"),
        kind => kind.into(),
    }
}
