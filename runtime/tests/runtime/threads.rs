use crate::support::{call, get, object, set, with_options};
use l42_runtime::abi::status;
use l42_runtime::{Class, ClassId, Context, Field, Options, Outcome, Shape, Word, helpers};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

type Code = extern "C" fn(&Context, &Word) -> Outcome;

fn address(code: Code) -> Word {
    code as usize as Word
}

fn four_threads(collect_every: Option<usize>) -> Options {
    Options { threads: Some(4), collect_every, ..Options::default() }
}

fn done(value: Word) -> Outcome {
    Outcome { value, status: 0 }
}

/// The counter whose address is in a field.
fn counter<'a>(object: Word, field: usize) -> &'a AtomicU64 {
    // SAFETY: the test keeps the counter alive until its runtime's threads are done with it.
    unsafe { &*(get(object, field) as *const AtomicU64) }
}

/// Waits as a loop of compiled code does, with polls.
fn spin_until(cx: &Context, is_done: impl Fn() -> bool) -> Outcome {
    while !is_done() {
        let poll = call(cx, &helpers::INTERRUPT, &[]);
        if poll.status != 0 {
            return poll;
        }
        std::thread::yield_now();
    }
    done(0)
}

/// A tree's fields are its depth and its two children, each of which a branch makes.
extern "C" fn grow<const FIELD: usize>(cx: &Context, &parent: &Word) -> Outcome {
    let child = object(cx, cx.class_of(parent), &[get(parent, 0) - 1, 0, 0]).value;
    set(parent, FIELD, child);
    match (get(child, 0), call(cx, &helpers::SHOULD_FORK, &[]).value) {
        (0, _) => done(0),
        (_, 0) => [grow::<1>(cx, &child), grow::<2>(cx, &child)][1],
        _ => call(cx, &helpers::FORK_JOIN, &[child, address(grow::<1>), address(grow::<2>)]),
    }
}

fn leaves(tree: Word, depth: Word) -> usize {
    assert_eq!(get(tree, 0), depth);
    if depth == 0 { 1 } else { leaves(get(tree, 1), depth - 1) + leaves(get(tree, 2), depth - 1) }
}

#[test]
fn threads_allocate_and_collect_together() {
    for (collect_every, depth) in [(None, 19), (Some(500), 14)] {
        with_options(four_threads(collect_every), |f| {
            let class = f.record(
                "Tree",
                &[("depth", Shape::Long), ("left", Shape::Object), ("right", Shape::Object)],
            );
            for _ in 0..3 {
                let root = f.object(class, &[depth + 1, 0, 0]);
                assert_eq!(grow::<1>(f.cx, &root).status, 0);
                assert_eq!(leaves(get(root, 1), depth), 1 << depth);
            }
            assert!(f.cx.runtime().collections() > 0);
        });
    }
}

/// Waits for the other branch to start, then throws a cell with `VALUE` unless that is 0.
extern "C" fn meet<const VALUE: Word>(cx: &Context, &environment: &Word) -> Outcome {
    counter(environment, 0).fetch_add(1, SeqCst);
    spin_until(cx, || counter(environment, 0).load(SeqCst) == 2);
    let thrown = object(cx, ClassId::CELL, &[VALUE]).value;
    cx.collect();
    Outcome { value: 0, status: if VALUE == 0 { 0 } else { thrown | status::ERROR } }
}

#[test]
fn branches_run_at_once_and_the_first_throw_wins() {
    with_options(four_threads(None), |f| {
        for (first, expected) in [(address(meet::<1>), 1), (address(meet::<0>), 2)] {
            let started = AtomicU64::new(0);
            let environment = f.object(ClassId::CELL, &[&raw const started as Word]);
            let outcome =
                call(f.cx, &helpers::FORK_JOIN, &[environment, first, address(meet::<2>)]);
            assert_eq!(get(outcome.status - status::ERROR, 0), expected);
        }
    });
}

