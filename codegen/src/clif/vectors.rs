//! Does the independent part of a group of turns in 128-bit vectors.
//!
//! Each lane computes exactly what its turn would. What depends on an earlier turn, such as a sum,
//! is then done lane by lane in the original order, so no floating-point result changes.

use super::emitter::machine_type;
use super::products::Product;
use super::translate::Translator;
use super::unroll::LANES;
use crate::analysis::{Counted, Motion};
use crate::mir::*;
use cranelift_codegen::ir::types::{F64X2, I32X4};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The lanes of one value: one vector of `I32`s, or two of anything wider.
pub type Vectors = SmallVec<[ir::Value; 2]>;

/// Elements are aligned only to their own size.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

impl Translator<'_, '_> {
    /// Emits the parallel instructions of the body, and gives their results.
    pub fn vectorise(
        &mut self,
        counted: &Counted,
        products: &[Product],
    ) -> FxHashMap<Value, Vectors> {
        let mut vectors: FxHashMap<_, _> =
            products.iter().map(|product| (product.value, smallvec![product.lanes])).collect();
        for inst in &counted.body {
            let operand = |it: &mut Self, at: usize| it.lanes(counted, inst.args[at], &vectors);
            let result = match inst.op {
                _ if inst.result.is_some_and(|it| counted.motion(it) == Motion::Serial) => continue,
                _ if inst.result.is_some_and(|it| vectors.contains_key(&it)) => continue,
                Op::LoadElement(elements) => {
                    let (address, ty) =
                        (self.first_address(counted, inst, elements), vector_type(elements.ty));
                    let load = |part| {
                        self.out.builder.ins().load(ty, UNALIGNED, address, 16 * part as i32)
                    };
                    (0..parts(elements.ty)).map(load).collect()
                }
                Op::StoreElement(elements) => {
                    let address = self.first_address(counted, inst, elements);
                    for (part, vector) in operand(self, 2).into_iter().enumerate() {
                        self.out.builder.ins().store(UNALIGNED, vector, address, 16 * part as i32);
                    }
                    continue;
                }
                Op::Unary(Unary::Convert) => {
                    let integers = operand(self, 0);
                    self.widen_to_floats(integers[0])
                }
                Op::Unary(op) => {
                    let ty = self.function.type_of(inst.args[0]);
                    operand(self, 0).into_iter().map(|it| self.unary(op, ty, ty, it)).collect()
                }
                Op::Binary(op) => {
                    let pairs = operand(self, 0).into_iter().zip(operand(self, 1));
                    pairs
                        .map(|(left, right)| self.vector_binary(op, inst.args[1], left, right))
                        .collect()
                }
                _ => continue,
            };
            vectors.extend(inst.result.map(|value| (value, result)));
        }
        vectors
    }

    /// Makes `value` stand for one of its lanes. Cranelift drops those that nothing uses.
    pub fn define_lane(&mut self, value: Value, vectors: &Vectors, lane: usize) {
        let width = LANES / vectors.len();
        let scalar =
            self.out.builder.ins().extractlane(vectors[lane / width], (lane % width) as u8);
        self.define(value, scalar);
    }

    fn lanes(
        &mut self,
        counted: &Counted,
        value: Value,
        known: &FxHashMap<Value, Vectors>,
    ) -> Vectors {
        let parts = parts(self.function.type_of(value));
        known
            .get(&value)
            .cloned()
            .unwrap_or_else(|| smallvec![self.spread(counted, value, 0); parts])
    }

    /// A vector of something that is fixed or counts, so many turns ahead.
    pub fn spread(&mut self, counted: &Counted, value: Value, ahead: usize) -> ir::Value {
        let (ty, first) = (self.function.type_of(value), self.scalar(counted, value, ahead));
        let builder = &mut self.out.builder;
        let copies = builder.ins().splat(vector_type(ty), first);
        if counted.motion(value) == Motion::Fixed {
            return copies;
        }
        let steps = builder
            .func
            .dfg
            .constants
            .insert((0..LANES as u32).flat_map(u32::to_le_bytes).collect());
        let steps = builder.ins().vconst(I32X4, steps);
        builder.ins().iadd(copies, steps)
    }

    fn vector_binary(
        &mut self,
        op: Binary,
        operand: Value,
        left: ir::Value,
        right: ir::Value,
    ) -> ir::Value {
        match (op, self.function.type_of(operand), self.constants[operand.index()]) {
            (_, Type::F64, _) => self.float(op, left, right),
            (Binary::Div, _, Some(power_of_two)) => {
                let (shift, builder) =
                    (i64::from(power_of_two.trailing_zeros()), &mut self.out.builder);
                let [sign, drop, shift] =
                    [31, 32 - shift, shift].map(|it| builder.ins().iconst(ir::types::I32, it));
                // Halving needs only the sign bit itself.
                let sign = if power_of_two == 2 { left } else { builder.ins().sshr(left, sign) };
                let bias = builder.ins().ushr(sign, drop);
                let towards_zero = builder.ins().iadd(left, bias);
                builder.ins().sshr(towards_zero, shift)
            }
            _ => self.integer(op, left, right),
        }
    }

    /// Converts from the low half only, which x86-64 does in one instruction.
    fn widen_to_floats(&mut self, integers: ir::Value) -> Vectors {
        let builder = &mut self.out.builder;
        let little = MemFlagsData::new().with_endianness(ir::Endianness::Little);
        let bytes = builder.ins().bitcast(ir::types::I8X16, little, integers);
        let upper = builder.func.dfg.immediates.push((8..16).chain(8..16).collect());
        let upper = builder.ins().shuffle(bytes, bytes, upper);
        let upper = builder.ins().bitcast(I32X4, little, upper);
        let convert = |half| {
            let wide = builder.ins().swiden_low(half);
            builder.ins().fcvt_from_sint(F64X2, wide)
        };
        [integers, upper].map(convert)[..].into()
    }
}

fn parts(ty: Type) -> usize {
    LANES * ty.size() as usize / 16
}

fn vector_type(ty: Type) -> ir::Type {
    machine_type(ty).by(16 / ty.size()).expect("a vector has 128 bits")
}
