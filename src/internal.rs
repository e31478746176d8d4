//! What the `l42` binary, the tests and the fuzz targets need from inside. It is no part of the API,
//! and can change in any release. Items are listed one by one, so that unused code is still found.

pub use crate::cli::main;

pub mod diagnostics {
    pub use crate::diagnostics::{Format, render};
}

pub mod engine {
    pub use crate::engine::with_stack;
}

pub mod format {
    pub use crate::format::format;
}

pub mod library {
    pub use crate::library::{Docs, Mdf, print};
}

pub mod names {
    pub use crate::names::{ClassName, Names};
}

pub mod syntax {
    pub use crate::syntax::{Folder, LoadError, file_url, full, limits, settings};
    pub use crate::syntax::{load, load_text, parse, parse_core, parse_name, register};
}
