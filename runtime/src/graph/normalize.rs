//! Normalisation: finding the one normal object that equals a given immutable one.
//!
//! Components are handled children first, and slots are redirected to normal children on the way.
//! An object outside any cycle is then looked up by its label and the addresses of its children. A
//! cycle is matched against the normal cycles that look alike; if none fits, it is minimised and
//! becomes normal itself.
//!
//! Nothing here allocates in the heap or pauses, so no collection runs while the table is locked.

use super::hash::hash_object;
use super::minimize::minimize;
use super::order::{bottom_up, each_component};
use super::slots::Zeros;
use super::tables::ObjectMap;
use crate::context::Context;
use crate::object::{Object, flag};
use crate::threads::lock;
use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::Release;

/// The normal objects. The table does not keep them alive.
#[derive(Default)]
pub struct NormalForms {
    /// All of them, with their shallow hashes.
    objects: HashTable<(u64, Object)>,
    /// Those that lie on a cycle, by structural hash.
    cyclic: FxHashMap<u32, Vec<Object>>,
}

/// The normal form of each object that is known not to be one itself.
type Replacements = ObjectMap<Object>;

/// The normal object that equals `object`, which is immutable.
pub fn normalize(cx: &Context, object: Object) -> Object {
    if is_normal(object) {
        return object;
    }
    let mut forms = lock(&cx.runtime().normal_forms);
    if cx.children(object).all(is_normal) {
        return forms.intern(cx, object);
    }
    bottom_up(cx, object, is_normal, |object| forms.intern(cx, object))
        .unwrap_or_else(|| forms.normalize_components(cx, object))
}

fn is_normal(object: Object) -> bool {
    object.has(flag::NORMAL)
}

impl NormalForms {
    /// Forgets the objects that a collection has found dead.
    pub fn retain(&mut self, survives: impl Fn(Object) -> bool) {
        let before = self.objects.len();
        self.objects.retain(|entry| survives(entry.1));
        self.objects.shrink_to(2 * before, |entry| entry.0);
        self.cyclic.retain(|_, objects| {
            objects.retain(|&object| survives(object));
            !objects.is_empty()
        });
    }

    fn normalize_components(&mut self, cx: &Context, root: Object) -> Object {
        let mut replacements = Replacements::default();
        let visit = |component: &[Object]| {
            component.iter().for_each(|&object| redirect(cx, object, &replacements));
            match *component {
                [object] if cx.children(object).all(|child| child != object) => {
                    let normal = self.intern(cx, object);
                    replacements.extend((normal != object).then_some((object, normal)));
                }
                _ => replacements.extend(self.normalize_cycle(cx, component)),
            }
        };
        each_component(cx, root, |object| !is_normal(object), visit);
        replacements.get(&root).copied().unwrap_or(root)
    }

    /// The normal form of an object whose children are normal.
    fn intern(&mut self, cx: &Context, object: Object) -> Object {
        let hash = cx.shallow_hash(object, Some);
        let is_same = |entry: &(u64, Object)| {
            entry.0 == hash && cx.corresponds(entry.1, object, Zeros::Distinct, |a, b| a == b)
        };
        let normal =
            self.objects.entry(hash, is_same, |entry| entry.0).or_insert((hash, object)).get().1;
        if !is_normal(normal) {
            let mut slots = cx.slots(normal);
            if slots.integers().is_none()
                && slots.any(|slot| slot.double() == Some(0.0) && slot.word != 0)
            {
                cx.runtime().has_normal_negative_zero.store(true, Release);
            }
            normal.add_flags(flag::NORMAL);
        }
        normal
    }

    /// Each child of a member is another member, or is normal.
    fn normalize_cycle(&mut self, cx: &Context, members: &[Object]) -> Replacements {
        let hashes: Vec<_> = members.iter().map(|&member| hash_object(cx, member)).collect();
        let candidates = |hash| self.cyclic.get(hash).map_or(&[][..], Vec::as_slice);
        // If one member has a normal form then all do, so start where there is least to try.
        let rarest =
            members.iter().zip(hashes.iter().map(candidates)).min_by_key(|entry| entry.1.len());
        let known = rarest.and_then(|(&member, normals)| {
            normals.iter().find_map(|&normal| embed(cx, member, normal))
        });
        let replacements = known.unwrap_or_else(|| minimize(cx, members));
        members.iter().for_each(|&member| redirect(cx, member, &replacements));
        for (&member, hash) in
            members.iter().zip(hashes).filter(|(member, _)| !replacements.contains_key(member))
        {
            self.intern(cx, member);
            self.cyclic.entry(hash).or_default().push(member);
        }
        replacements
    }
}

fn redirect(cx: &Context, object: Object, replacements: &Replacements) {
    for slot in cx.slots(object) {
        if let Some(&normal) = slot.child().and_then(|child| replacements.get(&child)) {
            slot.redirect(normal);
        }
    }
}

/// The normal form of each member of a cycle, if `member` equals `normal`.
fn embed(cx: &Context, member: Object, normal: Object) -> Option<Replacements> {
    let mut images = Replacements::from_iter([(member, normal)]);
    let mut pending = vec![(member, normal)];
    while let Some((member, normal)) = pending.pop() {
        let is_image = |child, image| {
            let visit = || {
                pending.push((child, image));
                image
            };
            image
                == if is_normal(child) { child } else { *images.entry(child).or_insert_with(visit) }
        };
        if !cx.corresponds(member, normal, Zeros::Distinct, is_image) {
            return None;
        }
    }
    Some(images)
}
