//! The layouts and algorithms of the native kinds.

pub mod base64;
pub mod builder;
pub mod double;
pub mod handle;
mod key;
pub mod list;
pub mod map;
pub mod number;
pub mod placeholder;
pub mod string;
