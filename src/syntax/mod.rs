//! From text to well-formed FULL.

pub mod full;
