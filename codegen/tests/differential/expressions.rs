//! Random expressions.

use crate::generator::{CELL, Generator, LIST, POINT, SHAPES, Sort};
use crate::support::FIRST_CLASS;
use l42_codegen::mir::{Binary::*, Compare::*, *};
use std::sync::Arc;

impl Generator {
    pub fn value(&mut self, sort: Sort, depth: u32) -> Value {
        match self.below(if depth == 0 { 5 } else { 12 }) {
            0 | 1 if sort == Sort::Int && !self.counters.is_empty() => {
                let counter = self.pick(&self.counters.clone());
                self.mir.get(counter)
            }
            0..=3 => {
                let variable = self.variable(sort);
                self.mir.get(variable)
            }
            4 => self.fresh(sort, depth),
            5 => {
                let condition = self.condition(depth - 1);
                self.either(condition, sort, |it, _| it.value(sort, depth - 1))
            }
            _ => self.computed(sort, depth - 1),
        }
    }

    /// A constant or a new object. At depth 0 it reads no variable.
    pub fn fresh(&mut self, sort: Sort, depth: u32) -> Value {
        let part = |it: &mut Self, sort| {
            if depth == 0 { it.fresh(sort, 0) } else { it.value(sort, depth - 1) }
        };
        match sort {
            Sort::Int | Sort::Long => {
                let top = if sort == Sort::Int { i32::MAX.into() } else { i64::MAX };
                let number =
                    self.pick(&[0, 0, 1, 1, 2, 3, 4, 5, 7, 8, 31, 1000, -1, -4, top, !top]);
                self.mir.constant(sort.ty(), number as u64)
            }
            Sort::Float => {
                let number =
                    self.pick(&[0.0, -0.0, 0.5, 1.0, 2.0, -4.0, 0.1, 1e300, f64::NEG_INFINITY]);
                self.mir.f64(number)
            }
            Sort::MaybePoint if self.below(2) == 0 => self.mir.null(),
            Sort::Point | Sort::MaybePoint => {
                let parts = [part(self, Sort::Int), part(self, Sort::Int)];
                self.object(POINT, true, &parts)
            }
            Sort::Cell => {
                let parts = [part(self, Sort::Int), part(self, Sort::Point)];
                self.object(CELL, false, &parts)
            }
            Sort::Shape => {
                let (class, own) =
                    (ClassId(FIRST_CLASS + self.below(SHAPES)), part(self, Sort::Int));
                self.object(class, true, &[own])
            }
            Sort::List => {
                let layout = Layout {
                    class: LIST.class,
                    size: l42_runtime::abi::list::SIZE,
                    fields: Vec::new(),
                };
                let list = self.mir.new_object(Arc::new(layout), &[]);
                let (header, exit, zero) = (self.mir.block(), self.mir.block(), self.mir.i32(0));
                let (index, length) =
                    (self.mir.block_param(header, Type::I32), self.pick(&[0, 3, 13, 21]));
                self.mir.jump(header, &[zero]);
                self.mir.switch_to(header);
                let (length, one) = (self.mir.i32(length), self.mir.i32(1));
                let is_short = self.mir.compare(Lt, index, length);
                self.mir.ensure(is_short, exit);
                let next = self.mir.binary(Add, index, one);
                self.mir.list_push(list, LIST, next);
                self.mir.jump(header, &[next]);
                self.mir.switch_to(exit);
                list
            }
        }
    }

    pub fn object(&mut self, class: ClassId, frozen: bool, values: &[Value]) -> Value {
        let field = |(&value, offset)| Field { class, offset, ty: self.mir.type_of(value), frozen };
        let fields: Vec<_> = values.iter().zip([8, 16]).map(field).collect();
        self.mir.new_object(
            Arc::new(Layout { class, size: 8 + 8 * fields.len() as u32, fields }),
            values,
        )
    }

    pub fn condition(&mut self, depth: u32) -> Value {
        match self.below(if depth == 0 { 6 } else { 11 }) {
            0..=5 => {
                let sort = self.pick(&[Sort::Int, Sort::Int, Sort::Int, Sort::Long, Sort::Float]);
                let op = self.pick(&[
                    Eq,
                    Ne,
                    Lt,
                    Le,
                    Gt,
                    Ge,
                    if sort == Sort::Float { Lt } else { Below },
                ]);
                let (left, right) = (self.value(sort, depth), self.value(sort, 0));
                self.mir.compare(op, left, right)
            }
            6 => {
                let (sort, op) = (
                    self.pick(&[Sort::Int, Sort::Long]),
                    self.pick(&[AddOverflows, SubOverflows, MulOverflows]),
                );
                let (left, right) = (self.value(sort, 0), self.value(sort, 0));
                self.mir.binary(op, left, right)
            }
            7 => {
                let sort = self.pick(&[Sort::Point, Sort::Cell]);
                let objects = [self.value(sort, 0), self.value(sort, 0)];
                let (address, result) = (crate::is_same as *const () as usize, Some(Type::Bool));
                let native = Native {
                    name: "is_same",
                    address,
                    result,
                    throws: false,
                    effect: Effect::Reads,
                };
                self.mir.call_native(native, &objects).unwrap()
            }
            _ => {
                let (first, short) = (self.condition(depth - 1), self.below(2) == 0);
                let result = self.mir.variable(Type::Bool);
                self.mir.set(result, first);
                let goes_on = if short { self.mir.unary(Unary::Not, first) } else { first };
                self.when(goes_on, |it| {
                    let second = it.condition(depth - 1);
                    it.mir.set(result, second);
                });
                self.mir.get(result)
            }
        }
    }

