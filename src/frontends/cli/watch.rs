//! `scissors check --watch`

use super::Context;
use crate::workspace::host::{Host, Kind};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// Looking at the contents works on any file system, and however an editor replaces a file.
const INTERVAL: Duration = Duration::from_millis(150);

/// A host that remembers what it was asked to read, and what it found.
struct Watching {
    behind: Rc<dyn Host>,
    read: RefCell<FxHashMap<PathBuf, Option<Vec<u8>>>>,
}

impl Host for Watching {
    fn kind(&self, path: &Path) -> Option<Kind> {
        self.behind.kind(path)
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        self.behind.resolve(path)
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let contents = self.behind.read(file);
        if self.kind(file) != Some(Kind::Stream) {
            self.read.borrow_mut().entry(file.to_owned()).or_insert_with(|| contents.as_ref().ok().cloned());
        }
        contents
    }
}

/// Does the check again whenever a file that it has read changes, until nobody reads the output.
pub fn run(context: &mut Context, is_quiet: bool, check: impl Fn(&mut Context)) {
    let system = context.workspace.host().clone();
    while !context.console.is_closed() {
        let host = Rc::new(Watching { behind: system.clone(), read: RefCell::default() });
        context.workspace = context.workspace.sibling(host.clone());
        if io::stdout().is_terminal() && !is_quiet {
            context.console.write(b"\x1b[2J\x1b[H");
        }
        check(context);
        context.console.warn("Watching for changes. Ctrl-C leaves.");
        while host.read.borrow().iter().all(|(file, contents)| system.read(file).ok() == *contents) {
            std::thread::sleep(INTERVAL);
        }
    }
}
