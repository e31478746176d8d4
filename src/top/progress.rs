//! A line that says what a slow compilation is doing. Only the command shows it, and only on a
//! terminal.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use l42_runtime::show_status;

use crate::names::{Place, lock};

/// How long compiling may take before the line appears.
const PATIENCE: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(50);
/// A line that wraps cannot be erased.
const LONGEST: usize = 72;

static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// Lets this process write progress to its terminal.
pub fn show_progress() {
    IS_WANTED.store(true, Relaxed);
}

fn is_shown() -> bool {
    IS_WANTED.load(Relaxed) && std::io::stderr().is_terminal()
}

/// Text on standard error, which is erased when this is dropped.
pub struct Line;

impl Line {
    pub fn show(text: &str) -> Option<Line> {
        is_shown().then(|| {
            show_status(&format!("{text:.LONGEST$}..."));
            Line
        })
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        show_status("");
    }
}

/// A thread of its own shows the line, so that it also appears during one slow metaprogram.
pub struct Progress(Option<Arc<Mutex<State>>>);

struct State {
    /// When the line may first be shown.
    due: Instant,
    compiling: Option<Place>,
    line: Option<Line>,
}

impl Default for Progress {
    fn default() -> Progress {
        Progress(is_shown().then(|| {
            let state = State { due: Instant::now() + PATIENCE, compiling: None, line: None };
            let state = Arc::new(Mutex::new(state));
            let watched = Arc::downgrade(&state);
            // Without the thread there is no line, and nothing else is lost.
            let _ = std::thread::Builder::new().spawn(move || refresh(&watched));
            state
        }))
    }
}

impl Progress {
    pub fn compiling(&mut self, place: Place) {
        self.0.iter().for_each(|state| lock(state).compiling = Some(place));
    }

    /// The time that a main of type `Void` takes is not compiling.
    pub fn running<T>(&mut self, is_void: bool, run: impl FnOnce() -> T) -> T {
        if !is_void {
            return run();
        }
        self.erase();
        let (start, result) = (Instant::now(), run());
        self.0.iter().for_each(|state| lock(state).due += start.elapsed());
        result
    }

    pub fn erase(&mut self) {
        if let Some(mut state) = self.0.as_deref().map(lock) {
            (state.compiling, state.line) = (None, None);
        }
    }
}

fn refresh(watched: &Weak<Mutex<State>>) {
    std::thread::sleep(PATIENCE);
    while let Some(shared) = watched.upgrade() {
        let mut state = lock(&shared);
        if let Some(place) = state.compiling.filter(|_| Instant::now() >= state.due) {
            state.line = None;
            state.line = Line::show(&format!("Compiling {place}"));
        }
        drop(state);
        drop(shared);
        std::thread::sleep(REFRESH);
    }
}
