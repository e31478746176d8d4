//! The space between two tokens of one line.
//!
//! A `(` after an expression is a call without a space before it and a block with one, so that
//! space is never added or removed.

use super::roles::{Role, Roles};
use crate::syntax::token::{Kind, Token};

/// What to write before the token at `index`, in place of the white space `written`.
/// `holds_items` says whether the enclosing brackets are a block or library.
pub fn between(
    tokens: &[Token],
    index: usize,
    written: &str,
    roles: &Roles,
    holds_items: bool,
) -> String {
    let (left, right) = (tokens[index - 1].kind, tokens[index].kind);
    let is_padded = |operator: usize| tokens[operator].spaced || tokens[operator + 1].spaced;
    let width = match (left, right, roles.at(index)) {
        (Kind::Open(_), _, _) | (_, Kind::Close(_) | Kind::Semicolon | Kind::End, _) => {
            return String::new();
        }
        // A block that is too close to the declaration before it is refused.
        (_, Kind::Open(_), Some(Role::Item)) => written.len().max(1),
        // Two spaces may set apart what shares a line.
        (_, _, Some(Role::Item | Role::Body(_) | Role::Else(_))) => written.len().clamp(1, 2),
        (Kind::Equals, _, _) | (_, Kind::Equals, _) => usize::from(holds_items),
        (Kind::Update(_) | Kind::Semicolon, _, _) | (_, Kind::Update(_), _) => 1,
        (Kind::Quote, Kind::Dot, _) => written.len().min(1),
        (Kind::Dot | Kind::Cast, _, _) | (_, Kind::Dot | Kind::Cast, _) => 0,
        (_, _, Some(Role::Operator)) => usize::from(is_padded(index)),
        _ if roles.at(index - 1) == Some(Role::Operator) => usize::from(is_padded(index - 1)),
        _ => written.len().min(1),
    };
    match written.contains(',') && width > 0 {
        true => format!(",{}", " ".repeat(width.max(2) - 1)),
        false => " ".repeat(width),
    }
}
