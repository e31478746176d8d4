//! Marking, with an explicit stack.

use super::space::Region;
use crate::abi::{ClassId, Word, list};
use crate::class::Kind;
use crate::object::{CAPACITY, DATA, Object};
use crate::registry::{self, IRREGULAR, Registry};

pub struct Marker<'a> {
    region: Region,
    classes: &'a Registry,
    /// Marked objects whose references have not been followed.
    pending: Vec<Object>,
}

impl<'a> Marker<'a> {
    pub fn new(region: Region, classes: &'a Registry) -> Self {
        Marker { region, classes, pending: Vec::with_capacity(1024) }
    }

    /// Marks all that `reference` reaches.
    pub fn mark_from(&mut self, reference: Word) {
        self.mark_visiting(reference, |_| ());
    }

    /// The same, and visits each object that was not marked before.
    pub fn mark_visiting(&mut self, reference: Word, visit: impl FnMut(Object)) {
        self.reach(reference);
        self.drain(visit);
    }

    /// Tagged numbers have one of the two low bits set. The third only tags a failed cache.
    #[inline(always)]
    fn reach(&mut self, reference: Word) {
        let address = reference as usize;
        if reference & 3 == 0 && self.region.contains(address) && !self.region.is_marked(address) {
            self.region.mark(address);
            self.pending.push(Object(reference & !7));
        }
    }

    fn drain(&mut self, mut visit: impl FnMut(Object)) {
        while let Some(object) = self.pending.pop() {
            visit(object);
            let mut mask = self.classes.reference_mask(object.class());
            if mask & IRREGULAR != 0 {
                self.follow_irregular(object);
                continue;
            }
            // The last field comes off the stack first: it was usually allocated just before.
            while mask != 0 {
                self.reach(object.get(mask.trailing_zeros() * 8));
                mask &= mask - 1;
            }
        }
    }

    #[inline(never)]
    fn follow_irregular(&mut self, object: Object) {
        if object.class() == ClassId::REFERENCES {
            let references = object.data::<Word>(object.get32(CAPACITY) as usize);
            return references.iter().for_each(|&reference| self.reach(reference));
        }
        let class = self.classes.class(object.class());
        if class.kind == Some(Kind::List) {
            self.reach(object.get(list::BUFFER).saturating_sub(DATA.into()));
        }
        registry::each_reference(object.class(), class, |offset| self.reach(object.get(offset)));
    }
}
