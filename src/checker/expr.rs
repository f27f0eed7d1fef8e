//! Programs with names resolved and patterns compiled: the calculus, plus places and annotations.

mod rebuilding;

use super::Word;
use super::lower::Locals;
use crate::syntax::ast::{self, Span};
use crate::trusted::calculus::*;
use std::cell::OnceCell;
use std::rc::Rc;

const BYTES_PER_NODE: usize = 128;

#[derive(Clone)]
pub struct Expr<'a>(Rc<Node<'a>>);

pub struct Node<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// For a binder it is made on demand, as each of a long run would hold its own copy of the rest.
    erased: OnceCell<Erased>,
}

pub struct Erased {
    /// What is left when the annotations are erased.
    pub term: Term,
}

pub enum Kind<'a> {
    Var(Var),
    Global(Global),
    Nat(Natural),
    Con(Name, Expr<'a>),
    Record(Vec<(Name, Expr<'a>)>),
    Scissors,
    /// `arith` or `shred`, which run as `✂` does.
    Word(Word),
    Hole(u32, Option<Name>),
    /// `_`, and a variable that stands for it until it is inferred.
    Omitted(Var),
    Lam(Parameter<'a>, Expr<'a>),
    App(Expr<'a>, Expr<'a>),
    Proj(Expr<'a>, Name),
    Save(Var, Expr<'a>),
    Restore(Expr<'a>, Var),
    Let(Var, Expr<'a>, Expr<'a>),
    /// A `let` with a signature, or one that may be generalised.
    Define(Box<Definition<'a>>, Expr<'a>),
    LetRec(Vec<Definition<'a>>, Expr<'a>),
    /// A member of a recursive group on its own. No program has one, but a process may, and unfolding leaves them.
    Fix(Vec<Definition<'a>>, usize),
    Case(Case<'a>),
    /// The fields are all that the record has if the pattern is a tuple.
    Split {
        record: Expr<'a>,
        fields: Vec<(Name, Var)>,
        body: Expr<'a>,
    },
    /// The names that this branch of a `match` gives to variables that another branch named.
    Rename(Vec<Var>, Expr<'a>),
    /// `t by p`. The proof is no part of the term.
    By(Expr<'a>, Expr<'a>),
    Annotated(Expr<'a>, Annotation<'a>),
    Instantiate(Expr<'a>, Instances<'a>),
    Pack(Instances<'a>, Expr<'a>),
    /// What exists only in a process.
    Untyped(Term),
}

/// A formula that is resolved only when it is checked, since it may use the names that the goal's `∀` binds.
#[derive(Clone)]
pub struct Annotation<'a> {
    pub written: Written<'a>,
    pub locals: Locals,
}

#[derive(Clone, Copy)]
pub enum Written<'a> {
    Formula(&'a ast::Formula),
    /// A link of a `calc`, or its conclusion.
    Equation(&'a ast::Term, &'a ast::Term),
}

#[derive(Clone)]
pub struct Instances<'a> {
    pub written: &'a [ast::Instance],
    pub locals: Locals,
}

#[derive(Clone)]
pub struct Parameter<'a> {
    pub var: Var,
    pub annotation: Option<Annotation<'a>>,
}

#[derive(Clone)]
pub struct Definition<'a> {
    pub var: Var,
    pub name_span: Span,
    pub partial: bool,
    pub parameters: Vec<Parameter<'a>>,
    /// Numbers, in lexicographic order, that every recursive call lowers.
    pub measure: Vec<Expr<'a>>,
    pub result: Option<Annotation<'a>>,
    pub body: Expr<'a>,
    /// The body under a λ for each parameter, without their annotations.
    pub function: Expr<'a>,
}

pub struct Case<'a> {
    pub scrutinee: Expr<'a>,
    pub branches: Vec<CaseBranch<'a>>,
    pub otherwise: Option<Expr<'a>>,
    /// What the whole `match` examines, for naming a missing branch.
    pub subjects: Rc<[Term]>,
}

#[derive(Clone)]
pub struct CaseBranch<'a> {
    pub constructor: Name,
    pub payload: Var,
    /// Whether a pattern gives the constructor no argument.
    pub bare: bool,
    pub span: Span,
    pub body: Expr<'a>,
}

/// The name of the variable that stands for a `_` in a formula, which has terms and no `Expr`. Nobody can write it.
pub const OMITTED_IN_FORMULA: &str = "?_";

/// A written hole is numbered by its place in the text. From here on are those that nobody wrote.
const FIRST_UNDETERMINED: u32 = 1 << 31;

/// A hole with no goal of its own, for an omitted term that waits for another hole to be filled.
pub fn undetermined(index: usize) -> Term {
    Term::new(TermKind::Hole(FIRST_UNDETERMINED | index as u32))
}

pub fn is_undetermined(hole: u32) -> bool {
    hole >= FIRST_UNDETERMINED
}

impl<'a> Expr<'a> {
    pub fn new(kind: Kind<'a>, span: Span) -> Self {
        let erased = if kind.binding().is_some() { OnceCell::new() } else { Erased { term: kind.erase() }.into() };
        Expr::of(Node { erased, kind, span })
    }

    fn of(node: Node<'a>) -> Self {
        memory::take(BYTES_PER_NODE);
        Expr(Rc::new(node))
    }

    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Whether a type can be read off it, with no goal to guide.
    pub fn is_inferable(&self) -> bool {
        use Kind::*;
        let mut expr = self;
        while let By(inner, _) = &expr.kind {
            expr = inner;
        }
        matches!(expr.kind, Var(_) | Global(_) | App(..) | Proj(..) | Annotated(..) | Instantiate(..) | Fix(..))
    }

    /// A term as a program with no annotation, all at one place.  There is none for a term with a hole.
    pub fn from_term(term: &Term, span: Span) -> Option<Self> {
        let sub = |term: &Term| deep(|| Expr::from_term(term, span));
        let fresh = |hint: &Hint| Var::fresh(hint.name, Sort::Value);
        let kind = match term.kind() {
            TermKind::Var(_) => Kind::Var(term.as_var()?),
            TermKind::Global(global) => Kind::Global(*global),
            TermKind::Nat(n) => Kind::Nat(n.clone()),
            TermKind::Scissors => Kind::Scissors,
            TermKind::Hole(id) if is_undetermined(*id) => Kind::Hole(*id, None),
            TermKind::Con(constructor, payload) => Kind::Con(*constructor, sub(payload)?),
            TermKind::Proj(record, label) => Kind::Proj(sub(record)?, *label),
            TermKind::Record(fields) => {
                Kind::Record(fields.iter().map(|(label, field)| Some((*label, sub(field)?))).collect::<Option<_>>()?)
            }
            TermKind::Lam(hint, body) => {
                let var = fresh(hint);
                Kind::Lam(Parameter { var, annotation: None }, sub(&body.open(var))?)
            }
            TermKind::Save(hint, body) => {
                let stack = Var::fresh(hint.name, Sort::Stack);
                Kind::Save(stack, sub(&body.open(stack))?)
            }
            TermKind::Restore(body, stack) => match stack.kind() {
                StackKind::Var(Ref::Free(stack)) => Kind::Restore(sub(body)?, *stack),
                _ => return None,
            },
            TermKind::Fix(group, index) => {
                let vars: Vec<Var> = group.iter().map(|(hint, _)| fresh(hint)).collect();
                let names: Vec<Arg> = vars.iter().copied().map(Arg::from).collect();
                let member = |(var, (_, body)): (&Var, &(Hint, Term))| {
                    let (body, parameters) = (sub(&body.instantiate(&names))?, Vec::new());
                    Some(Definition {
                        var: *var,
                        name_span: span,
                        partial: false,
                        parameters,
                        measure: Vec::new(),
                        result: None,
                        function: body.clone(),
                        body,
                    })
                };
                Kind::Fix(vars.iter().zip(group.iter()).map(member).collect::<Option<_>>()?, *index)
            }
            TermKind::App(function, argument) => match function.kind() {
                TermKind::Lam(hint, body) => {
                    let var = fresh(hint);
                    Kind::Let(var, sub(argument)?, sub(&body.open(var))?)
                }
                _ => Kind::App(sub(function)?, sub(argument)?),
            },
            TermKind::Split(record, labels, body) => {
                let fields: Vec<_> = labels.iter().map(|(label, hint)| (*label, fresh(hint))).collect();
                let vars: Vec<Arg> = fields.iter().map(|(_, var)| (*var).into()).collect();
                Kind::Split { record: sub(record)?, fields, body: sub(&body.instantiate(&vars))? }
            }
            TermKind::Case(scrutinee, branches, otherwise) => {
                let branch = |Branch { constructor, payload, body }: &Branch| {
                    let payload = fresh(payload);
                    Some(CaseBranch {
                        constructor: *constructor,
                        payload,
                        bare: false,
                        span,
                        body: sub(&body.open(payload))?,
                    })
                };
                Kind::Case(Case {
                    scrutinee: sub(scrutinee)?,
                    branches: branches.iter().map(branch).collect::<Option<_>>()?,
                    otherwise: if let Some(body) = otherwise { Some(sub(body)?) } else { None },
                    subjects: Rc::new([]),
                })
            }
            _ => return None,
        };
        Some(Expr::of(Node { erased: Erased { term: term.clone() }.into(), kind, span }))
    }
}

impl Annotation<'_> {
    pub fn span(&self) -> Span {
        match self.written {
            Written::Formula(formula) => formula.span,
            Written::Equation(left, right) => left.span.to(right.span),
        }
    }
}

impl Definition<'_> {
    /// The `Fix` for each member of a recursive group.
    pub fn fix(group: &[Definition]) -> Vec<Term> {
        let (vars, bodies): (Vec<_>, Vec<_>) = group.iter().map(|it| (it.var, it.function.term.clone())).unzip();
        Term::fix(&vars, &bodies)
    }

    pub fn let_rec(group: &[Definition], body: &Term) -> Term {
        let members = group.iter().zip(Definition::fix(group));
        members.rfold(body.clone(), |body, (member, function)| Term::let_in(member.var, function, &body))
    }
}

