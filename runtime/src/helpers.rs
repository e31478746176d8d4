//! Functions that compiled code calls for its own needs. They take the context, but no site.

use crate::abi::{Effect, Outcome, Word};
use crate::context::Context;
use crate::graph;
use crate::natives::Operation;
use crate::natives::words::{FromWord, IntoWord};
use crate::object::Object;
use crate::plugin::Method;
use crate::throw::Result;
use crate::values::double;
use crate::values::list::List;
use crate::values::placeholder::Placeholder;

macro_rules! helpers {
    ($($(#[$doc:meta])* $name:ident $effect:ident $($throws:ident)? |$cx:pat_param $(, $x:ident: $ty:ty)*| $body:expr;)*) => {$(
        $(#[$doc])*
        pub static $name: Operation = {
            extern "C" fn entry(cx: &Context, $($x: Word),*) -> Outcome {
                #[inline(always)]
                fn body($cx: &Context, $($x: $ty),*) -> Result<Word> {
                    Ok(IntoWord::into_word($body))
                }
                Outcome::of(body(cx, $(FromWord::from_word(cx, $x)),*))
            }
            Operation {
                name: stringify!($name),
                effect: Effect::$effect,
                throws: !stringify!($($throws)?).is_empty(),
                signature: "",
                function: entry as *const (),
            }
        };
    )*};
}

helpers! {
    /// Answers a failed comparison with the stack limit: pauses, or reports an overflow.
    INTERRUPT Hidden |cx| cx.interrupt()?;
    /// `size`. Zeroed memory for an object, whose header the caller writes.
    ALLOCATE Reads |cx, size: u32| cx.allocate_cell(size as usize)?;
    /// `list`. Makes room for one more element.
    GROW_LIST Writes |cx, list: List| list.grow(cx)?;
    /// `list, index, is_mutable`. Records how an element was stored or appended, when the mode does
    /// not say so already. It stores the new mode and returns it.
    MARK_ELEMENT Hidden |cx, list: List, index: u32, mutable: bool| list.mark(cx, index as usize, mutable)?;
    /// `list, index`. Whether an element, which must exist, was inserted as `mut`.
    IS_MUTABLE_ELEMENT Reads |_, list: List, index: u32| list.is_mutable(index as usize);
    /// `base, exponent`, as in Java.
    POW Pure |_, base: f64, exponent: f64| double::pow(base, exponent);
    /// `object`. The normal form of an immutable object.
    NORMALIZE Reads |cx, object: Object| graph::normalize(cx, object);

    /// `object, offset, code, is_immutable`. The cell in a lazy slot. If it is not there, `code`
    /// makes it from the object. A slot that is not 0 and has no tag already is that cell, and
    /// storing 0 clears it.
    ///
    /// Here and below, `code` is an `extern "C" fn(cx, *const Word) -> Outcome` that takes one
    /// reference, returns one, and lets no limit unwind past it.
    LAZY Writes throws |cx, object: Object, offset: u32, code: Word, shared: bool|
        cx.lazy_field(object, offset, code, shared)?;
    /// `global, code, argument`. The same for a slot outside the heap.
    CLASS_LAZY Writes throws |cx, global: Object, code: Word, argument: Word| cx.lazy(global.word(0), code, argument)?;
    /// `object, offset, code`. Starts to fill a lazy slot of a new immutable object on another thread.
    START_EAGER Writes |cx, object: Object, offset: u32, code: Word| cx.start_eager(object, offset, code);
    /// Whether a fork is worth a call of [`FORK_JOIN`], rather than running its branches in order.
    SHOULD_FORK Hidden |cx| cx.should_fork();
    /// `environment, code, code`. Runs two branches, which leave their results in the environment.
    FORK_JOIN Writes throws |cx, environment: Word, first: Word, second: Word| cx.fork_join(environment, first, second)?;

    /// `method`. Whether a plugin runs in place of the method's body.
    PLUGIN_SERVES Writes |cx, method: &Method| cx.plugin_serves(method);
    /// `method, index, word`. Sets the next argument of the thread's next plugin call.
    PLUGIN_ARGUMENT Writes |cx, method: &Method, index: u32, word: Word| cx.plugin_argument(method, index as usize, word);
    /// `method`. Calls the plugin that serves it.
    PLUGIN_CALL Writes throws |cx, method: &Method| cx.plugin_call(method)?;

    /// A stand-in for a `fwd` value.
    NEW_PLACEHOLDER Hidden |cx| Placeholder::allocate(cx)?;
    /// `placeholder, object, offset, wants_box`. Gives a field the value, now or when it exists.
    AWAIT_PLACEHOLDER Writes |cx, placeholder: Object, object: Object, offset: u32, wants_box: bool|
        Placeholder::resolve(placeholder).give_to(cx, object, offset, wants_box)?;
    /// `placeholder, word, boxed_word`. Writes the value to every field that waits for it.
    FIX_PLACEHOLDER Writes |_, placeholder: Object, word: Word, boxed: Word|
        Placeholder::resolve(placeholder).fix(word, boxed);
}
