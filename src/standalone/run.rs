//! Runs the mains that are appended to this executable.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, Weak};

use l42_codegen::Jit;
use l42_codegen::mir::Site;
use l42_runtime::{ClassId, Context, Runtime, Word};
use rustc_hash::FxHashMap;

use super::payload::{Payload, Tables};
use super::{Appended, stored_name};
use crate::engine::{self, Bridge, Compiler, Directory, Frame, Thrown, Uncaught, Witness};
use crate::image::{self, Image};
use crate::library::{Lib, Library};
use crate::lower::constants::Constant;
use crate::meta::{self, Operator};
use crate::names::{ClassName, Place, lock};
use crate::plugin::Plugins;
use crate::program::Program;
use crate::source::Span;

/// How the run of an executable ended.
pub enum Ending {
    Finished { tests_failed: usize, exit_code: u8 },
    Uncaught(Uncaught),
    Damaged,
}

type LazyImage = LazyLock<Option<Image>, Box<dyn FnOnce() -> Option<Image> + Send>>;

/// What is left of the compiler in an executable.
#[derive(Default)]
pub struct Stored(Mutex<State>);

#[derive(Default)]
struct State {
    image: Option<Arc<LazyImage>>,
    program: Option<Program>,
    running: Option<(Place, ClassName)>,
    numbers: Numbers,
}

#[derive(Default)]
struct Numbers {
    runtime: Weak<Runtime>,
    places: FxHashMap<ClassId, Place>,
    /// The kind and the name of each operator, and the operator once it is used.
    operators: FxHashMap<u32, (&'static str, String, OnceLock<Operator>)>,
}

struct Executable {
    stored: Arc<Stored>,
    runtime: Arc<Runtime>,
    plugins: Arc<Plugins>,
    jit: Jit,
    tables: Tables,
}

impl Appended {
    pub fn run(self) -> Ending {
        let Some(executable) = self.load() else { return Ending::Damaged };
        let ending =
            engine::with_stack(Some(executable.tables.stack_size as usize), || executable.run());
        // The process is about to end, which frees all this faster.
        std::mem::forget(executable);
        ending
    }

    fn load(self) -> Option<Executable> {
        let bytes = self.read(self.payload)?;
        let image: Arc<LazyImage> =
            Arc::new(LazyLock::new(Box::new(move || image::decode(self.read(self.program)?))));
        let mut index = 0;
        let Payload { mut tables, constants, mut code } = Payload::decode(&bytes, || {
            index += 1;
            let image = image.clone();
            Lib::delayed(false, move || Library::clone(&stored_library(&image, index)))
        })?;
        let stored = Arc::new(Stored::default());
        let (stack_size, heap_limit) =
            (Some(tables.stack_size as usize), Some(tables.heap_limit as usize));
        let arguments =
            std::env::args_os().skip(1).map(|text| text.to_string_lossy().into()).collect();
        let mut options =
            l42_runtime::Options { stack_size, heap_limit, arguments, ..Default::default() };
        let plugins = Plugins::new(&options.folder, tables.plugins.clone(), Vec::new());
        options.plugins = Some(plugins.clone());
        let runtime = Runtime::new(Arc::new(Bridge(stored.clone())), options);
        let mut numbers = Numbers { runtime: Arc::downgrade(&runtime), ..Numbers::default() };
        numbers
            .places
            .extend([(ClassId::VOID, Place::void()), (ClassId::LIBRARY, Place::library())]);
        for (place, description) in tables.classes.drain(..) {
            let id = runtime.reserve_class();
            numbers.places.insert(id, place);
            description.into_iter().for_each(|description| runtime.define_class(id, description));
        }
        let mut words = FxHashMap::default();
        for (old, constant) in constants {
            words.insert(old, constant.make(&runtime)?);
            if let Constant::Operator(site) = constant {
                numbers
                    .operators
                    .insert(site.number, (site.kind.name(), site.name, OnceLock::new()));
            }
        }
        code.replace_constants(|old| words[&old]);
        *lock(&stored.0) = State { image: Some(image), numbers, ..State::default() };
        Some(Executable { stored, runtime, plugins, jit: Jit::of_image(code), tables })
    }
}

impl Executable {
    fn run(&self) -> Ending {
        let result = self.tables.mains.iter().try_for_each(|&(place, function)| {
            lock(&self.stored.0).running = place.split_last();
            let result = self.runtime.enter(|context| {
                self.jit.run(context, function).map(drop).map_err(|throw| {
                    let trace = throw.trace.iter().flat_map(|&site| self.frames(site)).collect();
                    Uncaught::new(
                        context,
                        self,
                        Thrown { kind: throw.kind, value: throw.value, trace },
                        place,
                    )
                })
            });
            self.runtime.stop_eager_caches();
            result
        });
        self.plugins.stop();
        self.runtime.flush();
        result.map_or_else(Ending::Uncaught, |()| Ending::Finished {
            tests_failed: self.runtime.tests_failed(),
            exit_code: self.runtime.exit_code(),
        })
    }