    fn computed(&mut self, sort: Sort, depth: u32) -> Value {
        match (sort, self.below(12)) {
            (Sort::Int, 0..=6) => self.integer_from_memory(depth),
            (Sort::Int | Sort::Long | Sort::Float, 7) => {
                let from = self.pick(&[Sort::Int, Sort::Long, Sort::Float]);
                let value = self.value(from, depth);
                self.mir.convert(value, sort.ty())
            }
            (Sort::Float, 0 | 1) => {
                let (op, value) = (
                    self.pick(&[Unary::Neg, Unary::Abs, Unary::Sqrt, Unary::Floor]),
                    self.value(sort, depth),
                );
                self.mir.unary(op, value)
            }
            (Sort::Int | Sort::Long | Sort::Float, _) => self.arithmetic(sort, depth),
            (Sort::Point, 0..=3) => {
                let cell = self.value(Sort::Cell, depth);
                self.mir.load(cell, Field { class: CELL, offset: 16, ty: Type::Ref, frozen: false })
            }
            (Sort::Point, 4..=6) => {
                let (maybe, null) = (self.value(Sort::MaybePoint, depth), self.mir.null());
                let is_there = self.mir.compare(Ne, maybe, null);
                self.either(
                    is_there,
                    sort,
                    |it, holds| if holds { maybe } else { it.value(sort, 0) },
                )
            }
            (Sort::MaybePoint, 0..=5) => self.value(Sort::Point, depth),
            (Sort::List, _) => self.value(sort, 0),
            _ => self.fresh(sort, depth + 1),
        }
    }

    fn arithmetic(&mut self, sort: Sort, depth: u32) -> Value {
        let (left, right) = (self.value(sort, depth), self.value(sort, depth));
        if sort == Sort::Float {
            let op = self.pick(&[Add, Sub, Mul, Div, Pow]);
            return self.mir.binary(op, left, right);
        }
        let op = self.pick(&[
            Add,
            Add,
            Add,
            Sub,
            Sub,
            Mul,
            Div,
            Rem,
            And,
            Or,
            Xor,
            Shl,
            Shr,
            ShrUnsigned,
        ]);
        if !matches!(op, Div | Rem) {
            return self.mir.binary(op, left, right);
        }
        let zero = self.mir.constant(sort.ty(), 0);
        let is_defined = self.mir.compare(Ne, right, zero);
        self.either(
            is_defined,
            sort,
            |it, holds| if holds { it.mir.binary(op, left, right) } else { left },
        )
    }

    fn integer_from_memory(&mut self, depth: u32) -> Value {
        let field = |class, offset, frozen| Field { class, offset, ty: Type::I32, frozen };
        match self.below(8) {
            0 | 1 => {
                let (point, offset) = (self.value(Sort::Point, depth), self.pick(&[8, 16]));
                self.mir.load(point, field(POINT, offset, true))
            }
            2 | 3 => {
                let cell = self.value(Sort::Cell, depth);
                self.mir.load(cell, field(CELL, 8, false))
            }
            4 => {
                let (shape, class) =
                    (self.value(Sort::Shape, depth), ClassId(FIRST_CLASS + self.below(SHAPES)));
                let is_it = self.mir.is_instance(shape, class);
                self.either(is_it, Sort::Int, |it, holds| match holds {
                    true => it.mir.load(shape, field(class, 8, true)),
                    false => it.value(Sort::Int, 0),
                })
            }
            5 => {
                let args = [self.value(Sort::Shape, depth), self.value(Sort::Int, 0)];
                self.mir.call_interface(Selector(0), &args, &[Type::I32])[0]
            }
            _ => {
                let (list, index) = (self.value(Sort::List, 0), self.value(Sort::Int, depth));
                let is_inside = self.mir.list_has(list, LIST, index);
                self.either(is_inside, Sort::Int, |it, holds| match holds {
                    true => it.mir.list_get(list, LIST, index),
                    false => it.mir.list_length(list, LIST),
                })
            }
        }
    }

    fn either(
        &mut self,
        condition: Value,
        sort: Sort,
        mut side: impl FnMut(&mut Self, bool) -> Value,
    ) -> Value {
        let [yes, no, merge] = [(); 3].map(|()| self.mir.block());
        self.mir.branch(condition, yes, no);
        for (block, holds) in [(yes, true), (no, false)] {
            self.mir.switch_to(block);
            let value = side(self, holds);
            self.mir.jump(merge, &[value]);
        }
        self.mir.switch_to(merge);
        self.mir.block_param(merge, sort.ty())
    }
}
