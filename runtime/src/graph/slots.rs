//! One view of every kind of object: a label, and a sequence of slots.

use crate::abi::{self, ClassId, Word};
use crate::class::{Field, Kind, Shape};
use crate::context::Context;
use crate::object::{Object, flag};
use crate::values::builder::Builder;
use crate::values::list::List;
use crate::values::map::Map;
use crate::values::number::Number;
use crate::values::{handle, string::Text};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

/// A field, an element, a key or a value.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub shape: Shape,
    pub word: Word,
    /// Whether it is an element that was inserted as `mut`.
    pub mutable: bool,
    /// Where a reference is kept.
    place: Option<&'a AtomicU64>,
}

impl<'a> Slot<'a> {
    fn at(shape: Shape, place: &'a AtomicU64) -> Slot<'a> {
        Slot { shape, word: place.load(Acquire), mutable: false, place: Some(place) }
    }

    #[inline]
    fn field(object: Object, index: usize, field: &Field) -> Slot<'a> {
        Slot::at(field.shape, object.word(abi::PAYLOAD + 8 * index as u32))
    }

    /// The object that it points to.
    #[inline]
    pub fn child(self) -> Option<Object> {
        Object::from_reference(self.word).filter(|_| self.shape.is_reference())
    }

    /// What tells it from other slots, apart from the contents of its child.
    #[inline]
    pub fn label(self) -> (Option<Word>, bool) {
        (self.child().is_none().then(|| canonical(self.shape, self.word)), self.mutable)
    }

    /// Its value, if it is a `Double`.
    pub fn double(self) -> Option<f64> {
        (self.shape == Shape::Double).then(|| f64::from_bits(self.word))
    }

    /// Makes a slot that has a child point to another one.
    pub fn redirect(self, child: Object) {
        if let Some(place) = self.place.filter(|_| child.0 != self.word) {
            place.store(child.0, Release);
        }
    }
}

/// Narrow values without their high bits, and all NaNs as one.
#[inline]
pub fn canonical(shape: Shape, word: Word) -> Word {
    match shape {
        Shape::Unit => 0,
        Shape::Bool => word & 1,
        Shape::Int => (word as u32).into(),
        Shape::Double if f64::from_bits(word).is_nan() => f64::NAN.to_bits(),
        _ => word,
    }
}

/// Whether 0.0 matches -0.0. They are equal, but normalisation must not swap one for the other.
#[derive(Clone, Copy, PartialEq)]
pub enum Zeros {
    Equal,
    Distinct,
}

/// The slots of an object, in order. Caches are not among them.
pub struct Slots<'a> {
    view: View<'a>,
    next: usize,
    end: usize,
}

enum View<'a> {
    Fields(Object, &'a [Field]),
    Payload(Object, Shape),
    List(List),
    /// Two indices for each position.
    Map(Map),
}

