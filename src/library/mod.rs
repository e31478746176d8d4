//! CORE: libraries as values. They are immutable and shared, and hold only relative paths.
//!
//! Whether a library is typed is not part of it: that is a fact about a class in a
//! [`Program`](crate::program::Program), so no library operator can forge it.

mod deps;
mod expr;
pub mod print;
pub mod rewrite;
mod types;

use std::sync::{Arc, LazyLock, OnceLock};

pub use deps::Deps;
pub use expr::{Block, Call, Catch, Declaration, Expr, ExprKind, Throw, char_selector};
pub use types::{Doc, DocTarget, Docs, Mdf, Type};

use crate::names::{ClassName, Names, OrderedMap, Path, Selector, Symbol};
use crate::source::Span;

/// A shared [`Library`], which may be decoded only when it is first read.
#[derive(Clone)]
pub struct Lib(Arc<Shared>);

/// `{H MWTs NCs Info Docs}`.
#[derive(Clone, Debug)]
pub struct Library {
    pub interface: bool,
    /// Every implemented interface, the transitive ones included.
    pub implements: Vec<Type>,
    /// Every method, including a header for each one that an interface demands.
    pub methods: OrderedMap<Selector, Arc<Method>>,
    pub nested: OrderedMap<ClassName, Nested>,
    pub info: Info,
    pub docs: Docs,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Nested {
    pub docs: Docs,
    pub library: Lib,
    pub span: Span,
}

/// `Docs MH (= native? e)?`.
#[derive(Clone, Debug)]
pub struct Method {
    pub docs: Docs,
    pub header: Header,
    /// The text between the braces of `native{…}`, such as `trusted:OP+`.
    pub native: Option<Arc<str>>,
    /// `None` for an abstract method.
    pub body: Option<Arc<Expr>>,
    pub span: Span,
}

/// `mdf Docs method T m(T1 x1..Tn xn)[Ts]`. The parameter names are in the selector.
#[derive(Clone, Debug)]
pub struct Header {
    pub receiver: Mdf,
    pub receiver_docs: Docs,
    pub result: Type,
    pub selector: Selector,
    pub parameters: Vec<Type>,
    pub exceptions: Vec<Type>,
}

/// The part of the rules' `Info` that the code does not determine; [`Lib::deps`] is the rest.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// The methods that also belong to an implemented interface.
    pub refined: Vec<Selector>,
    /// The state is private: sum cannot add fields to the class, nor methods to the interface.
    pub close: bool,
    pub native_kind: Option<Symbol>,
    pub native_parameters: Vec<Path>,
    /// The dependencies written in source, which may exceed those of the code.
    pub declared: Option<Arc<Deps>>,
    /// The source says `#typed`. It is only a claim.
    pub claims_typed: bool,
    /// Where the other libraries that were summed into this one were written. Images drop it.
    pub summands: Vec<Span>,
}

type Decoder = Box<dyn FnOnce() -> Library + Send>;

struct Shared {
    library: Contents,
    deps: OnceLock<Deps>,
    was_coherent: bool,
}

enum Contents {
    Ready(Box<Library>),
    Delayed(Box<LazyLock<Library, Decoder>>),
}

impl Lib {
    pub fn new(library: Library) -> Lib {
        let library = Contents::Ready(Box::new(library));
        Lib(Arc::new(Shared { library, deps: OnceLock::new(), was_coherent: false }))
    }

    /// A library that `decode` produces when it is first read.
    pub fn delayed(was_coherent: bool, decode: impl FnOnce() -> Library + Send + 'static) -> Lib {
        let library = Contents::Delayed(Box::new(LazyLock::new(Box::new(decode))));
        Lib(Arc::new(Shared { library, deps: OnceLock::new(), was_coherent }))
    }

    /// Whether it was found coherent, with all that it reaches, where it was stored. This counts
    /// only for a [trusted](crate::program::Class::trusted) class.
    pub fn was_coherent(&self) -> bool {
        self.0.was_coherent
    }

    /// `collectDeps`, remembered: what this class, its private nested classes and its literals
    /// need. Public nested classes answer for themselves.
    pub fn deps(&self) -> &Deps {
        self.0.deps.get_or_init(|| Deps::of_library(self))
    }

    pub fn same(&self, other: &Lib) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// `L(Cs)`.
    pub fn get(&self, names: Names) -> Option<&Lib> {
        match names.split_last() {
            None => Some(self),
            Some((outer, name)) => Some(&self.get(outer)?.nested.get(&name)?.library),
        }
    }

    /// Calls `visit` on this library and on every class nested in it, outermost first.
    pub fn for_each_class(&self, visit: &mut impl FnMut(Names, &Lib)) {
        fn walk(library: &Lib, names: Names, visit: &mut impl FnMut(Names, &Lib)) {
            visit(names, library);
            for (&name, nested) in &library.nested {
                walk(&nested.library, names.child(name), visit);
            }
        }
        walk(self, Names::EMPTY, visit);
    }
}

impl std::ops::Deref for Lib {
    type Target = Library;

    fn deref(&self) -> &Library {
        match &self.0.library {
            Contents::Ready(library) => library,
            Contents::Delayed(library) => library,
        }
    }
}

impl std::fmt::Debug for Lib {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
    }
}

impl Library {
    /// `{}`.
    pub fn empty(span: Span) -> Library {
        Library {
            interface: false,
            implements: Vec::new(),
            methods: OrderedMap::default(),
            nested: OrderedMap::default(),
            info: Info::default(),
            docs: Docs::default(),
            span,
        }
    }

    pub fn method(&self, selector: Selector) -> Option<&Arc<Method>> {
        self.methods.get(&selector)
    }

    /// Adds `method`, or replaces the one with its selector.
    pub fn insert(&mut self, method: Method) {
        self.methods.insert(method.header.selector, Arc::new(method));
    }

    pub fn abstract_methods(&self) -> impl Iterator<Item = &Arc<Method>> {
        self.methods.values().filter(|method| method.body.is_none())
    }
}

impl Header {
    /// The result, parameter and exception types.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        std::iter::once(&self.result).chain(&self.parameters).chain(&self.exceptions)
    }

    /// Each parameter's name and type.
    pub fn named_parameters(&self) -> impl Iterator<Item = (Symbol, &Type)> {
        self.selector.parameters().iter().copied().zip(&self.parameters)
    }
}
