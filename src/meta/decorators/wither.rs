//! `Data.Wither`: for each field `x`, a method `with(x)` that makes a changed copy.

use super::{refuse_class, require_open};
use crate::library::{Expr, Library, Mdf, Type};
use crate::meta::{Result, code, describe, methods};
use crate::names::{Path, Selector, Symbol};
use crate::symbol;

/// The copies are made by the one abstract factory whose name is `factory`.
pub fn add_withers(class: &Library, factory: &str) -> Result<Library> {
    require_open(class)?;
    let fail =
        |problem: &str| Err(refuse_class(class, &format!("provided constructor name{problem}")));
    let candidates: Vec<_> = (class.abstract_methods())
        .filter(|m| !m.header.selector.is_private() && m.header.selector.name().as_str() == factory)
        .collect();
    let (header, span) = match candidates[..] {
        [only] => (&only.header, only.span),
        [] => return fail(&format!(": {factory} is not present in the classs")),
        _ => {
            let all = describe::list(candidates.iter().map(|method| describe::method(method)));
            return fail(&format!(" {factory} is ambiguos:{all}"));
        }
    };
    let fields = header.selector.parameters();
    let getter = |field: Symbol| Selector::new(field, None, &[]);
    let is_readable = |field: Symbol| {
        class.method(getter(field)).is_some_and(|method| {
            matches!(method.header.receiver, Mdf::Imm | Mdf::Read)
                && matches!(method.header.result.mdf, Mdf::Imm | Mdf::Read | Mdf::Class)
        })
    };
    if let Some(field) = fields.iter().find(|&&field| !is_readable(field)) {
        return fail(&format!(" {factory} refers to imm-unusable field {field}"));
    }
    let mut result = class.clone();
    for (changed, ty) in header.named_parameters() {
        let argument = |&field: &Symbol| match field == changed {
            true => Expr::var(span, field),
            false => code::call_this(span, getter(field), Vec::new()),
        };
        let arguments = fields.iter().map(argument).collect();
        let body = code::call_class(span, Path::THIS, header.selector, arguments);
        let selector = Selector::new(symbol!("with"), None, &[changed]);
        let wither = code::header(Mdf::Imm, Type::imm(Path::THIS), selector, vec![ty.clone()]);
        methods::add_generated(&mut result, code::method(span, wither, Some(body)))?;
    }
    Ok(result)
}
