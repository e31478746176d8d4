//! The table of classes, which threads read without a lock.

use crate::abi::{self, ClassId, Word, list};
use crate::class::{Class, Field, Kind, Shape};
use crate::object::{self, flag};
use crate::platform::Mapping;
use crate::values::{builder, map, placeholder, string};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, Ordering};

const MAX_CLASSES: usize = 1 << 21;

/// In a reference mask: the collector must look at the class itself.
pub const IRREGULAR: u64 = 1;

/// The address of an entry is the class object.
#[repr(C)]
struct Entry {
    header: AtomicU64,
    /// Bit `n` is set if word `n` of an instance is a reference. Word 0 is the header.
    references: AtomicU64,
    class: AtomicPtr<Class>,
}

pub struct Registry {
    entries: Mapping,
    count: AtomicU32,
}

impl Registry {
    /// A table of the built-in classes.
    pub fn new() -> Registry {
        let entries =
            Mapping::new(MAX_CLASSES * size_of::<Entry>()).expect("no address space for classes");
        let registry = Registry { entries, count: AtomicU32::new(1) };
        while registry.count.load(Relaxed) < ClassId::FIRST_DEFINED.0 {
            registry.reserve();
        }
        let holding = |shape| Class {
            fields: vec![Field { name: "that".into(), shape }],
            ..Class::default()
        };
        registry.define(ClassId::CELL, holding(Shape::Long));
        registry.define(ClassId::REFERENCE_CELL, holding(Shape::Interface));
        let references = bit(placeholder::NOTES) | bit(placeholder::BOXED);
        registry.entry(ClassId::PLACEHOLDER).references.store(references, Relaxed);
        registry.entry(ClassId::STRING_PREFIX).references.store(bit(string::BUFFER), Relaxed);
        registry.entry(ClassId::REFERENCES).references.store(IRREGULAR, Relaxed);
        registry
    }

    pub fn reserve(&self) -> ClassId {
        let id = ClassId(self.count.fetch_add(1, Relaxed));
        assert!((id.0 as usize) < MAX_CLASSES, "more than {MAX_CLASSES} classes");
        self.entry(id).header.store(object::header(id, flag::CLASS_OBJECT | flag::NORMAL), Relaxed);
        id
    }

    /// The first definition of a class stands.
    pub fn define(&self, id: ClassId, class: Class) {
        assert!(id.0 < self.count.load(Relaxed), "{id:?} was never reserved");
        let entry = self.entry(id);
        if !entry.class.load(Ordering::Acquire).is_null() {
            return;
        }
        let mut mask = if class.kind == Some(Kind::List) { IRREGULAR } else { 0 };
        each_reference(id, &class, |offset| {
            mask |= if offset < 64 * 8 { bit(offset) } else { IRREGULAR }
        });
        entry.references.store(mask, Relaxed);
        entry.class.store(Box::into_raw(Box::new(class)), Ordering::Release);
    }

    #[inline]
    pub fn class(&self, id: ClassId) -> &Class {
        static UNDEFINED: OnceLock<Class> = OnceLock::new();
        // SAFETY: the pointer is null or a box that lives as long as the table.
        let class = unsafe { self.entry(id).class.load(Ordering::Acquire).as_ref() };
        class.unwrap_or_else(|| UNDEFINED.get_or_init(Class::default))
    }

    pub fn class_object(&self, id: ClassId) -> Word {
        std::ptr::from_ref(self.entry(id)) as Word
    }

    /// Which words of an instance are references.
    pub fn reference_mask(&self, id: ClassId) -> u64 {
        self.entry(id).references.load(Relaxed)
    }

    fn entry(&self, id: ClassId) -> &Entry {
        // SAFETY: ids come from `reserve`, which keeps them inside the mapping; zero is an `Entry`.
        unsafe { &*(self.entries.start() as *const Entry).add(id.0 as usize) }
    }
}

impl Drop for Registry {
    fn drop(&mut self) {
        for id in 0..self.count.load(Relaxed).min(MAX_CLASSES as u32) {
            let class = self.entry(ClassId(id)).class.load(Relaxed);
            if !class.is_null() {
                // SAFETY: `define` made it from a box, and nothing borrows the table any more.
                drop(unsafe { Box::from_raw(class) });
            }
        }
    }
}

fn bit(offset: u32) -> u64 {
    1 << (offset / 8)
}

/// Visits the offset of each reference in an instance, except the buffer of a list.
pub fn each_reference(id: ClassId, class: &Class, mut visit: impl FnMut(u32)) {
    match class.kind {
        Some(Kind::List) => visit(list::MODE),
        Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => map::REFERENCES.into_iter().for_each(visit),
        Some(Kind::StringBuilder) => visit(builder::BUFFER),
        Some(kind) if kind.shape(id).is_reference() => visit(abi::PAYLOAD),
        Some(_) => {}
        None => {
            let shapes =
                class.fields.iter().map(|field| field.shape).chain(class.derived.iter().copied());
            let shapes = shapes.chain((0..class.lazy).map(|_| Shape::Object));
            for (index, _) in shapes.enumerate().filter(|(_, shape)| shape.is_reference()) {
                visit(class.field_offset(index));
            }
        }
    }
}
