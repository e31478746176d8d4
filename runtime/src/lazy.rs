//! The slots of lazy caches.
//!
//! | A slot holds | When |
//! |---|---|
//! | 0 | nobody has asked |
//! | the address of a context, tagged [`RUNNING`] and perhaps [`AWAITED`] | that thread computes it |
//! | a cell | the value is known |
//! | a cell tagged [`FAILED`], with a thrown object and after it the kind | the method threw |

use crate::abi::{self, ClassId, Word, status};
use crate::context::Context;
use crate::graph;
use crate::object::{Object, flag};
use crate::threads::{lock, wait_while};
use crate::throw::{Result, Thrown};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::{Condvar, Mutex};

const RUNNING: Word = 1;
const AWAITED: Word = 2;
const FAILED: Word = 4;
const FAILURE_KIND: u32 = abi::PAYLOAD + 8;

/// Where threads wait for a slot that another one is filling.
#[derive(Default)]
pub struct Waiters {
    mutex: Mutex<()>,
    filled: Condvar,
}

impl Context {
    /// The cell in the slot of `object`. All equal immutable objects share one computation.
    pub(crate) fn lazy_field(
        &self,
        object: Object,
        offset: u32,
        code: Word,
        shared: bool,
    ) -> Result<Word> {
        let slot = object.word(offset);
        if let Some(result) = settled(slot.load(Acquire)) {
            return result;
        }
        let owner = if shared { graph::normalize(self, object) } else { object };
        let is_new = owner.get(offset) == 0;
        let cell = self.lazy(owner.word(offset), code, owner.0)?;
        if is_new && owner.has(flag::NORMAL) {
            let hash = graph::hash_object(self, owner);
            lock(&self.runtime().memos).add(owner, hash);
        }
        slot.store(cell, Release);
        Ok(cell)
    }

    /// The cell in `slot`, which `code` makes from `argument` if it is not there yet.
    pub(crate) fn lazy(&self, slot: &AtomicU64, code: Word, argument: Word) -> Result<Word> {
        let running = std::ptr::from_ref(self) as Word | RUNNING;
        while let Err(state) = slot.compare_exchange(0, running, AcqRel, Acquire) {
            if let Some(result) = settled(state) {
                return result;
            }
            if state & !AWAITED == running {
                // The method needs its own result, and will overflow the stack as any other would.
                return self.call_back(code, argument);
            }
            self.await_slot(slot, state);
            self.interrupt()?;
        }
        let result = self.call_back(code, argument);
        let state = match result {
            _ if self.is_cancelled() => 0,
            Ok(cell) => cell,
            Err(thrown) => self.failure(thrown).unwrap_or(0),
        };
        if slot.swap(state, AcqRel) & AWAITED != 0 {
            self.runtime().lazy_waiters.wake();
        }
        result
    }

    fn await_slot(&self, slot: &AtomicU64, state: Word) {
        if slot.compare_exchange(state, state | AWAITED, AcqRel, Acquire).is_ok() {
            let waiters = &self.runtime().lazy_waiters;
            let is_pending =
                |_: &mut ()| slot.load(Acquire) == state | AWAITED && !self.is_cancelled();
            self.lend_core(|| drop(wait_while(&waiters.filled, lock(&waiters.mutex), is_pending)));
        }
    }

    /// The state that remembers a throw. A limit may not be met again, so it is forgotten.
    fn failure(&self, thrown: Thrown) -> Option<Word> {
        if thrown.is_limit() {
            return None;
        }
        let cell = self.allocate(ClassId::REFERENCE_CELL, abi::object_size(2) as usize).ok()?;
        cell.set(abi::PAYLOAD, thrown.object());
        cell.set(FAILURE_KIND, thrown.0 & status::KIND_MASK);
        Some(cell.0 | FAILED)
    }
}

impl Waiters {
    /// Makes each waiting thread look again.
    pub fn wake(&self) {
        let _guard = lock(&self.mutex);
        self.filled.notify_all();
    }
}

fn settled(state: Word) -> Option<Result<Word>> {
    let cell = Object::from_reference(state & !FAILED)?;
    Some(if state & FAILED == 0 {
        Ok(state)
    } else {
        Err(Thrown(cell.get(abi::PAYLOAD) | cell.get(FAILURE_KIND)))
    })
}
