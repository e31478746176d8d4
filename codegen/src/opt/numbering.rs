//! Global value numbering: computes each pure value once on a path.
//!
//! The walk follows the dominator tree. Every pure instruction goes through [`Numbering::emit`],
//! which tries the rules of [`fold`](super::fold) and then looks for an equal instruction in a
//! dominator. Below a branch its condition is a constant, and so is a value that it compared equal
//! to one. Calls of pure functions are numbered too, and an interface call whose receiver has a
//! known class becomes direct.

use super::Facts;
use super::edit::Substitution;
use crate::analysis::Cfg;
use crate::mir::*;
use rustc_hash::FxHashMap;

pub fn run(function: &mut Function, facts: &dyn Facts) {
    let cfg = Cfg::new(function);
    let mut numbering = Numbering {
        names: Substitution::new(function),
        function,
        facts,
        cfg: &cfg,
        block: Block::ENTRY,
        definitions: Vec::new(),
        computed: FxHashMap::default(),
        called: FxHashMap::default(),
        learnt: FxHashMap::default(),
        constants: Vec::new(),
    };
    for block in cfg.preorder() {
        numbering.visit(block);
    }
    let constants = numbering.constants;
    function[Block::ENTRY].insts.splice(0..0, constants);
}

pub(super) struct Numbering<'a> {
    pub function: &'a mut Function,
    pub facts: &'a dyn Facts,
    cfg: &'a Cfg,
    block: Block,
    names: Substitution,
    /// The instruction behind each pure value and each allocation seen so far.
    definitions: Vec<Option<Inst>>,
    /// An entry counts only where its block dominates; the same goes for the next two tables.
    computed: FxHashMap<(Type, Op, Values), (Block, Value)>,
    called: FxHashMap<(Callee, Values), Block>,
    learnt: FxHashMap<Value, (Block, Value)>,
    constants: Vec<Inst>,
}

impl Numbering<'_> {
    /// The value of a pure operation, with a new instruction only if it needs one.
    pub fn emit(&mut self, ty: Type, op: Op, args: &[Value]) -> Value {
        if let Some(value) = self.fold(ty, &op, args) {
            return self.refine(value);
        }
        let key = (ty, op, Values::from_slice(args));
        if let Some(&(home, value)) = self.computed.get(&key)
            && self.cfg.dominates(home, self.block)
        {
            return self.refine(value);
        }
        let value = self.function.new_value(ty);
        let inst = Inst::new(Some(value), key.1.clone(), args);
        self.define(&inst);
        let home = if matches!(inst.op, Op::Const(_)) {
            self.constants.push(inst);
            Block::ENTRY
        } else {
            self.function[self.block].insts.push(inst);
            self.block
        };
        self.computed.insert(key, (home, value));
        value
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        self.emit(ty, Op::Const(ty.truncate(bits)), &[])
    }

    /// The operation and operands that gave `value`.
    pub fn definition(&self, value: Value) -> Option<(&Op, &[Value])> {
        let inst = self.definitions.get(value.index())?.as_ref()?;
        Some((&inst.op, &inst.args))
    }

    /// The bits of `value`, if it is a constant.
    pub fn bits(&self, value: Value) -> Option<u64> {
        match self.definition(value)? {
            (Op::Const(bits), _) => Some(*bits),
            _ => None,
        }
    }

    /// The class of `object`, if it is known here.
    pub fn class_of(&mut self, object: Value) -> Option<ClassId> {
        let class = self.emit(Type::I32, Op::ClassOf, &[object]);
        self.bits(class).map(|bits| ClassId(bits as u32))
    }

    fn visit(&mut self, block: Block) {
        self.block = block;
        if let Some((condition, holds)) = self.cfg.condition(self.function, block) {
            self.learn(condition, holds);
        }
        for mut inst in std::mem::take(&mut self.function[block].insts) {
            inst.args.iter_mut().for_each(|arg| *arg = self.operand(*arg));
            if let Some(result) = inst.result {
                let ty = self.function.type_of(result);
                let value = match inst.op.is_pure() {
                    true => Some(self.emit(ty, inst.op.clone(), &inst.args)),
                    false => self.fold(ty, &inst.op, &inst.args),
                };
                if let Some(value) = value {
                    self.names.replace(result, value);
                    continue;
                }
                self.define(&inst);
            }
            self.function[block].insts.push(inst);
        }
        let mut terminator = std::mem::take(&mut self.function[block].terminator);
        terminator.args_mut().iter_mut().for_each(|arg| *arg = self.operand(*arg));
        self.function[block].terminator = self.simplify(terminator);
    }

    fn simplify(&mut self, terminator: Terminator) -> Terminator {
        match terminator {
            Terminator::Branch(condition, [yes, no]) => match self.definition(condition) {
                Some((Op::Unary(Unary::Not), args)) => Terminator::Branch(args[0], [no, yes]),
                _ => terminator,
            },
            Terminator::Invoke(invoke) => self.call(invoke),
            _ => terminator,
        }
    }

    fn call(&mut self, mut invoke: Box<Invoke>) -> Terminator {
        if let Callee::Interface(selector) = invoke.callee
            && let Some(class) = self.class_of(invoke.args[0])
            && let Some(method) = self.facts.source().resolve(class, selector)
        {
            invoke.callee = Callee::Direct(method);
        }
        if invoke.effect == Effect::Pure && !invoke.guarded {
            let key = (invoke.callee, invoke.args.clone());
            match self.called.get(&key) {
                Some(&done) if self.cfg.dominates(done, self.block) => {
                    return Terminator::Jump(invoke.next, self.function[done].params.clone());
                }
                _ => self.called.insert(key, invoke.next),
            };
        }
        Terminator::Invoke(invoke)
    }

    fn learn(&mut self, condition: Value, holds: bool) {
        let truth = self.constant(Type::Bool, holds.into());
        if self.bits(condition).is_some() {
            return;
        }
        self.learnt.insert(condition, (self.block, truth));
        let negation = (Type::Bool, Op::Unary(Unary::Not), Values::from_slice(&[condition]));
        if let Some(&(_, opposite)) = self.computed.get(&negation) {
            let falsehood = self.constant(Type::Bool, (!holds).into());
            self.learnt.insert(opposite, (self.block, falsehood));
        }
        match self.definition(condition) {
            Some((Op::Compare(Compare::Eq), &[left, right]))
                if holds
                    && self.bits(right).is_some()
                    && self.function.type_of(left) != Type::F64 =>
            {
                self.learnt.insert(left, (self.block, right));
            }
            Some((Op::Binary(op), &[left, right]))
                if matches!((op, holds), (Binary::And, true) | (Binary::Or, false)) =>
            {
                self.learn(left, holds);
                self.learn(right, holds);
            }
            _ => {}
        }
    }

    fn operand(&self, value: Value) -> Value {
        self.refine(self.names.resolve(value))
    }

    /// The constant that `value` is known to be here, or else `value`.
    fn refine(&self, value: Value) -> Value {
        match self.learnt.get(&value) {
            Some(&(since, constant)) if self.cfg.dominates(since, self.block) => constant,
            _ => value,
        }
    }

    fn define(&mut self, inst: &Inst) {
        if let Some(result) = inst.result {
            self.definitions.resize(self.function.types.len(), None);
            self.definitions[result.index()] = Some(inst.clone());
        }
    }
}
