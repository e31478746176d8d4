//! Blocks: declarations, the placeholders of circular ones, and the meeting of branches.
//!
//! A `fwd` type costs a box and a test, and nearly every factory declares one. So a type is taken
//! as `fwd` only where a placeholder can really arrive: see [`Body::may_be_placeholder`].

use l42_codegen::mir::{self, Values};

use super::body::{Body, Flow, Local, Operand, Use};
use super::classes::Ty;
use crate::library::{Block, Declaration, Expr, Mdf, Type};
use crate::names::Symbol;

/// A block whose declarations are being lowered.
pub struct OpenBlock<'a> {
    depth: u32,
    /// The declarations that have no value yet.
    pending: &'a [Declaration],
    /// Dominates every initialiser, so placeholders are made at its end.
    entry: mir::Block,
    placeholders: Vec<(Symbol, Operand)>,
}

/// Where branches meet. It exists once one of them has reached it.
pub struct Join {
    ty: Ty,
    target: Option<(mir::Block, Values)>,
}

impl Join {
    pub fn new(ty: Ty) -> Join {
        Join { ty, target: None }
    }

    pub fn ty(&self) -> Ty {
        self.ty
    }
}

impl<'a> Body<'a> {
    pub fn block(&mut self, block: &'a Block, usage: Use) -> Flow {
        if block.catches.is_empty() {
            let declared = self.declarations(&block.declarations);
            return self.result(block, declared, usage);
        }
        self.open_guard(block);
        let declared = self.declarations(&block.declarations);
        let clauses = self.close_guard();
        let mut join = Join::new(match usage {
            Use::Value(ty) => ty,
            Use::Thrown(..) => self.void().ty,
        });
        let result = self.result(block, declared, usage);
        self.arrive(&mut join, result);
        for (catch, clause) in block.catches.iter().zip(clauses) {
            let Some(caught) = self.resume(clause) else { continue };
            self.bind(catch.name, Local::Fixed(caught));
            let result = self.expr(&catch.body, usage);
            self.unbind(catch.name);
            self.arrive(&mut join, result);
        }
        self.resume(join)
    }

    /// Ends the current branch at `join`.
    pub fn arrive(&mut self, join: &mut Join, result: Flow) {
        let Some(result) = result else { return };
        let values = self.convert(result, join.ty);
        let (target, _) = join.target.get_or_insert_with(|| {
            let block = self.mir.block();
            (block, join.ty.registers().iter().map(|&ty| self.mir.block_param(block, ty)).collect())
        });
        self.mir.jump(*target, &values);
    }

    /// Goes on after `join`, with the value that arrived.
    pub fn resume(&mut self, join: Join) -> Flow {
        let (block, values) = join.target?;
        self.mir.switch_to(block);
        Some(Operand { ty: join.ty, values })
    }

    /// A type written in the current frame, for a value that comes from one of `sources`.
    pub fn local_ty(&mut self, ty: &Type, sources: &[Declaration]) -> Ty {
        let fwd = ty.mdf.is_fwd() && sources.iter().any(|d| self.may_be_placeholder(&d.value));
        self.class(ty.path).seen_as(if fwd { ty.mdf } else { ty.mdf.no_fwd() })
    }

    /// Whether the value of `expr` can be a placeholder. One that is made inside `expr` cannot
    /// leave it, so it would have to come from a variable outside.
    pub fn may_be_placeholder(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| {
            found |= inner.variable().is_some_and(|name| match self.local(name) {
                Some(local) => local.ty().mdf.is_fwd(),
                None => self.pending(name).is_some(),
            });
        });
        found
    }

    /// The placeholder for `name`, which is declared but has no value yet.
    pub fn placeholder(&mut self, name: Symbol) -> Flow {
        let Some((index, declaration)) = self.pending(name) else {
            return self.fail(&format!("`{name}` is not declared"));
        };
        if let Some((_, known)) = self.open[index].placeholders.iter().find(|x| x.0 == name) {
            return Some(known.clone());
        }
        let ty = self.class(declaration.ty.path).seen_as(declaration.ty.mdf.to_fwd());
        let current = self.mir.current_block();
        self.mir.switch_to(self.open[index].entry);
        let placeholder = Operand::new(ty, &[self.new_placeholder()]);
        self.mir.switch_to(current);
        self.open[index].placeholders.push((name, placeholder.clone()));
        Some(placeholder)
    }

    /// `operand` under the declared type `ty`, keeping what more is known about it.
    pub fn narrowed(&mut self, operand: Operand, ty: Ty) -> Operand {
        if operand.ty.mdf.is_fwd() || ty.mdf.is_fwd() {
            return Operand { values: self.convert(operand, ty), ty };
        }
        let mdf = if ty.mdf == Mdf::Imm { Mdf::Imm } else { operand.ty.mdf };
        Operand { ty: Ty { mdf, ..operand.ty }, ..operand }
    }

    /// Binds the variable of `declaration` to `operand`.
    pub fn declare(&mut self, declaration: &Declaration, ty: Ty, operand: Operand) {
        let local = if declaration.var {
            let variables: Vec<_> = ty.registers().iter().map(|&t| self.mir.variable(t)).collect();
            for (&variable, value) in variables.iter().zip(self.convert(operand, ty)) {
                self.mir.set(variable, value);
            }
            Local::Var(ty, variables)
        } else if operand.ty.needs_box() && !ty.needs_box() {
            Local::Fixed(Operand { values: self.convert(operand, ty), ty })
        } else {
            Local::Fixed(self.narrowed(operand, ty))
        };
        self.bind(declaration.name, local);
    }

    fn pending(&self, name: Symbol) -> Option<(usize, &'a Declaration)> {
        let blocks = self.open.iter().enumerate().rev();
        let mut own = blocks.take_while(|(_, block)| block.depth == self.frame.depth);
        own.find_map(|(index, block)| Some((index, block.pending.iter().find(|d| d.name == name)?)))
    }

    fn declarations(&mut self, declarations: &'a [Declaration]) -> Flow<()> {
        let (depth, entry) = (self.frame.depth, self.mir.current_block());
        let index = self.open.len();
        self.open.push(OpenBlock { depth, pending: declarations, entry, placeholders: Vec::new() });
        let declared = declarations.iter().try_for_each(|declaration| {
            let ty = self.local_ty(&declaration.ty, std::slice::from_ref(declaration));
            let operand = self.expr(&declaration.value, Use::Value(ty))?;
            let block = &mut self.open[index];
            block.pending = &block.pending[1..];
            if let Some((_, waiting)) = block.placeholders.iter().find(|x| x.0 == declaration.name)
            {
                let waiting = waiting.values[0];
                self.resolve_placeholder(waiting, operand.clone());
            }
            self.declare(declaration, ty, operand);
            Some(())
        });
        self.open.pop();
        declared
    }

    fn result(&mut self, block: &'a Block, declared: Flow<()>, usage: Use) -> Flow {
        let result = declared.and_then(|()| self.expr(&block.result, usage));
        block.declarations.iter().for_each(|declaration| self.unbind(declaration.name));
        result
    }
}
