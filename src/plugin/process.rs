//! A running plugin. Each pipe has a thread, so a plugin that stops reading or writing can hold up
//! a call only until its time limit.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Weak;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use l42_runtime::Runtime;
use l42_runtime::plugin::{Failure, Method, Value};

use super::protocol::{self, Message};

/// The longest line that a plugin may write, in bytes.
const MAX_LINE: u64 = 256 << 20;
/// How long a plugin has to end by itself once its input is closed.
const GRACE: Duration = Duration::from_secs(2);
/// How often a call looks whether the process has ended. A child of it may keep its output open.
const POLL: Duration = Duration::from_millis(100);

pub struct Process {
    child: Child,
    /// `None` once the input is closed.
    requests: Option<Sender<String>>,
    /// Each reply, or the start of a line that is none.
    replies: Receiver<Result<Message, String>>,
    calls: u64,
}

impl Process {
    /// What the plugin asks to print goes to the output of `runtime`.
    pub fn start(command: &mut Command, runtime: Weak<Runtime>) -> io::Result<Process> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.expect("both are piped");
        let ((requests, to_write), (read, replies)) = (mpsc::channel(), mpsc::sync_channel(1));
        let process = Process { child, requests: Some(requests), replies, calls: 0 };
        thread::Builder::new().spawn(move || {
            to_write.iter().try_for_each(|line: String| input.write_all(line.as_bytes()))
        })?;
        thread::Builder::new().spawn(move || read_messages(output, &read, &runtime))?;
        Ok(process)
    }

    /// The outer error completes "the plugin …", and means that the process is of no more use.
    pub fn call(
        &mut self,
        method: &Method,
        arguments: &[Value],
        limit: Option<Duration>,
    ) -> Result<Result<Value, Failure>, String> {
        self.calls += 1;
        if let Some(requests) = &self.requests {
            // If the plugin has closed its input, the wait below says how it ended.
            let _ = requests.send(protocol::request(self.calls, method, arguments));
        }
        match self.reply(limit)? {
            Message::Reply { id, outcome: Ok(json) } if id == self.calls => {
                let value = protocol::from_json(json, &method.result);
                Ok(Ok(value.ok_or("gave a JSON object as a result")?))
            }
            Message::Reply { id, outcome: Err(failure) } if id == self.calls => Ok(Err(failure)),
            _ => Err(format!("gave a reply without the request's `id`, {}", self.calls)),
        }
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// Closes the plugin's input, and gives it a moment to end.
    pub fn finish(&mut self) {
        self.requests = None;
        let (start, mut pause) = (Instant::now(), Duration::from_micros(200));
        while !self.has_ended() && start.elapsed() < GRACE {
            thread::sleep(pause);
            pause = (pause * 2).min(Duration::from_millis(10));
        }
        // The reader hangs up when it has passed on the last thing that the plugin printed.
        let _ = self.replies.recv_timeout(POLL);
    }

    fn reply(&mut self, limit: Option<Duration>) -> Result<Message, String> {
        let (start, mut had_ended) = (Instant::now(), false);
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(Ok(message)) => return Ok(message),
                Ok(Err(line)) => return Err(format!("wrote a line that is no reply: {line}")),
                Err(RecvTimeoutError::Timeout) if !had_ended => had_ended = self.has_ended(),
                Err(_) => break,
            }
            if let Some(limit) = limit.filter(|&limit| start.elapsed() >= limit) {
                return Err(format!(
                    "gave no reply within its `timeLimit` of {} s",
                    limit.as_secs()
                ));
            }
        }
        self.finish();
        Err(match self.child.try_wait() {
            Ok(Some(status)) => format!("ended without a reply ({status})"),
            _ => "closed its output without a reply".to_owned(),
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_messages(
    output: ChildStdout,
    replies: &SyncSender<Result<Message, String>>,
    runtime: &Weak<Runtime>,
) {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while output.by_ref().take(MAX_LINE).read_until(b'\n', &mut line).is_ok_and(|size| size > 0) {
        match protocol::message(&line) {
            Some(Message::Print(text)) => {
                runtime.upgrade().into_iter().for_each(|r| r.print(&text))
            }
            None if line.ends_with(b"\n") && line.trim_ascii().is_empty() => {}
            message => {
                let start = || String::from_utf8_lossy(line[..line.len().min(200)].trim_ascii());
                if replies.send(message.ok_or_else(|| start().into_owned())).is_err() {
                    return;
                }
            }
        }
        line.clear();
    }
}
