//! `coherent(p, flag)`: whether every abstract method of a class that can be called has a meaning,
//! as a factory, a getter or a setter of one consistent [`State`].

use std::sync::Arc;

use super::state::{State, is_setter};
use super::{classes, native, wording};
use crate::diagnostics::Diagnostic;
use crate::library::{Header, Mdf, Method};
use crate::names::{Place, Selector};
use crate::program::{Class, Program};

/// Which abstract methods must have a meaning.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scope {
    /// All: the class is about to run.
    Running,
    /// All, as the class is private. Its native methods may still name abstract classes, which a
    /// redirect can replace.
    Hidden,
    /// The private ones, which no later sum can implement.
    Private,
}

#[derive(Clone, Debug)]
pub struct Incoherence {
    pub method: Option<Arc<Method>>,
    /// The sentence that programs see when `Class` or `Data` refuses a library.
    pub reason: String,
    /// What is wrong, for a diagnostic.
    cause: String,
    help: Option<&'static str>,
}

/// Checks `class` alone, and not the classes that it makes instances of.
pub fn check_coherent(program: &Program, class: &Class, scope: Scope) -> Result<(), Incoherence> {
    let library = &class.library;
    if library.interface {
        return Ok(());
    }
    if scope != Scope::Private {
        check_interfaces_complete(program, class)?;
    }
    let in_scope = |m: &&Arc<Method>| scope != Scope::Private || m.header.selector.is_private();
    let methods: Vec<_> = library.abstract_methods().filter(in_scope).collect();
    let state = State::new(methods.iter().copied());
    if state.factories.is_empty() {
        let has_factory = library.abstract_methods().any(|m| m.header.receiver == Mdf::Class);
        return match library.info.native_kind.filter(|_| !has_factory) {
            Some(kind) => Err(Incoherence::new(
                None,
                format!("It is declared with native kind {kind} but has no factory method"),
                format!("it has the native kind `{kind}`, but no factory"),
            )),
            None => Ok(()),
        };
    }
    check_one_privacy(&methods, library.info.close)?;
    check_one_set_of_fields(&methods)?;
    let checker = Checker { program, class: class.place, state };
    for method in methods {
        checker.method(&method.header).map_err(|cause| not_state(program, class, method, cause))?;
    }
    native::check_natives(program, class, scope == Scope::Running)
        .map_err(|error| Incoherence::new(None, error.title.clone(), error.title.clone()))
}

impl Incoherence {
    /// The error to show when `class` is used although it is incoherent.
    pub fn diagnostic(&self, class: &Class) -> Diagnostic {
        let home = class.library.span;
        let within = |method: &&Arc<Method>| {
            let span = method.span;
            span.file == home.file && home.start <= span.start && span.end <= home.end
        };
        let span = self.method.as_ref().filter(within).map_or(home, |method| method.span);
        let title = format!("{} cannot be used: {}", wording::class(class.place), self.cause);
        let mut error = Diagnostic::new(span, title);
        if let Some(method) = self.method.as_ref().filter(|method| method.span != span) {
            error = error.label(method.span, "declared here");
        }
        match self.help {
            Some(help) => error.help(help),
            None => error,
        }
    }

    fn new(method: Option<&Arc<Method>>, reason: String, cause: String) -> Incoherence {
        let reason = format!("The class is not coherent. {reason}");
        Incoherence { method: method.cloned(), reason, cause, help: None }
    }
}

struct Checker<'a> {
    program: &'a Program,
    class: Place,
    state: State<'a>,
}

/// Why a method is not part of the state.
enum Cause {
    /// It does not even look like a factory, a getter or a setter.
    NoBody,
    /// The end of a sentence that starts with the method.
    Faulty(String),
}

