//! Structural equality.

use super::slots::Zeros;
use super::tables::ObjectMap;
use crate::abi::ClassId;
use crate::context::Context;
use crate::object::{Object, flag};
use std::sync::atomic::Ordering::Acquire;

/// A direct walk gives up below this depth, or after this many objects.
const RECURSION: usize = 24;
const FUEL: usize = 512;
/// After it, this many pairs are remembered for each [`FUEL`] that are not.
const REMEMBERED: usize = 32;

/// Whether two objects, which may be mutable, are equal now.
pub fn objects_equal(cx: &Context, left: Object, right: Object) -> bool {
    walk(cx, left, right).unwrap_or_else(|| is_bisimilar(cx, left, right))
}

/// The answer, if identity or normality gives it.
fn evident(cx: &Context, left: Object, right: Object) -> Option<bool> {
    let are_normal = left.flags() & right.flags() & flag::NORMAL != 0;
    (left == right || (are_normal && !cx.runtime().has_normal_negative_zero.load(Acquire)))
        .then_some(left == right)
}

/// The answer, if the objects are small or differ early.
fn walk(cx: &Context, left: Object, right: Object) -> Option<bool> {
    fn step(
        cx: &Context,
        left: Object,
        right: Object,
        depth: usize,
        fuel: &mut Option<usize>,
    ) -> bool {
        evident(cx, left, right).unwrap_or_else(|| {
            *fuel = fuel.filter(|_| depth > 0).and_then(|fuel| fuel.checked_sub(1));
            fuel.is_some()
                && cx.corresponds(left, right, Zeros::Equal, |left, right| {
                    step(cx, left, right, depth - 1, fuel)
                })
        })
    }
    let mut fuel = Some(FUEL);
    let equal = step(cx, left, right, RECURSION, &mut fuel);
    fuel.map(|_| equal)
}

/// Looks for a pair that differs. Pairs that are being compared are united (Hopcroft and Karp), which
/// cuts off cycles and sharing. That is slow, so it is done in short bursts for as long as it cuts
/// off nothing (Adams and Dybvig).
fn is_bisimilar(cx: &Context, left: Object, right: Object) -> bool {
    let mut parents = ObjectMap::default();
    let (mut pending, mut steps) = (vec![(left, right)], 0);
    while let Some((left, right)) = pending.pop() {
        let consistent = evident(cx, left, right).unwrap_or_else(|| {
            if steps < REMEMBERED {
                let (left, right) = (root(&mut parents, left), root(&mut parents, right));
                if left == right {
                    steps = 0;
                    return true;
                }
                parents.insert(left, right);
            }
            steps = (steps + 1) % (REMEMBERED + FUEL);
            cx.corresponds(left, right, Zeros::Equal, |left, right| {
                pending.push((left, right));
                true
            })
        });
        if !consistent {
            return false;
        }
    }
    true
}

/// The representative of a set, found with path halving.
fn root(parents: &mut ObjectMap<Object>, mut object: Object) -> Object {
    while let Some(&parent) = parents.get(&object) {
        let Some(&grandparent) = parents.get(&parent) else { return parent };
        parents.insert(object, grandparent);
        object = grandparent;
    }
    object
}

/// Whether two graphs are equal and also share their objects in the same way.
pub fn is_isomorphic(cx: &Context, left: Object, right: Object) -> bool {
    let (mut forward, mut backward) = (ObjectMap::default(), ObjectMap::default());
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let has_identity = cx.has_identity(left);
        if has_identity && forward.get(&left) == Some(&right) {
            continue;
        }
        let clashes = has_identity
            && (forward.insert(left, right).is_some() || backward.insert(right, left).is_some());
        let visit = |left, right| {
            pending.push((left, right));
            true
        };
        if clashes || !cx.corresponds(left, right, Zeros::Equal, visit) {
            return false;
        }
    }
    true
}

impl Context {
    /// Whether a program could tell the object from a copy: it is not a value, a box or stateless.
    pub(super) fn has_identity(&self, object: Object) -> bool {
        let (id, class) = (object.class(), self.class(object.class()));
        let has_state =
            class.kind.map_or(!class.fields.is_empty(), |kind| !kind.shape(id).needs_box());
        id >= ClassId::FIRST_DEFINED && has_state && !object.has(flag::CLASS_OBJECT)
    }
}
