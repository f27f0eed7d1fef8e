//! Refining a signature: the best arrows that a body may turn out to allow, and the sizes that recursion needs.

use super::Checker;
use super::unknowns::index_of;
use crate::trusted::calculus::*;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The size-change test is exponential in the number of sizes at worst.
const MOST_SIZES: usize = 4_096;
const MOST_SIZES_IN_ONE_TYPE: usize = 12;

/// The formula with each immediate subformula replaced; `map` is told the variance of its place.
pub fn map_parts(formula: &Formula, place: Variance, map: &mut dyn FnMut(&Formula, Variance) -> Formula) -> Formula {
    use FormulaKind::*;
    let mut map = |part: &Formula, variance| deep(|| map(part, variance));
    let mut items = |items: &[(Name, Formula)]| items.iter().map(|(label, item)| (*label, map(item, place))).collect();
    let kind = match formula.kind() {
        Top | Bottom | Pred(..) => return formula.clone(),
        Record(fields) => Record(items(fields)),
        Variant(constructors) => Variant(items(constructors)),
        Arrow(from, effect, to) => Arrow(map(from, place.then(Variance::NEGATIVE)), *effect, map(to, place)),
        Forall(binder, body) => Forall(*binder, map(body, place)),
        Exists(binder, body) => Exists(*binder, map(body, place)),
        Member(term, inner) => Member(term.clone(), map(inner, place)),
        Restrict(inner, equation) => Restrict(map(inner, place), equation.clone()),
        Apply(head, args) => {
            let arg = |arg: &Arg| match arg {
                Arg::Predicate(it) => map(&it.body, place.then(Variance::BOTH)).into(),
                _ => arg.clone(),
            };
            Apply(*head, args.iter().map(arg).collect())
        }
        Named(_, _, args) if args.is_empty() => return formula.clone(),
        Named(name, size, args) => {
            let arg = |((_, variance), arg): (&(Binder, Variance), &Arg)| match arg {
                Arg::Predicate(it) => Predicate { arity: it.arity, body: map(&it.body, place.then(*variance)) }.into(),
                _ => arg.clone(),
            };
            Named(name.clone(), *size, name.parameters().iter().zip(args).map(arg).collect())
        }
    };
    if kind == *formula.kind() { formula.clone() } else { Formula::new(kind) }
}

/// Like `map_parts`, but only where arrows are refined. That leaves out what is
/// given to an operator, and a predicate that is given to a named type.
pub fn map_comparable(
    formula: &Formula,
    place: Variance,
    map: &mut dyn FnMut(&Formula, Variance) -> Formula,
) -> Formula {
    match formula.kind() {
        FormulaKind::Apply(..) => formula.clone(),
        FormulaKind::Named(_, _, args) => {
            let mut is_type =
                args.iter().filter_map(|arg| if let Arg::Predicate(it) = arg { Some(it.arity == 0) } else { None });
            map_parts(formula, place, &mut |part, place| {
                if is_type.next() == Some(true) { map(part, place) } else { part.clone() }
            })
        }
        _ => map_parts(formula, place, map),
    }
}

/// The formula with each term that is directly in it, or in a subformula, replaced.
pub fn map_terms(formula: &Formula, map: &mut dyn FnMut(&Term) -> Term) -> Formula {
    use FormulaKind::*;
    let inner = map_parts(formula, Variance::POSITIVE, &mut |part, _| map_terms(part, map));
    let mut arg = |arg: &Arg| if let Arg::Term(term) = arg { map(term).into() } else { arg.clone() };
    Formula::new(match inner.kind() {
        Apply(head, args) => Apply(*head, args.iter().map(arg).collect()),
        Named(name, size, args) => Named(name.clone(), *size, args.iter().map(&mut arg).collect()),
        Pred(head, terms) => Pred(*head, terms.iter().map(map).collect()),
        Member(term, body) => Member(map(term), body.clone()),
        Restrict(body, it) => {
            Restrict(body.clone(), Equation { left: map(&it.left), right: map(&it.right), holds: it.holds })
        }
        _ => return inner,
    })
}

/// Visits the formula and all its subformulas, each after its own.
pub fn each_subformula<'f>(formula: &'f Formula, visit: &mut impl FnMut(&'f Formula)) {
    use FormulaKind::*;
    let mut enter = |part: &'f Formula| part.info().descend(|| each_subformula(part, visit));
    match formula.kind() {
        Top | Bottom | Pred(..) => {}
        Record(items) | Variant(items) => items.iter().for_each(|(_, item)| enter(item)),
        Arrow(from, _, to) => [from, to].into_iter().for_each(enter),
        Forall(_, inner) | Exists(_, inner) | Member(_, inner) | Restrict(inner, _) => enter(inner),
        Apply(_, args) | Named(_, _, args) => {
            for arg in args {
                if let Arg::Predicate(predicate) = arg {
                    enter(&predicate.body);
                }
            }
        }
    }
    visit(formula);
}

