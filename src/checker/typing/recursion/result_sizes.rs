//! Sizes of results. A function such as `filter` also has a type that bounds its result by an argument, which is proved
//! when a recursion needs it. Its own type stays as it was written.

use super::{Termination, extracted};
use crate::checker::Result;
use crate::checker::expr::{Definition, Expr};
use crate::checker::typing::context::Role;
use crate::checker::typing::definitions::Checked;
use crate::checker::typing::signature::{Sizer, map_parts};
use crate::checker::typing::subtyping::no_inclusion;
use crate::checker::typing::{Checker, Value};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Abstraction, Certificate, Claim, Contraction, Derivation, Group, Member, Rule, Step};
use crate::trusted::machine::Definitions;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// How many arguments are tried as the bound of the result.
const MOST_GUESSES: usize = 4;
const LARGEST_GROUP: usize = 16;

/// A lemma of type `∀s…, {} → f ∈ A`.
pub type Sized = Global;

fn unit() -> Formula {
    Formula::record(Vec::new())
}

/// The signature with each `μ` of its result bounded by the size of an argument: of the one with this number, among
/// those whose type the result has too. The size gets a name, as then a value of that size shows that there is a smaller.
pub fn with_bounded_result(formula: &Formula, sizes: &mut [Var], guess: usize) -> Option<Formula> {
    fn collect(formula: &Formula, sizes: &[Var], found: &mut Vec<(usize, TypeName)>) -> Formula {
        if let FormulaKind::Named(name, size, _) = formula.kind()
            && name.fixpoint() == Fixpoint::Least
        {
            found.extend(sizes.iter().position(|it| Size::var(*it) == *size).map(|at| (at, name.clone())));
        }
        map_parts(formula, Variance::POSITIVE, &mut |part, _| collect(part, sizes, found))
    }
    fn bounded(formula: &Formula, of: &TypeName, size: Var) -> Formula {
        match formula.kind() {
            FormulaKind::Named(name, own, args)
                if name == of && (*own == Size::Infinite || own.info().has_unknowns()) =>
            {
                Formula::named(name.clone(), Size::var(size), args.clone())
            }
            _ => map_parts(formula, Variance::POSITIVE, &mut |part, place| {
                if place == Variance::POSITIVE { bounded(part, of, size) } else { part.clone() }
            }),
        }
    }
    let mut found = Vec::new();
    collect(formula, sizes, &mut found);
    let guesses = found.iter().map(|(at, name)| (*at, bounded(formula, name, sizes[*at])));
    let (at, formula) = guesses.filter(|(_, it)| it != formula).nth(guess)?;
    sizes[at] = sizes[at].renamed(Name::new("s"));
    Some(formula.substitute(&[(sizes[at], sizes[at].into())]))
}

fn globals_in(term: &Term) -> Vec<Global> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        found.extend(if let TermKind::Global(global) = term.kind() { Some(*global) } else { None });
        pending.extend(term.children());
    }
    found
}

