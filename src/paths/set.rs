//! The rules' `paths`: a set of relative paths, organised by the library that each starts from.

use crate::names::{Names, Path};

/// Level `n` holds the subtrees that are rooted in `Thisn`. A subtree stands for all that is nested
/// in it, and the last level is not empty.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Paths(Vec<Vec<Names>>);

/// Drops repeats, and each name that is nested in another.
fn minimize(subtrees: impl IntoIterator<Item = Names>) -> Vec<Names> {
    let all: crate::names::OrderedSet<Names> = subtrees.into_iter().collect();
    let is_root = |names: &Names| !(0..names.len()).any(|n| all.contains(&names.truncate(n)));
    all.iter().copied().filter(is_root).collect()
}

impl Paths {
    /// Sorts `paths` into levels. The built-in types belong to none.
    pub fn reorganize(paths: impl IntoIterator<Item = Path>) -> Paths {
        let mut levels: Vec<Vec<Names>> = Vec::new();
        for path in paths {
            let Path::This(up, names) = path else { continue };
            levels.resize(levels.len().max(up as usize + 1), Vec::new());
            levels[up as usize].push(names);
        }
        Paths(levels.into_iter().map(minimize).collect())
    }

    /// The subtrees of `This0`.
    pub fn top(&self) -> &[Names] {
        self.0.first().map_or(&[], Vec::as_slice)
    }

    pub fn union(&self, other: &Paths) -> Paths {
        Paths::reorganize(self.iter().chain(other.iter()))
    }

    /// Re-roots every path as seen from outside `classes`.
    ///
    /// `This1.B` prefixed by `W.E` is `This0.W.B`: each outer step drops one class.
    pub fn prefix(&self, classes: Names) -> Paths {
        let depth = classes.len();
        Paths::reorganize(self.entries().map(|(up, names)| match depth.checked_sub(up) {
            Some(kept) => Path::This(0, classes.truncate(kept).join(names)),
            None => Path::This((up - depth) as u32, names),
        }))
    }

    /// Whether `path` is one of the subtrees or is nested in one.
    pub fn covers(&self, path: Path) -> bool {
        let Path::This(up, names) = path else { return false };
        self.0.get(up as usize).is_some_and(|level| level.iter().any(|&r| names.starts_with(r)))
    }

    fn iter(&self) -> impl Iterator<Item = Path> {
        self.entries().map(|(up, names)| Path::This(up as u32, names))
    }

    fn entries(&self) -> impl Iterator<Item = (usize, Names)> {
        self.0.iter().enumerate().flat_map(|(up, level)| level.iter().map(move |&n| (up, n)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::ClassName;

    fn names(text: &str) -> Names {
        text.split('.').map(ClassName::new).collect()
    }

    fn levels(levels: &[&[&str]]) -> Paths {
        Paths(levels.iter().map(|level| level.iter().copied().map(names).collect()).collect())
    }

    #[test]
    fn prefix_matches_the_worked_example() {
        let paths = (0..).zip(["A", "B", "C", "D"]).map(|(up, name)| Path::This(up, names(name)));
        let paths = Paths::reorganize(paths);
        assert_eq!(paths, levels(&[&["A"], &["B"], &["C"], &["D"]]));
        assert_eq!(paths.prefix(names("W.E")), levels(&[&["W.E.A", "W.B", "C"], &["D"]]));
    }

    #[test]
    fn union_keeps_only_the_roots_of_subtrees() {
        let both = levels(&[&["A.B", "C"]]).union(&levels(&[&["A", "C.D"], &["A.B"]]));
        assert_eq!(both, levels(&[&["C", "A"], &["A.B"]]));
        assert!(both.covers(Path::This(0, names("A.X"))));
        assert!(!both.covers(Path::This(1, names("A"))));
    }

    #[test]
    fn built_in_types_are_not_paths() {
        assert_eq!(Paths::reorganize([Path::Any, Path::Void, Path::Library]), Paths::default());
    }
}
