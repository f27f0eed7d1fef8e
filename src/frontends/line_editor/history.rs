//! The file of earlier entries, which all sessions share. It is only ever replaced whole, so no crash cuts it short.

use crate::frontends::system::System;
use crate::workspace::host::{Host, Kind};
use std::io;
use std::path::{Path, PathBuf};

pub const SIZE: usize = 2000;
/// Below it each line is an entry, in which `\n` is a line break and `\\` a backslash.
const HEADER: &str = "#V2";

pub struct History {
    system: System,
    file: PathBuf,
}

impl History {
    pub fn in_folder(folder: &Path) -> History {
        History { system: System::default(), file: folder.join("history") }
    }

    /// Oldest first.
    pub fn entries(&self) -> Vec<String> {
        let unescaped =
            |line: &String| line.split(r"\\").map(|part| part.replace(r"\n", "\n")).collect::<Vec<_>>().join(r"\");
        self.lines().unwrap_or_default().iter().map(unescaped).collect()
    }

    pub fn add(&self, entry: &str) -> io::Result<()> {
        let _lock = self.system.lock(&self.file.with_extension("lock"))?;
        let mut lines = self.lines()?;
        lines.push(entry.replace('\\', r"\\").replace('\n', r"\n"));
        if self.system.kind(&self.file).is_none() {
            create_private(&self.file)?;
        }
        let kept = lines[lines.len().saturating_sub(SIZE)..].join("\n");
        self.system.write(&self.file, format!("{HEADER}\n{kept}\n").as_bytes())
    }

    fn lines(&self) -> io::Result<Vec<String>> {
        if self.system.kind(&self.file) != Some(Kind::File) {
            return Ok(Vec::new());
        }
        let Ok(text) = String::from_utf8(self.system.read(&self.file)?) else {
            // It is put aside, and not written over, so that what it holds can still be had.
            let mut places = (1..).map(|number| self.file.with_extension(format!("damaged-{number}")));
            let place = places.find(|place| self.system.kind(place).is_none()).unwrap_or_default();
            return self.system.rename(&self.file, &place).map(|()| Vec::new());
        };
        let mut lines = text.lines().filter(|line| !line.is_empty()).peekable();
        lines.next_if_eq(&HEADER);
        Ok(lines.map(str::to_owned).collect())
    }
}

/// What replaces it will keep these permissions.
fn create_private(file: &Path) -> io::Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(file).map(drop)
}
