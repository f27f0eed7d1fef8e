//! Terms that count the constructors of a value, going by its type.

use super::Members;
use crate::checker::expr::{Expr, Kind};
use crate::checker::typing::Checker;
use crate::checker::typing::subtyping::no_inclusion;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;

/// How many nodes of a type are looked at.
const LARGEST_TYPE: usize = 400;

/// Which constructors count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Those of the type itself, as in the length of a list.
    Spine,
    /// Also those of its elements, twice over, so that an element may be replaced by two of its parts.
    Elements,
    /// All of them, with those of numbers.
    Numbers,
}

/// The functions that count a number and a value of each type variable.
struct Counters {
    number: Term,
    variables: Vec<(Var, Term)>,
    depth: Depth,
    fuel: usize,
}

fn value() -> Var {
    Var::fresh(Name::new("x"), Sort::Value)
}

impl Checker<'_> {
    /// The parts of a parameter that are data, each with its type.
    pub(super) fn data_in(&mut self, term: Term, formula: &Formula, found: &mut Vec<(Term, Formula)>) {
        let formula = self.carried(formula);
        match formula.kind() {
            FormulaKind::Record(fields) if found.len() < LARGEST_TYPE => {
                for (label, field) in fields {
                    deep(|| self.data_in(Term::proj(term.clone(), *label), field, found));
                }
            }
            FormulaKind::Named(name, ..) if name.fixpoint() == Fixpoint::Least => found.push((term, formula)),
            FormulaKind::Variant(_) => found.push((term, formula)),
            _ => {}
        }
    }

    /// The type without what only restricts it.
    fn carried(&mut self, formula: &Formula) -> Formula {
        let formula = self.reveal(formula);
        match formula.kind() {
            FormulaKind::Member(_, inner) | FormulaKind::Restrict(inner, _) => deep(|| self.carried(inner)),
            FormulaKind::Exists(binder, body) => deep(|| self.carried(&body.open(binder.fresh()))),
            _ => formula,
        }
    }

    /// Whether the formula is `core`'s type of this name, at any size and arguments.
    pub(super) fn is_core(&self, formula: &Formula, name: &str) -> bool {
        let core = self.arithmetic().type_named(name);
        let kinds = (formula.kind(), core.as_ref().map(Formula::kind));
        matches!(kinds, (FormulaKind::Named(a, ..), Some(FormulaKind::Named(b, ..))) if a == b)
    }

    /// There is none where it would be 0.
    pub(super) fn constructors_in(&mut self, term: &Term, formula: &Formula, depth: Depth) -> Option<Term> {
        if self.is_core(formula, "nat") {
            return Some(term.clone());
        }
        let var = value();
        let number = Term::lam(var, &if depth == Depth::Numbers { Term::var(var) } else { Term::nat(0) });
        self.count(term, formula, &mut Counters { number, variables: Vec::new(), depth, fuel: LARGEST_TYPE })
    }

    pub(super) fn sum(&self, parts: impl IntoIterator<Item = Term>) -> Option<Term> {
        let mut parts = parts.into_iter();
        let first = parts.next()?;
        parts.try_fold(first, |sum, part| self.operation("add", [sum, part]))
    }

    fn count(&mut self, term: &Term, formula: &Formula, counters: &mut Counters) -> Option<Term> {
        counters.fuel = counters.fuel.checked_sub(1)?;
        let formula = self.carried(formula);
        deep(|| match formula.kind() {
            FormulaKind::Pred(Ref::Free(var), _) => {
                let (_, counter) = counters.variables.iter().find(|(other, _)| other == var)?;
                Some(Term::app(counter.clone(), term.clone()))
            }
            FormulaKind::Record(fields) => {
                let part =
                    |(label, field): &(Name, Formula)| self.count(&Term::proj(term.clone(), *label), field, counters);
                let parts: Vec<Term> = fields.iter().filter_map(part).collect();
                self.sum(parts)
            }
            FormulaKind::Variant(constructors) => {
                let branch = |(constructor, payload): &(Name, Formula)| {
                    let var = value();
                    let inside = self.count(&Term::var(var), payload, counters).unwrap_or_else(|| Term::nat(0));
                    let is_constant = *payload == Formula::record(Vec::new());
                    Branch::new(*constructor, var, &if is_constant { inside } else { Term::con(Name::SUCC, inside) })
                };
                let has_content = constructors.iter().any(|(_, payload)| *payload != Formula::record(Vec::new()));
                has_content
                    .then(|| Term::new(TermKind::Case(term.clone(), constructors.iter().map(branch).collect(), None)))
            }
            FormulaKind::Named(..) if self.is_core(&formula, "nat") => {
                let counts = !matches!(counters.number.kind(), TermKind::Lam(_, body) if *body == Term::nat(0));
                counts.then(|| Term::app(counters.number.clone(), term.clone()))
            }
            FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::Least => {
                let mut element = |arg: &Arg| {
                    let (Arg::Predicate(element), true, var) = (arg, counters.depth != Depth::Spine, value()) else {
                        return None;
                    };
                    let count = self.count(&Term::var(var), &element.body, counters)?;
                    Some(Term::lam(var, &self.sum(vec![count; if counters.depth == Depth::Elements { 2 } else { 1 }])?))
                };
                let elements: Vec<Option<Term>> = args.iter().map(&mut element).collect();
                // What a user proves of `length` then serves.
                if self.is_core(&formula, "list") && elements.iter().all(Option::is_none) {
                    return self.operation("length", [term.clone()]);
                }
                let elements = elements.into_iter().map(|it| it.unwrap_or_else(|| Term::lam(value(), &Term::nat(0))));
                let arguments = [counters.number.clone()].into_iter().chain(elements).chain([term.clone()]);
                Some(Term::apps(Term::global(self.counter(name)?), arguments))
            }
            _ => None,
        })
    }

    /// `size : (nat → nat) → (A → nat) → … → T(A, …) → nat`, for a type whose parameters are all types.
    fn counter(&mut self, name: &TypeName) -> Option<Global> {
        if let Some(known) = self.recursion.lemmas.borrow().counters.get(name) {
            return *known;
        }
        let family: Vec<TypeName> = name.siblings().collect();
        let is_plain =
            family.iter().flat_map(TypeName::parameters).all(|(binder, _)| binder.sort == Sort::Predicate(0));
        let globals = is_plain.then(|| self.define_counters(&family)).flatten();
        let counters = &mut self.recursion.lemmas.borrow_mut().counters;
        counters.extend(family.into_iter().enumerate().map(|(at, it)| (it, globals.as_ref().map(|all| all[at]))));
        counters[name]
    }

    fn define_counters(&mut self, family: &[TypeName]) -> Option<Vec<Global>> {
        let nat = self.arithmetic().type_named("nat")?;
        let types: Vec<Var> = family[0].parameters().iter().map(|(binder, _)| binder.fresh()).collect();
        let args: Vec<Arg> = types.iter().copied().map(Arg::from).collect();
        let given: Vec<Var> = (0..=types.len()).map(|_| value()).collect();
        let names: Vec<Var> = family.iter().map(|_| Var::fresh(Name::new("size"), Sort::Value)).collect();
        let members: Vec<Var> = family.iter().map(|it| Var::fresh(it.name(), Sort::Predicate(0))).collect();
        let recursive = names.iter().map(|name| Term::apps(Term::var(*name), given.iter().copied().map(Term::var)));
        let of_types = types.iter().copied().zip(given[1..].iter().copied().map(Term::var));
        let variables = of_types.chain(members.iter().copied().zip(recursive)).collect();
        let mut counters =
            Counters { number: Term::var(given[0]), variables, depth: Depth::Numbers, fuel: LARGEST_TYPE };
        let (mut bodies, mut formulas) = (Vec::new(), Vec::new());
        for member in family {
            let var = value();
            let count = self.count(&Term::var(var), &member.body(&args, members.iter().copied()), &mut counters)?;
            bodies.push(given.iter().rfold(Term::lam(var, &count), |body, it| Term::lam(*it, &body)));
            let counting = |from| Formula::arrow(from, Effect::Total, nat.clone());
            let domains = [nat.clone()].into_iter().chain(types.iter().copied().map(Formula::var));
            let last = counting(Formula::named(member.clone(), Size::Infinite, args.clone()));
            let arrows = domains.rfold(last, |rest, it| Formula::arrow(counting(it), Effect::Total, rest));
            formulas.push(types.iter().rfold(arrows, |rest, it| Formula::forall(*it, &rest)));
        }
        let functions = Term::fix(&names, &bodies);
        let expr = Expr::from_term(&functions[0], Span::default())?;
        self.lemma(|checker| {
            let Kind::Fix(group, _) = &expr.kind else { return Err(no_inclusion(expr.span)) };
            let members = Members::Sized(checker.by_sizes(group, &formulas, true, None)?);
            let parts = names.iter().map(|it| it.name).zip(functions.into_iter().zip(checker.exported(&members)));
            checker.conclude(members.claim(), parts)
        })
    }
}
