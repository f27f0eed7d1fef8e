//! Lemmas that say how a number or a test distributes over a function: `length (l ++ m) ≡ length l + length m`,
//! `length (filter p l) ≤ length l`, or that merging two heaps keeps an invariant. Testing fits the other side.

mod fit;
pub mod links;
mod lists;

pub use lists::partition;

use super::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, numbers, types};
use crate::trusted::calculus::*;

/// How many functions may lie between the outermost and the one that the law is about, and how many terms explain it.
const DEEPEST: usize = 3;
const MOST_PARTS: usize = 8;

/// A call with one argument left open.
#[derive(Clone)]
struct Frame {
    head: Head,
    args: Args,
    hole: usize,
}

/// What the frames make of the call, in terms of what they make of its variables.
fn fitted(theory: &mut Theory, frames: &[Frame], call: Id) -> Vec<Statement> {
    let whole = plugged(theory, frames, call);
    let result = theory.type_of(whole);
    let parts = parts(theory, frames, call, &result);
    fit::fitted(theory, whole, &parts)
}

fn plugged(theory: &mut Theory, frames: &[Frame], term: Id) -> Id {
    frames.iter().rfold(term, |inner, frame| {
        let mut args = frame.args.clone();
        args[frame.hole] = inner;
        theory.make(frame.head, args)
    })
}

/// The laws that would speak of this term.
pub fn about(theory: &mut Theory, term: Id) -> Vec<Statement> {
    let simple_type = theory.type_of(term);
    let mut found = Vec::new();
    if (numbers::is_number(&simple_type) && theory.support.has_arith) || numbers::is_truth(&simple_type) {
        descend(theory, term, &mut Vec::new(), &mut found);
    }
    found.extend(lists::accumulation(theory, term).map(|it| it.1));
    found.extend(lists::selection(theory, term));
    found.iter().map(|law| theory.canonical(law)).collect()
}

fn descend(theory: &mut Theory, term: Id, frames: &mut Vec<Frame>, found: &mut Vec<Statement>) -> Option<()> {
    let (head, args) = (theory.head(term), theory.args(term));
    if head == Head::Con(Name::CONS) && frames.len() == 1 {
        let list_type = theory.type_of(term);
        let cell = generalised(theory, term, &list_type, true)?;
        let whole = plugged(theory, frames, cell);
        let is_stuck = theory.normalise(whole) == whole && numbers::is_truth(&theory.type_of(whole));
        let bounds = is_stuck.then(|| bounds(theory, frames, &theory.variables_of([cell])))?;
        let laws = fitted(theory, frames, cell).into_iter().take(1);
        found.extend(laws.filter(|law| theory.subterms(law.terms()).iter().any(|it| bounds.contains(it))));
    }
    let is_plain = theory.is_arithmetic(head) || theory.is_connective(head);
    (matches!(head, Head::Call(_)) && !theory.is_hidden(term) && !is_plain && frames.len() <= DEEPEST).then_some(())?;
    let types = theory.argument_types(term)?;
    let with_variables = |theory: &mut Theory, keeps_cell: bool| -> Option<Args> {
        args.iter().zip(&types).map(|(arg, simple_type)| generalised(theory, *arg, simple_type, keeps_cell)).collect()
    };
    let mut general = with_variables(theory, false)?;
    if let Some((accumulator, _)) = lists::accumulation(theory, term) {
        general[accumulator] = theory.list(&[]);
    }
    if !frames.is_empty() {
        let call = theory.make(head, general.clone());
        let mut laws = fitted(theory, frames, call);
        if laws.iter().all(|law| !law.premises.is_empty()) {
            laws = as_constructor(theory, frames, call).map_or(laws, |law| vec![law]);
        }
        if laws.is_empty() && args.iter().any(|arg| theory.head(*arg) == Head::Con(Name::CONS)) {
            let kept = with_variables(theory, true)?;
            let call = theory.make(head, kept);
            laws = fitted(theory, frames, call);
        }
        let is_invariant = |term: &Id| theory.is_word(theory.head(*term), Word::Invariant);
        // From here on it is better to speak of the invariant.
        let has_invariant = laws.iter().flat_map(Statement::terms).any(|it| is_invariant(&it));
        let has_invariant = has_invariant && !theory.is_word(frames[0].head, Word::Invariant);
        found.extend(laws);
        (!has_invariant).then_some(())?;
    }
    for (hole, arg) in args.iter().enumerate() {
        // Through a function that only changes the representation, the question stays the same.
        if numbers::is_number(&types[hole]) || taking(theory, frames, &types[hole]).is_some() {
            continue;
        }
        frames.push(Frame { head, args: general.clone(), hole });
        descend(theory, *arg, frames, found);
        frames.pop();
    }
    Some(())
}

