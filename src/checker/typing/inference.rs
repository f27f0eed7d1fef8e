//! The signature of a definition: what its annotations say, what ML infers of the rest, and generalisation.

use super::definitions::lambdas;
use super::signature::each_subformula;
use super::statement::with_open_types;
use super::unknowns::flexible;
use super::{Checker, Typed};
use crate::checker::expr::{Annotation, Definition, Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::Notation;
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

/// Quantifying the variables of an inferred type is quadratic in their number.
const MOST_UNKNOWNS: usize = 2_000;

/// What the annotations of a definition say. Each part may mention the parameters before it.
#[derive(Clone)]
pub(super) struct Stated {
    pub parameters: Vec<Option<Formula>>,
    pub result: Option<Formula>,
}

impl Stated {
    pub fn parts(&self) -> impl Iterator<Item = &Option<Formula>> {
        self.parameters.iter().chain([&self.result])
    }
}

fn quantify(vars: &[Var], formula: Formula) -> Formula {
    vars.iter()
        .rfold(formula, |formula, var| if formula.mentions(*var) { Formula::forall(*var, &formula) } else { formula })
}

/// The formula with `↝` as its arrow number `arrow`, unless one of the first `lambdas` is already.
fn ending_partial(formula: &Formula, arrow: usize, lambdas: usize) -> Option<Formula> {
    match formula.kind() {
        FormulaKind::Forall(binder, body) => {
            Some(Formula::new(FormulaKind::Forall(*binder, ending_partial(body, arrow, lambdas)?)))
        }
        FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
            ending_partial(&name.unfold(Size::Infinite, args), arrow, lambdas)
        }
        FormulaKind::Arrow(_, Effect::Partial, _) if lambdas > 0 => Some(formula.clone()),
        FormulaKind::Arrow(from, effect, to) if lambdas > 0 => {
            let later = deep(|| ending_partial(to, arrow.wrapping_sub(1), lambdas - 1));
            let here = || {
                (arrow == 1 && effect.info().has_unknowns())
                    .then(|| Formula::arrow(from.clone(), Effect::Partial, to.clone()))
            };
            later.map(|to| Formula::arrow(from.clone(), *effect, to)).or_else(here)
        }
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn inferring<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.context.len();
        let result = self.with_mode(|mode| mode.inferring = true, work);
        self.leave(mark);
        result
    }

    /// The expression's own type, with nothing forgotten unless it would escape its scope.
    pub(super) fn infer_exactly(&mut self, expr: &Expr) -> Result<(Typed, Formula)> {
        let result = self.unknown_type();
        let Some((index, _)) = flexible(&result).filter(|_| expr.is_inferable()) else {
            return Ok((self.check(expr, &result)?, result));
        };
        let (typed, formula) = self.infer(expr)?;
        if self.solve(index, formula.clone()) {
            Ok((typed, result))
        } else {
            Ok((self.subsume(typed, &formula, expr, &result)?, result))
        }
    }

    /// The type of each definition, with unknowns for the arrows that nobody wrote; and whether all are total terms.
    pub(super) fn signatures(
        &mut self,
        definitions: &[Definition],
        recursive: bool,
        top_level: bool,
    ) -> Result<(Vec<Formula>, bool)> {
        let (mut stated, mut implicit) = self.lower(|lower| {
            lower.implicit = top_level.then(Vec::new);
            let mut part =
                |annotation: &Option<Annotation>| annotation.as_ref().map(|it| lower.annotation(it)).transpose();
            let signature = |definition: &Definition| {
                let parameters = definition.parameters.iter().map(|it| part(&it.annotation)).collect::<Result<_>>()?;
                Ok(Stated { parameters, result: part(&definition.result)? })
            };
            let stated: Vec<Stated> = definitions.iter().map(signature).collect::<Result<_>>()?;
            Ok((stated, lower.implicit.take().unwrap_or_default()))
        })?;
        for (definition, stated) in definitions.iter().zip(&mut stated) {
            self.complete_statement(definition, stated, &implicit)?;
        }
        let start = self.context.tick();
        let is_annotated: Vec<bool> = stated.iter().map(|it| it.parts().any(Option::is_some)).collect();
        self.inferring(|checker| {
            implicit.iter().for_each(|var| checker.context.quantify(*var));
            definitions.iter().zip(&mut stated).for_each(|(definition, it)| checker.fix_by_statement(definition, it));
            Ok(())
        })?;
        let open = if top_level { self.close_open_types(definitions, &mut stated, &mut implicit) } else { Vec::new() };
        let is_whole = |part: &Option<Formula>| part.as_ref().is_some_and(|it| !it.info().has_unknowns());
        let (formulas, is_total) = if stated.iter().flat_map(Stated::parts).all(is_whole) && open.is_empty() {
            (definitions.iter().zip(&stated).map(|(definition, it)| self.assembled(definition, it)).collect(), true)
        } else {
            let inferred = self.inferring(|checker| {
                implicit.iter().for_each(|var| checker.context.quantify(*var));
                checker.inferred(definitions, stated, recursive, top_level)
            });
            inferred.map_err(|error| with_open_types(error, &open))?
        };
        let (mut signatures, mut written) = (Vec::new(), Vec::new());
        for ((definition, formula), is_annotated) in definitions.iter().zip(formulas).zip(is_annotated) {
            let formula = if definition.partial { self.partial(definition, &self.resolve(&formula))? } else { formula };
            let formula = quantify(&implicit, self.generalised(&formula, start, is_total, top_level));
            self.spend(&formula, definition.name_span)?;
            written.push((top_level && is_annotated).then(|| formula.clone()));
            signatures.push(self.with_inferred_sizes(&formula));
        }
        if top_level {
            self.written = written;
        }
        Ok((signatures, is_total))
    }

    /// Gives their variables to the rules that the annotations use.
    fn complete_statement(&mut self, definition: &Definition, stated: &mut Stated, implicit: &[Var]) -> Result<()> {
        let mut bound: Vec<_> = implicit.iter().map(|var| (*var, None)).collect();
        let written = definition.parameters.iter().map(|it| (Some(it.var), &it.annotation));
        let parts = stated.parameters.iter_mut().chain([&mut stated.result]);
        for ((var, annotation), part) in written.chain([(None, &definition.result)]).zip(parts) {
            if let (Some(annotation), Some(formula)) = (annotation, &mut *part) {
                *formula = self.with_whole_rules(formula, &bound, annotation.span())?;
            }
            bound.extend(var.map(|var| (var, part.clone())));
        }
        Ok(())
    }

    /// Quantifies what the statements leave unknown in their parameters' types, and lists those parameters.
    fn close_open_types(
        &mut self,
        definitions: &[Definition],
        stated: &mut [Stated],
        implicit: &mut Vec<Var>,
    ) -> Vec<Name> {
        let (mut taken, mut open) = (FxHashSet::default(), Vec::new());
        stated.iter().flat_map(Stated::parts).flatten().for_each(|part| names_in(part, &mut taken));
        taken.extend(implicit.iter().map(|var| var.name));
        taken.extend(definitions.iter().flat_map(|it| &it.parameters).map(|it| it.var.name));
        for (definition, signature) in definitions.iter().zip(stated) {
            for (parameter, domain) in definition.parameters.iter().zip(&mut signature.parameters) {
                let Some(domain) = domain else { continue };
                let unknowns = self.resolve(domain).unknowns().into_iter().filter(|var| var.sort != Sort::Effect);
                for (index, sort) in unknowns.filter_map(|var| Some((var.unknown_index()?, var.sort))) {
                    if sort == Sort::Size {
                        self.unknowns.set(index, Size::Infinite.into());
                        continue;
                    }
                    let mut candidates = names(if sort == Sort::Term { 'a'..='z' } else { 'A'..='Z' });
                    let name = candidates.find(|name| !self.scope.is_defined(*name) && taken.insert(*name));
                    implicit.push(Var::fresh(name.unwrap_or(Name::ANONYMOUS), sort));
                    self.unknowns.set(index, implicit[implicit.len() - 1].into());
                    open.push(parameter.var.name);
                }
                *domain = self.resolve(domain);
            }
        }
        open
    }

    fn partial(&self, definition: &Definition, formula: &Formula) -> Result<Formula> {
        let count = lambdas(&definition.function.term);
        let last = if definition.result.is_some() { definition.parameters.len() } else { count };
        ending_partial(formula, last, count).ok_or_else(|| {
            let text = message![definition.var.name, " is `partial`, so it must be a function whose last arrow is `↝`"];
            Error::new(ErrorKind::Effect, definition.name_span, text)
        })
    }

    fn assembled(&mut self, definition: &Definition, stated: &Stated) -> Formula {
        let known = |part: &Option<Formula>| self.resolve(&part.clone().unwrap_or_else(Formula::top));
        let (domains, result): (Vec<_>, _) = (stated.parameters.iter().map(known).collect(), known(&stated.result));
        let mentioned: FxHashSet<Var> = domains.iter().chain([&result]).flat_map(Formula::free_vars).collect();
        let parameter =
            |(var, domain)| Parameter { var, domain, effect: Effect::Total, dependent: mentioned.contains(&var) };
        let mut parameters: Vec<_> =
            definition.parameters.iter().map(|it| it.var).zip(domains).map(parameter).collect();
        // Before the last parameter there is only a λ to return.
        if let Some(last) = parameters.last_mut() {
            last.effect = Effect::var(self.unknown_of(Sort::Effect));
        }
        Formula::function(&parameters, &result)
    }

    /// Fills in what the annotations leave out, as ML would.
    fn inferred(
        &mut self,
        definitions: &[Definition],
        mut stated: Vec<Stated>,
        recursive: bool,
        top_level: bool,
    ) -> Result<(Vec<Formula>, bool)> {
        let written = stated.clone();
        for signature in &mut stated {
            for part in signature.parameters.iter_mut().chain(recursive.then_some(&mut signature.result)) {
                part.get_or_insert_with(|| self.unknown_type());
            }
        }
        for (definition, signature) in definitions.iter().zip(&stated).filter(|_| recursive) {
            let formula = self.assembled(definition, signature);
            self.bind_unopened(definition.var, &formula);
        }
        let mut is_total = true;
        for (definition, signature) in definitions.iter().zip(&mut stated) {
            let mark = self.context.len();
            for (parameter, domain) in definition.parameters.iter().zip(signature.parameters.iter().flatten()) {
                // A local lemma's hypothesis may be about its earlier parameters.
                if let Some((index, [])) = flexible(domain).filter(|_| !recursive && !top_level) {
                    self.unknowns.table[index].birth = self.context.tick();
                }
                self.bind(parameter.var, domain);
            }
            let (mut typed, result) = match signature.result.clone() {
                Some(result) => (self.check(&definition.body, &result)?, result),
                None => self.infer_exactly(&definition.body)?,
            };
            is_total &= matches!(definition.function.kind, Kind::Lam(..)) || self.is_total(&mut typed);
            signature.result = Some(result);
            self.leave(mark);
        }
        for ((definition, written), inferred) in definitions.iter().zip(&written).zip(&stated).filter(|_| top_level) {
            self.refuse_hidden_hypotheses(definition, written, inferred)?;
        }
        Ok((definitions.iter().zip(&stated).map(|(definition, it)| self.assembled(definition, it)).collect(), is_total))
    }

    /// Quantifies the unknown types and terms that were made since `start`, if the term is total.
    pub(super) fn generalised(&mut self, formula: &Formula, start: u64, is_total: bool, top_level: bool) -> Formula {
        let formula = self.resolve(formula);
        let unknowns = if formula.info().size > super::LARGEST_TYPE { Vec::new() } else { formula.unknowns() };
        if unknowns.len() > MOST_UNKNOWNS {
            self.unknowns.overflowed.set(true);
        }
        if unknowns.iter().all(|var| var.sort == Sort::Effect) || self.unknowns.overflowed.get() {
            return formula;
        }
        let mut taken = FxHashSet::default();
        names_in(&formula, &mut taken);
        let is_free = |name: &Name| !taken.contains(name) && self.scope.type_named(*name).is_none();
        let (mut term_names, mut type_names) = (names('a'..='z').filter(is_free), names('A'..='Z').filter(is_free));
        let (mut vars, mut pairs) = (Vec::new(), Vec::new());
        for unknown in unknowns {
            if unknown.unknown_index().is_none_or(|index| self.unknowns.table[index].birth <= start) {
                continue;
            }
            let is_among = |noted: &[usize]| {
                noted.iter().any(|it| self.head(&Formula::var(self.unknowns.table[*it].var)) == Formula::var(unknown))
            };
            let is_only_result =
                || result_of(&formula) == &Formula::var(unknown) && !mentions_in_domains(&formula, unknown);
            let replacement = match unknown.sort {
                Sort::Effect => continue,
                Sort::Size => Size::Infinite.into(),
                Sort::Predicate(0) if is_among(&self.unknowns.maybe_top) && is_only_result() => Formula::top().into(),
                Sort::Predicate(0) if !is_total && top_level && is_among(&self.unknowns.maybe_empty) => {
                    Formula::bottom().into()
                }
                _ if !is_total => continue,
                sort => {
                    let name =
                        if sort == Sort::Term { term_names.next() } else { type_names.next() }.unwrap_or(unknown.name);
                    vars.push(Var::fresh(name, sort));
                    Arg::from(vars[vars.len() - 1])
                }
            };
            pairs.push((unknown, replacement));
        }
        quantify(&vars, formula.substitute(&pairs))
    }
}

