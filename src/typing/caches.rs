//! `typePlugin` for cached methods: a remembered result must never differ from a fresh one.
//!
//! A cache on an immutable object or a class is always safe. One on a `read` receiver may depend
//! only on state that changes through the object's own methods, which can then clear it: `imm`,
//! `class` and `capsule` fields. A *capsule mutator* is a method that opens a capsule field for
//! update; it must clear the caches, and let no reference to the field escape.

use super::state::State;
use super::{fork_join, wording};
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Call, Expr, ExprKind, Library, Mdf, Method};
use crate::names::Selector;
use crate::symbol;

/// The native bodies that wrap the 42 body of a method instead of replacing it.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Lazy,
    Eager,
    Now,
    Clear,
    ForkJoin,
}

/// Checks `method` if it is cached, clears caches or forks; any other method passes.
pub fn check_cache(library: &Library, method: &Method) -> Result<()> {
    let (Some(wrapper), Some(body)) = (Wrapper::of(method), &method.body) else { return Ok(()) };
    let rules = Rules { library, method, body, wrapper };
    match wrapper {
        Wrapper::Lazy => rules.cache(&[Mdf::Imm, Mdf::Read, Mdf::Class]),
        Wrapper::Eager => rules.cache(&[Mdf::Imm]),
        Wrapper::Now => rules.no_exceptions().and_then(|()| rules.cache(&[Mdf::Read])),
        Wrapper::Clear => rules.no_exceptions().and_then(|()| rules.valid_capsule_mutator()),
        Wrapper::ForkJoin => {
            rules.no_exceptions().and_then(|()| fork_join::check_fork_join(library, method, body))
        }
    }
}

/// The call, if `expr` is one on `this`.
pub fn call_on_this(expr: &Expr) -> Option<&Call> {
    match &expr.kind {
        ExprKind::Call(call) if call.receiver.variable() == Some(symbol!("this")) => Some(call),
        _ => None,
    }
}

impl Wrapper {
    pub fn of(method: &Method) -> Option<Wrapper> {
        Some(match method.native.as_deref()?.trim() {
            "trusted:lazyCache" => Wrapper::Lazy,
            "trusted:eagerCache" => Wrapper::Eager,
            "trusted:readNowCache" => Wrapper::Now,
            "trusted:invalidateCache" => Wrapper::Clear,
            "trusted:forkJoin" => Wrapper::ForkJoin,
            _ => return None,
        })
    }

    fn annotation(self) -> &'static str {
        match self {
            Wrapper::Lazy => "Cache.Lazy",
            Wrapper::Eager => "Cache.Eager",
            Wrapper::Now => "Cache.Now",
            Wrapper::Clear => "Cache.Clear",
            Wrapper::ForkJoin => "Cache.ForkJoin",
        }
    }
}

struct Rules<'a> {
    library: &'a Library,
    method: &'a Method,
    body: &'a Expr,
    wrapper: Wrapper,
}