impl<'a> Kind<'a> {
    fn into_last_part(self) -> Option<Expr<'a>> {
        match self {
            Kind::Con(_, last) | Kind::Let(_, _, last) => Some(last),
            Kind::Record(mut fields) => fields.pop().map(|(_, last)| last),
            _ => None,
        }
    }

    /// The variable of a λ or of a `let` with a name, what the `let` gives it, and the body.
    fn binding(&self) -> Option<(Var, Option<&Expr<'a>>, &Expr<'a>)> {
        match self {
            Kind::Lam(parameter, body) => Some((parameter.var, None, body)),
            Kind::Let(var, bound, body) if var.name != Name::ANONYMOUS => Some((*var, Some(bound), body)),
            Kind::Define(definition, body) => Some((definition.var, Some(&definition.function), body)),
            _ => None,
        }
    }

    fn erase(&self) -> Term {
        let term = |expr: &Expr| expr.term.clone();
        match self {
            Kind::Var(var) | Kind::Omitted(var) => Term::var(*var),
            Kind::Global(global) => Term::global(*global),
            Kind::Nat(n) => Term::numeral(n.clone()),
            Kind::Con(constructor, payload) => Term::con(*constructor, term(payload)),
            Kind::Record(fields) => Term::record(fields.iter().map(|(label, field)| (*label, term(field))).collect()),
            Kind::Scissors | Kind::Word(_) => Term::scissors(),
            Kind::Hole(id, _) => Term::new(TermKind::Hole(*id)),
            Kind::Lam(parameter, body) => erase_run(parameter.var, None, body),
            Kind::App(function, argument) => Term::app(term(function), term(argument)),
            Kind::Proj(record, label) => Term::proj(term(record), *label),
            Kind::Save(stack, body) => Term::save(*stack, &body.term),
            Kind::Restore(body, stack) => Term::restore(term(body), Stack::var(*stack)),
            Kind::Let(var, bound, body) => erase_run(*var, Some(bound), body),
            Kind::Define(definition, body) => erase_run(definition.var, Some(&definition.function), body),
            Kind::LetRec(group, body) => Definition::let_rec(group, &body.term),
            Kind::Fix(group, index) => Definition::fix(group).swap_remove(*index),
            Kind::Case(Case { scrutinee, branches, otherwise, .. }) => {
                let branches = branches.iter().map(|it| Branch::new(it.constructor, it.payload, &it.body.term));
                Term::new(TermKind::Case(term(scrutinee), branches.collect(), otherwise.as_ref().map(term)))
            }
            Kind::Split { record, fields, body } => Term::split(term(record), fields, &body.term),
            Kind::Rename(_, inner)
            | Kind::By(inner, _)
            | Kind::Annotated(inner, _)
            | Kind::Instantiate(inner, _)
            | Kind::Pack(_, inner) => term(inner),
            Kind::Untyped(term) => term.clone(),
        }
    }
}

