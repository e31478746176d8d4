//! Inline operations on strings.
//!
//! 42 has no class of characters, so code that scans a text makes and compares strings of one
//! character. Such a string is two words, and is built here as a new object: where it is only
//! compared, the optimiser keeps those words in registers and allocates nothing.

use std::sync::Arc;

use l42_codegen::mir::{self, Binary, Compare, Elements, Field, Layout, Op, Type, Unary, Value};
use l42_runtime::ClassId;
use l42_runtime::abi::string::{DATA, SIZES};

use super::body::{Body, Operand};
use super::natives::NativeCall;

const STRING: mir::ClassId = mir::ClassId(ClassId::STRING.0);
const SIZES_FIELD: Field = Field { class: STRING, offset: SIZES, ty: Type::I64, frozen: true };
const FIRST_WORD: Field = Field { offset: DATA, ..SIZES_FIELD };

/// The sizes of a string of one ASCII character.
const ONE_BYTE: i64 = 1 << 32 | 1;
/// The least sizes of a string whose bytes do not fit in one word.
const NINE_BYTES: i64 = 9 << 32;

impl Body<'_> {
    pub fn string_operation(&mut self, call: &NativeCall) -> Option<Operand> {
        Some(match call.operation.name {
            "toS" => call.gives(call.value(0)),
            "size" => {
                let sizes = self.mir.load(call.value(0), SIZES_FIELD);
                call.gives(self.characters(sizes))
            }
            "OP==" => self.strings_equal(call),
            "subString" => self.substring(call),
            "intToNum" => self.whole_ratio(call),
            _ => return None,
        })
    }

    fn characters(&mut self, sizes: Value) -> Value {
        let characters = self.mir.convert(sizes, Type::I32);
        self.mir.unary(Unary::Natural, characters)
    }

    /// Only two strings that are both longer than a word need the runtime.
    fn strings_equal(&mut self, call: &NativeCall) -> Operand {
        self.fast_path(call, |body, slow| {
            let strings = [call.value(0), call.value(1)];
            let [left, right] = strings.map(|string| body.mir.load(string, SIZES_FIELD));
            let limit = body.mir.i64(NINE_BYTES);
            let [a, b] = [left, right].map(|sizes| body.mir.compare(Compare::Lt, sizes, limit));
            let one_is_short = body.mir.binary(Binary::Or, a, b);
            body.mir.ensure(one_is_short, slow);
            let same_sizes = body.mir.compare(Compare::Eq, left, right);
            let [left, right] = strings.map(|string| body.mir.load(string, FIRST_WORD));
            let same_bytes = body.mir.compare(Compare::Eq, left, right);
            body.mir.binary(Binary::And, same_sizes, same_bytes)
        })
    }

    /// The test for a single character folds away when the end is written as the start plus one.
    fn substring(&mut self, call: &NativeCall) -> Operand {
        let one = self.mir.i32(1);
        let next = self.mir.binary(Binary::Add, call.value(1), one);
        let is_single = self.mir.compare(Compare::Eq, call.value(2), next);
        let longer = self.mir.block();
        self.mir.ensure(is_single, longer);
        let character = self.character(call);
        call.gives(self.or_else(character, longer, |body| body.call_runtime(call).values[0]))
    }

    fn character(&mut self, call: &NativeCall) -> Value {
        let (slow, join) = (self.mir.cold_block(), self.mir.block());
        let words = [(); 2].map(|()| self.mir.block_param(join, Type::I64));
        let ascii = [self.mir.i64(ONE_BYTE), self.ascii_code(call.value(0), call.value(1), slow)];
        self.mir.jump(join, &ascii);
        self.mir.switch_to(slow);
        let other = self.call_runtime(call).values[0];
        let other = [SIZES_FIELD, FIRST_WORD].map(|field| self.mir.load(other, field));
        self.mir.jump(join, &other);
        self.mir.switch_to(join);
        let fields = vec![SIZES_FIELD, FIRST_WORD];
        self.mir.new_object(Arc::new(Layout { class: STRING, size: DATA + 8, fields }), &words)
    }

    /// The byte at `index`, if `text` has that index and holds its own bytes, all of them ASCII.
    fn ascii_code(&mut self, text: Value, index: Value, otherwise: mir::Block) -> Value {
        let sizes = self.mir.load(text, SIZES_FIELD);
        let (characters, half) = (self.characters(sizes), self.mir.i64(32));
        let bytes = self.mir.binary(Binary::ShrUnsigned, sizes, half);
        let bytes = self.mir.convert(bytes, Type::I32);
        let is_ascii = self.mir.compare(Compare::Eq, characters, bytes);
        let has_bytes = self.mir.is_instance(text, STRING);
        let is_plain = self.mir.binary(Binary::And, is_ascii, has_bytes);
        self.mir.ensure(is_plain, otherwise);
        let is_inside = self.mir.compare(Compare::Below, index, characters);
        self.mir.ensure(is_inside, otherwise);
        // MIR has no type for a byte, so this loads its word and shifts, modulo the width.
        let (three, header) = (self.mir.i32(3), self.mir.i32(DATA as i32 / 8));
        let position = self.mir.binary(Binary::ShrUnsigned, index, three);
        let position = self.mir.binary(Binary::Add, position, header);
        let words = Elements { class: STRING, ty: Type::I64, frozen: true };
        let word = self.mir.inst(Type::I64, Op::LoadElement(words), &[text, position]);
        let bits = self.mir.binary(Binary::Shl, index, three);
        let (bits, mask) = (self.mir.convert(bits, Type::I64), self.mir.i64(0xff));
        let shifted = self.mir.binary(Binary::ShrUnsigned, word, bits);
        self.mir.binary(Binary::And, shifted, mask)
    }
}
