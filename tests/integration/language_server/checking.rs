//! Diagnostics and goals, and what is checked again after an edit.

use super::client::Client;
use crate::support::Folder;
use serde_json::{Value, json};

const ADD_ZERO: &str = "\
// Zero is neutral.
let rec add_zero (n : nat) : n + 0 ≡ n =
  match n with
  | Z    → ✂
  | S[k] → let ih = add_zero k in ✂
";

#[test]
fn errors_have_their_goals_and_holes_are_information() {
    let mut client =
        Client::with("let p (n : nat) : n + n ≡ n = ✂\nlet q (n : nat) : n + 0 ≡ n = ?\nlet r = q 1\nlet s = p");
    assert_eq!(client.marks("a.snip"), ["equation: ✂", "goal: ?", "open: r", "scope: p"]);
    let messages: Vec<_> = client.diagnostics("a.snip").iter().map(|it| it["message"].to_string()).collect();
    assert!(messages[0].contains("⊢ n + n ≡ n") && messages[0].contains("false for n = 1"), "{}", messages[0]);
    assert!(messages[1].contains("n : nat") && messages[1].contains("⊢ n + 0 ≡ n"), "{}", messages[1]);
    assert!(messages[3].contains("`p` was refused at line 1"), "{}", messages[3]);
}

#[test]
fn an_edit_checks_only_what_it_touches() {
    let mut client =
        Client::with("let a = 1\nlet b = 2\nlet p : a ≡ 1 = ✂\nlet q : b ≡ 2 = ✂\nlet r = p\ntype t = T\n");
    let mut checks_after = |old, new| {
        let before = client.progress("a.snip");
        client.change("a.snip", old, new);
        (client.progress("a.snip") - before, client.marks("a.snip").len())
    };
    assert_eq!(checks_after("let a", "// A comment moves everything.\n\nlet a"), (0, 0));
    assert_eq!(checks_after("b ≡ 2 = ✂", "b ≡ 2 = (✂)"), (1, 0));
    assert_eq!(checks_after("let a = 1", "let a = 3"), (3, 2));
    assert_eq!(checks_after("let a = 3", "let a = 1"), (3, 0));
    assert_eq!(checks_after("let p", "let unused = 0\ntype other = Other\nlet p"), (2, 0));
    assert_eq!(checks_after("let unused", "let b"), (2, 1));
    assert_eq!(checks_after("let b = 0\n", ""), (1, 0));
}

/// Whatever the edits that led to a text, its verdicts are those of `check`.
#[test]
fn random_edits_end_as_a_fresh_check_does() {
    let lines = [
        "let a = 1",
        "let a = 2",
        "let a = ?",
        "let b = a + 1",
        "let b = (",
        "let p : b ≡ 2 = ✂",
        "let q = p",
        "type t = A | B",
        "type t = A | B | C",
        "type u = A",
        "let f (x : t) = match x with A → 0 | B → 1",
        "let g x = match x with A → 0",
        "infix left 6 + = mul",
        "import nat",
        "let z = add_comm 1 2",
        "(* a",
        "*)",
        "type nat = Z",
        "let n : nat = 1",
        "type bool = True",
        "let y : bool = false",
    ];
    let (mut random, mut client) = (fastrand::Rng::with_seed(1), Client::with(""));
    let mut text: Vec<&str> = Vec::new();
    for round in 0..300 {
        let place = random.usize(..=text.len());
        let end = (place + random.usize(..text.len() / 5 + 2)).min(text.len());
        text.splice(place..end, (0..random.usize(..3)).map(|_| lines[random.usize(..lines.len())]));
        let (old, new) = (client.text("a.snip").to_owned(), text.join("\n"));
        client.change("a.snip", &old, &new);
        if round % 3 == 0 {
            client.folder.write("fresh.snip", new.as_bytes());
            let records = client.folder.run(&["check", "--json", "fresh.snip"]).records();
            let verdict = |it: &Value| Some((it["at"]["line"].as_u64()? - 1, it["kind"].clone()));
            let error = |it: &Value| Some((it["range"]["start"]["line"].as_u64()?, it.get("code")?.clone()));
            let found: Vec<_> = client.diagnostics("a.snip").iter().filter_map(error).collect();
            assert_eq!(found, records.iter().filter_map(verdict).collect::<Vec<_>>(), "{new}");
        }
    }
}

#[test]
fn unsaved_buffers_serve_imports() {
    let mut client = Client::start(Folder::with(&[("my lib.snip", "let a = 1")]), &[], "utf-16");
    client.open("a.snip", "import \"my lib.snip\"\nlet p : a ≡ 2 = ✂\nlet other = 0");
    assert_eq!(client.marks("a.snip"), ["equation: ✂"]);
    client.open("my lib.snip", "let a = 2");
    assert_eq!(client.marks("a.snip"), [""; 0]);
    client.change("my lib.snip", "2", "(");
    assert_eq!(client.marks("a.snip"), ["parse: import \"my lib.snip\"", "scope: a"]);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("my lib.snip")}}));
    assert_eq!(client.marks("a.snip"), ["equation: ✂"]);
    client.folder.write("my lib.snip", "let a = 2");
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_eq!(client.marks("a.snip"), [""; 0]);
}

