//! The words that could end the one that is being typed.

use super::Buffer;
use crate::syntax::ast::Span;
use crate::syntax::occurrences::Space;
use crate::syntax::{SYMBOLS, words};
use crate::workspace::libraries;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Declared(Space),
    Local,
    Keyword,
    Symbol,
}

pub struct Completion {
    /// What is typed to get it.
    pub label: String,
    pub text: &'static str,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    pub comment: Option<String>,
}

fn plain(text: &'static str, kind: CompletionKind) -> Completion {
    Completion { label: text.to_owned(), text, kind, detail: None, comment: None }
}

impl Buffer {
    /// The text that is to be replaced, and what may replace it, with the nearest names first.
    pub fn completions(&self, offset: usize) -> (Span, Vec<Completion>) {
        let line = self.source.text[..offset].rsplit(['\n', '\r']).next().unwrap_or_default();
        let word = line.rsplit(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).next().unwrap_or_default();
        let word = word.trim_start_matches(['λ', 'μ', 'ν', 'Π']);
        let last = |typed: &str| Span { start: offset - typed.len(), end: offset };
        if let Some((before, typed)) = line.rsplit_once('\\')
            && !before.ends_with('/')
            && SYMBOLS.iter().any(|(name, _)| name.starts_with(typed))
        {
            let symbol = |(name, symbol): &(&str, &'static str)| Completion {
                label: format!("\\{name}"),
                detail: Some((*symbol).to_owned()),
                ..plain(symbol, CompletionKind::Symbol)
            };
            let symbols = SYMBOLS.iter().filter(|(name, _)| name.starts_with(typed)).map(symbol);
            return (last(&line[before.len()..]), symbols.collect());
        }
        let mut all = match line[..line.len() - word.len()].trim() {
            "import" => libraries().map(|name| plain(name, CompletionKind::Declared(Space::Library))).collect(),
            _ => self.names_at(last(word)),
        };
        all.retain(|it| it.label.to_lowercase().contains(&word.to_lowercase()));
        (last(word), all)
    }

    fn names_at(&self, word: Span) -> Vec<Completion> {
        let index = self.index();
        let start = self.parts.iter().rfind(|part| part.span.start < word.start).map_or(0, |part| part.span.start);
        let earlier = index.references.iter().rev().skip_while(|it| it.span.start >= word.start);
        // Nothing is known to be bound in a declaration that is half typed, so any word of it may be wanted again.
        let local = earlier.take_while(|it| it.span.start >= start).filter(|it| it.is_target || it.target.is_none());
        let local =
            local.filter(|it| it.space != Space::Operator).map(|it| plain(it.name.as_str(), CompletionKind::Local));
        let declared =
            index.declared.iter().rev().filter(|(from, it)| *from <= word.start && it.space != Space::Operator);
        let declared = declared.map(|(_, it)| Completion {
            detail: Some(it.statement().split_whitespace().collect::<Vec<_>>().join(" ")),
            comment: it.doc.clone(),
            ..plain(it.name.as_str(), CompletionKind::Declared(it.space))
        });
        let keywords = words::KEYWORDS.iter().map(|word| plain(word, CompletionKind::Keyword));
        let (mut all, mut seen): (Vec<_>, _) = (declared.collect(), FxHashSet::default());
        let known: FxHashSet<_> = all.iter().map(|it| it.text).collect();
        all.splice(0..0, local.filter(|it| !known.contains(it.text)));
        all.into_iter().chain(keywords).filter(|it| seen.insert(it.text)).collect()
    }
}