    /// The frames in the user's source that `site` stands for, innermost first.
    fn frames(&self, site: Site) -> impl Iterator<Item = &Frame> {
        let entry = |site: u32| self.tables.sites.get((site as usize).checked_sub(1)?);
        let entries = std::iter::successors(entry(site.0), move |(_, caller)| entry(*caller));
        entries.filter_map(|(frame, _)| frame.as_ref())
    }
}

impl Witness<&Frame> for Executable {
    fn place(&self, class: ClassId) -> Place {
        lock(&self.stored.0).numbers.place(class)
    }

    fn to_s(&self, context: &Context, object: Word) -> Option<Word> {
        let class = context.class_of(object);
        let &(_, function) = self.tables.printers.iter().find(|printer| printer.0 == class)?;
        self.jit.call(context, function, &[object]).ok()
    }

    fn frame(&self, call: &&Frame) -> Frame {
        Frame::clone(call)
    }
}

impl Compiler for Arc<Stored> {
    fn with<T>(&self, task: impl FnOnce(&mut dyn Directory, &meta::Context) -> T) -> T {
        let State { image, program, running, numbers } = &mut *lock(&self.0);
        let program = program.get_or_insert_with(|| {
            let program = Program::default();
            if let Some(image) = image {
                program.bind_trusted(Place::TOP, stored_library(image, 0));
                image.iter().for_each(|image| program.reserve_uniques_below(image.next_unique));
            }
            program
        });
        let (here, name) = running.unwrap_or((Place::TOP, ClassName::literal()));
        task(numbers, &meta::Context { program, here, name })
    }
}

impl Directory for Numbers {
    fn operator(&self, number: u32) -> &Operator {
        let (kind, name, operator) = &self.operators[&number];
        operator.get_or_init(|| meta::find(kind, name).expect("this compiler found it before"))
    }

    fn place(&self, class: ClassId) -> Place {
        self.places.get(&class).copied().unwrap_or(Place::any())
    }

    /// A class that no code mentions needs only a class object.
    fn class(&mut self, _: &Program, place: Place) -> ClassId {
        let known =
            self.places.iter().filter(|entry| *entry.1 == place).map(|entry| entry.0.0).max();
        let runtime = self.runtime.upgrade().filter(|_| place != Place::any());
        let reserved = || runtime.map_or(ClassId::ANY, |runtime| runtime.reserve_class());
        let id = known.map_or_else(reserved, ClassId);
        self.places.insert(id, place);
        id
    }
}

/// The library with this index in the root of `image`, or `{}` if the image is damaged.
fn stored_library(image: &LazyImage, index: usize) -> Lib {
    let nested = image.as_ref().and_then(|image| image.library.nested.get(&stored_name(index)));
    nested.map_or_else(|| Lib::new(Library::empty(Span::NONE)), |nested| nested.library.clone())
}
