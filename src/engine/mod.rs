//! Runs one `C = e` as native code.
//!
//! The engine joins three parts that do not know each other: [`lower`](crate::lower) turns CORE into
//! MIR, the JIT compiles it when it is first called, and the runtime holds the heap. Compiled code
//! and objects stay from one declaration to the next.

mod host;
mod interpreter;
mod uncaught;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, Weak};
use std::time::{Duration, Instant};

use l42_codegen::mir::{self, FuncId, Function, InterfaceId};
use l42_codegen::{Jit, Source, Throw};
use l42_runtime::{ClassId, Context, Runtime, Word};

pub use host::{Bridge, Compiler, Directory};
pub use uncaught::{Frame, Thrown, Uncaught, Witness};

use crate::library::{Expr, Lib};
use crate::lower::Lowering;
use crate::lower::handles::{LibraryValue, downcast};
use crate::lower::sites::Position;
use crate::meta::{self, Operator};
use crate::names::{ClassName, Place, lock};
use crate::paths::{self, Depth};
use crate::plugin;
use crate::program::Program;
use crate::source::Span;
use interpreter::Interpreter;

#[derive(Default)]
pub struct Options {
    pub mode: Mode,
    pub jit: l42_codegen::Options,
    pub runtime: l42_runtime::Options,
    /// The plugins that are Rust functions, by name.
    pub functions: Vec<(String, plugin::Function)>,
}

/// When code is compiled.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Mode {
    /// When it is first called.
    #[default]
    Lazy,
    /// Before each declaration runs: every method of its coherent paths.
    Ahead,
    /// Never.
    Interpreted,
}

/// What was compiled ahead of one declaration.
#[derive(Clone, Copy)]
pub struct Step {
    pub place: Place,
    /// The number of its coherent classes, compiled earlier or now.
    pub classes: usize,
    pub functions: usize,
    pub code_bytes: usize,
}

pub struct Engine {
    shared: Arc<Shared>,
    runtime: Arc<Runtime>,
    jit: Jit,
    mode: Mode,
    steps: Vec<Step>,
    /// The time spent in [`Engine::run`], and the part of it that went to lowering mains.
    running: Duration,
    lowering_mains: Duration,
}

/// What the JIT and the runtime call back into, from any thread.
///
/// Locks are taken in the order of the fields.
struct Shared {
    lowering: OnceLock<Mutex<Lowering>>,
    program: Arc<Mutex<Program>>,
    /// The library of the running declaration, and its name.
    running: Mutex<(Place, ClassName)>,
}

/// The stack of a thread that runs 42 code, beyond what the code itself may use. The compiler runs
/// on it too.
const STACK_RESERVE: usize = 256 << 20;

/// Runs `body` on a thread whose stack has room for the compiler, and for `size` bytes of 42 frames.
pub fn with_stack<T: Send>(size: Option<usize>, body: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_RESERVE + size.unwrap_or(0));
        let thread = builder.spawn_scoped(scope, body).expect("the system can start a thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Options {
    /// Options under which the program prints nothing.
    pub fn silent() -> Options {
        let runtime = l42_runtime::Options { capture_output: true, ..Default::default() };
        Options { runtime, ..Options::default() }
    }
}

impl Engine {
    pub fn new(program: Arc<Mutex<Program>>, options: Options) -> Engine {
        let running = Mutex::new((Place::TOP, ClassName::literal()));
        let shared = Arc::new(Shared { lowering: OnceLock::new(), program, running });
        let runtime = Runtime::new(Arc::new(Bridge(Arc::downgrade(&shared))), options.runtime);
        shared.lowering.get_or_init(|| Mutex::new(Lowering::new(runtime.clone())));
        let jit = Jit::new(shared.clone(), options.jit);
        let (steps, running, lowering_mains) = Default::default();
        Engine { shared, runtime, jit, mode: options.mode, steps, running, lowering_mains }
    }

    /// Evaluates `name = main`, in the library at `here`. `main` has the type `Library`, all that it
    /// needs is typed and coherent, and the caller does not hold the program's lock.
    ///
    /// The result is written for the place `here.child(ClassName::literal())`.
    pub fn run(&mut self, here: Place, name: ClassName, main: &Expr) -> Result<Lib, Uncaught> {
        let start = Instant::now();
        *lock(&self.shared.running) = (here, name);
        let function = (self.mode != Mode::Interpreted).then(|| {
            self.shared.lower_with(|lowering, program| lowering.main(program, here, name, main))
        });
        self.lowering_mains += start.elapsed();
        if let (Mode::Ahead, Some(function)) = (self.mode, function) {
            self.compile_ahead(here.child(name), main, function);
        }
        let evaluate = |context: &Context| match function {
            Some(function) => self.jit.run(context, function).map_err(|throw| self.thrown(throw)),
            None => Interpreter::new(&self.shared, context).main(here, main),
        };
        let result = self.runtime.enter(|context| match evaluate(context) {
            Ok(library) => {
                let handle = context.handle(library);
                let library = downcast::<LibraryValue>(&*handle).expect("a main gives a library");
                Ok(library.at(here.child(ClassName::literal())))
            }
            Err(mut thrown) => {
                thrown.trace.retain(Position::is_users);
                Err(Uncaught::new(context, self, thrown, here.child(name)))
            }
        });
        self.runtime.stop_eager_caches();
        debug_assert!(result.is_err() || !self.has_compiled_late());
        self.running += start.elapsed();
        result
    }

