//! Substitution, once for every sort of variable and every class of syntax.

use super::info::Selection;
use super::*;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::{Cell, RefCell};

/// What a variable may stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    Term(Term),
    Stack(Stack),
    Predicate(Predicate),
    Size(Size),
    Effect(Effect),
}

pub trait Substitution {
    /// Whether it changes nothing, so that no node need be built.
    const ONLY_LOOKS: bool = false;

    /// Whether a subtree under `depth` binders may change.
    fn touches(&self, info: Info, depth: u32) -> bool;

    /// What replaces an occurrence under `depth` binders, if it is replaced by more than a variable.
    fn replace(&self, _occurrence: Ref, _depth: u32) -> Option<Arg> {
        None
    }

    /// The variable that stands for an occurrence that is not replaced.
    fn rename(&self, occurrence: Ref, _depth: u32) -> Ref {
        occurrence
    }
}

pub trait Syntax: Clone {
    fn info(&self) -> Info;

    /// Applies the substitution to this, which lies under `depth` binders. An `Arg` of the wrong sort replaces nothing.
    fn apply<S: Substitution>(&self, substitution: &S, depth: u32) -> Self;

    /// Removes one binder for each argument; the last argument is for the innermost.
    fn instantiate(&self, args: &[Arg]) -> Self {
        self.apply(&Instantiate(args), 0)
    }

    fn instantiate_one(&self, arg: impl Into<Arg>) -> Self {
        self.instantiate(&[arg.into()])
    }

    fn open(&self, var: Var) -> Self {
        self.instantiate_one(var)
    }

    /// Puts this under one binder for each variable; the last is the innermost.
    fn close(&self, vars: &[Var]) -> Self {
        self.apply(&Close { vars, selection: Selection::of(vars.iter().copied()) }, 0)
    }

    /// Replaces free variables, all at once.
    fn substitute(&self, pairs: &[(Var, Arg)]) -> Self {
        self.apply(&Replace { pairs, selection: Selection::of(pairs.iter().map(|pair| pair.0)) }, 0)
    }

    /// Puts this under `by` more binders, which it does not mention.
    fn shift(&self, by: u32) -> Self {
        if by == 0 { self.clone() } else { self.apply(&Shift(by), 0) }
    }

    /// In order of first occurrence.
    fn free_vars(&self) -> Vec<Var> {
        collect(self, Selection::ALL)
    }

    fn unknowns(&self) -> Vec<Var> {
        collect(self, Selection::UNKNOWNS)
    }

    fn mentions(&self, var: Var) -> bool {
        let search = Search { var, selection: Selection::of([var]), found: Cell::new(false) };
        self.apply(&search, 0);
        search.found.get()
    }
}

fn collect(syntax: &impl Syntax, selection: Selection) -> Vec<Var> {
    let collect = Collect { selection, found: RefCell::default() };
    syntax.apply(&collect, 0);
    collect.found.into_inner().into_iter().collect()
}

struct Instantiate<'a>(&'a [Arg]);

impl Substitution for Instantiate<'_> {
    fn touches(&self, info: Info, depth: u32) -> bool {
        info.loose > depth
    }

    fn replace(&self, occurrence: Ref, depth: u32) -> Option<Arg> {
        let Ref::Bound(index) = occurrence else { return None };
        self.0.iter().rev().nth(index.checked_sub(depth)? as usize).map(|arg| arg.shift(depth))
    }

    fn rename(&self, occurrence: Ref, depth: u32) -> Ref {
        let count = self.0.len() as u32;
        match occurrence {
            Ref::Bound(index) if index >= depth + count => Ref::Bound(index - count),
            _ => occurrence,
        }
    }
}

struct Close<'a> {
    vars: &'a [Var],
    selection: Selection,
}

impl Substitution for Close<'_> {
    fn touches(&self, info: Info, depth: u32) -> bool {
        info.may_mention(self.selection) || info.loose > depth
    }

    fn rename(&self, occurrence: Ref, depth: u32) -> Ref {
        let Ref::Free(var) = occurrence else { return Shift(self.vars.len() as u32).rename(occurrence, depth) };
        let position = self.vars.iter().rev().position(|bound| *bound == var);
        position.map_or(occurrence, |index| Ref::Bound(depth + index as u32))
    }
}

/// Like `Close`, for a list of variables that grows and may be long. It expects no loose index.
#[derive(Default)]
pub(super) struct Binders {
    levels: FxHashMap<Var, u32>,
    count: u32,
    selection: Selection,
}

impl Binders {
    pub fn push(&mut self, var: Var) {
        self.count += 1;
        self.levels.insert(var, self.count);
        self.selection = self.selection.with(var);
    }
}

impl Substitution for Binders {
    fn touches(&self, info: Info, _: u32) -> bool {
        info.may_mention(self.selection)
    }

