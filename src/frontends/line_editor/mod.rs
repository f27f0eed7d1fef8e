//! Line editing and history.

mod assistant;
mod history;

use assistant::Assistant;
use history::History;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{Behavior, CompletionType, Config};
use std::io::IsTerminal;
use std::path::PathBuf;

pub struct Editor {
    lines: rustyline::Editor<Assistant, MemHistory>,
    /// Without a place to keep it, history lasts for the session.
    history: Option<History>,
}

pub enum Input {
    /// One line, or several that were pasted or recalled together.
    Text(String),
    Cancel,
    End,
}

impl Editor {
    pub fn new(folder: Option<PathBuf>) -> rustyline::Result<Editor> {
        // Editing is shown on the terminal, wherever the answers go.
        let behavior = if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().max_history_size(history::SIZE)?.completion_type(CompletionType::List);
        let config = config.completion_show_all_if_ambiguous(true).behavior(behavior).build();
        let mut lines = rustyline::Editor::with_history(config.clone(), MemHistory::with_config(&config))?;
        lines.set_helper(Some(Assistant::default()));
        let history = folder.as_deref().map(History::in_folder);
        for entry in history.iter().flat_map(History::entries) {
            lines.add_history_entry(entry)?;
        }
        Ok(Editor { lines, history })
    }

    /// Tab completes to these names.
    pub fn read(&mut self, prompt: &str, names: Vec<String>) -> rustyline::Result<Input> {
        if let Some(assistant) = self.lines.helper_mut() {
            assistant.names = names;
        }
        match self.lines.readline(prompt) {
            Ok(text) => Ok(Input::Text(text)),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Input::Cancel),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => Ok(Input::Cancel),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(error) => Err(error),
        }
    }

    /// Saves at once, so that a kill loses nothing. History that cannot be saved is no reason to stop.
    pub fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(history)) = (self.lines.add_history_entry(entry), &self.history) {
            _ = history.add(entry);
        }
    }
}