    /// How many tests have failed so far.
    pub fn tests_failed(&self) -> usize {
        self.runtime.tests_failed()
    }

    /// The exit code that the program has chosen, or 0.
    pub fn exit_code(&self) -> u8 {
        self.runtime.exit_code()
    }

    /// Writes out all that the program has printed.
    pub fn flush(&self) {
        self.runtime.flush();
    }

    /// What the program has printed since the last call, under [`Options::silent`].
    pub fn take_output(&self) -> String {
        self.runtime.take_output()
    }

    /// Each phase of the runs so far, and the time spent in it.
    pub fn timings(&self) -> Vec<(&'static str, Duration)> {
        let (jit, collect) = (self.jit.timings(), self.runtime.collect_time());
        let lower = jit.lower + self.lowering_mains;
        let others = lower + jit.optimise + jit.compile + collect;
        vec![
            ("lower", lower),
            ("optimise", jit.optimise),
            ("compile", jit.compile),
            ("execute", self.running.saturating_sub(others)),
            ("collect", collect),
        ]
    }

    /// The compiler, whose machine code can be kept from one process to the next.
    pub fn jit(&self) -> &Jit {
        &self.jit
    }

    /// The steps so far, under [`Mode::Ahead`].
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    fn compile_ahead(&mut self, place: Place, main: &Expr, function: FuncId) {
        let (mut roots, mut classes) = (vec![function], 0);
        self.shared.lower_with(|lowering, program| {
            let here = place.parent().unwrap_or(Place::TOP);
            let coherent = paths::try_coherent_paths(program, here, main, Depth::All);
            for class in coherent.iter().flat_map(|reached| reached.classes()) {
                let class = lowering.classes.at(program, class.place);
                roots.extend(lowering.methods_of(program, class));
                classes += 1;
            }
        });
        let before = self.jit.timings();
        self.runtime.enter(|context| self.jit.compile_ahead(context, &roots));
        let after = self.jit.timings();
        let functions = after.full_functions - before.full_functions;
        self.steps.push(Step {
            place,
            classes,
            functions,
            code_bytes: after.code_bytes - before.code_bytes,
        });
    }

    /// Whether a function was missing from the steps that were compiled ahead.
    fn has_compiled_late(&self) -> bool {
        let ahead: usize = self.steps.iter().map(|step| step.functions).sum();
        self.mode == Mode::Ahead && self.jit.timings().full_functions > ahead
    }

    fn thrown(&self, Throw { kind, value, trace }: Throw) -> Thrown<Position> {
        let lowering = self.shared.lowering();
        let trace = trace.into_iter().flat_map(|site| lowering.sites.frames(site)).collect();
        Thrown { kind, value, trace }
    }
}

impl Witness<Position> for Engine {
    fn place(&self, class: ClassId) -> Place {
        self.shared.lowering().classes.place(class)
    }

    fn to_s(&self, context: &Context, object: Word) -> Option<Word> {
        let class = context.class_of(object);
        let function =
            self.shared.lower_with(|lowering, program| lowering.printer_of(program, class))?;
        match self.mode {
            Mode::Interpreted => Interpreter::new(&self.shared, context).to_s(object),
            Mode::Lazy | Mode::Ahead => self.jit.call(context, function, &[object]).ok(),
        }
    }

    fn frame(&self, call: &Position) -> Frame {
        Frame::of(call)
    }

    fn span(&self, call: &Position) -> Span {
        call.span
    }
}

impl Shared {
    fn lowering(&self) -> MutexGuard<'_, Lowering> {
        lock(self.lowering.get().expect("the engine sets it before any code runs"))
    }

    fn lower_with<T>(&self, task: impl FnOnce(&mut Lowering, &Program) -> T) -> T {
        let mut lowering = self.lowering();
        task(&mut lowering, &lock(&self.program))
    }
}

impl Source for Shared {
    fn lower(&self, function: FuncId) -> Function {
        self.lower_with(|lowering, program| lowering.lower(program, function))
    }

    fn resolve(&self, class: mir::ClassId, selector: mir::Selector) -> Option<FuncId> {
        self.lower_with(|lowering, program| lowering.resolve(program, ClassId(class.0), selector))
    }

    fn implements(&self, class: mir::ClassId, interface: InterfaceId) -> bool {
        self.lowering().implements(ClassId(class.0), interface)
    }

    fn classes(&self) -> Vec<mir::ClassId> {
        self.lowering().classes.runnable().iter().map(|class| mir::ClassId(class.0)).collect()
    }
}

/// It is weak, since the lowering holds the runtime.
impl Compiler for Weak<Shared> {
    fn with<T>(&self, task: impl FnOnce(&mut dyn Directory, &meta::Context) -> T) -> T {
        let shared = self.upgrade().expect("code runs only while its engine exists");
        shared.lower_with(|lowering, program| {
            let (here, name) = *lock(&shared.running);
            task(lowering, &meta::Context { program, here, name })
        })
    }
}

impl Directory for Lowering {
    fn operator(&self, number: u32) -> &Operator {
        Lowering::operator(self, number)
    }

    fn place(&self, class: ClassId) -> Place {
        self.classes.place(class)
    }

    fn class(&mut self, program: &Program, place: Place) -> ClassId {
        self.classes.at(program, place).id
    }
}
