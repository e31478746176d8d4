//! The main loop: compiling is running.
//!
//! (enter) opens a library and takes its `C = e` in order. (top) finds the paths that `e` needs,
//! checks them and `e`, runs `e` as native code, and puts the resulting library in its place.

mod claims;
mod embedded;
mod enter;
mod entry_point;
mod flag_typed;
mod init;
mod members;
mod norm;
mod open;
mod permissions;
mod prepare;
mod progress;
pub mod repl;
pub mod reuse;
pub mod standalone;
mod too_early;

use std::sync::{Arc, Mutex};

pub use self::entry_point::entry_point;
use self::flag_typed::{Untyped, untrusted_classes};
pub use self::init::init;
use self::open::Opened;
use self::progress::Progress;
pub use self::progress::show_progress;
use self::reuse::Libraries;
use crate::diagnostics::Diagnostic;
use crate::engine::{self, Engine, Uncaught};
use crate::infer::{self, Solver};
use crate::library::rewrite::relocate;
use crate::library::{Expr, Lib, Library};
use crate::names::{ClassName, Place, lock};
use crate::plugin::Plugins;
use crate::program::Program;
use crate::source::Span;
use crate::syntax::LoadError;
use crate::syntax::full::{self, ExprKind};
use crate::syntax::settings::Settings;
use crate::syntax::well_formed::check_core_expr;
use crate::{desugar, meta};

/// What machine code is called in the cache.
const CODE: &str = "code";

/// Why a program did not run to its end.
pub enum Failure {
    /// A file cannot be read.
    Io(String),
    Compile(Vec<Diagnostic>),
    Uncaught(Uncaught),
}

/// Sees the steps of the main loop, and chooses which mains run.
pub trait Observer {
    /// `main` is checked, and is about to define `place`.
    fn main(&mut self, _program: &Program, _place: Place, _main: &Expr) {}

    /// Whether to run a main of type `Void`. Such a main defines `{}` either way.
    fn runs_void(&self, _place: Place) -> bool {
        true
    }

    /// `name = main`, in the library at `here`, is not run. `main` has the type `Library`.
    fn skipped(&mut self, _program: &Program, _here: Place, _name: ClassName, _main: &Expr) {}

    /// The top library is compiled.
    fn end(&mut self, _program: &Program) -> Result<(), Failure> {
        Ok(())
    }

    /// `main`, written at `source`, is about to run. An error keeps it from running.
    fn before_running(&mut self, _main: &Expr, _source: Span) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// `place`, in the top library, is compiled. It may yet fail to type.
    fn class(&mut self, _place: Place, _library: &Lib) {}

    /// The whole program is compiled. The observer may find more errors in it.
    fn finished(&mut self, _program: &Program) -> Result<(), Vec<Diagnostic>> {
        Ok(())
    }
}

/// Runs every main.
impl Observer for () {}

pub struct MainLoop<'a> {
    program: Arc<Mutex<Program>>,
    engine: Engine,
    plugins: Arc<Plugins>,
    libraries: &'a mut Libraries,
    settings: &'a Settings,
    observer: &'a mut dyn Observer,
    solver: Solver,
    opened: Opened,
    progress: Progress,
    /// The errors of methods that could not be inferred, until their class has been typed too.
    uninferred: Vec<Diagnostic>,
}

impl<'a> MainLoop<'a> {
    pub fn new(
        libraries: &'a mut Libraries,
        settings: &'a Settings,
        mut options: engine::Options,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let folder = libraries.root().map(std::path::Path::to_owned).unwrap_or_default();
        let functions = std::mem::take(&mut options.functions);
        let plugins = Plugins::new(&options.runtime.folder, settings.plugins.clone(), functions);
        options.runtime.plugins = Some(plugins.clone());
        let program = Arc::new(Mutex::new(Program::in_folder(folder)));
        let engine = Engine::new(program.clone(), options);
        if let Some(code) = libraries.cache().read(CODE) {
            engine.jit().import_code(code);
        }
        let (solver, opened, progress, uninferred) = Default::default();
        MainLoop {
            program,
            engine,
            plugins,
            libraries,
            settings,
            observer,
            solver,
            opened,
            progress,
            uninferred,
        }
    }

    /// Compiles, and so runs, the top library `top`, whose paths [`init`] has resolved.
    pub fn run(&mut self, top: &full::Expr) -> Result<Lib, Failure> {
        let result = match &top.kind {
            ExprKind::Library(source) => self.enter(Place::TOP, source),
            ExprKind::Core(library) => self.core(Place::TOP, library),
            _ => Err(Diagnostic::new(top.span, "a program must be a library").into()),
        };
        let result = self.report_uninferred(Vec::new()).and(result);
        self.progress.erase();
        self.plugins.stop();
        self.engine.flush();
        let result = result.and_then(|library| {
            self.observer.finished(&lock(&self.program))?;
            Ok(library)
        });
        if let Some(code) = self.engine.jit().export_code() {
            self.libraries.cache().write(CODE, &code);
        }
        let library = result?;
        self.observer.end(&lock(&self.program))?;
        Ok(library)
    }

