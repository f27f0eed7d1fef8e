//! Running the binary in a folder of its own, which is also its home.

use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// A prompt on pipes, which stays open between entries.
pub struct Conversation(Child, Receiver<String>);

impl Conversation {
    /// Reads up to a line that holds the answer.
    pub fn ask(&mut self, entry: &str, answer: &str) {
        writeln!(self.0.stdin.as_ref().unwrap(), "{entry}").unwrap();
        let mut said = String::new();
        while !said.contains(answer) {
            // The time only keeps a failure from hanging.
            let line = self.1.recv_timeout(Duration::from_secs(60));
            said += &line.unwrap_or_else(|_| panic!("{entry}\nshould say {answer}\nbut says {said}"));
        }
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scissors"));
        command.args(arguments).current_dir(self.path()).env_clear().env("HOME", self.path()).env("TERM", "xterm");
        command
    }

    pub fn converse(&self) -> Conversation {
        let mut child = self.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Conversation(child, lines)
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: &str) -> Run {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_owned());
        // The program may leave before it has read everything.
        std::thread::spawn(move || _ = stdin.write_all(input.as_bytes()));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().expect("it was killed"), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    pub fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The status of each declaration, or the kind of its error.
    pub fn verdicts(&self) -> Vec<String> {
        let verdict = |record: &Value| record.get("kind").unwrap_or(&record["status"]).as_str().unwrap().to_owned();
        self.records().iter().map(verdict).collect()
    }
}

pub fn run(arguments: &[&str]) -> Run {
    Folder::new().run(arguments)
}

/// What the prompt answers to piped input.
pub fn answers(input: &str) -> String {
    Folder::new().pipe(&[], input).out
}
