//! Edits that several passes share.

use crate::analysis::{Cfg, Loop};
use crate::mir::*;
use rustc_hash::FxHashMap;

/// Values that are to be replaced by others.
pub struct Substitution(Vec<Value>);

impl Substitution {
    pub fn new(function: &Function) -> Substitution {
        Substitution((0..function.types.len() as u32).map(Value).collect())
    }

    pub fn replace(&mut self, old: Value, new: Value) {
        self.0[old.index()] = new;
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(&next) = self.0.get(value.index()).filter(|&&next| next != value) {
            value = next;
        }
        value
    }

    pub fn apply(&self, function: &mut Function) {
        for value in function.blocks.iter_mut().flat_map(BlockData::uses_mut) {
            *value = self.resolve(*value);
        }
    }
}

/// The new names of copied blocks and values. Whatever it does not list keeps its name.
#[derive(Default)]
pub struct Copies {
    pub blocks: FxHashMap<Block, Block>,
    pub values: FxHashMap<Value, Value>,
}

impl Copies {
    pub fn value(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }

    /// Renames the operands of `inst`, and gives it a result of its own.
    pub fn inst(&mut self, function: &mut Function, inst: &Inst) -> Inst {
        let args = inst.args.iter().map(|&arg| self.value(arg)).collect();
        let result = inst.result.map(|old| self.fresh(function, old));
        Inst { result, op: inst.op.clone(), args }
    }

    /// Copies `blocks`, which are in reverse postorder, within their function.
    pub fn of(function: &mut Function, blocks: &[Block]) -> Copies {
        let blocks_made = blocks.iter().map(|&block| (block, function.new_block())).collect();
        let mut copies = Copies { blocks: blocks_made, values: FxHashMap::default() };
        for block in blocks {
            let mut data = function[*block].clone();
            data.params.iter_mut().for_each(|param| *param = copies.fresh(function, *param));
            data.insts.iter_mut().for_each(|inst| *inst = copies.inst(function, inst));
            data.terminator.args_mut().iter_mut().for_each(|arg| *arg = copies.value(*arg));
            for next in data.terminator.successors_mut() {
                *next = copies.blocks.get(next).copied().unwrap_or(*next);
            }
            function[copies.blocks[block]] = data;
        }
        copies
    }

    fn fresh(&mut self, function: &mut Function, old: Value) -> Value {
        let new = function.new_value(function.type_of(old));
        self.values.insert(old, new);
        new
    }
}

/// A new constant, defined in the entry block like all others in a tidy function.
pub fn constant(function: &mut Function, ty: Type, bits: u64) -> Value {
    let value = function.new_value(ty);
    let inst = Inst::new(Some(value), Op::Const(ty.truncate(bits)), &[]);
    function[Block::ENTRY].insts.insert(0, inst);
    value
}

/// A new block that has the parameter types of `target` and passes them on to it.
pub fn edge_to(function: &mut Function, target: Block) -> Block {
    let edge = function.new_block();
    for param in function[target].params.clone() {
        function.new_param(edge, function.type_of(param));
    }
    function[edge].terminator = Terminator::Jump(target, function[edge].params.clone());
    edge
}

/// Moves the instructions of `block` from `position` on, and its terminator, to a new block that
/// `block` then jumps to.
pub fn split(function: &mut Function, block: Block, position: usize) -> Block {
    let rest = function.new_block();
    function[rest].insts = function[block].insts.split_off(position);
    function[rest].terminator =
        std::mem::replace(&mut function[block].terminator, Terminator::jump(rest));
    rest
}

/// The one block outside `around` that jumps to its header, made if there are several.
pub fn preheader(function: &mut Function, cfg: &Cfg, around: &Loop) -> Block {
    let header = around.header;
    let mut entries = cfg.predecessors(header).to_vec();
    entries.retain(|&block| !cfg.dominates(header, block));
    if let [entry] = entries[..] {
        return entry;
    }
    let edge = edge_to(function, header);
    for entry in entries {
        function[entry].terminator.successors_mut().for_each(|next| *next = edge);
    }
    edge
}
