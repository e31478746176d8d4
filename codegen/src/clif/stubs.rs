//! The small functions that join compiled code to the compiler and to Rust.

use super::emitter::{Emitter, TRUSTED, machine_type, signature};
use super::symbol::{Arity, Signature, Support, Symbol};
use super::target::{Clif, Target};
use crate::mir::FuncId;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::isa::CallConv;
use std::iter::repeat_n;

/// Stands in for code that does not exist yet: asks `find` for it, giving the context, a word and
/// its own first integer argument, and then goes there. Its two holes are that word and `find`.
pub fn forwarder(target: &Target, arity: Arity) -> Clif {
    let params = repeat_n(I64, arity.integers).chain(repeat_n(F64, arity.floats));
    let own = signature(CallConv::Tail, params, []);
    Emitter::build(target, own.clone(), None, |emitter, params| {
        let word = emitter.symbol(Symbol::Word(0));
        let first = if arity.integers > 0 { params[0] } else { word };
        let code = emitter.support(Support::CompileFunction, &[word, first], &[I64])[0];
        let own = emitter.import(own);
        emitter.builder.ins().return_call_indirect(own, code, params);
    })
}

/// The C function `(code, args, results) -> status` that calls compiled code of this signature.
pub fn adapter(target: &Target, callee: &Signature) -> Clif {
    Emitter::build(
        target,
        signature(target.c_convention(), [I64; 3], [I64]),
        None,
        |emitter, own| {
            let load = |(index, &ty)| {
                emitter.builder.ins().load(machine_type(ty), TRUSTED, own[1], 8 * index as i32)
            };
            let args: Vec<_> = callee.params.iter().enumerate().map(load).collect();
            let results = emitter.call(own[0], callee.compiled(), &args);
            for (index, &result) in results[1..].iter().enumerate() {
                let word = emitter.widen(result);
                emitter.builder.ins().store(TRUSTED, word, own[2], 8 * index as i32);
            }
            emitter.builder.ins().return_(&results[..1]);
        },
    )
}

/// The C function `(context, args) -> outcome` that calls `function`.
pub fn callback(target: &Target, function: FuncId) -> Clif {
    Emitter::build(
        target,
        signature(target.c_convention(), [I64; 2], [I64; 2]),
        None,
        |emitter, own| {
            let record = emitter.symbol(Symbol::Record(function));
            let args = [own[0], record, own[1]];
            let outcome = emitter.call_c(Symbol::Support(Support::CallBack), &args, &[I64; 2]);
            emitter.builder.ins().return_(&outcome);
        },
    )
}

/// The function `(callee, word)` that saves all registers around the C call `callee(context, word)`,
/// so that a slow path costs the code around it nothing.
pub fn preserver(target: &Target) -> Clif {
    Emitter::build(target, signature(CallConv::PreserveAll, [I64; 2], []), None, |emitter, own| {
        let context = emitter.context();
        emitter.call(own[0], signature(target.c_convention(), [I64; 2], []), &[context, own[1]]);
        emitter.builder.ins().return_(&[]);
    })
}
