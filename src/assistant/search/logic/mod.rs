//! The connectives and quantifiers: a search for the shortest program, directed by the goal. Equations go to the
//! search by induction. A classical proof saves the stack at a goal, and comes back to it with more hypotheses.

mod backward;
mod choices;
mod derivations;
mod unknowns;

use super::induction::Induction;
use super::names::{self, Names};
use super::shapes::{as_equation, is_disjunction, terms_of, unfolded};
use crate::assistant::counterexamples::is_plain;
use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;
use backward::{Known, as_relation};
use std::cell::OnceCell;

/// How many choices one branch of a proof may make.
const DEEPEST: u32 = 9;
/// The work for a pass that attempts no induction.
const PASS_WORK: u64 = 3_000_000;
const CALCULATING_WORK: u64 = 300_000;

#[derive(Clone, Copy)]
struct Pass {
    is_classical: bool,
    /// Whether equations get a search by induction, and not just calls of lemmas.
    is_inductive: bool,
    /// Whether the goal as a whole is proved by recursion.
    is_recursive: bool,
    /// Or by induction on the derivation with this number.
    derivation: Option<usize>,
    /// Whether `arith` may show that an index of a relation fits.
    is_calculating: bool,
}

struct Logic<'s, 'a> {
    induction: &'s mut Induction<'a>,
    names: &'s Names,
    context: Vec<Hypothesis>,
    /// The hypotheses that have been taken apart.
    opened: Vec<Var>,
    /// The goals on the way here, each with the number of different hypotheses that it had.
    path: Vec<(Formula, usize)>,
    pass: Pass,
    /// Whether a deeper search could find more.
    was_cut: bool,
    library: &'s OnceCell<Vec<Known>>,
    /// The derivation on which the proof recurs, and those that inversions have taken from it.
    subject: Option<Var>,
    smaller: Vec<Var>,
    /// What the calls on the way here have taught.
    taught: Vec<Formula>,
    /// Whether the proof has unfolded a coinductive goal.
    is_guarded: bool,
}

pub fn prove(induction: &mut Induction, names: &Names, goal: &Goal) -> Option<Term> {
    let plain =
        Pass { is_classical: false, is_inductive: false, is_recursive: false, derivation: None, is_calculating: false };
    let recursive = Pass { is_recursive: true, ..plain };
    let others = [Pass { is_classical: true, ..plain }, Pass { is_inductive: true, ..plain }, recursive];
    let parameters = induction.enclosing.as_ref().map_or_else(Vec::new, |it| derivations::domains(&it.formula));
    let count = parameters.iter().filter(|it| as_relation(it).is_some()).count();
    let (inductions, library) = ((0..count).map(|it| Pass { derivation: Some(it), ..plain }), &OnceCell::new());
    let is_relation = as_relation(&unfolded(&goal.formula)).is_some() && induction.theory().support.has_arith;
    let calculating = [plain].into_iter().chain(inductions.clone()).chain([recursive]).filter(|_| is_relation);
    let calculating = calculating.map(|pass| Pass { is_calculating: true, ..pass });
    [plain].into_iter().chain(inductions).chain(others).chain(calculating).find_map(|pass| {
        let (context, was_cut) = (goal.hypotheses.clone(), true);
        let (opened, path, subject, smaller, taught, is_guarded) = Default::default();
        let mut logic = Logic {
            induction,
            names,
            context,
            opened,
            path,
            pass,
            was_cut,
            library,
            subject,
            smaller,
            taught,
            is_guarded,
        };
        let budget = &mut logic.induction.theory().budget;
        let outer = budget.narrow(match pass {
            Pass { is_inductive: true, .. } => budget.left().saturating_sub(2 * PASS_WORK).max(PASS_WORK),
            Pass { is_calculating: true, .. } => CALCULATING_WORK,
            _ => PASS_WORK,
        });
        let mut deepen = |depth| std::mem::take(&mut logic.was_cut).then(|| logic.prove(&goal.formula, depth));
        let proof = (0..=DEEPEST).map_while(&mut deepen).flatten().next();
        logic.induction.theory().budget.restore(outer);
        proof
    })
}

