//! Three small calculi on the back end of l42: Ligo core, Miniscala and POT.
//!
//! Each is translated to one untyped language of objects (`objects`), which is compiled through
//! MIR. Each also has a small-step evaluator that follows its rules one by one and shares nothing
//! with the compiled code, so either checks the other.

mod error;
pub mod ligo;
pub mod miniscala;
mod objects;
pub mod pot;
mod steps;
mod tokens;

use std::io::Write;

pub use error::{Error, Failure, Span};
pub use steps::Step;

/// A name of a variable, or a label.
type Name = std::rc::Rc<str>;

/// How both evaluators show a function.
const FUNCTION: &str = "<fun>";

/// The stack that [`run`] uses. Every pass recurses on its term, within the limits on nesting and
/// size; only the pages that a run touches cost memory.
const STACK_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculus {
    Ligo,
    Miniscala,
    Pot,
}

/// What to do with a term.
#[derive(Clone, Debug)]
pub enum Mode {
    /// Compile it to machine code, and print its value.
    Native(l42_codegen::Options),
    /// Print each step of its reduction, then its value.
    Trace,
    /// Print it as the calculus that it runs in: Miniscala becomes POT.
    Emit,
}

/// Reads one term from `text`, and writes to `out` what `mode` asks for.
pub fn run(
    calculus: Calculus,
    text: &str,
    mode: Mode,
    out: &mut (dyn Write + Send),
) -> Result<(), Failure> {
    let work = move || {
        let last_line = match calculus {
            Calculus::Ligo => run_ligo(&ligo::parse(text)?, mode, out)?,
            Calculus::Miniscala => run_pot(&miniscala::translate(text)?, mode, out)?,
            Calculus::Pot => run_pot(&pot::parse(text)?, mode, out)?,
        };
        Ok(writeln!(out, "{last_line}")?)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let outcome = thread.spawn_scoped(scope, work)?.join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn run_ligo(term: &ligo::Term, mode: Mode, out: &mut dyn Write) -> Result<String, Failure> {
    let ty = ligo::type_of(term)?;
    let value = match mode {
        Mode::Native(options) => objects::run(ligo::lower(term, &ty), options)?,
        Mode::Trace => ligo::show(&steps::trace(term, |term| Ok(ligo::step(term)), out)?),
        Mode::Emit => return Ok(term.to_string()),
    };
    Ok(format!("{value} : {ty}"))
}

fn run_pot(term: &pot::Term, mode: Mode, out: &mut dyn Write) -> Result<String, Failure> {
    match mode {
        Mode::Native(options) => objects::run(pot::lower(term), options),
        Mode::Trace => Ok(pot::show(&steps::trace(term, pot::step, out)?)),
        Mode::Emit => Ok(pot::source(term)?),
    }
}
