//! The collected heap: non-moving mark and lazy sweep.
//!
//! The heap is one range of addresses, cut into *blocks*. A block holds *cells* of one size class,
//! or is part of one large object. A thread owns one block for each size class, and bumps a cursor
//! through its *runs* of free cells. A collection stops all threads, marks from the roots into a
//! side table, and sorts the blocks into empty, partly free and full. A block is swept, which means
//! that its free cells are zeroed, only when a thread takes it.

mod allocate;
mod collect;
mod mark;
mod sizes;
mod space;

pub use allocate::Runs;
pub use space::{Region, Space};