/// The type of the witness and the formula about it, for what is under the quantifier of `∃x:A, B`.
fn witnessed(body: &Formula) -> Option<(&Formula, &Formula)> {
    let FormulaKind::Record(fields) = body.kind() else { return None };
    let [(_, first), (_, second)] = &fields[..] else { return None };
    if let FormulaKind::Member(_, domain) = first.kind() { Some((domain, second)) } else { None }
}

/// The fields that state something of `record`, if its type is `{r | …}` and has any.
fn laws(record: &Term, formula: &Formula) -> Option<Vec<(Name, Formula)>> {
    let FormulaKind::Exists(_, body) = formula.kind() else { return None };
    let FormulaKind::Member(member, inner) = body.kind() else { return None };
    let FormulaKind::Record(mut fields) = inner.instantiate_one(record.clone()).kind().clone() else { return None };
    fields.retain(|(_, field)| !terms_of(field).is_empty());
    (*member == Term::bound(0) && !fields.is_empty()).then_some(fields)
}

fn record(fields: &[(Name, Var)]) -> Term {
    Term::record(fields.iter().map(|(label, var)| (*label, Term::var(*var))).collect())
}

/// `let var = bound in body`, without the name if the body only takes it apart.
fn named(var: Var, bound: Term, body: &Term) -> Term {
    let is_examined = matches!(body.kind(), TermKind::Case(..) | TermKind::Split(..));
    match body.children().split_first() {
        None if body.as_var() == Some(var) => bound,
        Some((first, rest))
            if is_examined && first.as_var() == Some(var) && !rest.iter().any(|it| it.mentions(var)) =>
        {
            body.substitute(&[(var, bound.into())])
        }
        _ => Term::let_in(var, bound, body),
    }
}

impl Logic<'_, '_> {
    fn assuming<T>(&mut self, hypotheses: Vec<Hypothesis>, work: impl FnOnce(&mut Self) -> T) -> T {
        let (known, opened) = (self.context.len(), self.opened.len());
        self.context.extend(hypotheses);
        let result = deep(|| work(self));
        self.context.truncate(known);
        self.opened.truncate(opened);
        result
    }

    /// A proof of `A` is called `a`, where it can be.
    fn fresh(&self, formula: &Formula, also: &[Var]) -> Var {
        let taken: Vec<Name> = names::in_use(&self.context).into_iter().chain(also.iter().map(|it| it.name)).collect();
        match formula.kind() {
            _ if as_relation(formula).is_some() => self.names.spelled("pqrh", Sort::Value, &taken),
            FormulaKind::Pred(Ref::Free(var), _) if var.name.is_capitalised() => self.names.spelled(
                &var.name.as_str().to_lowercase().chars().take(1).collect::<String>(),
                Sort::Value,
                &taken,
            ),
            _ => self.names.variable(formula, None, &taken),
        }
    }

    fn bound(&self, binder: Binder, domain: &Formula) -> Var {
        let is_free = binder.name != Name::ANONYMOUS && !names::in_use(&self.context).contains(&binder.name);
        if is_free { Var::fresh(binder.name, Sort::Value) } else { self.fresh(domain, &[]) }
    }

    /// The newest first.
    fn usable(&self) -> Vec<(Var, Formula)> {
        let usable = |(at, hypothesis): (usize, &Hypothesis)| match hypothesis {
            Hypothesis::Value(var, formula) if names::is_nameable(*var, &self.context[at + 1..]) => {
                Some((*var, unfolded(formula)))
            }
            _ => None,
        };
        self.context.iter().enumerate().rev().filter_map(usable).collect()
    }

