//! Finding the arguments at which a lemma speaks of a goal.

use super::constructs::{MOST_UNFOLDINGS, unabbreviated};
use super::rules::rules_of;
use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;

/// How many subterms of a goal are looked at.
const MOST_SUBTERMS: usize = 2_000;

/// A type, read as what must be given and what then follows.
#[derive(Clone)]
pub struct Statement {
    pub inputs: Vec<Input>,
    /// What the quantifiers bind, be it an argument or not.
    unknowns: Vec<Var>,
    pub conclusion: Formula,
}

#[derive(Clone)]
pub enum Input {
    /// The rest of the type mentions it.
    Argument(Var),
    Premise(Formula),
}

/// Terms for some of a statement's unknowns.
#[derive(Clone, Default)]
pub struct Instance(pub Vec<(Var, Arg)>);

/// How an instance bears on a goal, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Whole,
    BothSides,
    Left,
    Right,
    Hypothesis,
}

impl Instance {
    pub fn term(&self, var: Var) -> Option<&Term> {
        self.0
            .iter()
            .find_map(|(other, arg)| if let (true, Arg::Term(term)) = (*other == var, arg) { Some(term) } else { None })
    }

    fn is_same(&self, other: &Instance) -> bool {
        let terms = |it: &Instance| it.0.iter().filter(|(var, _)| var.sort == Sort::Term).cloned().collect::<Vec<_>>();
        terms(self).len() == terms(other).len() && terms(self).iter().all(|pair| other.0.contains(pair))
    }
}

/// The equations that a formula states outright.
pub fn equations(formula: &Formula) -> Vec<Equation> {
    match formula.kind() {
        FormulaKind::Restrict(inner, equation) => [vec![equation.clone()], deep(|| equations(inner))].concat(),
        FormulaKind::Record(parts) => parts.iter().flat_map(|(_, part)| deep(|| equations(part))).collect(),
        _ => Vec::new(),
    }
}

fn assumed(goal: &Goal) -> Vec<Equation> {
    let stated = goal.hypotheses.iter().flat_map(|hypothesis| match hypothesis {
        Hypothesis::Equation(equation) => vec![equation.clone()],
        Hypothesis::Value(_, formula) => equations(formula),
        _ => Vec::new(),
    });
    stated.collect()
}

/// Those that lie under no binder of theirs, outermost first.
fn subterms(equations: &[Equation]) -> Vec<Term> {
    let mut found: Vec<Term> = equations.iter().flat_map(|it| [it.left.clone(), it.right.clone()]).collect();
    let mut next = 0;
    while next < found.len().min(MOST_SUBTERMS) {
        found.extend(found[next].clone().children().into_iter().cloned());
        next += 1;
    }
    found.retain(|term| term.info().loose == 0);
    found
}

impl Statement {
    /// Each way of reading the type, from that with no input to that with all.
    pub fn readings(formula: &Formula) -> Vec<Statement> {
        let mut last = Statement { inputs: Vec::new(), unknowns: Vec::new(), conclusion: formula.clone() };
        let mut readings = vec![last.clone()];
        while readings.len() < MOST_UNFOLDINGS {
            let formula = last.conclusion.clone();
            last.conclusion = match (formula.as_product(), formula.kind()) {
                (Some((binder, domain, _, rest)), _) => {
                    let var = binder.fresh();
                    last.unknowns.push(var);
                    let rest = rest.open(var);
                    last.inputs.push(if rest.mentions(var) { Input::Argument(var) } else { Input::Premise(domain) });
                    rest
                }
                (_, FormulaKind::Forall(binder, body)) => {
                    last.unknowns.push(binder.fresh());
                    body.open(last.unknowns[last.unknowns.len() - 1])
                }
                (_, FormulaKind::Arrow(premise, _, rest)) => {
                    last.inputs.push(Input::Premise(premise.clone()));
                    rest.clone()
                }
                _ if let Some(inner) = unabbreviated(&formula) => inner,
                _ => break,
            };
            readings.push(last.clone());
        }
        readings
    }

    /// The terms that `∀` binds and that no argument gives.
    pub fn implicit(&self) -> impl Iterator<Item = Var> {
        let is_argument = |var: &Var| self.inputs.iter().any(|it| matches!(it, Input::Argument(other) if other == var));
        self.unknowns.iter().copied().filter(move |var| var.sort == Sort::Term && !is_argument(var))
    }

