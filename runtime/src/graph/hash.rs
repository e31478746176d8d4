//! The structural hash of immutable values, cached in their headers.
//!
//! An object's hash covers its label and the hashes of its children. A child from which a cycle can
//! be reached counts as a constant, which keeps the hash equal for all unrollings.

use super::slots::canonical;
use crate::abi::Word;
use crate::class::Shape;
use crate::context::Context;
use crate::object::{Object, flag};
use crate::values::string::Text;
use rustc_hash::{FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};

/// Data up to this deep is hashed without a stack on the side.
const RECURSION: usize = 12;
/// How far the hash of a cyclic key looks into its cyclic children.
const CYCLIC_DEPTH: usize = 3;
const CYCLIC_WIDTH: usize = 4;

/// A hash that is equal for equal values. It is never 0, and its high bits are well mixed.
#[inline]
pub fn hash_value(cx: &Context, shape: Shape, word: Word) -> u32 {
    let Some(object) = Object::from_reference(word).filter(|_| shape.is_reference()) else {
        return finish(canonical(shape, word));
    };
    match object.flags() & (flag::HASH | flag::CYCLIC) {
        0 if shape == Shape::String => hash_string(object),
        flags if flags != 0 && flags & flag::CYCLIC == 0 => flags,
        _ => hash_object(cx, object),
    }
}

/// Like [`hash_value`], for any object.
pub fn hash_object(cx: &Context, object: Object) -> u32 {
    if !hash_shallow(cx, object, RECURSION) {
        hash_deep(cx, object);
    }
    refine(cx, object, CYCLIC_DEPTH)
}

fn hash_string(string: Object) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(Text::from_word(string.0).as_str().as_bytes());
    let hash = finish(hasher.finish());
    // A plain store may lose a racing `NORMAL`, which a string then simply gets again.
    string.set32(4, string.flags() | hash);
    hash
}

fn finish(hash: u64) -> u32 {
    let (low, high) = (hash ^ 0x243f_6a88_85a3_08d3).carrying_mul(0x9e37_79b9_7f4a_7c15, 0);
    (((low ^ high) >> 32) as u32 & flag::HASH).max(8)
}

fn is_hashed(object: Object) -> bool {
    object.has(flag::HASH)
}

fn hash_shallow(cx: &Context, object: Object, depth: usize) -> bool {
    is_hashed(object)
        || (depth > 0 && cx.children(object).all(|child| hash_shallow(cx, child, depth - 1)) && {
            record(cx, object);
            true
        })
}

fn hash_deep(cx: &Context, root: Object) {
    let mut open = FxHashSet::from_iter([root]);
    let mut stack = vec![(root, cx.children(root))];
    while let Some((object, children)) = stack.last_mut() {
        if let Some(child) = children.find(|&child| !is_hashed(child) && open.insert(child)) {
            stack.push((child, cx.children(child)));
        } else {
            record(cx, *object);
            stack.pop();
        }
    }
}

/// A child that has no hash yet is an ancestor, and so lies on a cycle.
fn record(cx: &Context, object: Object) {
    if Text::is_string(object) {
        hash_string(object);
        return;
    }
    let (mut hasher, mut cyclic) = (cx.hash_label(object), 0);
    for slot in cx.slots(object) {
        slot.label().hash(&mut hasher);
        match slot.child().map(Object::flags) {
            Some(flags) if flags & flag::HASH == 0 || flags & flag::CYCLIC != 0 => {
                cyclic = flag::CYCLIC
            }
            Some(flags) => hasher.write_u32(flags & flag::HASH),
            None => {}
        }
    }
    object.add_flags(finish(hasher.finish()) | cyclic);
}

/// Mixes in what the cached hash of a cyclic object leaves out nearby.
fn refine(cx: &Context, object: Object, depth: usize) -> u32 {
    let own = object.flags() & flag::HASH;
    if depth == 0 || !object.has(flag::CYCLIC) {
        return own;
    }
    cx.children(object).take(CYCLIC_WIDTH).fold(own, |hash, child| {
        // Another thread may have hashed the parent and still be on its way back to this child.
        if !is_hashed(child) {
            hash_deep(cx, child);
        }
        finish(u64::from(hash) << 32 | u64::from(refine(cx, child, depth - 1)))
    })
}