    fn prove(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        let budget = &mut self.induction.theory().budget;
        budget.spend(20 + 4 * self.context.len());
        if budget.is_spent() {
            return None;
        }
        let (goal, usable) = (unfolded(goal), self.usable());
        if let Some((var, _)) = usable.iter().find(|(_, formula)| *formula == goal) {
            return Some(Term::var(*var));
        }
        let (var, domain, rest) = match (goal.as_product(), goal.kind()) {
            (Some((binder, domain, _, body)), _) => {
                let var = self.bound(binder, &domain);
                (var, domain, body.open(var))
            }
            (_, FormulaKind::Arrow(from, _, to)) => (self.fresh(from, &[]), from.clone(), to.clone()),
            (_, FormulaKind::Forall(binder, body)) => {
                let var = binder.fresh();
                return self.assuming(vec![Hypothesis::Quantified(var)], |this| this.prove(&body.open(var), depth));
            }
            (_, FormulaKind::Top) => return Some(Term::scissors()),
            _ => return self.open(&goal, &usable, depth),
        };
        let body = self.assuming(vec![Hypothesis::Value(var, domain)], |this| this.prove(&rest, depth))?;
        Some(Term::lam(var, &body))
    }

    /// Takes apart the hypotheses that are pairs, alternatives or witnesses, and then the goal.
    fn open(&mut self, goal: &Formula, usable: &[(Var, Formula)], depth: u32) -> Option<Term> {
        let is_compound = |(var, formula): &&(Var, Formula)| {
            let is_logical = match formula.kind() {
                FormulaKind::Record(fields) => !fields.is_empty(),
                FormulaKind::Exists(..) => true,
                _ => is_disjunction(formula),
            };
            is_logical
                && !self.opened.contains(var)
                && (!goal.mentions(*var) || laws(&Term::var(*var), formula).is_some())
        };
        if let (Some(number), None) = (self.pass.derivation, self.subject) {
            return self.induct(number, goal, depth);
        }
        if let Some((var, formula)) = usable.iter().rev().find(is_compound) {
            return self.assuming(Vec::new(), |this| {
                this.opened.push(*var);
                this.examine(&Term::var(*var), formula, goal, depth)
            });
        }
        if let FormulaKind::Record(fields) = goal.kind() {
            let fields = fields.iter().map(|(label, field)| Some((*label, deep(|| self.prove(field, depth))?)));
            return fields.collect::<Option<_>>().map(Term::record);
        }
        let mut different: Vec<&Formula> = Vec::new();
        usable.iter().for_each(|(_, formula)| different.extend((!different.contains(&formula)).then_some(formula)));
        let equations = self.context.iter().filter(|it| matches!(it, Hypothesis::Equation(_))).count();
        let place = (goal.clone(), different.len() + equations);
        if self.path.contains(&place) {
            return None;
        }
        self.path.push(place);
        let proof = self.by_equations(goal, usable).or_else(|| self.save(goal, usable, depth));
        self.path.pop();
        proof
    }

    fn examine(&mut self, term: &Term, formula: &Formula, goal: &Formula, depth: u32) -> Option<Term> {
        let (fields, vars) = match formula.kind() {
            _ if let Some(laws) = laws(term, formula) => (laws, Vec::new()),
            FormulaKind::Record(fields) => (fields.clone(), Vec::new()),
            FormulaKind::Exists(binder, body) => match witnessed(body) {
                Some((domain, claim)) => {
                    let witness = self.bound(*binder, domain);
                    (vec![(Name::FIRST, domain.open(witness)), (Name::SECOND, claim.open(witness))], vec![witness])
                }
                None => {
                    let (witness, same) = (binder.fresh(), self.fresh(body, &[]));
                    let opened = vec![Hypothesis::Quantified(witness), Hypothesis::Value(same, body.open(witness))];
                    return Some(named(same, term.clone(), &self.assuming(opened, |this| this.prove(goal, depth))?));
                }
            },
            _ => return self.cases(term, formula, goal, depth),
        };
        let labelled = self.parts(&fields, vars);
        let parts = labelled.iter().zip(&fields).map(|(var, field)| Hypothesis::Value(var.1, field.1.clone()));
        let is_data = is_plain(formula) && !terms_of(goal).is_empty();
        let learnt = is_data.then(|| Equation::equal(term.clone(), record(&labelled)));
        let body =
            self.assuming(parts.chain(learnt.map(Hypothesis::Equation)).collect(), |this| this.prove(goal, depth))?;
        Some(Term::split(term.clone(), &labelled, &body))
    }

