//! Miniscala: classes with inheritance, translated to POT. `docs/miniscala.md` is its reference.

mod brands;
mod classes;
mod parse;
mod syntax;
mod translate;

use crate::{Error, pot};

/// Reads one term, and gives its translation inside the `AnyRef` prelude.
pub fn translate(text: &str) -> Result<pot::Term, Error> {
    translate::program(&parse::parse(text)?)
}
