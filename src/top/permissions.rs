//! A main may make a `#$` call only into code that `Setti.ngs` grants it.
//!
//! The *origin* of a method is the name of its source file without `.L42`, such as `This` or
//! `AdamsTowel/Log`; a `$` in it counts as a `/`, since `A$B` becomes `A.B`.
//! A grant covers the origins that it equals, or is a folder of.

use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Call, Expr, ExprKind};
use crate::names::{Path, Place, Symbol};
use crate::program::Program;
use crate::source::Span;
use crate::typing::wording;

/// What a grant may put before the name of a standard library.
const HOMES: [&str; 2] = ["L42.is/", "github.com/Language42/Language42.github.io/testing/"];

/// Checks `main`, which defines `place` and may call the code in `grants`.
pub fn check_permissions(
    program: &Program,
    place: Place,
    main: &Expr,
    grants: &[String],
) -> Result<()> {
    Checker { program, place, grants, scope: Vec::new() }.expr(main)
}

struct Checker<'a> {
    program: &'a Program,
    place: Place,
    grants: &'a [String],
    scope: Vec<(Symbol, Path)>,
}

impl Checker<'_> {
    fn expr(&mut self, expr: &Expr) -> Result<()> {
        let outer = self.scope.len();
        match &expr.kind {
            ExprKind::Call(call) if call.selector.is_effectful() => self.call(call, expr.span)?,
            ExprKind::Block(block) => {
                self.scope.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
                block.declarations.iter().try_for_each(|d| self.expr(&d.value))?;
                self.expr(&block.result)?;
                for catch in &block.catches {
                    self.scope.push((catch.name, catch.ty.path));
                    self.expr(&catch.body)?;
                }
                self.scope.truncate(outer);
                return Ok(());
            }
            _ => {}
        }
        let mut result = Ok(());
        expr.for_each_child(&mut |child| {
            if result.is_ok() {
                result = self.expr(child);
            }
        });
        result
    }

    fn call(&self, call: &Call, span: Span) -> Result<()> {
        let variable = || self.scope.iter().rev().find(|x| Some(x.0) == call.receiver.variable());
        let path = match &call.receiver.kind {
            ExprKind::Class(_, ty) => ty.path,
            _ => variable().map_or(Path::Any, |x| x.1),
        };
        let receiver = self.place.parent().unwrap_or(Place::TOP).resolve(path);
        let Some(library) = self.program.library(receiver) else { return Ok(()) };
        let callee = wording::callee(receiver, call.selector);
        if library.interface {
            return Err(Diagnostic::new(span, format!("a main cannot call {callee}"))
                .note("through an interface, the code that runs is unknown, so none can be granted")
                .help("make the call in a `#$` method of your own, and call that"));
        }
        let file = library.method(call.selector).and_then(|method| method.span.file.get());
        let origin =
            &file.map_or("This", |file| file.name.trim_end_matches(".L42")).replace('$', "/");
        if self.grants.iter().any(|grant| covers(grant, origin)) {
            return Ok(());
        }
        let origin = &match file.filter(|file| file.url.starts_with("l42:")) {
            // A standard module is granted as a whole, by the name under which it is reused.
            Some(_) if !origin.starts_with("AdamsTowel/") => {
                format!("{}{}", HOMES[0], origin.split('/').next().unwrap_or_default())
            }
            _ => origin.strip_suffix("/This").unwrap_or(origin).to_owned(),
        };
        let all = self.grants.iter().map(String::as_str).chain([origin.as_str()]);
        let all: Vec<_> = all.map(|grant| format!("[{grant}]")).collect();
        let (main, verb) =
            (self.place, if all.len() > 1 { "change the line in" } else { "add to" });
        Err(Diagnostic::new(span, format!("`{main}` has no permission to call {callee}"))
            .help(format!("{verb} `Setti.ngs`: {main} = {}", all.join(" "))))
    }
}

fn covers(grant: &str, origin: &str) -> bool {
    let grant = grant.trim().trim_end_matches('/').replace(".L42", "").replace('$', "/");
    let grant = grant.trim_start_matches("https://");
    let grant = HOMES.iter().find_map(|home| grant.strip_prefix(home)).unwrap_or(grant);
    origin.strip_prefix(grant).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[cfg(test)]
mod tests {
    use super::covers;

    #[test]
    fn a_grant_covers_whole_names_below_it() {
        assert!(covers("AdamsTowel", "AdamsTowel/Log"));
        assert!(covers("L42.is/AdamsTowel/Log", "AdamsTowel/Log"));
        assert!(covers("https://example.org/A.L42", "example.org/A/This"));
        assert!(covers("AdamsTowel/Math$Random", "AdamsTowel/Math/Random"));
        assert!(covers(&format!("{}Time.L42", super::HOMES[1]), "Time/This"));
        assert!(covers("This", "This"));
        assert!(!covers("AdamsTowel/Lo", "AdamsTowel/Log"));
        assert!(!covers("L42.is/AdamsTowel", "example.org/L42.is/AdamsTowel/Log"));
    }
}
