//! The source positions that stack traces show.

use l42_codegen::mir::Site;

use crate::names::{Place, Selector};
use crate::source::Span;

/// A call or a throw, in a method or a main.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Position {
    pub span: Span,
    /// The class of the method, or the library of the main.
    pub place: Place,
    /// `None` in a main.
    pub selector: Option<Selector>,
}

/// Each position, with the call through which its method was inlined.
#[derive(Default)]
pub struct Sites(Vec<(Position, Site)>);

impl Position {
    /// Whether it is outside the libraries that are embedded in the compiler.
    pub fn is_users(&self) -> bool {
        self.span.is_users()
    }
}

impl Sites {
    /// Each site from 1 on, and its caller.
    pub fn all(&self) -> impl Iterator<Item = (Position, Site)> {
        self.0.iter().copied()
    }

    pub fn add(&mut self, position: Position, caller: Site) -> Site {
        self.0.push((position, caller));
        Site(self.0.len() as u32)
    }

    /// The frames that `site` stands for, innermost first.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = Position> {
        let entry = |site: Site| self.0.get(site.index().checked_sub(1)?);
        std::iter::successors(entry(site), move |(_, caller)| entry(*caller)).map(|entry| entry.0)
    }
}
