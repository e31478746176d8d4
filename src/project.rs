//! A program on disk, from its text to the end of its run.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::engine::{self, Engine};
use crate::image::cache::Cache;
use crate::library::Lib;
use crate::program::Program;
use crate::syntax::settings::Settings;
use crate::syntax::{self, Folder, Sources, full};
use crate::top::reuse::Libraries;
use crate::top::{self, Failure, MainLoop, Observer};

/// A program that is parsed and well formed, with the libraries that it reuses.
pub struct Project {
    folder: PathBuf,
    top: full::Expr,
    settings: Settings,
    libraries: Libraries,
    parse_time: Duration,
}

/// How a run went.
pub struct Report {
    /// The compiled top library.
    pub result: Result<Lib, Failure>,
    /// The classes that were compiled, even if the run failed.
    pub program: Arc<Mutex<Program>>,
    pub tests_failed: usize,
    /// What the program chose through `Console`, or 0.
    pub exit_code: u8,
    /// What the program printed, under [`engine::Options::silent`].
    pub output: String,
    /// Each phase, and the time spent in it.
    pub timings: Vec<(&'static str, Duration)>,
    /// What was compiled ahead of each declaration.
    pub steps: Vec<engine::Step>,
    pub settings: Settings,
    /// Holds the heap and the machine code, which a process that is about to end need not free.
    _engine: Engine,
}

impl Project {
    /// Reads the folder `path`, which holds `This.L42`, or the single file `path`. If `offline`,
    /// nothing is downloaded.
    pub fn load(path: &Path, cache: Cache, offline: bool) -> Result<Project, Failure> {
        let folder = Folder::new(path).map_err(|error| Failure::Io(error.to_string()))?;
        Project::read(&folder, folder.path(), cache, offline)
    }

    /// Like [`Project::load`], for the project in `folder` whose files `sources` gives.
    pub fn read(
        sources: &dyn Sources,
        folder: &Path,
        cache: Cache,
        offline: bool,
    ) -> Result<Project, Failure> {
        let start = Instant::now();
        let settings = Settings::load(sources)?;
        let mut libraries = Libraries::new(folder, cache, offline)?;
        let top = engine::with_stack(None, || -> Result<_, Failure> {
            let mut top = syntax::load(sources)?;
            top::init(&mut top, &mut libraries)?;
            Ok(top)
        })?;
        Ok(Project { folder: folder.into(), top, settings, libraries, parse_time: start.elapsed() })
    }

    /// The top library as it is written, with its paths resolved.
    pub fn top(&self) -> &full::Expr {
        &self.top
    }

    /// Compiles and runs the program, within the sizes of its `Setti.ngs`.
    pub fn run(
        &mut self,
        mut options: engine::Options,
        observer: &mut (dyn Observer + Send),
    ) -> Report {
        let stack_size = Some(self.settings.max_stack_size as usize);
        options.runtime.folder = self.folder.clone();
        options.runtime.stack_size = stack_size;
        options.runtime.heap_limit = Some(self.settings.max_memory_size as usize);
        engine::with_stack(stack_size, || {
            let start = Instant::now();
            let mut main_loop =
                MainLoop::new(&mut self.libraries, &self.settings, options, observer);
            let result = main_loop.run(&self.top);
            let program = main_loop.program().clone();
            let engine = main_loop.into_engine();
            let (mut timings, tests_failed) = (engine.timings(), engine.tests_failed());
            let checking =
                start.elapsed().saturating_sub(timings.iter().map(|phase| phase.1).sum());
            timings.splice(..0, [("parse", self.parse_time), ("type", checking)]);
            Report {
                result,
                tests_failed,
                exit_code: engine.exit_code(),
                output: engine.take_output(),
                timings,
                steps: engine.steps().to_vec(),
                settings: self.settings.clone(),
                program,
                _engine: engine,
            }
        })
    }
}
