//! The meaning of MIR's arithmetic, on the bits of constants.

use super::{Binary, Compare, Type, Unary};

/// Applies `op` to a value of type `from`, giving one of type `to`.
pub fn unary(op: Unary, from: Type, to: Type, bits: u64) -> u64 {
    let (float, integer) = (f64::from_bits(bits), signed(from, bits));
    to.truncate(match (op, from, to) {
        (Unary::Neg, Type::F64, _) => (-float).to_bits(),
        (Unary::Neg, ..) => bits.wrapping_neg(),
        (Unary::Not, ..) => !bits,
        (Unary::Abs, ..) => float.abs().to_bits(),
        (Unary::Sqrt, ..) => float.sqrt().to_bits(),
        (Unary::Floor, ..) => float.floor().to_bits(),
        (Unary::Ceil, ..) => float.ceil().to_bits(),
        (Unary::Bitcast | Unary::Natural, ..) | (Unary::Convert, Type::F64, Type::F64) => bits,
        (Unary::Convert, Type::F64, Type::I32) => float as i32 as u64,
        (Unary::Convert, Type::F64, _) => float as i64 as u64,
        (Unary::Convert, _, Type::F64) => (integer as f64).to_bits(),
        (Unary::Convert, ..) => integer as u64,
    })
}

/// Applies `op` to two values of type `ty`. Integer division by zero has no result.
pub fn binary(op: Binary, ty: Type, left: u64, right: u64) -> Option<u64> {
    if ty == Type::F64 {
        let (left, right) = (f64::from_bits(left), f64::from_bits(right));
        let result = match op {
            Binary::Add => left + right,
            Binary::Sub => left - right,
            Binary::Mul => left * right,
            Binary::Div => left / right,
            Binary::Pow => pow(left, right),
            _ => return None,
        };
        return Some(result.to_bits());
    }
    let (a, b) = (i128::from(signed(ty, left)), i128::from(signed(ty, right)));
    let count = right % u64::from(8 * ty.size());
    let overflows = |exact: i128| i128::from(i128::from(signed(ty, exact as u64)) != exact);
    let result = match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a.checked_div(b)?,
        Binary::Rem => a.checked_rem(b)?,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Shl => a << count,
        Binary::Shr => a >> count,
        Binary::ShrUnsigned => (left >> count).into(),
        Binary::Pow => return None,
        Binary::AddOverflows => overflows(a + b),
        Binary::SubOverflows => overflows(a - b),
        Binary::MulOverflows => overflows(a * b),
    };
    Some(op.result(ty).truncate(result as u64))
}

/// Compares two values of type `ty`.
pub fn compare(op: Compare, ty: Type, left: u64, right: u64) -> bool {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let order = match ty {
        Type::F64 => f64::from_bits(left).partial_cmp(&f64::from_bits(right)),
        _ => Some(signed(ty, left).cmp(&signed(ty, right))),
    };
    match op {
        Compare::Eq => order == Some(Equal),
        Compare::Ne => order != Some(Equal),
        Compare::Lt => order == Some(Less),
        Compare::Le => matches!(order, Some(Less | Equal)),
        Compare::Gt => order == Some(Greater),
        Compare::Ge => matches!(order, Some(Greater | Equal)),
        Compare::Below => left < right,
    }
}

/// The integer that `bits` stand for.
pub fn signed(ty: Type, bits: u64) -> i64 {
    if ty == Type::I32 { (bits as i32).into() } else { bits as i64 }
}

/// See [`Binary::Pow`]. Compiled code calls it too.
pub extern "C" fn pow(base: f64, exponent: f64) -> f64 {
    l42_runtime::natives::pow(base, exponent)
}
