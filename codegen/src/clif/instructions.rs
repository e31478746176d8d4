//! Translates instructions: arithmetic, memory and allocation.

use super::emitter::{TRUSTED, machine_type};
use super::symbol::{Support, Symbol};
use super::translate::{Translator, block_args};
use super::{PASSING, RESULT_WORD};
use crate::mir::*;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use l42_runtime::abi::{MAX_INLINE_SIZE, context};

impl Translator<'_, '_> {
    pub fn instruction(&mut self, inst: &Inst) {
        if matches!(inst.op, Op::Const(_)) {
            return;
        }
        let args = self.operands(&inst.args);
        self.apply(inst, &args);
    }

    /// Translates `inst` as if it had these operands.
    pub fn apply(&mut self, inst: &Inst, args: &[ir::Value]) {
        match inst.result {
            Some(result) => {
                let value = self.compute(inst, self.function.type_of(result), args);
                self.define(result, value);
            }
            None => self.perform(&inst.op, args),
        }
    }

    fn compute(&mut self, inst: &Inst, ty: Type, args: &[ir::Value]) -> ir::Value {
        let operands = inst.args.first().map_or(ty, |&first| self.function.type_of(first));
        let is_unsigned = self.is_unsigned(inst);
        let builder = &mut self.out.builder;
        match &inst.op {
            Op::Unary(op) => self.unary(*op, operands, ty, args[0]),
            Op::Binary(op) if operands == Type::F64 => self.float(*op, args[0], args[1]),
            Op::Binary(Binary::Div) if is_unsigned => builder.ins().udiv(args[0], args[1]),
            Op::Binary(Binary::Rem) if is_unsigned => builder.ins().urem(args[0], args[1]),
            Op::Binary(op @ (Binary::Div | Binary::Rem)) => self.divide(*op, inst.args[1], args[0]),
            Op::Binary(op) => self.integer(*op, args[0], args[1]),
            Op::Compare(op) if operands == Type::F64 => {
                builder.ins().fcmp(codes(*op).1, args[0], args[1])
            }
            Op::Compare(op) => builder.ins().icmp(codes(*op).0, args[0], args[1]),
            Op::Select => builder.ins().select(args[0], args[1], args[2]),
            Op::Get(variable) => {
                let address = self.variable(*variable);
                self.out.builder.ins().load(machine_type(ty), TRUSTED, address, 0)
            }
            Op::New(layout) => self.allocate(layout, args),
            Op::Load(field) => {
                builder.ins().load(machine_type(ty), TRUSTED, args[0], field.offset as i32)
            }
            Op::LoadElement(elements) => {
                let address = self.element(*elements, args[0], args[1]);
                self.out.builder.ins().load(machine_type(ty), TRUSTED, address, 0)
            }
            Op::ClassOf => builder.ins().load(I32, TRUSTED, args[0], 0),
            Op::Implements(interface) => self.implements(*interface, args[0]),
            Op::Native(native) => self.call_infallible(*native, args).expect("it has a result"),
            Op::Address(function) => self.out.symbol(Symbol::Callback(*function)),
            Op::Origin(site) => self.number(site.0),
            Op::Passing(site) => self.number(site.0 | PASSING),
            op => unreachable!("{op:?} has no result"),
        }
    }

    fn perform(&mut self, op: &Op, args: &[ir::Value]) {
        let (value, address, offset) = match op {
            Op::Set(variable) => (args[0], self.variable(*variable), 0),
            Op::Store(field) => (args[1], args[0], field.offset as i32),
            Op::StoreElement(elements) => (args[2], self.element(*elements, args[0], args[1]), 0),
            Op::Grow(_) => return self.out.slow_path(Support::Grow, args[0]),
            Op::Native(native) => return self.call_infallible(*native, args).map_or((), drop),
            op => unreachable!("{op:?} has a result"),
        };
        self.out.builder.ins().store(TRUSTED, value, address, offset);
    }

    fn variable(&mut self, variable: Variable) -> ir::Value {
        let frame = self.frame.expect("a function with variables has a frame");
        self.out.builder.ins().stack_addr(I64, frame, 8 * variable.0 as i32)
    }

    pub fn element(
        &mut self,
        elements: Elements,
        buffer: ir::Value,
        index: ir::Value,
    ) -> ir::Value {
        let index = self.out.widen(index);
        let shift = i64::from(elements.ty.size().trailing_zeros());
        let offset = self.out.builder.ins().ishl_imm_u(index, shift);
        self.out.builder.ins().iadd(buffer, offset)
    }

    fn allocate(&mut self, layout: &Layout, values: &[ir::Value]) -> ir::Value {
        let object = if self.is_quick || layout.size > MAX_INLINE_SIZE {
            let size = self.out.word(layout.size.into());
            self.out.support(Support::Allocate, &[size], &[I64])[0]
        } else {
            self.bump(layout.size)
        };
        let class = self.number(layout.class.0);
        self.out.builder.ins().store(TRUSTED, class, object, 0);
        for (field, &value) in layout.fields.iter().zip(values) {
            self.out.builder.ins().store(TRUSTED, value, object, field.offset as i32);
        }
        object
    }

