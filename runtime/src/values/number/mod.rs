//! Exact rationals, always in lowest terms and in the first of these forms that fits.
//!
//! | Form | Word |
//! |---|---|
//! | integer of 63 bits | `n << 1 \| 1` |
//! | fraction | `numerator << 32 \| denominator << 2 \| 2`, of 32 and 30 bits |
//! | big | a pointer to an object that holds the limbs of both terms |

mod arithmetic;
mod limbs;

use crate::abi::{self, ClassId, Word};
use crate::context::Context;
use crate::object::{DATA, Object};
use crate::throw::Result;
use dashu_base::{BitTest, DivRem, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::fmt;

/// In a big number: the limbs in each term. The first word of the data has the sign in its lowest
/// bit, and above it the room for the numerator, whose limbs come next.
const NUMERATOR_LIMBS: u32 = 8;
const DENOMINATOR_LIMBS: u32 = 12;

#[derive(Clone, Copy)]
pub struct Number(pub Word);

/// A number whose terms are below 2^63 in magnitude.
#[derive(Clone, Copy)]
struct Small {
    numerator: i64,
    denominator: u64,
}

/// The sign and the trimmed magnitudes of a big number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Big<'a> {
    negative: bool,
    numerator: &'a [u64],
    denominator: &'a [u64],
}

/// A big number being written.
struct Draft<'a> {
    object: Object,
    numerator: &'a mut [u64],
    denominator: &'a mut [u64],
}

impl Number {
    pub const ONE: Number = Number(abi::small_integer(1));
    pub const ZERO: Number = Number(abi::small_integer(0));

    /// `numerator / denominator`, unless the denominator is 0.
    #[inline]
    pub fn ratio(cx: &Context, numerator: i64, denominator: i64) -> Option<Result<Number>> {
        let common = limbs::gcd(numerator.unsigned_abs(), denominator.unsigned_abs());
        (denominator != 0).then(|| {
            let reduce = |term: i64| {
                if common == 1 { term.unsigned_abs() } else { term.unsigned_abs() / common }
            };
            let sign = i128::from(numerator.signum() * denominator.signum());
            Number::reduced(cx, sign * i128::from(reduce(numerator)), reduce(denominator).into())
        })
    }

    pub fn from_exact(cx: &Context, value: &RBig) -> Result<Number> {
        store(value, |size| cx.allocate(ClassId::BIG_NUMBER, size)).map(Number)
    }

    /// From terms that have no common factor.
    #[inline]
    fn reduced(cx: &Context, numerator: i128, denominator: u128) -> Result<Number> {
        match tagged(numerator, denominator) {
            Some(word) => Ok(Number(word)),
            None => Number::wide(cx, numerator, denominator),
        }
    }

    #[inline(never)]
    fn wide(cx: &Context, numerator: i128, denominator: u128) -> Result<Number> {
        let draft = cx.draft(2, 2)?;
        let split = |value: u128| [value as u64, (value >> 64) as u64];
        draft.numerator.copy_from_slice(&split(numerator.unsigned_abs()));
        draft.denominator.copy_from_slice(&split(denominator));
        Ok(draft.finish(numerator < 0))
    }

    #[inline]
    fn small(self) -> Option<Small> {
        match self.0 & 3 {
            0 => self.big().small(),
            2 => Some(Small {
                numerator: self.0 as i64 >> 32,
                denominator: u64::from(self.0 as u32 >> 2),
            }),
            _ => Some(Small { numerator: self.0 as i64 >> 1, denominator: 1 }),
        }
    }

    /// The number must not be tagged.
    pub fn big<'a>(self) -> Big<'a> {
        let object = Object(self.0);
        let layout = object.get(DATA) as usize;
        let start = 1 + (layout >> 1);
        let limbs = object.data(start + object.get32(DENOMINATOR_LIMBS) as usize);
        let numerator = &limbs[1..=object.get32(NUMERATOR_LIMBS) as usize];
        Big { negative: layout & 1 != 0, numerator, denominator: &limbs[start..] }
    }

    fn terms(self) -> (IBig, UBig) {
        if let Some(small) = self.small() {
            return (small.numerator.into(), small.denominator.into());
        }
        let big = self.big();
        (
            IBig::from_parts(Sign::from(big.negative), UBig::from_words(big.numerator)),
            UBig::from_words(big.denominator),
        )
    }

    /// The nearest double.
    pub fn to_double(self) -> f64 {
        match self.small() {
            Some(Small { numerator, denominator })
                if (numerator.unsigned_abs() | denominator) >> 53 == 0 =>
            {
                numerator as f64 / denominator as f64
            }
            _ => {
                let (numerator, denominator) = self.terms();
                quotient_as_double(&numerator, &denominator)
            }
        }
    }

    /// Rounds towards zero, and saturates.
    #[inline]
    pub fn truncate(self) -> i64 {
        match self.small() {
            Some(small) => small.numerator / small.denominator as i64,
            None => self.round_with(|numerator, denominator| numerator / denominator),
        }
    }

    /// The integer that `divide` makes of the numerator and the denominator, saturated.
    pub fn round_with(self, divide: impl FnOnce(IBig, IBig) -> IBig) -> i64 {
        let (numerator, denominator) = self.terms();
        let integer = divide(numerator, denominator.into());
        i64::try_from(&integer).unwrap_or(if integer < IBig::ZERO { i64::MIN } else { i64::MAX })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (numerator, denominator) = self.terms();
        if denominator.is_one() {
            write!(f, "{numerator}")
        } else {
            write!(f, "{numerator}/{denominator}")
        }
    }
}

