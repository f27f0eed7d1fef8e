//! The engine of the web page: one request in JSON, and one reply. The page runs two of these, each in a worker that
//! it ends when work must stop: one for the editor, and one for the prompt.

mod editor;
mod files;
mod prompt;
#[cfg(target_arch = "wasm32")]
mod webassembly;

use crate::syntax::Style;
use crate::workspace::Workspace;
use crate::workspace::host::Host;
use editor::Editor;
use files::Files;
use prompt::Prompt;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    /// Files that have changed in the page. One with no text is gone.
    Files(BTreeMap<PathBuf, Option<String>>),
    Editor(editor::Request),
    Prompt(prompt::Request),
}

pub struct Engine {
    files: Rc<Files>,
    editor: Option<Editor>,
    prompt: Option<Prompt>,
}

impl Engine {
    /// The clock gives the time since 1970.
    pub fn new(clock: fn() -> Duration) -> Engine {
        Engine { files: Rc::new(Files::new(clock)), editor: None, prompt: None }
    }

    pub fn answer(&mut self, request: &[u8]) -> Result<Value, String> {
        Ok(match serde_json::from_slice(request).map_err(|error| error.to_string())? {
            Request::Files(changes) => {
                self.files.take_in(changes);
                self.editor.iter_mut().for_each(Editor::reconsider_imports);
                Value::Null
            }
            Request::Editor(request) => {
                self.editor.get_or_insert_with(|| Editor::new(self.files.clone())).answer(request)
            }
            Request::Prompt(request) => {
                self.prompt.get_or_insert_with(|| Prompt::new(self.files.clone())).answer(request)
            }
        })
    }
}

fn workspace(host: Rc<dyn Host>) -> Workspace {
    Workspace::with_prelude(host.clone()).unwrap_or_else(|_| Workspace::new(host))
}

fn style(width: usize) -> Style {
    Style { width, ..Style::default() }
}
