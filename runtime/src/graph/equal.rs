//! Structural equality.

use super::normalize::normalize;
use super::slots::canonical;
use crate::abi::{ClassId, Word};
use crate::class::Shape;
use crate::context::Context;
use crate::object::{Object, flag};
use crate::values::string::Text;
use rustc_hash::FxHashMap;

/// A direct walk gives up below this depth, or after this many objects.
const RECURSION: usize = 24;
const FUEL: usize = 512;

/// Whether two immutable values of one static type are equal.
#[inline]
pub fn values_equal(cx: &Context, shape: Shape, left: Word, right: Word) -> bool {
    match (shape, Object::from_reference(left).zip(Object::from_reference(right))) {
        _ if left == right => true,
        (Shape::String, _) => Text::from_word(left).equals(Text::from_word(right)),
        (_, Some((left, right))) if shape.is_reference() => objects_equal(cx, left, right),
        _ => canonical(shape, left) == canonical(shape, right),
    }
}

/// Whether two immutable objects are equal. Large ones are normalised, so asking again is cheap.
pub fn objects_equal(cx: &Context, left: Object, right: Object) -> bool {
    walk(cx, left, right).unwrap_or_else(|| normalize(cx, left) == normalize(cx, right))
}

/// Whether two objects, which may be mutable, are equal now.
pub fn readable_equal(cx: &Context, left: Object, right: Object) -> bool {
    walk(cx, left, right).unwrap_or_else(|| is_bisimilar(cx, left, right))
}

/// The answer, if identity or normality gives it.
fn evident(left: Object, right: Object) -> Option<bool> {
    (left == right || left.flags() & right.flags() & flag::NORMAL != 0).then_some(left == right)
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
        evident(left, right).unwrap_or_else(|| {
            *fuel = fuel.filter(|_| depth > 0).and_then(|fuel| fuel.checked_sub(1));
            fuel.is_some()
                && cx.corresponds(left, right, |left, right| step(cx, left, right, depth - 1, fuel))
        })
    }
    let mut fuel = Some(FUEL);
    let equal = step(cx, left, right, RECURSION, &mut fuel);
    fuel.map(|_| equal)
}

/// Hopcroft and Karp: assume each pair equal by uniting it, and look for a contradiction.
fn is_bisimilar(cx: &Context, left: Object, right: Object) -> bool {
    let mut parents = FxHashMap::default();
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (root(&mut parents, left), root(&mut parents, right));
        let consistent = evident(left, right).unwrap_or_else(|| {
            parents.insert(left, right);
            cx.corresponds(left, right, |left, right| {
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
fn root(parents: &mut FxHashMap<Object, Object>, mut object: Object) -> Object {
    while let Some(&parent) = parents.get(&object) {
        let Some(&grandparent) = parents.get(&parent) else { return parent };
        parents.insert(object, grandparent);
        object = grandparent;
    }
    object
}

/// Whether two graphs are equal and also share their objects in the same way.
pub fn is_isomorphic(cx: &Context, left: Object, right: Object) -> bool {
    let (mut forward, mut backward) = (FxHashMap::default(), FxHashMap::default());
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
        if clashes || !cx.corresponds(left, right, visit) {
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
