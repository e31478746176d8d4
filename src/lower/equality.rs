//! Structural equality as inline code, where the class of both values is known and is *flat*: a
//! number, a string, or a small record of such. A flat value has no cycles and no interfaces, so
//! its equality is that of its leaves.

use l42_codegen::mir::{self, Compare, Value};
use l42_runtime::{Kind, Shape, natives};

use super::body::{Body, Operand};
use super::classes::Ty;
use super::natives::NativeCall;
use crate::library::Mdf;

/// The most fields, at any depth, of a flat class.
const FIELDS: usize = 12;

impl Body<'_> {
    /// `immEquality` or `readEquality`, whose result has the type `result`.
    pub fn flat_equality(
        &mut self,
        left: &Operand,
        right: &Operand,
        result: Ty,
    ) -> Option<Operand> {
        let mut budget = FIELDS;
        // For a `Double` on its own, the answer depends on its box.
        let is_comparable = left.ty.class.id == right.ty.class.id
            && left.ty.is_held_like(right.ty)
            && left.ty.shape() != Shape::Double;
        if !is_comparable || !self.is_flat(left.ty, &mut budget) {
            return None;
        }
        let different = self.mir.block();
        self.ensure_equal([left.clone(), right.clone()], result, different);
        let equal = self.mir.bool(true);
        Some(Operand::new(result, &[self.or_else(equal, different, |body| body.mir.bool(false))]))
    }

    fn is_flat(&mut self, ty: Ty, budget: &mut usize) -> bool {
        match ty.shape() {
            Shape::Opt(_) | Shape::Handle | Shape::Interface => false,
            Shape::Object if ty.mdf != Mdf::Class => {
                let is_record = ty.class.kind.is_none() && !ty.class.place().is_built_in();
                // Only a coherent class has a layout that its getters agree with.
                is_record
                    && ty.class.is_coherent()
                    && self.record(ty.class).fields.iter().all(|field| {
                        budget.checked_sub(1).map(|left| *budget = left).is_some()
                            && self.is_flat(field.slot.ty, budget)
                    })
            }
            _ => true,
        }
    }

    /// Leaves for `different` unless the two flat values are equal.
    fn ensure_equal(&mut self, pair: [Operand; 2], result: Ty, different: mir::Block) {
        let ty = pair[0].ty;
        let (Some(&left), Some(&right)) = (pair[0].values.first(), pair[1].values.first()) else {
            return;
        };
        let equal = match (ty.shape(), ty.class.kind.and_then(|kind| natives::find(kind, "OP=="))) {
            (Shape::Object, _) => {
                for field in &self.record(ty.class).fields {
                    let slot = field.slot.in_class(ty.class.mir_id(), !field.has_setter);
                    let words = [left, right].map(|object| self.mir.load(object, slot));
                    if field.slot.ty.shape() == Shape::Double {
                        self.ensure_same_double(words, [left, right], different);
                    } else {
                        let parts = words.map(|word| self.operand_of(word, field.slot.ty));
                        self.ensure_equal(parts, result, different);
                    }
                }
                return;
            }
            (Shape::String | Shape::Number, Some(operation)) => {
                let call = NativeCall { operation, arguments: &pair, result };
                let is_string = ty.class.kind == Some(Kind::String);
                let inline =
                    if is_string { self.string_operation(&call) } else { self.rational(&call) };
                inline.unwrap_or_else(|| self.call_runtime(&call)).values[0]
            }
            _ => self.mir.compare(Compare::Eq, left, right),
        };
        self.mir.ensure(equal, different);
    }

    /// Leaves for `different` unless two fields are equal. A NaN equals only the same field.
    fn ensure_same_double(
        &mut self,
        numbers: [Value; 2],
        objects: [Value; 2],
        different: mir::Block,
    ) {
        let (unequal, nan, next) = (self.mir.block(), self.mir.cold_block(), self.mir.block());
        let equal = self.mir.compare(Compare::Eq, numbers[0], numbers[1]);
        self.mir.branch(equal, next, unequal);
        self.mir.switch_to(unequal);
        let is_number = self.mir.compare(Compare::Eq, numbers[0], numbers[0]);
        self.mir.branch(is_number, different, nan);
        self.mir.switch_to(nan);
        let is_same_object = self.mir.compare(Compare::Eq, objects[0], objects[1]);
        self.mir.branch(is_same_object, next, different);
        self.mir.switch_to(next);
    }
}
