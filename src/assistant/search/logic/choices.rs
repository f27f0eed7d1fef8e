//! The moves that may be wrong, and so may have to be taken back.

use super::backward::{Need, as_relation};
use super::{Logic, named, witnessed};
use crate::assistant::counterexamples::is_plain;
use crate::assistant::search::draft::{by_arith, shown_by_arith};
use crate::assistant::search::polish::steps;
use crate::assistant::search::shapes::{as_equation, is_disjunction, sequence, terms_of, unfolded};
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Head, Id, numbers, types};
use crate::checker::Hypothesis;
use crate::trusted::calculus::*;

/// How many witnesses one constructor or function may build.
const MOST_BUILT: usize = 16;

/// For a recursive call: the parameter that gets smaller, and its argument.
type Smaller = Option<(Name, Var)>;

/// Whether using a hypothesis of this type can end in something that helps with the goal.
fn may_help(formula: &Formula, goal: &Formula) -> bool {
    use FormulaKind::*;
    let formula = unfolded(formula);
    deep(|| match (formula.kind(), goal.kind()) {
        (Arrow(_, effect, to), _) => *effect != Effect::Partial && may_help(to, goal),
        (Forall(_, body), _) => may_help(body, goal),
        (Record(fields), _) => fields.iter().any(|field| may_help(&field.1, goal)),
        (Pred(Ref::Bound(_), _), _) | (Bottom | Exists(..) | Restrict(..), _) => true,
        (Pred(ours, _), Pred(theirs, _)) => ours == theirs,
        _ => is_disjunction(&formula) || formula == *goal,
    })
}

impl Logic<'_, '_> {
    pub(super) fn choose(&mut self, goal: &Formula, usable: &[(Var, Formula)], depth: u32) -> Option<Term> {
        let is_about_relations = self.pass.derivation.is_some() || usable.iter().any(|it| as_relation(&it.1).is_some());
        // What a call teaches is never lost, so nothing else need be tried without it.
        if is_about_relations && let Some(taught) = self.by_calls(goal, depth) {
            return taught;
        }
        self.construct(goal, depth)
            .or_else(|| self.derive(goal, depth, Need::Any))
            .or_else(|| self.coinduct(goal, depth))
            .or_else(|| is_about_relations.then(|| self.by_inversion(goal, depth))?)
            .or_else(|| usable.iter().find_map(|(var, formula)| self.transport(Term::var(*var), formula, goal)))
            .or_else(|| {
                let is_equation = as_equation(goal).is_some();
                usable.iter().filter(|(_, formula)| as_equation(formula).is_none()).find_map(|(var, formula)| {
                    let has_been_tried = is_equation && self.induction.can_call(formula);
                    (!has_been_tried).then(|| self.apply(Term::var(*var), formula, None, goal, depth))?
                })
            })
            .or_else(|| self.recur(goal, depth))
            .or_else(|| self.restore(depth))
            .or_else(|| self.analyse(goal, depth))
    }

    fn construct(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        match goal.kind() {
            FormulaKind::Variant(cases) => {
                cases.iter().find_map(|(name, payload)| Some(Term::con(*name, self.prove(payload, depth)?)))
            }
            FormulaKind::Exists(binder, body) if binder.sort == Sort::Term => {
                let typed = witnessed(body);
                let mut witnesses = self.witnesses(typed.map(|it| it.0), body);
                witnesses.extend(typed.map_or_else(Vec::new, |it| self.built(it.0, body)));
                witnesses.into_iter().find_map(|witness| {
                    let proof = self.prove(&typed.map_or(body, |it| it.1).instantiate_one(witness.clone()), depth)?;
                    Some(if typed.is_some() {
                        Term::record(vec![(Name::FIRST, witness), (Name::SECOND, proof)])
                    } else {
                        proof
                    })
                })
            }
            _ => None,
        }
    }

    /// The variables in scope, the terms of the formula and the constants that have this type. Where there is no
    /// type, the variables that have none.
    fn witnesses(&mut self, domain: Option<&Formula>, formula: &Formula) -> Vec<Term> {
        let Some(domain) = domain else {
            let untyped = |it: &Hypothesis| if let Hypothesis::Quantified(var) = it { Some(*var) } else { None };
            return self.context.iter().filter_map(untyped).filter(|it| it.sort == Sort::Term).map(Term::var).collect();
        };
        let (usable, theory) = (self.usable(), self.induction.theory());
        let mut terms = Vec::new();
        for (var, formula) in usable.iter().filter(|it| is_plain(&it.1)) {
            let simple_type = theory.simple(formula);
            terms.push(theory.variable(*var, simple_type));
        }
        let mut pending = terms_of(formula);
        while let Some(term) = pending.pop() {
            match term.info().loose {
                0 => terms.push(theory.import(&term)),
                _ => pending.extend(term.spine().1.into_iter().chain(term.as_con().iter().map(|it| &it.1)).cloned()),
            }
        }
        let wanted = theory.simple(domain);
        terms.extend(theory.patterns(&wanted).into_iter().filter(|pattern| theory.is_value(*pattern)));
        let mut terms = theory.subterms(terms);
        terms.retain(|term| {
            let found = theory.type_of(*term);
            let is_vague = theory.is_value(*term) && types::fits(&found, &wanted, &mut Vec::new());
            (found == wanted || is_vague) && !theory.is_hidden(*term)
        });
        terms.into_iter().map(|term| theory.export(term, &|_, var| var)).collect()
    }

