//! `Data.Close`: makes the state of a class private, and activates its cache annotations.
//!
//! Each abstract factory, getter and setter `m` gets a body that calls a new abstract `m::0`. Then
//! only code in the class reaches the fields, which is what makes the caches sound:
//!
//! | Annotation on `m(x, ..)` | Effect |
//! |---|---|
//! | `Lazy`, `Eager`, `ForkJoin` | `m` becomes native |
//! | `Now`, `LazyRead` | adds a cached `read method m()` that passes the fields `x, ..` |
//! | `Clear` | adds a `mut method m(..)` that passes the capsule field `x`, then clears the caches |

use std::sync::Arc;

use super::fields::Fields;
use super::{Annotation, refuse, require, require_open};
use crate::library::{Expr, Header, Library, Mdf, Method, Type};
use crate::meta::tree::Scope;
use crate::meta::{Result, code, describe, methods};
use crate::names::{OrderedMap, OrderedSet, Path, Place, Selector, Symbol};
use crate::{selector, typing};

/// With `auto_norm`, or with an eager cache, each factory gives a normalised object.
pub fn close(scope: &Scope, place: Place, class: &Library, auto_norm: bool) -> Result<Library> {
    require_open(class)?;
    let annotate = |method| Ok((method, Annotation::all(scope, place, method)?));
    let annotated: Vec<_> =
        class.methods.values().map(|m| annotate(&**m)).collect::<Result<_>>()?;
    let auto_norm = auto_norm || annotated.iter().any(|(_, all)| all.contains(&Annotation::Eager));
    let mut closer = Closer::new(place, class, auto_norm)?;
    let mut result = class.clone();
    for (method, annotations) in &annotated {
        let changed = match method.body {
            None => closer.state(method)?,
            Some(_) => closer.cache(scope, method, annotations)?,
        };
        changed.into_iter().for_each(|method| result.insert(method));
    }
    for (index, method) in closer.generated.iter().enumerate() {
        let selector = method.header.selector;
        let once = closer.generated[index + 1..].iter().all(|m| m.header.selector != selector);
        require(once, method, || {
            format!("Close is attempting to create multiple versions of methods [{selector}]")
        })?;
    }
    closer
        .generated
        .into_iter()
        .try_for_each(|method| methods::add_generated(&mut result, method))?;
    result.info.close = true;
    let forks = annotated.iter().filter(|(_, all)| all.contains(&Annotation::ForkJoin));
    forks.into_iter().try_for_each(|(method, _)| check_fork_join(&result, method))?;
    Ok(result)
}

struct Closer<'a> {
    place: Place,
    class: &'a Library,
    auto_norm: bool,
    fields: Fields<'a>,
    factories: Vec<&'a Header>,
    /// The private getter through which `Clear` methods reach each capsule field.
    exposers: OrderedMap<Symbol, Header>,
    generated: Vec<Method>,
}

