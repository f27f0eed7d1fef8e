//! The program that a session has built: what was typed and what was loaded, in order. It can be edited anywhere.

use super::import::Module;
use super::source::TYPED;
use super::{Accepted, Mark, Outcome, Refusal, Source, Status, Workspace, guarded};
use crate::checker::{self, Entry, Goal, Rehearsal, Scope};
use crate::syntax::ast::{Declaration, DeclarationKind, Span};
use crate::syntax::{self, SyntaxError, words};
use crate::trusted::calculus::{Global, Name};
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

/// A copy is cheap, and the workspace can go back to it.
#[derive(Clone, Default)]
pub struct Document {
    items: rpds::Vector<Rc<Item>>,
}

/// A declaration as it is written.
#[derive(Clone)]
pub struct Passage {
    /// It stays the same when the declaration is edited or moved.
    pub id: Id,
    pub source: Rc<Source>,
    pub parsed: Rc<Result<Declaration, SyntaxError>>,
    /// The comments and space above it, and those that end its last line.
    pub lead: Rc<str>,
    pub trail: Rc<str>,
    /// The file that it belongs to, as that was last read or written.
    pub file: Option<Rc<Source>>,
    /// For one that has been edited since then, what the file has.
    pub on_disk: Option<Rc<Passage>>,
    /// For one that a lesson has supplied, what the lesson made of it.
    pub supplied: Option<Rc<Accepted>>,
    /// Whether its file was saved without it.
    pub is_left_out: bool,
    mentioned: Rc<OnceCell<FxHashSet<Name>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Id(u64);

/// A passage that has been checked. One that is refused stays, since a change above it may mend it.
pub struct Item {
    pub passage: Passage,
    pub outcome: Outcome,
    before: Mark,
    /// The declaration itself, and any that it imported.
    brought: Module,
}

/// A place in a document that is being rewritten.
pub enum Slot {
    /// It is checked again only if what it mentions has changed.
    Kept(Rc<Item>),
    New(Passage),
}

impl Slot {
    pub fn passage(&self) -> &Passage {
        match self {
            Slot::Kept(item) => &item.passage,
            Slot::New(passage) => passage,
        }
    }
}

impl Document {
    pub fn items(&self) -> impl DoubleEndedIterator<Item = &Rc<Item>> + ExactSizeIterator {
        self.items.iter()
    }

    pub fn find(&self, id: Id) -> Option<(usize, &Rc<Item>)> {
        self.items().enumerate().rfind(|(_, item)| item.passage.id == id)
    }

    /// Whether the two hold the same passages, however often those have been checked.
    pub fn is_same(&self, other: &Document) -> bool {
        let mut pairs = self.items().rev().zip(other.items().rev());
        self.items.len() == other.items.len() && pairs.all(|(a, b)| Rc::ptr_eq(&a.passage.parsed, &b.passage.parsed))
    }

    /// The items from the given one on: those that must go above it if it is to mention these names, and the rest.
    /// None goes above if that would change what any name means.
    fn lifted(&self, place: usize, names: &FxHashSet<Name>) -> (Vec<&Rc<Item>>, Vec<&Rc<Item>>) {
        let all: Vec<_> = self.items().skip(place).collect();
        let Some(first) = all.first() else { return Default::default() };
        let mut wanted: FxHashSet<Name> = names.difference(first.passage.mentioned()).copied().collect();
        let (mut above, mut below) = (Vec::<&Rc<Item>>::new(), Vec::new());
        for (offset, item) in all.iter().copied().enumerate().rev() {
            let is_wanted =
                item.declares_any(&wanted) || above.iter().any(|it| item.declares_any(it.passage.mentioned()));
            if is_wanted && offset > 0 {
                item.declared().iter().for_each(|name| _ = wanted.remove(name));
                above.push(item);
            } else if is_wanted || above.iter().any(|it| it.would_capture(item)) {
                return (Vec::new(), all);
            } else {
                below.push(item);
            }
        }
        (above.into_iter().rev().collect(), below.into_iter().rev().collect())
    }
}

impl Passage {
    /// The declarations of a text. Together they hold all of it.
    pub fn all(source: &Rc<Source>, file: Option<&Rc<Source>>) -> Vec<Passage> {
        let parsed = syntax::parse_file(&source.text);
        let starts: Vec<_> = parsed.iter().skip(1).map(|next| span_of(next).start).collect();
        let mut start = 0;
        let passage = |(index, parsed)| {
            let span = span_of(&parsed);
            let end = starts.get(index).map_or(source.text.len(), |next| {
                span.end + words::rest_of_line(source.slice(Span { start: span.end, end: *next }))
            });
            let lead = source.slice(Span { start: std::mem::replace(&mut start, end), end: span.start }).into();
            let (trail, file) = (source.slice(Span { start: span.end, end }).into(), file.cloned());
            let (source, parsed) = (source.clone(), Rc::new(parsed));
            Passage {
                id: Id::fresh(),
                source,
                parsed,
                lead,
                trail,
                file,
                on_disk: None,
                supplied: None,
                is_left_out: false,
                mentioned: Rc::default(),
            }
        };
        parsed.into_iter().enumerate().map(passage).collect()
    }

