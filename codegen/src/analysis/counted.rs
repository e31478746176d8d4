//! Finds the loops whose turns can be run several at a time.
//!
//! The *trace* of a loop is its hot path from the header back to the header. The loop is *counted*
//! if every branch off the trace is a *guard*: it tests something that the trace does not change, or
//! compares a counter with such a limit. How many turns will stay on the trace is then known at
//! the start, and those turns need no tests at all.

use super::{Heat, Loop, Loops};
use crate::mir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most instructions in a turn that is unrolled, and in one that becomes vector code.
const MAX_UNROLLED: usize = 10;
const MAX_VECTORISED: usize = 32;

/// A counted loop.
pub struct Counted {
    pub header: Block,
    /// What a turn does, apart from counting and testing.
    pub body: Vec<Inst>,
    /// The value that a turn gives to each parameter of the header.
    pub next: Vec<Value>,
    pub bounds: Vec<Bound>,
    /// Unchanging conditions, with the values that keep to the trace.
    pub conditions: Vec<(Value, bool)>,
    /// Whether a turn that leaves the trace can come back to the header.
    pub has_detours: bool,
    /// Whether each instruction may be done for several turns at once, as a vector, except those
    /// that are [`Motion::Serial`].
    pub vectorises: bool,
    motions: FxHashMap<Value, Motion>,
}

/// How a value changes from turn to turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Fixed,
    /// An `I32` parameter that grows by 1, plus a constant.
    Counter(Value, i32),
    /// It depends on the turn, but on no result of an earlier turn.
    Parallel,
    Serial,
}

/// The guard `counter + offset < limit`, or `<=` if it is inclusive.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub counter: Value,
    pub offset: i32,
    pub limit: Value,
    pub is_inclusive: bool,
    pub is_unsigned: bool,
}

impl Counted {
    /// The counted loops of `function` that are worth the code.
    pub fn find(function: &Function, loops: &Loops, heat: &Heat) -> Vec<Counted> {
        let constants = function.constants();
        let innermost = (0..loops.all.len()).filter(|&index| loops.all[index].is_innermost);
        let traces = innermost.filter_map(|index| Trace::follow(function, heat, loops, index));
        traces.filter_map(|trace| Counted::new(function, &constants, trace)).collect()
    }

    pub fn motion(&self, value: Value) -> Motion {
        self.motions.get(&value).copied().unwrap_or(Motion::Fixed)
    }

    /// Whether `inst` accesses the next element of one buffer on each turn.
    pub fn is_strided(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::LoadElement(_) | Op::StoreElement(_))
            && self.motion(inst.args[0]) == Motion::Fixed
            && matches!(self.motion(inst.args[1]), Motion::Counter(..))
    }

    /// Whether `inst` stores to one field on each turn. Nothing in the body loads a field.
    pub fn overwrites(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Store(_)) && self.motion(inst.args[0]) == Motion::Fixed
    }

    fn new(function: &Function, constants: &[Option<u64>], trace: Trace) -> Option<Counted> {
        let Trace { header, insts, branches, next, has_detours } = trace;
        let (body, bounds, conditions, motions) = Default::default();
        let mut counted = Counted {
            header,
            body,
            next,
            bounds,
            conditions,
            has_detours,
            vectorises: false,
            motions,
        };
        counted.find_motions(function, constants, &insts);
        for (condition, holds) in branches {
            match insts.iter().find(|inst| inst.result == Some(condition)) {
                Some(test) => counted.bounds.push(counted.bound(test, holds)?),
                None if counted.motion(condition) == Motion::Fixed => {
                    counted.conditions.push((condition, holds));
                }
                None => return None,
            }
        }
        counted.keep_needed(insts)?;
        counted.vectorises = counted.suits_vectors(function, constants);
        let limit = if counted.vectorises { MAX_VECTORISED } else { MAX_UNROLLED };
        (!counted.bounds.is_empty() && counted.body.len() <= limit).then_some(counted)
    }

    fn find_motions(&mut self, function: &Function, constants: &[Option<u64>], insts: &[Inst]) {
        let step = |inst: &Inst| match (&inst.op, function.type_of(inst.result?)) {
            (Op::Binary(Binary::Add), Type::I32) => Some(constants[inst.args[1].index()]? as i32),
            _ => None,
        };
        for (&param, &next) in function[self.header].params.iter().zip(&self.next) {
            let counts = |inst: &Inst| {
                inst.result == Some(next) && step(inst) == Some(1) && inst.args[0] == param
            };
            if next != param {
                let motion = if insts.iter().any(counts) {
                    Motion::Counter(param, 0)
                } else {
                    Motion::Serial
                };
                self.motions.insert(param, motion);
            }
        }
        for inst in insts {
            let Some(result) = inst.result else { continue };
            let motion = match (step(inst), inst.args.first().map(|&first| self.motion(first))) {
                (Some(step), Some(Motion::Counter(counter, offset))) => {
                    Motion::Counter(counter, offset.wrapping_add(step))
                }
                _ if inst.args.iter().any(|&arg| self.motion(arg) == Motion::Serial) => {
                    Motion::Serial
                }
                _ => Motion::Parallel,
            };
            self.motions.insert(result, motion);
        }
    }

    fn bound(&self, test: &Inst, holds: bool) -> Option<Bound> {
        let (index, limit) = match (&test.op, holds) {
            (Op::Compare(Compare::Lt | Compare::Below), true) => (test.args[0], test.args[1]),
            (Op::Compare(Compare::Lt), false) => (test.args[1], test.args[0]),
            _ => return None,
        };
        let (Motion::Counter(counter, offset), Motion::Fixed) =
            (self.motion(index), self.motion(limit))
        else {
            return None;
        };
        let is_unsigned = test.op == Op::Compare(Compare::Below);
        Some(Bound { counter, offset, limit, is_inclusive: !holds, is_unsigned })
    }

    /// Fills the body, unless it needs more than arithmetic, elements and stores.
    fn keep_needed(&mut self, insts: Vec<Inst>) -> Option<()> {
        let mut needed: FxHashSet<Value> = self.next.iter().copied().collect();
        for inst in insts.into_iter().rev() {
            let is_computed =
                |it| needed.contains(&it) && !matches!(self.motion(it), Motion::Counter(..));
            if inst.op.has_effect() || inst.result.is_some_and(is_computed) {
                match inst.op {
                    Op::Binary(Binary::Pow) => return None,
                    Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Select => {}
                    Op::Store(_) | Op::LoadElement(_) | Op::StoreElement(_) => {}
                    _ => return None,
                }
                needed.extend(&inst.args);
                self.body.push(inst);
            }
        }
        self.body.reverse();
        Some(())
    }

    fn suits_vectors(&self, function: &Function, constants: &[Option<u64>]) -> bool {
        let is_serial = |value: &Value| self.motion(*value) == Motion::Serial;
        let (serial, parallel): (Vec<&Inst>, Vec<&Inst>) =
            self.body.iter().partition(|inst| inst.args.iter().any(is_serial));
        let meets_no_other_turn = |inst: &Inst, elements: &Elements| {
            self.body.iter().all(|other| match &other.op {
                Op::StoreElement(stored) if stored.class == elements.class => {
                    self.motion(other.args[1]) == self.motion(inst.args[1])
                }
                _ => true,
            })
        };
        let fits = |inst: &&Inst| match &inst.op {
            Op::LoadElement(elements) | Op::StoreElement(elements) => {
                self.is_strided(inst)
                    && elements.ty != Type::Bool
                    && meets_no_other_turn(inst, elements)
            }
            Op::Store(_) => self.overwrites(inst),
            _ => has_vector_form(inst, function, constants),
        };
        let is_slow =
            |inst: &&Inst| matches!(inst.op, Op::Binary(Binary::Div) | Op::Unary(Unary::Sqrt));
        let stores = |inst: &&Inst| matches!(inst.op, Op::StoreElement(_));
        parallel.iter().all(fits)
            && serial.iter().all(|inst| inst.op.is_pure())
            && parallel.iter().any(|inst| is_slow(inst) || stores(inst))
    }
}

