//! Deep copies.

use super::tables::ObjectMap;
use crate::abi::{self, ClassId};
use crate::class::Kind;
use crate::context::Context;
use crate::object::{Object, flag};
use crate::throw::Result;
use crate::values::builder::Builder;
use crate::values::list::List;
use crate::values::map::Map;

/// A copy of all that `root` reaches, with the same sharing. What is known to be immutable is not
/// copied. Lazy caches start empty.
pub fn clone(cx: &Context, root: Object) -> Result<Object> {
    let mut cloner = Cloner { cx, copies: ObjectMap::default(), pending: Vec::new() };
    let copy = cloner.copy_of(root)?;
    // The tables are no roots: each original hangs from `root`, and each copy from `copy`.
    while let Some(object) = cloner.pending.pop() {
        for slot in cx.slots(object).references() {
            if let Some(child) = slot.child() {
                slot.redirect(cloner.copy_of(child)?);
            }
        }
        let class = cx.class(object.class());
        for (index, _) in class.derived.iter().enumerate().filter(|(_, shape)| shape.is_reference())
        {
            let offset = class.derived_offset(index);
            if let Some(child) = Object::from_reference(object.get(offset)) {
                object.set(offset, cloner.copy_of(child)?.0);
            }
        }
    }
    std::hint::black_box(root);
    Ok(copy)
}

struct Cloner<'a> {
    cx: &'a Context,
    copies: ObjectMap<Object>,
    /// Copies that still point to the children of their originals.
    pending: Vec<Object>,
}

impl Cloner<'_> {
    fn copy_of(&mut self, object: Object) -> Result<Object> {
        let (cx, id) = (self.cx, object.class());
        let is_value = id < ClassId::FIRST_DEFINED && id != ClassId::REFERENCE_CELL;
        if is_value || object.has(flag::NORMAL | flag::HASH) {
            return Ok(object);
        }
        if let Some(&copy) = self.copies.get(&object) {
            return Ok(copy);
        }
        let (class, copy) = (cx.class(id), cx.instantiate(id)?);
        let end = if class.kind.is_some() { class.size() } else { class.lazy_offset(0) };
        (abi::PAYLOAD..end).step_by(8).for_each(|offset| copy.set(offset, object.get(offset)));
        match class.kind {
            Some(Kind::List) => List::new(cx, copy).unshare(cx)?,
            Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => Map::new(cx, copy).rebuild(cx)?,
            Some(Kind::StringBuilder) => {
                Builder(copy).move_to_buffer(cx, Builder(copy).as_str().len())?;
            }
            _ => {}
        }
        self.copies.insert(object, copy);
        self.pending.push(copy);
        Ok(copy)
    }
}
