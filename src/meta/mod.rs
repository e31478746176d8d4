//! The library operators: what `Trait`, `Class`, `Data` and `Info` do to a `Library` value.
//!
//! An operator is a pure function on [`Lib`](crate::library::Lib)s, and shares all that it does not change. It checks
//! only that its result is well formed; the main loop types the result when it gets a name.
//!
//! Every `Library` value is written as if it sat at [`Context::root`]. Inside an operator, a class
//! of that library is *internal* and is known by its [`Names`](crate::names::Names) from the root;
//! any other class is *external* and is looked up in the [`Program`].

mod code;
mod decorators;
mod deploy;
mod describe;
mod explain;
mod introspection;
mod methods;
mod module;
mod name;
mod operators;
mod rename;
mod sum;
mod tree;
mod unique;
mod unused;
mod value;

pub use code::locals;
pub use decorators::organize::finish_embedded;
pub use explain::explain;
pub use module::extract_module;
pub use operators::{find, initial};
pub use unique::refresh_unique_names;
pub use value::{Opaque, Operator, Sort, Value};

use crate::names::{ClassName, Place};
use crate::program::Program;

/// The running declaration: `name = e`, in the library at `here`.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub here: Place,
    pub name: ClassName,
}

/// Why an operator refused. 42 code receives it as an `error`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {
    /// Which native parameter of the receiver's class, counted from 0, is the class of the error.
    pub parameter: usize,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

/// The native parameters of kind `Meta`, as sum and rename use them.
#[derive(Clone, Copy)]
enum Refusal {
    ClassClash,
    MethodClash,
    InvalidName,
    InvalidMap,
}

impl Context<'_> {
    /// Where every `Library` value sits.
    pub fn root(&self) -> Place {
        self.here.child(ClassName::literal())
    }
}

impl Failure {
    /// The failure of an operator that has only one kind.
    fn new(message: String) -> Failure {
        Failure { parameter: 0, message }
    }

    fn thrown_as(self, parameter: usize) -> Failure {
        Failure { parameter, ..self }
    }
}

impl Refusal {
    fn because(self, message: String) -> Failure {
        Failure { parameter: self as usize, message }
    }
}