    /// Whether it concludes `a ≡ b` or `P(a)`, with nothing but unknowns.
    pub fn fits_anything(&self) -> bool {
        let is_unknown = |term: &Term| term.as_var().is_some_and(|var| self.unknowns.contains(&var));
        match self.conclusion.kind() {
            FormulaKind::Pred(Ref::Free(head), _) => self.unknowns.contains(head),
            FormulaKind::Restrict(_, equation) => is_unknown(&equation.left) && is_unknown(&equation.right),
            _ => false,
        }
    }

    /// Whether a premise that is a relation mentions the variable, so that its derivation will determine it.
    pub fn is_index(&self, var: Var) -> bool {
        self.inputs
            .iter()
            .any(|it| matches!(it, Input::Premise(premise) if premise.mentions(var) && rules_of(premise).is_some()))
    }

    /// The arguments that the instance does not give.
    pub fn missing(&self, instance: &Instance) -> Vec<Var> {
        let argument = |input: &Input| if let Input::Argument(var) = input { Some(*var) } else { None };
        self.inputs.iter().filter_map(argument).filter(|var| instance.term(*var).is_none()).collect()
    }

    /// The instance at which the conclusion is the goal itself.
    pub fn concluding(&self, goal: &Goal) -> Option<Instance> {
        [&goal.formula].into_iter().chain(&goal.reduced).find_map(|formula| {
            let mut instance = Instance::default();
            self.formula(&self.conclusion, formula, &mut instance).then(|| self.completed(instance, goal))
        })
    }

    /// The instances of its equations that share a term with the goal and say something new, best first.
    pub fn instances(&self, goal: &Goal) -> Vec<(Fit, Instance)> {
        let (known, mut found) = (assumed(goal), Vec::new());
        let views: Vec<_> = goal.reduced.iter().chain([&goal.formula]).map(equations).collect();
        for stated in equations(&self.conclusion) {
            for view in &views {
                found.extend(
                    view.iter()
                        .flat_map(|it| self.equation(&stated, it, &Instance::default()))
                        .map(|it| (Fit::Whole, it)),
                );
                let terms = subterms(view);
                for (side, other, fit) in
                    [(&stated.left, &stated.right, Fit::Left), (&stated.right, &stated.left, Fit::Right)]
                {
                    for instance in self.occurrences(side, &terms, &Instance::default()) {
                        found.extend(
                            self.occurrences(other, &terms, &instance).into_iter().map(|it| (Fit::BothSides, it)),
                        );
                        found.push((fit, instance));
                    }
                }
            }
            let in_hypotheses = self.occurrences(&stated.left, &subterms(&known), &Instance::default());
            found.extend(in_hypotheses.into_iter().map(|it| (Fit::Hypothesis, it)));
        }
        if found.is_empty() {
            found.push((Fit::Hypothesis, Instance::default()));
        }
        found.sort_by_key(|(fit, _)| *fit);
        let mut distinct: Vec<(Fit, Instance)> = Vec::new();
        for (fit, instance) in found.into_iter().map(|(fit, instance)| (fit, self.completed(instance, goal))) {
            let is_known = |it: &Equation| (it.holds && it.left == it.right) || known.contains(it);
            let stated = equations(&self.conclusion.substitute(&instance.0));
            let is_new = (stated.is_empty() || !stated.iter().all(is_known))
                && !distinct.iter().any(|it| it.1.is_same(&instance));
            if is_new && self.missing(&instance).is_empty() {
                distinct.push((fit, instance));
            }
        }
        distinct
    }

    /// With what the premises add when each fits just one hypothesis.
    fn completed(&self, mut instance: Instance, goal: &Goal) -> Instance {
        for input in &self.inputs {
            let Input::Premise(premise) = input else { continue };
            let mut ways: Vec<Instance> = Vec::new();
            if let [stated] = &equations(premise)[..] {
                ways.extend(
                    assumed(goal).iter().filter_map(|it| self.equation(stated, it, &instance).into_iter().next()),
                );
            }
            for hypothesis in goal.hypotheses.iter().filter(|_| equations(premise).is_empty()) {
                let (Hypothesis::Value(_, formula), mut way) = (hypothesis, instance.clone()) else { continue };
                ways.extend(self.formula(premise, formula, &mut way).then_some(way));
            }
            if ways.first().is_some_and(|first| ways.iter().all(|way| way.is_same(first))) {
                instance = ways.remove(0);
            }
        }
        instance
    }

