//! `l42 new`, `check`, `test`, `repl`, `completions` and `run --watch`.

use std::fs;
use std::io::{BufRead, BufReader};

use crate::support::{Project, TOWEL};

const TESTS: &str = r#"A = {}:Test"adds"(actual=1I+1I, expected=2I)
B = {}:Test"<joins>"(actual=S"a%S.nl()b", expected=S"a%S.nl()c")
C = Debug(S"noise")"#;

#[test]
fn a_new_project_runs_and_passes_its_test() {
    let project = Project::empty();
    project.l42(&["new", "demo"]).fails(0, "l42 run demo");
    assert!(project.l42(&["run", "demo"]).out.starts_with("Hello, world!\n"));
    project
        .l42(&["test", "demo"])
        .prints("pass  greets by name (This.L42:9)\n1 passed, 0 failed\n");
}

#[test]
fn new_overwrites_nothing() {
    let project = Project::empty().with("demo/This.L42", "mine");
    project.l42(&["new", "demo"]).fails(2, "not empty");
    assert_eq!(fs::read_to_string(project.path("demo/This.L42")).unwrap(), "mine");
}

#[test]
fn check_runs_no_main_but_types_it() {
    Project::towel("P = Data:{I x}\nMain = (Debug(P(x=1I)) X[Bool.false()])")
        .l42(&["check"])
        .prints("");
    Project::towel("P = Data:{I x}\nMain = Debug(P(y=1I))").l42(&["check"]).fails(3, "This.L42:3:");
}

#[test]
fn check_types_what_a_run_never_does() {
    let project = Project::towel("method I wrong() = S\"a\"");
    project.l42(&["run"]).prints("");
    project.l42(&["check"]).fails(3, "This.L42:2:20");
}

#[test]
fn test_shows_a_diff_and_writes_junit() {
    let project = Project::towel(TESTS);
    let run = project.l42(&["test", "--junit", "report.xml"]);
    let diff = "        - expected, + actual\n          a\n        - c\n        + b\n";
    let expected =
        format!("pass  adds (This.L42:2)\nFAIL  <joins> (This.L42:3)\n{diff}1 passed, 1 failed\n");
    assert_eq!((run.code, run.out), (1, expected));
    let xml = fs::read_to_string(project.path("report.xml")).unwrap();
    assert!(xml.contains("tests=\"2\" failures=\"1\"") && xml.contains("&#60;joins&#62;"), "{xml}");
}

#[test]
fn test_counts_only_what_the_filter_keeps() {
    let run = Project::towel(TESTS).l42(&["test", "--filter", "add"]);
    run.prints("pass  adds (This.L42:2)\n1 passed, 0 failed, 1 filtered out\n");
}

#[test]
fn test_fails_if_the_program_stops_early() {
    let run = Project::towel("A = {}:Test\"t\"(Bool.true())\nB = error X\"stop\"").l42(&["test"]);
    run.fails(1, "stop");
    assert!(run.out.ends_with("1 passed, 0 failed; the program did not run to its end\n"));
}

#[test]
fn repl_keeps_its_classes_through_errors() {
    let input = "P = Data:{\n  I x\n  }\nP(x=1I)\nQ = {method I m() = void}\nerror X\"boom\"\n\
                 P = {}\nQ = {class method I () = 5I}\nDebug(Q())\nQ()+P(x=2I).x()\n";
    let run = Project::empty().cached_in("cache").l42_with_input(&["repl"], input);
    assert_eq!(run.out.replace("42> ", "").replace("... ", ""), "P(x=1)\n5\n7\n");
    for error in ["input:1:21", "boom", "`P` is already defined"] {
        run.fails(0, error);
    }
}

#[test]
fn repl_locates_errors_in_the_entry_and_advises_newcomers() {
    let run = Project::empty().l42_with_input(&["repl"], "1I+two\nx = 1I\nexit\nx = 2I  x*x\n");
    for part in ["input:1:4", "only classes stay", "Ctrl-D ends the session"] {
        run.fails(0, part);
    }
    assert_eq!(run.out.replace("42> ", ""), "4\n");
}

#[test]
fn repl_takes_its_permissions_from_the_project() {
    let project = Project::towel("").with("Setti.ngs", "Dice = [L42.is/AdamsTowel]");
    let roll = "Debug(Math.Random.#$random().nextInRange(3I, to=4I))";
    let run = project.l42_with_input(&["repl"], &format!("{roll}\nDice = {roll}\n"));
    run.fails(0, "enter it as `Name = ..`, and add to `Setti.ngs`: Name = [");
    assert_eq!(run.out.replace("42> ", ""), "3\n");
}

#[test]
fn test_explains_a_difference_that_no_line_shows() {
    let project = Project::towel(r#"A = {}:Test"t"(actual=S"a"++S.nl(), expected=S"a")"#);
    assert!(project.l42(&["test"]).out.contains("only one of the two texts ends with a newline"));
}

#[test]
fn each_command_has_examples_in_its_help() {
    let project = Project::empty();
    let help = project.l42(&["--help"]).out;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines();
    let commands = listed.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&command| command != "help").collect();
    assert!(commands.contains(&"expand") && help.contains("Exit codes:"), "{help}");
    for command in commands {
        let help = project.l42(&[command, "--help"]).out;
        let examples = help.split_once("\nExample").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("l42 {command}")), "{help}");
    }
}

#[test]
fn a_folder_without_a_project_points_to_new() {
    Project::empty().l42(&["check"]).fails(2, "l42 new NAME");
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let run = Project::empty().l42(&["completions", shell]);
        assert!(run.code == 0 && run.out.contains("repl") && run.out.contains("junit"), "{shell}");
    }
}

#[test]
fn watch_runs_again_after_a_save() {
    let project = Project::towel("Main = Debug(1I)");
    let mut watcher = project.command(&["run", "--watch"]).spawn().unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    fs::write(project.path("This.L42"), format!("{TOWEL}Main = Debug(22I)")).unwrap();
    let second = lines.next();
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert_eq!((first.as_deref(), second.as_deref()), (Some("1"), Some("22")));
}
