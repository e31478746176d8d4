//! The sum of two libraries, `L1 + L2`.
//!
//! Classes of the same name are merged, recursively; the rest is shared with the operands. A merge
//! may make an interface *grow*: gain methods or supertypes. A second pass then hands these down to
//! each class that implements it. Private code cannot take part in that pass, so an interface that
//! private code implements must not grow.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::methods::{self, Summand};
use super::tree::{self, Draft, Scope, merge_docs};
use super::{Context, Failure, Refusal, Result, code, describe, unique};
use crate::library::rewrite::header_from;
use crate::library::{Deps, Header, Lib, Library, Method, Type};
use crate::names::{Names, OrderedSet, Path, Place};
use crate::source::Span;

/// How many positions a message lists after the first.
const MAX_SUMMANDS: usize = 7;

/// `p;C |- left + right`.
pub fn sum(context: &Context, left: &Lib, right: &Lib) -> Result<Lib> {
    let right = unique::apart_from(context.program, right, left);
    let sides = [Scope::new(context, left), Scope::new(context, &right)];
    let mut sum = Sum { sides, grown: Default::default(), shared: Vec::new() };
    let merged = sum.merge(Names::EMPTY, left, &right)?;
    let result = sum.hand_down(merged)?;
    let scope = Scope::new(context, &result);
    sum.shared.iter().try_for_each(|&class| check_supertypes(&scope, class))?;
    Ok(result)
}

/// Like [`sum`], and the result remembers where both were written. Its own position is the first
/// one in the code of the user.
pub fn sum_with_positions(context: &Context, left: &Lib, right: &Lib) -> Result<Lib> {
    let mut result = (*sum(context, left, right)?).clone();
    let all = [left, right].map(|side| std::iter::once(&side.span).chain(&side.info.summands));
    let mut spans: OrderedSet<Span> = all.into_iter().flatten().copied().collect();
    spans.sort_by_key(|span| !span.is_users());
    result.span = spans.shift_remove_index(0).unwrap_or(result.span);
    result.info.summands = spans.into_iter().take(MAX_SUMMANDS).collect();
    Ok(Lib::new(result))
}

/// Merges all of `right` but its public nested classes into `left`; both are versions of the class
/// at `names`. `implemented` tells, for each side, whether its headers must not lose.
pub fn merge_members(
    names: Names,
    left: &mut Library,
    right: &Library,
    implemented: [bool; 2],
    inherits: &dyn Fn(&Header) -> bool,
) -> Result<()> {
    check_state(names, left, right)?;
    // An interface has no private implementation: a class that becomes one gives up its own.
    let keeps_private = right.interface || !left.interface;
    if right.interface && !left.interface {
        left.methods.retain(|selector, _| !selector.is_private());
        left.nested.retain(|name, _| !name.is_private());
        (left.interface, left.info.declared) = (true, None);
    }
    for (&selector, method) in right.methods.iter().filter(|m| keeps_private || !m.0.is_private()) {
        let merged = match left.method(selector) {
            None => method.clone(),
            Some(known) => methods::plus(
                Summand { method: known, implemented: implemented[0] },
                Summand { method, implemented: implemented[1] },
                inherits,
            )?,
        };
        left.methods.insert(selector, merged);
        if right.info.refined.contains(&selector) && !left.info.refined.contains(&selector) {
            left.info.refined.push(selector);
        }
    }
    right.implements.iter().for_each(|ty| add_supertype(left, ty));
    left.docs = merge_docs(&left.docs, &right.docs);
    if keeps_private {
        let private = right.nested.iter().filter(|(name, _)| name.is_private());
        left.nested.extend(private.map(|(&name, nested)| (name, nested.clone())));
        left.info.declared = union(&left.info.declared, &right.info.declared);
    }
    if left.info.native_kind.is_none() {
        left.info.native_kind = right.info.native_kind;
        left.info.native_parameters.clone_from(&right.info.native_parameters);
    }
    if right.span.is_users() && !left.span.is_users() {
        left.span = right.span;
    }
    left.info.close |= right.info.close;
    left.info.claims_typed = false;
    Ok(())
}

/// `loseSafe`: whether `class`, at `place`, has this very header from one of its interfaces.
/// `versions` gives what is at the place of an interface.
pub fn inherits<I: IntoIterator<Item = Lib>>(
    versions: impl Fn(Place) -> I,
    place: Place,
    class: &Library,
    header: &Header,
) -> bool {
    class.info.refined.contains(&header.selector)
        && class.implements.iter().map(|ty| place.resolve(ty.path)).any(|interface| {
            versions(interface).into_iter().any(|version| {
                version.method(header.selector).is_some_and(|method| {
                    methods::same_header(&header_from(&method.header, interface, place), header)
                })
            })
        })
}

