//! What the two sides tell each other at the start.

use super::convert::{self, TOKEN_TYPES};
use super::requests::{Answer, SEARCH, parameters, reply};
use super::{Phase, Server};
use crate::analysis::Unit;
use lsp_server::Request;
use lsp_types::*;
use std::path::PathBuf;

pub struct Client {
    pub unit: Unit,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub can_watch_files: bool,
    /// The folders in which references are looked for.
    pub roots: Vec<PathBuf>,
}

impl Default for Client {
    fn default() -> Client {
        Client {
            unit: Unit::Utf16,
            reads_markdown: false,
            nests_symbols: false,
            can_watch_files: false,
            roots: Vec::new(),
        }
    }
}

const ENCODINGS: [(PositionEncodingKind, Unit); 3] = [
    (PositionEncodingKind::UTF16, Unit::Utf16),
    (PositionEncodingKind::UTF8, Unit::Utf8),
    (PositionEncodingKind::UTF32, Unit::Character),
];

impl Server<'_> {
    pub(super) fn initialise(&mut self, request: &Request) -> Answer {
        #[expect(deprecated, reason = "older clients give only `root_uri`")]
        let InitializeParams { capabilities, workspace_folders, root_uri, .. } = parameters(request)?;
        let offered = capabilities.general.and_then(|it| it.position_encodings).unwrap_or_default();
        let known = offered.iter().find_map(|offer| ENCODINGS.into_iter().find(|(kind, _)| kind == offer));
        let (encoding, unit) = known.unwrap_or((PositionEncodingKind::UTF16, Unit::Utf16));
        let (text, workspace) =
            (capabilities.text_document.unwrap_or_default(), capabilities.workspace.unwrap_or_default());
        let folders = workspace_folders.into_iter().flatten().map(|folder| folder.uri).chain(root_uri);
        self.client = Client {
            unit,
            reads_markdown: text
                .hover
                .and_then(|it| it.content_format)
                .is_some_and(|it| it.first() == Some(&MarkupKind::Markdown)),
            nests_symbols: text.document_symbol.and_then(|it| it.hierarchical_document_symbol_support) != Some(false),
            can_watch_files: workspace.did_change_watched_files.and_then(|it| it.dynamic_registration) == Some(true),
            roots: folders.filter_map(|uri| convert::path(&uri)).collect(),
        };
        self.phase = Phase::Running;
        let info = ServerInfo { name: "scissors".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        reply(InitializeResult { capabilities: offer(encoding), server_info: Some(info) })
    }
}

fn offer(encoding: PositionEncodingKind) -> ServerCapabilities {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let token_types = TOKEN_TYPES.into_iter().map(|(_, name)| name).collect();
    let highlighting = SemanticTokensOptions {
        legend: SemanticTokensLegend { token_types, token_modifiers: Vec::new() },
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let renaming = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    ServerCapabilities {
        position_encoding: Some(encoding),
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(renaming)),
        document_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["\\".into()]),
            ..Default::default()
        }),
        semantic_tokens_provider: Some(highlighting.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        execute_command_provider: Some(ExecuteCommandOptions { commands: vec![SEARCH.into()], ..Default::default() }),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}