    pub fn text(&self) -> &str {
        self.source.slice(span_of(&self.parsed))
    }

    pub fn kind(&self) -> Option<&DeclarationKind> {
        self.parsed.as_ref().as_ref().ok().map(|declaration| &declaration.kind)
    }

    /// The new declaration in this one's place, under its comments.
    pub fn replaced_by(&self, mut new: Passage) -> Passage {
        if let (Ok(old), Ok(new)) = (&*self.parsed, Rc::make_mut(&mut new.parsed)) {
            new.doc = old.doc.clone();
        }
        let on_disk = self.on_disk.clone().or_else(|| self.clone().unsaved().on_disk);
        Passage {
            source: new.source,
            parsed: new.parsed,
            mentioned: new.mentioned,
            on_disk,
            supplied: None,
            ..self.clone()
        }
    }

    /// With other comments around it.
    pub fn between(self, lead: Rc<str>, trail: Rc<str>) -> Passage {
        Passage { lead, trail, ..self }
    }

    /// Notes that its file has another name now, or has been read again.
    pub fn move_to(&mut self, file: &Rc<Source>) {
        self.file = Some(file.clone());
        self.on_disk.iter_mut().for_each(|old| Rc::make_mut(old).file = Some(file.clone()));
    }

    /// Whether the two are declarations of one sort, with one name.
    pub fn declares_as(&self, other: &Passage) -> bool {
        let (Ok(own), Ok(other)) = (&*self.parsed, &*other.parsed) else { return false };
        own.name() == other.name() && std::mem::discriminant(&own.kind) == std::mem::discriminant(&other.kind)
    }

    /// As one that differs from its file, if it has one.
    pub fn unsaved(self) -> Passage {
        Passage { on_disk: self.file.as_ref().map(|_| Rc::new(self.clone())), ..self }
    }

    pub fn is_in(&self, file: &Source) -> bool {
        self.file.as_ref().is_some_and(|own| own.is_same_file(file))
    }

    pub fn mentioned(&self) -> &FxHashSet<Name> {
        self.mentioned.get_or_init(|| words::mentioned(self.text()))
    }
}

fn span_of(parsed: &Result<Declaration, SyntaxError>) -> Span {
    parsed.as_ref().map_or_else(|error| error.skipped, |declaration| declaration.span)
}

impl Id {
    fn fresh() -> Id {
        thread_local!(static LAST: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
        LAST.set(LAST.get() + 1);
        Id(LAST.get())
    }
}

impl Item {
    pub fn accepted(&self) -> Option<&Rc<Accepted>> {
        self.outcome.result.as_ref().ok()
    }

    pub fn goals(&self) -> &[Goal] {
        self.accepted().map_or(&[], |accepted| &accepted.goals)
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.brought.iter().flat_map(|accepted| &accepted.entries)
    }

    /// With the constructors and the fields of its types.
    pub fn declared(&self) -> Vec<Name> {
        self.entries().flat_map(Entry::names).collect()
    }

    pub fn defines(&self, global: Global) -> bool {
        self.entries().any(|entry| matches!(entry, Entry::Value(own) if *own == global))
    }

    pub fn is_import(&self) -> bool {
        matches!(self.passage.kind(), Some(DeclarationKind::ImportFile(_) | DeclarationKind::ImportLibrary(_)))
    }

    /// Whether it has brought declarations from that file, directly or not.
    pub fn imports(&self, file: &Source) -> bool {
        self.is_import() && self.brought.iter().rev().skip(1).any(|accepted| accepted.source.is_same_file(file))
    }