    /// The terms of this type that one constructor, or one function of the formula, builds from witnesses.
    fn built(&mut self, domain: &Formula, formula: &Formula) -> Vec<Term> {
        let theory = self.induction.theory();
        let wanted = theory.simple(domain);
        let mut shapes = theory.patterns(&wanted);
        if numbers::is_number(&wanted) && theory.support.has_arith {
            let [n, m] = [(); 2].map(|()| theory.fresh(&wanted));
            shapes.extend(theory.word(Word::Sub, n, m));
        }
        let sides = terms_of(formula)
            .into_iter()
            .map(|side| theory.import(&side.instantiate(&vec![Term::scissors().into(); side.info().loose as usize])));
        let sides: Vec<Id> = sides.collect();
        for term in theory.subterms(sides) {
            if matches!(theory.head(term), Head::Call(_)) && theory.global(theory.head(term)).is_some() {
                let vars = theory.args(term).iter().map(|_| theory.fresh(&wanted)).collect();
                let call = theory.make(theory.head(term), vars);
                let is_new = shapes.iter().all(|it| theory.head(*it) != theory.head(call));
                shapes.extend((is_new && theory.type_of(call) == wanted).then_some(call));
            }
        }
        // Under a recursion, the calls give the witnesses, and these would crowd them out.
        shapes.retain(|shape| !self.pass.is_recursive || !self.induction.theory().head(*shape).computes());
        let mut found = Vec::new();
        for shape in shapes {
            let mut terms = vec![self.induction.theory().export(shape, &|_, var| var)];
            for part in self.induction.theory().variables_of([shape]) {
                let (simple_type, var) = (self.induction.theory().type_of(part), self.induction.theory().as_var(part));
                let options = self.witnesses(Some(&simple_type), formula);
                let filled = terms.iter().flat_map(|term| {
                    options.iter().map(|it| term.substitute(var.map(|var| (var, it.clone().into())).as_slice()))
                });
                terms = filled.take(MOST_BUILT).collect();
            }
            found.extend(terms.into_iter().filter(|it| !it.info().is_closed()));
        }
        found
    }

    /// Proves the goal from `term : formula`, by giving it arguments and taking the result apart.
    fn apply(&mut self, term: Term, formula: &Formula, smaller: Smaller, goal: &Formula, depth: u32) -> Option<Term> {
        let formula = unfolded(formula);
        if formula == *goal || formula == Formula::bottom() {
            return Some(term);
        }
        may_help(&formula, goal).then_some(())?;
        if let Some((binder, domain, _, body)) = formula.as_product() {
            let witnesses = match smaller {
                Some((parameter, part)) if parameter == binder.name => vec![Term::var(part)],
                _ => self.witnesses(Some(&domain), goal),
            };
            let at = |it: Term| {
                self.apply(Term::app(term.clone(), it.clone()), &body.instantiate_one(it), smaller, goal, depth)
            };
            return witnesses.into_iter().find_map(at);
        }
        match formula.kind() {
            FormulaKind::Arrow(from, _, to) => {
                let argument = self.prove(from, depth)?;
                self.apply(Term::app(term, argument), to, smaller, goal, depth)
            }
            FormulaKind::Forall(binder, body) => {
                let mut variables = self.context.iter().filter_map(Hypothesis::variable);
                let same = variables.find(|var| var.name == binder.name && smaller.is_some());
                let instances: Vec<Arg> = match binder.sort {
                    _ if same.is_some() => same.into_iter().map(Arg::from).collect(),
                    Sort::Term => self.witnesses(None, goal).into_iter().map(Arg::from).collect(),
                    Sort::Predicate(0) => vec![goal.clone().into()],
                    _ => vec![binder.fresh().into()],
                };
                instances
                    .into_iter()
                    .find_map(|it| self.apply(term.clone(), &body.instantiate_one(it), smaller, goal, depth))
            }
            FormulaKind::Pred(..) => self.transport(term, &formula, goal),
            _ if self.usable().iter().any(|(_, known)| *known == formula) => None,
            _ => {
                let var = self.fresh(&formula, &[]);
                let body = self.assuming(vec![Hypothesis::Value(var, formula)], |this| this.prove(goal, depth))?;
                Some(named(var, term, &body))
            }
        }
    }

