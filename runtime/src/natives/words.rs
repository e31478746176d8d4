//! Conversions between words and the Rust types that operations are written in.

use crate::abi::Word;
use crate::context::Context;
use crate::object::Object;
use crate::values::builder::Builder;
use crate::values::list::List;
use crate::values::map::Map;
use crate::values::number::Number;
use crate::values::string::Text;

pub trait FromWord {
    fn from_word(cx: &Context, word: Word) -> Self;
}

pub trait IntoWord {
    fn into_word(self) -> Word;
}

macro_rules! conversions {
    ($($ty:ty: |$cx:pat_param, $word:pat_param| $from:expr $(, |$value:pat_param| $into:expr)?;)*) => {$(
        impl FromWord for $ty {
            #[inline(always)]
            fn from_word($cx: &Context, $word: Word) -> Self {
                $from
            }
        }

        $(impl IntoWord for $ty {
            #[inline(always)]
            fn into_word(self) -> Word {
                let $value = self;
                $into
            }
        })?
    )*};
}

conversions! {
    (): |_, _| (), |()| 0;
    Word: |_, word| word, |word| word;
    bool: |_, word| word & 1 != 0, |value| value.into();
    i32: |_, word| word as i32, |value| (value as u32).into();
    u32: |_, word| word as u32;
    i64: |_, word| word as i64, |value| value as Word;
    f64: |_, word| f64::from_bits(word), |value| value.to_bits();
    Object: |_, word| Object(word), |object| object.0;
    Number: |_, word| Number(word), |number| number.0;
    Text: |_, word| Text::from_word(word), |text| text.word();
    &str: |_, word| Text::from_word(word).as_str();
    Builder: |_, word| Builder(Object(word));
    List: |cx, word| List::new(cx, Object(word));
    Map: |cx, word| Map::new(cx, Object(word));
}
