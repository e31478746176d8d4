//! `String`, `StringBuilder` and the two kinds of message.

use super::{Call, parse_int, parse_long, table};
use crate::abi::PAYLOAD;
use crate::object::Object;
use crate::os;
use crate::throw::{Result, Thrown};
use crate::values::builder::Builder;
use crate::values::number::{self, Number};
use crate::values::string::Text;
use crate::values::{base64, double};
use dashu_ratio::RBig;
use memchr::memmem;

table! { pub STRING:
    "toS" "read() -> String" Pure |_, text: Text| text;
    "size" "read() -> Int" Pure |_, text: Text| text.length() as i32;
    "OP==" "read(read String) -> Bool" Pure |_, a: Text, b: Text| a.equals(b);
    "OP+" "(String) -> String" Pure |call, a: Text, b: Text| call.concatenate(a, b)?;
    "strDebug" "() -> Void" Hidden |call, text: &str| call.print_line(text);
    "contains" "(String) -> Bool" Pure |_, text: &str, part: &str| find(text, part).is_some();
    "startsWith" "(String) -> Bool" Pure |_, text: &str, part: &str| text.starts_with(part);
    "endsWith" "(String) -> Bool" Pure |_, text: &str, part: &str| text.ends_with(part);
    "startsWithOff" "(String, Int) -> Bool" Pure |_, text: Text, part: &str, skipped: i32|
        split_at(text, skipped.into()).is_some_and(|(_, rest)| rest.starts_with(part));
    "endsWithOff" "(String, Int) -> Bool" Pure |_, text: Text, part: &str, skipped: i32|
        split_at(text, text.length() as i64 - i64::from(skipped)).is_some_and(|(rest, _)| rest.ends_with(part));
    "indexOf" "(String, Int) -> Int" Pure |_, text: Text, part: &str, from: i32| {
        let start = text.byte_offset((from.max(0) as usize).min(text.length()));
        find(&text.as_str()[start..], part).map_or(-1, |offset| text.character_index(start + offset) as i32)
    };
    "lastIndexOf" "(String, Int) -> Int" Pure |_, text: Text, part: &str, from: i32| last_index_of(text, part, from);
    "subString" "(Int, Int) -> String" Pure throws |call, text: Text, start: i32, end: i32| {
        if start < 0 || start > end || end as usize > text.length() {
            return Err(bad_range(call, text, start, end));
        }
        call.substring(text, start as usize, end as usize)?
    };
    "replace" "(String, String) -> String" Pure |call, text: &str, old: &str, new: &str| replace(call, text, old, new)?;
    "trim" "() -> String" Pure |call, text: &str| call.new_string(text.trim_matches(|c| c <= ' '))?;
    "toUpper" "() -> String" Pure |call, text: &str| call.new_string(&text.to_ascii_uppercase())?;
    "toLower" "() -> String" Pure |call, text: &str| call.new_string(&text.to_ascii_lowercase())?;
    "encodeBase64" "() -> String" Pure |call, text: &str| call.new_string(&base64::encode(text.as_bytes()))?;
    "decodeBase64" "() -> String" Pure throws |call, text: &str| {
        let bytes = base64::decode(text).ok_or_else(|| call.fault("IllegalArgumentException\nInvalid Base64"))?;
        call.new_string(&os::text_of(&bytes))?
    };
    "toInt" "() -> Int" Pure throws |call, text: &str| parse_int(text).ok_or_else(|| invalid(call, text, "int32 "))?;
    "toLong" "() -> Long" Pure throws |call, text: &str| parse_long(text).ok_or_else(|| invalid(call, text, "int64 "))?;
    "toDouble" "() -> Double" Pure throws |call, text: &str|
        double::parse(text).ok_or_else(|| invalid(call, text, "double "))?;
    "toNum" "() -> BigRational" Pure throws |call, text: &str|
        Number::from_exact(&call, &number::parse(text).ok_or_else(|| invalid(call, text, ""))?)?;
    "doubleToNum" "class(Double) -> BigRational" Pure throws |call, _class: (), value: f64| {
        let refuse = |_| call.fail(0, &format!("The double {} is not a valid number", double::format(value)));
        Number::from_exact(&call, &RBig::try_from(value).map_err(refuse)?)?
    };
    "intToNum" "class(Int, Int) -> BigRational" Pure throws |call, _class: (), a: i32, b: i32|
        ratio(call, a.into(), b.into(), "ints")?;
    "longToNum" "class(Long, Long) -> BigRational" Pure throws |call, _class: (), a: i64, b: i64|
        ratio(call, a, b, "longs")?;
}

table! { pub BUILDER:
    "addAll" "mut(String) -> Void" Hidden |call, builder: Builder, text: &str| builder.append(&call, text)?;
    "toS" "read() -> String" Reads |call, builder: Builder| call.new_string(builder.as_str())?;
}

/// The operations that append one character, from which string literals are built.
macro_rules! characters {
    ($($name:literal)*) => {
        table! { pub CHARACTERS: $(
            $name "mut() -> Void" Hidden |call, builder: Builder| builder.append(&call, const { character($name) })?;
        )* }
    };
}