/// Visits the terms that `map_terms` replaces, in the same order.
pub fn each_term<'f>(formula: &'f Formula, mut visit: impl FnMut(&'f Term)) {
    use FormulaKind::*;
    each_subformula(formula, &mut |part| match part.kind() {
        Apply(_, args) | Named(_, _, args) => args.iter().filter_map(as_term).for_each(&mut visit),
        Pred(_, terms) => terms.iter().for_each(&mut visit),
        Member(term, _) => visit(term),
        Restrict(_, Equation { left, right, .. }) => [left, right].into_iter().for_each(&mut visit),
        _ => {}
    });
}

pub fn as_term(arg: &Arg) -> Option<&Term> {
    if let Arg::Term(term) = arg { Some(term) } else { None }
}

pub fn replace_term(formula: &Formula, from: &Term, to: &Term) -> Formula {
    fn replace(term: &Term, from: &Term, to: &Term) -> Term {
        match term.info().size.cmp(&from.info().size) {
            std::cmp::Ordering::Greater => {
                deep(|| Term::new(term.kind().map_children(|child, _| replace(child, from, to))))
            }
            _ if term == from => to.clone(),
            _ => term.clone(),
        }
    }
    map_terms(formula, &mut |term| replace(term, from, to))
}

/// The abbreviation with its definition changed, under the same name, so that messages still call it that.
/// The variables that the change brings in become further parameters, which do not print.
fn redefined(name: &TypeName, change: impl FnOnce(&Formula) -> Formula) -> Option<(TypeName, Vec<Arg>)> {
    let mut parameters: Vec<Var> = name.parameters().iter().map(|(binder, _)| binder.fresh()).collect();
    let body = change(&name.unfold(Size::Infinite, &parameters.iter().map(|var| Arg::from(*var)).collect::<Vec<_>>()));
    let extra: Vec<Var> = body.free_vars().into_iter().filter(|var| !parameters.contains(var)).collect();
    parameters.extend(&extra);
    let member = (Var::fresh(name.name(), Sort::Predicate(0)), body);
    let renamed = Family::define(Fixpoint::None, &parameters, &[member], name.is_anonymous()).ok()?.pop()?;
    (!extra.is_empty()).then(|| (renamed, extra.into_iter().map(Arg::from).collect()))
}

/// The abbreviation that the user wrote, from one that refining has given further parameters.
pub fn underived(name: &TypeName) -> TypeName {
    fn restore(formula: &Formula, seen: &mut FxHashMap<TypeName, TypeName>) -> Formula {
        let inner = map_parts(formula, Variance::POSITIVE, &mut |part, _| restore(part, seen));
        let FormulaKind::Named(name, size, args) = inner.kind() else { return inner };
        Formula::named(original(name, seen), *size, args[..name.written_parameters()].to_vec())
    }
    fn original(name: &TypeName, seen: &mut FxHashMap<TypeName, TypeName>) -> TypeName {
        let (written, added) = name.parameters().split_at(name.written_parameters());
        if let Some(known) = if added.is_empty() { Some(name) } else { seen.get(name) } {
            return known.clone();
        }
        let parameters: Vec<Var> = written.iter().map(|(binder, _)| binder.fresh()).collect();
        let unrefined = |(binder, _): &(Binder, Variance)| match binder.sort {
            Sort::Size => Size::Infinite.into(),
            _ => Effect::Classical.into(),
        };
        let args: Vec<Arg> = parameters.iter().copied().map(Arg::from).chain(added.iter().map(unrefined)).collect();
        let body = deep(|| restore(&name.unfold(Size::Infinite, &args), seen));
        let member = (Var::fresh(name.name(), Sort::Predicate(0)), body);
        let names = Family::define(Fixpoint::None, &parameters, &[member], name.is_anonymous());
        let found = names.ok().and_then(|mut names| names.pop()).unwrap_or_else(|| name.clone());
        seen.entry(name.clone()).or_insert(found).clone()
    }
    original(name, &mut FxHashMap::default())
}

type Redefinitions = FxHashMap<TypeName, Option<(TypeName, Vec<Arg>)>>;

