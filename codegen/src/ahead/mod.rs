//! Compilation ahead of time: all that some functions can reach, optimised, on all cores.
//!
//! The result is machine code with holes. [`Jit::compile_ahead`](crate::Jit::compile_ahead) installs
//! it at once. An [`Image`] keeps it, to be listed, written as an object file, or run by a later
//! process of the same build.

mod batch;
mod encoding;
mod image;
mod object;

pub(crate) use batch::{Batch, Compiled};
pub use image::Image;
