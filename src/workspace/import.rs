//! Imports. A library or a file is checked once, in a scope of its own, so it means the same to all who import it.

use super::library::LIBRARIES;
use super::{Accepted, Namespace, Refusal, Source, Workspace};
use crate::checker::{Error, ErrorKind, message};
use crate::syntax::ast::{Ident, Span};
use crate::syntax::closest;
use crate::syntax::parse_each;
use crate::trusted::calculus::deep;
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::rc::Rc;

/// The declarations of a text, those that it imports included.
pub type Module = Rc<[Rc<Accepted>]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Library(&'static str),
    File(PathBuf),
}

#[derive(Default)]
pub struct Modules {
    checked: FxHashMap<Key, Module>,
    /// The files that those were read from.
    read: Vec<Rc<Source>>,
    /// The texts whose `import` is being carried out, outermost first.
    importers: Vec<Rc<Source>>,
}

impl Workspace {
    /// Says whether an imported file has changed. If so, the next import of any file reads it again.
    pub fn forget_changed_files(&mut self) -> bool {
        let is_current = |source: &Rc<Source>| {
            source.file.as_ref().is_none_or(|file| {
                Source::read_stored(&**self.host(), &file.identity).is_ok_and(|now| now.text == source.text)
            })
        };
        let has_changed = !self.modules.read.iter().all(is_current);
        if has_changed {
            self.modules.read.clear();
            self.modules.checked.retain(|key, _| matches!(key, Key::Library(_)));
        }
        has_changed
    }

    pub(super) fn library(&mut self, importer: &Rc<Source>, name: Ident) -> Result<Module, Refusal> {
        let Some((library, text)) = LIBRARIES.iter().find(|(library, _)| *library == name.name.as_str()) else {
            let names = || LIBRARIES.iter().map(|(library, _)| *library);
            let note = match closest(name.name.as_str(), names()) {
                Some(library) => format!("did you mean `{library}`?"),
                None => format!("the libraries are {}", names().collect::<Vec<_>>().join(", ")),
            };
            let error = Error::new(ErrorKind::Scope, name.span, message!["there is no library ", name.name])
                .note(message![note])
                .note(message![format!("a file is imported by its path: `import \"{}.snip\"`", name.name)]);
            return Err(Refusal::new(importer, error));
        };
        let key = Key::Library(library);
        match self.modules.checked.get(&key) {
            Some(module) => Ok(module.clone()),
            None => self.check_module(importer, name.span, key, Source::new(&format!("prelude/{library}.snip"), text)),
        }
    }

    pub(super) fn file(&mut self, importer: &Rc<Source>, span: Span, path: &str) -> Result<Module, Refusal> {
        let refuse = |text: String| Refusal::new(importer, Error::new(ErrorKind::Scope, span, message![text]));
        let source = Source::read_stored(&**self.host(), &importer.folder().join(path)).map_err(refuse)?;
        let identity = |source: &Source| source.file.as_ref().map(|file| file.identity.clone());
        let chain = self.modules.importers.iter().chain([importer]);
        let cycle: Vec<_> =
            chain.skip_while(|other| identity(other) != identity(&source)).map(|it| &*it.name).collect();
        if let Some(first) = cycle.first() {
            return Err(refuse(format!("these imports form a cycle: {} imports {first}", cycle.join(" imports "))));
        }
        let key = Key::File(identity(&source).unwrap_or_default());
        match self.modules.checked.get(&key) {
            Some(module) => Ok(module.clone()),
            None => self.check_module(importer, span, key, source),
        }
    }

    fn check_module(
        &mut self,
        importer: &Rc<Source>,
        span: Span,
        key: Key,
        source: Rc<Source>,
    ) -> Result<Module, Refusal> {
        let outer = self.namespace.set_aside();
        if source.file.is_some() {
            self.namespace.import(&self.prelude);
        }
        self.modules.importers.push(importer.clone());
        let memory = if source.is_library() { usize::MAX } else { self.environment.limits.memory };
        let declare = |parsed| self.declare(&source, parsed).result.map(drop);
        let checked = deep(|| parse_each(&source.text, memory).try_for_each(declare));
        self.modules.importers.pop();
        let inner = std::mem::replace(&mut self.namespace, outer);
        if let Err(cause) = checked {
            let reason = if interrupt::is_requested() { "it was interrupted" } else { "it has an error" };
            let text = format!("`{}` cannot be imported, as {reason}", source.name);
            let error = Error::new(cause.error.kind, span, message![text]);
            return Err(Refusal {
                cause: Some(cause.cause.clone().unwrap_or_else(|| Rc::new(cause))),
                ..Refusal::new(importer, error)
            });
        }
        if key == Key::Library("core") {
            inner.scope.note_core();
        }
        let module = inner.as_module();
        self.modules.checked.insert(key, module.clone());
        self.modules.read.push(source);
        Ok(module)
    }
}

impl Namespace {
    /// Takes everything out, to leave a namespace for other declarations in the same environment.
    pub(super) fn set_aside(&mut self) -> Namespace {
        std::mem::replace(self, Namespace { scope: self.scope.emptied(), ..Namespace::default() })
    }

    pub(super) fn as_module(&self) -> Module {
        self.log.iter().map(|logged| logged.accepted.clone()).collect()
    }

    fn has(&self, accepted: &Rc<Accepted>) -> bool {
        self.positions.contains_key(&Rc::as_ptr(accepted))
    }

    /// Adds the declarations that are not here yet, so a second import hides nothing.
    pub(super) fn import(&mut self, module: &Module) {
        let new: Vec<_> = module.iter().filter(|it| !self.has(it)).collect();
        for accepted in new {
            self.add(accepted.clone());
        }
    }
}
