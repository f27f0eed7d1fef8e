//! `scissors transcript` and `:record`, and the replay of every page of the project.

use crate::support::Folder;
use std::fs;
use std::path::{Path, PathBuf};

fn pages(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| pages(&entry.unwrap().path())).collect(),
        Err(_) if path.is_file() && path.extension().is_some_and(|it| it == "md") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

/// What `--update` makes of a text, which must then be up to date.
fn updated(text: &str) -> String {
    let folder = Folder::with(&[("t.md", text)]);
    for arguments in [&["transcript", "--update", "t.md"][..], &["transcript", "t.md"]] {
        let run = folder.run(arguments);
        assert_eq!(run.code, 0, "{run:?}");
    }
    read(&folder, "t.md")
}

#[test]
fn every_page_is_up_to_date() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages: Vec<_> = ["README.md", "docs", "transcripts"].iter().flat_map(|name| pages(&root.join(name))).collect();
    assert!(pages.contains(&root.join("docs/teaching.md")));
    let runs = pages.iter().map(|page| Folder::new().run(&["transcript", page.to_str().unwrap()]));
    let failures: String = runs.filter(|run| run.code != 0).map(|run| run.out + &run.err).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_difference_is_shown_and_changes_nothing() {
    let text = "```scissors\n>>> 1 + 1\n3 : nat\n```\n";
    let folder = Folder::with(&[("t.md", text)]);
    let run = folder.run(&["transcript", "t.md"]);
    assert_eq!(run.code, 1);
    assert!(run.out.contains("-3 : nat\n+2 : nat\n"), "{run:?}");
    assert_eq!(read(&folder, "t.md"), text);
}

#[test]
fn an_update_touches_only_outputs_and_prompts() {
    let page =
        |block: &str| format!("\u{FEFF}Text  \r\n\r\n```scissors\r\n{block}```\r\n```text\r\n>>> 1\r\n```\r\nend");
    let old = "old> let x =\r\n...   2\r\nstale\r\n\r\n7 goals >>> x\r\n";
    assert_eq!(updated(&page(old)), page(">>> let x =\r\n...   2\r\nx : nat\r\n\r\n>>> x\r\n2 : nat\r\n"));
}

#[test]
fn blocks_in_lists_and_quotations_keep_their_margin() {
    assert_eq!(updated("- a\n\n  ```scissors\n  >>> 1\n  ```\n"), "- a\n\n  ```scissors\n  >>> 1\n  1 : nat\n  ```\n");
    assert_eq!(updated("> ```scissors\n> >>> 1\n> ```\n"), "> ```scissors\n> >>> 1\n> 1 : nat\n> ```\n");
}

#[test]
fn blocks_share_a_session_unless_they_start_afresh() {
    let blocks = [("", "let x = 1"), ("", "x"), (" fresh", "x"), (" no-prelude", "add")];
    let text = updated(&blocks.map(|(options, entry)| format!("```scissors{options}\n>>> {entry}\n```\n")).concat());
    for expected in [">>> x\n1 : nat\n", ">>> x\nerror", ">>> add\nerror"] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_faulty_block_is_named_by_its_line() {
    let blocks = [
        ("snip\nlet p : 1 ≡ 2 = ✂", "should be accepted, and is refused"),
        ("snip\nlet p : 1 ≡ 1 = ?", "should be accepted, and is open"),
        ("snip refused\nlet x = 1", "should be refused, and is accepted"),
        ("snip file=../x.snip\nlet x = 1", "with no folder"),
        ("scissors frsh\n>>> 1", "not `frsh`"),
        ("scissors\nlet x = 1", "starts with a prompt"),
    ];
    for (block, message) in blocks {
        let run = Folder::with(&[("t.md", &format!("\n```{block}\n```\n"))]).run(&["transcript", "--update", "t.md"]);
        assert!(run.code == 1 && run.out.contains("t.md:2: ") && run.out.contains(message), "{run:?}");
    }
}

#[test]
fn a_replay_reads_the_files_beside_it_and_writes_none() {
    let text = "```scissors\n>>> :load a.snip\n>>> x\n>>> :record out.md\n```\n";
    let folder = Folder::with(&[("notes/t.md", text), ("notes/a.snip", "let x = 5")]);
    assert_eq!(folder.run(&["transcript", "--update", "notes/t.md"]).code, 0);
    assert!(read(&folder, "notes/t.md").contains("5 : nat"));
    assert!(!folder.path().join("out.md").exists() && !folder.path().join("notes/out.md").exists());
}

#[test]
fn a_recording_holds_the_whole_session_and_replays() {
    let folder = Folder::with(&[("a.snip", "let x = 5"), ("mine.md", "notes")]);
    let input = "let f n =\n  n + x\n:record mine.md\n:record t.md\nf 1\nf true\n:record\nf 2\n";
    assert!(folder.pipe(&["--ascii", "a.snip"], input).out.contains("`mine.md` exists"));
    assert_eq!(read(&folder, "mine.md"), "notes");
    let text = read(&folder, "t.md");
    assert!(text.contains(">>> f 1\n6 : nat\n") && !text.contains("f 2"), "{text}");
    let run = folder.run(&["transcript", "t.md"]);
    assert!(run.code == 0 && run.out.contains("4 exchanges"), "{run:?}");
}
