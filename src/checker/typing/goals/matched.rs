//! What matching on a derivation teaches, as on paper: the variables that a pattern leaves out are replaced by what the
//! indices make of them, and equations between constructors are taken apart.

use crate::checker::typing::context::Context;
use crate::checker::typing::indices::data_parts;
use crate::syntax::relation::Role;
use crate::trusted::calculus::*;

/// Whether it is a rule's variable that no pattern names.
pub fn is_left_out(var: Var) -> bool {
    Role::of(var.name).is_some()
}

/// Whether it selects from the fields of a rule, which no program can.
pub fn selects_from_rule(term: &Term) -> bool {
    match term.kind() {
        TermKind::Proj(record, label) => Role::of(*label).is_some() || deep(|| selects_from_rule(record)),
        _ => false,
    }
}

pub struct Matched<'c> {
    context: &'c Context,
    /// The constructor that each term was first found to be.
    shapes: Vec<(Term, Term)>,
}

impl<'c> Matched<'c> {
    pub fn new(context: &'c Context) -> Self {
        Matched { context, shapes: Vec::new() }
    }

    /// The equations that say what this one adds, once `definitions` has grown by the variables that it determines.
    pub fn learn(&mut self, left: &Term, right: &Term, definitions: &mut Vec<(Var, Arg)>) -> Vec<Equation> {
        let (left, right) = (left.substitute(definitions), right.substitute(definitions));
        if left == right || selects_from_rule(&left) || selects_from_rule(&right) {
            return Vec::new();
        }
        // An older variable on the left stays, or hypotheses would mention what comes after them.
        let birth =
            |term: &Term| term.free_vars().into_iter().filter_map(|var| Some(self.context.life(var)?.birth)).max();
        let is_left_newer = right.as_var().is_some() || birth(&left) > birth(&right);
        let sides = [(&right, &left)].into_iter().chain(is_left_newer.then_some((&left, &right)));
        let solved = sides.filter_map(|(side, other)| {
            Some((side.as_var().filter(|var| is_left_out(*var) && !other.mentions(*var))?, other))
        });
        if let Some((var, term)) = solved.max_by_key(|(var, _)| (var.sort == Sort::Term, var.id())) {
            let pair = (var, Arg::from(term.clone()));
            definitions.iter_mut().for_each(|(_, term)| *term = term.substitute(std::slice::from_ref(&pair)));
            definitions.push(pair);
            return Vec::new();
        }
        let shape = |term: &Term| {
            let known = self.shapes.iter().find(|(other, _)| other.substitute(definitions) == *term);
            known.map_or(term.clone(), |(_, shape)| shape.substitute(definitions))
        };
        let is_smaller = |part: &(Term, Term)| part.0.info().size.min(part.1.info().size) <= right.info().size;
        match data_parts(&shape(&left), &right).filter(|parts| parts.iter().all(is_smaller)) {
            Some(parts) => {
                parts.iter().flat_map(|(left, right)| deep(|| self.learn(left, right, definitions))).collect()
            }
            None => {
                self.note(&left, &right);
                vec![Equation::equal(left, right)]
            }
        }
    }

    pub fn note(&mut self, left: &Term, right: &Term) {
        match (left.as_con(), right.as_con()) {
            (None, Some(_)) => self.shapes.push((left.clone(), right.clone())),
            (Some(_), None) => self.shapes.push((right.clone(), left.clone())),
            _ => {}
        }
    }
}
