use crate::support::{Random, Token, call, get, int, object, plain, set, stressed, with_options};
use l42_runtime::natives::{self, Signature};
use l42_runtime::{Kind, Options, Shape, Site, helpers};
use std::cell::Cell;
use std::sync::Arc;

const LINK: [(&str, Shape); 2] = [("value", Shape::Long), ("next", Shape::Object)];

fn limited(megabytes: usize) -> Options {
    Options { heap_limit: Some(megabytes << 20), collect_every: None, ..Options::default() }
}

#[test]
fn fifty_million_cyclic_objects_fit_in_a_small_heap() {
    with_options(limited(8), |f| {
        let (link, list) = (f.record("Link", &LINK), f.native(Kind::List, &[Shape::Object]));
        let kept = f.empty(list);
        for round in 0..25_000_000 {
            let first = f.object(link, &[round, 0]);
            set(first, 1, f.object(link, &[round + 1, first]));
            if round % 25_000 == 0 {
                f.run(list, "pushImm", &[kept, first]);
            }
        }
        for index in 0..1000 {
            let first = f.run(list, "readVal", &[kept, index]);
            assert_eq!((get(get(first, 1), 0), get(get(first, 1), 1)), (index * 25_000 + 1, first));
        }
    });
}

#[test]
fn a_chain_of_ten_million_is_collected_and_compared() {
    plain(|f| {
        let link = f.record("Link", &LINK);
        let chain =
            |first| (first..10_000_000).fold(0, |next, value| f.object(link, &[value, next]));
        let (head, io) = (chain(0), f.native(Kind::TrustedIO, &[]));
        assert_eq!([0, 1].map(|first| f.run(io, "immEquality", &[0, head, chain(first)])), [1, 0]);
        f.cx.collect();
        let links =
            std::iter::successors(Some(head), |&at| Some(get(at, 1)).filter(|&next| next != 0));
        assert!(links.map(|at| get(at, 0)).eq((0..10_000_000).rev()));
    });
}

#[test]
fn a_full_heap_is_a_limit_and_can_be_used_again() {
    with_options(limited(8), |f| {
        let (link, list) = (f.record("Link", &LINK), f.native(Kind::List, &[Shape::Object]));
        let kept = f.empty(list);
        f.run(list, "pushImm", &[kept, 0]);
        // Many short chains, so that a stale word on the stack keeps few objects.
        let failure = (0..).find_map(|_| {
            let chain =
                (0..100).try_fold(0, |next, value| f.explain(object(f.cx, link, &[value, next])));
            chain.and_then(|chain| f.attempt(list, "pushImm", &[kept, chain])).err()
        });
        assert_eq!(failure.unwrap(), "limit: OutOfMemoryError\nThe heap is full");
        // The handler can allocate while all is still reachable.
        assert!((0..1000).all(|value| object(f.cx, link, &[value, 0]).status == 0));
        f.run(list, "clear", &[kept]);
        assert!((0..1_000_000).all(|value| object(f.cx, link, &[value, 0]).status == 0));
    });
}

#[test]
fn objects_of_every_size_keep_their_contents() {
    stressed(|f| {
        let sizes = [1, 2, 31, 32, 33, 62, 63, 64, 65, 500, 2047, 2048, 5000];
        let classes = sizes.map(|size| f.record("Wide", &vec![("field", Shape::Object); size]));
        let link = f.record("Link", &LINK);
        let (mut random, mut kept) = (Random(1), [(0, 0, 0); 16]);
        for round in 0..2000 {
            let choice = random.below(sizes.len());
            let wide = f.object(classes[choice], &vec![0; sizes[choice]]);
            set(wide, sizes[choice] - 1, f.object(link, &[round, 0]));
            kept[random.below(16)] = (wide, sizes[choice], round);
            for &(wide, size, round) in kept.iter().filter(|entry| entry.0 != 0) {
                assert_eq!(get(get(wide, size - 1), 0), round);
            }
        }
    });
}

