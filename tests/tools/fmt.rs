use std::fs::File;
use std::path::Path;

use crate::{l42, project, read, run};

#[test]
fn checks_and_then_formats_a_folder() {
    let folder = project(&[
        ("This.L42", "A={...}"),
        ("A/This.l42", "B={\r\nI x\r\n}\r\n"),
        ("Done.L42", "C = {}\n"),
        (".hidden/D.L42", "D={}"),
        ("notes.txt", "E={}"),
    ]);
    let listed = "./A/This.l42\n./This.L42\n".to_owned();
    assert_eq!(run(folder.path(), &["fmt", "--check"]), (1, listed, String::new()));
    assert_eq!(read(&folder, "This.L42"), "A={...}");
    assert_eq!(run(folder.path(), &["fmt"]), (0, String::new(), String::new()));
    let texts = ["This.L42", "A/This.l42", ".hidden/D.L42", "notes.txt"].map(|n| read(&folder, n));
    assert_eq!(texts, ["A = {...}\n", "B = {\r\n  I x\r\n  }\r\n", "D={}", "E={}"]);
    assert_eq!(run(folder.path(), &["fmt", "--check"]).0, 0);
}

#[test]
fn leaves_a_broken_file_alone_and_goes_on() {
    let folder = project(&[("A.L42", "A=(  "), ("B.L42", "B={}")]);
    let (code, _, errors) = run(folder.path(), &["fmt"]);
    assert!(code == 3 && errors.contains("A.L42:1:3"), "{errors}");
    assert_eq!([read(&folder, "A.L42"), read(&folder, "B.L42")], ["A=(  ", "B = {}\n"]);
    assert_eq!(run(folder.path(), &["fmt", "missing.L42"]).0, 2);
}

#[test]
fn accepts_a_file_that_closes_its_own_library() {
    let text = "C={} } A= ={A={}} {B={}";
    let folder = project(&[("This.L42", text)]);
    assert_eq!([run(folder.path(), &["run"]).0, run(folder.path(), &["fmt"]).0], [0, 0]);
    assert_eq!(read(&folder, "This.L42"), text);
}

#[test]
fn formats_standard_input() {
    let folder = project(&[("input", "A=B( x = C )")]);
    let input = File::open(folder.path().join("input")).unwrap();
    let output = l42(folder.path(), &["fmt", "-"]).stdin(input).output().unwrap();
    assert_eq!(output.stdout, b"A = B(x=C)\n");
}

#[test]
fn the_standard_library_and_the_examples_are_formatted() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let outcome = run(root, &["fmt", "--check", "stdlib", "examples"]);
    assert_eq!(outcome, (0, String::new(), String::new()), "run `l42 fmt stdlib examples`");
}
