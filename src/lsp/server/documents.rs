//! The open documents, and the project to which each belongs.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::syntax::{Folder, Sources, file_url};

/// By canonical path.
#[derive(Default)]
pub struct Documents(BTreeMap<PathBuf, Document>);

pub struct Document {
    pub uri: String,
    pub text: String,
    /// The top file of its project.
    pub root: PathBuf,
}

impl Documents {
    pub fn get(&self, uri: &str) -> Option<(&PathBuf, &Document)> {
        self.0.iter().find(|(_, document)| document.uri == uri)
    }

    /// Gives the root of the document's project; `None` if it is not a file.
    pub fn set(&mut self, uri: &str, text: &str) -> Option<PathBuf> {
        let path = path_of(uri)?;
        let known = self.0.get(&path).map(|document| document.root.clone());
        let root = known.unwrap_or_else(|| self.root_of(&path));
        self.0.insert(path, Document { uri: uri.into(), text: text.into(), root: root.clone() });
        Some(root)
    }

    pub fn close(&mut self, uri: &str) {
        self.0.retain(|_, document| document.uri != uri);
    }

    /// Finds the project of each document anew, and gives the roots of them all.
    pub fn regroup(&mut self) -> Vec<PathBuf> {
        let mut roots: Vec<_> = self.0.keys().map(|path| self.root_of(path)).collect();
        self.0.values_mut().zip(&roots).for_each(|(document, root)| document.root = root.clone());
        roots.sort();
        roots.dedup();
        roots
    }

    pub fn uri(&self, path: &Path) -> String {
        self.0.get(path).map_or_else(|| file_url(path), |document| document.uri.clone())
    }

    /// The first message to the analyser of the project at `root`.
    pub fn task(&self, root: &Path) -> Value {
        let inside =
            self.0.iter().filter(|(path, _)| root.parent().is_some_and(|f| path.starts_with(f)));
        let documents: serde_json::Map<_, _> = inside
            .map(|(path, open)| {
                (path.to_string_lossy().into(), json!({ "uri": open.uri, "text": open.text }))
            })
            .collect();
        json!({ "root": root.to_string_lossy(), "documents": documents })
    }

    /// The outermost file that seems to include `path`, through any number of `...`.
    fn root_of(&self, path: &Path) -> PathBuf {
        self.includer(path).map_or_else(|| path.to_owned(), |outer| self.root_of(&outer))
    }

    /// The top file of the folder in which some other file has both `...` and the name of `path`.
    fn includer(&self, path: &Path) -> Option<PathBuf> {
        let is_named =
            |name: &str| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        let class = if is_named("This.L42") { path.parent()? } else { path };
        let (folder, name) = (class.parent()?, class.file_stem()?.to_str()?);
        let top = folder.join(Folder::new(folder).ok()?.root());
        let mut sources =
            folder.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(|other| {
                other != path
                    && other.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("L42"))
            });
        let includes = |file: PathBuf| {
            let saved =
                || String::from_utf8_lossy(&std::fs::read(&file).unwrap_or_default()).into();
            let text = self.0.get(&file).map_or_else(saved, |open| open.text.clone());
            let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
            text.contains("...") && words.any(|word| word.eq_ignore_ascii_case(name))
        };
        (is_named("Setti.ngs") || sources.any(includes)).then_some(top)
    }
}

/// The canonical path of a `file:` URI. The file need not exist yet, but its folder must.
fn path_of(uri: &str) -> Option<PathBuf> {
    let mut parts = uri.strip_prefix("file://")?.trim_start_matches("localhost").split('%');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend(part[2..].bytes());
    }
    let path = PathBuf::from(OsString::from_vec(bytes));
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}
