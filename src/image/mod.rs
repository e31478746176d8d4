//! A typed, self-contained library as bytes, from which each class is decoded on first use.
//!
//! An image is a blob of records, four tables that point into it, a root and a checksum:
//!
//! ```text
//! records   strings, names, selectors, source files and classes, in any order
//! tables    the u32 offset of each string, then of each names, selector and file
//! trailer   the four table lengths, the root's offset, the next unique number (u32 each)
//!           and a checksum of all that comes before (u64)
//! ```
//!
//! Numbers in records are LEB128. A class refers to its nested classes by offset, and to all names
//! by their index in a table, so that nothing is interned before it is needed.
//!
//! Deployed libraries of format 1 hold an image. A change to this layout, or to the checksum, needs
//! a new format, and must keep a reader for this one.

pub mod cache;
mod decode;
mod encode;

pub use decode::{decode, decode_foreign};
pub use encode::{Sources, encode};

use crate::library::{Lib, Mdf, Throw};

#[derive(Clone)]
pub struct Image {
    pub library: Lib,
    /// Above every unique number in the library.
    pub next_unique: u32,
}

const MDFS: [Mdf; 10] = {
    use Mdf::*;
    [Imm, Mut, Lent, Read, Capsule, Class, FwdImm, FwdMut, PartImm, PartMut]
};
const THROWS: [Throw; 3] = [Throw::Error, Throw::Exception, Throw::Return];

/// The first byte of an expression.
mod tag {
    pub const VAR: u32 = 0;
    pub const CLASS: u32 = 1;
    pub const VOID: u32 = 2;
    pub const LIBRARY: u32 = 3;
    pub const CALL: u32 = 4;
    pub const TEXT: u32 = 5;
    pub const LOOP: u32 = 6;
    pub const THROW: u32 = 7;
    pub const ASSIGN: u32 = 8;
    pub const BLOCK: u32 = 9;
}

/// Detects damage. It is no defence against someone who can write the file.
pub fn checksum(bytes: &[u8]) -> u64 {
    let mix =
        |sum: u64, word: u64| (sum ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let (blocks, tail) = bytes.as_chunks::<32>();
    let mut lanes = [1, 2, 3, 4];
    for block in blocks {
        for (lane, word) in lanes.iter_mut().zip(block.as_chunks().0) {
            *lane = mix(*lane, u64::from_le_bytes(*word));
        }
    }
    lanes.into_iter().chain(tail.iter().map(|&byte| byte.into())).fold(bytes.len() as u64, mix)
}