/// A variable, or one `::` of variables if it `keeps_cell`. A function stays, since a law may depend on what it does.
fn generalised(theory: &mut Theory, term: Id, simple_type: &Formula, keeps_cell: bool) -> Option<Id> {
    match theory.head(term) {
        Head::Partial(_) => {
            let captured = theory.args(term).into_iter().map(|it| generalised_capture(theory, it)).collect();
            Some(theory.make(theory.head(term), captured))
        }
        _ if !types::is_known(simple_type) => None,
        head if keeps_cell && head == Head::Con(Name::CONS) => {
            theory.patterns(simple_type).into_iter().find(|pattern| theory.head(*pattern) == head)
        }
        _ => Some(theory.fresh(simple_type)),
    }
}

fn generalised_capture(theory: &mut Theory, term: Id) -> Id {
    let simple_type = theory.type_of(term);
    if numbers::is_number(&simple_type) { theory.fresh(&simple_type) } else { term }
}

/// A test that takes nothing else may be one like `sorted`.
fn asks_about_order(frames: &[Frame]) -> bool {
    frames[0].args.len() == 1
}

/// That each of these numbers is a bound of each of these lists.
fn bounds(theory: &mut Theory, frames: &[Frame], variables: &[Id]) -> Vec<Id> {
    let mut found = Vec::new();
    for (number, list) in variables.iter().flat_map(|a| variables.iter().map(move |b| (*a, *b))) {
        for word in [Word::LowerBound, Word::UpperBound].into_iter().filter(|_| asks_about_order(frames)) {
            found.extend(theory.word(word, number, list).filter(|bound| numbers::is_truth(&theory.type_of(*bound))));
        }
    }
    found
}

/// The most frames, from the outermost, that take a value of this type.
fn taking<'f>(theory: &mut Theory, frames: &'f [Frame], simple_type: &Formula) -> Option<&'f [Frame]> {
    let last = frames.iter().rposition(|frame| theory.type_of(frame.args[frame.hole]) == *simple_type)?;
    Some(&frames[..=last])
}

/// What the frames make of each item of a list, put together.
fn over_items(theory: &mut Theory, frames: &[Frame], list: Id, word: Word) -> Option<Id> {
    let list_type = theory.type_of(list);
    let FormulaKind::Record(fields) = field(&theory.cases(&list_type), Name::CONS)?.kind().clone() else { return None };
    let (var, item_type) = (Var::fresh(Name::new("item"), Sort::Value), &fields.first()?.1);
    let (outer, item) = (taking(theory, frames, item_type)?, theory.variable(var, item_type.clone()));
    let body = plugged(theory, outer, item);
    let function = theory.import(&Term::lam(var, &theory.export(body, &|_, var| var)));
    theory.word(word, function, list)
}

/// What the frames, or the outer ones, make of each variable of the call.
fn parts(theory: &mut Theory, frames: &[Frame], call: Id, result: &Formula) -> Vec<Id> {
    let data = theory.args(call).into_iter().filter(|arg| !matches!(theory.head(*arg), Head::Partial(_)));
    let (variables, mut parts) = (theory.variables_of(data), Vec::new());
    for &variable in &variables {
        let (simple_type, alone) = (theory.type_of(variable), theory.list(&[variable]));
        let word = if numbers::is_number(result) { Word::Total } else { Word::All };
        parts.extend(match taking(theory, frames, &simple_type) {
            Some(outer) => Some(plugged(theory, outer, variable)),
            None if simple_type == *result => Some(variable),
            None => over_items(theory, frames, variable, word),
        });
        let list_type = theory.type_of(alone);
        parts.extend(taking(theory, frames, &list_type).map(|outer| match outer {
            [Frame { head, args, .. }] if theory.is_word(*head, word) => {
                let applied = theory.make(Head::Apply, Args::from_slice(&[args[0], variable]));
                theory.normalise(applied)
            }
            _ => plugged(theory, outer, alone),
        }));
    }
    if numbers::is_truth(result) {
        parts.extend(bounds(theory, frames, &variables));
        for variable in variables.into_iter().filter(|_| asks_about_order(frames)) {
            let invariant = theory.said_of(Word::Invariant, variable).filter(|it| !parts.contains(it));
            parts.extend(invariant.filter(|it| numbers::is_truth(&theory.type_of(*it))));
        }
    }
    parts.truncate(MOST_PARTS);
    parts
}

/// That the frames cannot tell the call from a constructor, as where a function builds a node and simplifies it.
fn as_constructor(theory: &mut Theory, frames: &[Frame], call: Id) -> Option<Statement> {
    let (simple_type, args) = (theory.type_of(call), theory.args(call));
    theory.patterns(&simple_type).into_iter().find_map(|pattern| {
        let pairs: Vec<(Id, Id)> = theory.variables_of([pattern]).into_iter().zip(args.clone()).collect();
        let fits = theory.size(pattern) as usize == args.len() + 1
            && pairs.iter().all(|(field, arg)| theory.type_of(*field) == theory.type_of(*arg));
        let built = fits.then(|| theory.replace(pattern, &pairs))?;
        let [left, right] = [call, built].map(|term| plugged(theory, frames, term));
        Some(Literal::equal(left, right).into()).filter(|law| is_plausible(theory, law))
    })
}
