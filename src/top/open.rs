//! The libraries that the main loop has entered and not finished, and so what may still come.

use crate::diagnostics::Diagnostic;
use crate::names::{ClassName, OrderedMap, Place};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::full::{self, MemberKind};
use crate::typing::wording;

/// The open libraries, outermost first, each with the nested classes that it declares.
#[derive(Default)]
pub struct Opened(Vec<(Place, OrderedMap<ClassName, Span>)>);

impl Opened {
    pub fn push(&mut self, place: Place, source: &full::Library) {
        let nested = source.members.iter().filter_map(|member| match member.kind {
            MemberKind::Nested { name, .. } => Some((name, member.span)),
            _ => None,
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

    /// The innermost `C = e` of an open library that `place` is or is nested in.
    pub fn declaration(&self, place: Place) -> Option<(Place, Span)> {
        self.0.iter().rev().find_map(|(open, nested)| {
            let name = place.within(*open)?.first()?;
            Some((open.child(name), *nested.get(&name)?))
        })
    }
}

/// `alive`: whether `place` holds a class, or can still come to hold one.
pub fn alive(program: &Program, opened: &Opened, place: Place) -> bool {
    program.class(place).is_some()
        || opened.declaration(place).is_some_and(|(root, _)| program.class(root).is_none())
}

/// Says that the class at `place`, which is named at `span`, does not exist at this point.
pub fn missing_class(program: &Program, opened: &Opened, place: Place, span: Span) -> Diagnostic {
    let class = wording::class(place);
    match opened.declaration(place).filter(|_| alive(program, opened, place)) {
        Some((root, declared)) if declared.contains(span) => {
            Diagnostic::new(span, format!("{} is needed to compile itself", wording::class(root)))
                .note("a declaration can use only classes that do not depend on it")
                .help("use an interface that is declared earlier, and let the class implement it")
        }
        Some((root, declared)) => {
            Diagnostic::new(span, format!("{class} is used before it is compiled"))
                .label(declared, format!("{} is declared here", wording::class(root)))
                .note("classes are compiled from top to bottom")
                .help("declare it earlier")
        }
        None => crate::typing::missing_class(program, place, span),
    }
}
