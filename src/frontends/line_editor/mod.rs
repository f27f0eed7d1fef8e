//! Line editing and history.

mod assistant;

use assistant::Assistant;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};
use std::path::PathBuf;

const HISTORY_SIZE: usize = 2000;

pub struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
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
    pub fn new(folder: Option<PathBuf>) -> rustyline::Result<Editor> {
        let config = Config::builder().max_history_size(HISTORY_SIZE)?.completion_type(CompletionType::List);
        let mut lines = rustyline::Editor::with_config(config.completion_show_all_if_ambiguous(true).build())?;
        lines.set_helper(Some(Assistant::default()));
        let history = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|it| it.join("history"));
        if let Some(path) = &history
            && let Err(ReadlineError::Io(error)) = lines.load_history(path)
            && error.kind() == std::io::ErrorKind::InvalidData
        {
            // It is put aside, and not written over, so that what it holds can still be had.
            let mut places = (1..).map(|number| path.with_extension(format!("damaged-{number}")));
            _ = places.find(|place| !place.exists()).map(|place| std::fs::rename(path, place));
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
        _ = self.lines.add_history_entry(entry);
        if let Some(path) = &self.history {
            _ = self.lines.append_history(path);
        }
    }
}
