//! `extendMap` and `completeMap`: from arrows to one action for each class and each method.

use rustc_hash::FxHashMap;

use super::{Arrow, Target};
use crate::library::Lib;
use crate::meta::describe::{self, class_line, method_line};
use crate::meta::name::Name;
use crate::meta::tree::{Scope, public_classes};
use crate::meta::{Failure, Refusal, Result};
use crate::names::{ClassName, Names, OrderedMap, Place, Selector};

pub struct Plan<'a> {
    pub scope: Scope<'a>,
    pub here: Place,
    arrows: &'a [Arrow],
    pub classes: OrderedMap<Names, ClassAction>,
    /// The methods that the map names.
    pub methods: OrderedMap<(Names, Selector), MethodAction>,
    /// The methods that change with the interface method that they refine, and that interface.
    pub refinements: OrderedMap<(Names, Selector), (Names, MethodAction)>,
    /// The unique number that each class gives to the members that it hides.
    numbers: FxHashMap<Names, u32>,
}

/// What happens to a class together with its private nested classes.
#[derive(Clone, Copy, PartialEq)]
pub enum ClassAction {
    Rename(Names),
    Soften(Names),
    Hide(ClassName),
    Clear,
    Redirect(Place),
}

#[derive(Clone, Copy, PartialEq)]
pub enum MethodAction {
    Rename(Selector),
    Soften(Selector),
    Hide(Selector),
    Clear,
}

