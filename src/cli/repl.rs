//! `l42 repl`.

use std::cell::Cell;
use std::convert::Infallible;
use std::io::{self, IsTerminal, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Mutex;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::{MessageFormat, Status, refuse};
use crate::engine;
use crate::image::cache::Cache;
use crate::names::{Place, lock};
use crate::syntax::Folder;
use crate::syntax::settings::Settings;
use crate::top::repl::Repl;
use crate::top::reuse::Libraries;
use crate::top::{Failure, MainLoop, Observer};

const EXAMPLES: &str = "\
Examples:
  l42 repl                      Start a session; Ctrl-D ends it
  echo '1Num/3Num' | l42 repl   Evaluate one expression";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The declarations of the session that this one continues
    #[arg(long, hide = true, num_args = 0.., allow_hyphen_values = true)]
    resume: Option<Vec<String>>,
}

/// The entries that have declared a class.
static DECLARATIONS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Keeps the mains of type `Void` from running a second time while a session is resumed.
struct Resuming<'a>(&'a Cell<bool>);

impl Observer for Resuming<'_> {
    fn runs_void(&self, _: Place) -> bool {
        !self.0.get()
    }
}

pub fn main(Arguments { resume }: Arguments) -> Status {
    if io::stdin().is_terminal() {
        l42_runtime::platform::on_interrupt(start_again);
        let greeting = concat!(
            "l42 ",
            env!("CARGO_PKG_VERSION"),
            ". Enter an expression, or `Name = ..` for a class. Ctrl-D ends the session."
        );
        let _ =
            writeln!(io::stderr(), "{}", resume.as_ref().map_or(greeting, |_| "\nInterrupted."));
    }
    engine::with_stack(None, || session(resume.unwrap_or_default()))
        .unwrap_or_else(|failure| MessageFormat::Human.report(&failure))
}

/// Compiled code cannot be stopped, so Ctrl-C replaces the process by one with the same classes.
fn start_again() {
    let Err(error) = std::env::current_exe().and_then(|l42| -> io::Result<Infallible> {
        Err(Command::new(l42).args(["repl", "--resume"]).args(&*lock(&DECLARATIONS)).exec())
    });
    refuse(format!("cannot go on after the interruption: {error}"));
    std::process::exit(2);
}

/// The current folder stands for the project. If it is one, its `Setti.ngs` gives the permissions.
fn session(earlier: Vec<String>) -> Result<Status, Failure> {
    let (here, cache) = (std::path::Path::new("."), Cache::from_environment());
    let settings =
        Folder::new(here).map_or(Ok(Settings::default()), |folder| Settings::load(&folder))?;
    let (history, is_resuming) = (cache.file("history"), Cell::new(true));
    let (mut libraries, mut observer) =
        (Libraries::new(here, cache, false)?, Resuming(&is_resuming));
    let main_loop =
        MainLoop::new(&mut libraries, &settings, engine::Options::default(), &mut observer);
    let mut repl = Repl::new(main_loop)?;
    // Their errors have been shown before.
    earlier.iter().for_each(|text| drop(repl.enter(text)));
    *lock(&DECLARATIONS) = earlier;
    is_resuming.set(false);
    let mut editor = match DefaultEditor::new() {
        Ok(editor) => editor,
        Err(error) => return Ok(refuse(format!("cannot use the terminal: {error}"))),
    };
    // History is a convenience: a run goes on without it.
    let _ = history.as_ref().map(|path| editor.load_history(path));
    loop {
        let text = match read_entry(&mut editor) {
            Ok(text) if text.trim().is_empty() => continue,
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Status::Finished(0)),
            Err(error) => return Ok(refuse(format!("cannot read the input: {error}"))),
        };
        let _ = editor.add_history_entry(&text);
        let _ = history.as_ref().map(|path| editor.append_history(path));
        let before = repl.classes();
        if let Err(failure) = repl.enter(&text) {
            MessageFormat::Human.report(&failure);
        }
        lock(&DECLARATIONS).extend((repl.classes() > before).then_some(text));
    }
}

/// Reads lines until they leave nothing open.
fn read_entry(editor: &mut DefaultEditor) -> Result<String, ReadlineError> {
    let mut text = editor.readline("42> ")?;
    while is_open(&text) {
        match editor.readline("... ") {
            Ok(line) => text = format!("{text}\n{line}"),
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(text)
}

/// Whether `text` ends inside brackets, a comment or a multi-line string, or after an `=`.
fn is_open(text: &str) -> bool {
    let (mut rest, mut depth, mut last) = (text, 0, ' ');
    while let Some(next) = rest.chars().next() {
        let closers = [("//", "\n"), ("/*", "*/"), ("\"\"\"", "\"\"\""), ("\"", "\"")];
        if let Some((open, close)) = closers.into_iter().find(|(open, _)| rest.starts_with(open)) {
            let Some((_, after)) = rest[open.len()..].split_once(close) else {
                return close.len() > 1 || open == "//" && (depth > 0 || last == '=');
            };
            (rest, last) = (after, if open.starts_with('"') { '"' } else { last });
            continue;
        }
        depth += i32::from("([{".contains(next)) - i32::from(")]}".contains(next));
        (rest, last) = (&rest[next.len_utf8()..], if next.is_whitespace() { last } else { next });
    }
    depth > 0 || last == '='
}

#[cfg(test)]
mod tests {
    use super::is_open;

    #[test]
    fn only_unfinished_input_is_open() {
        for open in ["A = {", "A =", "f(x // )", "/* a", "S\"\"\"\n  |a", "(S\")\""] {
            assert!(is_open(open), "{open}");
        }
        for closed in ["A = {}", "S\"(\"", "1I // (", ")", "S\"a", "S\"=\""] {
            assert!(!is_open(closed), "{closed}");
        }
    }
}
