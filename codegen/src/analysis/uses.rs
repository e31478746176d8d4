//! Where each value is used, and where it is live.

use super::Cfg;
use crate::mir::{Block, Function, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The blocks that use each value, at one moment.
pub struct Uses {
    users: Vec<SmallVec<[Block; 2]>>,
    homes: Vec<Block>,
}

impl Uses {
    pub fn new(function: &Function, cfg: &Cfg) -> Uses {
        let mut users = vec![SmallVec::<[Block; 2]>::new(); function.types.len()];
        for &block in &cfg.order {
            for value in function[block].uses() {
                if users[value.index()].last() != Some(&block) {
                    users[value.index()].push(block);
                }
            }
        }
        Uses { users, homes: function.homes() }
    }

    /// The blocks that use `value`, in reverse postorder.
    pub fn users(&self, value: Value) -> &[Block] {
        &self.users[value.index()]
    }

    /// The block that defines `value`.
    pub fn home(&self, value: Value) -> Block {
        self.homes[value.index()]
    }

    /// The blocks at whose start `value` is live. Its home is never one of them.
    pub fn live_in(&self, value: Value, cfg: &Cfg) -> FxHashSet<Block> {
        let mut live = FxHashSet::default();
        let mut work = self.users(value).to_vec();
        while let Some(block) = work.pop() {
            if block != self.home(value) && live.insert(block) {
                work.extend(cfg.predecessors(block));
            }
        }
        live
    }
}
