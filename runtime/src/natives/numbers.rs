//! `Bool`, `Int`, `Long`, `Double` and `BigRational`.

use super::{Call, table};
use crate::abi::status;
use crate::throw::{Result, Thrown};
use crate::values::double;
use crate::values::number::Number;
use crate::values::string::Text;
use dashu_base::DivEuclid;
use std::hash::{BuildHasher, RandomState};

table! { pub BOOL:
    "OP&" "(Bool) -> Bool" Pure |_, a: bool, b: bool| a & b;
    "OP|" "(Bool) -> Bool" Pure |_, a: bool, b: bool| a | b;
    "OP!" "() -> Bool" Pure |_, a: bool| !a;
    "OP==" "read(read Bool) -> Bool" Pure |_, a: bool, b: bool| a == b;
    "toS" "read() -> String" Pure |call, a: bool| call.new_string(if a { "true" } else { "false" })?;
    "checkTrue" "() -> Void" Pure throws |call, a: bool|
        a.then_some(()).ok_or(Thrown(call.runtime().void() | status::EXCEPTION))?;
}

/// The operations that both integer kinds have. They wrap around.
macro_rules! integers {
    ($table:ident, $ty:ty, $unary:tt, $binary:tt, $test:tt, $equality:tt, $conversion:tt) => {
        table! { pub $table:
            "OP+" $binary Pure |_, a: $ty, b: $ty| a.wrapping_add(b);
            "OP-" $binary Pure |_, a: $ty, b: $ty| a.wrapping_sub(b);
            "OP*" $binary Pure |_, a: $ty, b: $ty| a.wrapping_mul(b);
            "OP/" $binary Pure throws |call, a: $ty, b: $ty|
                (b != 0).then(|| a.wrapping_div(b)).ok_or_else(|| call.fail(0, "Division by zero"))?;
            "mod" $binary Pure throws |call, a: $ty, b: $ty|
                (b != 0).then(|| a.wrapping_rem(b)).ok_or_else(|| call.fault("ArithmeticException\n/ by zero"))?;
            "succ" $unary Pure |_, a: $ty| a.wrapping_add(1);
            "pred" $unary Pure |_, a: $ty| a.wrapping_sub(1);
            "signum" "() -> Int" Pure |_, a: $ty| a.cmp(&0) as i32;
            "OP<" $test Pure |_, a: $ty, b: $ty| a < b;
            "OP<=" $test Pure |_, a: $ty, b: $ty| a <= b;
            "OP==" $equality Pure |_, a: $ty, b: $ty| a == b;
            "toS" "read() -> String" Pure |call, a: $ty| decimal(call, a)?;
            "fromNum" $conversion Pure |_, _class: (), a: Number| saturate(a.truncate(), <$ty>::MIN, <$ty>::MAX);
        }
    };
}

integers!(
    INT,
    i32,
    "() -> Int",
    "(Int) -> Int",
    "(Int) -> Bool",
    "read(read Int) -> Bool",
    "class(BigRational) -> Int"
);
integers!(
    LONG,
    i64,
    "() -> Long",
    "(Long) -> Long",
    "(Long) -> Bool",
    "read(read Long) -> Bool",
    "class(BigRational) -> Long"
);

table! { pub INT_ONLY:
    "intToDouble" "() -> Double" Pure |_, a: i32| f64::from(a);
    "intToLong" "() -> Long" Pure |_, a: i32| i64::from(a);
}

table! { pub LONG_ONLY:
    "longToDouble" "() -> Double" Pure |_, a: i64| a as f64;
    "longToInt" "() -> Int" Pure |_, a: i64| a as i32;
    "randomNextSeed" "() -> Long" Pure |_, seed: i64| Random::step(seed);
    "randomNextLong" "() -> Long" Pure |_, seed: i64| Random::new(seed).long();
    "randomNextDouble" "() -> Double" Pure |_, seed: i64| Random::new(seed).double();
    "randomNextSize" "(Int) -> Int" Pure throws |call, seed: i64, bound: i32|
        Random::new(seed).below(bound).ok_or_else(|| call.fault("IllegalArgumentException\nbound must be positive"))?;
    "#$randomSeed" "class() -> Long" Hidden |_, _class: ()| RandomState::new().hash_one(());
}

