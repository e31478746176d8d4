//! A native compiler and runtime for the language 42. `docs/architecture.md` maps the code.

pub mod cli;
pub mod deployed;
pub mod desugar;
pub mod diagnostics;
pub mod engine;
pub mod expand;
pub mod format;
pub mod image;
pub mod infer;
pub mod library;
pub mod lower;
pub mod lsp;
pub mod meta;
pub mod names;
pub mod paths;
pub mod program;
pub mod project;
pub mod site;
pub mod source;
pub mod standalone;
pub mod syntax;
pub mod top;
pub mod typing;
