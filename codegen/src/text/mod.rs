//! MIR as text, for listings and for tests. What [`print`] writes, [`parse`] reads.
//!
//! ```text
//! function "norm" -> f64
//! b0(v0: ref):
//!   v1: f64 = load c3+8:f64! v0        ; `!` marks a frozen field
//!   invoke f7 v1 -> b1 catch b2 at 12
//! b1(v2: f64):
//!   return v2
//! b2(v3: i32, v4: ref, v5: i32) cold:
//!   throw v3, v4, v5
//! ```

mod parse;
mod print;

use crate::mir::{Binary, Compare, Effect, Type, Unary};
pub use parse::parse;

/// An enumeration whose members are words of the text.
trait Keyword: Copy + PartialEq + 'static {
    const ALL: &[(Self, &str)];

    fn keyword(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).map_or("?", |entry| entry.1)
    }

    fn from_keyword(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|entry| entry.1 == word).map(|entry| entry.0)
    }
}

macro_rules! keywords {
    ($($name:ident { $($member:ident $word:literal),* })*) => {$(
        impl Keyword for $name {
            const ALL: &[(Self, &str)] = &[$(($name::$member, $word)),*];
        }
    )*};
}

keywords! {
    Type { Bool "bool", I32 "i32", I64 "i64", F64 "f64", Ref "ref" }
    Effect { Pure "pure", Reads "reads", Hidden "hidden", Writes "writes" }
    Compare { Eq "eq", Ne "ne", Lt "lt", Le "le", Gt "gt", Ge "ge", Below "below" }
    Unary {
        Neg "neg", Not "not", Abs "abs", Sqrt "sqrt", Floor "floor", Ceil "ceil",
        Convert "convert", Bitcast "bitcast", Natural "natural"
    }
    Binary {
        Add "add", Sub "sub", Mul "mul", Div "div", Rem "rem", And "and", Or "or", Xor "xor",
        Shl "shl", Shr "shr", ShrUnsigned "ushr", Pow "pow", AddOverflows "add_overflows",
        SubOverflows "sub_overflows", MulOverflows "mul_overflows"
    }
}
