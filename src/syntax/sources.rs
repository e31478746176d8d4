//! Where source files come from. A file's name is relative, with `/` between its parts.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::limits::MAX_FILE_SIZE;

pub const MAIN_FILE: &str = "This.L42";

pub trait Sources: Sync {
    /// The name of the file that holds the top library.
    fn root(&self) -> String;

    /// The name of the file that `name` refers to, if there is one.
    fn find(&self, name: &str) -> io::Result<Option<String>>;

    /// The bytes of a file. Of one that is too large, it is enough to give more than the limit.
    fn read(&self, name: &str) -> io::Result<Cow<'static, [u8]>>;

    fn url(&self, name: &str) -> String;

    fn is_embedded(&self) -> bool {
        false
    }
}

/// A project on disk.
#[derive(Clone)]
pub struct Folder {
    folder: PathBuf,
    root: String,
}

/// One library of a table of file names and texts.
pub struct Embedded<'a> {
    files: &'a [(&'static str, &'static str)],
    library: &'a str,
}

impl Folder {
    /// The project at `path`: a folder that holds `This.L42`, or a single file.
    pub fn new(path: &Path) -> io::Result<Folder> {
        let about = |error: io::Error| {
            io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))
        };
        let whole = std::path::absolute(path).map_err(about)?;
        if !whole.metadata().map_err(about)?.is_dir() {
            let project = Folder::of_file(&whole);
            return Ok(Folder { folder: project.folder.canonicalize().map_err(about)?, ..project });
        }
        let project = Folder { folder: whole.canonicalize().map_err(about)?, root: String::new() };
        match project.find(MAIN_FILE).map_err(about)? {
            Some(root) => Ok(Folder { root, ..project }),
            None => Err(io::Error::new(io::ErrorKind::NotFound, project.no_main_file())),
        }
    }

    /// The project whose top file is at the absolute `path`, whether or not it is saved yet.
    pub fn of_file(path: &Path) -> Folder {
        let root = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Folder { folder: path.parent().unwrap_or(path).to_owned(), root }
    }

    /// The absolute path of the project's folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    fn no_main_file(&self) -> String {
        let message = format!("there is no {MAIN_FILE} in {}", self.folder.display());
        let mut names = entries(&self.folder).unwrap_or_default().into_iter();
        match names.find(|name| name.to_ascii_lowercase().contains(".l42")) {
            Some(name) => format!("{message}; rename {name}, or give its path"),
            None => message + "\nhelp: give the path of a project, or make one with `l42 new NAME`",
        }
    }
}

/// The names in `folder`, sorted; none if it is not a folder.
fn entries(folder: &Path) -> io::Result<Vec<String>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let name =
        |entry: io::Result<std::fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
    let mut names = folder.read_dir()?.map(name).collect::<io::Result<Vec<String>>>()?;
    names.sort_unstable();
    Ok(names)
}

impl Sources for Folder {
    fn root(&self) -> String {
        self.root.clone()
    }

    /// A file whose name differs only in letter case will do, if it is the only one.
    fn find(&self, name: &str) -> io::Result<Option<String>> {
        if self.folder.join(name).is_file() {
            return Ok(Some(name.to_owned()));
        }
        let (parent, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        let mut similar = entries(&self.folder.join(parent))?;
        similar.retain(|other| {
            other.eq_ignore_ascii_case(file) && self.folder.join(parent).join(other).is_file()
        });
        match similar.as_slice() {
            [] => Ok(None),
            [only] => Ok(Some(format!("{parent}{only}"))),
            [first, second, ..] => {
                Err(io::Error::other(format!("it could be {first} or {second}; keep only one")))
            }
        }
    }

    fn read(&self, name: &str) -> io::Result<Cow<'static, [u8]>> {
        let mut bytes = Vec::new();
        let file = std::fs::File::open(self.folder.join(name))?;
        file.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    fn url(&self, name: &str) -> String {
        file_url(&self.folder.join(name))
    }
}

/// The `file:` URL of an absolute path.
pub fn file_url(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let mut url = String::from(if path.starts_with('/') { "file://" } else { "file:///" });
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-_.!~*'():@&=+$,;".contains(&byte) {
            url.push(byte.into());
        } else {
            url.push_str(&format!("%{byte:02X}"));
        }
    }
    url
}

impl<'a> Embedded<'a> {
    /// The library whose top file is `library/This.L42`.
    pub fn new(files: &'a [(&'static str, &'static str)], library: &'a str) -> Embedded<'a> {
        Embedded { files, library }
    }

    fn text(&self, name: &str) -> Option<&'static str> {
        self.files.iter().find(|file| file.0 == name).map(|file| file.1)
    }
}

impl Sources for Embedded<'_> {
    fn root(&self) -> String {
        format!("{}/{MAIN_FILE}", self.library)
    }

    fn find(&self, name: &str) -> io::Result<Option<String>> {
        Ok(self.text(name).map(|_| name.to_owned()))
    }

    fn read(&self, name: &str) -> io::Result<Cow<'static, [u8]>> {
        Ok(Cow::Borrowed(self.text(name).ok_or(io::ErrorKind::NotFound)?.as_bytes()))
    }

    fn url(&self, name: &str) -> String {
        format!("l42:///{name}")
    }

    fn is_embedded(&self) -> bool {
        true
    }
}