impl Context {
    #[inline]
    pub(super) fn slots(&self, object: Object) -> Slots<'_> {
        let class = self.class(object.class());
        let (view, range) = match class.kind {
            _ if object.has(flag::CLASS_OBJECT) => (View::Fields(object, &[]), 0..0),
            None | Some(Kind::StringBuilder) => {
                (View::Fields(object, &class.fields), 0..class.fields.len())
            }
            Some(Kind::List) => {
                let list = List::new(self, object);
                (View::List(list), 0..list.length())
            }
            Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => {
                let map = Map::new(self, object);
                (View::Map(map), 2 * map.span().start..2 * map.span().end)
            }
            Some(Kind::LazyMessage | Kind::NonDeterministicError) => {
                (View::Payload(object, Shape::String), 0..1)
            }
            Some(kind) => (View::Payload(object, kind.shape(object.class())), 0..1),
        };
        Slots { view, next: range.start, end: range.end }
    }

    /// The fields of an instance of a class that is not native, which most objects are. Their label
    /// is just their class.
    #[inline]
    pub(super) fn record_fields(&self, object: Object) -> Option<&[Field]> {
        let class = self.class(object.class());
        (!class.fields.is_empty() && !object.has(flag::CLASS_OBJECT)).then_some(&class.fields)
    }

    pub(super) fn children(&self, object: Object) -> impl Iterator<Item = Object> {
        self.slots(object).references().filter_map(Slot::child)
    }

    /// A hash that is equal for objects that correspond with distinct zeros, if `key` is equal for
    /// related children.
    pub(super) fn shallow_hash(
        &self,
        object: Object,
        key: impl Fn(Object) -> Option<Object>,
    ) -> u64 {
        let (mut hasher, slots) = (self.hash_label(object), self.slots(object));
        if let Some(bytes) = slots.integers() {
            hasher.write(bytes);
            return hasher.finish();
        }
        for slot in slots {
            let unique = slot.double().is_some_and(f64::is_nan).then_some(object);
            (slot.label(), unique.or(slot.child().and_then(&key))).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// Whether the objects have one class and the same contents outside their slots.
    pub(super) fn same_label(&self, left: Object, right: Object) -> bool {
        let class = label_class(left);
        if class != label_class(right) || (left.flags() | right.flags()) & flag::CLASS_OBJECT != 0 {
            return left == right;
        }
        match class {
            ClassId::STRING => Text::from_word(left.0).equals(Text::from_word(right.0)),
            ClassId::BIG_NUMBER => Number(left.0).equals(Number(right.0)),
            ClassId::LIBRARY => handle::contents(left).equals(&**handle::contents(right)),
            _ if self.is_builder(class) => Builder(left).as_str() == Builder(right).as_str(),
            _ => true,
        }
    }

    /// Hashes what [`Context::same_label`] compares.
    pub(super) fn hash_label(&self, object: Object) -> FxHasher {
        let (mut hasher, class) = (FxHasher::default(), label_class(object));
        class.hash(&mut hasher);
        match class {
            _ if object.has(flag::CLASS_OBJECT) => {}
            ClassId::STRING => hasher.write(Text::from_word(object.0).as_str().as_bytes()),
            ClassId::BIG_NUMBER => Number(object.0).big().hash(&mut hasher),
            ClassId::LIBRARY => hasher.write_u64(handle::contents(object).hash()),
            _ if self.is_builder(class) => Builder(object).as_str().hash(&mut hasher),
            _ => {}
        }
        hasher
    }

    /// Whether the objects have the same labels, and `related` holds of each pair of children. An
    /// object that holds a NaN corresponds to none.
    #[inline]
    pub(super) fn corresponds(
        &self,
        left: Object,
        right: Object,
        zeros: Zeros,
        mut related: impl FnMut(Object, Object) -> bool,
    ) -> bool {
        let mut matches = |slot: Slot, other: Slot| {
            if let Some((a, b)) = slot.double().zip(other.double()) {
                return a == b && (zeros == Zeros::Equal || slot.word == other.word);
            }
            slot.label() == other.label()
                && slot.child().zip(other.child()).is_none_or(|(a, b)| related(a, b))
        };
        if let Some(fields) = self.record_fields(left) {
            return right.class() == left.class()
                && !right.has(flag::CLASS_OBJECT)
                && field_slots(left, fields)
                    .zip(field_slots(right, fields))
                    .all(|(slot, other)| matches(slot, other));
        }
        if !self.same_label(left, right) {
            return false;
        }
        let (mut slots, mut others) = (self.slots(left), self.slots(right));
        if let Some(bytes) = slots.integers() {
            return others.integers() == Some(bytes);
        }
        slots.all(|slot| others.next().is_some_and(|other| matches(slot, other)))
            && others.next().is_none()
    }

    fn is_builder(&self, class: ClassId) -> bool {
        self.class(class).kind == Some(Kind::StringBuilder)
    }
}

/// The slots of a record, faster than through [`Slots`].
#[inline]
pub fn field_slots(object: Object, fields: &[Field]) -> impl Iterator<Item = Slot<'_>> {
    fields.iter().enumerate().map(move |(index, field)| Slot::field(object, index, field))
}

/// Both layouts of a string are one class.
fn label_class(object: Object) -> ClassId {
    if object.class() == ClassId::STRING_PREFIX { ClassId::STRING } else { object.class() }
}

/// How far a [`Slots`] has come, in a form that is cheap to keep for each object on a long path.
#[derive(Clone, Copy)]
pub struct Cursor(u32);

impl Cursor {
    pub const START: Cursor = Cursor(0);
}

impl<'a> Slots<'a> {
    /// All of a list of `Bool`s or integers, which is much faster to compare and hash as bytes.
    #[inline]
    pub fn integers(&self) -> Option<&'a [u8]> {
        if let View::List(list) = self.view { list.integers() } else { None }
    }

    /// These slots, or none if they are the elements of a list that cannot have children.
    #[inline]
    pub fn references(self) -> Slots<'a> {
        let is_flat = matches!(self.view, View::List(list) if !list.element.is_reference());
        if is_flat { Slots { end: 0, ..self } } else { self }
    }

    pub fn cursor(&self) -> Cursor {
        Cursor(self.next as u32)
    }

    /// The slots from `cursor` on.
    pub fn resume(self, cursor: Cursor) -> Slots<'a> {
        Slots { next: self.next.max(cursor.0 as usize), ..self }
    }

    /// The slot that was given just before `cursor` was taken.
    pub fn before(self, cursor: Cursor) -> Option<Slot<'a>> {
        self.resume(Cursor(cursor.0 - 1)).next()
    }
}

impl<'a> Iterator for Slots<'a> {
    type Item = Slot<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Slot<'a>> {
        while self.next < self.end {
            let index = self.next;
            self.next += 1;
            return Some(match self.view {
                View::Fields(object, fields) => Slot::field(object, index, &fields[index]),
                View::Payload(object, shape) => Slot::at(shape, object.word(abi::PAYLOAD)),
                View::List(list) if list.element.is_reference() => Slot {
                    mutable: list.is_mutable(index),
                    ..Slot::at(list.element, list.reference(index))
                },
                View::List(list) => {
                    Slot { shape: list.element, word: list.get(index), mutable: false, place: None }
                }
                View::Map(map) => match map.value {
                    _ if map.is_hole(index / 2) => continue,
                    _ if index.is_multiple_of(2) => Slot::at(map.key, map.key_at(index / 2)),
                    Some(shape) => Slot::at(shape, map.value_at(index / 2)),
                    None => continue,
                },
            });
        }
        None
    }
}
