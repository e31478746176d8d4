//! The optimiser: one pass a file, and here the order in which they run.
//!
//! Passes take a *tidy* function (see [`tidy`]) without variables. They leave it valid, but not
//! always tidy.

pub mod counters;
pub mod dead;
pub mod devirtualise;
mod edit;
pub mod escape;
pub mod flatten;
mod fold;
pub mod hoist;
mod inline;
pub mod loads;
mod memory;
pub mod numbering;
mod optimiser;
mod outline;
mod peel;
pub mod ranges;
pub mod select;
mod sites;
mod summary;
pub mod threading;
pub mod tidy;
pub mod unbox;
pub mod variables;

use crate::Source;
use crate::mir::{ClassId, Field, FuncId, Function, Selector};
pub use optimiser::Optimiser;
pub use outline::{Outlined, OutlinedLoop};

/// What the optimiser may know of a program, and of its run so far.
pub trait Facts {
    fn source(&self) -> &dyn Source;

    /// Whether `function` has been called. Only the effort spent on it depends on the answer.
    fn has_run(&self, function: FuncId) -> bool;

    /// The classes that have received `selector`, the most frequent first, with their methods.
    fn receivers(&self, selector: Selector) -> Vec<(ClassId, FuncId)>;

    /// The class of a constant reference, if it is an object.
    fn class_of(&self, object: u64) -> Option<ClassId>;

    /// The value of a frozen field of a constant reference, or of a [`Field::ONCE`] that is set.
    fn read(&self, object: u64, field: Field) -> Option<u64>;
}

/// Runs the passes that need no other function, until they have little left to do.
fn simplify(function: &mut Function, facts: &dyn Facts) {
    fold(function, facts);
    for _ in 0..10 {
        let mut changed = false;
        for pass in
            [&|it: &mut _| threading::run(it, facts), &loads::run, &unbox::run, &escape::run]
                as [&dyn Fn(&mut Function) -> bool; 4]
        {
            if pass(function) {
                fold(function, facts);
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
}

/// Runs the passes that are best done once, on a function that will not be inlined.
fn finish(function: &mut Function, facts: &dyn Facts, has_loop: bool) {
    if has_loop {
        counters::run(function);
        while flatten::run(function) {
            simplify(function, facts);
        }
        for prime in [false, true] {
            hoist::run(function, prime);
            loads::run(function);
            fold(function, facts);
        }
    }
    ranges::run(function);
    simplify(function, facts);
    for _ in 0..2 {
        select::run(function);
        tidy::run(function);
    }
    fold(function, facts);
}

fn fold(function: &mut Function, facts: &dyn Facts) {
    tidy::run(function);
    numbering::run(function, facts);
    dead::run(function);
    tidy::run(function);
}
