//! One collection, from the roots to the weak tables.

use super::mark::Marker;
use crate::context::Context;
use crate::object::Object;
use crate::runtime::Runtime;
use crate::threads::lock;
use crate::values::handle;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

impl Context {
    /// Collects now, or waits for the collection of another thread. Returns whether the heap is
    /// all but full afterwards.
    pub fn collect(&self) -> bool {
        self.collect_keeping(self.runtime().heap_limit / 4)
    }

    /// The same, keeping at most `memos` bytes only for their cached results.
    pub(super) fn collect_keeping(&self, memos: usize) -> bool {
        self.stop_the_world(|contexts| collect(self.runtime(), contexts, memos)).unwrap_or(false)
    }
}

fn collect(runtime: &Runtime, contexts: &[&Context], memo_bytes: usize) -> bool {
    let started = Instant::now();
    let mut space = lock(&runtime.space);
    let (mut ambiguous, mut words) = (Vec::new(), 0);
    for context in contexts {
        context.runs.clear();
        context.each_possible_root(|word| {
            words += 1;
            ambiguous.extend(space.object_around(word));
        });
    }
    let statics = lock(&runtime.statics);
    ambiguous.extend(statics.pinned.keys().filter_map(|&word| space.object_around(word)));
    space.clear_marks();
    let mut marker = Marker::new(space.region, &runtime.classes);
    ambiguous.into_iter().for_each(|object| marker.mark_from(object.0));
    statics.globals.iter().for_each(|&global| marker.mark_from(Object(global).get(0)));
    words += statics.pinned.len() + statics.globals.len();
    drop(statics);

    let mut memos = lock(&runtime.memos);
    memos.mark(memo_bytes, |memo| {
        let mut bytes = 0;
        marker.mark_visiting(memo.0, |object| bytes += space.size_of(object));
        bytes
    });
    memos.retain(|memo| space.region.survives(memo));
    lock(&runtime.normal_forms).retain(|object| space.region.survives(object));
    handle::drop_dead(&mut lock(&runtime.handles), space.region);
    let exhausted = space.finish_collection(words * 8);
    runtime.collections.fetch_add(1, Relaxed);
    runtime.collect_nanos.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
    exhausted
}
