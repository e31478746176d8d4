//! `l42 doc`.

use std::path::{Path, PathBuf};

use super::{Source, Status};
use crate::engine;
use crate::image::cache::Cache;
use crate::library::Lib;
use crate::names::Place;
use crate::project::Project;
use crate::site;
use crate::source::Span;
use crate::top::reuse::Libraries;
use crate::top::{Failure, Observer};

const EXAMPLES: &str = "\
Examples:
  l42 doc -o site                        Document this project in site/index.html
  l42 doc --library AdamsTowel -o site   Document the standard library";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The folder to write the site to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Document a library, named as in `reuse`, in place of the project: AdamsTowel, Json, ..
    #[arg(long, value_name = "NAME")]
    library: Option<String>,
}

/// Runs only the mains that define classes.
struct DefinitionsOnly;

impl Observer for DefinitionsOnly {
    fn runs_void(&self, _: Place) -> bool {
        false
    }
}

pub fn main(arguments: Arguments) -> Status {
    let written = engine::with_stack(None, || {
        let (title, library) = subject(&arguments)?;
        write(&arguments.output, site::generate(&title, &library, arguments.library.is_none()))
    });
    match written {
        Ok(()) => {
            eprintln!("Wrote {}", arguments.output.join("index.html").display());
            Status::Finished(0)
        }
        Err(failure) => arguments.source.report(&failure),
    }
}

/// The library to document, and its name.
fn subject(arguments: &Arguments) -> Result<(String, Lib), Failure> {
    let (Source { path, offline, .. }, cache) = (&arguments.source, Cache::from_environment());
    if let Some(name) = &arguments.library {
        let image = Libraries::new(path, cache, *offline)?.get(name, Span::NONE)?;
        return Ok((name.clone(), image.library));
    }
    let mut project = Project::load(path, cache, *offline)?;
    let library = project.run(engine::Options::default(), &mut DefinitionsOnly).result?;
    let path = path.canonicalize().unwrap_or_else(|_| path.clone());
    Ok((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), library))
}

fn write(folder: &Path, files: Vec<(String, String)>) -> Result<(), Failure> {
    files.into_iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| std::fs::write(&path, text));
        written.map_err(|error| Failure::Io(format!("cannot write {}: {error}", path.display())))
    })
}
