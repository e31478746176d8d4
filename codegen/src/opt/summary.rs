//! What a function may do, and how large it is.
//!
//! A function's calls of itself are presumed to do nothing that the rest of it does not, which is
//! the least fixed point.

use crate::analysis::{Cfg, Heat};
use crate::mir::*;

/// What callers need to know of a function.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// What it may do on the paths that return.
    pub effect: Effect,
    pub throws: bool,
    pub returns: bool,
    pub is_recursive: bool,
    pub has_loop: bool,
    /// The instructions and calls outside cold blocks, constants apart.
    pub hot_size: usize,
    pub cold_size: usize,
}

impl Summary {
    pub fn of(function: &Function, id: Option<FuncId>) -> Summary {
        let cfg = Cfg::new(function);
        let heat = Heat::new(function, &cfg);
        let mut summary = Summary {
            effect: Effect::Pure,
            throws: false,
            returns: false,
            is_recursive: false,
            has_loop: false,
            hot_size: 0,
            cold_size: 0,
        };
        let may_return = cfg.may_return(function);
        let mut is_reached = vec![false; function.blocks.len()];
        is_reached[0] = true;
        for &block in &cfg.order {
            let data = &function[block];
            let mut size = data.insts.iter().map(|inst| cost(&inst.op)).sum::<usize>();
            let mut effect = data.insts.iter().map(|inst| effect(&inst.op)).max();
            let mut skipped = None;
            let throws = match &data.terminator {
                Terminator::Invoke(invoke) => {
                    size += 3;
                    if id.is_some_and(|id| invoke.callee == Callee::Direct(id)) && !invoke.guarded {
                        summary.is_recursive = true;
                        skipped = invoke.catch;
                        let recovers = skipped.is_some_and(|catch| may_return[catch.index()]);
                        effect = effect.max(recovers.then_some(Effect::Writes));
                        false
                    } else {
                        effect = effect.max(Some(invoke.visible_effect()));
                        invoke.throws && invoke.catch.is_none()
                    }
                }
                Terminator::Branch(..) => {
                    size += 1;
                    false
                }
                other => matches!(other, Terminator::Throw(_)),
            };
            if is_reached[block.index()] {
                summary.throws |= throws;
                let successors = data.terminator.successors().filter(|&next| Some(next) != skipped);
                successors.for_each(|next| is_reached[next.index()] = true);
            }
            if may_return[block.index()] {
                summary.effect = summary.effect.max(effect.unwrap_or(Effect::Pure));
            }
            summary.returns |= matches!(data.terminator, Terminator::Return(_));
            summary.has_loop |= cfg.is_header(block);
            *if heat.is_cold(block) { &mut summary.cold_size } else { &mut summary.hot_size } +=
                size;
        }
        summary
    }

    pub fn size(&self) -> usize {
        self.hot_size + self.cold_size
    }

    /// Writes the summary into the call that ends `block`, and cuts the edges that it rules out.
    pub fn annotate(&self, function: &mut Function, block: Block) {
        let Terminator::Invoke(invoke) = &mut function[block].terminator else { return };
        invoke.effect = invoke.effect.min(self.effect);
        if !self.throws && !invoke.guarded {
            (invoke.throws, invoke.catch) = (false, None);
        }
        if !self.returns {
            let next = invoke.next;
            function[next].insts.retain(|inst| matches!(inst.op, Op::Const(_)));
            function[next].terminator = Terminator::Unreachable;
        }
    }
}

fn cost(op: &Op) -> usize {
    match op {
        Op::Const(_) | Op::Origin(_) | Op::Passing(_) | Op::Unary(Unary::Natural) => 0,
        Op::New(layout) => 3 + layout.fields.len(),
        Op::Native(_) | Op::Grow(_) | Op::Implements(_) => 3,
        _ => 1,
    }
}

fn effect(op: &Op) -> Effect {
    match op {
        Op::Native(native) => native.effect,
        Op::Load(Field { frozen: false, .. }) | Op::LoadElement(Elements { frozen: false, .. }) => {
            Effect::Reads
        }
        Op::New(_) => Effect::Reads,
        Op::Store(_) | Op::StoreElement(_) | Op::Grow(_) => Effect::Writes,
        _ => Effect::Pure,
    }
}
