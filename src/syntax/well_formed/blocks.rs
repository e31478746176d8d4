//! The shape of blocks: no dead code, no statement without effect, no missing `return`, and no
//! body whose end is unclear.

use crate::diagnostics::{Diagnostic, Result};
use crate::library::Throw;
use crate::source::Span;
use crate::syntax::full::{Block, Declaration, Expr, ExprKind, Target};

pub fn check_block(block: &Block, span: Span) -> Result<()> {
    let declarations: Vec<&Declaration> = block.guarded.iter().chain(&block.rest).collect();
    for (index, declaration) in declarations.iter().enumerate() {
        let next = declarations.get(index + 1).map(|next| (&next.value, next.span));
        let next = next.or(block.result.as_ref().map(|result| (result, result.span)));
        if let (Some((_, next)), true) = (next, declaration.value.is_returning()) {
            return Err(Diagnostic::new(
                declaration.value.span,
                "the code after this can never run",
            )
            .label(next, "never reached"));
        }
        if matches!(declaration.target, Target::Statement) && is_degenerate(&declaration.value) {
            return Err(without_effect(&declaration.value, next.map(|next| next.0)));
        }
    }
    if block.curly { check_returning(block, span) } else { check_bodies(block, &declarations) }
}

fn is_degenerate(expr: &Expr) -> bool {
    use ExprKind::{Cast, Core, Library, Path, Quote, Slash, Var, Void};
    matches!(
        expr.kind,
        Var(_) | Path(_) | Void | Library(_) | Core(_) | Slash | Quote(_) | Cast(..)
    )
}

fn without_effect(statement: &Expr, next: Option<&Expr>) -> Diagnostic {
    let error = Diagnostic::new(statement.span, "this statement does nothing");
    match (&statement.kind, next.map(|next| &next.kind)) {
        (ExprKind::Var(_) | ExprKind::Path(_), Some(ExprKind::Block(next))) if !next.curly => error
            .note("a `(` that follows a space starts a block, not a call")
            .help("for a call, remove the space"),
        (ExprKind::Path(_), Some(ExprKind::Var(_))) => {
            error.help("to declare a variable, give it a value: `Class name = value`")
        }
        _ => error.note("only the last expression of a block gives its result"),
    }
}

/// `returningBlock`.
fn check_returning(block: &Block, span: Span) -> Result<()> {
    let mut returns = false;
    visit_block(block, &mut returns)?;
    if !returns {
        return Err(Diagnostic::new(span, "this `{ }` block has no `return`")
            .help("`return` its result, or use `( )` for a plain sequence of statements"));
    }
    let last = block.rest.last().or(block.guarded.last()).map(|last| &last.value);
    if let Some(last) = last.filter(|last| !last.is_returning()) {
        return Err(Diagnostic::new(last.span, "a `{ }` block must end by returning or throwing")
            .help("add a `return` after this statement; for no result, `return void`"));
    }
    match block.catches.iter().find(|catch| !catch.body.is_returning()) {
        Some(catch) => {
            Err(Diagnostic::new(catch.span, "a `catch` in a `{ }` block must return or throw"))
        }
        None => Ok(()),
    }
}

/// Looks for the `return`s of a curly block, which nothing in it may catch.
fn visit_block(block: &Block, returns: &mut bool) -> Result<()> {
    if let Some(catch) = block.catches.iter().find(|catch| catch.throw == Some(Throw::Return)) {
        return Err(Diagnostic::new(catch.span, "a `{ }` block cannot contain `catch return`")
            .note("the block itself catches each `return`"));
    }
    let values = block.guarded.iter().chain(&block.rest).map(|declaration| &declaration.value);
    let bodies = block.catches.iter().map(|catch| &catch.body);
    values.chain(bodies).chain(&block.result).try_for_each(|expr| visit(expr, returns))
}

fn visit(expr: &Expr, returns: &mut bool) -> Result<()> {
    match &expr.kind {
        ExprKind::Block(block) if block.curly => return Ok(()),
        ExprKind::Block(block) => return visit_block(block, returns),
        ExprKind::Throw(Throw::Return, _) => *returns = true,
        _ => {}
    }
    let mut result = Ok(());
    expr.for_each_child(&mut |child| {
        if result.is_ok() {
            result = visit(child, returns);
        }
    });
    result
}

/// In a round block, the body of an `if`, loop or `catch` that more code follows must be a block
/// or a throw. The first statement after the catches, and the last before the result of a block
/// with catches, are exempt.
fn check_bodies(block: &Block, declarations: &[&Declaration]) -> Result<()> {
    let result_follows = block.result.is_some() && block.catches.is_empty();
    for (index, declaration) in declarations.iter().enumerate() {
        let is_last = index + 1 == declarations.len();
        let is_checked = if is_last { result_follows } else { index != block.guarded.len() };
        if let Some(body) = last_body(&declaration.value).filter(|_| is_checked) {
            check_enclosed(body)?;
        }
    }
    match block.catches.last() {
        Some(catch) if block.result.is_some() && block.whoops.is_empty() => {
            if is_degenerate(&catch.body) { Ok(()) } else { check_enclosed(&catch.body) }
        }
        _ => Ok(()),
    }
}

/// The expression that an `if` or loop ends with.
fn last_body(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Loop(body) | ExprKind::While { body, .. } | ExprKind::For { body, .. } => {
            Some(body)
        }
        ExprKind::IfMatch { then, .. } => Some(then),
        ExprKind::If { then, otherwise, .. } => Some(otherwise.as_ref().unwrap_or(then)),
        _ => None,
    }
}

/// `noBlockNeeded`.
fn check_enclosed(mut body: &Expr) -> Result<()> {
    while let Some(inner) = last_body(body) {
        body = inner;
    }
    if matches!(body.kind, ExprKind::Block(_) | ExprKind::Throw(..)) {
        return Ok(());
    }
    Err(Diagnostic::new(body.span, "this body needs parentheses, since more code follows it")
        .help("write `( .. )` around it, with a space before the `(`"))
}
