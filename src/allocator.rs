//! The binary's allocator. Checking makes many small, short-lived nodes, and takes a quarter less time with mimalloc.

#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use libmimalloc_sys as mi;
use std::alloc::{GlobalAlloc, Layout};

/// Every block of mimalloc is aligned to a word. The `mimalloc` crate asks for the alignment all the same, by a way
/// that takes three times the instructions.
pub struct Allocator;

// SAFETY: each method hands its contract on to the function of mimalloc that has the same one.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.size() {
            size if layout.align() > align_of::<usize>() => unsafe {
                mi::mi_malloc_aligned(size, layout.align()).cast()
            },
            size if size <= mi::MI_SMALL_SIZE_MAX => unsafe { mi::mi_malloc_small(size).cast() },
            size => unsafe { mi::mi_malloc(size).cast() },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { mi::mi_zalloc_aligned(layout.size(), layout.align()).cast() }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { mi::mi_realloc_aligned(block.cast(), size, layout.align()).cast() }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi::mi_free(block.cast()) }
    }
}
