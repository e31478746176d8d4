//! Interned names. Each is `Copy`, and compares and hashes by address.
//!
//! Interned data is never freed, so reading a name takes no lock. Addresses differ between runs:
//! never let the iteration order of a hash map keyed by names reach the output.

mod path;
mod selector;
mod symbol;

pub use path::{ClassName, Names, Path, Place};
pub use selector::Selector;
pub use symbol::Symbol;

/// An insertion-ordered map with a fast hash.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// An insertion-ordered set with a fast hash.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// The [`Symbol`] of a string literal, interned once per use site.
#[macro_export]
macro_rules! symbol {
    ($text:literal) => {{
        static NAME: std::sync::OnceLock<$crate::names::Symbol> = std::sync::OnceLock::new();
        *NAME.get_or_init(|| $crate::names::Symbol::new($text))
    }};
}

/// A [`Selector`] from its name and parameter names, interned once per use site.
#[macro_export]
macro_rules! selector {
    ($name:literal $(, $parameter:literal)*) => {{
        static NAME: std::sync::OnceLock<$crate::names::Selector> = std::sync::OnceLock::new();
        *NAME.get_or_init(|| {
            let parameters = [$($crate::names::Symbol::new($parameter)),*];
            $crate::names::Selector::new($crate::names::Symbol::new($name), None, &parameters)
        })
    }};
}

/// Equality and hashing by address, and `Debug` as `Display`, for a wrapper of `&'static _`.
macro_rules! interned {
    ($name:ident) => {
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                std::ptr::eq(self.0, other.0)
            }
        }
        impl Eq for $name {}
        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                state.write_usize(std::ptr::from_ref(self.0).addr());
            }
        }
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
use interned;

/// Locks a table that a panic cannot leave half-updated.
pub(crate) fn lock<T>(table: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    table.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
