//! `l42 jit`.

use std::path::PathBuf;

use l42_codegen::{Machine, Tiering};

use super::run::{self, Common};
use super::{Source, Status, build};
use crate::engine::{Mode, Step};
use crate::top::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    common: Common,
    /// Show the classes, functions and code size of each step on standard error
    #[arg(long, conflicts_with = "target")]
    stats: bool,
    /// Compile the mains for x86_64 or aarch64 instead of running them
    #[arg(long, value_name = "TRIPLE", requires = "emit")]
    target: Option<String>,
    /// With --target, the file to write. The default is standard output
    #[arg(short, long, value_name = "FILE", requires = "target")]
    output: Option<PathBuf>,
}

pub fn main(Arguments { source, common, stats, target, output }: Arguments) -> Status {
    let mut options = common.options();
    if let Some(triple) = target {
        return match Machine::named(&triple) {
            Ok(_) if options.jit.emit.is_none() => {
                source.report(&Failure::Io("CORE is the same for every target".to_owned()))
            }
            Ok(machine) => build::list(&source, &machine, &options.jit, output.as_deref()),
            Err(message) => source.report(&Failure::Io(message)),
        };
    }
    (options.mode, options.jit.tiering) = (Mode::Ahead, Tiering::Always);
    run::execute(&source, options, &mut common.observer(), |report| {
        if stats {
            print_steps(&report.steps);
        }
        common.finish(report);
    })
}

fn print_steps(steps: &[Step]) {
    eprintln!("{:>9}{:>11}{:>11}  step", "classes", "functions", "bytes");
    for Step { place, classes, functions, code_bytes } in steps {
        eprintln!("{classes:>9}{functions:>11}{code_bytes:>11}  {place}");
    }
}
