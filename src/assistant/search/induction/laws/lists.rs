//! Laws about what a function does to the items of a list: it puts some before others, picks one, or keeps some.

use super::generalised;
use crate::assistant::search::induction::generalise::{is_plausible, is_typed};
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, numbers};
use crate::trusted::calculus::*;

/// Variables for the arguments of a call of a definition, each with its type.
fn variables_for(theory: &mut Theory, call: Id) -> Option<(Args, Vec<Formula>)> {
    theory.global(theory.head(call)).filter(|global| !theory.support.provides(*global))?;
    let types = theory.argument_types(call)?;
    let args = theory.args(call).into_iter().zip(&types).map(|(arg, it)| generalised(theory, arg, it, false));
    Some((args.collect::<Option<_>>()?, types))
}

/// The argument before which the function only puts items, and the law that says so: `f t l ≡ f t [] ++ l`.
pub fn accumulation(theory: &mut Theory, call: Id) -> Option<(usize, Statement)> {
    let (result, empty) = (theory.type_of(call), theory.list(&[]));
    field(&theory.cases(&result), Name::CONS)?;
    let (args, types) = variables_for(theory, call).filter(|it| it.0.len() > 1)?;
    let whole = theory.make(theory.head(call), args.clone());
    (0..args.len()).filter(|at| types[*at] == result).find_map(|at| {
        let start = theory.replace(whole, &[(args[at], empty)]);
        let law = Literal::equal(whole, theory.word(Word::Append, start, args[at])?).into();
        is_plausible(theory, &law).then_some((at, law))
    })
}

/// That a function of a number and a list gives one of those numbers, and perhaps the least or the greatest.
pub fn selection(theory: &mut Theory, call: Id) -> Vec<Statement> {
    let candidates = |theory: &mut Theory| {
        numbers::is_number(&theory.type_of(call)).then_some(())?;
        let (args, types) = variables_for(theory, call).filter(|it| it.0.len() == 2)?;
        let at = types.iter().position(numbers::is_number)?;
        let (first, rest, chosen) = (args[at], args[1 - at], theory.make(theory.head(call), args.clone()));
        let (whole, yes, one) = (theory.prepended(first, rest), theory.truth(true), theory.numeral(1));
        let count = theory.word(Word::Count, chosen, whole).filter(|it| numbers::is_number(&theory.type_of(*it)))?;
        let occurs = Statement::from(theory.at_most(one, count)?);
        is_plausible(theory, &occurs).then_some(())?;
        let (other, mut found) = (theory.fresh(&types[at]), vec![occurs]);
        for word in [Word::LowerBound, Word::UpperBound] {
            let mut bounds = |number: Id, list: Id| Some(Literal::equal(theory.word(word, number, list)?, yes));
            let (of_rest, of_whole) = (bounds(chosen, rest)?, bounds(other, whole)?);
            let mut ordered = |a, b| if word == Word::LowerBound { theory.at_most(a, b) } else { theory.at_most(b, a) };
            let inherits = Statement { premises: vec![of_whole], conclusion: ordered(other, chosen) };
            found.extend([ordered(chosen, first)?.into(), of_rest.into(), inherits]);
        }
        Some(found)
    };
    candidates(theory).into_iter().flatten().filter(|law| is_plausible(theory, law)).collect()
}

/// That two calls share out the items of a list, as this observer sees them: `count x (take n l) + count x (drop n l)`.
pub fn partition(theory: &mut Theory, observations: [Id; 2]) -> Option<Statement> {
    let [ours, theirs] = observations.map(|it| theory.args(it));
    let [hole] = (0..ours.len().min(theirs.len())).filter(|at| ours[*at] != theirs[*at]).collect::<Vec<_>>()[..] else {
        return None;
    };
    let (calls, list_type) = ([ours[hole], theirs[hole]], theory.type_of(ours[hole]));
    calls.iter().all(|call| theory.global(theory.head(*call)).is_some()).then_some(())?;
    let [firsts, seconds] = calls.map(|call| theory.args(call));
    let list = firsts.iter().copied().find(|it| seconds.contains(it) && theory.type_of(*it) == list_type)?;

    let mut pairs: Vec<(Id, Id)> = Vec::new();
    for arg in firsts.into_iter().chain(seconds) {
        let is_function = matches!(theory.head(arg), Head::Partial(_));
        for part in if is_function { theory.args(arg) } else { Args::from_slice(&[arg]) } {
            let simple_type = theory.type_of(part);
            pairs.push((part, theory.fresh(&simple_type)));
        }
    }
    let mut parts = calls.map(|call| theory.replace(call, &pairs));
    parts.sort_by_key(|part| theory.global(theory.head(*part)).map(|global| global.index));
    let (head, types) = (theory.head(observations[0]), theory.argument_types(observations[0])?);
    let others = ours.iter().zip(&types).map(|(arg, it)| generalised(theory, *arg, it, false));
    let mut args: Args = others.collect::<Option<_>>()?;
    let [whole, first, second] = [theory.replace(list, &pairs), parts[0], parts[1]].map(|part| {
        args[hole] = part;
        theory.make(head, args.clone())
    });
    [first, second].iter().all(|it| !is_plausible(theory, &Literal::equal(*it, whole).into())).then_some(())?;
    let word = if numbers::is_number(&theory.type_of(whole)) { Word::Add } else { Word::And };
    let law = Literal::equal(theory.word(word, first, second)?, whole).into();
    (is_typed(theory, &law) && is_plausible(theory, &law)).then(|| theory.canonical(&law))
}
