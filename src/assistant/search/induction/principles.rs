//! Principles of extensionality: lists of numbers with the same items are equal if both are sorted, and may pass a test
//! such as `is_permutation`. Each is a conjecture, which is tested on shuffled lists and then proved like any other.

use super::generalise::is_plausible;
use super::rule::{Callee, Rule};
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, Verdict};
use fastrand::Rng;
use std::rc::Rc;

const SHUFFLES: usize = 60;
const LONGEST: usize = 5;

pub struct Principle {
    pub rule: Rule,
    /// What its premises ask about the goal's lists.
    pub observations: Vec<Id>,
    /// That the lists have the same items, for each premise of the goal that seems to say so.
    pub converses: Vec<Statement>,
}

/// The two lists that the conclusion compares, and the same comparison of two variables.
fn comparison(theory: &mut Theory, conclusion: Literal, variables: [Id; 2]) -> Option<([Id; 2], Literal)> {
    let list_type = theory.type_of(variables[0]);
    let (lists, general) = match theory.args(conclusion.left)[..] {
        [first, second]
            if matches!(theory.head(conclusion.left), Head::Call(_)) && theory.size(conclusion.right) == 1 =>
        {
            let left = theory.make(theory.head(conclusion.left), Args::from_slice(&variables));
            ([first, second], Literal { left, ..conclusion })
        }
        _ => (conclusion.sides(), Literal { left: variables[0], right: variables[1], ..conclusion }),
    };
    lists.iter().all(|list| theory.type_of(*list) == list_type).then_some((lists, general))
}

/// Whether it holds of lists with the same items, of which some `are_sorted`.
fn holds_of_shuffles(theory: &mut Theory, claim: Literal, variables: [Id; 2], are_sorted: [bool; 2]) -> bool {
    let mut random = Rng::with_seed(0);
    (0..SHUFFLES).all(|round| {
        let mut items: Vec<u64> = (0..round % (LONGEST + 1)).map(|_| random.u64(0..4)).collect();
        let column = |(variable, is_sorted): (Id, bool)| {
            if is_sorted {
                items.sort()
            } else {
                random.shuffle(&mut items)
            }
            let numerals: Vec<Id> = items.iter().map(|item| theory.numeral(*item)).collect();
            (variable, Rc::from([theory.list(&numerals)]))
        };
        let columns = variables.into_iter().zip(are_sorted).map(column).collect();
        theory.holds(claim, &columns, 0) == Some(true)
    })
}

/// One whose premises seem to hold of the goal's lists.
pub fn of(theory: &mut Theory, goal: &Statement) -> Option<Principle> {
    let count = theory.callable(theory.support.function(Word::Count)?)?;
    let [number_type, list_type] = &theory.parameters(count)?.0[..] else { return None };
    let (item, variables) = (theory.fresh(number_type), [0, 1].map(|it| theory.numbered(list_type, it)));
    let (lists, conclusion) = comparison(theory, goal.conclusion?, variables)?;
    let choices = [[false, false], [true, false], [false, true], [true, true]];
    let are_sorted = choices.into_iter().find(|it| holds_of_shuffles(theory, conclusion, variables, *it))?;

    let [left, right] = variables.map(|list| theory.word(Word::Count, item, list));
    let same_items = Literal::equal(left?, right?);
    let yes = theory.truth(true);
    let sorted = variables.into_iter().zip(are_sorted).filter(|it| it.1);
    let premises = sorted.map(|(list, _)| Some(Literal::equal(theory.said_of(Word::Sorted, list)?, yes)));
    let premises: Vec<Literal> = premises.collect::<Option<_>>()?;

    let (pairs, mut observations) = ([0, 1].map(|at| (variables[at], lists[at])), Vec::new());
    for premise in [same_items].iter().chain(&premises) {
        let instance = premise.map(|side| theory.replace(side, &pairs));
        (theory.test(&Statement { conclusion: Some(instance), ..goal.clone() }) != Verdict::False).then_some(())?;
        observations.extend(instance.sides().map(|side| theory.normalise(side)));
    }
    let converse = |premise: &Literal| {
        let (_, general) = comparison(theory, *premise, variables).filter(|it| theory.is_value(it.1.right))?;
        let law = Statement { premises: vec![general], conclusion: Some(same_items) };
        is_plausible(theory, &law).then(|| theory.canonical(&law))
    };
    let converses = goal.premises.iter().filter_map(converse).collect();
    let rule = Rule::stating(theory, Callee::Itself, &Statement { premises, conclusion: Some(conclusion) });
    Some(Principle { rule: rule.assuming_for_all(theory, item, same_items), observations, converses })
}
