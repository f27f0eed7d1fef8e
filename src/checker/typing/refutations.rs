//! `t ≢ u` in the place of `t ≡ u → ⊥`. A proof of the first need not be a function, so it is put under one.

use super::completion::{Completion, Place};
use super::subtyping::arrow_parts;
use super::unknowns::flexible;
use super::{Checker, Typed};
use crate::checker::Result;
use crate::checker::equiv::Effort;
use crate::checker::expr::{Case, CaseBranch, Expr, Kind, Parameter};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;

/// How many parts of two types are compared.
const MOST_NODES: usize = 200;

/// The way into a value, down to the proofs that must become functions.
pub enum Expansion {
    Same,
    /// For the argument, and for the result.
    Function(Box<[Expansion; 2]>),
    Variant(Vec<(Name, Expansion)>),
    Record(Vec<(Name, Expansion)>),
}

impl Expansion {
    fn is_same(&self) -> bool {
        matches!(self, Expansion::Same)
    }

    /// The value taken apart and put together again.
    pub fn of<'x>(&self, expr: Expr<'x>) -> Expr<'x> {
        let span = expr.span;
        let (node, fresh) = (|kind| Expr::new(kind, span), || Var::fresh(Name::ANONYMOUS, Sort::Value));
        let part = |expansion: &Expansion, var| expansion.of(node(Kind::Var(var)));
        node(match self {
            Expansion::Same => return expr,
            Expansion::Function(sides) => {
                let ([argument, result], var) = (&**sides, fresh());
                let call =
                    if let Kind::Scissors = expr.kind { expr } else { node(Kind::App(expr, part(argument, var))) };
                Kind::Lam(Parameter { var, annotation: None }, result.of(call))
            }
            Expansion::Variant(cases) => {
                let branch = |(constructor, inner): &(Name, Expansion)| {
                    let payload = fresh();
                    let body = node(Kind::Con(*constructor, part(inner, payload)));
                    CaseBranch { constructor: *constructor, payload, bare: false, span, body }
                };
                let branches = cases.iter().map(branch).collect();
                Kind::Case(Case { scrutinee: expr, branches, otherwise: None, subjects: Default::default() })
            }
            Expansion::Record(inner) => {
                let fields: Vec<_> = inner.iter().map(|(label, _)| (*label, fresh())).collect();
                let parts = inner.iter().zip(&fields).map(|((label, it), (_, var))| (*label, part(it, *var)));
                Kind::Split { record: expr, body: node(Kind::Record(parts.collect())), fields }
            }
        })
    }
}

impl Checker<'_> {
    /// The equation of which the formula says only that it fails.
    pub(super) fn denied(&mut self, formula: &Formula) -> Option<Equation> {
        match self.reveal(formula).kind() {
            FormulaKind::Restrict(inner, it) if !it.holds && *inner == Formula::top() => Some(it.negated()),
            _ => None,
        }
    }

    /// `ne e`, for `ne : t ≢ u` and `e : t ≡ u`. The context is then contradictory, so the call is never made.
    pub(super) fn refute(&mut self, denial: Typed, equation: Equation, stated: &Formula, call: &Expr) -> Result<Typed> {
        let Kind::App(function, argument) = &call.kind else { return Ok(denial) };
        let (denial, wanted) =
            (self.require_value(denial, function, stated, "refute an equation")?, Formula::equation(equation));
        self.scoped(|checker| {
            let proof = checker.check(argument, &wanted)?;
            let proof = checker.require_value(proof, argument, &wanted, "be refuted by an inequation")?;
            checker.learn(proof);
            checker.learn(denial);
            let bottom = Formula::bottom();
            let evidence = checker.absurdity(Effort::FULL).map_err(|why| checker.unproved(&bottom, why, call.span))?;
            Ok(Rule::Absurd { evidence, term: call.term.clone(), formula: bottom }.into())
        })
    }

    /// The expression, expanded so that it has the goal's type. `✂` has no type to give.
    pub(super) fn as_refutation(&mut self, expr: &Expr, given: Option<&Formula>, goal: &Formula) -> Option<Typed> {
        let expansion = match given {
            Some(given) => self.expansion(given, goal, &mut { MOST_NODES }),
            None => self.refuting(goal),
        };
        let expanded = (!expansion.is_same()).then(|| expansion.of(expr.clone()))?;
        let typed = self.speculate(|checker| checker.check(&expanded, goal))?;
        self.complete(Place::Node(expr.address()), Completion::Expanded(expansion));
        Some(typed)
    }

    /// One λ, if the goal is a function from an equation to `⊥`.
    fn refuting(&mut self, goal: &Formula) -> Expansion {
        let goal = self.reveal(goal);
        let Some((_, domain, _, result)) = arrow_parts(&goal) else { return Expansion::Same };
        let domain = self.reveal(&domain);
        let is_equation =
            matches!(domain.kind(), FormulaKind::Restrict(_, it) if it.holds) || flexible(&domain).is_some();
        match is_equation && self.reveal(result) == Formula::bottom() {
            true => Expansion::Function(Box::new([Expansion::Same, Expansion::Same])),
            false => Expansion::Same,
        }
    }

    fn expansion(&mut self, given: &Formula, goal: &Formula, nodes: &mut usize) -> Expansion {
        use FormulaKind::*;
        let Some(left) = nodes.checked_sub(1) else { return Expansion::Same };
        *nodes = left;
        let (given, goal) = (self.reveal(given), self.reveal(goal));
        let mut parts = |checker: &mut Self, these: &[(Name, Formula)], those: &[(Name, Formula)]| {
            let part =
                |(label, it): &(Name, Formula)| Some((*label, checker.expansion(it, field(those, *label)?, nodes)));
            these.iter().map(part).collect::<Option<Vec<_>>>().filter(|all| all.iter().any(|it| !it.1.is_same()))
        };
        match (given.kind(), goal.kind()) {
            _ if self.denied(&given).is_some() => self.refuting(&goal),
            (Variant(these), Variant(those)) => parts(self, these, those).map_or(Expansion::Same, Expansion::Variant),
            (Record(these), Record(those)) => parts(self, these, those).map_or(Expansion::Same, Expansion::Record),
            (Forall(binder, body) | Exists(binder, body), _) => {
                self.expansion(&body.open(binder.fresh()), &goal, nodes)
            }
            (_, Forall(binder, body) | Exists(binder, body)) => {
                self.expansion(&given, &body.open(binder.fresh()), nodes)
            }
            (Member(_, inner), _) => self.expansion(inner, &goal, nodes),
            (_, Member(_, inner)) => self.expansion(&given, inner, nodes),
            (Arrow(a, _, b), Arrow(c, _, d)) => {
                let sides = [self.expansion(c, a, nodes), self.expansion(b, d, nodes)];
                if sides.iter().all(Expansion::is_same) { Expansion::Same } else { Expansion::Function(sides.into()) }
            }
            _ => Expansion::Same,
        }
    }
}