characters! {
    "'0'" "'1'" "'2'" "'3'" "'4'" "'5'" "'6'" "'7'" "'8'" "'9'"
    "'a'" "'b'" "'c'" "'d'" "'e'" "'f'" "'g'" "'h'" "'i'" "'j'" "'k'" "'l'" "'m'"
    "'n'" "'o'" "'p'" "'q'" "'r'" "'s'" "'t'" "'u'" "'v'" "'w'" "'x'" "'y'" "'z'"
    "'A'" "'B'" "'C'" "'D'" "'E'" "'F'" "'G'" "'H'" "'I'" "'J'" "'K'" "'L'" "'M'"
    "'N'" "'O'" "'P'" "'Q'" "'R'" "'S'" "'T'" "'U'" "'V'" "'W'" "'X'" "'Y'" "'Z'"
    "'+'" "'-'" "'~'" "'!'" "'&'" "'|'" "'<'" "'>'" "'='" "'*'" "'/'" "'('" "')'" "'['" "']'"
    "'\"'" "'''" "'`'" "'?'" "'^'" "','" "';'" "':'" "'.'" "'_'" "'#'" "'@'" "'$'" "'%'" "'\\'"
    "oCurly" "cCurly" "space" "newLine" "tab"
}

/// What the `StringBuilder` operation with this name appends, or nothing if it is another one.
pub const fn character(name: &str) -> &str {
    match name.as_bytes() {
        [b'\'', _, b'\''] => name.split_at(1).1.split_at(1).0,
        b"oCurly" => "{",
        b"cCurly" => "}",
        b"space" => " ",
        b"newLine" => "\n",
        b"tab" => "\t",
        _ => "",
    }
}

table! { pub MESSAGE:
    "get" "read() -> String" Reads |_, message: Object| message.get(PAYLOAD);
    "setMsg" "mut(String) -> Void" Writes |_, message: Object, text: Text| message.set(PAYLOAD, text.word());
}

table! { pub LAZY_MESSAGE:
    "lazyMessageK" "class(String) -> mut LazyMessage" Reads |call, _class: (), text: Text|
        call.wrap(call.site.result, text.word())?;
}

table! { pub NON_DETERMINISTIC_ERROR:
    "nonDeterministicErrorK" "class(String) -> mut NonDeterministicError" Reads |call, _class: (), text: Text|
        call.wrap(call.site.result, text.word())?;
}

#[inline]
fn find(text: &str, part: &str) -> Option<usize> {
    match part.as_bytes() {
        &[byte] => {
            match text.as_bytes().first_chunk().map(|&start| position_in_word(start, byte)) {
                Some(position @ 0..8) => Some(position),
                _ => memchr::memchr(byte, text.as_bytes()),
            }
        }
        bytes => memmem::find(text.as_bytes(), bytes),
    }
}

/// The index of the first `byte` among eight, or 8. Separators are usually that near.
#[inline]
fn position_in_word(bytes: [u8; 8], byte: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let differences = u64::from_le_bytes(bytes) ^ (ONES * u64::from(byte));
    (differences.wrapping_sub(ONES) & !differences & (ONES << 7)).trailing_zeros() as usize / 8
}

/// The text before and from the character with this index, which may be the length.
fn split_at<'a>(text: Text, index: i64) -> Option<(&'a str, &'a str)> {
    let index = usize::try_from(index).ok().filter(|&index| index <= text.length())?;
    Some(text.as_str().split_at(text.byte_offset(index)))
}

/// The last occurrence that starts at `from` or before.
fn last_index_of(text: Text, part: &str, from: i32) -> i32 {
    let Ok(from) = usize::try_from(from) else { return -1 };
    let bytes = text.as_str().as_bytes();
    let end = (text.byte_offset(from.min(text.length())) + part.len()).min(bytes.len());
    memmem::rfind(&bytes[..end], part.as_bytes())
        .map_or(-1, |offset| text.character_index(offset) as i32)
}

fn replace(call: Call, text: &str, old: &str, new: &str) -> Result<Text> {
    // The result is built outside the heap first, so it must be known to fit.
    let limit = call.string_limit();
    let may_not_fit = (text.len() + 1).saturating_mul(new.len()) > limit;
    if may_not_fit && text.matches(old).count().saturating_mul(new.len()) > limit {
        return Err(call.runtime().out_of_memory());
    }
    call.new_string(&text.replace(old, new))
}

#[inline]
fn ratio(call: Call, numerator: i64, denominator: i64, terms: &str) -> Result<Number> {
    let refuse =
        || call.fail(0, &format!("The {terms} {numerator}/{denominator} are not a valid number"));
    Number::ratio(&call, numerator, denominator).ok_or_else(refuse)?
}

#[cold]
fn invalid(call: Call, text: &str, kind: &str) -> Thrown {
    call.fail(0, &format!("The string \"{text}\" is not a valid {kind}number"))
}

#[cold]
fn bad_range(call: Call, text: Text, start: i32, end: i32) -> Thrown {
    call.fail(
        0,
        &format!("SubString out of bound: start={start}, end={end}, size={}", text.length()),
    )
}
