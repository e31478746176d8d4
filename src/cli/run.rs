//! `l42 run`.

use std::time::Duration;

use super::{Source, Status};
use crate::engine;
use crate::image::cache::Cache;
use crate::library::{Expr, Lib, print};
use crate::names::Place;
use crate::program::Program;
use crate::project::{Project, Report};
use crate::top::Observer;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// How to run the program. All engines give the same results
    #[arg(long, default_value = "jit")]
    engine: Engine,
    /// Check the compiler's own intermediate code
    #[arg(long)]
    verify: bool,
    /// Show a stage of the compiler on standard error
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// With --emit, show only the methods whose names contain this
    #[arg(long, value_name = "NAME", requires = "emit")]
    only: Option<String>,
    /// Show the time spent in each phase on standard error
    #[arg(long)]
    timings: bool,
    /// Write /tmp/perf-PID.map, so that `perf` can name 42 methods
    #[arg(long)]
    perf_map: bool,
    /// Arguments for the program, which reads them through L42.is/Console
    #[arg(last = true)]
    arguments: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Engine {
    /// Compile each method quickly when it is first called, and optimise it when it gets hot
    Jit,
    /// Compile quickly, and never optimise
    Quick,
    /// Optimise each method when it is first called
    Full,
    /// Interpret the reduction rules: slow, and meant as an oracle for the other engines
    Interp,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Stage {
    /// Each main and each compiled class, desugared and with its types inferred
    Core,
    /// Each method that runs, after optimisation
    Mir,
    /// The same, in Cranelift's IR
    Clif,
    /// The same, as machine instructions
    Asm,
}

pub fn main(arguments: Arguments) -> Status {
    let mut options = engine::Options::default();
    options.runtime.arguments = arguments.arguments;
    options.jit.perf_map = arguments.perf_map;
    options.jit.emit = match arguments.emit {
        None | Some(Stage::Core) => None,
        Some(Stage::Mir) => Some(l42_codegen::Emit::Mir),
        Some(Stage::Clif) => Some(l42_codegen::Emit::Clif),
        Some(Stage::Asm) => Some(l42_codegen::Emit::Asm),
    };
    match arguments.engine {
        Engine::Jit if options.jit.emit.is_none() => {}
        Engine::Jit | Engine::Full => options.jit.tiering = l42_codegen::Tiering::Always,
        Engine::Quick => options.jit.tiering = l42_codegen::Tiering::Never,
        Engine::Interp => options.interprets = true,
    }
    options.jit.verify = arguments.verify;
    options.jit.only = arguments.only;
    let mut observer = CorePrinter { enabled: arguments.emit == Some(Stage::Core) };
    execute(&arguments.source, options, &mut observer, |outcome| {
        if arguments.timings {
            print_timings(&outcome.timings);
        }
    })
}

/// Loads and runs a project, and reports how it ended.
pub fn execute(
    source: &Source,
    options: engine::Options,
    observer: &mut (dyn Observer + Send),
    finish: impl FnOnce(&Report),
) -> Status {
    l42_runtime::exit_on_interrupt();
    let mut project = match Project::load(&source.path, Cache::from_environment(), source.offline) {
        Ok(project) => project,
        Err(failure) => return source.report(&failure),
    };
    let outcome = project.run(options, observer);
    let status = match &outcome.result {
        Err(failure) => source.report(failure),
        Ok(_) if outcome.tests_failed > 0 => Status::Failed,
        Ok(_) => Status::Finished(outcome.exit_code),
    };
    finish(&outcome);
    // The process is about to end, which frees all this faster.
    std::mem::forget((project, outcome));
    status
}

fn print_timings(timings: &[(&str, Duration)]) {
    let total = timings.iter().map(|&(_, time)| time).sum();
    for (phase, time) in timings.iter().copied().chain([("total", total)]) {
        eprintln!("{phase:<9}{:>10.2} ms", time.as_secs_f64() * 1e3);
    }
}

struct CorePrinter {
    enabled: bool,
}

impl Observer for CorePrinter {
    fn main(&mut self, _: &Program, place: Place, main: &Expr) {
        if self.enabled {
            eprintln!("// to run\n{place} = {}", print::expr(main));
        }
    }

    fn class(&mut self, place: Place, library: &Lib) {
        if self.enabled {
            eprintln!("{place} = {}", print::library(library));
        }
    }
}
