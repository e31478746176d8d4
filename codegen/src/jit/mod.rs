//! The lazy, tiered compiler.
//!
//! Every function has a *record*, whose first word is the code that calls of it go to: at first a
//! stub that compiles it, then quick code that counts its calls, and at last full code. A loop in
//! quick code counts its turns too, and moves to full code without waiting for the next call.
//!
//! One lock guards the compiler. Compiled code takes it only to have something compiled.

mod compiler;
mod installer;
mod linker;
mod listing;
mod profile;
mod records;
mod shapes;
mod support;
mod traces;

use crate::mir::{FuncId, Site, ThrowKind};
use crate::{Image, Machine, Source};
use compiler::Compiler;
use l42_runtime::abi::status;
use l42_runtime::{Context, Word};
pub(crate) use profile::Profile;
pub(crate) use shapes::Shapes;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

/// How a [`Jit`] behaves.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub tiering: Tiering,
    /// Lists each function on standard error when it is compiled.
    pub emit: Option<Emit>,
    /// Lists only the functions whose names contain this.
    pub only: Option<String>,
    /// Writes `/tmp/perf-PID.map`, where `perf` looks for the names of compiled functions.
    pub perf_map: bool,
    /// Checks MIR and CLIF as they are made.
    pub verify: bool,
}

/// When a function is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiering {
    /// After this many calls, and a loop after as many turns.
    After(u32),
    Never,
    /// Before its first call.
    Always,
}

impl Default for Tiering {
    fn default() -> Tiering {
        Tiering::After(10_000)
    }
}

/// A form in which functions are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    Mir,
    Clif,
    Asm,
}

/// What the compiler has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    /// In [`Source::lower`].
    pub lower: Duration,
    pub optimise: Duration,
    /// From MIR to installed code.
    pub compile: Duration,
    pub quick_functions: usize,
    /// The quick functions whose shape had been compiled before.
    pub reused_functions: usize,
    pub full_functions: usize,
    pub code_bytes: usize,
}

/// A throw that nothing caught.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Throw {
    pub kind: ThrowKind,
    pub value: Word,
    /// From where it was thrown outwards.
    pub trace: Vec<Site>,
}

/// Compiles and runs the functions of one [`Source`]. It must outlive all threads that run them.
pub struct Jit(Arc<Shared>);

/// What records point back to.
struct Shared(Mutex<Compiler>);

impl Jit {
    pub fn new(source: Arc<dyn Source>, options: Options) -> Jit {
        Jit::for_machine(source, options, &Machine::host())
    }

    /// Runs the functions of `image`, which was compiled for this machine, and compiles nothing.
    pub fn of_image(image: Image) -> Jit {
        let Image { functions, answers, sites, stubs, .. } = image;
        let jit =
            Jit::for_machine(Arc::new(answers), Options::default(), &Machine::host().baseline());
        jit.0.lock_outside().adopt(functions, sites);
        jit.import_code(stubs);
        jit
    }

    fn for_machine(source: Arc<dyn Source>, options: Options, machine: &Machine) -> Jit {
        let compiler =
            |shared: &Weak<Shared>| Compiler::new(source, options, machine, shared.as_ptr());
        Jit(Arc::new_cyclic(|shared| Shared(Mutex::new(compiler(shared)))))
    }

    /// Optimises and installs all that `roots` can reach, on all cores. Under [`Tiering::Always`],
    /// running them then compiles nothing.
    pub fn compile_ahead(&self, context: &Context, roots: &[FuncId]) {
        self.0.lock(context).compile_ahead(roots);
    }

    /// Calls `function`, which has no parameters, and gives its first result as a word, or else 0.
    pub fn run(&self, context: &Context, function: FuncId) -> Result<Word, Throw> {
        self.call(context, function, &[])
    }

    /// Like [`Jit::run`], with a word for each parameter. The words are trusted, as MIR is.
    pub fn call(&self, context: &Context, function: FuncId, args: &[Word]) -> Result<Word, Throw> {
        let record = self.0.lock(context).record(function);
        // SAFETY: the record lives as long as `self`, and the caller vouches for the arguments.
        let outcome = unsafe { support::call_back(context, &*record, args.as_ptr()) };
        let kind = match outcome.status & status::KIND_MASK {
            0 => return Ok(outcome.value),
            status::ERROR => ThrowKind::Error,
            status::EXCEPTION => ThrowKind::Exception,
            _ => ThrowKind::Limit,
        };
        let trace = self.0.lock(context).expand(&traces::take(outcome.status));
        Err(Throw { kind, value: outcome.status & !status::KIND_MASK, trace })
    }

    pub fn timings(&self) -> Timings {
        self.0.lock_outside().timings()
    }

    /// Takes quick code from an earlier [`Jit::export_code`] of this build. Damage is detected.
    pub fn import_code(&self, bytes: Vec<u8>) {
        self.0.lock_outside().shapes.import(bytes);
    }

    /// The quick code worth keeping for later processes, unless little of it is new.
    pub fn export_code(&self) -> Option<Vec<u8>> {
        let shapes = &self.0.lock_outside().shapes;
        shapes.has_news().then(|| shapes.export())
    }
}

impl Shared {
    /// Lets collections go on while it waits.
    fn lock(&self, context: &Context) -> MutexGuard<'_, Compiler> {
        let mut compiler =
            self.0.try_lock().unwrap_or_else(|_| context.blocking(|| self.lock_outside()));
        *compiler.profile.runtime.get_mut() = std::ptr::from_ref(context.runtime()).cast_mut();
        compiler
    }

    /// For a thread that is not running compiled code.
    fn lock_outside(&self) -> MutexGuard<'_, Compiler> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