    /// From `term : P(t)` to `P(u)`, by calls that prove `t ≡ u`.
    fn transport(&mut self, term: Term, formula: &Formula, goal: &Formula) -> Option<Term> {
        let (FormulaKind::Pred(ours, known), FormulaKind::Pred(theirs, wanted)) = (formula.kind(), goal.kind()) else {
            return None;
        };
        (ours == theirs).then_some(())?;
        let mut calls = Vec::new();
        for (left, right) in known.iter().zip(wanted) {
            let equation = Formula::equation(Equation::equal(left.clone(), right.clone()));
            let (steps, last) = steps(&self.by_equations(&equation, &[])?);
            calls.extend(steps);
            if last != Term::scissors() {
                calls.push((last == by_arith()).then(|| shown_by_arith([left.clone(), right.clone()]))?);
            }
        }
        Some(sequence(calls, term))
    }

    /// The parameters of the enclosing definition on which it could recurse.
    fn parameters(&self) -> Vec<Var> {
        let enclosing = self.induction.enclosing.as_ref().filter(|_| self.pass.is_recursive);
        let (mut found, mut rest, usable) = (Vec::new(), enclosing.map(|it| it.formula.clone()), self.usable());
        while let Some(FormulaKind::Forall(_, inner) | FormulaKind::Arrow(_, _, inner)) =
            rest.as_ref().map(Formula::kind)
        {
            let name = rest.as_ref().and_then(|it| it.as_product()).map(|product| product.0.name);
            found.extend(usable.iter().find(|it| Some(it.0.name) == name && types::is_recursive(&it.1)).map(|it| it.0));
            rest = Some(inner.clone());
        }
        found
    }

    /// What a match on the variable has bound.
    fn parts_of(&self, var: Var) -> Option<Vec<Var>> {
        self.context.iter().find_map(|hypothesis| match hypothesis {
            Hypothesis::Equation(it) if it.holds && it.left.as_var() == Some(var) => Some(it.right.free_vars()),
            _ => None,
        })
    }

    /// The position of the first parameter that has been matched, with each of its parts.
    pub(super) fn descents(&self) -> Vec<Option<(usize, Option<Var>)>> {
        let Some((parameter, parts)) = self.smaller_parts() else { return Vec::new() };
        let values = self.context.iter().filter(|it| matches!(it, Hypothesis::Value(..)));
        let position = values.take_while(|it| it.variable() != Some(parameter)).count();
        parts.into_iter().map(|part| Some((position, Some(part)))).collect()
    }

    fn smaller_parts(&self) -> Option<(Var, Vec<Var>)> {
        let (parameter, mut parts) = self.parameters().into_iter().find_map(|it| Some((it, self.parts_of(it)?)))?;
        let usable = self.usable();
        parts.retain(|part| usable.iter().any(|it| it.0 == *part && types::is_recursive(&it.1)));
        Some((parameter, parts))
    }

    /// Calls the enclosing definition on a part of the first parameter that has been matched.
    fn recur(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        let ((parameter, parts), enclosing) = (self.smaller_parts()?, self.induction.enclosing.clone()?);
        parts.into_iter().find_map(|part| {
            self.apply(Term::var(enclosing.var), &enclosing.formula, Some((parameter.name, part)), goal, depth)
        })
    }

    fn restore(&mut self, depth: u32) -> Option<Term> {
        let saved =
            |it: &Hypothesis| if let Hypothesis::Stack(var, goal) = it { Some((*var, goal.clone())) } else { None };
        let stacks: Vec<_> = self.context.iter().filter_map(saved).collect();
        stacks.into_iter().find_map(|(stack, goal)| Some(Term::restore(self.prove(&goal, depth)?, Stack::var(stack))))
    }

    /// Which alternative or witness is right may depend on a term of the goal or on a test, and a recursive call needs
    /// a match.
    fn analyse(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        let is_choice = matches!(goal.kind(), FormulaKind::Variant(_) | FormulaKind::Exists(..));
        let sides = terms_of(goal).into_iter().rev().filter(|side| is_choice && side.info().loose == 0);
        let parameters = self.parameters().into_iter().filter(|var| goal.mentions(*var)).map(Term::var);
        let has_tests = is_choice && self.pass.is_recursive;
        let parameters: Vec<Term> = parameters.collect();
        let tests = has_tests.then(|| self.induction.facts(&self.context).awaited_tests(self.induction));
        parameters.into_iter().chain(tests.into_iter().flatten()).chain(sides).collect::<Vec<_>>().into_iter().find_map(
            |side| {
                let is_known =
                    self.context.iter().any(|it| matches!(it, Hypothesis::Equation(known) if known.left == side));
                let theory = self.induction.theory();
                let term = theory.import(&side);
                let simple_type = theory.type_of(term);
                let is_fit = !is_known && !theory.head(term).is_data() && !theory.cases(&simple_type).is_empty();
                is_fit.then(|| self.cases(&side, &simple_type, goal, depth))?
            },
        )
    }
}
