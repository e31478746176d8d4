//! Projects on disk: encodings, `...` and `Setti.ngs`.

use l42::internal::diagnostics::{Format, render};
use l42::internal::names::{ClassName, Names};
use l42::internal::syntax::settings::Settings;
use l42::internal::syntax::{Folder, LoadError, load};

use crate::{shape, snapshot};

/// Runs `read` on a folder that holds `files`, and renders its error.
fn in_project<T>(
    files: &[(&str, &[u8])],
    read: impl FnOnce(&Folder) -> Result<T, LoadError>,
) -> Result<T, String> {
    let folder = tempfile::Builder::new().prefix("a project é ").tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    read(&Folder::new(folder.path()).map_err(|error| error.to_string())?).map_err(|e| match e {
        LoadError::Io(message) => message,
        LoadError::Invalid(errors) => render(&errors, Format::Plain),
    })
}

pub fn loaded(files: &[(&str, &[u8])]) -> String {
    in_project(files, |folder| load(folder)).map_or_else(|error| error, |top| shape::members(&top))
}

fn settings(bytes: &[u8]) -> Result<Settings, String> {
    in_project(&[("This.L42", b""), ("Setti.ngs", bytes)], |folder| Settings::load(folder))
}

/// The ways in which editors save `text`.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let utf32 = |order: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(order).collect();
    vec![
        marked.clone().into(),
        crlf.clone().into(),
        text.replace('\n', "\r").into(),
        text.replace("  ", "\t").into(),
        text.trim_end().into(),
        format!("{text}\u{1a}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
    ]
}

#[test]
fn every_saved_form_gives_the_same_program() {
    let text = "// café\nA = (\n  S\"naïve 😀\".m(S\"\"\"\n  |one\n  |two\n  \"\"\")\n  ) // end\n";
    let expected = "A = (=> ««S\"naïve 😀\"».m(that=«S\"one\\ntwo\\n\"»)»)";
    for bytes in saved_forms(text) {
        assert_eq!(loaded(&[("This.L42", &bytes)]), expected, "{bytes:?}");
    }
}

#[test]
fn a_legacy_code_page_is_accepted_unless_a_string_depends_on_it() {
    assert_eq!(loaded(&[("This.L42", b"// caf\xe9 \x80\nA = B")]), "A = B");
    let error = loaded(&[("This.L42", b"A = S\"caf\xe9 \x80\"")]);
    assert!(error.contains("not UTF-8") && error.contains("café €"), "{error}");
    assert!(loaded(&[("This.L42", b"A = S\x93a\x94")]).contains("curly quote"));
}

#[test]
fn the_main_file_may_have_any_letter_case_and_any_neighbours() {
    let strays: [(&str, &[u8]); 3] =
        [(".DS_Store", b"\0"), ("my notes.v2.txt", b"("), ("B.L42", b"(")];
    assert_eq!(loaded(&[&strays[..], &[("this.l42", b"A = B")]].concat()), "A = B");
    assert!(loaded(&[("This.L42.txt", b"")]).contains("rename This.L42.txt"));
}

#[test]
fn dots_read_a_folder_or_a_file() {
    let found = loaded(&[
        ("This.L42", b"A = {... Last = {}}  B = Data:{...}"),
        ("A/This.L42", b"interface  B = {...}"),
        ("A/B.L42", b"I inner"),
        ("b.l42", b"I outer"),
    ]);
    let expected = "A = library{interface; B = library{I inner}; Last = library{}}\n\
                    B = «Data : library{I outer}»";
    assert_eq!(found, expected);
}

#[test]
fn a_stray_brace_is_an_error_unless_only_libraries_follow() {
    assert_eq!(loaded(&[("This.L42", b"A = B } C = = {C = {}} {I x")]), "A = B");
    for text in ["A = B }", "A = B } C = {I x", "A = B } C = = {}"] {
        assert!(loaded(&[("This.L42", text.as_bytes())]).contains("this `}` closes nothing"));
    }
}

/// A case is the top file, and then each other file after a line `>>> NAME`.
#[test]
fn errors_of_dots() {
    snapshot::check("dots", |source| {
        let text = format!("This.L42\n{source}");
        let files = text.split("\n>>> ").map(|file| file.split_once('\n').unwrap());
        loaded(&files.map(|(name, text)| (name, text.as_bytes())).collect::<Vec<_>>())
    });
}

#[test]
fn settings_give_sizes_and_grants_however_they_are_saved() {
    let text = "/* é */ maxStackSize = 1G\nmaxMemorySize=4096M // more\n  A.Main = [L42.is/Time]\n  [This]\n";
    let main = Names::from_iter(["A", "Main"].map(ClassName::new));
    for bytes in saved_forms(text) {
        let settings = settings(&bytes).unwrap();
        assert_eq!((settings.max_stack_size, settings.max_memory_size), (1 << 30, 4 << 30));
        assert_eq!(settings.initial_memory_size, 256 << 20);
        assert_eq!(settings.grants(main), ["L42.is/Time", "This"]);
        assert!(settings.grants(main.truncate(1)).is_empty());
    }
}

#[test]
fn settings_are_optional() {
    let found = in_project(&[("This.L42", b"")], |folder| Settings::load(folder));
    assert_eq!(found, Ok(Settings::default()));
}

#[test]
fn errors_of_settings() {
    snapshot::check("settings", |source| settings(source.as_bytes()).unwrap_err());
}
