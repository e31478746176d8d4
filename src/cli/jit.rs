//! `l42 jit`.

use std::path::PathBuf;

use l42_codegen::{Machine, Tiering};

use super::run::{self, Common, Stage};
use super::{Source, Status, build, refuse};
use crate::engine::{Mode, Step};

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
    if let Some(triple) = target {
        return match (Machine::named(&triple), common.emit, &output) {
            (Err(message), ..) => refuse(message),
            (_, Some(Stage::Core), _) => refuse("CORE is the same for every target".to_owned()),
            (_, Some(Stage::Obj), None) => run::refuse_object(),
            (Ok(machine), ..) => build::emit(&source, &machine, &common, output.as_deref()),
        };
    }
    if common.emit == Some(Stage::Obj) {
        return run::refuse_object();
    }
    let mut options = common.options();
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
