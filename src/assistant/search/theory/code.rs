//! Definitions as decision trees, and one interpreter for them that serves both terms and classes of terms.
//!
//! A local function, and a test that is not in tail position, becomes a function of the variables that it captures.

use super::{Args, Head, Id, Theory};
use crate::trusted::calculus::*;
use crate::trusted::machine::{Definitions, Operation};
use std::rc::Rc;

/// A larger numeral is left as an unknown constant.
const LARGEST_NUMERAL: u64 = 300;

pub struct Function {
    pub arity: usize,
    /// Whether the user can call it by name.
    pub is_named: bool,
    /// The simple type of a top-level definition.
    pub signature: Option<Formula>,
    /// The label of the field that it takes, if that is all it does.
    pub label: Option<Name>,
    /// What `arith` takes it for.
    pub operation: Option<Operation>,
    /// There is none for a hole, `✂` or a control operator.
    pub(super) body: Option<Rc<Code>>,
}

/// Each binder takes the next slot.
pub(super) enum Code {
    Slot(usize),
    Build(Head, Vec<Code>),
    Let(Box<Code>, Box<Code>),
    Case(Box<Code>, Vec<(Name, Code)>, Option<Box<Code>>),
    Split(Box<Code>, Vec<Name>, Box<Code>),
}

/// What code computes with.
pub trait Domain<'a> {
    type Item: Copy;

    fn theory(&mut self) -> &mut Theory<'a>;

    fn build(&mut self, head: Head, args: Args<Self::Item>) -> Self::Item;

    /// The constructor, record or function that the item is known to be.
    fn shape(&self, item: Self::Item) -> Option<(Head, Args<Self::Item>)>;
}

pub enum Blocked<T> {
    /// On the shape of this. It is `late` if the call has already got past a test.
    On {
        item: T,
        late: bool,
    },
    ForGood,
}

/// Unfolds a call, if it gets past all its tests.
pub fn step<'a, D: Domain<'a>>(domain: &mut D, head: Head, args: &[D::Item]) -> Result<D::Item, Blocked<D::Item>> {
    let Head::Call(function) = head else {
        let shape = domain.shape(args[0]).ok_or(Blocked::On { item: args[0], late: false })?;
        let (Head::Partial(function), mut given) = shape else { return Err(Blocked::ForGood) };
        given.push(args[1]);
        let head = domain.theory().applied(function, given.len());
        return Ok(domain.build(head, given));
    };
    let function = domain.theory().function(function);
    let (body, mut late) = (function.body.clone().ok_or(Blocked::ForGood)?, !function.is_named);
    let (mut code, mut slots) = (&*body, smallvec::SmallVec::<[D::Item; 16]>::from_slice(args));
    loop {
        let (Code::Case(subject, ..) | Code::Split(subject, ..) | Code::Let(subject, _)) = code else {
            return Ok(build(domain, code, &slots));
        };
        let item = build(domain, subject, &slots);
        code = match (code, domain.shape(item)) {
            (Code::Let(_, rest), _) => {
                slots.push(item);
                rest
            }
            (_, None) => return Err(Blocked::On { item, late }),
            (Code::Case(_, branches, otherwise), Some((Head::Con(name), payload))) => {
                late = true;
                let branch = field(branches, name).inspect(|_| slots.push(payload[0]));
                branch.or(otherwise.as_deref()).ok_or(Blocked::ForGood)?
            }
            (Code::Split(_, wanted, rest), Some((Head::Record(record), fields))) => {
                let labels = domain.theory().labels(record);
                for label in wanted {
                    slots.push(fields[labels.iter().position(|it| it == label).ok_or(Blocked::ForGood)?]);
                }
                rest
            }
            _ => return Err(Blocked::ForGood),
        };
    }
}

fn build<'a, D: Domain<'a>>(domain: &mut D, code: &Code, slots: &[D::Item]) -> D::Item {
    match code {
        Code::Slot(slot) => slots[*slot],
        Code::Build(head, parts) => {
            let args = deep(|| parts.iter().map(|part| build(domain, part, slots)).collect());
            domain.build(*head, args)
        }
        _ => unreachable!("a test that is not in tail position has become a function"),
    }
}

fn term_variables(term: &Term) -> Vec<Var> {
    term.free_vars().into_iter().filter(|var| matches!(var.sort, Sort::Value | Sort::Term)).collect()
}

