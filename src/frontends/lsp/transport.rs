//! Messages on the standard streams. `lsp_server`'s own reader ends at the first malformed one, and this goes on.

use crate::trusted::machine::interrupt;
use lsp_server::{ErrorCode, Message};
use serde::Serialize;
use serde_json::{Value, json};
use std::io::{BufRead, Read, Write, stdin, stdout};
use std::sync::mpsc::{Receiver, channel};

/// A message, or the response to one that is malformed.
pub type Received = Result<Message, Value>;

/// Reads on a thread of its own. Each message interrupts the work, and so does the end of the input.
pub fn listen() -> Receiver<Received> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = stdin().lock();
        while read(&mut input).is_some_and(|received| sender.send(received).is_ok()) {
            interrupt::request();
        }
        drop(sender);
        interrupt::request();
    });
    receiver
}

/// A client that has gone is noticed by the reader.
pub fn send(message: &impl Serialize) {
    #[derive(Serialize)]
    struct Envelope<M> {
        jsonrpc: &'static str,
        #[serde(flatten)]
        message: M,
    }
    let body = serde_json::to_string(&Envelope { jsonrpc: "2.0", message }).expect("every key is a string");
    let mut output = stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}

fn malformed(id: &Value, code: ErrorCode, reason: String) -> Received {
    let id = if id.is_number() || id.is_string() { id } else { &Value::Null };
    Err(json!({"id": id, "error": {"code": code as i32, "message": reason}}))
}

fn read(input: &mut impl BufRead) -> Option<Received> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        // The header may follow the body of a message whose length was missing or too small.
        match line.rsplit_once("content-length:") {
            Some((_, number)) => length = number.trim().parse::<u64>().ok(),
            None if line.is_empty() && has_header => break,
            None => {}
        }
        has_header |= !line.is_empty();
    }
    let Some(length) = length else {
        return Some(malformed(&Value::Null, ErrorCode::ParseError, "the header gives no `Content-Length`".into()));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|count| *count as u64 == length)?;
    Some(match serde_json::from_slice::<Value>(&body) {
        Ok(value) => message(value),
        Err(error) => malformed(&Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}")),
    })
}

fn message(value: Value) -> Received {
    let has = |field| value.get(field).is_some();
    let (id, is_response) = (value["id"].clone(), !has("method") && (has("result") || has("error")));
    let parsed = match () {
        () if is_response => serde_json::from_value(value).map(Message::Response),
        () if has("id") => serde_json::from_value(value).map(Message::Request),
        () => serde_json::from_value(value).map(Message::Notification),
    };
    parsed.or_else(|error| malformed(&id, ErrorCode::InvalidRequest, format!("the message is malformed: {error}")))
}
