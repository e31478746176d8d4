//! Tests that need other programs, with a module for each program.
//!
//! `cargo test --workspace` leaves them out. `.ci/run` installs the programs, and then runs
//! `cargo test --test external`.

mod chromium;
mod java;
mod neovim;
mod plugins;
#[allow(dead_code, reason = "it is shared with the tests of the commands")]
#[path = "../commands/support.rs"]
mod support;
mod tmux;
