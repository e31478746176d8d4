//! The heap, native values and native operations. It knows no compiler.
//!
//! [`abi`] is the contract with compiled code. A [`Runtime`] holds one program's heap and classes;
//! a thread [enters](Runtime::enter) it to get a [`Context`]. `docs/runtime.md` explains the parts.
//!
//! Like machine code, this crate trusts its caller: a [`Word`] must have the shape that is asked for.

pub mod abi;
mod allocator;
mod class;
mod context;
mod graph;
mod heap;
pub mod helpers;
mod host;
mod lazy;
mod memos;
pub mod natives;
mod object;
mod os;
mod output;
mod parallel;
pub mod platform;
pub mod plugin;
mod registry;
mod runtime;
mod threads;
mod throw;
mod values;

pub use abi::{ClassId, Effect, Outcome, Word};
pub use allocator::Deferred;
pub use class::{Class, Field, Kind, Presence, Shape};
pub use context::Context;
pub use host::{Host, HostFailure, HostObject, HostValue};
pub use natives::{Operation, Site};
pub use output::show_status;
pub use platform::exit_on_interrupt;
pub use runtime::{Options, Runtime};
pub use values::base64;
