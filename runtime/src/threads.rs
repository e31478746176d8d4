//! Attaching threads to the runtime, and pausing them for a collection.
//!
//! An attached thread is *running* or *paused*. A paused thread has put its registers on its stack
//! and does not touch the heap. To collect, a thread raises the stack limit of all others and waits
//! until they have paused, which they do at their next poll or when they need a new block.

use crate::context::Context;
use crate::platform;
use crate::runtime::Runtime;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The stack that 42 code leaves for the compiler and the natives, at most.
const STACK_RESERVE: usize = 16 << 20;

/// Locks `mutex`. A panic elsewhere is reported there, so poisoning is of no interest.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits on `changed` while `condition` holds.
pub fn wait_while<'a, T>(
    changed: &Condvar,
    guard: MutexGuard<'a, T>,
    condition: impl FnMut(&mut T) -> bool,
) -> MutexGuard<'a, T> {
    changed.wait_while(guard, condition).unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Threads {
    world: Mutex<World>,
    changed: Condvar,
}

#[derive(Default)]
struct World {
    /// A context outlives its thread, so that the next one goes on with its blocks.
    contexts: Vec<Owned>,
    running: usize,
    stopping: bool,
}

/// A context at a fixed address.
struct Owned(*mut Context);

// SAFETY: a thread uses another's context only under the lock of the world, and then touches only
// its atomic stack limit unless its owner is paused.
unsafe impl Send for Owned {}

impl Owned {
    fn get<'a>(&self) -> &'a Context {
        // SAFETY: the context is freed only with the runtime, which every user of it borrows.
        unsafe { &*self.0 }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and no thread is attached to a runtime that is dropped.
        drop(unsafe { Box::from_raw(self.0) });
    }
}

thread_local! {
    static CURRENT: Cell<*const Context> = const { Cell::new(std::ptr::null()) };
}

/// Runs a closure when it goes out of scope, also in a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Threads {
    /// Makes every running thread call the interrupt helper soon.
    pub fn interrupt_all(&self) {
        lock(&self.world).interrupt_all();
    }

    fn pause(&self, context: &Context, stack_top: usize) {
        let mut world = lock(&self.world);
        context.stack_top.set(stack_top);
        world.running -= 1;
        if world.stopping {
            self.changed.notify_all();
        }
    }

    fn resume(&self, context: &Context) {
        let mut world = wait_while(&self.changed, lock(&self.world), |world| world.stopping);
        world.running += 1;
        let limit = if context.is_cancelled() { usize::MAX } else { context.real_limit.get() };
        context.stack_limit.store(limit, Relaxed);
    }
}

impl World {
    fn interrupt_all(&self) {
        self.contexts
            .iter()
            .for_each(|context| context.get().stack_limit.store(usize::MAX, Relaxed));
    }
}

impl Runtime {
    /// Runs `body` on this thread with access to the heap. References in the caller's own variables
    /// are not roots. A thread may enter again only from within [`Context::blocking`].
    pub fn enter<R>(&self, body: impl FnOnce(&Context) -> R) -> R {
        // SAFETY: the pointer is set only while an outer call of this function borrows the context.
        let current = unsafe { CURRENT.get().as_ref() };
        if let Some(context) = current.filter(|context| std::ptr::eq(context.runtime(), self)) {
            let stack_top = context.stack_top.get();
            self.threads.resume(context);
            let _pause = Finally(|| self.threads.pause(context, stack_top));
            return call_in_new_frame(context, body);
        }
        let _runner = platform::CodeRunner::new();
        let context = self.attach(platform::stack_pointer());
        let outer = CURRENT.replace(context);
        let _detach = Finally(|| {
            CURRENT.set(outer);
            let mut world = lock(&self.threads.world);
            context.stack_base.set(0);
            world.running -= 1;
            self.threads.changed.notify_all();
        });
        call_in_new_frame(context, body)
    }

    fn attach(&self, base: usize) -> &Context {
        let room = platform::stack_floor().map_or(1 << 20, |floor| base - floor);
        let usable = room - (room / 4).min(STACK_RESERVE);
        let limit = base - self.options.stack_size.map_or(usable, |size| size.min(usable));
        let mut world =
            wait_while(&self.threads.changed, lock(&self.threads.world), |world| world.stopping);
        let unused =
            world.contexts.iter().map(Owned::get).find(|context| context.stack_base.get() == 0);
        let context = unused.unwrap_or_else(|| {
            world.contexts.push(Owned(Box::into_raw(Box::new(Context::new(self)))));
            world.contexts[world.contexts.len() - 1].get()
        });
        context.stack_base.set(base);
        context.real_limit.set(limit);
        context.stack_limit.store(limit, Relaxed);
        world.running += 1;
        context
    }
}

/// Keeps the variables of `body` below the stack base that its caller recorded.
#[inline(never)]
fn call_in_new_frame<R>(context: &Context, body: impl FnOnce(&Context) -> R) -> R {
    body(context)
}

impl Context {
    /// Runs `body`, which may wait for long and must not touch the heap, while collections go on.
    pub fn blocking<R>(&self, body: impl FnOnce() -> R) -> R {
        let threads = &self.runtime().threads;
        platform::with_registers_on_stack(|stack_top| {
            threads.pause(self, stack_top);
            let _resume = Finally(|| threads.resume(self));
            body()
        })
    }

    /// Lets a collection that another thread waits for take place.
    pub(crate) fn pause_if_asked(&self) {
        if self.stack_limit.load(Relaxed) == usize::MAX {
            self.blocking(|| ());
        }
    }

    /// Runs `body` on all contexts while their threads are paused. If another thread is about to
    /// do the same, waits for it instead.
    pub(crate) fn stop_the_world<R>(&self, body: impl FnOnce(&[&Context]) -> R) -> Option<R> {
        let threads = &self.runtime().threads;
        self.blocking(|| {
            let mut world = lock(&threads.world);
            if world.stopping {
                return None;
            }
            world.stopping = true;
            world.interrupt_all();
            let mut world = wait_while(&threads.changed, world, |world| world.running > 0);
            let result = body(&world.contexts.iter().map(Owned::get).collect::<Vec<_>>());
            world.stopping = false;
            threads.changed.notify_all();
            Some(result)
        })
    }
}