pub fn add_supertype(class: &mut Library, supertype: &Type) {
    if class.implements.iter().all(|ty| ty.path != supertype.path) {
        class.implements.push(supertype.clone());
    }
}

struct Sum<'a> {
    sides: [Scope<'a>; 2],
    /// For each side, its interfaces that grow.
    grown: [OrderedSet<Names>; 2],
    /// The classes that are merged or that inherit something new.
    shared: Vec<Names>,
}

impl Sum<'_> {
    fn merge(&mut self, names: Names, left: &Lib, right: &Lib) -> Result<Lib> {
        self.shared.push(names);
        self.check_interfaces(names, [left, right])?;
        let implemented = [(0, left), (1, right)]
            .map(|(side, class)| class.interface && is_implemented(&self.sides[side], names));
        let mut result = (**left).clone();
        merge_members(names, &mut result, right, implemented, &|h| self.inherits(names, h))?;
        for (&name, nested) in right.nested.iter().filter(|(name, _)| !name.is_private()) {
            match result.nested.get_mut(&name) {
                Some(known) => {
                    known.library =
                        self.merge(names.child(name), &known.library, &nested.library)?;
                    known.docs = merge_docs(&known.docs, &nested.docs);
                }
                None => drop(result.nested.insert(name, nested.clone())),
            }
        }
        Ok(Lib::new(result))
    }

    fn inherits(&self, names: Names, header: &Header) -> bool {
        self.sides.iter().any(|side| {
            side.top.get(names).is_some_and(|own| {
                inherits(|place| side.library(place), side.place(names), own, header)
            })
        })
    }

    fn check_interfaces(&mut self, names: Names, classes: [&Library; 2]) -> Result<()> {
        for (side, own, other) in [(0, classes[0], classes[1]), (1, classes[1], classes[0])] {
            if own.interface && is_larger(other, own) {
                if self.sides[side].private_implementer(names).is_some() {
                    let reason = format!(
                        "This interface is privately implemented but the summed version is larger: {}",
                        describe::members(other)
                    );
                    return Err(class_clash(names, &[own, other], &reason));
                }
                self.grown[side].insert(names);
            }
            if other.interface && !own.interface {
                check_becomes_interface(&self.sides[side], names, own)?;
            }
        }
        Ok(())
    }

    /// Gives each public class what its grown interfaces gained.
    fn hand_down(&mut self, merged: Lib) -> Result<Lib> {
        if self.grown.iter().all(OrderedSet::is_empty) {
            return Ok(merged);
        }
        let mut draft = Draft::new(&merged);
        for (names, _) in tree::public_classes(&merged) {
            let interfaces = self.transitive_map(names);
            if !interfaces.is_empty() {
                self.shared.push(names);
                let class = &mut draft.at(names).library;
                interfaces.into_iter().try_for_each(|i| self.implement(names, class, i))?;
            }
        }
        Ok(draft.finish())
    }

    /// `transitiveMap`: the grown interfaces of `class`, and their supertypes on either side.
    fn transitive_map(&self, class: Names) -> OrderedSet<Place> {
        let supertypes = |side: &Scope, place: Place| -> Vec<Place> {
            let library = place.within(side.root).and_then(|names| side.top.get(names));
            library.iter().flat_map(|l| &l.implements).map(|ty| place.resolve(ty.path)).collect()
        };
        let mut found = OrderedSet::default();
        for (side, grown) in self.sides.iter().zip(&self.grown) {
            let grows = |place: &Place| place.within(side.root).is_some_and(|n| grown.contains(&n));
            found.extend(supertypes(side, side.place(class)).into_iter().filter(grows));
        }
        let mut next = 0;
        while let Some(&interface) = found.get_index(next) {
            found.extend(self.sides.iter().flat_map(|side| supertypes(side, interface)));
            next += 1;
        }
        found
    }

    /// Makes `class` implement `interface`, with the methods that it has on either side.
    fn implement(&self, names: Names, class: &mut Library, interface: Place) -> Result<()> {
        let place = self.sides[0].place(names);
        add_supertype(class, &Type::imm(place.path_to(interface)));
        let Some(internal) = interface.within(self.sides[0].root) else { return Ok(()) };
        let implemented = class.interface && self.sides.iter().any(|s| is_implemented(s, names));
        for version in self.sides.iter().filter_map(|side| side.top.get(internal)) {
            let kept = version.methods.iter().filter(|m| version.interface || !m.0.is_private());
            for (&selector, method) in kept {
                let header = code::without_docs(header_from(&method.header, interface, place));
                let demanded = Arc::new(code::method(method.span, header, None));
                let merged = match class.method(selector) {
                    None => demanded,
                    Some(known) => methods::plus(
                        Summand { method: known, implemented },
                        Summand { method: &demanded, implemented: false },
                        &|header| self.inherits(names, header),
                    )?,
                };
                class.methods.insert(selector, merged);
                if !class.info.refined.contains(&selector) {
                    class.info.refined.push(selector);
                }
            }
        }
        Ok(())
    }
}

