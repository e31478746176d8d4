//! `earlyCheck`: the reasons to refuse a rename.

use rustc_hash::FxHashSet;

use super::plan::{ClassAction, MethodAction, Plan};
use super::{Arrow, Target};
use crate::library::rewrite::header_from;
use crate::library::{Header, Lib, Library, Type};
use crate::meta::describe::{self, class_line, method_line};
use crate::meta::methods::same_types;
use crate::meta::name::Name;
use crate::meta::tree::{Scope, has_private_members, public_classes};
use crate::meta::{Refusal, Result};
use crate::names::{Names, Path, Place, Selector};

/// No two classes, and no two methods, may move to the same name.
pub fn distinct_targets(plan: &Plan) -> Result<()> {
    let mut classes = FxHashSet::default();
    if let Some(twice) = class_targets(plan).find(|&target| !classes.insert(target)) {
        let line = class_line(twice);
        return Err(plan.invalid(&format!("Two different nested class are renamed into {line}")));
    }
    let mut methods = FxHashSet::default();
    for (&(class, _), &action) in &plan.methods {
        if let MethodAction::Rename(new) | MethodAction::Soften(new) = action
            && !methods.insert((class, new))
        {
            let line = method_line(class, new);
            return Err(plan.invalid(&format!("Two different methods are renamed into {line}")));
        }
    }
    Ok(())
}

/// The checks that need only the original library.
pub fn before(plan: &Plan) -> Result<()> {
    separate_classes_and_methods(plan)?;
    for (&names, &action) in &plan.classes {
        plan.scope
            .top
            .get(names)
            .map_or(Ok(()), |class| class_action(plan, names, class, action))?;
    }
    let mut open_interfaces = FxHashSet::default();
    for (&(names, selector), &action) in &plan.methods {
        let Some(class) = plan.scope.top.get(names) else { continue };
        if action.new_name().is_some() && class.info.refined.contains(&selector) {
            let line = method_line(names, selector);
            return Err(plan.invalid(&format!("refined method {line}can not be directly renamed")));
        }
        method_body(plan, names, selector, action)?;
        if class.interface && open_interfaces.insert(names) {
            no_private_implementer(plan, names, selector, action)?;
        }
    }
    let mut refinements = plan.refinements.iter();
    refinements.try_for_each(|(&(names, selector), &(_, action))| {
        method_body(plan, names, selector, action)
    })
}

/// The target of a redirect must offer the methods of `source`, whose paths are already renamed
/// and written as at the target.
pub fn redirect_target(plan: &Plan, names: Names, source: &Library, place: Place) -> Result<()> {
    let Some(target) = plan.scope.library(place) else { return Ok(()) };
    let fail = |selector: Selector, reason: &str| {
        let (class, method) = (class_line(names), method_line(names, selector));
        let path = plan.here.path_to(place);
        Err(plan.invalid(&format!(
            "{class}can not be redirected, the target {path}\ndoes not expose a compatible method {method}{reason}"
        )))
    };
    let note = if source.interface {
        "Redirected interfaces must have all equivalent methods.\n"
    } else {
        ""
    };
    let at = plan.scope.place(names);
    for (&selector, wanted) in source.methods.iter().filter(|(s, _)| !s.is_private()) {
        let Some(offered) = target.method(selector) else {
            return fail(selector, "the method does not exists");
        };
        let wanted = header_from(&wanted.header, place, at);
        let offered = header_from(&offered.header, place, at);
        let converse =
            || not_a_subtype(&plan.scope, at, &wanted, &offered).filter(|_| source.interface);
        if let Some(reason) = not_a_subtype(&plan.scope, at, &offered, &wanted).or_else(converse) {
            return fail(
                selector,
                &format!("{note}Invalid method inheritance for {selector}:{reason}"),
            );
        }
    }
    match target.methods.keys().find(|s| source.interface && !source.methods.contains_key(*s)) {
        Some(&extra) => {
            fail(extra, &format!("{note}the method does not exists in the source interface"))
        }
        None => Ok(()),
    }
}