/// Counts its runs. By the object's mode it returns, throws, or spins on its first run.
extern "C" fn compute(cx: &Context, &this: &Word) -> Outcome {
    let run = counter(this, 0).fetch_add(1, SeqCst);
    let cell = object(cx, ClassId::CELL, &[42]).value;
    match get(this, 1) {
        1 => Outcome { value: 0, status: cell | status::EXCEPTION },
        2 if run == 0 => spin_until(cx, || false),
        _ => done(cell),
    }
}

fn cached_class() -> Class {
    let fields =
        ["runs", "mode"].map(|name| Field { name: name.into(), shape: Shape::Long }).into();
    Class { fields, lazy: 1, ..Class::default() }
}

const SLOT: Word = 24;

#[test]
fn equal_objects_share_one_lazy_result_or_throw() {
    with_options(four_threads(Some(3)), |f| {
        let class = f.define("Cached", cached_class());
        for mode in [0, 1] {
            let runs = AtomicU64::new(0);
            let objects = [(); 3].map(|()| f.object(class, &[&raw const runs as Word, mode, 0]));
            for object in objects {
                let outcome = call(f.cx, &helpers::LAZY, &[object, SLOT, address(compute), 1]);
                f.cx.collect();
                assert_eq!(
                    get(
                        if mode == 0 { outcome.value } else { outcome.status - status::EXCEPTION },
                        0
                    ),
                    42
                );
            }
            assert_eq!(runs.load(SeqCst), 1);
            std::hint::black_box(objects);
        }
    });
}

#[test]
fn results_outlive_their_objects_while_they_are_asked_for_again() {
    with_options(Options { heap_limit: Some(96 << 20), ..four_threads(None) }, |f| {
        let (class, runs) = (f.define("Cached", cached_class()), AtomicU64::new(0));
        let ask = |keys: std::ops::Range<Word>| {
            for key in keys {
                let object = f.object(class, &[&raw const runs as Word, key, 0]);
                assert_eq!(
                    call(f.cx, &helpers::LAZY, &[object, SLOT, address(compute), 1]).status,
                    0
                );
            }
            f.cx.collect();
            runs.swap(0, SeqCst)
        };
        // More than is kept at first, and then more than the heap holds.
        let rounds = [(); 5].map(|()| ask(10..150_010));
        assert_eq!((rounds[0], rounds[4]), (150_000, 0));
        assert_eq!(ask(1_000_000..3_200_000), 2_200_000);
    });
}

#[test]
fn an_eager_cache_runs_unasked_and_can_be_stopped() {
    with_options(four_threads(None), |f| {
        let class = f.define("Cached", cached_class());
        for (mode, expected_runs) in [(0, 1), (2, 2)] {
            let runs = AtomicU64::new(0);
            let object = f.object(class, &[&raw const runs as Word, mode, 0]);
            call(f.cx, &helpers::START_EAGER, &[object, SLOT, address(compute)]);
            spin_until(f.cx, || runs.load(SeqCst) == 1);
            if mode == 2 {
                f.cx.blocking(|| f.cx.runtime().stop_eager_caches());
            }
            assert_eq!(
                get(call(f.cx, &helpers::LAZY, &[object, SLOT, address(compute), 1]).value, 0),
                42
            );
            assert_eq!(runs.load(SeqCst), expected_runs);
        }
    });
}

#[test]
fn deep_recursion_meets_the_stack_limit() {
    fn descend(cx: &Context) -> Outcome {
        let poll = call(cx, &helpers::INTERRUPT, &[]);
        if poll.status != 0 { poll } else { std::hint::black_box(descend(cx)) }
    }
    for stack_size in [None, Some(10_000), Some(usize::MAX)] {
        with_options(Options { stack_size, ..Options::default() }, |f| {
            assert_eq!(f.explain(descend(f.cx)), Err("limit: StackOverflowError".into()));
        });
    }
}
