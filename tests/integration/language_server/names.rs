//! Definitions, references, renaming, the outline, completion and highlighting.

use super::client::Client;
use crate::support::Folder;
use serde_json::{Value, json};

fn rename(client: &mut Client, place: &str, name: &str) -> Value {
    let mut parameters = client.at("a.snip", place);
    parameters["newName"] = json!(name);
    client.request("textDocument/rename", parameters)
}

fn renamed(text: &str, place: &str, name: &str) -> String {
    let mut client = Client::with(text);
    let result = rename(&mut client, place, name);
    if let Some(reason) = result["message"].as_str() {
        return reason.to_owned();
    }
    client.apply(&result);
    assert_eq!(client.marks("a.snip"), [""; 0]);
    client.text("a.snip").to_owned()
}

#[test]
fn a_definition_is_found_here_in_an_import_and_in_the_library() {
    let mut client = Client::start(Folder::with(&[("b.snip", "\n\nlet b = 1")]), &[], "utf-16");
    client.open("a.snip", "import \"b.snip\"\nimport nat\nlet a = 1\nlet a = a + b\nlet p a = add_comm a 1");
    let mut definition = |place| {
        let location = client.request_at("definition", place);
        let uri = location["uri"].as_str().unwrap();
        let text = std::fs::read_to_string(&uri["file://".len()..]).unwrap_or(client.text("a.snip").to_owned());
        let (file, line) = (uri.rsplit('/').next().unwrap(), &location["range"]["start"]["line"]);
        (format!("{file} {}", client.slice(&text, &location["range"])), line.as_u64().unwrap())
    };
    assert_eq!(definition("= ‸a + b"), ("a.snip a".to_owned(), 2));
    assert_eq!(definition("add_comm ‸a"), ("a.snip a".to_owned(), 4));
    assert_eq!(definition("+ ‸b"), ("b.snip b".to_owned(), 2));
    assert_eq!(definition("\"‸b.snip"), ("b.snip ".to_owned(), 0));
    assert_eq!(definition("‸add_comm").0, "nat.snip add_comm");
    assert_eq!(definition("‸+").0, "core.snip +");
}

#[test]
fn renaming_follows_scope() {
    let shadowed = "let x = 1\nlet f (x : nat) : x ≡ x = ✂\nlet g = x // x";
    assert_eq!(renamed(shadowed, "let ‸x", "y"), "let y = 1\nlet f (x : nat) : x ≡ x = ✂\nlet g = y // x");
    assert_eq!(renamed(shadowed, "(‸x", "y"), "let x = 1\nlet f (y : nat) : y ≡ y = ✂\nlet g = x // x");
    let tree = "type t(A) = Leaf | Node[list(t(A)), A]\nlet t : list(t(nat)) = [Leaf]";
    assert_eq!(renamed(tree, "type ‸t", "u"), "type u(A) = Leaf | Node[list(u(A)), A]\nlet t : list(u(nat)) = [Leaf]");
    assert_eq!(renamed(tree, "(‸A", "B"), tree.replace('A', "B"));
    assert_eq!(renamed(tree, "[‸Leaf", "Tip"), tree.replace("Leaf", "Tip"));
    let punned =
        "type r = {x : nat; y : nat}\nlet f (x : nat) : r = {x; y = x}\nlet g (v : r) = let {x; y} = v in v.x + x";
    assert!(renamed(punned, "f (‸x", "z").contains("f (z : nat) : r = {x = z; y = z}"));
    let field = "type r = {z : nat; y : nat}\nlet f (x : nat) : r = {z = x; y = x}\nlet g (v : r) = let {z = x; y} = v in v.z + x";
    assert_eq!(renamed(punned, "{‸x :", "z"), field);
    let relation =
        "type le(n m : nat) =\n  | Same : le(n, n)\n  | Step : le(n, m) → le(n, S[m])\nlet p : le(0, 1) = Step[Same]";
    assert_eq!(renamed(relation, "‸Step", "More"), relation.replace("Step", "More"));
    assert_eq!(renamed(relation, "S[‸m", "k"), relation.replace(" m", " k").replace("[m]", "[k]"));
}

