//! The files in which unsaved work outlives its session.
//!
//! Each session has a file of its own in the data folder, and holds a lock beside it for as long as it lives. The file
//! is a program under a line that gives its version, so even a damaged one can be read by a person.

use crate::workspace::host::{Host, Lock};
use std::fmt;
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const HEADER: &str = "// Unsaved work in Scissors, version 1\n";
const ASSUMPTION: &str = "// :assume ";
const LOAD: &str = "// :load ";
/// The extension of a file that no later session has mentioned yet, and then of one that has been offered.
const NEW: &str = "new";
const OFFERED: &str = "snip";

#[derive(Default)]
pub struct Work {
    pub assumptions: Vec<String>,
    /// Each file that was loaded, and the [`fingerprint`]s of its declarations that were as it had them.
    pub files: Vec<(PathBuf, Vec<String>)>,
    /// All the declarations, those of the files too.
    pub program: String,
}

/// Should a later version compute others, it only takes more declarations for the user's own.
pub fn fingerprint(declaration: &str) -> String {
    format!("{:x}", rustc_hash::FxBuildHasher.hash_one(declaration))
}

impl Work {
    fn parse(text: &str) -> Option<Work> {
        let (mut work, mut rest) = (Work::default(), text.strip_prefix(HEADER)?);
        while let Some((line, after)) = rest.split_once('\n') {
            if let Some(assumption) = line.strip_prefix(ASSUMPTION) {
                work.assumptions.push(assumption.to_owned());
            } else if let Some((path, unchanged)) = line.strip_prefix(LOAD).and_then(|it| it.rsplit_once(" #")) {
                work.files.push((path.into(), unchanged.split_whitespace().map(str::to_owned).collect()));
            } else {
                break;
            }
            rest = after;
        }
        Some(Work { program: rest.trim_start().to_owned(), ..work })
    }
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let one_line = |text: &str| text.replace(['\n', '\r'], " ");
        f.write_str(HEADER)?;
        for assumption in &self.assumptions {
            writeln!(f, "{ASSUMPTION}{}", one_line(assumption))?;
        }
        for (path, unchanged) in &self.files {
            writeln!(f, "{LOAD}{} #{}", one_line(&path.to_string_lossy()), unchanged.join(" "))?;
        }
        write!(f, "\n{}", self.program)
    }
}

pub struct Keeper {
    host: Rc<dyn Host>,
    pub folder: PathBuf,
    file: PathBuf,
    /// Held from the first write on.
    lock: Option<Lock>,
    /// What the file holds.
    text: String,
    /// The files of earlier sessions that have been resumed.
    adopted: Vec<Adopted>,
    pub has_complained: bool,
}

struct Adopted {
    path: PathBuf,
    contents: Vec<u8>,
    is_removed: bool,
}

impl Keeper {
    pub fn new(host: Rc<dyn Host>, folder: PathBuf) -> Keeper {
        let file = folder.join(format!("{:015}-{}.{NEW}", host.now().as_millis(), host.process_id()));
        Keeper { host, folder, file, lock: None, text: String::new(), adopted: Vec::new(), has_complained: false }
    }

    /// Makes the session's file hold the work. An earlier session's file is there unless it is among the `resumed`,
    /// and at no moment is its work in neither.
    pub fn store(&mut self, work: Option<Work>, resumed: &[PathBuf]) -> io::Result<()> {
        for undone in self.adopted.iter_mut().filter(|it| it.is_removed && !resumed.contains(&it.path)) {
            self.host.write(&undone.path, &undone.contents)?;
            undone.is_removed = false;
        }
        self.hold(work.map(|work| work.to_string()).unwrap_or_default())?;
        for taken in self.adopted.iter_mut().filter(|it| !it.is_removed && resumed.contains(&it.path)) {
            discard(&*self.host, &taken.path);
            taken.is_removed = true;
        }
        Ok(())
    }

    fn hold(&mut self, text: String) -> io::Result<()> {
        if text == self.text {
            return Ok(());
        }
        if text.is_empty() {
            self.lock = None;
            discard(&*self.host, &self.file);
        } else {
            if self.lock.is_none() {
                self.lock = Some(self.host.lock(&self.file.with_extension("lock"))?);
            }
            self.host.write(&self.file, text.as_bytes())?;
        }
        self.text = text;
        Ok(())
    }

    /// The files of sessions that have ended, latest first.
    pub fn left_behind(&self) -> Vec<PathBuf> {
        let mut paths = self.host.list(&self.folder);
        paths.retain(|path| path.extension().is_some_and(|it| it == NEW || it == OFFERED));
        paths.retain(|path| *path != self.file && !self.host.is_locked(&path.with_extension("lock")));
        paths
    }

    /// Those that no session has offered yet, with their places among all. They count as offered from now on.
    pub fn take_new(&self) -> Vec<(usize, PathBuf)> {
        let new = (1..).zip(self.left_behind()).filter(|(_, path)| path.extension().is_some_and(|it| it == NEW));
        let offered = |(number, path): (usize, PathBuf)| {
            let renamed = path.with_extension(OFFERED);
            (number, if self.host.rename(&path, &renamed).is_ok() { renamed } else { path })
        };
        new.map(offered).collect()
    }

    /// A file that is not understood is left as it is.
    pub fn read(&self, path: &Path) -> Result<Work, String> {
        let text = self.host.read(path).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        text.as_deref().and_then(Work::parse).ok_or_else(|| {
            format!("`{}` is damaged, or comes from a later version; it is left there for you to read", path.display())
        })
    }

    /// From now on [`Keeper::store`] looks after this file.
    pub fn adopt(&mut self, path: &Path) {
        self.adopted.retain(|it| it.path != path);
        let adopted = |contents| Adopted { path: path.to_owned(), contents, is_removed: false };
        self.adopted.extend(self.host.read(path).map(adopted));
    }
}

fn discard(host: &dyn Host, file: &Path) {
    host.remove(file);
    host.remove(&file.with_extension("lock"));
}
