//! `l42 run --watch`. Each run is a process of its own, so that a save can stop one that loops.

use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, SystemTime};
use std::{env, fs, io, thread};

use super::{Status, refuse};
use crate::deployed::location::LOCAL_FOLDER;
use crate::syntax::Folder;

const POLL: Duration = Duration::from_millis(100);
/// Folders nested deeper than this are not watched. It also ends a cycle of links.
const MAX_DEPTH: usize = 32;

type Snapshot = Vec<(PathBuf, Option<SystemTime>, u64)>;

pub fn main(path: &Path) -> Status {
    let Err(error) = Folder::new(path).and_then(|folder| watch(folder.path(), path));
    refuse(error.to_string())
}

fn watch(folder: &Path, program: &Path) -> io::Result<std::convert::Infallible> {
    let look = || {
        let mut found = Snapshot::new();
        snapshot(folder, 0, &mut found);
        found.extend(program.is_file().then(|| stamp(program.to_owned())));
        found.sort();
        found
    };
    // A later `--watch` is an argument of the program.
    let mut arguments: Vec<_> = env::args_os().skip(1).collect();
    if let Some(index) = arguments.iter().position(|argument| argument == "--watch") {
        arguments.remove(index);
    }
    loop {
        let seen = look();
        let mut run = Some(Command::new(env::current_exe()?).args(&arguments).spawn()?);
        while look() == seen {
            thread::sleep(POLL);
            if let Some(status) = run.as_mut().map(Child::try_wait).transpose()?.flatten() {
                eprintln!("[{status}; waiting for a change]");
                run = None;
            }
        }
        if let Some(mut run) = run {
            run.kill()?;
            run.wait()?;
        }
        // An editor may save in several steps.
        thread::sleep(POLL);
        eprintln!("[running again]");
    }
}

/// The source files under `folder`. What the program itself deploys is left out.
fn snapshot(folder: &Path, depth: usize, found: &mut Snapshot) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let lower = name.to_lowercase();
        if name.starts_with('.') || name == LOCAL_FOLDER {
            continue;
        } else if lower.ends_with(".l42") || lower == "setti.ngs" {
            found.push(stamp(entry.path()));
        } else if depth < MAX_DEPTH && entry.path().join("This.L42").is_file() {
            snapshot(&entry.path(), depth + 1, found);
        }
    }
}

fn stamp(path: PathBuf) -> (PathBuf, Option<SystemTime>, u64) {
    let metadata = fs::metadata(&path).ok();
    let modified = metadata.as_ref().and_then(|metadata| metadata.modified().ok());
    (path, modified, metadata.map_or(0, |metadata| metadata.len()))
}
