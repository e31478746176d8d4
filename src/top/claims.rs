//! An `Info` that is written in source must list all that the code of its class needs.

use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Deps, ExprKind, Lib};
use crate::names::{ClassName, OrderedSet, Path, Place};

/// Checks `library`, which sits at `here`, with its nested classes and its literals.
pub fn check_claims(here: Place, library: &Lib) -> Result<()> {
    if let Some(declared) = &library.info.declared {
        check_info(here, library, declared)?;
    }
    let mut literals = Vec::new();
    for body in library.methods.values().filter_map(|method| method.body.as_ref()) {
        body.walk(&mut |expr| {
            if let ExprKind::Library(literal) = &expr.kind {
                literals.push((ClassName::literal(), literal));
            }
        });
    }
    let nested = library.nested.iter().map(|(&name, nested)| (name, &nested.library));
    nested.chain(literals).try_for_each(|(name, inner)| check_claims(here.child(name), inner))
}

fn check_info(here: Place, library: &Lib, declared: &Deps) -> Result<()> {
    let needed = Deps::of_code(library);
    let lacks = |set: &str, item: String| {
        Err(Diagnostic::new(library.span, format!("`{set}` of this library must list `{item}`")))
    };
    let covers = |set: &str, needed: &OrderedSet<Path>, declared: &OrderedSet<Path>| {
        needed.difference(declared).next().map_or(Ok(()), |path| lacks(set, path.to_string()))
    };
    covers("typeDep", &needed.type_dep, &declared.type_dep)?;
    covers("coherentDep", &needed.coherent_dep, &declared.coherent_dep)?;
    covers("metaCoherentDep", &needed.meta_coherent_dep, &declared.meta_coherent_dep)?;
    let parameters = library.info.native_parameters.iter().copied();
    let parameters = parameters.filter(|path| !path.is_built_in()).collect();
    covers("coherentDep", &parameters, &declared.coherent_dep)?;
    // The public class around a private one answers for what that one uses.
    if here.names().is_private() {
        return Ok(());
    }
    covers("watched", &needed.watched, &declared.watched)?;
    covers("hiddenSupertypes", &needed.hidden_supertypes, &declared.hidden_supertypes)?;
    let mut unlisted = needed.used_methods.difference(&declared.used_methods);
    match unlisted.find(|(path, _)| !declared.watched.contains(path)) {
        Some((path, selector)) => lacks("usedMethods", format!("{path}.{selector}")),
        None => Ok(()),
    }
}
