//! Maps and sets, in the order of first insertion.
//!
//! Entries sit in that order at *positions* of the key and value buffers. The *table* has two open
//! addressed slots for each position, which hold a hash and a position, and then the hash of each
//! position. A removed entry leaves a *hole*, with hash 0, until the map is rebuilt. While there are
//! holes in the middle, access by index goes through a list of positions that is made on demand.

use super::list::buffer_class;
use super::string::Text;
use crate::abi::{ClassId, Word};
use crate::class::{Kind, Shape};
use crate::context::Context;
use crate::graph;
use crate::object::{CAPACITY, Object};
use crate::throw::Result;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

const COUNT: u32 = 8;
/// The first position that is not a hole, and the one after the last.
const START: u32 = 16;
const END: u32 = 20;
const KEYS: u32 = 24;
const VALUES: u32 = 32;
const TABLE: u32 = 40;
const POSITIONS: u32 = 48;

/// The offsets of the references in a map.
pub const REFERENCES: [u32; 4] = [KEYS, VALUES, TABLE, POSITIONS];

#[derive(Clone, Copy)]
pub struct Map {
    object: Object,
    pub key: Shape,
    /// `None` for a set.
    pub value: Option<Shape>,
}

impl Map {
    #[inline]
    pub fn new(cx: &Context, object: Object) -> Map {
        let class = cx.class(object.class());
        Map {
            object,
            key: class.generics[0],
            value: (class.kind != Some(Kind::HSet)).then(|| class.generics[1]),
        }
    }

    pub fn count(self) -> usize {
        self.object.get32(COUNT) as usize
    }

    /// The key at a position.
    pub fn key_at<'a>(self, position: usize) -> &'a AtomicU64 {
        self.object.child(KEYS).item(position)
    }

    /// The value at a position of a map.
    pub fn value_at<'a>(self, position: usize) -> &'a AtomicU64 {
        self.object.child(VALUES).item(position)
    }

    /// The positions of the entries, and of the holes between them.
    pub fn span(self) -> Range<usize> {
        self.object.get32(START) as usize..self.object.get32(END) as usize
    }

    pub fn is_hole(self, position: usize) -> bool {
        self.hashes()[position] == 0
    }

    /// The positions of the entries, in order.
    pub fn positions(self) -> impl Iterator<Item = usize> {
        self.span().filter(move |&position| !self.is_hole(position))
    }

    /// The position of the entry with this index, which is below the count.
    pub fn position(self, cx: &Context, index: usize) -> Result<usize> {
        let (span, count) = (self.span(), self.count());
        if span.len() == count || index == 0 {
            return Ok(span.start + index);
        }
        let mut list = Object(self.object.word(POSITIONS).load(Acquire));
        if list.0 == 0 {
            list = cx.allocate_buffer(ClassId::BYTES, count, 4)?;
            list.data_mut(count)
                .iter_mut()
                .zip(self.positions())
                .for_each(|(entry, at)| *entry = at as u32);
            self.object.word(POSITIONS).store(list.0, Release);
        }
        Ok(list.data::<u32>(count)[index] as usize)
    }

    /// The position of `key`.
    #[inline(always)]
    pub fn find(self, cx: &Context, key: Word) -> Option<usize> {
        if self.count() == 0 {
            return None;
        }
        self.search(cx, key, graph::hash_value(cx, self.key, key))
            .ok()
            .map(|slot| self.position_in(slot))
    }

    /// Adds an entry, or replaces the value of one.
    #[inline]
    pub fn put(self, cx: &Context, key: Word, value: Word) -> Result<()> {
        let hash = graph::hash_value(cx, self.key, key);
        let found = if self.count() == 0 { None } else { self.search(cx, key, hash).ok() };
        match found {
            Some(slot) if self.value.is_some() => {
                self.value_at(self.position_in(slot)).store(value, Relaxed)
            }
            Some(_) => {}
            None => {
                if self.span().end == self.capacity() {
                    self.rebuild(cx)?;
                }
                self.append(hash, key, value);
            }
        }
        Ok(())
    }

    pub fn remove(self, cx: &Context, key: Word) {
        if self.count() == 0 {
            return;
        }
        let Ok(slot) = self.search(cx, key, graph::hash_value(cx, self.key, key)) else { return };
        let position = self.position_in(slot);
        self.vacate(slot);
        self.hashes()[position] = 0;
        self.store(position, 0, 0);
        let start = self.positions().next().unwrap_or(0);
        let end = self.span().rfind(|&position| !self.is_hole(position)).map_or(0, |last| last + 1);
        self.resize(self.count() - 1, start..end);
    }

