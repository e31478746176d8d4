//! Puts machine code where it can run, through Cranelift's JIT module.

use crate::clif::{Target, Template};
use crate::platform::CodePages;
use cranelift_codegen::ir;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{Module, ModuleResult, default_libcall_names};
use l42_runtime::platform::publish_code;
use std::fs::File;
use std::io::Write;
use std::ops::Range;

/// Code is taken from the system in pieces of this size.
const CHUNK: usize = 1 << 20;
/// A cache line.
const ALIGNMENT: u64 = 64;

pub struct Installer {
    module: JITModule,
    perf_map: Option<File>,
    pub code_bytes: usize,
}

impl Installer {
    pub fn new(target: &Target, perf_map: bool) -> Installer {
        let mut builder = JITBuilder::with_isa(target.shared_isa(), default_libcall_names());
        builder.memory_provider(Box::new(Arena::default()));
        let open = || File::create(format!("/tmp/perf-{}.map", std::process::id())).ok();
        Installer {
            module: JITModule::new(builder),
            perf_map: perf_map.then(open).flatten(),
            code_bytes: 0,
        }
    }

    /// Gives the address of a copy of `template` that has `words` in its holes.
    pub fn install(&mut self, template: &Template, words: &[u64], name: &str) -> usize {
        let mut bytes = template.bytes.clone();
        for &(offset, index) in &template.holes {
            bytes[offset as usize..][..8].copy_from_slice(&words[index as usize].to_le_bytes());
        }
        let address = self.define(template, &bytes).unwrap_or_else(|failure| {
            eprintln!("error: no memory for machine code: {failure}");
            std::process::exit(1)
        });
        self.code_bytes += bytes.len();
        if let Some(map) = &mut self.perf_map {
            // A profile without names is no reason to stop the program.
            let _ = map.write_all(format!("{address:x} {:x} {name}\n", bytes.len()).as_bytes());
        }
        address
    }

    fn define(&mut self, template: &Template, bytes: &[u8]) -> Result<usize, String> {
        let opaque = ir::Signature::new(self.module.isa().default_call_conv());
        let id = self.module.declare_anonymous_function(&opaque).map_err(|it| it.to_string())?;
        let relocs = template.relocs(id);
        self.module
            .define_function_bytes(id, ALIGNMENT, bytes, &relocs)
            .map_err(|it| it.to_string())?;
        self.module.finalize_definitions().map_err(|it| it.to_string())?;
        Ok(self.module.get_finalized_function(id).addr())
    }
}

/// Hands out executable memory by bumping a pointer. Only recursive calls are relative, so the
/// chunks may be any distance apart.
#[derive(Default)]
struct Arena {
    chunks: Vec<CodePages>,
    free: Range<usize>,
    unpublished: Vec<Range<usize>>,
}

impl JITMemoryProvider for Arena {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> std::io::Result<*mut u8> {
        let mut start = self.free.start.next_multiple_of(align as usize);
        if start + size > self.free.end {
            self.free =
                self.chunks.push_mut(CodePages::new(size.next_multiple_of(CHUNK))?).addresses();
            start = self.free.start;
        }
        self.free.start = start + size;
        self.unpublished.push(start..start + size);
        Ok(start as *mut u8)
    }

    unsafe fn free_memory(&mut self) {
        *self = Arena::default();
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        // SAFETY: the ranges are in chunks that are still ours.
        self.unpublished.drain(..).for_each(|code| unsafe { publish_code(code) });
        Ok(())
    }
}
