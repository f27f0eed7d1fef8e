//! `:type` and `:print`.

use super::command::Command;
use super::{Attempt, Session};
use crate::checker::{Entry, Scope};
use crate::syntax::closest;
use crate::syntax::parse_file;
use crate::trusted::calculus::Name;
use crate::workspace::{Accepted, Source, catalogue};
use std::rc::Rc;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "type",
        argument: "TERM",
        summary: "show the type of a term, without running it",
        example: ":type map (add 1)",
        run: type_of,
    },
    Command {
        name: "print",
        argument: "NAME",
        summary: "show the declaration of a name, a type, a constructor or an operator",
        example: ":print add",
        run: print,
    },
];

fn type_of(session: &mut Session, text: &str) -> Attempt {
    if let Some(hole) = session.surroundings_of(text) {
        let typing = hole.typing(text)?;
        session.say(typing);
        return Ok(());
    }
    let scope = session.workspace.scope();
    let name = Name::new(text);
    // A name is shown with the type that it was given, and not with an instance of it.
    let entry = scope.value(name).map(Entry::Value).or(scope.operator_named(name).map(Entry::Operator));
    if let Some(signature) = entry.and_then(|entry| session.reporter().signature(&entry)) {
        session.say(signature);
        return Ok(());
    }
    let source = Source::typed(text);
    let expression = session.workspace.expression(&source)?;
    session.say(session.reporter().typed(text, &expression.formula));
    if !expression.goals.is_empty() {
        session.say(session.reporter().goals(&source, &expression.goals));
    }
    Ok(())
}

fn print(session: &mut Session, text: &str) -> Attempt {
    let found = declarations_of(session, text)?;
    let texts: Vec<_> = found.iter().map(|(accepted, _)| declaration(session, accepted)).collect();
    session.say(texts.join("\n"));
    Ok(())
}

/// What a name, a constructor or an operator stands for, and where each meaning is declared.
pub fn declarations_of(session: &Session, text: &str) -> Result<Vec<(Rc<Accepted>, Entry)>, String> {
    let name = Name::new(text.trim_matches(['(', ')', ' ']));
    let scope = session.workspace.scope();
    let meaning = |accepted: &Rc<Accepted>| {
        Some((accepted.clone(), accepted.entries.iter().find(|entry| is_meant(scope, name, entry))?.clone()))
    };
    let mut found: Vec<_> = session.workspace.declarations().rev().filter_map(meaning).collect();
    // Types are structural, so the same one may have been declared more than once.
    found.dedup_by_key(|(_, entry)| std::mem::discriminant(entry));
    found.reverse();
    if found.is_empty() {
        let meant = closest(name.as_str(), scope.entries().iter().map(|entry| entry.name().as_str()));
        let library =
            catalogue().iter().find(|it| it.name == name).map(|it| format!("; `import {}` brings it", it.library));
        let advice = library.or(meant.map(|meant| format!("; did you mean `{meant}`?"))).unwrap_or_default();
        return Err(format!("`{name}` is not declared{advice}"));
    }
    Ok(found)
}

fn is_meant(scope: &Scope, name: Name, entry: &Entry) -> bool {
    match entry {
        Entry::Value(global) => scope.value(name) == Some(*global),
        Entry::Operator(operator) => operator.symbol == name,
        Entry::Type(declared) => {
            let meant = scope.type_named(name).or_else(|| scope.types_declaring(name).next());
            meant.is_some_and(|meant| meant == declared && meant.name() == declared.name())
        }
    }
}

/// As it was written, unless it has to be spelt in ASCII.
fn declaration(session: &Session, accepted: &Accepted) -> String {
    let doc = accepted.comment();
    match parse_file(accepted.text()).first() {
        Some(Ok(declaration)) if session.style.ascii => doc + &session.style.declaration(declaration),
        _ => doc + accepted.text(),
    }
}
