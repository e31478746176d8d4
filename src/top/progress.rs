//! A line that says what a slow compilation is doing. Only a terminal shows it.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::names::Place;

/// How long compiling may take before the line appears.
const PATIENCE: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

/// Text on standard error, which is erased when this is dropped.
pub struct Line;

impl Line {
    pub fn show(text: &str) -> Option<Line> {
        std::io::stderr().is_terminal().then(|| {
            write(&format!("{text}..."));
            Line
        })
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        write("");
    }
}

/// Leaves the cursor at the start of the line, where a metaprogram that prints overwrites it.
fn write(text: &str) {
    let _ = write!(std::io::stderr(), "\r\x1b[K{text}\r");
}

pub struct Progress {
    /// When to show the class that is being compiled.
    due: Instant,
    line: Option<Line>,
}

impl Default for Progress {
    fn default() -> Progress {
        Progress { due: Instant::now() + PATIENCE, line: None }
    }
}

impl Progress {
    pub fn compiling(&mut self, place: Place) {
        if Instant::now() >= self.due {
            self.erase();
            self.line = Line::show(&format!("Compiling {place}"));
            self.due = Instant::now() + REFRESH;
        }
    }

    /// The time that a main of type `Void` takes is not compiling.
    pub fn running<T>(&mut self, is_void: bool, run: impl FnOnce() -> T) -> T {
        if !is_void {
            return run();
        }
        self.erase();
        let (start, result) = (Instant::now(), run());
        self.due += start.elapsed();
        result
    }

    pub fn erase(&mut self) {
        self.line = None;
    }
}