    /// Moves the entries to new buffers without holes, with room for half as many again.
    #[inline(never)]
    pub fn rebuild(self, cx: &Context) -> Result<()> {
        let capacity = (self.count() + self.count() / 2 + 1).next_power_of_two().max(4);
        let keys = cx.allocate_buffer(buffer_class(self.key), capacity, 8)?;
        let values = self
            .value
            .map(|shape| cx.allocate_buffer(buffer_class(shape), capacity, 8))
            .transpose()?;
        let table = cx.allocate_buffer(ClassId::BYTES, capacity, 2 * 8 + 4)?;
        let (span, hashes) = (self.span(), if self.count() == 0 { &mut [] } else { self.hashes() });
        let (old_keys, old_values) = (self.object.child(KEYS), self.object.child(VALUES));
        self.object.set(KEYS, keys.0);
        self.object.set(VALUES, values.map_or(0, |values| values.0));
        self.object.set(TABLE, table.0);
        self.resize(0, 0..0);
        for at in span.filter(|&at| hashes[at] != 0) {
            let value = values.map_or(0, |_| old_values.data(at + 1)[at]);
            self.append(hashes[at], old_keys.data(at + 1)[at], value);
        }
        Ok(())
    }

    /// The slot that has `key`, or else the empty one where the search ended.
    #[inline(always)]
    fn search(self, cx: &Context, key: Word, hash: u32) -> std::result::Result<usize, usize> {
        if self.key == Shape::String {
            let is_key = |position| {
                Text::from_word(self.key_at(position).load(Acquire)).equals(Text::from_word(key))
            };
            return self.probe(hash, is_key);
        }
        self.probe(hash, |position| {
            graph::values_equal(cx, self.key, self.key_at(position).load(Acquire), key)
        })
    }

    #[inline(always)]
    fn probe(
        self,
        hash: u32,
        is_wanted: impl Fn(usize) -> bool,
    ) -> std::result::Result<usize, usize> {
        let slots = self.slots();
        let mut slot = home(hash, slots.len());
        while slots[slot] != 0 {
            if (slots[slot] >> 32) as u32 == hash && is_wanted(slots[slot] as u32 as usize) {
                return Ok(slot);
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
        Err(slot)
    }

    fn append(self, hash: u32, key: Word, value: Word) {
        let span = self.span();
        let (Ok(slot) | Err(slot)) = self.probe(hash, |_| false);
        self.slots()[slot] = Word::from(hash) << 32 | span.end as Word;
        self.hashes()[span.end] = hash;
        self.store(span.end, key, value);
        self.resize(self.count() + 1, span.start..span.end + 1);
    }

    /// Empties a slot, and moves back the later ones that had to pass it.
    fn vacate(self, mut empty: usize) {
        let slots = self.slots();
        let mask = slots.len() - 1;
        let mut slot = (empty + 1) & mask;
        while slots[slot] != 0 {
            let home = home((slots[slot] >> 32) as u32, slots.len());
            if slot.wrapping_sub(home) & mask >= slot.wrapping_sub(empty) & mask {
                slots[empty] = slots[slot];
                empty = slot;
            }
            slot = (slot + 1) & mask;
        }
        slots[empty] = 0;
    }

    fn store(self, position: usize, key: Word, value: Word) {
        self.key_at(position).store(key, Relaxed);
        if self.value.is_some() {
            self.value_at(position).store(value, Relaxed);
        }
    }

    fn resize(self, count: usize, span: Range<usize>) {
        self.object.set32(COUNT, count as u32);
        self.object.set32(START, span.start as u32);
        self.object.set32(END, span.end as u32);
        self.object.set(POSITIONS, 0);
    }

    fn position_in(self, slot: usize) -> usize {
        self.slots()[slot] as u32 as usize
    }

    fn capacity(self) -> usize {
        Object::from_reference(self.object.get(TABLE))
            .map_or(0, |table| table.get32(CAPACITY) as usize)
    }

    fn slots<'a>(self) -> &'a mut [Word] {
        let table = self.object.child(TABLE);
        table.data_mut(2 * table.get32(CAPACITY) as usize)
    }

    fn hashes<'a>(self) -> &'a mut [u32] {
        self.object.child(TABLE).data_range(4 * self.capacity(), self.capacity())
    }
}

/// The slot where the search for `hash` starts. The high bits of a hash are the good ones.
fn home(hash: u32, slots: usize) -> usize {
    (hash as usize * slots) >> 32
}
