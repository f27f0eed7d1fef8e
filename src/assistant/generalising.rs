//! Noticing that an induction hypothesis is too narrow: it fixes something that the step has changed.

use super::occurrences::subterms;
use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;

pub struct Narrowness {
    /// What the hypothesis is about, and what the goal has in its place.
    pub known: Term,
    pub wanted: Term,
    /// The part of `known` that should have been any value.
    pub fixed: Term,
    /// If the statement is about every value of that part already, its call on the one that the goal has.
    pub call: Option<Term>,
}

/// A variable that has been matched, and the variables of its pattern.
type Split = (Term, Vec<Term>);

fn variables(term: &Term) -> Vec<Term> {
    term.free_vars().into_iter().map(Term::var).collect()
}

pub fn narrowness(goal: &Goal) -> Option<Narrowness> {
    let (mut statement, mut splits, mut known) = (None, Vec::<Split>::new(), Vec::new());
    for hypothesis in &goal.hypotheses {
        match hypothesis {
            Hypothesis::Recursive(var, formula) => statement = Some((*var, formula)),
            Hypothesis::Equation(it) if it.holds && it.left.as_var().is_some() && it.right.as_con().is_some() => {
                splits.push((it.left.clone(), variables(&it.right)))
            }
            Hypothesis::Equation(equation) => known.extend(subterms(&Formula::equation(equation.clone()))),
            Hypothesis::Value(_, formula) | Hypothesis::Unnamed(formula) => known.extend(subterms(formula)),
            _ => {}
        }
    }
    let statement = statement?;
    let is_part = |term: &Term| splits.iter().any(|(_, parts)| parts.contains(term));
    known.retain(|term| term.info().loose == 0 && variables(term).iter().any(is_part));
    let mut wanted = subterms(goal.reduced.as_ref().unwrap_or(&goal.formula));
    wanted.retain(|term| term.info().loose == 0 && !known.contains(term));
    let in_a_call = known.iter().find_map(|known| {
        wanted.iter().find_map(|wanted| Some((known, wanted, changed_argument(known, wanted, is_part)?)))
    });
    // The hypothesis is about a second variable, and the goal about a part of it.
    let by_a_second_split = || {
        let is_known = |whole: &Term| known.iter().any(|term| term.children().contains(&whole));
        splits.iter().skip(1).filter(|(whole, _)| is_known(whole)).find_map(|(whole, parts)| {
            parts.iter().rfind(|part| wanted.contains(part)).map(|part| (whole, part, (whole, part)))
        })
    };
    let (about, wanted, (fixed, needed)) = in_a_call.or_else(by_a_second_split)?;
    let argument = |name: Name| {
        let var = Term::var(goal.hypotheses.iter().filter_map(Hypothesis::variable).rfind(|var| var.name == name)?);
        let parts = splits.iter().find(|(whole, _)| *whole == var).map_or(&[][..], |(_, parts)| parts);
        let smaller = parts.iter().rfind(|part| known.contains(part));
        Some(if var == *fixed { needed } else { smaller.unwrap_or(&var) }.clone())
    };
    let is_general = fixed.as_var().is_some_and(|var| !statement.1.mentions(var));
    let arguments = parameters(statement.1).into_iter().map_while(argument).collect::<Vec<_>>();
    let call = (is_general && arguments.contains(needed)).then(|| Term::apps(Term::var(statement.0), arguments));
    Some(Narrowness { known: about.clone(), wanted: wanted.clone(), fixed: fixed.clone(), call })
}

/// If both call one function on the same part of a matched value, an argument of the first, and the second's in its place.
fn changed_argument<'t>(
    known: &'t Term,
    wanted: &'t Term,
    is_part: impl Fn(&Term) -> bool,
) -> Option<(&'t Term, &'t Term)> {
    let ((function, these), (other, those)) = (known.spine(), wanted.spine());
    let pairs = || these.iter().copied().zip(those.iter().copied());
    let is_fixed = |term: &Term| term.info().is_closed() || (term.as_var().is_some() && !is_part(term));
    let is_alike = function == other && these.len() == those.len() && pairs().any(|(a, b)| a == b && is_part(a));
    pairs().find(|(this, that)| is_alike && this != that && is_fixed(this))
}

/// The names of the statement's first arguments.
fn parameters(mut statement: &Formula) -> Vec<Name> {
    let mut names = Vec::new();
    loop {
        statement = match (statement.as_product(), statement.kind()) {
            (Some((binder, _, _, rest)), _) => {
                names.push(binder.name);
                rest
            }
            (_, FormulaKind::Forall(_, rest)) => rest,
            _ => return names,
        };
    }
}
