//! Standard output, buffered only while it is written fast.
//!
//! The first few writes go straight out. After them text gathers in a buffer, which a background
//! thread empties within [`DELAY`]. So a program that prints much makes few system calls, and one
//! that prints and then computes for an hour is seen to have printed.

use crate::platform;
use crate::threads::{lock, wait_while};
use std::io::{ErrorKind, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Weak};
use std::time::Duration;

const DIRECT_WRITES: usize = 64;
const BUFFER_SIZE: usize = 64 << 10;
const DELAY: Duration = Duration::from_millis(10);

/// Every output of the process that may hold text back.
static BUFFERED: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

/// Writes out every buffer as the process ends.
fn flush_for_good() {
    let outputs: Vec<_> = lock(&BUFFERED).iter().filter_map(Weak::upgrade).collect();
    for shared in outputs {
        let mut state = lock(&shared.state);
        state.flush();
        // The lock is kept, so that no line is cut short.
        std::mem::forget(state);
    }
}

/// Shows `text` on the terminal of standard error, until the next call or until a program prints.
pub fn show_status(text: &str) {
    drop(replace_status(text));
}

/// The status cannot change while the guard lives.
fn replace_status(text: &str) -> MutexGuard<'static, bool> {
    static IS_SHOWN: Mutex<bool> = Mutex::new(false);
    let mut is_shown = lock(&IS_SHOWN);
    if std::mem::replace(&mut *is_shown, !text.is_empty()) || *is_shown {
        // A status is a courtesy, which may fail.
        let _ = std::io::stderr().write_all(format!("\r\x1b[K{text}").as_bytes());
    }
    is_shown
}

pub struct Output(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    filled: Condvar,
}

struct State {
    sink: Sink,
    buffer: Vec<u8>,
    writes: usize,
    has_flusher: bool,
    closed: bool,
}

enum Sink {
    Standard,
    Captured(Vec<u8>),
}

impl Output {
    pub fn new(capture: bool) -> Output {
        let sink = if capture { Sink::Captured(Vec::new()) } else { Sink::Standard };
        let state =
            State { sink, buffer: Vec::new(), writes: 0, has_flusher: false, closed: false };
        Output(Arc::new(Shared { state: Mutex::new(state), filled: Condvar::new() }))
    }

    /// Writes the parts with nothing from another thread between them.
    pub fn write(&self, parts: &[&str]) {
        let mut state = lock(&self.0.state);
        let was_empty = state.buffer.is_empty();
        parts.iter().for_each(|part| state.buffer.extend_from_slice(part.as_bytes()));
        state.writes += 1;
        if state.writes == DIRECT_WRITES {
            let (shared, mut buffered) = (self.0.clone(), lock(&BUFFERED));
            buffered.retain(|other| other.strong_count() > 0);
            buffered.push(Arc::downgrade(&shared));
            platform::before_interrupt(flush_for_good);
            state.has_flusher =
                std::thread::Builder::new().spawn(move || shared.flush_regularly()).is_ok();
        }
        if !state.has_flusher || state.buffer.len() >= BUFFER_SIZE {
            state.flush();
        } else if was_empty {
            self.0.filled.notify_one();
        }
    }

    pub fn flush(&self) {
        lock(&self.0.state).flush();
    }

    /// What has been captured since the last call.
    pub fn take_captured(&self) -> String {
        let mut state = lock(&self.0.state);
        state.flush();
        match &mut state.sink {
            Sink::Captured(bytes) => String::from_utf8_lossy(&std::mem::take(bytes)).into_owned(),
            Sink::Standard => String::new(),
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.flush();
        state.closed = true;
        self.0.filled.notify_one();
    }
}

impl Shared {
    fn flush_regularly(&self) {
        let is_idle = |state: &mut State| state.buffer.is_empty() && !state.closed;
        while !wait_while(&self.filled, lock(&self.state), is_idle).closed {
            std::thread::sleep(DELAY);
            lock(&self.state).flush();
        }
    }
}

impl State {
    fn flush(&mut self) {
        match &mut self.sink {
            Sink::Captured(bytes) => bytes.extend_from_slice(&self.buffer),
            Sink::Standard if self.buffer.is_empty() => {}
            Sink::Standard => {
                let (_status, mut stdout) = (replace_status(""), std::io::stdout().lock());
                if let Err(error) = stdout.write_all(&self.buffer).and_then(|()| stdout.flush()) {
                    give_up(&error);
                }
            }
        }
        self.buffer.clear();
    }
}

/// Ends the process, since 42 code cannot see that its output is lost. A reader that has left, as
/// `head` does, needs no message.
fn give_up(error: &std::io::Error) -> ! {
    if error.kind() != ErrorKind::BrokenPipe {
        // Nothing more can be done if standard error fails too.
        let _ = writeln!(std::io::stderr(), "error: cannot write to standard output: {error}");
    }
    std::process::exit(2)
}
