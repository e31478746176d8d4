//! The signatures of native operations, and the notation that declares them.

use crate::class::Kind;
use std::fmt;

/// The type that a method must have to be implemented by a native operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub receiver: Modifier,
    pub parameters: Vec<NativeType>,
    pub result: NativeType,
}

/// The type of a parameter or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NativeType {
    pub modifier: Modifier,
    pub class: NativeClass,
}

/// The modifiers that signatures use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Imm,
    Mut,
    Read,
    Capsule,
    Class,
    FwdMut,
}

/// Which classes fit a place in a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeClass {
    /// Any class of this kind.
    Kind(Kind),
    Library,
    Void,
    Any,
    /// The class of the method.
    This,
    /// The native parameter with this index, from 0. It is written `Gen1`, `Gen2`…
    Generic(usize),
}

const MODIFIERS: [(&str, Modifier); 6] = [
    ("imm", Modifier::Imm),
    ("mut", Modifier::Mut),
    ("read", Modifier::Read),
    ("capsule", Modifier::Capsule),
    ("class", Modifier::Class),
    ("fwd mut", Modifier::FwdMut),
];

impl Signature {
    /// Reads `mut(Int, read Gen1) -> Void`: the receiver's modifier, the parameters and the result.
    /// A modifier that is left out is `imm`.
    pub fn parse(text: &str) -> Option<Signature> {
        let (receiver, rest) = text.split_once('(')?;
        let (parameters, result) = rest.split_once(") ->")?;
        let parameters = parameters.split(',').filter(|text| !text.is_empty());
        Some(Signature {
            receiver: Modifier::parse(receiver)?,
            parameters: parameters.map(NativeType::parse).collect::<Option<_>>()?,
            result: NativeType::parse(result)?,
        })
    }
}

impl Modifier {
    fn parse(text: &str) -> Option<Modifier> {
        let text = if text.is_empty() { "imm" } else { text };
        MODIFIERS.iter().find(|entry| entry.0 == text).map(|entry| entry.1)
    }
}

impl NativeType {
    fn parse(text: &str) -> Option<NativeType> {
        let text = text.trim();
        let (modifier, class) = text.rsplit_once(' ').unwrap_or(("", text));
        let class = match class {
            "Library" => NativeClass::Library,
            "Void" => NativeClass::Void,
            "Any" => NativeClass::Any,
            "This" => NativeClass::This,
            _ => match class.strip_prefix("Gen") {
                Some(number) => NativeClass::Generic(number.parse::<usize>().ok()?.checked_sub(1)?),
                None => NativeClass::Kind(Kind::from_name(class)?),
            },
        };
        Some(NativeType { modifier: Modifier::parse(modifier)?, class })
    }
}

impl fmt::Display for Modifier {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(MODIFIERS[*self as usize].0)
    }
}

impl fmt::Display for NativeClass {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            NativeClass::Kind(kind) => f.write_str(kind.name()),
            NativeClass::Generic(index) => write!(f, "Gen{}", index + 1),
            _ => write!(f, "{self:?}"),
        }
    }
}

impl fmt::Display for NativeType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.modifier, self.class)
    }
}

/// As a method header: `mut method imm Void(imm Int, read Gen1)`.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parameters: Vec<_> = self.parameters.iter().map(NativeType::to_string).collect();
        write!(f, "{} method {}({})", self.receiver, self.result, parameters.join(", "))
    }
}
