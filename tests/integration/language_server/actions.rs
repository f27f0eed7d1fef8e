//! Moves and fixes as code actions, and formatting.

use super::client::Client;
use serde_json::json;

/// Takes each action in turn, at the first place that has that text, and gives the file, which must then be right.
fn after(text: &str, actions: &[(&str, &str)]) -> String {
    let mut client = Client::with(text);
    actions.iter().for_each(|(place, title)| client.act(place, title));
    assert!(client.marks("a.snip").iter().all(|mark| mark == "goal: ?"), "{}", client.text("a.snip"));
    client.text("a.snip").to_owned()
}

#[test]
fn add_comm_is_proved_by_actions_alone() {
    let stated = "\
let add_zero (n : nat) : n + 0 ≡ n = ?   // stays
let add_succ : ∀n m:nat, n + S[m] ≡ S[n + m] = ?
let   add_comm (n m : nat)
  : n + m ≡ m + n =
  (* stays too *)
  ?
";
    let moves = [
        ["Induct on n", "Close with ✂", "Close with ✂"].as_slice(),
        &["Introduce the variables and premises", "Induct on n", "Close with ✂", "Close with ✂"],
        &["Induct on n", "Use add_zero m", "Close with ✂", "Use add_succ m k", "Close with ✂"],
    ];
    let proved = "\
let rec add_zero (n : nat) : n + 0 ≡ n =
  match n with
  | Z → ✂
  | S[k] → let ih = add_zero k in ✂   // stays
let rec add_succ : ∀n m:nat, n + S[m] ≡ S[n + m] = fun n m →
  match n with
  | Z → ✂
  | S[k] → let ih = add_succ k m in ✂
let   rec add_comm (n m : nat)
  : n + m ≡ m + n =
  (* stays too *)
  match n with
  | Z → add_zero m; ✂
  | S[k] → let ih = add_comm k m in add_succ m k; ✂
";
    let actions: Vec<_> = moves.concat().into_iter().map(|title| ("?", title)).collect();
    assert_eq!(after(stated, &actions), proved);
}

#[test]
fn new_text_has_the_spelling_and_line_ends_of_the_old() {
    let text = "let p (a b : bool) : a && b == b && a =\r\n  ?\r\n";
    let split = "let p (a b : bool) : a && b == b && a =\r\n  match a with\r\n  | True ->\r\n    (match b with\r\n     \
                 | True -> 8<\r\n     | False -> ?)\r\n  | False -> ?\r\n";
    assert_eq!(after(text, &[("?", "Split on a"), ("?", "Split on b"), ("?", "Close with 8<")]), split);
}

#[test]
fn only_moves_that_work_are_offered() {
    let mut client = Client::with("let p (n : nat) : n + 1 ≡ n = ?\nlet fine = 1");
    assert_eq!(client.titles("?"), ["Induct on n", "Split on n", "Search for a proof"]);
    assert_eq!(client.titles("fine"), [""; 0]);
    let at = client.at("a.snip", "?");
    client.request("workspace/executeCommand", json!({"command": "scissors.search", "arguments": [at]}));
    let message = client.wait(|it| it["method"] == "window/showMessage");
    assert!(message["params"]["message"].as_str().unwrap().contains("this goal is false"), "{message}");
}

#[test]
fn the_search_puts_its_lemmas_above_the_comment() {
    let text =
        "let one = 1\n\n// Reversal undoes itself.\nlet rev_rev (l : list(nat)) : rev (rev l) ≡ l = ?\n// End.\n";
    let proved = after(text, &[("?", "Search for a proof")]);
    assert!(proved.starts_with("let one = 1\n\nlet rec ") && proved.ends_with("\n// End.\n"), "{proved}");
    assert!(proved.contains("\n\n// Reversal undoes itself.\nlet rec rev_rev") && !proved.contains('?'), "{proved}");
}

#[test]
fn missing_branches_are_added() {
    let colours = "type colour = Red | Green | Blue[nat]\nlet f (c : colour) (b : bool) : nat =";
    let add = |body: &str| {
        let text = after(&format!("{colours}{body}"), &[("match c", "Add the missing branches")]);
        text.strip_prefix(colours).unwrap().to_owned()
    };
    let below = "\n  match c with\n  | Red → 0 // none\n  | Green → ?\n  | Blue[_] → ?\n";
    assert_eq!(add("\n  match c with\n  | Red → 0 // none\n"), below);
    let nested = " match c with Red → (match b with true → 0 | false → 1) | Green → ? | Blue[_] → ?";
    assert_eq!(add(" match c with Red → match b with true → 0 | false → 1"), nested);
}

#[test]
fn imports_are_added_and_spellings_corrected() {
    let imported = after("// Header.\n\n// Comment.\nlet p = add_comm 1 2\n", &[("add_comm", "Import nat")]);
    assert_eq!(imported, "// Header.\n\nimport nat\n\n// Comment.\nlet p = add_comm 1 2\n");
    let second = after("import bool // why\n\nlet p = add_comm 1 2", &[("add_comm", "Import nat")]);
    assert_eq!(second, "import bool // why\nimport nat\n\nlet p = add_comm 1 2");
    let respelt =
        [("lsit", "Change lsit to list"), ("lenght", "Change lenght to length"), ("Nill", "Change Nill to Nil")];
    let text = after("import lsit\nlet n = lenght [1]\nlet e : list(nat) = Nill", &respelt);
    assert_eq!(text, "import list\nlet n = length [1]\nlet e : list(nat) = Nil");
}

#[test]
fn formatting_is_an_edit() {
    let mut client = Client::with("let a = 1\r\nlet  f x=\r\nx+1 // 𝄞\r\n\r\n\r\nlet b = 2");
    let mut parameters = client.at("a.snip", "");
    parameters["options"] = json!({"tabSize": 8, "insertSpaces": true});
    let edits = client.request("textDocument/formatting", parameters);
    client.edit(&client.uri("a.snip"), &edits);
    assert_eq!(client.text("a.snip"), "let a = 1\r\nlet f x =\r\n  x + 1 // 𝄞\r\n\r\nlet b = 2\r\n");
}
