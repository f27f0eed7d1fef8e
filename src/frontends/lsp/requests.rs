//! What the client asks about one document.

use super::{Job, Server, convert, respond};
use crate::analysis::{Buffer, Effect, Lines};
use crate::syntax::SYMBOLS;
use lsp_server::{ErrorCode, Request};
use lsp_types::notification::ShowMessage;
use lsp_types::request::{Request as _, *};
use lsp_types::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The command behind the action that searches for a proof. Its argument is a document and a position.
pub const SEARCH: &str = "scissors.search";
/// Our own requests: the goal at a position, the end of a document's check, and the symbols that a backslash gives.
const GOAL: &str = "scissors/goal";
const WHEN_CHECKED: &str = "scissors/whenChecked";
const SYMBOL_TABLE: &str = "scissors/symbols";

pub type Failure = (ErrorCode, String);
pub type Answer = Result<Value, Failure>;

pub fn refusal<T>(code: ErrorCode, reason: &str) -> Result<T, Failure> {
    Err((code, reason.to_owned()))
}

pub fn reply(result: impl Serialize) -> Answer {
    serde_json::to_value(result).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

pub fn parameters<P: DeserializeOwned>(request: &Request) -> Result<P, Failure> {
    let parameters =
        if request.method == ExecuteCommand::METHOD { &request.params["arguments"][0] } else { &request.params };
    P::deserialize(parameters).map_err(|error| (ErrorCode::InvalidParams, format!("`{}`: {error}", request.method)))
}

impl Server<'_> {
    /// The request as one that waits its turn, if it needs the checker.
    pub(super) fn job(&self, request: &Request) -> Option<Job> {
        let is_search = request.method == ExecuteCommand::METHOD && request.params["command"] == SEARCH;
        let (document, position) = match request.method.as_str() {
            method if is_search || [HoverRequest::METHOD, GOAL].contains(&method) => {
                parameters(request).map(|it: TextDocumentPositionParams| (it.text_document, it.position)).ok()?
            }
            CodeActionRequest::METHOD | InlayHintRequest::METHOD => {
                parameters(request).map(|it: InlayHintParams| (it.text_document, it.range.end)).ok()?
            }
            WHEN_CHECKED => {
                (parameters::<DocumentSymbolParams>(request).ok()?.text_document, Position::new(u32::MAX, 0))
            }
            _ => return None,
        };
        let text = &self.documents[self.place_of(&document.uri)?].buffer.source().text;
        let offset = convert::offset(&Lines::new(text, self.client.unit), position);
        Some(Job {
            request: request.clone(),
            uri: document.uri,
            offset,
            is_unhurried: is_search || request.method == WHEN_CHECKED,
        })
    }

    /// It sends nothing, so it can be done again. A fault costs the user one answer, and not the server.
    pub(super) fn answer(&mut self, request: &Request) -> Answer {
        let answer = AssertUnwindSafe(|| match request.method.as_str() {
            HoverRequest::METHOD => self.hover(parameters(request)?),
            GOAL => self.goal(parameters(request)?),
            WHEN_CHECKED => {
                let DocumentSymbolParams { text_document, .. } = parameters(request)?;
                self.with(&text_document, |buffer, _| json!({"checks": buffer.checks}))
            }
            SYMBOL_TABLE => reply(SYMBOLS),
            CodeActionRequest::METHOD => self.actions(parameters(request)?),
            ExecuteCommand::METHOD if request.params["command"] == SEARCH => self.search(parameters(request)?),
            ExecuteCommand::METHOD => refusal(ErrorCode::InvalidParams, "there is no such command"),
            InlayHintRequest::METHOD => self.hints(parameters(request)?),
            Completion::METHOD => self.completions(parameters(request)?),
            DocumentSymbolRequest::METHOD => self.outline(parameters(request)?),
            SemanticTokensFullRequest::METHOD => self.tokens(parameters(request)?),
            Formatting::METHOD => self.formatting(parameters(request)?),
            GotoDefinition::METHOD => self.definition(parameters(request)?),
            References::METHOD => self.references(parameters(request)?),
            DocumentHighlightRequest::METHOD => self.same_names(parameters(request)?),
            PrepareRenameRequest::METHOD => self.prepare_rename(parameters(request)?),
            Rename::METHOD => self.rename(parameters(request)?),
            method => refusal(ErrorCode::MethodNotFound, &format!("there is no method `{method}`")),
        });
        catch_unwind(answer)
            .unwrap_or_else(|_| refusal(ErrorCode::InternalError, "Scissors failed, by a fault of its own"))
    }

    /// What a search finds goes to the client as an edit, or else as a message.
    pub(super) fn deliver(&mut self, request: Request, mut answer: Answer) {
        if let (ExecuteCommand::METHOD, Ok(found)) = (request.method.as_str(), &mut answer) {
            match serde_json::from_value::<Result<WorkspaceEdit, String>>(found.take()) {
                Ok(Ok(edit)) => {
                    self.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some("Proof".into()), edit })
                }
                Ok(Err(message)) => {
                    self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message })
                }
                Err(_) => {}
            }
        }
        respond(request.id, answer);
    }

    /// Lets `look` see the document's buffer, and the lines of its text.
    pub(super) fn with<T>(
        &mut self,
        document: &TextDocumentIdentifier,
        look: impl FnOnce(&mut Buffer, &Lines) -> T,
    ) -> Result<T, Failure> {
        let Some(place) = self.place_of(&document.uri) else {
            return refusal(ErrorCode::InvalidParams, &format!("`{}` is not open", document.uri.as_str()));
        };
        let buffer = &mut self.documents[place].buffer;
        let source = buffer.source().clone();
        Ok(look(buffer, &Lines::new(&source.text, self.client.unit)))
    }

    fn hover(&mut self, at: TextDocumentPositionParams) -> Answer {
        let is_markdown = self.client.reads_markdown;
        let code = |text: String| if is_markdown { format!("```scissors\n{text}\n```") } else { text };
        reply(self.with(&at.text_document, |buffer, lines| {
            let hover = buffer.hover(convert::offset(lines, at.position))?;
            let parts =
                [hover.signature.map(code), hover.comment, hover.goal.map(|goal| code(format!("goal\n{goal}")))];
            let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
            let content = MarkupContent { kind, value: parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n") };
            Some(Hover { contents: HoverContents::Markup(content), range: Some(convert::range(lines, hover.span)) })
        })?)
    }

    fn goal(&mut self, at: TextDocumentPositionParams) -> Answer {
        reply(self.with(&at.text_document, |buffer, lines| {
            let goal = buffer.goal_at(convert::offset(lines, at.position))?;
            Some(json!({"range": convert::range(lines, goal.span), "goal": goal.text}))
        })?)
    }

    fn actions(&mut self, CodeActionParams { text_document, range, context, .. }: CodeActionParams) -> Answer {
        if context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(json!([]));
        }
        reply(self.with(&text_document, |buffer, lines| {
            let actions = buffer.actions(convert::span(lines, range)).into_iter().map(|action| {
                let plain =
                    CodeAction { title: action.title, kind: Some(CodeActionKind::QUICKFIX), ..Default::default() };
                match action.effect {
                    Effect::Edits(edits) => {
                        let changes = [(text_document.uri.clone(), convert::edits(lines, edits))];
                        CodeAction { edit: Some(convert::workspace_edit(changes)), ..plain }
                    }
                    Effect::Search(offset) => {
                        let at =
                            TextDocumentPositionParams::new(text_document.clone(), convert::position(lines, offset));
                        let command = Command::new(plain.title.clone(), SEARCH.to_owned(), Some(vec![json!(at)]));
                        CodeAction { command: Some(command), ..plain }
                    }
                }
            });
            actions.collect::<Vec<_>>()
        })?)
    }

    fn search(&mut self, at: TextDocumentPositionParams) -> Answer {
        reply(self.with(&at.text_document, |buffer, lines| {
            let edits = buffer.search(convert::offset(lines, at.position));
            edits.map(|edits| convert::workspace_edit([(at.text_document.uri.clone(), convert::edits(lines, edits))]))
        })?)
    }

    fn hints(&mut self, InlayHintParams { text_document, range, .. }: InlayHintParams) -> Answer {
        reply(self.with(&text_document, |buffer, lines| {
            let hints = buffer.hints(convert::span(lines, range)).into_iter().map(|hint| InlayHint {
                position: convert::position(lines, hint.offset),
                label: hint.label.into(),
                kind: Some(InlayHintKind::TYPE),
                text_edits: None,
                tooltip: None,
                padding_left: None,
                padding_right: None,
                data: None,
            });
            hints.collect::<Vec<_>>()
        })?)
    }

    fn completions(&mut self, at: TextDocumentPositionParams) -> Answer {
        reply(self.with(&at.text_document, |buffer, lines| {
            let (replaced, completions) = buffer.completions(convert::offset(lines, at.position));
            let (replaced, ranked) = (convert::range(lines, replaced), completions.into_iter().enumerate());
            ranked.map(|(rank, completion)| convert::completion(replaced, rank, completion)).collect::<Vec<_>>()
        })?)
    }

    fn outline(&mut self, DocumentSymbolParams { text_document, .. }: DocumentSymbolParams) -> Answer {
        let symbols: Vec<_> = self.with(&text_document, |buffer, lines| {
            buffer.outline().into_iter().map(|heading| convert::symbol(lines, heading)).collect()
        })?;
        let flat = |it: &DocumentSymbol| json!({"name": it.name, "kind": it.kind, "location": Location::new(text_document.uri.clone(), it.range)});
        if self.client.nests_symbols { reply(symbols) } else { Ok(symbols.iter().map(flat).collect()) }
    }

    fn tokens(&mut self, SemanticTokensParams { text_document, .. }: SemanticTokensParams) -> Answer {
        let unit = self.client.unit;
        let data = self.with(&text_document, |it, _| convert::tokens(&it.source().text, unit, it.highlights()))?;
        reply(SemanticTokens { result_id: None, data })
    }

    fn formatting(&mut self, DocumentFormattingParams { text_document, .. }: DocumentFormattingParams) -> Answer {
        reply(self.with(&text_document, |buffer, lines| buffer.formatting().map(|edits| convert::edits(lines, edits)))?)
    }
}
