//! Paths as a user writes them, and private numbers counted from 1.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{ExprKind, Lib};
use crate::names::{ClassName, Names, Path, Place, Selector};

/// `class`, which is at `place` in the top-level class `outermost`, fit only to be printed: a path
/// is [`Path::Unresolved`] wherever a plain name would find its class.
pub fn shortened(outermost: &Lib, place: Place, class: &Lib) -> Lib {
    let mut rule =
        Shorten { root: place, declared: Default::default(), numbers: Default::default() };
    rule.declare(Place::TOP.join(place.names().truncate(1)), outermost);
    Rewriter::new(&mut rule).library(Names::EMPTY, class)
}

struct Shorten {
    root: Place,
    /// The classes that can hide one of the top library.
    declared: FxHashSet<Place>,
    numbers: FxHashMap<u32, u32>,
}

impl Shorten {
    fn declare(&mut self, place: Place, library: &Lib) {
        self.declared.insert(place);
        for (&name, nested) in &library.nested {
            self.declare(place.child(name), &nested.library);
        }
        for body in library.methods.values().filter_map(|method| method.body.as_ref()) {
            body.walk(&mut |expr| {
                if let ExprKind::Library(literal) = &expr.kind {
                    self.declare(place.child(ClassName::literal()), literal);
                }
            });
        }
    }

    /// The fewest names that lead from `here` to `target`, with no nearer class hiding the first.
    fn plain_names(&self, here: Place, target: Place) -> Option<Names> {
        let scopes: Vec<_> = std::iter::successors(Some(here), |place| place.parent()).collect();
        scopes.iter().enumerate().find_map(|(index, &scope)| {
            let names = target.within(scope)?;
            let first = names.first()?;
            let hides = |inner: &Place| self.declared.contains(&inner.child(first));
            let is_in_literal = names.to_vec().contains(&ClassName::literal());
            (!is_in_literal && !scopes[..index].iter().any(hides)).then_some(names)
        })
    }

    /// Number 0 marks state, and stays.
    fn number(&mut self, old: Option<u32>) -> Option<u32> {
        let next = self.numbers.len() as u32 + 1;
        old.map(|old| if old == 0 { 0 } else { *self.numbers.entry(old).or_insert(next) })
    }

    fn renumbered(&mut self, names: Names) -> Names {
        names.to_vec().into_iter().map(|name| self.class_name(Names::EMPTY, name)).collect()
    }
}

impl Rewrite for Shorten {
    fn path(&mut self, at: Names, path: Path) -> Path {
        let (Path::This(up, names), here) = (path, self.root.join(at)) else { return path };
        match self.plain_names(here, here.resolve(path)).filter(|_| path != Path::THIS) {
            Some(plain) => Path::Unresolved(self.renumbered(plain)),
            None => Path::This(up, self.renumbered(names)),
        }
    }

    fn selector(&mut self, _: Names, _: Path, selector: Selector) -> Selector {
        selector.with_unique(self.number(selector.unique()))
    }

    fn class_name(&mut self, _: Names, name: ClassName) -> ClassName {
        ClassName { unique: self.number(name.unique), ..name }
    }
}
