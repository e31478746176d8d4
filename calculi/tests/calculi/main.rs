//! The tests of the three calculi. Each term runs on every engine, and all must agree.

mod examples;
mod generated_ligo;
mod generated_objects;
mod ligo;
mod limits;
mod miniscala;
mod pot;

use l42_calculi::{Calculus, Error, Failure, Mode};
use l42_codegen::{Options, Tiering};

/// Declares tests of the form `name: "source" => "outcome";`.
macro_rules! outcomes {
    ($calculus:expr; $($name:ident: $source:expr => $expected:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(crate::agreed($calculus, $source), $expected);
        }
    )*};
}

/// Declares tests of the form `name: "source" => "first step of its trace";`.
macro_rules! first_steps {
    ($calculus:expr; $($name:ident: $source:expr => $expected:expr;)*) => {$(
        #[test]
        fn $name() {
            let trace = crate::output($calculus, $source, l42_calculi::Mode::Trace);
            assert_eq!(trace.lines().nth(1), Some(concat!("--> ", $expected)));
            crate::agreed($calculus, $source);
        }
    )*};
}

use {first_steps, outcomes};

/// What a run prints, then its error, if any, with the text that it points at.
fn output(calculus: Calculus, source: &str, mode: Mode) -> String {
    let mut out = Vec::new();
    let describe = |sort: &str, Error { title, span, .. }| match span {
        Some(span) => format!("{sort} at `{}`: {title}", &source[span.start..span.end]),
        None => format!("{sort}: {title}"),
    };
    let ending = match l42_calculi::run(calculus, source, mode, &mut out) {
        Ok(()) => String::new(),
        Err(Failure::Invalid(error)) => describe("invalid", error),
        Err(Failure::Stopped(error)) => describe("stopped", error),
        Err(Failure::Io(error)) => panic!("{error}"),
    };
    (String::from_utf8(out).unwrap() + &ending).trim_end().into()
}

fn native(calculus: Calculus, source: &str, tiering: Tiering) -> String {
    output(calculus, source, Mode::Native(Options { tiering, verify: true, ..Options::default() }))
}

/// The one outcome of quick code, optimised code, the small-step evaluator, and the emitted text.
#[track_caller]
fn agreed(calculus: Calculus, source: &str) -> String {
    let outcome = native(calculus, source, Tiering::Never);
    assert_eq!(native(calculus, source, Tiering::Always), outcome, "optimised: {source}");
    let trace = output(calculus, source, Mode::Trace);
    assert_eq!(trace.lines().last(), Some(&*outcome), "small steps: {source}");
    if !outcome.starts_with("invalid") {
        let emitted = output(calculus, source, Mode::Emit);
        let reader = if calculus == Calculus::Ligo { calculus } else { Calculus::Pot };
        let again = native(reader, &emitted, Tiering::Never);
        assert_eq!(without_place(&again), without_place(&outcome), "read back: {emitted}");
        assert_eq!(output(reader, &emitted, Mode::Emit), emitted, "printed again");
    }
    outcome
}

fn without_place(outcome: &str) -> &str {
    outcome.split_once("`: the term is stuck").map_or(outcome, |(_, reason)| reason)
}

/// A seeded source of choices (SplitMix64).
struct Random(u64);

impl Random {
    /// One for each generated term. `L42_CALCULI_SEEDS` asks for a longer run.
    fn seeds() -> impl Iterator<Item = Random> {
        let count = std::env::var("L42_CALCULI_SEEDS").map_or(40, |text| text.parse().unwrap());
        (0..count).map(Random)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) as usize % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Each of `items` with an even chance.
    fn some<T: Clone>(&mut self, items: &[T]) -> Vec<T> {
        items.iter().filter(|_| self.below(2) == 0).cloned().collect()
    }
}
