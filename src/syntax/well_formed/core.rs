//! The rules for CORE, whether it is written in source or comes from desugaring.

use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Deps, Expr, ExprKind, Library, Mdf, Method};
use crate::names::{OrderedMap, OrderedSet, Path, Symbol};
use crate::source::Span;
use crate::{symbol, typing};

/// Checks the methods and state of `library`, but not its nested classes.
pub fn check_core_class(library: &Library) -> Result<()> {
    for method in library.methods.values() {
        if let Some(body) = &method.body {
            check_state_calls(body)?;
            typing::check_capsule_uses(Some(&method.header), body)?;
        }
    }
    check_factories(library)?;
    typing::check_bridges(library)
}

/// Checks the desugared value of a nested class.
pub fn check_core_expr(expr: &Expr) -> Result<()> {
    check_state_calls(expr)?;
    typing::check_capsule_uses(None, expr)
}

/// Checks a library that is written with an `Info`: also what desugaring would guarantee.
pub fn check_core_literal(library: &Library) -> Result<()> {
    for method in library.methods.values() {
        let names = method.header.selector.parameters().iter().copied().chain([symbol!("this")]);
        let mut scope = names.map(|name| (name, Access::Read)).collect();
        method.body.iter().try_for_each(|body| check_scope(body, &mut scope))?;
    }
    check_close(library)?;
    if let Some(declared) = &library.info.declared {
        check_declared(declared, &library.info.native_parameters, library.span)?;
    }
    check_core_class(library)
}

/// The methods numbered `::0` hold a class's private state, so only that class may call them.
fn check_state_calls(body: &Expr) -> Result<()> {
    let mut result = Ok(());
    body.walk(&mut |expr| {
        let ExprKind::Call(call) = &expr.kind else { return };
        let is_own = match call.receiver.kind {
            ExprKind::Var(name) => name == symbol!("this"),
            ExprKind::Class(path, _) => path == Path::THIS,
            _ => false,
        };
        if call.selector.unique() == Some(0) && !is_own && result.is_ok() {
            let title = "a method numbered `::0` can be called only on `this` or `This`";
            result = Err(Diagnostic::new(expr.span, title));
        }
    });
    result
}

/// The private factories of a class all name the same fields.
fn check_factories(library: &Library) -> Result<()> {
    let fields = |factory: &Method| -> OrderedSet<Symbol> {
        factory.header.selector.parameters().iter().copied().collect()
    };
    let mut factories = library.abstract_methods().filter(|method| {
        let header = &method.header;
        !library.interface && header.receiver == Mdf::Class && header.selector.is_private()
    });
    let Some(first) = factories.next() else { return Ok(()) };
    let Some(other) = factories.find(|other| fields(other) != fields(first)) else { return Ok(()) };
    Err(Diagnostic::new(other.span, "the factories of this class disagree on its fields")
        .label(first.span, "this one has other parameter names"))
}

fn check_close(library: &Library) -> Result<()> {
    let is_state = |method: &Method| {
        let selector = method.header.selector;
        selector.unique() == Some(0) || selector.is_private() && method.body.is_none()
    };
    let is_sealed = library.interface && library.implements.iter().any(|ty| ty.path.is_private());
    if library.info.close || !is_sealed && !library.methods.values().any(|method| is_state(method))
    {
        return Ok(());
    }
    Err(Diagnostic::new(library.span, "the `Info` of this library must say `close`")
        .note("it has private state, or is an interface with private parts"))
}

fn check_declared(deps: &Deps, native_parameters: &[Path], span: Span) -> Result<()> {
    let error = |problem: String| Err(Diagnostic::new(span, format!("in this `Info`, {problem}")));
    let used = || deps.used_methods.iter().map(|(path, _)| path);
    let sets =
        [&deps.coherent_dep, &deps.meta_coherent_dep, &deps.watched, &deps.hidden_supertypes];
    let mut all = sets.into_iter().flatten().chain(used()).chain(native_parameters);
    if let Some(path) = all.find(|path| !deps.type_dep.contains(*path)) {
        return error(format!("`{path}` is missing from `typeDep`"));
    }
    if let Some(path) = deps.watched.iter().find(|&&path| path == Path::THIS || path.is_private()) {
        return error(format!("`{path}` cannot be `watched`"));
    }
    match used().find(|path| deps.watched.contains(*path)) {
        Some(path) => error(format!("`{path}` cannot be both in `watched` and in `usedMethods`")),
        None => Ok(()),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    Update,
    /// In the catches of its block.
    None,
}

type Scope = OrderedMap<Symbol, Access>;

fn check_scope(expr: &Expr, scope: &mut Scope) -> Result<()> {
    if let Some(name) = expr.variable() {
        let is_update = matches!(expr.kind, ExprKind::Assign(..));
        let title = match scope.get(&name) {
            None => Some(format!("there is no variable `{name}` here")),
            Some(Access::None) => Some(format!("this catch cannot use `{name}`")),
            Some(Access::Read) if is_update => Some(format!("`{name}` is not a `var`")),
            Some(_) => None,
        };
        title.map_or(Ok(()), |title| Err(Diagnostic::new(expr.span, title)))?;
    }
    let ExprKind::Block(block) = &expr.kind else {
        let mut children = Vec::new();
        expr.for_each_child(&mut |child| children.push(child));
        return children.into_iter().try_for_each(|child| check_scope(child, scope));
    };
    let outer = scope.len();
    block.declarations.iter().try_for_each(|d| declare(scope, d.name, Access::None, d.span))?;
    for catch in &block.catches {
        declare(scope, catch.name, Access::Read, catch.span)?;
        check_scope(&catch.body, scope)?;
        scope.pop();
    }
    scope.extend(block.declarations.iter().map(|declaration| (declaration.name, Access::Read)));
    for declaration in &block.declarations {
        check_scope(&declaration.value, scope)?;
        scope.extend(declaration.var.then_some((declaration.name, Access::Update)));
    }
    check_scope(&block.result, scope)?;
    scope.truncate(outer);
    Ok(())
}

fn declare(scope: &mut Scope, name: Symbol, access: Access, span: Span) -> Result<()> {
    match scope.insert(name, access) {
        Some(_) => Err(Diagnostic::new(span, format!("`{name}` is already declared"))),
        None => Ok(()),
    }
}