    /// Whether the other would mean something else below this one. A library may well have a lemma of the same name.
    fn would_capture(&self, other: &Item) -> bool {
        let own = if self.is_import() { other.declared() } else { Vec::new() };
        self.declared().iter().any(|name| other.passage.mentioned().contains(name) && !own.contains(name))
    }

    fn declares_any(&self, names: &FxHashSet<Name>) -> bool {
        self.declared().iter().any(|name| names.contains(name))
    }
}

impl Workspace {
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Goes back, or forward, to a state that it has been in. All of that was checked then.
    pub fn restore(&mut self, document: &Document) {
        let shared = self.document.items().zip(document.items()).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        self.truncate(shared);
        document
            .items()
            .skip(shared)
            .flat_map(|item| item.brought.iter())
            .for_each(|it| self.namespace.add(it.clone()));
        self.document = document.clone();
    }

    fn truncate(&mut self, length: usize) {
        if let Some(first) = self.document.items.get(length) {
            self.rewind(first.before);
        }
        while self.document.items.len() > length && self.document.items.drop_last_mut() {}
    }

    /// Notes that the file now holds the whole document.
    pub fn attach(&mut self, file: &Rc<Source>) {
        let kept: FxHashSet<_> = self.document.to_keep().into_iter().map(Rc::as_ptr).collect();
        let attached = |item: &Rc<Item>| {
            let is_left_out = !kept.contains(&Rc::as_ptr(item));
            let passage = Passage { file: Some(file.clone()), on_disk: None, is_left_out, ..item.passage.clone() };
            Rc::new(Item { passage, outcome: item.outcome.clone(), before: item.before, brought: item.brought.clone() })
        };
        self.document.items = self.document.items().map(attached).collect();
    }

    /// Checks a passage at the end of the document.
    pub fn append(&mut self, passage: Passage) -> Rc<Item> {
        if let Some(accepted) = passage.supplied.clone().filter(|accepted| accepted.source.is_library()) {
            return self.push_accepted(passage, accepted);
        }
        let before = self.mark();
        if let Some(DeclarationKind::ImportFile(_)) = passage.kind() {
            self.forget_changed_files();
        }
        let outcome = self.declare(&passage.source, (*passage.parsed).clone());
        let brought = self.namespace.log[before.0..].iter().map(|logged| logged.accepted.clone()).collect();
        self.push(Item { passage, outcome, before, brought })
    }

    /// The same, but one that is refused is left out.
    pub fn offer(&mut self, passage: Passage) -> Rc<Item> {
        let item = self.append(passage);
        if item.accepted().is_none() {
            self.truncate(self.document.items.len() - 1);
        }
        item
    }

    /// Brings into scope a declaration that this workspace accepted earlier, with the meaning that it had then.
    pub fn adopt(&mut self, accepted: Rc<Accepted>) {
        for passage in Passage::all(&accepted.source.excerpt(TYPED, &(accepted.comment() + accepted.text())), None) {
            self.push_accepted(Passage { supplied: Some(accepted.clone()), ..passage }, accepted.clone());
        }
    }

    fn push_accepted(&mut self, passage: Passage, accepted: Rc<Accepted>) -> Rc<Item> {
        let (before, name) = (self.mark(), accepted.entries.first().map(Entry::name));
        self.namespace.add(accepted.clone());
        let outcome = Outcome { span: accepted.span, name, result: Ok(accepted.clone()) };
        self.push(Item { passage, outcome, before, brought: Rc::new([accepted]) })
    }

    fn push(&mut self, item: Item) -> Rc<Item> {
        let item = Rc::new(item);
        self.document.items.push_back_mut(item.clone());
        item
    }

