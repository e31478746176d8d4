//! The command line. Only this module prints diagnostics or chooses an exit code.

mod build;
mod calculus;
mod check;
mod doc;
mod expand;
mod fmt;
mod jit;
mod lsp;
mod new;
mod paths;
mod repl;
mod run;
mod test;
mod watch;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::diagnostics::{self, Format};
use crate::standalone::{Appended, Ending};
use crate::top::Failure;

/// A native compiler and runtime for the language 42.
#[derive(Parser)]
#[command(name = "l42", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  l42 new demo         Make a project in the folder demo
  l42 run demo         Run it
  l42 run              Run the project in this folder
  l42 run hello.L42    Run a single file
  l42 help test        Show the options and examples of a command

Exit codes:
  0  ran to the end
  1  uncaught error or exception, or a failed Test
  2  wrong usage, or a file that cannot be read or written
  3  compile-time error";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(l42 completions bash)   In ~/.bashrc
  source <(l42 completions zsh)    In ~/.zshrc, after compinit
  l42 completions fish | source    In ~/.config/fish/config.fish";

#[derive(Subcommand)]
enum Command {
    /// Make a new project, with a main and a test
    New(new::Arguments),
    /// Compile and run a program
    Run(run::Arguments),
    /// Like run, but compile all that a step can run before it starts
    #[command(after_help = "Example:\n  l42 jit demo   Run the project demo")]
    Jit(jit::Arguments),
    /// Write a standalone executable
    #[command(after_help = "Example:\n  l42 build demo -o app   Write the executable app")]
    Build(build::Arguments),
    /// Run the metaprograms and type everything, but run no main of type Void
    Check(check::Arguments),
    /// Run a program and summarise its tests
    Test(test::Arguments),
    /// Evaluate expressions and declarations, one at a time
    Repl(repl::Arguments),
    /// Show a class as the decorators left it
    Expand(expand::Arguments),
    /// Print a script that completes l42's commands in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
    /// Show the coherent, typed and merely alive paths of each `C = e`
    Paths(paths::Arguments),
    /// Run a term of Ligo core, Miniscala or POT
    #[command(after_help = "Example:\n  l42 calculus pot term.pot --trace   Show each step")]
    Calculus(calculus::Arguments),
    /// Format source files
    Fmt(fmt::Arguments),
    /// Write the documentation of a project or library as a static site
    Doc(doc::Arguments),
    /// Be the language server of an editor
    Lsp(lsp::Arguments),
}

/// The options of every command that reads a project.
#[derive(clap::Args)]
struct Source {
    /// A folder that holds This.L42, or a single file
    #[arg(default_value = ".")]
    path: PathBuf,
    /// Download nothing: reuse only what is embedded, local or already in the cache
    #[arg(long)]
    offline: bool,
    /// How to show compile-time errors
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MessageFormat {
    Human,
    /// One JSON object a line
    Json,
}

/// The exit codes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    /// With the code that the program chose, which is 0 unless it did.
    Finished(u8),
    Failed,
    Usage,
    CompileError,
}

pub fn main() -> ExitCode {
    let status = Appended::find().map_or_else(run_command, run_appended);
    ExitCode::from(match status {
        Status::Finished(code) => code,
        Status::Failed => 1,
        Status::Usage => 2,
        Status::CompileError => 3,
    })
}

fn run_command() -> Status {
    crate::top::show_progress();
    match Arguments::parse().command {
        Command::New(arguments) => new::main(arguments),
        Command::Run(arguments) => run::main(arguments),
        Command::Check(arguments) => check::main(arguments),
        Command::Test(arguments) => test::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "l42", &mut script);
            print(&String::from_utf8_lossy(&script));
            Status::Finished(0)
        }
        Command::Jit(arguments) => jit::main(arguments),
        Command::Build(arguments) => build::main(arguments),
        Command::Expand(arguments) => expand::main(arguments),
        Command::Paths(arguments) => paths::main(arguments),
        Command::Calculus(arguments) => calculus::main(arguments),
        Command::Fmt(arguments) => fmt::main(arguments),
        Command::Doc(arguments) => doc::main(arguments),
        Command::Lsp(arguments) => lsp::main(arguments),
    }
}

/// What an executable written by `l42 build` does.
fn run_appended(appended: Appended) -> Status {
    l42_runtime::exit_on_interrupt();
    let (text, status) = match appended.run() {
        Ending::Finished { tests_failed: 0, exit_code } => return Status::Finished(exit_code),
        Ending::Finished { .. } => return Status::Failed,
        Ending::Uncaught(uncaught) => (uncaught.to_string(), Status::Failed),
        Ending::Damaged => ("error: this executable is damaged".to_owned(), Status::Usage),
    };
    // With standard error closed, the exit code still tells.
    let _ = writeln!(std::io::stderr(), "{text}");
    status
}

impl Source {
    fn report(&self, failure: &Failure) -> Status {
        self.message_format.report(failure)
    }
}

impl MessageFormat {
    /// Shows `failure` on standard error.
    fn report(self, failure: &Failure) -> Status {
        let format = match self {
            MessageFormat::Human => Format::for_stderr(),
            MessageFormat::Json => Format::Json,
        };
        let (text, status) = match failure {
            Failure::Io(message) => (format!("error: {message}\n"), Status::Usage),
            Failure::Uncaught(uncaught) => (uncaught.render(format), Status::Failed),
            Failure::Compile(errors) => (diagnostics::render(errors, format), Status::CompileError),
        };
        // With standard error closed, the exit code still tells.
        let _ = std::io::stderr().write_all(text.as_bytes());
        status
    }
}

/// Reports a wrong use, or a file that cannot be read or written.
fn refuse(message: String) -> Status {
    MessageFormat::Human.report(&Failure::Io(message))
}

/// Writes to standard output. A closed pipe only means that the reader has seen enough.
fn print(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}