    /// A bare unknown would occur everywhere, and so is taken to occur nowhere.
    fn occurrences(&self, pattern: &Term, terms: &[Term], start: &Instance) -> Vec<Instance> {
        let is_bare = pattern.as_var().is_some_and(|var| self.unknowns.contains(&var));
        let at = |term| Some(start.clone()).and_then(|mut it| self.term(pattern, term, &mut it).then_some(it));
        terms.iter().filter(|_| !is_bare).filter_map(at).collect()
    }

    /// In either direction.
    fn equation(&self, pattern: &Equation, equation: &Equation, start: &Instance) -> Vec<Instance> {
        let along = |(left, right)| {
            let mut it = start.clone();
            (self.term(&pattern.left, left, &mut it) && self.term(&pattern.right, right, &mut it)).then_some(it)
        };
        let directions = [(&equation.left, &equation.right), (&equation.right, &equation.left)];
        directions.into_iter().filter(|_| pattern.holds == equation.holds).filter_map(along).take(1).collect()
    }

    fn term(&self, pattern: &Term, term: &Term, instance: &mut Instance) -> bool {
        if let Some(var) = pattern.as_var().filter(|var| self.unknowns.contains(var)) {
            return term.info().loose == 0 && bind(var, term.clone().into(), instance);
        }
        deep(|| match (pattern.kind(), term.as_con()) {
            (TermKind::Con(name, part), Some((other, payload))) => {
                *name == other && self.term(part, &payload, instance)
            }
            _ => {
                let mut pairs = pattern.children().into_iter().zip(term.children());
                pattern.same_head(term) && pairs.all(|(pattern, term)| self.term(pattern, term, instance))
            }
        })
    }

    /// Sizes and effects are left to the checker.
    fn formula(&self, pattern: &Formula, formula: &Formula, instance: &mut Instance) -> bool {
        use FormulaKind::*;
        deep(|| match (pattern.kind(), formula.kind()) {
            (Pred(Ref::Free(var), terms), _) if self.unknowns.contains(var) => {
                !terms.is_empty() || bind(*var, formula.clone().into(), instance)
            }
            (Pred(a, these), Pred(b, those)) => {
                a == b && these.iter().zip(those).all(|(a, b)| self.term(a, b, instance))
            }
            (Arrow(a, _, b), Arrow(c, _, d)) => self.formula(a, c, instance) && self.formula(b, d, instance),
            (Forall(_, a), Forall(_, b)) | (Exists(_, a), Exists(_, b)) => self.formula(a, b, instance),
            (Record(these), Record(those)) | (Variant(these), Variant(those)) => {
                let mut pairs = these.iter().zip(those);
                these.len() == those.len() && pairs.all(|(a, b)| a.0 == b.0 && self.formula(&a.1, &b.1, instance))
            }
            (Member(t, a), Member(u, b)) => self.term(t, u, instance) && self.formula(a, b, instance),
            (Restrict(a, this), Restrict(b, that)) => {
                let fitted = self.equation(this, that, instance).pop().map(|it| *instance = it);
                fitted.is_some() && self.formula(a, b, instance)
            }
            (Named(a, _, these), Named(b, _, those)) => {
                let fits = |pair: (&Arg, &Arg)| match pair {
                    (Arg::Term(a), Arg::Term(b)) => self.term(a, b, instance),
                    (Arg::Predicate(a), Arg::Predicate(b)) => self.formula(&a.body, &b.body, instance),
                    _ => true,
                };
                a.name() == b.name() && these.iter().zip(those).all(fits)
            }
            _ => pattern == formula,
        })
    }
}

fn bind(var: Var, arg: Arg, instance: &mut Instance) -> bool {
    match instance.0.iter().find(|(other, _)| *other == var) {
        Some((_, bound)) => *bound == arg,
        None => {
            instance.0.push((var, arg));
            true
        }
    }
}
