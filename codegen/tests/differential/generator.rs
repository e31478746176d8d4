//! Makes random programs that end, out of statements like those of a front end.

use crate::support::{FIRST_CLASS, record};
use l42_codegen::mir::*;
use l42_runtime::{Class, Kind, Shape};

/// The classes `0..SHAPES` have one frozen `I32` and a method, which is the function of that number.
pub const SHAPES: u32 = 4;
/// Two frozen `I32`s.
pub const POINT: ClassId = ClassId(FIRST_CLASS + SHAPES);
/// An `I32` and a point, both of which change.
pub const CELL: ClassId = ClassId(POINT.0 + 1);
pub const LIST: List = List { class: ClassId(POINT.0 + 2), element: Type::I32, frozen: false };

/// What a variable holds. Every function takes one of each after its fuel.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Int,
    Long,
    Float,
    Point,
    MaybePoint,
    Cell,
    Shape,
    List,
}

use Sort::{Cell, Float, Int, Long, MaybePoint, Point};
const SORTS: [Sort; 8] = [Int, Long, Float, Point, MaybePoint, Cell, Sort::Shape, Sort::List];

impl Sort {
    pub fn ty(self) -> Type {
        match self {
            Int => Type::I32,
            Long => Type::I64,
            Float => Type::F64,
            _ => Type::Ref,
        }
    }
}

pub fn classes() -> Vec<Class> {
    let mut classes = vec![record(&[Shape::Int]); SHAPES as usize];
    classes.push(record(&[Shape::Int, Shape::Int]));
    classes.push(record(&[Shape::Int, Shape::Object]));
    classes.push(Class { kind: Some(Kind::List), generics: vec![Shape::Int], ..Class::default() });
    classes
}

/// The last function is the main one.
pub fn program(seed: u64) -> Vec<Function> {
    let mut functions: Vec<_> = (0..SHAPES).map(method).collect();
    let count = 2 + seed % 4;
    for index in 0..count {
        let id = FuncId(functions.len() as u32);
        functions.push(Generator::function(seed * 8 + index, id, index + 1 == count));
    }
    functions
}

fn method(index: u32) -> Function {
    let mut mir = Builder::new("method", &[Type::Ref, Type::I32], &[Type::I32]);
    let class = ClassId(FIRST_CLASS + index);
    let own = mir.load(mir.param(0), Field { class, offset: 8, ty: Type::I32, frozen: true });
    let op = [Binary::Add, Binary::Sub, Binary::Xor, Binary::Mul][index as usize];
    let result = mir.binary(op, own, mir.param(1));
    mir.ret(&[result]);
    mir.finish()
}

pub struct Generator {
    pub mir: Builder,
    pub variables: Vec<(Sort, Variable)>,
    /// Loop counters, which statements read but never set.
    pub counters: Vec<Variable>,
    state: u64,
    id: FuncId,
    /// How many more times the function may call itself. The main one has none.
    fuel: Option<Value>,
    loop_exit: Option<Block>,
}

impl Generator {
    fn function(seed: u64, id: FuncId, is_main: bool) -> Function {
        let params: Vec<_> = [Type::I32].into_iter().chain(SORTS.map(Sort::ty)).collect();
        let params = if is_main { &[][..] } else { &params };
        let mir = Builder::new(format!("f{}", id.0), params, &[Type::I32, Type::F64]);
        let fuel = (!is_main).then(|| mir.param(0));
        let (variables, counters) = Default::default();
        let mut generator =
            Generator { mir, variables, counters, state: seed, id, fuel, loop_exit: None };
        for (index, sort) in SORTS.into_iter().enumerate() {
            let value =
                if is_main { generator.fresh(sort, 0) } else { generator.mir.param(index + 1) };
            generator.declare(sort, value);
        }
        for sort in SORTS {
            let value = generator.value(sort, 1);
            generator.declare(sort, value);
        }
        let depth = if is_main { 3 } else { generator.below(4) };
        generator.statements(depth);
        generator.observe_variables();
        generator.leave();
        generator.mir.finish()
    }

