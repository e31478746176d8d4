//! The whole message of each kind of error that needs more than the parser.
//!
//! The source of a case in `cases/` is given to `l42 run`, after a line that reuses the standard
//! library. A comment at its start may change that:
//!
//! - `// l42 WORDS` names another command, which also gets the source as its input;
//! - `// Without reuse` leaves the first line out.

#[path = "../launch/mod.rs"]
mod launch;
#[path = "../syntax/snapshot.rs"]
mod snapshot;

use std::fs::{self, File};

/// The exit code and the standard error.
fn outcome(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (program, input) = (folder.path().join("This.L42"), folder.path().join("input"));
    let reuse =
        if source.starts_with("// Without reuse") { "" } else { "reuse [L42.is/AdamsTowel]\n" };
    let command = source.strip_prefix("// l42 ").and_then(|rest| rest.split_once('\n'));
    let (words, rest) = command.unwrap_or(("run", source));
    fs::write(program, format!("{reuse}{source}\n")).unwrap();
    fs::write(&input, format!("{rest}\n")).unwrap();
    let output = launch::l42()
        .args(words.split(' '))
        .current_dir(folder.path())
        .stdin(File::open(input).unwrap())
        .output()
        .unwrap();
    format!("exit {}\n{}", output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn order_of_declarations() {
    snapshot::check("order", outcome);
}

#[test]
fn habits_from_other_languages() {
    snapshot::check("habits", outcome);
}

#[test]
fn rules() {
    snapshot::check("rules", outcome);
}

#[test]
fn decorators() {
    snapshot::check("decorators", outcome);
}

#[test]
fn commands() {
    snapshot::check("commands", outcome);
}
