//! Formulas, with the sizes and effects that they carry.

use super::info::{Contents, Node};
use super::subst::Binders;
use super::{Arg, Binder, Info, Name, Ref, Sort, Syntax, Term, TermKind, TypeName, Var};
use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula(Rc<Node<FormulaKind>>);

impl Contents for FormulaKind {}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum FormulaKind {
    #[default]
    Top,
    Bottom,
    /// A predicate variable and its arguments.
    Pred(Ref, Vec<Term>),
    /// A type operator's variable and its arguments, which are types and terms.
    Apply(Ref, Vec<Arg>),
    Arrow(Formula, Effect, Formula),
    Forall(Binder, Formula),
    Exists(Binder, Formula),
    Record(Vec<(Name, Formula)>),
    Variant(Vec<(Name, Formula)>),
    Member(Term, Formula),
    Restrict(Formula, Equation),
    /// An abbreviation or a fixpoint, with its arguments. An abbreviation ignores the size.
    Named(TypeName, Size, Vec<Arg>),
}

/// `left ≡ right` if it `holds`, and otherwise `left ≢ right`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    pub left: Term,
    pub right: Term,
    pub holds: bool,
}

/// An ordinal, at most the one at which every fixpoint is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    Infinite,
    Var(Ref),
}

/// What a call may do, and so which arrow it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// `→`
    Total,
    /// `⇒`
    Classical,
    /// `↝`
    Partial,
    /// Any one of the three. It prints as `⇒`, and its quantifier does not print.
    Var(Ref),
}

/// A formula under `arity` binders: of terms, or for a type operator, of the sorts that it takes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub arity: u32,
    pub body: Formula,
}

/// A function's parameter, and the effect of the arrow that takes it. Only a dependent one is bound in what follows.
#[derive(Clone)]
pub struct Parameter {
    pub var: Var,
    pub domain: Formula,
    pub effect: Effect,
    pub dependent: bool,
}

impl Formula {
    pub fn new(kind: FormulaKind) -> Formula {
        use FormulaKind::*;
        let leaf = Info::LEAF;
        let with_args = |head: Info, args: &[Arg]| {
            let part = |arg: &Arg| if let Arg::Term(term) = arg { term.info().discounted() } else { arg.info() };
            args.iter().fold(head, |info, arg| info.with(part(arg), 0))
        };
        let info = match &kind {
            Top | Bottom => leaf,
            Pred(head, terms) => {
                terms.iter().fold(Info::of(*head), |info, term| info.with(term.info().discounted(), 0))
            }
            Apply(head, args) => with_args(Info::of(*head), args),
            Arrow(from, effect, to) => effect.info().with(from.info(), 0).with(to.info(), 0),
            Forall(_, body) | Exists(_, body) => leaf.with(body.info(), 1),
            Record(items) | Variant(items) => items.iter().fold(leaf, |info, (_, item)| info.with(item.info(), 0)),
            Member(term, inner) => leaf.with(term.info().discounted(), 0).with(inner.info(), 0),
            Restrict(inner, equation) => equation.info().discounted().with(inner.info(), 0),
            Named(name, size, args) => {
                let mut head = size.info();
                head.unfinished = name.family().is_unfinished();
                with_args(head, args)
            }
        };
        let parts = if let Record(items) | Variant(items) = &kind { items.len() } else { 0 };
        Formula(Rc::new(Node::new(kind, info, false, parts)))
    }

    #[inline]
    pub fn kind(&self) -> &FormulaKind {
        &self.0.kind
    }

    #[inline]
    pub fn info(&self) -> Info {
        self.0.info
    }

    pub fn top() -> Formula {
        thread_local!(static TOP: Formula = Formula::new(FormulaKind::Top));
        TOP.with(Formula::clone)
    }

    pub fn bottom() -> Formula {
        Formula::new(FormulaKind::Bottom)
    }

    /// A type variable.
    pub fn var(var: Var) -> Formula {
        Formula::new(FormulaKind::Pred(Ref::Free(var), Vec::new()))
    }

    /// A predicate or an operator, with arguments of the sorts that it takes.
    pub fn applied(var: Var, args: Vec<Arg>) -> Formula {
        let term = |arg| if let Arg::Term(term) = arg { Some(term) } else { None };
        Formula::new(match var.sort {
            Sort::Operator { .. } => FormulaKind::Apply(Ref::Free(var), args),
            _ => FormulaKind::Pred(Ref::Free(var), args.into_iter().filter_map(term).collect()),
        })
    }

    pub fn arrow(from: Formula, effect: Effect, to: Formula) -> Formula {
        Formula::new(FormulaKind::Arrow(from, effect, to))
    }

