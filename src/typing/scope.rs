//! The variables in scope, and the modifier that each has at the point being visited.
//!
//! The rule (Ds) splits the declarations of a block into *groups*: the shortest runs that mention
//! no later variable. While its group is open a variable is *pending*, and is seen as `fwd`. A
//! group that mentions a `fwd` or `fwd%` variable from before it leaves its own variables `fwd%`.
//! Both facts are gathered as the initialisers are visited, so no free-variable sets are built.

use rustc_hash::FxHashMap;

use super::terms::{Binding, BindingId, Bindings, Use};
use crate::library::Mdf;
use crate::names::Symbol;
use crate::source::Span;

#[derive(Default)]
pub struct Scope {
    pub bindings: Bindings,
    /// `toRead(G)`, as a mark: the innermost `catch error` that guards this point.
    pub guard: Option<Guard>,
    /// The bindings before this one are outside the innermost loop.
    pub first_in_loop: Option<BindingId>,
    statuses: Vec<Status>,
    visible: FxHashMap<Symbol, BindingId>,
    groups: Vec<Group>,
    /// The earliest `fwd` or `fwd%` binding that the innermost open group has mentioned.
    earliest_fwd: Option<BindingId>,
}

#[derive(Clone, Copy)]
pub struct Guard {
    /// The bindings before this one are outside the guarded declarations.
    pub first_inside: BindingId,
    pub catch: Span,
}

/// A pending variable that cannot have a placeholder, as it is neither `imm` nor `mut`.
pub struct UsedTooEarly;

struct Status {
    stage: Stage,
    shadowed: Option<BindingId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// It belongs to the open group with this index, or to a later group of that block.
    Pending(usize),
    /// `fwd%`: it may reach a placeholder.
    Partial,
    Ready,
}

struct Group {
    first: BindingId,
    /// The last pending variable of this block that has been mentioned.
    reach: Option<BindingId>,
    outer_earliest_fwd: Option<BindingId>,
}

impl Scope {
    /// Brings an initialised variable into scope.
    pub fn bind(&mut self, binding: Binding) -> BindingId {
        self.push(binding, Stage::Ready)
    }

    /// Brings into scope a variable whose group is yet to be opened.
    pub fn declare(&mut self, binding: Binding) -> BindingId {
        self.push(binding, Stage::Pending(self.groups.len()))
    }

    pub fn unbind(&mut self, id: BindingId) {
        let name = self.bindings[id].name;
        match self.statuses[id.0 as usize].shadowed {
            Some(outer) => self.visible.insert(name, outer),
            None => self.visible.remove(&name),
        };
    }

    pub fn find(&self, name: Symbol) -> Option<BindingId> {
        self.visible.get(&name).copied()
    }

    pub fn is_pending(&self, id: BindingId) -> bool {
        matches!(self.statuses[id.0 as usize].stage, Stage::Pending(_))
    }

    /// The `catch error` that stands between this point and the binding.
    pub fn guard_of(&self, id: BindingId) -> Option<Span> {
        self.guard.filter(|guard| id < guard.first_inside).map(|guard| guard.catch)
    }

    /// `G(x)`, noting the mention for the open groups.
    pub fn mention(&mut self, id: BindingId) -> Result<Use, UsedTooEarly> {
        let declared = self.bindings[id].mdf;
        let mdf = match self.statuses[id.0 as usize].stage {
            Stage::Ready => declared,
            Stage::Partial => declared.to_part(),
            Stage::Pending(_) if declared.to_fwd() == declared => return Err(UsedTooEarly),
            Stage::Pending(group) => {
                let reach = &mut self.groups[group].reach;
                *reach = (*reach).max(Some(id));
                declared.to_fwd()
            }
        };
        if mdf.is_fwd_or_part() {
            self.earliest_fwd = earlier(self.earliest_fwd, Some(id));
        }
        let guard = self.guard_of(id).filter(|_| mdf.to_read() != mdf);
        let mdf = if guard.is_some() { mdf.to_read() } else { mdf };
        let repeated = mdf == Mdf::Capsule && Some(id) < self.first_in_loop;
        Ok(Use { binding: id, mdf, guard, repeated })
    }

    pub fn open_group(&mut self, first: BindingId) {
        let outer_earliest_fwd = self.earliest_fwd.take();
        self.groups.push(Group { first, reach: None, outer_earliest_fwd });
    }

    /// The last variable of its own block that the innermost open group has mentioned.
    pub fn group_reach(&self) -> Option<BindingId> {
        self.groups.last()?.reach
    }

    /// Ends the innermost open group at `last`.
    pub fn close_group(&mut self, last: BindingId) {
        let Some(group) = self.groups.pop() else { return };
        let tainted = self.earliest_fwd.is_some_and(|id| id < group.first);
        for status in &mut self.statuses[group.first.0 as usize..=last.0 as usize] {
            status.stage = if tainted { Stage::Partial } else { Stage::Ready };
        }
        self.earliest_fwd = earlier(self.earliest_fwd, group.outer_earliest_fwd);
    }

    fn push(&mut self, binding: Binding, stage: Stage) -> BindingId {
        let id = self.bindings.next_id();
        let shadowed = self.visible.insert(binding.name, id);
        self.bindings.push(binding);
        self.statuses.push(Status { stage, shadowed });
        id
    }
}

fn earlier(left: Option<BindingId>, right: Option<BindingId>) -> Option<BindingId> {
    left.into_iter().chain(right).min()
}
