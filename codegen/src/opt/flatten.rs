//! Replaces a loop of a few turns by a copy of its body for each, as in a stencil or a short vector.
//!
//! The loop must count up by one from `base + a` to below `base + b`, where `a` and `b` are constants
//! and `base` may be missing. If one of the sums wraps, the first test fails. If that test holds there
//! are exactly `b - a` turns, so it is the only one that is kept.

use super::edit::{Copies, edge_to};
use super::variables;
use crate::analysis::{Cfg, Heat, Loop, Loops};
use crate::mir::*;

const MAX_TURNS: usize = 8;
/// The most instructions in all the copies of one loop.
const MAX_COPIED: usize = 200;
/// A function of this size is left alone.
const MAX_FUNCTION: usize = 2500;

/// Flattens innermost loops only. Returns whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (loops, heat) = (Loops::new(function, &cfg), Heat::new(function, &cfg));
    let (definitions, mut size) = (function.definitions(), function.size());
    let mut regions = vec![None; function.blocks.len()];
    let mut chosen = Vec::new();
    for around in loops.all.iter().filter(|it| it.is_innermost && !heat.is_cold(it.header)) {
        let Some(turns) = turns(function, &cfg, &definitions, around) else { continue };
        let blocks = || around.blocks.iter().map(|&block| (block, &function[block]));
        let copied = turns * blocks().map(|(_, data)| data.insts.len() + 1).sum::<usize>();
        // A call costs far more than the test that would be saved.
        let calls = blocks().any(|(block, data)| {
            matches!(data.terminator, Terminator::Invoke(_)) && !heat.is_cold(block)
        });
        if !calls && copied <= MAX_COPIED && size + copied <= MAX_FUNCTION {
            size += copied;
            around.blocks.iter().for_each(|block| regions[block.index()] = Some(chosen.len()));
            chosen.push((around, turns));
        }
    }
    if chosen.is_empty() {
        return false;
    }
    variables::demote(function, |block| regions[block.index()]);
    for (around, turns) in chosen {
        flatten(function, around, turns);
    }
    variables::promote(function);
    true
}

/// How many turns the loop makes if it makes one, and leaves by the test in its header.
fn turns(
    function: &Function,
    cfg: &Cfg,
    definitions: &[Option<&Inst>],
    around: &Loop,
) -> Option<usize> {
    let header = around.header;
    let Terminator::Branch(condition, [_, exit]) = function[header].terminator else { return None };
    let test = definitions[condition.index()].filter(|it| it.op == Op::Compare(Compare::Lt))?;
    let (counter, limit) = (test.args[0], test.args[1]);
    let is_counter =
        function[header].params.contains(&counter) && function.type_of(counter) == Type::I32;
    if !is_counter || around.blocks.contains(&exit) {
        return None;
    }
    let (back, entries): (Vec<_>, Vec<_>) =
        cfg.arguments(function, header, counter).partition(|it| cfg.dominates(header, it.0));
    let [(_, first)] = entries[..] else { return None };
    let ((base, from), (limit_base, to)) = (as_sum(first, definitions), as_sum(limit, definitions));
    let counts = back.iter().all(|&(_, next)| as_sum(next, definitions) == (Some(counter), 1));
    let turns = usize::try_from(to.wrapping_sub(from)).ok()?;
    (counts && base == limit_base && (1..=MAX_TURNS).contains(&turns)).then_some(turns)
}

/// An `I32` as a base plus a constant.
fn as_sum(value: Value, definitions: &[Option<&Inst>]) -> (Option<Value>, i32) {
    let constant = |value: Value| match definitions[value.index()]?.op {
        Op::Const(bits) => Some(bits as i32),
        _ => None,
    };
    let sum = definitions[value.index()].filter(|inst| inst.op == Op::Binary(Binary::Add));
    let parts = sum.and_then(|inst| Some((Some(inst.args[0]), constant(inst.args[1])?)));
    constant(value).map(|whole| (None, whole)).or(parts).unwrap_or((Some(value), 0))
}

/// The loop's own blocks are left as the first turn. A last copy of the header leads to the exit.
fn flatten(function: &mut Function, around: &Loop, turns: usize) {
    let Loop { header, blocks, .. } = around;
    let itself =
        Copies { blocks: blocks.iter().map(|&it| (it, it)).collect(), ..Copies::default() };
    let mut copies = vec![itself];
    copies.extend((1..turns).map(|_| Copies::of(function, blocks)));
    copies.push(Copies::of(function, &[*header]));
    for (turn, copy) in copies.iter().enumerate().skip(1) {
        let terminator = &mut function[copy.blocks[header]].terminator;
        let Terminator::Branch(_, [body, exit]) = *terminator else { continue };
        *terminator = Terminator::jump(if turn == turns { exit } else { body });
    }
    for pair in copies.windows(2) {
        let own: Vec<Block> = blocks.iter().map(|block| pair[0].blocks[block]).collect();
        for &block in &own {
            let mut terminator = std::mem::take(&mut function[block].terminator);
            for next in terminator.successors_mut() {
                if *next == pair[0].blocks[header] {
                    *next = pair[1].blocks[header];
                } else if !own.contains(next) {
                    // The exit is now a merge, which only jumps may reach.
                    let edge = edge_to(function, *next);
                    function[edge].cold = function[*next].cold;
                    *next = edge;
                }
            }
            function[block].terminator = terminator;
        }
    }
}
