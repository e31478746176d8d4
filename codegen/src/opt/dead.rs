//! Removes the instructions and block parameters that nothing observable depends on.
//!
//! Everything is presumed dead until an effect or a terminator needs it, so a counter that only
//! feeds itself around a loop goes too.

use super::tidy::retain_params;
use crate::analysis::Cfg;
use crate::mir::*;

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let live = find_live(function, &cfg);
    for &block in &cfg.order {
        let is_needed = |inst: &Inst| inst.result.is_some_and(|result| live[result.index()]);
        function[block].insts.retain(|inst| inst.op.has_effect() || is_needed(inst));
    }
    retain_params(function, &cfg.order, |param| live[param.index()]);
}

fn find_live(function: &Function, cfg: &Cfg) -> Vec<bool> {
    let mut work = function.params().to_vec();
    for &block in &cfg.order {
        let data = &function[block];
        let effects = data.insts.iter().filter(|inst| inst.op.has_effect());
        work.extend(effects.flat_map(|inst| &inst.args));
        if !matches!(data.terminator, Terminator::Jump(..)) {
            work.extend(data.terminator.args());
            work.extend(data.terminator.successors().flat_map(|next| &function[next].params));
        }
    }
    let (definitions, homes) = (function.definitions(), function.homes());
    let mut live = vec![false; function.types.len()];
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut live[value.index()], true) {
            continue;
        }
        match definitions[value.index()] {
            Some(inst) => work.extend(&inst.args),
            None => work.extend(cfg.arguments(function, homes[value.index()], value).map(|a| a.1)),
        }
    }
    live
}
