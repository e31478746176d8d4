//! `l42 calculus`.

use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use l42_calculi::{self as calculi, Mode};
use l42_codegen::{Emit, Options, Tiering};

use super::{MessageFormat, Status};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::{self, Folder, LoadError, Sources};
use crate::top::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// The language of the term
    calculus: Calculus,
    /// A file that holds one term
    file: PathBuf,
    /// Use the small-step evaluator, and print each step with the names of its rules
    #[arg(long, conflicts_with = "emit")]
    trace: bool,
    /// Show a stage of the compiler
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// How to show errors
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Calculus {
    /// System F-omega with records, variants and rows
    Ligo,
    /// Classes with inheritance, translated to POT
    Miniscala,
    /// Objects, functions and type tags
    Pot,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// A Miniscala or POT term as POT, on standard output, without running it
    Pot,
    /// Each function that runs, after optimisation, on standard error
    Mir,
    /// The same, in Cranelift's IR
    Clif,
    /// The same, as machine instructions
    Asm,
}

pub fn main(arguments: Arguments) -> Status {
    let report = |failure| arguments.message_format.report(&failure);
    let calculus = match (arguments.calculus, arguments.emit) {
        (Calculus::Ligo, Some(Stage::Pot)) => {
            return report(Failure::Io("`--emit pot` is for Miniscala and POT, not Ligo".into()));
        }
        (Calculus::Ligo, _) => calculi::Calculus::Ligo,
        (Calculus::Miniscala, _) => calculi::Calculus::Miniscala,
        (Calculus::Pot, _) => calculi::Calculus::Pot,
    };
    let file = match read(&arguments.file) {
        Ok(file) => file,
        Err(LoadError::Io(message)) => return report(Failure::Io(message)),
        Err(LoadError::Invalid(errors)) => return report(Failure::Compile(errors)),
    };
    let mut out = BufWriter::new(std::io::stdout());
    let outcome = calculi::run(calculus, file.text(), mode(&arguments), &mut out);
    // The trace that led to an error comes before it.
    let flushed = out.flush().map_err(calculi::Failure::Io);
    match outcome.and(flushed) {
        Ok(()) => Status::Finished(0),
        Err(calculi::Failure::Invalid(error)) => report(located(error, file)),
        Err(calculi::Failure::Stopped(error)) => {
            report(located(error, file));
            Status::Failed
        }
        Err(calculi::Failure::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {
            Status::Finished(0)
        }
        Err(calculi::Failure::Io(error)) => report(Failure::Io(format!("cannot go on: {error}"))),
    }
}

fn mode(arguments: &Arguments) -> Mode {
    let emit = match arguments.emit {
        None if arguments.trace => return Mode::Trace,
        None => return Mode::Native(Options::default()),
        Some(Stage::Pot) => return Mode::Emit,
        Some(Stage::Mir) => Emit::Mir,
        Some(Stage::Clif) => Emit::Clif,
        Some(Stage::Asm) => Emit::Asm,
    };
    Mode::Native(Options { emit: Some(emit), tiering: Tiering::Always, ..Options::default() })
}

/// Reads the file as a source of 42 is read: in any encoding, and within the same limit.
fn read(path: &Path) -> Result<FileId, LoadError> {
    if path.is_dir() {
        return Err(LoadError::Io(format!("cannot read {}: it is a folder", path.display())));
    }
    let folder = Folder::new(path).map_err(|error| LoadError::Io(error.to_string()))?;
    syntax::read(&folder, &folder.root())
}

fn located(error: calculi::Error, file: FileId) -> Failure {
    let in_file =
        |span: calculi::Span| Span { file, start: span.start as u32, end: span.end as u32 };
    let diagnostic = Diagnostic::new(error.span.map_or(Span::NONE, in_file), error.title);
    Failure::Compile(vec![error.help.into_iter().fold(diagnostic, Diagnostic::help)])
}
