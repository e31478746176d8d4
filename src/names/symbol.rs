//! Interned identifiers: variables, parameters, and the text of class and method names.

use std::fmt;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{interned, lock};

/// An interned identifier.
#[derive(Clone, Copy)]
pub struct Symbol(&'static &'static str);
interned!(Symbol);

static SYMBOLS: Mutex<FxHashMap<&'static str, Symbol>> =
    Mutex::new(FxHashMap::with_hasher(FxBuildHasher));
static FRESH: Mutex<Vec<Symbol>> = Mutex::new(Vec::new());

/// Starts the name of every variable that the compiler invents; source text cannot contain it.
const FRESH_MARK: char = '%';

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let mut symbols = lock(&SYMBOLS);
        if let Some(&symbol) = symbols.get(text) {
            return symbol;
        }
        let text: &'static str = Box::leak(text.into());
        let symbol = Symbol(Box::leak(Box::new(text)));
        symbols.insert(text, symbol);
        symbol
    }

    /// The compiler's own variable number `index`, distinct from every name a user can write.
    pub fn fresh(index: usize) -> Symbol {
        let mut fresh = lock(&FRESH);
        while fresh.len() <= index {
            let next = Symbol::new(&format!("{FRESH_MARK}{}", fresh.len()));
            fresh.push(next);
        }
        fresh[index]
    }

    pub fn is_fresh(self) -> bool {
        self.0.starts_with(FRESH_MARK)
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
