//! The structural hash of immutable values, cached in their headers.
//!
//! An object's hash covers its label and the hashes of its children. A child from which a cycle can
//! be reached counts as a constant, which keeps the hash equal for all unrollings.

use super::order::{bottom_up, each_component};
use super::slots::{Slot, canonical, field_slots};
use crate::context::Context;
use crate::object::{Object, flag};
use crate::values::string::Text;
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// Data up to this deep is hashed without a stack on the side.
const RECURSION: usize = 12;
/// How far the hash of a cyclic key looks into its cyclic children.
const CYCLIC_DEPTH: usize = 3;
const CYCLIC_WIDTH: usize = 4;

/// A hash that is equal for equal immutable objects. It is never 0, and its high bits are well mixed.
pub fn hash_object(cx: &Context, object: Object) -> u32 {
    match hash_shallow(cx, object, RECURSION).unwrap_or_else(|| hash_deep(cx, object)) {
        cached if cached & flag::CYCLIC == 0 => cached,
        _ => refine(cx, object, CYCLIC_DEPTH),
    }
}

fn hash_string(string: Object) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(Text::from_word(string.0).as_str().as_bytes());
    remember(string, finish(hasher.finish()))
}

fn finish(hash: u64) -> u32 {
    let (low, high) = (hash ^ 0x243f_6a88_85a3_08d3).carrying_mul(0x9e37_79b9_7f4a_7c15, 0);
    (((low ^ high) >> 32) as u32 & flag::HASH).max(8)
}

/// The hash and the flag `CYCLIC`, if they are known.
#[inline]
fn cached(object: Object) -> Option<u32> {
    Some(object.flags() & (flag::HASH | flag::CYCLIC)).filter(|&cached| cached != 0)
}

#[inline]
fn remember(object: Object, cached: u32) -> u32 {
    if cached & flag::CYCLIC == 0 {
        // A plain store may lose a racing `NORMAL`. Outside a cycle, the table restores it.
        object.set32(4, object.flags() | cached);
    } else {
        object.add_flags(cached);
    }
    cached
}

fn hash_shallow(cx: &Context, object: Object, depth: usize) -> Option<u32> {
    cached(object)
        .or_else(|| compute(cx, object, |child| hash_shallow(cx, child, depth.checked_sub(1)?)))
}

#[inline(never)]
fn hash_deep(cx: &Context, root: Object) -> u32 {
    // A child that has no hash by then lies on a cycle with its parent.
    let finish = |object| {
        compute(cx, object, |child| cached(child).or(Some(flag::CYCLIC)));
        object
    };
    if bottom_up(cx, root, |object| cached(object).is_some(), finish).is_none() {
        let visit = |members: &[Object]| members.iter().for_each(|&member| _ = finish(member));
        each_component(cx, root, |object| cached(object).is_none(), visit);
    }
    cached(root).unwrap_or_default()
}

/// Hashes an object, unless `of_child` gives up.
#[inline(always)]
fn compute(cx: &Context, object: Object, of_child: impl Fn(Object) -> Option<u32>) -> Option<u32> {
    let step = |(hash, cyclic): (u64, u32), slot: Slot| {
        let (word, cyclic) = match slot.child() {
            None if slot.double() == Some(0.0) => (0, cyclic),
            None => (canonical(slot.shape, slot.word), cyclic),
            Some(child) => match of_child(child)? {
                cached if cached & flag::CYCLIC == 0 => (cached.into(), cyclic),
                _ => (0, flag::CYCLIC),
            },
        };
        Some(((hash.rotate_left(26) ^ word).wrapping_mul(0xf135_7aea_2e62_a9c5), cyclic))
    };
    let (hash, cyclic) = match cx.record_fields(object) {
        Some(fields) => field_slots(object, fields).try_fold((object.class().0.into(), 0), step)?,
        None if Text::is_string(object) => return Some(hash_string(object)),
        None => {
            let (mut label, mut slots) = (cx.hash_label(object), cx.slots(object));
            match slots.integers() {
                Some(bytes) => {
                    label.write(bytes);
                    (label.finish(), 0)
                }
                None => slots.try_fold((label.finish(), 0), step)?,
            }
        }
    };
    Some(remember(object, finish(hash) | cyclic))
}

/// Mixes in what the cached hash of a cyclic object leaves out nearby.
fn refine(cx: &Context, object: Object, depth: usize) -> u32 {
    let own = object.flags() & flag::HASH;
    if depth == 0 || !object.has(flag::CYCLIC) {
        return own;
    }
    cx.children(object).take(CYCLIC_WIDTH).fold(own, |hash, child| {
        // Another thread may have hashed the parent and still be on its way back to this child.
        if cached(child).is_none() {
            hash_deep(cx, child);
        }
        finish(u64::from(hash) << 32 | u64::from(refine(cx, child, depth - 1)))
    })
}
