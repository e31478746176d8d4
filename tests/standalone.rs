//! `l42 build` and `l42 jit`: an executable does what `l42 run` does, with nothing else at hand.

mod launch;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const TOWEL: &str = "reuse [L42.is/AdamsTowel]\n";

fn l42(arguments: &[&str], program: &Path) -> Output {
    launch::l42().args(arguments).arg(program).output().unwrap()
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

/// The words that start `l42`: its file, after an emulator if it needs one.
fn launch_words() -> Vec<PathBuf> {
    let l42 = launch::l42();
    std::iter::once(l42.get_program()).chain(l42.get_args()).map(PathBuf::from).collect()
}

fn start(executable: &Path) -> Output {
    let mut words = launch_words();
    *words.last_mut().unwrap() = executable.into();
    Command::new(&words[0]).args(&words[1..]).env_clear().current_dir("/").output().unwrap()
}

/// The programs in a folder of the repository.
fn programs(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let is_program = |path: &PathBuf| {
        path.join("This.L42").is_file() || path.extension().is_some_and(|it| it == "L42")
    };
    let programs: Vec<_> = entries.map(|entry| entry.unwrap().path()).filter(is_program).collect();
    assert!(!programs.is_empty());
    programs
}

#[track_caller]
fn assert_refused(output: Output, code: i32, message: &str) {
    assert_eq!(output.status.code(), Some(code), "{}", text(&output.stderr));
    assert!(text(&output.stderr).contains(message), "{}", text(&output.stderr));
}

#[test]
fn executables_print_and_fail_as_runs_do() {
    let folder = TempDir::new().unwrap();
    for program in programs("tests/language/execution") {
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
    assert_refused(output, 3, "This.L42:2:");
    assert!(!executable.exists());
}

#[test]
fn permissions_are_checked_at_build_time() {
    let (folder, project) =
        project(r#"Reader = {class method S #$read() = S"granted"} Main = Debug(Reader.#$read())"#);
    let executable = folder.path().join("built");
    assert_refused(l42(&["build", "-o", executable.to_str().unwrap()], &project), 3, "Setti.ngs");
    assert!(!executable.exists());
    fs::write(project.join("Setti.ngs"), "Main = [This]\n").unwrap();
    assert_eq!(text(&start(&build(&folder, &project).0).stdout), "granted\n");
}

#[test]
fn a_wrong_output_is_an_error_and_loses_nothing() {
    let (folder, project) = project(r#"Main = Debug(S"hi")"#);
    let source = project.join("This.L42");
    let before = fs::read(&source).unwrap();
    for output in [&folder.path().join("no/such"), &project, &source] {
        for verb in [&["build"][..], &["jit", "--target", "aarch64", "--emit", "obj"]] {
            let arguments = [verb, &["-o", output.to_str().unwrap()]].concat();
            assert_refused(l42(&arguments, &project), 2, "cannot write");
        }
    }
    assert_eq!(fs::read(&source).unwrap(), before);
}

#[test]
fn a_damaged_executable_says_so() {
    let (folder, project) = project(r#"Main = Debug(S"hi")"#);
    let executable = build(&folder, &project).0;
    let mut bytes = fs::read(&executable).unwrap();
    bytes[fs::metadata(launch_words().last().unwrap()).unwrap().len() as usize + 40] ^= 1;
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
    let (_folder, project) = project(r#"Made = (Debug(S"meta"), {}) Main = Debug(S"not printed")"#);
    for (triple, stage, sign) in [
        ("x86_64", "asm", "%rbp"),
        ("aarch64-unknown-linux-gnu", "asm", "stp fp, lr"),
        ("aarch64", "clif", "get_pinned_reg"),
    ] {
        let output = l42(&["jit", "--target", triple, "--emit", stage, "--timings"], &project);
        let (listing, errors) = (text(&output.stdout), text(&output.stderr));
        assert!(listing.starts_with("meta\n; Main (optimised)"), "{errors}");
        assert!(listing.contains(sign) && !listing.contains("not printed"), "{listing}");
        assert!(errors.contains("\ncompile "), "{errors}");
    }
}

#[test]
fn either_host_writes_the_same_object_on_each_run() {
    const ELF_MACHINE: usize = 18;
    let (folder, project) = project(r#"Main = Debug(S"one") Second = Debug(2Num)"#);
    let file = folder.path().join("mains.o");
    let holds =
        |object: &[u8], name: &str| object.windows(name.len()).any(|it| it == name.as_bytes());
    for (triple, machine) in [("x86_64-unknown-linux-gnu", 62), ("aarch64", 183)] {
        let write = |options: &[&str]| {
            let verb = ["jit", "--target", triple, "--emit", "obj", "-o", file.to_str().unwrap()];
            let output = l42(&[&verb, options].concat(), &project);
            assert_eq!((text(&output.stdout), text(&output.stderr)), ("", ""));
            fs::read(&file).unwrap()
        };
        let (object, chosen) = (write(&[]), write(&["--only", "Second"]));
        assert_eq!((&object[..4], object[ELF_MACHINE]), (&b"\x7fELF"[..], machine));
        assert!(holds(&object, "\0Main.f") && holds(&object, "\0Second.f"));
        assert!(!holds(&chosen, "\0Main.f") && holds(&chosen, "\0Second.f"));
        assert_eq!(write(&[]), object);
    }
}

#[test]
fn a_wrong_target_or_stage_is_refused() {
    let (_folder, project) = project(r#"Main = Debug(S"hi")"#);
    for (arguments, message) in [
        ("jit --target pdp11 --emit asm", "`pdp11` is not a target"),
        ("jit --target aarch64-apple-darwin --emit asm", "is not a target"),
        ("jit --target aarch64 --emit core", "the same for every target"),
        ("jit --target aarch64 --emit obj", "-o FILE"),
        ("jit --emit obj", "--target TRIPLE"),
        ("run --emit obj", "l42 jit"),
    ] {
        assert_refused(l42(&arguments.split(' ').collect::<Vec<_>>(), &project), 2, message);
    }
}

#[test]
fn every_example_passes_the_verifier_for_aarch64() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("mains.o");
    for program in programs("examples").into_iter().chain(programs("benches/programs")) {
        let options = ["--target", "aarch64", "--verify", "--emit", "obj", "-o"];
        let output = l42(&[&["jit"][..], &options, &[file.to_str().unwrap()]].concat(), &program);
        assert!(output.status.success(), "{}: {}", program.display(), text(&output.stderr));
    }
}