impl<'a> Plan<'a> {
    pub fn new(scope: Scope<'a>, here: Place, arrows: &'a [Arrow]) -> Result<Plan<'a>> {
        let (classes, methods, refinements, numbers) = Default::default();
        let mut plan = Plan { scope, here, arrows, classes, methods, refinements, numbers };
        for arrow in arrows {
            let Some(class) = scope.top.get(arrow.source.class) else {
                return Err(plan.missing(class_line(arrow.source.class)));
            };
            match arrow.source.selector {
                Some(selector) => plan.add_method_arrow(arrow, class, selector)?,
                None => plan.add_class_arrow(arrow, class)?,
            }
        }
        plan.add_refinements();
        Ok(plan)
    }

    pub fn method_action(&self, class: Names, selector: Selector) -> Option<MethodAction> {
        let inherited = || self.refinements.get(&(class, selector)).map(|&(_, action)| action);
        self.methods.get(&(class, selector)).copied().or_else(inherited)
    }

    pub fn invalid(&self, reason: &str) -> Failure {
        self.refuse(Refusal::InvalidMap, reason)
    }

    pub fn refuse(&self, refusal: Refusal, reason: &str) -> Failure {
        let arrows: Vec<_> = self.arrows.iter().map(|arrow| arrow.show(self.here)).collect();
        let reason = reason.strip_suffix('\n').unwrap_or(reason);
        let reason = format!("{reason}\nFull mapping:{}", arrows.join(";"));
        refusal.because(describe::in_library(self.scope.top, &reason))
    }

    pub fn bad_arrow(&self, arrow: &Arrow, reason: &str) -> Failure {
        self.invalid(&format!("mapping: {}\n{reason}", arrow.show(self.here)))
    }

    fn missing(&self, line: String) -> Failure {
        self.refuse(Refusal::InvalidName, &(line + "does not exists"))
    }

    fn add_method_arrow(&mut self, arrow: &Arrow, class: &Lib, selector: Selector) -> Result<()> {
        let names = arrow.source.class;
        if class.method(selector).is_none() {
            return Err(self.missing(method_line(names, selector)));
        }
        let present = |rule: &str| {
            let shown = arrow.show(self.here);
            Err(self.invalid(&format!("{rule}, but the following mapping is present: {shown}")))
        };
        let action = match arrow.target {
            Target::Nothing if arrow.soft => MethodAction::Clear,
            Target::Nothing => self.hide_method(names, selector),
            Target::Internal(Name { class, selector: Some(new), .. }) => {
                if class != names {
                    return present(
                        "methods can only be renamed from inside the same nested class",
                    );
                } else if new == selector {
                    return Err(self.bad_arrow(arrow, "Can not rename a method on itself"));
                } else if new.parameters().len() != selector.parameters().len() {
                    return present("methods renames need to keep the same number of parameters");
                }
                if arrow.soft { MethodAction::Soften(new) } else { MethodAction::Rename(new) }
            }
            _ => return Err(self.bad_arrow(arrow, "Can not rename a method into a nested class")),
        };
        self.add_method(names, selector, action)
    }

    fn add_class_arrow(&mut self, arrow: &Arrow, source: &Lib) -> Result<()> {
        let affected =
            if arrow.deep { public_classes(source) } else { vec![(Names::EMPTY, source)] };
        for (inner, class) in affected {
            let names = arrow.source.class.join(inner);
            let action = match arrow.target {
                Target::Internal(Name { selector: Some(_), .. }) => {
                    return Err(
                        self.bad_arrow(arrow, "Can not rename a nested class into a method")
                    );
                }
                Target::Internal(target) if target.class == arrow.source.class => {
                    return Err(self.bad_arrow(arrow, "Can not rename a nested class on itself"));
                }
                // An interface has no code to move.
                Target::Internal(_) if arrow.soft && arrow.deep && class.interface => continue,
                Target::Internal(target) if arrow.soft => {
                    ClassAction::Soften(target.class.join(inner))
                }
                Target::Internal(target) => ClassAction::Rename(target.class.join(inner)),
                Target::External(_) if names.is_empty() => {
                    return Err(self.invalid("'This' can not be redirected away"));
                }
                Target::External(target) if target.is_built_in() && !inner.is_empty() => {
                    let line = class_line(names);
                    let reason = format!("{line}can not be redirected on a nested of {target}");
                    return Err(self.bad_arrow(arrow, &reason));
                }
                Target::External(target) => ClassAction::Redirect(target.join(inner)),
                Target::Nothing if arrow.soft => ClassAction::Clear,
                Target::Nothing => self.hide_class(names, class, arrow.deep)?,
            };
            if self.classes.insert(names, action).is_some() {
                return Err(self.two_entries(Name::of_class(names)));
            }
        }
        Ok(())
    }

    fn hide_class(&mut self, names: Names, class: &Lib, with_methods: bool) -> Result<ClassAction> {
        let Some((outer, name)) = names.split_last() else {
            return Err(self.invalid("'This' can not be hidden"));
        };
        for &selector in class.methods.keys().filter(|_| with_methods) {
            if !selector.is_private() && !class.info.refined.contains(&selector) {
                let action = self.hide_method(names, selector);
                self.add_method(names, selector, action)?;
            }
        }
        Ok(ClassAction::Hide(ClassName { unique: Some(self.number(outer)), ..name }))
    }

    fn hide_method(&mut self, class: Names, selector: Selector) -> MethodAction {
        MethodAction::Hide(selector.with_unique(Some(self.number(class))))
    }

    fn number(&mut self, class: Names) -> u32 {
        *self.numbers.entry(class).or_insert_with(|| self.scope.program.fresh_unique())
    }

    fn add_method(&mut self, class: Names, selector: Selector, action: MethodAction) -> Result<()> {
        match self.methods.insert((class, selector), action) {
            Some(_) => Err(self.two_entries(Name::of_method(class, selector))),
            None => Ok(()),
        }
    }

    fn two_entries(&self, name: Name) -> Failure {
        self.invalid(&format!("Rename map contains two entries for {name}"))
    }

    fn add_refinements(&mut self) {
        let top = self.scope.top;
        if !self.methods.keys().any(|key| top.get(key.0).is_some_and(|class| class.interface)) {
            return;
        }
        for (names, class) in public_classes(top) {
            for interface in
                class.implements.iter().filter_map(|ty| self.scope.internal(names, ty.path))
            {
                for &selector in &class.info.refined {
                    if let Some(&action) = self.methods.get(&(interface, selector)) {
                        self.refinements.insert((names, selector), (interface, action));
                    }
                }
            }
        }
    }
}

impl MethodAction {
    /// The selector by which callers know the method afterwards, if it changes.
    pub fn new_name(self) -> Option<Selector> {
        match self {
            MethodAction::Rename(new) | MethodAction::Hide(new) => Some(new),
            MethodAction::Soften(_) | MethodAction::Clear => None,
        }
    }
}
