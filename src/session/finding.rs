//! `:search` and `:info`.

mod forms;

use super::command::Command;
use super::inspect::declarations_of;
use super::{Attempt, Session};
use crate::checker::Entry;
use crate::session::course::wrapped;
use crate::syntax::relation::is_relation;
use crate::syntax::{Notation, words};
use crate::trusted::calculus::{Formula, Global, Name};
use crate::views::report::plural;
use crate::workspace::{Accepted, Listing, catalogue, libraries};
use colored::Colorize;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::rc::Rc;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "search", argument: "[WORDS | PATTERN]", summary: "find by name, statement or comment, or by a term with `_`; alone, what fits the goal",
        example: ":search _ + S[_]", run: search },
    Command { name: "info", argument: "NAME", summary: "show a name's type, its comment, and the holes that it rests on",
        example: ":info rev", run: info },
];

/// Of each kind of result, this many are listed.
const MOST_RESULTS: usize = 15;

impl Session {
    /// The values that a name can reach, oldest first.
    fn visible(&self) -> Vec<(Global, &Formula)> {
        let scope = self.workspace.scope();
        let visible = scope.entries().iter().filter_map(|entry| match entry {
            Entry::Value(global) if scope.value(global.name) == Some(*global) => {
                Some((*global, self.workspace.type_of(entry)?))
            }
            _ => None,
        });
        visible.collect()
    }

    /// The names in a text, with each operator as the function for which it stands.
    fn subjects(&self, text: &str) -> FxHashSet<Name> {
        let function = |name| self.workspace.scope().operator_named(name).map_or(name, |it| it.function.name);
        words::mentioned(text).into_iter().map(function).collect()
    }

    /// Lists what the test finds in libraries that have not been imported.
    fn say_importable(&mut self, test: impl Fn(&Session, &Listing) -> bool) -> bool {
        let catalogue = catalogue();
        let is_new = |it: &&Listing| !self.workspace.is_defined(it.name) && !it.statement.starts_with("infix");
        let found: Vec<_> = catalogue.iter().filter(is_new).filter(|it| test(self, it)).collect();
        for group in most_basic(&found).chunk_by(|a, b| a.library == b.library) {
            self.say(format!("After `import {}`:", group[0].library).bold().to_string());
            group.iter().for_each(|it| self.explain(&format!("  {}", it.statement.replace('\n', "\n  "))));
        }
        self.say_surplus(found.len());
        !found.is_empty()
    }

    fn say_surplus(&mut self, count: usize) {
        if count > MOST_RESULTS {
            self.say(format!("and {} more; another word narrows the search", count - MOST_RESULTS));
        }
    }

    fn say_results(&mut self, results: &[String]) {
        self.answers.extend(results.iter().take(MOST_RESULTS).cloned());
        self.say_surplus(results.len());
    }

    fn search_goal(&mut self) -> Attempt {
        let hole = self
            .hole()
            .map_err(|_| "there is no goal to search for; give some words, as in `:search rev`".to_owned())?;
        let hole = hole.under_quantifiers().unwrap_or(hole);
        let describe = |(name, formula, call): (Name, Formula, String)| {
            let signature = self.style.judgement(name.as_str(), &hole.printer().read_signature(&formula));
            format!("{signature}\n  {}", format!(":use {call}").dimmed())
        };
        let results: Vec<_> = hole.fitting(&self.visible()).into_iter().map(describe).collect();
        let functions = |session: &Session, text: &str| -> FxHashSet<Name> {
            let catalogue = catalogue();
            let is_function = |name: &Name| {
                let is_listed =
                    || catalogue.iter().any(|it| it.name == *name && it.statement.starts_with(name.as_str()));
                let is_operator = !name.as_str().starts_with(|c: char| c.is_alphabetic() || "_:".contains(c));
                is_operator || session.workspace.scope().value(*name).is_some() || is_listed()
            };
            session.subjects(text).into_iter().filter(is_function).collect()
        };
        let views = [&hole.goal.formula].into_iter().chain(&hole.goal.reduced).map(|it| hole.printer().formula(it));
        let in_goal = functions(self, &views.collect::<Vec<_>>().join(" "));
        self.say_results(&results);
        // Without checking a library, all that is known of a lemma is the functions of which it speaks.
        let has_more = self.say_importable(|session, Listing { name, statement, .. }| {
            let mut stated = if statement.contains('≡') { functions(session, statement) } else { return false };
            stated.remove(name);
            !stated.is_empty() && stated.is_subset(&in_goal)
        });
        if results.is_empty() && !has_more {
            self.explain("No lemma fits the goal.");
        }
        Ok(())
    }

    fn origin(&self, accepted: &Rc<Accepted>) -> String {
        let source = &accepted.source;
        let file =
            self.workspace.document().items().find(|it| it.accepted().is_some_and(|it| Rc::ptr_eq(it, accepted)));
        match (&source.file, file.and_then(|item| item.passage.file.as_ref())) {
            _ if source.is_library() => {
                format!("from the library {}", source.name.trim_start_matches("prelude/").trim_end_matches(".snip"))
            }
            (Some(_), _) => format!("from {}:{}", source.name, source.line(accepted.span.start)),
            (None, Some(file)) => format!("from {}", file.name),
            (None, None) => "declared at the prompt".to_owned(),
        }
    }
}

