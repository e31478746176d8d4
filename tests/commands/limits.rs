//! Whole runs at the limits of source text and of data. `tests/syntax` has the refusals.

use l42::internal::syntax::limits::{MAX_DEPTH, MAX_LITERAL_SIZE, MAX_PARAMETERS};

use crate::support::{Project, TOWEL};

#[test]
fn the_deepest_source_compiles_and_runs() {
    let depth = MAX_DEPTH - 20;
    let cases: String = (1..=depth).map(|n| format!("if x=={n}I Debug({n}I) else ")).collect();
    for source in [
        format!("Main = Debug({}{depth}I{})", "(".repeat(depth), ")".repeat(depth)),
        format!("Main = Debug(0I{})", "+1I".repeat(depth)),
        format!("Main = Debug(0I{})", ".succ()".repeat(depth)),
        format!("Main = (x={depth}I {cases}void)"),
        format!(
            "{}class method I () = {depth}I{}\nMain = Debug(A{}())",
            "A={".repeat(depth),
            "}".repeat(depth),
            ".A".repeat(depth - 1)
        ),
    ] {
        Project::towel(&source).l42(&["run"]).prints(&format!("{depth}\n"));
    }
}

#[test]
fn the_longest_literal_and_call_run() {
    let (length, last) = (MAX_LITERAL_SIZE - 2, MAX_PARAMETERS - 1);
    let each = |form: &str| (0..=last).map(|n| form.replace('N', &n.to_string())).collect();
    let (parameters, arguments): (String, String) = (each("I xN "), each("xN=NI "));
    let source = format!(
        "A = {{class method I ({parameters}) = x{last}}}
        Main = (Debug(A({arguments})) Debug(S\"{}\".size()))",
        "x".repeat(length)
    );
    Project::towel(&source).l42(&["run"]).prints(&format!("{last}\n{length}\n"));
}

#[test]
fn an_error_on_a_huge_line_gives_only_its_place() {
    let run = Project::towel(&format!("Main = {}?", " ".repeat(200_000))).l42(&["run"]);
    run.fails(3, "`?` is not an operator\n--> This.L42:2:200008\n");
}

#[test]
fn a_chain_of_ten_million_objects_is_compared_printed_and_collected() {
    let project = Project::towel(
        r#"Chain = {interface [HasToS]}
        E = Data:{[Chain]}
        L = Data:{[Chain] I n, Chain to}
        Make = {class method L (I that) = (
          var Chain rest = E()
          for i in Range(9999999I) (rest := L(n=if i==0I that else 0I, to=rest))
          L(n=0I, to=rest)
          )}
        Main = (
          chain = Make(1I)
          Debug(chain==Make(1I))
          Debug(chain==Make(2I))
          text = chain.toS()
          Debug(text.size())
          Debug(text.subString(0I, to=21I))
          )"#,
    );
    let size = 10_000_000 * "L(n=0, to=)".len() + "E()".len();
    project.l42(&["run"]).prints(&format!("true\nfalse\n{size}\nL(n=0, to=L(n=0, to=L\n"));
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let project = Project::empty()
        .with("my café/this.l42", format!("{TOWEL}Part = {{...}}\r\nMain = Debug(Part())"))
        .with("my café/Part.L42", "class method S () = S\"ok\"")
        .with("my café/notes (old).txt", "{");
    project.l42(&["run", "my café"]).prints("ok\n");
    project.l42(&["run", "my café/this.l42"]).prints("ok\n");
}
