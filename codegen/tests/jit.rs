//! Runs small MIR programs at every tier.

mod support;

use l42_codegen::mir::{FuncId, Site, ThrowKind};
use l42_codegen::{Jit, Throw, Tiering, text};
use l42_runtime::{Context, Outcome, Shape, Word};

const TIERINGS: [Tiering; 3] = [Tiering::Never, Tiering::After(3), Tiering::Always];

fn jit(program: &str, tiering: Tiering) -> Jit {
    support::jit(&text::parse(program, &[]).unwrap(), tiering)
}

/// Calls function 0. Classes 12 to 15 have an integer and a reference.
fn call(jit: &Jit, args: &[Word]) -> Result<Word, Throw> {
    let options = l42_runtime::Options {
        heap_limit: Some(8 << 20),
        stack_size: Some(200_000),
        ..Default::default()
    };
    let runtime = support::runtime(options, vec![support::record(&[Shape::Int, Shape::Object]); 4]);
    let run = || runtime.enter(|context| jit.call(context, FuncId(0), args));
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(16 << 20)
            .spawn_scoped(scope, run)
            .unwrap()
            .join()
            .unwrap()
    })
}

fn check(program: &str, args: &[Word], expected: Word) {
    for tiering in TIERINGS {
        assert_eq!(call(&jit(program, tiering), args), Ok(expected), "{tiering:?}");
    }
}

const FIBONACCI: &str = r#"
function "fibonacci" -> i32
b0(v0: i32):
  v1: i32 = const 2
  v2: bool = lt v0, v1
  branch v2 -> b1, b2
b1:
  return v0
b2:
  v3: i32 = const 1
  v4: i32 = sub v0, v3
  invoke f0 v4 -> b3
b3(v5: i32):
  v6: i32 = sub v0, v1
  invoke f0 v6 -> b4
b4(v7: i32):
  v8: i32 = add v5, v7
  return v8
"#;

#[test]
fn recursion_is_optimised_while_it_runs() {
    check(FIBONACCI, &[20], 6765);
    let jit = jit(FIBONACCI, Tiering::After(100));
    assert_eq!(call(&jit, &[5]), Ok(5));
    assert_eq!(jit.timings().full_functions, 0);
    assert_eq!(call(&jit, &[15]), Ok(610));
    assert_eq!(jit.timings().full_functions, 1);
}

#[test]
fn a_loop_is_optimised_within_one_call() {
    let program = r#"
function "sum" -> i64
b0(v0: i64):
  v1: i64 = const 0
  jump b1 v0, v1
b1(v2: i64, v3: i64):
  v4: bool = eq v2, v1
  branch v4 -> b2, b3
b2:
  return v3
b3:
  v5: i64 = const -1
  v6: i64 = add v2, v5
  v7: i64 = add v3, v2
  jump b1 v6, v7
"#;
    check(program, &[1000], 500_500);
    let jit = jit(program, Tiering::After(100));
    assert_eq!(call(&jit, &[1000]), Ok(500_500));
    assert_eq!((jit.timings().quick_functions, jit.timings().full_functions), (1, 1));
}

#[test]
fn the_least_integer_over_minus_one_wraps() {
    for (op, expected) in [("div", 1 << 31), ("rem", 0)] {
        let program = format!(
            "function \"f\" -> i32\nb0(v0: i32, v1: i32):\nv2: i32 = {op} v0, v1\nreturn v2"
        );
        check(&program, &[1 << 31, u32::MAX.into()], expected);
    }
}

#[test]
fn a_trace_names_inlined_calls() {
    let program = r#"
function "outer"
b0:
  invoke f1 -> b1 at 30
b1:
  return
function "middle"
b0:
  invoke f2 -> b1 at 20
b1:
  return
function "inner"
b0:
  v0: ref = new c12 24
  v1: i32 = const 2
  v2: i32 = origin 10
  throw v1, v0, v2
"#;
    for tiering in TIERINGS {
        let throw = call(&jit(program, tiering), &[]).unwrap_err();
        assert_eq!(
            (throw.kind, throw.trace),
            (ThrowKind::Exception, [10, 20, 30].map(Site).into())
        );
    }
}

/// Function 0 gives the kind of what function 1 throws.
const GUARD: &str = r#"
function "guard" -> i32
b0:
  v0: ref = const 0
  invoke f1 v0 -> b1 catch b2 guarded
b1:
  unreachable
b2(v1: i32, v2: ref, v3: i32):
  return v1
"#;

#[test]
fn a_guard_catches_a_stack_overflow() {
    let endless = "function \"endless\"\nb0(v0: ref):\ninvoke f1 v0 -> b1\nb1:\nreturn";
    check(&format!("{GUARD}{endless}"), &[], ThrowKind::Limit as Word);
}

