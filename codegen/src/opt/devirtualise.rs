//! Inline caches: an interface call first tests for the few classes that have received it so far,
//! and calls their methods directly. The interface call stays, in a cold block, for other classes.

use super::Facts;
use super::edit::{constant, edge_to};
use crate::analysis::{Cfg, Heat};
use crate::mir::*;

/// Processors predict a row of this many tests better than one indirect call.
const MAX_CLASSES: usize = 8;

/// Returns whether anything changed.
pub fn run(function: &mut Function, facts: &dyn Facts) -> bool {
    let mut calls = Vec::new();
    for block in function.block_ids() {
        if let Terminator::Invoke(invoke) = &function[block].terminator
            && let (Callee::Interface(selector), false) = (invoke.callee, invoke.guarded)
        {
            let receivers = facts.receivers(selector);
            calls
                .extend((1..=MAX_CLASSES).contains(&receivers.len()).then_some((block, receivers)));
        }
    }
    if !calls.is_empty() {
        let heat = Heat::new(function, &Cfg::new(function));
        calls.retain(|(block, _)| !heat.is_cold(*block));
    }
    for (block, receivers) in &calls {
        speculate(function, *block, receivers);
    }
    !calls.is_empty()
}

fn speculate(function: &mut Function, mut block: Block, receivers: &[(ClassId, FuncId)]) {
    let Terminator::Invoke(invoke) = std::mem::take(&mut function[block].terminator) else {
        return;
    };
    let call = |function: &mut Function, callee| {
        let next = edge_to(function, invoke.next);
        let catch = invoke.catch.map(|catch| edge_to(function, catch));
        Terminator::Invoke(Box::new(Invoke { callee, next, catch, ..(*invoke).clone() }))
    };
    let actual = function.push(block, Type::I32, Op::ClassOf, &invoke.args[..1]);
    for &(class, method) in receivers {
        let expected = constant(function, Type::I32, class.0.into());
        let is_it = function.push(block, Type::Bool, Op::Compare(Compare::Eq), &[actual, expected]);
        let [hit, miss] = [(); 2].map(|()| function.new_block());
        function[block].terminator = Terminator::Branch(is_it, [hit, miss]);
        function[hit].terminator = call(function, Callee::Direct(method));
        block = miss;
    }
    function[block].terminator = call(function, invoke.callee);
    function[block].cold = true;
}
