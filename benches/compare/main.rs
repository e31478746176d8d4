//! `cargo bench`: l42 beside C, Java and the reference, each timed as a whole process.
//!
//! The runs of one benchmark are interleaved, the fastest counts, and every output is checked. The
//! report is Markdown. A run without a filter also redraws the chart in `docs/`.

mod chart;
mod editor;
mod measure;
mod programs;
mod scenarios;
mod toolchains;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use toolchains::Toolchains;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(
    about = "Times l42 beside C, Java and, if L42_REFERENCE names its launcher, the reference"
)]
struct Options {
    /// Run only the benchmarks whose names contain one of these words
    filters: Vec<String>,
    /// How often each process runs; the reference runs once
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The l42 binary to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_l42"))]
    l42: PathBuf,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    fn selects(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut folders = programs::folders()?;
    folders.retain(|(name, _)| options.selects(name));
    let scenarios: Vec<_> = scenarios::ALL.iter().filter(|it| options.selects(it.name)).collect();
    if folders.is_empty() && scenarios.is_empty() {
        return Err(format!("no benchmark matches `{}`", options.filters.join("`, `")).into());
    }

    let toolchains = Toolchains::find(&options.l42)?;
    println!("{}", toolchains.describe());
    // Whatever is measured first must not pay for building the standard library.
    scenarios::hello_world(&toolchains)?.run()?;

    let mut failed = Vec::new();
    let mut fail = |name: &str, error| {
        eprintln!("error: {name}: {error}");
        failed.push(name.to_owned());
    };
    let mut rows = Vec::new();
    if !folders.is_empty() {
        programs::print_header(&toolchains);
        for (name, folder) in &folders {
            match programs::compare(name, folder, &toolchains, options.runs) {
                Ok(row) => {
                    row.print(&toolchains);
                    rows.push(row);
                }
                Err(error) => fail(name, error),
            }
        }
        programs::print_summary(&rows);
    }
    if !scenarios.is_empty() {
        scenarios::print_header();
    }
    for scenario in scenarios {
        if let Err(error) = (scenario.run)(&toolchains, options.runs) {
            fail(scenario.name, error);
        }
    }

    if !failed.is_empty() {
        return Err(format!("failed: {}", failed.join(", ")).into());
    }
    if options.filters.is_empty() {
        match chart::draw(&rows) {
            Some(svg) => std::fs::write(root.join("docs/benchmarks.svg"), svg)?,
            None => eprintln!("note: the chart is relative to C, so it was not redrawn"),
        }
    }
    Ok(())
}
