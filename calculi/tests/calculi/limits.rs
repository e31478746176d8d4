//! Each limit ends a run with a message.

use l42_calculi::Calculus::{Ligo, Miniscala, Pot};
use l42_calculi::Mode;
use l42_codegen::Tiering;

use crate::{native, output};

#[test]
fn nesting_is_limited() {
    let nested = |depth, inside| format!("{}{inside}{}", "(".repeat(depth), ")".repeat(depth));
    for (calculus, inside, value) in
        [(Ligo, "1", "1 : int"), (Pot, "{}", "{}"), (Miniscala, "new AnyRef", "{}")]
    {
        assert_eq!(native(calculus, &nested(4900, inside), Tiering::Never), value);
        let refusal = native(calculus, &nested(100_000, inside), Tiering::Never);
        assert_eq!(refusal, "invalid at `(`: this is nested more than 5000 levels deep");
    }
}

#[test]
fn a_long_chain_counts_as_nesting() {
    let refusal = native(Pot, &format!("x{}", ".l".repeat(100_000)), Tiering::Never);
    assert!(refusal.ends_with("this is nested more than 5000 levels deep"), "{refusal}");
}

#[test]
fn endless_recursion_overflows_the_stack() {
    let source = r"fix (\f: int -> int. \n: int. add 1 (f n)) 0";
    assert_eq!(native(Ligo, source, Tiering::default()), "stopped: the stack overflowed");
}

#[test]
fn deep_recursion_works() {
    let source =
        r"fix (\f: int -> int. \n: int. if eq n 0 then 0 else add n (f (sub n 1))) 1000000";
    assert_eq!(native(Ligo, source, Tiering::default()), "500000500000 : int");
}

#[test]
fn an_endless_trace_is_cut() {
    let trace = output(Pot, "(lambda(x: Top) x x) (lambda(x: Top) x x)", Mode::Trace);
    assert_eq!(trace.lines().last(), Some("stopped: the trace is longer than 16384 KiB"));
}

#[test]
fn a_trace_of_a_huge_term_is_cut() {
    let doubling = "let x = {z => (a: Top = x) (b: Top = x)} in ".repeat(40);
    let source = format!("let x = [Top] in {doubling} x");
    let trace = output(Pot, &source, Mode::Trace);
    assert_eq!(trace.lines().last(), Some("stopped: a term of the trace is longer than 256 KiB"));
    assert_eq!(native(Pot, &source, Tiering::Never), "{a, b}");
}

#[test]
fn types_are_limited_in_size() {
    let by_terms = format!("let x = 1 in {} x", "let x = {a = x, b = x} in ".repeat(40));
    let twice = r"(\F::* => *. \X. F (F X)) (";
    let by_operators = format!(r"\x: ({} \X. X -> X {}) int. x", twice.repeat(8), ")".repeat(8));
    for source in [by_terms, by_operators] {
        let refusal = native(Ligo, &source, Tiering::Never);
        assert!(refusal.ends_with("the type here is too large to compute"), "{refusal}");
    }
}

#[test]
fn a_translation_is_limited_in_size() {
    let level = |n: usize| {
        let inner = |label| format!("class {label} extends C{n} {{ y => }}");
        format!("class C{} extends AnyRef {{ z => {} {} }};", n + 1, inner("L"), inner("R"))
    };
    let source = format!(
        "class C0 extends AnyRef {{ z => }}; {} C0",
        (0..40).map(level).collect::<String>()
    );
    let refusal = native(Miniscala, &source, Tiering::Never);
    assert!(refusal.ends_with("the translation has more than 100000 parts"), "{refusal}");
}
