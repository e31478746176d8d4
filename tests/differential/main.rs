//! Runs generated programs on every engine, and compares what they print with the interpreter.
//!
//! `L42_PROGRAMS` sets how many programs are tried, and `L42_SEED` the number of the first. A
//! program on which the engines disagree is kept, and the failure names its file.

mod expressions;
mod generator;
mod statements;

use std::path::Path;
use std::process::{Command, Output};

/// The programs that share a process, and with it the cost of making their common classes.
const BATCH: u64 = 10;

/// The options of each run that is compared with the interpreter, and whether it collects often.
const ENGINES: [(&[&str], bool); 3] = [
    (&["--engine", "quick", "--verify"], false),
    (&["--engine", "full", "--verify"], false),
    (&["--hot-after", "3"], true),
];

#[test]
fn engines_agree_on_generated_programs() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count) = (number("L42_SEED", 0), number("L42_PROGRAMS", 10));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    for start in (first..first + count).step_by(BATCH as usize) {
        let file = folder.join(format!("generated_{start}.L42"));
        std::fs::write(&file, generator::source(start..(start + BATCH).min(first + count)))
            .unwrap();
        let expected = printed(&file, run(&file, &["--engine", "interp"], false));
        for (options, collects) in ENGINES {
            let found = printed(&file, run(&file, options, collects));
            let difference =
                expected.lines().zip(found.lines()).enumerate().find(|(_, (a, b))| a != b);
            assert!(
                expected == found,
                "{} differs with {options:?}: {difference:?}",
                file.display()
            );
        }
        std::fs::remove_file(&file).unwrap();
    }
}

fn run(file: &Path, options: &[&str], collects: bool) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_l42"));
    command.arg("run").arg(file).args(options);
    command.env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    if collects {
        command.env("L42_GC_STRESS", "50");
    }
    command.output().unwrap()
}

fn printed(file: &Path, output: Output) -> String {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{} ended with {}:\n{errors}", file.display(), output.status);
    String::from_utf8(output.stdout).unwrap()
}
