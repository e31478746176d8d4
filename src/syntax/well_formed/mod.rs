//! Well-formedness: the rules that need neither types nor the rest of the program.
//!
//! The parser checks those that concern a single name or list. Here are the rules for the members
//! of a library, for the scope of variables, for the shape of blocks, and their CORE versions.

mod blocks;
mod core;
mod members;
mod scope;

pub(super) use self::core::check_core_literal;
pub use self::core::{check_core_class, check_core_expr};
pub(super) use members::{check_member_names, check_members};

use super::full::{Expr, ExprKind, Library};
use crate::diagnostics::Diagnostic;

/// The errors in the library `top`, in source order. CORE literals were checked when parsed.
pub(super) fn check(top: &Expr) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    if let ExprKind::Library(library) = &top.kind {
        check_library(library, &mut errors);
    }
    errors.sort_by_key(|error| error.span.start);
    errors.dedup_by_key(|error| error.span.start);
    errors.truncate(super::limits::MAX_ERRORS);
    errors
}

fn check_library(library: &Library, errors: &mut Vec<Diagnostic>) {
    errors.extend(check_members(library, None).err());
    library.members.iter().for_each(|member| scope::check_code(library, member, errors));
}
