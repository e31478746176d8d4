//! What is left of an expression once its classes are checked: the input of the modifier rules.
//!
//! Of the rules' environment `G`, only `toLent` depends on which derivation is tried. All else
//! (`toRead`, `fwd`, `fwd%`) follows from where a variable is used, and is settled in its [`Use`].

use std::sync::Arc;

use crate::library::{Header, Mdf, Method, Throw};
use crate::names::{Place, Selector, Symbol};
use crate::source::Span;

pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub enum TermKind {
    /// `void`, a library literal or a class object.
    Constant(Mdf),
    Variable(Use),
    Call(CallTerm),
    Compound(Compound),
}

pub struct CallTerm {
    /// The class of the receiver.
    pub class: Place,
    pub method: Arc<Method>,
    /// The receiver, then the arguments.
    pub operands: Vec<Term>,
}

/// A block, loop, throw or assignment.
#[derive(Default)]
pub struct Compound {
    /// The parts whose modifier is fixed, whatever is expected of the whole.
    pub duties: Vec<Duty>,
    /// The parts that can be the value of the whole.
    pub results: Vec<Term>,
    /// For a block that can be promoted: its first binding. All earlier ones are outside it.
    pub promotion: Option<BindingId>,
    pub assigned: Option<BindingId>,
    /// For a `{..}` block: the variable of its `catch return`.
    pub returned: Option<BindingId>,
}

pub struct Duty {
    pub term: Term,
    pub expected: Mdf,
    pub role: Role,
}

/// Bindings are numbered as they are met, so those around a block precede those inside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct BindingId(pub u32);

/// A parameter, a declared variable or the variable of a catch.
pub struct Binding {
    pub name: Symbol,
    pub mdf: Mdf,
    pub class: Place,
    pub var: bool,
    pub parameter: bool,
    /// The method that initialises it, if that may be the getter of a field.
    pub getter: Option<Getter>,
    pub span: Span,
}

/// Every binding of one body.
#[derive(Default)]
pub struct Bindings(Vec<Binding>);

/// One mention of a variable.
#[derive(Clone, Copy)]
pub struct Use {
    pub binding: BindingId,
    /// Its modifier at this point, if no enclosing block is promoted.
    pub mdf: Mdf,
    /// The `catch error` that it is used under, if that makes it `read`.
    pub guard: Option<Span>,
    /// It is a `capsule` from outside the loop that it is used in. Each turn gives the same
    /// reference, so it can be `mut` or `imm`, but no longer both.
    pub repeated: bool,
}

/// Why a value is needed; only messages depend on it.
#[derive(Clone, Copy)]
pub enum Role {
    Main,
    Result(Selector),
    Initialiser(BindingId),
    Assigned(BindingId),
    /// Operand 0 is the receiver.
    Operand(Place, Selector, usize),
    Thrown(Throw),
    LoopBody,
}

impl Term {
    pub fn new(span: Span, kind: TermKind) -> Term {
        Term { kind, span }
    }

    /// Has every modifier. It stands for an expression whose error is already reported.
    pub fn faulty(span: Span) -> Term {
        Term::new(span, TermKind::Compound(Compound::default()))
    }
}

impl BindingId {
    /// No binding precedes it.
    pub const FIRST: BindingId = BindingId(0);

    pub fn plus(self, offset: usize) -> BindingId {
        BindingId(self.0 + offset as u32)
    }
}

impl Bindings {
    pub fn next_id(&self) -> BindingId {
        BindingId::FIRST.plus(self.0.len())
    }

    pub fn push(&mut self, binding: Binding) {
        self.0.push(binding);
    }
}

impl std::ops::Index<BindingId> for Bindings {
    type Output = Binding;

    fn index(&self, id: BindingId) -> &Binding {
        &self.0[id.0 as usize]
    }
}

/// A method that gives a `read` or `imm` value as the getter of a field would.
#[derive(Clone, Copy)]
pub struct Getter {
    pub name: Symbol,
    pub result: Mdf,
}

impl Getter {
    pub fn of(header: &Header) -> Option<Getter> {
        let (name, result) = (header.selector.name(), header.result.mdf);
        let only_reads = result == Mdf::Read || (header.receiver, result) == (Mdf::Read, Mdf::Imm);
        (only_reads && header.parameters.is_empty()).then_some(Getter { name, result })
    }
}
