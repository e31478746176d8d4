//! Building and transforming the bodies of methods.

use std::sync::Arc;

use crate::library::{
    Block, Call, Catch, Declaration, Docs, Expr, ExprKind, Header, Lib, Mdf, Method, Type,
};
use crate::names::{Path, Selector, Symbol};
use crate::source::Span;
use crate::symbol;

/// A header without docs or exceptions.
pub fn header(receiver: Mdf, result: Type, selector: Selector, parameters: Vec<Type>) -> Header {
    let (receiver_docs, exceptions) = (Docs::default(), Vec::new());
    Header { receiver, receiver_docs, result, selector, parameters, exceptions }
}

pub fn without_docs(mut header: Header) -> Header {
    header.receiver_docs = Docs::default();
    let types = [&mut header.result].into_iter().chain(&mut header.parameters);
    types.chain(&mut header.exceptions).for_each(|ty| ty.docs = Docs::default());
    header
}

pub fn method(span: Span, header: Header, body: Option<Expr>) -> Method {
    Method { docs: Docs::default(), header, native: None, body: body.map(Arc::new), span }
}

/// `this.selector(arguments)`.
pub fn call_this(span: Span, selector: Selector, arguments: Vec<Expr>) -> Expr {
    Expr::call(span, Expr::var(span, symbol!("this")), selector, arguments)
}

/// `Class.selector(arguments)`.
pub fn call_class(span: Span, class: Path, selector: Selector, arguments: Vec<Expr>) -> Expr {
    let receiver = ExprKind::Class(class, Box::new(Type::new(Mdf::Class, class)));
    Expr::call(span, Expr::new(span, receiver), selector, arguments)
}

pub fn variables(span: Span, names: &[Symbol]) -> Vec<Expr> {
    names.iter().map(|&name| Expr::var(span, name)).collect()
}

pub fn declare(ty: Type, name: Symbol, value: Expr) -> Declaration {
    Declaration { var: false, ty, name, span: value.span, value }
}

/// `expr`, with each direct subexpression changed. Library literals are not entered.
pub fn map_children(expr: &Expr, change: &mut impl FnMut(&Expr) -> Expr) -> Expr {
    let kind = match &expr.kind {
        ExprKind::Call(call) => ExprKind::Call(Box::new(Call {
            receiver: change(&call.receiver),
            selector: call.selector,
            arguments: call.arguments.iter().map(change).collect(),
        })),
        ExprKind::Loop(body) => ExprKind::Loop(Box::new(change(body))),
        ExprKind::Throw(throw, value) => ExprKind::Throw(*throw, Box::new(change(value))),
        ExprKind::Assign(name, value) => ExprKind::Assign(*name, Box::new(change(value))),
        ExprKind::Block(block) => ExprKind::Block(Box::new(Block {
            declarations: (block.declarations.iter())
                .map(|d| Declaration { ty: d.ty.clone(), value: change(&d.value), ..*d })
                .collect(),
            catches: (block.catches.iter())
                .map(|k| Catch { ty: k.ty.clone(), body: change(&k.body), ..*k })
                .collect(),
            result: change(&block.result),
        })),
        leaf => leaf.clone(),
    };
    Expr::new(expr.span, kind)
}

/// `library`, with each method changed: also those of its nested classes and of its literals.
pub fn map_methods(library: &Lib, change: &mut impl FnMut(&mut Method)) -> Lib {
    fn in_literals(expr: &Expr, change: &mut impl FnMut(&mut Method)) -> Expr {
        match &expr.kind {
            ExprKind::Library(literal) => {
                Expr::new(expr.span, ExprKind::Library(map_methods(literal, change)))
            }
            _ => map_children(expr, &mut |child| in_literals(child, change)),
        }
    }
    let mut result = (**library).clone();
    for method in result.methods.values_mut().map(Arc::make_mut) {
        method.body = method.body.as_ref().map(|body| Arc::new(in_literals(body, change)));
        change(method);
    }
    for nested in result.nested.values_mut() {
        nested.library = map_methods(&nested.library, change);
    }
    Lib::new(result)
}

/// The variables that `expr` declares, at any depth.
pub fn locals(expr: &Expr) -> Vec<Symbol> {
    let mut names = Vec::new();
    expr.walk(&mut |inner| {
        if let ExprKind::Block(block) = &inner.kind {
            names.extend(block.declarations.iter().map(|d| d.name));
            names.extend(block.catches.iter().map(|k| k.name));
        }
    });
    names
}

/// `mwt[s=s']`: `method`, whose body names the parameters `old`, under the selector `new`.
pub fn with_selector(method: &Method, old: &[Symbol], new: Selector) -> Method {
    let mut result = method.clone();
    result.header.selector = new;
    let Some(body) = method.body.as_ref().filter(|_| old != new.parameters()) else {
        return result;
    };
    let mut renames: Vec<_> = old.iter().copied().zip(new.parameters().iter().copied()).collect();
    let locals = locals(body);
    let mut unused = (0..).map(Symbol::fresh).filter(|name| !locals.contains(name));
    let captured = new.parameters().iter().filter(|name| locals.contains(name));
    renames.extend(captured.copied().zip(&mut unused));
    result.body = Some(Arc::new(rename_variables(body, &renames)));
    result
}

/// No variable hides another, so one table serves the whole body.
fn rename_variables(expr: &Expr, renames: &[(Symbol, Symbol)]) -> Expr {
    let rename = |name: &mut Symbol| {
        *name = renames.iter().find(|(old, _)| old == name).map_or(*name, |&(_, new)| new);
    };
    let mut result = map_children(expr, &mut |child| rename_variables(child, renames));
    match &mut result.kind {
        ExprKind::Var(name) | ExprKind::Assign(name, _) => rename(name),
        ExprKind::Text { builder, .. } => rename(builder),
        ExprKind::Block(block) => {
            block.declarations.iter_mut().for_each(|d| rename(&mut d.name));
            block.catches.iter_mut().for_each(|k| rename(&mut k.name));
        }
        _ => {}
    }
    result
}
