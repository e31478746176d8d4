//! What `reuse [URL]` gives: a library of the project, an embedded one, or a download.
//!
//! Each is checked once and then kept in the cache as an image, under a name that changes with it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Failure;
use super::embedded::Stdlib;
use super::progress::Line;
use crate::deployed::location::{LOCAL_FOLDER, Location, PUBLISHED, local_file};
use crate::deployed::{self, Refusal, download};
use crate::diagnostics::{Diagnostic, nearest};
use crate::image::cache::Cache;
use crate::image::{self, Image};
use crate::source::Span;
use crate::typing::wording;

/// The libraries that one run has reused.
pub struct Libraries {
    /// The project folder. The embedded libraries have none, and so reuse only each other.
    root: Option<PathBuf>,
    cache: Cache,
    offline: bool,
    stdlib: Stdlib,
    loaded: FxHashMap<String, Image>,
}

impl Libraries {
    /// For the project in `root`. If `offline`, only earlier downloads can be reused.
    pub fn new(root: &Path, cache: Cache, offline: bool) -> Result<Libraries, Failure> {
        let (root, stdlib) = (Some(root.to_owned()), Stdlib::new()?);
        Ok(Libraries { root, cache, offline, stdlib, loaded: FxHashMap::default() })
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// The library that `url`, written at `span`, names. A URL that starts with `#$` is read anew.
    pub fn get(&mut self, url: &str, span: Span) -> Result<Image, Failure> {
        let (location, anew) = (Location::of(url), url.trim().starts_with("#$"));
        let origin = location.origin();
        if let Some(image) = self.loaded.get(origin).filter(|_| !anew) {
            return Ok(image.clone());
        }
        let local = match &location {
            Location::Named(name) | Location::File(name) => self.read_local(name)?,
            Location::Remote { .. } => None,
        };
        let image = match (local, location.url()) {
            (Some(bytes), _) => self.deployed(&bytes, origin, span)?,
            (None, Some(url)) => {
                let bytes = self.download(&url, anew)?;
                let image = self.deployed(&bytes, origin, span)?;
                self.cache.write_download(hash(&url), &bytes);
                image
            }
            _ if self.stdlib.names().any(|name| name == origin) => self.embedded(origin)?,
            _ => return Err(self.unknown(url, origin, span).into()),
        };
        self.loaded.insert(origin.to_owned(), image.clone());
        Ok(image)
    }

    fn read_local(&self, name: &str) -> Result<Option<Vec<u8>>, Failure> {
        let Some(path) = self.root().map(|root| local_file(root, name)) else { return Ok(None) };
        match std::fs::read(&path) {
            Err(error)
                if [ErrorKind::NotFound, ErrorKind::NotADirectory].contains(&error.kind()) =>
            {
                Ok(None)
            }
            Err(error) => Err(Failure::Io(format!("cannot read {}: {error}", path.display()))),
            Ok(bytes) => Ok(Some(bytes)),
        }
    }

    fn download(&self, url: &str, anew: bool) -> Result<Vec<u8>, Failure> {
        match self.cache.read_download(hash(url)).filter(|_| self.offline || !anew) {
            Some(bytes) => Ok(bytes),
            None if self.offline => {
                Err(Failure::Io(format!("{url} is not in the cache, and downloads are turned off")))
            }
            None => {
                let _progress = Line::show(&format!("Downloading {url}"));
                download(url)
                    .map_err(|reason| Failure::Io(format!("cannot download {url}: {reason}")))
            }
        }
    }

    fn deployed(&self, bytes: &[u8], origin: &str, span: Span) -> Result<Image, Failure> {
        let key = format!("deployed-{:016x}", hash((origin, bytes)));
        self.cached(&key, || {
            Ok(deployed::open(bytes, origin).map_err(|r| refused(r, origin, span))?)
        })
    }

    fn embedded(&self, name: &str) -> Result<Image, Failure> {
        self.cached(&self.stdlib.key(name), || {
            let (cache, loaded) = (self.cache.clone(), FxHashMap::default());
            self.stdlib.build(name, &mut Libraries { root: None, cache, loaded, ..*self })
        })
    }

    fn cached(
        &self,
        key: &str,
        build: impl FnOnce() -> Result<Vec<u8>, Failure>,
    ) -> Result<Image, Failure> {
        if let Some(image) = self.cache.read(key).and_then(image::decode) {
            return Ok(image);
        }
        let bytes = build()?;
        self.cache.write(key, &bytes);
        Ok(image::decode(bytes).expect("a new image decodes"))
    }

    fn unknown(&self, url: &str, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::new(span, format!("there is no library `{url}`"))
            .note(format!("the project has no file `{LOCAL_FOLDER}/{name}.L42`"));
        match nearest(name, self.stdlib.names().chain(PUBLISHED)) {
            Some(similar) => error.help(format!("did you mean `L42.is/{similar}`?")),
            None => {
                let names: Vec<_> = self.stdlib.names().map(|name| format!("`{name}`")).collect();
                error.note(format!("the built-in libraries are {}", wording::series(&names, "and")))
            }
        }
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn refused(refusal: Refusal, origin: &str, span: Span) -> Diagnostic {
    let error = |fault: &str| Diagnostic::new(span, format!("the library `{origin}` {fault}"));
    match refusal {
        Refusal::NotALibrary => error("is not a deployed library")
            .help("`reuse` reads what `Deploy` writes; source files are included with `{...}`"),
        Refusal::NewerFormat(format) => {
            error(&format!("has format {format}, from a newer l42")).help("update l42")
        }
        Refusal::Damaged => error("is damaged").help("deploy or download it again"),
        Refusal::Invalid(errors) => {
            errors.iter().take(5).fold(error("is not valid"), |error, cause| {
                let file = cause.span.file.get().map_or(origin, |file| &file.name);
                let line = cause.span.line_and_column().map_or(1, |(line, _)| line);
                error.note(format!("{file}, line {line}: {}", cause.title))
            })
        }
    }
}
