//! A `capsule` variable is the only way to its objects, so it may be used only once.
//!
//! The rules count the occurrences in `FV(e)`: the alternatives of a block count as the worst of
//! them, and the body of a loop counts twice. The reference counts it once. So a lone mention in a
//! loop is let through here, and the modifier rules see it as [`repeated`](super::terms::Use).

use super::wording;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Block, Expr, ExprKind, Header, Mdf};
use crate::names::Symbol;
use crate::source::Span;
use crate::symbol;

/// Checks the capsules declared in `body` and, for a method, in its `header`.
pub fn check_capsule_uses(header: Option<&Header>, body: &Expr) -> Result<()> {
    if let Some(header) = header {
        let parameters = header.named_parameters().map(|(name, ty)| (name, ty.mdf));
        for (name, mdf) in parameters.chain([(symbol!("this"), header.receiver)]) {
            if mdf == Mdf::Capsule {
                uses(body, name).at_most_once(name)?;
            }
        }
    }
    let mut result = Ok(());
    body.walk(&mut |expr| {
        if let (ExprKind::Block(block), Ok(())) = (&expr.kind, &result) {
            result = check_block(block);
        }
    });
    result
}

#[derive(Clone, Copy)]
enum Uses {
    Never,
    Once(Span),
    /// The first use and the second.
    Twice(Span, Span),
}

fn check_block(block: &Block) -> Result<()> {
    for declaration in block.declarations.iter().filter(|d| d.ty.mdf == Mdf::Capsule) {
        let name = declaration.name;
        uses_in_declarations(block, name).then(uses(&block.result, name)).at_most_once(name)?;
    }
    for catch in block.catches.iter().filter(|catch| catch.ty.mdf == Mdf::Capsule) {
        uses(&catch.body, catch.name).at_most_once(catch.name)?;
    }
    Ok(())
}

fn uses(expr: &Expr, name: Symbol) -> Uses {
    match &expr.kind {
        // Over several turns, every alternative may run.
        ExprKind::Loop(body) => {
            let mut total = Uses::Never;
            body.walk(&mut |part| total = total.then(mention(part, name)));
            total
        }
        ExprKind::Block(block) => {
            let catches = block.catches.iter().filter(|catch| catch.name != name);
            let in_catches = catches.map(|k| uses(&k.body, name)).fold(Uses::Never, Uses::or);
            if block.declarations.iter().any(|declaration| declaration.name == name) {
                return in_catches;
            }
            uses_in_declarations(block, name).then(uses(&block.result, name).or(in_catches))
        }
        _ => {
            let mut total = mention(expr, name);
            expr.for_each_child(&mut |child| total = total.then(uses(child, name)));
            total
        }
    }
}

/// The uses of `name` by `expr` itself, apart from those by its children.
fn mention(expr: &Expr, name: Symbol) -> Uses {
    let once = if expr.variable() == Some(name) { Uses::Once(expr.span) } else { Uses::Never };
    match &expr.kind {
        ExprKind::Text { text, .. } => text.chars().take(2).fold(Uses::Never, |u, _| u.then(once)),
        _ => once,
    }
}

fn uses_in_declarations(block: &Block, name: Symbol) -> Uses {
    block.declarations.iter().map(|d| uses(&d.value, name)).fold(Uses::Never, Uses::then)
}

impl Uses {
    fn then(self, next: Uses) -> Uses {
        match (self, next) {
            (Uses::Never, uses) | (uses, Uses::Never) | (uses @ Uses::Twice(..), _) => uses,
            (Uses::Once(first), Uses::Once(second) | Uses::Twice(second, _)) => {
                Uses::Twice(first, second)
            }
        }
    }

    /// `max`.
    fn or(self, other: Uses) -> Uses {
        match (self, other) {
            (Uses::Never, _) | (Uses::Once(_), Uses::Twice(..)) => other,
            _ => self,
        }
    }

    fn at_most_once(self, name: Symbol) -> Result<()> {
        let Uses::Twice(first, second) = self else { return Ok(()) };
        // The `else` of an `if` is a catch, which comes before the other branch in CORE.
        let (first, second) =
            if second.start < first.start { (second, first) } else { (first, second) };
        let name = wording::variable(name, second);
        Err(Diagnostic::new(second, format!("{name} is a `capsule`, so it can be used only once"))
            .label(first, "first used here")
            .help(format!("declare {name} as `mut` or `imm`, or make a new one for each use")))
    }
}
