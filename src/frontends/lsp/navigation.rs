//! Definitions, references and renaming, which reach into other files.

use super::requests::{Answer, Failure, refusal, reply};
use super::{Server, convert};
use crate::analysis::{Index, Lines, Reference, Target};
use crate::workspace::Source;
use crate::workspace::host::Kind;
use lsp_server::ErrorCode;
use lsp_types::*;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The search for a project's files looks at no more entries than this, since the project may be a whole home.
const MOST_ENTRIES: usize = 20_000;

/// A name in a document that has a meaning.
struct Pointed {
    index: Rc<Index>,
    range: Range,
    target: Rc<Target>,
}

impl Server<'_> {
    fn pointed(&mut self, at: &TextDocumentPositionParams) -> Result<Option<Pointed>, Failure> {
        self.with(&at.text_document, |buffer, lines| {
            let index = buffer.index();
            let Reference { span, target, .. } = index.reference_at(convert::offset(lines, at.position))?;
            Some(Pointed { range: convert::range(lines, *span), target: target.clone()?, index: index.clone() })
        })
    }

    /// A library lies inside the binary, so an editor is shown a copy of it.
    fn uri_of(&self, source: &Source) -> Option<Uri> {
        match (self.documents.iter().find(|it| it.buffer.source().is_same_file(source)), &source.file) {
            (Some(document), _) => Some(document.uri.clone()),
            (None, Some(file)) => convert::uri(&file.identity),
            (None, None) => {
                let folder = self.system.data_folder().unwrap_or_else(|| std::env::temp_dir().join("scissors"));
                let copy = folder.join(env!("CARGO_PKG_VERSION")).join(&source.name);
                if self.system.read(&copy).ok().is_none_or(|old| old != source.text.as_bytes()) {
                    std::fs::create_dir_all(copy.parent()?).ok()?;
                    self.system.write(&copy, source.text.as_bytes()).ok()?;
                }
                convert::uri(&copy)
            }
        }
    }

    fn lines<'s>(&self, source: &'s Source) -> Lines<'s> {
        Lines::new(&source.text, self.client.unit)
    }

    pub(super) fn definition(&mut self, at: TextDocumentPositionParams) -> Answer {
        reply(self.pointed(&at)?.and_then(|Pointed { target, .. }| {
            Some(Location::new(self.uri_of(&target.source)?, convert::range(&self.lines(&target.source), target.span)))
        }))
    }

    pub(super) fn same_names(&mut self, at: TextDocumentPositionParams) -> Answer {
        reply(self.pointed(&at)?.map(|Pointed { index, target, .. }| {
            let lines = self.lines(&index.source);
            let highlight = |it: &Reference| DocumentHighlight { range: convert::range(&lines, it.span), kind: None };
            index.references_to(&target).map(highlight).collect::<Vec<_>>()
        }))
    }

    pub(super) fn references(
        &mut self,
        ReferenceParams { text_document_position, context, .. }: ReferenceParams,
    ) -> Answer {
        let Some(pointed) = self.pointed(&text_document_position)? else { return reply(()) };
        let mut locations = Vec::new();
        for index in self.texts_with(&pointed, &[pointed.target.name.as_str()]) {
            let (Some(uri), lines) = (self.uri_of(&index.source), self.lines(&index.source)) else { continue };
            let wanted = index.references_to(&pointed.target).filter(|it| context.include_declaration || !it.is_target);
            locations.extend(wanted.map(|it| Location::new(uri.clone(), convert::range(&lines, it.span))));
        }
        reply(locations)
    }

    pub(super) fn prepare_rename(&mut self, at: TextDocumentPositionParams) -> Answer {
        let Some(Pointed { range, target, .. }) = self.pointed(&at)? else { return reply(()) };
        target.obstacle_to_renaming().map_or_else(|| reply(range), |it| refusal(ErrorCode::RequestFailed, &it))
    }

    pub(super) fn rename(&mut self, RenameParams { text_document_position, new_name, .. }: RenameParams) -> Answer {
        let Some(pointed) = self.pointed(&text_document_position)? else {
            return refusal(ErrorCode::RequestFailed, "there is no name here to rename");
        };
        let texts = self.texts_with(&pointed, &[pointed.target.name.as_str(), &new_name]);
        let renamed = pointed.index.renaming(&self.files, &texts, &pointed.target, &new_name);
        let changes = renamed.map_err(|reason| (ErrorCode::RequestFailed, reason))?.into_iter();
        reply(convert::workspace_edit(
            changes.filter_map(|(source, edits)| {
                Some((self.uri_of(&source)?, convert::edits(&self.lines(&source), edits)))
            }),
        ))
    }

    /// The texts that can see the target and hold one of the words: of the open documents and the project's files.
    fn texts_with(&self, Pointed { index, target, .. }: &Pointed, words: &[&str]) -> Vec<Rc<Index>> {
        let mut texts = vec![index.clone()];
        if !target.is_local {
            let open = self.documents.iter().map(|document| document.buffer.source().clone());
            let stored = self.project_files().into_iter().filter_map(|path| Source::read(&*self.files, &path).ok());
            for source in open.chain([target.source.clone()]).chain(stored) {
                let is_new = texts.iter().all(|known| !known.source.is_same_file(&source));
                if is_new && words.iter().any(|word| source.text.contains(word)) {
                    texts.push(Rc::new(index.beside(&*self.files, &source)));
                }
            }
        }
        texts
    }

    /// Those nearest to the roots come first. With no root, the folders of the open documents serve.
    fn project_files(&self) -> Vec<PathBuf> {
        let beside = self.documents.iter().filter_map(|it| it.path.parent()).filter(|_| self.client.roots.is_empty());
        let mut entries: Vec<PathBuf> = self.client.roots.iter().cloned().chain(beside.map(Path::to_owned)).collect();
        let is_skipped = |entry: &PathBuf| {
            let name = entry.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with('.') || ["target", "node_modules"].contains(&&*name)
        };
        let (mut files, mut next) = (Vec::new(), 0);
        while let Some(entry) = entries.get(next).filter(|_| next < MOST_ENTRIES).cloned() {
            match self.files.kind(&entry) {
                Some(Kind::Folder) => entries.extend(self.files.list(&entry).into_iter().filter(|it| !is_skipped(it))),
                Some(Kind::File) if entry.extension().is_some_and(|it| it == "snip") => files.push(entry),
                _ => {}
            }
            next += 1;
        }
        files
    }
}
