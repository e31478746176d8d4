//! `l42 fmt`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{MessageFormat, Status};
use crate::engine;
use crate::format::format;
use crate::syntax::{self, Folder, Sources};
use crate::top::Failure;

const EXAMPLES: &str = "\
Examples:
  l42 fmt                Format every .L42 file under this folder
  l42 fmt --check        List the files that are not formatted
  l42 fmt - < This.L42   Format standard input";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files, or folders to search for .L42 files; `-` formats standard input to standard output
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn main(arguments: Arguments) -> Status {
    let mut statuses = Vec::new();
    for path in &arguments.paths {
        let mut files = Vec::new();
        if let Err(error) = collect(path, &mut files) {
            statuses.push(MessageFormat::Human.report(&io_failure("read", path, &error)));
        }
        engine::with_stack(None, || {
            statuses.extend(files.iter().map(|file| match reformat(file, arguments.check) {
                Ok(true) if arguments.check => {
                    // The exit code tells, even if nobody reads the list.
                    let _ = writeln!(io::stdout(), "{}", file.display());
                    Status::Failed
                }
                Ok(_) => Status::Finished(0),
                Err(failure) => MessageFormat::Human.report(&failure),
            }));
        });
    }
    statuses.into_iter().max().unwrap_or(Status::Finished(0))
}

/// Adds `path` or, if it is a folder, the source files in it. Hidden entries and links are skipped.
fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut entries = path.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
        let kind = entry.file_type()?;
        if !name.starts_with('.') && (kind.is_dir() || kind.is_file() && name.ends_with(".l42")) {
            collect(&entry.path(), files)?;
        }
    }
    Ok(())
}

/// Says whether the file was not formatted. A file with CRLF line endings keeps them.
fn reformat(path: &Path, check: bool) -> Result<bool, Failure> {
    let unreadable = |error| io_failure("read", path, &error);
    let is_stream = path == Path::new("-");
    let mut bytes = Vec::new();
    if is_stream {
        let limit = syntax::limits::MAX_FILE_SIZE as u64 + 1;
        io::stdin().take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    } else {
        let folder = Folder::new(path).map_err(|error| Failure::Io(error.to_string()))?;
        bytes = folder.read(&folder.root()).map_err(unreadable)?.into_owned();
    }
    let has_crlf = bytes.contains(&b'\r') && bytes.contains(&b'\n');
    let file = syntax::decode_file(&path.display().to_string(), bytes)?;
    let formatted = format(file)?;
    let is_changed = formatted != file.text();
    let formatted = if has_crlf { formatted.replace('\n', "\r\n") } else { formatted };
    let written = match (check, is_stream) {
        (false, true) => io::stdout().write_all(formatted.as_bytes()),
        (false, false) if is_changed => replace(path, &formatted),
        _ => Ok(()),
    };
    written.map(|()| is_changed).map_err(|error| io_failure("write", path, &error))
}

/// Writes `text` beside the file and then moves it there, so that a failure loses nothing.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let draft = path.with_file_name(format!(".l42-fmt-{}", std::process::id()));
    let moved = std::fs::write(&draft, text)
        .and_then(|()| std::fs::set_permissions(&draft, permissions))
        .and_then(|()| std::fs::rename(&draft, &path));
    moved.inspect_err(|_| drop(std::fs::remove_file(&draft)))
}

fn io_failure(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::Io(format!("cannot {verb} {}: {error}", path.display()))
}