#[test]
fn a_renaming_that_would_change_a_meaning_is_refused() {
    let text = "let a = 1\nlet f (x : nat) = add x a";
    assert!(renamed(text, "(‸x", "a").ends_with("would then mean something else"));
    assert!(renamed(text, "let ‸a", "add").ends_with("would then mean something else"));
    assert_eq!(renamed(text, "‸add", "plus"), "`add` belongs to the library");
    assert_eq!(renamed("type a = A | B\ntype b = A | C", "‸A | C", "D"), "`A` belongs to more than one type");
    for name in ["X", "match", "two words", "", "+", "_"] {
        assert_eq!(renamed(text, "(‸x", name), format!("`{name}` is not the same kind of name as `x`"));
    }
}

#[test]
fn references_and_renaming_reach_files_that_are_not_open() {
    let files = [("in/user.snip", "import \"../a.snip\"\nlet u = one"), ("other.snip", "let one = 0\nlet o = one")];
    let mut client = Client::start(Folder::with(&files), &[], "utf-16");
    client.open("a.snip", "let one = 1\nlet two = one + one");
    let (own, user) = (client.uri("a.snip"), client.uri("in/user.snip"));
    let references = client.request_at("references", "+ ‸one");
    let uris: Vec<_> = references.as_array().unwrap().iter().map(|it| it["uri"].as_str().unwrap()).collect();
    assert_eq!(uris, [&own, &own, &own, &user]);
    let changes = &rename(&mut client, "‸one", "unit'")["changes"];
    assert_eq!(changes.as_object().unwrap().keys().collect::<Vec<_>>(), [&own, &user]);
}

#[test]
fn the_outline_has_each_declaration() {
    let mut client = Client::with("type t = A | B\nlet rec f (n : nat) : nat = g n and g n = 0\nlet half (");
    let outline = client.request_at("documentSymbol", "");
    let names = |all: &Value| all.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(&outline), ["t", "f", "g", "half"]);
    assert_eq!(names(&outline[0]["children"]), ["A", "B"]);
    assert_eq!(outline[1]["detail"], "(n : nat) : nat");
}

#[test]
fn completion_offers_names_libraries_and_symbols() {
    let mut client = Client::with("import sor\nlet zebra = 1\nlet f (zero : nat) = (ze\nlet zeal : 1 \\equ 1");
    let mut labels = |place| {
        let items = client.request_at("completion", place);
        items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels("= (ze‸")[..2], ["zero", "zebra"]);
    assert!(!labels("= (ze‸").contains(&"zeal".to_owned()));
    assert_eq!(labels("sor‸"), ["sort"]);
    let edit = client.request_at("completion", "\\equ‸")[0]["textEdit"].clone();
    client.edit(&client.uri("a.snip"), &json!([edit]));
    assert!(client.text("a.snip").ends_with("1 ≡ 1"));
}

#[test]
fn highlighting_tells_names_apart() {
    let mut client = Client::uninitialised(Folder::new(), &[]);
    let initialised = client.request("initialize", json!({"capabilities": {}}));
    let legend = &initialised["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let text = "(* 𝄞\r\n two *) let f (x : list(A)) = S[length x] + 1";
    client.open("a.snip", text);
    let data: Vec<u64> = serde_json::from_value(client.request_at("semanticTokens/full", "")["data"].take()).unwrap();
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let range = json!({"start": {"line": line, "character": column}, "end": {"line": line, "character": column + token[2]}});
        found.push(format!("{}:{}", client.slice(text, &range), legend[token[3] as usize].as_str().unwrap()));
    }
    let expected = "(* 𝄞:comment  two *):comment let:keyword f:function x:variable list:type A:typeParameter \
                    S:enumMember length:function x:variable +:operator 1:number";
    assert_eq!(found.join(" "), expected);
}
