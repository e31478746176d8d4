//! HALF: CORE, except that types may be symbolic and operators are not yet calls.

use std::sync::Arc;

use crate::infer::{Sym, Syms};
use crate::library::{Lib, Mdf, Throw, Type};
use crate::names::{Path, Selector, Symbol};
use crate::source::Span;
use crate::syntax::full::Operator;

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Atom(Atom),
    Void,
    Core(Lib),
    /// The FULL library literal with this index, which the main loop must enter first.
    Literal(usize),
    Call(Box<Call>),
    Operator(Operator, Vec<(Atom, Span)>),
    Text {
        builder: Symbol,
        text: Arc<str>,
    },
    Loop(Box<Expr>),
    Throw(Throw, Box<Expr>),
    Assign(Symbol, Box<Expr>),
    Block(Box<Block>),
}

/// `xP`: what can be a receiver or an operand.
#[derive(Clone, Debug)]
pub enum Atom {
    Var(Symbol),
    /// `P<:T`.
    Class(Path, Type),
    /// `\`, or `\<:T`: the class that is expected here.
    Slash(Syms, Option<Type>),
}

#[derive(Debug)]
pub struct Call {
    pub receiver: (Atom, Span),
    pub selector: Selector,
    pub arguments: Vec<Expr>,
}

#[derive(Debug)]
pub struct Block {
    pub declarations: Vec<Declaration>,
    pub catches: Vec<Catch>,
    pub result: Expr,
}

#[derive(Debug)]
pub struct Declaration {
    pub var: bool,
    pub ty: LocalType,
    pub name: Symbol,
    pub value: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Catch {
    pub throw: Throw,
    pub ty: LocalType,
    pub name: Symbol,
    pub body: Expr,
    pub span: Span,
    /// For the catch of a `{..}` block, what its `return`s give. They are the first types of `ty`,
    /// and the rest are expected of the block.
    pub returned: Vec<(Sym, Span)>,
}

#[derive(Debug)]
pub enum LocalType {
    Written(Type),
    /// `mdf? STz`.
    Inferred(Option<Mdf>, Syms),
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> Expr {
        Expr { kind, span }
    }

    /// How often `FV` lists `name`. Of several branches the busiest counts, but `in_loop` all do.
    fn uses(&self, name: Symbol, in_loop: bool) -> usize {
        let uses = |part: &Expr| part.uses(name, in_loop);
        let atom = |atom: &Atom| usize::from(matches!(atom, Atom::Var(x) if *x == name));
        match &self.kind {
            ExprKind::Atom(only) => atom(only),
            ExprKind::Void | ExprKind::Core(_) | ExprKind::Literal(_) => 0,
            ExprKind::Call(call) => {
                atom(&call.receiver.0) + call.arguments.iter().map(uses).sum::<usize>()
            }
            ExprKind::Operator(_, operands) => operands.iter().map(|x| atom(&x.0)).sum(),
            ExprKind::Text { builder, text } if *builder == name => text.chars().count(),
            ExprKind::Text { .. } => 0,
            ExprKind::Loop(body) => body.uses(name, true),
            ExprKind::Throw(_, value) | ExprKind::Assign(_, value) => uses(value),
            ExprKind::Block(block) => block.uses(name, in_loop),
        }
    }
}

impl Block {
    pub fn uses(&self, name: Symbol, in_loop: bool) -> usize {
        let branches = self.catches.iter().map(|catch| &catch.body).chain([&self.result]);
        let counts = branches.map(|branch| branch.uses(name, in_loop));
        self.declarations.iter().map(|d| d.value.uses(name, in_loop)).sum::<usize>()
            + if in_loop { counts.sum() } else { counts.max().unwrap_or(0) }
    }
}
