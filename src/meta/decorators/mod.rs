//! The operators that generate or rearrange code on behalf of a decorator.

pub mod cache_call;
pub mod close;
pub mod constructors;
pub mod data;
pub mod defaults;
mod fields;
pub mod organize;
pub mod texts;
pub mod wither;

use super::tree::Scope;
use super::{Failure, Result, describe};
use crate::library::{Doc, Library, Method};
use crate::names::Place;

/// What a doc such as `@Cache.Lazy` asks for. The class that it names says so in its own docs, so
/// any library can offer these annotations, under any names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Annotation {
    ForkJoin,
    Lazy,
    Eager,
    LazyRead,
    Clear,
    Now,
    Call,
    Defaults,
}

impl Annotation {
    /// The annotations of `method`, which belongs to the class at `place`.
    fn all(scope: &Scope, place: Place, method: &Method) -> Result<Vec<Annotation>> {
        let found = method.docs.iter().map(|doc| Annotation::of(scope, place, method, doc));
        found.filter_map(Result::transpose).collect()
    }

    fn of(scope: &Scope, place: Place, method: &Method, doc: &Doc) -> Result<Option<Annotation>> {
        let Some(target) = doc.target else { return Ok(None) };
        let Some(class) = scope.library(place.resolve(target.path)) else {
            return Err(refuse(method, &format!("annotation {} not existent", target.path)));
        };
        Ok(class.docs.iter().find_map(|doc| match doc.texts.first()?.trim() {
            "forkJoin" => Some(Annotation::ForkJoin),
            "lazyCache" => Some(Annotation::Lazy),
            "eagerCache" => Some(Annotation::Eager),
            "lazyReadCache" => Some(Annotation::LazyRead),
            "invalidateCache" => Some(Annotation::Clear),
            "readNowCache" => Some(Annotation::Now),
            "callCache" => Some(Annotation::Call),
            "applyDefaults" => Some(Annotation::Defaults),
            _ => None,
        }))
    }
}

fn refuse(method: &Method, reason: &str) -> Failure {
    Failure::new(describe::in_method(method, reason))
}

fn refuse_class(class: &Library, reason: &str) -> Failure {
    Failure::new(describe::in_library(class, reason))
}

fn require(condition: bool, method: &Method, reason: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(refuse(method, &reason())) }
}

fn require_open(class: &Library) -> Result<()> {
    if class.info.close { Err(refuse_class(class, "Class is already close")) } else { Ok(()) }
}