impl Big<'_> {
    fn small(self) -> Option<Small> {
        let (&[numerator], &[denominator]) = (self.numerator, self.denominator) else {
            return None;
        };
        let sign = if self.negative { -1 } else { 1 };
        ((numerator | denominator) >> 63 == 0)
            .then(|| Small { numerator: sign * numerator as i64, denominator })
    }
}

impl Context {
    fn draft<'a>(&self, numerator: usize, denominator: usize) -> Result<Draft<'a>> {
        Draft::new(numerator, denominator, |size| self.allocate(ClassId::BIG_NUMBER, size))
    }
}

impl<'a> Draft<'a> {
    fn new(
        numerator: usize,
        denominator: usize,
        allocate: impl FnOnce(usize) -> Result<Object>,
    ) -> Result<Draft<'a>> {
        let object = allocate(DATA as usize + 8 * (1 + numerator + denominator))?;
        let (numerator, denominator) =
            object.data_range(1, numerator + denominator).split_at_mut(numerator);
        Ok(Draft { object, numerator, denominator })
    }

    /// The terms have no common factor, unless the numerator is 0.
    fn finish(self, negative: bool) -> Number {
        let (numerator, denominator) =
            (limbs::trimmed(self.numerator), limbs::trimmed(self.denominator));
        if numerator.is_empty() {
            return Number::ZERO;
        }
        let small = Big { negative, numerator, denominator }.small();
        if let Some(word) =
            small.and_then(|small| tagged(small.numerator.into(), small.denominator.into()))
        {
            return Number(word);
        }
        self.object.set32(NUMERATOR_LIMBS, numerator.len() as u32);
        self.object.set32(DENOMINATOR_LIMBS, denominator.len() as u32);
        self.object.set(DATA, (self.numerator.len() as Word) << 1 | Word::from(negative));
        Number(self.object.0)
    }
}

#[inline]
fn tagged(numerator: i128, denominator: u128) -> Option<Word> {
    if denominator == 1 {
        return (-1 << 62..1 << 62)
            .contains(&numerator)
            .then(|| abi::small_integer(numerator as i64));
    }
    let numerator = i32::try_from(numerator).ok().filter(|_| denominator < 1 << 30)?;
    Some((numerator as Word) << 32 | (denominator as Word) << 2 | 2)
}

/// The word for `value`. If it is big, `allocate` gives a zeroed `BIG_NUMBER` of so many bytes.
pub fn store(value: &RBig, allocate: impl FnOnce(usize) -> Result<Object>) -> Result<Word> {
    store_terms(value.numerator(), value.denominator(), allocate)
}

fn store_terms(
    numerator: &IBig,
    denominator: &UBig,
    allocate: impl FnOnce(usize) -> Result<Object>,
) -> Result<Word> {
    let narrow = i128::try_from(numerator).ok().zip(u128::try_from(denominator).ok());
    if let Some(word) = narrow.and_then(|(numerator, denominator)| tagged(numerator, denominator)) {
        return Ok(word);
    }
    let (sign, magnitude) = numerator.as_sign_words();
    let draft = Draft::new(magnitude.len(), denominator.as_words().len(), allocate)?;
    draft.numerator.copy_from_slice(magnitude);
    draft.denominator.copy_from_slice(denominator.as_words());
    Ok(draft.finish(sign == Sign::Negative).0)
}

/// Reads `12`, `-1.5` or `1/3`, where each side of the slash may have a point.
pub fn parse(text: &str) -> Option<RBig> {
    let Some((numerator, denominator)) = text.split_once('/') else { return parse_decimal(text) };
    Some(
        parse_decimal(numerator)?
            / parse_decimal(denominator).filter(|divisor| !divisor.is_zero())?,
    )
}

fn parse_decimal(text: &str) -> Option<RBig> {
    let (whole, fraction) = match text.split_once('.') {
        Some(("", _) | (_, "")) => return None,
        Some(parts) => parts,
        None => (text, ""),
    };
    let digits = [whole.strip_prefix(['+', '-']).unwrap_or(whole), fraction].concat();
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let numerator = IBig::from_parts(Sign::from(text.starts_with('-')), digits.parse().ok()?);
    Some(RBig::from_parts(numerator, UBig::from(10u8).pow(fraction.len())))
}

/// The double nearest to `value`, with ties to even.
pub fn nearest_double(value: &RBig) -> f64 {
    quotient_as_double(value.numerator(), value.denominator())
}

fn quotient_as_double(numerator: &IBig, denominator: &UBig) -> f64 {
    let magnitude = numerator.unsigned_abs();
    // The quotient gets 55 or 56 bits, or else two bits below the last of a subnormal.
    let exponent = (magnitude.bit_len() as i64 - denominator.bit_len() as i64 - 55).max(-1076);
    let (quotient, rest) =
        (magnitude << (-exponent).max(0) as usize).div_rem(denominator << exponent.max(0) as usize);
    let quotient = u64::try_from(quotient).unwrap_or(u64::MAX) | u64::from(!rest.is_zero());
    let dropped = if quotient >> 55 == 0 { 2 } else { 3 };
    let mantissa = (quotient + (1 << (dropped - 1)) - 1 + (quotient >> dropped & 1)) >> dropped;
    // A mantissa of 53 bits carries its leading one into the exponent field.
    let field = (exponent + dropped + 1074).min(2047) as u64;
    let bits =
        if mantissa == 0 { 0 } else { ((field << 52) + mantissa).min(f64::INFINITY.to_bits()) };
    f64::from_bits(bits) * numerator.sign()
}
