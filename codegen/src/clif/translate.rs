//! Translates the blocks of a function, its stack checks and its counters.

use super::emitter::{Emitter, machine_type};
use super::flow::Flow;
use super::symbol::{Linker, Signature, Support, Symbol};
use super::target::{Clif, Effort, Target};
use crate::analysis::reverse_postorder;
use crate::mir::*;
use crate::opt::OutlinedLoop;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};
use l42_runtime::abi::context::STACK_LIMIT;
use smallvec::SmallVec;

/// A tidy function to be translated.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub function: &'a Function,
    /// A loop that was taken out of its function has none.
    pub id: Option<FuncId>,
    /// The loops at which quick code may switch to full code.
    pub loops: &'a [OutlinedLoop],
}

/// Without a `linker`, all symbols are left as holes.
pub fn translate(unit: Unit, target: &Target, linker: Option<&mut dyn Linker>) -> Clif {
    let function = unit.function;
    let flow = (target.effort == Effort::Full).then(|| Flow::new(function));
    Emitter::build(target, Signature::of(function).compiled(), linker, |emitter, params| {
        emitter.sites.push(function.site);
        let mut translator = Translator {
            is_quick: target.effort == Effort::Quick,
            frame: (!function.variables.is_empty() || !unit.loops.is_empty())
                .then(|| emitter.stack_slot(function.variables.len().max(1))),
            out: emitter,
            flow: flow.as_ref(),
            current: Block::ENTRY,
            unit,
            function,
            constants: function.constants(),
            values: vec![None; function.types.len()],
            blocks: vec![None; function.blocks.len()],
            exit: None,
        };
        for (&param, &value) in function.params().iter().zip(params) {
            translator.define(param, value);
        }
        translator.run();
    })
}

pub(super) struct Translator<'a, 'b> {
    pub out: &'a mut Emitter<'b>,
    pub unit: Unit<'a>,
    pub function: &'a Function,
    pub is_quick: bool,
    /// Quick code does without it.
    flow: Option<&'a Flow>,
    current: Block,
    /// Constants are made afresh at each use, so that they take no register in between.
    pub constants: Vec<Option<u64>>,
    /// Holds the variables.
    pub frame: Option<ir::StackSlot>,
    values: Vec<Option<ir::Value>>,
    blocks: Vec<Option<ir::Block>>,
    /// Takes the status and the origin of a throw that leaves the function.
    exit: Option<ir::Block>,
}

pub(super) type Operands = SmallVec<[ir::Value; 8]>;

impl Translator<'_, '_> {
    pub fn value(&mut self, value: Value) -> ir::Value {
        let ty = self.function.type_of(value);
        match (self.constants[value.index()], ty) {
            (Some(bits), Type::F64) => self.out.builder.ins().f64const(f64::from_bits(bits)),
            (Some(bits), Type::Ref) if bits != 0 && bits % 8 == 0 => {
                self.out.symbol(Symbol::Word(bits))
            }
            (Some(bits), Type::I32) if self.is_quick => self.number(bits as u32),
            (Some(bits), _) => self.out.builder.ins().iconst(machine_type(ty), bits as i64),
            (None, _) => self.values[value.index()].expect("definitions dominate uses"),
        }
    }

    /// An `I32` that may be a class or a site, and so must not be part of the shape of quick code.
    pub fn number(&mut self, number: u32) -> ir::Value {
        if self.is_quick {
            let word = self.out.symbol(Symbol::Word(number.into()));
            return self.out.builder.ins().ireduce(I32, word);
        }
        self.out.builder.ins().iconst(I32, i64::from(number))
    }

    pub fn operands(&mut self, values: &[Value]) -> Operands {
        values.iter().map(|&value| self.value(value)).collect()
    }

    pub fn define(&mut self, value: Value, translation: ir::Value) {
        self.values[value.index()] = Some(translation);
    }

    pub fn block(&self, block: Block) -> ir::Block {
        self.blocks[block.index()].expect("a successor is reachable and not the entry")
    }

    /// Sends to `translation` the jumps to `block` that are translated from now on.
    pub fn redirect(&mut self, block: Block, translation: ir::Block) {
        self.blocks[block.index()] = Some(translation);
    }

    /// Whether the current block is a rare detour within a loop.
    pub fn is_detour(&self) -> bool {
        self.flow.is_some_and(|flow| {
            flow.is_cold(self.current) && flow.loops.innermost(self.current).is_some()
        })
    }

    /// Whether the division `inst` may ignore signs.
    pub fn is_unsigned(&self, inst: &Inst) -> bool {
        self.flow.zip(inst.result).is_some_and(|(flow, result)| flow.unsigned.contains(&result))
    }

    pub fn jump(&mut self, target: ir::Block, args: &[ir::Value]) {
        self.out.builder.ins().jump(target, &block_args(args));
    }

    /// The block that takes a status and an origin, and leaves the function with them.
    pub fn exit(&mut self) -> ir::Block {
        *self.exit.get_or_insert_with(|| {
            let exit = self.out.cold_block();
            self.out.builder.append_block_param(exit, I64);
            self.out.builder.append_block_param(exit, I32);
            exit
        })
    }

