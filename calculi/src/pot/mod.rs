//! POT: objects, functions and type tags. `docs/pot.md` is its reference.
//!
//! It has no typing rules, so its types are only read and printed, and a term can get stuck.

mod evaluate;
mod lower;
mod parse;
mod print;
pub(crate) mod syntax;

pub use evaluate::{show, step};
pub(crate) use lower::lower;
pub(crate) use parse::KEYWORDS;
pub use parse::parse;
pub use print::source;
pub use syntax::Term;

/// Why a term that is not a value has no step. The reason follows the text of the culprit.
enum Stuck<'a> {
    Unbound,
    NoMember(&'a str),
    NotAFunction,
}

impl Stuck<'_> {
    const OPENING: &'static str = "the term is stuck: `";

    /// What comes after the culprit.
    fn closing(&self) -> String {
        match self {
            Stuck::Unbound => "` is not in scope".into(),
            Stuck::NoMember(label) => format!("` has no member `{label}`"),
            Stuck::NotAFunction => "` is not a function".into(),
        }
    }
}
