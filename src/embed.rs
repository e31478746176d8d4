//! The Rust API. Unlike the modules behind it, it stays the same from release to release.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use l42_runtime::plugin::{Method, Value};

use crate::diagnostics::{self, Format};
use crate::image::cache::Cache;
use crate::top::Failure;
use crate::{engine, plugin, project};

/// A 42 program on disk, and how to run it. Runs share nothing that a program can observe, so one
/// project can run many times, and on several threads at once.
#[derive(Clone)]
pub struct Project {
    path: PathBuf,
    arguments: Vec<String>,
    cache: Cache,
    offline: bool,
    functions: Vec<(String, plugin::Function)>,
}

/// A call of a native method, as a plugin sees it.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    method: &'a Method,
    arguments: &'a [Value],
}

/// How a run went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit code that `l42 run` would give. It is 0 if all went well.
    pub exit_code: u8,
    /// What `l42 run` would write to standard output: `Debug` lines and `Test` records.
    pub output: String,
    /// Why the run stopped. It is empty if the program ran to its end, even with failed tests.
    pub diagnostics: Vec<Diagnostic>,
    /// The number of `Test`s that failed.
    pub tests_failed: usize,
}

/// An error. It displays as `l42 run` would show it, without colour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What went wrong, without the excerpt of source or the stack trace.
    pub message: String,
    /// Where a compile-time error is.
    pub location: Option<Location>,
    rendered: String,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// Relative to the project's folder.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Project {
    /// The project in the folder `path`, which holds `This.L42`, or in the single file `path`.
    /// Nothing is read before [`Project::run`].
    pub fn new(path: impl Into<PathBuf>) -> Project {
        let (path, cache) = (path.into(), Cache::from_environment());
        Project { path, arguments: Vec::new(), cache, offline: false, functions: Vec::new() }
    }

    /// Adds an argument, which the program reads through `L42.is/Console`.
    #[must_use]
    pub fn argument(mut self, argument: impl Into<String>) -> Project {
        self.arguments.push(argument.into());
        self
    }

    /// Keeps the cache in `folder`, instead of where the `l42` command keeps it.
    #[must_use]
    pub fn cache(self, folder: impl Into<PathBuf>) -> Project {
        Project { cache: Cache::in_folder(folder.into()), ..self }
    }

    /// If `offline`, `reuse` downloads nothing.
    #[must_use]
    pub fn offline(self, offline: bool) -> Project {
        Project { offline, ..self }
    }

    /// Makes `function` run each method whose body starts with `native{name{..}}`, in place of any
    /// other plugin of that name. It is called on the program's threads.
    ///
    /// Its `Err` becomes the method's exception, if the method declares one of a native message
    /// class such as `System.JavaException`. Otherwise an `Err` is a non-deterministic error, as are
    /// a panic and a result of the wrong type.
    #[must_use]
    pub fn plugin(
        mut self,
        name: impl Into<String>,
        function: impl Fn(Call) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Project {
        let function: plugin::Function =
            Arc::new(move |method, arguments| function(Call { method, arguments }));
        self.functions.push((name.into(), function));
        self
    }

    /// Reads, compiles and runs the program, and returns when it has ended.
    pub fn run(&self) -> Outcome {
        let mut project = match project::Project::load(&self.path, self.cache.clone(), self.offline)
        {
            Ok(project) => project,
            Err(failure) => return Outcome::failed(failure),
        };
        let mut options = engine::Options::silent();
        options.runtime.arguments = self.arguments.clone();
        options.functions = self.functions.clone();
        let report = project.run(options, &mut ());
        let outcome = match report.result {
            Err(failure) => Outcome::failed(failure),
            Ok(_) if report.tests_failed > 0 => Outcome { exit_code: 1, ..Outcome::default() },
            Ok(_) => Outcome { exit_code: report.exit_code, ..Outcome::default() },
        };
        Outcome { output: report.output, tests_failed: report.tests_failed, ..outcome }
    }
}

impl<'a> Call<'a> {
    /// The name of the method, without its parameters: `#$mean`.
    pub fn method(&self) -> &'a str {
        &self.method.name
    }

    /// The arguments, in the order of the parameters.
    pub fn arguments(&self) -> &'a [Value] {
        self.arguments
    }

    /// The `options` of `native{name{options}{code}}`.
    pub fn options(&self) -> &'a str {
        &self.method.options
    }

    /// The `code` of `native{name{options}{code}}`, or nothing.
    pub fn code(&self) -> &'a str {
        &self.method.code
    }
}

impl Outcome {
    fn failed(failure: Failure) -> Outcome {
        let plain = |message, rendered| vec![Diagnostic { message, location: None, rendered }];
        let (exit_code, diagnostics) = match failure {
            Failure::Uncaught(error) => match error.refusal() {
                Some(refusal) => (1, vec![Diagnostic::of(&refusal)]),
                None => (1, plain(error.summary(), error.to_string())),
            },
            Failure::Io(message) => (2, plain(message.clone(), format!("error: {message}"))),
            Failure::Compile(errors) => (3, errors.iter().map(Diagnostic::of).collect()),
        };
        Outcome { exit_code, diagnostics, ..Outcome::default() }
    }
}

impl Diagnostic {
    fn of(error: &diagnostics::Diagnostic) -> Diagnostic {
        let place = error.span.file.get().zip(error.span.line_and_column());
        let location =
            place.map(|(file, (line, column))| Location { file: file.name.clone(), line, column });
        let rendered = diagnostics::render(std::slice::from_ref(error), Format::Plain);
        Diagnostic { message: error.title.clone(), location, rendered }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.rendered.trim_end())
    }
}

impl std::error::Error for Diagnostic {}

impl fmt::Debug for Project {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Project").field("path", &self.path).finish_non_exhaustive()
    }
}
