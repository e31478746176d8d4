//! Merges loop parameters that always hold the same value, such as the indices of two lists that
//! one loop goes through.
//!
//! Two parameters are equal if every jump gives them the same value, or adds the same to each.

use super::edit::Substitution;
use crate::analysis::Cfg;
use crate::mir::*;

/// Leaves the unused parameters to [`dead`](super::dead).
pub fn run(function: &mut Function) {
    let (cfg, definitions) = (Cfg::new(function), function.definitions());
    let mut substitution = Substitution::new(function);
    let step = |param: Value, next: Value| match definitions[next.index()] {
        Some(Inst { op: Op::Binary(Binary::Add), args, .. }) => (args[0] == param).then(|| args[1]),
        _ => None,
    };
    for &header in cfg.order.iter().filter(|&&block| cfg.is_header(block)) {
        let params = &function[header].params;
        for (position, &param) in params.iter().enumerate() {
            let is_equal = |&&other: &&Value| {
                let given = |it| cfg.arguments(function, header, it).map(|(_, value)| value);
                given(param).zip(given(other)).all(|(a, b)| {
                    a == b
                        || (a, b) == (param, other)
                        || step(param, a).is_some_and(|it| Some(it) == step(other, b))
                })
            };
            if let Some(&first) = params[..position].iter().find(is_equal) {
                substitution.replace(param, first);
            }
        }
    }
    substitution.apply(function);
}
