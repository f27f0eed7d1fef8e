//! Values and terms.
//!
//! The paper allows only values under a constructor, in a record, a projection and a case analysis. Here any term may
//! stand there, as notation for the paper's sugar: `C[t]` is `(λx. C[x]) t`. The machine expands it before it steps.

use super::info::{Contents, Node};
use super::subst::Binders;
use super::{Functions, Info, Name, Ref, Sort, Stack, Syntax, Var};
use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

pub type Natural = dashu_int::UBig;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(Rc<Node<TermKind>>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum TermKind {
    Var(Ref),
    /// A defined name. It counts as a value: the one to which its definition is equivalent.
    Global(Global),
    Lam(Hint, Term),
    /// Never a numeral: [`Term::new`] makes those `Nat`.
    Con(Name, Term),
    /// `S[…S[Z[]]…]`, stored compactly.
    Nat(Natural),
    /// Fields in the order written, and evaluated last to first.
    Record(Vec<(Name, Term)>),
    #[default]
    Scissors,
    /// An inert value that stands for a missing part of the program.
    Hole(u32),
    /// One of a group of local recursive functions.
    Fix(Functions, usize),
    App(Term, Term),
    /// `μk. t`
    Save(Hint, Term),
    /// The process `t ∗ π`, as a term.
    Restore(Term, Stack),
    Proj(Term, Name),
    /// A case analysis. The last term, which binds nothing, is the branch for every other constructor.
    Case(Term, Vec<Branch>, Option<Term>),
    /// `let {l = x; …} = t in u`: notation for a `let` of each field, with `t` evaluated once. It has a field.
    Split(Term, Vec<(Name, Hint)>, Term),
    Delta(Term, Term),
    Unit(Term),
}

/// `C[x] → body`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub constructor: Name,
    pub payload: Hint,
    pub body: Term,
}

/// A top-level definition. Each definition of a name has its own index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Global {
    pub index: u32,
    pub name: Name,
    /// Whether it rests on a hole.
    pub unfinished: bool,
}

/// How the user wrote a binder. It takes no part in equality.
#[derive(Clone, Copy, Debug)]
pub struct Hint {
    pub name: Name,
    /// Whether `(λx. u) t` was written `let x = t in u`, or `t; u` if the name is `_`.
    pub is_let: bool,
}

impl From<Name> for Hint {
    fn from(name: Name) -> Hint {
        Hint { name, is_let: false }
    }
}

impl PartialEq for Hint {
    fn eq(&self, _: &Hint) -> bool {
        true
    }
}

impl Eq for Hint {}

impl Hash for Hint {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Contents for TermKind {
    fn into_tail(self) -> Option<Rc<Node<TermKind>>> {
        match self {
            TermKind::Con(_, payload) => Some(payload.0),
            TermKind::Record(mut fields) => fields.pop().map(|(_, last)| last.0),
            _ => None,
        }
    }
}

impl TermKind {
    /// Visits each subterm, with the number of binders between it and this node. A stack is not entered.
    #[inline(always)]
    pub fn each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term, u32)) {
        use TermKind::*;
        match self {
            Var(_) | Global(_) | Nat(_) | Scissors | Hole(_) => {}
            Lam(_, body) | Save(_, body) => visit(body, 1),
            Con(_, inner) | Restore(inner, _) | Proj(inner, _) | Unit(inner) => visit(inner, 0),
            Record(fields) => fields.iter().for_each(|(_, field)| visit(field, 0)),
            Fix(group, _) => group.iter().for_each(|(_, body)| visit(body, group.len() as u32)),
            App(left, right) | Delta(left, right) => {
                visit(left, 0);
                visit(right, 0);
            }
            Case(scrutinee, branches, otherwise) => {
                visit(scrutinee, 0);
                branches.iter().for_each(|branch| visit(&branch.body, 1));
                otherwise.iter().for_each(|body| visit(body, 0));
            }
            Split(record, fields, body) => {
                visit(record, 0);
                visit(body, fields.len() as u32);
            }
        }
    }

    /// The same node with each subterm replaced, in the order of [`TermKind::each_child`].
    #[inline]
    pub fn map_children(&self, mut map: impl FnMut(&Term, u32) -> Term) -> TermKind {
        use TermKind::*;
        match self {
            Var(_) | Global(_) | Nat(_) | Scissors | Hole(_) => self.clone(),
            Lam(hint, body) => Lam(*hint, map(body, 1)),
            Save(hint, body) => Save(*hint, map(body, 1)),
            Con(name, payload) => Con(*name, map(payload, 0)),
            Restore(term, stack) => Restore(map(term, 0), stack.clone()),
            Proj(record, label) => Proj(map(record, 0), *label),
            Unit(inner) => Unit(map(inner, 0)),
            Record(fields) => Record(fields.iter().map(|(label, field)| (*label, map(field, 0))).collect()),
            Fix(group, index) => {
                Fix(group.iter().map(|(hint, body)| (*hint, map(body, group.len() as u32))).collect(), *index)
            }
            App(function, argument) => App(map(function, 0), map(argument, 0)),
            Delta(left, right) => Delta(map(left, 0), map(right, 0)),
            Case(scrutinee, branches, otherwise) => Case(
                map(scrutinee, 0),
                branches.iter().map(|branch| Branch { body: map(&branch.body, 1), ..*branch }).collect(),
                otherwise.as_ref().map(|body| map(body, 0)),
            ),
            Split(record, fields, body) => Split(map(record, 0), fields.clone(), map(body, fields.len() as u32)),
        }
    }
}

