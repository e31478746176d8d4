//! The four operations and comparison: on words, on a big number and a word, and in general.
//!
//! Common factors are cancelled before terms are multiplied (Knuth, TAOCP 4.5.1), so each greatest
//! common divisor is of the smallest numbers possible.

use super::limbs::{self, gcd, gcd_with_word};
use super::{Big, Number, Small, store_terms};
use crate::abi::ClassId;
use crate::context::Context;
use crate::throw::Result;
use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

type Terms = (IBig, UBig);

impl Number {
    #[inline]
    pub fn add(self, cx: &Context, other: Number) -> Result<Number> {
        self.add_signed(cx, other, 1)
    }

    #[inline]
    pub fn subtract(self, cx: &Context, other: Number) -> Result<Number> {
        self.add_signed(cx, other, -1)
    }

    #[inline]
    fn add_signed(self, cx: &Context, other: Number, sign: i64) -> Result<Number> {
        match (self.small(), other.small()) {
            (Some(left), Some(right)) => {
                left.add(cx, Small { numerator: sign * right.numerator, ..right })
            }
            (None, Some(Small { numerator, denominator: 1 })) => {
                self.big().add_integer(cx, sign * numerator)
            }
            (Some(Small { numerator, denominator: 1 }), None) => {
                let big = other.big();
                Big { negative: big.negative != (sign < 0), ..big }.add_integer(cx, numerator)
            }
            _ => self.add_in_general(cx, other, sign),
        }
    }

    #[inline]
    pub fn multiply(self, cx: &Context, other: Number) -> Result<Number> {
        match (self.small(), other.small()) {
            (Some(left), Some(right)) => left.multiply(cx, right),
            (None, Some(right)) => self.big().multiply(cx, right),
            (Some(left), None) => other.big().multiply(cx, left),
            (None, None) => multiply_in_general(cx, self.terms(), other.terms()),
        }
    }

    /// The divisor is not 0.
    #[inline]
    pub fn divide(self, cx: &Context, divisor: Number) -> Result<Number> {
        match (self.small(), divisor.small()) {
            (Some(left), Some(right)) => left.multiply(cx, right.inverse()),
            (None, Some(right)) => self.big().multiply(cx, right.inverse()),
            (Some(left), None) => {
                let Big { negative, numerator, denominator } = divisor.big();
                Big { negative, numerator: denominator, denominator: numerator }.multiply(cx, left)
            }
            (None, None) => {
                let (numerator, denominator) = divisor.terms();
                let (sign, magnitude) = numerator.into_parts();
                multiply_in_general(
                    cx,
                    self.terms(),
                    (IBig::from_parts(sign, denominator), magnitude),
                )
            }
        }
    }

    #[inline]
    pub fn compare(self, other: Number) -> Ordering {
        match (self.small(), other.small()) {
            (Some(left), Some(right)) => {
                left.times(right.denominator).cmp(&right.times(left.denominator))
            }
            _ => self.compare_big(other),
        }
    }

    #[inline]
    pub fn equals(self, other: Number) -> bool {
        self.0 == other.0 || ((self.0 | other.0) & 3 == 0 && self.big() == other.big())
    }

    /// The leading limbs decide, unless the numbers are very close.
    #[inline(never)]
    fn compare_big(self, other: Number) -> Ordering {
        let ((left, left_exponent), (right, right_exponent)) = (self.estimate(), other.estimate());
        let left = left * 2f64.powi(64 * (left_exponent - right_exponent).clamp(-5, 5) as i32);
        if (left - right).abs() > 1e-12 * right.abs() {
            return left.total_cmp(&right);
        }
        let ((a, b), (c, d)) = (self.terms(), other.terms());
        if b == d { a.cmp(&c) } else { (a * d).cmp(&(c * b)) }
    }

    /// About `mantissa * 2^(64 * exponent)`. The mantissa is 0, or within 2^±64 in magnitude.
    fn estimate(self) -> (f64, i64) {
        if let Some(small) = self.small() {
            return (small.numerator as f64 / small.denominator as f64, 0);
        }
        let big = self.big();
        let (top, bottom) = (limbs::estimate(big.numerator), limbs::estimate(big.denominator));
        (if big.negative { -top.0 } else { top.0 } / bottom.0, top.1 - bottom.1)
    }