/// Each letter, and then each with a number.
fn names(letters: std::ops::RangeInclusive<char>) -> impl Iterator<Item = Name> {
    let suffixes = [String::new()].into_iter().chain((1_usize..).map(|number| number.to_string()));
    suffixes.flat_map(move |suffix| letters.clone().map(move |letter| Name::new(&format!("{letter}{suffix}"))))
}

fn result_of(mut formula: &Formula) -> &Formula {
    while let FormulaKind::Arrow(_, _, inner) | FormulaKind::Forall(_, inner) = formula.kind() {
        formula = inner;
    }
    formula
}

fn mentions_in_domains(formula: &Formula, var: Var) -> bool {
    match formula.kind() {
        FormulaKind::Arrow(from, _, to) => from.mentions(var) || deep(|| mentions_in_domains(to, var)),
        FormulaKind::Forall(_, body) => deep(|| mentions_in_domains(body, var)),
        _ => false,
    }
}

/// The names of the formula's quantifiers and free variables.
fn names_in(formula: &Formula, names: &mut FxHashSet<Name>) {
    each_subformula(formula, &mut |part| match part.kind() {
        FormulaKind::Forall(binder, _) | FormulaKind::Exists(binder, _) => _ = names.insert(binder.name),
        FormulaKind::Pred(Ref::Free(var), _) if var.unknown_index().is_none() => _ = names.insert(var.name),
        _ => {}
    });
}
