//! What an answer may not use. A comment `// forbid: arith, control` holds from there on, until `// allow: arith`.

use crate::checker::{Entry, Scope, is_statement};
use crate::syntax::ast::{Declaration, DeclarationKind, TermKind as Tree};
use crate::syntax::binders::Binders;
use crate::syntax::{parse_file, words};
use crate::trusted::calculus::{Global, Name, Term, TermKind};
use crate::workspace::{Accepted, Workspace, catalogue};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub const AUTO: &str = "auto";
const CONTROL: &str = "control";
const LIBRARIES: &str = "libraries";
const ARITH: &str = "arith";
const SHRED: &str = "shred";
/// Besides these, any declared name may be forbidden.
const WORDS: [&str; 5] = [AUTO, ARITH, SHRED, CONTROL, LIBRARIES];

#[derive(Clone, Default)]
pub struct Rules {
    forbidden: Vec<String>,
}

/// How an answer stands to a declaration that it uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// The exercise gives it, however it was proved.
    Given,
    /// It is ready-made, and the exercise does not give it.
    Withheld,
    /// It is the student's, and the rules hold for it too.
    Own,
}

impl Rules {
    /// Takes in the comments of the next piece of text.
    pub fn read(&mut self, text: &str) {
        let comments = text.split(['\n', '\r']).filter_map(|line| line.trim_start().strip_prefix("//"));
        for (verb, list) in comments.filter_map(|comment| comment.split_once(':')) {
            let verb = verb.trim().to_lowercase();
            let words = list.split([',', ' ', '\t', ':', '`']).filter(|word| !word.is_empty());
            for word in words.filter(|_| verb == "forbid" || verb == "allow") {
                self.forbidden.retain(|old| old != word);
                self.forbidden.extend((verb == "forbid").then(|| word.to_owned()));
            }
        }
    }

    /// `shred` does all that `arith` does.
    pub fn forbids(&self, word: &str) -> bool {
        self.forbidden.iter().any(|it| it == word || (it == ARITH && word == SHRED))
    }

    /// A misspelt word would forbid nothing.
    pub fn check(&self, scope: &Scope) -> Result<(), String> {
        let is_declared = |name| scope.value(name).is_some() || catalogue().iter().any(|listing| listing.name == name);
        match self.forbidden.iter().find(|word| !WORDS.contains(&word.as_str()) && !is_declared(Name::new(word))) {
            Some(word) => {
                Err(format!("`{word}` cannot be forbidden: it is no declared name, nor one of {}", WORDS.join(", ")))
            }
            None => Ok(()),
        }
    }

    /// For the student to read.
    pub fn sentence(&self) -> Option<String> {
        let spelt = |word: &String| match word.as_str() {
            AUTO => "`:auto`".to_owned(),
            CONTROL => "`save` and `restore`".to_owned(),
            LIBRARIES => "the libraries' lemmas".to_owned(),
            _ => format!("`{word}`"),
        };
        let list: Vec<_> = self.forbidden.iter().map(spelt).collect();
        (!list.is_empty()).then(|| format!("Do without {}.", list.join(", ")))
    }

