//! Carries out a checked [`Plan`].
//!
//! The thing that moves is a *unit*: a public class with its private nested classes, but without
//! its public ones. Each unit is rewritten for the place where it will sit. Those that stay form
//! the result; the others are then summed into it. A class that leaves while public classes remain
//! inside it is replaced by an empty one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::check;
use super::plan::{ClassAction, MethodAction, Plan};
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Docs, Info, Lib, Library, Method, Nested, Type};
use crate::meta::methods::{self, Summand};
use crate::meta::tree::{Draft, Scope, merge_docs};
use crate::meta::{Result, code, sum};
use crate::names::{Names, Path, Place, Selector};
use crate::source::Span;

pub fn apply(plan: &Plan) -> Result<Lib> {
    let renamed = plan.methods.iter().filter(|(_, action)| action.new_name().is_some());
    let selectors: FxHashSet<_> = renamed.map(|(&(_, selector), _)| selector).collect();
    let mut pass = Pass { plan, selectors: &selectors, moved: Vec::new() };
    let top = plan.scope.top;
    let kept = pass.class(Names::EMPTY, top, &Docs::default())?;
    let kept = kept.unwrap_or_else(|| Lib::new(Library::empty(top.span)));
    if pass.moved.is_empty() {
        return Ok(kept);
    }
    let mut draft = Draft::new(&kept);
    let versions = |place: Place| {
        let arrivals = pass.moved.iter().filter(move |m| plan.scope.place(m.target) == place);
        let stays = Scope { top: &kept, ..plan.scope }.library(place);
        arrivals.map(|moved| moved.unit.clone()).chain(stays)
    };
    for &Moved { target, ref docs, ref unit } in &pass.moved {
        let place = plan.scope.place(target);
        let known = draft.at(target);
        known.docs = merge_docs(&known.docs, docs);
        if known.library.span == Span::NONE {
            known.library.span = unit.span;
        }
        let sides = [&known.library.clone(), &**unit];
        let inherits = |h: &_| sides.iter().any(|own| sum::inherits(versions, place, own, h));
        sum::merge_members(target, &mut known.library, unit, [false; 2], &inherits)?;
    }
    Ok(draft.finish())
}

struct Pass<'a> {
    plan: &'a Plan<'a>,
    /// The selectors whose uses change, in some class.
    selectors: &'a FxHashSet<Selector>,
    moved: Vec<Moved>,
}

struct Moved {
    target: Names,
    docs: Docs,
    unit: Lib,
}

/// Rewrites the names in code that moves from one place to another.
struct Usages<'a> {
    plan: &'a Plan<'a>,
    selectors: &'a FxHashSet<Selector>,
    from: Place,
    to: Place,
    /// The code is a copy that a soft rename takes away: it keeps to itself and to its own
    /// private classes, while all other code keeps to the original.
    is_copy: bool,
    paths: FxHashMap<(Names, Path), Path>,
    changed: bool,
}

impl<'a> Pass<'a> {
    /// What stays at `names`, if anything does. `docs` precede the class.
    fn class(&mut self, names: Names, class: &Lib, docs: &Docs) -> Result<Option<Lib>> {
        let mut usages = self.usages(names, self.plan.scope.place(names));
        let mut nested = Vec::new();
        for (&name, old) in class.nested.iter().filter(|(name, _)| !name.is_private()) {
            let inner = names.child(name);
            let library = self.class(inner, &old.library, &old.docs)?;
            usages.changed |= !library.as_ref().is_some_and(|new| new.same(&old.library));
            let docs = match self.plan.classes.get(&inner) {
                None | Some(ClassAction::Clear | ClassAction::Soften(_)) => {
                    Rewriter::new(&mut usages).docs(Names::EMPTY, &old.docs)
                }
                Some(_) => Docs::default(),
            };
            nested.extend(library.map(|library| (name, Nested { docs, library, span: old.span })));
        }
        let mut stays = match self.plan.classes.get(&names).copied() {
            None => {
                let unit = usages.unit(names, class)?;
                if !usages.changed {
                    return Ok(Some(class.clone()));
                }
                unit
            }
            Some(ClassAction::Clear) => usages.unit(names, &to_abstract(class))?,
            Some(ClassAction::Soften(target)) => {
                let mut copy =
                    Usages { is_copy: true, ..self.usages(names, self.plan.scope.place(target)) };
                self.moved.push(Moved {
                    target,
                    docs: Docs::default(),
                    unit: Lib::new(copy.unit(names, class)?),
                });
                usages.unit(names, &to_abstract(class))?
            }
            Some(action) => {
                self.leave(names, class, docs, action)?;
                if nested.is_empty() {
                    return Ok(None);
                }
                Library::empty(class.span)
            }
        };
        stays.nested.extend(nested);
        Ok(Some(Lib::new(stays)))
    }

