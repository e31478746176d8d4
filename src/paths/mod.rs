//! Which classes a main `C = e` needs, and how much of each.
//!
//! - *Coherent*: it may call their class methods, so they must be complete enough to run.
//! - *Typed*: it names them, or a class that it needs does.
//! - *Alive*: only its library literals name them, and they need not exist yet.
//!
//! Reachability follows each class's [`Deps`](crate::library::Deps), which is `reachableFromL`
//! remembered. A public nested class is reached only if something names it.

mod set;

use std::sync::Arc;

pub use set::Paths;

use crate::library::{Deps, Expr, ExprKind, Lib, Mdf, Throw};
use crate::names::{ClassName, Names, OrderedMap, OrderedSet, Path, Place};
use crate::program::{Class, Program};
use crate::source::Span;

/// Which dependencies to follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Typed,
    Coherent,
}

/// How far to follow them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Not past a class that already meets the need, since all that it reaches does too.
    Unchecked,
    All,
}

/// Classes, each with the index of the one through which it was first reached.
#[derive(Default)]
pub struct Reached(OrderedMap<Place, (Arc<Class>, Option<usize>)>);

/// A chain of dependencies that ends in a class that does not exist.
#[derive(Debug)]
pub struct Missing(pub Vec<Place>);

/// What `l42 paths` shows for a main. No class is in two of the sets.
#[derive(Debug)]
pub struct Needs {
    pub coherent: Paths,
    pub typed: Paths,
    pub alive: Paths,
}

impl Reached {
    pub fn classes(&self) -> impl Iterator<Item = &Arc<Class>> {
        self.0.values().map(|(class, _)| class)
    }

    /// The classes that lead to `place`, and then `place`.
    pub fn chain(&self, place: Place) -> Vec<Place> {
        let entry = |index: usize| self.0.get_index(index).map(|(&at, entry)| (at, entry.1));
        let last = self.0.get_index_of(&place).and_then(entry);
        let links = std::iter::successors(last, |&(_, through)| through.and_then(entry));
        let mut chain: Vec<_> = links.map(|(place, _)| place).collect();
        chain.reverse();
        chain
    }

    /// The classes, as the library at `here` names them.
    pub fn paths(&self, here: Place) -> Paths {
        Paths::reorganize(self.0.keys().map(|&place| here.path_to(place)))
    }

    fn add(&mut self, program: &Program, place: Place, through: Option<usize>) -> bool {
        if !place.is_built_in() && !self.0.contains_key(&place) {
            let Some(class) = program.class(place) else { return false };
            self.0.insert(place, (class, through));
        }
        true
    }
}

/// `reachablePaths`: `roots`, and all that they depend on.
pub fn reachable_paths(
    program: &Program,
    roots: impl IntoIterator<Item = Place>,
    need: Need,
    depth: Depth,
) -> Result<Reached, Missing> {
    let mut reached = Reached::default();
    if let Some(root) = roots.into_iter().find(|&root| !reached.add(program, root, None)) {
        return Err(Missing(vec![root]));
    }
    let mut index = 0;
    while let Some(class) = reached.0.get_index(index).map(|(_, entry)| entry.0.clone()) {
        let is_met = if need == Need::Typed { class.is_typed() } else { class.is_coherent() };
        if depth == Depth::All || !is_met {
            let deps = class.library.deps();
            let paths = if need == Need::Typed { &deps.type_dep } else { &deps.coherent_dep };
            let mut places = paths.iter().map(|&path| class.place.resolve(path));
            if let Some(place) = places.find(|&place| !reached.add(program, place, Some(index))) {
                return Err(Missing([reached.chain(class.place), vec![place]].concat()));
            }
        }
        index += 1;
    }
    Ok(reached)
}

