//! The operations of MIR instructions, and the descriptions of memory that they carry.

use super::{ClassId, FuncId, InterfaceId, Site, Type, Variable};
use std::sync::Arc;

/// What an instruction does. The comments list its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of a value of the result's type. A constant `Ref` must be kept alive elsewhere.
    Const(u64),
    Unary(Unary),
    Binary(Binary),
    Compare(Compare),
    /// `condition, if_true, if_false`.
    Select,
    Get(Variable),
    /// `value`.
    Set(Variable),
    /// One value for each field of the layout.
    New(Arc<Layout>),
    /// `object`.
    Load(Field),
    /// `object, value`.
    Store(Field),
    /// `buffer, index`. The index is an `I32` within bounds.
    LoadElement(Elements),
    /// `buffer, index, value`.
    StoreElement(Elements),
    /// `list`. Makes room for one more element in a full list of this class.
    Grow(ClassId),
    /// `object`. Its [`ClassId`] as an `I32`.
    ClassOf,
    /// `object`. Whether its class implements the interface.
    Implements(InterfaceId),
    /// The arguments of a runtime function that does not throw.
    Native(Native),
    /// The entry point of a function, as an `I64` for the runtime to call.
    Address(FuncId),
    /// The origin of a throw that starts at this site.
    Origin(Site),
    /// The origin of a throw that came out of the call at this site.
    Passing(Site),
}

/// Operations on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Wraps on integers.
    Neg,
    /// Logical on `Bool`, bitwise on integers.
    Not,
    /// Of an `F64`.
    Abs,
    Sqrt,
    Floor,
    Ceil,
    /// To the result's type: integers are sign-extended or wrapped, and `F64` is truncated towards
    /// zero and saturated, with NaN giving 0. `Bool` converts to integers only.
    Convert,
    /// The same 64 bits as the result's type.
    Bitcast,
    /// The `I32` itself, with the promise that it is not negative.
    Natural,
}

/// Operations on two values of one type. Integers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// On integers it truncates, and the divisor must not be 0.
    Div,
    /// Of integers, with the sign of the dividend. The divisor must not be 0.
    Rem,
    And,
    Or,
    Xor,
    /// Shift counts are taken modulo the width.
    Shl,
    /// Copies the sign bit.
    Shr,
    ShrUnsigned,
    /// Of `F64`s, as in Java: C's `pow`, but NaN for a NaN exponent and for ±1 to an infinite one.
    Pow,
    /// Whether the signed operation on `I32`s or `I64`s overflows, as a `Bool`.
    AddOverflows,
    SubOverflows,
    MulOverflows,
}

/// Comparisons of two values of one type: signed on integers, IEEE 754 on `F64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// Unsigned `<`: with a length on the right, a whole bounds check.
    Below,
}

/// A field of an object: one word. Accesses alias only if their classes and offsets are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The exact class of the object, or [`Field::GLOBAL`].
    pub class: ClassId,
    /// In bytes from the start of the object.
    pub offset: u32,
    pub ty: Type,
    /// On a load: the field will never change again. In a [`Layout`]: it keeps its first value.
    pub frozen: bool,
}

impl Field {
    /// The class for memory outside the heap, whose address stands in for the object.
    pub const GLOBAL: ClassId = ClassId(u32::MAX);
    /// The same for a word that never changes once it points to an object.
    pub const ONCE: ClassId = ClassId(u32::MAX - 1);
}

/// The elements in the buffer of a list. Accesses alias only if their classes are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Elements {
    /// The class of the list.
    pub class: ClassId,
    pub ty: Type,
    /// On a load: the element will never change again.
    pub frozen: bool,
}

/// What [`Op::New`] allocates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub class: ClassId,
    /// In bytes, header included.
    pub size: u32,
    /// The fields that get a value. The rest of the object is zero.
    pub fields: Vec<Field>,
}

/// An `extern "C"` function of the runtime. It takes the thread's context, then each argument as a
/// word, and returns a word and a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Native {
    pub name: &'static str,
    pub address: usize,
    pub result: Option<Type>,
    /// Whether it can throw an error or an exception. Any native may exhaust the heap.
    pub throws: bool,
    pub effect: Effect,
}

/// What a call may do besides returning, throwing and allocating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effect {
    /// Equal arguments give interchangeable results.
    Pure,
    /// It reads mutable memory or returns a new mutable object, and changes nothing.
    Reads,
    /// It changes only state that MIR never loads, such as the output.
    Hidden,
    /// Anything.
    Writes,
}

impl Op {
    /// Whether the instruction must run even if nothing uses its result.
    pub fn has_effect(&self) -> bool {
        match self {
            Op::Set(_) | Op::Store(_) | Op::StoreElement(_) | Op::Grow(_) => true,
            Op::Native(native) => native.effect > Effect::Reads,
            _ => false,
        }
    }

    /// Whether equal operands always give an interchangeable result.
    pub fn is_pure(&self) -> bool {
        match self {
            Op::Get(_) | Op::New(_) | Op::Load(_) | Op::LoadElement(_) => false,
            Op::Native(native) => native.effect == Effect::Pure,
            _ => !self.has_effect(),
        }
    }
}

impl Binary {
    /// The type of the result for operands of type `operands`.
    pub fn result(self, operands: Type) -> Type {
        match self {
            Binary::AddOverflows | Binary::SubOverflows | Binary::MulOverflows => Type::Bool,
            _ => operands,
        }
    }
}
