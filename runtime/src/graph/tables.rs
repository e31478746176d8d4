//! Hash tables keyed by object.

use crate::object::Object;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

pub type ObjectMap<V> = HashMap<Object, V, BuildHasherDefault<Nearby>>;
pub type ObjectSet = HashSet<Object, BuildHasherDefault<Nearby>>;

/// Gives neighbouring objects neighbouring buckets. Graphs are mostly walked in the order of their
/// allocation, so a table far larger than the cache is still missed only now and then.
#[derive(Default)]
pub struct Nearby(u64);

impl Hasher for Nearby {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(self.0 ^ u64::from(byte)));
    }

    /// The table takes the bucket from the low bits, and a tag from the high ones.
    #[inline]
    fn write_u64(&mut self, address: u64) {
        let (low, high) = (address >> 8).carrying_mul(0x9e37_79b9_7f4a_7c15, 0);
        let place = address >> 4 & 15;
        self.0 = (low ^ high).wrapping_add(place << 57 | place);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
