//! Plugins in other processes. Each is a shell script, which reads a request and writes a line.

use std::fs;
use std::process::Command;

use crate::support::Project;

const CLASSES: &str = "Longs = Collection.list(Math.Long)  Table = Collection.list(Longs)
    MaybeD = Collection.optional(Double)  Maybes = Collection.list(MaybeD)  Point = Data:{I x}";

/// `P.#$f` has this signature, and the plugin runs `script` for each request, `$line`, numbered `$n`.
fn plugin(signature: &str, script: &str, main: &str) -> Project {
    let method = format!("class method {signature} = native{{p{{timeLimit:5}}}} error void");
    Project::towel(&format!("{CLASSES}\nP = {{{method}}}\nMain = ({main})"))
        .with("Setti.ngs", "Main = [This]\nplugin p = \"sh\" \"my plugin.sh\"\n")
        .with("my plugin.sh", format!("n=0; while read -r line; do n=$((n+1)); {script}\ndone"))
}

/// A script that replies with these keys.
fn reply(keys: &str) -> String {
    format!("printf '{{\"id\":%s,%s}}\\n' $n '{keys}'")
}

/// A script that replies with its only argument.
const ECHO: &str =
    r#"rest=${line#*\"arguments\":?}; printf '{"id":%s,"result":%s}\n' $n "${rest%%?,\"code\"*}""#;

/// Prints what `call` gives, or the text of its non-deterministic error.
fn attempt(call: &str) -> String {
    format!("(Debug({call})  catch error System.NonDeterministicError e (Debug(e.text()))  void) ")
}

#[test]
fn a_request_holds_the_method_and_its_arguments() {
    let signature =
        "Void #$f(I a, Math.Long b, Double c, Bool d, S e, Num f, Void g, Maybes h, Point i)";
    let main = r#"P.#$f(a=I"-1", b=9007199254740993Math.Long, c=0Double/0Double, d=Bool.true(), e=S"é%S.nl()",
        f=Num"1/3", g=void, h=Maybes[MaybeD(); MaybeD(1.5Double)], i=Point(x=2I))"#;
    let script = format!("printf '%s' \"$line\" >request; {}", reply(r#""result":null"#));
    let project = plugin(signature, &script, main);
    for engine in ["jit", "full", "interp"] {
        project.l42(&["run", "--engine", engine, "--verify"]).prints("");
        let request = fs::read(project.path("request")).unwrap();
        let expected = serde_json::json!({
            "id": 1, "method": "#$f", "options": "timeLimit:5", "code": "", "returns": "Void",
            "names": ["a", "b", "c", "d", "e", "f", "g", "h", "i"],
            "types": ["I", "Long", "Double", "Bool", "S", "Num", "Void", "Double?[]", "Any"],
            "arguments": [
                -1, 9007199254740993i64, "NaN", true, "é\n", "1/3", null, [null, 1.5], "Point(x=2)",
            ],
        });
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&request).unwrap(), expected);
    }
}

