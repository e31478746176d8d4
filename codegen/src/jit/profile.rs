//! What the optimiser can learn from the running program.

use super::records::Record;
use crate::Source;
use crate::mir::{ClassId, Field, FuncId, Function, InterfaceId, Selector, Type};
use crate::opt::Facts;
use l42_runtime::Runtime;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU64};
use std::time::{Duration, Instant};

/// The program, and what its run has shown.
pub struct Profile {
    source: Arc<dyn Source>,
    /// Without counters, every function is taken to have run, and every class to have received all
    /// the selectors that it can.
    has_counters: bool,
    lowering_nanos: AtomicU64,
    /// Where the code will run. It is null for an image, which may not refer to the heap.
    pub runtime: AtomicPtr<Runtime>,
    pub records: FxHashMap<FuncId, Box<Record>>,
    pub receivers: FxHashMap<Selector, Vec<(ClassId, FuncId)>>,
}

impl Profile {
    pub fn new(source: Arc<dyn Source>, has_counters: bool) -> Profile {
        let (lowering_nanos, runtime, records, receivers) = Default::default();
        Profile { source, has_counters, lowering_nanos, runtime, records, receivers }
    }

    /// The profile of a program that does not run.
    pub fn ahead(source: Arc<dyn Source>) -> Profile {
        Profile::new(source, false)
    }

    pub fn lowering_time(&self) -> Duration {
        Duration::from_nanos(self.lowering_nanos.load(Relaxed))
    }

    fn calls(&self, function: FuncId) -> u32 {
        self.records.get(&function).map_or(0, |record| record.count.load(Relaxed))
    }
}

impl Source for Profile {
    fn lower(&self, function: FuncId) -> Function {
        let start = Instant::now();
        let lowered = self.source.lower(function);
        self.lowering_nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        lowered
    }

    fn resolve(&self, class: ClassId, selector: Selector) -> Option<FuncId> {
        self.source.resolve(class, selector)
    }

    fn implements(&self, class: ClassId, interface: InterfaceId) -> bool {
        self.source.implements(class, interface)
    }

    fn classes(&self) -> Vec<ClassId> {
        self.source.classes()
    }
}

impl Facts for Profile {
    fn source(&self) -> &dyn Source {
        self
    }

    fn has_run(&self, function: FuncId) -> bool {
        !self.has_counters || self.calls(function) > 0
    }

    fn receivers(&self, selector: Selector) -> Vec<(ClassId, FuncId)> {
        if !self.has_counters {
            let method = |class| Some((class, self.resolve(class, selector)?));
            return self.classes().into_iter().filter_map(method).collect();
        }
        let mut receivers = self.receivers.get(&selector).cloned().unwrap_or_default();
        receivers.sort_by_key(|&(_, method)| std::cmp::Reverse(self.calls(method)));
        receivers
    }

    fn class_of(&self, object: u64) -> Option<ClassId> {
        // SAFETY: a constant that is neither null nor tagged points to something that is kept alive.
        is_address(object).then(|| ClassId(unsafe { *(object as *const u32) }))
    }

    fn read(&self, object: u64, field: Field) -> Option<u64> {
        let is_once = field.class == Field::ONCE;
        if !is_once && self.class_of(object)? != field.class {
            return None;
        }
        let address = object.wrapping_add(field.offset.into()) as *mut u64;
        // SAFETY: this is a root, or a word that an object of the field's class has.
        let word = field.ty.truncate(unsafe { AtomicU64::from_ptr(address) }.load(Acquire));
        if field.ty != Type::Ref {
            return Some(word);
        }
        // Normalisation may put an equal object in the field, so the field does not keep this one alive.
        // SAFETY: the runtime outlives the code that runs in it, and so all compiling for that code.
        let runtime = unsafe { self.runtime.load(Relaxed).as_ref() }?;
        if is_address(word) {
            // It need not be the start of an object: a list points to its first element.
            runtime.pin(word);
        }
        (is_address(word) || !is_once).then_some(word)
    }
}

/// Whether a reference is neither null nor tagged.
fn is_address(word: u64) -> bool {
    word != 0 && word.is_multiple_of(8)
}