impl Term {
    pub fn new(kind: TermKind) -> Term {
        Term::build(kind)
    }

    /// Inlined, so that the commonest kinds of node each get code without the other cases.
    #[inline(always)]
    fn build(kind: TermKind) -> Term {
        use TermKind::*;
        let kind = match &kind {
            Con(name, payload) => match payload.kind() {
                Nat(n) if *name == Name::SUCC => Nat(n + 1_u8),
                Record(fields) if *name == Name::ZERO && fields.is_empty() => Nat(Natural::ZERO),
                _ => kind,
            },
            _ => kind,
        };
        let mut info = match &kind {
            Var(reference) => Info::of(*reference),
            Global(global) => Info::leaf(global.unfinished),
            Hole(_) => Info::leaf(true),
            Restore(_, stack) => Info::LEAF.with(stack.info(), 0),
            _ => Info::LEAF,
        };
        let mut parts = 0;
        match &kind {
            Fix(group, _) => info = group.info(),
            _ => kind.each_child(|child, binders| (info, parts) = (info.with(child.info(), binders), parts + 1)),
        }
        let is_value = match &kind {
            Var(Ref::Free(var)) => var.sort == Sort::Value,
            Var(Ref::Bound(_)) | Global(_) | Lam(..) | Nat(_) | Scissors | Hole(_) | Fix(..) => true,
            Con(_, payload) => payload.is_value(),
            Record(fields) => fields.iter().all(|(_, field)| field.is_value()),
            App(..) | Save(..) | Restore(..) | Proj(..) | Case(..) | Split(..) | Delta(..) | Unit(_) => false,
        };
        Term(Rc::new(Node::new(kind, info, is_value, parts)))
    }

    #[inline]
    pub fn kind(&self) -> &TermKind {
        &self.0.kind
    }

    #[inline]
    pub fn info(&self) -> Info {
        self.0.info
    }

    /// Whether this is a syntactic value. A loose index is taken for a λ-variable.
    pub fn is_value(&self) -> bool {
        self.0.is_value
    }

    /// Occurrences are many and their variables few, so the recent ones share their nodes.
    pub fn occurrence(reference: Ref) -> Term {
        const KEPT: usize = 64;
        thread_local!(static RECENT: RefCell<[Option<Term>; 2 * KEPT]> = const { RefCell::new([const { None }; 2 * KEPT]) });
        let (place, name) = match reference {
            Ref::Bound(index) => (index as usize % KEPT, None),
            Ref::Free(var) => (KEPT + var.id() as usize % KEPT, Some(var.name)),
        };
        let is_same = |known: &Term| {
            matches!(known.kind(), TermKind::Var(it) if *it == reference) && known.as_var().map(|var| var.name) == name
        };
        RECENT.with_borrow_mut(|recent| match &recent[place] {
            Some(known) if is_same(known) => known.clone(),
            _ => recent[place].insert(Term::new(TermKind::Var(reference))).clone(),
        })
    }

    pub fn var(var: Var) -> Term {
        Term::occurrence(Ref::Free(var))
    }

    pub fn bound(index: u32) -> Term {
        Term::occurrence(Ref::Bound(index))
    }

    pub fn global(global: Global) -> Term {
        Term::new(TermKind::Global(global))
    }

    pub fn lam(var: Var, body: &Term) -> Term {
        Term::new(TermKind::Lam(var.name.into(), body.close(&[var])))
    }

    pub fn let_in(var: Var, bound: Term, body: &Term) -> Term {
        Term::app(Term::new(TermKind::Lam(Hint { name: var.name, is_let: true }, body.close(&[var]))), bound)
    }

    /// The members of a recursive group, from each one's variable and body, which has no loose index.
    pub fn fix(vars: &[Var], bodies: &[Term]) -> Vec<Term> {
        let mut binders = Binders::default();
        vars.iter().for_each(|var| binders.push(*var));
        let group: Functions =
            vars.iter().zip(bodies).map(|(var, body)| (var.name.into(), body.apply(&binders, 0))).collect();
        (0..group.len()).map(|index| Term::new(TermKind::Fix(group.clone(), index))).collect()
    }

