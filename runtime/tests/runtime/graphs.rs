use crate::support::{Fixture, Random, get, int, plain, set, stressed};
use l42_runtime::{Class, ClassId, Field, Kind, Shape, Word};

fn node_class(f: &Fixture) -> ClassId {
    let link = Shape::Opt(f.native(Kind::Opt, &[Shape::Object]).id);
    f.record("Node", &[("label", Shape::Int), ("left", link), ("right", link)])
}

/// For each node, its label and the indices of its two children.
type Model = Vec<[usize; 3]>;

/// Builds the nodes, pinned.
fn build(f: &Fixture, class: ClassId, model: &Model) -> Vec<Word> {
    let new = |node: &[usize; 3]| f.object(class, &[node[0] as Word, 0, 0]);
    let nodes: Vec<_> = model.iter().map(new).inspect(|&node| f.cx.runtime().pin(node)).collect();
    for (&object, node) in nodes.iter().zip(model) {
        (1..3).for_each(|field| set(object, field, nodes.get(node[field]).copied().unwrap_or(0)));
    }
    nodes
}

/// Which nodes are equal, by the definition: remove pairs until none can be told apart.
fn equalities(model: &Model) -> Vec<Vec<bool>> {
    let count = model.len();
    let mut equal = vec![vec![true; count]; count];
    for _ in 0..count {
        let same =
            |a: usize, b: usize| if a.max(b) < count { equal[a][b] } else { a.min(b) >= count };
        let row = |a: &[usize; 3]| {
            model.iter().map(|b| a[0] == b[0] && same(a[1], b[1]) && same(a[2], b[2])).collect()
        };
        equal = model.iter().map(row).collect();
    }
    equal
}

/// A few nodes, then copies that point to copies of their children, then perhaps one change.
fn random_model(random: &mut Random) -> Model {
    let (kinds, copies) = (1 + random.below(5), 1 + random.below(5));
    let base: Model = (0..kinds)
        .map(|_| [random.below(2), random.below(kinds + 1), random.below(kinds + 1)])
        .collect();
    let mut copy = |child: usize| {
        if child == kinds { usize::MAX } else { child + kinds * random.below(copies) }
    };
    let mut model: Model = base
        .iter()
        .cycle()
        .take(kinds * copies)
        .map(|node| [node[0], copy(node[1]), copy(node[2])])
        .collect();
    model[random.below(kinds * copies)][0] ^= random.below(2);
    model
}

#[test]
fn equality_hashing_and_normalisation_agree_on_random_graphs() {
    stressed(|f| {
        let (io, mut random) = (f.native(Kind::TrustedIO, &[]), Random(7));
        let keys = f.native(Kind::HSet, &[Shape::Object]);
        for _ in 0..600 {
            let (model, class) = (random_model(&mut random), node_class(f));
            let (nodes, equal, set) = (build(f, class, &model), equalities(&model), f.empty(keys));
            let pairs: Vec<_> =
                (0..30).map(|_| (random.below(nodes.len()), random.below(nodes.len()))).collect();
            let check = |name| {
                pairs
                    .iter()
                    .all(|&(a, b)| (f.run(io, name, &[0, nodes[a], nodes[b]]) != 0) == equal[a][b])
            };
            assert!(check("readEquality"), "{model:?}");
            for &(a, b) in &pairs[..3] {
                let [first, second] = [a, b].map(|node| f.run(io, "immNorm", &[0, nodes[node]]));
                assert_eq!(first == second, equal[a][b], "{model:?}");
            }
            nodes.iter().for_each(|&node| _ = f.run(keys, "put", &[set, node]));
            let distinct = (0..nodes.len()).filter(|&a| !equal[a][..a].contains(&true)).count();
            assert_eq!(f.run(keys, "size", &[set]), distinct as Word, "{model:?}");
            assert!(check("immEquality"), "{model:?}");
            nodes.iter().for_each(|&node| f.cx.runtime().unpin(node));
        }
    });
}

#[test]
fn long_chains_and_rings_need_no_stack_and_no_quadratic_time() {
    plain(|f| {
        const LENGTH: usize = 50_000;
        let (io, keys) = (f.native(Kind::TrustedIO, &[]), f.native(Kind::HSet, &[Shape::Object]));
        let class = node_class(f);
        let chain: Model = (0..LENGTH).map(|index| [0, index + 1, usize::MAX]).collect();
        let doubly_linked: Model =
            (0..LENGTH).map(|index| [0, index + 1, index.wrapping_sub(1)]).collect();
        let ring: Model = (0..LENGTH)
            .map(|index| [usize::from(index == 0), (index + 1) % LENGTH, usize::MAX])
            .collect();
        for model in [chain, doubly_linked, ring] {
            let (first, set) = (build(f, class, &model)[0], f.empty(keys));
            let second = f.run(io, "capsuleClone", &[0, first]);
            for name in ["readEquality", "mutStructuralEquality", "immEquality"] {
                assert_eq!(f.run(io, name, &[0, first, second]), 1, "{name}");
            }
            f.run(keys, "put", &[set, first]);
            assert_eq!(f.run(keys, "contains", &[set, second]), 1);
            assert_eq!(f.cx.describe(second).matches("label=").count(), LENGTH);
        }
    });
}

