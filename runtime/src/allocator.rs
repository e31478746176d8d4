//! A front for the global allocator that lets a short process end before it needs the real one.
//!
//! mimalloc clears two huge pages at its first allocation, which takes longer than a whole hello
//! world in C. So the first bytes that a process asks for come from a static arena, by bumping a
//! cursor, and are never reused. The first request that does not fit closes the arena.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::UnsafeCell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Enough to start a small executable. Pages that are not touched cost nothing.
const ARENA_SIZE: usize = 256 << 10;

struct Arena {
    used: AtomicUsize,
    bytes: UnsafeCell<[u8; ARENA_SIZE]>,
}

// SAFETY: each byte is handed out once, by an atomic step of `used`.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena { used: AtomicUsize::new(0), bytes: UnsafeCell::new([0; ARENA_SIZE]) };

impl Arena {
    #[inline]
    fn start(&self) -> *mut u8 {
        self.bytes.get().cast()
    }

    #[inline]
    fn holds(&self, pointer: *mut u8) -> bool {
        pointer.addr().wrapping_sub(self.start().addr()) < ARENA_SIZE
    }

    /// Zeroed memory, unless the arena is closed.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        if self.used.load(Relaxed) < ARENA_SIZE { self.bump(layout) } else { None }
    }

    #[cold]
    fn bump(&self, layout: Layout) -> Option<*mut u8> {
        let base = self.start().addr();
        let aligned = |used: usize| (base + used).next_multiple_of(layout.align()) - base;
        let end = |used| aligned(used).saturating_add(layout.size());
        let used = self.used.update(Relaxed, Relaxed, |used| end(used).min(ARENA_SIZE));
        (end(used) <= ARENA_SIZE).then(|| self.start().wrapping_add(aligned(used)))
    }
}

/// The allocator `A`, which is left alone until the process has allocated a little.
pub struct Deferred<A>(pub A);

// SAFETY: a block is either a part of the arena that is given to nobody else and never freed, or
// goes back to the allocator that made it. The caller's promises are passed on unchanged.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Deferred<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        ARENA.take(layout).unwrap_or_else(|| unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        ARENA.take(layout).unwrap_or_else(|| unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        if !ARENA.holds(pointer) {
            // SAFETY: as above.
            unsafe { self.0.dealloc(pointer, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above; `size` suits the alignment, and both blocks hold the bytes copied.
        unsafe {
            if !ARENA.holds(pointer) {
                return self.0.realloc(pointer, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(pointer, size.min(layout.size()));
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::alloc::System;

    #[test]
    fn a_block_keeps_its_bytes_and_alignment_as_it_outgrows_the_arena() {
        let (allocator, mut layout) = (Deferred(System), Layout::from_size_align(3, 64).unwrap());
        // SAFETY: each call gets the latest block with its layout, and accesses are inside it.
        unsafe {
            let mut block = allocator.alloc_zeroed(layout);
            assert!(ARENA.holds(block));
            block.add(1).write(42);
            while layout.size() < 4 * ARENA_SIZE {
                block = allocator.realloc(block, layout, 3 * layout.size());
                layout = Layout::from_size_align(3 * layout.size(), 64).unwrap();
                assert_eq!((block.addr() % 64, block.cast::<[u8; 3]>().read()), (0, [0, 42, 0]));
            }
            assert!(!ARENA.holds(block));
            allocator.dealloc(block, layout);
        }
        assert_eq!(ARENA.take(Layout::new::<u8>()), None);
    }
}
