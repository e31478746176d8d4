//! What the runtime knows about a class.

use crate::abi::{self, ClassId, Word};

macro_rules! kinds {
    ($($name:ident $generics:literal $errors:literal $mutable:literal;)*) => {
        /// A `nativeKind`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kind { $($name),* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$name),*];

            pub fn name(self) -> &'static str {
                match self { $(Kind::$name => stringify!($name)),* }
            }

            /// How many native parameters, the first ones, are types of elements.
            pub fn generics(self) -> usize {
                match self { $(Kind::$name => $generics),* }
            }

            /// How many native parameters, the last ones, are `LazyMessage` classes of errors.
            pub fn errors(self) -> usize {
                match self { $(Kind::$name => $errors),* }
            }

            /// Whether the factory, which has no parameters, returns `mut` rather than `imm`.
            pub fn has_mutable_factory(self) -> bool {
                match self { $(Kind::$name => $mutable),* }
            }
        }
    };
}

kinds! {
    Bool 0 0 false;
    Int 0 1 false;
    Long 0 1 false;
    Double 0 0 false;
    BigRational 0 1 false;
    String 0 1 false;
    StringBuilder 0 0 true;
    TrustedIO 0 0 false;
    Os 0 1 false;
    LazyMessage 0 0 false;
    NonDeterministicError 0 0 false;
    List 1 3 true;
    HIMap 3 1 true;
    HMMap 3 1 true;
    HSet 1 1 true;
    Opt 1 1 true;
    Meta 0 5 false;
    Name 0 1 false;
    Nested 0 3 false;
    Type 0 0 false;
    Doc 0 2 false;
    Method 0 1 false;
}

impl Kind {
    /// The kind with this name. `SelfList`, a list of its own class, needs nothing special.
    pub fn from_name(name: &str) -> Option<Kind> {
        let name = if name == "SelfList" { "List" } else { name };
        Kind::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// The shape of a value whose static type is `class`, which has this kind.
    pub fn shape(self, class: ClassId) -> Shape {
        match self {
            Kind::Bool => Shape::Bool,
            Kind::Int => Shape::Int,
            Kind::Long => Shape::Long,
            Kind::Double => Shape::Double,
            Kind::BigRational => Shape::Number,
            Kind::String => Shape::String,
            Kind::TrustedIO | Kind::Os => Shape::Unit,
            Kind::Opt => Shape::Opt(class),
            Kind::Meta | Kind::Name | Kind::Nested | Kind::Type | Kind::Doc | Kind::Method => {
                Shape::Handle
            }
            Kind::StringBuilder | Kind::LazyMessage | Kind::NonDeterministicError => Shape::Object,
            Kind::List | Kind::HIMap | Kind::HMMap | Kind::HSet => Shape::Object,
        }
    }
}

/// How a word holds a value of some static type.
///
/// Only `Object` and `Interface` carry their class. Any other value is put in a *box* when it is
/// seen through an interface or thrown: an object of its class with the word at
/// [`PAYLOAD`](abi::PAYLOAD).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `Void`, `TrustedIO` or `Os`: the word 0.
    Unit,
    Bool,
    Int,
    Long,
    Double,
    /// A reference: a tagged small number or a big one.
    Number,
    /// A reference to a string.
    String,
    /// A reference to a value of the compiler, other than a `Library`.
    Handle,
    /// A reference: 0 if empty, else as [`Shape::presence`] says for the element of this `Opt` class.
    Opt(ClassId),
    /// An object of a known class, a `Library` or a class object.
    Object,
    /// Any object, box or class object.
    Interface,
}

/// How a full `Opt` holds its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// It is the element's own word.
    Itself,
    /// It is `2 * word + 1`.
    Tagged,
    /// It points to a cell of this class.
    Cell(ClassId),
}

impl Shape {
    /// Whether the collector follows the word.
    pub fn is_reference(self) -> bool {
        !matches!(self, Shape::Unit | Shape::Bool | Shape::Int | Shape::Long | Shape::Double)
    }

    /// Whether a value needs a box to be seen through an interface.
    pub fn needs_box(self) -> bool {
        !matches!(self, Shape::Object | Shape::Interface)
    }

    /// Whether a `mut` value of this shape can exist. If not, a list's mode is never changed.
    pub fn can_be_mutable(self) -> bool {
        matches!(self, Shape::Opt(_) | Shape::Object | Shape::Interface)
    }

    /// How an `Opt` holds an element of this shape.
    pub fn presence(self) -> Presence {
        match self {
            Shape::Unit | Shape::Bool | Shape::Int => Presence::Tagged,
            Shape::Long | Shape::Double => Presence::Cell(ClassId::CELL),
            Shape::Opt(_) => Presence::Cell(ClassId::REFERENCE_CELL),
            _ => Presence::Itself,
        }
    }

    /// The bytes that an element of this shape takes in a list.
    pub fn element_size(self) -> usize {
        match self {
            Shape::Bool => 1,
            Shape::Int => 4,
            _ => size_of::<Word>(),
        }
    }
}

/// A field that is part of an object's state.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub shape: Shape,
}

/// The description of a class. An interface has the default one.
///
/// An object holds its `fields`, then its `derived` words, then its `lazy` slots.
#[derive(Clone, Debug, Default)]
pub struct Class {
    pub kind: Option<Kind>,
    /// In the order of the first factory.
    pub fields: Vec<Field>,
    /// Values computed from the fields (`Cache.Now`). They are cloned, but not compared or printed.
    pub derived: Vec<Shape>,
    /// The number of slots for lazy caches.
    pub lazy: u32,
    /// The shapes of the first [`Kind::generics`] native parameters.
    pub generics: Vec<Shape>,
    /// The other native parameters.
    pub errors: Vec<ClassId>,
}

impl Class {
    /// The offset of the field with this index.
    pub fn field_offset(&self, index: usize) -> u32 {
        abi::PAYLOAD + 8 * index as u32
    }

    /// The offset of the derived word with this index.
    pub fn derived_offset(&self, index: usize) -> u32 {
        self.field_offset(self.fields.len() + index)
    }

    /// The offset of the lazy slot with this index.
    pub fn lazy_offset(&self, index: usize) -> u32 {
        self.derived_offset(self.derived.len() + index)
    }

    /// The size in bytes of an instance, or of a box. An all-zero list, map, set or string builder
    /// is empty.
    pub fn size(&self) -> u32 {
        match self.kind {
            Some(Kind::List) => abi::list::SIZE,
            Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => abi::object_size(6),
            Some(Kind::StringBuilder) => abi::object_size(2),
            Some(_) => abi::object_size(1),
            None => abi::object_size((self.fields.len() + self.derived.len()) as u32 + self.lazy),
        }
    }
}
