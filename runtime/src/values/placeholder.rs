//! Stand-ins for `fwd` values.
//!
//! Until it is *fixed*, a placeholder has a chain of *notes*, each a field that waits for the value.
//! After that it has the value, which may be another placeholder.

use crate::abi::{self, ClassId, Word};
use crate::context::Context;
use crate::object::Object;
use crate::throw::Result;

pub const NOTES: u32 = 8;
/// The value as an object, which is never 0, and as its own type has it.
pub const BOXED: u32 = 16;
const UNBOXED: u32 = 24;

/// One that does not stand for another.
#[derive(Clone, Copy, PartialEq)]
pub struct Placeholder(Object);

impl Placeholder {
    pub fn allocate(cx: &Context) -> Result<Object> {
        cx.allocate(ClassId::PLACEHOLDER, abi::object_size(3) as usize)
    }

    /// The last of the placeholders that `placeholder` stands for.
    pub fn resolve(mut placeholder: Object) -> Placeholder {
        while let Some(next) = as_placeholder(placeholder.get(BOXED)) {
            placeholder = next;
        }
        Placeholder(placeholder)
    }

    pub fn give_to(self, cx: &Context, object: Object, offset: u32, wants_box: bool) -> Result<()> {
        let note = cx.allocate_buffer(ClassId::REFERENCES, 3, 8)?;
        let place = abi::small_integer(2 * i64::from(offset) + i64::from(wants_box));
        note.data_mut(3).copy_from_slice(&[0, object.0, place]);
        self.accept(note);
        Ok(())
    }

    pub fn fix(self, word: Word, boxed: Word) {
        let heir = as_placeholder(boxed).map(Placeholder::resolve);
        if heir == Some(self) {
            return;
        }
        let mut next = self.0.get(NOTES);
        [(NOTES, 0), (BOXED, boxed), (UNBOXED, word)]
            .into_iter()
            .for_each(|(at, word)| self.0.set(at, word));
        while let Some(note) = Object::from_reference(next) {
            next = note.data(1)[0];
            heir.unwrap_or(self).accept(note);
        }
    }

    /// A note is the next note, an object, and a tagged offset with the bit that asks for a box.
    fn accept(self, note: Object) {
        let words = note.data_mut::<Word>(3);
        if self.0.get(BOXED) == 0 {
            words[0] = self.0.get(NOTES);
            self.0.set(NOTES, note.0);
        } else {
            let value = self.0.get(if words[2] & 2 == 0 { UNBOXED } else { BOXED });
            Object(words[1]).set((words[2] >> 2) as u32, value);
        }
    }
}

fn as_placeholder(word: Word) -> Option<Object> {
    Object::from_reference(word).filter(|object| object.class() == ClassId::PLACEHOLDER)
}
