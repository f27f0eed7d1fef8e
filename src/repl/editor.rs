//! Line editing and history.

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use std::path::PathBuf;

const HISTORY_SIZE: usize = 2000;

pub struct Editor {
    lines: DefaultEditor,
    /// Without a place to keep it, history lasts for the session.
    history: Option<PathBuf>,
}

pub enum Input {
    /// One line, or several that were pasted or recalled together.
    Text(String),
    Cancel,
    End,
}

impl Editor {
    pub fn new() -> rustyline::Result<Editor> {
        let mut lines = DefaultEditor::with_config(Config::builder().max_history_size(HISTORY_SIZE)?.build())?;
        let folder = dirs::data_dir().map(|folder| folder.join("scissors"));
        let history = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|it| it.join("history"));
        if let Some(path) = &history
            && let Err(ReadlineError::Io(error)) = lines.load_history(path)
            && error.kind() == std::io::ErrorKind::InvalidData
        {
            // It is put aside, and not written over, so that what it holds can still be had.
            _ = std::fs::rename(path, path.with_extension("damaged"));
        }
        Ok(Editor { lines, history })
    }

    pub fn read(&mut self, prompt: &str) -> rustyline::Result<Input> {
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
        _ = self.lines.add_history_entry(entry);
        if let Some(path) = &self.history {
            _ = self.lines.append_history(path);
        }
    }
}
