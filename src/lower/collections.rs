//! Inline operations on lists and optionals.
//!
//! A list remembers which elements were inserted as `mut`. Its *mode* word says that all were, or
//! that none was; only a mixed list needs the runtime.

use l42_codegen::mir::{Binary, Compare, Field, List, Type, Unary, Value};
use l42_runtime::abi::list::{ALL_IMMUTABLE, ALL_MUTABLE, MODE};
use l42_runtime::{Presence, helpers};

use super::FWD_IN_OPTIONAL;
use super::body::{Body, Operand};
use super::classes::Ty;
use super::natives::NativeCall;
use super::values::payload;
use crate::library::{Mdf, Throw};

impl Body<'_> {
    pub fn list_operation(&mut self, call: &NativeCall) -> Option<Operand> {
        let receiver = &call.arguments[0];
        let (list, class) = (*receiver.values.first()?, receiver.ty.class);
        let element = class.native_parameter(0).seen_as(Mdf::Read);
        let frozen = receiver.ty.mdf == Mdf::Imm;
        let of = List { class: class.mir_id(), element: element.word(), frozen };
        let has_modes = element.shape().can_be_mutable();
        let name = call.operation.name;
        Some(match name {
            "size" => call.gives(self.mir.list_length(list, of)),
            "isEmpty" => {
                let (length, zero) = (self.mir.list_length(list, of), self.mir.i32(0));
                call.gives(self.mir.compare(Compare::Eq, length, zero))
            }
            "isMutVal" if !has_modes => call.gives(self.mir.bool(false)),
            "readVal" | "immVal" if name == "readVal" || !has_modes => {
                self.check_index(call, of);
                let word = self.mir.list_get(list, of, call.value(1));
                let mdf = if frozen || !has_modes { Mdf::Imm } else { Mdf::Read };
                self.operand_of(word, Ty { mdf, ..element })
            }
            "immVal" | "#val" if has_modes => {
                self.check_index(call, of);
                let is_mutable = name == "#val";
                let is_uniform = self.has_mode(list, of, is_mutable);
                self.unless(is_uniform, |body| {
                    let words = [list, call.value(1)];
                    let mut fits = body.helper(&helpers::IS_MUTABLE_ELEMENT, &words, Type::Bool);
                    if !is_mutable {
                        fits = body.mir.unary(Unary::Not, fits);
                    }
                    body.require(fits, call);
                });
                let word = self.mir.list_get(list, of, call.value(1));
                self.operand_of(word, call.result)
            }
            "setImm" | "setMut" => {
                self.check_index(call, of);
                let word = self.word(call.arguments[2].clone());
                self.mir.list_set(list, of, call.value(1), word);
                self.inserted(list, of, call.value(1), has_modes.then_some(name == "setMut"))
            }
            "pushImm" | "pushMut" => {
                let word = self.word(call.arguments[1].clone());
                let index = self.mir.list_length(list, of);
                self.mir.list_push(list, of, word);
                self.inserted(list, of, index, has_modes.then_some(name == "pushMut"))
            }
            "remove" => self.remove(call, of),
            _ => return None,
        })
    }

    /// Removing the last element moves no other. The test folds away for `removeRight`.
    fn remove(&mut self, call: &NativeCall, of: List) -> Operand {
        let (list, index) = (call.value(0), call.value(1));
        self.check_index(call, of);
        let (length, one) = (self.mir.list_length(list, of), self.mir.i32(1));
        let last = self.mir.binary(Binary::Sub, length, one);
        let is_last = self.mir.compare(Compare::Eq, index, last);
        let (inner, join) = (self.mir.block(), self.mir.block());
        self.mir.ensure(is_last, inner);
        if of.element == Type::Ref {
            // The collector reads the whole buffer.
            let nothing = self.mir.null();
            self.mir.list_set(list, of, index, nothing);
        }
        self.mir.store(list, of.length(), index);
        self.mir.jump(join, &[]);
        self.mir.switch_to(inner);
        self.call_runtime(call);
        self.mir.jump(join, &[]);
        self.mir.switch_to(join);
        self.void()
    }

    pub fn optional_operation(&mut self, call: &NativeCall) -> Option<Operand> {
        let optional = &call.arguments[0];
        Some(match call.operation.name {
            "optK" => self.full_optional(call),
            "isPresent" => call.gives(self.is_present(optional)),
            "get" | "#get" => {
                let is_present = self.is_present(optional);
                self.require(is_present, call);
                let mdf = if optional.ty.mdf == Mdf::Imm { Mdf::Imm } else { call.result.mdf };
                self.element_of(optional, Ty { mdf, ..call.result })
            }
            _ => return None,
        })
    }

    fn check_index(&mut self, call: &NativeCall, of: List) {
        let is_inside = self.mir.list_has(call.value(0), of, call.value(1));
        self.require(is_inside, call);
    }

    fn has_mode(&mut self, list: Value, of: List, is_mutable: bool) -> Value {
        let mode = self.mir.load(list, mode_field(of));
        let wanted = self.reference(if is_mutable { ALL_MUTABLE } else { ALL_IMMUTABLE });
        self.mir.compare(Compare::Eq, mode, wanted)
    }

    /// Records how the element at `index` was inserted, if the list has modes.
    fn inserted(
        &mut self,
        list: Value,
        of: List,
        index: Value,
        is_mutable: Option<bool>,
    ) -> Operand {
        if let Some(is_mutable) = is_mutable {
            let is_known = self.has_mode(list, of, is_mutable);
            self.unless(is_known, |body| {
                let words = [list, index, body.mir.bool(is_mutable)];
                let mode = body.helper(&helpers::MARK_ELEMENT, &words, Type::Ref);
                body.mir.store(list, mode_field(of), mode);
            });
        }
        self.void()
    }

    fn is_present(&mut self, optional: &Operand) -> Value {
        match optional.values[..] {
            [is_present, _] => is_present,
            _ => self.is_not_null(optional.values[0]),
        }
    }

    fn full_optional(&mut self, call: &NativeCall) -> Operand {
        let mut element = call.arguments[1].clone();
        if element.ty.mdf.is_fwd() {
            let is_placeholder = self.is_placeholder(element.values[0]);
            let is_ready = self.mir.unary(Unary::Not, is_placeholder);
            self.unless(is_ready, |body| {
                let text = body.string(FWD_IN_OPTIONAL);
                let error = body.message(call.result.class.native_parameter(1), text);
                let site = body.site(body.span);
                body.throw::<()>(Throw::Error, error, site);
            });
            element = self.narrowed(element.clone(), element.ty.fwd_if(false));
        }
        let presence = element.ty.shape().presence();
        let word = self.word(element);
        if call.result.class.pair.is_some() {
            return Operand::new(call.result, &[self.mir.bool(true), word]);
        }
        call.gives(match presence {
            Presence::Itself => word,
            Presence::Cell(class) => self.wrap(class, word),
            Presence::Tagged => {
                let (wide, mask) = (self.resized(word, Type::I64), self.mir.i64(u32::MAX.into()));
                let unsigned = self.mir.binary(Binary::And, wide, mask);
                self.tag(unsigned)
            }
        })
    }

    fn element_of(&mut self, optional: &Operand, ty: Ty) -> Operand {
        let word = match (&optional.values[..], ty.shape().presence()) {
            (&[_, element], _) => element,
            (values, Presence::Itself) => values[0],
            (values, Presence::Cell(class)) => self.mir.load(values[0], payload(class, ty.word())),
            (values, Presence::Tagged) => {
                let (bits, one) = (self.mir.bitcast(values[0], Type::I64), self.mir.i64(1));
                let wide = self.mir.binary(Binary::Shr, bits, one);
                match ty.word() {
                    Type::Bool => self.mir.compare(Compare::Eq, wide, one),
                    other => self.resized(wide, other),
                }
            }
        };
        self.operand_of(word, ty)
    }

    fn resized(&mut self, integer: Value, to: Type) -> Value {
        if self.mir.type_of(integer) == to { integer } else { self.mir.convert(integer, to) }
    }
}

fn mode_field(of: List) -> Field {
    Field { class: of.class, offset: MODE, ty: Type::Ref, frozen: of.frozen }
}
