//! Strength reduction in vector loops. Multiplying lanes is slow, and plain x86-64 has no
//! instruction for it. A product of degree 1 or 2 in the counters is kept up to date by adding its
//! differences instead, which is exact in wrapping arithmetic.

use super::translate::Translator;
use super::unroll::LANES;
use crate::analysis::{Counted, Motion};
use crate::mir::*;
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashMap;

/// Each takes three vector registers.
const MAX_PRODUCTS: usize = 2;

/// The lanes of a product in one group of turns.
pub struct Product {
    pub value: Value,
    pub lanes: ir::Value,
    /// What the next group adds to `lanes`.
    pub slope: ir::Value,
    /// What every group adds to `slope`.
    pub curve: ir::Value,
}

impl Translator<'_, '_> {
    /// The products of the loop, in its first group.
    pub fn first_products(&mut self, counted: &Counted) -> Vec<Product> {
        let terms = if counted.vectorises { self.polynomial_terms(counted) } else { Vec::new() };
        let products = terms.iter().rev().filter(|term| term.1 == Binary::Mul);
        let products: Vec<_> = products.map(|term| term.0).take(MAX_PRODUCTS).collect();
        if products.is_empty() {
            return Vec::new();
        }
        let groups = [0, 1, 2].map(|group| self.evaluate(counted, &terms, group * LANES));
        let differences = |value| {
            let [lanes, second, third] = groups.each_ref().map(|group| group[&value]);
            let builder = &mut self.out.builder;
            let (slope, next) =
                (builder.ins().isub(second, lanes), builder.ins().isub(third, second));
            Product { value, lanes, slope, curve: builder.ins().isub(next, slope) }
        };
        products.into_iter().map(differences).collect()
    }

    /// The `lanes` and `slope` of `product` in the next group.
    pub fn advance(&mut self, product: &Product) -> [ir::Value; 2] {
        [(product.lanes, product.slope), (product.slope, product.curve)]
            .map(|(old, change)| self.out.builder.ins().iadd(old, change))
    }

    /// The `I32` instructions of the body whose results have at most degree 2.
    fn polynomial_terms(&self, counted: &Counted) -> Vec<Term> {
        let mut degrees = FxHashMap::default();
        let term = |inst: &Inst| {
            let (Op::Binary(op), Some(result)) = (&inst.op, inst.result) else { return None };
            let degree_of = |value| match counted.motion(value) {
                Motion::Fixed => Some(0),
                Motion::Counter(..) => Some(1),
                _ => degrees.get(&value).copied(),
            };
            let (left, right) = (degree_of(inst.args[0])?, degree_of(inst.args[1])?);
            let degree = match op {
                Binary::Add | Binary::Sub => left.max(right),
                Binary::Mul => left + right,
                _ => return None,
            };
            (degree <= 2 && self.function.type_of(result) == Type::I32).then(|| {
                degrees.insert(result, degree);
                (result, *op, [inst.args[0], inst.args[1]])
            })
        };
        counted.body.iter().filter_map(term).collect()
    }

    /// The lanes of `terms`, so many turns ahead.
    fn evaluate(
        &mut self,
        counted: &Counted,
        terms: &[Term],
        ahead: usize,
    ) -> FxHashMap<Value, ir::Value> {
        let mut known = FxHashMap::default();
        for &(result, op, operands) in terms {
            let [left, right] = operands.map(|it| {
                known.get(&it).copied().unwrap_or_else(|| self.spread(counted, it, ahead))
            });
            known.insert(result, self.integer(op, left, right));
        }
        known
    }
}

/// A result, its operation and its operands.
type Term = (Value, Binary, [Value; 2]);
