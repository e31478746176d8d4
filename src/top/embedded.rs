//! The libraries under `stdlib/`. Each is compiled on first use, by this very main loop.

use std::path::{Path, PathBuf};

use super::progress::Line;
use super::reuse::Libraries;
use super::{Failure, MainLoop, init, standalone};
use crate::diagnostics::Diagnostic;
use crate::names::{ClassName, Place, lock};
use crate::syntax::settings::Settings;
use crate::syntax::{self, Embedded};
use crate::{engine, image, meta};

const TOWEL: &str = "AdamsTowel";

/// The source files of the embedded libraries.
#[derive(Clone, Copy)]
pub struct Stdlib {
    /// The text of each file, by its path under `stdlib/`.
    files: &'static [(&'static str, &'static str)],
    /// A checksum of files that were not built in.
    variant: Option<u64>,
}

impl Stdlib {
    /// The environment variable `L42_STDLIB` names a folder to use in place of the built-in files.
    pub fn new() -> Result<Stdlib, Failure> {
        let Some(folder) = std::env::var_os("L42_STDLIB").map(PathBuf::from) else {
            let files = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));
            return Ok(Stdlib { files, variant: None });
        };
        let mut files = Vec::new();
        read_folder(&folder, &folder, &mut files)
            .map_err(|error| Failure::Io(format!("cannot read {}: {error}", folder.display())))?;
        files.sort_unstable();
        let all: Vec<_> = files.iter().flat_map(|&(path, text)| [path, text]).collect();
        let variant = Some(image::checksum(all.join("\0").as_bytes()));
        Ok(Stdlib { files: files.leak(), variant })
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let tops = self.files.iter().filter_map(|(path, _)| path.strip_suffix("/This.L42"));
        tops.filter(|name| !name.contains('/'))
    }

    /// What the image of the library `name` is called in the cache.
    pub fn key(self, name: &str) -> String {
        self.variant.map_or(name.to_owned(), |variant| format!("{name}-{variant:016x}"))
    }

    /// The image of the library `name`. What it reuses comes from `libraries`.
    pub fn build(self, name: &str, libraries: &mut Libraries) -> Result<Vec<u8>, Failure> {
        let _progress = Line::show(&format!("Compiling {name}, once for this version of l42"));
        let mut top = syntax::load(&Embedded::new(self.files, name))?;
        init(&mut top, libraries)?;
        let (settings, options, mut observer) =
            (Settings::default(), engine::Options::default(), ());
        let mut main_loop = MainLoop::new(libraries, &settings, options, &mut observer);
        let library = main_loop.run(&top)?;
        let program = lock(main_loop.program());
        let context =
            meta::Context { program: &program, here: Place::TOP, name: ClassName::new(name) };
        let library = meta::finish_embedded(&context, &library)
            .and_then(|library| match name {
                TOWEL => Ok(library),
                _ => meta::extract_module(&context, &library, context.name).map_err(|e| e.message),
            })
            .map_err(|message| Diagnostic::new(top.span, message))?;
        Ok(standalone::checked_image(&library, program.next_unique())?)
    }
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
