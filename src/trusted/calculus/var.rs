//! Variables and their sorts.

use super::Name;
use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A λ-variable, which stands for a value.
    Value,
    /// Stands for any term, value or not.
    Term,
    Stack,
    /// A predicate of this many terms; a type has none.
    Predicate(u32),
    /// A function to types. Bit `i` of `types` is set if argument `i` is a type; the others are terms.
    Operator {
        arity: u8,
        types: u32,
    },
    Size,
    Effect,
}

impl Sort {
    /// The sort of what gives a type for these arguments, each a type or a term. An operator has at most 32.
    pub fn taking(arguments: &[Sort]) -> Option<Sort> {
        let is_type = |sort: &Sort| *sort == Sort::Predicate(0);
        if !arguments.iter().all(|sort| is_type(sort) || *sort == Sort::Term) {
            return None;
        }
        if !arguments.iter().any(is_type) {
            return Some(Sort::Predicate(arguments.len() as u32));
        }
        let types = arguments.iter().rfold(0, |later, sort| later << 1 | u32::from(is_type(sort)));
        (arguments.len() <= 32).then_some(Sort::Operator { arity: arguments.len() as u8, types })
    }

    /// The sorts of the arguments, if this is a type, a predicate or an operator.
    pub fn arguments(self) -> Option<Vec<Sort>> {
        match self {
            Sort::Predicate(arity) => Some(vec![Sort::Term; arity as usize]),
            Sort::Operator { arity, types } => {
                let is_type = |at: u8| types.checked_shr(at.into()).is_some_and(|bits| bits & 1 == 1);
                Some((0..arity).map(|at| if is_type(at) { Sort::Predicate(0) } else { Sort::Term }).collect())
            }
            _ => None,
        }
    }
}

/// A free variable. Its name is only for printing.
#[derive(Clone, Copy)]
pub struct Var {
    id: u64,
    pub name: Name,
    pub sort: Sort,
}

impl Var {
    /// Unknowns are numbered from here.
    const FIRST_UNKNOWN: u64 = 1 << 63;

    pub fn fresh(name: Name, sort: Sort) -> Var {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        LAST.set(LAST.get() + 1);
        Var { id: LAST.get(), name, sort }
    }

    /// A unification variable of the checker. To the kernel it is one more variable that is not in scope.
    pub fn unknown(index: usize, name: Name, sort: Sort) -> Var {
        Var { id: Var::FIRST_UNKNOWN + index as u64, name, sort }
    }

    pub fn unknown_index(self) -> Option<usize> {
        self.id.checked_sub(Var::FIRST_UNKNOWN).map(|index| index as usize)
    }

    /// Grows with the time of creation.
    pub fn id(self) -> u64 {
        self.id
    }

    /// The same variable, printed otherwise.
    pub fn renamed(self, name: Name) -> Var {
        Var { name, ..self }
    }

    pub fn binder(self) -> Binder {
        Binder { name: self.name, sort: self.sort }
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id && self.sort == other.sort
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.id);
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.unknown_index() {
            Some(index) => write!(f, "?{}{index}", self.name),
            None => write!(f, "{}#{}", self.name, self.id),
        }
    }
}

/// An occurrence of a variable. Of several variables bound together, the last has index 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ref {
    Free(Var),
    Bound(u32),
}

/// What a quantifier or a type's parameter binds. The name takes no part in equality.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Name,
    pub sort: Sort,
}

impl Binder {
    pub fn fresh(self) -> Var {
        Var::fresh(self.name, self.sort)
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Binder) -> bool {
        self.sort == other.sort
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sort.hash(state);
    }
}
