//! Tests of the parser, well-formedness, source files, diagnostics and the formatter.

mod files;
mod limits;
mod shape;
mod snapshot;

use l42::internal::diagnostics::{Format, render};
use l42::internal::format::format;
use l42::internal::library::print;
use l42::internal::syntax::{load_text, parse, parse_core, parse_name, register};

/// The shape of the program, or its errors.
fn outcome(source: &str) -> String {
    match load_text("This.L42", source) {
        Ok(top) => shape::members(&top),
        Err(errors) => render(&errors, Format::Plain),
    }
}

fn formatted(source: &str) -> String {
    format(register("This.L42", source)).unwrap()
}

/// Formats `source`, and checks that this keeps its meaning and leaves nothing more to do.
fn check_format(source: &str) -> String {
    let shape = |text: &str| shape::members(&parse(register("This.L42", text)).unwrap());
    let result = formatted(source);
    assert_eq!(shape(&result), shape(source));
    assert_eq!(formatted(&result), result);
    assert_eq!(result.lines().count(), source.trim_end().lines().count());
    result
}

#[test]
fn expressions() {
    snapshot::check("expressions", |source| {
        let library = format!("method m(a, b, c, d) = {source}");
        let shape = outcome(&library);
        assert!(!shape.starts_with("error"), "{shape}");
        check_format(&library);
        shape.replace("method m(a,b,c,d) = ", "")
    });
}

#[test]
fn members() {
    snapshot::check("members", |source| {
        check_format(source);
        shape::members(&load_text("This.L42", source).unwrap())
    });
}

fn check_errors(file: &str) {
    snapshot::check(file, |source| {
        render(&load_text("This.L42", source).expect_err(source), Format::Plain)
    });
}

#[test]
fn lexical_errors() {
    check_errors("lexical_errors");
}

#[test]
fn grammar_errors() {
    check_errors("grammar_errors");
}

#[test]
fn ill_formed() {
    check_errors("ill_formed");
}

#[test]
fn old_spellings() {
    check_errors("old_spellings");
}

#[test]
fn formatter() {
    snapshot::check("format", check_format);
}

#[test]
fn core_prints_and_parses_back() {
    snapshot::check("core", |source| match parse_core("This.L42", source) {
        Ok(library) => {
            let printed = print::library(&library);
            assert_eq!(print::library(&parse_core("printed", &printed).unwrap()), printed);
            printed
        }
        Err(errors) => render(&errors, Format::Plain),
    });
}

#[test]
fn names_are_normalised() {
    for (text, name) in [
        ("This0.A", Some("This.A")),
        ("A.B.#m(x, y).x", Some("A.B.#m(x,y).x")),
        ("(that)", Some("(that)")),
        ("A()", Some("A()")),
        ("m::3()", Some("m::3()")),
        ("m", None),
        ("A.Any", None),
        ("m(x,x)", None),
        ("A ", None),
        ("", None),
    ] {
        assert_eq!(parse_name(text).map(|name| name.to_string()).as_deref(), name, "{text}");
    }
}

#[test]
fn json_is_one_object_a_line() {
    let errors = load_text("a \"b\".L42", "A = (x = void\n\tx = void\n\tx)\nB = y").unwrap_err();
    let lines: Vec<serde_json::Value> =
        render(&errors, Format::Json).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines.len(), 2);
    assert_eq!(lines[0]["message"], "`x` is already declared");
    assert_eq!(lines[0]["file"], "a \"b\".L42");
    let place = ["line", "column", "end_line", "end_column"].map(|key| lines[0][key].as_u64());
    assert_eq!(place, [2, 2, 2, 3].map(Some));
    assert_eq!(lines[0]["labels"][0]["line"], 1);
    assert_eq!(lines[1]["help"], serde_json::Value::Null);
    assert_eq!(lines[1]["rendered"], render(&errors[1..], Format::Plain));
}

#[test]
fn only_the_coloured_format_has_escapes() {
    let errors = load_text("This.L42", "A = x // \u{1b}[31m").unwrap_err();
    assert!(render(&errors, Format::Coloured).contains('\u{1b}'));
    assert!(!render(&errors, Format::Plain).contains('\u{1b}'));
}

/// Every prefix of a case, and the case without any one character, is handled without a panic.
#[test]
fn damaged_source_is_refused_or_formatted() {
    let cases = ["members", "format", "core"].into_iter().flat_map(snapshot::cases);
    for source in cases.map(|case| case.source) {
        for (index, character) in source.char_indices() {
            let (before, after) = (&source[..index], &source[index + character.len_utf8()..]);
            for damaged in [before.to_owned(), format!("{before}{after}")] {
                match parse(register("This.L42", &damaged)) {
                    Ok(_) => drop((check_format(&damaged), outcome(&damaged))),
                    Err(errors) => assert!(render(&errors, Format::Plain).contains("This.L42:")),
                }
            }
        }
    }
}
