//! `norm`: a library lists every interface that it implements, and has a header for every method
//! that they demand.

use std::sync::Arc;

use super::members::Declared;
use super::open::Opened;
use super::too_early::missing_class;
use crate::diagnostics::{Diagnostic, Result, nearest};
use crate::library::rewrite::header_from;
use crate::library::{Docs, Expr, ExprKind, Lib, Library, Method, Throw, Type};
use crate::names::{OrderedMap, OrderedSet, Place, Selector};
use crate::program::{Class, Program};
use crate::source::Span;
use crate::syntax::full;
use crate::typing::wording;

/// The library at `here`, without nested classes and with `error void` for each body.
pub fn norm(
    program: &Program,
    opened: &Opened,
    here: Place,
    library: Library,
    written: &[full::Type],
    declared: &[Declared],
) -> Result<Library> {
    let mut implements = OrderedMap::<Place, Type>::default();
    for ty in written.iter().filter(|ty| here.resolve(ty.path) != Place::any()) {
        check_interface(program, opened, here, ty)?;
        implements.entry(here.resolve(ty.path)).or_insert_with(|| ty.to_core());
    }
    let direct: Vec<_> = implements.keys().copied().collect();
    for place in collect(program, &direct).into_iter().filter(|place| !direct.contains(place)) {
        let path = here.path_to(place);
        if path.is_private() {
            let title = "this class would implement a private interface of another class";
            return Err(Diagnostic::new(library.span, title)
                .note("an interface that extends a private one is sealed"));
        }
        implements.insert(place, Type::imm(path));
    }
    let interfaces: Vec<_> = implements.keys().filter_map(|&place| program.class(place)).collect();
    let methods = methods(here, library.span, &interfaces, declared)?;
    let mut library =
        Library { implements: implements.into_values().collect(), methods, ..library };
    library.info.refined = must_refine(&library, &interfaces);
    Ok(library)
}

/// `norm` for `{reuse[URL] Ms}`: the reused library with the methods `declared` added.
pub fn norm_reuse(reused: &Lib, source: &full::Library, declared: &[Declared]) -> Result<Library> {
    let clash = |span: Span, name: String| {
        Diagnostic::new(span, format!("{name} is already defined by the reused library"))
            .help("choose another name")
    };
    for member in &source.members {
        if let full::MemberKind::Nested { name, .. } = member.kind
            && reused.nested.contains_key(&name)
        {
            return Err(clash(member.span, format!("`{name}`")));
        }
    }
    if let Some(method) = declared.iter().find(|method| reused.method(method.selector).is_some()) {
        return Err(clash(method.span, wording::method(method.selector)));
    }
    let mut library = Library { span: source.span, ..Library::clone(reused) };
    library.docs = [&library.docs[..], &source.docs[..]].concat().into();
    library.methods.extend(methods(Place::TOP, source.span, &[], declared)?);
    Ok(library)
}

