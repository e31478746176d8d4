use crate::support::{Random, get, int, plain, stressed};
use l42_runtime::{Kind, Shape, Word};

#[test]
fn lists_of_every_width_follow_a_vector() {
    stressed(|f| {
        let cell = f.record("Cell", &[("value", Shape::Long)]);
        for (shape, mask) in
            [(Shape::Bool, 1), (Shape::Int, 0xffff_ffff), (Shape::Long, !0), (Shape::Object, !0)]
        {
            let (class, is_object) = (f.native(Kind::List, &[shape]), shape == Shape::Object);
            let (list, mut model, mut random) = (f.empty(class), Vec::new(), Random(5));
            for round in 0..3000 {
                let (value, index) = (random.word() & mask, random.below(model.len() + 1));
                let mutable = is_object && [false, true, random.below(2) == 0][round / 250 % 3];
                let word = if is_object { f.object(cell, &[value]) } else { value };
                let apply = |name: &str, words: &[Word]| {
                    f.run(class, &format!("{name}{}", if mutable { "Mut" } else { "Imm" }), words)
                };
                match random.below(5) {
                    _ if round % 400 == 0 => _ = (f.run(class, "clear", &[list]), model.clear()),
                    0 => _ = (apply("push", &[list, word]), model.push((value, mutable))),
                    1 if index < model.len() => {
                        _ = (f.run(class, "remove", &[list, index as Word]), model.remove(index))
                    }
                    2 if index < model.len() => {
                        _ = (
                            apply("set", &[list, index as Word, word]),
                            model[index] = (value, mutable),
                        )
                    }
                    _ => {
                        _ = (
                            apply("add", &[list, index as Word, word]),
                            model.insert(index, (value, mutable)),
                        )
                    }
                }
                let element = |index| {
                    let word = f.run(class, "readVal", &[list, index]);
                    (
                        if is_object { get(word, 0) } else { word },
                        f.run(class, "isMutVal", &[list, index]) != 0,
                    )
                };
                assert_eq!(
                    (0..f.run(class, "size", &[list])).map(element).collect::<Vec<_>>(),
                    model
                );
            }
        }
    });
}

#[test]
fn list_errors_have_their_own_classes() {
    plain(|f| {
        let class = f.native(Kind::List, &[Shape::Object]);
        let list = f.run(class, "listK", &[0, 3]);
        let error = |name, index| f.attempt(class, name, &[list, int(index)]).unwrap_err();
        assert_eq!(
            error("readVal", 0),
            "error 0: Attempting to access an element from an empty list"
        );
        f.run(class, "pushImm", &[list, list]);
        f.run(class, "pushMut", &[list, list]);
        assert_eq!(
            error("remove", -1),
            "error 0: For a list of size 2 the provided index: -1 is not in the acceptable range 0..1"
        );
        assert_eq!(
            error("immVal", 1),
            "error 1: #val called, but the element in position 1 was inserted as mutable"
        );
        assert_eq!(
            error("#val", 0),
            "error 2: #val called, but the element in position 0 was inserted as immutable"
        );
    });
}

#[test]
fn maps_keep_the_order_of_first_insertion() {
    stressed(|f| {
        let point = f.record("Point", &[("x", Shape::Long), ("name", Shape::String)]);
        let (opt, long) = (f.native(Kind::Opt, &[Shape::Long]), f.native(Kind::Long, &[]));
        let pair = f.record("Pair", &[("x", Shape::Int), ("y", Shape::Int), ("odd", Shape::Bool)]);
        for shape in [Shape::Int, Shape::String, Shape::Object, Shape::Interface] {
            let class = f.native(Kind::HIMap, &[shape, Shape::Long, Shape::Opt(opt.id)]);
            let key = |number: Word| match shape {
                Shape::Int => number,
                Shape::String => f.string(&format!(
                    "{}{number}",
                    ["-", "é"][number as usize % 2].repeat(number as usize % 13)
                )),
                Shape::Object => f.object(pair, &[number, number / 3, number % 2]),
                _ => f.object(point, &[number, f.run(long, "toS", &[number % 30])]),
            };
            let number = |key| match shape {
                Shape::Int => key,
                Shape::String => f.cx.text(key).trim_start_matches(['-', 'é']).parse().unwrap(),
                _ => get(key, 0),
            };
            let (map, mut model, mut random) =
                (f.empty(class), Vec::<(Word, Word)>::new(), Random(6));
            for round in 0..1500 {
                let chosen = random.below([3, 40, 150][round / 500 % 3]) as Word;
                let position = model.iter().position(|entry| entry.0 == chosen);
                let found = f.attempt(opt, "get", &[f.run(class, "mapVal", &[map, key(chosen)])]);
                assert_eq!(
                    found,
                    position.map(|at| model[at].1).ok_or("error 0: Optional value is empty".into())
                );
                if random.below(5) < 2 {
                    f.run(class, "removeKey", &[map, key(chosen)]);
                    model.retain(|entry| entry.0 != chosen);
                } else {
                    f.run(class, "put", &[map, key(chosen), round as Word]);
                    model.splice(
                        position.map_or(model.len()..model.len(), |at| at..at + 1),
                        [(chosen, round as Word)],
                    );
                }
                let entry = |index| {
                    (
                        number(f.run(class, "immKey", &[map, index])),
                        f.run(class, "immVal", &[map, index]),
                    )
                };
                assert_eq!((0..f.run(class, "size", &[map])).map(entry).collect::<Vec<_>>(), model);
            }
        }
    });
}

#[test]
fn sets_tell_zeros_apart_and_have_one_nan() {
    plain(|f| {
        let class = f.native(Kind::HSet, &[Shape::Double]);
        let set = f.empty(class);
        [0.0, -0.0, f64::NAN, -f64::NAN, 0.0]
            .into_iter()
            .for_each(|value| _ = f.run(class, "put", &[set, value.to_bits()]));
        assert_eq!(
            f.attempt(class, "immKey", &[set, 3]),
            Err("error 0: Index 3 out of bounds for length 3".into())
        );
    });
}

#[test]
fn a_full_opt_is_never_empty() {
    stressed(|f| {
        let inner = f.native(Kind::Opt, &[Shape::Int]);
        for shape in [Shape::Unit, Shape::Bool, Shape::Int, Shape::Double, Shape::Opt(inner.id)] {
            let class = f.native(Kind::Opt, &[shape]);
            let full = f.run(class, "optK", &[0, 0]);
            assert_eq!([f.empty(class), full].map(|opt| f.run(class, "isPresent", &[opt])), [0, 1]);
            assert_eq!(f.run(class, "get", &[full]), 0);
        }
        assert_eq!(f.run(inner, "get", &[f.run(inner, "optK", &[0, int(-1)])]), int(-1));
    });
}
