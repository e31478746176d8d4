//! `l42 new`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Status, refuse};

const PROGRAM: &str = r#"reuse [L42.is/AdamsTowel]

Greeting = {
  class method S (S that) = S"Hello, %that!"
  }

Main = Debug(Greeting(S"world"))

Tests = {}:Test"greets by name"(actual=Greeting(S"Ford"), expected=S"Hello, Ford!")
"#;

const EXAMPLES: &str = "\
Examples:
  l42 new demo   Make demo/This.L42
  l42 new .      Make a project in this folder, which must be empty";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The folder to make. If it exists, it must be empty
    name: PathBuf,
}

pub fn main(Arguments { name }: Arguments) -> Status {
    let shown = name.display();
    if let Err(error) = create(&name) {
        return refuse(format!("cannot make the project {shown}: {error}"));
    }
    let is_plain =
        name.to_string_lossy().chars().all(|c| c.is_alphanumeric() || "./_-".contains(c));
    let word = if is_plain { shown.to_string() } else { format!("{name:?}") };
    let _ = writeln!(io::stderr(), "Made {shown}. Run it with `l42 run {word}`.");
    Status::Finished(0)
}

fn create(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    if fs::read_dir(folder)?.next().is_some() {
        return Err(io::Error::other("the folder is not empty"));
    }
    fs::File::create_new(folder.join("This.L42"))?.write_all(PROGRAM.as_bytes())
}
