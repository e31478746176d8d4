//! The runtime, driven through the same entry points as compiled code.

mod collections;
mod graphs;
mod heap;
mod numbers;
mod strings;
mod support;
mod threads;
