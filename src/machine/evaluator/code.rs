//! The instructions, and the tables that they refer to.

use super::Stop;
use super::heap::{Constructor, Layout, Value};
use crate::calculus::{Global, Name, Term, TermKind};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A place in the current frame. Slots are filled in order, so those below the one being written are all live.
pub type Slot = u32;
/// An index into [`Program::functions`].
pub type FunctionId = u32;

/// An instruction with a field `to` writes its result there.
pub enum Op {
    Load {
        to: Slot,
        value: Value,
    },
    Copy {
        to: Slot,
        from: Slot,
    },
    Construct {
        to: Slot,
        constructor: Constructor,
        payload: Slot,
    },
    /// Allocates a record or a closure, and gives it the constructor and the layout of `tag`.
    Block {
        to: Slot,
        tag: Value,
        fields: Box<[Slot]>,
    },
    /// Reads one field for each label of the layout, into consecutive slots.
    Split {
        to: Slot,
        record: Slot,
        layout: Layout,
    },
    /// Jumps to the first arm for the constructor, or else goes on. The result is the payload.
    Case {
        to: Slot,
        scrutinee: Slot,
        arms: Box<[(Constructor, u32)]>,
    },
    /// The callee's frame starts just above `to`, which holds the way back until the result replaces it.
    Call {
        to: Slot,
        function: FunctionId,
        arguments: Box<[Slot]>,
    },
    /// Overwrites the first slots in order, so no argument may come from a slot below its own position.
    TailCall {
        function: FunctionId,
        arguments: Box<[Slot]>,
    },
    /// A closure's frame starts with its argument, itself and what it captured.
    Apply {
        to: Slot,
        closure: Slot,
        argument: Slot,
    },
    TailApply {
        closure: Slot,
        argument: Slot,
    },
    Return {
        result: Slot,
    },
    /// Captures the stack to which this frame returns.
    Save {
        to: Slot,
    },
    /// Makes this frame, of `live` slots, return to a captured stack.
    Restore {
        stack: Slot,
        live: Slot,
    },
    /// Returns the value of a constant, if this run has computed it.
    Recall {
        constant: FunctionId,
    },
    Remember {
        constant: FunctionId,
        result: Slot,
    },
    /// Where the lowest frame returns: to the frames in the heap, if there are any.
    Underflow,
    Stuck {
        culprit: Slot,
    },
}

pub struct Function {
    pub entry: u32,
    /// What its closures read back as, once their fields replace the loose indices that are `captured`.
    pub source: Term,
    pub captured: Vec<u32>,
}

/// What may be compiled once, and used from many places.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shared {
    /// A name's code for a call with all of its arguments; a constant has none.
    Direct(Global),
    Closure(Global),
    Data(*const TermKind),
}

pub struct Program {
    pub ops: Vec<Op>,
    pub functions: Vec<Function>,
    pub shared: FxHashMap<Shared, FunctionId>,
    /// No frame has more slots.
    pub largest_frame: usize,
    constructors: IndexSet<Name, FxBuildHasher>,
    records: IndexSet<Vec<Name>, FxBuildHasher>,
}

impl Default for Program {
    fn default() -> Program {
        Program {
            ops: vec![Op::Underflow],
            functions: Vec::new(),
            shared: FxHashMap::default(),
            largest_frame: 0,
            constructors: [Name::ZERO, Name::SUCC].into_iter().collect(),
            records: [Vec::new()].into_iter().collect(),
        }
    }
}

impl Program {
    /// The code of past terms is garbage, which is dropped by starting afresh now and then.
    pub fn is_worth_keeping(&self) -> bool {
        self.ops.len() < 1 << 16 && self.constructors.len() + self.records.len() < 1 << 12
    }

    pub fn constructor(&mut self, name: Name) -> Result<Constructor, Stop> {
        Constructor::numbered(self.constructors.insert_full(name).0).ok_or(Stop::TooLarge)
    }

    pub fn constructor_name(&self, constructor: Constructor) -> Name {
        self.constructors[constructor.number()]
    }

    pub fn layout(&mut self, labels: Vec<Name>) -> Result<Layout, Stop> {
        Layout::record(self.records.insert_full(labels).0).ok_or(Stop::TooLarge)
    }

    /// The labels of a record's layout.
    pub fn labels(&self, layout: Layout) -> Option<&[Name]> {
        self.records.get_index(layout.number()).map(Vec::as_slice)
    }
}
