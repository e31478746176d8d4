//! Remembers quick code by the *shape* of its function: its CLIF, in which all that depends on the
//! process is a hole. The methods that a decorator makes for each class are compiled once, and the
//! code can be kept for the next process.
//!
//! The exported form is a row of entries: a shape, a checksum, the numbers of holes, returns and
//! bytes, and then those. Numbers are little-endian. An entry is checked when it is first used.

use crate::clif::{Target, Template};
use cranelift_codegen::{Context, ir};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

/// The bytes of an entry before its holes.
const HEADER: usize = 16 + 16 + 4 + 4 + 4;
/// No more than this is exported, since every process reads it all.
const MAX_EXPORT: usize = 4 << 20;
/// Fewer new shapes than this cost less to compile again than to write.
const MIN_NEW: usize = 4;

/// The quick code of each shape seen so far.
pub struct Shapes {
    target: Target,
    context: Context,
    /// Has been fed the machine and Cranelift's settings.
    seed: Digest,
    used: IndexMap<u128, Arc<Template>, FxBuildHasher>,
    imported: Vec<u8>,
    /// The entries of `imported` that have not been used.
    unused: FxHashMap<u128, Range<usize>>,
    /// How many shapes this process has compiled.
    pub compiled: usize,
}

impl Shapes {
    pub fn new(target: Target) -> Shapes {
        let mut seed = Digest::default();
        (target.isa().name(), target.isa().flags().hash_key(), target.isa().isa_flags_hash_key())
            .hash(&mut seed);
        let (used, imported, unused) = Default::default();
        Shapes { target, context: Context::new(), seed, used, imported, unused, compiled: 0 }
    }

    /// The code of `function`, which is compiled only if its shape is new.
    pub fn template(&mut self, function: ir::Function) -> Arc<Template> {
        let mut digest = self.seed;
        function.stencil.hash(&mut digest);
        let shape = digest.value();
        let make = || {
            let entry = self.unused.remove(&shape).map(|range| &self.imported[range]);
            Arc::new(entry.and_then(decode).unwrap_or_else(|| {
                self.compiled += 1;
                self.target.compile(&mut self.context, function)
            }))
        };
        self.used.entry(shape).or_insert_with(make).clone()
    }

    pub fn import(&mut self, bytes: Vec<u8>) {
        self.unused.clear();
        let mut start = 0;
        while let Some(header) = bytes.get(start..start + HEADER)
            && let [holes, returns, length] = counts(header)
            && let end = start + HEADER + 8 * (holes + returns) + length
            && end <= bytes.len()
        {
            self.unused.insert(wide(header), start..end);
            start = end;
        }
        self.imported = bytes;
    }

    /// Whether enough has been compiled to be worth writing.
    pub fn has_news(&self) -> bool {
        self.compiled >= MIN_NEW
    }

    /// What this process used comes first, then what earlier ones did, in their order.
    pub fn export(&self) -> Vec<u8> {
        let mut older: Vec<_> = self.unused.values().cloned().collect();
        older.sort_by_key(|range| range.start);
        let used = self.used.iter().map(|(&shape, template)| encode(shape, template));
        let mut bytes = Vec::new();
        for entry in used.chain(older.into_iter().map(|range| self.imported[range].to_vec())) {
            if bytes.len() + entry.len() <= MAX_EXPORT {
                bytes.extend(entry);
            }
        }
        bytes
    }
}

fn encode(shape: u128, template: &Template) -> Vec<u8> {
    let mut entry = [shape, 0].map(u128::to_le_bytes).concat();
    let counts = [template.holes.len(), template.returns.len(), template.bytes.len()];
    entry.extend(counts.map(|count| (count as u32).to_le_bytes()).as_flattened());
    for &(first, second) in template.holes.iter().chain(&template.returns) {
        entry.extend([first, second].map(u32::to_le_bytes).as_flattened());
    }
    entry.extend(&template.bytes);
    let checksum = checksum(&entry);
    entry[16..32].copy_from_slice(&checksum.to_le_bytes());
    entry
}

fn decode(entry: &[u8]) -> Option<Template> {
    (checksum(entry) == wide(&entry[16..])).then(|| {
        let ([holes, returns, _], body) = (counts(entry), &entry[HEADER..]);
        let mut pairs = body.chunks(8).map(|it| (number(it) as u32, number(&it[4..]) as u32));
        Template {
            bytes: body[8 * (holes + returns)..].to_vec(),
            holes: pairs.by_ref().take(holes).collect(),
            returns: pairs.take(returns).collect(),
            recursions: Vec::new(),
        }
    })
}

fn counts(entry: &[u8]) -> [usize; 3] {
    [32, 36, 40].map(|offset| number(&entry[offset..]))
}

fn checksum(entry: &[u8]) -> u128 {
    let mut digest = Digest::default();
    (&entry[..16], &entry[32..]).hash(&mut digest);
    digest.value()
}

fn number(bytes: &[u8]) -> usize {
    bytes.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes) as usize)
}

fn wide(bytes: &[u8]) -> u128 {
    bytes.first_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes))
}

/// A quick 128-bit hash, the same in every process. It resists accidents, not attackers.
#[derive(Clone, Copy, Default)]
struct Digest(u64, u64);

impl Digest {
    fn value(self) -> u128 {
        u128::from(self.0) << 64 | u128::from(self.1)
    }
}

impl Hasher for Digest {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    fn write_u8(&mut self, number: u8) {
        self.write_u64(number.into());
    }

    fn write_u16(&mut self, number: u16) {
        self.write_u64(number.into());
    }

    fn write_u32(&mut self, number: u32) {
        self.write_u64(number.into());
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    /// A Feistel round, so that no word can erase what came before.
    fn write_u64(&mut self, word: u64) {
        let right = self.1 ^ word;
        let product = u128::from(right ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        *self = Digest(right, self.0 ^ product as u64 ^ (product >> 64) as u64);
    }
}
