//! How the interpreter's values sit in the runtime's heap, and cross to its functions.

use std::sync::Arc;

use l42_runtime::abi::{PAYLOAD, object_size, status};
use l42_runtime::natives::Operation;
use l42_runtime::{ClassId, HostObject, Outcome, Shape, Word, helpers};

use super::{Abrupt, Interpreter, Result, Value};
use crate::library::Throw;
use crate::lower::classes::{Class, Ty};
use crate::lower::records::Slot;

impl Value {
    /// `None` for a placeholder.
    pub(super) fn class(self) -> Option<&'static Class> {
        match self {
            Value::Instance(class, _) | Value::Class(class) => Some(class),
            Value::Placeholder(_) => None,
        }
    }
}

impl Interpreter<'_> {
    /// `value` as an object that names its class.
    pub(super) fn object(&self, value: Value) -> Result<Word> {
        match value {
            Value::Instance(class, _) if class.id == ClassId::VOID => {
                Ok(self.context.runtime().void())
            }
            Value::Instance(class, word) if class.shape.needs_box() => self.wrap(class.id, word),
            _ => Ok(self.own_word(value)),
        }
    }

    /// The word for `value` in a place of type `ty`.
    pub(super) fn word(&self, value: Value, ty: Ty) -> Result<Word> {
        if ty.shape() == Shape::Interface { self.object(value) } else { Ok(self.own_word(value)) }
    }

    /// The value that `word` stands for in a place of type `ty`.
    pub(super) fn value(&self, word: Word, ty: Ty) -> Value {
        if ty.needs_box() { Value::Instance(ty.class, word) } else { self.unbox(word) }
    }

    pub(super) fn unbox(&self, object: Word) -> Value {
        let id = self.context.class_of(object);
        match self.shared.lowering().classes.by_id(id) {
            None => Value::Placeholder(object),
            Some(class) if object == self.context.runtime().class_object(id) => Value::Class(class),
            Some(class) if class.shape == Shape::Unit => Value::Instance(class, 0),
            Some(class) if class.shape.needs_box() => {
                Value::Instance(class, self.context.field(object, PAYLOAD))
            }
            Some(class) => Value::Instance(class, object),
        }
    }

    pub(super) fn own_word(&self, value: Value) -> Word {
        match value {
            Value::Instance(_, word) | Value::Placeholder(word) => word,
            Value::Class(class) => self.context.runtime().class_object(class.id),
        }
    }

    pub(super) fn load(&self, object: Word, slot: Slot) -> Value {
        self.value(self.context.field(object, slot.offset), slot.ty)
    }

    pub(super) fn store(&self, object: Word, slot: Slot, value: Value) -> Result<()> {
        if let Value::Placeholder(placeholder) = value {
            let words = [placeholder, object, slot.offset.into(), (!slot.ty.needs_box()).into()];
            return self.invoke(&helpers::AWAIT_PLACEHOLDER, &words).map(drop);
        }
        self.context.set_field(object, slot.offset, self.word(value, slot.ty)?);
        Ok(())
    }

    pub(super) fn resolve(&self, placeholder: Word, value: Value) -> Result<()> {
        if let Value::Placeholder(_) = value {
            return Err(self.limit("a circular variable was initialised with a placeholder"));
        }
        let words = [placeholder, self.own_word(value), self.object(value)?];
        self.invoke(&helpers::FIX_PLACEHOLDER, &words).map(drop)
    }

    pub(super) fn allocate(&self, class: ClassId, size: u32) -> Result<Word> {
        self.result(self.context.new_object(class, size))
    }

    /// A new object of this class with `word` as its only field.
    pub(super) fn wrap(&self, class: ClassId, word: Word) -> Result<Word> {
        let object = self.allocate(class, object_size(1))?;
        self.context.set_field(object, PAYLOAD, word);
        Ok(object)
    }

    pub(super) fn handle(&self, contents: impl HostObject) -> Word {
        self.context.runtime().constant_handle(Arc::new(contents))
    }

    pub(super) fn invoke(&self, function: &Operation, words: &[Word]) -> Result<Word> {
        self.result(self.context.invoke(function, words))
    }

    pub(super) fn result(&self, outcome: Outcome) -> Result<Word> {
        let thrown = outcome.status & !status::KIND_MASK;
        match outcome.status & status::KIND_MASK {
            0 => Ok(outcome.value),
            status::ERROR => Err(Abrupt::Throw(Throw::Error, self.unbox(thrown))),
            status::EXCEPTION => Err(Abrupt::Throw(Throw::Exception, self.unbox(thrown))),
            _ => Err(Abrupt::Limit(thrown)),
        }
    }
}
