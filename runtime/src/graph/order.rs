//! Visiting children before their parents, with an explicit stack.

use super::slots::{Cursor, Slot};
use super::tables::ObjectMap;
use crate::context::Context;
use crate::object::Object;
use std::collections::hash_map::Entry;

/// In place of an index: the object's component has been visited.
const DONE: u32 = u32::MAX;

/// Calls `finish` on all that `root` reaches through objects that are not done, children first. It
/// gives an equal object that is done, and the parent is made to point to that one.
///
/// This needs no table of visited objects, but gives up at a cycle. The path then repeats itself,
/// which shows against the object at the last power of two (Brent).
pub fn bottom_up(
    cx: &Context,
    root: Object,
    is_done: impl Fn(Object) -> bool,
    mut finish: impl FnMut(Object) -> Object,
) -> Option<Object> {
    // A replaced object is finished again for each parent, unless that could take long.
    let mut replaced = ObjectMap::default();
    let (mut path, mut result) = (vec![(root, Cursor::START)], None);
    while let Some((object, cursor)) = path.last_mut() {
        let object = *object;
        let Some((slot, child)) = next_child(cx, object, cursor, |child| !is_done(child)) else {
            let done = finish(object);
            if done != object && cx.record_fields(object).is_none() {
                replaced.insert(object, done);
            }
            path.pop();
            result = Some(done);
            if let Some(slot) =
                path.last().and_then(|&(parent, cursor)| cx.slots(parent).before(cursor))
            {
                slot.redirect(done);
            }
            continue;
        };
        match replaced.get(&child) {
            Some(&done) => slot.redirect(done),
            None if child == path[(1 << path.len().ilog2()) - 1].0 => return None,
            None => path.push((child, Cursor::START)),
        }
    }
    result
}

/// Visits the strongly connected components of all that `root` reaches through objects that
/// `is_included` accepts, each after those that it points to (Tarjan).
pub fn each_component(
    cx: &Context,
    root: Object,
    is_included: impl Fn(Object) -> bool,
    mut visit: impl FnMut(&[Object]),
) {
    // An object's index is its position in `open`, which holds those without a component yet.
    let mut indices = ObjectMap::from_iter([(root, 0)]);
    let mut open = vec![root];
    let mut path = vec![(0u32, 0u32, Cursor::START)];
    while let Some((index, lowest, cursor)) = path.last_mut() {
        if let Some((_, child)) = next_child(cx, open[*index as usize], cursor, &is_included) {
            match indices.entry(child) {
                Entry::Occupied(known) => *lowest = (*lowest).min(*known.get()),
                Entry::Vacant(new) => {
                    let index = *new.insert(open.len() as u32);
                    open.push(child);
                    path.push((index, index, Cursor::START));
                }
            }
            continue;
        }
        let (index, lowest) = (*index, *lowest);
        path.pop();
        if lowest == index {
            visit(&open[index as usize..]);
            for object in open.drain(index as usize..) {
                indices.insert(object, DONE);
            }
        } else if let Some(parent) = path.last_mut() {
            parent.1 = parent.1.min(lowest);
        }
    }
}

/// Moves `cursor` past the next slot with a child that `is_wanted` accepts.
fn next_child<'a>(
    cx: &'a Context,
    object: Object,
    cursor: &mut Cursor,
    is_wanted: impl Fn(Object) -> bool,
) -> Option<(Slot<'a>, Object)> {
    let mut slots = cx.slots(object).references().resume(*cursor);
    let found =
        slots.find_map(|slot| Some((slot, slot.child().filter(|&child| is_wanted(child))?)));
    *cursor = slots.cursor();
    found
}
