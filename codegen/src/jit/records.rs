//! The data that compiled code and the compiler share. None of it moves or is freed while the
//! compiler lives, and all that changes is atomic.

use super::Shared;
use super::compiler::Compiler;
use crate::mir::{ClassId, FuncId, InterfaceId, Selector};
use l42_runtime::Context;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The way back from a record to its compiler.
#[derive(Clone, Copy)]
pub struct Owner(pub(super) *const Shared);

// SAFETY: it stands for a shared reference to a mutex.
unsafe impl Send for Owner {}
// SAFETY: as above.
unsafe impl Sync for Owner {}

impl Owner {
    pub fn lock(&self, context: &Context) -> MutexGuard<'_, Compiler> {
        // SAFETY: the compiler owns the record that holds `self`.
        unsafe { &*self.0 }.lock(context)
    }
}

/// A function, or one of its loops.
#[repr(C)]
pub struct Record {
    /// What a call goes to. For a loop it is 0 until there is full code.
    pub code: AtomicUsize,
    /// Calls or turns in quick code. Threads may lose each other's counts.
    pub count: AtomicU32,
    /// The count at which it is optimised.
    pub threshold: u32,
    /// The adapter for its signature, once Rust has called it.
    pub adapter: AtomicUsize,
    pub function: FuncId,
    pub loop_index: usize,
    pub owner: Owner,
}

impl Record {
    /// Counts a call or a turn, and says whether it is time to optimise.
    pub fn tick(&self) -> bool {
        let count = self.count.load(Relaxed).saturating_add(1);
        self.count.store(count, Relaxed);
        count >= self.threshold && self.threshold != u32::MAX
    }
}

/// What a [`ClassTable`] tells about a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    /// The code of its method. It is a stub until the class first receives the selector.
    Method(Selector),
    /// 1 if it implements the interface, 0 if it does not.
    Implements(InterfaceId),
}

/// A word for each class. It is filled as classes come, and grows by copying.
#[repr(C)]
pub struct ClassTable {
    /// The word before the first entry is their number. No class is 0, so that entry stays blank.
    entries: AtomicPtr<AtomicUsize>,
    /// Old versions too, which other threads may still be reading.
    versions: Mutex<Vec<Box<[AtomicUsize]>>>,
    pub question: Question,
    pub owner: Owner,
}

impl ClassTable {
    /// A table that must be given its blank by [`ClassTable::start`] before it is used.
    pub fn new(question: Question, owner: Owner) -> ClassTable {
        ClassTable { entries: AtomicPtr::default(), versions: Mutex::default(), question, owner }
    }

    /// Makes `blank` the word for every class.
    pub fn start(&self, blank: usize) {
        self.publish(1, |_| blank);
    }

    pub fn get(&self, class: ClassId) -> usize {
        let entries = self.entries();
        entries.get(class.index()).unwrap_or(&entries[0]).load(Acquire)
    }

    /// Only the holder of the compiler's lock may call it.
    pub fn set(&self, class: ClassId, word: usize) {
        if class.index() >= self.entries().len() {
            self.publish((class.index() + 1).next_power_of_two(), |it| {
                self.get(ClassId(it as u32))
            });
        }
        self.entries()[class.index()].store(word, Release);
    }

    fn entries(&self) -> &[AtomicUsize] {
        let first = self.entries.load(Acquire);
        // SAFETY: `publish` stored the second word of a version, whose first is the length of the rest.
        unsafe { std::slice::from_raw_parts(first, (*first.sub(1)).load(Relaxed)) }
    }

    fn publish(&self, length: usize, entry: impl Fn(usize) -> usize) {
        let words = std::iter::once(length).chain((0..length).map(entry));
        let mut versions = self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        let version = versions.push_mut(words.map(AtomicUsize::new).collect());
        self.entries.store(version.as_ptr().wrapping_add(1).cast_mut(), Release);
    }
}
