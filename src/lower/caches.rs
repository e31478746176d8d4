//! Cached methods.
//!
//! A lazy result sits in a cell that a word of the object points to. Only the test of that word is
//! inline; the runtime fills it, once, by calling the method's *filler*. A `Cache.Now` result is a
//! word of the object, computed when the object is made and again after each change.

use l42_codegen::mir::{Binary, Compare, Field, Type, Value};
use l42_runtime::{Shape, helpers};

use super::body::{Body, Flow, Operand, Use};
use super::methods::{Callee, Implementation};
use super::records::{Cache, Storage};
use super::values::{cell_class, payload};
use crate::library::{Expr, Mdf};
use crate::typing::Wrapper;

/// The bits that are 0 in a pointer to a cell, and not in a cache that is being filled.
const TAG_BITS: i64 = 7;

impl<'a> Body<'a> {
    /// The result of the cached method `callee`.
    pub fn cached(&mut self, callee: &'static Callee, receiver: &Operand) -> Flow {
        let class = callee.class;
        let storage = self.record(class).cache(callee.selector()).map(|cache| cache.storage);
        let cell = match storage.unwrap_or(Storage::Nowhere) {
            Storage::Nowhere => return self.compute(callee, receiver),
            Storage::Computed(slot) => {
                let field = slot.in_class(class.mir_id(), receiver.ty.mdf == Mdf::Imm);
                let word = self.mir.load(receiver.values[0], field);
                return Some(self.operand_of(word, slot.ty));
            }
            Storage::Lazy(offset) => {
                let object = receiver.values[0];
                let found = self.mir.load(object, lazy_field(receiver, offset));
                self.filled(callee, found, |body, filler| {
                    let offset = body.mir.i32(offset as i32);
                    let normalize = body.mir.bool(callee.parameters[0].mdf == Mdf::Imm);
                    body.helper(&helpers::LAZY, &[object, offset, filler, normalize], Type::Ref)
                })
            }
            Storage::Global(address) => {
                let found = self.mir.load_once(address as usize);
                self.filled(callee, found, |body, filler| {
                    let (global, object) = (body.reference(address), body.class_object(class));
                    body.helper(&helpers::CLASS_LAZY, &[global, filler, object], Type::Ref)
                })
            }
        };
        let ty = callee.result;
        let word = self.mir.load(cell, payload(cell_class(ty.shape()), ty.word()));
        Some(self.operand_of(word, ty))
    }

    /// The body of the filler of `callee`: from an object to a new cell.
    pub fn fill(&mut self, callee: &'static Callee, object: Value) -> Flow<Value> {
        let ty = callee.parameters[0];
        let receiver = self.operand_of(object, ty);
        let result = self.uncached(callee, receiver)?;
        let word = self.word_as(result, callee.result);
        Some(self.wrap(cell_class(callee.result.shape()), word))
    }

    /// The 42 body of the cached method `callee`.
    pub fn uncached(&mut self, callee: &'static Callee, receiver: Operand) -> Flow {
        let Implementation::Wrapped(_, body) = callee.implementation else { return None };
        self.inline(callee, body, vec![receiver], Use::Value(callee.result))
    }

    /// A `Cache.Clear` method.
    pub fn clearing(
        &mut self,
        callee: &'static Callee,
        body: &'a Expr,
        arguments: Vec<Operand>,
    ) -> Flow {
        let receiver = arguments[0].clone();
        let result = self.inline(callee, body, arguments, Use::Value(callee.result))?;
        if receiver.ty.mdf != Mdf::Class {
            self.refresh_caches(&receiver)?;
        }
        Some(result)
    }

    /// What follows the allocation of `object` by `factory`.
    pub fn start_caches(&mut self, factory: &Callee, object: &Operand) -> Flow<()> {
        let record = self.record(object.ty.class);
        // Any other object may still change, or reach a placeholder.
        let is_final = factory.result.mdf == Mdf::Imm
            && !factory.parameters.iter().any(|parameter| parameter.mdf.is_fwd());
        self.compute_now(object)?;
        for cache in record.caches.iter().filter(|c| is_final && c.wrapper == Wrapper::Eager) {
            if let Storage::Lazy(offset) = cache.storage {
                let callee = self.callee(object, cache.selector)?;
                let offset = self.mir.i32(offset as i32);
                let filler = self.mir.address(self.lowering.filler(callee));
                self.perform(&helpers::START_EAGER, &[object.values[0], offset, filler]);
            }
        }
        Some(())
    }

    /// What follows a change to `object`.
    pub fn refresh_caches(&mut self, object: &Operand) -> Flow<()> {
        for cache in self.record(object.ty.class).read_caches() {
            if let Storage::Lazy(offset) = cache.storage {
                let empty = self.mir.null();
                self.mir.store(object.values[0], lazy_field(object, offset), empty);
            }
        }
        self.compute_now(object)
    }

    fn compute_now(&mut self, object: &Operand) -> Flow<()> {
        let class = object.ty.class;
        let is_now = |cache: &&Cache| cache.wrapper == Wrapper::Now;
        for cache in self.record(class).read_caches().filter(is_now) {
            let callee = self.callee(object, cache.selector)?;
            let result = self.compute(callee, object)?;
            // An invariant gives `void`. Storing that would only make the object look mutable.
            if let Storage::Computed(slot) = cache.storage
                && slot.ty.shape() != Shape::Unit
            {
                let word = self.word_as(result, slot.ty);
                self.mir.store(object.values[0], slot.in_class(class.mir_id(), false), word);
            }
        }
        Some(())
    }

    /// Calls the 42 body of the cached method `callee`.
    fn compute(&mut self, callee: &'static Callee, receiver: &Operand) -> Flow {
        self.prepare_call(&callee.exceptions);
        let (function, ty) = (self.lowering.uncached(callee), callee.result);
        Some(Operand { ty, values: self.mir.call(function, &receiver.values, ty.registers()) })
    }

    /// `found` if it is a cell, and else what `force` gives for the address of the filler.
    fn filled(
        &mut self,
        callee: &'static Callee,
        found: Value,
        force: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let (slow, is_set) = (self.mir.cold_block(), self.is_not_null(found));
        self.mir.ensure(is_set, slow);
        let (bits, mask) = (self.mir.bitcast(found, Type::I64), self.mir.i64(TAG_BITS));
        let (tag, zero) = (self.mir.binary(Binary::And, bits, mask), self.mir.i64(0));
        let is_cell = self.mir.compare(Compare::Eq, tag, zero);
        self.mir.ensure(is_cell, slow);
        self.or_else(found, slow, |body| {
            let filler = body.mir.address(body.lowering.filler(callee));
            body.prepare_call(&callee.exceptions);
            force(body, filler)
        })
    }
}

fn lazy_field(object: &Operand, offset: u32) -> Field {
    Field { class: object.ty.class.mir_id(), offset, ty: Type::Ref, frozen: false }
}
