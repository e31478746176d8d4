//! A plain binary form for the parts of a payload.

use l42_codegen::mir::FuncId;
use l42_runtime::plugin::{Form, Method};
use l42_runtime::{Class, ClassId, Field, Kind, Shape};

use crate::engine::Frame;
use crate::lower::constants::OperatorSite;
use crate::names::{ClassName, Place, Symbol};

pub trait Wire: Sized {
    fn put(&self, bytes: &mut Vec<u8>);
    /// `None` if `bytes` do not start with a value.
    fn take(bytes: &mut &[u8]) -> Option<Self>;
}

/// Implements [`Wire`] for structs, field by field.
macro_rules! wire_structs {
    ($($name:ident { $($field:tt),* })*) => {$(
        impl $crate::standalone::wire::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                $(self.$field.put(bytes);)*
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some($name { $($field: Wire::take(bytes)?),* })
            }
        }
    )*};
}
pub(super) use wire_structs;

wire_structs! {
    ClassId { 0 }
    FuncId { 0 }
    Field { name, shape }
    Class { kind, fields, derived, lazy, generics, errors }
    ClassName { text, unique }
    Frame { location, method }
    OperatorSite { class, number, kind, name, signature }
    Method { plugin, options, code, name, parameters, result, result_path, exception }
}

/// The shapes that hold no class.
const SHAPES: [Shape; 10] = {
    use Shape::*;
    [Unit, Bool, Int, Long, Double, Number, String, Handle, Object, Interface]
};

/// LEB128.
impl Wire for u64 {
    fn put(&self, bytes: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }

    fn take(bytes: &mut &[u8]) -> Option<u64> {
        let number = bytes.split_off(..=bytes.iter().position(|&byte| byte < 0x80)?)?;
        Some(number.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)))
    }
}

impl Wire for u32 {
    fn put(&self, bytes: &mut Vec<u8>) {
        u64::from(*self).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<u32> {
        u64::take(bytes)?.try_into().ok()
    }
}

impl Wire for String {
    fn put(&self, bytes: &mut Vec<u8>) {
        put_bytes(self.as_bytes(), bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<String> {
        str::from_utf8(take_bytes(bytes)?).ok().map(str::to_owned)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Option<Vec<T>> {
        (0..u64::take(bytes)?).map(|_| T::take(bytes)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        u64::from(self.is_some()).put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Option<Option<T>> {
        if u64::take(bytes)? == 0 { Some(None) } else { T::take(bytes).map(Some) }
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.0.put(bytes);
        self.1.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<(A, B)> {
        Some((A::take(bytes)?, B::take(bytes)?))
    }
}

impl Wire for Symbol {
    fn put(&self, bytes: &mut Vec<u8>) {
        put_bytes(self.as_str().as_bytes(), bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Symbol> {
        str::from_utf8(take_bytes(bytes)?).ok().map(Symbol::new)
    }
}

impl Wire for Place {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.names().to_vec().put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Place> {
        Some(Vec::take(bytes)?.into_iter().fold(Place::TOP, Place::child))
    }
}

impl Wire for Kind {
    fn put(&self, bytes: &mut Vec<u8>) {
        (*self as u64).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Kind> {
        Kind::ALL.get(u64::take(bytes)? as usize).copied()
    }
}

impl Wire for Shape {
    fn put(&self, bytes: &mut Vec<u8>) {
        let index = SHAPES.iter().take_while(|&shape| shape != self).count() as u32;
        let class = if let Shape::Opt(class) = self { class.0 } else { 0 };
        (index + class).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Shape> {
        let index = u32::take(bytes)?;
        let optional = || Shape::Opt(ClassId(index - SHAPES.len() as u32));
        Some(SHAPES.get(index as usize).copied().unwrap_or_else(optional))
    }
}

/// The forms that hold no other.
const FORMS: [Form; 8] = {
    use Form::*;
    [Void, Bool, Int, Long, Double, Number, String, Other]
};

impl Wire for Form {
    fn put(&self, bytes: &mut Vec<u8>) {
        (FORMS.iter().take_while(|&form| form != self).count() as u32).put(bytes);
        match self {
            Form::Optional(element) => (None::<ClassId>, Form::clone(element)).put(bytes),
            Form::List(class, element) => (Some(*class), Form::clone(element)).put(bytes),
            _ => {}
        }
    }

    fn take(bytes: &mut &[u8]) -> Option<Form> {
        FORMS.get(u32::take(bytes)? as usize).cloned().or_else(|| {
            Some(match Wire::take(bytes)? {
                (None, element) => Form::Optional(Box::new(element)),
                (Some(class), element) => Form::List(class, Box::new(element)),
            })
        })
    }
}

pub fn put_bytes(part: &[u8], bytes: &mut Vec<u8>) {
    (part.len() as u64).put(bytes);
    bytes.extend_from_slice(part);
}

pub fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u64::take(bytes)? as usize;
    bytes.split_off(..length)
}
