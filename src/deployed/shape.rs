//! What the parser and name resolution guarantee for source, checked for a decoded library.

use crate::diagnostics::{Diagnostic, Result};
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Expr, ExprKind, Lib, Mdf, Method, Type};
use crate::names::{ClassName, Names, Path, Place, Symbol};
use crate::source::Span;
use crate::symbol;
use crate::syntax::well_formed::check_core_class;

/// Checks `library`, which must refer to nothing outside itself.
pub fn check(library: &Lib) -> Result<()> {
    let mut escape = Escape(None);
    Rewriter::new(&mut escape).library(Names::EMPTY, library);
    if let Some((at, path)) = escape.0 {
        let class = Place::TOP.join(at);
        let title = format!("`{class}` refers to `{path}`, which is outside the library");
        return Err(Diagnostic::new(library.span, title));
    }
    class(library)
}

/// Finds the first path that leaves the library.
struct Escape(Option<(Names, Path)>);

impl Rewrite for Escape {
    fn path(&mut self, at: Names, path: Path) -> Path {
        if path.outside(at.len() as u32 + 1).is_some() {
            self.0.get_or_insert((at, path));
        }
        path
    }
}

fn require(condition: bool, span: Span, fault: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Diagnostic::new(span, format!("this library has {fault}"))) }
}

fn class(library: &Lib) -> Result<()> {
    for own in library.methods.values() {
        let is_allowed = own.body.is_none() || !library.interface;
        require(is_allowed, own.span, "a method body in an interface")?;
        method(own)?;
    }
    for (name, nested) in &library.nested {
        let is_reserved = *name == ClassName::literal() || Place::TOP.child(*name).is_built_in();
        require(!is_reserved && name.unique != Some(0), nested.span, "a reserved class name")?;
        class(&nested.library)?;
    }
    check_core_class(library)
}

fn method(method: &Method) -> Result<()> {
    let (header, span) = (&method.header, method.span);
    let names = header.selector.parameters();
    require(names.len() == header.parameters.len(), span, "a parameter without a name or type")?;
    require(!header.receiver.is_fwd_or_part(), span, "a `fwd` receiver")?;
    require(header.exceptions.iter().all(|ty| ty.mdf == Mdf::Imm), span, "a mutable exception")?;
    require(method.native.is_none() || method.body.is_some(), span, "an abstract native method")?;
    header.types().try_for_each(|ty| written(ty, span))?;
    let mut scope = vec![symbol!("this")];
    for &name in names {
        require(!scope.contains(&name), span, "two parameters of one name")?;
        scope.push(name);
    }
    method.body.iter().try_for_each(|body| expr(body, &mut scope))
}

fn written(ty: &Type, span: Span) -> Result<()> {
    require(!matches!(ty.mdf, Mdf::PartImm | Mdf::PartMut), span, "a `fwd%` type")
}

fn expr(source: &Expr, scope: &mut Vec<Symbol>) -> Result<()> {
    let span = source.span;
    require(source.variable().is_none_or(|x| scope.contains(&x)), span, "an undeclared variable")?;
    match &source.kind {
        ExprKind::Library(literal) => class(literal),
        ExprKind::Class(_, ty) => {
            require(ty.mdf == Mdf::Class, span, "a class seen as an instance")
        }
        ExprKind::Call(call) => {
            let is_atom = matches!(call.receiver.kind, ExprKind::Var(_) | ExprKind::Class(..));
            let fits = call.arguments.len() == call.selector.parameters().len();
            require(is_atom && fits, span, "a malformed call")?;
            [&call.receiver].into_iter().chain(&call.arguments).try_for_each(|e| expr(e, scope))
        }
        ExprKind::Loop(inner) | ExprKind::Throw(_, inner) | ExprKind::Assign(_, inner) => {
            expr(inner, scope)
        }
        ExprKind::Block(block) => {
            let outer = scope.len();
            for catch in &block.catches {
                declare(catch.name, &catch.ty, span, scope)?;
                expr(&catch.body, scope)?;
                scope.pop();
            }
            block.declarations.iter().try_for_each(|d| declare(d.name, &d.ty, span, scope))?;
            block
                .declarations
                .iter()
                .try_for_each(|declaration| expr(&declaration.value, scope))?;
            expr(&block.result, scope)?;
            scope.truncate(outer);
            Ok(())
        }
        ExprKind::Var(_) | ExprKind::Void | ExprKind::Text { .. } => Ok(()),
    }
}

fn declare(name: Symbol, ty: &Type, span: Span, scope: &mut Vec<Symbol>) -> Result<()> {
    require(!scope.contains(&name), span, "a variable that hides another")?;
    scope.push(name);
    written(ty, span)
}
