//! The command line. Only this module prints diagnostics or chooses an exit code.

mod paths;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::diagnostics;
use crate::top::Failure;

/// A native compiler and runtime for the language 42.
#[derive(Parser)]
#[command(name = "l42", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  l42 run                  Run the project in this folder
  l42 run hello.L42        Run a single file

Exit codes:
  0  ran to the end
  1  uncaught error or exception, or a failed Test
  2  wrong usage, or a file that cannot be read or written
  3  compile-time error";

#[derive(Subcommand)]
enum Command {
    /// Compile and run a program
    Run(run::Arguments),
    /// Show the coherent, typed and merely alive paths of each `C = e`
    Paths(paths::Arguments),
}

/// The exit codes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    Failed = 1,
    Usage = 2,
    CompileError = 3,
}

pub fn main() -> ExitCode {
    let status = match Arguments::parse().command {
        Command::Run(arguments) => run::main(arguments),
        Command::Paths(arguments) => paths::main(arguments),
    };
    ExitCode::from(status as u8)
}

/// Shows `failure` on standard error.
fn report(failure: &Failure) -> Status {
    match failure {
        Failure::Io(message) => {
            eprintln!("error: {message}");
            Status::Usage
        }
        Failure::Compile(errors) => {
            eprint!("{}", diagnostics::render(errors));
            Status::CompileError
        }
        Failure::Uncaught(uncaught) => {
            eprintln!("{uncaught}");
            Status::Failed
        }
    }
}
