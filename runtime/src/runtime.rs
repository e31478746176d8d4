//! The state that all threads of one program share.

use crate::abi::{ClassId, Word, status};
use crate::class::Class;
use crate::graph::NormalForms;
use crate::heap::{Region, Space};
use crate::host::{Host, HostObject};
use crate::lazy::Waiters;
use crate::memos::Memos;
use crate::natives::Site;
use crate::object::{self, Object, flag};
use crate::output::Output;
use crate::parallel::Workers;
use crate::platform;
use crate::plugin::{self, Plugins};
use crate::registry::Registry;
use crate::threads::{Threads, lock};
use crate::throw::Thrown;
use crate::values::{handle, number, string};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

/// How a [`Runtime`] behaves.
#[derive(Clone, Debug)]
pub struct Options {
    /// In bytes. The default is half of the memory that the process may use.
    pub heap_limit: Option<usize>,
    /// The bytes of stack that 42 code may use on a thread, if the thread has that many.
    pub stack_size: Option<usize>,
    /// The threads that may run at once. The default is `L42_THREADS`, or else one for each core.
    pub threads: Option<usize>,
    /// Collects after this many allocations, to find lost roots. The default is `L42_GC_STRESS`.
    pub collect_every: Option<usize>,
    /// Keeps the output for [`Runtime::take_output`] instead of writing it.
    pub capture_output: bool,
    /// Where relative file names start and processes run. The default is the current folder.
    pub folder: PathBuf,
    /// The arguments that the program can ask for.
    pub arguments: Vec<String>,
    /// Without any, every native method that is not `trusted:` runs its 42 body.
    pub plugins: Option<Arc<dyn Plugins>>,
}

impl Default for Options {
    fn default() -> Options {
        let number =
            |name| std::env::var(name).ok().and_then(|text| text.parse().ok()).filter(|&n| n > 0);
        Options {
            heap_limit: None,
            stack_size: None,
            threads: number("L42_THREADS"),
            collect_every: number("L42_GC_STRESS"),
            capture_output: false,
            folder: PathBuf::from("."),
            arguments: Vec::new(),
            plugins: None,
        }
    }
}

/// A heap, with its classes, threads and output.
pub struct Runtime {
    pub(crate) this: Weak<Runtime>,
    pub(crate) host: Arc<dyn Host>,
    pub(crate) options: Options,
    pub(crate) classes: Registry,
    pub(crate) region: Region,
    pub(crate) heap_limit: usize,
    pub(crate) space: Mutex<Space>,
    pub(crate) threads: Threads,
    pub(crate) workers: Workers,
    pub(crate) lazy_waiters: Waiters,
    pub(crate) statics: Mutex<Statics>,
    pub(crate) normal_forms: Mutex<NormalForms>,
    pub(crate) memos: Mutex<Memos>,
    /// Until this is set, two normal objects are never equal.
    pub(crate) has_normal_negative_zero: AtomicBool,
    /// Every handle, so that its contents can be dropped when it dies.
    pub(crate) handles: Mutex<Vec<Object>>,
    pub(crate) output: Output,
    pub(crate) logs: Mutex<FxHashMap<String, String>>,
    /// Why the last method that could have had a plugin had none.
    pub(crate) unserved: Mutex<Option<String>>,
    pub(crate) failed_tests: AtomicUsize,
    pub(crate) exit_code: AtomicU8,
    pub(crate) collections: AtomicUsize,
    pub(crate) collect_nanos: AtomicU64,
    /// The empty string, and each string of one ASCII character.
    pub(crate) empty_string: Word,
    pub(crate) characters: [Word; 128],
    void: Word,
    overflow_message: Word,
    memory_message: Word,
}

/// What lives as long as the runtime, and the roots outside stacks.
#[derive(Default)]
pub(crate) struct Statics {
    memory: Vec<Vec<Word>>,
    strings: FxHashMap<Box<str>, Word>,
    /// Sites and plugin methods.
    descriptions: Vec<Arc<dyn Send + Sync>>,
    /// References, with the number of times that each is pinned.
    pub pinned: FxHashMap<Word, usize>,
    /// Addresses of words that hold references.
    pub globals: Vec<Word>,
}

impl Statics {
    /// An object outside the heap, which must not point into it.
    fn object(&mut self, class: ClassId, size: usize) -> Object {
        let mut words = vec![0; size.div_ceil(8)];
        words[0] = object::header(class, 0);
        let object = Object(words.as_mut_ptr() as Word);
        self.memory.push(words);
        object
    }

    fn keep(&mut self, description: impl Send + Sync + 'static) -> Word {
        let description = Arc::new(description);
        let address = Arc::as_ptr(&description) as Word;
        self.descriptions.push(description);
        address
    }

    fn string(&mut self, text: &str) -> Word {
        if let Some(&string) = self.strings.get(text) {
            return string;
        }
        let layout = string::Layout::of(&[text]);
        let string = layout.fill(self.object(ClassId::STRING, layout.size()), &[text]).word();
        self.strings.insert(text.into(), string);
        string
    }
}

