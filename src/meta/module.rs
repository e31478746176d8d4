//! Modules: libraries that are written on a towel, and can be loaded into any compatible one.
//!
//! A *towel class* is a top-level class with the inner doc `@AbstractTowel{id}`. A module keeps
//! only the headers that it uses of those, nested in its own `AbstractTowel`. `Load` then redirects
//! each to the class with the same id in the loading program.

use std::sync::Arc;

use super::decorators::data::close_where;
use super::name::Name;
use super::rename::{self, Arrow, Target};
use super::{Context, Refusal, Result, code, describe, unused};
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Doc, Docs, Info, Lib, Library, Nested};
use crate::names::{ClassName, Names, Path, Place};

const MARKER: &str = "AbstractTowel";

/// The class `name` of `library` as a module. The other classes that it needs become private.
pub fn extract_module(context: &Context, library: &Lib, name: ClassName) -> Result<Lib> {
    let marker = ClassName::new(MARKER);
    if let Some(missing) = [name, marker].into_iter().find(|n| !library.nested.contains_key(n)) {
        let reason = format!("nested class {missing}\ndoes not exists");
        return Err(Refusal::InvalidName.because(describe::in_library(library, &reason)));
    }
    let is_id = |doc: &&Doc| {
        doc.target.is_some_and(|target| target.path == Path::This(1, Names::EMPTY.child(marker)))
    };
    let mut outline = Library::empty(library.span);
    let mut towel = Vec::new();
    for (&class, nested) in &library.nested {
        let ids: Vec<_> = nested.library.docs.iter().filter(is_id).cloned().collect();
        let mut nested = Nested { docs: Docs::default(), ..nested.clone() };
        if class != name && (class == marker || !ids.is_empty()) {
            towel.push(class);
            nested.library = Lib::new(Library { docs: ids.into(), ..headers(&nested.library) });
        }
        outline.nested.insert(class, nested);
    }
    let is_wanted = |names: Names| names.first().is_some_and(|first| first == name);
    let is_towel = |names: Names| names.first().is_some_and(|first| towel.contains(&first));
    let roots = [name, marker].map(|class| Names::EMPTY.child(class));
    let used = unused::keep_reachable(context, &Lib::new(outline), &roots, &|names| {
        names.is_empty() || is_towel(names)
    });
    let is_helper = |names: Names| !names.is_empty() && !is_wanted(names) && !is_towel(names);
    let closed = close_where(context, &used, false, |names, _| is_helper(names))?;
    let helpers = closed.nested.keys().map(|&class| Names::EMPTY.child(class));
    let hide = |names| Arrow::deep(Name::of_class(names), Target::Nothing);
    let arrows: Vec<_> = helpers.filter(|&n| is_helper(n) && !n.is_private()).map(hide).collect();
    let hidden = rename::apply_map(context, &closed, &arrows)?;
    Ok(Reroot { module: name, marker, towel }.apply(&hidden))
}

/// The public members of `class` and of the classes in it, without code or docs.
fn headers(class: &Library) -> Library {
    let mut result = Library { interface: class.interface, ..Library::empty(class.span) };
    result.implements.extend(class.implements.iter().filter(|ty| !ty.path.is_private()).cloned());
    for method in class.methods.values().filter(|method| !method.header.selector.is_private()) {
        let method = code::method(method.span, code::without_docs(method.header.clone()), None);
        result.methods.insert(method.header.selector, Arc::new(method));
    }
    let refined = class.info.refined.iter().copied().filter(|s| !s.is_private()).collect();
    result.info = Info { refined, ..Info::default() };
    for (&name, nested) in class.nested.iter().filter(|(name, _)| !name.is_private()) {
        let library = Lib::new(headers(&nested.library));
        result.nested.insert(name, Nested { docs: Docs::default(), library, span: nested.span });
    }
    result
}

/// Makes `module` the top, and moves the other top-level classes into it.
struct Reroot {
    module: ClassName,
    marker: ClassName,
    towel: Vec<ClassName>,
}

impl Reroot {
    fn apply(mut self, library: &Library) -> Lib {
        let mut moved = library.nested.clone();
        for (&name, nested) in &mut moved {
            let at = Names::EMPTY.child(name);
            nested.library = Rewriter::new(&mut self).library(at, &nested.library);
        }
        let mut take = |name| moved.shift_remove(&name).map(|nested| (*nested.library).clone());
        let [mut top, mut towel] = [self.module, self.marker]
            .map(|name| take(name).unwrap_or_else(|| Library::empty(library.span)));
        for (name, nested) in moved {
            let outer = if self.towel.contains(&name) { &mut towel } else { &mut top };
            outer.nested.insert(name, nested);
        }
        let (docs, span) = (Docs::default(), towel.span);
        top.nested.insert(self.marker, Nested { docs, library: Lib::new(towel), span });
        Lib::new(top)
    }

    fn place(&self, old: Names) -> Place {
        match old.first() {
            Some(first) if first == self.module => Place::TOP.join(old.skip(1)),
            Some(first) if first != self.marker && self.towel.contains(&first) => {
                Place::TOP.child(self.marker).join(old)
            }
            _ => Place::TOP.join(old),
        }
    }
}

impl Rewrite for Reroot {
    fn path(&mut self, at: Names, path: Path) -> Path {
        match path {
            Path::This(up, _) if up as usize <= at.len() => {
                self.place(at).path_to(self.place(Place::TOP.join(at).resolve(path).names()))
            }
            _ => path,
        }
    }
}
