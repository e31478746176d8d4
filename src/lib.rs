#![doc = include_str!("../docs/embedding.md")]

mod cli;
mod deployed;
mod desugar;
mod diagnostics;
mod embed;
mod engine;
mod expand;
mod format;
mod image;
mod infer;
#[doc(hidden)]
pub mod internal;
mod library;
mod lower;
mod lsp;
mod meta;
mod names;
mod paths;
mod plugin;
mod program;
mod project;
mod site;
mod source;
mod standalone;
mod syntax;
mod top;
mod typing;

pub use embed::{Call, Diagnostic, Location, Outcome, Project};
pub use l42_runtime::plugin::Value;
