//! `l42 expand`.

use crate::support::Project;

/// Each construct, as `expand` writes it.
const CONSTRUCTS: &str = include_str!("constructs.L42");

#[test]
fn gives_back_the_source_of_a_plain_class() {
    Project::towel(CONSTRUCTS).l42(&["expand", "Constructs"]).prints(CONSTRUCTS);
}

#[test]
fn shows_what_a_decorator_made_and_runs_no_main() {
    let project = Project::towel("Shapes = {Point = Data:{I x}}\nMain = error X\"ran\"");
    let run = project.l42(&["expand", "Shapes.Point", "This.L42"]);
    assert!(run.code == 0 && run.out.starts_with("Point = {[HasToS]\n"), "{run:?}");
    for line in ["read method I x() = this.x::0()", "method Bool !=(This that) = !(this==that)"] {
        assert!(run.out.contains(&format!("\n  {line}\n")), "{}", run.out);
    }
}

#[test]
fn the_text_of_a_decorated_class_means_the_same() {
    let class = "Account = Data:{
        var Num balance
        S owner = S\"nobody\"
        @Cache.Now class method Void invariant(Num balance) = X[balance>=0Num]
        }";
    let main = "Main = (
        account = Account(balance=3Num)
        account.balance(\\balance/2Num)
        Debug(account)
        Debug(account.immClone().with(owner=S\"Ford\")!=account.immClone())
        )";
    let original = Project::towel(&format!("{class}\n{main}"));
    let expanded = Project::towel(&(original.l42(&["expand", "Account"]).out + main));
    for project in [original, expanded] {
        project.l42(&["run"]).prints("Account(balance=\"3/2\", owner=\"nobody\")\ntrue\n");
    }
}

#[test]
fn the_standard_library_comes_out_formatted_and_without_noise() {
    let project = Project::towel("");
    for class in ["Collection", "Data", "Info", "Math", "Name", "S", "Test", "Trait", "X"] {
        let text = project.l42(&["expand", class]).out;
        assert!(text.starts_with(&format!("{class} = {{")), "{text}");
        project.l42_with_input(&["fmt", "--check", "-"], &text).prints("");
        for noise in ["#norm{", "#typed{", "This2.", "_t1", ".#checkTrue()", "#from(stringLiteral="]
        {
            assert!(!text.contains(noise), "{class} has {noise}");
        }
    }
}

#[test]
fn a_hidden_class_is_reached_by_a_longer_path() {
    let source = "A = {\n  S = {}\n  method This1.S outer(S inner)\n  }\n";
    let expected = "A = {\n  method This1.S outer(S inner)\n  S = {}\n  }\n";
    Project::towel(source).l42(&["expand", "A"]).prints(expected);
}

#[test]
fn suggests_a_class_for_a_wrong_name() {
    let project = Project::towel("Shapes = {Square = {}}");
    for (wrong, right) in
        [("Shaeps", "Shapes"), ("Shapes.Sqare", "Shapes.Square"), ("square", "Shapes.Square")]
    {
        project.l42(&["expand", wrong]).fails(2, &format!("did you mean `{right}`?"));
    }
    for wrong in ["", ".", "Shapes.", "é"] {
        project.l42(&["expand", wrong]).fails(2, "there is no class");
    }
}

#[test]
fn shows_a_class_that_does_not_type_beside_its_error() {
    let run = Project::towel("A = {method I m() = S\"a\"}").l42(&["expand", "A"]);
    run.fails(3, "This.L42:2:21");
    assert_eq!(run.out, "A = {\n  method I m() = S\"a\"\n  }\n");
}
