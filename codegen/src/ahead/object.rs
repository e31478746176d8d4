//! Writes an image as a relocatable object file, for disassemblers and other tools.
//!
//! Each function is a symbol with its own name. Each hole refers to an undefined symbol whose name
//! starts with `l42.`.

use super::Image;
use crate::clif::{Effort, Machine, Symbol, Target};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir;
use cranelift_module::{Linkage, Module, ModuleReloc, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use indexmap::IndexSet;
use std::error::Error;

impl Image {
    /// `machine` is the one that the image was compiled for.
    pub fn object(&self, machine: &Machine) -> Result<Vec<u8>, Box<dyn Error>> {
        let target = Target::new(machine, Effort::Full, false);
        let mut module = ObjectModule::new(ObjectBuilder::new(
            target.shared_isa(),
            "l42",
            default_libcall_names(),
        )?);
        let (opaque, mut words) = (ir::Signature::new(target.c_convention()), IndexSet::new());
        for function in &self.functions {
            let name = format!("{}.{}", function.name, function.id);
            let id = module.declare_function(&name, Linkage::Export, &opaque)?;
            let mut relocs = function.template.relocs(id);
            for &(offset, index) in &function.template.holes {
                let name = format!("l42.{}", describe(&function.holes[index as usize], &mut words));
                let name = module.declare_data(&name, Linkage::Import, false, false)?.into();
                relocs.push(ModuleReloc { offset, kind: Reloc::Abs8, name, addend: 0 });
            }
            module.define_function_bytes(id, 16, &function.template.bytes, &relocs)?;
        }
        Ok(module.finish().emit()?)
    }
}

/// Addresses are numbered in `words`, so that the file is the same on every run.
fn describe(symbol: &Symbol, words: &mut IndexSet<u64>) -> String {
    match symbol {
        Symbol::Word(word) => format!("constant.{}", words.insert_full(*word).0),
        Symbol::Native(address) => format!("native.{}", words.insert_full(*address as u64).0),
        Symbol::Support(support) => format!("support.{support:?}"),
        Symbol::Record(id) | Symbol::Function(id, _) | Symbol::Loop(id, _) => {
            format!("record.{id}")
        }
        Symbol::Callback(id) => format!("callback.{id}"),
        Symbol::Methods(selector, _) => format!("methods.{selector}"),
        Symbol::Members(interface) => format!("members.{interface}"),
        Symbol::Adapter(signature) => {
            format!("adapter.{:?}.{:?}", signature.params, signature.results)
        }
        Symbol::Preserver => "preserver".into(),
    }
}
