//! Starts the `l42` under test.

use std::path::Path;
use std::process::Command;

/// The binary that Cargo built, with a cache of the tests' own.
///
/// `L42_TEST_COMMAND` names another: a program and its first arguments, separated by spaces, such as
/// `target/release/l42` or `qemu-aarch64 -L /usr/aarch64-linux-gnu l42`.
pub fn l42() -> Command {
    let chosen = std::env::var("L42_TEST_COMMAND").unwrap_or_default();
    let mut words = chosen.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(env!("CARGO_BIN_EXE_l42")));
    command.args(words).env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command
}
