//! Partial inlining: versions of a function that keep only its quick paths, and on any other call the
//! whole function, which starts again. That is sound while nothing has had an effect.

use super::{Facts, tidy};
use crate::analysis::{Cfg, Heat};
use crate::mir::*;

/// The most instructions in a base case.
const MAX_BASE_CASE: usize = 6;

/// Keeps only a first test, and the side of it that returns at once. Half the calls of a typical
/// recursion are for that base case.
pub fn early_return(function: &Function, id: FuncId) -> Option<Function> {
    let Terminator::Branch(_, sides) = function[Block::ENTRY].terminator else { return None };
    let is_return = |block: Block| matches!(function[block].terminator, Terminator::Return(_));
    let returns = |&side: &Block| match function[side].terminator {
        Terminator::Jump(merge, _) => function[merge].insts.is_empty() && is_return(merge),
        _ => is_return(side),
    };
    let quick = sides.iter().position(returns)?;
    let insts = [Block::ENTRY, sides[quick]].into_iter().flat_map(|block| &function[block].insts);
    let is_small = insts.filter(|inst| !matches!(inst.op, Op::Const(_))).count() <= MAX_BASE_CASE;
    let is_cheap = |inst: &Inst| !matches!(inst.op, Op::Native(_) | Op::New(_));
    (is_small
        && is_repeatable(&function[Block::ENTRY])
        && function[Block::ENTRY].insts.iter().all(is_cheap))
    .then(|| restart_at(function, id, &[sides[1 - quick]], false))
}

/// Leaves out the cold paths, and those that lead to a function that has never run. Most of them
/// report a broken precondition.
pub fn hot_paths(function: &Function, id: FuncId, facts: &dyn Facts) -> Option<Function> {
    let mut function = function.clone();
    for block in &mut function.blocks {
        block.cold |= matches!(&block.terminator, Terminator::Invoke(invoke)
    if matches!(invoke.callee, Callee::Direct(callee) if !facts.has_run(callee)));
    }
    let cfg = Cfg::new(&function);
    let (heat, may_return) = (Heat::new(&function, &cfg), cfg.may_return(&function));
    let mut is_untouched = vec![false; function.blocks.len()];
    let mut cuts = Vec::new();
    for &block in &cfg.order {
        if cfg.predecessors(block).iter().all(|from| is_untouched[from.index()]) {
            if heat.is_cold(block) && block != Block::ENTRY {
                cuts.push(block);
            } else {
                is_untouched[block.index()] = is_repeatable(&function[block]);
            }
        }
    }
    let must_fail = cuts.iter().all(|cut| !may_return[cut.index()]);
    (!cuts.is_empty() && !heat.is_cold(Block::ENTRY)).then(|| {
        cuts.iter().for_each(|&cut| function[cut].cold = true);
        restart_at(&function, id, &cuts, must_fail)
    })
}

fn is_repeatable(block: &BlockData) -> bool {
    let is_quiet = match &block.terminator {
        Terminator::Invoke(invoke) => invoke.visible_effect() <= Effect::Reads && !invoke.guarded,
        _ => true,
    };
    is_quiet && !block.insts.iter().any(|inst| inst.op.has_effect())
}

/// `function` with a call of `id` in the place of each of `cuts`.
fn restart_at(function: &Function, id: FuncId, cuts: &[Block], must_fail: bool) -> Function {
    let mut peeled = function.clone();
    let (restart, next) = (peeled.new_block(), peeled.new_block());
    let results = function.results.iter().map(|&ty| peeled.new_param(next, ty)).collect();
    peeled[next].terminator =
        if must_fail { Terminator::Unreachable } else { Terminator::Return(results) };
    let call = Invoke::new(Callee::Direct(id), function.params(), next);
    peeled[restart].terminator = Terminator::Invoke(Box::new(call));
    for &cut in cuts {
        peeled[cut].insts.clear();
        peeled[cut].terminator = Terminator::jump(restart);
    }
    tidy::run(&mut peeled);
    peeled
}