fn local(slots: &mut Vec<Var>) -> Var {
    slots.push(Var::fresh(Name::ANONYMOUS, Sort::Value));
    slots[slots.len() - 1]
}

impl Theory<'_> {
    /// The term as it stands, not evaluated.
    pub fn import(&mut self, term: &Term) -> Id {
        let vars = term_variables(term);
        let slots: Vec<Id> = vars.iter().map(|var| self.variable(*var, Formula::bottom())).collect();
        let code = self.expression(term, &vars);
        self.quote(&code, &slots)
    }

    /// The number of a definition that is a function.
    pub fn callable(&mut self, global: Global) -> Option<u32> {
        let term = self.import(&Term::global(global));
        if let Head::Partial(function) = self.head(term) { Some(function) } else { None }
    }

    fn quote(&mut self, code: &Code, slots: &[Id]) -> Id {
        let Code::Build(head, parts) = code else { return build(self, code, slots) };
        let args = deep(|| parts.iter().map(|part| self.quote(part, slots)).collect());
        self.make(*head, args)
    }

    /// The functions that the terms mention, and those that they call in turn.
    pub fn reachable(&self, terms: impl IntoIterator<Item = Id>) -> Vec<u32> {
        self.reached(
            Vec::new(),
            self.subterms(terms).into_iter().rev().map(|term| self.head(term)).collect(),
            Vec::new(),
        )
    }

    /// The functions that a call of this one may lead to.
    pub fn callees(&self, function: u32) -> Vec<u32> {
        self.reached(Vec::new(), Vec::new(), self.function(function).body.as_deref().into_iter().collect())
    }

    /// Whether the function leads back to `own`, and to itself only by way of that.
    pub fn is_relay(&self, function: u32, own: u32) -> bool {
        let body = || self.function(function).body.as_deref().into_iter().collect();
        function != own
            && self.callees(function).contains(&own)
            && !self.reached(vec![own], Vec::new(), body()).contains(&function)
    }

    /// The functions that have been `found` already are not entered.
    fn reached<'c>(&'c self, mut found: Vec<u32>, mut heads: Vec<Head>, mut pending: Vec<&'c Code>) -> Vec<u32> {
        loop {
            match (heads.pop(), pending.pop()) {
                (None, None) => return found,
                (head, code) => {
                    match code {
                        None | Some(&Code::Slot(_)) => {}
                        Some(Code::Build(head, parts)) => {
                            heads.push(*head);
                            pending.extend(parts);
                        }
                        Some(Code::Let(first, rest) | Code::Split(first, _, rest)) => pending.extend([&**first, rest]),
                        Some(Code::Case(subject, branches, otherwise)) => {
                            pending.extend(branches.iter().map(|it| &it.1).chain(otherwise.as_deref()));
                            pending.push(subject);
                        }
                    }
                    if let Some(Head::Call(function) | Head::Partial(function)) = head
                        && !found.contains(&function)
                    {
                        found.push(function);
                        pending.extend(self.function(function).body.as_deref());
                    }
                }
            }
        }
    }

    fn projection(&mut self, label: Name) -> Head {
        let record = Var::fresh(Name::ANONYMOUS, Sort::Value);
        Head::Call(self.define(&Term::proj(Term::var(record), label), &[record]))
    }

    /// If every value of its type fits this pattern: each part of it, with the function that takes that part.
    pub fn parts(&mut self, pattern: Id) -> Vec<(Id, Head)> {
        let (parts, heads): (Args, Vec<Head>) = match self.head(pattern) {
            Head::Record(record) => {
                (self.args(pattern), self.labels(record).to_vec().into_iter().map(|it| self.projection(it)).collect())
            }
            Head::Con(name) => {
                let support = self.support;
                let head = |global: &Global| Head::Call(self.define(&Term::global(*global), &[]));
                let heads = support.projections(name).iter().map(head).collect();
                (self.args(self.args(pattern)[0]), heads)
            }
            _ => return Vec::new(),
        };
        parts.into_iter().zip(heads).collect()
    }

    fn applied(&self, function: u32, arguments: usize) -> Head {
        if arguments == self.function(function).arity { Head::Call(function) } else { Head::Partial(function) }
    }

    fn expression(&mut self, term: &Term, slots: &[Var]) -> Code {
        let slot = |var: &Var| Code::Slot(slots.iter().rposition(|it| it == var).expect("every variable has a slot"));
        let (head, arguments) = term.spine();
        let mut arguments: Vec<Code> = arguments.iter().map(|it| deep(|| self.expression(it, slots))).collect();
        let applied = deep(|| match (head.kind(), head.as_con()) {
            (TermKind::Var(Ref::Free(var)), _) => slot(var),
            (TermKind::Record(fields), _) => {
                let fields = fields.iter().map(|(label, it)| (*label, self.expression(it, slots))).collect();
                let (head, parts) = self.record_head(fields);
                Code::Build(head, parts)
            }
            (kind, Some((name, payload))) if !matches!(kind, TermKind::Nat(n) if *n > LARGEST_NUMERAL.into()) => {
                Code::Build(Head::Con(name), vec![self.expression(&payload, slots)])
            }
            (TermKind::Proj(record, label), _) => {
                Code::Build(self.projection(*label), vec![self.expression(record, slots)])
            }
            _ => {
                let captured = term_variables(head);
                let function = self.define(head, &captured);
                let taken = arguments.len().min(self.function(function).arity - captured.len());
                let parts: Vec<Code> = captured.iter().map(slot).chain(arguments.drain(..taken)).collect();
                Code::Build(self.applied(function, parts.len()), parts)
            }
        });
        arguments.into_iter().fold(applied, |function, argument| Code::Build(Head::Apply, vec![function, argument]))
    }

    fn define(&mut self, term: &Term, captured: &[Var]) -> u32 {
        let source = term.close(captured);
        if let Some(index) = self.functions.get_index_of(&source) {
            return index as u32;
        }
        let (environment, scope) = (self.workspace.environment(), self.workspace.scope());
        let (mut body, mut signature, mut label, mut is_named) = (Some(term.clone()), None, None, false);
        match term.kind() {
            TermKind::Global(global) => {
                body = environment.body(*global).cloned();
                signature = environment.definition(*global).map(|it| self.simple(&it.formula));
                is_named = scope.value(global.name) == Some(*global);
            }
            TermKind::Fix(..) => (body, is_named) = (term.unroll(), true),
            TermKind::Proj(_, field) => (label, is_named) = (Some(*field), true),
            TermKind::Lam(..) | TermKind::Case(..) | TermKind::Split(..) => {}
            _ => body = None,
        }
        let mut slots = captured.to_vec();
        while let Some(TermKind::Lam(_, inner)) = body.as_ref().map(Term::kind) {
            body = Some(inner.open(local(&mut slots)));
        }
        let operation = match term.kind() {
            TermKind::Global(global) if self.support.has_arith => environment.operation(*global),
            _ => None,
        };
        let operation = operation.filter(|it| !matches!(it, Operation::Div | Operation::Mod | Operation::Pow));
        let function = Function { arity: slots.len(), is_named, signature, label, operation, body: None };
        let (index, _) = self.functions.insert_full(source, function);
        self.functions[index].body = body.map(|body| Rc::new(self.tail(&body, slots)));
        index as u32
    }

    fn tail(&mut self, term: &Term, mut slots: Vec<Var>) -> Code {
        deep(|| match term.kind() {
            TermKind::Case(subject, branches, otherwise) => {
                let subject = self.expression(subject, &slots).into();
                let otherwise = otherwise.as_ref().map(|body| self.tail(body, slots.clone()).into());
                let payload = local(&mut slots);
                let branch = |it: &Branch| (it.constructor, self.tail(&it.body.open(payload), slots.clone()));
                Code::Case(subject, branches.iter().map(branch).collect(), otherwise)
            }
            TermKind::Split(record, fields, body) => {
                let record = self.expression(record, &slots).into();
                let vars: Vec<Arg> = fields.iter().map(|_| local(&mut slots).into()).collect();
                let labels = fields.iter().map(|field| field.0).collect();
                Code::Split(record, labels, self.tail(&body.instantiate(&vars), slots).into())
            }
            TermKind::Proj(record, label) => {
                Code::Split(self.expression(record, &slots).into(), vec![*label], Code::Slot(slots.len()).into())
            }
            TermKind::App(function, bound) => match function.kind() {
                TermKind::Lam(_, body) => {
                    let bound = self.expression(bound, &slots).into();
                    let body = body.open(local(&mut slots));
                    Code::Let(bound, self.tail(&body, slots).into())
                }
                _ => self.expression(term, &slots),
            },
            _ => self.expression(term, &slots),
        })
    }
}
