//! `l42 build`, and `l42 jit --target`: the mains are compiled, and not run.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use l42_codegen::{Machine, Options, Timings};

use super::run::{self, Common, Stage};
use super::{Source, Status, print, refuse};
use crate::engine;
use crate::image::cache;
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
    compile(&source, &machine, &Options::default(), Some(&output), |built, top, report| {
        save(&output, 0o777, |file| built.write(file, top, &report.settings))
    })
}

/// Writes the mains in the form that `common` asks for, to `output` or else to standard output.
pub fn emit(source: &Source, machine: &Machine, common: &Common, output: Option<&Path>) -> Status {
    let options = common.options().jit;
    compile(source, machine, &options, output, |built, _, report| {
        common.finish(report);
        let Some(path) = output else {
            print(&built.code.listing);
            return Ok(());
        };
        save(path, 0o666, |file| match common.emit {
            Some(Stage::Obj) => file.write_all(&built.code.object(machine, &options)?),
            _ => file.write_all(built.code.listing.as_bytes()),
        })
    })
}

/// Runs the metaprograms, compiles the mains, and gives their code and the top library to `finish`.
fn compile(
    source: &Source,
    machine: &Machine,
    options: &Options,
    output: Option<&Path>,
    finish: impl FnOnce(Built, &Lib, &Report) -> Result<(), Failure> + Send,
) -> Status {
    if let Some(path) = output.filter(|path| is_source(source, path)) {
        return refuse(format!("cannot write {}: it is a source file", path.display()));
    }
    let mut build = Build::default();
    let (status, report) = run::load_and_run(source, engine::Options::default(), &mut build);
    let (Status::Finished(0), Some(mut report)) = (status, report) else { return status };
    let Ok(top) = report.result.as_ref().cloned() else { return status };
    let result = engine::with_stack(None, || {
        let built = build.compile(machine, options);
        add_timings(&mut report, &built.code.timings);
        finish(built, &top, &report)
    });
    result.map_or_else(|failure| source.report(&failure), |()| Status::Finished(0))
}

fn add_timings(report: &mut Report, mains: &Timings) {
    for (phase, time) in &mut report.timings {
        match *phase {
            "lower" => *time += mains.lower,
            "optimise" => *time += mains.optimise,
            "compile" => *time += mains.compile,
            _ => {}
        }
    }
}

/// Whether a slip in `-o` is about to replace a part of the program.
fn is_source(source: &Source, output: &Path) -> bool {
    output.canonicalize().is_ok_and(|file| {
        file.extension().is_some_and(|extension| extension == "L42")
            || file.ends_with("Setti.ngs")
            || file.is_file() && source.path.canonicalize().is_ok_and(|path| path == file)
    })
}

/// Replaces a file in one step, so that it may be running, and a failure leaves it as it was.
fn save(
    path: &Path,
    mode: u32,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Failure> {
    let result = match path.metadata() {
        Ok(found) if !found.is_file() => File::create(path).and_then(|mut file| write(&mut file)),
        _ => cache::replace(&path.canonicalize().unwrap_or_else(|_| path.into()), mode, write),
    };
    result.map_err(|error| Failure::Io(format!("cannot write {}: {error}", path.display())))
}
