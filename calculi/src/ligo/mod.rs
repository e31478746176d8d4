//! Ligo core: System Fω with records, variants and rows. `docs/ligo.md` is its reference.

mod equivalence;
mod evaluate;
mod kinding;
mod kinds;
mod lower;
mod normal;
mod parse;
mod print;
mod syntax;
mod typing;

pub use evaluate::{show, step};
pub(crate) use lower::lower;
pub use normal::Normal;
pub use parse::parse;
pub use syntax::Term;
pub use typing::type_of;