    pub fn forall(var: Var, body: &Formula) -> Formula {
        Formula::new(FormulaKind::Forall(Formula::quantified(var), body.close(&[var])))
    }

    pub fn exists(var: Var, body: &Formula) -> Formula {
        Formula::new(FormulaKind::Exists(Formula::quantified(var), body.close(&[var])))
    }

    /// Quantifiers range over terms, never over values alone.
    fn quantified(var: Var) -> Binder {
        Binder { name: var.name, sort: if var.sort == Sort::Value { Sort::Term } else { var.sort } }
    }

    /// The type of a function of these parameters, in time linear in its size. A dependent parameter makes
    /// `Πx:A, B`, which is `∀x, x ∈ A ⇒ B`.
    pub fn function(parameters: &[Parameter], result: &Formula) -> Formula {
        let mut binders = Binders::default();
        let mut arrows = Vec::new();
        for Parameter { var, domain, effect, dependent } in parameters {
            if *dependent {
                binders.push(*var);
            }
            arrows.push((
                dependent.then(|| Formula::quantified(*var)),
                domain.apply(&binders, 0),
                effect.apply(&binders, 0),
            ));
        }
        arrows.into_iter().rfold(result.apply(&binders, 0), |result, (binder, domain, effect)| match binder {
            Some(binder) => {
                let arrow = Formula::arrow(Formula::member(Term::bound(0), domain), effect, result);
                Formula::new(FormulaKind::Forall(binder, arrow))
            }
            None => Formula::arrow(domain, effect, result),
        })
    }

    /// `Πx:A, B`
    pub fn product(var: Var, domain: Formula, effect: Effect, result: Formula) -> Formula {
        Formula::function(&[Parameter { var, domain, effect, dependent: true }], &result)
    }

    pub fn record(fields: Vec<(Name, Formula)>) -> Formula {
        Formula::new(FormulaKind::Record(fields))
    }

    pub fn variant(constructors: Vec<(Name, Formula)>) -> Formula {
        Formula::new(FormulaKind::Variant(constructors))
    }

    pub fn member(term: Term, inner: Formula) -> Formula {
        Formula::new(FormulaKind::Member(term, inner))
    }

    pub fn restrict(inner: Formula, equation: Equation) -> Formula {
        Formula::new(FormulaKind::Restrict(inner, equation))
    }

    /// `t ≡ u`, which is `⊤ ↾ t ≡ u`.
    pub fn equation(equation: Equation) -> Formula {
        Formula::restrict(Formula::top(), equation)
    }

    pub fn named(name: TypeName, size: Size, args: Vec<Arg>) -> Formula {
        Formula::new(FormulaKind::Named(name, size, args))
    }

    /// The parts of `Πx:A, B`: the binder, `A`, the effect, and `B`, which is still under the binder.
    pub fn as_product(&self) -> Option<(Binder, Formula, Effect, &Formula)> {
        let FormulaKind::Forall(binder, body) = self.kind() else { return None };
        let FormulaKind::Arrow(from, effect, to) = body.kind() else { return None };
        let FormulaKind::Member(term, domain) = from.kind() else { return None };
        if *term.kind() != TermKind::Var(Ref::Bound(0)) {
            return None;
        }
        let var = binder.fresh();
        let domain = domain.open(var);
        (!domain.mentions(var)).then(|| (*binder, domain, effect.open(var), to))
    }
}

impl Equation {
    pub fn equal(left: Term, right: Term) -> Equation {
        Equation { left, right, holds: true }
    }

    pub fn negated(&self) -> Equation {
        Equation { holds: !self.holds, ..self.clone() }
    }
}

impl Size {
    pub fn var(var: Var) -> Size {
        Size::Var(Ref::Free(var))
    }
}

impl Effect {
    pub fn var(var: Var) -> Effect {
        Effect::Var(Ref::Free(var))
    }

    /// Whether this is contained in `other`, whatever the variables stand for.
    pub fn is_within(self, other: Effect) -> bool {
        self == other || self == Effect::Total || other == Effect::Partial
    }

    pub fn join(self, other: Effect) -> Effect {
        match () {
            () if self.is_within(other) => other,
            () if other.is_within(self) => self,
            () => Effect::Partial,
        }
    }
}

impl From<Formula> for Predicate {
    fn from(body: Formula) -> Predicate {
        Predicate { arity: 0, body }
    }
}

impl Predicate {
    pub fn new(parameters: &[Var], body: &Formula) -> Predicate {
        Predicate { arity: parameters.len() as u32, body: body.close(parameters) }
    }

    pub fn at(&self, arguments: &[Term]) -> Formula {
        self.body.instantiate(&arguments.iter().cloned().map(Arg::Term).collect::<Vec<_>>())
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.info().descend(|| self.kind().fmt(f))
    }
}
