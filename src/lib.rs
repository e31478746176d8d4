//! A native compiler and runtime for the language 42. `docs/architecture.md` maps the code.

pub mod diagnostics;
pub mod library;
pub mod meta;
pub mod names;
pub mod program;
pub mod source;
pub mod syntax;
pub mod typing;
