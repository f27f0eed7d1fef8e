//! Conditional equations.

use super::{Id, Theory};
use crate::trusted::calculus::{Equation, Formula, Var};

/// An equation if it `holds`, and otherwise an inequation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub left: Id,
    pub right: Id,
    pub holds: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub premises: Vec<Literal>,
    /// `None` is `⊥`.
    pub conclusion: Option<Literal>,
}

impl Literal {
    pub fn equal(left: Id, right: Id) -> Literal {
        Literal { left, right, holds: true }
    }

    pub fn sides(self) -> [Id; 2] {
        [self.left, self.right]
    }

    pub fn flipped(self) -> Literal {
        Literal { left: self.right, right: self.left, ..self }
    }

    pub fn map(self, mut change: impl FnMut(Id) -> Id) -> Literal {
        Literal { left: change(self.left), right: change(self.right), ..self }
    }
}

impl From<Literal> for Statement {
    fn from(conclusion: Literal) -> Statement {
        Statement { premises: Vec::new(), conclusion: Some(conclusion) }
    }
}

impl Statement {
    /// The sides of the conclusion, and then those of the premises.
    pub fn terms(&self) -> impl Iterator<Item = Id> {
        self.conclusion.iter().chain(&self.premises).flat_map(|literal| literal.sides())
    }

    pub fn map(&self, mut change: impl FnMut(Id) -> Id) -> Statement {
        let conclusion = self.conclusion.map(|it| it.map(&mut change));
        Statement { conclusion, premises: self.premises.iter().map(|it| it.map(&mut change)).collect() }
    }
}

impl Theory<'_> {
    pub fn import_equation(&mut self, equation: &Equation) -> Literal {
        Literal { left: self.import(&equation.left), right: self.import(&equation.right), holds: equation.holds }
    }

    pub fn export_literal(&self, literal: Option<Literal>, variable: &impl Fn(Id, Var) -> Var) -> Formula {
        let Some(Literal { left, right, holds }) = literal else { return Formula::bottom() };
        Formula::equation(Equation { left: self.export(left, variable), right: self.export(right, variable), holds })
    }

    pub fn weight(&self, statement: &Statement) -> u32 {
        statement.terms().fold(0, |weight, term| weight.saturating_add(self.size(term)))
    }

    /// With the side on the left that a person would rewrite: `f x S[y]`, `f (g x)` before `f x`, or the shorter.
    fn oriented(&self, literal: Literal) -> Literal {
        let calls = |term: Id| self.subterms([term]).into_iter().map(|it| self.head(it)).filter(|it| it.computes());
        let rank = |term: Id, other: Id| {
            let has_more = calls(term).any(|head| calls(other).all(|it| it != head));
            let builds = self.args(term).iter().any(|arg| self.head(*arg).is_data());
            (self.head(term).computes(), builds, has_more, std::cmp::Reverse(self.size(term)))
        };
        if rank(literal.left, literal.right) < rank(literal.right, literal.left) { literal.flipped() } else { literal }
    }

    /// Statements that differ only in the names of their variables have the same canonical form.
    pub fn canonical(&mut self, statement: &Statement) -> Statement {
        let statement = Statement {
            premises: statement.premises.iter().map(|it| self.oriented(*it)).collect(),
            conclusion: statement.conclusion.map(|it| self.oriented(it)),
        };
        let (mut types, mut renaming) = (Vec::new(), Vec::new());
        for variable in self.variables_of(statement.terms()) {
            let simple_type = self.type_of(variable);
            let number = types.iter().filter(|it| **it == simple_type).count();
            renaming.push((variable, self.numbered(&simple_type, number)));
            types.push(simple_type);
        }
        statement.map(|term| self.replace(term, &renaming))
    }

    /// Whether the `special` statement says no more than the `general` one, by their form alone.
    pub fn is_instance(&self, general: &Statement, special: &Statement) -> bool {
        let fits = |pattern: Literal, literal: Literal, bound: &mut Vec<(Id, Id)>| {
            [literal, literal.flipped()].into_iter().any(|it| {
                let mut more = bound.clone();
                let is_match = pattern.holds == it.holds
                    && self.matches(pattern.left, it.left, &mut more)
                    && self.matches(pattern.right, it.right, &mut more);
                is_match.then(|| *bound = more).is_some()
            })
        };
        let mut bound = Vec::new();
        let concludes = match (general.conclusion, special.conclusion) {
            (Some(pattern), Some(literal)) => fits(pattern, literal, &mut bound),
            (pattern, _) => pattern.is_none(),
        };
        concludes && general.premises.iter().all(|it| special.premises.iter().any(|own| fits(*it, *own, &mut bound)))
    }
}
