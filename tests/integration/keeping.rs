//! No work is lost: saving, editing and resuming, and what earlier versions stored.

use crate::support::Folder;

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path().join(name)).unwrap()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(bytes(folder, name)).unwrap()
}

#[test]
fn a_saved_file_keeps_its_encoding_and_its_line_ends() {
    let utf16: fn(&str) -> Vec<u8> =
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for encode in [utf16, |text| text.into(), |text| format!("\u{FEFF}{text}").into()] {
        for end in ["\n", "\r\n", "\r"] {
            let folder = Folder::new();
            folder.write("w.snip", encode(&"// One.\nlet a = 1\nlet bad : nat =\n  true\n".replace('\n', end)));
            let out = folder.pipe(&["w.snip"], "let b : a ≡ 1 =\n  ✂\n:save").out;
            let expected = "// One.\nlet a = 1\n// Refused:\n// let bad : nat =\n//   true\n\nlet b : a ≡ 1 =\n  ✂\n";
            assert_eq!(bytes(&folder, "w.snip"), encode(&expected.replace('\n', end)), "{out}");
            assert_eq!(folder.run(&["check", "w.snip"]).code, 0);
        }
    }
}

#[test]
fn comments_without_a_declaration_are_saved() {
    let folder = Folder::with(&[("notes.snip", "// My plan.\n")]);
    folder.pipe(&["notes.snip"], "let a = 1\n:save\nlet b = 2\n:save");
    assert_eq!(text(&folder, "notes.snip"), "// My plan.\n\nlet a = 1\n\nlet b = 2\n");
}

#[test]
fn what_is_saved_checks_again() {
    let folder = Folder::with(&[("base.snip", "let a = 1")]);
    let out = folder.pipe(&[], "import \"base.snip\"\n:save base.snip\ny").out;
    assert!(out.contains("would import itself") && text(&folder, "base.snip") == "let a = 1", "{out}");
    let mut prompt = folder.converse();
    prompt.ask("import \"base.snip\";;", "import");
    prompt.ask("let p : a ≡ 1 = ✂;;", "p : ");
    folder.write("base.snip", "let a = 2");
    prompt.ask(":save out.snip", "1 refused and so commented out");
    assert!(text(&folder, "out.snip").contains("// let p : a ≡ 1 = ✂"));
    assert_eq!(folder.run(&["check", "out.snip"]).code, 0);
}

#[test]
fn a_loaded_file_is_replaced_unasked_only_if_it_has_not_changed() {
    let folder = Folder::with(&[("w.snip", "let a = 1\n")]);
    let mut prompt = folder.converse();
    prompt.ask(":load w.snip", "accepted");
    prompt.ask(":save", "Saved 1 declaration");
    folder.write("w.snip", "let a = 2\n");
    prompt.ask(":save", "exists");
    prompt.ask("n", "Nothing was saved");
    assert_eq!(text(&folder, "w.snip"), "let a = 2\n");
}

#[test]
fn a_renamed_file_keeps_its_moves_and_a_lost_one_blocks_nothing() {
    let folder = Folder::with(&[("a.snip", "let p (b : bool) : b ≡ b = ?\n"), ("c.snip", "let c = 1")]);
    let mut prompt = folder.converse();
    prompt.ask(":load c.snip", "accepted");
    prompt.ask(":load a.snip", "a.snip: ");
    prompt.ask("✂;;", "No goals remain");
    std::fs::rename(folder.path().join("a.snip"), folder.path().join("b.snip")).unwrap();
    prompt.ask(":load b.snip", "b.snip: 1 declaration accepted");
    std::fs::remove_file(folder.path().join("b.snip")).unwrap();
    folder.write("c.snip", "let c = 7");
    prompt.ask(":reload", "its declarations stay as they were");
    prompt.ask("p true; c;;", "7 : nat");
}

const LESSON: &str = "# Doubling\n\n```scissors\n>>> let rec double n = match n with Z → 0 | S[k] → S[S[double k]]\n```\n\n\
    ```exercise\nlet rec q (n : nat) : double n ≡ n * 2 = ?\n```\n\
    ```solution\nlet rec q (n : nat) : double n ≡ n * 2 = match n with Z → ✂ | S[k] → q k; ✂\n```\n";
