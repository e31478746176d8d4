//! Inline operations on maps and sets: their size, and the entry at an index, which loops need.

use l42_codegen::mir::{Binary, Compare, Elements, Field, Op, Type, Unary, Value};
use l42_runtime::abi::map::{COUNT, END, FIRST_ITEM, KEYS, START, VALUES};

use super::body::{Body, Operand};
use super::natives::NativeCall;

impl Body<'_> {
    pub fn map_operation(&mut self, call: &NativeCall) -> Option<Operand> {
        Some(match call.operation.name {
            "size" => call.gives(self.map_size(call)),
            "immKey" => self.map_item(call, KEYS),
            "immVal" | "readVal" | "#val" => self.map_item(call, VALUES),
            _ => return None,
        })
    }

    fn map_size(&mut self, call: &NativeCall) -> Value {
        let count = self.map_field(call, COUNT, Type::I32);
        self.mir.unary(Unary::Natural, count)
    }

    /// A key or a value. Only the runtime can find it if removals have left holes.
    fn map_item(&mut self, call: &NativeCall, buffer: u32) -> Operand {
        let (index, count) = (call.value(1), self.map_size(call));
        let is_inside = self.mir.compare(Compare::Below, index, count);
        self.require(is_inside, call);
        self.fast_path(call, |body, slow| {
            let [start, end] = [START, END].map(|offset| body.map_field(call, offset, Type::I32));
            let span = body.mir.binary(Binary::Sub, end, start);
            let is_dense = body.mir.compare(Compare::Eq, span, count);
            body.mir.ensure(is_dense, slow);
            let first_item = body.mir.i32(FIRST_ITEM);
            let first = body.mir.binary(Binary::Add, start, first_item);
            let at = body.mir.binary(Binary::Add, first, index);
            body.whole_word(call, buffer, at)
        })
    }

    /// Every item takes a word, whatever its type.
    fn whole_word(&mut self, call: &NativeCall, buffer: u32, at: Value) -> Value {
        let (class, wanted) = (call.arguments[0].ty.class.mir_id(), call.result.word());
        let ty = if matches!(wanted, Type::Bool | Type::I32) { Type::I64 } else { wanted };
        let buffer = self.map_field(call, buffer, Type::Ref);
        let load = Op::LoadElement(Elements { class, ty, frozen: false });
        let word = self.mir.inst(ty, load, &[buffer, at]);
        match wanted {
            Type::I32 => self.mir.convert(word, Type::I32),
            Type::Bool => {
                let one = self.mir.i64(1);
                let bit = self.mir.binary(Binary::And, word, one);
                self.mir.compare(Compare::Eq, bit, one)
            }
            _ => word,
        }
    }

    fn map_field(&mut self, call: &NativeCall, offset: u32, ty: Type) -> Value {
        let class = call.arguments[0].ty.class.mir_id();
        self.mir.load(call.value(0), Field { class, offset, ty, frozen: false })
    }
}
