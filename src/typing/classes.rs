//! `flag |- p` and `p |- MWT`: a class, its methods, and the libraries hidden in it.

use std::sync::Arc;

use super::coherence::{Scope, check_coherent};
use super::method_types::body_types;
use super::native::check_natives;
use super::paths::{PathPass, Want};
use super::terms::Role;
use super::{all_clear, capsules, effects, modifiers, wording};
use crate::diagnostics::Diagnostic;
use crate::library::{Header, Lib, Method, Type};
use crate::names::{ClassName, Place};
use crate::program::{Class, Program};

/// Types the header and methods of `class`, the literals in its bodies and its private nested
/// classes. Its public nested classes are not typed. All of its `type_dep` must exist.
pub fn check_class(program: &Program, class: &Class) -> Result<(), Vec<Diagnostic>> {
    let mut checker = Checker { program, errors: Vec::new() };
    checker.class(class, Reach::Private);
    let errors = checker.errors.into_iter().map(|error| in_users_source(program, class, error));
    all_clear(errors.collect())
}

/// The interfaces that `class` implements, as far as they exist.
pub fn interfaces(program: &Program, class: &Class) -> impl Iterator<Item = Arc<Class>> {
    class.library.implements.iter().filter_map(|ty| program.class(class.place.resolve(ty.path)))
}

struct Checker<'a> {
    program: &'a Program,
    errors: Vec<Diagnostic>,
}

/// Which nested classes are typed with a class.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Private,
    All,
}

impl Checker<'_> {
    fn class(&mut self, class: &Class, reach: Reach) {
        let (library, known) = (&class.library, self.errors.len());
        library.implements.iter().for_each(|ty| self.interface(class, ty));
        library.methods.values().for_each(|method| self.method(class, method));
        self.errors.extend(effects::check_bridges(library).err());
        self.errors.extend(check_natives(self.program, class, false).err());
        if library.info.close && self.errors.len() == known {
            self.coherent(class, Scope::Private);
        }
        for &name in library.nested.keys().filter(|name| reach == Reach::All || name.is_private()) {
            let Some(nested) = self.program.class(class.place.child(name)) else { continue };
            if !nested.is_typed() {
                self.class(&nested, Reach::All);
            }
            if name.is_private() && self.errors.len() == known {
                self.coherent(&nested, Scope::Hidden);
            }
        }
    }

    fn coherent(&mut self, class: &Class, scope: Scope) {
        let incoherence = check_coherent(self.program, class, scope).err();
        self.errors.extend(incoherence.map(|incoherence| incoherence.diagnostic(class)));
    }

    fn interface(&mut self, class: &Class, ty: &Type) {
        let (place, span) = (class.place.resolve(ty.path), class.library.span);
        let names = || (wording::class(class.place), wording::class(place));
        let Some(interface) = self.program.library(place).filter(|library| library.interface)
        else {
            let (class, other) = names();
            let title = format!("{class} cannot implement {other}, which is not an interface");
            return self.errors.push(Diagnostic::new(span, title));
        };
        for inherited in interface.implements.iter().map(|ty| place.resolve(ty.path)) {
            if !self.program.is_subtype(class.place, inherited) {
                let ((class, other), inherited) = (names(), wording::class(inherited));
                let title = format!("{class} implements {other}, so it must implement {inherited}");
                self.errors.push(Diagnostic::new(span, title));
            }
        }
        for (&selector, demanded) in &interface.methods {
            let Some(method) = class.library.method(selector) else { continue };
            let (sub, sup) = ((class.place, &method.header), (place, &demanded.header));
            if let Some(fault) = refinement_fault(self.program, sub, sup) {
                let (name, other) = (wording::method(selector), wording::class(place));
                let error = Diagnostic::new(method.span, format!("{name} {fault}, as in {other}"));
                let header = wording::header(place, &demanded.header);
                self.errors.push(error.note(format!("{other} declares `{header}`")));
            }
        }
    }

    fn method(&mut self, class: &Class, method: &Method) {
        let (Some(body), header) = (&method.body, &method.header) else { return };
        let role = Role::Result(header.selector);
        let mut pass = PathPass::for_method(self.program, class.place, method);
        let term = pass.expr(body, Want::class(class.place.resolve(header.result.path), role));
        let found = pass.finish();
        self.errors.extend(found.errors);
        self.errors.extend(capsules::check_capsule_uses(Some(header), body).err());
        let allowed = body_types(header);
        self.errors.extend(modifiers::check(
            &found.bindings,
            &term,
            allowed,
            header.result.mdf,
            role,
        ));
        found.literals.into_iter().for_each(|literal| self.literal(class.place, literal));
    }

    /// (library propagation).
    fn literal(&mut self, outer: Place, literal: &Lib) {
        let (program, place) = (self.program, outer.child(ClassName::literal()));
        program.with_bound(place, literal, || {
            program.class(place).into_iter().for_each(|class| self.class(&class, Reach::All));
        });
    }
}

/// What `sub` must do to refine `sup`, if it does not.
fn refinement_fault(
    program: &Program,
    (here, sub): (Place, &Header),
    (there, sup): (Place, &Header),
) -> Option<String> {
    let is_subtype = |sub: &Type, sup: &Type| {
        sub.mdf.is_sub(sup.mdf)
            && program.is_subtype(here.resolve(sub.path), there.resolve(sup.path))
    };
    let name = |ty: &Type| wording::type_name(ty.mdf, there.resolve(ty.path));
    if sub.receiver != sup.receiver {
        return Some(format!("must have the modifier `{}`", sup.receiver));
    }
    if !is_subtype(&sub.result, &sup.result) {
        return Some(format!("must return `{}`", name(&sup.result)));
    }
    for ((parameter, demanded), ty) in sup.named_parameters().zip(&sub.parameters) {
        if ty.mdf != demanded.mdf || here.resolve(ty.path) != there.resolve(demanded.path) {
            return Some(format!("must take `{} {parameter}`", name(demanded)));
        }
    }
    let is_declared = |ty: &&Type| sup.exceptions.iter().any(|allowed| is_subtype(ty, allowed));
    let leaked = sub.exceptions.iter().find(|ty| !is_declared(ty))?;
    Some(format!("must not throw {}", wording::class(here.resolve(leaked.path))))
}

/// Moves an error in code that a decorator supplied to the declaration of the user's class.
fn in_users_source(program: &Program, class: &Class, error: Diagnostic) -> Diagnostic {
    if error.span.is_users() {
        return error;
    }
    let enclosing = std::iter::successors(Some(class.place), |place| place.parent());
    let declarations = enclosing.filter_map(|place| {
        let (outer, name) = place.split_last()?;
        Some(program.library(outer)?.nested.get(&name)?.span)
    });
    let Some(span) =
        [class.library.span].into_iter().chain(declarations).find(|span| span.is_users())
    else {
        return error;
    };
    let moved = Diagnostic::new(span, error.title.clone());
    let moved = error.notes.iter().fold(moved, Diagnostic::note);
    moved.note(format!("this is in code that a decorator added to {}", wording::class(class.place)))
}
