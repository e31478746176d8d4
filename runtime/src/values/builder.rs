//! String builders: a length, and a buffer that doubles.

use super::string::copy_bytes;
use crate::abi::{ClassId, Word};
use crate::context::Context;
use crate::object::{CAPACITY, Object};
use crate::throw::Result;

/// In bytes.
const LENGTH: u32 = 8;
pub const BUFFER: u32 = 16;
/// With the buffer's header and spare byte, it fills a cell.
const FIRST_CAPACITY: usize = 47;

#[derive(Clone, Copy)]
pub struct Builder(pub Object);

impl Builder {
    pub fn as_str<'a>(self) -> &'a str {
        let length = self.0.get(LENGTH) as usize;
        let bytes = if length == 0 { &[] } else { self.0.child(BUFFER).data(length) };
        // SAFETY: a builder is only ever filled from `str`s.
        unsafe { std::str::from_utf8_unchecked(bytes) }
    }

    #[inline]
    pub fn append(self, cx: &Context, text: &str) -> Result<()> {
        let length = self.0.get(LENGTH) as usize;
        let total = length + text.len();
        let buffer = match Object::from_reference(self.0.get(BUFFER)) {
            Some(buffer) if total <= buffer.get32(CAPACITY) as usize => buffer,
            _ => self.move_to_buffer(cx, (2 * total).min(i32::MAX as usize).max(total))?,
        };
        copy_bytes(buffer.data_range(length, text.len()), text.as_bytes());
        self.0.set(LENGTH, total as Word);
        Ok(())
    }

    /// Gives the builder a new buffer of its own.
    #[inline(never)]
    pub fn move_to_buffer(self, cx: &Context, capacity: usize) -> Result<Object> {
        let buffer = cx.allocate_buffer(ClassId::BYTES, capacity.max(FIRST_CAPACITY), 1)?;
        let text = self.as_str();
        buffer.data_mut(text.len()).copy_from_slice(text.as_bytes());
        self.0.set(BUFFER, buffer.0);
        Ok(buffer)
    }
}
