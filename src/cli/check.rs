//! `l42 check`.

use super::{Source, Status, run};
use crate::diagnostics::Diagnostic;
use crate::engine;
use crate::names::Place;
use crate::program::Program;
use crate::top::{Observer, standalone};

const EXAMPLES: &str = "\
Examples:
  l42 check                         Check the project in this folder
  l42 check --message-format json   Give each error as a line of JSON";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
}

pub fn main(arguments: Arguments) -> Status {
    run::execute(&arguments.source, engine::Options::silent(), &mut Checker, |_| {})
}

/// Also types what a run never would: the top library's methods, and classes that wait for ever.
pub struct Checker;

impl Observer for Checker {
    fn runs_void(&self, _: Place) -> bool {
        false
    }

    fn finished(&mut self, program: &Program) -> Result<(), Vec<Diagnostic>> {
        standalone::type_all(program)
    }
}
