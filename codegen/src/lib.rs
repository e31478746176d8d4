//! MIR, its optimiser and verifier, and its compilation through Cranelift. It knows no 42 syntax.

pub mod mir;
mod source;

pub use source::Source;
