//! Renaming, in all its forms: `applyMap`.
//!
//! | Arrow | Form | Declaration | Uses |
//! |---|---|---|---|
//! | `A=>B` | rename | moves to `B` | follow it |
//! | `A->B` | soft rename | code moves to `B`, headers stay | stay |
//! | `A=>` | hide | becomes private | follow it |
//! | `A->` | clear | loses its code | stay |
//! | `A=>P` | redirect | is dropped | name the external class `P` |
//!
//! All arrows of a map act at once, so a map can swap two names. [`plan`] expands a map to one
//! action for each class and method, [`check`] rejects the plans that cannot work, and [`apply`]
//! builds the result in one pass.

mod apply;
mod check;
mod plan;

use std::fmt;
use std::sync::Arc;

use super::name::Name;
use super::tree::Scope;
use super::{Context, Result, describe};
use crate::library::Lib;
use crate::names::Place;

/// The native kind `Meta`: a list of arrows.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct RenameMap(Arc<Vec<Arrow>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Arrow {
    pub source: Name,
    pub target: Target,
    /// `->` rather than `=>`.
    pub soft: bool,
    /// It also acts on all that is nested in the source.
    pub deep: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Target {
    Nothing,
    Internal(Name),
    External(Place),
}

/// `applyMap(p; Map)`.
pub fn apply_map(context: &Context, library: &Lib, arrows: &[Arrow]) -> Result<Lib> {
    let plan = plan::Plan::new(Scope::new(context, library), context.here, arrows)?;
    check::distinct_targets(&plan)?;
    check::before(&plan)?;
    apply::apply(&plan)
}

/// Like [`apply_map`], but several classes may be summed into one target.
pub fn gather(context: &Context, library: &Lib, arrows: &[Arrow]) -> Result<Lib> {
    let plan = plan::Plan::new(Scope::new(context, library), context.here, arrows)?;
    check::before(&plan)?;
    apply::apply(&plan)
}

impl RenameMap {
    /// Reads arrows such as `A=>B;A.m(x)->A.n(y);C=>`. Those on classes are deep.
    pub fn parse(text: &str) -> Result<RenameMap> {
        let arrow = |text: &str| {
            let soft = text.contains("->");
            let (source, target) =
                text.split_once(if soft { "->" } else { "=>" }).unwrap_or((text, "?"));
            let (source, target) = (Name::parse(source.trim())?, Name::parse(target.trim())?);
            Ok(Arrow { soft, ..Arrow::deep(source, Target::from(target)) })
        };
        let arrows = text.split(';').filter(|text| !text.trim().is_empty()).map(arrow);
        Ok(RenameMap(Arc::new(arrows.collect::<Result<_>>()?)))
    }

    pub fn arrows(&self) -> &[Arrow] {
        &self.0
    }

    /// This map, and then those of `arrows` that it lacks.
    pub fn with(&self, arrows: impl IntoIterator<Item = Arrow>) -> RenameMap {
        let added = arrows.into_iter().filter(|arrow| !self.0.contains(arrow));
        RenameMap(Arc::new(self.0.iter().copied().chain(added).collect()))
    }

    /// Whether it is one arrow, from a name to itself.
    pub fn is_self_rename(&self) -> bool {
        matches!(self.arrows(), [arrow] if arrow.target == Target::Internal(arrow.source))
    }
}

impl Arrow {
    /// `source=>target`, on the source alone.
    pub fn single(source: Name, target: Target) -> Arrow {
        Arrow { source: Name { parameter: None, ..source }, target, soft: false, deep: false }
    }

    /// `source=>target`, with all that is nested in the source.
    pub fn deep(source: Name, target: Target) -> Arrow {
        Arrow::single(source, target).deepened()
    }

    pub fn deepened(self) -> Arrow {
        Arrow { deep: self.source.selector.is_none(), ..self }
    }

    /// As messages show it, with an external target written as the library at `here` would.
    fn show(&self, here: Place) -> String {
        let target = match self.target {
            Target::Nothing => "<empty>".to_owned(),
            Target::Internal(name) => name.to_string(),
            Target::External(place) => here.path_to(place).to_string(),
        };
        let (arrow, star) = (if self.soft { "->" } else { "=>" }, if self.deep { "*" } else { "" });
        format!("{}{arrow}{star}{target}", Name { hidden: false, ..self.source })
    }
}

impl From<Name> for Target {
    fn from(name: Name) -> Target {
        if name.hidden {
            Target::Nothing
        } else {
            Target::Internal(Name { parameter: None, ..name })
        }
    }
}

impl fmt::Display for RenameMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe::list(self.0.iter().map(|arrow| arrow.show(Place::TOP))))
    }
}
