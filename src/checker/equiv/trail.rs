//! A stack that grows in pieces. A vector would need three times its size each time that it doubled.

use crate::trusted::calculus::memory;

const PIECE: usize = 1 << 16;
/// For the items of the graph, and the same on every machine.
const BYTES_PER_PIECE: usize = 56 * PIECE;

/// Its full pieces count towards the memory of a declaration.
pub struct Trail<T> {
    full: Vec<Vec<T>>,
    last: Vec<T>,
}

impl<T> Trail<T> {
    pub fn new() -> Self {
        Trail { full: Vec::new(), last: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.full.len() * PIECE + self.last.len()
    }

    pub fn reserve(&mut self, more: usize) {
        self.last.reserve(more);
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.last.len() == PIECE {
            memory::take(BYTES_PER_PIECE);
            self.full.push(std::mem::take(&mut self.last));
        }
        self.last.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if self.last.is_empty() {
            self.last = self.full.pop()?;
            memory::give_back(BYTES_PER_PIECE);
        }
        self.last.pop()
    }
}

impl<T> Drop for Trail<T> {
    fn drop(&mut self) {
        memory::give_back(self.full.len() * BYTES_PER_PIECE);
    }
}

#[test]
fn items_come_back_in_order_across_pieces() {
    let (mut trail, count) = (Trail::new(), 2 * PIECE + 1);
    (0..count).for_each(|item| trail.push(item));
    assert_eq!(trail.len(), count);
    assert!(std::iter::from_fn(|| trail.pop()).eq((0..count).rev()));
}
