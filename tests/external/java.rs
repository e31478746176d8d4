//! Native methods written in Java, on the JDK of this machine.

use std::fs;
use std::process::Command;

use crate::support::Project;

/// A project with a class `J` of native methods, each a header and its Java code.
fn java(options: &str, methods: &[(&str, &str)], main: &str) -> Project {
    let method = |(header, code): &(&str, &str)| {
        format!("class method {header} = native{{jvm{{{options}}}{{\n{code}\n}}}} error void\n")
    };
    let methods: String = methods.iter().map(method).collect();
    let declarations = "Longs = Collection.list(Math.Long)  MaybeI = Collection.optional(I)";
    Project::towel(&format!("{declarations}\nJ = {{{methods}}}\nMain = ({main})"))
        .with("Setti.ngs", "Main = [This]\n")
}

fn caught(class: &str, call: &str) -> String {
    format!("(_ = J.{call}  catch {class} e (Debug(e.text()))  void) ")
}

const EXCEPTION: &str = "System.JavaException";
const FAULT: &str = "error System.NonDeterministicError";

#[test]
fn values_cross_with_their_java_types() {
    let methods = [
        (
            "S #$show(S a, I b, Math.Long c, Double d, Bool e)",
            r##"return #1+(#2/2)+(#3-1)+#4+!#5+"#1";"##,
        ),
        (
            "Math.Long #$sum(Longs that)",
            "long sum = 0; for (long each : #1) sum += each; return sum;",
        ),
        ("MaybeI #$half(MaybeI that)", "return #1 == null ? null : #1 / 2;"),
        ("Double #$inverse(Double that)", "return 1 / #1;"),
        ("Bool #$isNan(Double that)", "return Double.isNaN(#1);"),
        ("S #$lines()", r#"return "a\r\n\"é\\😀";"#),
    ];
    let main = r#"
        Debug(J.#$show(a=S"é%S.dq()%S.nl()", b=7I, c=9007199254740994Math.Long, d=2Double, e=Bool.true()))
        Debug(J.#$sum(Longs[1Math.Long; 2Math.Long]))
        Debug(J.#$half(MaybeI(9I)))  Debug(J.#$half(MaybeI()))
        Debug(J.#$inverse(0Double))  Debug(J.#$isNan(0Double/0Double))  Debug(J.#$lines())"#;
    let expected = "é\"\n390071992547409932.0false#1\n3\n<4>\n<>\nInfinity\ntrue\na\n\"é\\😀\n";
    java("", &methods, main).l42(&["run"]).prints(expected);
}

#[test]
fn what_java_prints_is_in_order_and_its_files_are_removed() {
    let methods = [("I #$say(S that)", "System.out.print(#1); System.out.println('!'); return 0;")];
    let main = r#"Debug(S"a")  _ = J.#$say(S"b")  Debug(S"c")  _ = J.#$say(S"d")  Debug(S"e")"#;
    let project = java("", &methods, main);
    fs::create_dir(project.path("tmp")).unwrap();
    let output = project.command(&["run"]).env("TMPDIR", project.path("tmp")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "a\nb!\nc\nd!\ne\n");
    assert_eq!(fs::read_dir(project.path("tmp")).unwrap().count(), 0);
}

#[test]
fn failures_are_the_declared_exception_or_else_non_deterministic() {
    let methods = [
        ("I #$a()[System.JavaException]", r#"throw new java.io.IOException("no disk");"#),
        ("I #$b()[System.JavaException]", "return null;"),
        ("Longs #$c()[System.JavaException]", "return null;"),
        ("I #$d()[System.JavaException]", "System.exit(4); return 0;"),
        ("I #$e()", "throw new IllegalStateException();"),
        ("I #$f()", "System.exit(5); return 0;"),
        ("I #$g()[System.JavaException]", "int x = 1;\nreturn y;"),
    ];
    let calls = ["#$a()", "#$b()", "#$c()", "#$d()"].map(|call| caught(EXCEPTION, call)).concat()
        + &["#$e()", "#$f()", "#$g()"].map(|call| caught(FAULT, call)).concat();
    let run = java("", &methods, &calls).l42(&["run"]);
    let expected = "no disk
Java code was returning null, but the expected result is not optional
The type [This1.Longs] can not be safelly returned from Java
java.util.concurrent.CancellationException
the plugin `jvm` ended without a reply (exit status: 4)
java.lang.IllegalStateException
the plugin `jvm` ended without a reply (exit status: 5)
the Java code of `#$g` does not compile:
line 2: cannot find symbol";
    assert!(run.code == 0 && run.out.starts_with(expected), "{run:#?}");
}

#[test]
fn the_limits_of_time_and_memory_hold() {
    let endless = [("I #$spin()", "while (true) { Thread.sleep(1000); }")];
    java("timeLimit:1", &endless, "Debug(J.#$spin())").l42(&["run"]).fails(1, "`timeLimit` of 1 s");
    let greedy = [("I #$grab()", "return new byte[200 << 20].length;")];
    java("memoryLimit:64", &greedy, "Debug(J.#$grab())").l42(&["run"]).fails(1, "Java heap space");
}

#[test]
fn the_jars_of_the_project_are_on_the_class_path() {
    let project =
        java("", &[("I #$answer()", "return lib.Deep.thought();")], "Debug(J.#$answer())").with(
            "Deep.java",
            "package lib; public class Deep { public static int thought() { return 42; } }",
        );
    for words in
        [&["javac", "-d", "out", "Deep.java"][..], &["jar", "cf", "a b.jar", "-C", "out", "."]]
    {
        let mut command = Command::new(words[0]);
        assert!(
            command.args(&words[1..]).current_dir(project.path(".")).status().unwrap().success()
        );
    }
    project.l42(&["run"]).prints("42\n");
}

#[test]
fn loaded_code_exchanges_events_with_the_program() {
    let package = "is.L42.platformSpecific.javaEvents";
    let events = format!("{package}.ConcreteEvent.instance()");
    let code = [
        format!("return {package}.LoadJavaCode.loadJavaCode(\"a.Echo\", #1);"),
        format!("{events}.submitEvent(\"In\", #1, \"hi\"); return \"sent\";"),
        format!("return {events}.nextEvent(\"Other\\nOut\");"),
        format!("return {events}.askEvent(#1, \"id\", \"hi\").join();"),
    ];
    let headers = ["S #$load(S that)", "S #$send(S that)", "S #$next()", "S #$ask(S that)"];
    let methods: Vec<_> = headers.into_iter().zip(code.iter().map(String::as_str)).collect();
    let main = format!(
        r#"(_ = J.#$next()  catch {FAULT} e (Debug(e.text()))  void)
        Debug(J.#$load(S"""
          |package a;
          |public record Echo({package}.Event event) {{ public Echo {{
          |  event.setTimeout(10);
          |  event.submitEvent("In", "early", "hi");
          |  event.registerEvent("In", (id, text) -> event.submitEvent("Out", id, text));
          |  event.registerEvent("In", "loud", text -> event.submitEvent("Out", "up", text + "!"));
          |  event.registerAskEvent("Ask", (id, text) -> id + text);
          |  event.setDefaultAsk("nobody");
          |}} }}
          """))
        _ = J.#$send(S"loud")
        Debug(J.#$next())  Debug(J.#$next())  Debug(J.#$next())
        Debug(J.#$ask(S"Ask"))  Debug(J.#$ask(S"In"))"#
    );
    let expected = "this JVM has no events, since no code is loaded in it
\nOut\nearly\nhi\nOut\nup\nhi!\nOther\n##Empty##\n\nidhi\nnobody\n";
    java("", &methods, &main).l42(&["run"]).prints(expected);
}
