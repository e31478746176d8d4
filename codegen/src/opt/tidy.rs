//! Brings a function into the *tidy* form that the other passes expect.
//!
//! A tidy function has no unreachable block, no branch on a constant, no jump that could be left
//! out, and no parameter that always gets the same value. Its constants are in the entry block, and
//! its blocks and values are numbered in reverse postorder.

use super::edit::Substitution;
use crate::analysis::reverse_postorder;
use crate::mir::*;
use rustc_hash::FxHashMap;

pub fn run(function: &mut Function) {
    let mut substitution = Substitution::new(function);
    gather_constants(function, &mut substitution);
    let constants = function.constants();
    loop {
        decide_branches(function, &constants, &substitution);
        let order = reverse_postorder(function);
        let dropped = drop_constant_params(function, &order, &mut substitution);
        substitution.apply(function);
        skip_empty_blocks(function, &order);
        if !dropped {
            break;
        }
    }
    join_chains(function, &mut substitution);
    renumber(function, &substitution);
}

fn gather_constants(function: &mut Function, substitution: &mut Substitution) {
    let mut known = FxHashMap::default();
    let mut gathered = Vec::new();
    for block in &mut function.blocks {
        block.insts.retain(|inst| {
            let (Op::Const(bits), Some(result)) = (&inst.op, inst.result) else { return true };
            let first = *known.entry((*bits, function.types[result.index()])).or_insert(result);
            match first == result {
                true => gathered.push(inst.clone()),
                false => substitution.replace(result, first),
            }
            false
        });
    }
    function[Block::ENTRY].insts.splice(0..0, gathered);
}

fn decide_branches(function: &mut Function, constants: &[Option<u64>], names: &Substitution) {
    for block in function.block_ids() {
        if let Terminator::Branch(condition, [yes, no]) = function[block].terminator
            && let Some(bits) = constants[names.resolve(condition).index()]
        {
            function[block].terminator = Terminator::jump(if bits == 1 { yes } else { no });
            if !function[block].cold {
                warm_successors(function, block);
            }
        }
    }
}

/// A detour that is sure to be taken, such as growing a new list, is no longer rare. Left cold, it
/// would make all the code after it cold.
fn warm_successors(function: &mut Function, mut block: Block) {
    while let Terminator::Jump(next, _) = function[block].terminator
        && std::mem::take(&mut function[next].cold)
    {
        block = next;
    }
}

/// What a parameter is given, apart from itself.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    Nothing,
    Only(Value),
    Several,
}

fn drop_constant_params(
    function: &mut Function,
    order: &[Block],
    names: &mut Substitution,
) -> bool {
    let mut given = vec![Given::Nothing; function.types.len()];
    for &block in order {
        let Terminator::Jump(target, args) = &function[block].terminator else { continue };
        for (&param, &arg) in function[*target].params.iter().zip(args) {
            let arg = names.resolve(arg);
            given[param.index()] = match given[param.index()] {
                same if arg == param || same == Given::Only(arg) => same,
                Given::Nothing => Given::Only(arg),
                _ => Given::Several,
            };
        }
    }
    let mut dropped = false;
    for (index, given) in given.iter().enumerate() {
        if let Given::Only(value) = *given {
            names.replace(Value(index as u32), value);
            dropped = true;
        }
    }
    if dropped {
        retain_params(function, order, |param| !matches!(given[param.index()], Given::Only(_)));
    }
    dropped
}

/// Removes the parameters of `blocks` that fail `keep`, and the arguments that `blocks` give them.
pub fn retain_params(function: &mut Function, blocks: &[Block], keep: impl Fn(Value) -> bool) {
    for &block in blocks {
        let mut terminator = std::mem::take(&mut function[block].terminator);
        if let Terminator::Jump(target, args) = &mut terminator {
            let mut params = function[*target].params.iter();
            args.retain(|_| params.next().is_some_and(|&param| keep(param)));
        }
        function[block].terminator = terminator;
    }
    for &block in blocks {
        function[block].params.retain(|param| keep(*param));
    }
}

/// Sends a jump straight on when its target does nothing but jump.
fn skip_empty_blocks(function: &mut Function, order: &[Block]) {
    let mut counts = vec![0; function.types.len()];
    for value in order.iter().flat_map(|&block| function[block].uses()) {
        counts[value.index()] += 1;
    }
    let only_passes_on = |data: &BlockData| {
        let passed = |param| data.terminator.args().iter().filter(|&arg| arg == param).count();
        data.insts.is_empty() && data.params.iter().all(|v| counts[v.index()] == passed(v))
    };
    let is_empty: Vec<bool> = function.blocks.iter().map(only_passes_on).collect();
    for &block in order.iter().rev() {
        let Terminator::Jump(empty, args) = &function[block].terminator else { continue };
        let data = &function[*empty];
        if let (true, Terminator::Jump(target, passed)) =
            (is_empty[empty.index()], &data.terminator)
        {
            let position = |value| data.params.iter().position(|param| param == value);
            let args = passed.iter().map(|value| position(value).map_or(*value, |at| args[at]));
            let (jump, cold) = (Terminator::Jump(*target, args.collect()), data.cold);
            function[block].terminator = jump;
            function[block].cold |= cold;
        }
    }
}

/// Appends to each block the one that it jumps to, if nothing else goes there.
fn join_chains(function: &mut Function, substitution: &mut Substitution) {
    let order = reverse_postorder(function);
    let mut entries = vec![0; function.blocks.len()];
    for next in order.iter().flat_map(|&block| function[block].terminator.successors()) {
        entries[next.index()] += 1;
    }
    for block in order {
        while let Terminator::Jump(next, _) = function[block].terminator
            && entries[next.index()] == 1
        {
            let mut rest = std::mem::take(&mut function[next]);
            let data = &mut function[block];
            for (&param, &arg) in rest.params.iter().zip(data.terminator.args()) {
                substitution.replace(param, arg);
            }
            data.insts.append(&mut rest.insts);
            data.terminator = rest.terminator;
            data.cold |= rest.cold;
        }
    }
}

fn renumber(function: &mut Function, substitution: &Substitution) {
    let order = reverse_postorder(function);
    let mut places = vec![Block::ENTRY; function.blocks.len()];
    for (place, block) in order.iter().enumerate() {
        places[block.index()] = Block(place as u32);
    }
    let mut blocks: Vec<_> = order.iter().map(|&old| std::mem::take(&mut function[old])).collect();
    let mut names = vec![Value::default(); function.types.len()];
    let mut types = Vec::new();
    for data in &mut blocks {
        let results = data.insts.iter_mut().filter_map(|inst| inst.result.as_mut());
        for value in data.params.iter_mut().chain(results) {
            names[value.index()] = Value(types.len() as u32);
            types.push(function.type_of(*value));
            *value = names[value.index()];
        }
        data.uses_mut().for_each(|value| *value = names[substitution.resolve(*value).index()]);
        data.terminator.successors_mut().for_each(|next| *next = places[next.index()]);
    }
    (function.blocks, function.types) = (blocks, types);
}
