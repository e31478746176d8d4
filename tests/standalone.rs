//! `l42 build` and `l42 jit`: an executable does what `l42 run` does, with nothing else at hand.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const TOWEL: &str = "reuse [L42.is/AdamsTowel]\n";

fn l42(arguments: &[&str], program: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_l42"));
    command.args(arguments).arg(program);
    command.env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command.output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

/// A folder with the project `project`, whose source is `source` after the standard `reuse`.
fn project(source: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let project = folder.path().join("project");
    fs::create_dir(&project).unwrap();
    fs::write(project.join("This.L42"), format!("{TOWEL}{source}")).unwrap();
    (folder, project)
}

/// Builds `program` into `folder`, and gives the executable and what the build printed.
fn build(folder: &TempDir, program: &Path) -> (PathBuf, String) {
    let executable = folder.path().join("built");
    let output = l42(&["build", "-o", executable.to_str().unwrap()], program);
    assert!(output.status.success(), "{}", text(&output.stderr));
    (executable, text(&output.stdout).to_owned())
}

fn start(executable: &Path) -> Output {
    Command::new(executable).env_clear().current_dir("/").output().unwrap()
}

#[test]
fn executables_print_and_fail_as_runs_do() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language/execution");
    let programs = fs::read_dir(tests).unwrap().map(|entry| entry.unwrap().path());
    let folder = TempDir::new().unwrap();
    for program in programs.filter(|path| path.is_dir() || path.extension().unwrap() == "L42") {
        let (expected, found) = (l42(&["run"], &program), start(&build(&folder, &program).0));
        assert_eq!(text(&found.stdout), text(&expected.stdout), "{}", program.display());
        assert_eq!(found.status.code(), expected.status.code(), "{}", program.display());
        assert_eq!(text(&found.stderr).lines().next(), text(&expected.stderr).lines().next());
    }
}

#[test]
fn metaprograms_run_at_build_time_and_mains_need_no_sources() {
    let (folder, project) = project(
        r#"Made = (Debug(S"building"), {class method I two() = 2I})
        Shape = {interface}
        Square = Data:{[Shape] I side}
        Holder = Data:{Shape shape}
        Nested = Data:{Inner = {class method I three() = 3I} Main = Debug(Inner.three())}
        Main = (
          Debug(Made.two())
          Debug(Holder(shape=Square(side=1I)))
          Debug(Info(Square).outerName())
          Debug(Info(library={method Void only()}).methods().size())
          )
        Failing = {}:Test"two"(Made.two()==3I)"#,
    );
    let expected = l42(&["run"], &project);
    let (executable, printed) = build(&folder, &project);
    fs::remove_dir_all(&project).unwrap();
    let found = start(&executable);
    assert_eq!(printed, "building\n");
    assert!(text(&found.stdout).starts_with("3\n2\nHolder(shape=Square(side=1))\nSquare\n1\n"));
    assert_eq!(printed + text(&found.stdout), text(&expected.stdout));
    assert_eq!(found.status.code(), Some(1));
}

#[test]
fn a_main_method_replaces_the_mains() {
    let (folder, project) = project(
        r#"Greeting = {class method S () = This1.name()}
        Check = Debug(S"a main")
        class method S name() = S"the method"
        class method Void #$main() = Debug(Greeting())"#,
    );
    assert_eq!(text(&start(&build(&folder, &project).0).stdout), "the method\n");
}

#[test]
fn an_ill_typed_main_method_is_refused() {
    let (folder, project) = project("class method Void #$main() = 1I");
    let executable = folder.path().join("built");
    let output = l42(&["build", "-o", executable.to_str().unwrap()], &project);
    assert_eq!(output.status.code(), Some(3));
    assert!(text(&output.stderr).contains("This.L42:2:"));
    assert!(!executable.exists());
}

#[test]
fn an_unwritable_output_is_an_error() {
    let (folder, project) = project(r#"Main = Debug(S"hi")"#);
    let output = l42(&["build", "-o", folder.path().join("no/such").to_str().unwrap()], &project);
    assert_eq!(output.status.code(), Some(2));
    assert!(text(&output.stderr).contains("cannot write"));
}

#[test]
fn a_damaged_executable_says_so() {
    let (folder, project) = project(r#"Main = Debug(S"hi")"#);
    let executable = build(&folder, &project).0;
    let mut bytes = fs::read(&executable).unwrap();
    bytes[fs::metadata(env!("CARGO_BIN_EXE_l42")).unwrap().len() as usize + 40] ^= 1;
    // Another process writes it: a test that forks while this one has it open would keep it busy.
    let damaged = folder.path().join("damaged");
    fs::write(&damaged, bytes).unwrap();
    assert!(Command::new("cp").args([&damaged, &executable]).status().unwrap().success());
    let output = start(&executable);
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(text(&output.stderr), "error: this executable is damaged\n");
}

#[test]
fn jit_compiles_methods_that_nothing_calls() {
    let (_folder, project) = project(
        r#"A = {class method I used() = 1I  class method I spare(I that) = that*that}
        Main = Debug(A.used())"#,
    );
    let output = l42(&["jit", "--stats", "--emit", "mir", "--only", "A.spare"], &project);
    assert_eq!(text(&output.stdout), "1\n");
    assert!(text(&output.stderr).starts_with("; A.spare(that) (optimised)"));
    assert!(text(&output.stderr).trim_end().ends_with("  Main"));
}

#[test]
fn a_target_lists_the_mains_without_running_them() {
    let (_folder, project) = project(r#"Main = Debug(S"not printed")"#);
    let output = l42(&["jit", "--target", std::env::consts::ARCH, "--emit", "asm"], &project);
    assert!(text(&output.stdout).starts_with("; Main (optimised)"), "{}", text(&output.stderr));
    assert!(!text(&output.stdout).contains("not printed"));
    let output = l42(&["jit", "--target", "pdp11", "--emit", "asm"], &project);
    assert_eq!(output.status.code(), Some(2));
}
