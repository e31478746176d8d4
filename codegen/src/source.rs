//! What the compiler asks of the program that it compiles.

use crate::mir::{ClassId, FuncId, Function, InterfaceId, Selector};

/// Supplies a program piece by piece, as its run needs it.
///
/// The methods are called under the compiler's lock, on whichever thread needs code, so they must
/// not run compiled code themselves. An answer never changes.
pub trait Source: Send + Sync {
    /// The body of `function`, asked for at most once: when it is first called, or earlier if the
    /// optimiser considers inlining it.
    fn lower(&self, function: FuncId) -> Function;

    /// The method of `class` for `selector`, or `None` if it has none. The method takes the receiver
    /// as a `Ref`, and has the parameter and result types of the interface call.
    fn resolve(&self, class: ClassId, selector: Selector) -> Option<FuncId>;

    /// Whether `class` implements `interface`.
    fn implements(&self, class: ClassId, interface: InterfaceId) -> bool;

    /// The classes that the functions lowered so far may meet, each at the same position on every
    /// call. Only compilation ahead of time needs them.
    fn classes(&self) -> Vec<ClassId> {
        Vec::new()
    }
}