fn class_targets(plan: &Plan) -> impl Iterator<Item = Names> {
    plan.classes.values().filter_map(|&action| match action {
        ClassAction::Rename(target) | ClassAction::Soften(target) => Some(target),
        _ => None,
    })
}

/// A map that gives a method a new public name must leave its class alone.
fn separate_classes_and_methods(plan: &Plan) -> Result<()> {
    let involved: FxHashSet<_> = plan.classes.keys().copied().chain(class_targets(plan)).collect();
    let already = |class: Names, owner: Names, selector: Selector| {
        let (class, method) = (class_line(class), method_line(owner, selector));
        format!("{class}is already involved in the rename; thus {method}can not be renamed")
    };
    for (&(class, selector), &action) in plan.methods.iter().filter(|m| involved.contains(&m.0.0)) {
        if let MethodAction::Rename(new) | MethodAction::Soften(new) = action {
            let target = Target::Internal(Name::of_method(class, new));
            let soft = action.new_name().is_none();
            let arrow = Arrow { soft, ..Arrow::single(Name::of_method(class, selector), target) };
            return Err(plan.bad_arrow(&arrow, &already(class, class, selector)));
        }
    }
    for (&(class, selector), &(interface, action)) in &plan.refinements {
        if matches!(action, MethodAction::Rename(_)) && involved.contains(&class) {
            let reason = already(class, interface, selector);
            return Err(
                plan.invalid(&(reason + ": is an interface method refined by such nested class"))
            );
        }
    }
    Ok(())
}

fn method_body(plan: &Plan, names: Names, selector: Selector, action: MethodAction) -> Result<()> {
    let Some(class) = plan.scope.top.get(names) else { return Ok(()) };
    let reason = match action {
        _ if class.method(selector).is_some_and(|method| method.body.is_some()) => return Ok(()),
        MethodAction::Soften(_) | MethodAction::Clear => "is already abstract",
        MethodAction::Hide(_) if !class.interface => "is abstract, thus it can not be hidden",
        MethodAction::Hide(_) | MethodAction::Rename(_) => return Ok(()),
    };
    Err(plan.invalid(&(method_line(names, selector) + reason)))
}

fn no_private_implementer(
    plan: &Plan,
    interface: Names,
    selector: Selector,
    action: MethodAction,
) -> Result<()> {
    let implementers =
        plan.scope.users(interface, |deps, path| deps.hidden_supertypes.contains(&path));
    let Some(user) = implementers.into_iter().find(|&user| !loses_code(plan, user)) else {
        return Ok(());
    };
    let verb = if matches!(action, MethodAction::Hide(_)) { "made private" } else { "renamed" };
    let (method, user) = (method_line(interface, selector), class_line(user));
    Err(plan.invalid(&format!(
        "The {method}can not be {verb} since is implemented by private parts of {user}"
    )))
}

fn loses_code(plan: &Plan, class: Names) -> bool {
    matches!(plan.classes.get(&class), Some(ClassAction::Clear | ClassAction::Redirect(_)))
}

fn class_action(plan: &Plan, names: Names, class: &Lib, action: ClassAction) -> Result<()> {
    let fail = |reason: &str| Err(plan.invalid(&(class_line(names) + reason)));
    match action {
        ClassAction::Rename(target) => inner_sum(plan, names, target),
        ClassAction::Hide(_) => {
            let stays = |s: &&Selector| {
                let hidden = matches!(plan.method_action(names, **s), Some(MethodAction::Hide(_)));
                !s.is_private() && !class.info.refined.contains(s) && !hidden
            };
            let public: String =
                class.methods.keys().filter(stays).map(|&s| method_line(names, s)).collect();
            if public.is_empty() {
                return Ok(());
            }
            fail(&format!("can not be hidden since some methods are still public:\n{public}"))
        }
        ClassAction::Clear => {
            make_abstract_ok(plan, names, class)?;
            no_expose_unique(plan, names, class)
        }
        ClassAction::Soften(target) => {
            make_abstract_ok(plan, names, class)?;
            if class.interface {
                return fail(
                    "The implementation can not be removed since the class is an interface",
                );
            }
            if plan.scope.top.get(target).is_some_and(|known| known.interface) {
                return Err(plan.invalid("Implementation can not be moved onto an interface"));
            }
            no_circular(plan, names, class)?;
            no_expose_unique(plan, names, class)
        }
        ClassAction::Redirect(target) => redirect_source(plan, names, class, target),
    }
}