impl Checker<'_> {
    /// `coherent(p;MHs;MH;xz;n?)`.
    fn method(&self, header: &Header) -> Result<(), Cause> {
        if header.receiver == Mdf::Class {
            self.factory(header)
        } else if !self.state.can_be_seen_as(header.receiver) {
            Ok(())
        } else if !self.state.has_field(header.selector.field_name()) {
            Err(Cause::NoBody)
        } else if header.parameters.is_empty() {
            self.getter(header)
        } else if is_setter(header) {
            self.setter(header)
        } else {
            Err(Cause::NoBody)
        }
    }

    fn factory(&self, header: &Header) -> Result<(), Cause> {
        use Mdf::*;
        let result = header.result.mdf;
        if !self.program.is_subtype(self.class, self.class.resolve(header.result.path)) {
            return Err(Cause::NoBody);
        }
        require(result != Class && !result.is_fwd(), || {
            format!("cannot make a `{result}` object")
        })?;
        header.named_parameters().try_for_each(|(name, ty)| {
            let fits = match result {
                Imm | Capsule => matches!(ty.mdf, Imm | FwdImm | Capsule | Class),
                Read | Lent => true,
                _ => !matches!(ty.mdf, Read | Lent),
            };
            require(fits, || {
                format!("cannot put the `{}` value `{name}` in a new `{result}` object", ty.mdf)
            })
        })
    }

    fn setter(&self, header: &Header) -> Result<(), Cause> {
        use Mdf::*;
        let (receiver, result) = (header.receiver, &header.result);
        let gives_void = self.program.is_subtype(Place::void(), self.class.resolve(result.path));
        require(gives_void && Imm.is_sub(result.mdf), || {
            "is a setter, so it must return `Void`".into()
        })?;
        require(matches!(receiver, Mut | Lent), || {
            "is a setter, so it must be a `mut method`".into()
        })?;
        header.parameters.iter().try_for_each(|ty| {
            let fits = matches!(ty.mdf, Imm | Capsule | Class) || (ty.mdf, receiver) == (Mut, Mut);
            require(fits, || format!("cannot store a `{}` value in a `{receiver}` object", ty.mdf))
        })
    }

    fn getter(&self, header: &Header) -> Result<(), Cause> {
        let (field, result) = (header.selector.field_name(), header.result.mdf);
        let class = self.class.resolve(header.result.path);
        for ty in self.state.field_types(field, header.receiver) {
            let stored = self.class.resolve(ty.path);
            let suits = |receiver| {
                self.program.is_subtype(stored, class) && coherent_get_mdf(result, receiver, ty.mdf)
            };
            require(suits(header.receiver), || {
                if suits(Mdf::Capsule) {
                    let receiver = header.receiver;
                    return format!("cannot give a `{result}` field of a `{receiver}` receiver");
                }
                let (returned, held) =
                    (wording::type_name(result, class), wording::class_name(stored));
                format!("cannot return `{returned}`, as the field can hold `{} {held}`", ty.mdf)
            })?;
        }
        let clashes = |other: &Mdf| match result {
            Mdf::Imm => header.receiver != Mdf::Imm && matches!(other, Mdf::Mut | Mdf::Lent),
            Mdf::Mut | Mdf::Lent | Mdf::Capsule => *other == Mdf::Imm,
            _ => false,
        };
        match self.state.field_access_mdfs(field, header.receiver).find(clashes) {
            Some(other) => Err(Cause::Faulty(format!(
                "cannot return the field as `{result}`, as another getter returns it as `{other}`"
            ))),
            None => Ok(()),
        }
    }
}

