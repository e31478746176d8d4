//! What compiled code may assume: values, objects, allocation and calls.
//!
//! **Values.** Every value is one [`Word`]; [`Shape`](crate::Shape) says how to read it. A
//! *reference* is 0, a pointer to an object, or a *tagged* word, whose low three bits are not all 0.
//!
//! **Objects** start with a header word, whose low half is the [`ClassId`]. The runtime owns the
//! high half, which is 0 in a new object. Fields follow, a word each. Objects never move, and there
//! is no write barrier.
//!
//! **Roots.** Stacks and registers are scanned conservatively, and a pointer into an object keeps it
//! alive. A reference kept anywhere else outside the heap must be made known to the runtime.
//!
//! **Allocation** of `size` bytes, where `size` comes from [`object_size`]:
//! ```text
//! object = cx[cursor(size)]
//! if object + size <= cx[limit(size)] { cx[cursor(size)] = object + size }
//! else { object = helpers::ALLOCATE(cx, size) }        // always, above MAX_INLINE_SIZE
//! object[0] = class                                    // before any field; the rest is zero
//! ```
//!
//! **Calls.** A runtime function is `extern "C" fn(cx, words…) -> Outcome`. A native operation
//! takes the address of its [`Site`](crate::Site) as the first word, then the receiver.

/// A value. Narrower types are zero-extended.
pub type Word = u64;

/// The dense number of a class. No class has the number 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

impl ClassId {
    /// The class of `void` seen through `Any`.
    pub const VOID: ClassId = ClassId(1);
    /// A `Library`, or the inside of another value that only the compiler understands.
    pub const LIBRARY: ClassId = ClassId(2);
    /// The class whose class object is `Any`. It has no instances.
    pub const ANY: ClassId = ClassId(3);
    /// Holds one word that is not a reference, at [`PAYLOAD`].
    pub const CELL: ClassId = ClassId(4);
    /// Holds one reference, at [`PAYLOAD`].
    pub const REFERENCE_CELL: ClassId = ClassId(5);
    /// Stands for a `fwd` value until it exists.
    pub const PLACEHOLDER: ClassId = ClassId(6);
    /// A string that holds its own bytes.
    pub const STRING: ClassId = ClassId(7);
    pub(crate) const STRING_PREFIX: ClassId = ClassId(8);
    pub(crate) const BIG_NUMBER: ClassId = ClassId(9);
    pub(crate) const BYTES: ClassId = ClassId(10);
    pub(crate) const REFERENCES: ClassId = ClassId(11);
    /// The first class that a program defines.
    pub const FIRST_DEFINED: ClassId = ClassId(12);
}

/// The offset of the first field, of the value in a box or a cell, and of the text of a
/// `LazyMessage` or a `NonDeterministicError`.
pub const PAYLOAD: u32 = 8;

/// The largest object that compiled code allocates without a call.
pub const MAX_INLINE_SIZE: u32 = 256;

/// The size in bytes of an object with `words` words after its header.
pub const fn object_size(words: u32) -> u32 {
    if words == 0 { 16 } else { 8 + 8 * words }
}

/// Offsets in a thread's [`Context`](crate::Context).
pub mod context {
    /// Code compares the stack pointer with this word on entry to a function and in loops that may
    /// run long, and calls `helpers::INTERRUPT` if it is below. Other threads raise the word to ask
    /// for a pause, so it must be loaded afresh each time.
    pub const STACK_LIMIT: u32 = 0;
    /// The first of [`SCRATCH_WORDS`] words that belong to the code generator. They are roots.
    pub const SCRATCH: u32 = 8;
    pub const SCRATCH_WORDS: usize = 7;

    /// The address of the next free object of this size.
    pub const fn cursor(size: u32) -> u32 {
        64 + 2 * size
    }

    /// The end of the run of free objects of this size.
    pub const fn limit(size: u32) -> u32 {
        cursor(size) + 8
    }
}

/// Offsets in a list. An all-zero list is empty.
pub mod list {
    pub const LENGTH: u32 = 8;
    pub const CAPACITY: u32 = 16;
    /// A pointer to the first element. `Bool`s take a byte, `Int`s four, all else a word.
    pub const BUFFER: u32 = 24;
    /// A reference that says which elements were inserted as `mut`: [`ALL_IMMUTABLE`],
    /// [`ALL_MUTABLE`], or anything else for a mix.
    pub const MODE: u32 = 32;
    pub const SIZE: u32 = 40;
    pub const ALL_IMMUTABLE: u64 = 0;
    pub const ALL_MUTABLE: u64 = 1;
}

/// Offsets in a map or a set. Its entries sit at *positions*, where removals leave holes.
pub mod map {
    pub const COUNT: u32 = 8;
    /// The first position that is not a hole, and the one after the last.
    pub const START: u32 = 16;
    pub const END: u32 = 20;
    /// Buffers with a word for each position.
    pub const KEYS: u32 = 24;
    pub const VALUES: u32 = 32;
    /// The words of such a buffer that come before position 0.
    pub const FIRST_ITEM: i32 = crate::object::DATA as i32 / 8;
}

/// Offsets in a string.
pub mod string {
    /// A word with the number of characters in its low half, and that of bytes in its high half.
    pub const SIZES: u32 = 8;
    /// The UTF-8 bytes of a [`STRING`](super::ClassId::STRING), which every short string is. Equal
    /// strings of at most eight bytes have equal words here, and one character needs no other.
    pub const DATA: u32 = crate::object::DATA;
}

/// A `BigRational` that is an integer of 63 bits is always the word `2n + 1`. Small fractions have
/// another tag. Two numbers of which one is tagged are equal only if their words are.
pub const fn small_integer(n: i64) -> Word {
    ((n << 1) | 1) as Word
}

/// What a runtime function returns, in two registers.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// Meaningless after a throw.
    pub value: Word,
    /// 0, or a thrown object with one of the kinds in [`status`] in its low bits.
    pub status: Word,
}

/// The kinds of throw.
pub mod status {
    pub const ERROR: u64 = 1;
    pub const EXCEPTION: u64 = 2;
    /// The stack or the heap is exhausted; the object is a message string. Any function that
    /// allocates may return this, also one that is declared not to throw.
    pub const LIMIT: u64 = 3;
    pub const KIND_MASK: u64 = 3;
}

/// What a call may do besides returning, throwing and allocating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effect {
    /// Equal arguments give interchangeable results.
    Pure,
    /// It reads mutable memory or returns a new mutable object, and changes nothing.
    Reads,
    /// It changes only state that compiled code never loads, such as the output.
    Hidden,
    /// Anything.
    Writes,
}
