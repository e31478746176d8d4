//! The table of native operations.

mod signature;

pub use signature::{Modifier, NativeClass, NativeType, Signature};
