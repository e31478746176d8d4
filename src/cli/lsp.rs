//! `l42 lsp`.

use super::Status;
use crate::lsp::{analyser, server};

const EXAMPLES: &str = "\
Example:
  l42 lsp   The command for an editor to start on .L42 files";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Talk over standard input and output, as the server always does
    #[arg(long)]
    stdio: bool,
    /// Be the process in which the server compiles one project
    #[arg(long, hide = true, conflicts_with = "stdio")]
    analyser: bool,
}

pub fn main(arguments: Arguments) -> Status {
    if arguments.analyser {
        analyser::main();
        return Status::Finished(0);
    }
    match server::serve() {
        Ok(true) => Status::Finished(0),
        Ok(false) => Status::Failed,
        Err(error) => {
            eprintln!("error: {error}\nhelp: `l42 lsp` is meant to be started by an editor");
            Status::Usage
        }
    }
}