    fn rename(&self, occurrence: Ref, depth: u32) -> Ref {
        let Ref::Free(var) = occurrence else { return occurrence };
        self.levels.get(&var).map_or(occurrence, |level| Ref::Bound(depth + self.count - level))
    }
}

struct Replace<'a> {
    pairs: &'a [(Var, Arg)],
    selection: Selection,
}

impl Substitution for Replace<'_> {
    fn touches(&self, info: Info, _: u32) -> bool {
        info.may_mention(self.selection)
    }

    fn replace(&self, occurrence: Ref, depth: u32) -> Option<Arg> {
        self.pairs.iter().find(|(var, _)| Ref::Free(*var) == occurrence).map(|(_, arg)| arg.shift(depth))
    }
}

struct Shift(u32);

impl Substitution for Shift {
    fn touches(&self, info: Info, depth: u32) -> bool {
        info.loose > depth
    }

    fn rename(&self, occurrence: Ref, depth: u32) -> Ref {
        match occurrence {
            Ref::Bound(index) if index >= depth => Ref::Bound(index + self.0),
            _ => occurrence,
        }
    }
}

/// Notes the variables that it meets.
struct Collect {
    selection: Selection,
    found: RefCell<IndexSet<Var, FxBuildHasher>>,
}

impl Substitution for Collect {
    const ONLY_LOOKS: bool = true;

    fn touches(&self, info: Info, _: u32) -> bool {
        info.may_mention(self.selection)
    }

    fn rename(&self, occurrence: Ref, _: u32) -> Ref {
        if let Ref::Free(var) = occurrence
            && self.selection.covers(var)
        {
            self.found.borrow_mut().insert(var);
        }
        occurrence
    }
}

/// Stops once it has met the variable.
struct Search {
    var: Var,
    selection: Selection,
    found: Cell<bool>,
}

impl Substitution for Search {
    const ONLY_LOOKS: bool = true;

    fn touches(&self, info: Info, _: u32) -> bool {
        info.may_mention(self.selection) && !self.found.get()
    }

    fn rename(&self, occurrence: Ref, _: u32) -> Ref {
        self.found.set(self.found.get() || occurrence == Ref::Free(self.var));
        occurrence
    }
}

impl Syntax for Term {
    fn info(&self) -> Info {
        Term::info(self)
    }

    #[inline]
    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Term {
        if !s.touches(self.info(), depth) {
            return self.clone();
        }
        self.info().descend(|| match self.kind() {
            TermKind::Var(occurrence) => match s.replace(*occurrence, depth) {
                Some(Arg::Term(term)) => term,
                _ => match s.rename(*occurrence, depth) {
                    renamed if renamed == *occurrence => self.clone(),
                    renamed => Term::occurrence(renamed),
                },
            },
            TermKind::Restore(term, stack) => Term::restore(term.apply(s, depth), stack.apply(s, depth)),
            kind if S::ONLY_LOOKS => {
                kind.each_child(|child, binders| drop(child.apply(s, depth + binders)));
                self.clone()
            }
            TermKind::App(function, argument) => Term::app(function.apply(s, depth), argument.apply(s, depth)),
            kind => Term::new(kind.map_children(|child, binders| child.apply(s, depth + binders))),
        })
    }
}

impl Syntax for Stack {
    fn info(&self) -> Info {
        Stack::info(self)
    }

    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Stack {
        if !s.touches(self.info(), depth) {
            return self.clone();
        }
        self.info().descend(|| match self.kind() {
            StackKind::Var(occurrence) => match s.replace(*occurrence, depth) {
                Some(Arg::Stack(stack)) => stack,
                _ => Stack::new(StackKind::Var(s.rename(*occurrence, depth))),
            },
            StackKind::Push(top, rest) => Stack::new(StackKind::Push(top.apply(s, depth), rest.apply(s, depth))),
            StackKind::Frame(top, rest) => Stack::new(StackKind::Frame(top.apply(s, depth), rest.apply(s, depth))),
        })
    }
}

impl Syntax for Process {
    fn info(&self) -> Info {
        self.term.info().with(self.stack.info(), 0)
    }

    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Process {
        Process { term: self.term.apply(s, depth), stack: self.stack.apply(s, depth) }
    }
}

impl Syntax for Formula {
    fn info(&self) -> Info {
        Formula::info(self)
    }

