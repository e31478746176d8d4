//! Objects that own a value of the compiler.

use crate::abi::{self, ClassId};
use crate::context::Context;
use crate::heap::Region;
use crate::host::HostObject;
use crate::object::Object;
use crate::runtime::Runtime;
use crate::threads::lock;
use crate::throw::Result;
use std::sync::Arc;

type Contents = Arc<dyn HostObject>;

pub const SIZE: usize = abi::PAYLOAD as usize + size_of::<Contents>();

/// A guess at the memory that a handle keeps outside the heap.
const WEIGHT: usize = 512;

impl Context {
    pub(crate) fn new_handle(&self, contents: Contents) -> Result<Object> {
        let handle = self.allocate(ClassId::LIBRARY, SIZE)?;
        fill(self.runtime(), handle, contents);
        lock(&self.runtime().space).charge(WEIGHT);
        Ok(handle)
    }
}

/// Makes a new object of [`SIZE`] bytes the owner of `contents`.
pub fn fill(runtime: &Runtime, handle: Object, contents: Contents) {
    // SAFETY: the object has room for them, and nothing else has seen it.
    unsafe { place(handle).write(contents) };
    lock(&runtime.handles).push(handle);
}

pub fn contents<'a>(handle: Object) -> &'a Contents {
    // SAFETY: `fill` wrote them, and they are dropped only when the handle is dead.
    unsafe { &*place(handle) }
}

/// Ends the life of a handle that nothing reaches.
pub fn drop_contents(handle: Object) {
    // SAFETY: `fill` wrote them, and a handle leaves the runtime's list only once.
    unsafe { place(handle).drop_in_place() }
}

/// Ends the handles that the collection has not marked.
pub fn drop_dead(handles: &mut Vec<Object>, region: Region) {
    handles.extract_if(.., |handle| !region.survives(*handle)).for_each(drop_contents);
}

fn place(handle: Object) -> *mut Contents {
    handle.address(abi::PAYLOAD) as *mut Contents
}
