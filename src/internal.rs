//! What the `l42` binary, the tests and the fuzz targets need from inside. It is no part of the API,
//! and can change in any release. Items are listed one by one, so that unused code is still found.

pub use crate::cli::main;

pub mod deployed {
    pub use crate::deployed::{Refusal, open};
}

pub mod diagnostics {
    pub use crate::diagnostics::{Diagnostic, Format, render};
}

pub mod engine {
    pub use crate::engine::with_stack;
}

pub mod format {
    pub use crate::format::format;
}

pub mod image {
    pub use crate::image::{checksum, decode};
}

pub mod library {
    pub use crate::library::{Docs, Lib, Mdf, print};
}

pub mod names {
    pub use crate::names::{ClassName, Names, Path, Place};
}

pub mod paths {
    pub use crate::paths::Paths;
}

pub mod syntax {
    pub use crate::syntax::{Folder, LoadError, Sources, file_url, full, limits, settings};
    pub use crate::syntax::{load, load_text, parse, parse_core, parse_name, register};
}