    #[inline]
    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Formula {
        use FormulaKind::*;
        if !s.touches(self.info(), depth) {
            return self.clone();
        }
        let items =
            |items: &[(Name, Formula)]| items.iter().map(|(name, item)| (*name, item.apply(s, depth))).collect();
        self.info().descend(|| {
            let kind = match self.kind() {
                Top | Bottom => self.kind().clone(),
                Pred(head, terms) => {
                    let terms: Vec<Term> = terms.iter().map(|term| term.apply(s, depth)).collect();
                    match s.replace(*head, depth) {
                        Some(Arg::Predicate(predicate)) => return predicate.at(&terms),
                        _ => Pred(s.rename(*head, depth), terms),
                    }
                }
                Apply(head, args) => {
                    let args: Vec<Arg> = args.iter().map(|arg| arg.apply(s, depth)).collect();
                    match s.replace(*head, depth) {
                        // No argument is itself an operator, so this substitution ends.
                        Some(Arg::Predicate(operator)) if operator.arity > 0 && args.iter().all(Arg::is_plain) => {
                            return operator.body.instantiate(&args);
                        }
                        _ => Apply(s.rename(*head, depth), args),
                    }
                }
                Arrow(from, effect, to) => Arrow(from.apply(s, depth), effect.apply(s, depth), to.apply(s, depth)),
                Forall(binder, body) => Forall(*binder, body.apply(s, depth + 1)),
                Exists(binder, body) => Exists(*binder, body.apply(s, depth + 1)),
                Record(fields) => Record(items(fields)),
                Variant(constructors) => Variant(items(constructors)),
                Member(term, inner) => Member(term.apply(s, depth), inner.apply(s, depth)),
                Restrict(inner, equation) => Restrict(inner.apply(s, depth), equation.apply(s, depth)),
                Named(name, size, args) => {
                    Named(name.clone(), size.apply(s, depth), args.iter().map(|arg| arg.apply(s, depth)).collect())
                }
            };
            if S::ONLY_LOOKS { self.clone() } else { Formula::new(kind) }
        })
    }
}

impl Syntax for Equation {
    fn info(&self) -> Info {
        Info::LEAF.with(self.left.info(), 0).with(self.right.info(), 0)
    }

    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Equation {
        Equation { left: self.left.apply(s, depth), right: self.right.apply(s, depth), holds: self.holds }
    }
}

impl Syntax for Predicate {
    fn info(&self) -> Info {
        Info::default().with(self.body.info(), self.arity)
    }

    fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Predicate {
        Predicate { arity: self.arity, body: self.body.apply(s, depth + self.arity) }
    }
}

/// Sizes and effects are each a constant or a variable.
macro_rules! atomic_syntax {
    ($($class:ident),*) => {$(
        impl Syntax for $class {
            fn info(&self) -> Info {
                if let $class::Var(occurrence) = self { Info::of(*occurrence) } else { Info::LEAF }
            }

            fn apply<S: Substitution>(&self, s: &S, depth: u32) -> $class {
                let $class::Var(occurrence) = *self else { return *self };
                match s.replace(occurrence, depth) {
                    Some(Arg::$class(replacement)) => replacement,
                    _ => $class::Var(s.rename(occurrence, depth)),
                }
            }
        }
    )*};
}

atomic_syntax!(Size, Effect);

macro_rules! arguments {
    ($($class:ident),*) => {
        impl Syntax for Arg {
            fn info(&self) -> Info {
                match self {
                    $(Arg::$class(inner) => inner.info(),)*
                }
            }

            fn apply<S: Substitution>(&self, s: &S, depth: u32) -> Arg {
                match self {
                    $(Arg::$class(inner) => Arg::$class(inner.apply(s, depth)),)*
                }
            }
        }

        $(impl From<$class> for Arg {
            fn from(inner: $class) -> Arg {
                Arg::$class(inner)
            }
        })*
    };
}

arguments!(Term, Stack, Predicate, Size, Effect);

impl Arg {
    /// Whether this is a term or a type.
    fn is_plain(&self) -> bool {
        matches!(self, Arg::Term(_) | Arg::Predicate(Predicate { arity: 0, .. }))
    }
}

impl From<Formula> for Arg {
    fn from(formula: Formula) -> Arg {
        Arg::Predicate(formula.into())
    }
}

impl From<Var> for Arg {
    fn from(var: Var) -> Arg {
        match var.sort {
            Sort::Value | Sort::Term => Term::var(var).into(),
            Sort::Stack => Stack::var(var).into(),
            Sort::Size => Size::var(var).into(),
            Sort::Effect => Effect::var(var).into(),
            Sort::Predicate(arity) => {
                let body = Formula::new(FormulaKind::Pred(Ref::Free(var), (0..arity).rev().map(Term::bound).collect()));
                Predicate { arity, body }.into()
            }
            Sort::Operator { .. } => {
                let sorts = var.sort.arguments().into_iter().flatten();
                let parameters: Vec<Var> = sorts.map(|sort| Var::fresh(Name::ANONYMOUS, sort)).collect();
                let args = parameters.iter().copied().map(Arg::from).collect();
                Predicate::new(&parameters, &Formula::new(FormulaKind::Apply(Ref::Free(var), args))).into()
            }
        }
    }
}
