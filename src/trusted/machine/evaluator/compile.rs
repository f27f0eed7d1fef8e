//! From terms to instructions.
//!
//! A name that is given all of its arguments is called directly; every other function is a closure of one argument.
//! A case analysis or a control operator is always in tail position: elsewhere it is called as a function of its own.

use super::Stop;
use super::code::{Arguments, Function, FunctionId, Op, Program, Rare, Shared, Slot};
use super::heap::{Layout, Value};
use crate::trusted::calculus::{Global, Info, Name, Ref, StackKind, Substitution, Syntax, Term, TermKind, deep};
use crate::trusted::machine::{Definitions, Operation, address, interrupt};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;

const MOST_INSTRUCTIONS: usize = 1 << 22;
/// Long data is compiled in pieces of about so many nodes, one after another, which takes little native stack.
const PIECE: u32 = 1 << 13;

/// Compiles a closed term, and all that it needs, and gives its entry.
pub fn compile(program: &mut Program, definitions: &impl Definitions, term: &Term) -> Result<u32, Stop> {
    let entry = program.ops.len();
    let mut compiler = Compiler { program, definitions, waiting: Vec::new(), scope: Scope::default() };
    compiler.declare(term, Vec::new(), Job::Inline);
    while let Some((function, job)) = compiler.waiting.pop() {
        compiler.function(function, job)?;
        if compiler.scope.is_too_deep {
            return Err(Stop::TooLarge);
        }
    }
    for op in &mut program.ops[entry..] {
        match op {
            Op::Call { target, .. } | Op::TailCall { target, .. } => {
                *target = program.functions[*target as usize].entry
            }
            Op::Load { value, .. } if let Some(function) = value.as_function() => {
                *value = Value::raw(function, program.functions[function as usize].entry);
            }
            _ => {}
        }
    }
    Ok(entry as u32)
}

/// How a function's source becomes its code.
enum Job {
    /// Runs the source, with what it captures as arguments.
    Inline,
    /// Runs the source at most once.
    Constant,
    /// Takes an argument for each λ at the head of the source.
    Direct(Global),
    /// Applies this λ.
    Closure(Term),
    /// Applies the source, a member of the local recursive group whose functions start at this one.
    Member(FunctionId),
}

#[derive(Default)]
struct Scope {
    /// The slots of the variables that are bound within the function, the innermost last.
    locals: Vec<Slot>,
    /// The slots of the loose indices of the function's source.
    captured: FxHashMap<u32, Slot>,
    /// The first free slot.
    depth: usize,
    is_too_deep: bool,
}

struct Compiler<'a, D> {
    program: &'a mut Program,
    definitions: &'a D,
    waiting: Vec<(FunctionId, Job)>,
    scope: Scope,
}

