//! From MIR to Cranelift's IR, and on to machine code.
//!
//! Quick code calls Rust for whatever needs a branch, keeps variables in its frame, and counts its
//! calls and the turns of its loops. Every word that depends on the process is left as a hole, so
//! functions of the same shape share one compilation. Full code has its fast paths inline.

mod calls;
mod emitter;
mod flow;
mod instructions;
mod machine;
mod products;
pub mod stubs;
mod symbol;
mod target;
mod translate;
mod unroll;
mod vectors;

pub use machine::Machine;
pub use symbol::{Arity, Linker, Signature, Support, Symbol};
pub use target::{Clif, Effort, Target, Template};
pub use translate::{Unit, translate};

/// In the origin of a throw: it came out of a call, and the other bits are the site of that call.
pub const PASSING: u32 = 1 << 31;
/// In the table of the classes that implement an interface: not yet asked.
pub const UNKNOWN: usize = 2;
/// The word of the context that holds the stack pointer of the innermost guard.
pub const GUARD_WORD: u32 = l42_runtime::abi::context::SCRATCH;
/// The word of the context in which a slow path leaves its result.
pub const RESULT_WORD: u32 = GUARD_WORD + 8;