/// A rename onto an existing class sums the two, but cannot make an interface grow.
fn inner_sum(plan: &Plan, source: Names, target: Names) -> Result<()> {
    let top = plan.scope.top;
    let vacated = matches!(
        plan.classes.get(&target),
        Some(ClassAction::Rename(_) | ClassAction::Hide(_) | ClassAction::Redirect(_))
    );
    let (Some(moved), Some(known), false) = (top.get(source), top.get(target), vacated) else {
        return Ok(());
    };
    for ((names, class), (other_names, other)) in
        [((source, moved), (target, known)), ((target, known), (source, moved))]
    {
        if !other.interface {
            continue;
        }
        let (place, other_place) = (plan.scope.place(names), plan.scope.place(other_names));
        let offered = |ty: &Type| {
            let supertype = place.resolve(ty.path);
            other.implements.iter().any(|ty| other_place.resolve(ty.path) == supertype)
        };
        let mut kept = class.methods.iter().filter(|(s, _)| class.interface || !s.is_private());
        let fits = class.implements.iter().all(offered)
            && kept.all(|(s, method)| method.body.is_none() && other.methods.contains_key(s));
        if class.interface && !fits {
            let reason = class_line(other_names) + "can not grow inside of a rename operation";
            return Err(plan.invalid(&reason));
        }
        let needed = || {
            plan.scope.is_required_coherent(names) || plan.scope.watchers(names).next().is_some()
        };
        if !class.interface && (!fits || needed()) {
            let reason = "can not be turned into an interface inside of a rename operation";
            return Err(plan.invalid(&(class_line(names) + reason)));
        }
    }
    Ok(())
}

/// `makeAbstractOk`: no code that stays may need the private members of `class`.
fn make_abstract_ok(plan: &Plan, names: Names, class: &Lib) -> Result<()> {
    let removed = class_line(names) + "The implementation can not be removed";
    // Collecting dependencies reads all the code, so first ask whether there is anything to watch.
    let declares = |(_, class): &(Names, &Lib)| class.info.declared.is_some();
    if (has_private_members(class) || public_classes(plan.scope.top).iter().any(declares))
        && let Some(user) = plan.scope.watchers(names).find(|&user| !loses_code(plan, user))
    {
        let user = class_line(user);
        return Err(plan.invalid(&format!("{removed} since the class is watched by {user}")));
    }
    match plan.scope.closed_supertype(names, class) {
        Some(obstacle) => Err(plan.invalid(&format!("{removed}; {obstacle}"))),
        None => Ok(()),
    }
}

/// `noCircular`: moved code must not pass `this` to a class that expects the original.
fn no_circular(plan: &Plan, names: Names, class: &Lib) -> Result<()> {
    let scope = &plan.scope;
    let used = class.deps().type_dep.iter().filter_map(|&path| scope.internal(names, path));
    for other in used.filter(|&other| other != names && !other.is_private()) {
        let back = scope.place(other).path_to(scope.place(names));
        if scope.top.get(other).is_some_and(|other| other.deps().type_dep.contains(&back)) {
            let (class, other) = (class_line(names), class_line(other));
            return Err(plan.invalid(&format!(
                "{class}Code can not be extracted since is circularly depended from {other}"
            )));
        }
    }
    Ok(())
}