/// Those that speak of the fewest things, with the library that has most of them first.
fn most_basic<'a>(found: &[&'a Listing]) -> Vec<&'a Listing> {
    let breadth = |it: &Listing| words::mentioned(it.statement).iter().filter(|it| it.as_str().len() > 1).count();
    let mut places: Vec<usize> = (0..found.len()).collect();
    places.sort_by_cached_key(|place| breadth(found[*place]));
    places.truncate(MOST_RESULTS);
    let share = |library| places.iter().filter(|place| found[**place].library == library).count();
    let mut ranked: Vec<_> = places.iter().map(|place| (Reverse(share(found[*place].library)), *place)).collect();
    ranked.sort();
    ranked.into_iter().map(|(_, place)| found[place]).collect()
}

/// Whether a word of the comment starts so, or has the same stem, as `commutes` and `commutativity` do.
fn speaks_of(comment: &str, word: Name) -> bool {
    const STEM: usize = 6;
    let stem: String = word.as_str().to_lowercase().chars().take(STEM).collect();
    stem.chars().count() > 2
        && !word.as_str().contains('_')
        && comment.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|it| it.starts_with(&stem))
}

fn search(session: &mut Session, text: &str) -> Attempt {
    if text.is_empty() {
        return session.search_goal();
    }
    if words::mentioned(text).contains(&Name::ANONYMOUS) {
        return session.search_form(text);
    }
    // In `:search rev (rev l)`, a lone letter stands for anything.
    let mut wanted = session.subjects(text);
    if wanted.len() > 1 {
        wanted.retain(|word| word.as_str().chars().count() > 1);
    }
    if wanted.is_empty() {
        return Err("give names, parts of names or operators, as in `:search rev ++`".into());
    }
    let fits = |session: &Session, name: Name, statement: &str, doc: Option<&str>| {
        let stated = session.subjects(statement);
        // A comment is not searched for a function's name, which it would mention in passing.
        let is_in_doc =
            |word: &Name| !session.workspace.is_defined(*word) && doc.is_some_and(|it| speaks_of(it, *word));
        wanted.iter().all(|word| name.as_str().contains(word.as_str()) || stated.contains(word) || is_in_doc(word))
    };
    let documented = session.workspace.declarations().filter_map(|it| Some((&it.entries, it.doc.as_deref()?)));
    let docs: FxHashMap<Name, &str> =
        documented.flat_map(|(entries, doc)| entries.iter().map(move |entry| (entry.name(), doc))).collect();
    let mut results = Vec::new();
    for entry in session.workspace.scope().entries() {
        if let Entry::Type(name) = entry
            && session.workspace.scope().type_named(name.name()) == Some(name)
            && fits(session, name.name(), "", docs.get(&name.name()).copied())
        {
            results
                .push(session.style.declaration(&session.reporter().printer().read_types(std::slice::from_ref(name))));
        }
    }
    for (global, formula) in session.visible() {
        let signature = session.reporter().typed(global.name.as_str(), formula);
        let doc = docs.get(&global.name).copied();
        results.extend(fits(session, global.name, &signature, doc).then_some(signature));
    }
    session.say_results(&results);
    if !session.say_importable(|session, it| fits(session, it.name, it.statement, it.doc.as_deref()))
        && results.is_empty()
    {
        session.say(format!("Nothing is called or mentions `{text}`."));
    }
    Ok(())
}

fn info(session: &mut Session, text: &str) -> Attempt {
    if let Some(hole) =
        session.surroundings_of(text).filter(|_| session.workspace.scope().value(Name::new(text)).is_none())
    {
        let typing = hole.typing(text)?;
        session.say(typing);
        return Ok(());
    }
    let found = declarations_of(session, text);
    if let (Err(_), Some(listing)) = (&found, catalogue().iter().find(|it| it.name.as_str() == text)) {
        let doc = listing.doc.iter().flat_map(|doc| doc.lines()).map(|line| format!("\n  {line}")).collect::<String>();
        session.explain(&format!("{}{doc}\n  `import {}` brings it", listing.statement, listing.library));
        return Ok(());
    }
    if found.is_err() && libraries().any(|library| library == text) {
        let names: Vec<_> = catalogue().iter().filter(|it| it.library == text).map(|it| it.name.as_str()).collect();
        session.say(wrapped("", &format!("`import {text}` brings {}.", names.join(", ")), session.style));
        return Ok(());
    }
    for (accepted, entry) in found? {
        let reporter = session.reporter();
        let relation = if let Entry::Type(name) = &entry { Some(name).filter(|it| is_relation(it)) } else { None };
        let header = relation.map(|name| reporter.printer().header(name));
        let mut lines =
            vec![header.or_else(|| reporter.signature(&entry)).unwrap_or_else(|| accepted.text().to_owned())];
        lines.extend(accepted.doc.iter().flat_map(|doc| doc.lines()).map(str::to_owned));
        lines.push(session.origin(&accepted).dimmed().to_string());
        if !accepted.goals.is_empty() {
            lines.push(format!("{}: it has {}", "open".yellow().bold(), plural(accepted.goals.len(), "goal")));
        }
        if accepted.is_open && (accepted.goals.is_empty() || !accepted.rests_on.is_empty()) {
            lines.push(format!("{}: it rests on {}", "open".yellow().bold(), reporter.resting_on(&accepted)));
        }
        session.explain(&lines.join("\n  "));
        if let Some(relation) = relation {
            let rules = session.drawn_rules(relation, Name::new(text));
            session.say(format!("\n{}", textwrap::indent(&rules, "  ")));
        }
    }
    Ok(())
}
