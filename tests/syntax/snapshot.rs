//! Snapshot files, `tests/TEST/cases/NAME.txt`. Each case is a line `=== title`, a source, a line
//! `---` and what the source gives. `UPDATE_SNAPSHOTS=1` rewrites the last part.

use std::path::PathBuf;

pub struct Case {
    title: String,
    pub source: String,
    expected: String,
}

fn path(name: &str) -> PathBuf {
    let test = env!("CARGO_CRATE_NAME");
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("tests/{test}/cases/{name}.txt"))
}

pub fn cases(name: &str) -> Vec<Case> {
    let text = format!("\n{}", std::fs::read_to_string(path(name)).unwrap());
    let cases = text.split("\n=== ").skip(1).map(|case| {
        let (title, rest) = case.split_once('\n').unwrap();
        let (source, expected) = rest.split_once("\n---\n").unwrap_or((rest.trim_end(), ""));
        Case { title: title.into(), source: source.into(), expected: expected.trim_end().into() }
    });
    cases.collect()
}

pub fn check(name: &str, run: impl Fn(&str) -> String) {
    let update = std::env::var_os("UPDATE_SNAPSHOTS").is_some();
    let mut updated = Vec::new();
    for Case { title, source, expected } in cases(name) {
        let found = run(&source).trim_end().to_owned();
        assert!(update || found == expected, "{name}: {title}\n{found}\n--- expected\n{expected}");
        updated.push(format!("=== {title}\n{source}\n---\n{found}\n"));
    }
    assert!(!updated.is_empty());
    if update {
        std::fs::write(path(name), updated.join("\n")).unwrap();
    }
}
