//! Abstract state: factories, getters and setters, and the placeholders that factories may receive.

use std::sync::Arc;

use l42_codegen::mir::{self, Layout, Type, Value};
use l42_runtime::abi::small_integer;
use l42_runtime::{ClassId, Kind, Shape, helpers, natives};

use super::body::{Body, Flow, Operand};
use super::classes::Class;
use super::constants::Constant;
use super::methods::Callee;
use super::records::Field;
use crate::library::Mdf;
use crate::names::Symbol;

impl Body<'_> {
    pub fn factory(&mut self, callee: &'static Callee, arguments: Vec<Operand>) -> Flow {
        let class = callee.class;
        if let Some(kind) = class.kind {
            return self.native_factory(callee, kind);
        }
        let (record, ty) = (self.record(class), class.seen_as(callee.result.mdf));
        if record.fields.is_empty() {
            // As in the reference, the class object doubles as the only instance.
            return Some(Operand::new(ty, &[self.class_object(class)]));
        }
        let (mut fields, mut words, mut late) = (Vec::new(), Vec::new(), Vec::new());
        for (name, argument) in callee.names().zip(arguments).skip(1) {
            let field = self.field(class, name)?;
            if argument.ty.mdf.is_fwd() {
                late.push((field, argument));
            } else {
                fields.push(field.slot.in_class(class.mir_id(), !field.has_setter));
                words.push(self.word_as(argument, field.slot.ty));
            }
        }
        let layout = Layout { class: class.mir_id(), size: record.size, fields };
        let object = Operand::new(ty, &[self.mir.new_object(Arc::new(layout), &words)]);
        for (field, argument) in late {
            self.store_or_await(&object, field, argument);
        }
        self.start_caches(callee, &object)?;
        Some(object)
    }

    pub fn getter(&mut self, callee: &Callee, name: Symbol, receiver: &Operand) -> Flow {
        let field = self.field(callee.class, name)?;
        let is_immutable = receiver.ty.mdf == Mdf::Imm;
        let slot = field.slot.in_class(callee.class.mir_id(), is_immutable || !field.has_setter);
        let word = self.mir.load(receiver.values[0], slot);
        let mut operand = self.operand_of(word, field.slot.ty);
        let mdf = match callee.result.mdf {
            Mdf::Read if is_immutable => Mdf::Imm,
            declared => declared,
        };
        let ty = callee.result.class.seen_as(mdf);
        if field.slot.ty.class.is_interface() {
            operand = Operand { values: self.convert(operand, ty), ty };
        }
        operand.ty.mdf = mdf;
        Some(operand)
    }

    pub fn setter(&mut self, name: Symbol, arguments: &[Operand]) -> Flow {
        let [receiver, value] = arguments else { return self.fail("the method has no body") };
        let field = self.field(receiver.ty.class, name)?;
        self.store_field(receiver, field, value.clone());
        self.refresh_caches(receiver)?;
        Some(self.void())
    }

    pub fn new_placeholder(&mut self) -> Value {
        self.helper(&helpers::NEW_PLACEHOLDER, &[], Type::Ref)
    }

    pub fn is_placeholder(&mut self, object: Value) -> Value {
        self.mir.is_instance(object, mir::ClassId(ClassId::PLACEHOLDER.0))
    }

    /// Puts `value` in every field that received `placeholder`.
    pub fn resolve_placeholder(&mut self, placeholder: Value, value: Operand) {
        let fix = |body: &mut Self, value: Operand| {
            let (word, object) = (body.word(value.clone()), body.object(value));
            body.perform(&helpers::FIX_PLACEHOLDER, &[placeholder, word, object]);
        };
        if value.ty.mdf.is_fwd() {
            self.by_readiness(value, fix, fix);
        } else {
            fix(self, value);
        }
    }

    /// Gives the `fwd` value `value` to `waiting` if it is a placeholder, and else to `ready`.
    fn by_readiness(
        &mut self,
        value: Operand,
        waiting: impl FnOnce(&mut Self, Operand),
        ready: impl FnOnce(&mut Self, Operand),
    ) {
        let (other, done) = (self.mir.block(), self.mir.block());
        let is_placeholder = self.is_placeholder(value.values[0]);
        self.mir.ensure(is_placeholder, other);
        waiting(self, value.clone());
        self.mir.jump(done, &[]);
        self.mir.switch_to(other);
        let value = self.narrowed(value.clone(), value.ty.fwd_if(false));
        ready(self, value);
        self.mir.jump(done, &[]);
        self.mir.switch_to(done);
    }

    fn field(&mut self, class: &'static Class, name: Symbol) -> Flow<&'static Field> {
        let field = self.record(class).field(name);
        field.or_else(|| self.fail(&format!("{} has no field `{name}`", class.place())))
    }

    fn store_field(&mut self, object: &Operand, field: &Field, value: Operand) {
        let word = self.word_as(value, field.slot.ty);
        self.mir.store(
            object.values[0],
            field.slot.in_class(object.ty.class.mir_id(), false),
            word,
        );
    }

    fn store_or_await(&mut self, object: &Operand, field: &Field, argument: Operand) {
        let wait = |body: &mut Self, placeholder: Operand| {
            let offset = body.mir.i32(field.slot.offset as i32);
            let wants_box = body.mir.bool(!field.slot.ty.needs_box());
            let words = [placeholder.values[0], object.values[0], offset, wants_box];
            body.perform(&helpers::AWAIT_PLACEHOLDER, &words);
        };
        self.by_readiness(argument, wait, |body, value| body.store_field(object, field, value));
    }

    fn native_factory(&mut self, callee: &'static Callee, kind: Kind) -> Flow {
        let class = callee.class;
        let ty = class.seen_as(callee.result.mdf);
        let word = match class.shape {
            Shape::String => self.string(""),
            Shape::Number => self.reference(small_integer(0)),
            Shape::Handle => self.constant(Constant::Initial(kind)),
            Shape::Object if kind.has_mutable_factory() => {
                let size = l42_runtime::Class { kind: Some(kind), ..Default::default() }.size();
                let layout = Layout { class: class.mir_id(), size, fields: Vec::new() };
                self.mir.new_object(Arc::new(layout), &[])
            }
            Shape::Object => {
                let factory = natives::factory(kind).or_else(|| self.fail("no such factory"))?;
                let receiver = Operand::new(class.seen_as(Mdf::Class), &[]);
                return Some(self.call_operation(factory, &[receiver], ty));
            }
            _ => {
                let zeros = ty.registers().iter().map(|&ty| self.mir.constant(ty, 0));
                return Some(Operand { ty, values: zeros.collect() });
            }
        };
        Some(Operand::new(ty, &[word]))
    }
}
