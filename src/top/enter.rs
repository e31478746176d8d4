//! (enter): compiles one FULL library, from its header to its last method.
//!
//! The headers are bound first, so that nested classes can refer to them. Bodies are desugared
//! before the nested classes run and inferred after: each side then learns from the other.

use std::sync::Arc;

use super::flag_typed::Untyped;
use super::members::{Declared, expand_members};
use super::norm::{norm, norm_reuse};
use super::too_early::stuck_method;
use super::{Failure, MainLoop};
use crate::desugar::{self, half};
use crate::diagnostics::{self, Diagnostic};
use crate::infer::{self, infer_exceptions};
use crate::library::{Doc, Expr, ExprKind, Lib, Library, Method, Nested, Throw};
use crate::names::{OrderedMap, Place, Selector, Symbol, lock};
use crate::program::{FIRST_FRESH_UNIQUE, Program};
use crate::source::Span;
use crate::syntax::full::{self, MemberKind, Start};
use crate::syntax::well_formed::check_core_class;
use crate::{meta, typing};

type Bodies = OrderedMap<Selector, half::Expr>;

impl MainLoop<'_> {
    /// Compiles `source`, and leaves it bound at `here`.
    pub(super) fn enter(&mut self, here: Place, source: &full::Library) -> Result<Lib, Failure> {
        self.report_uninferred(Vec::new())?;
        let (declared, mark) = (expand_members(source), self.solver.mark());
        let (mut library, bodies) = self.open(here, source, &declared)?;
        self.opened.push(here, source);
        let mut untyped = Untyped::new(here);
        for member in &source.members {
            let MemberKind::Nested { name, value } = &member.kind else { continue };
            let nested = self.nested(here, *name, value, &mut untyped);
            let nested = nested.map_err(|failure| failure.located(member.span))?;
            let (docs, span) = (member.docs.clone(), member.span);
            library.nested.insert(*name, Nested { docs, library: nested, span });
        }
        self.opened.pop();
        let library = self.close(here, library, &declared, &bodies)?;
        self.solver.drop_since(mark);
        Ok(library)
    }

    /// `sortHeader`: binds the headers of `source`, and desugars its bodies.
    pub(super) fn open(
        &mut self,
        here: Place,
        source: &full::Library,
        declared: &[Declared],
    ) -> Result<(Library, Bodies), Failure> {
        let program = lock(&self.program);
        let mut library = Library { docs: source.docs.clone(), ..Library::empty(source.span) };
        match &source.start {
            Start::Header { interface, implements } => {
                library.interface = *interface;
                library = norm(&program, &self.opened, here, library, implements, declared)?;
            }
            Start::Reuse { url, span } => {
                let image = self.libraries.get(url, *span)?;
                // Only the first library keeps its unique numbers, and so is decoded on demand.
                let is_first = program.next_unique() == FIRST_FRESH_UNIQUE;
                program.reserve_uniques_below(image.next_unique);
                let reused = match is_first {
                    true => image.library,
                    false => meta::refresh_unique_names(&program, &image.library),
                };
                library = norm_reuse(&reused, source, declared)?;
            }
            Start::Dots(span) => {
                return Err(Diagnostic::new(*span, "`...` has no file to read here").into());
            }
        }
        program.bind(here, Lib::new(library.clone()));
        for (&name, nested) in &library.nested {
            program.bind_trusted(here.child(name), nested.library.clone());
        }
        let (mut bodies, mut errors) = (Bodies::default(), Vec::new());
        for own in declared {
            let (Some(body), Some(method)) = (own.body, library.method(own.selector)) else {
                continue;
            };
            match desugar::method(&program, &mut self.solver, here, &method.header, body) {
                Ok(body) => bodies.extend([(own.selector, body)]),
                Err(error) => errors.push(error),
            }
        }
        if errors.is_empty() { Ok((library, bodies)) } else { Err(errors.into()) }
    }

    /// Fails if a method could not be inferred, with those errors and `others` in source order.
    pub(super) fn report_uninferred(&mut self, others: Vec<Diagnostic>) -> Result<(), Failure> {
        let mut errors = std::mem::take(&mut self.uninferred);
        errors.extend(others);
        let Some(file) = errors.first().map(|error| error.span.file) else { return Ok(()) };
        errors.sort_by_key(|error| (error.span.file != file, error.span.start));
        Err(errors.into())
    }

    /// `updateInfo`: infers the bodies, now that the nested classes exist. A body that fails becomes
    /// `error void`, so that the rest of its class can still be typed before the errors are reported.
    fn close(
        &mut self,
        here: Place,
        mut library: Library,
        declared: &[Declared],
        bodies: &Bodies,
    ) -> Result<Lib, Failure> {
        let program = lock(&self.program);
        self.solver.forget();
        for own in declared {
            let Some(shared) = library.methods.get_mut(&own.selector) else { continue };
            let Some(body) = bodies.get(&own.selector) else { continue };
            let inferred = infer::method(&program, &mut self.solver, here, &shared.header, body);
            let body = inferred.unwrap_or_else(|stuck| {
                self.uninferred.push(stuck_method(&program, &self.opened, here, stuck));
                let void = Box::new(Expr::new(body.span, ExprKind::Void));
                Expr::new(body.span, ExprKind::Throw(Throw::Error, void))
            });
            let (native, body) = (own.native.clone(), Some(Arc::new(body)));
            *shared = Arc::new(Method { native, body, ..Method::clone(shared) });
        }
        let is_own = |selector: &Selector| declared.iter().any(|own| own.selector == *selector);
        let (own, rest): (Vec<_>, Vec<_>) = library.methods.drain(..).partition(|m| is_own(&m.0));
        library.methods.extend(own.into_iter().chain(rest));
        let inferred = declared.iter().filter(|own| own.infers_exceptions).map(|own| own.selector);
        infer_exceptions(&program, here, &mut library, &inferred.collect::<Vec<_>>());
        library.info.close |= has_private_state(&library);
        take_native_doc(&mut library);
        Ok(finish(&program, here, library)?)
    }
}

fn finish(program: &Program, here: Place, library: Library) -> diagnostics::Result<Lib> {
    check_core_class(&library)?;
    let library = Lib::new(library);
    program.update(here, library.clone());
    Ok(library)
}

/// Whether the class is closed: a sum could break what it keeps to itself.
fn has_private_state(library: &Library) -> bool {
    let is_state = |method: &Arc<Method>| {
        let selector = method.header.selector;
        selector.unique() == Some(0)
            || !library.interface
                && (typing::is_bridge(method) || selector.is_private() && method.body.is_none())
    };
    library.methods.values().any(is_state)
}

/// In an embedded library, the class doc `@{native Kind @P1 @P2}` gives the native kind and its
/// parameters, which other source can give only through a written `Info`.
fn take_native_doc(library: &mut Library) {
    let is_embedded = |span: Span| span.file.get().is_some_and(|file| file.embedded);
    let kind = |doc: &Doc| Some(Symbol::new(doc.texts.first()?.strip_prefix("native ")?.trim()));
    let found = library.docs.iter().enumerate().find_map(|(index, doc)| Some((index, kind(doc)?)));
    let Some((index, kind)) = found.filter(|_| is_embedded(library.span)) else { return };
    let mut docs = library.docs.to_vec();
    let parameters = docs.remove(index).docs.into_iter().filter_map(|doc| doc.target);
    library.info.native_kind = Some(kind);
    library.info.native_parameters = parameters.map(|target| target.path).collect();
    library.docs = docs.into();
}
