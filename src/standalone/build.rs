//! Compiles the mains of a program instead of running them.

use std::fs::File;
use std::io;
use std::sync::Arc;

use l42_codegen::mir::FuncId;
use l42_codegen::{Image, Machine, Options};
use l42_runtime::{ClassId, Runtime};

use super::payload::{Payload, Tables};
use super::run::Stored;
use super::{stored_name, write_executable};
use crate::engine::{Bridge, Frame};
use crate::image::{self, Sources};
use crate::library::{Docs, Expr, Lib, Library, Nested};
use crate::lower::Lowering;
use crate::names::{ClassName, OrderedMap, Place};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::settings::Settings;
use crate::top::{self, Failure, Observer};

/// Watches the main loop, and lowers each main of type `Void`. It numbers classes and functions
/// apart from the engine that runs the metaprograms, so it holds only what the mains need.
pub struct Build {
    lowering: Lowering,
    mains: Vec<(Place, FuncId)>,
    printers: OrderedMap<ClassId, FuncId>,
    next_unique: u32,
}

/// The machine code of all the mains.
pub struct Built {
    build: Build,
    pub code: Image,
}

impl Default for Build {
    fn default() -> Build {
        let options = l42_runtime::Options { heap_limit: Some(0), ..Default::default() };
        let host = Bridge(Arc::new(Stored::default()));
        let mut lowering = Lowering::new(Runtime::new(Arc::new(host), options));
        lowering.classes.constants.log.get_or_insert_default();
        Build { lowering, mains: Vec::new(), printers: OrderedMap::default(), next_unique: 0 }
    }
}

impl Observer for Build {
    fn runs_void(&self, _: Place) -> bool {
        false
    }

    fn skipped(&mut self, program: &Program, here: Place, name: ClassName, main: &Expr) {
        self.mains.push((here.child(name), self.lowering.main(program, here, name, main)));
        self.printers.extend(self.lowering.lower_all(program));
    }

    fn end(&mut self, program: &Program) -> Result<(), Failure> {
        if let Some(main) = top::entry_point(program)? {
            *self = Build::default();
            self.skipped(program, Place::TOP, ClassName::new("#$main()"), &main);
        }
        self.next_unique = program.next_unique();
        Ok(())
    }
}

impl Build {
    /// The calling thread needs the stack of [`with_stack`](crate::engine::with_stack).
    pub fn compile(mut self, machine: &Machine, options: &Options) -> Built {
        let mains = self.mains.iter().map(|main| main.1);
        let roots: Vec<_> = mains.chain(self.printers.values().copied()).collect();
        let code = Image::compile(Arc::new(self.lowering.close()), &roots, machine, options);
        Built { build: self, code }
    }
}

impl Built {
    /// Writes the executable of the program whose compiled top library is `top`.
    pub fn write(self, file: &mut File, top: &Lib, settings: &Settings) -> io::Result<()> {
        let Built { build: Build { mut lowering, mains, printers, next_unique }, code } = self;
        let mut log = lowering.classes.constants.log.take().unwrap_or_default();
        let recipe =
            |word| (word, log.constants.remove(&word).expect("lowering logs its constants"));
        let constants = code.constants().into_iter().map(recipe).collect();
        let places = (ClassId::FIRST_DEFINED.0..).map(|id| lowering.classes.place(ClassId(id)));
        let sites = lowering.sites.all().map(|(position, caller)| {
            (position.is_users().then(|| Frame::of(&position)), caller.0)
        });
        let tables = Tables {
            stack_size: settings.max_stack_size,
            heap_limit: settings.max_memory_size,
            plugins: settings.plugins.clone(),
            classes: places.zip(log.classes).collect(),
            mains,
            printers: printers.into_iter().collect(),
            sites: sites.collect(),
        };
        let mut root = Library::empty(Span::NONE);
        let mut store = |library: &Lib| {
            let nested =
                Nested { docs: Docs::default(), library: library.clone(), span: Span::NONE };
            root.nested.insert(stored_name(root.nested.len()), nested);
        };
        store(top);
        let payload = Payload { tables, constants, code }.encode(store);
        let program = image::encode(&Lib::new(root), next_unique, Sources::Kept, &|_| false);
        write_executable(file, &payload, &program)
    }
}
