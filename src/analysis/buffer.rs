//! A text that is checked from the top, one declaration at a time. After an edit, a declaration is checked again only
//! if its text has changed, or a name that the checker looked up for it now means something else.

use super::diagnostics::{self, Diagnostic};
use super::index::Index;
use crate::syntax::ast::{Declaration, DeclarationKind, Span};
use crate::syntax::{Style, SyntaxError, parse_file, parse_unknown};
use crate::trusted::machine::interrupt;
use crate::views::report::Reporter;
use crate::workspace::{Accepted, Footing, Mark, Outcome, Source, Workspace};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::rc::Rc;

/// The width to which goals and types are laid out.
const WIDTH: usize = 80;

pub struct Buffer {
    pub(super) workspace: Workspace,
    pub(super) source: Rc<Source>,
    pub(super) style: Style,
    pub(super) parts: Vec<Part>,
    /// How many parts have a verdict that is known to hold.
    pub(super) checked: usize,
    /// For each part that is now in scope, the state before it.
    in_scope: Vec<Mark>,
    index: OnceCell<Rc<Index>>,
    /// How many verdicts have been reached, over all versions of the text.
    pub checks: usize,
}

/// One declaration of the text.
pub(super) struct Part {
    pub span: Span,
    pub form: Form,
    /// What came of the same text when it was last checked.
    pub verdict: Option<Verdict>,
}

/// No tree is kept, since the places in it would have to move with every edit.
pub(super) enum Form {
    Faulty(SyntaxError),
    ImportOfLibrary,
    ImportOfFile,
    Other,
}

/// Its places count from the start of the declaration, so it holds wherever that moves.
pub(super) struct Verdict {
    pub outcome: Outcome,
    pub diagnostics: Vec<Diagnostic>,
    brought: Rc<[Rc<Accepted>]>,
    footing: Footing,
}

impl Part {
    fn new((span, parsed): (Span, Option<Result<Declaration, SyntaxError>>)) -> Part {
        let form = match parsed.map(|parsed| parsed.map(|declaration| declaration.kind)) {
            Some(Err(error)) => Form::Faulty(error),
            Some(Ok(DeclarationKind::ImportLibrary(_))) => Form::ImportOfLibrary,
            Some(Ok(DeclarationKind::ImportFile(_))) => Form::ImportOfFile,
            _ => Form::Other,
        };
        Part { span, form, verdict: None }
    }

    fn is_faulty(&self) -> bool {
        matches!(self.form, Form::Faulty(_))
    }

    pub fn is_import(&self) -> bool {
        matches!(self.form, Form::ImportOfLibrary | Form::ImportOfFile)
    }

    pub fn accepted(&self) -> Option<&Rc<Accepted>> {
        self.verdict.as_ref()?.outcome.result.as_ref().ok()
    }

    /// A place in the declaration, as a place in the whole text.
    pub fn in_text(&self, span: Span) -> Span {
        Span { start: self.span.start + span.start, end: self.span.start + span.end }
    }
}

impl Buffer {
    /// Nothing is checked until [`Buffer::advance`]. The source's file says where imports are found.
    pub fn new(workspace: Workspace, source: &Rc<Source>, style: Style) -> Buffer {
        let (style, empty, index) = (Style { width: WIDTH, ..style }, source.with_text(String::new()), OnceCell::new());
        let (parts, in_scope) = (Vec::new(), Vec::new());
        let mut buffer = Buffer { workspace, source: empty, style, parts, checked: 0, in_scope, index, checks: 0 };
        buffer.set_text(source.text.clone());
        buffer
    }

    pub fn source(&self) -> &Rc<Source> {
        &self.source
    }

    pub fn set_text(&mut self, text: String) {
        let source = self.source.with_text(text);
        let plain = self.parts.iter().filter(|part| matches!(part.form, Form::Other));
        let known: FxHashSet<_> = plain.map(|part| self.source.slice(part.span)).collect();
        let mut parts: Vec<_> =
            parse_unknown(&source.text, |it| known.contains(it)).into_iter().map(Part::new).collect();
        let is_same = |(old, new): &(&Part, &Part)| {
            old.is_faulty() == new.is_faulty() && self.source.slice(old.span) == source.slice(new.span)
        };
        let above = self.parts.iter().zip(&parts).take_while(is_same).count();
        let below = self.parts[above..].iter().rev().zip(parts[above..].iter().rev()).take_while(is_same).count();
        self.doubt(above);
        let (old_source, mut old) = (std::mem::replace(&mut self.source, source), std::mem::take(&mut self.parts));
        let (old_end, end) = (old.len() - below, parts.len() - below);
        for (from, to) in (0..above).zip(0..).chain((old_end..).zip(end..parts.len())) {
            parts[to].verdict = old[from].verdict.take();
        }
        let mut moved: FxHashMap<_, _> =
            old[above..old_end].iter_mut().map(|it| (old_source.slice(it.span), it.verdict.take())).collect();
        for part in parts[above..end].iter_mut().filter(|part| !part.is_faulty()) {
            part.verdict = moved.remove(self.source.slice(part.span)).flatten();
        }
        (self.parts, self.index) = (parts, OnceCell::new());
        self.workspace.free_unused();
        if self.workspace.forget_changed_files() {
            self.reconsider_imports();
        }
    }

    /// For when another file may have changed, appeared or gone.
    pub fn reconsider_imports(&mut self) {
        self.workspace.forget_changed_files();
        if let Some(first) = self.parts.iter().position(|it| matches!(it.form, Form::ImportOfFile)) {
            self.doubt(first);
            self.index = OnceCell::new();
        }
    }

