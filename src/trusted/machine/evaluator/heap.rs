//! One-word values, and the immutable blocks that they point to, with a copying collector.

use crate::trusted::calculus::Natural;
use rustc_hash::FxHashSet;

/// From the lowest bit: whether it is a number (1 bit), its constructor if any (15), and then either the number (48)
/// or a layout (16) and an address (32). As the constructor is in the word, `C[v]` mostly shares the block of `v`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Constructor(u16);

/// What a block holds: the fields of a record with certain labels, or one of the constants below.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout(u16);

impl Constructor {
    const ZERO: Constructor = Constructor(2);
    const SUCC: Constructor = Constructor(4);
    const FALSE: Constructor = Constructor(6);
    const TRUE: Constructor = Constructor(8);

    /// `Z`, `S`, `False` and `True` have the first four numbers.
    pub fn numbered(number: usize) -> Option<Constructor> {
        u16::try_from(2 * (number + 1)).ok().map(Constructor)
    }

    pub fn number(self) -> usize {
        self.0 as usize / 2 - 1
    }
}

impl Layout {
    /// A payload that has a constructor of its own.
    const BOX: Layout = Layout(u16::MAX);
    /// The digits of a numeral of more than 48 bits, under `S`.
    const DIGITS: Layout = Layout(u16::MAX - 1);
    /// A function's number and entry, and the values that it captured, or else `{}`.
    pub const CLOSURE: Layout = Layout(u16::MAX - 2);
    /// The number of a function without code, whose source is an inert value.
    pub const INERT: Layout = Layout(u16::MAX - 3);
    /// The stack below, and then one frame.
    pub const STACK: Layout = Layout(u16::MAX - 4);

    /// The empty record has number 0.
    pub fn record(number: usize) -> Option<Layout> {
        (number < Layout::STACK.number()).then_some(Layout(number as u16))
    }

    pub fn number(self) -> usize {
        self.0 as usize
    }
}

impl Value {
    pub const EMPTY_RECORD: Value = Value(0);
    /// A tag that no value of a program has.
    pub const NOTHING: Value = Value::raw(0, 0);
    pub const EMPTY_STACK: Value = Value::tag(Layout::STACK);
    const ZERO: Value = Value(Constructor::ZERO.0 as u64);
    /// The low bits of a numeral other than zero.
    const POSITIVE: u16 = Constructor::SUCC.0 | 1;
    const ONE: u64 = 1 << 16;

    /// A value without a block.
    pub const fn tag(layout: Layout) -> Value {
        Value((layout.0 as u64) << 16)
    }

    /// So many empty records. The system gives zeros without writing them, so a page that is never used costs nothing.
    pub fn untouched(count: usize) -> Vec<Value> {
        vec![0; count].into_iter().map(Value).collect()
    }

    pub fn truth(holds: bool) -> Value {
        Value::EMPTY_RECORD.under(if holds { Constructor::TRUE } else { Constructor::FALSE })
    }

    /// A numeral that needs no block.
    pub fn numeral(n: &Natural) -> Option<Value> {
        let n = u64::try_from(n).ok()?;
        Some(if n == 0 { Value::ZERO } else { Value(n.checked_mul(Value::ONE)? | Value::POSITIVE as u64) })
    }

    fn as_positive(self) -> Option<u64> {
        (self.0 as u16 == Value::POSITIVE).then_some(self.0 >> 16)
    }

    /// Two numbers for the machine's own use, which the collector skips. `low` has 31 bits.
    pub const fn raw(high: u32, low: u32) -> Value {
        Value((high as u64) << 32 | (low as u64) << 1 | 1)
    }

    pub fn as_raw(self) -> (usize, usize) {
        ((self.0 >> 32) as usize, (self.0 as u32 >> 1) as usize)
    }

    /// The function that an unlinked [`Value::raw`] names. No value of a program looks like that.
    pub fn as_function(self) -> Option<u32> {
        (self.0 as u32 == 1).then_some((self.0 >> 32) as u32)
    }

    pub fn constructor(self) -> Option<Constructor> {
        (self.0 as u16 != 0).then_some(Constructor(self.0 as u16 & !1))
    }

    pub fn is_built_with(self, constructor: Constructor) -> bool {
        self.0 as u16 & !1 == constructor.0
    }

    /// Puts a constructor on a value that has none.
    pub fn under(self, constructor: Constructor) -> Value {
        Value(self.0 | constructor.0 as u64)
    }

    /// Without its constructor. What remains of a number has no layout.
    pub fn bare(self) -> Value {
        Value(self.0 & !0xfffe)
    }

    /// Whether it has this layout, and no constructor.
    pub fn is(self, layout: Layout) -> bool {
        self.has_tag(Value::tag(layout))
    }

    /// Whether it has the constructor and the layout of `tag`.
    pub fn has_tag(self, tag: Value) -> bool {
        self.0 as u32 == tag.0 as u32
    }

    /// The layout of a value without a constructor.
    pub fn layout(self) -> Option<Layout> {
        (self.0 as u16 == 0).then_some(Layout((self.0 >> 16) as u16))
    }

    fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    fn at(self, address: usize) -> Value {
        Value(self.0 as u32 as u64 | (address as u64) << 32)
    }

    fn is_number(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Each block is its length and then its fields. Address 0 is the empty block.
#[derive(Clone, PartialEq, Eq)]
pub struct Heap {
    words: Vec<Value>,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap { words: vec![Value::raw(0, 0)] }
    }
}

impl Heap {
    pub fn size(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn allocate(&mut self, tag: Value, fields: impl Iterator<Item = Value>) -> Value {
        let address = self.words.len();
        self.words.push(Value::EMPTY_RECORD);
        self.words.extend(fields);
        self.words[address] = Value::raw((self.words.len() - address - 1) as u32, 0);
        tag.at(address)
    }

    #[inline]
    pub fn allocate_pair(&mut self, tag: Value, first: Value, second: Value) -> Value {
        let address = self.words.len();
        self.words.extend_from_slice(&[Value::raw(2, 0), first, second]);
        tag.at(address)
    }

    /// The block of a value that is no number.
    #[inline]
    pub fn fields(&self, value: Value) -> &[Value] {
        let address = value.address();
        &self.words[address + 1..address + 1 + self.words[address].as_raw().0]
    }

    /// The first two fields of a block that has two or more.
    #[inline]
    pub fn head(&self, value: Value) -> (Value, Value) {
        // Read first, so that one check of the bounds serves both.
        let second = self.words[value.address() + 2];
        (self.words[value.address() + 1], second)
    }

    /// `C[payload]`, unless it is a numeral beyond 48 bits.
    #[inline]
    pub fn construct(&mut self, constructor: Constructor, payload: Value) -> Option<Value> {
        match payload.constructor() {
            None => Some(payload.under(constructor)),
            _ if constructor == Constructor::SUCC && payload.is_number() => {
                payload.0.checked_add(Value::ONE).map(Value)
            }
            _ if constructor == Constructor::SUCC && payload == Value::ZERO => {
                Some(Value(Value::ONE | Value::POSITIVE as u64))
            }
            _ if constructor == Constructor::SUCC && payload.bare().is(Layout::DIGITS) => None,
            _ => Some(self.allocate(Value::tag(Layout::BOX).under(constructor), [payload].into_iter())),
        }
    }

    pub fn numeral(&mut self, n: &Natural) -> Value {
        Value::numeral(n).unwrap_or_else(|| {
            let digit = |bytes: &[u8]| Value::raw(bytes.iter().rfold(0, |high, low| high << 8 | u32::from(*low)), 0);
            self.allocate(Value::tag(Layout::DIGITS).under(Constructor::SUCC), n.to_le_bytes().chunks(4).map(digit))
        })
    }

    /// The number, if the value is `S[…S[Z[]]…]`.
    pub fn as_numeral(&self, value: Value) -> Option<Natural> {
        if !value.bare().is(Layout::DIGITS) {
            return if value == Value::ZERO { Some(Natural::ZERO) } else { value.as_positive().map(Natural::from) };
        }
        let bytes = self.fields(value).iter().flat_map(|digit| (digit.as_raw().0 as u32).to_le_bytes());
        Some(Natural::from_le_bytes(&bytes.collect::<Vec<u8>>()))
    }

    /// What is under the constructor, unless the value is a numeral beyond 48 bits.
    #[inline]
    pub fn payload(&self, value: Value) -> Option<Value> {
        let bare = value.bare();
        Some(match () {
            () if value.as_positive() == Some(1) => Value::ZERO,
            () if value.is_number() => Value(value.0 - Value::ONE),
            () if bare.is(Layout::BOX) => self.words[bare.address() + 1],
            () if bare.is(Layout::DIGITS) => return None,
            () => bare,
        })
    }

    pub fn holds_stack(&self, value: Value) -> bool {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if value.bare().is(Layout::STACK) {
                return true;
            } else if !value.is_number() && seen.insert(value.address()) {
                pending.extend(self.fields(value));
            }
        }
        false
    }

    /// Keeps what the roots reach, by Cheney's algorithm. The new addresses depend only on the shape of what is kept.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) {
        let mut old = std::mem::take(self);
        self.words.reserve(old.words.capacity());
        roots.for_each(|root| *root = self.rescue(&mut old, *root));
        let mut scanned = 0;
        while scanned < self.words.len() {
            self.words[scanned] = self.rescue(&mut old, self.words[scanned]);
            scanned += 1;
        }
    }

    /// The length of a block that has moved is replaced by a pointer to its new place.
    #[inline(always)]
    fn rescue(&mut self, old: &mut Heap, value: Value) -> Value {
        if value.is_number() || value.address() == 0 {
            return value;
        }
        if old.words[value.address()].is_number() {
            old.words[value.address()] = match old.fields(value) {
                &[first, second] => self.allocate_pair(value, first, second),
                fields => self.allocate(value, fields.iter().copied()),
            };
        }
        value.at(old.words[value.address()].address())
    }
}
