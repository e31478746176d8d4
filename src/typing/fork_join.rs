//! `forkJoin`: the declarations of the body, its *branches*, can run in parallel unobserved.
//!
//! That holds when at most one branch sees mutable state; or when they all only read, and the
//! receiver is not mutable; or when they reach mutable state only through the capsule mutators of
//! distinct fields.

use super::caches::{Wrapper, call_on_this};
use super::wording;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Block, Expr, ExprKind, Library, Mdf, Method};
use crate::names::{Selector, Symbol};
use crate::source::Span;
use crate::symbol;

pub fn check_fork_join(library: &Library, method: &Method, body: &Expr) -> Result<()> {
    let name = wording::method(method.header.selector);
    let Some(block) = forked_block(body) else {
        let title = format!("{name} is `@Cache.ForkJoin`, but has nothing to run in parallel");
        let help = "make its body a `(..)` block with two or more declarations and no `catch`";
        return Err(Diagnostic::new(method.span, title).help(help));
    };
    check_independent(block)?;
    let fork = Fork { library, method };
    let branches = || block.declarations.iter().map(|declaration| &declaration.value);
    if branches().filter(|branch| !fork.ok_e_mut(branch)).count() <= 1 {
        return Ok(());
    }
    if let Some((variable, span)) = branches().find_map(|branch| fork.ok_e(branch).err()) {
        let title = format!("the parallel branches of {name} could race on `{variable}`");
        return Err(Diagnostic::new(span, title).help(
            "use mutable state in one branch only, make it all `read` in a `read` method, or \
             change distinct `capsule` fields through `@Cache.Clear` methods",
        ));
    }
    match shared_fork_fields(library, method).first() {
        Some(field) => {
            let title = format!("two parallel branches of {name} change the field `{field}`");
            Err(Diagnostic::new(method.span, title).help("put both changes in one branch"))
        }
        None => Ok(()),
    }
}

/// The capsule fields that more than one branch of `method` changes.
pub fn shared_fork_fields(library: &Library, method: &Method) -> Vec<Symbol> {
    let fork = Fork { library, method };
    let (mut earlier, mut shared) = (Vec::new(), Vec::new());
    let block = method.body.as_deref().and_then(forked_block);
    for branch in block.into_iter().flat_map(|block| &block.declarations) {
        let known = earlier.len();
        branch.value.walk(&mut |expr| {
            let Some(field) = call_on_this(expr).and_then(|call| fork.clear_on(call.selector))
            else {
                return;
            };
            if earlier[..known].contains(&field) && !shared.contains(&field) {
                shared.push(field);
            }
            earlier.push(field);
        });
    }
    shared
}

struct Fork<'a> {
    library: &'a Library,
    method: &'a Method,
}

impl Fork<'_> {
    /// `okEMut`: the branch sees no mutable state.
    fn ok_e_mut(&self, branch: &Expr) -> bool {
        let mut ok = true;
        branch.walk(&mut |expr| ok &= self.shared_parameter(expr).is_none());
        ok
    }

    /// `okE`, or else the variable that breaks it.
    fn ok_e(&self, expr: &Expr) -> std::result::Result<(), (Symbol, Span)> {
        let reads_only = !matches!(self.method.header.receiver, Mdf::Mut | Mdf::Lent);
        if let Some(call) = call_on_this(expr).filter(|c| self.clear_on(c.selector).is_some()) {
            return call.arguments.iter().try_for_each(|argument| self.ok_e(argument));
        }
        let mut result = match self.shared_parameter(expr) {
            Some((name, mdf)) if mdf != Mdf::Read || !reads_only => Err((name, expr.span)),
            _ => Ok(()),
        };
        expr.for_each_child(&mut |child| result = result.and_then(|()| self.ok_e(child)));
        result
    }

    /// The parameter that `expr` is, if others may reach its mutable state.
    fn shared_parameter(&self, expr: &Expr) -> Option<(Symbol, Mdf)> {
        let (header, name) = (&self.method.header, expr.variable()?);
        let parameters = header.named_parameters().map(|(name, ty)| (name, ty.mdf));
        let found = parameters.chain([(symbol!("this"), header.receiver)]).find(|x| x.0 == name);
        found.filter(|(_, mdf)| !matches!(mdf, Mdf::Imm | Mdf::Capsule | Mdf::Class))
    }

    /// `clearOn`: the field that `selector` is a capsule mutator of.
    fn clear_on(&self, selector: Selector) -> Option<Symbol> {
        let mutator = self.library.method(selector);
        let mutator = mutator.filter(|method| Wrapper::of(method) == Some(Wrapper::Clear))?;
        let is_getter = |getter: &Selector| {
            let method = self.library.method(*getter);
            getter.parameters().is_empty() && method.is_some_and(|method| method.body.is_none())
        };
        let mut field = None;
        mutator.body.as_ref()?.walk(&mut |expr| {
            let getter = call_on_this(expr).map(|call| call.selector).filter(is_getter);
            field = field.or(getter.map(Selector::field_name));
        });
        field
    }
}

fn forked_block(body: &Expr) -> Option<&Block> {
    match &body.kind {
        ExprKind::Block(b) if b.catches.is_empty() && b.declarations.len() > 1 => Some(b),
        _ => None,
    }
}

/// No branch mentions the result of a branch.
fn check_independent(block: &Block) -> Result<()> {
    let is_branch = |name: &Symbol| block.declarations.iter().any(|d| d.name == *name);
    let mut first = None;
    for branch in &block.declarations {
        branch.value.walk(&mut |expr| {
            first = first.or(expr.variable().filter(is_branch).map(|name| (name, expr.span)));
        });
    }
    let Some((name, span)) = first else { return Ok(()) };
    let title = format!("`{name}` is computed in parallel with this, so it is not ready here");
    Err(Diagnostic::new(span, title)
        .help(format!("use `{name}` in the last expression of the block")))
}