    fn doubt(&mut self, first: usize) {
        self.checked = self.checked.min(first);
        self.seek(self.in_scope.len().min(self.checked));
    }

    pub fn is_checked(&self) -> bool {
        self.checked == self.parts.len()
    }

    /// Whether every declaration that starts at or before this place has its verdict.
    pub fn is_checked_to(&self, offset: usize) -> bool {
        self.parts.get(self.checked).is_none_or(|next| next.span.start > offset)
    }

    /// Whether [`Buffer::advance`] starts with a library. That takes a while, but it is never the user's slow proof.
    pub fn is_at_library(&self) -> bool {
        self.parts.get(self.checked).is_some_and(|next| matches!(next.form, Form::ImportOfLibrary))
    }

    /// Checks the next declaration that needs it, and passes over those after it whose verdicts still hold.
    /// Says whether it did, and was not interrupted.
    pub fn advance(&mut self) -> bool {
        self.seek(self.checked);
        if !self.is_checked() && !self.is_settled(self.checked) {
            let mark = self.workspace.mark();
            let verdict = self.judge(self.checked, |text| parse_file(text).swap_remove(0));
            self.workspace.rewind(mark);
            if interrupt::is_requested() {
                return false;
            }
            self.parts[self.checked].verdict = Some(verdict);
            self.checks += 1;
            self.pass();
        }
        while !self.is_checked() && self.is_settled(self.checked) {
            self.pass();
        }
        true
    }

    /// The text of the declaration with which [`Buffer::advance`] starts.
    #[cfg(not(feature = "terminal"))]
    pub fn next_to_check(&self) -> Option<&str> {
        (!self.is_checked()).then(|| self.text_of(self.checked))
    }

    /// Refuses that declaration without checking it, until its text changes.
    #[cfg(not(feature = "terminal"))]
    pub fn give_up(&mut self, reason: &str) {
        let Some(text) = self.next_to_check().filter(|_| !self.parts[self.checked].is_faulty()) else {
            self.advance();
            return;
        };
        let whole = Span { start: 0, end: text.len() };
        let name = parse_file(text).swap_remove(0).ok().and_then(|declaration| declaration.name());
        let (message, hint, opened) = (reason.to_owned(), None, None);
        let error =
            SyntaxError { span: whole, message, hint, opened, skipped: whole, name, incomplete: false, is_limit: true };
        self.seek(self.checked);
        self.parts[self.checked].verdict = Some(self.judge(self.checked, |_| Err(error)));
        self.pass();
    }

    fn pass(&mut self) {
        self.checked += 1;
        self.seek(self.checked);
    }

    /// What an import brings depends on all that is there already, so it is always done again. Its text is not.
    fn is_settled(&self, place: usize) -> bool {
        let part = &self.parts[place];
        let holds = |verdict: &Verdict| !part.is_import() && self.workspace.still_has(&verdict.footing);
        part.is_faulty() || part.verdict.as_ref().is_some_and(holds)
    }

    /// The declaration is a source by itself, so that its verdict keeps no old version of the whole text alive.
    fn judge(&mut self, place: usize, parse: impl FnOnce(&str) -> Result<Declaration, SyntaxError>) -> Verdict {
        let (source, style) = (self.source.with_text(self.text_of(place).to_owned()), self.style);
        let parsed = parse(&source.text);
        let before = self.workspace.mark();
        let ((outcome, diagnostics), footing) = self.workspace.noting(|workspace| {
            let outcome = workspace.declare(&source, parsed);
            let diagnostics = diagnostics::of(Reporter { workspace, style }, &source, &outcome);
            (outcome, diagnostics)
        });
        Verdict { outcome, diagnostics, brought: self.workspace.declared_since(before), footing }
    }

    /// Leaves in scope just the parts above this one, all of which have been checked.
    pub(super) fn seek(&mut self, place: usize) {
        if let Some(mark) = self.in_scope.get(place) {
            self.workspace.rewind(*mark);
            self.in_scope.truncate(place);
        }
        for part in &self.parts[self.in_scope.len()..place] {
            self.in_scope.push(self.workspace.mark());
            part.verdict.iter().for_each(|verdict| self.workspace.bring_back(&verdict.brought));
        }
    }

    /// The part that holds the place or ends at it.
    pub(super) fn part_at(&self, offset: usize) -> Option<usize> {
        let place = self.parts.partition_point(|part| part.span.start <= offset).checked_sub(1)?;
        (offset <= self.parts[place].span.end).then_some(place)
    }

    /// The same if it has been checked, and then the scope is what that part sees.
    pub(super) fn enter(&mut self, offset: usize) -> Option<usize> {
        let place = self.part_at(offset).filter(|place| *place < self.checked)?;
        self.seek(place);
        Some(place)
    }

    pub(super) fn text_of(&self, place: usize) -> &str {
        self.source.slice(self.parts[place].span)
    }

    pub(super) fn reporter(&self) -> Reporter<'_> {
        Reporter { workspace: &self.workspace, style: self.style }
    }

    /// What each name means. It needs no check.
    pub fn index(&self) -> Rc<Index> {
        let (host, has_prelude) = (self.workspace.host(), self.workspace.has_prelude());
        self.index.get_or_init(|| Rc::new(Index::of(&**host, has_prelude, &self.source))).clone()
    }
}
