//! `l42 run`: its arguments, its exit codes and what it shows of the compiler.

use crate::support::Project;

/// The method is recursive, so that it is compiled by itself and not only inside its caller.
const POWER: &str = "A = {class method I power(I that) = {
  if that==0I return 1I
  return 7I*this.power(that-1I)*this.power(0I)
  }}
Main = Debug(A.power(I(string=S\"%(1I+1I)\")))";

#[test]
fn runs_a_folder_or_a_file() {
    let project = Project::towel(POWER);
    for arguments in [&["run"][..], &["run", "."], &["run", "This.L42"]] {
        project.l42(arguments).prints("49\n");
    }
}

#[test]
fn exit_codes_tell_the_kind_of_failure() {
    Project::towel("Main = error X\"boom\"").l42(&["run"]).fails(1, "boom");
    Project::towel("Main = {}:Test\"t\"(Bool.false())").l42(&["run"]).fails(1, "");
    Project::empty().l42(&["run"]).fails(2, "This.L42");
    Project::empty().l42(&["run", "absent"]).fails(2, "absent");
    Project::empty().l42(&["run", "--unknown"]).fails(2, "--unknown");
    Project::towel("Main = Debug(Absent())").l42(&["run"]).fails(3, "This.L42:2:14");
}

#[test]
fn output_before_a_compile_error_is_kept() {
    let run = Project::towel("A = Debug(1I)\nB = 1I+S\"a\"").l42(&["run"]);
    run.fails(3, "This.L42:3:5");
    assert_eq!(run.out, "1\n");
}

#[test]
fn emit_shows_each_stage_and_still_runs() {
    let project = Project::towel(POWER);
    for (stage, part) in [("core", "#times0"), ("mir", "mul"), ("clif", "imul"), ("asm", "mul")] {
        let run = project.l42(&["run", "--emit", stage, "--only", "power"]);
        run.fails(0, part);
        assert_eq!(run.out, "49\n");
    }
}

#[test]
fn timings_name_each_phase() {
    let run = Project::towel(POWER).l42(&["run", "--timings"]);
    for phase in ["parse", "type", "optimise", "compile", "execute", "collect", "total"] {
        run.fails(0, phase);
    }
}

#[test]
fn perf_map_names_the_methods() {
    let project = Project::towel(POWER);
    let child = project.command(&["run", "--perf-map"]).spawn().unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    assert!(child.wait_with_output().unwrap().status.success());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(map.contains("power"), "{map}");
}

#[test]
fn a_missing_permission_shows_the_line_that_grants_it() {
    let project =
        Project::towel("A = {class method I #$now() = 3I}\nB = {Main = Debug(A.#$now())}");
    project.l42(&["run"]).fails(3, "add to `Setti.ngs`: B.Main = [This]");
    let project = project.with("Setti.ngs", "B.Main = [L42.is/AdamsTowel]\n");
    project.l42(&["run"]).fails(3, "B.Main = [L42.is/AdamsTowel] [This]");
    project.with("Setti.ngs", "B.Main = [This]\n").l42(&["run"]).prints("3\n");
}

#[test]
fn settings_size_the_stack() {
    let depth =
        "A = {class method I (I that) = {if that==0I return 0I  return This(that-1I).max(that)}}";
    let project = Project::towel(&format!("{depth}\nMain = Debug(A(1000000I))"));
    let project = project.with("Setti.ngs", "maxStackSize = 2M\n");
    project.l42(&["run"]).fails(1, "StackOverflow");
    project.with("Setti.ngs", "maxStackSize = 1G\n").l42(&["run"]).prints("1000000\n");
}
