//! What `reuse [URL]` gives. The embedded libraries are compiled on first use, by this very main
//! loop, and cached as images.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::flag_typed::untrusted_classes;
use super::{Failure, MainLoop, init};
use crate::diagnostics::Diagnostic;
use crate::image::cache::Cache;
use crate::image::{self, Image};
use crate::library::Lib;
use crate::names::{ClassName, Names, Place, lock};
use crate::paths::{self, Depth, Need};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::settings::Settings;
use crate::syntax::{self, Embedded};
use crate::typing::coherence::{Scope, check_coherent};
use crate::typing::{self, wording};
use crate::{engine, meta};

/// Each file under `stdlib/`, by its path there.
const STDLIB: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));
const TOWEL: &str = "AdamsTowel";

/// The libraries that one run has reused.
pub struct Libraries {
    cache: Cache,
    files: &'static [(&'static str, &'static str)],
    /// Tells apart, in the cache, the libraries that were read from `L42_STDLIB`.
    variant: String,
    loaded: FxHashMap<String, Image>,
}

impl Libraries {
    /// The environment variable `L42_STDLIB` names a folder to use in place of the embedded files.
    pub fn new(cache: Cache) -> Result<Libraries, Failure> {
        let mut libraries =
            Libraries { cache, files: STDLIB, variant: String::new(), loaded: FxHashMap::default() };
        if let Some(folder) = std::env::var_os("L42_STDLIB").map(PathBuf::from) {
            let mut files = Vec::new();
            read_folder(&folder, &folder, &mut files)
                .map_err(|error| Failure::Io(format!("cannot read {}: {error}", folder.display())))?;
            files.sort_unstable();
            libraries.variant = format!("-{:016x}", image::checksum(format!("{files:?}").as_bytes()));
            libraries.files = files.leak();
        }
        Ok(libraries)
    }

    /// The library that `url`, written at `span`, names.
    pub fn get(&mut self, url: &str, span: Span) -> Result<Image, Failure> {
        let name = embedded_name(url);
        if let Some(image) = self.loaded.get(name) {
            return Ok(image.clone());
        }
        if !self.names().any(|known| known == name) {
            return Err(self.unknown(url, span).into());
        }
        let key = format!("{name}{}", self.variant);
        let image = match self.cache.read(&key).and_then(image::decode) {
            Some(image) => image,
            None => {
                let bytes = self.build(name)?;
                self.cache.write(&key, &bytes);
                image::decode(bytes).expect("a new image decodes")
            }
        };
        self.loaded.insert(name.to_owned(), image.clone());
        Ok(image)
    }

    fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let tops = self.files.iter().filter_map(|(path, _)| path.strip_suffix("/This.L42"));
        tops.filter(|name| !name.contains('/'))
    }

    fn unknown(&self, url: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::new(span, format!("there is no library `{url}`"));
        match wording::nearest(embedded_name(url), self.names()) {
            Some(similar) => error.help(format!("did you mean `L42.is/{similar}`?")),
            None => {
                let names: Vec<_> = self.names().map(|name| format!("`L42.is/{name}`")).collect();
                error.note(format!("the built-in libraries are {}", wording::series(&names, "and")))
            }
        }
    }

    /// Compiles the embedded library `name`.
    fn build(&mut self, name: &str) -> Result<Vec<u8>, Failure> {
        let _progress = Progress::show(&format!("Compiling {name}, once for this version of l42"));
        let mut top = syntax::load(&Embedded::new(self.files, name))?;
        init(&mut top, self)?;
        let (settings, mut observer) = (Settings::default(), ());
        let mut main_loop = MainLoop::new(self, &settings, engine::Options::default(), &mut observer);
        let library = main_loop.run(&top)?;
        let program = lock(main_loop.program());
        let context = meta::Context { program: &program, here: Place::TOP, name: ClassName::new(name) };
        let library = meta::finish_embedded(&context, &library)
            .and_then(|library| match name {
                TOWEL => Ok(library),
                _ => meta::extract_module(&context, &library, context.name),
            })
            .map_err(|message| Diagnostic::new(top.span, message))?;
        Ok(checked_image(&library, program.next_unique())?)
    }
}

/// Types all of the self-contained `library`, and encodes it.
fn checked_image(library: &Lib, next_unique: u32) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let program = Program::default();
    program.bind(Place::TOP, library.clone());
    let classes = untrusted_classes(&program, Place::TOP);
    let places = || classes.iter().map(|class| class.place);
    if let Err(missing) = paths::reachable_paths(&program, places(), Need::Typed, Depth::All) {
        let chain: Vec<_> = missing.0.iter().map(|&place| wording::class(place)).collect();
        let title = format!("{}, which does not exist", chain.join(" depends on "));
        return Err(vec![Diagnostic::new(library.span, title)]);
    }
    let mut errors = Vec::new();
    for class in &classes {
        errors.extend(typing::check_class(&program, class).err().into_iter().flatten());
        class.set_typed();
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let incoherent = classes.iter().filter(|c| check_coherent(&program, c, Scope::Running).is_err());
    let mut incoherent: FxHashSet<Place> = incoherent.map(|class| class.place).collect();
    while let Some(user) = classes.iter().find(|class| {
        let mut made = class.library.deps().coherent_dep.iter().map(|&p| class.place.resolve(p));
        !incoherent.contains(&class.place) && made.any(|place| incoherent.contains(&place))
    }) {
        incoherent.insert(user.place);
    }
    let is_coherent = |names: Names| !incoherent.contains(&Place::TOP.join(names));
    Ok(image::encode(library, next_unique, &is_coherent))
}

/// `AdamsTowel` for each spelling of `L42.is/AdamsTowel`.
fn embedded_name(url: &str) -> &str {
    let url = url.trim().trim_start_matches("#$").trim_end_matches('/').trim_end_matches(".L42");
    let host = url.trim_start_matches("https://").trim_start_matches("http://");
    host.strip_prefix("L42.is/").unwrap_or(url)
}

fn read_folder(
    root: &Path,
    folder: &Path,
    files: &mut Vec<(&'static str, &'static str)>,
) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            read_folder(root, &path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "L42") {
            let name = path.strip_prefix(root).unwrap_or(&path).display().to_string();
            files.push((name.leak(), std::fs::read_to_string(&path)?.leak()));
        }
    }
    Ok(())
}

/// A line on standard error that is erased when the work ends. Only a terminal shows it.
struct Progress;

impl Progress {
    fn show(text: &str) -> Option<Progress> {
        std::io::stderr().is_terminal().then(|| {
            eprint!("\r\x1b[K{text}...");
            Progress
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        eprint!("\r\x1b[K");
    }
}
