//! `inferExceptions`: fills in the `[_]` of a method with what its body lets out.

use std::sync::Arc;

use crate::library::{Expr, ExprKind, Library, Method, Throw, Type};
use crate::names::{Path, Place, Selector, Symbol};
use crate::program::Program;
use crate::symbol;

/// Grows the exceptions of the methods `inferred` of `library`, which sits at `here`, until each
/// lists all that the methods it calls declare, and it does not catch.
pub fn infer_exceptions(
    program: &Program,
    here: Place,
    library: &mut Library,
    inferred: &[Selector],
) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for selector in inferred {
            let Some(method) = library.method(*selector) else { continue };
            let declared = |method: &Method| -> Vec<Place> {
                method.header.exceptions.iter().map(|ty| here.resolve(ty.path)).collect()
            };
            let mut leaks = Leaks { program, here, library, scope: Vec::new(), found: Vec::new() };
            leaks.method(method);
            let old = declared(method);
            let is_new = |&leak: &Place| !old.iter().any(|&known| program.is_subtype(leak, known));
            if !leaks.found.iter().any(is_new) {
                continue;
            }
            let all = minimize_subtypes(program, leaks.found.into_iter().chain(old));
            let mut method = Method::clone(method);
            method.header.exceptions = all.iter().map(|&at| Type::imm(here.path_to(at))).collect();
            library.methods.insert(*selector, Arc::new(method));
            changed = true;
        }
    }
}

/// `minimizeSub`: drops each class that another one covers.
fn minimize_subtypes(program: &Program, classes: impl Iterator<Item = Place>) -> Vec<Place> {
    let mut kept: Vec<Place> = Vec::new();
    for class in classes {
        if !kept.iter().any(|&other| program.is_subtype(class, other)) {
            kept.retain(|&other| !program.is_subtype(other, class));
            kept.push(class);
        }
    }
    kept
}

/// `leaks(p, G, e)`.
struct Leaks<'a> {
    program: &'a Program,
    here: Place,
    library: &'a Library,
    scope: Vec<(Symbol, Path)>,
    found: Vec<Place>,
}

impl Leaks<'_> {
    fn method(&mut self, method: &Method) {
        self.scope.push((symbol!("this"), Path::THIS));
        self.scope.extend(method.header.named_parameters().map(|(name, ty)| (name, ty.path)));
        method.body.iter().for_each(|body| self.expr(body));
    }

    fn expr(&mut self, expr: &Expr) {
        let ExprKind::Block(block) = &expr.kind else {
            if let ExprKind::Call(call) = &expr.kind {
                self.call(&call.receiver, call.selector);
            }
            return expr.for_each_child(&mut |child| self.expr(child));
        };
        let (outer, start) = (self.scope.len(), self.found.len());
        self.scope.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
        block.declarations.iter().for_each(|declaration| self.expr(&declaration.value));
        let mut guarded = self.found.split_off(start);
        for catch in block.catches.iter().filter(|catch| catch.throw == Throw::Exception) {
            let caught = self.here.resolve(catch.ty.path);
            guarded.retain(|&leak| !self.program.is_subtype(leak, caught));
        }
        self.found.append(&mut guarded);
        for catch in &block.catches {
            self.scope.push((catch.name, catch.ty.path));
            self.expr(&catch.body);
        }
        self.expr(&block.result);
        self.scope.truncate(outer);
    }

    fn call(&mut self, receiver: &Expr, selector: Selector) {
        let path = match &receiver.kind {
            ExprKind::Class(_, ty) => Some(ty.path),
            _ => self.scope.iter().rev().find(|x| Some(x.0) == receiver.variable()).map(|x| x.1),
        };
        let Some(class) = path.map(|path| self.here.resolve(path)) else { return };
        let method = match class == self.here {
            true => self.library.method(selector).cloned(),
            false => self.program.method(class, selector),
        };
        let exceptions = method.iter().flat_map(|method| &method.header.exceptions);
        self.found.extend(exceptions.map(|ty| class.resolve(ty.path)));
    }
}