    /// Puts the slots in place of the items from `place` on, and reports each one that it checks.
    /// If it is interrupted, it changes nothing.
    pub fn rewrite(
        &mut self,
        place: usize,
        slots: Vec<Slot>,
        mut report: impl FnMut(&Workspace, &Rc<Item>),
    ) -> Result<(), String> {
        let old = self.document.clone();
        let kept =
            slots.iter().filter_map(|slot| if let Slot::Kept(item) = slot { Some(Rc::as_ptr(item)) } else { None });
        let (kept, mut changes) = (kept.collect::<FxHashSet<_>>(), Changes::default());
        old.items().skip(place).filter(|item| !kept.contains(&Rc::as_ptr(item))).for_each(|item| changes.note(item));
        self.truncate(place);
        for slot in slots {
            let passage = match slot {
                Slot::New(passage) => passage,
                Slot::Kept(item) if changes.affect(&item) => {
                    changes.note(&item);
                    item.passage.clone()
                }
                Slot::Kept(item) => {
                    self.keep(&item);
                    continue;
                }
            };
            let item = self.append(passage);
            if interrupt::is_requested() {
                self.restore(&old);
                return Err("interrupted; nothing has changed".to_owned());
            }
            changes.note(&item);
            report(self, &item);
        }
        Ok(())
    }

    fn keep(&mut self, item: &Item) {
        let passage = item.passage.clone();
        // What an import brings depends on what is there already.
        if item.is_import() {
            return drop(self.append(passage));
        }
        let before = self.mark();
        item.brought.iter().for_each(|accepted| self.namespace.add(accepted.clone()));
        self.push(Item { passage, outcome: item.outcome.clone(), before, brought: item.brought.clone() });
    }

    /// Puts the declarations of the source in place of one. The last takes over from it, and the others are its lemmas.
    /// Later declarations that they mention move above them. If any of the new ones is refused, nothing changes.
    pub fn replace(&mut self, id: Id, source: &Rc<Source>) -> Result<(), super::Failure> {
        let old = self.document.clone();
        let mut passages = Passage::all(source, None);
        let ((place, item), last) = old.find(id).zip(passages.pop()).ok_or("there is nothing to replace".to_owned())?;
        passages.push(item.passage.replaced_by(last));
        let new: Vec<Id> = passages.iter().map(|passage| passage.id).collect();
        let (above, below) = old.lifted(place, &words::mentioned(&source.text));
        let keep = |item: &&Rc<Item>| Slot::Kept(Rc::clone(item));
        let slots =
            above.iter().map(keep).chain(passages.into_iter().map(Slot::New)).chain(below[1..].iter().map(keep));
        let mut refusal = None;
        self.rewrite(place, slots.collect(), |_, item| {
            if item.outcome.status() == Status::Refused && new.contains(&item.passage.id) && refusal.is_none() {
                refusal = item.outcome.result.clone().err();
            }
        })?;
        refusal.map_or(Ok(()), |refusal| {
            self.restore(&old);
            Err(refusal.into())
        })
    }

    /// What [`Workspace::replace`] would make of one definition; with no `id`, as if it came after all the others.
    pub fn rehearse(&self, id: Option<Id>, source: &Rc<Source>) -> Result<Rehearsal, Refusal> {
        let Some(parsed) = syntax::parse_file(&source.text).into_iter().next() else { return Ok(Rehearsal::default()) };
        let Declaration { kind, span, .. } = parsed.map_err(|error| Refusal::syntax(source, error))?;
        let DeclarationKind::Let(bindings) = kind else { return Ok(Rehearsal::default()) };
        let scope = self.scope_at(id, &words::mentioned(&source.text));
        guarded(self.environment.limits, source, span, || checker::rehearse(&self.environment, &scope, &bindings, span))
    }

    /// What a declaration sees if it mentions these names.
    pub fn scope_at(&self, id: Option<Id>, names: &FxHashSet<Name>) -> Scope {
        let mut scope = self.scope().clone();
        if let Some((place, item)) = id.and_then(|id| self.document.find(id)) {
            scope.truncate(self.namespace.log.get(item.before.0).map_or(scope.len(), |first| first.scope_before));
            let (above, _) = self.document.lifted(place, names);
            above.iter().flat_map(|item| item.entries()).for_each(|entry| scope.add(entry.clone()));
        }
        scope
    }
}

/// The names that may mean something else than they did.
#[derive(Default)]
struct Changes {
    names: FxHashSet<Name>,
    /// A type is also meant by the sugar for its constructors, which mentions no name.
    has_types: bool,
}

impl Changes {
    fn note(&mut self, item: &Item) {
        self.names.extend(item.declared());
        self.has_types |= item.entries().any(|entry| matches!(entry, Entry::Type(_)));
    }

    fn affect(&self, item: &Item) -> bool {
        self.has_types || !self.names.is_disjoint(item.passage.mentioned())
    }
}
