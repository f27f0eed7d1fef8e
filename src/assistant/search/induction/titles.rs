//! Names for lemmas, in the style of the library: `add_comm`, `add_zero`, `rev_append`, `sorted_of_cons`.

use super::rule::Rule;
use crate::assistant::search::theory::{Head, Id, Literal, Statement, Theory};
use crate::trusted::calculus::Name;

/// The functions and constructors of a term, from the outside in.
fn words(theory: &Theory, term: Id) -> Vec<String> {
    let word = |term: Id| match theory.head(term) {
        Head::Con(name) if name == Name::ZERO => Some("zero".to_owned()),
        Head::Con(name) if name == Name::SUCC => Some("succ".to_owned()),
        Head::Con(name) if name == Name::TRUE || name == Name::FALSE => None,
        Head::Con(name) => Some(name.as_str().to_lowercase()),
        head => theory.global(head).map(|global| global.name.to_string()),
    };
    theory.subterms([term]).into_iter().filter_map(word).collect()
}

/// The best first. Each of the others says a little more.
pub fn titles(theory: &Theory, rule: &Rule) -> Vec<String> {
    let statement = &rule.statement;
    if let Some(premise) = rule.universal.first() {
        let first_word = |it: &Statement| words(theory, it.conclusion?.left).into_iter().next();
        let [subject, reason] = [statement, &premise.statement].map(|it| first_word(it).unwrap_or("eq".to_owned()));
        return vec![format!("{subject}_of_{reason}")];
    }
    let mut literals = statement.conclusion.iter().chain(&statement.premises).copied();
    let has_words = |it: &Literal| !words(theory, it.left).is_empty();
    let Some(Literal { left, right, .. }) = literals.find(has_words) else { return Vec::new() };
    let (ours, theirs) = (words(theory, left), words(theory, right));
    let permutes = ours == theirs && ours.iter().all(|it| *it == ours[0]) && statement.premises.is_empty();
    let (our_variables, their_variables) = (theory.variables_of([left]), theory.variables_of([right]));
    let second = match ours.get(1) {
        None if permutes => "comm",
        Some(_) if permutes && our_variables == their_variables => "assoc",
        Some(_) if permutes => "swap",
        Some(inner) => inner,
        None if our_variables.len() < theory.args(left).len() => "self",
        None if statement.premises.is_empty() => "spec",
        None => "",
    };
    // A premise is named by what is new in it.
    let assumed = statement.premises.iter().flat_map(|it| it.sides()).flat_map(|side| words(theory, side));
    let condition = assumed.filter(|word| !ours.contains(word)).map(|word| format!("of_{word}")).next();
    let outcome = theirs.first().map_or_else(|| "eq".to_owned(), |word| format!("eq_{word}"));
    let title = |inner: usize, ending: &str| {
        let start = [ours[0].as_str(), second].into_iter().chain(ours.iter().skip(2).take(inner).map(String::as_str));
        start.chain([ending]).chain(condition.as_deref()).filter(|it| !it.is_empty()).collect::<Vec<_>>().join("_")
    };
    // What is done to the result of a result is named by both, as `count_sort_insert`.
    let nests = |term: Id| theory.args(term).into_iter().find(|it| theory.head(*it).computes());
    let least = usize::from(!permutes && nests(left).and_then(nests).is_some());
    vec![title(least, ""), title(least + 1, ""), title(least + 2, ""), title(least, &outcome)]
}
