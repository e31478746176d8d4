//! Moves what does not change out of loops.
//!
//! Arithmetic that cannot fail moves freely. A load moves if it is frozen or nothing in the loop
//! writes its kind of memory. If something does, the load is *primed* instead: copies go before the
//! loop and after the cold writes, and [`loads`](super::loads) keeps the value in a register.
//!
//! A load may move above the branches that guard it. That is safe for an object that the function
//! never *tests* (for null, for its class or for a tag), since such an object is what its loads say
//! it is wherever it is defined, and for one that is accessed on every way to the loop.

use super::edit::preheader;
use super::memory::{Access, Clobber, Kind};
use crate::analysis::{Cfg, Heat, Loops};
use crate::mir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// With `prime`, the result is only faster once redundant loads are removed.
pub fn run(function: &mut Function, prime: bool) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(function, &cfg);
    if loops.all.is_empty() {
        return;
    }
    for around in &loops.all {
        preheader(function, &cfg, around);
    }
    let cfg = Cfg::new(function);
    let mut hoister = Hoister {
        loops: &Loops::new(function, &cfg),
        heat: Heat::new(function, &cfg),
        homes: function.homes(),
        constants: function.constants(),
        tested: tested(function),
        accesses: accesses(function),
        cfg: &cfg,
        prime,
    };
    for index in 0..hoister.loops.all.len() {
        hoister.hoist_from(function, index);
    }
}

/// The references that may be null, tagged, or of another class than some load of them says.
pub fn tested(function: &Function) -> Vec<bool> {
    let mut tested = vec![false; function.types.len()];
    for inst in function.blocks.iter().flat_map(|block| &block.insts) {
        match inst.op {
            Op::Compare(_) | Op::ClassOf | Op::Implements(_) | Op::Unary(Unary::Bitcast) => {
                inst.args.iter().chain(&inst.result).for_each(|it| tested[it.index()] = true);
            }
            Op::Const(0) => inst.result.into_iter().for_each(|it| tested[it.index()] = true),
            _ => {}
        }
    }
    tested
}

fn accesses(function: &Function) -> FxHashMap<(Value, ClassId), Vec<Block>> {
    let mut accesses = FxHashMap::<_, Vec<Block>>::default();
    for block in function.block_ids() {
        for inst in &function[block].insts {
            if let Op::Load(field) | Op::Store(field) = inst.op {
                accesses.entry((inst.args[0], field.class)).or_default().push(block);
            }
        }
    }
    accesses
}

struct Hoister<'a> {
    cfg: &'a Cfg,
    loops: &'a Loops,
    heat: Heat,
    homes: Vec<Block>,
    constants: Vec<Option<u64>>,
    tested: Vec<bool>,
    accesses: FxHashMap<(Value, ClassId), Vec<Block>>,
    prime: bool,
}

impl Hoister<'_> {
    fn hoist_from(&mut self, function: &mut Function, index: usize) {
        let around = &self.loops.all[index];
        let before = preheader(function, self.cfg, around);
        let mut clobbers = Vec::new();
        for &block in &around.blocks {
            for clobber in Clobber::of_block(&function[block]) {
                let entry = (clobber, self.heat.is_cold(block));
                if !clobbers.contains(&entry) {
                    clobbers.push(entry);
                }
            }
        }
        let mut primed = FxHashSet::default();
        let mut copies = Vec::new();
        for &block in &around.blocks {
            for inst in std::mem::take(&mut function[block].insts) {
                let is_outside = |arg: &Value| !self.loops.contains(index, self.homes[arg.index()]);
                let can_move = !self.heat.is_cold(block)
                    && inst.args.iter().all(is_outside)
                    && self.is_safe(&inst, block == around.header, before);
                let load = Access::of(&inst.op).filter(|load| can_move && !load.frozen);
                let written = load.filter(|load| clobbers.iter().any(|it| it.0.hits(load.kind)));
                if let Some(load) = written
                    && self.prime
                    && matches!(load.kind, Kind::Field(..))
                    && !clobbers.contains(&(Clobber::Everything, false))
                    && primed.insert((load.kind, inst.args[0]))
                {
                    copies.push((load, inst.clone()));
                }
                match inst.result.filter(|_| can_move && written.is_none()) {
                    Some(result) => {
                        self.homes[result.index()] = before;
                        function[before].insts.push(inst);
                    }
                    None => function[block].insts.push(inst),
                }
            }
        }
        for (load, inst) in copies {
            self.reload(function, before, None, load, &inst);
            for &block in &around.blocks {
                self.reload_after_writes(function, block, load, &inst);
            }
        }
    }

    /// Whether `inst` may run at the end of `before`, where its operands are defined.
    fn is_safe(&self, inst: &Inst, always_runs: bool, before: Block) -> bool {
        match &inst.op {
            Op::Binary(Binary::Div | Binary::Rem) => {
                always_runs || self.constants[inst.args[1].index()].is_some_and(|bits| bits != 0)
            }
            Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Select => true,
            Op::Load(field) => {
                let accesses = self.accesses.get(&(inst.args[0], field.class));
                always_runs
                    || !self.tested[inst.args[0].index()]
                    || accesses.into_iter().flatten().any(|&it| self.cfg.dominates(it, before))
            }
            Op::LoadElement(_) => always_runs,
            op => always_runs && op.is_pure(),
        }
    }

    fn reload_after_writes(
        &mut self,
        function: &mut Function,
        block: Block,
        load: Access,
        inst: &Inst,
    ) {
        if !self.heat.is_cold(block) {
            return;
        }
        if Clobber::of_terminator(&function[block].terminator).is_some() {
            for next in function[block].terminator.successors() {
                self.reload(function, next, Some(0), load, inst);
            }
        } else if Clobber::of_block(&function[block]).any(|clobber| clobber.hits(load.kind)) {
            self.reload(function, block, None, load, inst);
        }
    }

    /// Puts a copy of `inst` at `position` of `block`, or at its end.
    fn reload(
        &mut self,
        function: &mut Function,
        block: Block,
        position: Option<usize>,
        load: Access,
        inst: &Inst,
    ) {
        let copy = Inst { result: Some(function.new_value(load.ty)), ..inst.clone() };
        self.homes.push(block);
        let insts = &mut function[block].insts;
        insts.insert(position.unwrap_or(insts.len()), copy);
    }
}
