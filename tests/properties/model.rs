//! The meaning of formulas, by testing: looks for a run which shows that a term is not in a type.
//!
//! It shares nothing with the checker or the kernel's rules. It samples only values that are surely in their type, and
//! reports only what is surely wrong, so a report is always a fault.

use super::observation::{Observer, Outcome, fresh_stack};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use rustc_hash::FxHashMap;

/// How many formulas one test may look at.
const FUEL: u32 = 400;
/// How many times a sample may unfold a fixpoint.
const SAMPLE_DEPTH: u32 = 4;

/// `Ok(true)` if the value is surely in the type, `Ok(false)` if nothing shows that it is not.
type Verdict = Result<bool, String>;

pub struct Model<'a> {
    observer: Observer<'a>,
    /// The finite sizes for which variables stand.
    sizes: FxHashMap<Var, u32>,
    /// The greatest fixpoints that are being sampled, each with the name of its sample.
    knots: Vec<(Formula, Var)>,
    fuel: u32,
    /// Whether a term that must terminate outlasted the run.
    pub gave_up: bool,
}

impl<'a> Model<'a> {
    pub fn new(environment: &'a Environment, seed: u64) -> Self {
        let observer = Observer::new(environment, seed);
        Model { observer, sizes: FxHashMap::default(), knots: Vec::new(), fuel: 0, gave_up: false }
    }

    /// Why the closed term does not have the type with that effect, if so many tests show it.
    pub fn refute(&mut self, term: &Term, formula: &Formula, effect: Effect, tests: u32) -> Option<String> {
        (0..tests).find_map(|_| {
            self.fuel = if self.gave_up { 0 } else { FUEL };
            self.computes(term, formula, effect).err()
        })
    }

    fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.observer.generator.random
    }

    fn computes(&mut self, term: &Term, formula: &Formula, effect: Effect) -> Verdict {
        let bottom = fresh_stack();
        let wrong = |how: &str| Err(format!("{how}: {term:?}"));
        match self.observer.run(term, &Stack::var(bottom)) {
            Outcome::Stuck => wrong("it gets stuck"),
            Outcome::Loops if effect != Effect::Partial => wrong("it loops"),
            Outcome::Loops | Outcome::Unknown => {
                self.gave_up |= effect != Effect::Partial;
                Ok(false)
            }
            Outcome::Final(value, stack) if effect == Effect::Total => {
                if stack != Stack::var(bottom) || value.mentions(bottom) || !self.ignores_its_stack(term) {
                    return wrong("it is total, but depends on its stack");
                }
                self.holds(&value, formula)
            }
            Outcome::Final(value, stack) if stack == Stack::var(bottom) => self.holds(&value, formula),
            Outcome::Final(..) => Ok(false),
        }
    }

    /// On a random stack, the term reaches the value that it reaches on an empty one, and leaves the stack as it was.
    fn ignores_its_stack(&mut self, term: &Term) -> bool {
        let Some(value) = self.observer.returned(term, &Stack::var(fresh_stack())) else { return true };
        let stack = self.observer.generator.stack(fresh_stack(), 1);
        self.observer.returned(term, &stack) == Some(value)
    }

    fn holds(&mut self, value: &Term, formula: &Formula) -> Verdict {
        use FormulaKind::*;
        let Some(value) = self.observer.forced(value).filter(|_| self.fuel > 0) else { return Ok(false) };
        self.fuel -= 1;
        let outside = || Err(format!("{value:?} is not in {formula:?}"));
        deep(|| match (formula.kind(), value.kind()) {
            (Top, _) => Ok(true),
            (Pred(..) | Apply(..), _) => Ok(false),
            (Record(types), TermKind::Record(fields)) if types.len() == fields.len() => {
                types.iter().try_fold(true, |sure, (label, part)| match field(fields, *label) {
                    Some(component) => Ok(self.holds(component, part)? && sure),
                    None => outside(),
                })
            }
            (Bottom | Record(_), _) => outside(),
            (Variant(cases), _) => match value.as_con().and_then(|(name, it)| Some((it, field(cases, name)?))) {
                Some((payload, part)) => self.holds(&payload, part),
                None => outside(),
            },
            (Arrow(from, effect, to), TermKind::Lam(..) | TermKind::Fix(..) | TermKind::Global(_)) => {
                let Some(argument) = self.sample(from, SAMPLE_DEPTH) else { return Ok(false) };
                self.computes(&Term::app(value.clone(), argument), to, *effect).map(|_| false)
            }
            (Arrow(..), _) => outside(),
            (Forall(binder, body), _) => {
                if let Some((_, from, effect, to)) = formula.as_product() {
                    let Some(argument) = self.sample(&from, SAMPLE_DEPTH) else { return Ok(false) };
                    let to = to.instantiate_one(argument.clone());
                    return self.computes(&Term::app(value.clone(), argument), &to, effect).map(|_| false);
                }
                let instance = self.instance(binder.sort);
                self.holds(&value, &body.instantiate_one(instance)).map(|_| false)
            }
            (Exists(_, body), _) => match witness_place(body) {
                Some((None, _)) => self.holds(&value, &body.instantiate_one(value.clone())),
                Some((Some(label), _)) => match self.observer.value(&Term::proj(value.clone(), label)) {
                    Some(witness) => self.holds(&value, &body.instantiate_one(witness)),
                    None => outside(),
                },
                None => Ok(false),
            },
            (Member(term, inner), _) => {
                Ok(self.decide(&Equation::equal(term.clone(), value.clone()))? & self.holds(&value, inner)?)
            }
            (Restrict(inner, equation), _) => Ok(self.decide(equation)? & self.holds(&value, inner)?),
            (Named(name, size, args), _) => match self.below(name, *size) {
                Some(inner) => self.holds(&value, &name.unfold(inner, args)),
                None if name.fixpoint() == Fixpoint::Greatest => Ok(true),
                None => outside(),
            },
        })
    }

    fn decide(&mut self, equation: &Equation) -> Verdict {
        let Equation { left, right, holds } = equation;
        let truth = match () {
            () if self.observer.surely_equivalent(left, right) => true,
            () if self.observer.differ(left, right, &Stack::var(fresh_stack()), 1) => false,
            () => return Ok(false),
        };
        if truth == *holds { Ok(true) } else { Err(format!("{equation:?} is false")) }
    }

    fn size(&mut self, height: u32) -> Size {
        let var = Var::fresh(Name::ANONYMOUS, Sort::Size);
        self.sizes.insert(var, height);
        Size::var(var)
    }

    /// The size at which the type's definition is the type. There is none below 0.
    fn below(&mut self, name: &TypeName, size: Size) -> Option<Size> {
        match size {
            Size::Var(Ref::Free(var)) if name.fixpoint() != Fixpoint::None => {
                self.sizes[&var].checked_sub(1).map(|height| self.size(height))
            }
            _ => Some(size),
        }
    }

    fn instance(&mut self, sort: Sort) -> Arg {
        let choice = self.random().u32(0..6);
        match sort {
            Sort::Size if choice == 5 => Size::Infinite.into(),
            Sort::Size => self.size(choice).into(),
            Sort::Effect => [Effect::Total, Effect::Classical, Effect::Partial][choice as usize % 3].into(),
            Sort::Predicate(arity) => {
                let names = [["A", "B", "C"], ["D", "E", "F"], ["G", "H", "I"]][self.random().usize(..3)];
                let body = match choice {
                    0 => Formula::bottom(),
                    1..4 if arity > 0 => {
                        let argument = Term::bound(self.random().u32(..arity));
                        Formula::equation(Equation { left: argument, right: Term::nat(0), holds: choice > 1 })
                    }
                    _ => Formula::variant(names.map(|name| (Name::new(name), Formula::record(Vec::new()))).into()),
                };
                Predicate { arity, body }.into()
            }
            Sort::Operator { arity, types } => {
                let argument =
                    Formula::new(FormulaKind::Pred(Ref::Bound(u32::from(arity) - 1 - types.trailing_zeros()), vec![]));
                let body = match choice {
                    0 | 1 => argument,
                    2 | 3 => Formula::variant(vec![(Name::LEFT, argument), (Name::RIGHT, Formula::top())]),
                    _ => Formula::arrow(argument, Effect::Total, Formula::top()),
                };
                Predicate { arity: arity.into(), body }.into()
            }
            _ if choice == 0 => escape().into(),
            _ if choice == 1 => Term::proj(Term::empty_record(), Name::FIRST).into(),
            _ => Term::nat(self.random().u64(0..3)).into(),
        }
    }

    /// A value that is surely in the type.
    fn sample(&mut self, formula: &Formula, depth: u32) -> Option<Term> {
        use FormulaKind::*;
        self.fuel = self.fuel.checked_sub(1)?;
        deep(|| match formula.kind() {
            Top => Some([Term::scissors(), Term::nat(0), Term::nat(1)][self.random().usize(..3)].clone()),
            Bottom | Pred(..) | Apply(..) | Forall(..) => None,
            Record(types) => {
                let fields = types.iter().map(|(label, part)| Some((*label, self.sample(part, depth)?)));
                fields.collect::<Option<_>>().map(Term::record)
            }
            Variant(cases) => {
                let mut cases = cases.clone();
                self.random().shuffle(&mut cases);
                if self.random().u32(0..3) == 0 {
                    cases.sort_by_key(|(_, part)| *part.kind() == Record(Vec::new()));
                }
                cases.iter().find_map(|(name, part)| Some(Term::con(*name, self.sample(part, depth)?)))
            }
            Arrow(from, effect, to) => self.sample_function(from, *effect, to, depth),
            Exists(binder, body) => {
                let witness = match witness_place(body) {
                    Some((_, domain)) => self.sample(domain, depth)?.into(),
                    None => self.instance(binder.sort),
                };
                self.sample(&body.instantiate_one(witness), depth)
            }
            Member(term, inner) => self.observer.value(term).filter(|value| self.holds(value, inner) == Ok(true)),
            Restrict(inner, equation) => self.sample(inner, depth).filter(|_| self.decide(equation) == Ok(true)),
            Named(name, size, args) => match name.fixpoint() {
                Fixpoint::None => self.sample(&name.unfold(*size, args), depth),
                Fixpoint::Least => {
                    let inner = self.below(name, *size)?;
                    self.sample(&name.unfold(inner, args), depth.checked_sub(1)?)
                }
                Fixpoint::Greatest => self.sample_infinite(name, args, depth),
            },
        })
    }

    fn sample_function(&mut self, from: &Formula, effect: Effect, to: &Formula, depth: u32) -> Option<Term> {
        let var = Var::fresh(Name::new("x"), Sort::Value);
        let mut domain = from.clone();
        while let FormulaKind::Named(name, _, args) = domain.kind()
            && name.fixpoint() != Fixpoint::Greatest
            && self.fuel > 0
        {
            (domain, self.fuel) = (name.unfold(Size::Infinite, args), self.fuel - 1);
        }
        let result = |model: &mut Self| match model.random().u32(0..4) {
            0 if effect != Effect::Total => Some(escape()),
            1 if from == to => Some(Term::var(var)),
            _ => model.sample(to, depth).or_else(|| (effect != Effect::Total).then(escape)),
        };
        let body = match domain.kind() {
            FormulaKind::Variant(cases) => {
                let unused = Var::fresh(Name::ANONYMOUS, Sort::Value);
                let branches = cases.iter().map(|(name, _)| Some(Branch::new(*name, unused, &result(self)?)));
                Term::new(TermKind::Case(Term::var(var), branches.collect::<Option<_>>()?, None))
            }
            _ => result(self)?,
        };
        Some(Term::lam(var, &body))
    }

    /// A few layers, and then a function that gives itself. It is in the greatest fixpoint at every size.
    fn sample_infinite(&mut self, name: &TypeName, args: &[Arg], depth: u32) -> Option<Term> {
        let whole = Formula::named(name.clone(), Size::Infinite, args.to_vec());
        if let Some((_, var)) = self.knots.iter().rfind(|(formula, _)| *formula == whole && depth <= 1) {
            return Some(Term::var(*var));
        }
        let var = Var::fresh(Name::new("f"), Sort::Value);
        self.knots.push((whole, var));
        let layer = depth.checked_sub(1).and_then(|depth| self.sample(&name.unfold(Size::Infinite, args), depth));
        self.knots.pop();
        match layer? {
            layer if !layer.mentions(var) => Some(layer),
            layer if matches!(layer.kind(), TermKind::Lam(..)) => Term::fix(&[var], &[layer]).pop(),
            _ => None,
        }
    }
}

/// A final process, which realises every formula.
fn escape() -> Term {
    Term::restore(Term::empty_record(), Stack::var(fresh_stack()))
}

/// For the body of an `∃` that says where its witness is: the label of that field, if any, and a type that holds it.
fn witness_place(body: &Formula) -> Option<(Option<Name>, &Formula)> {
    fn domain(formula: &Formula) -> Option<&Formula> {
        let FormulaKind::Member(term, inner) = formula.kind() else { return None };
        let mut inner = inner;
        while let FormulaKind::Restrict(wider, _) = inner.kind() {
            inner = wider;
        }
        (*term == Term::bound(0) && inner.info().loose == 0).then_some(inner)
    }
    match body.kind() {
        FormulaKind::Record(fields) => fields.iter().find_map(|(label, part)| Some((Some(*label), domain(part)?))),
        _ => Some((None, domain(body)?)),
    }
}
