//! `l42 calculus`: its output, diagnostics and exit codes. `calculi/tests` covers the rules.

use std::process::Command;

/// The exit code, standard output and standard error of `l42 calculus NAME term.txt OPTIONS…`.
fn run(name: &str, source: impl AsRef<[u8]>, options: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("term.txt"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_l42"));
    command.args(["calculus", name, "term.txt"]).args(options).current_dir(&folder);
    let output = command.env("NO_COLOR", "1").output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

const IDENTITY: &str = r"(/\X. \x: X. x) [int] 1";
const CLASS: &str = "class A extends AnyRef { z => def id(x: A): A = x }; new A";

#[test]
fn prints_the_value_and_its_type() {
    assert_eq!(run("ligo", IDENTITY, &[]), (0, "1 : int\n".into(), String::new()));
}

#[test]
fn traces_each_step() {
    let steps = "--> [E-APP1, E-APPABS-TYPE] (\\x: int. x) 1\n--> [E-APPABS-VAL] 1\n";
    assert_eq!(run("ligo", IDENTITY, &["--trace"]).1, format!("{IDENTITY}\n{steps}1 : int\n"));
}

#[test]
fn pot_reads_what_miniscala_emits() {
    let (code, translation, _) = run("miniscala", CLASS, &["--emit", "pot"]);
    assert_eq!((code, run("pot", translation, &[])), (0, run("miniscala", CLASS, &[])));
    assert_eq!(run("miniscala", CLASS, &[]).1, "{id}\n");
}

#[test]
fn lists_the_compiled_code() {
    let (code, value, listing) = run("ligo", "add 1 2", &["--emit", "mir"]);
    assert_eq!((code, &*value), (0, "3 : int\n"));
    assert!(listing.contains("main"), "{listing}");
}

#[test]
fn a_type_error_shows_its_place_and_exits_3() {
    let (code, output, error) = run("ligo", "\u{feff}let n = 1 in\r\nadd n true\r\n", &[]);
    assert_eq!((code, &*output), (3, ""));
    assert!(error.starts_with("error: this has type `bool`, but `int` is needed here"), "{error}");
    assert!(error.contains("term.txt:2:7"), "{error}");
}

#[test]
fn a_stuck_term_shows_its_place_and_exits_1() {
    for options in [&[][..], &["--trace"]] {
        let (code, _, error) = run("pot", "let x = {z => } in\nx.absent", options);
        assert_eq!(code, 1);
        assert!(
            error.contains("has no member `absent`") && error.contains("term.txt:2:1"),
            "{error}"
        );
    }
}

#[test]
fn an_empty_file_is_a_compile_time_error() {
    let (code, _, error) = run("miniscala", "", &["--message-format", "json"]);
    assert_eq!(code, 3);
    assert!(error.starts_with('{') && error.contains("expected a term"), "{error}");
}

#[test]
fn wrong_usage_exits_2() {
    assert_eq!(run("lisp", "1", &[]).0, 2);
    assert_eq!(run("ligo", "1", &["--emit", "pot"]).0, 2);
    for path in ["absent.ligo", "."] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_l42"));
        let output = command.args(["calculus", "ligo", path]).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
    }
}
