//! Random programs must behave the same in quick code, in full code, and when they move from one to
//! the other as they run. `L42_SEEDS=FIRST..END` chooses other programs.

mod expressions;
mod generator;
#[path = "../support/mod.rs"]
mod support;

use l42_codegen::mir::{FuncId, Site, ThrowKind};
use l42_codegen::{Image, Jit, Machine, Options, Tiering};
use l42_runtime::{Context, Outcome, Word};
use std::cell::RefCell;
use std::sync::Arc;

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

fn run(jit: &Jit, main: FuncId) -> Behaviour {
    let options = l42_runtime::Options { collect_every: Some(301), ..Default::default() };
    let runtime = support::runtime(options, generator::classes());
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
        let main = FuncId(functions.len() as u32 - 1);
        let expected = run(&support::jit(&functions, Tiering::Never), main);
        observations += expected.0.len();
        for tiering in [Tiering::Always, Tiering::After(2 + seed as u32 % 7)] {
            assert!(
                run(&support::jit(&functions, tiering), main) == expected,
                "seed {seed} differs under {tiering:?}"
            );
        }
        if seed % 4 == 0 {
            let program = Arc::new(support::Program(functions));
            let checked = Options { verify: true, ..Options::default() };
            let other = if cfg!(target_arch = "x86_64") { "aarch64" } else { "x86_64" };
            Image::compile(program.clone(), &[main], &Machine::named(other).unwrap(), &checked);
            let image =
                Image::compile(program, &[main], &Machine::host().baseline(), &Options::default());
            let jit = Jit::of_image(Image::decode(&image.encode()).unwrap());
            assert!(run(&jit, main) == expected, "seed {seed} differs as an image");
            assert_eq!(jit.export_code(), None);
        }
    }
    assert!(observations > 0);
}
