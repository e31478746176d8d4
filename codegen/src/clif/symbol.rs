//! The words that code refers to, and that differ from one process to the next.

use crate::mir::{FuncId, Function, InterfaceId, Selector, Type};
use smallvec::SmallVec;

/// A word to be filled in when code is installed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// A constant reference, a class or a site: the word itself.
    Word(u64),
    /// A function of the runtime, by its address.
    Native(usize),
    Support(Support),
    /// The record of a function.
    Record(FuncId),
    /// The same, with something to call in its first word.
    Function(FuncId, Arity),
    /// See [`Op::Address`](crate::mir::Op::Address).
    Callback(FuncId),
    /// The counter of a loop of a function.
    Loop(FuncId, usize),
    /// The table of the methods for a selector.
    Methods(Selector, Arity),
    /// The table of the classes that implement an interface.
    Members(InterfaceId),
    /// See [`stubs::adapter`](super::stubs::adapter).
    Adapter(Signature),
    /// See [`stubs::preserver`](super::stubs::preserver).
    Preserver,
}

/// The Rust functions that compiled code calls. `jit::support` says what each does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Enter,
    Turn,
    Interrupt,
    Allocate,
    Grow,
    CallNative,
    CheckLimit,
    Unwind,
    Trace,
    Guard,
    Implements,
    CompileFunction,
    FindMethod,
    CallBack,
    Pow,
    Floor,
    Ceil,
}

impl Support {
    pub const ALL: [Support; 17] = {
        use Support::*;
        [
            Enter,
            Turn,
            Interrupt,
            Allocate,
            Grow,
            CallNative,
            CheckLimit,
            Unwind,
            Trace,
            Guard,
            Implements,
            CompileFunction,
            FindMethod,
            CallBack,
            Pow,
            Floor,
            Ceil,
        ]
    };
}

/// The types that a function takes and gives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub params: SmallVec<[Type; 8]>,
    pub results: SmallVec<[Type; 2]>,
}

/// As much of a signature as a stub needs to pass the arguments on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arity {
    pub integers: usize,
    pub floats: usize,
}

/// Gives symbols their values.
pub trait Linker {
    fn resolve(&mut self, symbol: &Symbol) -> u64;
}

impl Signature {
    pub fn of(function: &Function) -> Signature {
        let params = function.params().iter().map(|&param| function.type_of(param)).collect();
        Signature { params, results: function.results.clone() }
    }

    pub fn arity(&self) -> Arity {
        let floats = self.params.iter().filter(|&&ty| ty == Type::F64).count();
        Arity { integers: self.params.len() - floats, floats }
    }
}
