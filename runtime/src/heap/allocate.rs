//! Allocation: bumping through a run, and finding the next one.

use super::sizes::{self, BLOCK, CLASSES};
use super::space::{Space, Taken};
use crate::abi::{ClassId, Word};
use crate::context::Context;
use crate::object::{self, Object};
use crate::threads::lock;
use crate::throw::Result;
use std::cell::Cell;

/// A thread's free memory. Compiled code reads and writes `current`.
#[repr(C)]
pub struct Runs {
    current: [Run; CLASSES],
    /// For each size class, the cells of its block that come after the current run.
    rest: [Run; CLASSES],
    /// Allocations since the last forced collection.
    count: Cell<usize>,
}

#[repr(C)]
struct Run {
    cursor: Cell<usize>,
    limit: Cell<usize>,
}

impl Run {
    const fn empty() -> Run {
        Run { cursor: Cell::new(0), limit: Cell::new(0) }
    }

    fn set(&self, cursor: usize, limit: usize) {
        self.cursor.set(cursor);
        self.limit.set(limit);
    }
}

impl Runs {
    pub fn new() -> Runs {
        let (current, rest) =
            ([const { Run::empty() }; CLASSES], [const { Run::empty() }; CLASSES]);
        Runs { current, rest, count: Cell::new(0) }
    }

    /// Gives up every block.
    pub(super) fn clear(&self) {
        self.current.iter().chain(&self.rest).for_each(|run| run.set(0, 0));
    }
}

impl Context {
    /// A new object of `size` bytes, all zero but its class.
    #[inline]
    pub(crate) fn allocate(&self, class: ClassId, size: usize) -> Result<Object> {
        let object = self.allocate_cell(size)?;
        object.set(0, object::header(class, 0));
        Ok(object)
    }

    /// A new instance of a class of the program, with every field zero.
    pub(crate) fn instantiate(&self, class: ClassId) -> Result<Object> {
        self.allocate(class, self.class(class).size() as usize)
    }

    /// A new `BYTES` or `REFERENCES` of `capacity` items of `item` bytes.
    #[inline]
    pub(crate) fn allocate_buffer(
        &self,
        class: ClassId,
        capacity: usize,
        item: usize,
    ) -> Result<Object> {
        if capacity > i32::MAX as usize {
            return Err(self.runtime().out_of_memory());
        }
        // The spare byte keeps a pointer to the end of the data inside the object.
        let buffer = self.allocate(class, object::DATA as usize + capacity * item + 1)?;
        buffer.set32(object::CAPACITY, capacity as u32);
        Ok(buffer)
    }

    /// Zeroed memory, which must get its header before anything else is allocated.
    #[inline]
    pub(crate) fn allocate_cell(&self, size: usize) -> Result<Object> {
        let Some(class) = sizes::class_of(size) else { return self.allocate_large(size) };
        let run = &self.runs.current[class];
        let (start, end) = (run.cursor.get(), run.cursor.get() + sizes::cell_size(class));
        if end > run.limit.get() {
            return self.allocate_in_next_run(class);
        }
        run.cursor.set(end);
        Ok(Object(start as Word))
    }

    #[inline(never)]
    fn allocate_in_next_run(&self, class: usize) -> Result<Object> {
        let forcing = self.force_collection();
        let (region, size, rest) =
            (self.runtime().region, sizes::cell_size(class), &self.runs.rest[class]);
        loop {
            let mut cells = (rest.cursor.get()..rest.limit.get()).step_by(size);
            if let Some(start) = cells.find(|&cell| !region.is_marked(cell)) {
                let end = match forcing {
                    true => start + size,
                    false => cells.find(|&cell| region.is_marked(cell)).unwrap_or(rest.limit.get()),
                };
                rest.cursor.set(end);
                self.runs.current[class].set(start + size, end);
                return Ok(Object(start as Word));
            }
            let block = self.take(|space| space.take_cells(class))?;
            let end = block.start + BLOCK / size * size;
            self.sweep(&block, size, end);
            if block.shared || forcing {
                rest.set(block.start, end);
            } else {
                rest.set(0, 0);
                self.runs.current[class].set(block.start + size, end);
                return Ok(Object(block.start as Word));
            }
        }
    }

    /// Zeroes the free cells of a block.
    fn sweep(&self, block: &Taken, size: usize, end: usize) {
        let mut free = block.start;
        if block.shared {
            let region = self.runtime().region;
            for cell in (block.start..end).step_by(size).filter(|&cell| region.is_marked(cell)) {
                zero(free, cell - free);
                free = cell + size;
            }
        }
        if block.dirty {
            zero(free, end - free);
        }
    }

    #[inline(never)]
    fn allocate_large(&self, size: usize) -> Result<Object> {
        self.force_collection();
        let blocks = self.take(|space| space.take_large(size))?;
        if blocks.dirty {
            zero(blocks.start, size.next_multiple_of(8));
        }
        Ok(Object(blocks.start as Word))
    }

    /// Takes memory, after a collection if one is due or nothing is free.
    fn take(&self, take: impl Fn(&mut Space) -> Option<Taken>) -> Result<Taken> {
        let runtime = self.runtime();
        self.pause_if_asked();
        let mut space = lock(&runtime.space);
        if !space.is_due()
            && let Some(taken) = take(&mut space)
        {
            return Ok(taken);
        }
        drop(space);
        let retry = |exhausted| if exhausted { None } else { take(&mut lock(&runtime.space)) };
        let taken = retry(self.collect()).or_else(|| retry(self.collect_keeping(0)));
        taken.ok_or_else(|| {
            lock(&runtime.space).grant_grace();
            runtime.out_of_memory()
        })
    }

    /// Collects if the options ask for it now. Returns whether they ever do.
    fn force_collection(&self) -> bool {
        let Some(period) = self.runtime().options.collect_every else { return false };
        self.runs.count.set((self.runs.count.get() + 1) % period.max(1));
        if self.runs.count.get() == 0 {
            self.collect();
        }
        true
    }
}

fn zero(start: usize, size: usize) {
    if size > 0 {
        // SAFETY: it is free memory in a block that this thread has just taken.
        unsafe { std::ptr::write_bytes(start as *mut u8, 0, size) }
    }
}
