//! What an instruction or a call may overwrite.

use crate::mir::*;

/// A kind of memory. Accesses to different kinds never alias.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Field(ClassId, u32),
    Elements(ClassId),
}

/// A load or a store.
#[derive(Clone, Copy)]
pub struct Access {
    pub kind: Kind,
    pub ty: Type,
    pub frozen: bool,
    pub is_store: bool,
}

/// The memory that something may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clobber {
    Only(Kind),
    /// The capacity, buffer and elements of lists of this class.
    Growth(ClassId),
    Everything,
}

impl Access {
    pub fn of(op: &Op) -> Option<Access> {
        let is_store = op.has_effect();
        match *op {
            Op::Load(Field { class, offset, ty, frozen })
            | Op::Store(Field { class, offset, ty, frozen }) => {
                Some(Access { kind: Kind::Field(class, offset), ty, frozen, is_store })
            }
            Op::LoadElement(Elements { class, ty, frozen })
            | Op::StoreElement(Elements { class, ty, frozen }) => {
                Some(Access { kind: Kind::Elements(class), ty, frozen, is_store })
            }
            _ => None,
        }
    }
}

impl Clobber {
    pub fn of(op: &Op) -> Option<Clobber> {
        match op {
            Op::Grow(class) => Some(Clobber::Growth(*class)),
            Op::Native(native) => (native.effect == Effect::Writes).then_some(Clobber::Everything),
            _ => Access::of(op).filter(|it| it.is_store).map(|store| Clobber::Only(store.kind)),
        }
    }

    pub fn of_terminator(terminator: &Terminator) -> Option<Clobber> {
        matches!(terminator, Terminator::Invoke(invoke) if invoke.visible_effect() == Effect::Writes)
            .then_some(Clobber::Everything)
    }

    /// All that `block` may change.
    pub fn of_block(block: &BlockData) -> impl Iterator<Item = Clobber> {
        let insts = block.insts.iter().filter_map(|inst| Clobber::of(&inst.op));
        insts.chain(Clobber::of_terminator(&block.terminator))
    }

    pub fn hits(self, kind: Kind) -> bool {
        match (self, kind) {
            (Clobber::Only(only), _) => only == kind,
            (Clobber::Growth(list), Kind::Field(class, offset)) => {
                list == class && List::grow_changes(offset)
            }
            (Clobber::Growth(list), Kind::Elements(class)) => list == class,
            (Clobber::Everything, _) => true,
        }
    }
}
