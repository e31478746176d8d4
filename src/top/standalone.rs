//! Checks a library that refers to nothing outside itself, all at once.

use rustc_hash::FxHashSet;

use super::flag_typed::untrusted_classes;
use super::norm::multi_norm;
use crate::diagnostics::Diagnostic;
use crate::image::{self, Sources};
use crate::library::Lib;
use crate::names::{Names, Place};
use crate::paths::{self, Depth, Need};
use crate::program::Program;
use crate::source::Span;
use crate::typing::coherence::{Scope, check_coherent};
use crate::typing::{self, wording};

/// Types every class of `library`, and gives a program with it at the top.
pub fn check(library: &Lib) -> Result<Program, Vec<Diagnostic>> {
    let program = Program::default();
    program.bind(Place::TOP, library.clone());
    multi_norm(&program, &untrusted_classes(&program, Place::TOP)).map_err(|error| vec![error])?;
    type_all(&program)?;
    Ok(program)
}

/// Types each class of `program` that is not typed yet, the top library included.
pub fn type_all(program: &Program) -> Result<(), Vec<Diagnostic>> {
    let classes = untrusted_classes(program, Place::TOP);
    let places = classes.iter().map(|class| class.place);
    if let Err(missing) = paths::reachable_paths(program, places, Need::Typed, Depth::Unchecked) {
        let chain: Vec<_> = missing.0.iter().map(|&place| wording::class(place)).collect();
        let title = format!("{}, which does not exist", chain.join(" depends on "));
        return Err(vec![Diagnostic::new(
            program.library(missing.0[0]).map_or(Span::NONE, |class| class.span),
            title,
        )]);
    }
    let mut errors = Vec::new();
    for class in classes.iter().filter(|class| !class.is_typed()) {
        errors.extend(typing::check_class(program, class).err().into_iter().flatten());
        class.set_typed();
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// The image of `library`, once it is typed. It records which classes are coherent.
pub fn checked_image(library: &Lib, next_unique: u32) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let program = check(library)?;
    let classes = untrusted_classes(&program, Place::TOP);
    let incoherent =
        classes.iter().filter(|c| check_coherent(&program, c, Scope::Running).is_err());
    let mut incoherent: FxHashSet<Place> = incoherent.map(|class| class.place).collect();
    while let Some(user) = classes.iter().find(|class| {
        let mut made = class.library.deps().coherent_dep.iter().map(|&p| class.place.resolve(p));
        !incoherent.contains(&class.place) && made.any(|place| incoherent.contains(&place))
    }) {
        incoherent.insert(user.place);
    }
    let is_coherent = |names: Names| !incoherent.contains(&Place::TOP.join(names));
    Ok(image::encode(library, next_unique, Sources::Kept, &is_coherent))
}
