//! The rules' `p`: which library sits at each place, right now.
//!
//! The main loop binds a library when it enters or finishes it. The classes nested in a bound
//! library are bound on first use, so a step costs nothing for the classes it does not touch.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use crate::library::{Lib, Library, Method};
use crate::names::{Place, Selector};
use crate::source::Span;

pub struct Program {
    bindings: RefCell<FxHashMap<Place, Binding>>,
    next_class: Cell<u32>,
    next_unique: Cell<u32>,
    folder: PathBuf,
}

/// A library bound at a place. Binding the place again makes a different class.
#[derive(Debug)]
pub struct Class {
    pub id: ClassId,
    pub place: Place,
    pub library: Lib,
    /// It was typed by an earlier run of this compiler, and so was all that is nested in it.
    pub trusted: bool,
    typed: AtomicBool,
    coherent: AtomicBool,
}

/// Tells apart the classes that have sat at one place. Never reused within a [`Program`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ClassId(pub u32);

struct Binding {
    class: Arc<Class>,
    children: Vec<Place>,
}

/// Fresh unique numbers start here; source text may write only smaller ones.
pub const FIRST_FRESH_UNIQUE: u32 = 1 << 20;

impl Class {
    pub fn is_typed(&self) -> bool {
        self.trusted || self.typed.load(Ordering::Relaxed)
    }

    pub fn set_typed(&self) {
        self.typed.store(true, Ordering::Relaxed);
    }

    /// Whether it, and every class that it can make instances of, is known to be coherent.
    pub fn is_coherent(&self) -> bool {
        self.coherent.load(Ordering::Relaxed)
    }

    pub fn set_coherent(&self) {
        self.coherent.store(true, Ordering::Relaxed);
    }
}

impl Default for Program {
    fn default() -> Program {
        let program = Program {
            bindings: RefCell::default(),
            next_class: Cell::new(0),
            next_unique: Cell::new(FIRST_FRESH_UNIQUE),
            folder: PathBuf::new(),
        };
        for place in [Place::any(), Place::void(), Place::library()] {
            let library =
                Library { interface: place == Place::any(), ..Library::empty(Span::NONE) };
            program.insert(place, Lib::new(library), true).set_coherent();
        }
        program
    }
}

impl Program {
    /// An empty program, of the project in `folder`.
    pub fn in_folder(folder: PathBuf) -> Program {
        Program { folder, ..Program::default() }
    }

    /// What the file paths that the program uses are relative to.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// `p(P)`.
    pub fn class(&self, place: Place) -> Option<Arc<Class>> {
        if let Some(binding) = self.bindings.borrow().get(&place) {
            return Some(binding.class.clone());
        }
        let (outer, name) = place.split_last()?;
        let outer = self.class(outer)?;
        let library = outer.library.nested.get(&name)?.library.clone();
        Some(self.insert(place, library, outer.trusted))
    }

    pub fn library(&self, place: Place) -> Option<Lib> {
        Some(self.class(place)?.library.clone())
    }

    /// `p(P)(s)`. Its paths are relative to `place`.
    pub fn method(&self, place: Place, selector: Selector) -> Option<Arc<Method>> {
        self.class(place)?.library.method(selector).cloned()
    }

    /// `p |- P0 <= P1`.
    pub fn is_subtype(&self, sub: Place, sup: Place) -> bool {
        sub == sup
            || sup == Place::any()
            || self.class(sub).is_some_and(|class| {
                class.library.implements.iter().any(|ty| sub.resolve(ty.path) == sup)
            })
    }

    /// Puts `library` at `place`, in place of whatever was there or nested there.
    pub fn bind(&self, place: Place, library: Lib) -> Arc<Class> {
        self.unbind(place);
        self.insert(place, library, false)
    }

    /// Like [`Program::bind`], for a library that is known to be typed at that place.
    pub fn bind_trusted(&self, place: Place, library: Lib) -> Arc<Class> {
        self.unbind(place);
        self.insert(place, library, true)
    }

    /// Changes the library at `place`, and keeps the classes bound inside it as they are.
    pub fn update(&self, place: Place, library: Lib) {
        let class = self.new_class(place, library, false);
        if let Some(binding) = self.bindings.borrow_mut().get_mut(&place) {
            binding.class = class;
        }
    }

    pub fn unbind(&self, place: Place) {
        let mut bindings = self.bindings.borrow_mut();
        let mut pending = vec![place];
        while let Some(place) = pending.pop() {
            pending.extend(bindings.remove(&place).into_iter().flat_map(|old| old.children));
        }
    }

    /// `p.push(C, L)` for the length of `run`. `place` must be free, and is free again afterwards.
    pub fn with_bound<T>(&self, place: Place, library: &Lib, run: impl FnOnce() -> T) -> T {
        self.bind(place, library.clone());
        let result = run();
        self.unbind(place);
        result
    }

    /// A number for `C::n` or `m::n` that nothing in the program uses.
    pub fn fresh_unique(&self) -> u32 {
        self.next_unique.replace(self.next_unique.get() + 1)
    }

    /// The number that [`Program::fresh_unique`] returns next.
    pub fn next_unique(&self) -> u32 {
        self.next_unique.get()
    }

    /// Makes sure that [`Program::fresh_unique`] returns only `first` or more.
    pub fn reserve_uniques_below(&self, first: u32) {
        self.next_unique.set(self.next_unique.get().max(first));
    }

    fn new_class(&self, place: Place, library: Lib, trusted: bool) -> Arc<Class> {
        let id = ClassId(self.next_class.replace(self.next_class.get() + 1));
        let typed = AtomicBool::new(false);
        let coherent = AtomicBool::new(trusted && library.was_coherent());
        Arc::new(Class { id, place, library, trusted, typed, coherent })
    }

    fn insert(&self, place: Place, library: Lib, trusted: bool) -> Arc<Class> {
        let class = self.new_class(place, library, trusted);
        let mut bindings = self.bindings.borrow_mut();
        if let Some(outer) = place.parent().and_then(|outer| bindings.get_mut(&outer))
            && outer.children.last() != Some(&place)
        {
            outer.children.push(place);
        }
        bindings.insert(place, Binding { class: class.clone(), children: Vec::new() });
        class
    }
}