    #[inline(never)]
    fn add_in_general(self, cx: &Context, other: Number, sign: i64) -> Result<Number> {
        let ((a, b), (c, d)) = (self.terms(), other.terms());
        let (c, common) = (c * sign, common_factor(&b, &d));
        let b = b / &common;
        let sum = a * (&d / &common) + c * &b;
        let common = common_factor(&(&sum).unsigned_abs(), &common);
        from_terms(cx, &(sum / &common), &(b * (d / &common)))
    }
}

#[inline(never)]
fn multiply_in_general(cx: &Context, (a, b): Terms, (c, d): Terms) -> Result<Number> {
    let (first, second) =
        (common_factor(&(&a).unsigned_abs(), &d), common_factor(&(&c).unsigned_abs(), &b));
    from_terms(cx, &((a / &first) * (c / &second)), &((b / second) * (d / first)))
}

/// `denominator` is not 0.
fn common_factor(other: &UBig, denominator: &UBig) -> UBig {
    if denominator.is_one() { UBig::ONE } else { other.gcd(denominator) }
}

fn from_terms(cx: &Context, numerator: &IBig, denominator: &UBig) -> Result<Number> {
    if numerator.is_zero() {
        return Ok(Number::ZERO);
    }
    store_terms(numerator, denominator, |size| cx.allocate(ClassId::BIG_NUMBER, size)).map(Number)
}

/// An exact division, skipped in the common case.
#[inline]
fn cancel(term: u64, common: u64) -> u64 {
    if common == 1 { term } else { term / common }
}

impl Small {
    #[inline]
    fn times(self, factor: u64) -> i128 {
        i128::from(self.numerator) * i128::from(factor as i64)
    }

    #[inline]
    fn inverse(self) -> Small {
        Small {
            numerator: self.numerator.signum() * self.denominator as i64,
            denominator: self.numerator.unsigned_abs(),
        }
    }

    #[inline]
    fn add(self, cx: &Context, other: Small) -> Result<Number> {
        let common = gcd(self.denominator, other.denominator);
        let own = cancel(self.denominator, common);
        let sum = self.times(cancel(other.denominator, common)) + other.times(own);
        if common == 1 {
            return Number::reduced(cx, sum, u128::from(own) * u128::from(other.denominator));
        }
        let common = gcd((sum.unsigned_abs() % u128::from(common)) as u64, common);
        let sum = if common == 1 { sum } else { sum / i128::from(common) };
        Number::reduced(cx, sum, u128::from(own) * u128::from(cancel(other.denominator, common)))
    }

    #[inline]
    fn multiply(self, cx: &Context, other: Small) -> Result<Number> {
        let (left, right) = (self.numerator.unsigned_abs(), other.numerator.unsigned_abs());
        let (first, second) = (gcd(left, other.denominator), gcd(right, self.denominator));
        let magnitude =
            (u128::from(cancel(left, first)) * u128::from(cancel(right, second))) as i128;
        let denominator = u128::from(cancel(self.denominator, second))
            * u128::from(cancel(other.denominator, first));
        Number::reduced(
            cx,
            if (self.numerator ^ other.numerator) < 0 { -magnitude } else { magnitude },
            denominator,
        )
    }
}

impl Big<'_> {
    #[inline(never)]
    fn add_integer(self, cx: &Context, integer: i64) -> Result<Number> {
        let Big { mut negative, numerator, denominator } = self;
        let draft = cx.draft(numerator.len().max(denominator.len()) + 1, denominator.len())?;
        if negative == (integer < 0) {
            limbs::add_multiple(draft.numerator, numerator, denominator, integer.unsigned_abs());
        } else {
            negative ^= limbs::subtract_multiple(
                draft.numerator,
                numerator,
                denominator,
                integer.unsigned_abs(),
            );
        }
        draft.denominator.copy_from_slice(denominator);
        Ok(draft.finish(negative))
    }

    #[inline(never)]
    fn multiply(self, cx: &Context, other: Small) -> Result<Number> {
        let factor = other.numerator.unsigned_abs();
        if factor == 0 {
            return Ok(Number::ZERO);
        }
        let (first, second) = (
            gcd_with_word(self.numerator, other.denominator),
            gcd_with_word(self.denominator, factor),
        );
        let draft = cx.draft(self.numerator.len() + 1, self.denominator.len() + 1)?;
        limbs::scale(draft.numerator, self.numerator, first, factor / second);
        limbs::scale(draft.denominator, self.denominator, second, other.denominator / first);
        Ok(draft.finish(self.negative != (other.numerator < 0)))
    }
}
