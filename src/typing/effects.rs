//! The `#$` discipline: a call without `#$` on immutable arguments is deterministic.
//!
//! A *bridge* is a method without `#$` in its name that calls a `#$` method or runs untrusted
//! native code. It must need a mutable receiver, and only `#$` factories may make one. Such an
//! object is a capability: whoever holds it got it from a `#$` call.

use super::wording;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{ExprKind, Library, Mdf, Method};
use crate::source::Span;

/// Checks the methods of `library` itself.
pub fn check_bridges(library: &Library) -> Result<()> {
    library.methods.values().try_for_each(|method| match effect_of_bridge(method) {
        Some((effect, span)) => check_bridge(library, method, &effect, span),
        None => Ok(()),
    })
}

pub fn is_bridge(method: &Method) -> bool {
    effect_of_bridge(method).is_some()
}

fn check_bridge(library: &Library, bridge: &Method, effect: &str, span: Span) -> Result<()> {
    let (name, receiver) = (wording::method(bridge.header.selector), bridge.header.receiver);
    let error = Diagnostic::new(span, format!("{name} cannot {effect}"));
    let rename = "start the name of the method with `#$`";
    if !matches!(receiver, Mdf::Mut | Mdf::Lent | Mdf::Capsule) || !library.info.close {
        let exception = "only a `mut` method of a class with private `#$` factories can do without";
        return Err(error.note(exception).help(rename));
    }
    let forger = library.abstract_methods().find(|factory| {
        let header = &factory.header;
        header.receiver == Mdf::Class
            && header.selector.is_private()
            && !header.selector.is_effectful()
            && header.result.mdf.can_also_be(receiver)
    });
    match forger {
        Some(factory) => Err(error
            .label(factory.span, "this factory makes its receiver without `#$`")
            .help(format!("{rename}, or that of the factory"))),
        None => Ok(()),
    }
}

/// What makes `method` a bridge, and where.
fn effect_of_bridge(method: &Method) -> Option<(String, Span)> {
    if method.header.selector.is_effectful() {
        return None;
    }
    if let Some(native) = &method.native
        && native.trim().strip_prefix("trusted:").is_none_or(|name| name.starts_with("#$"))
    {
        return Some(("run this native code".to_owned(), method.span));
    }
    let mut effect = None;
    method.body.as_ref()?.walk(&mut |expr| match &expr.kind {
        ExprKind::Call(call) if effect.is_none() && call.selector.is_effectful() => {
            effect = Some((format!("call {}", wording::method(call.selector)), expr.span));
        }
        _ => {}
    });
    effect
}
