//! Doubles as Java prints, parses and rounds them.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The shortest digits that read back as `value`, but at least two: `1.0`, `0.001`, `1.0E7`.
pub fn format(value: f64) -> String {
    if value.is_nan() {
        return "NaN".into();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "Infinity" }.into();
    }
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let shortest = format!("{value:E}");
    if shortest.contains('.') { shortest } else { format!("{value:.1E}") }
}

/// Reads what `Double.parseDouble` does: blanks around, a type suffix, and hexadecimal.
pub fn parse(text: &str) -> Option<f64> {
    let text = text.trim_matches(|c| c <= ' ');
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let number = digits.strip_suffix(['f', 'F', 'd', 'D']).unwrap_or(digits);
    let magnitude = match digits {
        "NaN" => return Some(f64::NAN),
        "Infinity" => f64::INFINITY,
        _ if number.starts_with("0x") || number.starts_with("0X") => {
            parse_hexadecimal(&number[2..])?
        }
        _ if number.starts_with(|c: char| c.is_ascii_digit() || c == '.') => number.parse().ok()?,
        _ => return None,
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let mantissa = IBig::from_str_radix(&digits, 16).ok()?;
    // Beyond these bounds the result is 0 or infinite whatever the digits are.
    let bound = 1100 + 4 * digits.len() as i64;
    let exponent = (exponent.parse::<i64>().ok()?.saturating_sub(4 * fraction.len() as i64))
        .clamp(-bound, bound);
    let (up, down) = (exponent.max(0) as usize, (-exponent).max(0) as usize);
    Some(super::number::nearest_double(&RBig::from_parts(mantissa << up, UBig::ONE << down)))
}

/// Rounds to the nearest integer, and halves upwards. It saturates, and gives 0 for NaN.
pub fn round(value: f64) -> i64 {
    let floor = value.floor();
    (floor as i64).saturating_add((value - floor >= 0.5).into())
}

/// C's `pow`, but NaN for a NaN exponent and for ±1 to an infinite one. The exponents 2 and 0.5
/// give what compiled code computes for them, which is correctly rounded.
pub fn pow(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 {
        base * base
    } else if exponent == 0.5 {
        if base == f64::NEG_INFINITY { f64::INFINITY } else { (base + 0.0).sqrt() }
    } else if exponent.is_nan() || (exponent.is_infinite() && base.abs() == 1.0) {
        f64::NAN
    } else {
        base.powf(exponent)
    }
}