/// A binder, together with those after it that have not been erased yet.
fn erase_run(var: Var, bound: Option<&Expr>, mut body: &Expr) -> Term {
    let mut prefix = Prefix::default();
    prefix.push(var, bound.map(|it| &it.term));
    while let Some((var, bound, rest)) = body.kind.binding().filter(|_| body.erased.get().is_none()) {
        prefix.push(var, bound.map(|it| &it.term));
        body = rest;
    }
    prefix.around(&body.term)
}

impl<'a> std::ops::Deref for Expr<'a> {
    type Target = Node<'a>;

    fn deref(&self) -> &Node<'a> {
        &self.0
    }
}

impl std::ops::Deref for Node<'_> {
    type Target = Erased;

    fn deref(&self) -> &Erased {
        self.erased.get_or_init(|| Erased { term: deep(|| self.kind.erase()) })
    }
}

impl Drop for Node<'_> {
    fn drop(&mut self) {
        memory::give_back(BYTES_PER_NODE);
        let take = |node: &mut Self| std::mem::replace(&mut node.kind, Kind::Scissors);
        let mut kind = take(self);
        // The last parts go in a loop, since a long list would take more native stack than it has nodes.
        deep_drop(move || {
            while let Some(mut last) = kind.into_last_part()
                && let Some(node) = Rc::get_mut(&mut last.0)
            {
                kind = take(node);
            }
        });
    }
}
