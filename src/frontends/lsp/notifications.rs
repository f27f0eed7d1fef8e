//! What the client tells the server.

use super::{Phase, Server, convert, transport};
use crate::analysis::Lines;
use lsp_server::{ErrorCode, Notification, Request, RequestId};
use lsp_types::notification::{Notification as _, *};
use lsp_types::request::RegisterCapability;
use lsp_types::*;
use serde_json::{from_value, json};

impl Server<'_> {
    /// A notification has no response, so a malformed one is only logged.
    pub(super) fn take_notification(&mut self, Notification { method, params }: Notification) {
        let result = match method.as_str() {
            _ if self.phase != Phase::Running => Ok(()),
            Initialized::METHOD => return self.watch_files(),
            DidOpenTextDocument::METHOD => from_value(params).map(|it| self.did_open(it)),
            DidChangeTextDocument::METHOD => from_value(params).map(|it| self.did_change(it)),
            DidCloseTextDocument::METHOD => from_value(params).map(|it| self.did_close(it)),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => return self.reconsider_imports(),
            Cancel::METHOD => from_value(params).map(|it| self.cancel(it)),
            _ => Ok(()),
        };
        if let Err(error) = result {
            let message = format!("`{method}` is malformed: {error}");
            self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
        }
    }

    pub(super) fn notify<N: notification::Notification>(&self, parameters: N::Params) {
        transport::send(&Notification::new(N::METHOD.to_owned(), parameters));
    }

    /// Nothing depends on the client's response.
    pub(super) fn ask<R: request::Request>(&mut self, parameters: R::Params) {
        self.requests_sent += 1;
        transport::send(&Request::new(self.requests_sent.into(), R::METHOD.to_owned(), parameters));
    }

    fn watch_files(&mut self) {
        if self.client.can_watch_files {
            let (id, method) = ("imports".to_owned(), DidChangeWatchedFiles::METHOD.to_owned());
            let register_options = Some(json!({"watchers": [{"globPattern": "**/*.snip"}]}));
            let registrations = vec![Registration { id, method, register_options }];
            self.ask::<RegisterCapability>(RegistrationParams { registrations });
        }
    }

    fn did_open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        self.outdate(&text_document.uri);
        self.documents.retain(|document| document.uri != text_document.uri);
        self.open(text_document);
    }

    fn did_change(
        &mut self,
        DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams,
    ) {
        let Some(place) = self.outdate(&text_document.uri) else { return };
        let mut document = self.documents.remove(place);
        let mut text = document.edited.take().unwrap_or_else(|| document.buffer.source().text.clone());
        for change in content_changes {
            let span = change.range.map(|range| convert::span(&Lines::new(&text, self.client.unit), range));
            text.replace_range(span.map_or(0..text.len(), |span| span.start..span.end), &change.text);
        }
        document.edit(text, text_document.version);
        self.documents.push(document);
    }

    fn did_close(&mut self, DidCloseTextDocumentParams { text_document }: DidCloseTextDocumentParams) {
        if let Some(place) = self.outdate(&text_document.uri) {
            self.close(place);
        }
    }

    /// Gives up the work on the document's old text, and finds the document.
    fn outdate(&mut self, uri: &Uri) -> Option<usize> {
        self.drop_jobs(|job| job.uri == *uri, ErrorCode::ContentModified, "the document has changed");
        self.place_of(uri)
    }

    fn cancel(&mut self, CancelParams { id }: CancelParams) {
        let id: RequestId = match id {
            NumberOrString::Number(number) => number.into(),
            NumberOrString::String(text) => text.into(),
        };
        self.drop_jobs(|job| job.request.id == id, ErrorCode::RequestCanceled, "the request was cancelled");
    }
}