impl Rules<'_> {
    fn cache(&self, receivers: &[Mdf]) -> Result<()> {
        let header = &self.method.header;
        self.require(!header.selector.is_effectful(), "cannot have `#$` in its name")?;
        if !receivers.contains(&header.receiver) {
            let allowed: Vec<_> = receivers.iter().map(|&mdf| wording::modifier(mdf)).collect();
            return self.require(false, &format!("must be {}", wording::series(&allowed, "or")));
        }
        self.require(header.parameters.is_empty(), "cannot have parameters")?;
        let shareable = matches!(header.result.mdf, Mdf::Imm | Mdf::Read | Mdf::Class);
        self.require(shareable, "must return an `imm`, `read` or `class` value")?;
        if header.receiver == Mdf::Read { self.read_cache() } else { Ok(()) }
    }

    fn read_cache(&self) -> Result<()> {
        self.require(self.library.info.close, "must belong to a class whose fields are private")?;
        let state = State::new(self.library.abstract_methods());
        let is_tame = |getter: Selector, immutable: &[Mdf]| {
            let kinds = [immutable, &[Mdf::Class], &[Mdf::Capsule]];
            kinds.iter().any(|mdfs| state.holds_only(getter.field_name(), mdfs))
        };
        let mut getters = (self.library.abstract_methods().map(|method| &method.header))
            .filter(|header| header.receiver != Mdf::Class && header.parameters.is_empty())
            .filter(|header| header.selector.is_private());
        if getters.all(|getter| is_tame(getter.selector, &[Mdf::Imm, Mdf::FwdImm])) {
            return Ok(());
        }
        let reads_tame_field =
            |call: &&Call| call.arguments.is_empty() && is_tame(call.selector, &[Mdf::Imm]);
        let reads = count(self.body, |expr| call_on_this(expr).filter(reads_tame_field).is_some());
        self.require(
            reads == uses_of_this(self.body),
            "can use `this` only to read `imm`, `class` and `capsule` fields",
        )?;
        self.clear_cache_good(&state)
    }

    /// `clearCacheGood`.
    fn clear_cache_good(&self, state: &State) -> Result<()> {
        let mut unmarked = self.library.methods.values().filter(|method| {
            Wrapper::of(method) != Some(Wrapper::Clear) && self.is_capsule_mutator(method, state)
        });
        let Some(mutator) = unmarked.next() else { return Ok(()) };
        let [name, cached] = [mutator, self.method].map(|m| wording::method(m.header.selector));
        let title =
            format!("{name} changes a `capsule` field without clearing the cache of {cached}");
        Err(Diagnostic::new(mutator.span, title).help("change it in a `@Cache.Clear` method"))
    }

    /// `isCapsuleMutator`.
    fn is_capsule_mutator(&self, method: &Method, state: &State) -> bool {
        let is_mutable = |mdf| matches!(mdf, Mdf::Mut | Mdf::Lent);
        let opens_capsule = |call: &Call| {
            let field = call.selector.field_name();
            let exposer = self.library.method(call.selector).filter(|m| m.body.is_none());
            exposer.is_some_and(|exposer| is_mutable(exposer.header.result.mdf))
                && state.has_field(field)
                && state.holds_only(field, &[Mdf::Capsule])
        };
        is_mutable(method.header.receiver)
            && (method.body.as_ref())
                .is_some_and(|body| count(body, |e| call_on_this(e).is_some_and(opens_capsule)) > 0)
    }

    /// `validCapsuleMutator`.
    fn valid_capsule_mutator(&self) -> Result<()> {
        let header = &self.method.header;
        let leaks = matches!(header.result.mdf, Mdf::Mut | Mdf::Lent | Mdf::FwdMut);
        self.require(!leaks, "cannot return a `mut` or `lent` value")?;
        let shares =
            header.parameters.iter().any(|ty| matches!(ty.mdf, Mdf::Mut | Mdf::Lent | Mdf::Read));
        self.require(
            !shares,
            "can take only `imm`, `capsule` and `class` values beside the field",
        )?;
        self.require(uses_of_this(self.body) == 1, "must use `this` exactly once")
    }

    fn no_exceptions(&self) -> Result<()> {
        self.require(self.method.header.exceptions.is_empty(), "cannot declare exceptions")
    }

    fn require(&self, holds: bool, rule: &str) -> Result<()> {
        if holds {
            return Ok(());
        }
        let (name, annotation) =
            (wording::method(self.method.header.selector), self.wrapper.annotation());
        Err(Diagnostic::new(self.method.span, format!("{name} is `@{annotation}`, so it {rule}")))
    }
}

fn uses_of_this(body: &Expr) -> usize {
    count(body, |expr| expr.variable() == Some(symbol!("this")))
}

fn count(body: &Expr, matches: impl Fn(&Expr) -> bool) -> usize {
    let mut count = 0;
    body.walk(&mut |expr| count += usize::from(matches(expr)));
    count
}