    /// What the last of the declarations uses, itself or through others, and may not. It goes by the names that are
    /// written, since the proof after `by` leaves no trace in the program. The result is a clause.
    pub fn breach(
        &self,
        workspace: &Workspace,
        declarations: &[Rc<Accepted>],
        standing: impl Fn(&Rc<Accepted>) -> Standing,
    ) -> Option<String> {
        // For each name that is yet to be found, the lemma of the student's that uses it.
        let mut wanted: FxHashMap<Name, Option<Name>> = FxHashMap::default();
        let subject =
            |user: Option<Name>| user.map_or("it uses".to_owned(), |user| format!("it rests on `{user}`, which uses"));
        for (distance, accepted) in declarations.iter().rev().enumerate() {
            let used = usable(accepted).filter_map(|(name, global)| Some((name, global, wanted.remove(&name)?)));
            let used: Vec<_> = used.collect();
            let standing = match used.first() {
                None if distance == 0 && standing(accepted) == Standing::Withheld => {
                    let (name, _) = usable(accepted).next()?;
                    return Some(format!("it is a ready-made `{name}`, which this exercise does not give you"));
                }
                None if distance == 0 => Standing::Own,
                Some(_) => standing(accepted),
                None => continue,
            };
            for (name, global, user) in &used {
                let is_ready_made = standing == Standing::Given && accepted.source.is_library();
                let is_lemma = || workspace.type_of(&Entry::Value(*global)).is_some_and(is_statement);
                let offence = match standing {
                    Standing::Withheld => format!("a ready-made `{name}`, which this exercise does not give you"),
                    Standing::Given if self.forbids_name(global.name) => {
                        format!("`{name}`, and this exercise forbids that")
                    }
                    _ if is_ready_made && self.forbids(LIBRARIES) && is_lemma() => {
                        format!("the library's `{name}`, and this exercise forbids the libraries' lemmas")
                    }
                    _ if is_ready_made && self.forbids(CONTROL) && has_control(workspace, *global) => {
                        format!("the classical `{name}`, and this exercise forbids control")
                    }
                    _ => continue,
                };
                return Some(format!("{} {offence}", subject(*user)));
            }
            if standing == Standing::Own {
                let user = used.first().map(|(name, ..)| *name);
                let (names, has_control) = uses(accepted);
                if has_control && self.forbids(CONTROL) {
                    return Some(format!("{} `save` or `restore`, and this exercise forbids control", subject(user)));
                }
                names.into_iter().for_each(|name| _ = wanted.entry(name).or_insert(user));
            }
        }
        // These are special where nothing declares them.
        let mut special = [ARITH, SHRED].into_iter().filter(|word| self.forbids(word));
        special.find_map(|word| {
            Some(format!("{} `{word}`, and this exercise forbids that", subject(*wanted.get(&Name::new(word))?)))
        })
    }

    fn forbids_name(&self, name: Name) -> bool {
        !WORDS.contains(&name.as_str()) && self.forbids(name.as_str())
    }
}

/// The names and the operators by which a term can use the declaration, each with what it stands for.
pub fn usable(accepted: &Accepted) -> impl Iterator<Item = (Name, Global)> {
    accepted.entries.iter().filter_map(|entry| match entry {
        Entry::Value(global) => Some((global.name, *global)),
        Entry::Operator(operator) => Some((operator.symbol, operator.function)),
        Entry::Type(_) => None,
    })
}

/// The names and the operators that are free in its text, and whether that has control.
fn uses(accepted: &Accepted) -> (Vec<Name>, bool) {
    let parsed = parse_file(accepted.text());
    let Some(Ok(Declaration { kind: DeclarationKind::Let(group), .. })) = parsed.first() else {
        return (words::mentioned(accepted.text()).into_iter().collect(), false);
    };
    let binders = Binders::of(group);
    let mut names: Vec<_> = binders.uses.iter().filter(|(_, binder)| binder.is_none()).map(|(it, _)| it.name).collect();
    for term in &binders.terms {
        if let Tree::Chain(_, links) = &*term.kind {
            names.extend(links.iter().map(|(operator, _)| operator.name));
        }
    }
    (names, binders.terms.iter().any(|term| matches!(*term.kind, Tree::Save(..) | Tree::Restore(..))))
}

/// Whether the definition has control, or uses one that has.
fn has_control(workspace: &Workspace, global: Global) -> bool {
    let root = Term::global(global);
    let (mut pending, mut seen) = (vec![&root], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match term.kind() {
            _ if !seen.insert(term) => {}
            TermKind::Save(..) | TermKind::Restore(..) => return true,
            TermKind::Global(global) => pending.extend(workspace.environment().definition(*global).map(|it| &it.term)),
            _ => pending.extend(term.children()),
        }
    }
    false
}
