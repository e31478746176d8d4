//! `l42 paths`.

use super::{Source, Status, run};
use crate::engine;
use crate::library::Expr;
use crate::names::Place;
use crate::paths::{self, Paths};
use crate::program::Program;
use crate::top::Observer;

const EXAMPLES: &str = "\
Example:
  l42 paths demo   Show what each declaration of the project demo needs";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
}

pub fn main(arguments: Arguments) -> Status {
    let options = engine::Options::silent();
    run::execute(&arguments.source, options, &mut Printer, |_| {})
}

/// Runs the metaprograms, whose results the later paths depend on, and no other main.
struct Printer;

impl Observer for Printer {
    fn main(&mut self, program: &Program, place: Place, main: &Expr) {
        let Some((here, name)) = place.split_last() else { return };
        let Ok(needs) = paths::needs(program, here, name, main) else { return };
        let (coherent, typed, alive) =
            (list(&needs.coherent), list(&needs.typed), list(&needs.alive));
        let text = format!("{place}\n  coherent:{coherent}\n  typed:{typed}\n  alive:{alive}\n");
        super::print(&text);
    }

    fn runs_void(&self, _: Place) -> bool {
        false
    }
}

fn list(paths: &Paths) -> String {
    let public = paths.top().iter().filter(|names| !names.is_private());
    let mut names: Vec<_> = public.map(|&names| format!(" {}", Place::TOP.join(names))).collect();
    names.sort();
    names.concat()
}
