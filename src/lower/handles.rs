//! The compiler's values, as the runtime holds them.

use std::any::Any;
use std::hash::BuildHasher;
use std::sync::Mutex;

use l42_runtime::HostObject;
use rustc_hash::FxBuildHasher;

use crate::library::rewrite::relocate;
use crate::library::{Lib, print};
use crate::meta::Opaque;
use crate::names::{Place, lock};

/// A `Library`. Its paths are relative, so it remembers the place for which they were written.
pub struct LibraryValue {
    library: Lib,
    place: Place,
    /// The latest answer of [`LibraryValue::at`]. Most declarations ask for the same place.
    moved: Mutex<Option<(Place, Lib)>>,
}

/// An instance of `Meta`, `Name`, `Nested`, `Type`, `Doc` or `Method`.
pub struct OpaqueValue(pub Opaque);

impl LibraryValue {
    pub fn new(library: Lib, place: Place) -> LibraryValue {
        LibraryValue { library, place, moved: Mutex::new(None) }
    }

    /// The library as it was written.
    pub fn library(&self) -> &Lib {
        &self.library
    }

    /// The library as it must be written to sit at `place`.
    pub fn at(&self, place: Place) -> Lib {
        if place == self.place {
            return self.library.clone();
        }
        let mut moved = lock(&self.moved);
        moved.take_if(|(known, _)| *known != place);
        moved.get_or_insert_with(|| (place, relocate(&self.library, self.place, place))).1.clone()
    }
}

pub fn downcast<T: HostObject>(object: &dyn HostObject) -> Option<&T> {
    (object as &dyn Any).downcast_ref()
}

impl HostObject for LibraryValue {
    fn equals(&self, other: &dyn HostObject) -> bool {
        downcast::<LibraryValue>(other).is_some_and(|other| {
            let other = other.at(self.place);
            other.same(&self.library) || print::library(&other) == print::library(&self.library)
        })
    }

    fn hash(&self) -> u64 {
        FxBuildHasher.hash_one((self.library.methods.len(), self.library.nested.len()))
    }

    fn text(&self) -> String {
        print::library(&self.library)
    }
}

impl HostObject for OpaqueValue {
    fn equals(&self, other: &dyn HostObject) -> bool {
        downcast::<OpaqueValue>(other).is_some_and(|other| self.0 == other.0)
    }

    fn hash(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0)
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}
