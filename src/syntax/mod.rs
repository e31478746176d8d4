//! From text to well-formed FULL.
//!
//! [`load`] reads a project through [`Sources`]. Each file is decoded, lexed and parsed, checked
//! for well-formedness, and has its `...` replaced. Names are not resolved here.

mod brackets;
mod characters;
pub mod cursor;
mod decode;
pub mod full;
mod lexer;
pub mod limits;
mod load;
mod name;
mod parser;
pub mod settings;
mod sources;
mod spellings;
mod to_core;
pub mod token;
mod walk;
pub mod well_formed;

pub use lexer::{tokens_in, tokens_of};
pub use load::{
    LoadError, decode_file, load, load_main, load_text, parse, parse_core, read, register,
};
pub use name::parse_name;
pub use parser::parse_enclosed_file;
pub use sources::{Embedded, Folder, Sources, file_url};
pub use spellings::number_without_class;
