//! Runs Cranelift: from CLIF to machine code with holes.

use super::emitter::ITSELF;
use super::machine::Machine;
use super::symbol::Symbol;
use crate::mir::Site;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget, ir};
use cranelift_module::{FuncId, ModuleReloc};

/// How hard the compiler works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Full,
}

/// A machine, and Cranelift's settings for one [`Effort`].
#[derive(Clone)]
pub struct Target {
    isa: OwnedTargetIsa,
    pub effort: Effort,
}

/// A function in Cranelift's IR.
pub struct Clif {
    pub function: ir::Function,
    pub holes: Vec<Symbol>,
    /// The site of the function, then those of its calls. A call's source location is its index.
    pub sites: Vec<Site>,
}

/// Machine code that may be copied anywhere once its holes are filled.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    pub bytes: Vec<u8>,
    /// The offset of each 64-bit hole, and its index among the symbols of the [`Clif`].
    pub holes: Vec<(u32, u32)>,
    /// The offset, kind and addend of each call that the function makes of itself.
    pub recursions: Vec<(u32, Reloc, i64)>,
    /// The offset to which each call with a site returns, and its index among those of the [`Clif`].
    pub returns: Vec<(u32, u32)>,
}

impl Template {
    /// The relocations of a copy that a module knows as `id`.
    pub fn relocs(&self, id: FuncId) -> Vec<ModuleReloc> {
        let reloc = |&(offset, kind, addend)| ModuleReloc { offset, kind, name: id.into(), addend };
        self.recursions.iter().map(reloc).collect()
    }
}

impl Target {
    pub fn new(machine: &Machine, effort: Effort, verifies: bool) -> Target {
        let is_quick = effort == Effort::Quick;
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if is_quick { "none" } else { "speed" }),
            ("regalloc_algorithm", if is_quick { "single_pass" } else { "backtracking" }),
            ("enable_verifier", if verifies { "true" } else { "false" }),
            ("enable_alias_analysis", "false"),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = machine.0.finish(settings::Flags::new(flags)).expect("the settings agree");
        Target { isa, effort }
    }

    pub fn isa(&self) -> &dyn TargetIsa {
        &*self.isa
    }

    pub fn shared_isa(&self) -> OwnedTargetIsa {
        self.isa.clone()
    }

    pub fn c_convention(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    pub fn assembly(&self, function: ir::Function) -> String {
        self.run(&mut Context::new(), function, true).vcode.unwrap_or_default()
    }

    fn run(&self, context: &mut Context, function: ir::Function, lists: bool) -> CompiledCode {
        context.clear();
        context.func = function;
        context.set_disasm(lists);
        if let Err(failure) = context.compile(self.isa(), &mut Default::default()) {
            panic!("Cranelift failed: {:?}\n{}", failure.inner, failure.func);
        }
        context.take_compiled_code().expect("the compilation succeeded")
    }

    /// Compiles `function`, using the memory of `context`.
    pub fn compile(&self, context: &mut Context, function: ir::Function) -> Template {
        let code = self.run(context, function, false);
        let mut template = Template { bytes: code.code_buffer().to_vec(), ..Template::default() };
        let locations = code.buffer.get_srclocs_sorted();
        for offset in code.buffer.call_sites().map(|call| call.ret_addr) {
            let location = locations.get(locations.partition_point(|it| it.end < offset));
            let location = location.filter(|it| it.start < offset && !it.loc.is_default());
            template.returns.extend(location.map(|it| (offset, it.loc.bits())));
        }
        for reloc in code.buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ir::ExternalName::User(name)) = reloc.target
            else {
                panic!("unexpected relocation {reloc:?}");
            };
            match context.func.params.user_named_funcs()[name] {
                ir::UserExternalName { namespace: ITSELF, .. } => {
                    template.recursions.push((reloc.offset, reloc.kind, reloc.addend));
                }
                ir::UserExternalName { index, .. } => {
                    assert_eq!((reloc.kind, reloc.addend), (Reloc::Abs8, 0));
                    template.holes.push((reloc.offset, index));
                }
            }
        }
        template
    }
}
