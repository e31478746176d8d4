//! Removes bounds checks, overflow checks and other comparisons whose outcome is certain.
//!
//! Questions are answered on demand, to a small depth, from three things: the intervals that
//! arithmetic gives, the comparisons that dominating branches have made, and *induction*: a loop
//! parameter that only grows, and cannot wrap, never falls below its first value.

use crate::analysis::Cfg;
use crate::mir::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::LazyCell;

const DEPTH: u32 = 4;

pub fn run(function: &mut Function) {
    let prover = Prover::new(function);
    let mut rewrites = Vec::new();
    for &block in &prover.cfg.order {
        for (position, inst) in function[block].insts.iter().enumerate() {
            rewrites.extend(prover.decide(inst, block).map(|outcome| (block, position, outcome)));
        }
    }
    for (block, position, outcome) in rewrites {
        let inst = &mut function[block].insts[position];
        *inst = Inst::new(inst.result, Op::Const(outcome.into()), &[]);
    }
}

/// The results of the divisions and remainders whose operands are never negative. The processor
/// does those faster as unsigned ones.
pub fn unsigned_divisions(function: &Function) -> Vec<Value> {
    let prover = LazyCell::new(|| Prover::new(function));
    let mut results = Vec::new();
    for block in function.block_ids() {
        let is_natural = |&value: &Value| {
            is_integer(function.type_of(value)) && prover.interval(value, block, DEPTH).low >= 0
        };
        let is_unsigned = |inst: &&Inst| {
            matches!(inst.op, Op::Binary(Binary::Div | Binary::Rem))
                && inst.args.iter().all(is_natural)
        };
        results.extend(function[block].insts.iter().filter(is_unsigned).flat_map(|it| it.result));
    }
    results
}

/// Both ends are included. They are wide enough for arithmetic on them to be exact.
#[derive(Clone, Copy)]
struct Interval {
    low: i128,
    high: i128,
}

impl Interval {
    fn of(ty: Type) -> Interval {
        match ty {
            Type::Bool => Interval { low: 0, high: 1 },
            Type::I32 => Interval { low: i32::MIN.into(), high: i32::MAX.into() },
            _ => Interval { low: i64::MIN.into(), high: i64::MAX.into() },
        }
    }

    fn fits(&self, ty: Type) -> bool {
        let whole = Interval::of(ty);
        whole.low <= self.low && self.high <= whole.high
    }

    fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The exact results of `op`, before any wrapping.
    fn apply(self, op: Binary, other: Interval) -> Option<Interval> {
        let corners = |f: fn(i128, i128) -> i128| {
            let values = [self.low, self.high].map(|a| [f(a, other.low), f(a, other.high)]);
            values.as_flattened().iter().map(|&x| Interval { low: x, high: x }).reduce(Self::hull)
        };
        match op {
            // Contradictory tests leave an empty interval, in code that cannot run.
            _ if self.low > self.high || other.low > other.high => None,
            Binary::Add | Binary::AddOverflows => corners(|a, b| a + b),
            Binary::Sub | Binary::SubOverflows => corners(|a, b| a - b),
            Binary::Mul | Binary::MulOverflows => corners(|a, b| a * b),
            Binary::Div if other.low > 0 => corners(|a, b| a / b),
            Binary::Shr if other.low >= 0 && other.high < 32 => corners(|a, b| a >> b),
            Binary::Rem if other.low > 0 => {
                let high = other.high - 1;
                Some(Interval { low: if self.low >= 0 { 0 } else { -high }, high })
            }
            Binary::And if other.low >= 0 => Some(Interval { low: 0, high: other.high }),
            _ => None,
        }
    }
}

/// `lesser + gap <= greater` throughout the blocks that `since` dominates.
#[derive(Clone, Copy)]
struct Fact {
    since: Block,
    lesser: Value,
    greater: Value,
    gap: i128,
    /// It came from an unsigned comparison, so it holds, and `lesser` is not negative, provided
    /// that `greater` is not negative.
    is_unsigned: bool,
}

struct Prover<'a> {
    function: &'a Function,
    cfg: Cfg,
    definitions: Vec<Option<&'a Inst>>,
    homes: Vec<Block>,
    facts: FxHashMap<Value, SmallVec<[Fact; 2]>>,
}

