//! Writes an image as a relocatable ELF object, for disassemblers and other tools.
//!
//! Each function is the symbol `NAME.fN`, with its number in MIR. Each hole is a relocation against
//! an undefined symbol whose name starts with `l42.`: only the runtime can give those a value.

use super::Image;
use crate::clif::{Effort, Machine, Symbol, Target};
use crate::jit::Options;
use crate::mir::FuncId;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir;
use cranelift_module::{Linkage, Module, ModuleReloc, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::error::Error;
use std::io;

const ALIGNMENT: u64 = 16;

impl Image {
    /// The functions that `options` choose. `machine` is the one that they were compiled for.
    pub fn object(&self, machine: &Machine, options: &Options) -> io::Result<Vec<u8>> {
        self.write_object(machine, options).map_err(|reason| io::Error::other(reason.to_string()))
    }

    fn write_object(
        &self,
        machine: &Machine,
        options: &Options,
    ) -> Result<Vec<u8>, Box<dyn Error>> {
        let target = Target::new(machine, Effort::Full, false);
        let builder = ObjectBuilder::new(target.shared_isa(), "l42", default_libcall_names())?;
        let mut module = ObjectModule::new(builder);
        let opaque = ir::Signature::new(target.c_convention());
        let functions = self.functions.iter().map(|it| (it.id, format!("{}.{}", it.name, it.id)));
        let mut names = Names { functions: functions.collect(), ..Names::default() };
        for function in self.functions.iter().filter(|it| options.chooses(&it.name)) {
            let name = &names.functions[&function.id];
            let id = module.declare_function(name, Linkage::Export, &opaque)?;
            let mut relocs = function.template.relocs(id);
            for &(offset, index) in &function.template.holes {
                let name = format!("l42.{}", names.of(&function.holes[index as usize]));
                let name = module.declare_data(&name, Linkage::Import, false, false)?.into();
                relocs.push(ModuleReloc { offset, kind: Reloc::Abs8, name, addend: 0 });
            }
            module.define_function_bytes(id, ALIGNMENT, &function.template.bytes, &relocs)?;
        }
        Ok(module.finish().emit()?)
    }
}

/// Addresses are numbered in order, so that the file is the same on every run.
#[derive(Default)]
struct Names {
    functions: FxHashMap<FuncId, String>,
    constants: IndexSet<u64>,
    natives: IndexSet<usize>,
}

impl Names {
    fn of(&mut self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Word(word) => format!("constant.{}", self.constants.insert_full(*word).0),
            Symbol::Native(address) => format!("native.{}", self.natives.insert_full(*address).0),
            Symbol::Support(support) => format!("support.{support:?}"),
            Symbol::Function(id, _) => format!("record.{}", self.functions[id]),
            Symbol::Callback(id) => format!("callback.{}", self.functions[id]),
            Symbol::Methods(selector, _) => format!("methods.{selector}"),
            Symbol::Members(interface) => format!("members.{interface}"),
            Symbol::Adapter(signature) => {
                format!("adapter.{:?}.{:?}", signature.params, signature.results)
            }
            Symbol::Preserver => "preserver".into(),
            Symbol::Record(_) | Symbol::Loop(..) => unreachable!("full code has no counters"),
        }
    }
}
