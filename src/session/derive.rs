//! `:derive`.

use super::command::Command;
use super::export::Subject;
use super::{Attempt, Failure, Session};
use crate::checker::Entry;
use crate::syntax::Style;
use crate::syntax::closest;
use crate::trusted::calculus::{Global, Name};
use crate::views::trees::Tree;

pub const COMMANDS: &[Command] = &[Command {
    name: "derive",
    argument: "NAME [OPTIONS]",
    summary: "show the derivation that the kernel checked: `all`, to `depth N`, from `node N`",
    example: ":derive add node 5 depth 3",
    run: derive,
}];

/// A derivation is folded to about this many judgements unless a depth is given.
const USUAL_SIZE: usize = 30;
const LARGEST_SIZE: usize = 10_000;

pub struct Derivation {
    pub name: Name,
    pub comment: Option<String>,
    pub tree: Tree,
    /// The roots, or the node that was asked for.
    pub from: Vec<usize>,
}

fn derive(session: &mut Session, text: &str) -> Attempt {
    let words: Vec<&str> = text.split_whitespace().collect();
    let [name, options @ ..] = &words[..] else { return Ok(()) };
    let (depth, node) = read_options(options)?;
    let global = definition(session, name)?;
    let replayed = session.workspace.environment().replay(global);
    let tree = Tree::new(&replayed.map_err(|_| format!("checking `{name}` again was cut short"))?);
    let from = match node {
        None => tree.roots().to_vec(),
        Some(node) if node <= tree.node_count() => vec![node - 1],
        Some(node) => return Err(format!("there is no node {node}; the last is {}", tree.node_count()).into()),
    };
    let depth = depth.unwrap_or(tree.depth_for(&from, USUAL_SIZE)).min(tree.depth_for(&from, LARGEST_SIZE));
    let style = Style { sugar: session.stepping.has_sugar(), ..session.style };
    session.say(tree.text(&from, depth, session.workspace.scope(), style));
    let mut key = format!("{} marks an addition to the paper's rules.", style.pick("†", "(+)"));
    if tree.levels(&from).nth(depth).is_some() {
        key += &format!(
            " [+N] hides N judgements.\n`:derive {name} node N` starts from a node, and `:derive {name} all` hides none."
        );
    }
    session.say(textwrap::fill(&key, style.width));
    let declares = |entries: &[Entry]| entries.iter().any(|entry| matches!(entry, Entry::Value(it) if *it == global));
    let comment = session.workspace.declarations().find(|it| declares(&it.entries)).and_then(|it| it.doc.clone());
    session.exporting.look_at(Subject::Derivation(Derivation { name: global.name, comment, tree, from }));
    Ok(())
}

/// The depth and the node.
fn read_options(mut words: &[&str]) -> Result<(Option<usize>, Option<usize>), String> {
    let positive = |word: &str| {
        word.parse().ok().filter(|n| *n > 0).ok_or("after the name come `all`, `depth N` or `node N`, with N from 1")
    };
    let (mut depth, mut node) = (None, None);
    loop {
        (depth, node, words) = match words {
            [] => return Ok((depth, node)),
            ["all", rest @ ..] => (Some(usize::MAX), node, rest),
            ["node", number, rest @ ..] => (depth, Some(positive(number)?), rest),
            ["depth", number, rest @ ..] | [number, rest @ ..] => (Some(positive(number)?), node, rest),
        };
    }
}

fn definition(session: &Session, text: &str) -> Result<Global, Failure> {
    let (scope, name) = (session.workspace.scope(), Name::new(text.trim_matches(['(', ')'])));
    scope.value(name).or(scope.operator_named(name).map(|operator| operator.function)).ok_or_else(|| {
        let values = scope.entries().iter().filter(|entry| matches!(entry, Entry::Value(_)));
        let meant = closest(name.as_str(), values.map(|entry| entry.name().as_str()));
        let advice = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        format!("no `let` defines `{name}`{advice}").into()
    })
}
