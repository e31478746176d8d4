//! Unique numbers: the `n` of `C::n` and `m::n`.
//!
//! A library *owns* the numbers of its private classes and of the private methods that it does not
//! inherit. No two named classes own the same number, so renumbering what a library owns cannot
//! touch its references to the private members of other code. Number 0 marks state, and stays.

use rustc_hash::FxHashMap;

use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Lib, Library};
use crate::names::{ClassName, Names, OrderedSet, Path, Selector};
use crate::program::Program;

/// `refreshUniqueNames`: `library`, with a fresh number for each one that it owns.
pub fn refresh_unique_names(program: &Program, library: &Lib) -> Lib {
    renumber(program, library, owned_numbers(library))
}

/// `library`, renumbered where it owns a number that `other` owns too.
pub fn apart_from(program: &Program, library: &Lib, other: &Lib) -> Lib {
    let mut shared = owned_numbers(library);
    if !shared.is_empty() {
        let taken = owned_numbers(other);
        shared.retain(|number| taken.contains(number));
    }
    renumber(program, library, shared)
}

fn owned_numbers(library: &Library) -> OrderedSet<u32> {
    fn collect(library: &Library, numbers: &mut OrderedSet<u32>) {
        let private = library.methods.keys().filter(|s| s.unique().is_some_and(|n| n != 0));
        let own = private.filter(|selector| !library.info.refined.contains(selector));
        numbers.extend(own.filter_map(|selector| selector.unique()));
        for (name, nested) in &library.nested {
            numbers.extend(name.unique);
            collect(&nested.library, numbers);
        }
    }
    let mut numbers = OrderedSet::default();
    collect(library, &mut numbers);
    numbers
}

fn renumber(program: &Program, library: &Lib, numbers: OrderedSet<u32>) -> Lib {
    if numbers.is_empty() {
        return library.clone();
    }
    let fresh = numbers.into_iter().map(|number| (number, program.fresh_unique())).collect();
    Rewriter::new(&mut Renumber(fresh)).library(Names::EMPTY, library)
}

struct Renumber(FxHashMap<u32, u32>);

impl Renumber {
    fn number(&self, old: Option<u32>) -> Option<u32> {
        self.0.get(&old?).copied().or(old)
    }

    fn names(&self, names: Names) -> Names {
        match names.split_last() {
            Some((outer, name)) if names.is_private() => {
                self.names(outer).child(ClassName { unique: self.number(name.unique), ..name })
            }
            _ => names,
        }
    }
}

impl Rewrite for Renumber {
    fn path(&mut self, _: Names, path: Path) -> Path {
        match path {
            Path::This(up, names) => Path::This(up, self.names(names)),
            other => other,
        }
    }

    fn selector(&mut self, _: Names, _: Path, selector: Selector) -> Selector {
        let number = self.number(selector.unique());
        if number == selector.unique() { selector } else { selector.with_unique(number) }
    }

    fn class_name(&mut self, _: Names, name: ClassName) -> ClassName {
        ClassName { unique: self.number(name.unique), ..name }
    }
}