/// `larger > interface`.
fn is_larger(larger: &Library, interface: &Library) -> bool {
    let has = |path: Path| interface.implements.iter().any(|ty| ty.path == path);
    let mut kept = larger.methods.keys().filter(|s| larger.interface || !s.is_private());
    !larger.implements.iter().all(|ty| has(ty.path))
        || kept.any(|selector| !interface.methods.contains_key(selector))
}

/// `implemented(L, Cs)`.
fn is_implemented(scope: &Scope, interface: Names) -> bool {
    let implements = |(names, class): &(Names, &Lib)| {
        class.implements.iter().any(|ty| scope.internal(*names, ty.path) == Some(interface))
    };
    tree::public_classes(scope.top).iter().any(implements)
        || scope.private_implementer(interface).is_some()
}

fn check_becomes_interface(scope: &Scope, names: Names, class: &Library) -> Result<()> {
    let has_public_body = |m: &Arc<Method>| m.body.is_some() && !m.header.selector.is_private();
    let obstacle = if scope.is_required_coherent(names) {
        Some("since it is used with 'class' modifier (is required coherent)")
    } else if scope.watchers(names).next().is_some() {
        Some("since its privates are used by other code (is watched)")
    } else if class.methods.values().any(has_public_body) {
        Some("some public methods are implemented")
    } else {
        scope.closed_supertype(names, class)
    };
    let Some(obstacle) = obstacle else { return Ok(()) };
    let reason = format!("The nested class can not be turned into an interface; {obstacle}");
    Err(class_clash(names, &[class], &reason))
}

/// Two versions of a class must agree on who holds the state.
fn check_state(names: Names, left: &Library, right: &Library) -> Result<()> {
    let (a, b) = (&left.info, &right.info);
    let reason = match (a.native_kind, b.native_kind) {
        _ if left.interface && right.interface && (a.close || b.close) => format!(
            "One of the two interfaces in {}is close (have private methods or implements private \
             interfaces). Only open interfaces can be composed",
            describe::class_line(names)
        ),
        _ if !left.interface && !right.interface && a.close && b.close => {
            "The two nested classes are both closed, thus can not be composed.".to_owned()
        }
        (Some(one), Some(other)) if one != other => {
            format!("The two nativeKind are incompatible:{one} and {other}")
        }
        (Some(_), Some(_)) if a.native_parameters != b.native_parameters => format!(
            "The two nativePar are incompatible:{} and {}",
            describe::list(&a.native_parameters),
            describe::list(&b.native_parameters)
        ),
        _ => return Ok(()),
    };
    Err(class_clash(names, &[left, right], &reason))
}

/// A class must not implement itself, nor get one selector from two unrelated internal interfaces.
fn check_supertypes(scope: &Scope, names: Names) -> Result<()> {
    let Some(class) = scope.top.get(names).filter(|class| class.implements.len() > 1) else {
        return Ok(());
    };
    let mut origins = FxHashMap::default();
    for ty in &class.implements {
        if ty.path == Path::THIS {
            let all = describe::list(class.implements.iter().map(describe::ty));
            let reason =
                format!("The sum would induce a circular interface implementation for {all}");
            return Err(class_clash(names, &[class], &reason));
        }
        let Some(interface) = scope.internal(names, ty.path).and_then(|n| scope.top.get(n)) else {
            continue;
        };
        for selector in interface.methods.keys().filter(|s| !interface.info.refined.contains(s)) {
            if let Some(other) = origins.insert(selector, ty.path) {
                let reason = format!(
                    "No unique source for {selector}; it originates from both {} and {other}",
                    ty.path
                );
                return Err(class_clash(names, &[class], &reason));
            }
        }
    }
    Ok(())
}

fn union(left: &Option<Arc<Deps>>, right: &Option<Arc<Deps>>) -> Option<Arc<Deps>> {
    let (Some(a), Some(b)) = (left, right) else { return left.clone().or_else(|| right.clone()) };
    Some(Arc::new(Deps {
        type_dep: &a.type_dep | &b.type_dep,
        coherent_dep: &a.coherent_dep | &b.coherent_dep,
        meta_coherent_dep: &a.meta_coherent_dep | &b.meta_coherent_dep,
        watched: &a.watched | &b.watched,
        used_methods: &a.used_methods | &b.used_methods,
        hidden_supertypes: &a.hidden_supertypes | &b.hidden_supertypes,
    }))
}

fn class_clash(names: Names, versions: &[&Library], reason: &str) -> Failure {
    Refusal::ClassClash.because(describe::in_class(names, versions, reason))
}
