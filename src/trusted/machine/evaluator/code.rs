//! The instructions, and the tables that they refer to.

use super::Stop;
use super::heap::{Constructor, Layout, Value};
use crate::trusted::calculus::{Global, Name, Term, TermKind};
use crate::trusted::machine::Operation;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A place in the current frame. Slots are filled in order, so those below the one being written are all live.
pub type Slot = u16;
/// The words from the start of a frame that an instruction may touch: its slots, and those of a callee's arguments.
/// As the machine makes sure of that much room on entering a frame, it need not check each slot.
pub const WINDOW: usize = 2 * (Slot::MAX as usize + 2);
/// The way back, and then the slots.
pub type Frame = [Value; WINDOW];
/// An index into [`Program::functions`].
pub type FunctionId = u32;

/// An instruction with a field `to` writes its result there.
#[rustfmt::skip]
#[repr(u8)]
pub enum Op {
    Load { to: Slot, value: Value },
    Copy { to: Slot, from: Slot },
    Construct { to: Slot, constructor: Constructor, payload: Slot },
    /// Allocates a record or a closure, and gives it the constructor and the layout of `tag`.
    Block { to: Slot, tag: Value, fields: Box<[Slot]> },
    Pair { to: Slot, tag: Value, first: Slot, second: Slot },
    /// Reads one field for each label of the layout, into consecutive slots.
    Split { to: Slot, record: Slot, layout: Layout },
    /// Takes the payload if the scrutinee has this constructor, and jumps otherwise.
    /// If it has the tag `pair`, this also does the work of the next instruction, which splits the payload in two.
    Test { to: Slot, scrutinee: Slot, constructor: Constructor, otherwise: u32, pair: Value },
    /// Returns the value if the scrutinee has this constructor. It stands for a `Test` whose branch is a constant.
    Answer { scrutinee: Slot, constructor: Constructor, value: Value },
    /// The `target` is a function until the code is linked, and then its entry.
    /// The callee's frame starts just above `to`, which holds the way `back` until the result replaces it.
    Call { to: Slot, target: u32, arguments: Arguments, back: Value },
    TailCall { target: u32, arguments: Arguments },
    /// A closure's frame starts with its argument, itself and the first value that it captured.
    Apply { to: Slot, closure: Slot, argument: Slot, back: Value },
    TailApply { closure: Slot, argument: Slot },
    /// Reads all that the closure captured, into consecutive slots.
    Unpack { to: Slot, closure: Slot },
    Return { result: Slot },
    ReturnValue { value: Value },
    Rare(Rare),
}

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub enum Rare {
    /// Captures the stack to which this frame returns.
    Save { to: Slot },
    /// Makes this frame, of `live` slots, return to a captured stack.
    Restore { stack: Slot, live: Slot },
    /// Loads a numeral that needs a block: the source of this function.
    Numeral { to: Slot, source: FunctionId },
    /// Returns the result if both arguments are numerals. Otherwise the code that follows, the definition's, runs.
    Compute(Operation),
    /// Returns the value of a constant, if this run has computed it.
    Recall { constant: FunctionId },
    Remember { constant: FunctionId, result: Slot },
    /// Where the lowest frame returns: to the frames in the heap, if there are any.
    Underflow,
    /// Starts the branch for every other constructor, which takes nothing but a constructor.
    Otherwise { scrutinee: Slot },
    Stuck { culprit: Slot },
}

/// The last arguments of a call, up to three. Any before them have been put in place by [`Op::Copy`].
#[derive(Clone, Copy)]
pub struct Arguments {
    /// Of two, a third is copied all the same, to a slot that is not yet in use.
    pub from: [Slot; 3],
    /// Where the first of them goes, in the caller's frame.
    pub to: Slot,
    /// How many the call has in all.
    pub count: Slot,
}

impl Arguments {
    #[inline(always)]
    pub fn pass(&self, frame: &mut Frame) {
        let (from, to) = (&self.from, self.to as usize + 1);
        let first = frame[from[0] as usize + 1];
        if self.count > 1 {
            (frame[to + 1], frame[to + 2]) = (frame[from[1] as usize + 1], frame[from[2] as usize + 1]);
        }
        frame[to] = first;
    }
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
    constructors: IndexSet<Name, FxBuildHasher>,
    records: IndexSet<Vec<Name>, FxBuildHasher>,
}

impl Default for Program {
    fn default() -> Program {
        Program {
            ops: vec![Op::Rare(Rare::Underflow)],
            functions: Vec::new(),
            shared: FxHashMap::default(),
            constructors: [Name::ZERO, Name::SUCC, Name::FALSE, Name::TRUE].into_iter().collect(),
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
