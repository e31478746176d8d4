//! Runs each program under `tests/language/TOPIC/` and `examples/`.
//!
//! A program is `NAME.L42`, or a folder `NAME` with a `This.L42`. `NAME.out` is its whole standard
//! output, but for the URLs in `Test` records. If it fails, `NAME.err` starts with `exit N`, and
//! each of its other lines must occur in standard error.
//!
//! Each program is also run in each of the [`WAYS`], as the test `NAME@WAY`; `--skip @` leaves those
//! out. One that is too long for the slow ways says so in a comment that starts with `// Large:`.

mod launch;

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};

/// A way to run a program.
struct Way {
    name: &'static str,
    command: &'static [&'static str],
    /// How many allocations there are between collections, if the heap is not to decide.
    collects_every: Option<&'static str>,
    is_slow: bool,
}

const PLAIN: Way = Way { name: "", command: &["run"], collects_every: None, is_slow: false };
const WAYS: [Way; 5] = [
    Way { name: "@interp", command: &["run", "--engine", "interp"], is_slow: true, ..PLAIN },
    Way { name: "@quick", command: &["run", "--engine", "quick", "--verify"], ..PLAIN },
    Way { name: "@full", command: &["run", "--engine", "full", "--verify"], ..PLAIN },
    Way { name: "@jit", command: &["jit"], ..PLAIN },
    Way {
        name: "@collect",
        command: &["run", "--hot-after", "3"],
        collects_every: Some("20"),
        is_slow: true,
    },
];

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let topics = entries(&root.join("tests/language")).into_iter().chain([root.join("examples")]);
    let mut trials = Vec::new();
    for program in topics.flat_map(|topic| entries(&topic)).filter(|path| is_program(path)) {
        let name = program.strip_prefix(root).unwrap().with_extension("").display().to_string();
        let read = |path: PathBuf| {
            String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
        };
        let is_large =
            (read(program.clone()) + &read(program.join("This.L42"))).contains("// Large:");
        let others = WAYS.iter().filter(|way| !(way.is_slow && is_large));
        for way in [&PLAIN].into_iter().chain(others) {
            let (name, program) = (name.trim_start_matches("tests/language/"), program.clone());
            trials.push(Trial::test(format!("{name}{}", way.name), move || check(&program, way)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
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

fn check(program: &Path, way: &Way) -> Result<(), Failed> {
    let read = |extension| fs::read_to_string(program.with_extension(extension)).ok();
    let (expected, failure) = (read("out"), read("err"));
    if expected.is_none() && failure.is_none() {
        return Err("the program has neither a .out nor a .err file".into());
    }
    let output = launch::l42()
        .args(way.command)
        .arg(program)
        .env("NO_COLOR", "1")
        .envs(way.collects_every.map(|count| ("L42_GC_STRESS", count)))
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
