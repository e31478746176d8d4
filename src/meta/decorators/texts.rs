//! Operators that put a text or a library into code: docs, string literals, native names, resources.

use std::sync::Arc;

use super::refuse_class;
use crate::library::rewrite::relocate;
use crate::library::{Doc, Docs, Expr, ExprKind, Lib, Library, Mdf, Type};
use crate::meta::name::Name;
use crate::meta::tree::Draft;
use crate::meta::{Context, Result, code};
use crate::names::{ClassName, Path};
use crate::selector;

/// Replaces the docs of the named member by `text`, or removes them if it is empty. The docs of
/// `This` are the inner ones. A name that the library lacks is ignored.
pub fn reset_doc(library: &Lib, name: Name, text: &str) -> Lib {
    if library.get(name.class).is_none() {
        return library.clone();
    }
    let doc = Doc { target: None, texts: vec![text.into()], docs: Vec::new() };
    let docs = if text.is_empty() { Docs::default() } else { vec![doc].into() };
    let mut draft = Draft::new(library);
    let class = draft.at(name.class);
    match name.selector {
        Some(selector) => {
            if let Some(method) = class.library.methods.get_mut(&selector) {
                Arc::make_mut(method).docs = docs;
            }
        }
        None if name.class.is_empty() => class.library.docs = docs,
        None => class.docs = docs,
    }
    draft.finish()
}

/// Puts `text` in place of the text of each string literal in `library` that is not empty.
pub fn lift_text(library: &Lib, text: &str) -> Lib {
    fn replace(expr: &Expr, new: &Arc<str>) -> Expr {
        match expr.kind {
            ExprKind::Text { builder, ref text } if !text.is_empty() => {
                Expr::new(expr.span, ExprKind::Text { builder, text: new.clone() })
            }
            _ => code::map_children(expr, &mut |child| replace(child, new)),
        }
    }
    let text = text.into();
    code::map_methods(library, &mut |method| {
        method.body = method.body.as_ref().map(|body| Arc::new(replace(body, &text)));
    })
}

/// Hands the native methods of the plugin `old` to the plugin `new`. `new` may carry options
/// between braces, which replace those on the first line of each method.
pub fn rename_plugin(library: &Lib, old: &str, new: &str) -> Result<Lib> {
    let (old, new) = (old.trim(), new.trim());
    let name = new.split('{').next().unwrap_or(new).trim();
    if let Some(bad) =
        [old, name].into_iter().find(|id| id.is_empty() || id.contains(['{', '}', '\n']))
    {
        return Err(refuse_class(
            library,
            &format!(
                "Attempting replacing native slave id [{old}] with [{new}] but [{bad}] is not a valid native slave id"
            ),
        ));
    }
    let options = if new.contains('{') { "" } else { "{}" };
    Ok(code::map_methods(library, &mut |method| {
        let parts = method.native.as_deref().and_then(|native| native.split_once('{'));
        let rest = parts.filter(|(plugin, _)| plugin.trim() == old).map(|(_, rest)| rest);
        if let Some((_, code)) = rest.and_then(|rest| rest.split_once('}')) {
            method.native = Some(format!("{new}{options}{code}").into());
        }
    }))
}

/// `{class method Library name()=library}`.
pub fn resource(context: &Context, library: &Lib, name: Name) -> Lib {
    let (root, span) = (context.root(), library.span);
    let selector = name.selector.map_or(selector!("#apply"), |s| s.with_parameters(&[]));
    let header = code::header(Mdf::Class, Type::imm(Path::Library), selector, Vec::new());
    let literal = relocate(library, root, root.child(ClassName::literal()));
    let mut result = Library::empty(span);
    result.insert(code::method(span, header, Some(Expr::new(span, ExprKind::Library(literal)))));
    Lib::new(result)
}
