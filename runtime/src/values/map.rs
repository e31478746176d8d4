//! Maps and sets, in the order of first insertion.
//!
//! Entries sit in that order at *positions* of the key and value buffers. The *table* has three
//! linearly probed slots for every two positions, each with a fingerprint and a position, and then a
//! byte for each position. A removed entry leaves a *hole*, where that byte is 0, until the map is
//! rebuilt. While there are holes in the middle, access by index goes through a list of positions
//! that is made on demand.

use super::key::Fingerprint;
use super::list::buffer_class;
use crate::abi::map::{COUNT, END, KEYS, START, VALUES};
use crate::abi::{ClassId, Word};
use crate::class::{Kind, Shape};
use crate::context::Context;
use crate::graph;
use crate::object::{CAPACITY, Object, Plain};
use crate::throw::Result;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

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
        self.presence()[position] == 0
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
        let found = self.search(cx, key, Fingerprint::of(cx, self.key, key));
        found.ok().map(|index| self.slots()[index].position())
    }

    /// Adds an entry, or replaces the value of one.
    #[inline]
    pub fn put(self, cx: &Context, key: Word, value: Word) -> Result<()> {
        if self.span().end == self.capacity() {
            self.rebuild(cx)?;
        }
        let (print, span) = (Fingerprint::of(cx, self.key, key), self.span());
        match self.search(cx, key, print) {
            Ok(index) if self.value.is_some() => {
                self.value_at(self.slots()[index].position()).store(value, Relaxed)
            }
            Ok(_) => {}
            Err(index) => {
                self.slots()[index] = Slot::new(print, span.end);
                self.store(span.end, true, key, value);
                self.resize(self.count() + 1, span.start..span.end + 1);
            }
        }
        Ok(())
    }

    pub fn remove(self, cx: &Context, key: Word) {
        if self.count() == 0 {
            return;
        }
        let Ok(index) = self.search(cx, key, Fingerprint::of(cx, self.key, key)) else { return };
        self.store(self.slots()[index].position(), false, 0, 0);
        self.vacate(index);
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
        let table = cx.allocate_buffer(ClassId::BYTES, capacity, size_of::<Slot>() * 3 / 2 + 1)?;
        let mut moved_to = vec![0; self.span().end];
        for (new, old) in self.positions().enumerate() {
            moved_to[old] = new as u32;
            keys.item(new).store(self.key_at(old).load(Acquire), Relaxed);
            values.inspect(|values| {
                values.item(new).store(self.value_at(old).load(Acquire), Relaxed)
            });
        }
        let old_slots = if self.count() == 0 { &mut [] } else { self.slots() };
        self.object.set(KEYS, keys.0);
        self.object.set(VALUES, values.map_or(0, |values| values.0));
        self.object.set(TABLE, table.0);
        self.resize(self.count(), 0..self.count());
        self.presence()[..self.count()].fill(1);
        for slot in old_slots.iter().filter(|slot| !slot.is_empty()) {
            let (Ok(index) | Err(index)) = self.probe(slot.print(), |_| false);
            self.slots()[index] = Slot::new(slot.print(), moved_to[slot.position()] as usize);
        }
        Ok(())
    }

    /// The slot that has `key`, or else the empty one where the search ended.
    #[inline(always)]
    fn search(self, cx: &Context, key: Word, print: Fingerprint) -> Search {
        let stored = |slot: Slot| Object(self.key_at(slot.position()).load(Acquire));
        self.probe(print, |slot| {
            slot.print() == print
                && (print.exact || graph::objects_equal(cx, stored(slot), Object(key)))
        })
    }

    #[inline(always)]
    fn probe(self, print: Fingerprint, is_wanted: impl Fn(Slot) -> bool) -> Search {
        let slots = self.slots();
        let mut index = print.home(slots.len());
        while !slots[index].is_empty() {
            if is_wanted(slots[index]) {
                return Ok(index);
            }
            index = if index + 1 == slots.len() { 0 } else { index + 1 };
        }
        Err(index)
    }

    /// Empties a slot, and moves back the later ones that had to pass it.
    fn vacate(self, mut empty: usize) {
        let slots = self.slots();
        let count = slots.len();
        let distance =
            |from: usize, to: usize| if from <= to { to - from } else { to + count - from };
        for index in (empty + 1..count).chain(0..empty) {
            if slots[index].is_empty() {
                break;
            }
            if distance(slots[index].print().home(count), index) >= distance(empty, index) {
                slots[empty] = slots[index];
                empty = index;
            }
        }
        slots[empty] = Slot::default();
    }

    #[inline]
    fn store(self, position: usize, is_present: bool, key: Word, value: Word) {
        self.presence()[position] = is_present.into();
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

    fn capacity(self) -> usize {
        Object::from_reference(self.object.get(TABLE))
            .map_or(0, |table| table.get32(CAPACITY) as usize)
    }

    #[inline]
    fn slots<'a>(self) -> &'a mut [Slot] {
        let table = self.object.child(TABLE);
        table.data_mut(table.get32(CAPACITY) as usize / 2 * 3)
    }

    fn presence<'a>(self) -> &'a mut [u8] {
        self.object.child(TABLE).data_range(size_of_val(self.slots()), self.capacity())
    }
}

/// The index of a full slot, or else of an empty one.
type Search = std::result::Result<usize, usize>;

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Slot {
    low: u64,
    high: u32,
    /// 0, or one more than the position, shifted over the bit that says the fingerprint is exact.
    entry: u32,
}

impl Plain for Slot {}

impl Slot {
    fn new(print: Fingerprint, position: usize) -> Slot {
        Slot {
            low: print.low,
            high: print.high,
            entry: (position as u32 + 1) << 1 | u32::from(print.exact),
        }
    }

    fn is_empty(self) -> bool {
        self.entry == 0
    }

    fn print(self) -> Fingerprint {
        Fingerprint { low: self.low, high: self.high, exact: self.entry & 1 != 0 }
    }

    fn position(self) -> usize {
        (self.entry >> 1) as usize - 1
    }
}
