//! Wrong programs, each beside a snapshot of what `check` says of it. `UPDATE_SNAPSHOTS=1` rewrites the snapshots.

use crate::support::Folder;
use std::fs;

#[test]
fn messages_are_as_in_their_snapshots() {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mistakes")).unwrap();
    for path in entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "snip") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = Folder::with(&[(name, &fs::read_to_string(&path).unwrap())]).run(&["check", name]);
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(path.with_extension("txt"), &run.out).unwrap();
        }
        assert_eq!(run.code, 1, "{name}");
        assert!(!run.out.contains("kernel"), "{}", run.out);
        assert_eq!(run.out, fs::read_to_string(path.with_extension("txt")).unwrap(), "{name}");
    }
}
