//! A Cranelift function builder that knows our calling conventions and symbols.
//!
//! Compiled functions use the `tail` convention and return a status before their results. The
//! thread's context is in the pinned register.

use super::symbol::{Linker, Signature, Support, Symbol};
use super::target::{Clif, Target};
use crate::mir::{Site, Type};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use smallvec::SmallVec;

/// Memory that is known to be there.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// The namespace of a function's name for itself. Holes are in namespace 0.
pub const ITSELF: u32 = 1;

/// The results of a call.
pub type Results = SmallVec<[Value; 3]>;

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub target: &'a Target,
    /// Without one, symbols are left as holes.
    linker: Option<&'a mut dyn Linker>,
    holes: Vec<Symbol>,
    /// See [`Clif::sites`].
    pub sites: Vec<Site>,
}

pub fn machine_type(ty: Type) -> ir::Type {
    match ty {
        Type::Bool => I8,
        Type::I32 => I32,
        Type::I64 | Type::Ref => I64,
        Type::F64 => F64,
    }
}

pub fn signature(
    convention: CallConv,
    params: impl IntoIterator<Item = ir::Type>,
    results: impl IntoIterator<Item = ir::Type>,
) -> ir::Signature {
    ir::Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

impl Signature {
    pub(super) fn compiled(&self) -> ir::Signature {
        let results = std::iter::once(I64).chain(self.results.iter().copied().map(machine_type));
        signature(CallConv::Tail, self.params.iter().copied().map(machine_type), results)
    }
}

impl Emitter<'_> {
    /// Makes a function, calling `body` in its entry block with its parameters.
    pub fn build(
        target: &Target,
        signature: ir::Signature,
        linker: Option<&mut dyn Linker>,
        body: impl FnOnce(&mut Emitter, &[Value]),
    ) -> Clif {
        let mut function = ir::Function::with_name_signature(Default::default(), signature);
        let mut context = FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut function, &mut context);
        let linker = linker.map(|linker| linker as &mut dyn Linker);
        let mut emitter = Emitter { builder, target, linker, holes: Vec::new(), sites: Vec::new() };
        let entry = emitter.builder.create_block();
        emitter.builder.append_block_params_for_function_params(entry);
        emitter.builder.switch_to_block(entry);
        let params = emitter.builder.block_params(entry).to_vec();
        body(&mut emitter, &params);
        emitter.builder.seal_all_blocks();
        emitter.builder.finalize(target.isa().frontend_config());
        Clif { holes: emitter.holes, sites: emitter.sites, function }
    }

    pub fn context(&mut self) -> Value {
        self.builder.ins().get_pinned_reg(I64)
    }

    pub fn word(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    pub fn load_word(&mut self, base: Value, offset: i32) -> Value {
        self.builder.ins().load(I64, TRUSTED, base, offset)
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Value {
        if let Some(linker) = &mut self.linker {
            let word = linker.resolve(&symbol);
            return self.word(word);
        }
        let name = self.hole(symbol);
        let data =
            ir::GlobalValueData::Symbol { name, offset: 0.into(), colocated: false, tls: false };
        let global = self.builder.create_global_value(data);
        self.builder.ins().symbol_value(I64, global)
    }

    /// Calls the code at `callee`.
    pub fn call(&mut self, callee: Value, signature: ir::Signature, args: &[Value]) -> Results {
        let signature = self.import(signature);
        let call = self.builder.ins().call_indirect(signature, callee, args);
        self.builder.inst_results(call).into()
    }

    /// Calls `callee`, or the function that is being made.
    pub fn call_named(
        &mut self,
        callee: Option<Symbol>,
        signature: ir::Signature,
        args: &[Value],
    ) -> Results {
        let colocated = callee.is_none();
        let name = match callee {
            Some(symbol) => self.hole(symbol),
            None => self.name(ITSELF, 0),
        };
        let signature = self.import(signature);
        let callee = ir::ExtFuncData { name, signature, colocated, patchable: false };
        let callee = self.builder.import_function(callee);
        let call = self.builder.ins().call(callee, args);
        self.builder.inst_results(call).into()
    }

    /// Calls a C function.
    pub fn call_c(&mut self, callee: Symbol, args: &[Value], results: &[ir::Type]) -> Results {
        let params = args.iter().map(|&arg| self.builder.func.dfg.value_type(arg));
        let signature = signature(self.target.c_convention(), params, results.iter().copied());
        self.call_named(Some(callee), signature, args)
    }

    /// Calls `support` with the context and `args`.
    pub fn support(&mut self, support: Support, args: &[Value], results: &[ir::Type]) -> Results {
        let mut all = SmallVec::<[Value; 4]>::from_slice(&[self.context()]);
        all.extend_from_slice(args);
        self.call_c(Symbol::Support(support), &all, results)
    }

    /// Calls `support` with the context and `arg`, and keeps every register as it is.
    pub fn slow_path(&mut self, support: Support, arg: Value) {
        let callee = self.symbol(Symbol::Support(support));
        let signature = signature(CallConv::PreserveAll, [I64, I64], []);
        self.call_named(Some(Symbol::Preserver), signature, &[callee, arg]);
    }

    pub fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Runs `rare` out of line if `condition` is not zero. It says whether it comes back.
    pub fn rarely(&mut self, condition: Value, rare: impl FnOnce(&mut Self) -> bool) {
        let (aside, rest) = (self.cold_block(), self.continuation());
        self.builder.ins().brif(condition, aside, &[], rest, &[]);
        self.builder.switch_to_block(aside);
        if rare(self) {
            self.builder.ins().jump(rest, &[]);
        }
        self.builder.switch_to_block(rest);
    }

    /// A new block that is as cold as the current one.
    pub fn continuation(&mut self) -> ir::Block {
        let current = self.builder.current_block();
        match current.is_some_and(|block| self.builder.func.layout.is_cold(block)) {
            true => self.cold_block(),
            false => self.builder.create_block(),
        }
    }

    /// The address of a new part of the frame.
    pub fn stack_slot(&mut self, words: usize) -> ir::StackSlot {
        let data = ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 8 * words as u32, 3);
        self.builder.create_sized_stack_slot(data)
    }

    /// `value` as a whole word.
    pub fn widen(&mut self, value: Value) -> Value {
        match self.builder.func.dfg.value_type(value) {
            I64 => value,
            F64 => self.builder.ins().bitcast(I64, MemFlagsData::new(), value),
            _ => self.builder.ins().uextend(I64, value),
        }
    }

    /// The value of type `ty` that `word` holds.
    pub fn narrow(&mut self, word: Value, ty: Type) -> Value {
        match machine_type(ty) {
            I64 => word,
            F64 => self.builder.ins().bitcast(F64, MemFlagsData::new(), word),
            narrow => self.builder.ins().ireduce(narrow, word),
        }
    }

    pub fn import(&mut self, signature: ir::Signature) -> ir::SigRef {
        let known = self.builder.func.dfg.signatures.iter().find(|known| *known.1 == signature);
        known.map(|known| known.0).unwrap_or_else(|| self.builder.import_signature(signature))
    }

    fn hole(&mut self, symbol: Symbol) -> ir::ExternalName {
        self.holes.push(symbol);
        self.name(0, self.holes.len() as u32 - 1)
    }

    fn name(&mut self, namespace: u32, index: u32) -> ir::ExternalName {
        let name = ir::UserExternalName { namespace, index };
        ir::ExternalName::user(self.builder.func.declare_imported_user_function(name))
    }
}