/// `noExposeUniqueN`: the headers that stay must not name a private class that goes.
fn no_expose_unique(plan: &Plan, names: Names, class: &Lib) -> Result<()> {
    let mut paths = Vec::new();
    class.docs.for_each_target(&mut |target| paths.push(target.path));
    let public = class.methods.values().filter(|method| !method.header.selector.is_private());
    public.clone().for_each(|method| method.docs.for_each_target(&mut |t| paths.push(t.path)));
    for ty in class.implements.iter().chain(public.flat_map(|method| method.header.types())) {
        paths.push(ty.path);
        ty.docs.for_each_target(&mut |target| paths.push(target.path));
    }
    let private = paths.into_iter().filter(|path| path.is_private());
    for exposed in private.filter_map(|path| plan.scope.internal(names, path)) {
        let owner = exposed.public_root();
        if loses_code(plan, owner)
            || matches!(plan.classes.get(&owner), Some(ClassAction::Soften(_)))
        {
            let shown = exposed.strip_prefix(names).unwrap_or(exposed);
            let (class, exposed) = (class_line(names), class_line(shown));
            return Err(plan.invalid(&format!(
                "{class}Code can not be extracted since it exposes uniquely numbered path {exposed}"
            )));
        }
    }
    Ok(())
}

fn redirect_source(plan: &Plan, names: Names, class: &Lib, target: Place) -> Result<()> {
    if plan.scope.library(target).is_none() {
        let path = plan.here.path_to(target);
        let reason = format!("{path}\ndoes not exists in the redirected destination");
        return Err(plan.refuse(Refusal::InvalidName, &reason));
    }
    make_abstract_ok(plan, names, class)?;
    let fail = |reason: &str| Err(plan.invalid(&(class_line(names) + reason)));
    if class.interface && class.info.close {
        return fail("can not be redirected, the source is a close interface");
    }
    for method in class.methods.values().filter(|method| !method.header.selector.is_private()) {
        if method.body.is_some() {
            let method = describe::method(method);
            return fail(&format!(
                "Redirected classes need to be fully abstract and {method}\nis implemented"
            ));
        }
        let mut internal =
            method.header.types().filter_map(|ty| plan.scope.internal(names, ty.path));
        let stays =
            |other: &Names| !matches!(plan.classes.get(other), Some(ClassAction::Redirect(_)));
        if let Some(line) = internal.find(stays).map(class_line) {
            return Err(plan.invalid(&format!("Also {line}need to be redirected to an outer path")));
        }
    }
    Ok(())
}

/// Why `p |- sub <= sup` fails for two headers that are written at `at`.
fn not_a_subtype(scope: &Scope, at: Place, sub: &Header, sup: &Header) -> Option<String> {
    let is_sub = |a: Path, b: Path| scope.is_subtype(at.resolve(a), at.resolve(b));
    let types = |types: &[Type]| describe::list(types.iter().map(describe::ty));
    if !sub.result.mdf.is_sub(sup.result.mdf) || !is_sub(sub.result.path, sup.result.path) {
        let (sub, sup) = (describe::ty(&sub.result), describe::ty(&sup.result));
        return Some(format!(
            "\nthe return type {sub} is not a subtype of the inherited type {sup}"
        ));
    }
    if sub.receiver != sup.receiver {
        let (sub, sup) = (describe::receiver(sub.receiver), describe::receiver(sup.receiver));
        return Some(format!(" the modifier {sub} is different from the inherited mdf {sup}"));
    }
    if !same_types(&sub.parameters, &sup.parameters) {
        let (sub, sup) = (types(&sub.parameters), types(&sup.parameters));
        return Some(format!(
            " the parameters {sub} are different from the inherited parameters {sup}"
        ));
    }
    let leaks = |thrown: &&Type| !sup.exceptions.iter().any(|ty| is_sub(thrown.path, ty.path));
    let leaked = describe::ty(sub.exceptions.iter().find(leaks)?);
    Some(format!(
        " exception {leaked} is not a subtype of any exception in {}",
        types(&sup.exceptions)
    ))
}
