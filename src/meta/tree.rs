//! Reading and editing a library as a tree of classes.

use super::{Context, Failure, Result, describe};
use crate::library::{Deps, Docs, Lib, Library, Nested};
use crate::names::{ClassName, Names, OrderedMap, Path, Place};
use crate::program::Program;
use crate::source::Span;

/// The program as a library value sees it: the rules' `p.push(C, L)`.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub program: &'a Program,
    pub root: Place,
    pub top: &'a Lib,
}

/// A library under construction. Only the classes that were asked for are copied.
pub struct Draft {
    pub library: Library,
    /// The docs that precede the class in its outer library.
    pub docs: Docs,
    opened: OrderedMap<ClassName, Draft>,
}

impl<'a> Scope<'a> {
    pub fn new(context: &Context<'a>, top: &'a Lib) -> Scope<'a> {
        Scope { program: context.program, root: context.root(), top }
    }

    pub fn place(&self, class: Names) -> Place {
        self.root.join(class)
    }

    /// The class at `place`, internal or external.
    pub fn library(&self, place: Place) -> Option<Lib> {
        match place.within(self.root) {
            Some(names) => self.top.get(names).cloned(),
            None => self.program.library(place),
        }
    }

    /// The internal class that `path` refers to when it is written in `class`.
    pub fn internal(&self, class: Names, path: Path) -> Option<Names> {
        self.place(class).resolve(path).within(self.root)
    }

    /// Whether the class at `sub` is, or implements, the one at `sup`.
    pub fn is_subtype(&self, sub: Place, sup: Place) -> bool {
        let implements = |class: Lib| class.implements.iter().any(|ty| sub.resolve(ty.path) == sup);
        sub == sup || sup == Place::any() || self.library(sub).is_some_and(implements)
    }

    /// The public classes whose dependencies satisfy `mention`, which is given the path to `class`.
    pub fn users(
        &self,
        class: Names,
        mention: impl Fn(&Deps, Path) -> bool,
    ) -> impl Iterator<Item = Names> {
        let (root, target) = (self.root, self.place(class));
        (public_classes(self.top).into_iter())
            .filter(move |(user, code)| mention(code.deps(), root.join(*user).path_to(target)))
            .map(|(user, _)| user)
    }

    /// `allWatched`: the public classes that use the private members of `class`.
    pub fn watchers(&self, class: Names) -> impl Iterator<Item = Names> {
        self.users(class, |deps, path| deps.watched.contains(&path))
    }

    /// `allHiddenSupertypes`: a public class whose private parts implement `interface`.
    pub fn private_implementer(&self, interface: Names) -> Option<Names> {
        self.users(interface, |deps, path| deps.hidden_supertypes.contains(&path)).next()
    }

    /// `allRequiredCoherent`.
    pub fn is_required_coherent(&self, class: Names) -> bool {
        let requires = |deps: &Deps, path: Path| {
            deps.coherent_dep.contains(&path) || deps.meta_coherent_dep.contains(&path)
        };
        self.users(class, requires).next().is_some()
    }

    /// `openImplements`: why `class` cannot give up its private members, if it cannot.
    pub fn closed_supertype(&self, class: Names, library: &Library) -> Option<&'static str> {
        library.implements.iter().find_map(|ty| {
            match self.library(self.place(class).resolve(ty.path)) {
                _ if ty.path.is_private() => Some("a private interface is implemented"),
                None => Some("an undefined interface is implemented"),
                Some(interface) => {
                    interface.info.close.then_some("a close interface is implemented")
                }
            }
        })
    }

    /// The top library, with the class at `names` replaced by what `change` makes of it.
    pub fn update(
        &self,
        names: Names,
        change: impl FnOnce(Place, &Lib) -> Result<Library>,
    ) -> Result<Lib> {
        let Some(class) = self.top.get(names) else {
            let reason = format!("{}does not exists", describe::class_line(names));
            return Err(Failure::new(describe::in_library(self.top, &reason)));
        };
        let changed = change(self.place(names), class)?;
        if names.is_empty() {
            return Ok(Lib::new(changed));
        }
        let mut draft = Draft::new(self.top);
        draft.at(names).library = changed;
        Ok(draft.finish())
    }
}

impl Draft {
    pub fn new(library: &Library) -> Draft {
        Draft { library: library.clone(), docs: Docs::default(), opened: OrderedMap::default() }
    }

    /// The class at `names`. Each class that is missing on the way is added, empty.
    pub fn at(&mut self, names: Names) -> &mut Draft {
        let Some((outer, name)) = names.split_last() else { return self };
        let Draft { library, opened, .. } = self.at(outer);
        opened.entry(name).or_insert_with(|| {
            let nested = library.nested.entry(name).or_insert_with(empty_nested);
            Draft { docs: nested.docs.clone(), ..Draft::new(&nested.library) }
        })
    }

    pub fn finish(self) -> Lib {
        let Draft { mut library, opened, .. } = self;
        for (name, draft) in opened {
            let docs = draft.docs.clone();
            let class = draft.finish();
            let known = library.nested.get(&name).map(|nested| nested.span);
            let span = known.filter(|&span| span != Span::NONE).unwrap_or(class.span);
            library.nested.insert(name, Nested { docs, library: class, span });
        }
        if library.span == Span::NONE {
            library.span = library.nested.values().next().map_or(Span::NONE, |first| first.span);
        }
        Lib::new(library)
    }
}

/// `library` and each class that can be named from it, outermost first.
pub fn public_classes(library: &Lib) -> Vec<(Names, &Lib)> {
    fn walk<'a>(names: Names, library: &'a Lib, found: &mut Vec<(Names, &'a Lib)>) {
        found.push((names, library));
        for (&name, nested) in library.nested.iter().filter(|(name, _)| !name.is_private()) {
            walk(names.child(name), &nested.library, found);
        }
    }
    let mut found = Vec::new();
    walk(Names::EMPTY, library, &mut found);
    found
}

/// Whether `class` has a private method or a private nested class.
pub fn has_private_members(class: &Library) -> bool {
    class.methods.keys().any(|selector| selector.is_private())
        || class.nested.keys().any(|name| name.is_private())
}

/// `first`, then the docs of `second` that it lacks.
pub fn merge_docs(first: &Docs, second: &Docs) -> Docs {
    if second.iter().all(|doc| first.contains(doc)) {
        return first.clone();
    }
    let added = second.iter().filter(|doc| !first.contains(doc));
    first.iter().chain(added).cloned().collect::<Vec<_>>().into()
}

fn empty_nested() -> Nested {
    let library = Lib::new(Library::empty(Span::NONE));
    Nested { docs: Docs::default(), library, span: Span::NONE }
}