    /// A proof by cases on a disjunction, or on data, of which each branch learns an equation.
    fn cases(&mut self, term: &Term, formula: &Formula, goal: &Formula, depth: u32) -> Option<Term> {
        let (cases, is_data) = match formula.kind() {
            FormulaKind::Variant(cases) => (cases[..].into(), false),
            _ => (self.induction.theory().cases(formula), true),
        };
        let branch = |(constructor, payload): &(Name, Formula)| {
            let (fields, is_record) = match payload.kind() {
                FormulaKind::Record(fields) if is_data => (fields.clone(), true),
                _ => (vec![(Name::FIRST, payload.clone())], false),
            };
            let vars = self.parts(&fields, Vec::new());
            let value = if is_record { record(&vars) } else { Term::var(vars[0].1) };
            let value = Term::con(*constructor, value);
            let refined = term.as_var().filter(|_| is_data).map(|var| (var, Arg::from(value.clone())));
            let bound = vars.iter().zip(&fields).map(|(var, field)| Hypothesis::Value(var.1, field.1.clone()));
            let learnt = is_data.then(|| Hypothesis::Equation(Equation::equal(term.clone(), value)));
            let goal = goal.substitute(refined.as_slice());
            let body = self.assuming(bound.chain(learnt).collect(), |this| this.prove(&goal, depth))?;
            let whole = Var::fresh(Name::ANONYMOUS, Sort::Value);
            Some(match vars[..] {
                [] => Branch::new(*constructor, whole, &body),
                [(_, only)] if !is_record => Branch::new(*constructor, only, &body),
                _ => Branch::new(*constructor, whole, &Term::split(Term::var(whole), &vars, &body)),
            })
        };
        let branches = cases.iter().map(branch).collect::<Option<_>>()?;
        Some(Term::new(TermKind::Case(term.clone(), branches, None)))
    }

    /// A variable for each field, of which the first are given.
    fn parts(&self, fields: &[(Name, Formula)], mut vars: Vec<Var>) -> Vec<(Name, Var)> {
        for (_, formula) in &fields[vars.len()..] {
            vars.push(self.fresh(formula, &vars));
        }
        fields.iter().map(|field| field.0).zip(vars).collect()
    }

    /// An equation, or anything if the equations among the hypotheses contradict each other.
    fn by_equations(&mut self, goal: &Formula, usable: &[(Var, Formula)]) -> Option<Term> {
        let is_equation = as_equation(goal).is_some();
        let has_equations = usable.iter().any(|(_, formula)| !terms_of(formula).is_empty())
            || self.context.iter().any(|it| matches!(it, Hypothesis::Equation(_)));
        let work = if self.pass.is_inductive { self.induction.theory().budget.left() } else { 0 };
        let work = if self.path.len() > 1 { work / 4 } else { work };
        let goal = if is_equation { goal.clone() } else { Formula::bottom() };
        (is_equation || has_equations).then(|| self.induction.prove(&self.context, &goal, work))?
    }

    fn save(&mut self, goal: &Formula, usable: &[(Var, Formula)], depth: u32) -> Option<Term> {
        let Some(depth) = depth.checked_sub(1) else {
            self.was_cut = true;
            return None;
        };
        let is_saved = self.context.iter().any(|it| matches!(it, Hypothesis::Stack(_, saved) if saved == goal));
        if !self.pass.is_classical || is_saved || *goal == Formula::bottom() {
            return self.choose(goal, usable, depth);
        }
        let stack = self.names.spelled("kji", Sort::Stack, &names::in_use(&self.context));
        let body =
            self.assuming(vec![Hypothesis::Stack(stack, goal.clone())], |this| this.choose(goal, usable, depth))?;
        Some(if body.mentions(stack) { Term::save(stack, &body) } else { body })
    }
}