impl<D: Definitions> Compiler<'_, D> {
    fn declare(&mut self, source: &Term, captured: Vec<u32>, job: Job) -> FunctionId {
        let function = self.describe(source, captured);
        self.waiting.push((function, job));
        function
    }

    fn describe(&mut self, source: &Term, captured: Vec<u32>) -> FunctionId {
        self.program.functions.push(Function { entry: 0, source: source.clone(), captured });
        self.program.functions.len() as FunctionId - 1
    }

    fn declare_once(&mut self, key: Shared, source: &Term, job: Job) -> FunctionId {
        let known = self.program.shared.get(&key).copied();
        let function = known.unwrap_or_else(|| self.declare(source, Vec::new(), job));
        self.program.shared.insert(key, function);
        function
    }

    fn function(&mut self, id: FunctionId, job: Job) -> Result<(), Stop> {
        let function = &mut self.program.functions[id as usize];
        function.entry = self.program.ops.len() as u32;
        let (source, captured) = (function.source.clone(), function.captured.clone());
        self.scope = Scope::default();
        let passed = self.reserve(if matches!(job, Job::Closure(_) | Job::Member(_)) { 2 } else { 0 });
        let slots = self.reserve(captured.len());
        self.scope.captured = captured.into_iter().zip(slots.iter().copied()).collect();
        if let (&[_, closure], &[to, _, ..]) = (&passed[..], &slots[..]) {
            self.emit(Op::Unpack { to, closure });
        }
        let (lambda, parameters) = match (&job, source.kind()) {
            (Job::Constant, _) => {
                self.emit(Op::Rare(Rare::Recall { constant: id }));
                let result = self.operand(&source)?;
                self.emit(Op::Rare(Rare::Remember { constant: id, result }));
                self.emit(Op::Return { result });
                return Ok(());
            }
            (Job::Direct(global), _) => {
                if let Some(operation) = Operation::of(self.definitions, *global) {
                    self.emit(Op::Rare(Rare::Compute(operation)));
                }
                (&source, self.reserve(bodies(&source).count() - 1))
            }
            (Job::Closure(lambda), _) => (lambda, vec![passed[0]]),
            (Job::Member(first), TermKind::Fix(group, index)) => {
                for member in (*first..).take(group.len()) {
                    let slot =
                        if member == id { passed[1] } else { self.block(Layout::CLOSURE, member, slots.clone()) };
                    self.scope.locals.push(slot);
                }
                (&group[*index].1, vec![passed[0]])
            }
            _ => (&source, Vec::new()),
        };
        let body = bodies(lambda).nth(parameters.len()).ok_or(Stop::Stuck)?;
        self.under(parameters, body, true).map(drop)
    }

    fn emit(&mut self, op: Op) {
        self.program.ops.push(op);
    }

    /// Slots may wrap around, but then the function is refused.
    fn reserve(&mut self, count: usize) -> Vec<Slot> {
        self.scope.depth += count;
        self.scope.is_too_deep |= self.scope.depth > Slot::MAX as usize;
        (self.scope.depth - count..self.scope.depth).map(|slot| slot as Slot).collect()
    }

    /// Emits an instruction that fills the next slot.
    fn assign(&mut self, op: impl FnOnce(Slot) -> Op) -> Slot {
        let to = self.reserve(1)[0];
        self.emit(op(to));
        to
    }

    fn variable(&self, reference: Ref) -> Result<Slot, Stop> {
        let Ref::Bound(index) = reference else { return Err(Stop::Stuck) };
        let Scope { locals, captured, .. } = &self.scope;
        match index.checked_sub(locals.len() as u32) {
            None => Ok(locals[locals.len() - 1 - index as usize]),
            Some(outer) => captured.get(&outer).copied().ok_or(Stop::Stuck),
        }
    }

    /// The loose indices of a term, and the slots that hold them.
    fn captures(&self, term: &Term) -> Result<(Vec<u32>, Vec<Slot>), Stop> {
        let loose = LooseIndices::default();
        term.apply(&loose, 0);
        let indices = Vec::from_iter(loose.0.into_inner());
        let slots = indices.iter().map(|index| self.variable(Ref::Bound(*index))).collect::<Result<_, _>>()?;
        Ok((indices, slots))
    }

    fn block(&mut self, layout: Layout, function: FunctionId, mut captured: Vec<Slot>) -> Slot {
        let code = self.assign(|to| Op::Load { to, value: Value::raw(function, 0) });
        if captured.is_empty() {
            captured.push(self.assign(|to| Op::Load { to, value: Value::EMPTY_RECORD }));
        }
        self.allocate(Value::tag(layout), [code].into_iter().chain(captured).collect())
    }

    fn allocate(&mut self, tag: Value, fields: Box<[Slot]>) -> Slot {
        self.assign(|to| match *fields {
            [first, second] => Op::Pair { to, tag, first, second },
            _ => Op::Block { to, tag, fields },
        })
    }

    fn tail(&mut self, term: &Term) -> Result<(), Stop> {
        self.term(term, true).map(drop)
    }

    fn operand(&mut self, term: &Term) -> Result<Slot, Stop> {
        self.term(term, false)
    }

    /// Evaluates from right to left, and gives the slots from left to right.
    fn operands<'t>(&mut self, terms: impl DoubleEndedIterator<Item = &'t Term>) -> Result<Vec<Slot>, Stop> {
        let mut slots = terms.rev().map(|term| self.operand(term)).collect::<Result<Vec<_>, _>>()?;
        slots.reverse();
        Ok(slots)
    }

    fn under(&mut self, bound: impl IntoIterator<Item = Slot>, body: &Term, is_tail: bool) -> Result<Slot, Stop> {
        let outer = self.scope.locals.len();
        self.scope.locals.extend(bound);
        let result = self.term(body, is_tail);
        self.scope.locals.truncate(outer);
        result
    }

    /// Emits code that leaves the value in the slot given back or, in tail position, returns it.
    fn term(&mut self, term: &Term, is_tail: bool) -> Result<Slot, Stop> {
        use TermKind::*;
        if self.program.ops.len() > MOST_INSTRUCTIONS {
            return Err(Stop::TooLarge);
        } else if interrupt::is_requested() {
            return Err(Stop::Interrupted);
        }
        deep(|| match term.kind() {
            App(..) => self.application(term, is_tail),
            Split(record, fields, body) => {
                let record = self.operand(record)?;
                let slots = self.split(record, fields.iter().map(|(label, _)| *label).collect())?;
                self.under(slots, body, is_tail)
            }
            Case(..) | Save(..) | Restore(..) if is_tail => self.control(term).map(|()| 0),
            Case(..) | Save(..) | Restore(..) => {
                let (captured, slots) = self.captures(term)?;
                let function = self.declare(term, captured, Job::Inline);
                Ok(self.call(function, slots, false))
            }
            _ => {
                let result = self.simple(term)?;
                match self.program.ops.last_mut() {
                    _ if !is_tail => {}
                    Some(&mut Op::Load { to, value }) if to == result => {
                        self.program.ops.pop();
                        self.emit(Op::ReturnValue { value });
                    }
                    _ => self.emit(Op::Return { result }),
                }
                Ok(result)
            }
        })
    }

    /// A term that never ends in a tail call.
    fn simple(&mut self, term: &Term) -> Result<Slot, Stop> {
        use TermKind::*;
        match term.kind() {
            Var(reference) => self.variable(*reference),
            Global(global) => Ok(self.global(term, *global)),
            Scissors | Hole(_) => Ok(self.inert(term)),
            Nat(n) if let Some(value) = Value::numeral(n) => Ok(self.assign(|to| Op::Load { to, value })),
            Nat(_) => {
                let source = self.describe(term, Vec::new());
                Ok(self.assign(|to| Op::Rare(Rare::Numeral { to, source })))
            }
            Lam(..) => {
                let (captured, slots) = self.captures(term)?;
                let function = self.declare(term, captured, Job::Closure(term.clone()));
                Ok(self.block(Layout::CLOSURE, function, slots))
            }
            Fix(group, index) if *index < group.len() => {
                let (captured, slots) = self.captures(term)?;
                let first = self.program.functions.len() as FunctionId;
                for member in 0..group.len() {
                    self.declare(&Term::new(Fix(group.clone(), member)), captured.clone(), Job::Member(first));
                }
                Ok(self.block(Layout::CLOSURE, first + *index as FunctionId, slots))
            }
            Record(fields) => self.record(term, fields, |tag| tag),
            Con(name, payload) => {
                let constructor = self.program.constructor(*name)?;
                if let Record(fields) = payload.kind() {
                    return self.record(term, fields, |tag| tag.under(constructor));
                }
                let depth = self.scope.depth;
                let payload = self.operand(payload)?;
                self.scope.depth = depth;
                Ok(self.assign(|to| Op::Construct { to, constructor, payload }))
            }
            Proj(record, label) => {
                let record = self.operand(record)?;
                Ok(self.split(record, vec![*label])?[0])
            }
            // The rest belongs to the model, and is in no program.
            _ => Err(Stop::Stuck),
        }
    }

    fn inert(&mut self, term: &Term) -> Slot {
        let description = self.describe(term, Vec::new());
        self.block(Layout::INERT, description, Vec::new())
    }

    fn global(&mut self, name: &Term, global: Global) -> Slot {
        let Some(body) = self.definitions.body(global) else { return self.inert(name) };
        if let TermKind::Lam(..) = body.kind() {
            let function = self.declare_once(Shared::Closure(global), name, Job::Closure(body.clone()));
            return self.block(Layout::CLOSURE, function, Vec::new());
        }
        let constant = self.declare_once(Shared::Direct(global), body, Job::Constant);
        self.call(constant, Vec::new(), false)
    }

    fn record(&mut self, whole: &Term, fields: &[(Name, Term)], wrap: impl Fn(Value) -> Value) -> Result<Slot, Stop> {
        let tag = wrap(Value::tag(self.program.layout(fields.iter().map(|(label, _)| *label).collect())?));
        let depth = self.scope.depth;
        let terms = || fields.iter().map(|(_, field)| field);
        let is_large = |term: &Term| term.is_value() && term.info().is_closed() && term.info().size > 64;
        let is_in_one_piece = match terms().filter(|term| is_large(term)).count() {
            0 if fields.is_empty() => return Ok(self.assign(|to| Op::Load { to, value: tag })),
            0 => true,
            1 => terms().any(|term| term.info().size / PIECE == whole.info().size / PIECE),
            // Data that branches may share its parts, and be far larger as a tree, so each part is compiled once.
            _ => false,
        };
        let mut slots = vec![0; fields.len()];
        for (slot, term) in slots.iter_mut().zip(terms()).rev() {
            *slot = if is_in_one_piece || !is_large(term) { self.operand(term)? } else { self.data(term) };
        }
        // Nothing needs the operands any more, so a long list takes few slots.
        self.scope.depth = depth;
        Ok(self.allocate(tag, slots.into()))
    }

    fn data(&mut self, term: &Term) -> Slot {
        let constant = self.declare_once(Shared::Data(address(term)), term, Job::Constant);
        self.call(constant, Vec::new(), false)
    }

    fn split(&mut self, record: Slot, labels: Vec<Name>) -> Result<Vec<Slot>, Stop> {
        let slots = self.reserve(labels.len());
        // A label that is repeated means its first field each time, which copying a whole block would get wrong.
        let is_distinct = BTreeSet::from_iter(&labels).len() == labels.len();
        for (to, labels) in slots.iter().copied().zip(labels.chunks(if is_distinct { labels.len().max(1) } else { 1 }))
        {
            let layout = self.program.layout(labels.to_vec())?;
            self.emit(Op::Split { to, record, layout });
        }
        Ok(slots)
    }

    /// The machine evaluates all the arguments of `f a b` before `f`, so they can be passed together.
    fn application(&mut self, term: &Term, is_tail: bool) -> Result<Slot, Stop> {
        let (head, arguments) = term.spine();
        let arguments = self.operands(arguments.into_iter())?;
        let definitions = self.definitions;
        let direct = match head.kind() {
            TermKind::Global(global) => definitions.body(*global).map(|body| (*global, body, bodies(body).count() - 1)),
            _ => None,
        };
        let (mut result, given) = match direct {
            Some((global, body, arity)) if (1..=arguments.len()).contains(&arity) => {
                let function = self.declare_once(Shared::Direct(global), body, Job::Direct(global));
                (self.call(function, arguments[..arity].to_vec(), is_tail && arity == arguments.len()), arity)
            }
            _ => {
                let (given, body) = bodies(head).enumerate().take(arguments.len() + 1).last().unwrap_or((0, head));
                (self.under(arguments[..given].iter().copied(), body, is_tail && given == arguments.len())?, given)
            }
        };
        for (position, &argument) in arguments.iter().enumerate().skip(given) {
            let closure = result;
            if is_tail && position + 1 == arguments.len() {
                self.emit(Op::TailApply { closure, argument });
            } else {
                result = self.reserve(1)[0];
                self.emit(Op::Apply { to: result, closure, argument, back: self.way_back(result) });
            }
        }
        Ok(result)
    }

    fn call(&mut self, target: FunctionId, mut slots: Vec<Slot>, is_tail: bool) -> Slot {
        let copied = slots.len().saturating_sub(3);
        if is_tail && copied > 0 {
            // What the copies would overwrite must first move above them.
            while self.scope.depth < copied {
                self.assign(|to| Op::Load { to, value: Value::EMPTY_RECORD });
            }
            for (position, from) in slots.iter_mut().enumerate() {
                if (*from as usize) < position.min(copied) {
                    *from = self.assign(|to| Op::Copy { to, from: *from });
                }
            }
        }
        let (result, first) = if is_tail { (0, 0) } else { (self.reserve(1)[0], self.scope.depth) };
        self.scope.is_too_deep |= first + slots.len() > Slot::MAX as usize;
        for (to, from) in (first..).zip(&slots[..copied]) {
            self.emit(Op::Copy { to: to as Slot, from: *from });
        }
        let from = std::array::from_fn(|index| slots.get(copied + index).copied().unwrap_or(0));
        let arguments = Arguments { from, to: (first + copied) as Slot, count: slots.len() as Slot };
        self.emit(if is_tail {
            Op::TailCall { target, arguments }
        } else {
            Op::Call { to: result, target, arguments, back: self.way_back(result) }
        });
        result
    }

    /// From the call that is emitted next: the address after it, and how far the callee's frame is above this one.
    fn way_back(&self, to: Slot) -> Value {
        Value::raw(self.program.ops.len() as u32 + 1, u32::from(to) + 1)
    }

    /// The layout into which the instruction at this address splits `payload`, if it has two fields.
    fn pair_at(&self, address: usize, payload: Slot) -> Option<Layout> {
        let Op::Split { record, layout, .. } = *self.program.ops.get(address)? else { return None };
        (record == payload && self.program.labels(layout)?.len() == 2).then_some(layout)
    }

    fn control(&mut self, term: &Term) -> Result<(), Stop> {
        match term.kind() {
            TermKind::Case(scrutinee, branches, otherwise) => {
                let scrutinee = self.operand(scrutinee)?;
                let depth = self.scope.depth;
                for branch in branches {
                    let constructor = self.program.constructor(branch.constructor)?;
                    let test = |to, otherwise, pair| Op::Test { to, scrutinee, constructor, otherwise, pair };
                    let (start, to) = (self.program.ops.len(), self.assign(|to| test(to, 0, Value::NOTHING)));
                    self.under([to], &branch.body, true)?;
                    self.program.ops[start] = if let [_, Op::ReturnValue { value }] = self.program.ops[start..] {
                        self.program.ops.pop();
                        Op::Answer { scrutinee, constructor, value }
                    } else {
                        let pair = self.pair_at(start + 1, to).map(|layout| Value::tag(layout).under(constructor));
                        test(to, self.program.ops.len() as u32, pair.unwrap_or(Value::NOTHING))
                    };
                    self.scope.depth = depth;
                }
                let Some(body) = otherwise else {
                    self.emit(Op::Rare(Rare::Stuck { culprit: scrutinee }));
                    return Ok(());
                };
                self.emit(Op::Rare(Rare::Otherwise { scrutinee }));
                self.tail(body)
            }
            TermKind::Save(_, body) => {
                let stack = self.assign(|to| Op::Rare(Rare::Save { to }));
                self.under([stack], body, true).map(drop)
            }
            TermKind::Restore(inner, stack) => match stack.kind() {
                StackKind::Var(reference) => {
                    self.emit(Op::Rare(Rare::Restore {
                        stack: self.variable(*reference)?,
                        live: self.scope.depth as Slot,
                    }));
                    self.tail(inner)
                }
                StackKind::Push(value, rest) if value.is_value() => {
                    self.tail(&Term::restore(Term::app(inner.clone(), value.clone()), rest.clone()))
                }
                StackKind::Push(..) => Err(Stop::Stuck),
                StackKind::Frame(function, rest) => {
                    self.tail(&Term::restore(Term::app(function.clone(), inner.clone()), rest.clone()))
                }
            },
            _ => self.tail(term),
        }
    }
}

/// The term, and then what is under each of the λs at its head.
fn bodies(term: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(term), |term| match term.kind() {
        TermKind::Lam(_, body) => Some(body),
        _ => None,
    })
}

/// Notes the loose indices that it meets.
#[derive(Default)]
struct LooseIndices(RefCell<BTreeSet<u32>>);

impl Substitution for LooseIndices {
    const ONLY_LOOKS: bool = true;

    fn touches(&self, info: Info, depth: u32) -> bool {
        info.loose > depth
    }

    fn rename(&self, occurrence: Ref, depth: u32) -> Ref {
        if let Ref::Bound(index) = occurrence {
            self.0.borrow_mut().extend(index.checked_sub(depth));
        }
        occurrence
    }
}