    pub fn program(&self) -> &Arc<Mutex<Program>> {
        &self.program
    }

    pub fn into_engine(self) -> Engine {
        self.engine
    }

    /// Compiles `name = value` in the library at `here`, and types what it makes typable.
    fn nested(
        &mut self,
        here: Place,
        name: ClassName,
        value: &full::Expr,
        untyped: &mut Untyped,
    ) -> Result<Lib, Failure> {
        let place = here.child(name);
        self.progress.compiling(place);
        let library = match &value.kind {
            ExprKind::Library(source) => self.enter(place, source),
            ExprKind::Core(library) => self.core(place, library),
            _ => self.top(here, name, value),
        };
        // A failure that follows an error of inference may be no more than its consequence.
        let library =
            library.or_else(|failure| self.report_uninferred(Vec::new()).and(Err(failure)))?;
        if here == Place::TOP && self.uninferred.is_empty() {
            self.observer.class(place, &library);
        }
        let typed = untyped.flag_typed(&lock(&self.program), name);
        self.report_uninferred(typed.err().unwrap_or_default())?;
        Ok(library)
    }

    fn core(&mut self, place: Place, library: &Lib) -> Result<Lib, Failure> {
        let program = lock(&self.program);
        program.bind(place, library.clone());
        norm::multi_norm(&program, &untrusted_classes(&program, place))?;
        Ok(library.clone())
    }

    /// (top): runs `name = value`, and binds its result.
    fn top(&mut self, here: Place, name: ClassName, value: &full::Expr) -> Result<Lib, Failure> {
        let (place, main) = (here.child(name), self.infer_main(here, name, value)?);
        let prepared = {
            let program = lock(&self.program);
            let prepared = prepare::prepare(&program, &self.opened, here, &main)?;
            let grants = self.settings.grants(place.names());
            permissions::check_permissions(&program, place, &prepared.expr, grants)?;
            self.observer.main(&program, place, &main);
            prepared
        };
        // With an error pending, only a decorator may run: nothing that is there for its effects.
        if prepared.is_void || !self.settings.grants(place.names()).is_empty() {
            self.report_uninferred(Vec::new())?;
        }
        let result = if prepared.is_void && !self.observer.runs_void(place) {
            self.observer.skipped(&lock(&self.program), here, name, &prepared.expr);
            Lib::new(Library::empty(value.span))
        } else {
            self.observer.before_running(&main, value.span)?;
            let run = || self.engine.run(here, name, &prepared.expr);
            self.progress.running(prepared.is_void, run).map_err(Failure::Uncaught)?
        };
        let program = lock(&self.program);
        let result = relocate(&result, here.child(ClassName::literal()), place);
        let result = meta::refresh_unique_names(&program, &result);
        program.bind(place, result.clone());
        Ok(result)
    }

    /// `value` in CORE. Its FULL literals are compiled first, each as if it were the result.
    fn infer_main(
        &mut self,
        here: Place,
        name: ClassName,
        value: &full::Expr,
    ) -> Result<Expr, Failure> {
        let (place, mark) = (here.child(name), self.solver.mark());
        let (half, sources) = desugar::main(&lock(&self.program), &mut self.solver, here, value)?;
        let mut literals = Vec::with_capacity(sources.len());
        for source in sources {
            literals.push(self.enter(place, source)?);
            lock(&self.program).unbind(place);
        }
        self.solver.forget();
        let program = lock(&self.program);
        let main = infer::main(&program, &mut self.solver, here, &half, &literals)
            .map_err(|stuck| too_early::stuck_main(&program, &self.opened, here, stuck))?;
        self.solver.drop_since(mark);
        check_core_expr(&main)?;
        Ok(main)
    }
}

impl Failure {
    /// Moves errors that are not in the user's source to `declaration`, if that is.
    fn located(self, declaration: Span) -> Failure {
        let moved = |error: Diagnostic| match declaration.is_users() && !error.span.is_users() {
            true => error.at(declaration),
            false => error,
        };
        match self {
            Failure::Compile(errors) => Failure::Compile(errors.into_iter().map(moved).collect()),
            other => other,
        }
    }
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Failure {
        match error {
            LoadError::Io(message) => Failure::Io(message),
            LoadError::Invalid(errors) => Failure::Compile(errors),
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Compile(vec![error])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(errors: Vec<Diagnostic>) -> Failure {
        Failure::Compile(errors)
    }
}
