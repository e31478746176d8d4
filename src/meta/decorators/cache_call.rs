//! `Cache.Call`: computes once each call that is annotated for it and uses no variables.
//!
//! Such a call moves to a cached class method of a new private class, one for each class that has
//! such calls. A call that could throw an exception, return, or have an effect stays where it is.

use std::sync::Arc;

use super::{Annotation, require};
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Docs, Expr, ExprKind, Lib, Library, Mdf, Method, Nested, Throw, Type};
use crate::meta::tree::Scope;
use crate::meta::{Context, Failure, Result, code};
use crate::names::{ClassName, Names, Path, Place, Selector, Symbol};
use crate::symbol;

pub fn cache_calls(context: &Context, library: &Lib) -> Result<Lib> {
    class(&Scope::new(context, library), context.root(), library)
}

fn class(scope: &Scope, place: Place, library: &Lib) -> Result<Lib> {
    let mut result = (**library).clone();
    let number = scope.program.fresh_unique();
    let name = ClassName { text: symbol!("CachedCalls"), unique: Some(number) };
    let mut store = Library::empty(library.span);
    store.info.close = true;
    let mut hoister = Hoister { scope, place, name, store, failure: None };
    for method in result.methods.values_mut() {
        let Some(body) = &method.body else { continue };
        let stored = hoister.store.methods.len();
        let (mut has_literal, changed) = (false, hoister.expr(body));
        body.walk(&mut |expr| has_literal |= matches!(expr.kind, ExprKind::Library(_)));
        if has_literal || hoister.store.methods.len() > stored {
            Arc::make_mut(method).body = Some(Arc::new(changed));
        }
    }
    hoister.failure.map_or(Ok(()), Err)?;
    for (&name, nested) in &mut result.nested {
        nested.library = class(scope, place.child(name), &nested.library)?;
    }
    if !hoister.store.methods.is_empty() {
        let (docs, span) = (Docs::default(), library.span);
        result.nested.insert(name, Nested { docs, library: Lib::new(hoister.store), span });
    }
    Ok(Lib::new(result))
}

struct Hoister<'a> {
    scope: &'a Scope<'a>,
    place: Place,
    /// The private class that holds the calls, and its name.
    store: Library,
    name: ClassName,
    failure: Option<Failure>,
}

impl Hoister<'_> {
    fn expr(&mut self, expr: &Expr) -> Expr {
        let changed = match &expr.kind {
            ExprKind::Library(literal) => {
                class(self.scope, self.place.child(ClassName::literal()), literal)
                    .map(|literal| Some(Expr::new(expr.span, ExprKind::Library(literal))))
            }
            _ => {
                self.cached_result(expr).map(|result| result.map(|result| self.hoist(expr, result)))
            }
        };
        let changed = changed.unwrap_or_else(|failure| {
            self.failure.get_or_insert(failure);
            None
        });
        changed.unwrap_or_else(|| code::map_children(expr, &mut |child| self.expr(child)))
    }

    /// The class of the result of `expr`, if it is a call to cache.
    fn cached_result(&self, expr: &Expr) -> Result<Option<Place>> {
        let Some((owner, method)) = self.callee(expr, &[]) else { return Ok(None) };
        let is_call =
            |doc| Annotation::of(self.scope, owner, &method, doc) == Ok(Some(Annotation::Call));
        if !method.docs.iter().any(is_call) {
            return Ok(None);
        }
        let header = &method.header;
        require(header.result.mdf == Mdf::Imm, &method, || {
            "Call Cache methods must return an imm result".into()
        })?;
        require(header.exceptions.is_empty(), &method, || {
            "Call Cache methods can not throw exceptions".into()
        })?;
        Ok(self.is_constant(expr).then(|| owner.resolve(header.result.path)))
    }

    fn is_constant(&self, expr: &Expr) -> bool {
        let mut locals = Vec::new();
        expr.walk(&mut |inner| {
            if let ExprKind::Block(block) = &inner.kind {
                locals.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
                locals.extend(block.catches.iter().map(|k| (k.name, k.ty.path)));
            }
        });
        let mut constant = true;
        expr.walk(&mut |inner| {
            constant &= match &inner.kind {
                ExprKind::Throw(throw, _) => *throw == Throw::Error,
                ExprKind::Call(call) => {
                    let callee = self.callee(inner, &locals);
                    !call.selector.is_effectful()
                        && callee.is_some_and(|(_, m)| m.header.exceptions.is_empty())
                }
                _ => inner.variable().is_none_or(|name| locals.iter().any(|local| local.0 == name)),
            };
        });
        constant
    }

    fn callee(&self, expr: &Expr, locals: &[(Symbol, Path)]) -> Option<(Place, Arc<Method>)> {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let receiver = match &call.receiver.kind {
            ExprKind::Class(_, ty) => ty.path,
            _ => locals.iter().find(|local| Some(local.0) == call.receiver.variable())?.1,
        };
        let owner = self.place.resolve(receiver);
        Some((owner, self.scope.library(owner)?.method(call.selector)?.clone()))
    }

    fn hoist(&mut self, call: &Expr, result: Place) -> Expr {
        let name = Symbol::new(&format!("call{}", self.store.methods.len()));
        let selector = Selector::new(name, self.name.unique, &[]);
        let result = Type::imm(self.place.child(self.name).path_to(result));
        let header = code::header(Mdf::Class, result, selector, Vec::new());
        let body = Rewriter::new(&mut OneDeeper).expr(Names::EMPTY, call);
        let native = Some("trusted:lazyCache".into());
        self.store.insert(Method { native, ..code::method(call.span, header, Some(body)) });
        code::call_class(
            call.span,
            Path::This(0, Names::EMPTY.child(self.name)),
            selector,
            Vec::new(),
        )
    }
}

/// Rewrites code for a class nested in the one that held it.
struct OneDeeper;

impl Rewrite for OneDeeper {
    fn path(&mut self, at: Names, path: Path) -> Path {
        match path {
            Path::This(up, names) if up as usize >= at.len() => Path::This(up + 1, names),
            other => other,
        }
    }
}
