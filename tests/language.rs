//! Runs each program under `tests/language/TOPIC/` and `examples/`.
//!
//! A program is `NAME.L42`, or a folder `NAME` with a `This.L42`. `NAME.out` is its whole standard
//! output, but for the URLs in `Test` records. If it fails, `NAME.err` starts with `exit N`, and
//! each of its other lines must occur in standard error.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let topics = entries(&root.join("tests/language")).into_iter().chain([root.join("examples")]);
    let programs = topics.flat_map(|topic| entries(&topic)).filter(|path| is_program(path));
    let trials = programs.map(|program| {
        let name = program.strip_prefix(root).unwrap().with_extension("").display().to_string();
        Trial::test(name.trim_start_matches("tests/language/"), move || check(&program))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "L42") || path.join("This.L42").is_file()
}

fn check(program: &Path) -> Result<(), Failed> {
    let read = |extension| fs::read_to_string(program.with_extension(extension)).ok();
    let (expected, failure) = (read("out"), read("err"));
    if expected.is_none() && failure.is_none() {
        return Err("the program has neither a .out nor a .err file".into());
    }
    let output = Command::new(env!("CARGO_BIN_EXE_l42"))
        .arg("run")
        .arg(program)
        .env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
        .env("NO_COLOR", "1")
        .output()?;
    let (stdout, stderr) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    let mut wanted = failure.as_deref().unwrap_or("exit 0").lines();
    let status = output.status.code().map_or(output.status.to_string(), |n| format!("exit {n}"));
    if wanted.next() != Some(&status) {
        return Err(format!("unexpected {status}\n{stdout}{stderr}").into());
    }
    if let Some(line) = wanted.find(|line| !stderr.contains(line)) {
        return Err(format!("standard error lacks `{line}`:\n{stderr}").into());
    }
    let expected = expected.unwrap_or_default();
    let (expected, found) = (without_urls(&expected), without_urls(&stdout));
    match (0..expected.len().max(found.len())).find(|&n| expected.get(n) != found.get(n)) {
        Some(n) => {
            let (expected, found) = (expected.get(n), found.get(n));
            Err(format!("line {}:\nexpected {expected:?}\n   found {found:?}", n + 1).into())
        }
        None => Ok(()),
    }
}

fn without_urls(output: &str) -> Vec<&str> {
    let lines = output.split('\n');
    let cut = |line| str::split_once(line, "    ").filter(|_| line.starts_with("#line: "));
    lines.map(|line| cut(line).map_or(line, |(position, _)| position)).collect()
}
