//! Translates calls, and the edges that their throws take.

use super::emitter::{Results, TRUSTED, machine_type};
use super::symbol::{Signature, Support, Symbol};
use super::translate::{Operands, Translator, block_args};
use super::{PASSING, UNKNOWN};
use crate::mir::*;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use l42_runtime::abi::status::KIND_MASK;

impl Translator<'_, '_> {
    pub fn invoke(&mut self, invoke: &Invoke) {
        let args = self.operands(&invoke.args);
        self.out.builder.set_srcloc(ir::SourceLoc::new(self.out.sites.len() as u32));
        self.out.sites.push(invoke.site);
        let results = match invoke.callee {
            Callee::Native(native) => self.call_native(native, &args),
            Callee::Direct(_) | Callee::Interface(_) => self.call_compiled(invoke, &args),
        };
        self.out.builder.set_srcloc(ir::SourceLoc::default());
        let (status, next) = (results[0], self.block(invoke.next));
        if !invoke.throws {
            return self.jump(next, &results[1..]);
        }
        let thrown = self.out.cold_block();
        self.out.builder.ins().brif(status, thrown, &[], next, &block_args(&results[1..]));
        self.out.builder.switch_to_block(thrown);
        let origin = self.number(invoke.site.0 | PASSING);
        match invoke.catch {
            Some(catch) => {
                let kind = self.out.builder.ins().band_imm_u(status, KIND_MASK as i64);
                let value = self.out.builder.ins().bxor(status, kind);
                let kind = self.out.builder.ins().ireduce(I32, kind);
                self.jump(self.block(catch), &[kind, value, origin]);
            }
            None => {
                let exit = self.exit();
                self.jump(exit, &[status, origin]);
            }
        }
    }

    /// Calls a native that can only fail by exhausting the heap.
    pub fn call_infallible(&mut self, native: Native, args: &[ir::Value]) -> Option<ir::Value> {
        if self.is_detour() && native.effect != Effect::Pure {
            return self.call_preserving(native, args);
        }
        let results = self.call_native(native, args);
        if self.is_quick {
            self.out.support(Support::CheckLimit, &results[..1], &[]);
        } else {
            self.out.rarely(results[0], |out| {
                out.support(Support::Unwind, &results[..1], &[]);
                out.builder.ins().trap(ir::TrapCode::unwrap_user(1));
                false
            });
        }
        results.get(1).copied()
    }

    /// A slower call, which lets the loop around it keep its values in any register. A pure native
    /// does not get one: it is often the general case of some arithmetic, and not rare at all.
    fn call_preserving(&mut self, native: Native, args: &[ir::Value]) -> Option<ir::Value> {
        let head =
            [self.out.symbol(Symbol::Native(native.address)), self.out.word(args.len() as u64)];
        let words: Operands = head.iter().chain(args).map(|&arg| self.out.widen(arg)).collect();
        let packet = self.spill(&words);
        self.out.slow_path(Support::CallNative, packet);
        native.result.map(|ty| self.out.builder.ins().load(machine_type(ty), TRUSTED, packet, 0))
    }

    /// The address of a part of the frame that holds `values`, a word each, and at least two words.
    fn spill(&mut self, values: &[ir::Value]) -> ir::Value {
        let slot = self.out.stack_slot(values.len().max(2));
        let words = self.out.builder.ins().stack_addr(I64, slot, 0);
        for (index, &value) in values.iter().enumerate() {
            self.out.builder.ins().store(TRUSTED, value, words, 8 * index as i32);
        }
        words
    }

    /// The status, then the result if there is one.
    fn call_native(&mut self, native: Native, args: &[ir::Value]) -> Results {
        let mut words: Operands = args.iter().map(|&arg| self.out.widen(arg)).collect();
        words.insert(0, self.out.context());
        let outcome = self.out.call_c(Symbol::Native(native.address), &words, &[I64; 2]);
        let result = native.result.map(|ty| self.out.narrow(outcome[0], ty));
        std::iter::once(outcome[1]).chain(result).collect()
    }

    fn call_compiled(&mut self, invoke: &Invoke, args: &[ir::Value]) -> Results {
        let function = self.function;
        let signature = Signature {
            params: invoke.args.iter().map(|&arg| function.type_of(arg)).collect(),
            results: function[invoke.next].params.iter().map(|&it| function.type_of(it)).collect(),
        };
        let slot = match invoke.callee {
            Callee::Direct(id) if Some(id) == self.unit.id && !self.is_quick && !invoke.guarded => {
                return self.out.call_named(None, signature.compiled(), args);
            }
            Callee::Direct(id) => self.out.symbol(Symbol::Function(id, signature.arity())),
            Callee::Interface(selector) => {
                let table = self.out.symbol(Symbol::Methods(selector, signature.arity()));
                self.entry(table, args[0])
            }
            Callee::Native(_) => unreachable!("natives are not compiled"),
        };
        let code = self.out.load_word(slot, 0);
        match invoke.guarded {
            true => self.call_guarded(code, signature, args),
            false => self.out.call(code, signature.compiled(), args),
        }
    }

    /// Whether the class of `object` implements `interface`. Full code reads the answer from the
    /// table, and asks only about a class that is new to it.
    pub fn implements(&mut self, interface: InterfaceId, object: ir::Value) -> ir::Value {
        let table = self.out.symbol(Symbol::Members(interface));
        if self.is_quick {
            return self.out.support(Support::Implements, &[table, object], &[I8])[0];
        }
        let entry = self.entry(table, object);
        let word = self.out.load_word(entry, 0);
        let (ask, rest) = (self.out.cold_block(), self.out.continuation());
        let builder = &mut self.out.builder;
        let (known, answer) =
            (builder.ins().ireduce(I8, word), builder.append_block_param(rest, I8));
        let is_new = builder.ins().icmp_imm_u(IntCC::Equal, word, UNKNOWN as i64);
        builder.ins().brif(is_new, ask, &[], rest, &[known.into()]);
        builder.switch_to_block(ask);
        let found = self.out.support(Support::Implements, &[table, object], &[I8])[0];
        self.out.builder.ins().jump(rest, &[found.into()]);
        self.out.builder.switch_to_block(rest);
        answer
    }

    /// The address of the entry of a class table for `object`. Entry 0 serves classes past the end.
    fn entry(&mut self, table: ir::Value, object: ir::Value) -> ir::Value {
        let entries = self.out.load_word(table, 0);
        let (length, zero) = (self.out.load_word(entries, -8), self.out.word(0));
        let builder = &mut self.out.builder;
        let class = builder.ins().uload32(TRUSTED, object, 0);
        let is_inside = builder.ins().icmp(IntCC::UnsignedLessThan, class, length);
        let index = builder.ins().select(is_inside, class, zero);
        let offset = builder.ins().ishl_imm_u(index, 3);
        builder.ins().iadd(entries, offset)
    }

    fn call_guarded(
        &mut self,
        code: ir::Value,
        signature: Signature,
        args: &[ir::Value],
    ) -> Results {
        let words = self.spill(args);
        let types = signature.results.clone();
        let adapter = self.out.symbol(Symbol::Adapter(signature));
        let mut results = self.out.support(Support::Guard, &[adapter, code, words, words], &[I64]);
        for (index, &ty) in types.iter().enumerate() {
            results.push(self.out.builder.ins().load(
                machine_type(ty),
                TRUSTED,
                words,
                8 * index as i32,
            ));
        }
        results
    }
}
