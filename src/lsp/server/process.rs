//! An analyser, as the server sees it.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

use serde_json::Value;

use super::Event;
use crate::lsp::Reach;

/// Dropping it kills the process.
pub struct Analyser {
    pub id: u64,
    pub state: State,
    child: Child,
    input: Sender<Value>,
}

pub enum State {
    /// It is killed at `deadline`. `location` is the metaprogram that started last.
    Compiling {
        deadline: Instant,
        location: Value,
    },
    Done(Reach),
}

impl Analyser {
    /// What it writes, and then its end, come as `events`.
    pub fn start(
        id: u64,
        state: State,
        task: Value,
        events: Sender<Event>,
    ) -> io::Result<Analyser> {
        let mut child = Command::new(std::env::current_exe()?)
            .args(["lsp", "--analyser"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // Writing on a thread of its own keeps the server from waiting on a full pipe.
        let (input, messages) = channel::<Value>();
        std::thread::spawn(move || {
            messages
                .iter()
                .try_for_each(|message| stdin.write_all(format!("{message}\n").as_bytes()))
        });
        std::thread::spawn(move || {
            let lines = BufReader::new(stdout).lines().map_while(Result::ok);
            let outputs = lines.filter_map(|line| Some(Event::Output(id, line.parse().ok()?)));
            outputs.chain([Event::Ended(id)]).all(|event| events.send(event).is_ok())
        });
        let analyser = Analyser { id, state, child, input };
        analyser.send(task);
        Ok(analyser)
    }

    /// A failure to send shows as the analyser's end.
    pub fn send(&self, message: Value) {
        let _ = self.input.send(message);
    }

    pub fn reach(&self) -> Option<Reach> {
        match self.state {
            State::Compiling { .. } => None,
            State::Done(reach) => Some(reach),
        }
    }
}

impl Drop for Analyser {
    fn drop(&mut self) {
        // These fail only if the process has already ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