impl<'a> Closer<'a> {
    fn new(place: Place, class: &'a Library, auto_norm: bool) -> Result<Closer<'a>> {
        let fields = Fields::guess(class, |_| true);
        let covers = |header: &Header| {
            fields.getters.keys().all(|x| header.selector.parameters().contains(x))
        };
        let factories: Vec<_> = (class.abstract_methods())
            .filter(|method| is_factory(class, &method.header) && covers(&method.header))
            .collect();
        let names = factories.iter().flat_map(|factory| factory.header.selector.parameters());
        let names: OrderedSet<_> = names.map(|name| name.as_str()).collect();
        if let Some(partial) = factories.iter().find(|k| k.header.parameters.len() != names.len()) {
            let (selector, all) =
                (partial.header.selector, describe::list(names.clone().sorted_by(Ord::cmp)));
            return Err(refuse(
                partial,
                &format!(
                    "abstract class method {selector} is an ambiguos constructor; all those fields should be initialized: {all}"
                ),
            ));
        }
        let factories = factories.into_iter().map(|factory| &factory.header).collect();
        let (exposers, generated) = Default::default();
        Ok(Closer { place, class, auto_norm, fields, factories, exposers, generated })
    }

    /// The delegating version of an abstract method, if it is part of the state.
    fn state(&mut self, method: &Method) -> Result<Option<Method>> {
        let (header, span) = (&method.header, method.span);
        let is_factory = self.factories.iter().any(|factory| factory.selector == header.selector);
        let field = header.selector.field_name();
        let is_accessor = self.factories.iter().any(|k| k.result.mdf.can_also_be(header.receiver))
            && (self.fields.getters.contains_key(&field)
                || self.fields.setters.contains_key(&field));
        if !is_factory && !is_accessor {
            return Ok(None);
        }
        let private = header.selector.with_unique(Some(0));
        let mut body = code::call_this(span, private, code::variables(span, private.parameters()));
        if is_factory && self.auto_norm {
            self.check_normalisable(method)?;
            let object = Symbol::fresh(0);
            let norm = Expr::call(span, Expr::var(span, object), selector!("norm"), Vec::new());
            let made = code::declare(Type::imm(Path::THIS), object, body);
            body = Expr::block(span, vec![made], Vec::new(), norm);
        }
        self.generated.push(code::method(
            span,
            Header { selector: private, ..header.clone() },
            None,
        ));
        Ok(Some(Method { body: Some(Arc::new(body)), ..method.clone() }))
    }

    fn check_normalisable(&self, factory: &Method) -> Result<()> {
        let this = Type::imm(Path::THIS);
        let expected = code::header(Mdf::Imm, this, selector!("norm"), Vec::new());
        let norm = self.class.method(expected.selector);
        let problem = if !norm.is_some_and(|norm| methods::same_header(&norm.header, &expected)) {
            "class can not use eager cache with invalid norm method"
        } else if factory.header.parameters.iter().any(|ty| ty.mdf.is_fwd()) {
            "abstract state operation with fwd parameters can not be prenormalized"
        } else if factory.header.result.mdf != Mdf::Imm {
            "only imm objects can be prenormalized"
        } else {
            return Ok(());
        };
        Err(refuse(factory, problem))
    }

    /// The new version of an implemented method, if its annotations change it.
    fn cache(
        &mut self,
        scope: &Scope,
        method: &Method,
        annotations: &[Annotation],
    ) -> Result<Option<Method>> {
        use Annotation::*;
        let by_priority = [ForkJoin, Lazy, Eager, LazyRead, Clear, Now];
        let Some(annotation) = by_priority.into_iter().find(|a| annotations.contains(a)) else {
            return Ok(None);
        };
        if let Some(native) = &method.native {
            let aim = if annotation == ForkJoin { "forkJoin" } else { "cached" };
            let reason = format!("can not be made {aim}; the method is annotated native {native}");
            return Err(refuse(method, &reason));
        }
        match annotation {
            ForkJoin => Ok(Some(native(method.clone(), "forkJoin"))),
            Lazy => self.check_lazy(method).map(|()| Some(native(method.clone(), "lazyCache"))),
            Eager => check_eager(method).map(|()| Some(native(method.clone(), "eagerCache"))),
            Clear => self.add_mutator(method).map(|()| None),
            _ => {
                self.add_read_cache(method, annotation)?;
                // The annotation passes to the generated method, which is the one that is cached.
                let other = |doc: &&_| {
                    Annotation::of(scope, self.place, method, doc) != Ok(Some(annotation))
                };
                let docs = method.docs.iter().filter(other).cloned().collect::<Vec<_>>().into();
                Ok(Some(Method { docs, ..method.clone() }))
            }
        }
    }

    fn check_lazy(&self, method: &Method) -> Result<()> {
        let receiver = method.header.receiver;
        require(matches!(receiver, Mdf::Imm | Mdf::Read | Mdf::Class), method, || {
            format!(
                "can not be made cached; the receiver modifier must be imm or class but it is {receiver}"
            )
        })?;
        let is_stable = |&field: &Symbol| {
            let mutable = self.factories.iter().filter(|k| k.result.mdf.can_also_be(Mdf::Mut));
            let initial = mutable.filter_map(|factory| parameter(factory, field));
            let stored = self.fields.setters_of(field).iter().flat_map(|s| &s.header.parameters);
            let mdfs: Vec<_> = initial.chain(stored).map(|ty| ty.mdf.no_fwd()).collect();
            [Mdf::Imm, Mdf::Capsule, Mdf::Class]
                .iter()
                .any(|kind| mdfs.iter().all(|mdf| mdf == kind))
        };
        require(
            receiver != Mdf::Read || self.fields.getters.keys().all(is_stable),
            method,
            || {
                "can not be made cached; the receiver modifier is read but not all fields are imm, capsule or class".into()
            },
        )?;
        check_no_parameters(method).and_then(|()| check_shareable_result(method))
    }

    fn add_read_cache(&mut self, method: &Method, annotation: Annotation) -> Result<()> {
        let (header, span) = (&method.header, method.span);
        check_shareable_result(method)?;
        require(header.receiver == Mdf::Class, method, || {
            let problem =
                "can not be made into a cached read method; the receiver modifier must be class";
            format!("{problem} but it is {}", header.receiver)
        })?;
        let readable = |ty: &Type| matches!(ty.mdf, Mdf::Imm | Mdf::Read | Mdf::Class);
        require(header.parameters.iter().all(readable), method, || {
            "all parameters must be imm, readable or class".into()
        })?;
        let now = annotation == Annotation::Now;
        let read = |&field: &Symbol| {
            Ok(code::call_this(span, self.getter(method, field, now)?, Vec::new()))
        };
        let arguments = header.selector.parameters().iter().map(read).collect::<Result<_>>()?;
        let body = code::call_class(span, Path::THIS, header.selector, arguments);
        let selector = header.selector.with_parameters(&[]);
        let cached = code::header(Mdf::Read, header.result.clone(), selector, Vec::new());
        if let Some(known) = self.class.method(selector) {
            require(
                known.body.is_none() && methods::same_header(&known.header, &cached),
                known,
                || {
                    let (new, old) = (describe::header(&cached), describe::header(&known.header));
                    format!(
                        "Generated method {new} would conflict with existent abstract method {old}"
                    )
                },
            )?;
        }
        let cached = Method { docs: method.docs.clone(), ..code::method(span, cached, Some(body)) };
        self.generated.push(native(cached, if now { "readNowCache" } else { "lazyCache" }));
        Ok(())
    }

    /// The private getter by which the cache `user` reads `field`; `at_once`, while it is built.
    fn getter(&self, user: &Method, field: Symbol, at_once: bool) -> Result<Selector> {
        let getters = self.fields.getters.get(&field).into_iter().flatten();
        let getters: Vec<_> =
            getters.filter(|g| matches!(g.header.receiver, Mdf::Imm | Mdf::Read)).collect();
        require(!getters.is_empty(), user, || {
            format!("No candidate getter/exposer with name {field} and method modifier imm or read")
        })?;
        require(getters.len() == 1, user, || {
            let all = describe::list(getters.iter().map(|getter| describe::method(getter)));
            format!(
                "More then one candidate getter/exposer with method modifierImmutable or Readable in:{all}"
            )
        })?;
        let unfit = |source: String, ty: &Type| {
            let ty = describe::ty(ty);
            format!(
                "parameter {field} does not correspond to an imm/capsule/class field; {source} it as {ty}"
            )
        };
        let encapsulated = |ty: &Type| matches!(ty.mdf, Mdf::Imm | Mdf::Capsule | Mdf::Class);
        for (factory, ty) in self.initialisers(field) {
            let shown = || describe::header(factory);
            require(ty.mdf != Mdf::FwdImm || !at_once, user, || {
                format!("parameter {field} is initialized with fwd in the constructor {}", shown())
            })?;
            let fits = encapsulated(ty) || ty.mdf == Mdf::FwdImm;
            require(fits, user, || unfit(format!("constructor {} initializes", shown()), ty))?;
        }
        for (setter, ty) in self.updaters(field) {
            let source = || format!("setter {} updates", describe::method(setter));
            require(encapsulated(ty), user, || unfit(source(), ty))?;
        }
        Ok(getters[0].header.selector.with_unique(Some(0)))
    }

    fn add_mutator(&mut self, method: &Method) -> Result<()> {
        let (header, span) = (&method.header, method.span);
        let first = header
            .named_parameters()
            .next()
            .filter(|(_, ty)| matches!(ty.mdf, Mdf::Mut | Mdf::Lent));
        let Some((field, seen_as)) = first else {
            return Err(refuse(
                method,
                "first parameter must refer to a capsule field as mut or lent",
            ));
        };
        let (names, parameters) =
            (&header.selector.parameters()[1..], header.parameters[1..].to_vec());
        let encapsulated = |ty: &Type| matches!(ty.mdf, Mdf::Imm | Mdf::Capsule | Mdf::Class);
        require(parameters.iter().all(encapsulated), method, || {
            "non first parameters can not be mut, lent or read".into()
        })?;
        let cannot_leak = encapsulated(&header.result)
            || (seen_as.mdf, header.result.mdf) == (Mdf::Lent, Mdf::Mut);
        require(cannot_leak, method, || {
            "return type must be imm, capsule or class. (Can also be mut if the capsule is seen as lent.)".into()
        })?;
        let mut arguments =
            vec![code::call_this(span, self.exposer(method, field, seen_as)?, Vec::new())];
        arguments.extend(code::variables(span, names));
        let body = code::call_class(span, Path::THIS, header.selector, arguments);
        let selector = header.selector.with_parameters(names);
        let header = Header { receiver: Mdf::Mut, selector, parameters, ..header.clone() };
        let mutator =
            Method { docs: method.docs.clone(), ..code::method(span, header, Some(body)) };
        self.generated.push(native(mutator, "invalidateCache"));
        Ok(())
    }

    /// The private getter that gives the capsule `field` as `seen_as`; it is made on first use.
    fn exposer(&mut self, user: &Method, field: Symbol, seen_as: &Type) -> Result<Selector> {
        let check = |condition: bool, problem: &dyn Fn() -> String| {
            require(condition, user, || {
                format!("first parameter does not correspond to a capsule field{}", problem())
            })
        };
        let ambiguous = |ty: &Type| {
            format!("; ambiguous field type: {} or {}", describe::ty(ty), describe::ty(seen_as))
        };
        if let Some(known) = self.exposers.get(&field) {
            check(methods::same_type(&known.result, seen_as), &|| ambiguous(&known.result))?;
            return Ok(known.selector);
        }
        check(self.initialisers(field).next().is_some(), &|| {
            ": the parameter name is not a field".into()
        })?;
        for (factory, ty) in self.initialisers(field) {
            check(ty.path == seen_as.path, &|| ambiguous(ty))?;
            check(ty.mdf == Mdf::Capsule || factory.result.mdf == Mdf::Imm, &|| {
                format!(
                    "; constructor {} initializes it as {}",
                    describe::header(factory),
                    describe::ty(ty)
                )
            })?;
        }
        for (setter, ty) in self.updaters(field) {
            check(ty.path == seen_as.path, &|| ambiguous(ty))?;
            check(ty.mdf == Mdf::Capsule, &|| {
                format!("; setter {} update it as {}", describe::method(setter), describe::ty(ty))
            })?;
        }
        let mut longest = field;
        for getter in
            self.fields.getters.get(&field).into_iter().flatten().map(|getter| &getter.header)
        {
            let exposes = [getter.receiver, getter.result.mdf]
                .iter()
                .all(|mdf| matches!(mdf, Mdf::Mut | Mdf::Lent));
            check(!exposes, &|| format!(": the field is exposed by {}", describe::header(getter)))?;
            longest =
                std::cmp::max_by_key(longest, getter.selector.name(), |name| name.as_str().len());
        }
        let selector = Selector::new(Symbol::new(&format!("#{longest}")), Some(0), &[]);
        let header = code::header(Mdf::Mut, seen_as.clone(), selector, Vec::new());
        self.generated.push(code::method(user.span, header.clone(), None));
        self.exposers.insert(field, header);
        Ok(selector)
    }

    fn initialisers(&self, field: Symbol) -> impl Iterator<Item = (&Header, &Type)> {
        self.factories
            .iter()
            .filter_map(move |&factory| Some((factory, parameter(factory, field)?)))
    }

    fn updaters(&self, field: Symbol) -> impl Iterator<Item = (&Method, &Type)> {
        let setters = self.fields.setters_of(field).iter();
        setters.filter_map(|&setter| Some((setter, setter.header.parameters.first()?)))
    }
}

/// Whether an abstract method with this header could make instances of `class`.
fn is_factory(class: &Library, header: &Header) -> bool {
    let (result, mut given) = (&header.result, header.parameters.iter().map(|ty| ty.mdf));
    let is_supertype = [Path::THIS, Path::Any].contains(&result.path)
        || class.implements.iter().any(|ty| ty.path == result.path);
    header.receiver == Mdf::Class
        && is_supertype
        && match result.mdf {
            Mdf::Imm | Mdf::Capsule => {
                given.all(|m| matches!(m, Mdf::Imm | Mdf::FwdImm | Mdf::Capsule | Mdf::Class))
            }
            Mdf::Mut => given.all(|mdf| !matches!(mdf, Mdf::Read | Mdf::Lent)),
            other => matches!(other, Mdf::Read | Mdf::Lent),
        }
}

fn parameter(factory: &Header, field: Symbol) -> Option<&Type> {
    factory.named_parameters().find_map(|(name, ty)| (name == field).then_some(ty))
}

fn native(method: Method, operation: &str) -> Method {
    Method { native: Some(format!("trusted:{operation}").into()), ..method }
}

fn check_eager(method: &Method) -> Result<()> {
    let receiver = method.header.receiver;
    require(receiver == Mdf::Imm, method, || {
        format!("can not be made cached; the receiver modifier must be imm but it is {receiver}")
    })?;
    check_no_parameters(method).and_then(|()| check_shareable_result(method))
}

fn check_no_parameters(method: &Method) -> Result<()> {
    let reason = || "can not be made cached; it must have zero parameters".into();
    require(method.header.parameters.is_empty(), method, reason)
}

fn check_shareable_result(method: &Method) -> Result<()> {
    let mdf = method.header.result.mdf;
    require(matches!(mdf, Mdf::Imm | Mdf::Class | Mdf::Read), method, || {
        format!(
            "can not be made cached; the return type modifier must be imm, class or read; but it is {mdf}"
        )
    })
}

/// `original` is the annotated method; `closed` is the class with its capsule mutators in place.
fn check_fork_join(closed: &Library, original: &Method) -> Result<()> {
    let Some(method) = closed.method(original.header.selector) else { return Ok(()) };
    let shared = typing::shared_fork_fields(closed, method);
    require(shared.is_empty(), original, || {
        let (header, fields) =
            (describe::header(&method.header), shared.iter().map(|x| format!("{x}()")));
        let fields = describe::list(fields);
        format!(
            "native method {header} , parallel declarations are mutating capsule fields {fields} on multiple branches"
        )
    })?;
    typing::check_cache(closed, method).map_err(|error| refuse(original, &error.title))
}
