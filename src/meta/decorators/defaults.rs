//! `Data.Defaults`: a shorter version of each method that has parameters with defaults.
//!
//! The default of parameter `x` of `m` is the method `#default#m#x`, or `#default#x` if `m` is
//! `#apply`. It may itself take parameters that come before `x`.

use super::{Annotation, refuse, require};
use crate::library::{Expr, Header, Library, Mdf, Method, Type};
use crate::meta::tree::Scope;
use crate::meta::{Result, code, describe, methods};
use crate::names::{Place, Selector};

const PREFIX: &str = "#default#";

pub fn add_defaults(scope: &Scope, place: Place, class: &Library) -> Result<Library> {
    let public = || class.methods.iter().filter(|(s, _)| !s.is_private());
    let is_default = |selector: &Selector| selector.name().as_str().starts_with(PREFIX);
    let defaults: Vec<&Method> = public().filter(|m| is_default(m.0)).map(|m| &**m.1).collect();
    let mut result = class.clone();
    for (_, method) in public().filter(|_| !defaults.is_empty()) {
        // Other annotations may mean that the method is the source of generated code.
        let wanted = method.docs.is_empty()
            || Annotation::all(scope, place, method)?.contains(&Annotation::Defaults);
        if wanted && let Some(shorter) = shorter_version(method, &defaults)? {
            methods::add_generated(&mut result, shorter)?;
        }
    }
    Ok(result)
}

fn shorter_version(method: &Method, defaults: &[&Method]) -> Result<Option<Method>> {
    let (header, span) = (&method.header, method.span);
    let (mut kept, mut declarations, mut read) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (name, ty)) in header.named_parameters().enumerate() {
        let Some(default) = default_for(header, index, defaults)? else {
            kept.push((name, ty));
            continue;
        };
        let selector = default.header.selector;
        read.extend(selector.parameters());
        let value = code::call_this(span, selector, code::variables(span, selector.parameters()));
        declarations.push(code::declare(complete(ty), name, value));
    }
    if declarations.is_empty() {
        return Ok(None);
    }
    let (names, parameters): (Vec<_>, Vec<_>) = (kept.into_iter())
        .map(|(name, ty)| (name, if read.contains(&&name) { complete(ty) } else { ty.clone() }))
        .unzip();
    let all = code::variables(span, header.selector.parameters());
    let body =
        Expr::block(span, declarations, Vec::new(), code::call_this(span, header.selector, all));
    let shorter =
        Header { selector: header.selector.with_parameters(&names), parameters, ..header.clone() };
    Ok(Some(code::method(span, shorter, Some(body))))
}

fn default_for<'a>(
    header: &Header,
    index: usize,
    defaults: &[&'a Method],
) -> Result<Option<&'a Method>> {
    let (selector, parameter) = (header.selector, header.selector.parameters()[index]);
    let name = match selector.name().as_str() {
        "#apply" => format!("{PREFIX}{parameter}"),
        method => format!("{PREFIX}{method}#{parameter}"),
    };
    let applies = |default: &&Method| {
        default.header.receiver == header.receiver
            && default.header.selector.name().as_str() == name
    };
    let found: Vec<_> = defaults.iter().copied().filter(applies).collect();
    found.iter().try_for_each(|default| check_default(default, header, index))?;
    if let [first, _, ..] = found[..] {
        let all: Vec<_> = found.iter().map(|default| describe::method(default) + "\n").collect();
        let problem = "More then one applicable default initialization for parameter";
        return Err(refuse(
            first,
            &format!("{problem} {parameter} of {selector}:\n{}", all.join(", ")),
        ));
    }
    Ok(found.first().copied())
}

fn check_default(default: &Method, header: &Header, index: usize) -> Result<()> {
    let own = &default.header;
    let check = |condition: bool, problem: &dyn Fn() -> String| {
        require(condition, default, || format!("Default method {} {}", own.selector, problem()))
    };
    for (name, ty) in own.named_parameters() {
        let usable = ty.mdf != Mdf::Capsule && !ty.mdf.is_fwd();
        let modifier = match ty.mdf {
            Mdf::Capsule => "Capsule",
            Mdf::FwdImm => "ImmutableFwd",
            _ => "MutableFwd",
        };
        check(usable, &|| format!("uses invalid modifier {modifier} for parameter {name}"))?;
        let earlier = header.named_parameters().take(index).find(|&(other, _)| other == name);
        check(earlier.is_some(), &|| {
            // As in the reference, the list is of the parameters that it could still refer to.
            let allowed = header.selector.parameters()[..index].iter();
            let unused = allowed.filter(|x| !own.selector.parameters().contains(x));
            format!("refers to invalid parameters:{}", describe::list(unused))
        })?;
        if let Some(expected) = earlier.map(|(_, ty)| complete(ty)) {
            let shown = describe::ty(&expected);
            let problem =
                || format!("uses invalid type for parameter {name}; it should be {shown}");
            check(methods::same_type(ty, &expected), &problem)?;
        }
    }
    let expected = complete(&header.parameters[index]);
    check(methods::same_type(&own.result, &expected), &|| {
        let (found, expected) = (describe::ty(&own.result), describe::ty(&expected));
        format!("uses invalid return type {found}; it should be {expected}")
    })?;
    check(own.exceptions.is_empty(), &|| {
        let thrown = describe::list(own.exceptions.iter().map(describe::ty));
        format!("should throws no exceptions, but it throws {thrown}")
    })
}

/// The type of a value that is not a placeholder.
fn complete(ty: &Type) -> Type {
    Type::new(ty.mdf.no_fwd(), ty.path)
}
