//! Predecessors and dominators, by the iterative algorithm of Cooper, Harvey and Kennedy.
//!
//! A block's *rank* is its position in reverse postorder. Unreachable blocks have none, and are not
//! counted as predecessors.

use crate::mir::{Block, Function, Terminator, Value};
use smallvec::SmallVec;

const UNREACHABLE: u32 = u32::MAX;

/// The control-flow graph of a function at one moment.
pub struct Cfg {
    /// The reachable blocks in reverse postorder.
    pub order: Vec<Block>,
    rank: Vec<u32>,
    predecessors: Vec<SmallVec<[Block; 2]>>,
    dominator: Vec<Block>,
    /// The preorder numbers of each block's subtree of the dominator tree.
    subtree: Vec<std::ops::Range<u32>>,
}

/// The reachable blocks, each before its successors except along back edges.
pub fn reverse_postorder(function: &Function) -> Vec<Block> {
    let mut seen = vec![false; function.blocks.len()];
    let mut order = Vec::with_capacity(seen.len());
    let mut stack = vec![(Block::ENTRY, function[Block::ENTRY].terminator.successors())];
    seen[0] = true;
    while let Some((block, successors)) = stack.last_mut() {
        match successors.next_back() {
            Some(next) if !std::mem::replace(&mut seen[next.index()], true) => {
                stack.push((next, function[next].terminator.successors()));
            }
            Some(_) => {}
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let count = function.blocks.len();
        let mut cfg = Cfg {
            order: reverse_postorder(function),
            rank: vec![UNREACHABLE; count],
            predecessors: vec![SmallVec::new(); count],
            dominator: vec![Block::ENTRY; count],
            subtree: vec![0..0; count],
        };
        for (rank, &block) in cfg.order.iter().enumerate() {
            cfg.rank[block.index()] = rank as u32;
            for successor in function[block].terminator.successors() {
                cfg.predecessors[successor.index()].push(block);
            }
        }
        cfg.find_dominators();
        cfg.number_subtrees();
        cfg
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank(block) != UNREACHABLE
    }

    pub fn rank(&self, block: Block) -> u32 {
        self.rank[block.index()]
    }

    /// In order of rank.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block.index()]
    }

    /// The values that jumps give to `param` of `block`, each with the block that it comes from.
    pub fn arguments<'a>(
        &'a self,
        function: &'a Function,
        block: Block,
        param: Value,
    ) -> impl Iterator<Item = (Block, Value)> + 'a {
        let position = function[block].params.iter().position(|&other| other == param);
        self.predecessors(block).iter().filter_map(move |&from| match &function[from].terminator {
            Terminator::Jump(_, args) => Some((from, args[position?])),
            _ => None,
        })
    }

    /// The condition of the branch that leads to `block`, and its value there.
    pub fn condition(&self, function: &Function, block: Block) -> Option<(Value, bool)> {
        match function[*self.predecessors(block).first()?].terminator {
            Terminator::Branch(condition, [yes, _]) => Some((condition, yes == block)),
            _ => None,
        }
    }

    /// For each block, whether a return can be reached from it.
    pub fn may_return(&self, function: &Function) -> Vec<bool> {
        let mut work = self.order.clone();
        work.retain(|&block| matches!(function[block].terminator, Terminator::Return(_)));
        let mut found = vec![false; function.blocks.len()];
        while let Some(block) = work.pop() {
            if !std::mem::replace(&mut found[block.index()], true) {
                work.extend(self.predecessors(block));
            }
        }
        found
    }

    /// The nearest strict dominator. For the entry it is the entry.
    pub fn dominator(&self, block: Block) -> Block {
        self.dominator[block.index()]
    }

    /// Whether every path to `block` goes through `by`, which may be `block` itself.
    pub fn dominates(&self, by: Block, block: Block) -> bool {
        self.subtree[by.index()].contains(&self.subtree[block.index()].start)
    }

    /// Whether an edge comes to `block` from itself or from a later block.
    pub fn is_header(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.rank(last) >= self.rank(block))
    }

    /// The dominator tree in preorder. Like `order`, it puts a block after its predecessors.
    pub fn preorder(&self) -> Vec<Block> {
        let mut preorder = self.order.clone();
        for &block in &self.order {
            preorder[self.subtree[block.index()].start as usize] = block;
        }
        preorder
    }

    /// For each block, the merges where its dominance ends.
    pub fn frontiers(&self) -> Vec<SmallVec<[Block; 2]>> {
        let mut frontiers = vec![SmallVec::<[Block; 2]>::new(); self.rank.len()];
        for &merge in self.order.iter().filter(|&&block| self.predecessors(block).len() > 1) {
            for &predecessor in self.predecessors(merge) {
                let mut block = predecessor;
                while block != self.dominator(merge)
                    && frontiers[block.index()].last() != Some(&merge)
                {
                    frontiers[block.index()].push(merge);
                    block = self.dominator(block);
                }
            }
        }
        frontiers
    }

    fn find_dominators(&mut self) {
        let mut first_round = true;
        loop {
            let mut changed = false;
            for index in 1..self.order.len() {
                let block = self.order[index];
                let visited = |other: &Block| !first_round || self.rank(*other) < self.rank(block);
                let predecessors = self.predecessors(block).iter().copied().filter(visited);
                let common = predecessors.reduce(|a, b| self.common_dominator(a, b));
                let common = common.unwrap_or(Block::ENTRY);
                changed |= std::mem::replace(&mut self.dominator[block.index()], common) != common;
            }
            if !changed && !first_round {
                return;
            }
            first_round = false;
        }
    }

    /// The nearest block that dominates both.
    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            if self.rank(a) > self.rank(b) {
                a = self.dominator(a);
            } else {
                b = self.dominator(b);
            }
        }
        a
    }

    fn number_subtrees(&mut self) {
        let mut size = vec![1; self.rank.len()];
        for &block in self.order[1..].iter().rev() {
            size[self.dominator(block).index()] += size[block.index()];
        }
        let mut next_child = vec![1; self.rank.len()];
        self.subtree[0] = 0..size[0];
        for &block in &self.order[1..] {
            let parent = self.dominator[block.index()].index();
            let start = next_child[parent];
            next_child[parent] += size[block.index()];
            next_child[block.index()] = start + 1;
            self.subtree[block.index()] = start..start + size[block.index()];
        }
    }
}