table! { pub DOUBLE:
    "OP+" "(Double) -> Double" Pure |_, a: f64, b: f64| a + b;
    "OP-" "(Double) -> Double" Pure |_, a: f64, b: f64| a - b;
    "OP*" "(Double) -> Double" Pure |_, a: f64, b: f64| a * b;
    "OP/" "(Double) -> Double" Pure |_, a: f64, b: f64| a / b;
    "succ" "() -> Double" Pure |_, a: f64| a + 1.0;
    "pred" "() -> Double" Pure |_, a: f64| a - 1.0;
    "OP<" "(Double) -> Bool" Pure |_, a: f64, b: f64| a < b;
    "OP<=" "(Double) -> Bool" Pure |_, a: f64, b: f64| a <= b;
    "OP==" "read(read Double) -> Bool" Pure |_, a: f64, b: f64| a == b;
    "toS" "read() -> String" Pure |call, a: f64| call.new_string(&double::format(a))?;
    "fromNum" "class(BigRational) -> Double" Pure |_, _class: (), a: Number| a.to_double();
    "mathPow" "(Double) -> Double" Pure |_, a: f64, b: f64| double::pow(a, b);
    "mathSin" "() -> Double" Pure |_, a: f64| a.sin();
    "mathCos" "() -> Double" Pure |_, a: f64| a.cos();
    "mathTan" "() -> Double" Pure |_, a: f64| a.tan();
    "mathATan2" "(Double) -> Double" Pure |_, a: f64, b: f64| a.atan2(b);
    "mathFloorInt" "() -> Int" Pure |_, a: f64| a.floor() as i32;
    "mathFloorLong" "() -> Long" Pure |_, a: f64| a.floor() as i64;
    "mathCeilInt" "() -> Int" Pure |_, a: f64| a.ceil() as i32;
    "mathCeilLong" "() -> Long" Pure |_, a: f64| a.ceil() as i64;
    "mathRoundInt" "() -> Int" Pure |_, a: f64| double::round(a) as i32;
    "mathRoundLong" "() -> Long" Pure |_, a: f64| double::round(a);
}

table! { pub RATIONAL:
    "OP+" "(BigRational) -> BigRational" Pure |call, a: Number, b: Number| a.add(&call, b)?;
    "OP-" "(BigRational) -> BigRational" Pure |call, a: Number, b: Number| a.subtract(&call, b)?;
    "OP*" "(BigRational) -> BigRational" Pure |call, a: Number, b: Number| a.multiply(&call, b)?;
    "OP/" "(BigRational) -> BigRational" Pure throws |call, a: Number, b: Number| match b.equals(Number::ZERO) {
        // The spelling is the reference's, and programs can see it.
        true => return Err(call.fail(0, "Zero denomitator not allowed for a number")),
        false => a.divide(&call, b)?,
    };
    "succ" "() -> BigRational" Pure |call, a: Number| a.add(&call, Number::ONE)?;
    "pred" "() -> BigRational" Pure |call, a: Number| a.subtract(&call, Number::ONE)?;
    "OP<" "(BigRational) -> Bool" Pure |_, a: Number, b: Number| a.compare(b).is_lt();
    "OP<=" "(BigRational) -> Bool" Pure |_, a: Number, b: Number| a.compare(b).is_le();
    "OP==" "read(read BigRational) -> Bool" Pure |_, a: Number, b: Number| a.equals(b);
    "toS" "read() -> String" Pure |call, a: Number| match a.0 & 1 {
        1 => decimal(call, a.truncate())?,
        _ => call.new_string(&a.to_string())?,
    };
    "mathFloorInt" "() -> Int" Pure |_, a: Number| to_int(a.round_with(|n, d| n.div_euclid(d)));
    "mathCeilInt" "() -> Int" Pure |_, a: Number| to_int(a.round_with(|n, d| -(-n).div_euclid(d)));
    "mathRoundInt" "() -> Int" Pure |_, a: Number| to_int(a.round_with(|n, d| (n * 2u8 + &d).div_euclid(d * 2u8)));
}

fn to_int(value: i64) -> i32 {
    saturate(value, i32::MIN, i32::MAX)
}

fn saturate<T: TryFrom<i64>>(value: i64, min: T, max: T) -> T {
    T::try_from(value).unwrap_or(if value < 0 { min } else { max })
}

fn decimal(call: Call, value: impl Into<i64>) -> Result<Text> {
    let value = value.into();
    let (mut digits, mut start, mut rest) = ([b'-'; 20], 20, value.unsigned_abs());
    while rest > 0 || start == digits.len() {
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    call.new_string(
        std::str::from_utf8(&digits[start - usize::from(value < 0)..]).unwrap_or_default(),
    )
}

/// The 48-bit linear congruential generator that `java.util.Random` specifies.
struct Random(i64);

impl Random {
    const MULTIPLIER: i64 = 0x5_deec_e66d;
    const MASK: i64 = (1 << 48) - 1;

    fn new(seed: i64) -> Random {
        Random((seed ^ Random::MULTIPLIER) & Random::MASK)
    }

    fn step(state: i64) -> i64 {
        state.wrapping_mul(Random::MULTIPLIER).wrapping_add(11) & Random::MASK
    }

    /// The top bits of the next state, read as an `Int`.
    fn bits(&mut self, count: u32) -> i64 {
        self.0 = Random::step(self.0);
        ((self.0 >> (48 - count)) as i32).into()
    }

    fn long(&mut self) -> i64 {
        (self.bits(32) << 32).wrapping_add(self.bits(32))
    }

    fn double(&mut self) -> f64 {
        ((self.bits(26) << 27) + self.bits(27)) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, bound: i32) -> Option<i32> {
        let bound = i64::from(bound);
        if bound <= 0 {
            return None;
        }
        if bound.count_ones() == 1 {
            return Some(((bound * self.bits(31)) >> 31) as i32);
        }
        // Draws from the last, incomplete multiple of the bound would favour small results.
        let is_fair = |draw: &i64| draw - draw % bound + bound <= 1 << 31;
        std::iter::repeat_with(|| self.bits(31)).find(is_fair).map(|draw| (draw % bound) as i32)
    }
}
