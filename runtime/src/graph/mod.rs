//! Operations on whole object graphs: hashing, equality, normalisation, cloning and printing.
//!
//! Two objects are *equal* if no sequence of field reads tells them apart, so a cycle equals its
//! unrollings. Each class of equal immutable objects has at most one *normal* member.
//!
//! None of these operations recurses deeper than a small constant, whatever the data.

mod clone;
mod components;
mod equal;
mod hash;
mod minimize;
mod normalize;
mod print;
mod slots;

pub use clone::clone;
pub use equal::{is_isomorphic, objects_equal, readable_equal, values_equal};
pub use hash::hash_value;
pub use normalize::{NormalForms, normalize};