impl<'a> Prover<'a> {
    fn new(function: &'a Function) -> Prover<'a> {
        let (cfg, definitions) = (Cfg::new(function), function.definitions());
        let mut facts = FxHashMap::<Value, SmallVec<_>>::default();
        for &since in &cfg.order {
            let Some((condition, holds)) = cfg.condition(function, since) else { continue };
            let Some(inst) = definitions[condition.index()] else { continue };
            let &[a, b] = &inst.args[..] else { continue };
            let (lesser, greater, gap, is_unsigned) = match (&inst.op, holds) {
                _ if !is_integer(function.type_of(a)) => continue,
                (Op::Compare(Compare::Lt), true) => (a, b, 1, false),
                (Op::Compare(Compare::Lt), false) => (b, a, 0, false),
                (Op::Compare(Compare::Below), true) => (a, b, 1, true),
                _ => continue,
            };
            for value in [a, b] {
                let fact = Fact { since, lesser, greater, gap, is_unsigned };
                facts.entry(value).or_default().push(fact);
            }
        }
        Prover { function, cfg, definitions, homes: function.homes(), facts }
    }

    fn decide(&self, inst: &Inst, at: Block) -> Option<bool> {
        let &[a, b] = &inst.args[..] else { return None };
        let ty = Some(self.function.type_of(a)).filter(|&ty| is_integer(ty))?;
        let precedes = |a, b, gap| self.precedes(a, b, gap, at, DEPTH);
        match inst.op {
            Op::Compare(Compare::Lt) if precedes(a, b, 1) => Some(true),
            Op::Compare(Compare::Lt) if precedes(b, a, 0) => Some(false),
            Op::Compare(Compare::Eq) if precedes(a, b, 1) || precedes(b, a, 1) => Some(false),
            Op::Compare(Compare::Below) => {
                (self.interval(a, at, DEPTH).low >= 0 && precedes(a, b, 1)).then_some(true)
            }
            Op::Binary(op) if op.result(ty) == Type::Bool => {
                self.exact(op, a, b, at, DEPTH).filter(|it| it.fits(ty)).map(|_| false)
            }
            _ => None,
        }
    }

    /// Whether `a + gap <= b` in exact arithmetic.
    fn precedes(&self, a: Value, b: Value, gap: i128, at: Block, depth: u32) -> bool {
        if a == b {
            return gap <= 0;
        }
        if self.interval(a, at, depth).high + gap <= self.interval(b, at, depth).low {
            return true;
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        let via = |a, b, gap| self.precedes(a, b, gap, at, depth);
        let mut upper_bounds = self.facts_on(a, at, depth).filter(|fact| fact.lesser == a);
        upper_bounds.any(|fact| {
            fact.greater == b && gap <= fact.gap
                || depth >= DEPTH - 2 && via(fact.greater, b, gap - fact.gap)
        }) || self.offset(a, at, depth).is_some_and(|(base, step)| via(base, b, gap + step))
            || self.offset(b, at, depth).is_some_and(|(base, step)| via(a, base, gap - step))
            || self.start(a, -1, depth).is_some_and(|(_, first)| via(first, b, gap))
            || self.start(b, 1, depth).is_some_and(|(_, first)| via(a, first, gap))
    }

    fn interval(&self, value: Value, at: Block, depth: u32) -> Interval {
        let ty = self.function.type_of(value);
        let definition = self.definitions[value.index()].map(|inst| (&inst.op, &inst.args[..]));
        if let Some((Op::Const(bits), _)) = definition {
            let exact = evaluate::signed(ty, *bits).into();
            return Interval { low: exact, high: exact };
        }
        let widest = match definition {
            Some((Op::Unary(Unary::Natural), _)) => Interval { low: 0, ..Interval::of(ty) },
            _ => Interval::of(ty),
        };
        let Some(depth) = depth.checked_sub(1) else { return widest };
        let computed = match definition {
            Some((Op::Binary(op), &[a, b])) if ty != Type::Bool => self.exact(*op, a, b, at, depth),
            Some((Op::Unary(Unary::Convert), &[from]))
                if self.function.type_of(from) != Type::F64 =>
            {
                Some(self.interval(from, at, depth))
            }
            Some((Op::Select, &[_, a, b])) => {
                Some(self.interval(a, at, depth).hull(self.interval(b, at, depth)))
            }
            Some(_) => None,
            None => self.induction(value, depth),
        };
        let computed = computed.filter(|interval| interval.fits(ty));
        self.narrow(value, computed.unwrap_or(widest), at, depth)
    }

    /// Applies to `interval` what branches have found out about `value`.
    fn narrow(&self, value: Value, mut interval: Interval, at: Block, depth: u32) -> Interval {
        for fact in self.facts_on(value, at, depth) {
            if fact.lesser == value {
                let limit = self.interval(fact.greater, at, depth.min(1));
                interval.high = interval.high.min(limit.high - fact.gap);
                interval.low = if fact.is_unsigned { interval.low.max(0) } else { interval.low };
            } else {
                let floor = self.interval(fact.lesser, at, depth.min(1));
                interval.low = interval.low.max(floor.low + fact.gap);
            }
        }
        interval
    }

    fn induction(&self, param: Value, depth: u32) -> Option<Interval> {
        let whole = Interval::of(self.function.type_of(param));
        let first = |direction| {
            self.start(param, direction, depth).map(|(from, it)| self.interval(it, from, depth))
        };
        (first(1).map(|first| Interval { low: first.low, ..whole }))
            .or_else(|| first(-1).map(|first| Interval { high: first.high, ..whole }))
    }

    /// The first value of `param` and the block that gives it, if every turn of its loop moves it
    /// in this direction or leaves it as it is.
    fn start(&self, param: Value, direction: i128, depth: u32) -> Option<(Block, Value)> {
        let (header, ty) = (self.homes[param.index()], self.function.type_of(param));
        if self.definitions[param.index()].is_some() || !self.cfg.is_header(header) {
            return None;
        }
        let mut first = None;
        for (from, arg) in self.cfg.arguments(self.function, header, param) {
            if !self.cfg.dominates(header, from) {
                first.replace((from, arg)).is_none().then_some(())?;
            } else if arg != param {
                let inst = self.definitions[arg.index()]?;
                let step = match (&inst.op, &inst.args[..]) {
                    (Op::Binary(Binary::Add), &[base, step] | &[step, base]) if base == param => {
                        step
                    }
                    _ => return None,
                };
                let step = self.interval(step, from, depth.min(2));
                let next = self
                    .narrow(param, Interval::of(ty), from, depth.min(1))
                    .apply(Binary::Add, step)?;
                (step.low * direction >= 0 && step.high * direction >= 0 && next.fits(ty))
                    .then_some(())?;
            }
        }
        first
    }

    /// `value` as another value plus a constant, if that sum does not wrap.
    fn offset(&self, value: Value, at: Block, depth: u32) -> Option<(Value, i128)> {
        let inst = self.definitions[value.index()]?;
        let (Op::Binary(Binary::Add), &[base, step]) = (&inst.op, &inst.args[..]) else {
            return None;
        };
        let step = self.interval(step, at, 0);
        let sum = self.interval(base, at, depth).apply(Binary::Add, step)?;
        (step.low == step.high && sum.fits(self.function.type_of(value)))
            .then_some((base, step.low))
    }

    fn exact(&self, op: Binary, a: Value, b: Value, at: Block, depth: u32) -> Option<Interval> {
        self.interval(a, at, depth).apply(op, self.interval(b, at, depth))
    }

    /// The last few facts about `value` that hold in `at`. A constant needs none.
    fn facts_on(&self, value: Value, at: Block, depth: u32) -> impl Iterator<Item = &Fact> {
        let is_constant = self.definitions[value.index()].is_some_and(|inst| inst.args.is_empty());
        let facts = self.facts.get(&value).filter(|_| !is_constant).into_iter().flatten().rev();
        facts.filter(move |fact| self.cfg.dominates(fact.since, at)).take(4).filter(move |fact| {
            !fact.is_unsigned || self.interval(fact.greater, at, depth.min(1)).low >= 0
        })
    }
}

fn is_integer(ty: Type) -> bool {
    matches!(ty, Type::I32 | Type::I64)
}
