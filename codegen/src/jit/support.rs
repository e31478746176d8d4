//! The Rust functions that compiled code calls.

use super::records::{ClassTable, Record};
use super::traces::{self, Step};
use crate::clif::{GUARD_WORD, PASSING, RESULT_WORD, Support, UNKNOWN};
use crate::mir::{ClassId, Site, evaluate};
use crate::platform::{self, Caller, with_caller};
use l42_runtime::abi::context::STACK_LIMIT;
use l42_runtime::abi::status::{KIND_MASK, LIMIT};
use l42_runtime::natives::Operation;
use l42_runtime::{Context, Outcome, Word, helpers};
use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

pub fn address(support: Support) -> usize {
    (match support {
        Support::Enter => with_caller!(enter),
        Support::Turn => with_caller!(turn),
        Support::Interrupt => with_caller!(interrupt),
        Support::Allocate => with_caller!(allocate),
        Support::Grow => with_caller!(grow),
        Support::CallNative => with_caller!(call_native),
        Support::CheckLimit | Support::Unwind => with_caller!(check_limit),
        Support::Trace => trace as _,
        Support::Guard => catching_guard as _,
        Support::Implements => implements as _,
        Support::CompileFunction => compile_function as _,
        Support::FindMethod => find_method as _,
        Support::CallBack => call_back as _,
        Support::Pow => evaluate::pow as _,
        Support::Floor => floor as _,
        Support::Ceil => ceil as _,
    }) as usize
}

/// Calls the function of `record` from Rust, under a guard.
///
/// # Safety
/// `args` must hold a word for each of its parameters.
pub unsafe extern "C" fn call_back(
    context: &Context,
    record: &Record,
    args: *const Word,
) -> Outcome {
    if record.adapter.load(Acquire) == 0 {
        record.owner.lock(context).prepare_for_rust(record.function);
    }
    let (adapter, code) = (record.adapter.load(Acquire), record.code.load(Acquire));
    let mut results = [0; 2];
    // SAFETY: the adapter was made for this function, which has at most two results.
    let status = unsafe { platform::guard(context, adapter, code, args, results.as_mut_ptr()) };
    Outcome { value: results[0], status }
}

/// The guard of a call whose exhausted stack or heap is caught.
unsafe extern "C" fn catching_guard(
    context: &Context,
    adapter: usize,
    code: usize,
    args: *const Word,
    results: *mut Word,
) -> Word {
    // SAFETY: compiled code passes the adapter of the callee, and room for its words.
    let status = unsafe { platform::guard(context, adapter, code, args, results) };
    if status & KIND_MASK == LIMIT {
        // The next one has the same status, and must not add to this trace.
        traces::take(status);
    }
    status
}

/// Starts a call in quick code.
extern "C" fn enter(context: &Context, record: &Record, caller: Caller) {
    check_stack(context, caller);
    if record.tick() {
        record.owner.lock(context).optimise(record.function);
    }
}

/// Starts a turn of a loop in quick code, and gives the full code for the loop, or 0.
extern "C" fn turn(context: &Context, record: &Record, caller: Caller) -> usize {
    check_stack(context, caller);
    if record.code.load(Relaxed) == 0 && record.tick() {
        record.owner.lock(context).optimise_loop(record);
    }
    record.code.load(Acquire)
}

fn check_stack(context: &Context, caller: Caller) {
    // SAFETY: the ABI puts an atomic word at this offset.
    let limit = unsafe { &*word_of::<AtomicUsize>(context, STACK_LIMIT) }.load(Relaxed);
    let local = 0u8;
    if (&raw const local).addr() < limit {
        interrupt(context, 0, caller);
    }
}

extern "C" fn interrupt(context: &Context, _: Word, caller: Caller) {
    help(context, &helpers::INTERRUPT, &[], caller);
}

/// Gives zeroed memory, also in the result word of the context.
extern "C" fn allocate(context: &Context, size: Word, caller: Caller) -> Word {
    let object = help(context, &helpers::ALLOCATE, &[size], caller);
    // SAFETY: the ABI puts a cell for our use at this offset.
    unsafe { &*word_of::<Cell<Word>>(context, RESULT_WORD) }.set(object);
    object
}

extern "C" fn grow(context: &Context, list: Word, caller: Caller) {
    help(context, &helpers::GROW_LIST, &[list], caller);
}

/// Takes the address of a native, the number of its arguments and those, and leaves its result first.
unsafe extern "C" fn call_native(context: &Context, packet: *mut Word, caller: Caller) {
    // SAFETY: compiled code has laid the packet out in its frame, with arguments that suit the native.
    unsafe {
        let args = std::slice::from_raw_parts(packet.add(2), *packet.add(1) as usize);
        let outcome = context.call(*packet as usize, args);
        check_limit(context, outcome.status, caller);
        *packet = outcome.value;
    }
}

/// Calls a helper that can only fail by reaching a limit.
fn help(context: &Context, helper: &Operation, words: &[Word], caller: Caller) -> Word {
    // SAFETY: each caller above passes the words that its helper takes.
    let outcome = unsafe { context.call(helper.address(), words) };
    check_limit(context, outcome.status, caller);
    outcome.value
}

extern "C" fn check_limit(context: &Context, status: Word, caller: Caller) {
    if status != 0 {
        unwind(context, status, caller)
    }
}

#[cold]
#[inline(never)]
fn unwind(context: &Context, status: Word, caller: Caller) -> ! {
    // SAFETY: compiled code runs only under a guard, and the frames of this file own nothing.
    unsafe {
        let guard = *word_of::<usize>(context, GUARD_WORD);
        traces::extend(status, false, caller.return_addresses(guard).map(Step::Return));
        platform::unwind(context, status)
    }
}

/// Notes that a throw leaves a function, and gives its status back.
extern "C" fn trace(_: &Context, status: Word, origin: u32) -> Word {
    let step = Step::Site(Site(origin & !PASSING));
    traces::extend(status, origin & PASSING == 0, std::iter::once(step));
    status
}

extern "C" fn implements(context: &Context, table: &ClassTable, object: Word) -> bool {
    let class = ClassId(context.class_of(object).0);
    match table.get(class) {
        UNKNOWN => table.owner.lock(context).answer(table, class) == 1,
        known => known == 1,
    }
}

extern "C" fn compile_function(context: &Context, record: &Record) -> usize {
    record.owner.lock(context).compile(record.function)
}

extern "C" fn find_method(context: &Context, table: &ClassTable, receiver: Word) -> usize {
    table.owner.lock(context).answer(table, ClassId(context.class_of(receiver).0))
}

extern "C" fn floor(number: f64) -> f64 {
    number.floor()
}

extern "C" fn ceil(number: f64) -> f64 {
    number.ceil()
}

fn word_of<T>(context: &Context, offset: u32) -> *const T {
    std::ptr::from_ref(context).wrapping_byte_add(offset as usize).cast()
}
