//! Replaces a call by a copy of its callee. Throws that the call would catch become jumps.

use super::edit::edge_to;
use super::sites::Sites;
use crate::mir::*;

/// Inlines `callee`, which has no variables, at the call that ends `block`.
pub fn inline(function: &mut Function, block: Block, callee: &Function, sites: &mut Sites) {
    let Terminator::Invoke(call) = std::mem::take(&mut function[block].terminator) else { return };
    let (first_block, first_value) = (function.blocks.len() as u32, function.types.len() as u32);
    function.types.extend(&callee.types);
    function.blocks.extend(callee.blocks.iter().cloned());
    for copy in callee.block_ids().map(|block| Block(block.0 + first_block)) {
        let mut data = std::mem::take(&mut function[copy]);
        data.params.iter_mut().for_each(|param| param.0 += first_value);
        data.uses_mut().for_each(|value| value.0 += first_value);
        data.terminator.successors_mut().for_each(|next| next.0 += first_block);
        for inst in &mut data.insts {
            inst.result.iter_mut().for_each(|result| result.0 += first_value);
            if let Op::Origin(site) | Op::Passing(site) = &mut inst.op {
                *site = sites.within(*site, call.site);
            }
        }
        data.terminator = match (data.terminator, call.catch) {
            (Terminator::Return(results), _) => Terminator::Jump(call.next, results),
            (Terminator::Throw(thrown), Some(catch)) => Terminator::Jump(catch, thrown[..].into()),
            (Terminator::Invoke(mut invoke), catch) => {
                invoke.site = sites.within(invoke.site, call.site);
                if invoke.throws && invoke.catch.is_none() {
                    invoke.catch = catch.map(|catch| edge_to(function, catch));
                }
                Terminator::Invoke(invoke)
            }
            (other, _) => other,
        };
        function[copy] = data;
    }
    function[block].terminator = Terminator::Jump(Block(first_block), call.args);
}