/// `coherentGetMdf`, for one modifier that was `stored` in the field.
fn coherent_get_mdf(result: Mdf, receiver: Mdf, stored: Mdf) -> bool {
    use Mdf::*;
    let mutable = matches!(stored, Mut | FwdMut | Capsule);
    match result {
        Class => stored == Class,
        Read => stored != Class,
        Imm if receiver == Imm => stored != Class,
        Imm => matches!(stored, Imm | FwdImm | Capsule),
        Capsule => receiver == Capsule && mutable,
        Mut => matches!(receiver, Mut | Capsule) && mutable,
        Lent => matches!(receiver, Lent | Mut | Capsule) && (mutable || stored == Lent),
        FwdImm | FwdMut | PartImm | PartMut => false,
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), Cause> {
    if holds { Ok(()) } else { Err(Cause::Faulty(fault())) }
}

fn not_state(program: &Program, class: &Class, method: &Arc<Method>, cause: Cause) -> Incoherence {
    let selector = method.header.selector;
    let name = wording::method(selector);
    let reason = format!("Method {selector} is not part of the abstract state");
    let interface =
        classes::interfaces(program, class).find(|i| i.library.method(selector).is_some());
    let (cause, help) = match (cause, interface) {
        (Cause::Faulty(fault), _) => (format!("{name} {fault}"), None),
        (Cause::NoBody, Some(interface)) => (
            format!("it does not implement {name} of {}", wording::class(interface.place)),
            Some("add the method to the class, with a body"),
        ),
        (Cause::NoBody, None) => (
            format!("{name} has no body"),
            Some("give it a body; if it is meant as a field, add it to the factory's parameters"),
        ),
    };
    Incoherence { help, ..Incoherence::new(Some(method), reason, cause) }
}

/// A library written in CORE can leave out what its interfaces demand.
fn check_interfaces_complete(program: &Program, class: &Class) -> Result<(), Incoherence> {
    for interface in classes::interfaces(program, class) {
        let mut demanded = interface.library.methods.values();
        if let Some(method) = demanded.find(|m| class.library.method(m.header.selector).is_none()) {
            return Err(not_state(program, class, method, Cause::NoBody));
        }
    }
    Ok(())
}

/// The state is either all public, or all private with one number.
fn check_one_privacy(methods: &[&Arc<Method>], close: bool) -> Result<(), Incoherence> {
    let unique = |method: &&Arc<Method>| method.header.selector.unique();
    let number = methods.iter().find_map(unique);
    let mut strays = methods.iter().filter(|&m| unique(m) != number || (close && number.is_none()));
    let Some(&first) = strays.next() else { return Ok(()) };
    let selectors = [&first].into_iter().chain(strays).map(|m| m.header.selector.to_string());
    let reason = format!(
        "It has private state but also abstract methods:[{}]",
        selectors.collect::<Vec<_>>().join(", ")
    );
    let cause = format!("{} has no body", wording::method(first.header.selector));
    let help = Some("give it a body: the fields of this class are private, so it cannot be one");
    Err(Incoherence { help, ..Incoherence::new(Some(first), reason, cause) })
}

/// Every factory has the same parameter names, in any order.
fn check_one_set_of_fields(methods: &[&Arc<Method>]) -> Result<(), Incoherence> {
    let same = |left: Selector, right: Selector| {
        let (left, right) = (left.parameters(), right.parameters());
        left.len() == right.len() && left.iter().all(|name| right.contains(name))
    };
    let mut distinct: Vec<&Arc<Method>> = Vec::new();
    for &factory in methods.iter().filter(|method| method.header.receiver == Mdf::Class) {
        if !distinct.iter().any(|known| same(known.header.selector, factory.header.selector)) {
            distinct.push(factory);
        }
    }
    let [first, second, ..] = distinct[..] else { return Ok(()) };
    let lists =
        distinct.iter().map(|m| format!("[{}]", wording::parameter_list(m.header.selector)));
    let lists = lists.collect::<Vec<_>>().join(", ");
    let [one, other] = [first, second].map(|factory| wording::method(factory.header.selector));
    let cause = format!("{one} and {other} both have no body, but name different fields");
    let help = Some("a class method with no body is a factory, and must name every field");
    let reason = format!("Candidate factory parameters are: [{lists}]");
    Err(Incoherence { help, ..Incoherence::new(Some(second), reason, cause) })
}
