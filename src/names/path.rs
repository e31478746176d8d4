//! Class names, relative paths and absolute places.
//!
//! Code holds [`Path`]s, which are relative (`This2.A.B`), so that a library means the same
//! wherever it is nested. To compare or look up a path, resolve it to a [`Place`]: an absolute
//! name, which need not hold a class yet. The rules' `P[from P']` is `resolve` at one place
//! followed by `path_to` from another, and its result is always minimized.

use std::fmt;
use std::sync::{LazyLock, Mutex};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Symbol, interned, lock};
use crate::symbol;

/// `C`, or `C::n` for a private class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ClassName {
    pub text: Symbol,
    pub unique: Option<u32>,
}

/// An interned sequence of class names: the rules' `Cs`.
#[derive(Clone, Copy)]
pub struct Names(&'static Node);
interned!(Names);

/// A reference to a class, as seen from the library in which it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Path {
    /// `Thisn.Cs`: `n` libraries outwards, then down through `Cs`.
    This(u32, Names),
    Any,
    Void,
    Library,
    /// `C.Cs` as written in source. It never outlives name resolution.
    Unresolved(Names),
}

/// The absolute name of a class, counted from the top library of the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Place(Names);

struct Node {
    link: Option<(Names, ClassName)>,
    length: u32,
    private: bool,
}

static EMPTY: Node = Node { link: None, length: 0, private: false };
static NODES: Mutex<FxHashMap<(Names, ClassName), Names>> =
    Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

/// The built-in types are given places under the top, with names that no class can have.
static BUILT_IN: LazyLock<[Place; 3]> =
    LazyLock::new(|| ["Any", "Void", "Library"].map(|name| Place::TOP.child(ClassName::new(name))));

impl ClassName {
    pub fn new(text: &str) -> ClassName {
        ClassName { text: Symbol::new(text), unique: None }
    }

    /// Stands for the name of a library literal in a method body, which has none.
    pub fn literal() -> ClassName {
        ClassName { text: symbol!("{..}"), unique: None }
    }

    pub fn is_private(self) -> bool {
        self.unique.is_some()
    }
}

impl Names {
    pub const EMPTY: Names = Names(&EMPTY);

    pub fn child(self, name: ClassName) -> Names {
        *lock(&NODES).entry((self, name)).or_insert_with(|| {
            let private = self.0.private || name.is_private();
            let node = Node { link: Some((self, name)), length: self.0.length + 1, private };
            Names(Box::leak(Box::new(node)))
        })
    }

    pub fn len(self) -> usize {
        self.0.length as usize
    }

    pub fn is_empty(self) -> bool {
        self.0.link.is_none()
    }

    /// All names but the last, and the last.
    pub fn split_last(self) -> Option<(Names, ClassName)> {
        self.0.link
    }

    pub fn first(self) -> Option<ClassName> {
        self.truncate(1).split_last().map(|(_, name)| name)
    }

    pub fn to_vec(self) -> Vec<ClassName> {
        let links = std::iter::successors(self.0.link, |(outer, _)| outer.0.link);
        let mut names: Vec<_> = links.map(|(_, name)| name).collect();
        names.reverse();
        names
    }

    /// The first `length` names.
    pub fn truncate(mut self, length: usize) -> Names {
        while let Some((outer, _)) = self.0.link.filter(|_| self.len() > length) {
            self = outer;
        }
        self
    }

    /// All but the first `count` names.
    pub fn skip(self, count: usize) -> Names {
        match self.0.link {
            _ if count == 0 => self,
            Some((outer, name)) if self.len() > count => outer.skip(count).child(name),
            _ => Names::EMPTY,
        }
    }

    pub fn join(self, tail: Names) -> Names {
        match tail.0.link {
            _ if self.is_empty() => tail,
            Some((outer, name)) => self.join(outer).child(name),
            None => self,
        }
    }

    pub fn starts_with(self, prefix: Names) -> bool {
        self.truncate(prefix.len()) == prefix
    }

    pub fn strip_prefix(self, prefix: Names) -> Option<Names> {
        self.starts_with(prefix).then(|| self.skip(prefix.len()))
    }

    /// Whether any of the names has a unique number.
    pub fn is_private(self) -> bool {
        self.0.private
    }

    /// The names before the first private one.
    pub fn public_root(mut self) -> Names {
        while let Some((outer, _)) = self.0.link.filter(|_| self.0.private) {
            self = outer;
        }
        self
    }

    fn common_prefix(self, other: Names) -> Names {
        let (mut left, mut right) = (self.truncate(other.len()), other.truncate(self.len()));
        while let (true, Some((a, _)), Some((b, _))) = (left != right, left.0.link, right.0.link) {
            (left, right) = (a, b);
        }
        left
    }
}

