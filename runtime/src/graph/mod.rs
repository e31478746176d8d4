//! Operations on whole object graphs: hashing, equality, normalisation, cloning and printing.
//!
//! Two objects are *equal* if no sequence of field reads tells them apart, so a cycle equals its
//! unrollings. Doubles compare as with `==`. Among equal immutable objects at most one is *normal*,
//! or one for each way to sign their zeros.
//!
//! None of these operations recurses deeper than a small constant, whatever the data.

mod clone;
mod equal;
mod hash;
mod minimize;
mod normalize;
mod order;
mod print;
mod slots;
mod tables;

pub use clone::clone;
pub use equal::{is_isomorphic, objects_equal};
pub use hash::hash_object;
pub use normalize::{NormalForms, normalize};
pub use slots::canonical;
