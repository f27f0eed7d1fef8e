//! Renaming. It is refused if any name would come to mean something else.

use super::{Edit, Index, Reference, Target};
use crate::syntax::occurrences::Space;
use crate::syntax::words;
use crate::workspace::Source;
use crate::workspace::host::{Host, Overlay};
use std::path::Path;
use std::rc::Rc;

type Renamed = (Rc<Source>, Vec<Edit>);

impl Index {
    /// The edits for each of these texts that mentions the target. Its own text must be among them.
    pub fn renaming(
        &self,
        host: &Rc<dyn Host>,
        texts: &[Rc<Index>],
        target: &Target,
        name: &str,
    ) -> Result<Vec<Renamed>, String> {
        if let Some(obstacle) = target.obstacle_to_renaming() {
            return Err(obstacle);
        }
        let is_like_old = |new: &str| {
            let is_word = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
            new == name && new != "_" && is_word(new) == is_word(target.name.as_str())
        };
        let fits = matches!(words::names(name)[..], [only] if only.span.end - only.span.start == name.len()
        && is_like_old(only.name.as_str()) && only.name.is_capitalised() == target.name.is_capitalised());
        if !fits {
            return Err(format!("`{name}` is not the same kind of name as `{}`", target.name));
        }
        // Types are structural, so a label of the same name may be the very same label.
        let is_label = matches!(target.space, Space::Constructor | Space::Field);
        let is_rival = |it: &Reference| {
            (it.space, it.name) == (target.space, target.name)
                && it.target.as_ref().is_none_or(|it| !it.is_same(target))
        };
        let users = texts.iter().filter(|index| index.references_to(target).next().is_some());
        if is_label && users.flat_map(|index| &index.references).any(is_rival) {
            return Err(format!("`{}` belongs to more than one type", target.name));
        }
        let edits = |index: &Index, text: &dyn Fn(&Reference) -> String| -> Vec<Edit> {
            index.references_to(target).map(|it| Edit { span: it.span, text: text(it) }).collect()
        };
        let in_place = |it: &Reference| if it.space == target.space { name } else { it.name.as_str() }.to_owned();
        let (renamed, mut sources) = (Overlay::new(host.clone(), Path::new(".")), Vec::new());
        for index in texts {
            let text = Edit::applied(&edits(index, &in_place), &index.source.text);
            index.source.file.iter().for_each(|file| _ = renamed.write(&file.path, text.as_bytes()));
            sources.push(index.source.with_text(text));
        }
        for (old, source) in texts.iter().zip(&sources) {
            let new = self.beside(&renamed, source);
            let mut pairs = old.references.iter().zip(&new.references);
            if let Some((changed, _)) = pairs.find(|(before, after)| meaning(old, before) != meaning(&new, after)) {
                let (line, file) = (old.source.line(changed.span.start), &old.source.name);
                return Err(format!("`{}` at line {line} of {file} would then mean something else", changed.name));
            }
        }
        let in_full = |it: &Reference| match target.space {
            Space::Field if it.is_pun => format!("{name} = {}", it.name),
            _ if it.is_pun => format!("{} = {name}", it.name),
            _ => name.to_owned(),
        };
        let all = texts.iter().map(|index| (index.source.clone(), edits(index, &in_full)));
        Ok(all.filter(|(_, edits)| !edits.is_empty()).collect())
    }
}

/// What a renaming leaves unchanged of a name's target: its file, and its rank among the names there or else its line.
fn meaning(index: &Index, reference: &Reference) -> Option<(String, usize)> {
    let Target { source, span, .. } = &**reference.target.as_ref()?;
    Some(match source.is_same_file(&index.source) {
        true => (String::new(), index.references.partition_point(|it| it.span.start < span.start)),
        false => (source.name.clone(), source.line(span.start)),
    })
}

impl Target {
    pub fn obstacle_to_renaming(&self) -> Option<String> {
        match self.space {
            Space::Library => Some("an import cannot be renamed".to_owned()),
            _ if self.source.is_library() => Some(format!("`{}` belongs to the library", self.name)),
            _ => None,
        }
    }
}
