//! `flagTyped`: each class nested in an open library is typed as soon as all that it depends on
//! exists and is typed, or is typed together with it.
//!
//! A class that cannot be typed yet waits for one declaration, and is looked at again only when
//! that one is finished. So a step takes no time in the size of the program.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostic;
use crate::names::{ClassName, OrderedMap, Place};
use crate::program::{Class, Program};
use crate::typing;

/// The untyped classes in the open library at `here`.
pub struct Untyped {
    here: Place,
    causes: FxHashMap<Place, Cause>,
    waiting: FxHashMap<ClassName, Vec<Arc<Class>>>,
}

#[derive(Clone, Copy)]
enum Cause {
    /// A class of this library that is not compiled yet.
    Later(ClassName),
    /// Nothing in this library can help: the class is looked at again from the enclosing one.
    Outside,
}

impl Untyped {
    pub fn new(here: Place) -> Untyped {
        Untyped { here, causes: FxHashMap::default(), waiting: FxHashMap::default() }
    }

    /// Types all that can be typed, now that the nested class `name` is there.
    pub fn flag_typed(
        &mut self,
        program: &Program,
        name: ClassName,
    ) -> Result<(), Vec<Diagnostic>> {
        let mut candidates = self.waiting.remove(&name).unwrap_or_default();
        candidates.extend(untrusted_classes(program, self.here.child(name)));
        candidates.retain(|class| !class.is_typed());
        for class in self.typable(program, candidates) {
            typing::check_class(program, &class)?;
            class.set_typed();
        }
        Ok(())
    }

    /// Drops the classes at and under `root`, which is no longer bound.
    pub fn forget(&mut self, root: Place) {
        self.causes.retain(|place, _| place.within(root).is_none());
        for classes in self.waiting.values_mut() {
            classes.retain(|class| class.place.within(root).is_none());
        }
    }

    /// `typable`: the largest subset of `candidates` that needs only itself and typed classes.
    fn typable(&mut self, program: &Program, candidates: Vec<Arc<Class>>) -> Vec<Arc<Class>> {
        let candidates: OrderedMap<_, _> = candidates.into_iter().map(|c| (c.place, c)).collect();
        let mut users = vec![Vec::new(); candidates.len()];
        let mut blocked = Vec::new();
        for (index, class) in candidates.values().enumerate() {
            for place in class.library.deps().type_dep.iter().map(|&p| class.place.resolve(p)) {
                if let Some(other) = candidates.get_index_of(&place) {
                    users[other].push(index);
                } else if let Some(cause) = self.cause(program, place) {
                    blocked.push((index, cause));
                    break;
                }
            }
        }
        let mut causes = vec![None; candidates.len()];
        while let Some((index, cause)) = blocked.pop() {
            if causes[index].is_none() {
                causes[index] = Some(cause);
                blocked.extend(users[index].iter().map(|&user| (user, cause)));
            }
        }
        let mut typable = Vec::new();
        for ((place, class), cause) in candidates.into_iter().zip(causes) {
            match cause {
                None => typable.push(class),
                Some(Cause::Later(name)) => self.waiting.entry(name).or_default().push(class),
                Some(Cause::Outside) => {}
            }
            self.causes.extend(cause.map(|cause| (place, cause)));
        }
        typable
    }

    /// Why a class that depends on `place` cannot be typed, if `place` is the reason.
    fn cause(&self, program: &Program, place: Place) -> Option<Cause> {
        if let Some(class) = program.class(place) {
            let waits = || self.causes.get(&place).copied().unwrap_or(Cause::Outside);
            return (!class.is_typed()).then(waits);
        }
        let name = place.within(self.here).and_then(|names| names.first());
        let later = name.filter(|&name| program.class(self.here.child(name)).is_none());
        Some(later.map_or(Cause::Outside, Cause::Later))
    }
}

/// The class at `root` and those nested in it, but for reused ones. Private classes come before
/// their owner, whose typing would otherwise repeat theirs.
pub fn untrusted_classes(program: &Program, root: Place) -> Vec<Arc<Class>> {
    fn visit(program: &Program, place: Place, found: &mut Vec<Arc<Class>>) {
        let Some(class) = program.class(place).filter(|class| !class.trusted) else { return };
        let nested = |private: bool| {
            class.library.nested.keys().filter(move |name| name.is_private() == private)
        };
        nested(true).for_each(|&name| visit(program, place.child(name), found));
        found.push(class.clone());
        nested(false).for_each(|&name| visit(program, place.child(name), found));
    }
    let mut found = Vec::new();
    visit(program, root, &mut found);
    found
}