impl Runtime {
    pub fn new(host: Arc<dyn Host>, options: Options) -> Arc<Runtime> {
        let limit = options.heap_limit.unwrap_or_else(|| platform::available_memory() / 2);
        // Each size class in use holds a block.
        let space = Space::new(limit.max(4 << 20));
        let mut statics = Statics::default();
        let void = statics.object(ClassId::VOID, 16);
        void.add_flags(flag::NORMAL);
        Arc::new_cyclic(|this| Runtime {
            this: this.clone(),
            host,
            classes: Registry::new(),
            region: space.region,
            heap_limit: space.limit(),
            space: Mutex::new(space),
            threads: Threads::default(),
            workers: Workers::default(),
            lazy_waiters: Waiters::default(),
            normal_forms: Mutex::default(),
            has_normal_negative_zero: AtomicBool::new(false),
            memos: Mutex::default(),
            handles: Mutex::default(),
            output: Output::new(options.capture_output),
            logs: Mutex::default(),
            unserved: Mutex::default(),
            failed_tests: AtomicUsize::new(0),
            exit_code: AtomicU8::new(0),
            collections: AtomicUsize::new(0),
            collect_nanos: AtomicU64::new(0),
            empty_string: statics.string(""),
            characters: std::array::from_fn(|code| {
                statics.string(char::from(code as u8).encode_utf8(&mut [0]))
            }),
            void: void.0,
            overflow_message: statics.string("StackOverflowError"),
            memory_message: statics.string("OutOfMemoryError\nThe heap is full"),
            statics: Mutex::new(statics),
            options,
        })
    }

    /// A new class id, so that classes can refer to each other before they are defined.
    pub fn reserve_class(&self) -> ClassId {
        self.classes.reserve()
    }

    /// Describes a class, once. It must be done before an instance or a box of it exists, and for
    /// an `Opt` class before any value of it does.
    pub fn define_class(&self, id: ClassId, class: Class) {
        self.classes.define(id, class);
    }

    /// The one class object whose header has this id.
    pub fn class_object(&self, id: ClassId) -> Word {
        self.classes.class_object(id)
    }

    /// `void`, as it is seen through `Any` or thrown.
    pub fn void(&self) -> Word {
        self.void
    }

    /// A string that is never collected.
    pub fn constant_string(&self, text: &str) -> Word {
        lock(&self.statics).string(text)
    }

    /// The `BigRational` that `text` spells, if any. It is never collected.
    pub fn constant_number(&self, text: &str) -> Option<Word> {
        number::store(&number::parse(text)?, |size| {
            Ok(lock(&self.statics).object(ClassId::BIG_NUMBER, size))
        })
        .ok()
    }

    /// A `Library`, or another value of the compiler, that is never collected.
    pub fn constant_handle(&self, contents: Arc<dyn HostObject>) -> Word {
        let object = lock(&self.statics).object(ClassId::LIBRARY, handle::SIZE);
        handle::fill(self, object, contents);
        object.0
    }

    /// Keeps what `reference` points to, or into, alive. The calling thread must have entered.
    pub fn pin(&self, reference: Word) {
        *lock(&self.statics).pinned.entry(reference).or_default() += 1;
    }

    /// Undoes one [`Runtime::pin`].
    pub fn unpin(&self, reference: Word) {
        if let Entry::Occupied(mut count) = lock(&self.statics).pinned.entry(reference) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
    }

    /// The address of a new word, at first 0, which holds a reference and is a root.
    pub fn new_global(&self) -> Word {
        let mut statics = lock(&self.statics);
        let global = statics.object(ClassId(0), 8).0;
        statics.globals.push(global);
        global
    }

    /// The word that stands for `site` in a call of a native operation.
    pub fn site(&self, site: Site) -> Word {
        lock(&self.statics).keep(site)
    }

    /// The word that stands for `method` in the helpers that call a plugin.
    pub fn plugin_method(&self, method: plugin::Method) -> Word {
        lock(&self.statics).keep(method)
    }

    /// Why no plugin ran, the last time that a native method fell back on its 42 body.
    pub fn unserved(&self) -> Option<String> {
        lock(&self.unserved).clone()
    }

    /// The status of a stack overflow.
    pub fn stack_overflow(&self) -> Word {
        self.overflow().0
    }

    pub(crate) fn overflow(&self) -> Thrown {
        Thrown(self.overflow_message | status::LIMIT)
    }

    pub(crate) fn out_of_memory(&self) -> Thrown {
        Thrown(self.memory_message | status::LIMIT)
    }

    /// Adds `text` to the program's output.
    pub fn print(&self, text: &str) {
        self.output.write(&[text]);
    }

    /// Writes out all that the program has printed.
    pub fn flush(&self) {
        self.output.flush();
    }

    /// What was printed since the last call, under [`Options::capture_output`].
    pub fn take_output(&self) -> String {
        self.output.take_captured()
    }

    /// How many test records have said `#Fail`.
    pub fn tests_failed(&self) -> usize {
        self.failed_tests.load(Relaxed)
    }

    /// The exit code that the program has chosen for a run that ends well. It is 0 at first.
    pub fn exit_code(&self) -> u8 {
        self.exit_code.load(Relaxed)
    }

    /// How many collections there have been.
    pub fn collections(&self) -> usize {
        self.collections.load(Relaxed)
    }

    /// The time that they took.
    pub fn collect_time(&self) -> Duration {
        Duration::from_nanos(self.collect_nanos.load(Relaxed))
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        lock(&self.handles).drain(..).for_each(handle::drop_contents);
    }
}
