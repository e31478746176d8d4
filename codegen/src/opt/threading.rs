//! Jump threading: a jump that decides the branch at the end of its target skips that branch.
//!
//! The target is copied for that jump. This is what turns `a && b` into two branches, and a throw
//! into a jump straight to the catch that takes it. Loop headers are left alone, so that loops keep
//! one entry. A target is also copied, with its branch, for jumps that give it a constant which a
//! block soon after compares: a later run can then decide that comparison.

use super::edit::{Copies, edge_to};
use super::{Facts, variables};
use crate::analysis::Cfg;
use crate::mir::*;
use smallvec::SmallVec;

/// The most instructions in a block that is copied.
const MAX_COPIED: usize = 12;
/// How many blocks ahead a comparison is looked for.
const LOOKAHEAD: usize = 7;

/// A jump to a merge, and the way that it decides the branch there, if it does.
type Way = (Block, Option<bool>);

/// Returns whether anything changed.
pub fn run(function: &mut Function, facts: &dyn Facts) -> bool {
    let merges = find(function, facts);
    if merges.is_empty() {
        return false;
    }
    let mut regions = vec![None; function.blocks.len()];
    for (merge, _) in &merges {
        regions[merge.index()] = Some(merge.index());
    }
    variables::demote(function, |block| regions[block.index()]);
    for (merge, jumps) in merges {
        let Terminator::Branch(condition, targets) = function[merge].terminator else { continue };
        let edges = targets.map(|target| edge_to(function, target));
        function[merge].terminator = Terminator::Branch(condition, edges);
        for (from, holds) in jumps {
            let copy = Copies::of(function, &[merge]).blocks[&merge];
            function[copy].terminator = match (holds, function[copy].terminator.args()[0]) {
                (Some(holds), _) => Terminator::jump(targets[usize::from(!holds)]),
                (None, condition) => {
                    Terminator::Branch(condition, targets.map(|it| edge_to(function, it)))
                }
            };
            function[from].terminator.successors_mut().for_each(|next| *next = copy);
        }
    }
    variables::promote(function);
    true
}

/// Each merge with the jumps that it is to be copied for.
fn find(function: &Function, facts: &dyn Facts) -> Vec<(Block, Vec<Way>)> {
    let (cfg, definitions) = (Cfg::new(function), function.definitions());
    let mut merges = Vec::new();
    for &merge in &cfg.order {
        let data = &function[merge];
        let Terminator::Branch(condition, _) = data.terminator else { continue };
        if cfg.predecessors(merge).len() < 2
            || cfg.is_header(merge)
            || data.insts.len() > MAX_COPIED
        {
            continue;
        }
        let decide = |&from: &Block| {
            let mut path =
                Path { function, facts, definitions: &definitions, known: SmallVec::new() };
            if let Some((tested, holds)) = cfg.condition(function, from) {
                path.known.push((tested, Known::Bits(holds.into())));
            }
            path.enter(data, function[from].terminator.args());
            path.bits(condition).map(|bits| (from, Some(bits == 1)))
        };
        let mut jumps: Vec<_> = cfg.predecessors(merge).iter().filter_map(decide).collect();
        if jumps.is_empty() && passes_on_a_choice(function, &cfg, &definitions, merge) {
            jumps.extend(cfg.predecessors(merge)[1..].iter().map(|&from| (from, None)));
        }
        if !jumps.is_empty() {
            merges.push((merge, jumps));
        }
    }
    merges
}

/// Whether a parameter of `merge` is one of a few constants, and a block soon after compares it.
fn passes_on_a_choice(
    function: &Function,
    cfg: &Cfg,
    definitions: &[Option<&Inst>],
    merge: Block,
) -> bool {
    let is_constant = |value: Value| {
        definitions[value.index()].is_some_and(|inst| matches!(inst.op, Op::Const(_)))
    };
    let ahead = cfg.order[cfg.rank(merge) as usize + 1..]
        .iter()
        .take(LOOKAHEAD)
        .filter(|&&block| !cfg.is_header(block));
    let comparisons = ahead
        .flat_map(|&block| &function[block].insts)
        .filter(|inst| matches!(inst.op, Op::Compare(_)));
    cfg.predecessors(merge).len() <= 4
        && function[merge].insts.len() <= 3
        && function[merge].params.iter().any(|param| {
            cfg.arguments(function, merge, *param).all(|(_, value)| is_constant(value))
                && comparisons.clone().any(|inst| inst.args.contains(param))
        })
}

#[derive(Clone, Copy)]
enum Known {
    Bits(u64),
    /// A new object of this class.
    New(ClassId),
}

/// What is known on one way into a block.
struct Path<'a> {
    function: &'a Function,
    facts: &'a dyn Facts,
    definitions: &'a [Option<&'a Inst>],
    known: SmallVec<[(Value, Known); 8]>,
}

impl Path<'_> {
    fn enter(&mut self, block: &BlockData, args: &[Value]) {
        for (&param, &arg) in block.params.iter().zip(args) {
            self.known.extend(self.get(arg).map(|known| (param, known)));
        }
        for inst in &block.insts {
            self.known.extend(inst.result.zip(self.evaluate(inst).map(Known::Bits)));
        }
    }

    fn evaluate(&self, inst: &Inst) -> Option<u64> {
        let first = *inst.args.first()?;
        let (ty, left) = (self.function.type_of(first), self.get(first)?);
        let right = || self.bits(inst.args[1]);
        let class = || match left {
            Known::Bits(word) => self.facts.class_of(word),
            Known::New(class) => Some(class),
        };
        Some(match (&inst.op, left) {
            (Op::Unary(op), Known::Bits(bits)) => {
                evaluate::unary(*op, ty, self.function.type_of(inst.result?), bits)
            }
            (Op::Binary(op), Known::Bits(bits)) => evaluate::binary(*op, ty, bits, right()?)?,
            (Op::Compare(op), Known::Bits(bits)) => {
                evaluate::compare(*op, ty, bits, right()?).into()
            }
            (Op::Compare(Compare::Eq), Known::New(_)) => right().map(|_| 0)?,
            (Op::ClassOf, _) => class()?.0.into(),
            (Op::Implements(interface), _) => {
                self.facts.source().implements(class()?, *interface).into()
            }
            _ => return None,
        })
    }

    fn get(&self, value: Value) -> Option<Known> {
        match self.definitions[value.index()].map(|inst| &inst.op) {
            Some(Op::Const(bits)) => Some(Known::Bits(*bits)),
            Some(Op::New(layout)) => Some(Known::New(layout.class)),
            _ => self.known.iter().find(|entry| entry.0 == value).map(|entry| entry.1),
        }
    }

    fn bits(&self, value: Value) -> Option<u64> {
        match self.get(value)? {
            Known::Bits(bits) => Some(bits),
            Known::New(_) => None,
        }
    }
}
