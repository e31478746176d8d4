//! The heap, native values and native operations. It knows no compiler.

pub mod abi;
mod class;
mod host;
pub mod natives;

pub use abi::{ClassId, Effect, Outcome, Word};
pub use class::{Class, Field, Kind, Presence, Shape};
pub use host::{Host, HostFailure, HostObject, HostValue};
