//! Access to the memory of an object.
//!
//! Like machine code, the runtime trusts the type system: a word that an operation receives has the
//! shape that its signature says. This module is where that trust becomes loads and stores.

use crate::abi::{ClassId, Word};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

/// A pointer to a live object. The stack scan keeps it alive while it is in a local variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object(pub Word);

/// Bits in the high half of the header. The others hold the structural hash, once it is known.
pub mod flag {
    /// A class object: it has the header of an instance, but no fields.
    pub const CLASS_OBJECT: u32 = 1;
    /// The one representative of all objects that are structurally equal to it.
    pub const NORMAL: u32 = 2;
    /// A cycle can be reached from it. It is set together with the hash.
    pub const CYCLIC: u32 = 4;
    pub const HASH: u32 = !7;
}

/// The offset of the data in a buffer. Its capacity is the 32 bits at offset 8.
pub const DATA: u32 = 16;
/// The offset of the capacity of a buffer.
pub const CAPACITY: u32 = 8;

/// The header of an object of this class.
pub fn header(class: ClassId, flags: u32) -> Word {
    Word::from(flags) << 32 | Word::from(class.0)
}

impl Object {
    /// The object that a reference points to, unless it is 0 or tagged.
    pub fn from_reference(word: Word) -> Option<Object> {
        (word != 0 && word & 7 == 0).then_some(Object(word))
    }

    pub fn class(self) -> ClassId {
        ClassId(self.get32(0))
    }

    pub fn flags(self) -> u32 {
        self.half(4).load(Acquire)
    }

    pub fn has(self, flag: u32) -> bool {
        self.flags() & flag != 0
    }

    pub fn add_flags(self, flags: u32) {
        self.half(4).fetch_or(flags, Release);
    }

    /// The word at `offset`. It is atomic because threads share caches and normal forms.
    pub fn word<'a>(self, offset: u32) -> &'a AtomicU64 {
        // SAFETY: the object is alive and its class has an aligned word at this offset.
        unsafe { AtomicU64::from_ptr(self.address(offset) as *mut u64) }
    }

    /// The word with this index in a buffer.
    pub fn item<'a>(self, index: usize) -> &'a AtomicU64 {
        Object(self.0 + 8 * index as Word).word(DATA)
    }

    /// The 32 bits at `offset`.
    pub fn half<'a>(self, offset: u32) -> &'a AtomicU32 {
        // SAFETY: the object is alive and its class has 32 aligned bits at this offset.
        unsafe { AtomicU32::from_ptr(self.address(offset) as *mut u32) }
    }

    pub fn address(self, offset: u32) -> usize {
        self.0 as usize + offset as usize
    }

    pub fn get(self, offset: u32) -> Word {
        self.word(offset).load(Relaxed)
    }

    pub fn set(self, offset: u32, word: Word) {
        self.word(offset).store(word, Relaxed);
    }

    pub fn get32(self, offset: u32) -> u32 {
        self.half(offset).load(Relaxed)
    }

    pub fn set32(self, offset: u32, value: u32) {
        self.half(offset).store(value, Relaxed);
    }

    /// The object that the field at `offset` points to.
    pub fn child(self, offset: u32) -> Object {
        Object(self.get(offset))
    }

    /// The first `length` items at [`DATA`]. The slice keeps the object alive as a pointer would.
    pub fn data<'a, T: Plain>(self, length: usize) -> &'a [T] {
        // SAFETY: the object was allocated with room for them, and any bits are a `T`.
        unsafe { std::slice::from_raw_parts(self.address(DATA) as *const T, length) }
    }

    /// Like [`Object::data`], for an object that is new or `mut`, so that no other thread reads it.
    pub fn data_mut<'a, T: Plain>(self, length: usize) -> &'a mut [T] {
        self.data_range(0, length)
    }

    /// `length` items from the index `start`, which nothing else reads while they are written.
    pub fn data_range<'a, T: Plain>(self, start: usize, length: usize) -> &'a mut [T] {
        // SAFETY: as in `data`; the caller has the only access to these items.
        unsafe { std::slice::from_raw_parts_mut((self.address(DATA) as *mut T).add(start), length) }
    }
}

/// A type made of integers, for which any bits are a value.
pub trait Plain: Copy {}

impl Plain for u8 {}
impl Plain for u32 {}
impl Plain for u64 {}
