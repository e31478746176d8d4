//! The bytes of an image. Numbers are LEB128, and a sequence starts with its length.
//!
//! The address of a native is written as its distance from a function of ours, which is the same
//! wherever the executable is loaded.

use super::Compiled;
use crate::clif::{Arity, Signature, Support, Symbol, Template};
use crate::mir::{ClassId, FuncId, InterfaceId, Selector, Site, Type, evaluate};
use cranelift_codegen::binemit::Reloc;

/// The bytes that are still to be read.
pub struct Reader<'a>(pub &'a [u8]);

pub trait Encode: Sized {
    fn write(&self, out: &mut Vec<u8>);
    fn read(reader: &mut Reader) -> Option<Self>;
}

impl Reader<'_> {
    pub fn read<T: Encode>(&mut self) -> Option<T> {
        T::read(self)
    }
}

impl Encode for u8 {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn read(reader: &mut Reader) -> Option<u8> {
        reader.0.split_off_first().copied()
    }
}

impl Encode for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(reader: &mut Reader) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte: u8 = reader.read()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(reader: &mut Reader) -> Option<Vec<T>> {
        let length: usize = reader.read()?;
        let mut items = Vec::with_capacity(length.min(reader.0.len()));
        for _ in 0..length {
            items.push(reader.read()?);
        }
        Some(items)
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(reader: &mut Reader) -> Option<(A, B)> {
        Some((reader.read()?, reader.read()?))
    }
}

/// Encodes each type as another, given the ways there and back.
macro_rules! encode_as {
    ($($ty:ty as $form:ty: $there:expr, $back:expr;)*) => {$(
        impl Encode for $ty {
            fn write(&self, out: &mut Vec<u8>) {
                ($there as fn(&$ty) -> $form)(self).write(out);
            }

            fn read(reader: &mut Reader) -> Option<$ty> {
                ($back as fn($form) -> Option<$ty>)(reader.read()?)
            }
        }
    )*};
}

/// Encodes a structure as its fields in order.
macro_rules! encode_fields {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Encode for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            fn read(reader: &mut Reader) -> Option<$name> {
                Some($name { $($field: reader.read()?),* })
            }
        }
    )*};
}

const TYPES: [Type; 5] = [Type::Bool, Type::I32, Type::I64, Type::F64, Type::Ref];
const RELOCS: [Reloc; 2] = [Reloc::X86CallPCRel4, Reloc::Arm64Call];

encode_as! {
    u32 as u64: |it| (*it).into(), |it| it.try_into().ok();
    usize as u64: |it| *it as u64, |it| it.try_into().ok();
    String as Vec<u8>: |it| it.clone().into_bytes(), |it| String::from_utf8(it).ok();
    FuncId as u32: |it| it.0, |it| Some(FuncId(it));
    ClassId as u32: |it| it.0, |it| Some(ClassId(it));
    Selector as u32: |it| it.0, |it| Some(Selector(it));
    InterfaceId as u32: |it| it.0, |it| Some(InterfaceId(it));
    Site as u32: |it| it.0, |it| Some(Site(it));
    Type as usize: |it| position(&TYPES, it), |it| TYPES.get(it).copied();
    Reloc as usize: |it| position(&RELOCS, it), |it| RELOCS.get(it).copied();
    Support as usize: |it| position(&Support::ALL, it), |it| Support::ALL.get(it).copied();
    (u32, Reloc, i64) as ((u32, Reloc), u64):
        |it| ((it.0, it.1), it.2 as u64), |((offset, kind), addend)| Some((offset, kind, addend as i64));
    Signature as (Vec<Type>, Vec<Type>):
        |it| (it.params.to_vec(), it.results.to_vec()),
        |(params, results)| Some(Signature { params: params.into(), results: results.into() });
}

encode_fields! {
    Arity { integers, floats }
    Template { bytes, holes, recursions, returns }
    Compiled { id, name, signature, template, holes, sites }
}

impl Encode for Symbol {
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Symbol::Word(word) => (0u8, *word).write(out),
            Symbol::Native(address) => (1u8, address.wrapping_sub(anchor())).write(out),
            Symbol::Support(support) => (2u8, *support).write(out),
            Symbol::Function(id, arity) => (3u8, (*id, *arity)).write(out),
            Symbol::Callback(id) => (4u8, *id).write(out),
            Symbol::Methods(selector, arity) => (5u8, (*selector, *arity)).write(out),
            Symbol::Members(interface) => (6u8, *interface).write(out),
            Symbol::Adapter(signature) => (7u8, signature.clone()).write(out),
            Symbol::Preserver => out.push(8),
            Symbol::Record(_) | Symbol::Loop(..) => unreachable!("full code has no counters"),
        }
    }

    fn read(reader: &mut Reader) -> Option<Symbol> {
        Some(match reader.read::<u8>()? {
            0 => Symbol::Word(reader.read()?),
            1 => Symbol::Native(anchor().wrapping_add(reader.read()?)),
            2 => Symbol::Support(reader.read()?),
            3 => Symbol::Function(reader.read()?, reader.read()?),
            4 => Symbol::Callback(reader.read()?),
            5 => Symbol::Methods(reader.read()?, reader.read()?),
            6 => Symbol::Members(reader.read()?),
            7 => Symbol::Adapter(reader.read()?),
            8 => Symbol::Preserver,
            _ => return None,
        })
    }
}

fn position<T: PartialEq>(all: &[T], item: &T) -> usize {
    all.iter().position(|other| other == item).expect("the list is complete")
}

fn anchor() -> usize {
    evaluate::pow as *const () as usize
}
