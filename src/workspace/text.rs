//! The document as the text of one file.

use super::host::Host;
use super::{Document, Item, Passage};
use crate::syntax::ast::DeclarationKind;
use crate::syntax::encoding::without_lone_returns;
use std::path::{MAIN_SEPARATOR, Path};
use std::rc::Rc;

impl Document {
    /// What belongs in a file: not the libraries that a lesson supplied, nor a draft that was typed again in full.
    pub fn to_keep(&self) -> Vec<&Rc<Item>> {
        let items: Vec<_> = self.items().collect();
        let is_superseded = |place: usize, draft: &Item| {
            let names = draft.declared();
            let next =
                items[place + 1..].iter().find(|it| names.iter().any(|name| it.passage.mentioned().contains(name)));
            next.is_some_and(|next| next.declared() == names && next.accepted().is_some_and(|it| !it.is_open))
        };
        let belongs = |(place, item): &(usize, &Rc<Item>)| {
            let is_draft = (item.passage.file.is_none() || item.passage.is_left_out) && !item.goals().is_empty();
            let is_library = item.passage.supplied.as_ref().is_some_and(|it| it.source.is_library());
            !(is_library || is_draft && is_superseded(*place, item))
        };
        items.iter().copied().enumerate().filter(belongs).map(|(_, item)| item).collect()
    }
}

/// The items as a file in `folder` would hold them. With no folder, imports are absolute.
/// A refused one becomes a comment, if the text is to be accepted, so that it is not lost.
pub fn text_of(host: &dyn Host, items: &[&Rc<Item>], folder: Option<&Path>, is_to_be_accepted: bool) -> String {
    let mut text = String::new();
    let mut was_typed = false;
    for item in items {
        let Passage { lead, trail, .. } = &item.passage;
        let is_typed = !trail.ends_with(['\n', '\r']);
        if !text.is_empty() && (is_typed || was_typed) && !lead.starts_with(['\n', '\r']) {
            text.push('\n');
        }
        let own = item.passage.text_in(host, folder);
        let own = match item.accepted().is_none() && is_to_be_accepted {
            true => commented_out(&(own + trail)),
            false => own + if trail.trim() == ";;" && is_typed { "" } else { trail },
        };
        text.extend([&**lead, own.as_str(), if own.ends_with(['\n', '\r']) { "" } else { "\n" }]);
        was_typed = is_typed;
    }
    text
}

/// A refused declaration as a comment, with no line break at its end.
pub fn commented_out(text: &str) -> String {
    format!("// Refused:\n// {}", without_lone_returns(text.trim_end()).replace('\n', "\n// "))
}

impl Passage {
    /// As a file in `folder` would have it. With no folder, an import is absolute.
    pub fn text_in(&self, host: &dyn Host, folder: Option<&Path>) -> String {
        relocated(host, self, folder).unwrap_or_else(|| self.text().to_owned())
    }
}

/// An import of a file, by its path from the new folder. It is spelt with `/`, which every system reads.
fn relocated(host: &dyn Host, passage: &Passage, folder: Option<&Path>) -> Option<String> {
    let DeclarationKind::ImportFile(path) = passage.kind()? else { return None };
    let (old, new) = (host.resolve(passage.source.folder()), folder.map(|folder| host.resolve(folder)));
    let target = host.resolve(&old.join(path));
    let path = new.as_ref().and_then(|folder| pathdiff::diff_paths(&target, folder)).unwrap_or(target);
    (new != Some(old)).then(|| format!("import \"{}\"", path.to_string_lossy().replace(MAIN_SEPARATOR, "/")))
}
