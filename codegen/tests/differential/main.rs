//! Random programs must behave the same in quick code, in full code, and when they move from one to
//! the other as they run. `L42_SEEDS=FIRST..END` chooses other programs.

mod expressions;
mod generator;
#[path = "../support/mod.rs"]
mod support;

use l42_codegen::Tiering;
use l42_codegen::mir::{FuncId, Function, Site, ThrowKind};
use l42_runtime::{Context, Outcome, Word};
use std::cell::RefCell;

thread_local! {
    static LOG: RefCell<Vec<Word>> = const { RefCell::new(Vec::new()) };
}

extern "C" fn observe(_: &Context, word: Word) -> Outcome {
    LOG.with_borrow_mut(|log| log.push(word));
    Outcome { value: 0, status: 0 }
}

extern "C" fn is_same(_: &Context, left: Word, right: Word) -> Outcome {
    Outcome { value: (left == right).into(), status: 0 }
}

/// What a program observed, and how it ended.
type Behaviour = (Vec<Word>, Result<Word, (ThrowKind, Vec<Site>)>);

fn run(functions: &[Function], tiering: Tiering) -> Behaviour {
    let options = l42_runtime::Options { collect_every: Some(301), ..Default::default() };
    let (runtime, jit) =
        (support::runtime(options, generator::classes()), support::jit(functions, tiering));
    let main = FuncId(functions.len() as u32 - 1);
    let ending = runtime.enter(|context| jit.run(context, main));
    (LOG.take(), ending.map_err(|throw| (throw.kind, throw.trace)))
}

#[test]
fn optimised_code_behaves_like_quick_code() {
    let chosen = std::env::var("L42_SEEDS").unwrap_or("0..60".into());
    let (first, end) = chosen.split_once("..").unwrap();
    let mut observations = 0;
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        println!("seed {seed}");
        let functions = generator::program(seed);
        let expected = run(&functions, Tiering::Never);
        observations += expected.0.len();
        for tiering in [Tiering::Always, Tiering::After(2 + seed as u32 % 7)] {
            assert!(run(&functions, tiering) == expected, "seed {seed} differs under {tiering:?}");
        }
    }
    assert!(observations > 0);
}
