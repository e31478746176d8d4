//! Inline arithmetic: all of it on `Bool`, `Int`, `Long` and `Double`, and on the rationals that
//! are small integers, which the word `2n + 1` stands for.

use l42_codegen::mir::{self, Binary, Compare, Type, Unary, Value};

use super::body::{Body, Operand};
use super::natives::NativeCall;

impl Body<'_> {
    pub fn arithmetic(&mut self, call: &NativeCall) -> Option<Operand> {
        let name = call.operation.name;
        if name == "fromNum" {
            return (call.result.word() != Type::F64).then(|| self.small_to_integer(call, 1));
        }
        let left = *call.arguments[0].values.first()?;
        let (ty, to) = (self.mir.type_of(left), call.result.word());
        let value = match name {
            "OP!" => self.mir.unary(Unary::Not, left),
            "succ" | "pred" => {
                let one =
                    if ty == Type::F64 { self.mir.f64(1.0) } else { self.mir.constant(ty, 1) };
                self.mir.binary(if name == "succ" { Binary::Add } else { Binary::Sub }, left, one)
            }
            "OP/" | "mod" if ty != Type::F64 => {
                let zero = self.mir.constant(ty, 0);
                let is_defined = self.mir.compare(Compare::Ne, call.value(1), zero);
                self.require(is_defined, call);
                let operation = if name == "mod" { Binary::Rem } else { Binary::Div };
                self.mir.binary(operation, left, call.value(1))
            }
            "signum" if ty != Type::F64 => {
                let zero = self.mir.constant(ty, 0);
                let [above, below] = [Compare::Gt, Compare::Lt].map(|comparison| {
                    let holds = self.mir.compare(comparison, left, zero);
                    self.mir.convert(holds, to)
                });
                self.mir.binary(Binary::Sub, above, below)
            }
            "intToDouble" | "intToLong" | "longToDouble" | "longToInt" => {
                self.mir.convert(left, to)
            }
            "mathFloorLong" | "mathFloorInt" | "mathCeilLong" | "mathCeilInt" => {
                let rounding =
                    if name.starts_with("mathFloor") { Unary::Floor } else { Unary::Ceil };
                let whole = self.mir.unary(rounding, left);
                self.mir.convert(whole, to)
            }
            _ => match comparison(name) {
                Some(comparison) => self.mir.compare(comparison, left, call.value(1)),
                None => self.mir.binary(binary(name)?, left, call.value(1)),
            },
        };
        Some(call.gives(value))
    }

    pub fn rational(&mut self, call: &NativeCall) -> Option<Operand> {
        let name = call.operation.name;
        let (operation, overflows) = match name {
            "OP+" | "succ" => (Binary::Add, Binary::AddOverflows),
            "OP-" | "pred" => (Binary::Sub, Binary::SubOverflows),
            "OP*" => (Binary::Mul, Binary::MulOverflows),
            "mathFloorInt" | "mathCeilInt" | "mathRoundInt" => {
                return Some(self.small_to_integer(call, 0));
            }
            _ => {
                let comparison = comparison(name)?;
                return Some(self.fast_path(call, |body, slow| {
                    let [left, right] = [0, 1].map(|index| body.small(call.value(index), slow));
                    body.mir.compare(comparison, left, right)
                }));
            }
        };
        Some(self.fast_path(call, |body, slow| {
            let (mut left, one) = (body.small(call.value(0), slow), body.mir.i64(1));
            let doubled = match call.arguments.get(1) {
                Some(right) => {
                    let right = body.small(right.values[0], slow);
                    body.mir.binary(Binary::Sub, right, one)
                }
                None => body.mir.i64(2),
            };
            if operation == Binary::Mul {
                left = body.mir.binary(Binary::Shr, left, one);
            }
            let is_too_large = body.mir.binary(overflows, left, doubled);
            let fits = body.mir.unary(Unary::Not, is_too_large);
            body.mir.ensure(fits, slow);
            let mut result = body.mir.binary(operation, left, doubled);
            if operation == Binary::Mul {
                result = body.mir.binary(Binary::Or, result, one);
            }
            body.mir.bitcast(result, Type::Ref)
        }))
    }

    /// `intToNum`, whose denominator is usually the constant 1.
    pub fn whole_ratio(&mut self, call: &NativeCall) -> Operand {
        self.fast_path(call, |body, slow| {
            let one = body.mir.i32(1);
            let is_whole = body.mir.compare(Compare::Eq, call.value(2), one);
            body.mir.ensure(is_whole, slow);
            let wide = body.mir.convert(call.value(1), Type::I64);
            body.tag(wide)
        })
    }

    /// `2n + 1`, as a reference.
    pub fn tag(&mut self, number: Value) -> Value {
        let one = self.mir.i64(1);
        let doubled = self.mir.binary(Binary::Shl, number, one);
        let tagged = self.mir.binary(Binary::Or, doubled, one);
        self.mir.bitcast(tagged, Type::Ref)
    }

    /// The rational argument with this index as an `Int` or a `Long`.
    fn small_to_integer(&mut self, call: &NativeCall, index: usize) -> Operand {
        self.fast_path(call, |body, slow| {
            let (tagged, one) = (body.small(call.value(index), slow), body.mir.i64(1));
            let wide = body.mir.binary(Binary::Shr, tagged, one);
            if call.result.word() == Type::I64 {
                return wide;
            }
            let narrow = body.mir.convert(wide, Type::I32);
            let widened = body.mir.convert(narrow, Type::I64);
            let fits = body.mir.compare(Compare::Eq, widened, wide);
            body.mir.ensure(fits, slow);
            narrow
        })
    }

    /// The bits of `number`. Control leaves for `slow` unless it is a small integer.
    fn small(&mut self, number: Value, slow: mir::Block) -> Value {
        let (bits, one, zero) =
            (self.mir.bitcast(number, Type::I64), self.mir.i64(1), self.mir.i64(0));
        let tag = self.mir.binary(Binary::And, bits, one);
        let is_small = self.mir.compare(Compare::Ne, tag, zero);
        self.mir.ensure(is_small, slow);
        bits
    }
}

fn comparison(name: &str) -> Option<Compare> {
    Some(match name {
        "OP==" => Compare::Eq,
        "OP<" => Compare::Lt,
        "OP<=" => Compare::Le,
        _ => return None,
    })
}

fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "OP+" => Binary::Add,
        "OP-" => Binary::Sub,
        "OP*" => Binary::Mul,
        "OP/" => Binary::Div,
        "OP&" => Binary::And,
        "OP|" => Binary::Or,
        "mathPow" => Binary::Pow,
        _ => return None,
    })
}