#[test]
fn a_clone_shares_as_its_original_does_and_nothing_with_it() {
    stressed(|f| {
        let (io, list) = (f.native(Kind::TrustedIO, &[]), f.native(Kind::List, &[Shape::Object]));
        let (map, builder) = (
            f.native(Kind::HMMap, &[Shape::Int, Shape::Object, Shape::Unit]),
            f.native(Kind::StringBuilder, &[]),
        );
        let fields = ["list", "map", "text"]
            .map(|name| Field { name: name.into(), shape: Shape::Object })
            .into();
        let class = f.define(
            "Holder",
            Class { fields, derived: vec![Shape::Object], lazy: 1, ..Class::default() },
        );
        let [items, entries, text] = [list, map, builder].map(|class| f.empty(class));
        let holder = f.object(class, &[items, entries, text, items, items]);
        f.run(list, "pushMut", &[items, holder]);
        f.run(list, "pushImm", &[items, f.empty(list)]);
        f.run(map, "put", &[entries, 4, items]);
        f.run(builder, "'a'", &[text]);

        let copy = f.run(io, "capsuleClone", &[0, holder]);
        assert_eq!(f.run(io, "mutStructuralEquality", &[0, holder, copy]), 1);
        f.run(list, "remove", &[items, 0]);
        f.run(map, "removeKey", &[entries, 4]);
        f.run(builder, "'b'", &[text]);
        f.run(builder, "'c'", &[get(copy, 2)]);
        assert_eq!(f.run(list, "#val", &[get(copy, 0), 0]), copy);
        assert_eq!(
            [f.run(map, "#val", &[get(copy, 1), 0]), get(copy, 3), get(copy, 4)],
            [get(copy, 0), get(copy, 0), 0]
        );
        assert_eq!(
            [text, get(copy, 2)].map(|text| f.cx.text(f.run(builder, "toS", &[text]))),
            ["ab", "ac"]
        );
    });
}

#[test]
fn doubles_in_objects_compare_as_numbers_but_keep_their_signs() {
    plain(|f| {
        let (io, class) =
            (f.native(Kind::TrustedIO, &[]), f.record("Real", &[("that", Shape::Double)]));
        let normal = |value: f64| f.run(io, "immNorm", &[0, f.object(class, &[value.to_bits()])]);
        let [zero, negative, nan, other] = [0.0, -0.0, f64::NAN, f64::NAN].map(normal);
        let equal = [(zero, negative), (nan, other), (nan, nan)]
            .map(|(a, b)| f.run(io, "immEquality", &[0, a, b]));
        assert_eq!(equal, [1, 0, 1]);
        assert_eq!(
            [zero, negative].map(|real| f.cx.describe(real)),
            ["Real(\"0.0\")", "Real(\"-0.0\")"]
        );
    });
}

#[test]
fn mutable_structural_equality_sees_sharing() {
    plain(|f| {
        let (io, class, none) = (f.native(Kind::TrustedIO, &[]), node_class(f), usize::MAX);
        let nodes = build(f, class, &vec![[0, 2, 2], [0, 2, 3], [1, none, none], [1, none, none]]);
        assert_eq!(
            ["mutStructuralEquality", "readEquality"].map(|name| f.run(
                io,
                name,
                &[0, nodes[0], nodes[1]]
            )),
            [0, 1]
        );
    });
}

#[test]
fn trees_print_inline_and_shared_objects_get_variables() {
    stressed(|f| {
        let (list, opt) =
            (f.native(Kind::List, &[Shape::Interface]), f.native(Kind::Opt, &[Shape::Int]));
        let place =
            f.record("Geo.Place", &[("that", Shape::String), ("height", Shape::Opt(opt.id))]);
        let trip = f.record("Trip", &[("from", Shape::Object), ("to", Shape::Interface)]);
        let rome = f.object(place, &[f.string("Rome \"1\"\n"), f.run(opt, "optK", &[0, int(-2)])]);
        let things = f.empty(list);
        f.run(list, "pushImm", &[things, f.object(f.native(Kind::Int, &[]).id, &[12])]);
        f.run(list, "pushImm", &[things, f.object(place, &[f.string("7"), 0])]);
        let tree = f.cx.describe(f.object(trip, &[rome, things]));
        assert_eq!(
            tree,
            r#"Trip(from=("Rome \dq1\dq\n", height="-2"), to=List[12Int; Geo.Place(7, height=<>)])"#
        );

        let home = f.object(place, &[f.string("Home"), 0]);
        let cycle = f.object(trip, &[home, 0]);
        set(cycle, 1, f.object(trip, &[cycle, home]));
        let expected = "trip0 = Trip(from=place2, to=trip1)\n  where:\n    trip1 = Trip(from=trip0, to=place2)\n    place2 = Geo.Place(\"Home\", height=<>)";
        assert_eq!(f.cx.describe(cycle), expected);
    });
}