#[test]
fn values_come_back_as_they_went() {
    let cases = [
        ("I", r#"I"-2147483648""#),
        ("Math.Long", "9223372036854775807Math.Long"),
        ("Double", "1.0Double/3.0Double"),
        ("Double", "90.28571428571429Double"),
        ("Double", "(0Double-1Double)/0Double"),
        ("Bool", "Bool.false()"),
        ("S", r#"S"%S.dq()é😀\%S.nl()""#),
        ("Num", r#"Num"-100000000000000000000001/3""#),
        ("Table", "Table[Longs[]; Longs[1Math.Long; 2Math.Long]]"),
        ("Maybes", "Maybes[MaybeD(); MaybeD(0Double)]"),
    ];
    let method = |(index, (class, _)): (usize, &(&str, &str))| {
        format!("class method {class} #$f{index}({class} that) = native{{p{{}}}} error void\n")
    };
    let call = |(index, (class, value)): (usize, &(&str, &str))| {
        format!("({class} x = {value}  Debug(P.#$f{index}(x)==x))\n")
    };
    let methods: String = cases.iter().enumerate().map(method).collect();
    let calls: String = cases.iter().enumerate().map(call).collect();
    let source = format!("reuse [AdamsTowel]\n{CLASSES}\nP = {{{methods}}}\nMain = ({calls})");
    let (project, expected) = (plugin("", ECHO, "").with("This.L42", source), "true\n".repeat(10));
    for engine in ["jit", "full", "interp"] {
        project.l42(&["run", "--engine", engine, "--verify"]).prints(&expected);
    }
    let collecting = project.command(&["run"]).env("L42_GC_STRESS", "1").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&collecting.stdout), expected);

    project.l42(&["build", "-o", "built"]).prints("");
    fs::remove_file(project.path("Setti.ngs")).unwrap();
    let mut built = Command::new("sh");
    let output = built.args(["-c", "./built"]).current_dir(project.path(".")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
}

#[test]
fn one_process_serves_every_call_and_may_print() {
    let script =
        r#"printf '%s\n\n' '{"print":"from the plugin\n"}'; echo "{\"id\":$n,\"result\":$n}""#;
    let project = plugin("I #$f()", script, "Debug(P.#$f())  Debug(P.#$f())");
    project.l42(&["run"]).prints("from the plugin\n1\nfrom the plugin\n2\n");
}

#[test]
fn an_error_is_the_declared_exception_or_else_non_deterministic() {
    let main = "(_ = P.#$f()  catch System.JavaException e (Debug(e.text()))  void)";
    let declared = "I #$f()[System.JavaException]";
    for engine in ["jit", "full", "interp"] {
        let project = plugin(declared, &reply(r#""error":"no""#), main);
        project.l42(&["run", "--engine", engine]).prints("no\n");
    }
    plugin(declared, &reply(r#""fault":"broken""#), main).l42(&["run"]).fails(1, "broken");
    plugin("I #$f()", &reply(r#""error":"no""#), &attempt("P.#$f()")).l42(&["run"]).prints("no\n");
}

#[test]
fn a_crash_or_a_malformed_reply_is_a_non_deterministic_error() {
    for (script, message) in [
        ("exit 7", "ended without a reply (exit status: 7)"),
        ("kill -9 $$", "ended without a reply (signal: 9 (SIGKILL))"),
        ("echo hello", "wrote a line that is no reply: hello"),
        (r#"printf '{"id":1,"res'; exit"#, r#"wrote a line that is no reply: {"id":1,"res"#),
        (r#"echo '{"result":1}'"#, r#"wrote a line that is no reply: {"result":1}"#),
        (r#"echo '{"id":9,"result":1}'"#, "gave a reply without the request's `id`, 1"),
        (&reply(r#""result":{}"#), "gave a JSON object as a result"),
        (&reply(r#""result":"1""#), "gave \"1\" where `#$f` needs `I`"),
        (&reply(r#""result":1.5"#), "gave 1.5 where `#$f` needs `I`"),
        (&reply(r#""result":null"#), "gave null where `#$f` needs `I`"),
        (&reply(r#""result":2147483648"#), "gave 2147483648 where `#$f` needs `I`"),
    ] {
        let project = plugin("I #$f()[System.JavaException]", script, &attempt("P.#$f()"));
        project.l42(&["run"]).prints(&format!("the plugin `p` {message}\n"));
    }
}

#[test]
fn a_plugin_that_does_not_reply_is_stopped_and_started_anew() {
    let script =
        format!("[ -e tried ] || {{ : >tried; exec sleep 600; }}; {}", reply(r#""result":1"#));
    let project = plugin("I #$f()", &script, &attempt("P.#$f()").repeat(2));
    project.l42(&["run"]).prints("the plugin `p` gave no reply within its `timeLimit` of 5 s\n1\n");
}

#[test]
fn a_missing_program_and_an_impossible_result_are_named() {
    let project = plugin("I #$f()", "", "Debug(P.#$f())");
    let project = project.with("Setti.ngs", "Main = [This] plugin p = \"./absent\"");
    project.l42(&["run"]).fails(1, "absent: No such file or directory");
    let project = plugin("Point #$f()", ECHO, "Debug(P.#$f())");
    project.l42(&["run"]).fails(1, "which a plugin cannot make");
}

#[test]
fn without_a_plugin_the_body_runs() {
    let project = Project::towel(
        "P = {
          class method I #$twice(I that) = native{p{}{ return 0; }} that*2I
          class method I #$never() = native{q{}} error void
          }
        Main = (Debug(P.#$twice(4I))  Debug(P.#$never()))",
    );
    let project = project.with("Setti.ngs", "Main = [This]");
    for engine in ["jit", "full", "interp"] {
        let output =
            project.command(&["run", "--engine", engine]).env("PATH", "").output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"8\n"[..]));
        assert!(
            errors.contains("`#$never` ran its 42 body, since `Setti.ngs` has no line"),
            "{errors}"
        );
    }
}

#[test]
fn a_plugin_needs_a_permission() {
    let project = plugin("I #$f()", ": >called", "Debug(P.#$f())");
    let project = project.with("Setti.ngs", "plugin p = \"sh\" \"my plugin.sh\"");
    project.l42(&["run"]).fails(3, "no permission");
    assert!(!project.path("called").exists());
}

#[test]
fn a_malformed_declaration_is_a_compile_time_error() {
    for (native, message) in [
        ("p", "the plugin's name needs `{}` after it"),
        ("my plugin{}", "`my plugin` cannot be the name of a plugin"),
        ("p{timeLimit:soon}", "`timeLimit:` needs a whole number after it"),
        ("p{} return 1;", "the code needs `{` and `}`"),
    ] {
        let source = format!("P = {{class method I #$f() = native{{{native}}} 1I}}");
        Project::towel(&source).l42(&["run"]).fails(3, message);
    }
    for (settings, message) in [
        ("plugin = \"a\"", "expected the name of a plugin"),
        ("plugin p = python3 a.py", "expected a command with each word in quotes"),
        ("plugin p = \"a\nMain = [This]", "this string has no closing"),
        ("plugin p = \"a\"\nplugin p = \"b\"", "`plugin p` is set twice"),
    ] {
        Project::new("").with("Setti.ngs", settings).l42(&["run"]).fails(3, message);
    }
}