impl FromIterator<ClassName> for Names {
    fn from_iter<I: IntoIterator<Item = ClassName>>(names: I) -> Names {
        names.into_iter().fold(Names::EMPTY, Names::child)
    }
}

impl Path {
    pub const THIS: Path = Path::This(0, Names::EMPTY);

    /// The class names in the path; none for a built-in type.
    pub fn names(self) -> Names {
        match self {
            Path::This(_, names) | Path::Unresolved(names) => names,
            Path::Any | Path::Void | Path::Library => Names::EMPTY,
        }
    }

    pub fn is_built_in(self) -> bool {
        matches!(self, Path::Any | Path::Void | Path::Library)
    }

    pub fn is_private(self) -> bool {
        self.names().is_private()
    }

    /// The path as seen from `levels` libraries further out, unless it points inside them.
    pub fn outside(self, levels: u32) -> Option<Path> {
        match self {
            Path::This(up, names) => Some(Path::This(up.checked_sub(levels)?, names)),
            _ => None,
        }
    }
}

impl Place {
    /// The top library of the program.
    pub const TOP: Place = Place(Names::EMPTY);

    pub fn any() -> Place {
        BUILT_IN[0]
    }

    pub fn void() -> Place {
        BUILT_IN[1]
    }

    pub fn library() -> Place {
        BUILT_IN[2]
    }

    pub fn is_built_in(self) -> bool {
        BUILT_IN.contains(&self)
    }

    /// The class names from the top down to here.
    pub fn names(self) -> Names {
        self.0
    }

    pub fn depth(self) -> usize {
        self.0.len()
    }

    pub fn child(self, name: ClassName) -> Place {
        Place(self.0.child(name))
    }

    pub fn join(self, names: Names) -> Place {
        Place(self.0.join(names))
    }

    /// The enclosing place, and the name that this one has in it.
    pub fn split_last(self) -> Option<(Place, ClassName)> {
        self.0.split_last().map(|(outer, name)| (Place(outer), name))
    }

    pub fn parent(self) -> Option<Place> {
        self.split_last().map(|(outer, _)| outer)
    }

    /// The names that lead from `outer` down to here, if this is `outer` or is nested in it.
    pub fn within(self, outer: Place) -> Option<Names> {
        if self.is_built_in() { None } else { self.0.strip_prefix(outer.0) }
    }

    /// What `path` refers to when it is written in the library at this place.
    pub fn resolve(self, path: Path) -> Place {
        match path {
            Path::This(up, names) => {
                Place(self.0.truncate(self.depth().saturating_sub(up as usize)).join(names))
            }
            Path::Any => Place::any(),
            Path::Void => Place::void(),
            Path::Library => Place::library(),
            Path::Unresolved(names) => self.join(names),
        }
    }

    /// The minimized path by which the library at this place refers to `target`.
    pub fn path_to(self, target: Place) -> Path {
        if let Some(index) = BUILT_IN.iter().position(|&place| place == target) {
            return [Path::Any, Path::Void, Path::Library][index];
        }
        let shared = self.0.common_prefix(target.0).len();
        Path::This((self.depth() - shared) as u32, target.0.skip(shared))
    }
}

impl fmt::Display for ClassName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.text)?;
        self.unique.map_or(Ok(()), |number| write!(f, "::{number}"))
    }
}

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.link {
            None => Ok(()),
            Some((outer, name)) if outer.is_empty() => write!(f, "{name}"),
            Some((outer, name)) => write!(f, "{outer}.{name}"),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Path::This(0, names) if names.is_empty() => f.write_str("This"),
            Path::This(0, names) => write!(f, "This.{names}"),
            Path::This(up, names) if names.is_empty() => write!(f, "This{up}"),
            Path::This(up, names) => write!(f, "This{up}.{names}"),
            Path::Any => f.write_str("Any"),
            Path::Void => f.write_str("Void"),
            Path::Library => f.write_str("Library"),
            Path::Unresolved(names) => write!(f, "{names}"),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("This") } else { write!(f, "{}", self.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(text: &str) -> Place {
        Place(text.split('.').filter(|name| !name.is_empty()).map(ClassName::new).collect())
    }

    #[test]
    fn paths_between_places_are_minimal_and_resolve_back() {
        for (from, to, path) in [
            ("A.B", "A.B.C", "This.C"),
            ("A.B", "A.C.D", "This1.C.D"),
            ("A.B", "", "This2"),
            ("A", "A", "This"),
            ("A.B", "Void", "Void"),
        ] {
            let found = place(from).path_to(place(to));
            assert_eq!(found.to_string(), path);
            assert_eq!(place(from).resolve(found), place(to));
        }
    }
}
