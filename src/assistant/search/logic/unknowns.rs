//! Terms that are yet to be found, by unifying formulas up to the equations of the context.

use super::backward::as_relation;
use crate::assistant::search::induction::{Facts, Induction};
use crate::assistant::search::shapes::unfolded;
use crate::trusted::calculus::*;

#[derive(Clone, Default)]
pub struct Unknowns {
    all: Vec<Var>,
    found: Vec<(Var, Arg)>,
    proofs: Vec<(Var, Term)>,
}

impl Unknowns {
    pub fn fresh(&mut self, binder: Binder) -> Var {
        *self.all.push_mut(binder.fresh())
    }

    /// Stands for a proof, or for any term.
    pub fn term(&mut self) -> Var {
        self.fresh(Binder { name: Name::ANONYMOUS, sort: Sort::Term })
    }

    pub fn prove(&mut self, var: Var, proof: Term) {
        self.proofs.push((var, proof));
    }

    pub fn proof_of(&self, var: Var) -> Option<&Term> {
        self.proofs.iter().find(|it| it.0 == var).map(|it| &it.1)
    }

    pub fn resolve<T: Syntax>(&self, syntax: &T) -> T {
        let mut syntax = syntax.clone();
        while self.found.iter().any(|it| syntax.mentions(it.0)) {
            syntax = syntax.substitute(&self.found);
        }
        syntax
    }

    /// Whether what has been resolved still lacks a term.
    pub fn are_in(&self, syntax: &impl Syntax) -> bool {
        self.all.iter().any(|var| var.sort == Sort::Term && syntax.mentions(*var))
    }
}

pub struct Unifier<'u, 'a> {
    pub unknowns: Unknowns,
    pub facts: &'u mut Facts,
    pub induction: &'u mut Induction<'a>,
}

impl Unifier<'_, '_> {
    fn as_unknown(&self, reference: Ref) -> Option<Var> {
        if let Ref::Free(var) = reference { self.unknowns.all.contains(&var).then_some(var) } else { None }
    }

    /// Sizes and effects are left to the checker.
    pub fn formulas(&mut self, one: &Formula, other: &Formula) -> bool {
        use FormulaKind::*;
        let [one, other] = [one, other].map(|it| unfolded(&self.unknowns.resolve(it)));
        self.induction.theory().budget.spend(4);
        deep(|| match (one.kind(), other.kind()) {
            _ if one == other => true,
            (Pred(head, terms), _) if let (Some(var), []) = (self.as_unknown(*head), &terms[..]) => {
                self.assign(var, other.clone())
            }
            (_, Pred(head, terms)) if let (Some(var), []) = (self.as_unknown(*head), &terms[..]) => {
                self.assign(var, one.clone())
            }
            (Pred(a, ours), Pred(b, theirs)) => a == b && ours.iter().zip(theirs).all(|(a, b)| self.terms(a, b)),
            (Named(a, _, ours), Named(b, _, theirs)) => {
                a == b && ours.iter().zip(theirs).all(|(a, b)| self.arguments(a, b))
            }
            (Arrow(a, _, b), Arrow(c, _, d)) => self.formulas(a, c) && self.formulas(b, d),
            (Forall(_, a), Forall(_, b)) | (Exists(_, a), Exists(_, b)) => self.formulas(a, b),
            (Record(ours), Record(theirs)) | (Variant(ours), Variant(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(a, b)| a.0 == b.0 && self.formulas(&a.1, &b.1))
            }
            (Member(t, a), Member(u, b)) => self.terms(t, u) && self.formulas(a, b),
            (Restrict(a, e), Restrict(b, f)) => {
                e.holds == f.holds
                    && self.formulas(a, b)
                    && self.terms(&e.left, &f.left)
                    && self.terms(&e.right, &f.right)
            }
            _ => false,
        })
    }

    /// Unifies two instances of a relation but for one index, a sum or the like, and gives its two forms.
    pub fn up_to_arithmetic(&mut self, one: &Formula, other: &Formula) -> Option<[Term; 2]> {
        let ((name, ours), (same, theirs)) = as_relation(one).zip(as_relation(other))?;
        (name == same).then_some(())?;
        let differing: Vec<_> = ours.iter().zip(theirs).filter(|(a, b)| !self.arguments(a, b)).collect();
        let [(Arg::Term(ours), Arg::Term(theirs))] = differing[..] else { return None };
        let sides = [ours, theirs].map(|it| self.unknowns.resolve(it));
        let theory = self.induction.theory();
        let terms = sides.iter().filter(|it| it.info().loose == 0).map(|it| theory.import(it)).collect::<Vec<_>>();
        let parts = theory.subterms(terms);
        parts.into_iter().any(|it| theory.operation(theory.head(it)).is_some()).then_some(sides)
    }

    fn assign(&mut self, var: Var, value: impl Into<Arg>) -> bool {
        let value = value.into();
        let fits = value.info().loose == 0 && !value.mentions(var);
        fits.then(|| self.unknowns.found.push((var, value))).is_some()
    }

    fn arguments(&mut self, one: &Arg, other: &Arg) -> bool {
        let head = |this: &Self, arg: &Predicate| match arg.body.kind() {
            FormulaKind::Pred(head, _) => this.as_unknown(*head),
            _ => None,
        };
        match (&self.unknowns.resolve(one), &self.unknowns.resolve(other)) {
            (a, b) if a == b => true,
            (Arg::Term(a), Arg::Term(b)) => self.terms(a, b),
            (Arg::Predicate(a), b) | (b, Arg::Predicate(a)) if let Some(var) = head(self, a) => {
                self.assign(var, b.clone())
            }
            (Arg::Predicate(a), Arg::Predicate(b)) => self.formulas(&a.body, &b.body),
            _ => true,
        }
    }

    pub fn terms(&mut self, one: &Term, other: &Term) -> bool {
        let [one, other] = [one, other].map(|it| self.unknowns.resolve(it));
        let is_settled = [&one, &other].map(|it| it.info().loose == 0 && !self.unknowns.are_in(it));
        let unknown = |term: &Term| self.as_unknown(Ref::Free(term.as_var()?));
        match (unknown(&one), unknown(&other), is_settled) {
            _ if one == other => true,
            (Some(var), ..) => self.assign(var, other),
            (_, Some(var), _) => self.assign(var, one),
            (.., [true, true]) => self.facts.equate(self.induction, &one, &other),
            (.., [false, false]) => self.parts(&one, &other),
            (.., [is_first, _]) => {
                let (settled, pattern) = if is_first { (one, other) } else { (other, one) };
                let forms = self.facts.forms(self.induction, &settled);
                [settled].iter().chain(&forms).any(|form| self.parts(&pattern, form))
            }
        }
    }

    /// Changes nothing if it fails.
    fn parts(&mut self, one: &Term, other: &Term) -> bool {
        let known = self.unknowns.found.len();
        let fits = deep(|| match one.as_con().zip(other.as_con()) {
            Some((ours, theirs)) => ours.0 == theirs.0 && self.terms(&ours.1, &theirs.1),
            None => {
                one.same_head(other) && one.children().into_iter().zip(other.children()).all(|(a, b)| self.terms(a, b))
            }
        });
        self.unknowns.found.truncate(if fits { usize::MAX } else { known });
        fits
    }
}