    fn leave(&mut self, names: Names, class: &Lib, docs: &Docs, action: ClassAction) -> Result<()> {
        if let ClassAction::Redirect(target) = action {
            let wanted = self.usages(names, target).unit(names, &to_abstract(class))?;
            return check::redirect_target(self.plan, names, &wanted, target);
        }
        let scope = &self.plan.scope;
        let target = new_names(self.plan, names);
        let docs = match (names.split_last(), target.split_last()) {
            (Some((from, _)), Some((to, _))) => {
                Rewriter::new(&mut self.usages(from, scope.place(to))).docs(Names::EMPTY, docs)
            }
            _ => Docs::default(),
        };
        let unit = self.usages(names, scope.place(target)).unit(names, class)?;
        self.moved.push(Moved { target, docs, unit: Lib::new(unit) });
        Ok(())
    }

    fn usages(&self, from: Names, to: Place) -> Usages<'a> {
        let (plan, selectors) = (self.plan, self.selectors);
        let from = plan.scope.place(from);
        Usages {
            plan,
            selectors,
            from,
            to,
            is_copy: false,
            paths: Default::default(),
            changed: false,
        }
    }
}

impl Usages<'_> {
    /// The unit of `class`, which sits at `names`, with the plan applied to it.
    fn unit(&mut self, names: Names, class: &Library) -> Result<Library> {
        let (plan, to) = (self.plan, self.to);
        let mut rewriter = Rewriter::new(self);
        let outline = Library {
            implements: class.implements.clone(),
            info: class.info.clone(),
            docs: class.docs.clone(),
            ..Library::empty(class.span)
        };
        let mut unit = rewriter.class_only(Names::EMPTY, &outline);
        unit.interface = class.interface;
        let mut renamed = Vec::new();
        let mut acted = false;
        for (&selector, old) in &class.methods {
            let method = rewriter.method(Names::EMPTY, old);
            let Some(action) = plan.method_action(names, selector) else {
                unit.methods.insert(selector, method);
                continue;
            };
            acted = true;
            if action.new_name().is_none() {
                unit.insert(without_body(&method));
            }
            if let MethodAction::Rename(new) | MethodAction::Soften(new) | MethodAction::Hide(new) =
                action
            {
                renamed.push(Arc::new(code::with_selector(&method, selector.parameters(), new)));
            }
        }
        for (&name, old) in class.nested.iter().filter(|(name, _)| name.is_private()) {
            let docs = rewriter.docs(Names::EMPTY, &old.docs);
            let library = rewriter.library(Names::EMPTY.child(name), &old.library);
            unit.nested.insert(name, Nested { docs, library, span: old.span });
        }
        for method in renamed {
            let merged = match unit.method(method.header.selector) {
                None => method,
                Some(known) => methods::plus(
                    Summand { method: known, implemented: false },
                    Summand { method: &method, implemented: false },
                    &|header| sum::inherits(|place| plan.scope.library(place), to, &unit, header),
                )?,
            };
            unit.methods.insert(merged.header.selector, merged);
        }
        self.changed |= acted;
        if self.changed {
            self.normalize(&mut unit);
        }
        Ok(unit)
    }

    /// Restores what a class promises about its header: see [`Library`] and [`Info`].
    fn normalize(&self, class: &mut Library) {
        self.normalize_supertypes(self.to, class);
        let mut seen = FxHashSet::default();
        class.info.refined.retain(|&selector| seen.insert(selector));
        class.info.close |= class.interface
            && (class.methods.keys().any(|selector| selector.is_private())
                || class.implements.iter().any(|ty| ty.path.is_private()));
    }

    /// Lists each supertype once, with those that a redirect brings in, in `class` and inside it.
    fn normalize_supertypes(&self, place: Place, class: &mut Library) {
        for ty in std::mem::take(&mut class.implements).iter().filter(|ty| ty.path != Path::Any) {
            sum::add_supertype(class, ty);
            let interface = place.resolve(ty.path);
            let external = interface.within(self.plan.scope.root).is_none();
            let library = external.then(|| self.plan.scope.library(interface)).flatten();
            for inherited in library.iter().flat_map(|library| &library.implements) {
                sum::add_supertype(
                    class,
                    &Type::imm(place.path_to(interface.resolve(inherited.path))),
                );
            }
        }
        for (&name, nested) in &mut class.nested {
            if !nested.library.implements.is_empty() || !nested.library.nested.is_empty() {
                let mut inner = (*nested.library).clone();
                self.normalize_supertypes(place.child(name), &mut inner);
                nested.library = Lib::new(inner);
            }
        }
    }

    /// What code that meant the class at `old` means afterwards.
    fn target(&self, old: Place) -> Place {
        let scope = &self.plan.scope;
        let Some(names) = old.within(scope.root) else { return old };
        let owner = names.public_root();
        let home = match self.plan.classes.get(&owner) {
            _ if self.is_copy && scope.place(owner) == self.from => self.to,
            Some(&ClassAction::Redirect(target)) => target,
            Some(ClassAction::Rename(_) | ClassAction::Hide(_)) => {
                scope.place(new_names(self.plan, owner))
            }
            Some(ClassAction::Soften(_) | ClassAction::Clear) | None => return old,
        };
        home.join(names.skip(owner.len()))
    }
}

