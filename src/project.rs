//! A program on disk, from its text to the end of its run.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::engine;
use crate::image::cache::Cache;
use crate::library::Lib;
use crate::syntax::settings::Settings;
use crate::syntax::{self, Folder, full};
use crate::top::reuse::Libraries;
use crate::top::{self, Failure, MainLoop, Observer};

/// A program that is parsed and well formed, with the libraries that it reuses.
pub struct Project {
    root: PathBuf,
    top: full::Expr,
    settings: Settings,
    libraries: Libraries,
    parse_time: Duration,
}

/// How a run went.
pub struct Report {
    /// The compiled top library.
    pub result: Result<Lib, Failure>,
    pub tests_failed: usize,
    /// Each phase, and the time spent in it.
    pub timings: Vec<(&'static str, Duration)>,
}

impl Project {
    /// Reads the folder `path`, which holds `This.L42`, or the single file `path`.
    pub fn load(path: &Path, cache: Cache, offline: bool) -> Result<Project, Failure> {
        let (start, folder) = (Instant::now(), Folder::new(path)?);
        let (settings, mut libraries) = (Settings::load(&folder)?, Libraries::new(folder.root(), cache, offline)?);
        let mut top = syntax::load(&folder)?;
        top::init(&mut top, &mut libraries)?;
        let (root, parse_time) = (folder.root().to_owned(), start.elapsed());
        Ok(Project { root, top, settings, libraries, parse_time })
    }

    /// The folder that the program's file paths are relative to.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Compiles and runs the program. The calling thread needs the stack of
    /// [`engine::with_stack`].
    pub fn run(&mut self, options: engine::Options, observer: &mut dyn Observer) -> Report {
        let start = Instant::now();
        let mut main_loop = MainLoop::new(&mut self.libraries, &self.settings, options, observer);
        let result = main_loop.run(&self.top);
        let checking = start.elapsed().saturating_sub(main_loop.time_in_engine());
        let engine = main_loop.engine();
        engine.flush();
        let mut timings = vec![("parse", self.parse_time), ("type", checking)];
        timings.extend(engine.timings());
        Report { result, tests_failed: engine.tests_failed(), timings }
    }
}
