//! Files, named by URLs.

use super::{Result, read_within, reason, within};
use crate::platform;
use std::cmp::Reverse;
use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// How many names a message about a missing file lists.
const MAX_LISTED: usize = 100;

/// The path that a `file:` URL or a relative one names. Percent signs escape bytes.
pub fn locate(folder: &Path, url: &str) -> Result<PathBuf> {
    let is_scheme = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let path = match url.split_once(':').filter(|(name, _)| is_scheme(name)) {
        None => Some(url),
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            match rest.strip_prefix("//") {
                Some(rest) => Some(rest.strip_prefix("localhost").unwrap_or(rest))
                    .filter(|path| path.starts_with('/')),
                None => Some(rest),
            }
        }
        Some(_) => None,
    };
    let path =
        path.ok_or_else(|| format!("The URL '{url}' does not name a file of this computer"))?;
    Ok(folder.join(OsString::from_vec(unescape(path.as_bytes()))))
}

fn unescape(mut text: &[u8]) -> Vec<u8> {
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = text {
        let escaped = digit(rest.first()).zip(digit(rest.get(1))).filter(|_| *first == b'%');
        bytes.push(escaped.map_or(*first, |(high, low)| (16 * high + low) as u8));
        text = if escaped.is_some() { &rest[2..] } else { rest };
    }
    bytes
}

/// The contents of a file, or the listing of a folder, of at most `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let contents = match path.is_dir() {
        true => listing(path).and_then(|text| within(text.into_bytes(), limit)),
        false => File::open(path).and_then(|file| read_within(file, limit)),
    };
    contents.map_err(|error| explain("read", path, &error))
}

/// The names in a folder, each on a line.
fn listing(folder: &Path) -> io::Result<String> {
    let lines =
        fs::read_dir(folder)?.map(|entry| Ok(format!("{}\n", entry?.file_name().display())));
    let mut lines = lines.collect::<io::Result<Vec<_>>>()?;
    lines.sort_by_cached_key(|line| (dictionary_key(line), Reverse(line.clone())));
    Ok(lines.concat())
}

/// Sorts without regard to case, spaces and hyphens: underscores, other signs, digits, letters.
fn dictionary_key(name: &str) -> Vec<(bool, bool, char)> {
    let counted = name.chars().filter(|&c| !c.is_whitespace() && c != '-');
    counted.map(|c| (c != '_', c.is_alphanumeric(), c.to_ascii_lowercase())).collect()
}

/// Makes `bytes` the contents of a file. Where that changes nothing else about the file, it is
/// replaced in one step, so a run that is killed leaves either the old contents or the new.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes)
        .unwrap_or_else(|| fs::write(path, bytes))
        .map_err(|error| explain("write", path, &error))
}

/// `None` if the file must be written in place.
fn replace(path: &Path, bytes: &[u8]) -> Option<io::Result<()>> {
    let old = match fs::symlink_metadata(path) {
        Ok(old) if old.is_file() && old.nlink() == 1 && old.uid() == platform::user_id() => {
            Some(old)
        }
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        _ => return None,
    };
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return None;
    }
    let draft = path.with_file_name(format!(".l42-{:016x}.tmp", RandomState::new().hash_one(())));
    let mut file = File::create_new(&draft).ok()?;
    let is_alike = old.is_none_or(|old| {
        file.set_permissions(old.permissions()).is_ok()
            && file.metadata().is_ok_and(|new| new.gid() == old.gid())
    });
    let result = match is_alike.then(|| file.write_all(bytes)) {
        Some(Ok(())) if fs::rename(&draft, path).is_ok() => return Some(Ok(())),
        Some(Err(error)) => Some(Err(error)),
        _ => None,
    };
    // The failure that matters is the one above.
    let _ = fs::remove_file(&draft);
    result
}

/// Deletes a file, a link or an empty folder, if there is one.
pub fn delete(path: &Path) -> Result<()> {
    let remove = |entry: fs::Metadata| {
        if entry.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
    };
    match fs::symlink_metadata(path).and_then(remove) {
        Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Err(explain("delete", path, &error))
        }
        _ => Ok(()),
    }
}

/// Makes a folder and those above it, unless they exist.
pub fn make_folders(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| explain("make the folder", path, &error))
}

fn explain(action: &str, path: &Path, error: &io::Error) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut text = format!("Cannot {action} {}: {}", path.display(), reason(error));
    let missing = path.ancestors().take_while(|path| !path.exists()).last();
    if let Some((name, folder)) = missing.and_then(|path| path.file_name().zip(path.parent()))
        && let Ok(entries) = fs::read_dir(folder)
        && error.kind() == ErrorKind::NotFound
    {
        let mut names: Vec<_> =
            entries.flatten().map(|entry| entry.file_name().display().to_string()).collect();
        names.sort();
        if names.len() > MAX_LISTED {
            names.splice(MAX_LISTED.., ["...".to_owned()]);
        }
        let (name, folder, names) = (name.display(), folder.display(), names.join(", "));
        text += &format!("\nThere is no '{name}' in {folder}; the existing files are: [{names}]");
    }
    text
}
