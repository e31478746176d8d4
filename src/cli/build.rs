//! `l42 build`, and `l42 jit --target`: the mains are compiled, and not run.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use l42_codegen::{Machine, Options};

use super::{Source, Status, run};
use crate::engine;
use crate::library::Lib;
use crate::project::Report;
use crate::standalone::{Build, Built};
use crate::top::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The executable to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The processors that the executable must run on
    #[arg(long, default_value = "baseline")]
    cpu: Cpu,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Cpu {
    /// All of this architecture
    Baseline,
    /// Those with every feature of this one
    Native,
}

pub fn main(Arguments { source, output, cpu }: Arguments) -> Status {
    let machine = if cpu == Cpu::Native { Machine::host() } else { Machine::host().baseline() };
    compile(&source, &machine, &Options::default(), |built, top, limits| {
        written(&output, built.write(&output, top, limits))
    })
}

/// Writes the listing that `options` ask for to `output`, or else to standard output.
pub fn list(
    source: &Source,
    machine: &Machine,
    options: &Options,
    output: Option<&Path>,
) -> Status {
    compile(source, machine, options, |built, _, _| {
        let bytes = built.code.listing.as_bytes();
        match output {
            Some(path) => written(path, std::fs::write(path, bytes)),
            None => written(Path::new("the listing"), io::stdout().write_all(bytes)),
        }
    })
}

/// Runs the metaprograms, compiles the mains, and gives their code to `finish`.
fn compile(
    source: &Source,
    machine: &Machine,
    options: &Options,
    finish: impl FnOnce(Built, &Lib, &l42_runtime::Options) -> Result<(), Failure> + Send,
) -> Status {
    let mut build = Build::default();
    let (status, report) = run::load_and_run(source, engine::Options::default(), &mut build);
    let (Status::Finished(0), Some(Report { result: Ok(top), limits, .. })) = (status, report)
    else {
        return status;
    };
    match engine::with_stack(None, || finish(build.compile(machine, options), &top, &limits)) {
        Ok(()) => Status::Finished(0),
        Err(failure) => source.report(&failure),
    }
}

fn written(path: &Path, result: io::Result<()>) -> Result<(), Failure> {
    result.map_err(|error| Failure::Io(format!("cannot write {}: {error}", path.display())))
}
