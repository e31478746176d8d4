//! Constant folding, algebraic identities and strength reduction, one instruction at a time.
//!
//! The rules also give equal things one spelling: a constant goes on the right, and comparisons are
//! reduced to `eq`, `lt`, `below` and, on floats, `le`. No rule changes the bits of a floating-point
//! result. Division of integers by constants is left to Cranelift.

use super::numbering::Numbering;
use crate::mir::*;

impl Numbering<'_> {
    /// A simpler way to the result of `op`, if there is one.
    pub(super) fn fold(&mut self, ty: Type, op: &Op, args: &[Value]) -> Option<Value> {
        match (op, args) {
            (Op::Unary(op), &[value]) => self.fold_unary(ty, *op, value),
            (Op::Binary(op), &[left, right]) => self.fold_binary(ty, *op, left, right),
            (Op::Compare(op), &[left, right]) => self.fold_compare(*op, left, right),
            (Op::Select, &[condition, yes, no]) => self.fold_select(ty, condition, yes, no),
            (Op::ClassOf, &[object]) => {
                let class = match self.definition(object)?.0 {
                    Op::New(layout) => layout.class,
                    Op::Const(word) => self.facts.class_of(*word)?,
                    _ => return None,
                };
                Some(self.constant(ty, class.0.into()))
            }
            (Op::Implements(interface), &[object]) => {
                let class = self.class_of(object)?;
                Some(self.constant(ty, self.facts.source().implements(class, *interface).into()))
            }
            (Op::Load(field), &[object]) => match self.definition(object)? {
                (Op::New(layout), values) if layout.class == field.class => {
                    let kept = Field { frozen: true, ..*field };
                    layout.fields.iter().position(|&other| other == kept).map(|at| values[at])
                }
                (Op::Const(word), _) if field.frozen || field.class == Field::ONCE => {
                    let bits = self.facts.read(*word, *field)?;
                    Some(self.constant(ty, bits))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn fold_unary(&mut self, ty: Type, op: Unary, value: Value) -> Option<Value> {
        let from = self.function.type_of(value);
        if matches!(op, Unary::Convert | Unary::Bitcast) && from == ty {
            return Some(value);
        }
        match self.definition(value)? {
            (Op::Const(bits), _) => Some(self.constant(ty, evaluate::unary(op, from, ty, *bits))),
            (Op::Unary(inner), &[source])
                if *inner == op && self.function.type_of(source) == ty =>
            {
                let undoes = match op {
                    Unary::Neg | Unary::Not | Unary::Bitcast => true,
                    Unary::Convert => ty == Type::I32,
                    _ => false,
                };
                undoes.then_some(source)
            }
            _ => None,
        }
    }

    fn fold_binary(&mut self, ty: Type, op: Binary, left: Value, right: Value) -> Option<Value> {
        use Binary::*;
        let operands = self.function.type_of(left);
        let commutes = matches!(op, Add | Mul | And | Or | Xor | AddOverflows | MulOverflows);
        match (self.bits(left), self.bits(right)) {
            (Some(a), Some(b)) => Some(self.constant(ty, evaluate::binary(op, operands, a, b)?)),
            (None, Some(bits)) if operands == Type::F64 => {
                self.fold_float(op, left, f64::from_bits(bits))
            }
            (None, Some(bits)) => self.fold_integer(ty, op, left, evaluate::signed(operands, bits)),
            (Some(_), None) if commutes => Some(self.binary(op, right, left)),
            (None, None) if operands != Type::F64 => match op {
                And | Or if left == right => Some(left),
                Sub | Xor if left == right => Some(self.constant(ty, 0)),
                _ if commutes && left > right => Some(self.binary(op, right, left)),
                _ => None,
            },
            _ => None,
        }
    }

    fn fold_integer(&mut self, ty: Type, op: Binary, left: Value, right: i64) -> Option<Value> {
        use Binary::*;
        let is_all_ones = ty.truncate(!right as u64) == 0;
        Some(match (op, right) {
            (Add | Sub | Or | Xor | Shl | Shr | ShrUnsigned, 0) | (Mul | Div, 1) => left,
            (Mul | And | AddOverflows | SubOverflows | MulOverflows, 0) => self.constant(ty, 0),
            (Rem, 1 | -1) | (MulOverflows, 1) => self.constant(ty, 0),
            (And, _) if is_all_ones => left,
            (Or, _) if is_all_ones => self.constant(ty, u64::MAX),
            (Xor, _) if is_all_ones => self.emit(ty, Op::Unary(Unary::Not), &[left]),
            (Mul | Div, -1) => self.emit(ty, Op::Unary(Unary::Neg), &[left]),
            (Sub, _) => self.with_constant(Add, left, right.wrapping_neg() as u64),
            (Add | Mul | And | Or, _) => {
                let (Op::Binary(inner), &[source, first]) = self.definition(left)? else {
                    return None;
                };
                let first = self.bits(first).filter(|_| *inner == op)?;
                let both = evaluate::binary(op, ty, first, ty.truncate(right as u64))?;
                self.with_constant(op, source, both)
            }
            _ => return None,
        })
    }

    fn fold_float(&mut self, op: Binary, left: Value, right: f64) -> Option<Value> {
        const MANTISSA: u64 = (1 << 52) - 1;
        let has_exact_inverse = right.to_bits() & MANTISSA == 0 && right.recip().is_normal();
        Some(match op {
            Binary::Mul if right == 1.0 => left,
            Binary::Mul if right == 2.0 => self.binary(Binary::Add, left, left),
            Binary::Div if has_exact_inverse => {
                self.with_constant(Binary::Mul, left, right.recip().to_bits())
            }
            Binary::Pow if right == 2.0 => self.binary(Binary::Mul, left, left),
            Binary::Pow if right == 0.5 => self.half_power(left),
            _ => return None,
        })
    }

    /// A square root, but with the results of `pow` for -0 and -infinity.
    fn half_power(&mut self, base: Value) -> Value {
        if self.is_never_negative(base, 8) {
            return self.emit(Type::F64, Op::Unary(Unary::Sqrt), &[base]);
        }
        let unsigned_zero = self.with_constant(Binary::Add, base, 0f64.to_bits());
        let root = self.emit(Type::F64, Op::Unary(Unary::Sqrt), &[unsigned_zero]);
        let [low, high] =
            [f64::NEG_INFINITY, f64::INFINITY].map(|x| self.constant(Type::F64, x.to_bits()));
        let is_lowest = self.compare(Compare::Eq, base, low);
        self.emit(Type::F64, Op::Select, &[is_lowest, high, root])
    }

    /// Whether the float `value` is sure to be NaN, +0 or above.
    fn is_never_negative(&self, value: Value, depth: u32) -> bool {
        match self.definition(value) {
            Some((Op::Const(bits), _)) => f64::from_bits(*bits).is_sign_positive(),
            Some((Op::Unary(Unary::Abs), _)) => true,
            Some((Op::Binary(Binary::Mul), [left, right])) if left == right => true,
            Some((
                Op::Binary(Binary::Add | Binary::Mul | Binary::Div) | Op::Unary(Unary::Sqrt),
                args,
            )) => depth > 0 && args.iter().all(|&arg| self.is_never_negative(arg, depth - 1)),
            _ => false,
        }
    }

    fn fold_compare(&mut self, op: Compare, left: Value, right: Value) -> Option<Value> {
        let ty = self.function.type_of(left);
        let (a, b) = (self.bits(left), self.bits(right));
        if let Some((a, b)) = a.zip(b) {
            return Some(self.constant(Type::Bool, evaluate::compare(op, ty, a, b).into()));
        }
        let is_new = matches!(self.definition(left), Some((Op::New(_), _)));
        Some(match op {
            Compare::Gt => self.compare(Compare::Lt, right, left),
            Compare::Ge => self.compare(Compare::Le, right, left),
            Compare::Ne => self.negated(Compare::Eq, left, right),
            Compare::Eq if a.is_some() => self.compare(op, right, left),
            _ if ty == Type::F64 => return None,
            Compare::Le => self.negated(Compare::Lt, right, left),
            _ if left == right => self.constant(Type::Bool, (op == Compare::Eq).into()),
            Compare::Eq if is_new && b.is_some() => self.constant(Type::Bool, 0),
            Compare::Eq if ty == Type::Bool => self.with_constant(Binary::Xor, left, b? ^ 1),
            Compare::Below if b == Some(0) => self.constant(Type::Bool, 0),
            _ => return None,
        })
    }

    fn fold_select(&mut self, ty: Type, condition: Value, yes: Value, no: Value) -> Option<Value> {
        Some(match (self.definition(condition), ty, self.bits(yes), self.bits(no)) {
            _ if yes == no => yes,
            (Some((Op::Const(bits), _)), ..) => [no, yes][*bits as usize],
            (Some((Op::Unary(Unary::Not), &[inner])), ..) => {
                self.emit(ty, Op::Select, &[inner, no, yes])
            }
            (_, Type::Bool, Some(1), _) => self.binary(Binary::Or, condition, no),
            (_, Type::Bool, _, Some(0)) => self.binary(Binary::And, condition, yes),
            (_, Type::Bool, Some(0), Some(1)) => self.emit(ty, Op::Unary(Unary::Not), &[condition]),
            _ => return None,
        })
    }

    fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(op.result(self.function.type_of(left)), Op::Binary(op), &[left, right])
    }

    fn with_constant(&mut self, op: Binary, left: Value, right: u64) -> Value {
        let right = self.constant(self.function.type_of(left), right);
        self.binary(op, left, right)
    }

    fn compare(&mut self, op: Compare, left: Value, right: Value) -> Value {
        self.emit(Type::Bool, Op::Compare(op), &[left, right])
    }

    fn negated(&mut self, op: Compare, left: Value, right: Value) -> Value {
        let positive = self.compare(op, left, right);
        self.emit(Type::Bool, Op::Unary(Unary::Not), &[positive])
    }
}
