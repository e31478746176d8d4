//! Running other programs. No shell is involved.

use super::{Result, read_within, reason};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// Runs `command` in `folder` to its end. Returns its standard output and its standard error, each
/// of at most `limit` bytes.
pub fn run(folder: &Path, command: &[String], input: &str, limit: usize) -> Result<[Vec<u8>; 2]> {
    let (name, arguments) = command.split_first().ok_or("Cannot run an empty command")?;
    let explain = |error| format!("Cannot run program \"{name}\": {}", reason(&error));
    let program = if name.contains('/') {
        std::path::absolute(folder.join(name)).map_err(explain)?
    } else {
        name.into()
    };
    let mut command = Command::new(program);
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().map_err(explain)?;
    let outputs = converse(&mut child, input, limit);
    child.wait().and(outputs).map_err(explain)
}

/// Each pipe has a thread, so that the child never waits on a full one.
fn converse(child: &mut Child, input: &str, limit: usize) -> io::Result<[Vec<u8>; 2]> {
    fn drain(pipe: Option<impl Read>, limit: usize) -> io::Result<Vec<u8>> {
        pipe.map_or(Ok(Vec::new()), |pipe| read_within(pipe, limit))
    }
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    std::thread::scope(|scope| {
        // A program need not read its input, so a failure to write it is none.
        let feed = || stdin.map(|mut pipe| pipe.write_all(input.as_bytes()));
        let thread = std::thread::Builder::new;
        let errors = thread()
            .spawn_scoped(scope, feed)
            .and_then(|_| thread().spawn_scoped(scope, || drain(stderr, limit)));
        let outputs = errors.and_then(|errors| {
            let output = drain(stdout, limit)?;
            Ok([output, errors.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?])
        });
        if outputs.is_err() {
            child.kill()?;
        }
        outputs
    })
}
