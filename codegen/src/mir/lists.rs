//! List access, spelled out in loads and stores so that the optimiser sees through it.

use super::{Binary, Builder, ClassId, Compare, Elements, Field, Op, Type, Unary, Value};
use l42_runtime::abi::list::{BUFFER, CAPACITY, LENGTH};

/// The static description of a list.
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub class: ClassId,
    pub element: Type,
    /// Whether the list will never change again.
    pub frozen: bool,
}

impl List {
    /// The field that holds the number of elements.
    pub fn length(self) -> Field {
        self.field(LENGTH, Type::I32)
    }

    /// Whether [`Op::Grow`] may change the field at `offset` of its list.
    pub(crate) fn grow_changes(offset: u32) -> bool {
        offset != LENGTH
    }

    fn field(self, offset: u32, ty: Type) -> Field {
        Field { class: self.class, offset, ty, frozen: self.frozen }
    }

    fn elements(self) -> Elements {
        Elements { class: self.class, ty: self.element, frozen: self.frozen }
    }
}

impl Builder {
    /// The number of elements, as an `I32`.
    pub fn list_length(&mut self, list: Value, of: List) -> Value {
        let length = self.load(list, of.length());
        self.unary(Unary::Natural, length)
    }

    /// Whether the `I32` `index` is that of an element.
    pub fn list_has(&mut self, list: Value, of: List, index: Value) -> Value {
        let length = self.list_length(list, of);
        self.compare(Compare::Below, index, length)
    }

    /// Reads an element whose index has passed [`Builder::list_has`].
    pub fn list_get(&mut self, list: Value, of: List, index: Value) -> Value {
        let buffer = self.load(list, of.field(BUFFER, Type::Ref));
        self.inst(of.element, Op::LoadElement(of.elements()), &[buffer, index])
    }

    /// Writes an element whose index has passed [`Builder::list_has`].
    pub fn list_set(&mut self, list: Value, of: List, index: Value, value: Value) {
        let buffer = self.load(list, of.field(BUFFER, Type::Ref));
        self.effect(Op::StoreElement(of.elements()), &[buffer, index, value]);
    }

    /// Appends an element.
    pub fn list_push(&mut self, list: Value, of: List, value: Value) {
        let length = self.list_length(list, of);
        let capacity = self.load(list, of.field(CAPACITY, Type::I32));
        let has_room = self.compare(Compare::Below, length, capacity);
        let (grow, append) = (self.cold_block(), self.block());
        self.branch(has_room, append, grow);
        self.switch_to(grow);
        self.effect(Op::Grow(of.class), &[list]);
        self.jump(append, &[]);
        self.switch_to(append);
        self.list_set(list, of, length, value);
        let one = self.i32(1);
        let longer = self.binary(Binary::Add, length, one);
        self.store(list, of.length(), longer);
    }
}
