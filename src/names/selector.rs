//! Selectors `m(x1..xn)`: a method is named by its name together with its parameter names.

use std::fmt;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Symbol, interned, lock};

/// An interned `m(xs)` or, for a private method, `m::n(xs)`.
#[derive(Clone, Copy)]
pub struct Selector(&'static Parts<'static>);
interned!(Selector);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parts<'a> {
    name: Symbol,
    unique: Option<u32>,
    parameters: &'a [Symbol],
}

/// Selectors by name and unique number; the few that share both are told apart by a scan.
type Table = FxHashMap<(Symbol, Option<u32>), Vec<Selector>>;
static SELECTORS: Mutex<Table> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

impl Selector {
    pub fn new(name: Symbol, unique: Option<u32>, parameters: &[Symbol]) -> Selector {
        let mut selectors = lock(&SELECTORS);
        let namesakes = selectors.entry((name, unique)).or_default();
        if let Some(&known) = namesakes.iter().find(|s| s.parameters() == parameters) {
            return known;
        }
        let parameters = Box::leak(parameters.into());
        let selector = Selector(Box::leak(Box::new(Parts { name, unique, parameters })));
        namesakes.push(selector);
        selector
    }

    pub fn name(self) -> Symbol {
        self.0.name
    }

    /// The `n` of `m::n`. Number 0 marks the state of a closed class.
    pub fn unique(self) -> Option<u32> {
        self.0.unique
    }

    pub fn parameters(self) -> &'static [Symbol] {
        self.0.parameters
    }

    pub fn is_private(self) -> bool {
        self.0.unique.is_some()
    }

    /// Whether the name starts with `#$`, which permits effects and non-determinism.
    pub fn is_effectful(self) -> bool {
        self.name().as_str().starts_with("#$")
    }

    /// The name without its leading `#`s: the field that a getter or setter of this name reaches.
    pub fn field_name(self) -> Symbol {
        let name = self.name().as_str();
        if name.starts_with('#') { Symbol::new(name.trim_start_matches('#')) } else { self.name() }
    }

    pub fn with_unique(self, unique: Option<u32>) -> Selector {
        Selector::new(self.name(), unique, self.parameters())
    }

    pub fn with_parameters(self, parameters: &[Symbol]) -> Selector {
        Selector::new(self.name(), self.unique(), parameters)
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name())?;
        if let Some(number) = self.unique() {
            write!(f, "::{number}")?;
        }
        let parameters: Vec<_> = self.parameters().iter().map(|x| x.as_str()).collect();
        write!(f, "({})", parameters.join(","))
    }
}
