//! `typePlugin` and `typePluginK`: native classes, and the signatures of native methods.
//!
//! Native code trusts its arguments, so these checks are what keeps it sound. They have two
//! strengths. While a class is only typed, an all-abstract class may stand for a native one, since
//! a later redirect can replace it. Before the class runs the checks are *strict*.

use std::sync::Arc;

use l42_runtime::Kind;
use l42_runtime::natives::{self, Modifier, NativeClass, NativeType, Operation};

use super::caches::{Wrapper, check_cache};
use super::wording;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Header, Library, Mdf, Method, Type};
use crate::meta::{self, Operator, Sort};
use crate::names::{Path, Place};
use crate::plugin::Declaration;
use crate::program::{Class, Program};

/// Marks `==`, `!=` or `readEquality` of a class with one object as a test for that object. The
/// method still has its 42 body, which a call through an interface may then skip.
pub const SAME_CASE: &str = "trusted:sameCase";

/// What implements a native method.
pub enum Native<'a> {
    Runtime(&'static Operation),
    Compiler(Operator),
    Plugin(Declaration<'a>),
}

struct Rules<'a> {
    program: &'a Program,
    place: Place,
    library: &'a Library,
    strict: bool,
}

/// Checks the native kind, the factories and the native methods of `class`.
pub fn check_natives(program: &Program, class: &Class, strict: bool) -> Result<()> {
    let rules = Rules { program, place: class.place, library: &class.library, strict };
    if let Some(kind) = rules.kind()? {
        rules.parameters(kind)?;
        let factories =
            class.library.abstract_methods().filter(|m| m.header.receiver == Mdf::Class);
        let must_be_factory = |method: &&Arc<Method>| strict || method.header.selector.is_private();
        factories.filter(must_be_factory).try_for_each(|factory| check_factory(kind, factory))?;
    }
    class.library.methods.values().filter(|method| method.native.is_some()).try_for_each(|method| {
        check_cache(&class.library, method)?;
        rules.operation(method).map(drop)
    })
}

/// What runs in place of the body of `method`, a method of the class at `place`.
pub fn operation<'a>(
    program: &Program,
    place: Place,
    library: &Library,
    method: &'a Method,
) -> Result<Option<Native<'a>>> {
    Rules { program, place, library, strict: true }.operation(method)
}

impl Rules<'_> {
    fn kind(&self) -> Result<Option<Kind>> {
        let Some(name) = self.library.info.native_kind else { return Ok(None) };
        match Kind::from_name(name.as_str()) {
            Some(kind) => Ok(Some(kind)),
            None => {
                Err(Diagnostic::new(self.library.span, format!("there is no native kind `{name}`")))
            }
        }
    }

    /// `checkNativePars`.
    fn parameters(&self, kind: Kind) -> Result<()> {
        let (parameters, count) =
            (&self.library.info.native_parameters, kind.generics() + kind.errors());
        let refuse = |rule: String| {
            Err(Diagnostic::new(
                self.library.span,
                format!("the native kind `{}` {rule}", kind.name()),
            ))
        };
        if parameters.len() != count {
            return refuse(format!("takes {count} parameters, but has {}", parameters.len()));
        }
        let name = |path: Path| wording::class(self.place.resolve(path));
        let mut errors = parameters[kind.generics()..].iter();
        if let Some(&path) = errors.find(|&&path| !self.has_kind(path, Kind::LazyMessage)) {
            return refuse(format!(
                "throws {}, which must have the kind `LazyMessage`",
                name(path)
            ));
        }
        if let (Kind::HIMap | Kind::HMMap, &[_, value, optional, _]) = (kind, &parameters[..]) {
            let (place, wanted) = (self.place.resolve(optional), self.place.resolve(value));
            let library = self.program.library(place);
            let element =
                library.and_then(|library| library.info.native_parameters.first().copied());
            if !self.has_kind(optional, Kind::Opt)
                || element.is_some_and(|e| place.resolve(e) != wanted)
            {
                return refuse(format!(
                    "needs {} to be an `Opt` of {}",
                    name(optional),
                    name(value)
                ));
            }
        }
        Ok(())
    }

    fn operation<'m>(&self, method: &'m Method) -> Result<Option<Native<'m>>> {
        let replaces_body = |text: &&str| Wrapper::of(method).is_none() && *text != SAME_CASE;
        let Some(text) = method.native.as_deref().filter(replaces_body) else { return Ok(None) };
        let Some(name) = text.trim().strip_prefix("trusted:") else {
            return check_plugin(method, text).map(|declaration| Some(Native::Plugin(declaration)));
        };
        let (header, kind) = (&method.header, self.kind()?);
        let (native, fault) = if let Some(operation) = kind.and_then(|k| natives::find(k, name)) {
            let signature = operation.signature();
            let types = signature.parameters.iter().zip(&header.parameters);
            let fits = header.receiver == mdf_of(signature.receiver)
                && header.parameters.len() == signature.parameters.len()
                && types
                    .chain([(&signature.result, &header.result)])
                    .all(|(n, ty)| self.fits(ty, *n));
            (Native::Runtime(operation), (!fits).then(|| signature.to_string()))
        } else if let Some(operator) = kind.and_then(|kind| meta::find(kind.name(), name)) {
            let fault = (!self.fits_operator(header, &operator)).then(|| describe(&operator));
            (Native::Compiler(operator), fault)
        } else {
            let title = match kind {
                Some(kind) => {
                    format!("the native kind `{}` has no operation `{name}`", kind.name())
                }
                None => format!("the operation `{name}` needs a class with a native kind"),
            };
            return Err(Diagnostic::new(method.span, title));
        };
        let Some(expected) = fault else { return Ok(Some(native)) };
        let method_name = wording::method(header.selector);
        let title =
            format!("{method_name} does not have the type of the native operation `{name}`");
        Err(Diagnostic::new(method.span, title).note(format!("the operation is `{expected}`")))
    }

    fn fits(&self, ty: &Type, native: NativeType) -> bool {
        let is = |path: Path| self.place.resolve(path) == self.place.resolve(ty.path);
        ty.mdf == mdf_of(native.modifier)
            && match native.class {
                NativeClass::Kind(kind) => self.has_kind(ty.path, kind),
                NativeClass::Library => is(Path::Library),
                NativeClass::Void => is(Path::Void),
                NativeClass::Any => is(Path::Any),
                NativeClass::This => is(Path::THIS),
                NativeClass::Generic(index) => {
                    self.library.info.native_parameters.get(index).is_some_and(|&path| is(path))
                }
            }
    }

    fn fits_operator(&self, header: &Header, operator: &Operator) -> bool {
        let receiver = Type::new(header.receiver, Path::THIS);
        let is_shared = |ty: &Type| matches!(ty.mdf, Mdf::Imm | Mdf::Read);
        let fits = |(ty, sort): (&Type, &Sort)| match *sort {
            Sort::Any => is_shared(ty) || ty.mdf == Mdf::Class,
            Sort::Class => (ty.mdf, ty.path) == (Mdf::Class, Path::Any),
            Sort::Void => is_shared(ty) && ty.path == Path::Void,
            Sort::Library => is_shared(ty) && ty.path == Path::Library,
            Sort::Kind(name) => {
                is_shared(ty)
                    && Kind::from_name(name).is_some_and(|kind| self.has_kind(ty.path, kind))
            }
        };
        operator.parameters.len() == header.parameters.len() + 1
            && [&receiver].into_iter().chain(&header.parameters).zip(&operator.parameters).all(fits)
            && fits((&header.result, &operator.result))
    }

    fn has_kind(&self, path: Path, kind: Kind) -> bool {
        let Some(library) = self.program.library(self.place.resolve(path)) else { return false };
        match library.info.native_kind {
            Some(name) => !library.interface && Kind::from_name(name.as_str()) == Some(kind),
            None => !self.strict && is_all_abstract(&library),
        }
    }
}