    /// A random number, by SplitMix64.
    pub fn below(&mut self, bound: u32) -> u32 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 32) as u32 % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub fn variable(&mut self, sort: Sort) -> Variable {
        let fitting = self.variables.iter().filter(|entry| entry.0 == sort);
        self.pick(&fitting.map(|entry| entry.1).collect::<Vec<_>>())
    }

    pub fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let rest = self.mir.block();
        self.mir.ensure(condition, rest);
        body(self);
        self.mir.jump(rest, &[]);
        self.mir.switch_to(rest);
    }

    pub fn throw(&mut self, kind: ThrowKind) {
        let thrown = self.value(Sort::Shape, 0);
        self.new_site();
        self.mir.throw(kind, thrown);
    }

    fn new_site(&mut self) {
        let site = Site(1 + self.below(1000));
        self.mir.set_site(site);
    }

    fn declare(&mut self, sort: Sort, value: Value) {
        let variable = self.mir.variable(sort.ty());
        self.mir.set(variable, value);
        self.variables.push((sort, variable));
    }

    fn assign(&mut self, sort: Sort, value: Value) {
        let variable = self.variable(sort);
        self.mir.set(variable, value);
    }

    fn statements(&mut self, depth: u32) {
        for _ in 0..=self.below(4) + depth / 3 * 3 {
            match self.below(if depth == 0 { 14 } else { 24 }) {
                0..=4 => {
                    let sort = self.pick(&SORTS);
                    let value = self.value(sort, 2);
                    self.assign(sort, value);
                }
                5..=6 => self.store(),
                7 => self.change_list(),
                8..=9 => {
                    let sort = self.pick(&[Int, Int, Long, Float]);
                    let value = self.value(sort, 2);
                    self.observe(value);
                }
                10 => self.move_point(),
                11..=12 => self.call(),
                13 => self.escape(),
                14..=16 => self.choose(depth - 1),
                17..=19 => self.repeat(depth - 1),
                20..=21 => self.map_list(),
                _ => self.attempt(depth - 1),
            }
        }
    }

    fn store(&mut self) {
        let (sort, offset) = self.pick(&[(Int, 8), (Point, 16)]);
        let (cell, value) = (self.value(Cell, 1), self.value(sort, 2));
        self.mir.store(cell, Field { class: CELL, offset, ty: sort.ty(), frozen: false }, value);
    }

    fn move_point(&mut self) {
        let variable = self.variable(Point);
        let old = self.mir.get(variable);
        let coordinates = [8, 16].map(|offset| {
            let old =
                self.mir.load(old, Field { class: POINT, offset, ty: Type::I32, frozen: true });
            let step = self.value(Int, 0);
            self.mir.binary(Binary::Add, old, step)
        });
        let new = self.object(POINT, true, &coordinates);
        self.mir.set(variable, new);
    }

    fn change_list(&mut self) {
        let (list, value) = (self.value(Sort::List, 0), self.value(Int, 1));
        if self.below(2) == 0 {
            let index = self.value(Int, 1);
            let is_inside = self.mir.list_has(list, LIST, index);
            return self.when(is_inside, |it| it.mir.list_set(list, LIST, index, value));
        }
        let (length, most) = (self.mir.list_length(list, LIST), self.mir.i32(14));
        let is_short = self.mir.compare(Compare::Lt, length, most);
        self.when(is_short, |it| it.mir.list_push(list, LIST, value));
    }

    /// A loop of the kind that may be unrolled or turned into vector code.
    fn map_list(&mut self) {
        let [from, to] = [(); 2].map(|()| self.value(Sort::List, 0));
        let (total, scale) = (self.variable(Int), self.value(Int, 0));
        let (op, shift, kind) = (
            self.pick(&[Binary::Add, Binary::Mul, Binary::Xor]),
            self.pick(&[0, 0, 0, 1, -1]),
            self.below(4),
        );
        let (start, end) = (self.mir.i32(i32::from(shift < 0)), self.mir.list_length(from, LIST));
        self.count(start, end, 1, |it, index, exit| {
            let shift = it.mir.i32(shift);
            let other = it.mir.binary(Binary::Add, index, shift);
            for (list, index) in [(from, other), (to, index)] {
                let is_inside = it.mir.list_has(list, LIST, index);
                it.mir.ensure(is_inside, exit);
            }
            let element = it.mir.list_get(from, LIST, other);
            let result = it.mir.binary(op, element, if kind == 0 { index } else { scale });
            if kind < 3 {
                it.mir.list_set(to, LIST, index, result);
            }
            if kind > 1 {
                let old = it.mir.get(total);
                let new = it.mir.binary(Binary::Add, old, result);
                it.mir.set(total, new);
            }
        });
    }

    fn call(&mut self) {
        let callee = FuncId(SHAPES + self.below(self.id.0 + 1 - SHAPES));
        let (fuel, goes) = match self.fuel {
            _ if callee != self.id => (self.mir.i32(1), self.mir.bool(self.counters.len() < 3)),
            None => return,
            Some(fuel) => {
                let one = self.mir.i32(self.counters.len() as i32 + 1);
                (self.mir.binary(Binary::Sub, fuel, one), self.mir.compare(Compare::Ge, fuel, one))
            }
        };
        self.when(goes, |it| {
            let args: Vec<_> =
                [fuel].into_iter().chain(SORTS.map(|sort| it.value(sort, 1))).collect();
            it.new_site();
            let results = it.mir.call(callee, &args, &[Type::I32, Type::F64]);
            it.assign(Int, results[0]);
            it.assign(Float, results[1]);
        });
    }

    fn escape(&mut self) {
        let (one, other) = (self.condition(1), self.condition(0));
        let both = self.mir.binary(Binary::And, one, other);
        self.when(both, |it| match (it.below(4), it.loop_exit) {
            (0 | 1, Some(exit)) => it.mir.jump(exit, &[]),
            (2, _) if it.fuel.is_some() => it.leave(),
            _ => {
                let kind = it.pick(&[ThrowKind::Error, ThrowKind::Exception]);
                it.throw(kind);
            }
        });
    }

    fn leave(&mut self) {
        let results = [self.value(Int, 1), self.value(Float, 1)];
        self.mir.ret(&results);
    }

    fn choose(&mut self, depth: u32) {
        let condition = self.condition(2);
        let [yes, no, rest] = [(); 3].map(|()| self.mir.block());
        self.mir.branch(condition, yes, no);
        for side in [yes, no] {
            self.mir.switch_to(side);
            if self.below(4) > 0 {
                self.statements(depth);
            }
            self.mir.jump(rest, &[]);
        }
        self.mir.switch_to(rest);
    }

    fn repeat(&mut self, depth: u32) {
        let (limit, mask) = (self.value(Int, 0), self.mir.i32(7));
        let length = self.mir.binary(Binary::And, limit, mask);
        let low = self.pick(&[0, 0, 0, 1, -2, i32::MAX - 12, i32::MIN + 3]);
        let low = self.mir.i32(low);
        let high = self.mir.binary(Binary::Add, low, length);
        let step = self.pick(&[1, 1, 2, -1]);
        let (start, end) = if step > 0 { (low, high) } else { (high, low) };
        self.count(start, end, step, |it, _, _| it.statements(depth));
    }

    fn count(
        &mut self,
        start: Value,
        end: Value,
        step: i32,
        body: impl FnOnce(&mut Self, Value, Block),
    ) {
        let (counter, header, exit) =
            (self.mir.variable(Type::I32), self.mir.block(), self.mir.block());
        self.mir.set(counter, start);
        self.mir.jump(header, &[]);
        self.mir.switch_to(header);
        let index = self.mir.get(counter);
        let goes_on =
            self.mir.compare(if step > 0 { Compare::Lt } else { Compare::Ge }, index, end);
        self.mir.ensure(goes_on, exit);
        self.counters.push(counter);
        let outer = self.loop_exit.replace(exit);
        body(self, index, exit);
        self.loop_exit = outer;
        self.counters.pop();
        let step = self.mir.i32(step);
        let next = self.mir.binary(Binary::Add, index, step);
        self.mir.set(counter, next);
        self.mir.jump(header, &[]);
        self.mir.switch_to(exit);
    }

    fn attempt(&mut self, depth: u32) {
        let catches_limits = self.below(8) == 0;
        let (handler, rest) = (self.mir.handler(catches_limits), self.mir.block());
        let outer = self.mir.set_handler(Some(handler));
        self.statements(depth);
        self.mir.jump(rest, &[]);
        self.mir.set_handler(outer);
        self.mir.switch_to(handler.block);
        let is_caught = match self.below(3) {
            0 => self.mir.is_kind(handler.thrown, ThrowKind::Error),
            1 => self.mir.implements(handler.thrown.value, InterfaceId(0)),
            _ => self.mir.bool(true),
        };
        self.when(is_caught, |it| {
            it.assign(Sort::Shape, handler.thrown.value);
            it.mir.jump(rest, &[]);
        });
        self.mir.rethrow(handler.thrown);
        self.mir.switch_to(rest);
    }

    fn observe_variables(&mut self) {
        for _ in 0..if self.fuel.is_some() { self.below(2) } else { 12 } {
            let value = self.value(Int, 1);
            self.observe(value);
        }
    }

    /// The bits of a NaN are not defined, so they are not logged.
    fn observe(&mut self, value: Value) {
        let address = crate::observe as *const () as usize;
        let native = Native {
            name: "observe",
            address,
            result: None,
            throws: false,
            effect: Effect::Hidden,
        };
        let is_number = self.mir.compare(Compare::Eq, value, value);
        self.when(is_number, |it| _ = it.mir.call_native(native, &[value]));
    }
}
