//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

use crate::context::Context;
use crate::object::Object;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// In place of an index: the object's component has been visited.
const DONE: u32 = u32::MAX;

/// Visits the components of all that `root` reaches through objects that `is_included` accepts,
/// each after those that it points to.
pub fn each_component(
    cx: &Context,
    root: Object,
    is_included: impl Fn(Object) -> bool,
    mut visit: impl FnMut(&[Object]),
) {
    // An object's index is its position in `open`, which holds those without a component yet.
    let mut indices = FxHashMap::from_iter([(root, 0)]);
    let mut open = vec![root];
    let mut path = vec![(0u32, 0u32, cx.children(root))];
    while let Some((index, lowest, children)) = path.last_mut() {
        if let Some(child) = children.find(|&child| is_included(child)) {
            match indices.entry(child) {
                Entry::Occupied(known) => *lowest = (*lowest).min(*known.get()),
                Entry::Vacant(new) => {
                    let index = *new.insert(open.len() as u32);
                    open.push(child);
                    path.push((index, index, cx.children(child)));
                }
            }
            continue;
        }
        let (index, lowest) = (*index, *lowest);
        path.pop();
        if lowest == index {
            visit(&open[index as usize..]);
            indices.extend(open.drain(index as usize..).map(|object| (object, DONE)));
        } else if let Some(parent) = path.last_mut() {
            parent.1 = parent.1.min(lowest);
        }
    }
}