/// False only if the abbreviation has no `⇒`, nor have those that it uses. A file may have a long chain of them.
fn may_hide_control(name: &TypeName) -> bool {
    thread_local!(static KNOWN: RefCell<FxHashMap<TypeName, bool>> = RefCell::default());
    KNOWN.with_borrow(|known| known.get(name).copied()).unwrap_or_else(|| {
        let mut found = false;
        each_subformula(name.definition(), &mut |part| match part.kind() {
            FormulaKind::Arrow(_, Effect::Classical, _) => found = true,
            FormulaKind::Named(inner, _, args) => {
                found = found
                    || args.contains(&Effect::Classical.into())
                    || (inner.fixpoint() == Fixpoint::None && deep(|| may_hide_control(inner)));
            }
            _ => {}
        });
        KNOWN.with_borrow_mut(|known| *known.entry(name.clone()).or_insert(found))
    })
}

/// The formula with the variable in place of each `⇒`, also inside abbreviations.
pub fn with_effect(formula: &Formula, effect: Var) -> Formula {
    fn replace(formula: &Formula, effect: Var, seen: &mut Redefinitions) -> Formula {
        let inner = map_comparable(formula, Variance::POSITIVE, &mut |part, _| replace(part, effect, seen));
        match inner.kind() {
            FormulaKind::Arrow(from, Effect::Classical, to) => {
                Formula::arrow(from.clone(), Effect::var(effect), to.clone())
            }
            FormulaKind::Named(name, size, args) if name.fixpoint() == Fixpoint::None && may_hide_control(name) => {
                if !seen.contains_key(name) {
                    let new = redefined(name, |body| deep(|| replace(body, effect, seen)));
                    seen.insert(name.clone(), new);
                }
                let Some((name, extra)) = &seen[name] else { return inner };
                Formula::named(name.clone(), *size, [&args[..], extra].concat())
            }
            _ => inner,
        }
    }
    replace(formula, effect, &mut Redefinitions::default())
}

/// The signature as it reads before it is refined. The arrow of a parameter is `own`, and each other arrow that was
/// left to be inferred gets a variable of its own.
pub fn as_written(formula: &Formula, own: Option<Effect>) -> Formula {
    match formula.kind() {
        FormulaKind::Arrow(from, effect, to) => {
            let effect = match effect.info().has_unknowns() {
                false => *effect,
                true => own.unwrap_or_else(|| Effect::var(Var::fresh(Name::ANONYMOUS, Sort::Effect))),
            };
            deep(|| Formula::arrow(as_written(from, None), effect, as_written(to, own)))
        }
        _ if !formula.info().has_unknowns() => formula.clone(),
        kind => {
            let own = own.filter(|_| matches!(kind, FormulaKind::Forall(..)));
            map_comparable(formula, Variance::POSITIVE, &mut |part, _| as_written(part, own))
        }
    }
}

/// One guess at a definition's arrows.
#[derive(Clone, Copy)]
pub struct Arrows {
    /// What the functions that it is given may do, in place of `⇒`.
    pub given: Option<Var>,
    /// The least that its last λ does, and any function in its result.
    /// Hoping for less lets a recursive call teach its equation.
    pub floor: Effect,
    pub top_level: bool,
}

impl Checker<'_> {
    /// Each arrow that the definition provides becomes an unknown, bounded by what was written. An arrow that was not
    /// written is an unknown already. `lambdas` is how many λs the term starts with.
    pub(super) fn refined(&mut self, formula: &Formula, arrows: Arrows, lambdas: usize) -> Formula {
        match formula.kind() {
            FormulaKind::Arrow(from, effect, to) => {
                let from = self.refined_given(from, arrows, Variance::NEGATIVE);
                let effect = self.provided(*effect, arrows);
                if lambdas <= 1 && effect.info().has_unknowns() {
                    self.effect_within(arrows.floor, effect);
                }
                Formula::arrow(from, effect, deep(|| self.refined(to, arrows, lambdas.saturating_sub(1))))
            }
            FormulaKind::Named(name, ..) if name.fixpoint() == Fixpoint::None && name.parameters().is_empty() => {
                arrows.given.map_or_else(|| formula.clone(), |effect| with_effect(formula, effect))
            }
            kind => {
                let lambdas = if let FormulaKind::Forall(..) = kind { lambdas } else { 0 };
                map_comparable(formula, Variance::POSITIVE, &mut |part, place| match place {
                    Variance::POSITIVE => self.refined(part, arrows, lambdas),
                    _ => self.refined_given(part, arrows, place),
                })
            }
        }
    }

    fn provided(&mut self, effect: Effect, arrows: Arrows) -> Effect {
        let terminates = match effect {
            Effect::Classical => true,
            Effect::Var(occurrence) if index_of(occurrence).is_some() => arrows.top_level,
            _ => return effect,
        };
        let unknown = self.unknown_of(Sort::Effect);
        if let Some(bounds) = unknown.unknown_index().map(|index| self.unknowns.bounds_mut(index)) {
            (bounds.terminates, bounds.written) = (terminates, effect == Effect::Classical);
        }
        Effect::var(unknown)
    }

    /// A type inside a parameter's.
    fn refined_given(&mut self, formula: &Formula, arrows: Arrows, place: Variance) -> Formula {
        let formula = self.unstated_given(formula, arrows, place);
        arrows.given.map_or_else(|| formula.clone(), |effect| with_effect(&formula, effect))
    }

    fn unstated_given(&mut self, formula: &Formula, arrows: Arrows, place: Variance) -> Formula {
        let inner = map_comparable(formula, place, &mut |part, place| self.unstated_given(part, arrows, place));
        let FormulaKind::Arrow(from, effect, to) = inner.kind() else { return inner };
        let effect = match () {
            () if !effect.info().has_unknowns() => return inner,
            () if place == Variance::POSITIVE => self.provided(*effect, arrows),
            () if self.unknowns.must_be_total(*effect) => Effect::Total,
            () if arrows.top_level || arrows.given.is_some() => Effect::Classical,
            () => Effect::var(self.unknown_of(Sort::Effect)),
        };
        Formula::arrow(from.clone(), effect, to.clone())
    }
}

