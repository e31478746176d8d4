//! The state of one thread that runs 42 code.

use crate::abi::context::{self, SCRATCH_WORDS};
use crate::abi::{ClassId, Outcome, Word};
use crate::class::Class;
use crate::heap::Runs;
use crate::host::HostObject;
use crate::natives::{self, Operation};
use crate::object::Object;
use crate::platform;
use crate::runtime::Runtime;
use crate::throw::Result;
use crate::values::{handle, string::Text};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// What compiled code and native operations get as their first argument.
///
/// Only its own thread touches it, except that the collector does while that thread is paused.
#[repr(C)]
pub struct Context {
    /// `real_limit`, or the largest address while another thread wants attention.
    pub(crate) stack_limit: AtomicUsize,
    scratch: [Cell<Word>; SCRATCH_WORDS],
    pub(crate) runs: Runs,
    runtime: *const Runtime,
    pub(crate) real_limit: Cell<usize>,
    /// While the thread is paused, its values are between these two addresses. Both are 0 if no
    /// thread has this context.
    pub(crate) stack_top: Cell<usize>,
    pub(crate) stack_base: Cell<usize>,
    roots: RefCell<Vec<*const [Word]>>,
    /// If the thread works for an eager cache, the generation of such work that it belongs to.
    pub(crate) speculation: Cell<Option<usize>>,
    /// The forks that the thread's current job has offered to others and not yet joined.
    pub(crate) fork_depth: Cell<usize>,
}

const _: () = {
    assert!(std::mem::offset_of!(Context, stack_limit) == context::STACK_LIMIT as usize);
    assert!(std::mem::offset_of!(Context, scratch) == context::SCRATCH as usize);
    assert!(std::mem::offset_of!(Context, runs) == context::cursor(0) as usize);
};

impl Context {
    pub(crate) fn new(runtime: &Runtime) -> Context {
        Context {
            stack_limit: AtomicUsize::new(0),
            scratch: Default::default(),
            runs: Runs::new(),
            runtime,
            real_limit: Cell::new(0),
            stack_top: Cell::new(0),
            stack_base: Cell::new(0),
            roots: RefCell::default(),
            speculation: Cell::new(None),
            fork_depth: Cell::new(0),
        }
    }

    #[inline]
    pub fn runtime(&self) -> &Runtime {
        // SAFETY: the runtime owns its contexts, and never moves out of its `Arc`.
        unsafe { &*self.runtime }
    }

    #[inline]
    pub(crate) fn class(&self, id: ClassId) -> &Class {
        self.runtime().classes.class(id)
    }

    /// The characters of a string.
    pub fn text(&self, string: Word) -> String {
        Text::from_word(string).as_str().to_owned()
    }

    /// What a `Library`, or another value of the compiler, stands for.
    pub fn handle(&self, handle: Word) -> Arc<dyn HostObject> {
        handle::contents(Object(handle)).clone()
    }

    /// The class of an object, a box or a class object.
    pub fn class_of(&self, object: Word) -> ClassId {
        Object(object).class()
    }

    /// The word at `offset` in an object.
    pub fn field(&self, object: Word, offset: u32) -> Word {
        Object(object).get(offset)
    }

    /// Writes the word at `offset` in an object.
    pub fn set_field(&self, object: Word, offset: u32, word: Word) {
        Object(object).set(offset, word);
    }

    /// A new object of `size` bytes, whose fields are 0.
    pub fn new_object(&self, class: ClassId, size: u32) -> Outcome {
        Outcome::of(self.allocate(class, size as usize).map(|object| object.0))
    }

    /// Runs `body` while every word in `roots` keeps alive what it points to.
    pub fn with_roots<R>(&self, roots: &[Cell<Word>], body: impl FnOnce() -> R) -> R {
        struct Release<'a>(&'a Context);
        impl Drop for Release<'_> {
            fn drop(&mut self) {
                self.0.roots.borrow_mut().pop();
            }
        }
        self.roots.borrow_mut().push(std::ptr::from_ref(roots) as *const [Word]);
        let _release = Release(self);
        body()
    }

    /// Calls an operation of the runtime for an interpreter, whose words are trusted as those of
    /// compiled code are.
    pub fn invoke(&self, operation: &Operation, words: &[Word]) -> Outcome {
        // SAFETY: an operation's address is such a function, and typing has checked the call.
        unsafe { self.call(operation.address(), words) }
    }

    /// Like [`Context::invoke`], for an operation of the host. The first word is its site.
    pub fn invoke_hosted(&self, words: &[Word]) -> Outcome {
        // SAFETY: the function is chosen for this number of words, and typing has checked the call.
        unsafe { self.call(natives::hosted(words.len() - 1), words) }
    }

    /// Calls a native operation or a helper with up to eight words.
    ///
    /// # Safety
    /// `address` must be that of such a function, and `words` the arguments that it expects.
    pub unsafe fn call(&self, address: usize, words: &[Word]) -> Outcome {
        macro_rules! by_arity {
            (@word $name:ident) => { Word };
            ($([$($x:ident)*])*) => {
                match *words {
                    $([$($x),*] => {
                        type Function = extern "C" fn(&Context $(, by_arity!(@word $x))*) -> Outcome;
                        // SAFETY: the caller promises that the function has this type.
                        let function = unsafe { std::mem::transmute::<usize, Function>(address) };
                        function(self $(, $x)*)
                    })*
                    _ => unreachable!("no runtime function takes {} words", words.len()),
                }
            };
        }
        by_arity!([] [a] [a b] [a b c] [a b c d] [a b c d e] [a b c d e f] [a b c d e f g] [a b c d e f g h])
    }

    /// Calls compiled code that takes and returns a reference.
    pub(crate) fn call_back(&self, code: Word, argument: Word) -> Result<Word> {
        type Code = extern "C" fn(&Context, *const Word) -> Outcome;
        // SAFETY: helpers receive as `code` only the address of a function with this convention.
        let code = unsafe { std::mem::transmute::<usize, Code>(code as usize) };
        code(self, &argument).result()
    }

    /// Answers a failed comparison with the stack limit.
    pub(crate) fn interrupt(&self) -> Result<()> {
        self.pause_if_asked();
        if self.is_cancelled() {
            return Err(self.fault("ThreadDeath"));
        }
        if platform::stack_pointer() < self.real_limit.get() {
            return Err(self.runtime().overflow());
        }
        Ok(())
    }

    /// Visits each word that may point into an object. The thread is paused.
    pub(crate) fn each_possible_root(&self, mut visit: impl FnMut(Word)) {
        if self.stack_base.get() == 0 {
            return;
        }
        let stack = (self.stack_top.get()..self.stack_base.get()).step_by(8);
        // SAFETY: these addresses are the frames of a thread that does not return from them now.
        stack.for_each(|address| visit(unsafe { (address as *const Word).read_volatile() }));
        self.scratch.iter().for_each(|word| visit(word.get()));
        // SAFETY: `with_roots` is still running for each of them.
        self.roots
            .borrow()
            .iter()
            .flat_map(|&roots| unsafe { &*roots })
            .for_each(|&word| visit(word));
    }
}
