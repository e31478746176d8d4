//! What the translation to full code needs to know of a function's control flow.

use crate::analysis::{Cfg, Counted, Heat, Loop, Loops};
use crate::mir::*;
use crate::opt::ranges::unsigned_divisions;

pub struct Flow {
    pub loops: Loops,
    pub counted: Vec<Counted>,
    /// The blocks that start with a stack check.
    pub checks: Vec<Block>,
    /// The blocks that start by pausing if a collection waits, as a stack check also does.
    pub polls: Vec<Block>,
    /// See [`unsigned_divisions`].
    pub unsigned: Vec<Value>,
    heat: Heat,
}

impl Flow {
    pub fn new(function: &Function) -> Flow {
        let cfg = Cfg::new(function);
        let (loops, heat) = (Loops::new(function, &cfg), Heat::new(function, &cfg));
        let (counted, checks) =
            (Counted::find(function, &loops, &heat), stack_checks(function, &cfg, &loops, &heat));
        let (polls, unsigned) = (polls(function, &cfg, &loops), unsigned_divisions(function));
        Flow { loops, counted, checks, polls, unsigned, heat }
    }

    /// Whether `block` goes out of line. In a function that can only fail, none does.
    pub fn is_cold(&self, block: Block) -> bool {
        self.heat.is_cold(block) && !self.heat.is_cold(Block::ENTRY)
    }
}

/// The last block before all hot calls, and the cold ones with a call that it does not dominate.
fn stack_checks(function: &Function, cfg: &Cfg, loops: &Loops, heat: &Heat) -> Vec<Block> {
    let calls = |block: &Block| {
        matches!(&function[*block].terminator,
            Terminator::Invoke(invoke) if !matches!(invoke.callee, Callee::Native(_)))
    };
    let callers = cfg.order.iter().copied().filter(calls);
    let (mut checks, hot): (Vec<_>, Vec<_>) = callers.partition(|&block| heat.is_cold(block));
    let mut first = hot.into_iter().reduce(|a, b| cfg.common_dominator(a, b));
    while let Some(index) = first.and_then(|block| loops.innermost(block)) {
        first = Some(cfg.dominator(loops.all[index].header));
    }
    checks.extend(first);
    let unchecked = checks.clone();
    checks.retain(|&block| !unchecked.iter().any(|&by| by != block && cfg.dominates(by, block)));
    checks
}

/// The headers of the loops that may run long.
fn polls(function: &Function, cfg: &Cfg, loops: &Loops) -> Vec<Block> {
    let definitions = function.definitions();
    let counts = |header: Block, param: Value| {
        let mut back =
            cfg.arguments(function, header, param).filter(|it| cfg.dominates(header, it.0));
        function.type_of(param) == Type::I32
            && back.all(|(_, next)| {
                definitions[next.index()].is_some_and(|inst| {
                    inst.op == Op::Binary(Binary::Add) && inst.args.contains(&param)
                })
            })
    };
    let may_run_long = |it: &&Loop| {
        !it.is_innermost
            || !function[it.header].params.iter().any(|&param| counts(it.header, param))
    };
    loops.all.iter().filter(may_run_long).map(|it| it.header).collect()
}