/// The slow declaration would take years, so any answer at all shows that it was not waited for.
#[test]
fn a_slow_declaration_delays_nothing_else() {
    let mut client = Client::start(Folder::new(), &["--fuel", "1000000000000000000"], "utf-16");
    let slow = "let rec spin (n : nat) : bool = match n with Z → true | S[k] → spin k && spin k
let bad : nat = true
let slow : spin 70 ≡ true = ✂
let after = spin";
    client.open("a.snip", slow);
    client.wait(|it| it["params"]["diagnostics"][0]["code"] == "type");
    assert!(client.hover("rec ‸spin").contains("spin : nat → bool"));
    assert!(client.hover("after = ‸spin").contains("spin (n : nat) : bool"));
    assert_eq!(client.request_at("documentSymbol", "").as_array().unwrap().len(), 4);
    client.open("b.snip", "let b : bool = 0");
    assert_eq!(client.marks("b.snip"), ["type: 0"]);
    let waiting = client.ask("scissors/whenChecked", client.at("a.snip", ""));
    client.notify("$/cancelRequest", json!({"id": waiting}));
    assert_eq!(client.response(waiting)["error"]["code"], -32800);
    client.change("a.snip", "70", "7");
    assert_eq!(client.marks("a.snip"), ["type: true"]);
    client.change("a.snip", "7", "71");
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.exit_code(), 0);
}

#[test]
fn hover_gives_types_comments_and_goals() {
    let mut client = Client::with(&format!("{ADD_ZERO}let double n = let m = n + n in m\nlet e = rev [1]"));
    assert_eq!(client.hover("rec ‸add_zero"), "add_zero : (n : nat) → n + 0 ≡ n\n\nZero is neutral.");
    assert!(client.hover("= ‸rev").starts_with("rev : list(A) → list(A)\n\n"));
    assert!(client.hover("(n : ‸nat").starts_with("type nat = "));
    assert_eq!(client.hover("double ‸n"), "n : nat");
    assert_eq!(client.hover("let ‸m"), "m : nat");
    assert!(client.hover("n ‸+ n").starts_with("(+) : nat → nat → nat"));
    let at_scissors = client.hover("in ‸✂");
    assert!(at_scissors.contains("ih : k + 0 ≡ k") && at_scissors.contains("`✂` proves this"), "{at_scissors}");
    let before_step = client.hover("‸let ih");
    assert!(before_step.contains("n ≡ S[k]") && !before_step.contains("ih :"), "{before_step}");
    assert!(client.hover("S[‸k]").starts_with("k : nat\n\ngoal\n"));
    assert_eq!(client.hover("Zero is"), "");
}

#[test]
fn a_half_typed_file_has_answers_for_the_rest() {
    let faulty = "let p (n m : nat) : n + 0 ≡ n = match n with Z → oops 1 | S[Z] → ?";
    let mut client = Client::with(&format!("let half (x : nat = \n{ADD_ZERO}{faulty}\nlet last = add_z"));
    assert_eq!(client.marks("a.snip"), ["parse: =", "scope: oops", "scope: add_z"]);
    assert!(client.hover("= ‸add_zero k").contains("Zero is neutral"));
    let goal = client.request("scissors/goal", client.at("a.snip", "‸?"));
    assert!(goal["goal"].as_str().unwrap().contains("n ≡ 1"), "{goal}");
    client.act("‸?", "Close with ✂");
    assert!(client.text("a.snip").contains(&faulty.replace('?', "✂")));
}

#[test]
fn inferred_types_are_hints() {
    let mut client = Client::with("let twice f (x : nat) = f (f x) + 1\nlet one : nat = 1\nlet l = [true]");
    let mut whole = client.at("a.snip", "");
    whole["range"]["end"] = json!({"line": 9, "character": 0});
    let hints = client.request("textDocument/inlayHint", whole);
    let as_edit =
        |it: &Value| json!({"range": {"start": it["position"], "end": it["position"]}, "newText": it["label"]});
    client.edit(&client.uri("a.snip"), &hints.as_array().unwrap().iter().map(as_edit).collect());
    let written =
        "let twice f:(nat ⇒ nat) (x : nat) : nat = f (f x) + 1\nlet one : nat = 1\nlet l : list(bool) = [true]";
    assert_eq!(client.text("a.snip"), written);
    assert_eq!(client.marks("a.snip"), [""; 0]);
}
