//! Runs the passes on text.
//!
//! A file in `passes/` holds functions, then a line `; after PASS…`, then what those passes make of
//! the first function. `L42_BLESS=1` rewrites that last part.

#[allow(dead_code, reason = "nothing is run here")]
mod support;

use l42_codegen::analysis::verify;
use l42_codegen::mir::{ClassId, Effect, Field, FuncId, Function, Native, Selector};
use l42_codegen::opt::{self, Facts, Optimiser, Outlined};
use l42_codegen::{Source, text};
use support::Program;

const SHOW: Native =
    Native { name: "show", address: 0, result: None, throws: false, effect: Effect::Hidden };

/// Every function has run, and only the class 12 has received interface calls.
impl Facts for Program {
    fn source(&self) -> &dyn Source {
        self
    }

    fn has_run(&self, _: FuncId) -> bool {
        true
    }

    fn receivers(&self, selector: Selector) -> Vec<(ClassId, FuncId)> {
        vec![(ClassId(12), FuncId(selector.0))]
    }

    fn class_of(&self, _: u64) -> Option<ClassId> {
        None
    }

    fn read(&self, _: u64, _: Field) -> Option<u64> {
        None
    }
}

fn apply(pass: &str, function: &mut Function, program: &Program) {
    match pass {
        "counters" => opt::counters::run(function),
        "dead" => opt::dead::run(function),
        "devirtualise" => _ = opt::devirtualise::run(function, program),
        "escape" => _ = opt::escape::run(function),
        "flatten" => _ = opt::flatten::run(function),
        "hoist" => opt::hoist::run(function, true),
        "loads" => _ = opt::loads::run(function),
        "numbering" => opt::numbering::run(function, program),
        "outline" => *function = Outlined::new(function.clone().into()).extract(0),
        "ranges" => opt::ranges::run(function),
        "select" => opt::select::run(function),
        "threading" => _ = opt::threading::run(function, program),
        "tidy" => {}
        "unbox" => _ = opt::unbox::run(function),
        "variables" => opt::variables::promote(function),
        "everything" => *function = Optimiser::new(true).optimise(FuncId(0), program),
        _ => panic!("there is no pass `{pass}`"),
    }
}

#[test]
fn passes_give_the_recorded_text() {
    let mut failures = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes")).unwrap() {
        let path = entry.unwrap().path();
        let file = std::fs::read_to_string(&path).unwrap();
        let (input, rest) = file.split_once("; after ").unwrap();
        let (passes, expected) = rest.split_once('\n').unwrap();
        let program = Program(text::parse(input, &[SHOW]).unwrap());
        let mut function = program.0[0].clone();
        assert_eq!(verify(&function), Ok(()), "{path:?}");
        opt::tidy::run(&mut function);
        for pass in passes.split(' ') {
            apply(pass, &mut function, &program);
            assert_eq!(verify(&function), Ok(()), "{path:?} after {pass}");
            opt::tidy::run(&mut function);
        }
        let actual = function.to_string();
        assert_eq!(text::parse(&actual, &[SHOW]).unwrap()[0].to_string(), actual);
        if std::env::var_os("L42_BLESS").is_some() {
            std::fs::write(&path, format!("{input}; after {passes}\n{actual}")).unwrap();
        } else if actual != expected {
            failures.push(format!("{path:?} gives\n{actual}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_verifier_says_what_is_wrong() {
    for (body, reason) in [
        ("b0:\nreturn v0\nb1(v0: i32):", "b0: v0 is not defined on every path to its use"),
        ("b0(v0: i32):\nv0: i32 = neg v0\nreturn v0", "b0: v0 is defined twice"),
        ("b0(v0: f64):\nreturn v0", "b0: wrong types in `return v0`"),
        ("b0(v0: f64):\nv1: f64 = not v0", "b0: wrong types in `v1: f64 = not v0`"),
        (
            "b0(v0: bool):\nbranch v0 -> b1, b2\nb1:\njump b2",
            "b0: only jumps may reach the merge b2",
        ),
        ("b0:\njump b0", "b0: the entry block has a predecessor"),
    ] {
        let functions = text::parse(&format!("function \"f\" -> i32\n{body}"), &[]).unwrap();
        assert_eq!(verify(&functions[0]), Err(reason.into()));
    }
}

#[test]
fn the_parser_names_the_bad_line() {
    let failure = text::parse("function \"f\"\nb0:\n  v0: i32 = frobnicate", &[]).unwrap_err();
    assert_eq!(failure, "line 3: cannot read `v0: i32 = frobnicate`");
}
