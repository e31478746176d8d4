//! `removeUnusedCode`: drops the private classes and methods that no public member leads to.
//!
//! A mark phase starts from the public members. A class that is reached keeps its state and the
//! methods that it has from interfaces; an interface keeps all its methods. Literals are kept whole.

use rustc_hash::FxHashSet;

use super::Context;
use super::tree::Scope;
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Lib, Library, Mdf};
use crate::names::{Names, Path, Selector};

pub fn remove_unused_code(context: &Context, library: &Lib) -> Lib {
    keep_reachable(context, library, &[Names::EMPTY], &|_| false)
}

/// What `roots` lead to. In a class that is `optional`, a public member too needs a use.
pub fn keep_reachable(
    context: &Context,
    library: &Lib,
    roots: &[Names],
    optional: &dyn Fn(Names) -> bool,
) -> Lib {
    let scope = Scope::new(context, library);
    let mut marks = Marks { scope, optional, reached: FxHashSet::default(), pending: Vec::new() };
    roots.iter().for_each(|&root| marks.reach((root, None)));
    while let Some(member) = marks.pending.pop() {
        marks.scan(member);
    }
    sweep(Names::EMPTY, library, &marks.reached)
}

/// A class, or one of its methods.
type Member = (Names, Option<Selector>);

struct Marks<'a> {
    scope: Scope<'a>,
    optional: &'a dyn Fn(Names) -> bool,
    reached: FxHashSet<Member>,
    pending: Vec<Member>,
}

impl Marks<'_> {
    fn reach(&mut self, member: Member) {
        if self.reached.insert(member) {
            self.pending.push(member);
        }
    }

    fn scan(&mut self, (names, selector): Member) {
        let Some(class) = self.scope.top.get(names) else { return };
        if let Some(selector) = selector {
            class.method(selector).iter().for_each(|m| drop(Rewriter::new(self).method(names, m)));
            return;
        }
        let mut rewriter = Rewriter::new(self);
        class.implements.iter().for_each(|ty| drop(rewriter.ty(names, ty)));
        rewriter.docs(names, &class.docs);
        for &path in &class.info.native_parameters {
            self.path(names, path);
        }
        if let Some((outer, name)) = names.split_last() {
            self.reach((outer, None));
            let nested = self.scope.top.get(outer).and_then(|outer| outer.nested.get(&name));
            nested.iter().for_each(|nested| drop(Rewriter::new(self).docs(outer, &nested.docs)));
        }
        let optional = (self.optional)(names);
        // Typing takes an abstract class for one of a native kind only if it has a class method.
        let witness = class.methods.values().find(|method| method.header.receiver == Mdf::Class);
        witness
            .filter(|_| optional)
            .iter()
            .for_each(|m| self.reach((names, Some(m.header.selector))));
        for (&selector, method) in &class.methods {
            // A native method may be called by the runtime: to check an invariant, for example.
            let needed = method.body.is_none() || method.native.is_some();
            let inherited = class.interface || class.info.refined.contains(&selector);
            if inherited || (!optional && (needed || !selector.is_private())) {
                self.reach((names, Some(selector)));
            }
        }
        for &name in class.nested.keys().filter(|name| !optional && !name.is_private()) {
            self.reach((names.child(name), None));
        }
    }
}

/// Changes nothing: the traversal is used to see each path and each call.
impl Rewrite for Marks<'_> {
    fn path(&mut self, at: Names, path: Path) -> Path {
        self.scope.internal(at, path).into_iter().for_each(|class| self.reach((class, None)));
        path
    }

    fn selector(&mut self, at: Names, receiver: Path, selector: Selector) -> Selector {
        let class = self.scope.internal(at, receiver);
        class.into_iter().for_each(|class| self.reach((class, Some(selector))));
        selector
    }

    fn renames_characters(&self) -> bool {
        true
    }
}

fn sweep(names: Names, class: &Library, reached: &FxHashSet<Member>) -> Lib {
    let mut kept = class.clone();
    kept.info.declared = None;
    kept.methods.retain(|&selector, _| reached.contains(&(names, Some(selector))));
    kept.nested.retain(|&name, _| reached.contains(&(names.child(name), None)));
    for (&name, nested) in &mut kept.nested {
        nested.library = sweep(names.child(name), &nested.library, reached);
    }
    Lib::new(kept)
}
