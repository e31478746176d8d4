//! Renames that follow from the names and docs in a library: `Organize`, `Public`, and the last
//! step in building an embedded library.

use super::data::close_where;
use crate::library::{Docs, Lib, Library};
use crate::meta::name::{Name, is_class_name};
use crate::meta::rename::{Arrow, Target, apply_map, gather};
use crate::meta::tree::{Scope, public_classes};
use crate::meta::{Context, Result};
use crate::names::{ClassName, Names, Place, Selector};

/// Moves each top-level `A$B` to `A.B`, `A$` to `A`, and `$` to the top.
pub fn organize(context: &Context, library: &Lib) -> Result<Lib> {
    gather(context, library, &dollar_arrows(library, |_| true))
}

/// Hides the members that are annotated with `private`; and, in each class where some member is
/// annotated with `public`, the members that are not. Methods of interfaces stay where they are
/// implemented.
pub fn hide_unlisted(
    context: &Context,
    library: &Lib,
    public: Place,
    private: Place,
) -> Result<Lib> {
    let scope = Scope::new(context, library);
    let mut arrows = Vec::new();
    let mut pending = vec![(Names::EMPTY, library)];
    while let Some((names, class)) = pending.pop() {
        let place = scope.place(names);
        let has = |docs: &Docs, annotation: Place| {
            let mut targets = docs.iter().filter_map(|doc| doc.target);
            annotation != Place::any() && targets.any(|t| place.resolve(t.path) == annotation)
        };
        let selective = class.methods.values().any(|method| has(&method.docs, public))
            || class.nested.values().any(|nested| has(&nested.docs, public));
        let is_hidden = |docs: &Docs| has(docs, private) || (selective && !has(docs, public));
        let methods = own_methods(class).filter(|s| is_hidden(&class.methods[s].docs));
        arrows.extend(methods.map(|selector| hide(Name::of_method(names, selector))));
        for (&name, nested) in class.nested.iter().filter(|(name, _)| !name.is_private()) {
            match is_hidden(&nested.docs) {
                true => arrows.push(hide(Name::of_class(names.child(name)))),
                false => pending.push((names.child(name), &nested.library)),
            }
        }
    }
    apply_map(context, library, &arrows)
}

/// Like [`organize`], but a numeric segment is dropped, so that `A$1` is summed into `A`. Then
/// hides each class and method whose name starts with `_`, closing its class first if that has
/// abstract methods to hide.
pub fn finish_embedded(context: &Context, library: &Lib) -> std::result::Result<Lib, String> {
    let is_name = |segment: &str| !segment.bytes().all(|byte| byte.is_ascii_digit());
    let hides_state = |names: Names, class: &Library| {
        let hidden = names.to_vec().into_iter().any(|name| is_internal(name.text.as_str()));
        (class.abstract_methods()).any(|m| hidden || is_internal(m.header.selector.name().as_str()))
    };
    gather(context, library, &dollar_arrows(library, is_name))
        .and_then(|library| close_where(context, &library, false, hides_state))
        .and_then(|library| apply_map(context, &library, &underscore_arrows(&library)))
        .map_err(|failure| failure.message)
}

fn dollar_arrows(library: &Library, keep: fn(&str) -> bool) -> Vec<Arrow> {
    let arrow = |&name: &ClassName| {
        let text =
            Some(name.text.as_str()).filter(|text| text.contains('$') && !name.is_private())?;
        let path = text.strip_suffix('$').unwrap_or(text);
        let segments = path.split('$').filter(|&segment| !path.is_empty() && keep(segment));
        let target =
            segments.map(|segment| is_class_name(segment).then(|| ClassName::new(segment)));
        let target = Target::Internal(Name::of_class(target.collect::<Option<_>>()?));
        Some(Arrow::deep(Name::of_class(Names::EMPTY.child(name)), target))
    };
    library.nested.keys().filter_map(arrow).collect()
}

fn underscore_arrows(library: &Lib) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for (names, class) in public_classes(library) {
        match names.to_vec().iter().position(|name| is_internal(name.text.as_str())) {
            Some(index) if index + 1 == names.len() => arrows.push(hide(Name::of_class(names))),
            Some(_) => {}
            None => {
                let methods = own_methods(class).filter(|s| is_internal(s.name().as_str()));
                arrows.extend(methods.map(|selector| hide(Name::of_method(names, selector))));
            }
        }
    }
    arrows
}

fn is_internal(name: &str) -> bool {
    name.starts_with('_')
}

/// The public methods that `class` does not have from an interface.
fn own_methods(class: &Library) -> impl Iterator<Item = Selector> {
    class.methods.keys().copied().filter(|s| !s.is_private() && !class.info.refined.contains(s))
}

fn hide(name: Name) -> Arrow {
    Arrow::deep(name, Target::Nothing)
}