/// `allAbs`.
fn is_all_abstract(library: &Library) -> bool {
    library.methods.values().all(|method| method.body.is_none())
        && library.methods.values().any(|method| method.header.receiver == Mdf::Class)
}

/// `typePluginK`.
fn check_factory(kind: Kind, factory: &Method) -> Result<()> {
    let (header, mdf) =
        (&factory.header, if kind.has_mutable_factory() { Mdf::Mut } else { Mdf::Imm });
    if header.parameters.is_empty() && header.result.mdf == mdf {
        return Ok(());
    }
    let (name, kind) = (wording::method(header.selector), kind.name());
    let title = format!("{name} cannot be a factory of the native kind `{kind}`");
    Err(Diagnostic::new(factory.span, title)
        .help(format!("give it no parameters, and make its result `{mdf}`")))
}

/// A plugin sees only immutable values.
fn check_plugin<'a>(method: &Method, text: &'a str) -> Result<Declaration<'a>> {
    let (header, name) = (&method.header, wording::method(method.header.selector));
    let declaration = Declaration::parse(text).map_err(|fault| {
        Diagnostic::new(method.span, format!("in the `native` part of {name}, {fault}"))
            .help("write `native{plugin{}}`, or `native{plugin{options}{code}}`")
    })?;
    let is_immutable = header.parameters.iter().all(|ty| ty.mdf == Mdf::Imm);
    if is_immutable && matches!(header.receiver, Mdf::Imm | Mdf::Class) {
        return Ok(declaration);
    }
    Err(Diagnostic::new(method.span, format!("{name} is native, so it can take only `imm` values")))
}

fn mdf_of(modifier: Modifier) -> Mdf {
    match modifier {
        Modifier::Imm => Mdf::Imm,
        Modifier::Mut => Mdf::Mut,
        Modifier::Read => Mdf::Read,
        Modifier::Capsule => Mdf::Capsule,
        Modifier::Class => Mdf::Class,
        Modifier::FwdMut => Mdf::FwdMut,
    }
}

fn describe(operator: &Operator) -> String {
    let name = |sort: &Sort| match sort {
        Sort::Any => "Any",
        Sort::Void => "Void",
        Sort::Library => "Library",
        Sort::Class => "class Any",
        Sort::Kind(name) => name,
    };
    let parameters: Vec<_> = operator.parameters.iter().skip(1).map(name).collect();
    format!("method {}({})", name(&operator.result), parameters.join(", "))
}