impl Rewrite for Usages<'_> {
    fn path(&mut self, at: Names, path: Path) -> Path {
        // A path that stays inside a literal or a private class moves with it.
        if path.outside(at.len() as u32).is_none() {
            return path;
        }
        if let Some(&known) = self.paths.get(&(at, path)) {
            return known;
        }
        let new = self.to.join(at).path_to(self.target(self.from.join(at).resolve(path)));
        self.paths.insert((at, path), new);
        self.changed |= new != path;
        new
    }

    fn selector(&mut self, at: Names, receiver: Path, selector: Selector) -> Selector {
        if !self.selectors.contains(&selector) {
            return selector;
        }
        let class = self.from.join(at).resolve(receiver).within(self.plan.scope.root);
        let action = class.and_then(|class| self.plan.method_action(class, selector));
        let new = action.and_then(MethodAction::new_name);
        self.changed |= new.is_some();
        new.unwrap_or(selector)
    }

    fn renames_characters(&self) -> bool {
        !self.selectors.is_empty()
    }
}

/// Where the public class at `names` sits afterwards, if it is renamed or hidden.
fn new_names(plan: &Plan, names: Names) -> Names {
    match (plan.classes.get(&names), names.split_last()) {
        (Some(&ClassAction::Rename(target)), _) => target,
        (Some(&ClassAction::Hide(name)), Some((outer, _))) => new_names(plan, outer).child(name),
        _ => names,
    }
}

/// `L[toAbstract]`, without nested classes. An interface has no code to lose.
fn to_abstract(class: &Library) -> Library {
    let kept = |selector: &Selector| class.interface || !selector.is_private();
    let methods = class.methods.iter().filter(|(selector, _)| kept(selector));
    let refined = class.info.refined.iter().copied().filter(kept).collect();
    Library {
        interface: class.interface,
        implements: class.implements.clone(),
        methods: methods.map(|(&s, method)| (s, Arc::new(without_body(method)))).collect(),
        info: Info { refined, close: class.interface && class.info.close, ..Info::default() },
        docs: class.docs.clone(),
        ..Library::empty(class.span)
    }
}

fn without_body(method: &Method) -> Method {
    Method { native: None, body: None, ..method.clone() }
}