fn has_vector_form(inst: &Inst, function: &Function, constants: &[Option<u64>]) -> bool {
    use {Binary::*, Type::*};
    let (from, to) = (function.type_of(inst.args[0]), inst.result.map(|it| function.type_of(it)));
    match (&inst.op, from) {
        (Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt), _) => true,
        (Op::Unary(Unary::Convert), I32) => to == Some(F64),
        (Op::Binary(Add | Sub), _) | (Op::Binary(Mul), I32 | F64) | (Op::Binary(Div), F64) => true,
        (Op::Binary(And | Or | Xor), I32 | I64) => true,
        (Op::Binary(Div), I32) => constants[inst.args[1].index()]
            .is_some_and(|divisor| divisor.is_power_of_two() && (2..1 << 31).contains(&divisor)),
        _ => false,
    }
}

/// The hot path around a loop, as one block.
struct Trace {
    header: Block,
    insts: Vec<Inst>,
    /// Each condition that it meets, with the value that it takes.
    branches: Vec<(Value, bool)>,
    next: Vec<Value>,
    has_detours: bool,
}

impl Trace {
    fn follow(function: &Function, heat: &Heat, loops: &Loops, index: usize) -> Option<Trace> {
        let Loop { header, blocks, .. } = &loops.all[index];
        let (insts, branches, next) = Default::default();
        let mut trace = Trace { header: *header, insts, branches, next, has_detours: false };
        let mut names = FxHashMap::default();
        let rename = |names: &FxHashMap<Value, Value>, args: &[Value]| -> Values {
            args.iter().map(|arg| *names.get(arg).unwrap_or(arg)).collect()
        };
        let mut block = *header;
        for length in 1..=blocks.len() {
            for inst in &function[block].insts {
                let args = rename(&names, &inst.args);
                match (&inst.op, inst.result) {
                    (Op::Unary(Unary::Natural), Some(result)) => _ = names.insert(result, args[0]),
                    _ => trace.insts.push(Inst { args, ..inst.clone() }),
                }
            }
            let args = rename(&names, function[block].terminator.args());
            block = match function[block].terminator {
                Terminator::Jump(target, _) if target == *header => {
                    return Some(Trace {
                        next: args.to_vec(),
                        has_detours: length < blocks.len(),
                        ..trace
                    });
                }
                Terminator::Jump(target, _) => {
                    names.extend(function[target].params.iter().copied().zip(args));
                    target
                }
                Terminator::Branch(_, targets) => {
                    let [yes, no] =
                        targets.map(|it| loops.contains(index, it) && !heat.is_cold(it));
                    trace.branches.push((yes != no).then_some((args[0], yes))?);
                    targets[usize::from(no)]
                }
                _ => return None,
            };
        }
        None
    }
}
