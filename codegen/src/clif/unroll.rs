//! Puts before a counted loop a *fast loop*, which runs [`LANES`] turns at a time without tests.
//!
//! The loop as written then runs the turns that remain, the one that fails a guard among them. If it
//! survives that (a list has grown, say), it goes back to the fast loop.

use super::emitter::{TRUSTED, machine_type};
use super::products::Product;
use super::translate::{Operands, Translator, block_args};
use crate::analysis::{Counted, Motion};
use crate::mir::*;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32X4, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashMap;

/// The turns in a group.
pub const LANES: usize = 4;

impl Translator<'_, '_> {
    /// Starts in the block that stands for the header, and ends in the one that is to hold its code.
    pub fn fast_loop(&mut self, counted: &Counted) {
        let params = &self.function[counted.header].params;
        let (fast, slow) = (self.out.continuation(), self.out.continuation());
        let (turns, first) = (self.safe_turns(counted), self.operands(params));
        let mut products = self.first_products(counted);
        let carried: Vec<_> = products.iter().flat_map(|it| [it.lanes, it.slope]).collect();
        self.choose_loop(turns, first, &carried, fast, slow);
        self.enter(fast, params);
        let turns = self.out.builder.append_block_param(fast, I64);
        for product in &mut products {
            [product.lanes, product.slope] =
                [(); 2].map(|()| self.out.builder.append_block_param(fast, I32X4));
        }
        let next = self.group(counted, &products);
        let carried: Vec<_> = products.iter().flat_map(|it| self.advance(it)).collect();
        let turns = self.out.builder.ins().iadd_imm_s(turns, -(LANES as i64));
        self.choose_loop(turns, next, &carried, fast, slow);
        self.enter(slow, params);
        if !counted.has_detours {
            self.redirect(counted.header, slow);
        }
    }

    /// The address that a strided access has in the first lane.
    pub fn first_address(
        &mut self,
        counted: &Counted,
        inst: &Inst,
        elements: Elements,
    ) -> ir::Value {
        let [buffer, index] = [0, 1].map(|at| self.scalar(counted, inst.args[at], 0));
        self.element(elements, buffer, index)
    }

    fn enter(&mut self, block: ir::Block, params: &[Value]) {
        self.out.builder.switch_to_block(block);
        for &param in params {
            let ty = machine_type(self.function.type_of(param));
            let value = self.out.builder.append_block_param(block, ty);
            self.define(param, value);
        }
    }

    fn choose_loop(
        &mut self,
        turns: ir::Value,
        mut args: Operands,
        carried: &[ir::Value],
        fast: ir::Block,
        slow: ir::Block,
    ) {
        let builder = &mut self.out.builder;
        let is_enough =
            builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, turns, LANES as i64);
        let plain = block_args(&args);
        args.push(turns);
        args.extend_from_slice(carried);
        builder.ins().brif(is_enough, fast, &block_args(&args), slow, &plain);
    }

    /// How many turns are sure to pass every guard, as an `I64` that may be negative.
    fn safe_turns(&mut self, counted: &Counted) -> ir::Value {
        let (zero, mut least) = (self.out.word(0), None);
        for bound in &counted.bounds {
            let [counter, limit] = [bound.counter, bound.limit].map(|value| {
                let value = self.value(value);
                self.out.builder.ins().sextend(I64, value)
            });
            let builder = &mut self.out.builder;
            let first = builder.ins().iadd_imm_s(counter, i64::from(bound.offset));
            let end = builder.ins().iadd_imm_s(limit, i64::from(bound.is_inclusive));
            let mut turns = builder.ins().isub(end, first);
            if bound.is_unsigned || bound.offset < 0 {
                let floor = if bound.is_unsigned { 0 } else { i64::from(i32::MIN) };
                let is_outside = builder.ins().icmp_imm_s(IntCC::SignedLessThan, first, floor);
                turns = builder.ins().select(is_outside, zero, turns);
            }
            least = Some(least.map_or(turns, |least| builder.ins().smin(least, turns)));
        }
        counted.conditions.iter().fold(least.unwrap_or(zero), |turns, &(condition, holds)| {
            let (condition, choices) = (self.value(condition), [turns, zero]);
            self.out.builder.ins().select(
                condition,
                choices[usize::from(!holds)],
                choices[usize::from(holds)],
            )
        })
    }

    /// Runs one group of turns, and gives the parameters for the next.
    fn group(&mut self, counted: &Counted, products: &[Product]) -> Operands {
        let params = &self.function[counted.header].params;
        let vectors = if counted.vectorises {
            self.vectorise(counted, products)
        } else {
            FxHashMap::default()
        };
        for lane in 0..LANES {
            for inst in &counted.body {
                let is_done = match inst.result {
                    Some(result) => {
                        vectors.get(&result).map(|it| self.define_lane(result, it, lane)).is_some()
                    }
                    None if counted.overwrites(inst) => lane + 1 < LANES,
                    None => counted.vectorises,
                };
                if !is_done {
                    self.lane_of(counted, inst, lane);
                }
            }
            let next: Operands =
                counted.next.iter().map(|&it| self.scalar(counted, it, lane)).collect();
            if lane + 1 == LANES {
                return next;
            }
            for (&param, value) in params.iter().zip(next) {
                if counted.motion(param) == Motion::Serial {
                    self.define(param, value);
                }
            }
        }
        unreachable!("the last lane returns")
    }

    fn lane_of(&mut self, counted: &Counted, inst: &Inst, lane: usize) {
        let args: Operands = inst.args.iter().map(|&arg| self.scalar(counted, arg, lane)).collect();
        let (Op::LoadElement(elements) | Op::StoreElement(elements), true) =
            (&inst.op, counted.is_strided(inst))
        else {
            return self.apply(inst, &args);
        };
        let address = self.first_address(counted, inst, *elements);
        let (offset, ty) = (lane as i32 * elements.ty.size() as i32, machine_type(elements.ty));
        match inst.result {
            Some(result) => {
                let value = self.out.builder.ins().load(ty, TRUSTED, address, offset);
                self.define(result, value);
            }
            None => _ = self.out.builder.ins().store(TRUSTED, args[2], address, offset),
        }
    }

    /// Counters keep the values of the first lane. Everything else is redefined for each lane.
    pub fn scalar(&mut self, counted: &Counted, value: Value, lane: usize) -> ir::Value {
        let Motion::Counter(counter, offset) = counted.motion(value) else {
            return self.value(value);
        };
        let counter = self.value(counter);
        self.out.builder.ins().iadd_imm_s(counter, i64::from(offset.wrapping_add(lane as i32)))
    }
}
