//! Checks the reachable part of a function: definitions dominate uses, types agree, and edges have
//! the shape that the [`mir`](crate::mir) module describes.

use super::Cfg;
use crate::mir::*;

/// Says what is first found wrong with `function`.
pub fn verify(function: &Function) -> Result<(), String> {
    let cfg = Cfg::new(function);
    if !cfg.predecessors(Block::ENTRY).is_empty() {
        return Err("b0: the entry block has a predecessor".into());
    }
    let mut homes = vec![None; function.types.len()];
    for &block in &cfg.order {
        let mut verifier = Verifier { function, cfg: &cfg, homes: &mut homes, block };
        verifier.block().map_err(|reason| format!("{block}: {reason}"))?;
    }
    Ok(())
}

struct Verifier<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    /// The block of each value defined so far.
    homes: &'a mut [Option<Block>],
    block: Block,
}

impl Verifier<'_> {
    fn block(&mut self) -> Result<(), String> {
        let data = &self.function[self.block];
        data.params.iter().try_for_each(|&param| self.define(param))?;
        for inst in &data.insts {
            self.available(&inst.args)?;
            let result = inst.result.map(|value| self.function.type_of(value));
            if !self.is_well_typed(&inst.op, &self.types(&inst.args), result) {
                return Err(format!("wrong types in `{}`", inst.display(self.function)));
            }
            inst.result.map_or(Ok(()), |result| self.define(result))?;
        }
        self.available(data.terminator.args())?;
        self.terminator(&data.terminator)
    }

    fn define(&mut self, value: Value) -> Result<(), String> {
        match self.homes[value.index()].replace(self.block) {
            Some(_) => Err(format!("{value} is defined twice")),
            None => Ok(()),
        }
    }

    fn available(&self, values: &[Value]) -> Result<(), String> {
        let dominates = |home| self.cfg.dominates(home, self.block);
        match values.iter().find(|value| !self.homes[value.index()].is_some_and(dominates)) {
            Some(value) => Err(format!("{value} is not defined on every path to its use")),
            None => Ok(()),
        }
    }

    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.function.type_of(value)).collect()
    }

    fn is_well_typed(&self, op: &Op, args: &[Type], result: Option<Type>) -> bool {
        use Type::{Bool, F64, I32, I64, Ref};
        let is = |params: &[Type], expected| args == params && result == expected;
        let first = args.first().copied().unwrap_or(Ref);
        match op {
            Op::Const(bits) => {
                args.is_empty() && result.is_some_and(|t| t.truncate(*bits) == *bits)
            }
            Op::Unary(op) => args.len() == 1 && result.is_some_and(|to| unary(*op, first, to)),
            Op::Binary(op) => is(&[first, first], Some(op.result(first))) && binary(*op, first),
            Op::Compare(op) => {
                is(&[first, first], Some(Bool)) && (*op, first) != (Compare::Below, F64)
            }
            Op::Select => result.is_some_and(|ty| args == [Bool, ty, ty]),
            Op::Get(variable) => is(&[], Some(self.function.variables[variable.index()])),
            Op::Set(variable) => is(&[self.function.variables[variable.index()]], None),
            Op::New(layout) => {
                let fits = |field: &Field| (8..layout.size).contains(&field.offset);
                let types: Vec<_> = layout.fields.iter().map(|field| field.ty).collect();
                is(&types, Some(Ref)) && layout.fields.iter().all(fits)
            }
            Op::Load(field) => is(&[Ref], Some(field.ty)),
            Op::Store(field) => is(&[Ref, field.ty], None),
            Op::LoadElement(elements) => is(&[Ref, I32], Some(elements.ty)),
            Op::StoreElement(elements) => is(&[Ref, I32, elements.ty], None),
            Op::Grow(_) => is(&[Ref], None),
            Op::ClassOf => is(&[Ref], Some(I32)),
            Op::Implements(_) => is(&[Ref], Some(Bool)),
            Op::Native(native) => result == native.result && !native.throws,
            Op::Address(_) => is(&[], Some(I64)),
            Op::Origin(_) | Op::Passing(_) => is(&[], Some(I32)),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Result<(), String> {
        let args = self.types(terminator.args());
        let params = |block: Block| self.types(&self.function[block].params);
        let is_well_typed = match terminator {
            Terminator::Jump(target, _) => args == params(*target),
            Terminator::Branch(_, targets) => {
                args == [Type::Bool] && targets.iter().all(|&target| params(target).is_empty())
            }
            Terminator::Invoke(invoke) => {
                let results = params(invoke.next);
                let suits_callee = match invoke.callee {
                    Callee::Direct(_) => true,
                    Callee::Interface(_) => args.first() == Some(&Type::Ref),
                    Callee::Native(native) => results == native.result.as_slice(),
                };
                let catches = invoke.catch.is_none_or(|catch| params(catch) == THROWN);
                suits_callee && catches && results.len() <= 2
            }
            Terminator::Return(_) => args == *self.function.results,
            Terminator::Throw(_) => args == THROWN,
            Terminator::Unreachable => true,
        };
        if !is_well_typed {
            return Err(format!("wrong types in `{terminator}`"));
        }
        let is_jump = matches!(terminator, Terminator::Jump(..));
        match terminator.successors().find(|&next| self.cfg.predecessors(next).len() > 1) {
            Some(merge) if !is_jump => Err(format!("only jumps may reach the merge {merge}")),
            _ => Ok(()),
        }
    }
}

fn unary(op: Unary, from: Type, to: Type) -> bool {
    use Type::{Bool, F64, I32, I64};
    match op {
        Unary::Neg => from == to && matches!(to, I32 | I64 | F64),
        Unary::Not => from == to && matches!(to, Bool | I32 | I64),
        Unary::Abs | Unary::Sqrt | Unary::Floor | Unary::Ceil => from == F64 && to == F64,
        Unary::Convert => {
            matches!((from, to), (I32 | I64 | F64, I32 | I64 | F64) | (Bool, I32 | I64))
        }
        Unary::Natural => from == I32 && to == I32,
        Unary::Bitcast => from.size() == 8 && to.size() == 8,
    }
}

fn binary(op: Binary, ty: Type) -> bool {
    use Type::{Bool, F64, I32, I64};
    match op {
        Binary::Add | Binary::Sub | Binary::Mul | Binary::Div => matches!(ty, I32 | I64 | F64),
        Binary::And | Binary::Or | Binary::Xor => matches!(ty, Bool | I32 | I64),
        Binary::Pow => ty == F64,
        _ => matches!(ty, I32 | I64),
    }
}