    fn run(&mut self) {
        let function = self.function;
        let order = reverse_postorder(function);
        for &block in &order[1..] {
            let translation = match self.flow.is_some_and(|flow| flow.is_cold(block)) {
                true => self.out.cold_block(),
                false => self.out.builder.create_block(),
            };
            self.blocks[block.index()] = Some(translation);
            for &param in &function[block].params {
                let ty = machine_type(function.type_of(param));
                let value = self.out.builder.append_block_param(translation, ty);
                self.define(param, value);
            }
        }
        if let (true, Some(id)) = (self.is_quick, self.unit.id) {
            let record = self.out.symbol(Symbol::Record(id));
            self.out.support(Support::Enter, &[record], &[]);
        }
        for block in order {
            self.current = block;
            if block != Block::ENTRY {
                self.out.builder.switch_to_block(self.block(block));
            }
            if let Some(counted) =
                self.flow.iter().flat_map(|flow| &flow.counted).find(|it| it.header == block)
            {
                self.fast_loop(counted);
            }
            if self.flow.is_some_and(|flow| flow.checks.contains(&block)) {
                self.check_stack(true);
            } else if self.flow.is_some_and(|flow| flow.polls.contains(&block)) {
                self.check_stack(false);
            }
            function[block].insts.iter().for_each(|inst| self.instruction(inst));
            if let Some(index) = self.unit.loops.iter().position(|it| it.header == block) {
                self.count_turn(index);
            }
            self.terminator(&function[block].terminator);
        }
        self.fill_exit();
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(target, args) => {
                let args = self.operands(args);
                self.jump(self.block(*target), &args);
            }
            Terminator::Branch(condition, targets) => self.branch(*condition, *targets),
            Terminator::Invoke(invoke) => self.invoke(invoke),
            Terminator::Return(results) => {
                let mut results = self.operands(results);
                results.insert(0, self.out.word(0));
                self.out.builder.ins().return_(&results);
            }
            Terminator::Throw(thrown) => {
                let [kind, value, origin] = thrown.map(|it| self.value(it));
                let kind = self.out.widen(kind);
                let status = self.out.builder.ins().bor(value, kind);
                let exit = self.exit();
                self.jump(exit, &[status, origin]);
            }
            Terminator::Unreachable => {
                self.out.builder.ins().trap(ir::TrapCode::unwrap_user(1));
            }
        }
    }

    /// Cranelift lays the second target out first, so that should be the one that stays in a loop.
    fn branch(&mut self, condition: Value, mut targets: [Block; 2]) {
        let mut condition = self.value(condition);
        let [yes, no] = targets.map(|it| self.flow.map_or(0, |flow| flow.loops.around(it).count()));
        if yes > no {
            condition = self.out.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0);
            targets.reverse();
        }
        let [yes, no] = targets.map(|it| self.block(it));
        self.out.builder.ins().brif(condition, yes, &[], no, &[]);
    }

    fn fill_exit(&mut self) {
        let Some(exit) = self.exit else { return };
        self.out.builder.switch_to_block(exit);
        let thrown = self.out.builder.block_params(exit).to_vec();
        let mut results = self.out.support(Support::Trace, &thrown, &[I64]);
        for &ty in &self.function.results {
            let zero = self.out.word(0);
            results.push(self.out.narrow(zero, ty));
        }
        self.out.builder.ins().return_(&results);
    }

    /// A request to pause sets the top bit of the limit, so a poll needs no stack pointer.
    fn check_stack(&mut self, may_overflow: bool) {
        let context = self.out.context();
        let limit = self.out.load_word(context, STACK_LIMIT as i32);
        let is_low = if may_overflow {
            let pointer = self.out.builder.ins().get_stack_pointer(I64);
            self.out.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit)
        } else {
            self.out.builder.ins().icmp_imm_s(IntCC::SignedLessThan, limit, 0)
        };
        self.out.rarely(is_low, |out| {
            let unused = out.word(0);
            out.slow_path(Support::Interrupt, unused);
            true
        });
    }

    /// Runs the rest of a loop in full code, once there is some.
    fn count_turn(&mut self, index: usize) {
        let (Some(id), Some(frame)) = (self.unit.id, self.frame) else { return };
        let counter = self.out.symbol(Symbol::Loop(id, index));
        let code = self.out.support(Support::Turn, &[counter], &[I64])[0];
        let exits: Vec<_> = self.unit.loops[index].exits.iter().map(|&it| self.block(it)).collect();
        let (exit, origin) = (self.exit(), self.number(super::PASSING));
        self.out.rarely(code, |out| {
            let frame = out.builder.ins().stack_addr(I64, frame, 0);
            let signature =
                Signature { params: [Type::Ref][..].into(), results: [Type::I32][..].into() };
            let results = out.call(code, signature.compiled(), &[frame]);
            let thrown = block_args(&[results[0], origin]);
            let Some((&last, others)) = exits.split_last() else {
                out.builder.ins().jump(exit, &thrown);
                return false;
            };
            let choose = out.cold_block();
            out.builder.ins().brif(results[0], exit, &thrown, choose, &[]);
            out.builder.switch_to_block(choose);
            let mut edge = |block| out.builder.func.dfg.block_call(block, &[]);
            let (last, others) = (edge(last), others.iter().copied().map(edge).collect::<Vec<_>>());
            let table = out.builder.create_jump_table(ir::JumpTableData::new(last, &others));
            out.builder.ins().br_table(results[1], table);
            false
        });
    }
}

pub(super) fn block_args(values: &[ir::Value]) -> SmallVec<[BlockArg; 8]> {
    values.iter().map(|&value| BlockArg::Value(value)).collect()
}
