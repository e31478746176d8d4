//! The Rust API.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Barrier};

use l42::{Outcome, Project, Value};
use tempfile::TempDir;

fn project(source: &str) -> (TempDir, Project) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("This.L42"), format!("reuse [AdamsTowel]\n{source}")).unwrap();
    fs::write(folder.path().join("Setti.ngs"), "Main = [This] [AdamsTowel] [Console]").unwrap();
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    let project = Project::new(folder.path()).cache(cache).offline(true);
    (folder, project)
}

#[track_caller]
fn printed(outcome: Outcome) -> String {
    assert!(outcome.exit_code == 0 && outcome.diagnostics.is_empty(), "{outcome:#?}");
    outcome.output
}

#[test]
fn a_compile_time_error_has_its_place_and_keeps_the_output_before_it() {
    let (_folder, project) = project("First = Debug(1I)\nMain = Debug(2I.nothing())");
    let Outcome { exit_code, output, diagnostics, .. } = project.run();
    assert_eq!((exit_code, output.as_str(), diagnostics.len()), (3, "1\n", 1));
    let location = diagnostics[0].location.as_ref().unwrap();
    assert_eq!((location.file.as_str(), location.line), ("This.L42", 3));
    assert!(diagnostics[0].message.contains("nothing"));
    assert!(diagnostics[0].to_string().contains("Main = Debug(2I.nothing())"));
}

#[test]
fn each_ending_has_the_exit_code_of_the_command() {
    let thrown = Project::new("no such folder").run();
    assert_eq!((thrown.exit_code, thrown.diagnostics.len()), (2, 1));

    let (_folder, failing) = project("Main = (Debug(1I)  error X\"oops\")");
    let thrown = failing.run();
    assert_eq!((thrown.exit_code, thrown.diagnostics[0].message.contains("oops")), (1, true));

    let (_folder, tested) = project("Main = {}:Test\"sum\"(actual=1I+1I, expected=3I)");
    let Outcome { exit_code, tests_failed, diagnostics, .. } = tested.run();
    assert_eq!((exit_code, tests_failed, diagnostics.len()), (1, 1, 0));
}

#[test]
fn a_program_gets_its_arguments() {
    let (_folder, project) = project(
        "Console = Load:{reuse [L42.is/Console]}
        Main = Debug(Console.Real.#$of().arguments())",
    );
    assert_eq!(printed(project.argument("a b").argument("c").run()), "[\"a b\"; \"c\"]\n");
}

#[test]
fn a_rust_function_is_a_plugin() {
    let (_folder, project) = project(
        "P = {class method I #$f(I that)[System.JavaException] = native{p{x:1}{y}} 0I}
        Main = for n in Range(5I) (
          Debug(P.#$f(n))
          catch System.JavaException e Debug(S\"exception: %e.text()\")
          catch error System.NonDeterministicError e Debug(e.text())
          )",
    );
    assert_eq!(
        printed(project.clone().plugin("p", |_| Ok(Value::Integer(7))).run()),
        "7\n".repeat(5)
    );
    let project = project.plugin("p", |call| match call.arguments() {
        [Value::Integer(0)] => Err(format!("{} {} {}", call.method(), call.options(), call.code())),
        [Value::Integer(1)] => panic!("on purpose"),
        [Value::Integer(2)] => Ok(Value::Null),
        [Value::Integer(n)] => Ok(Value::Integer(n * n)),
        _ => Ok(Value::Null),
    });
    let expected = "exception: #$f x:1 y
the plugin `p` panicked
the plugin `p` gave null where `#$f` needs `I`
9\n16\n";
    assert_eq!(printed(project.run()), expected);
}

/// Its classes have the same names whatever `value` is. It leaves a cache and a log behind.
fn stateful(value: i64) -> (TempDir, Project) {
    project(&format!(
        "Box = Data:{{I n  @Cache.Lazy class method I stored() = (Debug(S\"computing\") {value}I)}}
        P = {{class method I #$meet() = native{{p{{}}}} 0I}}
        Main = (
          log = Log\"shared\".#$reader()
          Log\"shared\".write(Box(n=Box.stored()).toS())
          Debug(P.#$meet())
          Debug(Box.stored())
          Debug(log.read().trim())
          )"
    ))
}

#[test]
fn runs_do_not_affect_each_other() {
    let expected = |value, met| format!("computing\n{met}\n{value}\nBox(n={value})\n");
    let ((_first, one), (_second, two)) = (stateful(1), stateful(2));
    let barrier = Arc::new(Barrier::new(2));
    let meeting = |project: &Project, answer| {
        let barrier = barrier.clone();
        project.clone().plugin("p", move |_| {
            barrier.wait();
            Ok(Value::Integer(answer))
        })
    };
    let (left, right) = (meeting(&one, 10), meeting(&two, 20));
    assert_eq!(printed(one.run()), expected(1, 0));
    assert_eq!(printed(two.run()), expected(2, 0));
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(printed(left.run()), expected(1, 10)));
        assert_eq!(printed(right.run()), expected(2, 20));
    });
    assert_eq!(printed(one.run()), expected(1, 0));
}

#[test]
fn a_run_lets_go_of_all_that_its_runtime_held() {
    let (_folder, project) = stateful(1);
    let held = Arc::new(());
    let witness = Arc::downgrade(&held);
    let project = project.plugin("p", move |_| Ok(Value::Integer(Arc::strong_count(&held) as i64)));
    assert!(printed(project.run()).starts_with("computing\n1\n"));
    drop(project);
    assert_eq!(witness.strong_count(), 0);
}
