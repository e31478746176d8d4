//! Throws and catches.
//!
//! A throw in the function itself is matched against the catches in force while it is lowered, and
//! becomes a jump with an unboxed value. That covers `if`, `while`, `return` and casts. Only a call
//! needs a *handler*, which tests the kind and the class of what the callee threw.

use l42_codegen::mir::{self, Handler, Site, ThrowKind};

use super::blocks::Join;
use super::body::{Body, Flow, Operand};
use super::classes::{Class, Ty};
use crate::library::{Block, Mdf, Throw};

/// The catches of one block.
pub struct Guard {
    clauses: Vec<(Throw, Join)>,
    /// The class as which an exhausted stack or heap is caught.
    limits: Option<&'static Class>,
    handler: Option<Handler>,
}

/// Whether the values of one type belong to another.
#[derive(Clone, Copy, PartialEq)]
enum Overlap {
    Always,
    Sometimes,
    Never,
}

impl Body<'_> {
    pub fn open_guard(&mut self, block: &Block) {
        let mut guard = Guard { clauses: Vec::new(), limits: None, handler: None };
        for catch in &block.catches {
            let ty = self.local_ty(&catch.ty, &block.declarations);
            if catch.throw == Throw::Error && ty.class.is_non_deterministic_error() {
                guard.limits.get_or_insert(ty.class);
            }
            guard.clauses.push((catch.throw, Join::new(ty)));
        }
        self.guards.push(guard);
    }

    /// Ends the innermost guard, and gives the entry of each of its catches.
    pub fn close_guard(&mut self) -> Vec<Join> {
        let Some(mut guard) = self.guards.pop() else { return Vec::new() };
        if let Some(handler) = guard.handler {
            let current = self.mir.current_block();
            self.mir.switch_to(handler.block);
            self.dispatch(&mut guard, handler.thrown);
            self.mir.switch_to(current);
        }
        guard.clauses.into_iter().map(|(_, join)| join).collect()
    }

    /// Whether an exhausted stack or heap is caught here. Only a call can deliver that.
    pub fn catches_limits(&self) -> bool {
        self.guards.iter().any(|guard| guard.limits.is_some())
    }

    pub fn throw<T>(&mut self, throw: Throw, value: Operand, site: Site) -> Flow<T> {
        let mut guards = std::mem::take(&mut self.guards);
        let escapes =
            guards.iter_mut().rev().try_for_each(|guard| self.offer(guard, throw, &value));
        self.guards = guards;
        escapes?;
        let Some(kind) = kind_of(throw) else { return self.fail("a `return` was not caught") };
        let object = self.object(value);
        self.mir.set_handler(None);
        self.mir.set_site(site);
        self.mir.throw(kind, object);
        None
    }

    /// Sets the position and the handler for a call that may throw errors and these exceptions.
    pub fn prepare_call(&mut self, exceptions: &[Ty]) {
        let site = self.site(self.span);
        self.mir.set_site(site);
        self.choose_handler(|throw, caught| {
            throw == Throw::Error
                || exceptions.iter().any(|&ty| overlap(ty, caught) != Overlap::Never)
        });
    }

    /// Selects the handler of the innermost guard that has a `relevant` error or exception catch.
    fn choose_handler(&mut self, relevant: impl Fn(Throw, Ty) -> bool) {
        let is_relevant =
            |(throw, join): &(Throw, Join)| *throw != Throw::Return && relevant(*throw, join.ty());
        let limits = self.catches_limits();
        self.mir.set_handler(None);
        let guard = self.guards.iter_mut().rev().find(|g| g.clauses.iter().any(is_relevant));
        let handler = guard.map(|g| *g.handler.get_or_insert_with(|| self.mir.handler(limits)));
        self.mir.set_handler(handler);
    }

    /// Fills the handler of `guard`, which is no longer in force.
    fn dispatch(&mut self, guard: &mut Guard, thrown: mir::Thrown) {
        if let Some(class) = guard.limits {
            self.when_kind(thrown, ThrowKind::Limit, |body| {
                let error = body.message(class, thrown.value);
                body.offer(guard, Throw::Error, &error)
            });
        }
        let value = Operand::new(self.lowering.classes.any.seen_as(Mdf::Imm), &[thrown.value]);
        for throw in [Throw::Error, Throw::Exception] {
            let caught = guard.clauses.iter().any(|clause| clause.0 == throw);
            if let Some(kind) = kind_of(throw).filter(|_| caught) {
                self.when_kind(thrown, kind, |body| body.offer(guard, throw, &value));
            }
        }
        self.choose_handler(|_, _| true);
        self.mir.rethrow(thrown);
    }

    fn when_kind(
        &mut self,
        thrown: mir::Thrown,
        kind: ThrowKind,
        then: impl FnOnce(&mut Self) -> Flow<()>,
    ) {
        let (matches, rest) = (self.mir.is_kind(thrown, kind), self.mir.block());
        self.mir.ensure(matches, rest);
        if then(self).is_some() {
            self.mir.jump(rest, &[]);
        }
        self.mir.switch_to(rest);
    }

    /// Jumps to the first catch of `guard` that takes `value`, and goes on if there is none.
    fn offer(&mut self, guard: &mut Guard, throw: Throw, value: &Operand) -> Flow<()> {
        for (_, join) in guard.clauses.iter_mut().filter(|clause| clause.0 == throw) {
            match overlap(value.ty, join.ty()) {
                Overlap::Always => {
                    self.arrive(join, Some(value.clone()));
                    return None;
                }
                Overlap::Sometimes => {
                    let (fits, rest) = (self.belongs(value.values[0], join.ty()), self.mir.block());
                    self.mir.ensure(fits, rest);
                    self.arrive(join, Some(value.clone()));
                    self.mir.switch_to(rest);
                }
                Overlap::Never => {}
            }
        }
        Some(())
    }
}

fn kind_of(throw: Throw) -> Option<ThrowKind> {
    match throw {
        Throw::Error => Some(ThrowKind::Error),
        Throw::Exception => Some(ThrowKind::Exception),
        Throw::Return => None,
    }
}

fn overlap(value: Ty, caught: Ty) -> Overlap {
    if (value.mdf == Mdf::Class) != (caught.mdf == Mdf::Class) {
        Overlap::Never
    } else if value.class.is_subtype(caught.class) {
        Overlap::Always
    } else if value.class.is_interface()
        && (caught.class.is_interface() || caught.class.is_subtype(value.class))
    {
        Overlap::Sometimes
    } else {
        Overlap::Never
    }
}
