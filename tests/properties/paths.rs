//! The laws of `paths`, and of relative paths between places.

use l42::internal::names::{ClassName, Names, Path, Place};
use l42::internal::paths::Paths;
use proptest::prelude::*;

/// Few different names, so that many are nested in one another.
fn names(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Names> {
    let name = prop::sample::select(vec!["A", "B"]).prop_map(ClassName::new);
    prop::collection::vec(name, lengths).prop_map(Names::from_iter)
}

fn path() -> impl Strategy<Value = Path> {
    (0..4u32, names(0..4)).prop_map(|(up, names)| Path::This(up, names))
}

fn paths() -> impl Strategy<Value = Paths> {
    prop::collection::vec(path(), 0..5).prop_map(Paths::reorganize)
}

/// What a set means: which of all the short paths it covers.
fn meaning(paths: &Paths) -> Vec<Path> {
    let letter = |bit| ClassName::new(if bit == 0 { "A" } else { "B" });
    let spelt = |length, bits: u32| (0..length).map(|at| letter(bits >> at & 1)).collect();
    let all = (0..8).flat_map(|length| (0..1 << length).map(move |bits| spelt(length, bits)));
    let all = all.flat_map(|names| (0..4).map(move |up| Path::This(up, names)));
    all.filter(|&path| paths.covers(path)).collect()
}

proptest! {
    #![proptest_config(crate::cases(128))]

    #[test]
    fn a_set_covers_just_the_subtrees_of_its_paths(
        roots in prop::collection::vec(path(), 0..6),
        probe in path(),
    ) {
        let is_under = |root: &Path| match (*root, probe) {
            (Path::This(up, outer), Path::This(same, inner)) => {
                up == same && inner.to_vec().starts_with(&outer.to_vec())
            }
            _ => false,
        };
        let expected = roots.iter().any(is_under);
        prop_assert_eq!(Paths::reorganize(roots).covers(probe), expected);
    }

    #[test]
    fn no_subtree_lies_in_another(a in paths(), b in paths()) {
        let both = a.union(&b);
        for &root in both.top() {
            prop_assert_eq!(both.top().iter().filter(|it| it.starts_with(root)).count(), 1);
        }
    }

    #[test]
    fn union_is_that_of_sets(a in paths(), b in paths(), c in paths(), probe in path()) {
        prop_assert_eq!(a.union(&b).covers(probe), a.covers(probe) || b.covers(probe));
        prop_assert_eq!(meaning(&a.union(&b)), meaning(&b.union(&a)));
        prop_assert_eq!(meaning(&a.union(&b).union(&c)), meaning(&a.union(&b.union(&c))));
        prop_assert_eq!(&a.union(&a), &a);
        prop_assert_eq!(&a.union(&Paths::default()), &a);
    }

    #[test]
    fn prefixes_compose(a in paths(), inner in names(0..3), outer in names(0..3)) {
        prop_assert_eq!(&a.prefix(Names::EMPTY), &a);
        let (in_steps, at_once) = (a.prefix(inner).prefix(outer), a.prefix(outer.join(inner)));
        prop_assert_eq!(meaning(&in_steps), meaning(&at_once));
    }

    #[test]
    fn prefix_distributes_over_union(a in paths(), b in paths(), classes in names(0..4)) {
        let each = a.prefix(classes).union(&b.prefix(classes));
        prop_assert_eq!(meaning(&a.union(&b).prefix(classes)), meaning(&each));
    }

    #[test]
    fn prefix_names_the_same_class_from_outside(path in path(), classes in names(3..5)) {
        let place = Place::TOP.join(classes).resolve(path);
        let prefixed = Paths::reorganize([path]).prefix(classes);
        prop_assert_eq!(prefixed.top(), [place.names()]);
    }

    #[test]
    fn the_path_to_a_place_is_the_shortest(path in path(), classes in names(3..5)) {
        let from = Place::TOP.join(classes);
        let (target, shortest) = (from.resolve(path), from.path_to(from.resolve(path)));
        prop_assert_eq!(from.resolve(shortest), target);
        prop_assert!(shortest.names().len() <= path.names().len());
    }
}
