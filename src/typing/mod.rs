//! The type system: which CORE classes and mains are well typed, and which classes are coherent.
//!
//! A type is a modifier and a class, and the two are checked apart. [`paths`] visits a body once,
//! checks its classes and throws, and leaves a [`terms::Term`]: all that matters to modifiers.
//! [`modifiers`] then searches that term for a derivation, since promotions give it choices. Only
//! when there is none does [`explain`] look for the cause.

mod caches;
mod capsules;
mod classes;
pub mod coherence;
mod effects;
mod explain;
mod fork_join;
mod method_types;
mod modifiers;
pub mod native;
mod path_errors;
mod paths;
mod scope;
mod state;
mod terms;
pub mod wording;

pub use caches::{Wrapper, check_cache};
pub use capsules::check_capsule_uses;
pub use classes::check_class;
pub use effects::{check_bridges, is_bridge};
pub use fork_join::shared_fork_fields;
pub use path_errors::{missing_class, unknown_method, wrong_return};

use crate::diagnostics::Diagnostic;
use crate::library::{Expr, Mdf};
use crate::names::Place;
use crate::program::Program;
use paths::{Expected, PathPass, Want};
use terms::Role;

/// The class of the result of a main that sits in the library at `here`: `None` if it only
/// throws, and `Any` if its branches agree on no class.
pub fn main_type(
    program: &Program,
    here: Place,
    main: &Expr,
) -> Result<Option<Place>, Vec<Diagnostic>> {
    let mut pass = PathPass::for_main(program, here);
    pass.expr(main, Want { expected: Expected::Collected, role: Role::Main });
    let found = pass.finish();
    all_clear(found.errors)?;
    let results = found.results;
    let covers = |&sup: &Place| results.iter().all(|&sub| program.is_subtype(sub, sup));
    Ok((!results.is_empty()).then(|| results.iter().copied().find(covers).unwrap_or(Place::any())))
}

/// `wellTyped`: checks a main as an `imm Library`. The library literals in it are not typed.
pub fn check_main(program: &Program, here: Place, main: &Expr) -> Result<(), Vec<Diagnostic>> {
    let mut pass = PathPass::for_main(program, here);
    let term = pass.expr(main, Want::class(Place::library(), Role::Main));
    let mut found = pass.finish();
    found.errors.extend(check_capsule_uses(None, main).err());
    found.errors.extend(modifiers::check(
        &found.bindings,
        &term,
        &[Mdf::Imm],
        Mdf::Imm,
        Role::Main,
    ));
    all_clear(found.errors)
}

/// Puts `errors` in source order, and keeps one for each stretch of source.
fn all_clear(mut errors: Vec<Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    let Some(file) = errors.first().map(|error| error.span.file) else { return Ok(()) };
    errors.sort_by_key(|error| if error.span.file == file { error.span.start } else { u32::MAX });
    errors.dedup_by(|next, kept| {
        let is_inside = next.span.file == kept.span.file && next.span.end <= kept.span.end;
        next.span == kept.span || (is_inside && next.title == kept.title)
    });
    Err(errors)
}