#[test]
fn a_guard_catches_a_full_heap() {
    let greedy = r#"
function "greedy"
b0(v0: ref):
  v1: ref = new c12 24 c12+16:ref v0
  jump b1 v1
b1(v2: ref):
  v3: ref = new c12 24 c12+16:ref v2
  store c12+16:ref v1, v3
  jump b1 v3
"#;
    check(&format!("{GUARD}{greedy}"), &[], ThrowKind::Limit as Word);
}

#[test]
fn the_runtime_can_call_back_with_many_arguments() {
    extern "C" fn apply(context: &Context, code: Word) -> Outcome {
        let args: Vec<Word> = (1..=10).chain((1..=10).map(|it| f64::from(it).to_bits())).collect();
        // SAFETY: `code` is the address of a function, which takes these twenty words.
        unsafe { context.call(code as usize, &[args.as_ptr() as Word]) }
    }
    let (address, effect) = (apply as *const () as usize, l42_codegen::mir::Effect::Writes);
    let result = Some(l42_codegen::mir::Type::I64);
    let native = l42_codegen::mir::Native { name: "apply", address, result, throws: true, effect };
    let params: Vec<_> = (0..20).map(|it| format!("v{it}: {}", ["i64", "f64"][it / 10])).collect();
    let args: Vec<_> = (0..20).map(|it| format!("v{it}")).collect();
    let (params, args) = (params.join(", "), args.join(", "));
    let program = format!(
        r#"
function "main" -> i64
b0:
  v0: i64 = address f1
  invoke "apply" v0 -> b1
b1(v1: i64):
  return v1
function "forward" -> i64
b0({params}):
  invoke f2 {args} -> b1
b1(v20: i64):
  return v20
function "last two" -> i64
b0({params}):
  v20: i64 = convert v18
  v21: i64 = mul v9, v20
  return v21
"#
    );
    for tiering in TIERINGS {
        let jit = support::jit(&text::parse(&program, &[native]).unwrap(), tiering);
        assert_eq!(call(&jit, &[]), Ok(90));
    }
}

/// Functions that differ only in a constant have one shape, but each operation has its own.
fn many_shapes() -> String {
    let steps = ["add", "mul", "sub", "xor", "or", "add"].iter().enumerate().map(|(index, op)| {
        let (next, number) = (index + 1, index + 2);
        format!("function \"step\" -> i32\nb0(v0: i32):\nv1: i32 = const {number}\nv2: i32 = {op} v0, v1\ninvoke f{next} v2 -> b1\nb1(v3: i32):\nreturn v3\n")
    });
    steps.collect::<String>() + "function \"last\" -> i32\nb0(v0: i32):\nreturn v0"
}

#[test]
fn quick_code_is_shared_by_shape_and_survives_export() {
    let first = jit(&many_shapes(), Tiering::Never);
    assert_eq!(call(&first, &[1]), Ok(13));
    assert_eq!(first.timings().reused_functions, 1);
    let second = jit(&many_shapes(), Tiering::Never);
    second.import_code(first.export_code().unwrap());
    assert_eq!(call(&second, &[1]), Ok(13));
    assert_eq!((second.timings().reused_functions, second.export_code()), (7, None));
}

#[test]
fn damaged_code_is_compiled_again() {
    let first = jit(&many_shapes(), Tiering::Never);
    call(&first, &[1]).unwrap();
    let exported = first.export_code().unwrap();
    for position in (0..exported.len()).step_by(37) {
        let mut flipped = exported.clone();
        flipped[position] ^= 0x40;
        for damaged in [flipped, exported[..position].to_vec()] {
            let second = jit(&many_shapes(), Tiering::Never);
            second.import_code(damaged);
            assert_eq!(call(&second, &[1]), Ok(13));
        }
    }
}

#[test]
fn threads_share_one_compiler() {
    let jit = jit(FIBONACCI, Tiering::After(50));
    let runtime = support::runtime(Default::default(), Vec::new());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope
                .spawn(|| assert_eq!(runtime.enter(|it| jit.call(it, FuncId(0), &[18])), Ok(2584)));
        }
    });
}

#[test]
fn nothing_is_compiled_after_compiling_ahead() {
    let jit = jit(&many_shapes(), Tiering::Always);
    support::runtime(Default::default(), Vec::new())
        .enter(|it| jit.compile_ahead(it, &[FuncId(0)]));
    let compiled = jit.timings().full_functions;
    assert_eq!(call(&jit, &[1]), Ok(13));
    assert_eq!((compiled, jit.timings().full_functions), (1, 1));
}
