//! Where variables are live: a walk back from the blocks that read one to those that set it.

use super::Cfg;
use crate::mir::{Block, Function, Op, Variable};
use smallvec::SmallVec;

/// Answers for one variable at a time, in time proportional to its live range.
pub struct Liveness {
    /// For each variable, the blocks that read it before they set it.
    readers: Vec<SmallVec<[Block; 2]>>,
    writers: Vec<SmallVec<[Block; 2]>>,
    /// For each block, the last variable found live at its start.
    live: Vec<Option<Variable>>,
    sets: Vec<Option<Variable>>,
}

impl Liveness {
    pub fn new(function: &Function, cfg: &Cfg) -> Liveness {
        let mut readers = vec![SmallVec::<[Block; 2]>::new(); function.variables.len()];
        let mut writers = readers.clone();
        for &block in &cfg.order {
            for inst in &function[block].insts {
                let (list, variable) = match inst.op {
                    Op::Get(variable) if writers[variable.index()].last() != Some(&block) => {
                        (&mut readers, variable)
                    }
                    Op::Set(variable) => (&mut writers, variable),
                    _ => continue,
                };
                if list[variable.index()].last() != Some(&block) {
                    list[variable.index()].push(block);
                }
            }
        }
        let none = vec![None; function.blocks.len()];
        Liveness { readers, writers, live: none.clone(), sets: none }
    }

    /// The blocks that set `variable`.
    pub fn writers(&self, variable: Variable) -> &[Block] {
        &self.writers[variable.index()]
    }

    /// Makes [`Liveness::is_live`] answer for `variable`.
    pub fn focus(&mut self, variable: Variable, cfg: &Cfg) {
        let mark = Some(variable);
        for block in &self.writers[variable.index()] {
            self.sets[block.index()] = mark;
        }
        let mut work = self.readers[variable.index()].to_vec();
        while let Some(block) = work.pop() {
            if std::mem::replace(&mut self.live[block.index()], mark) != mark {
                let predecessors = cfg.predecessors(block).iter();
                work.extend(predecessors.filter(|block| self.sets[block.index()] != mark));
            }
        }
    }

    /// Whether `variable`, which has the focus, is live at the start of `block`.
    pub fn is_live(&self, variable: Variable, block: Block) -> bool {
        self.live[block.index()] == Some(variable)
    }
}
