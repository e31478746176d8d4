//! The rules for the header of a library and the headers of its members.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Info, Mdf};
use crate::names::{ClassName, Path, Selector, Symbol};
use crate::source::Span;
use crate::syntax::full::{ExprKind, Header, Library, Member, MemberKind, Start, Type};
use crate::{symbol, typing};

/// Checks `library` itself, but no code in it. `info` is the `Info` that it is written with.
pub fn check_members(library: &Library, info: Option<&Info>) -> Result<()> {
    let is_interface = match &library.start {
        Start::Header { interface, implements } => {
            check_implements(implements).map(|()| *interface)
        }
        Start::Reuse { .. } => check_extension(library, "`reuse`").map(|()| false),
        Start::Dots(_) => check_extension(library, "`...`").map(|()| false),
    }?;
    check_member_names(library)?;
    library.members.iter().try_for_each(|member| match &member.kind {
        MemberKind::Field { ty, .. } if ty.mdf.is_some_and(Mdf::is_fwd) => {
            Err(Diagnostic::new(ty.span, "a field cannot be `fwd`")
                .note("only the parameters of a factory can be"))
        }
        MemberKind::Method { header, body, .. } => {
            check_header(header, member.span)?;
            let numbered = header.selector.unique().filter(|_| body.is_none());
            check_abstract_number(numbered, is_interface && info.is_some(), member.span)
        }
        MemberKind::Nested { name, value } if name.is_private() => {
            check_private_class(*name, &value.kind, member.span)
        }
        _ => Ok(()),
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Method(Selector),
    Class(ClassName),
}

/// No two members have the same name, and those of an interface have no code.
pub fn check_member_names(library: &Library) -> Result<()> {
    let is_interface = matches!(library.start, Start::Header { interface: true, .. });
    let mut seen = FxHashMap::default();
    for member in &library.members {
        let is_nested = matches!(member.kind, MemberKind::Nested { .. });
        if is_interface && !is_nested && member.kind.code().is_some() {
            return Err(Diagnostic::new(
                member.span,
                "a method of an interface cannot have a body",
            )
            .help("put the body in each class that implements it"));
        }
        for key in keys(member) {
            if let Some(first) = seen.insert(key, member) {
                return Err(duplicate(key, first, member));
            }
        }
    }
    Ok(())
}

fn duplicate(key: Key, first: &Member, second: &Member) -> Diagnostic {
    let name = match key {
        Key::Method(selector) => typing::wording::method(selector),
        Key::Class(name) => format!("`{name}`"),
    };
    let error = Diagnostic::new(second.span, format!("{name} is declared twice"))
        .label(first.span, "first declared here");
    match (&first.kind, &second.kind) {
        (MemberKind::Nested { .. }, _) | (MemberKind::Field { .. }, MemberKind::Field { .. }) => {
            error
        }
        (MemberKind::Field { .. }, _) | (_, MemberKind::Field { .. }) => {
            error.note("a field declares the methods that get and set it")
        }
        _ => error.note("methods are told apart by name and parameter names, never by types"),
    }
}

/// What `member` declares.
fn keys(member: &Member) -> Vec<Key> {
    let method = |name, parameters: &[Symbol]| Key::Method(Selector::new(name, None, parameters));
    match &member.kind {
        MemberKind::Nested { name, .. } => vec![Key::Class(*name)],
        MemberKind::Implementation { selector, .. } => vec![Key::Method(*selector)],
        MemberKind::Method { header, .. } => vec![Key::Method(header.selector)],
        MemberKind::Field { var, ty, name, default } => {
            let prefixed = |prefix| method(Symbol::new(&format!("{prefix}{name}")), &[]);
            let mut keys = vec![method(*name, &[])];
            keys.extend(var.then(|| method(*name, &[symbol!("that")])));
            keys.extend(matches!(ty.mdf, Some(Mdf::Mut | Mdf::Lent)).then(|| prefixed("#")));
            keys.extend(default.as_ref().map(|_| prefixed("#default#")));
            keys
        }
    }
}

fn check_implements(implements: &[Type]) -> Result<()> {
    let mut seen = FxHashMap::default();
    implements.iter().try_for_each(|ty| {
        check_plain(ty, "an implemented interface")?;
        match (ty.path, seen.insert(ty.path, ty.span)) {
            (Path::Any, _) => {
                Err(Diagnostic::new(ty.span, "`Any` cannot be listed as an interface")
                    .note("every class implements it already"))
            }
            (path, _) if path == Path::THIS => {
                Err(Diagnostic::new(ty.span, "a class cannot implement itself"))
            }
            (path, Some(first)) => {
                Err(Diagnostic::new(ty.span, format!("`{path}` is listed twice"))
                    .label(first, "first listed here"))
            }
            _ => Ok(()),
        }
    })
}

fn check_plain(ty: &Type, role: &str) -> Result<()> {
    match ty.mdf {
        None | Some(Mdf::Imm) => Ok(()),
        Some(mdf) => Err(Diagnostic::new(ty.span, format!("{role} cannot be `{mdf}`"))
            .help("remove the modifier")),
    }
}

/// What may follow `reuse` or `...`.
fn check_extension(library: &Library, start: &str) -> Result<()> {
    let untyped = library.members.iter().find_map(|member| match member.kind {
        MemberKind::Field { .. } => Some((member.span, "a field")),
        MemberKind::Implementation { .. } => Some((member.span, "a method without types")),
        _ => None,
    });
    let end = Span { start: library.span.end.saturating_sub(1), ..library.span };
    let doc = (!library.docs.is_empty()).then_some((end, "a doc at its end"));
    let Some((span, what)) = untyped.or(doc) else { return Ok(()) };
    let title = format!("a library that starts with {start} cannot have {what}");
    Err(Diagnostic::new(span, title).note("it can only add nested classes and methods with types"))
}

fn check_header(header: &Header, span: Span) -> Result<()> {
    header.exceptions.iter().try_for_each(|ty| check_plain(ty, "an exception"))?;
    if header.receiver.is_some_and(Mdf::is_fwd) {
        return Err(Diagnostic::new(span, "the receiver of a method cannot be `fwd`"));
    }
    let result = header.result.mdf.unwrap_or(Mdf::Imm);
    let taking = |mdf| header.parameters.iter().find(|ty| ty.mdf == Some(mdf));
    let (parameter, allowed) = match (taking(Mdf::FwdMut), taking(Mdf::FwdImm)) {
        (Some(parameter), _) if result.no_fwd() != Mdf::Mut => (parameter, "`mut`"),
        (None, Some(parameter)) if !matches!(result.no_fwd(), Mdf::Mut | Mdf::Imm) => {
            (parameter, "`imm` or `mut`")
        }
        (None, None) if result.is_fwd() => {
            let title = "only a method with a `fwd` parameter can have a `fwd` result";
            return Err(Diagnostic::new(header.result.span, title));
        }
        _ => return Ok(()),
    };
    let title = format!("the result of this method cannot be `{result}`");
    Err(Diagnostic::new(header.result.span, title)
        .label(parameter.span, format!("with this parameter, the result must be {allowed}")))
}

/// An abstract private method is state, with number 0, or belongs to a CORE interface.
fn check_abstract_number(number: Option<u32>, in_core_interface: bool, span: Span) -> Result<()> {
    match number {
        Some(0) if in_core_interface => {
            Err(Diagnostic::new(span, "a method of an interface cannot have the number `::0`"))
        }
        Some(1..) if !in_core_interface => {
            Err(Diagnostic::new(span, "a private method without a body must have the number `::0`"))
        }
        _ => Ok(()),
    }
}

fn check_private_class(name: ClassName, value: &ExprKind, span: Span) -> Result<()> {
    let ExprKind::Core(library) = value else {
        return Err(Diagnostic::new(span, format!("the private class `{name}` needs an `Info`"))
            .help("to hide a class, give it a plain name and use `Public`"));
    };
    let classes = library.nested.iter().filter(|(name, _)| !name.is_private());
    let methods = (library.methods.iter())
        .filter(|(selector, _)| !selector.is_private() && !library.info.refined.contains(selector));
    match classes.map(|(_, nested)| nested.span).chain(methods.map(|(_, m)| m.span)).next() {
        Some(member) => {
            Err(Diagnostic::new(member, "each member of a private class must be private too")
                .label(span, "the private class"))
        }
        None => Ok(()),
    }
}
