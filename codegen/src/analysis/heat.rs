//! Which blocks are expected to run rarely.
//!
//! A block is *cold* if it is marked so, if it must end in a throw other than a plain exception, or
//! if it is reached only through cold blocks and the throws of calls.

use super::Cfg;
use crate::mir::{Block, Function, Terminator, ThrowKind};

/// The cold blocks of a function at one moment.
pub struct Heat(Vec<bool>);

impl Heat {
    pub fn new(function: &Function, cfg: &Cfg) -> Heat {
        let constants = function.constants();
        let mut cold = vec![false; function.blocks.len()];
        for &block in cfg.order.iter().rev() {
            let is_doomed = match &function[block].terminator {
                Terminator::Jump(target, _) => cold[target.index()],
                Terminator::Branch(_, targets) => targets.iter().all(|next| cold[next.index()]),
                Terminator::Invoke(invoke) => {
                    cold[invoke.next.index()] && invoke.catch.is_none_or(|next| cold[next.index()])
                }
                Terminator::Return(_) => false,
                Terminator::Throw([kind, ..]) => {
                    constants[kind.index()] != Some(ThrowKind::Exception as u64)
                }
                Terminator::Unreachable => true,
            };
            cold[block.index()] = is_doomed || function[block].cold;
        }
        for &block in &cfg.order[1..] {
            let is_rare = |from: &Block| match &function[*from].terminator {
                Terminator::Invoke(invoke) if invoke.catch == Some(block) => true,
                _ => cold[from.index()] || cfg.rank(*from) >= cfg.rank(block),
            };
            cold[block.index()] |= cfg.predecessors(block).iter().all(is_rare);
        }
        Heat(cold)
    }

    /// Blocks made since the analysis count as hot.
    pub fn is_cold(&self, block: Block) -> bool {
        self.0.get(block.index()).is_some_and(|&cold| cold)
    }
}
