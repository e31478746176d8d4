//! MIR, its optimiser and verifier, and its compilation through Cranelift. It knows no 42 syntax.

mod ahead;
pub mod analysis;
mod clif;
mod jit;
pub mod mir;
pub mod opt;
mod platform;
mod source;
pub mod text;

pub use ahead::Image;
pub use clif::Machine;
pub use jit::{Emit, Jit, Options, Throw, Tiering, Timings};
pub use platform::cpu_features;
pub use source::Source;
