//! Between variables and SSA values.
//!
//! [`promote`] is the construction of Cytron et al., pruned by liveness. [`demote`] goes the other
//! way for the values that leave a region, after which a pass may copy the region without regard to
//! dominance, and promote again.

use crate::analysis::{Cfg, Liveness};
use crate::mir::{Block, Function, Inst, Op, Terminator, Value, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Replaces every variable by block parameters. One that is read before it is set reads zero.
pub fn promote(function: &mut Function) {
    if function.variables.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let merged = place_params(function, &cfg);
    rename(function, &cfg, &merged);
    for block in function.block_ids().filter(|&block| !cfg.is_reachable(block)) {
        function[block] = Default::default();
    }
    function.variables.clear();
}

/// Passes through a variable each value that is used outside the region that defines it. Constants
/// and the values of blocks in no region are left alone.
pub fn demote(function: &mut Function, region: impl Fn(Block) -> Option<usize>) {
    let (homes, constants) = (function.homes(), function.constants());
    let mut variables: Vec<Option<Variable>> = vec![None; homes.len()];
    let mut demoted = Vec::new();
    for block in function.block_ids() {
        let here = region(block);
        let is_foreign = |value: &Value| {
            constants[value.index()].is_none()
                && region(homes[value.index()]).is_some_and(|home| Some(home) != here)
        };
        if !function[block].uses().any(|value| is_foreign(&value)) {
            continue;
        }
        let mut data = std::mem::take(&mut function[block]);
        let mut copies = FxHashMap::default();
        for value in data.uses_mut().filter(|value| is_foreign(value)) {
            let (original, ty) = (*value, function.type_of(*value));
            let variable = *variables[original.index()].get_or_insert_with(|| {
                let variable = function.new_variable(ty);
                demoted.push((original, variable));
                variable
            });
            let read = || function.push(block, ty, Op::Get(variable), &[]);
            *value = *copies.entry(original).or_insert_with(read);
        }
        data.insts.splice(0..0, std::mem::take(&mut function[block].insts));
        function[block] = data;
    }
    for &(value, variable) in &demoted {
        function[homes[value.index()]].insts.push(Inst::new(None, Op::Set(variable), &[value]));
    }
}

/// For each block, the variables that its last parameters stand for.
type Merged = Vec<SmallVec<[Variable; 2]>>;

fn place_params(function: &mut Function, cfg: &Cfg) -> Merged {
    let mut liveness = Liveness::new(function, cfg);
    let frontiers = cfg.frontiers();
    let mut merged: Merged = vec![SmallVec::new(); function.blocks.len()];
    let mut seen = vec![None; function.blocks.len()];
    for variable in (0..function.variables.len() as u32).map(Variable) {
        liveness.focus(variable, cfg);
        let mut work = liveness.writers(variable).to_vec();
        while let Some(block) = work.pop() {
            for &merge in &frontiers[block.index()] {
                let is_new = seen[merge.index()].replace(variable) != Some(variable);
                if is_new && liveness.is_live(variable, merge) {
                    function.new_param(merge, function.variables[variable.index()]);
                    merged[merge.index()].push(variable);
                    work.push(merge);
                }
            }
        }
    }
    merged
}

fn rename(function: &mut Function, cfg: &Cfg, merged: &Merged) {
    let mut renamer = Renamer {
        cfg,
        definitions: vec![SmallVec::new(); function.variables.len()],
        zeros: Vec::new(),
    };
    let mut copies: Vec<Value> = (0..function.types.len() as u32).map(Value).collect();
    for block in cfg.preorder() {
        let mut data = std::mem::take(&mut function[block]);
        for (&variable, &param) in merged[block.index()].iter().rev().zip(data.params.iter().rev())
        {
            renamer.definitions[variable.index()].push((block, param));
        }
        data.insts.retain_mut(|inst| {
            inst.args.iter_mut().for_each(|arg| *arg = copies[arg.index()]);
            match (&inst.op, inst.result) {
                (Op::Get(variable), Some(result)) => {
                    copies[result.index()] = renamer.read(function, *variable, block);
                }
                (Op::Set(variable), _) => {
                    renamer.definitions[variable.index()].push((block, inst.args[0]));
                }
                _ => return true,
            }
            false
        });
        data.terminator.args_mut().iter_mut().for_each(|arg| *arg = copies[arg.index()]);
        if let Terminator::Jump(target, args) = &mut data.terminator {
            let variables = merged[target.index()].iter();
            args.extend(variables.map(|&variable| renamer.read(function, variable, block)));
        }
        function[block] = data;
    }
    function[Block::ENTRY].insts.splice(0..0, renamer.zeros);
}

struct Renamer<'a> {
    cfg: &'a Cfg,
    /// For each variable, a stack of the values given to it along the walk of the dominator tree.
    definitions: Vec<SmallVec<[(Block, Value); 2]>>,
    zeros: Vec<Inst>,
}

impl Renamer<'_> {
    fn read(&mut self, function: &mut Function, variable: Variable, block: Block) -> Value {
        let stack = &mut self.definitions[variable.index()];
        while let Some(&(home, value)) = stack.last() {
            if self.cfg.dominates(home, block) {
                return value;
            }
            stack.pop();
        }
        let zero = function.new_value(function.variables[variable.index()]);
        self.zeros.push(Inst::new(Some(zero), Op::Const(0), &[]));
        stack.push((Block::ENTRY, zero));
        zero
    }
}
