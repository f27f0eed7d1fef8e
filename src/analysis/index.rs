//! What each name in a text means. It goes by the text alone, so it waits for no check and survives any error.

use super::goals::touches;
use crate::syntax::ast::{Declaration, DeclarationKind, Span};
use crate::syntax::occurrences::{Occurrence, Role, Space, occurrences};
use crate::syntax::{SyntaxError, parse_file};
use crate::trusted::calculus::{Name, deep};
use crate::workspace::host::Host;
use crate::workspace::{Source, library_source};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::rc::Rc;

type Parsed = Result<Declaration, SyntaxError>;

/// The place that gives a name its meaning.
pub struct Target {
    pub source: Rc<Source>,
    pub span: Span,
    pub name: Name,
    pub space: Space,
    /// Whether it is bound inside one declaration.
    pub is_local: bool,
    pub doc: Option<String>,
    statement: Span,
}

pub struct Reference {
    pub span: Span,
    pub name: Name,
    pub space: Space,
    pub target: Option<Rc<Target>>,
    /// Whether it is the very place that declares or binds the name.
    pub is_target: bool,
    pub(super) is_pun: bool,
    /// The field that it also stands for, as in `{x; y}`.
    pub(super) field: Option<Rc<Target>>,
}

pub struct Index {
    pub source: Rc<Source>,
    /// In the order of the text.
    pub references: Vec<Reference>,
    /// What is declared or imported, each with the place from which it can be used.
    pub(super) declared: Vec<(usize, Rc<Target>)>,
    has_prelude: bool,
}

impl Target {
    pub fn is_same(&self, other: &Target) -> bool {
        self.span == other.span && self.source.is_same_file(&other.source)
    }

    /// A definition up to its `=`, or a whole type or `infix`.
    pub fn statement(&self) -> &str {
        self.source.slice(self.statement).trim_end().trim_end_matches('=').trim_end()
    }
}

impl Index {
    /// The index of another text, which starts from the same prelude.
    pub fn beside(&self, host: &dyn Host, source: &Rc<Source>) -> Index {
        Index::of(host, self.has_prelude, source)
    }

    pub(super) fn of(host: &dyn Host, has_prelude: bool, source: &Rc<Source>) -> Index {
        Indexer { host, has_prelude, exports: FxHashMap::default() }.index(source)
    }

    /// A name that the place is inside is preferred to one that ends there.
    pub fn reference_at(&self, offset: usize) -> Option<&Reference> {
        let last = self.references.partition_point(|it| it.span.start <= offset).checked_sub(1)?;
        Some(&self.references[last]).filter(|it| touches(it.span, offset))
    }

    pub fn references_to(&self, target: &Target) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(|it| it.target.iter().chain(&it.field).any(|it| it.is_same(target)))
    }
}

struct Indexer<'h> {
    host: &'h dyn Host,
    has_prelude: bool,
    /// What each imported text brings. One that is being read brings nothing yet, which ends a cycle.
    exports: FxHashMap<PathBuf, Vec<Rc<Target>>>,
}

/// The index so far, and the latest meaning of each name.
struct Reading {
    index: Index,
    meanings: FxHashMap<(Space, Name), Rc<Target>>,
    present: FxHashSet<*const Target>,
}

impl Indexer<'_> {
    fn index(&mut self, source: &Rc<Source>) -> Index {
        let index = Index {
            source: source.clone(),
            references: Vec::new(),
            declared: Vec::new(),
            has_prelude: self.has_prelude,
        };
        let mut reading = Reading { index, meanings: FxHashMap::default(), present: FxHashSet::default() };
        if self.has_prelude && !source.is_library() {
            library_source("core").iter().for_each(|core| reading.add(0, self.exports(core)));
        }
        for parsed in &parse_file(&source.text) {
            let Ok(Declaration {
                kind: kind @ (DeclarationKind::ImportLibrary(_) | DeclarationKind::ImportFile(_)),
                span,
                ..
            }) = parsed
            else {
                reading.declaration(parsed);
                continue;
            };
            let Some((imported, place)) = self.imported(source, kind, *span) else { continue };
            reading.add(span.end, self.exports(&imported));
            let (name, space, top) = (Name::new(source.slice(place)), Space::Library, Span::default());
            let first_line = imported.slice(imported.lines_around(top));
            let doc = first_line.strip_prefix("//").map(|comment| comment.trim().to_owned());
            let target =
                Target { source: imported.clone(), span: top, name, space, is_local: false, doc, statement: top };
            let target = Some(Rc::new(target));
            reading.index.references.push(Reference {
                span: place,
                name,
                space,
                target,
                is_target: false,
                is_pun: false,
                field: None,
            });
        }
        reading.index
    }

    /// The text that an import reads, and the place that names it.
    fn imported(&self, importer: &Source, import: &DeclarationKind, span: Span) -> Option<(Rc<Source>, Span)> {
        match import {
            DeclarationKind::ImportLibrary(name) => Some((library_source(name.name.as_str())?, name.span)),
            DeclarationKind::ImportFile(path) => {
                let start = span.start + importer.slice(span).find('"').unwrap_or(0);
                Some((Source::read_stored(self.host, &importer.folder().join(path)).ok()?, Span { start, ..span }))
            }
            _ => None,
        }
    }

    fn exports(&mut self, source: &Rc<Source>) -> Vec<Rc<Target>> {
        let key = source.file.as_ref().map_or_else(|| PathBuf::from(&source.name), |file| file.identity.clone());
        if !self.exports.contains_key(&key) {
            self.exports.insert(key.clone(), Vec::new());
            let index = deep(|| self.index(source));
            self.exports.insert(key.clone(), index.declared.into_iter().map(|(_, target)| target).collect());
        }
        self.exports[&key].clone()
    }
}

