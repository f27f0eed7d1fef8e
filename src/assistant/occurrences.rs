//! Looking for terms inside statements.

use crate::checker::map_parts;
use crate::trusted::calculus::*;

/// A statement that has more nodes is searched only so far.
const MOST_NODES: usize = 5_000;

/// Each term in the formula, with all its parts. An equation also counts as the pair of its sides, either way round.
pub fn subterms(formula: &Formula) -> Vec<Term> {
    fn collect(formula: &Formula, found: &mut Vec<Term>) -> Formula {
        match formula.kind() {
            _ if found.len() > MOST_NODES => return formula.clone(),
            FormulaKind::Restrict(_, Equation { left, right, holds }) => {
                found.extend([sides(left, right, *holds), sides(right, left, *holds)])
            }
            FormulaKind::Member(term, _) => found.push(term.clone()),
            FormulaKind::Pred(_, terms) => found.extend(terms.iter().cloned()),
            FormulaKind::Named(_, _, args) | FormulaKind::Apply(_, args) => found
                .extend(args.iter().filter_map(|arg| if let Arg::Term(it) = arg { Some(it.clone()) } else { None })),
            _ => {}
        }
        map_parts(formula, Variance::POSITIVE, &mut |part, _| collect(part, found))
    }
    let (mut found, mut next) = (Vec::new(), 0);
    collect(formula, &mut found);
    while let Some(term) = found.get(next).cloned().filter(|_| next < MOST_NODES) {
        found.extend(term.children().into_iter().cloned());
        next += 1;
    }
    found
}

/// An equation as a term that no program holds.
pub fn sides(left: &Term, right: &Term, holds: bool) -> Term {
    let label = Name::new(if holds { "≡" } else { "≢" });
    Term::record(vec![(label, left.clone()), (Name::SECOND, right.clone())])
}

/// Whether the term has the form of the pattern, in which a variable stands for any term.
pub fn has_form(term: &Term, pattern: &Term) -> bool {
    fn fits(term: &Term, pattern: &Term, bound: &mut Vec<(Var, Term)>) -> bool {
        deep(|| match (pattern.as_var(), pattern.as_con().zip(term.as_con())) {
            (Some(var), _) if let Some((_, known)) = bound.iter().find(|(other, _)| *other == var) => known == term,
            (Some(var), _) => {
                bound.push((var, term.clone()));
                true
            }
            _ if pattern.info().is_closed() => pattern == term,
            (_, Some(((wanted, part), (found, payload)))) => wanted == found && fits(&payload, &part, bound),
            _ => {
                pattern.same_head(term)
                    && term.children().into_iter().zip(pattern.children()).all(|(term, part)| fits(term, part, bound))
            }
        })
    }
    fits(term, pattern, &mut Vec::new())
}
