//! `import`, of files and of libraries.

use crate::support::Folder;

#[test]
fn a_file_imported_twice_is_one_file() {
    let folder = Folder::with(&[
        ("my lib/base.snip", "let rec double n = match n with Z → 0 | S[k] → S[S[double k]]\nlet one = 1"),
        ("my lib/left.snip", "import \"base.snip\"\nlet left = double"),
        ("right.snip", "import \"my lib/../my lib/base.snip\"\nlet right = double"),
        (
            "main.snip",
            "import \"my lib/left.snip\"\nlet one = 2\nimport \"right.snip\"\nlet p : (left, one) ≡ (right, 2) = ✂",
        ),
    ]);
    assert_eq!(folder.run(&["check", "--json", "main.snip"]).verdicts(), ["ok"; 4]);
}

#[test]
fn a_refused_import_says_why_and_changes_nothing() {
    let folder = Folder::with(&[
        ("a.snip", "import \"b.snip\"\nimport \"missing.snip\"\nimport lists\nimport \"bad.snip\"\nlet c = good"),
        ("b.snip", "import \"a.snip\""),
        ("bad.snip", "let good = 1\nlet bad : 0 ≡ 1 = ✂"),
    ]);
    let run = folder.run(&["check", "--json", "a.snip"]);
    assert_eq!(run.verdicts(), ["scope", "scope", "scope", "equation", "scope"]);
    let reasons = ["a.snip imports b.snip imports a.snip", "no such file", "did you mean `list`", "bad.snip:2:19"];
    for (record, reason) in run.records().iter().zip(reasons) {
        assert!(record["message"].as_str().unwrap().contains(reason), "{record}");
    }
}

#[test]
fn what_rests_on_an_imported_hole_is_open() {
    let folder = Folder::with(&[("a", "let hole : 0 ≡ 1 = ?"), ("b", "import \"a\"\nlet p : 0 ≡ 1 = hole\nlet q = 1")]);
    assert_eq!(folder.run(&["check", "--json", "b"]).verdicts(), ["open", "open", "ok"]);
}

#[test]
fn a_library_ignores_what_was_redeclared() {
    let folder =
        Folder::with(&[("a", "type nat = Other\nlet add = Other\nimport list\nlet p : length [{}] + 1 ≡ 2 = ✂")]);
    assert_eq!(folder.run(&["check", "--json", "--no-prelude", "a"]).verdicts(), ["ok"; 4]);
}