/// `tryTypedPaths`: the classes that must be typed before `main`, in the library at `here`, runs.
pub fn try_typed_paths(
    program: &Program,
    here: Place,
    main: &Expr,
    depth: Depth,
) -> Result<Reached, Missing> {
    let roots = mentions(main).into_iter().map(|(path, _)| here.resolve(path));
    reachable_paths(program, roots, Need::Typed, depth)
}

/// `tryCoherentPaths`: the classes whose code `main` can run. Only these are ever compiled.
pub fn try_coherent_paths(
    program: &Program,
    here: Place,
    main: &Expr,
    depth: Depth,
) -> Result<Reached, Missing> {
    let mut roots = Vec::new();
    main.walk(&mut |expr| match &expr.kind {
        ExprKind::Class(path, ty) if ty.path != Path::Any => roots.push(*path),
        ExprKind::Block(block) => {
            let returns = block.catches.iter().filter(|catch| catch.throw == Throw::Return);
            roots.extend(returns.filter(|k| k.ty.mdf == Mdf::Class).map(|k| k.ty.path));
        }
        _ => {}
    });
    reachable_paths(program, roots.iter().map(|&path| here.resolve(path)), Need::Coherent, depth)
}

/// The paths in `main` outside its literals, with where each is written.
pub fn mentions(main: &Expr) -> Vec<(Path, Span)> {
    let mut found = Vec::new();
    main.walk(&mut |expr| match &expr.kind {
        ExprKind::Class(path, ty) => found.extend([(*path, expr.span), (ty.path, expr.span)]),
        ExprKind::Block(block) => {
            found.extend(block.declarations.iter().map(|d| (d.ty.path, d.span)));
            found.extend(block.catches.iter().map(|catch| (catch.ty.path, catch.span)));
        }
        _ => {}
    });
    found
}

/// Sorts all that the main `name = main`, in the library at `here`, refers to.
///
/// The interfaces and signatures of its literals count as typed if they already are, with all
/// that they reach: introspection can navigate to them. The paths start from the top library.
pub fn needs(
    program: &Program,
    here: Place,
    name: ClassName,
    main: &Expr,
) -> Result<Needs, Missing> {
    let coherent = try_coherent_paths(program, here, main, Depth::All)?;
    let named = try_typed_paths(program, here, main, Depth::All)?;
    let (mut signatures, mut in_literals) = (OrderedSet::default(), OrderedSet::default());
    main.walk(&mut |expr| {
        if let ExprKind::Library(literal) = &expr.kind {
            literal_paths(literal, here.child(name), &mut signatures, &mut in_literals);
        }
    });
    let is_typed = |&place: &Place| program.class(place).is_some_and(|class| class.is_typed());
    let exposed =
        reachable_paths(program, signatures.into_iter().filter(is_typed), Need::Typed, Depth::All)?;
    let without = |reached: &Reached| {
        let places = reached.0.keys().filter(|place| !coherent.0.contains_key(*place));
        Paths::reorganize(places.map(|&place| here.path_to(place)))
    };
    let alive = in_literals.into_iter().filter(|place| {
        !named.0.contains_key(place) && !exposed.0.contains_key(place) && *place != here.child(name)
    });
    let from_top = |paths: Paths| paths.prefix(here.names());
    Ok(Needs {
        coherent: from_top(coherent.paths(here)),
        typed: from_top(without(&named).union(&without(&exposed))),
        alive: from_top(Paths::reorganize(alive.map(|place| here.path_to(place)))),
    })
}

/// Collects what `literal`, at `root`, names in its headers, and what it names anywhere.
fn literal_paths(
    literal: &Lib,
    root: Place,
    signatures: &mut OrderedSet<Place>,
    all: &mut OrderedSet<Place>,
) {
    literal.for_each_class(&mut |names: Names, class| {
        let place = root.join(names);
        let headers = class.methods.values().flat_map(|method| method.header.types());
        signatures.extend(class.implements.iter().chain(headers).map(|ty| place.resolve(ty.path)));
        all.extend(Deps::of_code(class).type_dep.iter().map(|&path| place.resolve(path)));
    });
}
