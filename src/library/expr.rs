//! CORE expressions. Every variable has a declared type, and every receiver is a variable or a
//! class, so the class of a receiver is known without typing.

use std::sync::{Arc, LazyLock};

use super::{Lib, Type};
use crate::names::{Path, Selector, Symbol};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Var(Symbol),
    /// `P<:class P'`: the class object of `P`, seen as the given type.
    Class(Path, Box<Type>),
    Void,
    Library(Lib),
    Call(Box<Call>),
    /// Short for one call `builder.c()` per character, where `c` is its [`char_selector`]. It has
    /// type `Void`. A character with no selector needs a builder of native kind `StringBuilder`.
    Text {
        builder: Symbol,
        text: Arc<str>,
    },
    Loop(Box<Expr>),
    Throw(Throw, Box<Expr>),
    Assign(Symbol, Box<Expr>),
    Block(Box<Block>),
}

/// `xP.m(x1=e1..xn=en)`. The receiver is a `Var` or a `Class`.
#[derive(Clone, Debug)]
pub struct Call {
    pub receiver: Expr,
    pub selector: Selector,
    pub arguments: Vec<Expr>,
}

/// `(Ds Ks e)`. The catches guard only the declarations, and cannot see their variables. An
/// initialiser that mentions its own or a later variable receives a placeholder for it.
#[derive(Clone, Debug)]
pub struct Block {
    pub declarations: Vec<Declaration>,
    pub catches: Vec<Catch>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub var: bool,
    pub ty: Type,
    pub name: Symbol,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Catch {
    pub throw: Throw,
    pub ty: Type,
    pub name: Symbol,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Throw {
    /// Unchecked.
    Error,
    /// Checked: a method declares the ones that it lets out.
    Exception,
    /// Never leaves its method.
    Return,
}

impl Throw {
    pub fn keyword(self) -> &'static str {
        match self {
            Throw::Error => "error",
            Throw::Exception => "exception",
            Throw::Return => "return",
        }
    }
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> Expr {
        Expr { kind, span }
    }

    pub fn var(span: Span, name: Symbol) -> Expr {
        Expr::new(span, ExprKind::Var(name))
    }

    pub fn call(span: Span, receiver: Expr, selector: Selector, arguments: Vec<Expr>) -> Expr {
        Expr::new(span, ExprKind::Call(Box::new(Call { receiver, selector, arguments })))
    }

    pub fn block(
        span: Span,
        declarations: Vec<Declaration>,
        catches: Vec<Catch>,
        result: Expr,
    ) -> Expr {
        Expr::new(span, ExprKind::Block(Box::new(Block { declarations, catches, result })))
    }

    /// Calls `visit` on each direct subexpression, in order. Library literals are not entered.
    pub fn for_each_child<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Var(_) | ExprKind::Class(..) | ExprKind::Void => {}
            ExprKind::Library(_) | ExprKind::Text { .. } => {}
            ExprKind::Call(call) => {
                visit(&call.receiver);
                call.arguments.iter().for_each(visit);
            }
            ExprKind::Loop(inner) | ExprKind::Throw(_, inner) | ExprKind::Assign(_, inner) => {
                visit(inner);
            }
            ExprKind::Block(block) => {
                block.declarations.iter().for_each(|declaration| visit(&declaration.value));
                block.catches.iter().for_each(|catch| visit(&catch.body));
                visit(&block.result);
            }
        }
    }

    /// Calls `visit` on this expression and on everything inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    /// The variable that this very node reads or assigns.
    pub fn variable(&self) -> Option<Symbol> {
        match self.kind {
            ExprKind::Var(name) | ExprKind::Assign(name, _) => Some(name),
            ExprKind::Text { builder, .. } => Some(builder),
            _ => None,
        }
    }
}

/// `charName`: the builder method that a string literal calls for `character`.
pub fn char_selector(character: char) -> Option<Selector> {
    static SELECTORS: LazyLock<Vec<Option<Selector>>> = LazyLock::new(|| {
        let selector = |name: String| Selector::new(Symbol::new(&name), None, &[]);
        (0..128u8).map(|code| char_name(code.into()).map(selector)).collect()
    });
    *SELECTORS.get(character as usize)?
}

fn char_name(character: char) -> Option<String> {
    const SYMBOLS: &str = "+-~!&|<>=*/()[]{}\"'`?^,;:._#@$%\\ \n\t";
    const NAMES: &str = "plus less tilde bang and or left right equal times divide oRound cRound \
        oSquare cSquare oCurly cCurly dQuote sQuote hQuote qMark hat comma semicolon colon dot \
        underscore hash at dollar percent backSlash space newLine tab";
    Some(match character {
        'a'..='z' => format!("#l{character}"),
        'A'..='Z' => format!("#u{character}"),
        '0'..='9' => format!("#d{character}"),
        _ => format!("#s{}", NAMES.split(' ').nth(SYMBOLS.find(character)?)?),
    })
}
