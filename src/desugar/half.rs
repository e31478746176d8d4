//! HALF: CORE, except that types may be symbolic and operators are not yet calls.

use std::sync::Arc;

use crate::infer::Syms;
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

    /// How often `FV` lists `name`: a loop counts double, and of several branches the busiest.
    pub fn uses(&self, name: Symbol) -> usize {
        let atom = |atom: &Atom| usize::from(matches!(atom, Atom::Var(x) if *x == name));
        match &self.kind {
            ExprKind::Atom(only) => atom(only),
            ExprKind::Void | ExprKind::Core(_) | ExprKind::Literal(_) => 0,
            ExprKind::Call(call) => {
                atom(&call.receiver.0) + call.arguments.iter().map(|e| e.uses(name)).sum::<usize>()
            }
            ExprKind::Operator(_, operands) => operands.iter().map(|x| atom(&x.0)).sum(),
            ExprKind::Text { builder, text } if *builder == name => text.chars().count(),
            ExprKind::Text { .. } => 0,
            ExprKind::Loop(body) => 2 * body.uses(name).min(1),
            ExprKind::Throw(_, value) | ExprKind::Assign(_, value) => value.uses(name),
            ExprKind::Block(block) => block.uses(name),
        }
    }
}

impl Block {
    pub fn uses(&self, name: Symbol) -> usize {
        let branches = self.catches.iter().map(|catch| &catch.body).chain([&self.result]);
        self.declarations.iter().map(|d| d.value.uses(name)).sum::<usize>()
            + branches.map(|branch| branch.uses(name)).max().unwrap_or(0)
    }
}
