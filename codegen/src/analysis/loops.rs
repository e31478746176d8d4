//! Natural loops: a *header*, and the blocks that it dominates and that can come back to it.

use super::Cfg;
use crate::mir::{Block, Function};

/// The loops of a function.
pub struct Loops {
    /// Inner loops come before those that enclose them.
    pub all: Vec<Loop>,
    innermost: Vec<Option<usize>>,
}

/// One loop.
pub struct Loop {
    pub header: Block,
    /// In reverse postorder, those of inner loops included.
    pub blocks: Vec<Block>,
    /// The index of the loop just around it.
    pub parent: Option<usize>,
    pub is_innermost: bool,
}

impl Loops {
    pub fn new(function: &Function, cfg: &Cfg) -> Loops {
        let mut loops = Loops { all: Vec::new(), innermost: vec![None; function.blocks.len()] };
        for &header in cfg.order.iter().rev().filter(|&&block| cfg.is_header(block)) {
            loops.discover(header, cfg);
        }
        for &block in &cfg.order {
            let mut around = loops.innermost(block);
            while let Some(index) = around {
                loops.all[index].blocks.push(block);
                around = loops.all[index].parent;
            }
        }
        loops
    }

    /// The index of the smallest loop that holds `block`.
    pub fn innermost(&self, block: Block) -> Option<usize> {
        self.innermost.get(block.index()).copied().flatten()
    }

    /// The indices of the loops that hold `block`, from the inside out.
    pub fn around(&self, block: Block) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost(block), |&index| self.all[index].parent)
    }

    /// Whether the loop at `index` holds `block`.
    pub fn contains(&self, index: usize, block: Block) -> bool {
        self.around(block).any(|around| around == index)
    }

    /// Walks back from the latches, stepping over loops already found.
    fn discover(&mut self, header: Block, cfg: &Cfg) {
        let mut work = cfg.predecessors(header).to_vec();
        work.retain(|&latch| cfg.dominates(header, latch));
        if work.is_empty() {
            return;
        }
        let index = self.all.len();
        self.all.push(Loop { header, blocks: Vec::new(), parent: None, is_innermost: true });
        self.innermost[header.index()] = Some(index);
        while let Some(block) = work.pop() {
            let outermost = self.around(block).last();
            match outermost {
                None => {
                    self.innermost[block.index()] = Some(index);
                    work.extend(cfg.predecessors(block));
                }
                Some(inner) if inner != index => {
                    self.all[inner].parent = Some(index);
                    self.all[index].is_innermost = false;
                    work.extend(cfg.predecessors(self.all[inner].header));
                }
                Some(_) => {}
            }
        }
    }
}