const WORK: &str = "let rec double n =\n  match n with Z -> 0 | S[k] -> S[S[double k]]\n\
    let rec lemma (n : nat) : double n ≡ n * 2 = match n with Z → ✂ | S[k] → lemma k; ✂\n";

#[test]
fn an_identical_definition_is_the_lesson_s_own() {
    let folder = Folder::with(&[("l.md", LESSON), ("w.snip", WORK), ("other.snip", &WORK.replace("-> 0", "-> 0 * 0"))]);
    let is_solved = |input: &str| {
        _ = std::fs::remove_dir_all(folder.path().join(".local"));
        folder.pipe(&[], &format!("{input}\n:try lemma n")).out.contains("Solved.")
    };
    assert!(is_solved(":learn l.md\n:load w.snip") && is_solved(":load w.snip\n:learn l.md"));
    assert!(!is_solved(":learn l.md\n:load other.snip"));
}

#[cfg(unix)]
mod unix {
    use super::*;
    use crate::terminal::Terminal;
    use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};

    const DATA: &str = "data/scissors";

    fn terminal(folder: &Folder, arguments: &[&str], prompt: &str) -> Terminal {
        let mut command = folder.command(arguments);
        command.env("XDG_DATA_HOME", folder.path().join("data")).env("NO_COLOR", "1");
        let mut terminal = Terminal(rexpect::session::spawn_command(command, Some(60_000)).unwrap());
        terminal.expect(prompt);
        terminal
    }

    /// Types each entry once the last has its answer, and leaves.
    fn session(folder: &Folder, arguments: &[&str], exchanges: &[(&str, &str)]) {
        const READY: &str = "\x1b[?2004h";
        let mut terminal = terminal(folder, arguments, READY);
        for (entry, answer) in exchanges {
            terminal.press(&format!("{entry}\r"));
            terminal.expect("\x1b[?2004l");
            let said = terminal.expect(READY);
            assert!(said.contains(answer), "{entry}\nshould say {answer}\nbut says {said}");
        }
        terminal.leave();
    }

    #[test]
    fn links_pipes_and_permissions_are_respected() {
        let folder = Folder::with(&[("real/one.snip", "let a = 1\n")]);
        let at = |name: &str| folder.path().join(name);
        symlink("real/new.snip", at("dangling.snip")).unwrap();
        symlink("loop.snip", at("loop.snip")).unwrap();
        std::fs::hard_link(at("real/one.snip"), at("two.snip")).unwrap();
        std::fs::set_permissions(at("two.snip"), PermissionsExt::from_mode(0o640)).unwrap();
        assert!(
            std::process::Command::new("mkfifo").args([at("pipe.snip"), at("pipe.tex")]).status().unwrap().success()
        );
        let input = ":load two.snip\nlet b = 2\n:save\n:save dangling.snip\n:save loop.snip\n:save pipe.snip\n\
            :load pipe.snip\nimport \"pipe.snip\"\n:step 1\n:export pipe.tex";
        let out = folder.pipe(&[], input).out;
        assert!(out.matches("a device or a pipe").count() == 4 && out.contains("links form a loop"), "{out}");
        assert!(at("pipe.snip").metadata().unwrap().file_type().is_fifo() && at("dangling.snip").is_symlink());
        assert!(["real/one.snip", "real/new.snip"].iter().all(|name| text(&folder, name).contains("let b")));
        assert_eq!(at("two.snip").metadata().unwrap().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_file_keeps_its_owner() {
        let folder = Folder::with(&[("w.snip", "let a = 1\n")]);
        let file = folder.path().join("w.snip");
        // Only root can give it away. For anyone else it stays their own.
        _ = std::os::unix::fs::chown(&file, Some(1234), Some(1234));
        let owner = || file.metadata().map(|it| (it.uid(), it.gid())).unwrap();
        let before = owner();
        folder.pipe(&["w.snip"], "let b = 2\n:save");
        assert!(text(&folder, "w.snip").contains("let b") && owner() == before);
    }

    #[test]
    fn whatever_the_editor_saved_is_kept() {
        let edit = |script: &str, more: &str| {
            let folder = Folder::with(&[("input", &format!("let a = 1\n:edit\n{more}work")), ("editor", script)]);
            let mut command = folder.command(&[]);
            command
                .env("EDITOR", "exec sh editor")
                .env("PATH", std::env::var_os("PATH").unwrap())
                .env("TMPDIR", folder.path());
            let output = command.stdin(std::fs::File::open(folder.path().join("input")).unwrap()).output().unwrap();
            assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2, "a copy is left behind");
            String::from_utf8(output.stdout).unwrap()
        };
        for script in ["echo 'let work = 5' >> \"$1\"; exit 1", "kill -INT $PPID; echo 'let work = 5' >> \"$1\""] {
            assert!(edit(script, "").ends_with("5 : nat\n"), "{script}");
        }
        let latin = r#"if grep -q work "$1"; then LC_ALL=C tr -d '\351' < "$1" > x; mv x "$1"; else printf 'let work = 5 // \351\n' >> "$1"; fi"#;
        let out = edit(latin, ":edit\n");
        assert!(out.contains("which `:edit` opens again") && out.ends_with("5 : nat\n"), "{out}");
    }

    #[test]
    fn an_undone_resume_keeps_the_work() {
        let folder = Folder::new();
        session(&folder, &[], &[("let precious = 42", "precious : nat")]);
        session(&folder, &[], &[(":resume", "Resumed 1"), (":undo", "Undid"), (":redo", "Redid"), (":undo", "Undid")]);
        session(&folder, &[], &[(":resume", "Resumed 1"), ("precious * 2", "84"), (":resume", "no earlier session")]);
    }

    #[test]
    fn resumed_proofs_go_where_their_holes_are() {
        for arguments in [&["my.snip"][..], &[]] {
            let file = "let k = 1\n// The first.\nlet p (b : bool) : b ≡ b = ?\nlet uses : k ≡ k = p true; ✂\n";
            let folder = Folder::with(&[("my.snip", file)]);
            session(&folder, &["my.snip"], &[("let lemma : 1 ≡ 1 = ✂", "lemma"), ("lemma; ✂", "No goals remain")]);
            folder.write("my.snip", file.replace("k = 1", "k = 2"));
            session(
                &folder,
                arguments,
                &[(":resume", "Resumed 4"), ("k", "2 : nat"), (":save", "Saved 4 declarations to my.snip.")],
            );
            assert_eq!(folder.run(&["check", "my.snip"]).code, 0, "{}", text(&folder, "my.snip"));
        }
    }

    #[test]
    fn a_lesson_takes_a_resumed_lemma() {
        let folder = Folder::with(&[("l.md", LESSON)]);
        session(&folder, &["learn", "l.md"], &[(&format!("{};;", WORK.lines().last().unwrap()), "lemma : ")]);
        session(&folder, &["learn", "l.md"], &[(":resume", "Resumed"), (":try lemma n", "Solved.")]);
    }

    #[test]
    fn a_full_history_is_replaced_whole() {
        let folder = Folder::new();
        let (name, entries) = (format!("{DATA}/history"), (0..2000).map(|number| format!("{number}\n")));
        folder.write(&name, format!("#V2\n{}", entries.collect::<String>()));
        let old = std::fs::File::open(folder.path().join(&name)).unwrap();
        session(&folder, &[], &[("6 * 7", "42")]);
        assert!(text(&folder, &name).starts_with("#V2\n1\n2\n") && text(&folder, &name).ends_with("1999\n6 * 7\n"));
        assert!(std::io::read_to_string(old).unwrap().starts_with("#V2\n0\n1\n"));
    }

    /// `tests/stored` holds each file as the first release wrote it.
    #[test]
    fn what_the_first_release_stored_opens_whole() {
        let folder = Folder::with(&[("saved.snip", include_str!("../stored/saved.snip"))]);
        folder.write(&format!("{DATA}/history"), include_str!("../stored/history"));
        folder.write(&format!("{DATA}/progress.json"), include_str!("../stored/progress.json"));
        folder.write(&format!("{DATA}/unsaved/000000000000001-1.new"), include_str!("../stored/unsaved.new"));
        assert_eq!(folder.run(&["check", "--json", "saved.snip"]).verdicts(), ["ok", "ok", "open"]);
        let exchanges = [
            // Ctrl-R finds an entry of several lines, with a backslash in it.
            ("\x12Right", "either : "),
            (":resume", "Resumed 3 declarations"),
            (":context", "m : nat"),
            (":proof", "let ih = p k in ?0"),
            (":lessons", "1 of "),
        ];
        session(&folder, &[], &exchanges);
        assert!(text(&folder, &format!("{DATA}/history")).starts_with(include_str!("../stored/history")));
    }
}