impl Reading {
    /// A second import hides nothing.
    fn add(&mut self, from: usize, targets: Vec<Rc<Target>>) {
        for target in targets.into_iter().filter(|target| self.present.insert(Rc::as_ptr(target))) {
            self.meanings.insert((target.space, target.name), target.clone());
            self.index.declared.push((from, target));
        }
    }

    fn declaration(&mut self, parsed: &Parsed) {
        let source = self.index.source.clone();
        let target = |it: &Occurrence| {
            let is_local = it.role != Role::Declared;
            let doc = parsed.as_ref().ok().filter(|_| !is_local).and_then(|declaration| declaration.doc.clone());
            let (Occurrence { span, name, space, .. }, statement) = (*it, statement(parsed, it.span));
            Rc::new(Target { source: source.clone(), span, name, space, is_local, doc, statement })
        };
        let all = occurrences(&source.text, parsed);
        let binders = all.iter().filter(|it| it.role == Role::Declared || it.role == Role::Bound(it.span));
        let own: Vec<Rc<Target>> = binders.map(target).collect();
        let at = |span: Span| own.binary_search_by_key(&span.start, |it| it.span.start).ok().map(|at| own[at].clone());
        // A type variable or a size may have no binder, and a name that the goal quantifies has one out of sight.
        let mut unbound: FxHashMap<_, _> =
            own.iter().rev().filter(|it| it.is_local).map(|it| (it.name, it.clone())).collect();
        for it in &all {
            let meaning = |space| self.meanings.get(&(space, it.name)).cloned();
            let is_variable = it.name.is_capitalised() && (it.space == Space::Type || it.role == Role::FreeInEither);
            let found = match it.role {
                Role::Declared => at(it.span),
                Role::Bound(binder) => at(binder),
                Role::FreeInEither if unbound.contains_key(&it.name) && is_variable => None,
                Role::FreeInEither => meaning(Space::Type).or_else(|| meaning(it.space)),
                Role::Free => meaning(it.space),
            };
            let found = found.or_else(|| match it.space {
                _ if is_variable => {
                    let first = || target(&Occurrence { space: Space::Type, ..*it });
                    Some(unbound.entry(it.name).or_insert_with(first).clone())
                }
                Space::Value => unbound.get(&it.name).cloned(),
                _ => None,
            });
            let is_target =
                found.as_ref().is_some_and(|found| found.span == it.span && Rc::ptr_eq(&found.source, &source));
            let (space, Occurrence { span, name, is_pun, .. }) = (found.as_ref().map_or(it.space, |it| it.space), *it);
            let field = meaning(Space::Field).filter(|_| is_pun);
            self.index.references.push(Reference { span, name, space, target: found, is_target, is_pun, field });
        }
        let end = parsed.as_ref().map_or_else(|error| error.skipped.end, |declaration| declaration.span.end);
        self.add(end, own.iter().filter(|it| !it.is_local).cloned().collect());
    }
}

fn statement(parsed: &Parsed, name: Span) -> Span {
    match parsed {
        Ok(Declaration { kind: DeclarationKind::Let(group), .. }) => {
            let binding = group.bindings.iter().find(|binding| binding.name.span == name);
            binding.map_or(name, |binding| Span { start: name.start, end: binding.body.span.start })
        }
        Ok(declaration) => declaration.span,
        Err(_) => name,
    }
}
