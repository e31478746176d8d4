//! Each limit accepts what is within it, and refuses the rest with one error.

use l42::internal::engine::with_stack;
use l42::internal::syntax::limits::{
    MAX_DEPTH, MAX_ERRORS, MAX_FILE_SIZE, MAX_LITERAL_SIZE, MAX_PARAMETERS,
};
use l42::internal::syntax::load_text;

use crate::files::loaded;

fn titles(source: &str) -> Vec<String> {
    let errors = with_stack(None, || load_text("This.L42", source).err());
    errors.iter().flatten().map(|error| error.title.clone()).collect()
}

#[test]
fn nesting() {
    for (before, inside, after) in [
        ("(", "void", ")"),
        ("{B=", "void", "}"),
        ("B.m(", "void", ")"),
        ("!", "B", ""),
        ("", "B", ".m()"),
        ("", "B", "+B"),
        ("", "B", ".C"),
        ("if B B() else ", "void", ""),
    ] {
        let nested = |depth| format!("A={}{inside}{}", before.repeat(depth), after.repeat(depth));
        assert_eq!(titles(&nested(MAX_DEPTH - 5)), [""; 0], "{before}{after}");
        let refusal = titles(&nested(MAX_DEPTH * 5));
        assert!(matches!(&refusal[..], [only] if only.contains("limit of 2000")), "{refusal:?}");
    }
    let docs = format!("{}{}", "@{".repeat(MAX_DEPTH * 5), "}".repeat(MAX_DEPTH * 5));
    assert_eq!(titles(&docs), ["this exceeds the limit of 2000 levels of nesting"]);
}

/// Each of these can be read in two ways at every level.
#[test]
fn nested_ambiguity_does_not_take_exponential_time() {
    for (before, after) in
        [("{B x=", " return x}"), ("B.m()(", ")"), ("if B(", ") void"), ("(B() whoops B B(", "))")]
    {
        let source = format!("A={}+{}", before.repeat(60), after.repeat(60));
        assert_eq!(titles(&source)[0], "expected an expression, but found `+`", "{before}");
    }
    let valid = format!("A={}void{}", "(B() whoops B B(".repeat(60), "))".repeat(60));
    assert_eq!(titles(&valid), [""; 0]);
}

#[test]
fn parameters() {
    let call =
        |count| format!("A=B({})", (0..count).map(|n| format!("x{n}=B ")).collect::<String>());
    assert_eq!(titles(&call(MAX_PARAMETERS)), [""; 0]);
    assert_eq!(titles(&call(MAX_PARAMETERS + 1)), ["this exceeds the limit of 1000 parameters"]);
}

#[test]
fn literals() {
    let string = |length| format!("A=S\"{}\"", "a".repeat(length));
    assert_eq!(titles(&string(MAX_LITERAL_SIZE - 2)), [""; 0]);
    assert_eq!(titles(&string(MAX_LITERAL_SIZE)), ["this exceeds the limit of 4194304 bytes"]);
}

#[test]
fn errors() {
    assert_eq!(titles(&"A = B(;)\n".repeat(1000)).len(), MAX_ERRORS);
    assert_eq!(titles(&"? ".repeat(1000)).len(), MAX_ERRORS);
}

#[test]
fn file_size() {
    let error = loaded(&[("This.L42", &vec![b' '; MAX_FILE_SIZE + 1])]);
    assert!(error.contains("This.L42 exceeds the limit of 64 MiB"), "{error}");
}

#[test]
fn files_inside_one_another() {
    let names: Vec<_> = (0..40).map(|depth| "A/".repeat(depth) + "This.L42").collect();
    let files: Vec<_> = names.iter().map(|name| (name.as_str(), b"A={...}".as_slice())).collect();
    assert!(loaded(&files).contains("limit of 32 files inside one another"));
}