/// Gives a size of its own to each `μ` among a recursive function's arguments, and to each `ν` in its result.
pub struct Sizer {
    pub sizes: Vec<Var>,
    /// Whether to size the elements of a list as well as the list. Only mutual recursion can make use of them.
    pub nested: bool,
    /// How many sizes there were before the current argument.
    pub before: usize,
    /// Abbreviations in which there is nothing to size.
    pub plain: Vec<(TypeName, Fixpoint)>,
}

impl Sizer {
    pub fn signature(&mut self, formula: &Formula) -> Formula {
        self.before = self.sizes.len();
        match formula.kind() {
            FormulaKind::Arrow(from, effect, to) => {
                Formula::arrow(self.data(from, Fixpoint::Least), *effect, deep(|| self.signature(to)))
            }
            FormulaKind::Forall(..) => map_parts(formula, Variance::POSITIVE, &mut |body, _| self.signature(body)),
            FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None && is_signature(name) => {
                deep(|| self.signature(&name.unfold(Size::Infinite, args)))
            }
            _ => self.data(formula, Fixpoint::Greatest),
        }
    }

    fn data(&mut self, formula: &Formula, wanted: Fixpoint) -> Formula {
        let parts = |sizer: &mut Self| {
            let mut covariant = |part: &Formula, place| {
                if place == Variance::POSITIVE { sizer.data(part, wanted) } else { part.clone() }
            };
            // A relation may be mutual with its own closure, which is given it as a predicate.
            let has_no_operator =
                |name: &TypeName| name.parameters().iter().all(|it| !matches!(it.0.sort, Sort::Operator { .. }));
            match formula.kind() {
                FormulaKind::Named(name, ..) if name.fixpoint() != Fixpoint::None && has_no_operator(name) => {
                    map_parts(formula, Variance::POSITIVE, &mut covariant)
                }
                _ => map_comparable(formula, Variance::POSITIVE, &mut covariant),
            }
        };
        let fixpoint = match formula.kind() {
            _ if self.sizes.len() >= MOST_SIZES.min(self.before + MOST_SIZES_IN_ONE_TYPE) => return formula.clone(),
            FormulaKind::Arrow(..) | FormulaKind::Forall(..) if wanted == Fixpoint::Least => return formula.clone(),
            FormulaKind::Named(name, ..) => name.fixpoint(),
            _ => return parts(self),
        };
        let inner = if fixpoint == Fixpoint::None || self.nested { parts(self) } else { formula.clone() };
        let FormulaKind::Named(name, size, args) = inner.kind() else { return inner };
        if fixpoint == wanted && (*size == Size::Infinite || size.info().has_unknowns()) {
            let size = Var::fresh(Name::ANONYMOUS, Sort::Size);
            self.sizes.push(size);
            return Formula::named(name.clone(), Size::var(size), args.clone());
        }
        if fixpoint != Fixpoint::None || self.plain.contains(&(name.clone(), wanted)) {
            return inner;
        }
        match redefined(name, |body| deep(|| self.data(body, wanted))) {
            Some((name, extra)) => Formula::named(name, *size, [args.clone(), extra].concat()),
            None => {
                self.plain.push((name.clone(), wanted));
                inner
            }
        }
    }
}

fn is_signature(name: &TypeName) -> bool {
    matches!(name.definition().kind(), FormulaKind::Arrow(..) | FormulaKind::Forall(..))
}
