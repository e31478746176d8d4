//! `l42 run`.

use std::time::Duration;

use l42_codegen::{Emit, Tiering};

use super::{Source, Status};
use crate::engine::{self, Mode};
use crate::image::cache::Cache;
use crate::library::{Expr, Lib, print};
use crate::names::Place;
use crate::program::Program;
use crate::project::{Project, Report};
use crate::top::Observer;

const EXAMPLES: &str = "\
Examples:
  l42 run                   Run the project in this folder
  l42 run hello.L42         Run a single file
  l42 run --watch           Run again whenever a file is saved
  l42 run demo -- one two   Give the program two arguments";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Run again whenever a source file of the project is saved
    #[arg(long)]
    watch: bool,
    /// How to run the program. All engines give the same results
    #[arg(long, default_value = "jit")]
    engine: Engine,
    /// Optimise a method after this many calls, and a loop after as many turns
    #[arg(long, value_name = "COUNT", conflicts_with = "engine")]
    hot_after: Option<std::num::NonZeroU32>,
    #[command(flatten)]
    common: Common,
}

/// The options that `run` and `jit` share.
#[derive(clap::Args)]
pub struct Common {
    /// Check the compiler's own intermediate code
    #[arg(long)]
    verify: bool,
    /// Show a stage of the compiler on standard error
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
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
pub enum Stage {
    /// Each main and each compiled class, desugared and with its types inferred
    Core,
    /// Each method that runs, after optimisation
    Mir,
    /// The same, in Cranelift's IR
    Clif,
    /// The same, as machine instructions
    Asm,
    /// The mains as an ELF object file: only for `l42 jit --target TRIPLE -o FILE`
    Obj,
}

pub fn main(Arguments { source, watch, engine, hot_after, common }: Arguments) -> Status {
    if common.emit == Some(Stage::Obj) {
        return refuse_object();
    }
    if watch {
        return super::watch::main(&source.path);
    }
    let mut options = common.options();
    match (engine, hot_after) {
        (_, Some(count)) => options.jit.tiering = Tiering::After(count.get()),
        (Engine::Jit, _) if options.jit.emit.is_none() => {}
        (Engine::Jit | Engine::Full, _) => options.jit.tiering = Tiering::Always,
        (Engine::Quick, _) => options.jit.tiering = Tiering::Never,
        (Engine::Interp, _) => options.mode = Mode::Interpreted,
    }
    execute(&source, options, &mut common.observer(), |report| common.finish(report))
}

pub fn refuse_object() -> Status {
    super::refuse("an object file needs `l42 jit --target TRIPLE --emit obj -o FILE`".to_owned())
}

impl Common {
    pub fn options(&self) -> engine::Options {
        let emit = match self.emit {
            None | Some(Stage::Core | Stage::Obj) => None,
            Some(Stage::Mir) => Some(Emit::Mir),
            Some(Stage::Clif) => Some(Emit::Clif),
            Some(Stage::Asm) => Some(Emit::Asm),
        };
        let (only, perf_map, verify) = (self.only.clone(), self.perf_map, self.verify);
        let jit = l42_codegen::Options { emit, only, perf_map, verify, ..Default::default() };
        let runtime =
            l42_runtime::Options { arguments: self.arguments.clone(), ..Default::default() };
        engine::Options { jit, runtime, ..Default::default() }
    }

    pub fn observer(&self) -> impl Observer + Send + use<> {
        CorePrinter { enabled: self.emit == Some(Stage::Core) }
    }

    pub fn finish(&self, report: &Report) {
        if self.timings {
            print_timings(&report.timings);
        }
    }
}

/// Loads and runs a project, and reports how it ended.
pub fn execute(
    source: &Source,
    options: engine::Options,
    observer: &mut (dyn Observer + Send),
    finish: impl FnOnce(&Report),
) -> Status {
    let (status, report) = load_and_run(source, options, observer);
    if let Some(report) = &report {
        finish(report);
    }
    std::mem::forget(report);
    status
}

/// Like [`execute`]. There is no report if the project does not load.
pub fn load_and_run(
    source: &Source,
    options: engine::Options,
    observer: &mut (dyn Observer + Send),
) -> (Status, Option<Report>) {
    l42_runtime::exit_on_interrupt();
    let mut project = match Project::load(&source.path, Cache::from_environment(), source.offline) {
        Ok(project) => project,
        Err(failure) => return (source.report(&failure), None),
    };
    let report = project.run(options, observer);
    let status = match &report.result {
        Err(failure) => source.report(failure),
        Ok(_) if report.tests_failed > 0 => Status::Failed,
        Ok(_) => Status::Finished(report.exit_code),
    };
    // The process is about to end, which frees all this faster.
    std::mem::forget(project);
    (status, Some(report))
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
