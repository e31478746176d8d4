//! Runs generated programs on every engine, and compares what they print with the interpreter.
//!
//! `L42_PROGRAMS` sets how many programs are tried, and `L42_SEED` the number of the first. A file
//! on which the engines disagree is kept, and the failure names it.

mod expressions;
mod generator;
#[path = "../launch/mod.rs"]
mod launch;
mod statements;

use std::ops::Range;
use std::path::Path;

/// The programs that share a process, and with it the cost of compiling their common classes.
const BATCH: u64 = 100;

/// One batch in so many also checks its MIR and CLIF, which costs a third more.
const VERIFIED: usize = 20;

/// The options of each run that is compared with the interpreter, and whether it collects often.
const ENGINES: [(&[&str], bool); 3] = [
    (&["--engine", "quick"], false),
    (&["--engine", "full"], false),
    (&["--hot-after", "10"], true),
];

#[test]
fn engines_agree_on_generated_programs() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("L42_SEED", 0);
    let end = first + number("L42_PROGRAMS", 40);
    let batches = (first..end).step_by(BATCH as usize).map(|start| start..end.min(start + BATCH));
    let results = batches.enumerate().map(|(n, seeds)| compare(seeds, n % VERIFIED == 0));
    let failures = results.filter_map(Result::err).inspect(|failure| eprintln!("{failure}"));
    assert_eq!(failures.count(), 0, "so many batches failed");
}

fn compare(seeds: Range<u64>, verifies: bool) -> Result<(), String> {
    let name = format!("generated_{}.L42", seeds.start);
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&file, generator::source(seeds)).unwrap();
    let expected = printed(&file, &["--engine", "interp"], false)?;
    for (options, collects) in ENGINES {
        let options = [options, if verifies { &["--verify"] } else { &[] }].concat();
        let found = printed(&file, &options, collects)?;
        if found != expected {
            let difference = first_difference(&expected, &found);
            return Err(format!("{} with {options:?}, {difference}", file.display()));
        }
    }
    std::fs::remove_file(&file).unwrap();
    Ok(())
}

fn printed(file: &Path, options: &[&str], collects: bool) -> Result<String, String> {
    let mut command = launch::l42();
    command.arg("run").arg(file).args(options).envs(collects.then_some(("L42_GC_STRESS", "200")));
    let output = command.output().unwrap();
    if !output.status.success() {
        let (file, errors) = (file.display(), String::from_utf8_lossy(&output.stderr));
        return Err(format!("{file} with {options:?} ended with {}:\n{errors}", output.status));
    }
    Ok(String::from_utf8(output.stdout).unwrap())
}

fn first_difference(expected: &str, found: &str) -> String {
    let same = expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let program = expected.lines().take(same).filter(|line| line.starts_with("program ")).last();
    let (expected, found) = (expected.lines().nth(same), found.lines().nth(same));
    format!("in {}: expected {expected:?}, found {found:?}", program.unwrap_or_default())
}
