//! If-conversion: a branch whose two sides only compute a few integers becomes selects.
//!
//! This keeps `max`, `abs` and conditional counting from being mispredicted. Floats and references
//! are not selected: x86-64 has no conditional move for the first, and the second would hide
//! allocations from escape analysis.

use crate::mir::*;

/// The most instructions and selects that replace one branch.
const MAX_COST: usize = 4;

pub fn run(function: &mut Function) {
    for block in function.block_ids() {
        let Terminator::Branch(condition, sides) = function[block].terminator else { continue };
        let [yes, no] = sides.map(|side| &function[side]);
        let (Terminator::Jump(merge, if_yes), Terminator::Jump(other, if_no)) =
            (&yes.terminator, &no.terminator)
        else {
            continue;
        };
        let pairs: Vec<_> = if_yes.iter().copied().zip(if_no.iter().copied()).collect();
        let differing = || pairs.iter().filter(|pair| pair.0 != pair.1);
        let is_worthwhile = merge == other
            && !yes.cold
            && !no.cold
            && yes.insts.len() + no.insts.len() + differing().count() <= MAX_COST
            && yes.insts.iter().chain(&no.insts).all(|inst| is_cheap(&inst.op))
            && differing().all(|pair| !matches!(function.type_of(pair.0), Type::F64 | Type::Ref));
        if !is_worthwhile {
            continue;
        }
        let merge = *merge;
        for side in sides {
            let mut data = std::mem::take(&mut function[side]);
            function[block].insts.append(&mut data.insts);
        }
        let select = |(yes, no): (Value, Value)| match yes == no {
            true => yes,
            false => function.push(block, function.type_of(yes), Op::Select, &[condition, yes, no]),
        };
        let args = pairs.into_iter().map(select).collect();
        function[block].terminator = Terminator::Jump(merge, args);
    }
}

fn is_cheap(op: &Op) -> bool {
    match op {
        Op::Binary(op) => !matches!(op, Binary::Div | Binary::Rem | Binary::Pow),
        Op::Unary(Unary::Neg | Unary::Not) | Op::Compare(_) | Op::Select => true,
        _ => false,
    }
}
