//! `scissors fmt`, and `check --watch`.

use crate::support::Folder;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const TIDY: &str = "\
// Header.

type tree(A) =
  | Leaf
  | Node[tree(A), A, tree(A)]
type colour = Red
            | Green
type le(n m : nat) =
  | Same : le(n, n)
  | Step : le(n, m) → le(n, S[m])

let rec size (t : tree(A))
  : nat =
  match t with
  // Nothing here.
  | Leaf          → 0   // none
  | Node[l, _, r] →
    let both =
      size l + size r
    in
    (match l with
     | Leaf → S[both]
     | _    → both (* sic *) + 1)
and depth t:tree(A) = 0

let point = {
  x = if true then 1
      else 2;
  y = map (fun n →
    n * n) [1; 2]
}

let p (n : nat) : n + 0 ≡ n =
  calc n + 0
     ≡ 0 + n by add_comm n 0
     ≡ n     by ( * ) 1 2;;
";

#[test]
fn a_file_is_laid_out_whatever_its_indentation_and_spacing() {
    let flat: String = TIDY.lines().map(|line| format!("{}  \n", line.trim_start())).collect();
    let messy = flat.replace(" → ", "→").replace(", ", " ,").replace(" = ", "   =  ").replace("\n  \n", "\n\n\n\n");
    let folder = Folder::with(&[("a.snip", &messy), ("tidy.snip", TIDY)]);
    let checked = folder.run(&["fmt", "--check", "a.snip", "tidy.snip"]);
    let contents = || std::fs::read_to_string(folder.path().join("a.snip")).unwrap();
    assert_eq!(contents(), messy);
    assert_eq!(folder.run(&["fmt", "a.snip"]).code, 0);
    assert_eq!(contents(), TIDY);
    assert_eq!((checked.code, checked.out.as_str()), (1, "a.snip: not formatted\n"));
}

#[test]
fn a_file_keeps_its_encoding_and_a_faulty_one_is_left_alone() {
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::with(&[("faulty.snip", "let  a = (")]);
    folder.write("windows.snip", utf16("let  a=1\r\nlet b=2"));
    let run = folder.run(&["fmt", "faulty.snip", "windows.snip"]);
    assert!(run.code == 1 && run.err.contains("faulty.snip:1:11"), "{run:?}");
    assert_eq!(std::fs::read(folder.path().join("faulty.snip")).unwrap(), b"let  a = (");
    assert_eq!(std::fs::read(folder.path().join("windows.snip")).unwrap(), utf16("let a = 1\r\nlet b = 2\r\n"));
    assert_eq!(folder.run(&["fmt", "missing.snip"]).code, 2);
}

#[test]
fn a_watch_checks_again_when_an_import_appears_or_changes() {
    let folder = Folder::with(&[("a.snip", "import \"b.snip\"\nlet p : b ≡ 1 = ✂")]);
    let mut command = folder.command(&["check", "--watch", "a.snip"]);
    let mut watch = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut summaries = Vec::new();
    for text in ["let b = 2", "let b = 1", ""] {
        summaries.extend(lines.find(|line| line.starts_with("a.snip: ")));
        folder.write("next", text);
        std::fs::rename(folder.path().join("next"), folder.path().join("b.snip")).unwrap();
    }
    watch.kill().unwrap();
    watch.wait().unwrap();
    let expected =
        ["0 declarations accepted, 2 refused", "1 declaration accepted, 1 refused", "2 declarations accepted"];
    assert_eq!(summaries, expected.map(|it| format!("a.snip: {it}")));
}
