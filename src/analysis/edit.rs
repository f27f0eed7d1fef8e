//! Changes to a text.

use super::Buffer;
use crate::syntax::ast::Span;
use crate::syntax::{Style, formatted};
use crate::views::report::spelt;
use similar::{DiffTag, TextDiff};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// Something that the user can have done at a place.
pub struct Action {
    pub title: String,
    pub effect: Effect,
}

pub enum Effect {
    /// They are in order, and do not overlap.
    Edits(Vec<Edit>),
    /// [`Buffer::search`] at this place. It may take seconds, so it is done only once it is chosen.
    Search(usize),
}

impl Edit {
    pub fn insertion(at: usize, text: String) -> Edit {
        Edit { span: Span { start: at, end: at }, text }
    }

    pub fn applied(edits: &[Edit], text: &str) -> String {
        let (mut result, mut copied) = (String::new(), 0);
        for edit in edits {
            result.extend([&text[copied..edit.span.start], &edit.text]);
            copied = edit.span.end;
        }
        result + &text[copied..]
    }
}

/// The spaces at the start of the line that holds the place, and whether nothing else comes before the place.
pub(super) fn margin(text: &str, offset: usize) -> (&str, bool) {
    let line = text[..offset].rsplit(['\n', '\r']).next().unwrap_or_default();
    (&line[..line.len() - line.trim_start().len()], line.trim_start().is_empty())
}

impl Buffer {
    /// The moves at a hole and the fixes for an error, for a cursor or a selection.
    pub fn actions(&mut self, span: Span) -> Vec<Action> {
        let Some(place) = self.enter(span.start).or_else(|| self.enter(span.end)) else { return Vec::new() };
        let mut actions = self.fixes(place, span);
        actions.extend(self.moves(place, span));
        actions
    }

    /// What `scissors fmt` would change, line by line, so that the cursor stays where it is.
    pub fn formatting(&self) -> Option<Vec<Edit>> {
        let (old, new) = (&self.source.text, formatted(&self.source.text).ok()?);
        let starts = |text: &str| -> Vec<usize> {
            let ends = similar::DiffableStr::tokenize_lines(text).into_iter().scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            });
            [0].into_iter().chain(ends).collect()
        };
        let (old_starts, new_starts) = (starts(old), starts(&new));
        let edit = |(tag, from, to): (_, std::ops::Range<usize>, std::ops::Range<usize>)| {
            let span = Span { start: old_starts[from.start], end: old_starts[from.end] };
            (tag != DiffTag::Equal).then(|| Edit { span, text: new[new_starts[to.start]..new_starts[to.end]].into() })
        };
        Some(TextDiff::from_lines(old, &new).ops().iter().filter_map(|op| edit(op.as_tag_tuple())).collect())
    }

    /// New text is spelt as the old is.
    pub(super) fn spelling(&self) -> Style {
        let text = &self.source.text;
        let is_ascii = text.is_ascii() && ["==", "->", "=>"].iter().any(|symbol| text.contains(symbol));
        Style { ascii: self.style.ascii || is_ascii, ..self.style }
    }

    /// An edit of one declaration as an edit of the text, with the text's own spelling and line ends.
    pub(super) fn fitted(&self, place: usize, edit: Edit) -> Edit {
        let text = self.with_line_ends(&spelt(&edit.text, self.spelling()));
        Edit { span: self.parts[place].in_text(edit.span), text }
    }

    pub(super) fn with_line_ends(&self, text: &str) -> String {
        if self.source.text.contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() }
    }
}
