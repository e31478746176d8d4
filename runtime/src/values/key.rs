//! Fingerprints of the keys of maps.
//!
//! Most keys fit in 96 bits: a number, a short string, or a record of a few small integers. The
//! table then holds the whole key, so a search neither walks an object nor waits for its memory.

use super::string::Text;
use crate::abi::{PAYLOAD, Word};
use crate::class::Shape;
use crate::context::Context;
use crate::graph;
use crate::object::{Object, flag};

/// Equal keys of one map have equal fingerprints.
#[derive(Clone, Copy, PartialEq)]
pub struct Fingerprint {
    pub low: u64,
    pub high: u32,
    /// Whether the converse holds too.
    pub exact: bool,
}

impl Fingerprint {
    #[inline(always)]
    pub fn of(cx: &Context, shape: Shape, key: Word) -> Fingerprint {
        let whole = match shape {
            Shape::String => Text::from_word(key).packed(),
            Shape::Object => pack_record(cx, Object(key)),
            _ if shape.is_reference() && Object::from_reference(key).is_some() => None,
            _ => Some((graph::canonical(shape, key), 0)),
        };
        match whole {
            Some((low, high)) => Fingerprint { low, high, exact: true },
            None => Fingerprint {
                low: graph::hash_object(cx, Object(key)).into(),
                high: 0,
                exact: false,
            },
        }
    }

    /// The slot, out of so many, where a search starts. It keeps the order of keys as a table grows.
    #[inline]
    pub fn home(self, slots: usize) -> usize {
        let fold = |a: u64, b: u64| {
            let (low, high) = a.carrying_mul(b, 0);
            low ^ high
        };
        let mixed =
            fold(self.low ^ 0x243f_6a88_85a3_08d3, u64::from(self.high) ^ 0x1319_8a2e_0370_7344);
        mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15).carrying_mul(slots as u64, 0).1 as usize
    }
}

/// The fields of a record of up to three `Int`s and `Bool`s. All keys of a map have one class.
#[inline(always)]
fn pack_record(cx: &Context, object: Object) -> Option<(u64, u32)> {
    let fields = &cx.class(object.class()).fields;
    let is_narrow = fields.iter().all(|field| matches!(field.shape, Shape::Int | Shape::Bool));
    let field =
        |index| if index < fields.len() { object.get32(PAYLOAD + 8 * index as u32) } else { 0 };
    ((1..=3).contains(&fields.len()) && is_narrow && !object.has(flag::CLASS_OBJECT))
        .then(|| (u64::from(field(0)) << 32 | u64::from(field(1)), field(2)))
}