    pub fn split(record: Term, fields: &[(Name, Var)], body: &Term) -> Term {
        let vars: Vec<Var> = fields.iter().map(|(_, var)| *var).collect();
        let fields = fields.iter().map(|(label, var)| (*label, var.name.into())).collect();
        Term::new(TermKind::Split(record, fields, body.close(&vars)))
    }

    pub fn save(var: Var, body: &Term) -> Term {
        Term::new(TermKind::Save(var.name.into(), body.close(&[var])))
    }

    pub fn restore(term: Term, stack: Stack) -> Term {
        Term::new(TermKind::Restore(term, stack))
    }

    pub fn app(function: Term, argument: Term) -> Term {
        Term::build(TermKind::App(function, argument))
    }

    pub fn apps(function: Term, arguments: impl IntoIterator<Item = Term>) -> Term {
        arguments.into_iter().fold(function, Term::app)
    }

    pub fn con(constructor: Name, payload: Term) -> Term {
        Term::new(TermKind::Con(constructor, payload))
    }

    pub fn nat(n: u64) -> Term {
        Term::numeral(n.into())
    }

    pub fn numeral(n: Natural) -> Term {
        Term::new(TermKind::Nat(n))
    }

    pub fn record(fields: Vec<(Name, Term)>) -> Term {
        Term::new(TermKind::Record(fields))
    }

    pub fn empty_record() -> Term {
        Term::record(Vec::new())
    }

    pub fn proj(record: Term, label: Name) -> Term {
        Term::new(TermKind::Proj(record, label))
    }

    pub fn scissors() -> Term {
        Term::new(TermKind::Scissors)
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.kind() {
            TermKind::Var(Ref::Free(var)) => Some(*var),
            _ => None,
        }
    }

    pub fn as_numeral(&self) -> Option<&Natural> {
        match self.kind() {
            TermKind::Nat(n) => Some(n),
            _ => None,
        }
    }

    /// The constructor and its payload, also of a numeral.
    pub fn as_con(&self) -> Option<(Name, Term)> {
        match self.kind() {
            TermKind::Con(constructor, payload) => Some((*constructor, payload.clone())),
            TermKind::Nat(n) if n.is_zero() => Some((Name::ZERO, Term::empty_record())),
            TermKind::Nat(n) => Some((Name::SUCC, Term::numeral(n - 1_u8))),
            _ => None,
        }
    }

    /// The head of an application, and its arguments in the order written.
    pub fn spine(&self) -> (&Term, Vec<&Term>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let TermKind::App(function, argument) = head.kind() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    pub fn children(&self) -> Vec<&Term> {
        let mut children = Vec::new();
        self.kind().each_child(|child, _| children.push(child));
        children
    }

    /// Whether the two nodes differ at most in their subterms.
    pub fn same_head(&self, other: &Term) -> bool {
        use TermKind::*;
        fn same<T>(a: &[T], b: &[T], label: impl Fn(&T) -> Name) -> bool {
            a.iter().map(&label).eq(b.iter().map(&label))
        }
        match (self.kind(), other.kind()) {
            (Lam(..), Lam(..)) | (Save(..), Save(..)) | (App(..), App(..)) => true,
            (Delta(..), Delta(..)) | (Unit(_), Unit(_)) => true,
            (Con(a, _), Con(b, _)) | (Proj(_, a), Proj(_, b)) => a == b,
            (Restore(_, a), Restore(_, b)) => a == b,
            (Record(a), Record(b)) => same(a, b, |field| field.0),
            (Split(_, a, _), Split(_, b, _)) => a == b,
            (Fix(a, i), Fix(b, j)) => a.len() == b.len() && i == j,
            (Case(_, a, x), Case(_, b, y)) => x.is_some() == y.is_some() && same(a, b, |branch| branch.constructor),
            (Var(_) | Global(_) | Nat(_) | Scissors | Hole(_), _) => self == other,
            _ => false,
        }
    }

    /// The λ for which a local recursive function stands.
    pub fn unroll(&self) -> Option<Term> {
        let TermKind::Fix(group, index) = self.kind() else { return None };
        let members: Vec<_> = (0..group.len()).map(|i| Term::new(TermKind::Fix(group.clone(), i)).into()).collect();
        Some(group.get(*index)?.1.instantiate(&members))
    }
}

impl Branch {
    pub fn new(constructor: Name, payload: Var, body: &Term) -> Branch {
        Branch { constructor, payload: payload.name.into(), body: body.close(&[payload]) }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.info().descend(|| self.kind().fmt(f))
    }
}
