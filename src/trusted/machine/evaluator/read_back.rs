//! From values to terms, with their sharing.

use super::code::Program;
use super::heap::{Heap, Layout, Value};
use super::{Limits, Stop};
use crate::trusted::calculus::{Arg, Info, Ref, Stack, Substitution, Syntax, Term, deep};
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashMap;

/// About what a node takes, with its entry in the table and its share of the native stack.
const BYTES_PER_NODE: usize = 400;

pub enum Unread {
    Stop(Stop),
    /// The value holds a stack other than the empty one.
    Frames,
}

/// `bottom` stands for the empty stack.
pub fn read_back(program: &Program, heap: &Heap, value: Value, bottom: &Stack, limits: Limits) -> Result<Term, Unread> {
    Reader { program, heap, bottom, read: FxHashMap::default(), nodes_left: limits.memory / BYTES_PER_NODE }.term(value)
}

struct Reader<'a> {
    program: &'a Program,
    heap: &'a Heap,
    bottom: &'a Stack,
    read: FxHashMap<Value, Term>,
    nodes_left: usize,
}

impl Reader<'_> {
    fn term(&mut self, value: Value) -> Result<Term, Unread> {
        if let Some(term) = self.read.get(&value) {
            return Ok(term.clone());
        } else if interrupt::is_requested() {
            return Err(Unread::Stop(Stop::Interrupted));
        }
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Unread::Stop(Stop::TooLarge))?;
        let term = deep(|| self.node(value))?;
        self.read.insert(value, term.clone());
        Ok(term)
    }

    fn node(&mut self, value: Value) -> Result<Term, Unread> {
        if let Some(n) = self.heap.as_numeral(value) {
            return Ok(Term::numeral(n));
        } else if let Some((constructor, payload)) = value.constructor().zip(self.heap.payload(value)) {
            return Ok(Term::con(self.program.constructor_name(constructor), self.term(payload)?));
        }
        let fields = self.heap.fields(value);
        if let Some(labels) = value.layout().and_then(|layout| self.program.labels(layout)) {
            let mut read = Vec::with_capacity(labels.len());
            for (label, field) in labels.iter().zip(fields) {
                read.push((*label, self.term(*field)?));
            }
            return Ok(Term::record(read));
        }
        // Only a term that takes a stack variable for a λ-variable, or the reverse, is stuck here.
        if value.is(Layout::STACK) {
            return Err(Unread::Stop(Stop::Stuck));
        }
        let function = &self.program.functions[fields[0].as_raw().0];
        let values = fields[1..].iter().map(|field| self.captured(*field)).collect::<Result<_, _>>()?;
        let term = function.source.apply(&Captured { indices: &function.captured, values }, 0);
        if term.info().loose == 0 { Ok(term) } else { Err(Unread::Stop(Stop::Stuck)) }
    }

    fn captured(&mut self, value: Value) -> Result<Arg, Unread> {
        match value {
            Value::EMPTY_STACK => Ok(self.bottom.clone().into()),
            _ if value.is(Layout::STACK) => Err(Unread::Frames),
            _ => self.term(value).map(Arg::from),
        }
    }
}

/// Replaces each loose index by its value.
struct Captured<'a> {
    indices: &'a [u32],
    values: Vec<Arg>,
}

impl Substitution for Captured<'_> {
    fn touches(&self, info: Info, depth: u32) -> bool {
        info.loose > depth
    }

    fn replace(&self, occurrence: Ref, depth: u32) -> Option<Arg> {
        let Ref::Bound(index) = occurrence else { return None };
        self.values.get(self.indices.binary_search(&index.checked_sub(depth)?).ok()?).cloned()
    }
}
