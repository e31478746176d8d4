//! Keeping the results of lazy caches for objects that may be built again.
//!
//! `Fibo(n).result()` finds the work of an earlier, equal object that nothing points to any more. So
//! a normal object with a filled slot, a *memo*, outlives its last use: each collection keeps the
//! newest ones, up to a budget of bytes. The hashes of those that it drops are sampled. If they come
//! back, dropping them was a loss and the budget doubles; a stream of distinct objects never grows it.

use crate::object::Object;

const FIRST_BUDGET: usize = 4 << 20;
const SAMPLES: usize = 1 << 15;
/// The budget grows if one new memo in so many had been dropped before.
const TOLERANCE: usize = 64;

#[derive(Default)]
pub struct Memos {
    /// With their structural hashes, oldest first.
    entries: Vec<(Object, u32)>,
    dropped: Vec<u32>,
    budget: usize,
    /// Since the last collection: new memos, and those among them that had been dropped.
    added: usize,
    returned: usize,
}

impl Memos {
    pub fn add(&mut self, object: Object, hash: u32) {
        self.entries.push((object, hash));
        self.added += 1;
        self.returned += usize::from(self.dropped.get(sample(hash)) == Some(&hash));
    }

    /// Keeps the newest memos, in at most `most` bytes. `keep` marks one, and says how many bytes
    /// that added.
    pub fn mark(&mut self, most: usize, mut keep: impl FnMut(Object) -> usize) {
        if self.returned * TOLERANCE > self.added {
            self.budget *= 2;
        }
        (self.added, self.returned, self.budget) = (0, 0, self.budget.max(FIRST_BUDGET).min(most));
        let mut bytes = 0;
        for &(object, _) in self.entries.iter().rev() {
            if bytes >= self.budget {
                break;
            }
            bytes += keep(object);
        }
    }

    /// Forgets the memos that the collection has not marked.
    pub fn retain(&mut self, survives: impl Fn(Object) -> bool) {
        for (_, hash) in self.entries.extract_if(.., |entry| !survives(entry.0)) {
            self.dropped.resize(SAMPLES, 0);
            self.dropped[sample(hash)] = hash;
        }
    }
}

fn sample(hash: u32) -> usize {
    (hash as usize * SAMPLES) >> 32
}
