//! The open documents, and the diagnostics that have been published for each.

use super::{Server, convert, transport};
use crate::analysis::{Buffer, Lines, Unit};
use crate::workspace::Source;
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, PublishDiagnosticsParams, TextDocumentItem, Uri};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// A check that lasts longer than this publishes what it has found so far: after an edit, and at other times.
const FIRST_REPORT: Duration = Duration::from_millis(20);
const LATER_REPORTS: Duration = Duration::from_millis(200);

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub version: i32,
    pub buffer: Buffer,
    /// The text, while the buffer has an older one. A burst of edits is parsed once.
    pub edited: Option<String>,
    /// Whether anything has been checked since the diagnostics were last looked at.
    pub has_news: bool,
    /// Whether the next declaration to check has proved slow.
    pub is_stalled: bool,
    pub publish_at: Instant,
    published: Vec<Diagnostic>,
    /// The last version whose diagnostics were published in full.
    finished: Option<i32>,
}

impl Document {
    pub fn has_work(&self) -> bool {
        !self.buffer.is_checked() || self.finished != Some(self.version)
    }

    /// For the end of the text, that includes publishing.
    pub fn is_done_to(&self, offset: usize) -> bool {
        if offset < self.buffer.source().text.len() { self.buffer.is_checked_to(offset) } else { !self.has_work() }
    }

    pub fn edit(&mut self, text: String, version: i32) {
        (self.edited, self.version, self.finished) = (Some(text), version, None);
        self.publish_at = Instant::now() + FIRST_REPORT;
    }

    /// Each version gets one full report. Otherwise only a change is sent.
    pub fn publish(&mut self, unit: Unit) {
        let lines = Lines::new(&self.buffer.source().text, unit);
        let diagnostics: Vec<_> = self.buffer.diagnostics().iter().map(|it| convert::diagnostic(&lines, it)).collect();
        let is_first_full = self.buffer.is_checked() && self.finished.replace(self.version).is_none();
        if is_first_full || diagnostics != self.published {
            self.published = diagnostics;
            self.send();
        }
        (self.has_news, self.publish_at) = (false, Instant::now() + LATER_REPORTS);
    }

    fn send(&self) {
        let report = PublishDiagnosticsParams::new(self.uri.clone(), self.published.clone(), Some(self.version));
        transport::send(&Notification::new(PublishDiagnostics::METHOD.to_owned(), report));
    }
}

impl Server<'_> {
    pub(super) fn place_of(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|document| document.uri == *uri)
    }

    /// A document that is no file imports from the first folder of the project.
    pub(super) fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let unnamed = || self.client.roots.first().cloned().unwrap_or_default().join(uri.as_str().replace('/', "-"));
        let path = convert::path(&uri).unwrap_or_else(unnamed);
        _ = self.files.write(&path, b"");
        let source = Source::read(&*self.files, &path).unwrap_or_else(|_| Source::new(uri.as_str(), ""));
        let buffer = Buffer::new((self.new_workspace)(self.files.clone()), &source, self.style);
        self.documents.push(Document {
            uri,
            path,
            version,
            buffer,
            edited: Some(text),
            has_news: false,
            is_stalled: false,
            publish_at: Instant::now() + LATER_REPORTS,
            published: Vec::new(),
            finished: None,
        });
    }

    pub(super) fn close(&mut self, place: usize) {
        let mut document = self.documents.remove(place);
        document.published.clear();
        document.send();
        self.files.remove(&document.path);
        self.reconsider_imports();
    }

    pub(super) fn take_in_edits(&mut self) {
        for place in 0..self.documents.len() {
            let document = &mut self.documents[place];
            let Some(text) = document.edited.take() else { continue };
            _ = self.files.write(&document.path, text.as_bytes());
            document.buffer.set_text(text);
            (document.has_news, document.is_stalled) = (true, false);
            let others = self.documents.iter_mut().enumerate().filter(|(other, _)| *other != place);
            others.for_each(|(_, other)| other.buffer.reconsider_imports());
        }
    }

    pub(super) fn reconsider_imports(&mut self) {
        self.documents.iter_mut().for_each(|document| document.buffer.reconsider_imports());
    }
}
