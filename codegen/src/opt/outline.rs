//! Makes a function of one loop, so that a running call can switch to optimised code for it.
//!
//! [`Outlined::new`] rewrites a function so that all that crosses the edge of a loop is in
//! variables. Quick code keeps those in its *frame*, a word each. [`Outlined::extract`] gives the
//! function that takes the frame, runs the rest of the loop, stores what changed, and returns the
//! number of the exit that it took.

use super::edit::split;
use super::{tidy, variables};
use crate::analysis::{Cfg, Heat, Liveness, Loop, Loops};
use crate::mir::*;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A function whose loops can be taken out.
pub struct Outlined {
    pub function: Arc<Function>,
    pub loops: Vec<OutlinedLoop>,
}

/// One loop of an [`Outlined`] function.
pub struct OutlinedLoop {
    /// The switch happens at the end of this block.
    pub header: Block,
    /// The block after the header.
    start: Block,
    /// The blocks, without parameters, where the function goes on after each exit.
    pub exits: Vec<Block>,
}

impl Outlined {
    /// `original` is tidy.
    pub fn new(original: Arc<Function>) -> Outlined {
        let goes_back = |block| original[block].terminator.successors().any(|next| next <= block);
        let has_loops = original.block_ids().any(goes_back);
        let mut outlined = Outlined { function: original, loops: Vec::new() };
        if !has_loops {
            return outlined;
        }
        let function = Arc::make_mut(&mut outlined.function);
        let loops = Loops::new(function, &Cfg::new(function));
        let outside = loops.all.len();
        let mut regions: Vec<usize> =
            function.block_ids().map(|block| loops.innermost(block).unwrap_or(outside)).collect();
        let mut leaving = Vec::new();
        for block in function.block_ids() {
            for next in function[block].terminator.successors() {
                let left = loops.around(block).filter(|&index| !loops.contains(index, next));
                let left: Vec<usize> = left.collect();
                leaving.extend((!left.is_empty()).then_some((next, left)));
            }
        }
        let empty = |around: &Loop| OutlinedLoop {
            header: around.header,
            start: around.header,
            exits: Vec::new(),
        };
        outlined.loops = loops.all.iter().map(empty).collect();
        for (edge, left) in leaving {
            let exit = split(function, edge, 0);
            regions.push(regions[edge.index()]);
            regions[edge.index()] = left[0];
            left.into_iter().for_each(|index| outlined.loops[index].exits.push(exit));
        }
        for (index, around) in loops.all.iter().enumerate() {
            outlined.loops[index].start = split(function, around.header, 0);
            regions.push(index);
            regions[around.header.index()] = outside + 1 + index;
        }
        variables::demote(function, |block| Some(regions[block.index()]));
        outlined
    }

    /// The function `(frame: Ref) -> I32` for the loop at `index`.
    pub fn extract(&self, index: usize) -> Function {
        let (whole, OutlinedLoop { header, exits, start }) = (&*self.function, &self.loops[index]);
        let mut function = Function {
            name: format!("{} (loop {index})", whole.name),
            site: whole.site,
            results: [Type::I32][..].into(),
            blocks: vec![BlockData::default(); whole.blocks.len()],
            types: whole.types.clone(),
            variables: whole.variables.clone(),
        };
        let constants =
            whole[Block::ENTRY].insts.iter().filter(|inst| matches!(inst.op, Op::Const(_)));
        function[Block::ENTRY].insts.extend(constants.cloned());
        function[Block::ENTRY].terminator = Terminator::jump(*start);
        let (mut seen, mut work) = (exits.iter().copied().collect::<FxHashSet<_>>(), vec![*header]);
        let mut is_written = BTreeMap::<Variable, bool>::new();
        while let Some(block) = work.pop() {
            if seen.insert(block) {
                function[block] = whole[block].clone();
                work.extend(whole[block].terminator.successors());
                for inst in &whole[block].insts {
                    if let Op::Get(variable) | Op::Set(variable) = inst.op {
                        *is_written.entry(variable).or_default() |= inst.result.is_none();
                    }
                }
            }
        }
        let cfg = Cfg::new(whole);
        self.use_frame(&mut function, &cfg, index, is_written);
        let heat = Heat::new(whole, &cfg);
        for (number, &exit) in exits.iter().enumerate() {
            let number = function.push(exit, Type::I32, Op::Const(number as u64), &[]);
            function[exit].terminator = Terminator::Return([number][..].into());
            function[exit].cold = heat.is_cold(exit) && !heat.is_cold(*start);
        }
        tidy::run(&mut function);
        function
    }

    /// Loads the variables that a loop touches, and stores those that it writes, where they are live.
    fn use_frame(
        &self,
        function: &mut Function,
        cfg: &Cfg,
        index: usize,
        touched: BTreeMap<Variable, bool>,
    ) {
        let OutlinedLoop { start, exits, .. } = &self.loops[index];
        let frame = function.new_param(Block::ENTRY, Type::Ref);
        let mut liveness = Liveness::new(&self.function, cfg);
        for (variable, is_written) in touched {
            let ty = function.variables[variable.index()];
            let slot = Field { class: Field::GLOBAL, offset: 8 * variable.0, ty, frozen: false };
            liveness.focus(variable, cfg);
            if liveness.is_live(variable, *start) {
                let value = function.push(Block::ENTRY, ty, Op::Load(slot), &[frame]);
                function.set(Block::ENTRY, variable, value);
            }
            for &exit in
                exits.iter().filter(|&&exit| is_written && liveness.is_live(variable, exit))
            {
                let value = function.get(exit, variable);
                function[exit].insts.push(Inst::new(None, Op::Store(slot), &[frame, value]));
            }
        }
    }
}
