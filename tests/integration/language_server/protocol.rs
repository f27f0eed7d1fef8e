//! Positions, the life of the server, and messages that are wrong.

use super::client::Client;
use crate::support::Folder;
use serde_json::{Value, json};

#[test]
fn positions_are_right_in_both_encodings() {
    for encoding in ["utf-8", "utf-16"] {
        let mut client = Client::start(Folder::new(), &[], encoding);
        client
            .open("a.snip", "\u{FEFF}// 😀\r\nlet cafe\u{301} = 1\r\n(* 😀𝄞 *) let 𝑥 = (* e\u{301} *) café + oops\r\n");
        assert_eq!(client.marks("a.snip"), ["scope: oops"]);
        let definition = client.request_at("definition", "‸café +");
        assert_eq!(client.slice(client.text("a.snip"), &definition["range"]), "cafe\u{301}");
        client.change("a.snip", "𝄞", "😀😀\r\n");
        client.change("a.snip", "oops", "true");
        assert_eq!(client.marks("a.snip"), ["type: true"]);
    }
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::with("let a = 1");
    let error = |client: &mut Client| {
        let response = client.wait(|it| it.get("error").is_some());
        (response["id"].clone(), response["error"]["code"].as_i64().unwrap())
    };
    let bodies = [
        ("{\"jsonrpc\": ", Value::Null, -32700),
        ("[1]", Value::Null, -32600),
        (r#"{"id": "x"}"#, json!("x"), -32600),
        (r#"{"id": [], "method": "shutdown"}"#, Value::Null, -32600),
        (r#"{"id": 70, "method": "textDocument/fold"}"#, json!(70), -32601),
        (r#"{"id": 71, "method": "textDocument/hover", "params": {"position": 3}}"#, json!(71), -32602),
        (
            r#"{"id": 72, "method": "workspace/executeCommand", "params": {"command": "scissors.search"}}"#,
            json!(72),
            -32602,
        ),
        (r#"{"id": 73, "method": "initialize", "params": {"capabilities": {}}}"#, json!(73), -32600),
    ];
    for (body, id, code) in bodies {
        client.send(body);
        assert_eq!(error(&mut client), (id, code), "{body}");
    }
    for bytes in
        [&b"Content-Length: 2\r\n\r\n\xFF\xFE"[..], b"Content-Length: many\r\n\r\n{}", b"Content-Length: 1\r\n\r\n{}"]
    {
        client.send_bytes(bytes);
        assert_eq!(error(&mut client), (Value::Null, -32700));
    }
    client.notify("textDocument/didChange", json!({"textDocument": 1}));
    client.wait(|it| it["method"] == "window/logMessage");
    let mut elsewhere = client.at("a.snip", "");
    elsewhere["textDocument"]["uri"] = json!("file:///not/open.snip");
    assert_eq!(client.request("textDocument/hover", elsewhere)["code"], -32602);
    assert_eq!(client.hover("‸a ="), "a : nat");
}

#[test]
fn every_request_is_answered_at_every_position() {
    let text = "import\ntype t = {a : nat}\nlet f {a} (n : nat) : n ≡ n =\r match n with Z → ? | S[𝑘] → f {a} (𝑘\nlet g x = x; ✂ \"";
    let mut client = Client::with(text);
    let methods = "hover definition references documentHighlight prepareRename rename completion codeAction inlayHint";
    for (line, character) in (0..7).flat_map(|line| (0..42).map(move |character| (line, character))) {
        let (mut parameters, position) = (client.at("a.snip", ""), json!({"line": line, "character": character}));
        (parameters["range"]["start"], parameters["position"]) = (position.clone(), position);
        parameters["newName"] = json!("z");
        for method in methods.split(' ') {
            assert_ne!(client.request(&format!("textDocument/{method}"), parameters.clone())["code"], -32603);
        }
        if character == 41 && line == 3 {
            client.change("a.snip", "(𝑘", "𝑘");
        }
    }
}

#[test]
fn the_server_starts_and_ends_as_the_protocol_says() {
    let mut early = Client::uninitialised(Folder::new(), &[]);
    assert_eq!(early.request("shutdown", Value::Null)["code"], -32002);
    assert_eq!(early.exit_code(), 1);
    let mut client = Client::start(Folder::new(), &[], "utf-16");
    client.open("a.snip", "let a = 1");
    let hover = client.ask("textDocument/hover", client.at("a.snip", "‸a ="));
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert!(client.unread.iter().any(|it| it["id"] == hover && it["result"].is_object()));
    assert_eq!(client.request_at("hover", "")["code"], -32600);
    assert_eq!(client.exit_code(), 0);
}