    fn bump(&mut self, size: u32) -> ir::Value {
        let out = &mut *self.out;
        let (fast, slow, done) = (out.continuation(), out.cold_block(), out.continuation());
        let base = out.context();
        let object = out.load_word(base, context::cursor(size) as i32);
        let end = out.builder.ins().iadd_imm_u(object, i64::from(size));
        let limit = out.load_word(base, context::limit(size) as i32);
        let fits = out.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        out.builder.ins().brif(fits, fast, &[], slow, &[]);
        out.builder.switch_to_block(fast);
        out.builder.ins().store(TRUSTED, end, base, context::cursor(size) as i32);
        out.builder.ins().jump(done, &block_args(&[object]));
        out.builder.switch_to_block(slow);
        let size = out.word(size.into());
        out.slow_path(Support::Allocate, size);
        let base = out.context();
        let object = out.load_word(base, RESULT_WORD as i32);
        out.builder.ins().jump(done, &block_args(&[object]));
        out.builder.switch_to_block(done);
        out.builder.append_block_param(done, I64)
    }

    pub fn unary(&mut self, op: Unary, from: Type, to: Type, value: ir::Value) -> ir::Value {
        let (rounds, result) = (self.out.target.isa().has_round(), machine_type(to));
        let ins = self.out.builder.ins();
        match op {
            Unary::Neg if to == Type::F64 => ins.fneg(value),
            Unary::Neg => ins.ineg(value),
            Unary::Not if to == Type::Bool => ins.icmp_imm_u(IntCC::Equal, value, 0),
            Unary::Not => ins.bnot(value),
            Unary::Abs => ins.fabs(value),
            Unary::Sqrt => ins.sqrt(value),
            Unary::Floor if rounds => ins.floor(value),
            Unary::Ceil if rounds => ins.ceil(value),
            Unary::Floor => self.out.call_c(Symbol::Support(Support::Floor), &[value], &[F64])[0],
            Unary::Ceil => self.out.call_c(Symbol::Support(Support::Ceil), &[value], &[F64])[0],
            Unary::Natural => value,
            Unary::Convert => match (from, to) {
                _ if from == to => value,
                (Type::F64, _) => ins.fcvt_to_sint_sat(result, value),
                (_, Type::F64) => ins.fcvt_from_sint(result, value),
                (Type::Bool, _) => ins.uextend(result, value),
                (Type::I32, _) => ins.sextend(result, value),
                _ => ins.ireduce(result, value),
            },
            Unary::Bitcast => {
                let word = self.out.widen(value);
                self.out.narrow(word, to)
            }
        }
    }

    pub fn float(&mut self, op: Binary, left: ir::Value, right: ir::Value) -> ir::Value {
        let ins = self.out.builder.ins();
        match op {
            Binary::Add => ins.fadd(left, right),
            Binary::Sub => ins.fsub(left, right),
            Binary::Mul => ins.fmul(left, right),
            Binary::Div => ins.fdiv(left, right),
            _ => self.out.call_c(Symbol::Support(Support::Pow), &[left, right], &[F64])[0],
        }
    }

    pub fn integer(&mut self, op: Binary, left: ir::Value, right: ir::Value) -> ir::Value {
        let ins = self.out.builder.ins();
        match op {
            Binary::Add => ins.iadd(left, right),
            Binary::Sub => ins.isub(left, right),
            Binary::Mul => ins.imul(left, right),
            Binary::And => ins.band(left, right),
            Binary::Or => ins.bor(left, right),
            Binary::Xor => ins.bxor(left, right),
            Binary::Shl => ins.ishl(left, right),
            Binary::Shr => ins.sshr(left, right),
            Binary::ShrUnsigned => ins.ushr(left, right),
            Binary::AddOverflows => ins.sadd_overflow(left, right).1,
            Binary::SubOverflows => ins.ssub_overflow(left, right).1,
            Binary::MulOverflows => ins.smul_overflow(left, right).1,
            Binary::Div | Binary::Rem | Binary::Pow => unreachable!("{op:?} is translated apart"),
        }
    }

    /// Cranelift traps on the least integer over -1, where MIR wraps.
    fn divide(&mut self, op: Binary, divisor: Value, left: ir::Value) -> ir::Value {
        let ty = self.function.type_of(divisor);
        let is_safe = self.constants[divisor.index()].is_some_and(|bits| ty.truncate(!bits) != 0);
        let right = self.value(divisor);
        let builder = &mut self.out.builder;
        if op == Binary::Rem {
            return builder.ins().srem(left, right);
        }
        if is_safe && !self.is_quick {
            return builder.ins().sdiv(left, right);
        }
        let negates = builder.ins().icmp_imm_s(IntCC::Equal, right, -1);
        let (one, negated) = (builder.ins().iconst(machine_type(ty), 1), builder.ins().ineg(left));
        let left = builder.ins().select(negates, negated, left);
        let right = builder.ins().select(negates, one, right);
        builder.ins().sdiv(left, right)
    }
}

fn codes(op: Compare) -> (IntCC, FloatCC) {
    match op {
        Compare::Eq => (IntCC::Equal, FloatCC::Equal),
        Compare::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
        Compare::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
        Compare::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Compare::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Compare::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Compare::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
    }
}
