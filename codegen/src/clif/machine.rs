//! The processor that code is compiled for.

use cranelift_codegen::isa;

/// An architecture, and the features of it that code may use.
pub struct Machine(pub(super) isa::Builder);

impl Machine {
    /// This machine, with all the features of its processor.
    pub fn host() -> Machine {
        Machine(cranelift_native::builder().expect("Cranelift supports the host"))
    }

    /// Any machine that `triple` names, such as `aarch64-unknown-linux-gnu` or just `x86_64`.
    pub fn named(triple: &str) -> Result<Machine, String> {
        let unknown = format!("`{triple}` is not a target: give an x86_64 or aarch64 Linux triple");
        let (architecture, rest) = triple.split_once('-').unwrap_or((triple, "linux"));
        if !matches!(architecture, "x86_64" | "aarch64") || !rest.split('-').any(|it| it == "linux")
        {
            return Err(unknown);
        }
        let found = isa::lookup_by_name(&format!("{architecture}-unknown-linux-gnu"));
        Ok(Machine(found.expect("both back ends are built")))
    }

    /// The same architecture, with only the features that all its processors have.
    pub fn baseline(&self) -> Machine {
        Machine(isa::lookup(self.0.triple().clone()).expect("it has been looked up before"))
    }
}
