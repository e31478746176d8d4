//! `l42 paths`.

use crate::support::Project;

/// The worked example of the main loop's specification, in today's spelling. The literal is written
/// with its `Info`, since only such a library may implement its own nested class.
#[test]
fn sorts_the_worked_example() {
    let project = Project::new(
        "A = {class method Library foo(class Any that, Library code) = code}
         B = {}
         E = {}
         C = {interface method E k()}
         D = {}
         Main = A.foo(B, code={[This1.C, This.G]
           method This1.E k()
           method This1.D m(This1.F x) = x.foo()
           G = {interface #norm{}}
           #norm{typeDep=This1.C This.G This1.E This1.D This1.F usedMethods=This1.F.foo() refined=k()}
           })
         F = ({method D foo()})",
    );
    project.l42(&["paths"]).prints(
        "Main\n  coherent: A\n  typed: B C D E\n  alive: F Main.G\nF\n  coherent:\n  typed: D\n  alive:\n",
    );
}

#[test]
fn names_start_from_the_top_and_nothing_is_printed_by_the_program() {
    let project = Project::new(
        "A = {B = {class method Void run() = void}}
         W = {C = {class method Void run() = A.B.run()}  E = {Main = C.run()}}",
    );
    project.l42(&["paths"]).prints("W.E.Main\n  coherent: A.B W.C\n  typed:\n  alive:\n");
    let run = Project::towel("Main = Debug(S\"hidden\")").l42(&["paths"]);
    assert!(run.out.starts_with("Main\n") && !run.out.contains("hidden"), "{run:?}");
}
