//! `l42 expand`.

use super::{Source, Status, print, refuse, run};
use crate::diagnostics::nearest;
use crate::engine;
use crate::expand::expand;
use crate::library::Lib;
use crate::names::{ClassName, OrderedMap, Place, lock};
use crate::top::Observer;

const EXAMPLES: &str = "\
Examples:
  l42 expand Point                Show the class Point of the project in this folder
  l42 expand Shapes.Square demo   Show a nested class of the project demo";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The class, named from the top of the program: Point, Shapes.Square
    class: String,
    #[command(flatten)]
    source: Source,
}

/// The classes of the top library, as far as they were compiled.
#[derive(Default)]
struct Compiled(OrderedMap<ClassName, Lib>);

impl Observer for Compiled {
    fn runs_void(&self, _: Place) -> bool {
        false
    }

    fn class(&mut self, place: Place, library: &Lib) {
        self.0.extend(place.names().first().map(|name| (name, library.clone())));
    }
}

/// A class that was compiled is shown even if the program then fails: it may be the reason.
pub fn main(Arguments { class, source }: Arguments) -> Status {
    let mut compiled = Compiled::default();
    let (status, report) = run::load_and_run(&source, engine::Options::silent(), &mut compiled);
    let Some(report) = report else { return status };
    if let Some(top) = lock(&report.program).library(Place::TOP) {
        for (&name, reused) in &top.nested {
            compiled.0.entry(name).or_insert_with(|| reused.library.clone());
        }
    }
    let place = Place::TOP.join(class.split('.').map(ClassName::new).collect());
    let outermost = place.names().first().and_then(|name| compiled.0.get(&name));
    let text =
        outermost.and_then(|outermost| engine::with_stack(None, || expand(outermost, place)));
    text.iter().for_each(|text| print(text));
    match (report.result, text) {
        (Err(_), _) => status,
        (Ok(_), Some(_)) => Status::Finished(0),
        (Ok(top), None) => refuse(format!("there is no class `{class}`{}", help(&top, &class))),
    }
}

/// Suggests a class whose name, or whose last name, is like `wrong`.
fn help(top: &Lib, wrong: &str) -> String {
    let mut known = Vec::new();
    top.for_each_class(&mut |names, _| {
        known.extend((!names.is_private()).then(|| names.to_string()))
    });
    let last = |name: &str| name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    // The user's classes come after the reused ones.
    let known = || known.iter().rev().map(String::as_str).filter(|name| !name.is_empty());
    let similar = nearest(wrong, known()).or_else(|| known().find(|it| last(it) == last(wrong)));
    similar.map_or(String::new(), |name| format!("\nhelp: did you mean `{name}`?"))
}
