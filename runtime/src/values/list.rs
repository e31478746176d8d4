//! Lists: a length, a flat buffer, and a note of which elements were inserted as `mut`.
//!
//! When both kinds of element are present, the mode points to a byte for each element. That buffer
//! may be shorter than the list while an element is being added.

use crate::abi::list::{ALL_IMMUTABLE, ALL_MUTABLE, BUFFER, CAPACITY, LENGTH, MODE};
use crate::abi::{ClassId, Word};
use crate::class::Shape;
use crate::context::Context;
use crate::object::{self, DATA, Object};
use crate::throw::Result;
use std::sync::atomic::AtomicU64;

#[derive(Clone, Copy)]
pub struct List {
    pub object: Object,
    pub element: Shape,
}

/// The class of a buffer of words of this shape.
pub fn buffer_class(shape: Shape) -> ClassId {
    if shape.is_reference() { ClassId::REFERENCES } else { ClassId::BYTES }
}

impl List {
    pub fn new(cx: &Context, object: Object) -> List {
        List { object, element: cx.class(object.class()).generics[0] }
    }

    pub fn length(self) -> usize {
        self.object.get32(LENGTH) as usize
    }

    /// The element at `index`, which is below the length.
    pub fn get(self, index: usize) -> Word {
        match self.element.element_size() {
            1 => self.buffer().data::<u8>(index + 1)[index].into(),
            4 => self.buffer().data::<u32>(index + 1)[index].into(),
            _ => self.buffer().data::<Word>(index + 1)[index],
        }
    }

    /// The bytes of the elements, if they are `Bool`s or integers, whose bytes are equal if they are.
    pub fn integers<'a>(self) -> Option<&'a [u8]> {
        let size = self.length() * self.element.element_size();
        matches!(self.element, Shape::Bool | Shape::Int | Shape::Long)
            .then(|| if size == 0 { &[][..] } else { self.buffer().data(size) })
    }

    /// Where the element at `index` of a list of references is.
    pub fn reference<'a>(self, index: usize) -> &'a AtomicU64 {
        self.buffer().item(index)
    }

    /// Replaces the element at `index`, which is below the capacity, and leaves its mode.
    pub fn put(self, index: usize, word: Word) {
        match self.element.element_size() {
            1 => self.buffer().data_range(index, 1)[0] = word as u8,
            4 => self.buffer().data_range(index, 1)[0] = word as u32,
            _ => self.buffer().data_range(index, 1)[0] = word,
        }
    }

    pub fn is_mutable(self, index: usize) -> bool {
        self.flags().map_or(self.object.get(MODE) == ALL_MUTABLE, |flags| flags[index] != 0)
    }

    /// Records how the element at `index` was inserted, and returns the new mode.
    pub fn mark(self, cx: &Context, index: usize, mutable: bool) -> Result<Word> {
        let uniform = if mutable { ALL_MUTABLE } else { ALL_IMMUTABLE };
        if self.length() == 1 {
            self.object.set(MODE, uniform);
        } else if self.object.get(MODE) != uniform {
            self.flags_for_all(cx)?[index] = mutable.into();
        }
        Ok(self.object.get(MODE))
    }

    /// Inserts before `index`, which is at most the length.
    pub fn insert(self, cx: &Context, index: usize, word: Word, mutable: bool) -> Result<()> {
        let (length, size) = (self.length(), self.element.element_size());
        if length == self.object.get32(CAPACITY) as usize {
            self.grow(cx)?;
        }
        if self.flags().is_some() {
            self.flags_for_all(cx)?.copy_within(index..length, index + 1);
        }
        self.bytes(length + 1).copy_within(index * size..length * size, (index + 1) * size);
        self.put(index, word);
        self.object.set32(LENGTH, length as u32 + 1);
        self.mark(cx, index, mutable).map(drop)
    }

    /// Removes the element at `index`, which is below the length.
    pub fn remove(self, index: usize) {
        let (length, size) = (self.length(), self.element.element_size());
        if let Some(flags) = self.flags() {
            flags.copy_within(index + 1..length, index);
        }
        self.bytes(length).copy_within((index + 1) * size.., index * size);
        self.put(length - 1, 0);
        self.object.set32(LENGTH, length as u32 - 1);
    }

    pub fn clear(self) {
        if self.element.is_reference() && self.length() > 0 {
            self.bytes(self.length()).fill(0);
        }
        self.object.set32(LENGTH, 0);
        self.object.set(MODE, ALL_IMMUTABLE);
    }

    /// Makes room for at least one more element.
    pub fn grow(self, cx: &Context) -> Result<()> {
        let length = self.length();
        let doubled = (2 * length).max(32 / self.element.element_size());
        self.move_to_buffer(cx, doubled.min(i32::MAX as usize).max(length + 1))
    }

    /// Gives the list a new buffer of its own, which is not smaller than its length.
    pub fn move_to_buffer(self, cx: &Context, capacity: usize) -> Result<()> {
        let buffer =
            cx.allocate_buffer(buffer_class(self.element), capacity, self.element.element_size())?;
        if self.length() > 0 {
            let bytes = self.bytes(self.length());
            buffer.data_mut(bytes.len()).copy_from_slice(bytes);
        }
        self.object.set(BUFFER, buffer.address(DATA) as Word);
        self.object.set32(CAPACITY, capacity as u32);
        Ok(())
    }

    /// Makes a bitwise copy of a list independent of the original.
    pub fn unshare(self, cx: &Context) -> Result<()> {
        self.move_to_buffer(cx, self.length())?;
        if self.flags().is_some() {
            self.move_flags(cx)?;
        }
        Ok(())
    }

    /// A byte for each element that the list has room for.
    fn flags_for_all<'a>(self, cx: &Context) -> Result<&'a mut [u8]> {
        match self.flags() {
            Some(flags) if flags.len() >= self.object.get32(CAPACITY) as usize => Ok(flags),
            _ => self.move_flags(cx),
        }
    }

    fn move_flags<'a>(self, cx: &Context) -> Result<&'a mut [u8]> {
        let capacity = self.object.get32(CAPACITY) as usize;
        let buffer = cx.allocate_buffer(ClassId::BYTES, capacity, 1)?;
        let flags = buffer.data_mut(capacity);
        match self.flags() {
            Some(old) => flags.iter_mut().zip(old).for_each(|(flag, old)| *flag = *old),
            None => flags.fill((self.object.get(MODE) == ALL_MUTABLE).into()),
        }
        self.object.set(MODE, buffer.0);
        Ok(flags)
    }

    fn flags<'a>(self) -> Option<&'a mut [u8]> {
        let buffer = Object::from_reference(self.object.get(MODE))?;
        Some(buffer.data_mut(buffer.get32(object::CAPACITY) as usize))
    }

    fn bytes<'a>(self, elements: usize) -> &'a mut [u8] {
        self.buffer().data_mut(elements * self.element.element_size())
    }

    fn buffer(self) -> Object {
        Object(self.object.get(BUFFER) - Word::from(DATA))
    }
}
