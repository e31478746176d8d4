//! Deployed libraries: files that hold a compiled, self-contained library.
//!
//! Ours start with [`MAGIC`] and a format number; format 1 continues with an [image](crate::image).
//! Those of the reference implementation are Java objects. Nothing in either kind is believed:
//! the library is checked and typed as if it were source, and its files get the origin that the
//! program named, so it can claim no other's permissions.

mod download;
mod java;
pub mod location;
mod published;
mod shape;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

pub use download::download;

use crate::diagnostics::Diagnostic;
use crate::image::{self, Sources};
use crate::library::Lib;
use crate::meta;
use crate::program::Program;
use crate::source::{FileId, SourceFile};
use crate::top::standalone;

const MAGIC: &[u8; 8] = b"\x89L42\r\n\x1a\n";
const FORMAT: u32 = 1;

/// How deep the classes and expressions of a deployed library may nest.
pub const MAX_DEPTH: usize = 10_000;

/// Why a file cannot be reused.
pub enum Refusal {
    NotALibrary,
    NewerFormat(u32),
    Damaged,
    Invalid(Vec<Diagnostic>),
}

/// Checks the library in `bytes`, which came from `origin`, and gives its image.
pub fn open(bytes: &[u8], origin: &str) -> Result<Vec<u8>, Refusal> {
    let library = match bytes.strip_prefix(MAGIC).map(<[u8]>::split_first_chunk) {
        Some(Some((format, rest))) => match u32::from_le_bytes(*format) {
            FORMAT => image::decode_foreign(rest.to_vec(), origin),
            0 => None,
            newer => return Err(Refusal::NewerFormat(newer)),
        },
        Some(None) => None,
        None if bytes.starts_with(&java::MAGIC) => published::read(bytes, origin),
        None => return Err(Refusal::NotALibrary),
    };
    let library = library.ok_or(Refusal::Damaged)?;
    shape::check(&library).map_err(|error| Refusal::Invalid(vec![error]))?;
    let numbers = Program::default();
    let library = meta::refresh_unique_names(&numbers, &library);
    standalone::checked_image(&library, numbers.next_unique()).map_err(Refusal::Invalid)
}

/// The file that deploys `library`, if it is self-contained and well typed. Positions in it have
/// URLs under `url`. The text of its sources is left out, since they may hold secrets.
pub fn package(library: &Lib, url: &str) -> Result<Vec<u8>, Vec<Diagnostic>> {
    shape::check(library).map_err(|error| vec![error])?;
    standalone::check(library)?;
    let image = image::encode(library, 0, Sources::Blank { url }, &|_| false);
    Ok([&MAGIC[..], &FORMAT.to_le_bytes(), &image].concat())
}

/// Replaces the file at `path` in one step: after a crash it holds the old bytes or the new.
pub fn store(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    image::cache::replace(path, 0o666, |file| {
        io::Write::write_all(file, bytes)?;
        file.sync_all()
    })
}

/// Registers the file `name` of a library that came from `origin`.
pub(crate) fn source_file(origin: &str, name: &str, url: &str, text: &'static str) -> FileId {
    let name = format!("{origin}/{}.L42", name.trim_end_matches(".L42"));
    let (url, text) = (url.to_owned(), Cow::Borrowed(text));
    FileId::register(SourceFile { name, url, embedded: true, text })
}
