//! The three forms of a value, and the conversions between them.
//!
//! - In *registers* it is zero, one or two MIR values: see [`Ty::registers`].
//! - As a *word* it is what fields, lists and the runtime hold: see [`Ty::shape`].
//! - As an *object* it names its class in a header, as interfaces and throws need.

use std::sync::Arc;

use l42_codegen::mir::{self, Compare, Field, Layout, Type, Value, Values};
use l42_runtime::abi::{PAYLOAD, object_size};
use l42_runtime::{ClassId, Shape, Word};

use super::body::{Body, Operand};
use super::classes::{Class, Ty};
use super::constants::Constant;
use crate::library::Mdf;

impl Body<'_> {
    /// The registers of `operand` as a value of type `to`, to which it is known to belong.
    pub fn convert(&mut self, operand: Operand, to: Ty) -> Values {
        if operand.ty.is_held_like(to) {
            return operand.values;
        }
        if to.registers().is_empty() {
            return Values::new();
        }
        let object = self.object(operand);
        if !to.needs_box() {
            return Values::from_slice(&[object]);
        }
        let word = self.mir.load(object, payload(to.class.id, to.word()));
        self.operand_of(word, to).values
    }

    pub fn object(&mut self, operand: Operand) -> Value {
        let Ty { class, .. } = operand.ty;
        if !operand.ty.needs_box() {
            self.word(operand)
        } else if class.id == ClassId::VOID {
            self.constant(Constant::Void)
        } else {
            let word = self.word(operand);
            self.wrap(class.id, word)
        }
    }

    pub fn word(&mut self, operand: Operand) -> Value {
        match operand.values[..] {
            [] if operand.ty.is_known_class() => self.class_object(operand.ty.class),
            [] => self.mir.i64(0),
            [present, element] => self.either(
                present,
                |body| body.wrap(ClassId::CELL, element),
                |body| body.mir.null(),
            ),
            _ => operand.values[0],
        }
    }

    /// `operand` as a word of type `to`.
    pub fn word_as(&mut self, operand: Operand, to: Ty) -> Value {
        let values = self.convert(operand, to);
        self.word(Operand { ty: to, values })
    }

    /// The value of type `ty` that `word` holds.
    pub fn operand_of(&mut self, word: Value, ty: Ty) -> Operand {
        match *ty.registers() {
            [] => Operand::new(ty, &[]),
            [_, element] => {
                let present = self.is_not_null(word);
                let load = |body: &mut Self| body.mir.load(word, payload(ClassId::CELL, element));
                let element = self.either(present, load, |body| body.mir.constant(element, 0));
                Operand::new(ty, &[present, element])
            }
            _ => Operand::new(ty, &[word]),
        }
    }

    /// A new box or cell of this class that holds `word` for good.
    pub fn wrap(&mut self, class: ClassId, word: Value) -> Value {
        let field = payload(class, self.mir.type_of(word));
        let layout = Layout { class: field.class, size: object_size(1), fields: vec![field] };
        self.mir.new_object(Arc::new(layout), &[word])
    }

    /// A new `LazyMessage` or `NonDeterministicError` with this text.
    pub fn message(&mut self, class: &'static Class, text: Value) -> Operand {
        let field = Field { frozen: false, ..payload(class.id, Type::Ref) };
        let layout = Layout { class: field.class, size: object_size(1), fields: vec![field] };
        Operand::new(class.seen_as(Mdf::Imm), &[self.mir.new_object(Arc::new(layout), &[text])])
    }

    /// Whether `object` is a value of type `ty`.
    pub fn belongs(&mut self, object: Value, ty: Ty) -> Value {
        match ty.class.interface {
            Some(interface) => self.mir.implements(object, interface),
            None => self.mir.is_instance(object, ty.class.mir_id()),
        }
    }

    /// The value of the expression `P<:class P'`.
    pub fn class_operand(&mut self, class: &'static Class) -> Operand {
        if class.is_interface() {
            Operand::new(self.lowering.classes.any.seen_as(Mdf::Class), &[self.class_object(class)])
        } else {
            Operand::new(class.seen_as(Mdf::Class), &[])
        }
    }

    pub fn class_object(&mut self, class: &Class) -> Value {
        self.constant(Constant::ClassObject(class.id))
    }

    pub fn string(&mut self, text: &str) -> Value {
        self.constant(Constant::String(text.to_owned()))
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        let word = self.lowering.classes.constants.word(constant);
        self.reference(word)
    }

    pub fn reference(&mut self, word: Word) -> Value {
        self.mir.constant(Type::Ref, word)
    }

    pub fn is_not_null(&mut self, reference: Value) -> Value {
        let null = self.mir.null();
        self.mir.compare(Compare::Ne, reference, null)
    }

    /// Computes one of two values.
    pub fn either(
        &mut self,
        condition: Value,
        if_true: impl FnOnce(&mut Self) -> Value,
        if_false: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let other = self.mir.block();
        self.mir.ensure(condition, other);
        let value = if_true(self);
        self.or_else(value, other, if_false)
    }

    /// `value`, or what `slow` computes for those who left the current path for the block `other`.
    pub fn or_else(
        &mut self,
        value: Value,
        other: mir::Block,
        slow: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let join = self.mir.block();
        let result = self.mir.block_param(join, self.mir.type_of(value));
        self.mir.jump(join, &[value]);
        self.mir.switch_to(other);
        let value = slow(self);
        self.mir.jump(join, &[value]);
        self.mir.switch_to(join);
        result
    }

    /// Runs `rare` if `condition` does not hold.
    pub fn unless(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        let (other, join) = (self.mir.cold_block(), self.mir.block());
        self.mir.branch(condition, join, other);
        self.mir.switch_to(other);
        rare(self);
        self.mir.jump(join, &[]);
        self.mir.switch_to(join);
    }
}

/// The class of a cell that holds a word of this shape.
pub fn cell_class(shape: Shape) -> ClassId {
    if shape.is_reference() { ClassId::REFERENCE_CELL } else { ClassId::CELL }
}

/// The only field of a box or a cell.
pub fn payload(class: ClassId, ty: Type) -> Field {
    Field { class: mir::ClassId(class.0), offset: PAYLOAD, ty, frozen: true }
}
