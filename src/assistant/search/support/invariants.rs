//! The invariant of a heap or a search tree, which the file may never state. It is read off the trees that the goal's
//! functions build: for each number in a node and each child, whether the one is always a bound of the other's items.

use super::{Support, Word};
use crate::assistant::search::budget::Budget;
use crate::assistant::search::names::Names;
use crate::assistant::search::shapes::{globals_of, terms_of_goal};
use crate::assistant::search::theory::{Args, Head, Id, Theory, numbers, types};
use crate::checker::Goal;
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;
use crate::workspace::Workspace;

const OBSERVING_WORK: u64 = 1_000_000;
const TREES: usize = 60;
const FIELDS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

/// A function that lists the items of a tree. Any other parameter is a list, and is given `[]`.
struct Listing {
    function: u32,
    parameters: Vec<Formula>,
    tree: Formula,
}

impl Listing {
    fn of(theory: &mut Theory, function: u32, list: &Formula) -> Option<Listing> {
        let (parameters, result) = theory.parameters(function)?;
        let [tree] = parameters.iter().filter(|it| !types::fits(it, list, &mut Vec::new())).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let mut instances = Vec::new();
        let tree = types::fits(&result, list, &mut instances).then(|| types::instantiated(tree, &instances))?;
        let is_tree = types::is_recursive(&tree) && field(&theory.cases(&tree), Name::CONS).is_none();
        let parameters = parameters.iter().map(|it| types::instantiated(it, &instances)).collect();
        (is_tree && theory.function(function).is_named).then_some(Listing { function, parameters, tree })
    }

    fn call(&self, theory: &mut Theory, tree: Id) -> Id {
        let args = self.parameters.iter().map(|it| if *it == self.tree { tree } else { theory.list(&[]) }).collect();
        theory.make(Head::Call(self.function), args)
    }

    fn text(&self, theory: &Theory, tree: &str) -> Option<String> {
        let args: Vec<&str> = self.parameters.iter().map(|it| if *it == self.tree { tree } else { "[]" }).collect();
        Some(format!("({} {})", theory.global(Head::Call(self.function))?.name, args.join(" ")))
    }

    /// The nodes of trees that these functions make from a list.
    fn nodes(&self, theory: &mut Theory, functions: &[u32], list: &Formula) -> Vec<Id> {
        let (variable, mut trees) = (theory.fresh(list), Vec::new());
        let columns = theory.columns(&[variable]);
        for &function in functions.iter().filter(|it| theory.function(**it).arity == 1).collect::<Vec<_>>() {
            let call = theory.make(Head::Call(function), Args::from_slice(&[variable]));
            if theory.type_of(call) == self.tree {
                trees.extend((0..TREES).filter_map(|sample| theory.value(call, &columns, sample)));
            }
        }
        theory.subterms(trees)
    }

    /// The branch of the function called `own` for one constructor, and whether it has a bound.
    fn branch(&self, theory: &mut Theory, own: &str, case: &(Name, Formula), nodes: &[Id]) -> Option<(String, bool)> {
        let FormulaKind::Record(fields) = case.1.kind() else { return None };
        let names = FIELDS.get(..fields.len()).filter(|_| fields.is_empty() || is_tuple(fields))?;
        let payloads = nodes.iter().filter(|it| theory.head(**it) == Head::Con(case.0));
        let payloads: Vec<Args> = payloads.map(|node| theory.args(theory.args(*node)[0])).collect();
        let children = || (0..fields.len()).filter(|at| fields[*at].1 == self.tree);
        let (mut claims, yes) = (Vec::new(), theory.truth(true));
        for number in (0..fields.len()).filter(|at| numbers::is_number(&fields[*at].1) && !payloads.is_empty()) {
            for (child, word) in children().flat_map(|it| [(it, Word::LowerBound), (it, Word::UpperBound)]) {
                let holds = |payload: &Args| {
                    let items = self.call(theory, payload[child]);
                    theory.word(word, payload[number], items).is_some_and(|claim| theory.normalise(claim) == yes)
                };
                if payloads.iter().all(holds) {
                    let (bound, items) = (theory.support.function(word)?.name, self.text(theory, names[child])?);
                    claims.push(format!("{bound} {} {items}", names[number]));
                }
            }
        }
        let (has_bound, and) = (!claims.is_empty(), theory.support.function(Word::And)?.name);
        let claims = claims.into_iter().chain(children().map(|child| format!("{own} {}", names[child])));
        let body = claims.rev().reduce(|rest, claim| format!("{and} ({claim}) ({rest})")).unwrap_or("true".to_owned());
        Some((format!("| {}[{}] → {body}", case.0, names.join(", ")), has_bound))
    }
}

/// The definition of an invariant, if one of the goal's trees has any.
fn definition(theory: &mut Theory, names: &mut Names, style: Style, goal: &Goal) -> Option<String> {
    let sorted = theory.callable(theory.support.function(Word::Sorted)?)?;
    let list = theory.parameters(sorted)?.0.pop()?;
    let mentioned: Vec<_> =
        globals_of(&terms_of_goal(goal)).iter().map(|it| theory.import(&Term::global(*it))).collect();
    let functions = theory.reachable(mentioned);
    functions.iter().find_map(|function| {
        let listing = Listing::of(theory, *function, &list)?;
        let FormulaKind::Named(name, ..) = listing.tree.kind() else { return None };
        let (nodes, own) = (listing.nodes(theory, &functions, &list), format!("is_ordered_{}", name.name()));
        let own = names.lemma(&[format!("is_{}", name.name()), own]);
        let cases = theory.cases(&listing.tree);
        let branches = cases.iter().map(|case| listing.branch(theory, own.as_str(), case, &nodes));
        let (branches, bounds): (Vec<String>, Vec<bool>) = branches.collect::<Option<_>>()?;
        let tree = Printer::new(theory.workspace, style).formula(&listing.tree);
        bounds.contains(&true).then(|| format!("let rec {own} (t : {tree}) = match t with {}", branches.join(" ")))
    })
}

impl Support {
    pub fn add_invariant(&mut self, workspace: &mut Workspace, names: &mut Names, style: Style, goal: &Goal) {
        let mut theory = Theory::new(workspace, self, Budget::new(OBSERVING_WORK, workspace.host().clone(), None));
        let text = definition(&mut theory, names, style, goal);
        let global = text.and_then(|text| self.define(workspace, &text, style));
        self.words.extend(global.map(|global| (Word::Invariant, global)));
    }
}
