//! The protocol's forms of our data.

use crate::analysis::{self, Colour, CompletionKind, Edit, Heading, Lines, Severity, Unit};
use crate::syntax::ast::Span;
use crate::syntax::occurrences::Space;
use lsp_types::*;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

pub const TOKEN_TYPES: [(Colour, SemanticTokenType); 13] = [
    (Colour::Keyword, SemanticTokenType::KEYWORD),
    (Colour::Comment, SemanticTokenType::COMMENT),
    (Colour::Number, SemanticTokenType::NUMBER),
    (Colour::Text, SemanticTokenType::STRING),
    (Colour::Operator, SemanticTokenType::OPERATOR),
    (Colour::Hole, SemanticTokenType::MACRO),
    (Colour::Constructor, SemanticTokenType::ENUM_MEMBER),
    (Colour::Field, SemanticTokenType::PROPERTY),
    (Colour::Type, SemanticTokenType::TYPE),
    (Colour::TypeVariable, SemanticTokenType::TYPE_PARAMETER),
    (Colour::Definition, SemanticTokenType::FUNCTION),
    (Colour::Variable, SemanticTokenType::VARIABLE),
    (Colour::Library, SemanticTokenType::NAMESPACE),
];

pub fn path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri(path: &Path) -> Option<Uri> {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

pub fn offset(lines: &Lines, position: Position) -> usize {
    lines.offset(position.line as usize, position.character as usize)
}

pub fn span(lines: &Lines, range: Range) -> Span {
    let (first, second) = (offset(lines, range.start), offset(lines, range.end));
    Span { start: first.min(second), end: first.max(second) }
}

pub fn position(lines: &Lines, offset: usize) -> Position {
    let (line, column) = lines.position(offset);
    Position::new(line as u32, column as u32)
}

pub fn range(lines: &Lines, span: Span) -> Range {
    Range::new(position(lines, span.start), position(lines, span.end))
}

pub fn edits(lines: &Lines, edits: Vec<Edit>) -> Vec<TextEdit> {
    edits.into_iter().map(|edit| TextEdit::new(range(lines, edit.span), edit.text)).collect()
}

pub fn workspace_edit(changes: impl IntoIterator<Item = (Uri, Vec<TextEdit>)>) -> WorkspaceEdit {
    WorkspaceEdit::new(changes.into_iter().collect())
}

pub fn diagnostic(lines: &Lines, diagnostic: &analysis::Diagnostic) -> Diagnostic {
    let severity = match diagnostic.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Goal => DiagnosticSeverity::INFORMATION,
        Severity::Open => DiagnosticSeverity::HINT,
    };
    let (code, source) = (diagnostic.kind.map(|kind| NumberOrString::String(kind.into())), Some("scissors".into()));
    Diagnostic::new(range(lines, diagnostic.span), Some(severity), code, source, diagnostic.text(), None, None)
}

pub fn symbol(lines: &Lines, heading: Heading) -> DocumentSymbol {
    let kind = match heading.space {
        Space::Value => SymbolKind::FUNCTION,
        Space::Type => SymbolKind::ENUM,
        Space::Constructor => SymbolKind::ENUM_MEMBER,
        Space::Field => SymbolKind::FIELD,
        Space::Operator => SymbolKind::OPERATOR,
        Space::Library => SymbolKind::MODULE,
    };
    #[expect(deprecated, reason = "the type has no default for that field")]
    DocumentSymbol {
        name: heading.name.to_owned(),
        detail: Some(heading.detail).filter(|detail| !detail.is_empty()),
        kind,
        tags: None,
        deprecated: None,
        range: range(lines, heading.span),
        selection_range: range(lines, heading.name_span),
        children: Some(heading.parts.into_iter().map(|part| symbol(lines, part)).collect()),
    }
}

pub fn completion(replaced: Range, rank: usize, completion: analysis::Completion) -> CompletionItem {
    let kind = match completion.kind {
        CompletionKind::Declared(Space::Value) => CompletionItemKind::FUNCTION,
        CompletionKind::Declared(Space::Type) => CompletionItemKind::ENUM,
        CompletionKind::Declared(Space::Constructor) => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Declared(Space::Field) => CompletionItemKind::FIELD,
        CompletionKind::Declared(Space::Library) => CompletionItemKind::MODULE,
        CompletionKind::Declared(Space::Operator) | CompletionKind::Symbol => CompletionItemKind::OPERATOR,
        CompletionKind::Local => CompletionItemKind::VARIABLE,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
    };
    CompletionItem {
        label: completion.label,
        kind: Some(kind),
        detail: completion.detail,
        documentation: completion.comment.map(Documentation::String),
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(TextEdit::new(replaced, completion.text.to_owned()).into()),
        ..Default::default()
    }
}

/// Each token lies on one line, and its place counts from the start of the one before.
pub fn tokens(text: &str, unit: Unit, highlights: Vec<(Span, Colour)>) -> Vec<SemanticToken> {
    let (lines, mut tokens, mut previous) = (Lines::new(text, unit), Vec::new(), 0);
    for (span, colour) in highlights {
        let token_type = TOKEN_TYPES.iter().position(|(it, _)| *it == colour).unwrap_or(0) as u32;
        let mut start = span.start;
        for piece in text[span.start..span.end].split(['\n', '\r']) {
            if !piece.is_empty() {
                let delta_line = (lines.line(start) - lines.line(previous)) as u32;
                let delta_start =
                    if delta_line == 0 { unit.count(&text[previous..start]) } else { lines.position(start).1 };
                let (delta_start, length) = (delta_start as u32, unit.count(piece) as u32);
                tokens.push(SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset: 0 });
                previous = start;
            }
            start += piece.len() + 1;
        }
    }
    tokens
}