#[test]
fn pins_globals_and_registered_frames_are_roots() {
    stressed(|f| {
        let (link, runtime) = (f.record("Link", &LINK), f.cx.runtime());
        let pinned: Vec<_> = (0..50)
            .map(|value| f.object(link, &[value, 0]))
            .inspect(|&at| runtime.pin(at))
            .collect();
        let global = runtime.new_global();
        set(global - 8, 0, f.object(link, &[77, 0]));
        let frame = vec![Cell::new(0); 50];
        f.cx.with_roots(&frame, || {
            // Pointers into the middle of an object count too.
            frame
                .iter()
                .zip(0..)
                .for_each(|(slot, value)| slot.set(f.object(link, &[value, 0]) + 12));
            (0..5000).for_each(|_| _ = f.object(link, &[999, 0]));
        });
        assert!(pinned.iter().map(|&at| get(at, 0)).eq(0..50));
        assert!(frame.iter().map(|at| get(at.get() - 12, 0)).eq(0..50));
        assert_eq!(get(get(global - 8, 0), 0), 77);
    });
}

#[test]
fn the_normal_forms_do_not_keep_objects_alive() {
    with_options(limited(4), |f| {
        let link = f.record("Link", &LINK);
        for value in 0..600_000 {
            let object = f.explain(object(f.cx, link, &[value, 0])).unwrap();
            set(object, 1, if value % 2 == 0 { 0 } else { object });
            assert_eq!(call(f.cx, &helpers::NORMALIZE, &[object]).value, object);
        }
    });
}

#[test]
fn hosted_operations_convert_values_and_dead_handles_let_go() {
    plain(|f| {
        let (meta, runtime) = (f.native(Kind::Meta, &[]), f.cx.runtime());
        let site = |text| {
            runtime.site(Site::hosted(meta.id, 0, Kind::Meta, Signature::parse(text).unwrap()))
        };
        // SAFETY: each call has a receiver and the one parameter of its site.
        let hosted =
            |site, word| f.explain(unsafe { f.cx.call(natives::hosted(2), &[site, 0, word]) });
        assert_eq!(
            f.cx.handle(hosted(site("class(Int) -> Library"), int(-4)).unwrap()).text(),
            "token -4"
        );
        assert_eq!(
            hosted(site("class(String) -> Library"), f.string("no")),
            Err("error 0: no".into())
        );
        let class = runtime.class_object(meta.id);
        assert_eq!(hosted(site("class(class Any) -> class Any"), class), Ok(class));

        let token: Arc<Token> = Arc::new(Token(Arc::new(1)));
        let (constant, copy) =
            (runtime.constant_handle(token.clone()), site("class(Library) -> Library"));
        (0..1000).for_each(|_| _ = hosted(copy, constant));
        f.cx.collect();
        assert!(Arc::strong_count(&token) < 100);
    });
}

#[test]
fn placeholders_are_replaced_in_every_field() {
    stressed(|f| {
        let link = f.record("Link", &LINK);
        let [first, second] = [(); 2].map(|()| call(f.cx, &helpers::NEW_PLACEHOLDER, &[]).value);
        let holder = f.object(link, &[0, first]);
        call(f.cx, &helpers::AWAIT_PLACEHOLDER, &[first, holder, 8, 0]);
        call(f.cx, &helpers::AWAIT_PLACEHOLDER, &[first, holder, 16, 1]);
        call(f.cx, &helpers::FIX_PLACEHOLDER, &[first, second, second]);
        call(f.cx, &helpers::FIX_PLACEHOLDER, &[second, 5, holder]);
        assert_eq!((get(holder, 0), get(holder, 1)), (5, holder));
        let late = f.object(link, &[0, first]);
        call(f.cx, &helpers::AWAIT_PLACEHOLDER, &[first, late, 16, 1]);
        assert_eq!(get(late, 1), holder);
    });
}