/// `multiNorm`. A library that is written with its `Info` says that it is in normal form, and so
/// is only checked, as far as its interfaces exist.
pub fn multi_norm(program: &Program, classes: &[Arc<Class>]) -> Result<()> {
    for class in classes {
        let library = &class.library;
        let places = library.implements.iter().map(|ty| class.place.resolve(ty.path));
        let Some(interfaces) = places.map(|place| program.class(place)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let demanded = interfaces.iter().flat_map(|interface| interface.library.methods.keys());
        let (demanded, refined) = (OrderedSet::from_iter(demanded), &library.info.refined);
        let wrong = (demanded.iter().copied().find(|s| !refined.contains(s)))
            .or_else(|| refined.iter().find(|s| !demanded.contains(s)));
        if let Some(selector) = wrong {
            let title = format!("`refined` must list the methods of the interfaces: `{selector}`");
            return Err(Diagnostic::new(library.span, title));
        }
    }
    Ok(())
}

/// `collect`: `interfaces` and those that they implement. Of two occurrences, the later stays.
fn collect(program: &Program, interfaces: &[Place]) -> Vec<Place> {
    let mut reversed = OrderedSet::default();
    for &place in interfaces.iter().rev() {
        let library = program.library(place);
        let inherited = library.iter().flat_map(|library| library.implements.iter().rev());
        reversed.extend(inherited.map(|ty| place.resolve(ty.path)).chain([place]));
    }
    reversed.into_iter().rev().collect()
}

/// `methods`: the declared headers, then those of the interfaces. The first of each selector wins.
fn methods(
    here: Place,
    span: Span,
    interfaces: &[Arc<Class>],
    declared: &[Declared],
) -> Result<OrderedMap<Selector, Arc<Method>>> {
    let mut methods = OrderedMap::default();
    for own in declared {
        let Some(header) = own.header.clone() else { continue };
        let method = Method { docs: Docs::default(), header, native: None, body: None, span };
        methods.insert(own.selector, method);
    }
    for interface in interfaces {
        for (&selector, method) in &interface.library.methods {
            check_origin(selector, span, interfaces)?;
            if selector.is_private() && !declared.iter().any(|own| own.selector == selector) {
                let title = format!("{} is sealed", wording::class(interface.place));
                return Err(Diagnostic::new(span, title)
                    .note("it has a private method, which no other class can implement"));
            }
            methods.entry(selector).or_insert_with(|| {
                let header = header_from(&method.header, interface.place, here);
                Method { docs: Docs::default(), header, native: None, body: None, ..**method }
            });
        }
    }
    for own in declared {
        let Some(method) = methods.get_mut(&own.selector) else {
            return Err(implements_nothing(own, interfaces));
        };
        (method.docs, method.span) = (own.docs.clone(), own.span);
        method.body = own.body.map(|_| placeholder(own.span));
    }
    Ok(methods.into_iter().map(|(selector, method)| (selector, Arc::new(method))).collect())
}

/// `mustRefine`.
fn must_refine(library: &Library, interfaces: &[Arc<Class>]) -> Vec<Selector> {
    let is_inherited = |s: &Selector| interfaces.iter().any(|i| i.library.method(*s).is_some());
    library.methods.keys().copied().filter(is_inherited).collect()
}

/// `origin`: one interface introduces a method, and the others have it from that one.
fn check_origin(selector: Selector, span: Span, interfaces: &[Arc<Class>]) -> Result<()> {
    let mut origins = interfaces.iter().filter(|interface| {
        let library = &interface.library;
        library.method(selector).is_some() && !library.info.refined.contains(&selector)
    });
    let (Some(first), Some(second)) = (origins.next(), origins.next()) else { return Ok(()) };
    let (first, second) = (wording::class(first.place), wording::class(second.place));
    let title = format!("{} comes from both {first} and {second}", wording::method(selector));
    Err(Diagnostic::new(span, title).help("declare it in one interface that both implement"))
}

fn check_interface(program: &Program, opened: &Opened, here: Place, ty: &full::Type) -> Result<()> {
    let place = here.resolve(ty.path);
    match program.library(place) {
        _ if place.within(here).is_some() => {
            Err(Diagnostic::new(ty.span, "a class cannot implement itself or its nested classes"))
        }
        None => Err(missing_class(program, opened, place, ty.span)),
        Some(library) if library.interface => Ok(()),
        Some(library) => {
            let title = format!("{} is not an interface", wording::class(place));
            Err(Diagnostic::new(ty.span, title).label(library.span, "it is declared as a class"))
        }
    }
}

fn implements_nothing(own: &Declared, interfaces: &[Arc<Class>]) -> Diagnostic {
    let title = format!("no interface of this class has {}", wording::method(own.selector));
    let error = Diagnostic::new(own.span, title);
    let known = || interfaces.iter().flat_map(|interface| interface.library.methods.keys());
    let named = |name: &str| known().find(|selector| selector.name().as_str() == name);
    let name = own.selector.name().as_str();
    let similar = || named(nearest(name, known().map(|selector| selector.name().as_str()))?);
    match named(name).or_else(similar) {
        Some(&selector) => error.help(format!("did you mean {}?", wording::method(selector))),
        None => error.help("a method of the class's own needs a result type"),
    }
}

fn placeholder(span: Span) -> Arc<Expr> {
    let void = Box::new(Expr::new(span, ExprKind::Void));
    Arc::new(Expr::new(span, ExprKind::Throw(Throw::Error, void)))
}
