//! The blocks of the heap, and the policy that says when to collect.

use super::sizes::{self, BLOCK, CLASSES};
use crate::abi::Word;
use crate::object::Object;
use crate::platform::Mapping;
use std::ops::Range;

/// No object is smaller, so each has a mark byte of its own.
const GRANULE: usize = 16;
/// The least that a program allocates between two collections.
const MIN_BUDGET: usize = 4 << 20;
/// A heap may triple before it is collected until it holds this much; after that it may double.
const SMALL_HEAP: usize = 32 << 20;
/// So much of the heap has ordinary pages, which keeps small programs small.
const SMALL_PAGES: usize = 32 << 20;

/// Where the heap and its mark bytes are.
#[derive(Clone, Copy)]
pub struct Region {
    start: usize,
    size: usize,
    marks: usize,
}

impl Region {
    #[inline]
    pub fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.size
    }

    /// Whether the last collection reached the object at `address`, which is in the heap.
    #[inline]
    pub fn is_marked(self, address: usize) -> bool {
        // SAFETY: each address of the heap has a mark byte, written only while the world is stopped.
        unsafe { *self.mark_byte(address) != 0 }
    }

    /// Marks the object at `address`, which is in the heap. The world is stopped.
    #[inline]
    pub(super) fn mark(self, address: usize) {
        // SAFETY: as in `is_marked`.
        unsafe { *self.mark_byte(address) = 1 }
    }

    /// Whether the collection that is ending keeps this object.
    pub fn survives(self, object: Object) -> bool {
        !self.contains(object.0 as usize) || self.is_marked(object.0 as usize)
    }

    #[inline]
    fn mark_byte(self, address: usize) -> *mut u8 {
        (self.marks + (address - self.start) / GRANULE) as *mut u8
    }

    fn block_start(self, block: usize) -> usize {
        self.start + block * BLOCK
    }

    fn block_marks<'a>(self, block: usize) -> &'a mut [u8] {
        // SAFETY: the table covers every block, and only the collecting thread is running.
        unsafe {
            std::slice::from_raw_parts_mut(self.mark_byte(self.block_start(block)), BLOCK / GRANULE)
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    /// `dirty` memory is resident, and need not be zero.
    Free { dirty: bool },
    /// In a `swept` block a cell is an object if it has a header; in another, if it is marked.
    Cells { class: u8, swept: bool },
    /// The first of the blocks of a large object.
    Large { blocks: u32 },
    /// Another of them.
    Rest { first: u32 },
}

/// Memory that a thread has taken. It must zero the free parts before it uses them.
pub(super) struct Taken {
    pub start: usize,
    /// Whether it may hold bytes other than zero.
    pub dirty: bool,
    /// Whether it holds marked objects.
    pub shared: bool,
}

pub struct Space {
    pub region: Region,
    memory: Mapping,
    _marks: Mapping,
    /// Every block that has ever been used.
    blocks: Vec<Block>,
    /// Lone free blocks, and longer free ranges. The lowest come last.
    holes: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// For each size class, the unswept blocks worth sweeping, with their free bytes.
    partial: [Vec<(usize, usize)>; CLASSES],
    /// Bytes in blocks that are not free, and their limit.
    used: usize,
    limit: usize,
    /// Bytes beyond the limit, granted so that a program can handle running out of memory.
    grace: usize,
    /// Bytes that may still be allocated before the next collection.
    budget: usize,
}

impl Space {
    /// A heap of up to `limit` bytes, or as many as there are addresses for.
    pub fn new(mut limit: usize) -> Space {
        loop {
            // Twice the addresses, since large objects need them in one piece.
            let size = limit.saturating_mul(2).min(1 << 46).next_multiple_of(BLOCK);
            let mappings = Mapping::new(size).zip(Mapping::new(size / GRANULE));
            // Under a limit on address space, leave as much again for stacks and the compiler.
            if let Some((memory, marks)) = mappings.filter(|_| Mapping::new(size).is_some()) {
                memory.prefer_huge_pages(SMALL_PAGES);
                return Space {
                    region: Region { start: memory.start(), size, marks: marks.start() },
                    memory,
                    _marks: marks,
                    blocks: Vec::new(),
                    holes: Vec::new(),
                    ranges: Vec::new(),
                    partial: [const { Vec::new() }; CLASSES],
                    used: 0,
                    limit,
                    grace: 0,
                    budget: MIN_BUDGET,
                };
            }
            assert!(limit > BLOCK, "no address space for the heap");
            limit /= 2;
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Allows a little more until the heap has shrunk. The handler of a full heap needs it, since a
    /// stale word on the stack may still hold what filled it.
    pub(super) fn grant_grace(&mut self) {
        self.grace = self.limit / 16;
    }

    /// Whether it is time to collect.
    pub(super) fn is_due(&self) -> bool {
        self.budget == 0
    }

    /// Brings the next collection nearer by `bytes`.
    pub fn charge(&mut self, bytes: usize) {
        self.budget = self.budget.saturating_sub(bytes);
    }

    /// A block with free cells of this class.
    pub(super) fn take_cells(&mut self, class: usize) -> Option<Taken> {
        let state = Block::Cells { class: class as u8, swept: true };
        if let Some((block, free)) = self.partial[class].pop() {
            self.charge(free);
            self.blocks[block] = state;
            return Some(Taken {
                start: self.region.block_start(block),
                dirty: true,
                shared: true,
            });
        }
        self.take_blocks(1, state)
    }

    /// Room for one object of `size` bytes.
    pub(super) fn take_large(&mut self, size: usize) -> Option<Taken> {
        let blocks = size.div_ceil(BLOCK);
        self.take_blocks(blocks, Block::Large { blocks: u32::try_from(blocks).ok()? })
    }

    fn take_blocks(&mut self, count: usize, state: Block) -> Option<Taken> {
        if self.used + count * BLOCK > self.limit + self.grace {
            return None;
        }
        let first = self.find_free(count)?;
        let blocks = &mut self.blocks[first..first + count];
        let dirty = blocks.contains(&Block::Free { dirty: true });
        blocks.fill(Block::Rest { first: first as u32 });
        blocks[0] = state;
        self.used += count * BLOCK;
        self.charge(count * BLOCK);
        Some(Taken { start: self.region.block_start(first), dirty, shared: false })
    }

    fn find_free(&mut self, count: usize) -> Option<usize> {
        if count == 1 && !self.holes.is_empty() {
            return self.holes.pop();
        }
        if let Some(index) = self.ranges.iter().rposition(|range| range.len() >= count) {
            let first = self.ranges[index].start;
            self.ranges[index].start += count;
            if self.ranges[index].len() < 2 {
                self.holes.extend(self.ranges.remove(index));
            }
            return Some(first);
        }
        let first = self.blocks.len();
        ((first + count) * BLOCK <= self.region.size).then(|| {
            self.blocks.resize(first + count, Block::Free { dirty: false });
            first
        })
    }

    /// The object that `word` points into, if any. It must be asked before the marks are cleared.
    pub(super) fn object_around(&self, word: Word) -> Option<Object> {
        let offset = (word as usize).wrapping_sub(self.region.start);
        let block = offset / BLOCK;
        let start = match *self.blocks.get(block)? {
            Block::Free { .. } => return None,
            Block::Large { .. } => self.region.block_start(block),
            Block::Rest { first } => self.region.block_start(first as usize),
            Block::Cells { class, swept } => {
                let size = sizes::cell_size(class.into());
                let index = offset % BLOCK / size;
                let start = self.region.block_start(block) + index * size;
                if index >= BLOCK / size || !(swept || self.region.is_marked(start)) {
                    return None;
                }
                start
            }
        };
        Some(Object(start as Word)).filter(|object| object.class().0 != 0)
    }

    /// The bytes that an object of the heap takes.
    pub(super) fn size_of(&self, object: Object) -> usize {
        match self.blocks[(object.0 as usize - self.region.start) / BLOCK] {
            Block::Cells { class, .. } => sizes::cell_size(class.into()),
            Block::Large { blocks } => blocks as usize * BLOCK,
            Block::Free { .. } | Block::Rest { .. } => 0,
        }
    }

    pub(super) fn clear_marks(&mut self) {
        for (index, block) in self.blocks.iter().enumerate() {
            match block {
                Block::Cells { .. } => self.region.block_marks(index).fill(0),
                Block::Large { .. } => self.region.block_marks(index)[0] = 0,
                Block::Free { .. } | Block::Rest { .. } => {}
            }
        }
    }

    /// Sorts the blocks after marking, and sets the next budget. `roots` is the size of the roots.
    /// Returns whether so little is left that the program would do nothing but collect.
    pub(super) fn finish_collection(&mut self, roots: usize) -> bool {
        self.partial.iter_mut().for_each(Vec::clear);
        let live: usize = (0..self.blocks.len()).rev().map(|block| self.sort_block(block)).sum();
        self.budget = (live + roots + live.min(SMALL_HEAP)).max(MIN_BUDGET);
        self.gather_free_blocks();
        let reusable: usize = self.partial.iter().flatten().map(|&(_, free)| free).sum();
        if self.used < self.limit - self.limit / 8 {
            self.grace = 0;
        }
        self.limit + self.grace - self.used + reusable < self.limit / 32
    }

    /// Returns the live bytes that start in the block.
    fn sort_block(&mut self, block: usize) -> usize {
        let (blocks, live) = match self.blocks[block] {
            Block::Free { .. } | Block::Rest { .. } => return 0,
            Block::Large { blocks } => {
                let blocks = blocks as usize;
                (blocks, usize::from(self.region.block_marks(block)[0]) * blocks * BLOCK)
            }
            Block::Cells { class, .. } => {
                let size = sizes::cell_size(class.into());
                let marked: u16 =
                    self.region.block_marks(block).iter().map(|&mark| u16::from(mark)).sum();
                let free = (BLOCK / size - usize::from(marked)) * size;
                self.blocks[block] = Block::Cells { class, swept: false };
                if marked > 0 && free >= BLOCK / 8 {
                    self.partial[usize::from(class)].push((block, free));
                }
                (1, usize::from(marked) * size)
            }
        };
        if live == 0 {
            self.blocks[block..block + blocks].fill(Block::Free { dirty: true });
            self.used -= blocks * BLOCK;
        }
        live
    }

    /// Lists the free blocks, and gives back those that the next two budgets would not use.
    fn gather_free_blocks(&mut self) {
        self.holes.clear();
        self.ranges.clear();
        let is_free = |block: &Block| matches!(block, Block::Free { .. });
        let (mut end, mut spare) = (0, 2 * self.budget / BLOCK);
        for group in self.blocks.chunk_by_mut(|a, b| is_free(a) == is_free(b)) {
            let range = end..end + group.len();
            end = range.end;
            if !is_free(&group[0]) {
                continue;
            }
            let kept = spare.min(group.len());
            spare -= kept;
            if group[kept..].contains(&Block::Free { dirty: true }) {
                // SAFETY: the blocks are free.
                let zeroed =
                    unsafe { self.memory.release((range.start + kept) * BLOCK..end * BLOCK) };
                // A page may be larger than a block, and then the first and the last may be left.
                for block in zeroed.start.div_ceil(BLOCK)..zeroed.end / BLOCK {
                    group[block - range.start] = Block::Free { dirty: false };
                }
            }
            if range.len() == 1 { self.holes.push(range.start) } else { self.ranges.push(range) }
        }
        self.holes.reverse();
        self.ranges.reverse();
    }
}
