//! `Cache.ForkJoin`: the declarations of the body, its *branches*, run in parallel.
//!
//! The arguments and the results of the branches cross between threads in an *environment* object.
//! When no thread is idle there is none, and the branches run as plain code.
//!
//! If several branches throw, the reference reports the last one, or else the first that does.
//! Branches are *ranked* in that order, and the runtime lets the throw of the higher rank win.

use std::sync::Arc;

use l42_codegen::mir::{self, FuncId, Layout, Type, Value};
use l42_runtime::helpers;

use super::Key;
use super::blocks::Join;
use super::body::{Body, Flow, Operand, Use};
use super::calls::passes_placeholder;
use super::classes::Ty;
use super::methods::Callee;
use super::records::Slot;
use crate::library::{Block, Declaration, Expr, ExprKind};

/// One parallel method.
pub struct Fork {
    pub callee: &'static Callee,
    block: &'static Block,
    class: mir::ClassId,
    size: u32,
    arguments: Vec<Slot>,
    /// By rank.
    branches: Vec<(&'static Declaration, Slot)>,
}

/// The branches of a fork from one rank up to another.
pub type Ranks = (usize, usize);

impl Body<'_> {
    pub fn fork(
        &mut self,
        callee: &'static Callee,
        body: &'static Expr,
        arguments: Vec<Operand>,
    ) -> Flow {
        let ty = callee.result.fwd_if(passes_placeholder(&arguments));
        let ExprKind::Block(block) = &body.kind else { return self.fail("nothing to fork") };
        if passes_placeholder(&arguments) {
            // A placeholder belongs to the thread that made it.
            return self.inline(callee, body, arguments, Use::Value(ty));
        }
        let fork = self.plan_fork(callee, block);
        self.in_frame(callee, arguments.clone(), |this| {
            let (alone, mut join) = (this.mir.block(), Join::new(ty));
            let has_help = this.helper(&helpers::SHOULD_FORK, &[], Type::Bool);
            this.mir.ensure(has_help, alone);
            let results = this.in_parallel(fork, arguments);
            let result = this.after_branches(fork, results, ty);
            this.arrive(&mut join, result);
            this.mir.switch_to(alone);
            let branches = fork.branches.iter();
            let results =
                branches.map(|(d, slot)| this.expr(&d.value, Use::Value(slot.ty))).collect();
            let result =
                Option::and_then(results, |results| this.after_branches(fork, results, ty));
            this.arrive(&mut join, result);
            this.resume(join)
        })
    }

    /// The body of the function that runs these branches.
    pub fn branches(&mut self, fork: &'static Fork, ranks: Ranks, environment: Value) -> Flow<()> {
        if ranks.1 - ranks.0 > 1 {
            self.split(fork, ranks, environment);
            return Some(());
        }
        let arguments = self.load_slots(fork, environment, fork.arguments.iter().copied());
        let (declaration, slot) = fork.branches[ranks.0];
        let usage = Use::Value(slot.ty);
        let result =
            self.in_frame(fork.callee, arguments, |this| this.expr(&declaration.value, usage))?;
        let word = self.word_as(result, slot.ty);
        self.mir.store(environment, slot.in_class(fork.class, false), word);
        Some(())
    }

    fn plan_fork(&mut self, callee: &'static Callee, block: &'static Block) -> &'static Fork {
        let mut description = l42_runtime::Class::default();
        let mut slot = |ty: Ty| {
            let (ty, offset) =
                (ty.fwd_if(false), description.field_offset(description.fields.len()));
            description.fields.push(l42_runtime::Field { name: String::new(), shape: ty.shape() });
            Slot { ty, offset }
        };
        let arguments = callee.parameters.iter().map(|&ty| slot(ty)).collect();
        let classes = &mut self.lowering.classes;
        let declarations = block.declarations.iter();
        let mut branches: Vec<_> = declarations
            .map(|d| (d, slot(classes.ty(self.program, callee.class, &d.ty))))
            .collect();
        branches.rotate_right(1);
        let (id, size) = (classes.constants.reserve_class(), description.size());
        classes.constants.define_class(id, description);
        let class = mir::ClassId(id.0);
        Box::leak(Box::new(Fork { callee, block, class, size, arguments, branches }))
    }

    fn in_parallel(&mut self, fork: &'static Fork, arguments: Vec<Operand>) -> Vec<Operand> {
        let pairs = arguments.into_iter().zip(&fork.arguments);
        let words: Vec<_> = pairs.map(|(argument, slot)| self.word_as(argument, slot.ty)).collect();
        let fields = fork.arguments.iter().map(|slot| slot.in_class(fork.class, false)).collect();
        let layout = Layout { class: fork.class, size: fork.size, fields };
        let environment = self.mir.new_object(Arc::new(layout), &words);
        self.span = fork.callee.method.span;
        self.split(fork, (0, fork.branches.len()), environment);
        self.load_slots(fork, environment, fork.branches.iter().map(|branch| branch.1))
    }

    fn split(&mut self, fork: &'static Fork, (first, end): Ranks, environment: Value) {
        let middle = first.midpoint(end);
        let [high, low] = [(first, middle), (middle, end)].map(|ranks| {
            let function: FuncId = self.lowering.add(Key::Branches(fork, ranks));
            self.mir.address(function)
        });
        self.prepare_call(&[]);
        self.perform(&helpers::FORK_JOIN, &[environment, high, low]);
    }

    fn load_slots(
        &mut self,
        fork: &Fork,
        environment: Value,
        slots: impl Iterator<Item = Slot>,
    ) -> Vec<Operand> {
        let load = |slot: Slot| {
            let word = self.mir.load(environment, slot.in_class(fork.class, false));
            self.operand_of(word, slot.ty)
        };
        slots.map(load).collect()
    }

    fn after_branches(&mut self, fork: &'static Fork, results: Vec<Operand>, ty: Ty) -> Flow {
        for ((declaration, slot), result) in fork.branches.iter().zip(results) {
            self.declare(declaration, slot.ty, result);
        }
        let result = self.expr(&fork.block.result, Use::Value(ty));
        fork.branches.iter().for_each(|(declaration, _)| self.unbind(declaration.name));
        result
    }
}
