//! A literal with an `Info` is CORE as written. This checks that it has no sugar, and converts it.

use std::sync::Arc;

use super::full::{self, ExprKind as Full, LocalType, MemberKind, Start, Target};
use super::well_formed;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{
    Catch, Declaration, Docs, Expr, ExprKind, Header, Info, Lib, Library, Mdf, Method, Nested, Type,
};
use crate::names::{Path, Selector};
use crate::source::Span;

pub fn library(written: full::Library, info: Info) -> Result<Lib> {
    well_formed::check_members(&written, Some(&info))?;
    let full::Library { start, members, docs: own_docs, span } = written;
    let Start::Header { interface, implements } = start else {
        return Err(sugar(span, "`reuse` or `...`"));
    };
    let (implements, own_docs) = (types(&implements)?, docs(own_docs, span)?);
    let mut library =
        Library { interface, implements, info, docs: own_docs, ..Library::empty(span) };
    for member in members {
        let (docs, span) = (docs(member.docs, member.span)?, member.span);
        match member.kind {
            MemberKind::Method { .. } if !library.nested.is_empty() => {
                return Err(sugar(span, "a method after a nested class"));
            }
            MemberKind::Method { header: written, native, body } => {
                let body = body.map(expr).transpose()?.map(Arc::new);
                library.insert(Method { docs, header: header(written, span)?, native, body, span });
            }
            MemberKind::Nested { name, value: full::Expr { kind: Full::Core(nested), .. } } => {
                library.nested.insert(name, Nested { docs, library: nested, span });
            }
            MemberKind::Nested { .. } => return Err(sugar(span, "a class without an `Info`")),
            MemberKind::Field { .. } => return Err(sugar(span, "a field")),
            MemberKind::Implementation { .. } => return Err(sugar(span, "a method without types")),
        }
    }
    well_formed::check_core_literal(&library)?;
    Ok(Lib::new(library))
}

fn sugar(span: Span, what: &str) -> Diagnostic {
    Diagnostic::new(span, format!("a library with an `Info` cannot contain {what}"))
        .note("`#norm{..}` and `#typed{..}` mark a library as fully desugared")
}

fn path(path: Path, span: Span) -> Result<Path> {
    match path {
        Path::Unresolved(names) => Err(sugar(span, "a path that does not start with `This`")
            .help(format!("write `This.{names}`, `This1.{names}`, .."))),
        _ => Ok(path),
    }
}

fn docs(docs: Docs, span: Span) -> Result<Docs> {
    let mut checked = Ok(());
    docs.for_each_target(&mut |target| {
        if let Err(error) = path(target.path, span) {
            checked = Err(error);
        }
    });
    checked.map(|()| docs)
}

fn ty(written: &full::Type) -> Result<Type> {
    path(written.path, written.span)?;
    docs(written.docs.clone(), written.span)?;
    Ok(written.to_core())
}

fn types(written: &[full::Type]) -> Result<Vec<Type>> {
    written.iter().map(ty).collect()
}

fn header(written: full::Header, span: Span) -> Result<Header> {
    Ok(Header {
        receiver: written.receiver.unwrap_or(Mdf::Imm),
        receiver_docs: docs(written.receiver_docs, span)?,
        result: ty(&written.result)?,
        selector: written.selector,
        parameters: types(&written.parameters)?,
        exceptions: types(&written.exceptions)?,
    })
}

fn expr(written: full::Expr) -> Result<Expr> {
    let span = written.span;
    let kind = match written.kind {
        Full::Var(name) => ExprKind::Var(name),
        Full::Void => ExprKind::Void,
        Full::Core(library) => ExprKind::Library(library),
        Full::Cast(value, seen) => match value.kind {
            Full::Path(class) => ExprKind::Class(path(class, span)?, Box::new(ty(&seen)?)),
            _ => return Err(sugar(span, "a cast of anything but a class")),
        },
        Full::Call { receiver, name: Some(name), arguments } => {
            let receiver = expr(*receiver)?;
            if !matches!(receiver.kind, ExprKind::Var(_) | ExprKind::Class(..)) {
                return Err(sugar(receiver.span, "a receiver that is not a variable or class"));
            }
            let (names, values): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
            let arguments = values.into_iter().map(expr).collect::<Result<_>>()?;
            let selector = Selector::new(name.text, name.unique, &names);
            return Ok(Expr::call(span, receiver, selector, arguments));
        }
        Full::Loop(body) => ExprKind::Loop(Box::new(expr(*body)?)),
        Full::Throw(throw, value) => ExprKind::Throw(throw, Box::new(expr(*value)?)),
        Full::Update { name, operator: None, value } => {
            ExprKind::Assign(name, Box::new(expr(*value)?))
        }
        Full::Block(written) => return block(*written, span),
        Full::Library(_) => return Err(sugar(span, "a library without an `Info`")),
        Full::Path(_) => return Err(sugar(span, "a class without a cast `<:class T`")),
        _ => return Err(sugar(span, "this kind of expression")),
    };
    Ok(Expr::new(span, kind))
}

fn block(written: full::Block, span: Span) -> Result<Expr> {
    let is_plain = written.whoops.is_empty() && written.rest.is_empty();
    let Some(result) = written.result.filter(|_| is_plain) else {
        return Err(sugar(span, "a block that is not declarations, catches and a result"));
    };
    let declarations = written.guarded.into_iter().map(|declaration| {
        let span = declaration.span;
        match declaration.target {
            Target::Variable(full::Binder { var, ty: LocalType::Type(declared), name, .. }) => {
                Ok(Declaration {
                    var,
                    ty: ty(&declared)?,
                    name,
                    value: expr(declaration.value)?,
                    span,
                })
            }
            _ => Err(sugar(span, "a statement without a type and a name")),
        }
    });
    let catches = written.catches.into_iter().map(|catch| match (catch.throw, catch.name) {
        (Some(throw), Some(name)) => {
            Ok(Catch { throw, ty: ty(&catch.ty)?, name, body: expr(catch.body)?, span: catch.span })
        }
        _ => Err(sugar(catch.span, "a catch without a kind of throw and a name")),
    });
    let (declarations, catches) =
        (declarations.collect::<Result<_>>()?, catches.collect::<Result<_>>()?);
    Ok(Expr::block(span, declarations, catches, expr(result)?))
}