impl Checker<'_> {
    /// A local group, at types that bound its results.
    pub(super) fn with_sized_results(&mut self, group: &[Definition], stated: &[Formula]) -> Option<Group> {
        let guesses = if self.recursion.termination == Termination::SizesOfResults { MOST_GUESSES } else { 0 };
        (0..guesses).find_map(|guess| {
            self.speculate(|checker| {
                let since = checker.unknowns.sizes.len();
                let group = checker.by_sizes(group, stated, false, Some(guess))?;
                checker.sizes_that_fit(since).map(|_| group)
            })
        })
    }

    /// The definition at a type that bounds its result, if it has one and a recursion may need it.
    pub(in crate::checker::typing) fn sized_global(&mut self, global: Global, span: Span) -> Option<Value> {
        let is_wanted = self.mode.recursive && !self.mode.inferring && self.mode.totality_depth == 0;
        if !is_wanted || self.recursion.termination == Termination::Structural {
            return None;
        }
        let mut lemma = match self.recursion.assumed_sized.get(&global) {
            Some(var) => self.variable(*var, &Expr::from_term(&Term::var(*var), span)?).ok()?,
            None => {
                let lemma = self.sized_lemma(global)?;
                let formula = self.environment.definition(lemma)?.formula.clone();
                Value { term: Term::global(lemma), formula, derivation: Rule::Global(lemma).into() }
            }
        };
        while let FormulaKind::Forall(..) = lemma.formula.kind() {
            lemma = self.instantiate(lemma);
        }
        let FormulaKind::Arrow(_, _, membership) = lemma.formula.kind() else { return None };
        let FormulaKind::Member(term, formula) = membership.kind() else { return None };
        let proof = Rule::Apply(lemma.derivation, Rule::Record(Vec::new()).into()).into();
        let derivation = extracted(proof, Term::app(lemma.term, Term::empty_record()), term, formula);
        Some(Value { term: term.clone(), formula: formula.clone(), derivation })
    }

    fn sized_lemma(&mut self, global: Global) -> Option<Sized> {
        if let Some(known) = self.recursion.lemmas.borrow().sized.get(&global) {
            return *known;
        }
        let group = self.defined_together(global);
        self.recursion.lemmas.borrow_mut().sized.extend(group.iter().map(|it| (*it, None)));
        let lemmas = (0..MOST_GUESSES).find_map(|guess| self.lemma(|checker| checker.sizes_of(&group, guess)))?;
        self.recursion.lemmas.borrow_mut().sized.extend(group.into_iter().zip(lemmas.iter().copied().map(Some)));
        lemmas.first().copied()
    }

    /// The definition, and then those with which it is mutually recursive.
    fn defined_together(&self, global: Global) -> Vec<Global> {
        let used = |it: Global| self.environment.body(it).map(globals_in).unwrap_or_default();
        let is_late = |it: &Global| it.index >= global.index;
        let (mut group, mut at) = (IndexSet::<_, FxBuildHasher>::from_iter([global]), 0);
        while let Some(member) = group.get_index(at).copied().filter(|_| group.len() < LARGEST_GROUP) {
            group.extend(used(member).into_iter().filter(|it| is_late(it) || used(*it).iter().any(is_late)));
            at += 1;
        }
        group.into_iter().collect()
    }

    /// Checks each body again. A recursive lemma that the size-change test accepts is the induction.
    fn sizes_of(&mut self, group: &[Global], guess: usize) -> Result<Checked> {
        let unfit = || no_inclusion(Span::default());
        let mut parts = Vec::new();
        for global in group {
            let definition = self.environment.definition(*global).ok_or_else(unfit)?;
            let mut sizer = Sizer { sizes: Vec::new(), before: 0, nested: false, plain: Vec::new() };
            let sized = sizer.signature(&definition.formula);
            let bounded = with_bounded_result(&sized, &mut sizer.sizes, guess);
            let formula = bounded.or_else(|| (!parts.is_empty()).then_some(sized)).ok_or_else(unfit)?;
            let (var, term) = (Var::fresh(global.name, Sort::Value), Term::global(*global));
            let stated = Formula::arrow(unit(), Effect::Total, Formula::member(term, formula.clone()));
            self.context
                .declare(var, Role::Recursive { sizes: sizer.sizes.clone(), formula: stated.clone(), effect: None });
            self.recursion.assumed_sized.insert(*global, var);
            let body = Rule::Top(Term::scissors()).into();
            parts.push((Member { var, sizes: sizer.sizes, inferred: 0, formula: stated, body }, definition, formula));
        }
        self.mode.recursive = true;
        let (mut members, mut functions) = (Vec::new(), Vec::new());
        for (member, definition, formula) in parts {
            self.allow_for(&definition.term);
            let expr =
                Expr::from_term(&definition.term, Span::default()).filter(|it| it.term.is_value()).ok_or_else(unfit)?;
            let typed = self.scoped_total(|checker| {
                member.sizes.iter().for_each(|size| checker.context.quantify(*size));
                Ok(checker.check(&expr, &formula)?.derivation)
            })?;
            let (name, var) = (Term::global(definition.global), Var::fresh(Name::ANONYMOUS, Sort::Value));
            let body: Derivation = Rule::Equation {
                equation: Equation::equal(name.clone(), definition.term.clone()),
                certificate: Certificate { steps: vec![Step::Reduce(name.clone(), vec![Contraction::Unfold])] },
                body: Rule::MemberIntro(Rule::RewriteTerm(typed, name.clone()).into()).into(),
            }
            .into();
            let body =
                Rule::Lambda(Abstraction { var, domain: unit(), dependent: false, effect: Effect::Total, body }).into();
            functions.push(Term::lam(var, &name));
            members.push(Member { body, ..member });
        }
        let vars: Vec<Var> = members.iter().map(|it| it.var).collect();
        let formulas: Vec<Formula> = members.iter().map(|it| it.exported(&it.formula)).collect();
        let parts = vars.iter().map(|it| it.name).zip(Term::fix(&vars, &functions).into_iter().zip(formulas));
        self.conclude(Claim::Group(Group { partial: false, members }), parts)
    }
}
