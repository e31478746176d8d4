//! Facts about a function's control flow and values, and the check of its invariants.

mod bits;
mod cfg;
mod counted;
mod heat;
mod liveness;
mod loops;
mod uses;
mod verify;

pub use bits::Bits;
pub use cfg::{Cfg, reverse_postorder};
pub use counted::{Bound, Counted, Motion};
pub use heat::Heat;
pub use liveness::Liveness;
pub use loops::{Loop, Loops};
pub use uses::Uses;
pub use verify::verify;
