//! The libraries that the main loop has entered and not finished, and so what may still come.

use crate::names::{ClassName, OrderedMap, Place};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::full::{self, ExprKind, MemberKind};

/// The open libraries, outermost first, each with the nested classes that it declares.
#[derive(Default)]
pub struct Opened(Vec<(Place, OrderedMap<ClassName, Declaration>)>);

/// A `C = e` in an open library.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub place: Place,
    pub name: Span,
    pub value: Span,
    /// `e` is not a literal, so the class is what running it gives.
    is_computed: bool,
}

impl Opened {
    pub fn push(&mut self, place: Place, source: &full::Library) {
        let nested = source.members.iter().filter_map(|member| {
            let MemberKind::Nested { name, value } = &member.kind else { return None };
            let is_computed = !matches!(value.kind, ExprKind::Library(_) | ExprKind::Core(_));
            let (place, value) = (place.child(*name), value.span);
            Some((*name, Declaration { place, name: member.span, value, is_computed }))
        });
        self.0.push((place, nested.collect()));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn pop(&mut self) {
        self.0.pop();
    }

    pub fn contains(&self, place: Place) -> bool {
        self.0.iter().any(|(open, _)| *open == place)
    }

    /// The declaration that may yet give the class at `place`, which does not exist: `alive`.
    pub fn to_come(&self, program: &Program, place: Place) -> Option<Declaration> {
        self.around(place).next().filter(|innermost| program.class(innermost.place).is_none())
    }

    /// The declaration that has yet to run on a literal which holds both `place` and `here`.
    pub fn decorating(&self, place: Place, here: Place) -> Option<Declaration> {
        self.around(place).find(|outer| outer.is_computed && here.within(outer.place).is_some())
    }

    /// The declarations that `place` is or is nested in, innermost first.
    fn around(&self, place: Place) -> impl Iterator<Item = Declaration> {
        let declared = self.0.iter().rev();
        declared
            .filter_map(move |(open, nested)| nested.get(&place.within(*open)?.first()?).copied())
    }
}
