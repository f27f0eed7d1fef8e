//! A client of `scissors lsp` that keeps the texts of its documents, as an editor does.

use crate::support::Folder;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// A guard against a server that hangs. No test depends on how fast it is.
const GUARD: Duration = Duration::from_secs(300);

pub struct Client {
    pub folder: Folder,
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    /// What has arrived while something else was awaited.
    pub unread: Vec<Value>,
    documents: HashMap<String, (String, i64)>,
    counts_bytes: bool,
    last_id: i64,
}

impl Client {
    pub fn uninitialised(folder: Folder, options: &[&str]) -> Client {
        let mut command = folder.command(&[options, &["lsp"]].concat());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut stream) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while stream.read_line(&mut header).is_ok_and(|count| count > 0) {
                let length: usize = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; length + "\r\n".len()];
                stream.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let (unread, documents) = Default::default();
        Client { folder, server, input, output, unread, documents, counts_bytes: false, last_id: 0 }
    }

    pub fn start(folder: Folder, options: &[&str], encoding: &str) -> Client {
        let mut client = Client::uninitialised(folder, options);
        let capabilities = json!({"general": {"positionEncodings": [encoding]}});
        let result = client.request("initialize", json!({"capabilities": capabilities, "rootUri": client.uri("")}));
        assert_eq!(result["capabilities"]["positionEncoding"], encoding);
        client.counts_bytes = encoding == "utf-8";
        client.notify("initialized", json!({}));
        client
    }

    /// With this text open as `a.snip`, and checked.
    pub fn with(text: &str) -> Client {
        let mut client = Client::start(Folder::new(), &[], "utf-16");
        client.open("a.snip", text);
        client.diagnostics("a.snip");
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{}", self.folder.path().canonicalize().unwrap().display(), name.replace(' ', "%20"))
    }

    pub fn text(&self, name: &str) -> &str {
        &self.documents[&self.uri(name)].0
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": parameters}));
    }

    pub fn ask(&mut self, method: &str, parameters: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": parameters}));
        self.last_id
    }

    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(place) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(place);
            }
            let next = self.output.recv_timeout(GUARD).unwrap_or_else(|it| panic!("{it}, after {:#?}", self.unread));
            self.unread.push(next);
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.ask(method, parameters);
        let response = self.response(id);
        response.get("result").cloned().unwrap_or_else(|| response["error"].clone())
    }

    pub fn exit_code(&mut self) -> i32 {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code().unwrap()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.documents.insert(self.uri(name), (text.to_owned(), 1));
        let document = json!({"uri": self.uri(name), "languageId": "scissors", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Replaces the first occurrence.
    pub fn change(&mut self, name: &str, old: &str, new: &str) {
        let (text, uri) = (self.text(name), self.uri(name));
        let start = text.find(old).unwrap();
        let range = json!({"start": self.position(text, start), "end": self.position(text, start + old.len())});
        self.edit(&uri, &json!([{"range": range, "newText": new}]));
    }

    pub fn edit(&mut self, uri: &str, edits: &Value) {
        let ((mut text, version), mut changes) = (self.documents[uri].clone(), Vec::new());
        for edit in edits.as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|side| self.offset(&text, &edit["range"][side]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
            changes.push(json!({"range": edit["range"], "text": edit["newText"]}));
        }
        self.documents.insert(uri.to_owned(), (text, version + 1));
        let document = json!({"uri": uri, "version": version + 1});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn apply(&mut self, edit: &Value) {
        edit["changes"].as_object().unwrap().iter().for_each(|(uri, edits)| self.edit(uri, edits));
    }

    fn width(&self, text: &str) -> usize {
        if self.counts_bytes { text.len() } else { text.encode_utf16().count() }
    }

    fn position(&self, text: &str, offset: usize) -> Value {
        let line = text[..offset].rsplit('\n').next().unwrap();
        json!({"line": text[..offset].matches('\n').count(), "character": self.width(line)})
    }

    fn offset(&self, text: &str, position: &Value) -> usize {
        let start: usize =
            text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize).map(str::len).sum();
        let is_there = |end: &usize| text.get(start..*end).is_some_and(|it| position["character"] == self.width(it));
        (start..=text.len()).find(is_there).unwrap()
    }

    pub fn slice<'t>(&self, text: &'t str, range: &Value) -> &'t str {
        &text[self.offset(text, &range["start"])..self.offset(text, &range["end"])]
    }

    /// The parameters of a request about the place that `‸` marks in this part of the document, or else its start.
    pub fn at(&self, name: &str, place: &str) -> Value {
        let text = self.text(name);
        let position = self.position(text, text.find(&place.replace('‸', "")).unwrap() + place.find('‸').unwrap_or(0));
        json!({
            "textDocument": {"uri": self.uri(name)},
            "position": position,
            "range": {"start": position, "end": position},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
        })
    }

    pub fn request_at(&mut self, method: &str, place: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.at("a.snip", place))
    }

    pub fn hover(&mut self, place: &str) -> String {
        self.request_at("hover", place)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Waits until the document has been checked to its end. Gives the number of declarations checked since it opened.
    pub fn progress(&mut self, name: &str) -> u64 {
        self.request("scissors/whenChecked", json!({"textDocument": {"uri": self.uri(name)}}))["checks"]
            .as_u64()
            .unwrap()
    }

    /// The latest of the document, once it has been checked to its end.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.progress(name);
        let is_report = |it: &&Value| it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == uri;
        let report = &self.unread.iter().rfind(is_report).unwrap()["params"];
        assert_eq!(report["version"], self.documents[&uri].1);
        report["diagnostics"].as_array().unwrap().clone()
    }

    /// For each diagnostic, its code or else its severity, and the text that it marks.
    pub fn marks(&mut self, name: &str) -> Vec<String> {
        let mark = |client: &Client, it: &Value| {
            let kind = it["code"].as_str().unwrap_or(if it["severity"] == 3 { "goal" } else { "open" });
            format!("{kind}: {}", client.slice(client.text(name), &it["range"]))
        };
        self.diagnostics(name).iter().map(|it| mark(self, it)).collect()
    }

    pub fn titles(&mut self, place: &str) -> Vec<String> {
        self.diagnostics("a.snip");
        let actions = self.request_at("codeAction", place);
        actions.as_array().unwrap().iter().map(|it| it["title"].as_str().unwrap().to_owned()).collect()
    }

    /// Chooses the action, and applies its edit.
    pub fn act(&mut self, place: &str, title: &str) {
        self.diagnostics("a.snip");
        let actions = self.request_at("codeAction", place);
        let action = actions.as_array().unwrap().iter().find(|it| it["title"] == title);
        let action = action.unwrap_or_else(|| panic!("no `{title}` in {actions:#} for\n{}", self.text("a.snip")));
        let edit = action.get("edit").cloned().unwrap_or_else(|| {
            self.request("workspace/executeCommand", action["command"].clone());
            self.wait(|it| it["method"] == "workspace/applyEdit")["params"]["edit"].clone()
        });
        self.apply(&edit);
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
