//! The report of a throw that left a declaration: what was thrown, and from where.

use std::fmt;

use l42_codegen::mir::ThrowKind;
use l42_runtime::{ClassId, Context, Shape, Word};

use super::Engine;
use super::interpreter::Interpreter;
use crate::library::Mdf;
use crate::lower::sites::Position;
use crate::names::Place;
use crate::selector;
use crate::typing::wording;

/// An error or an exception that nothing caught.
#[derive(Debug)]
pub struct Uncaught {
    /// The declaration that was running.
    declaration: Place,
    /// What happened to it.
    event: String,
    /// The text of the thrown value.
    pub message: String,
    /// The calls in the user's own source, innermost first.
    trace: Vec<Position>,
}

/// A throw that left a declaration, from either engine.
pub struct Thrown {
    pub kind: ThrowKind,
    pub value: Word,
    /// Innermost first.
    pub trace: Vec<Position>,
}

/// The most lines of a trace that are shown from each end.
const SHOWN: usize = 12;

impl Engine {
    pub(super) fn explain(&self, context: &Context, throw: Thrown, declaration: Place) -> Uncaught {
        let mut trace = throw.trace;
        trace.retain(|frame| frame.span.file.get().is_some_and(|file| !file.embedded));
        let (event, message) = match throw.kind {
            ThrowKind::Limit => ("a non-deterministic error".to_owned(), context.text(throw.value)),
            kind => {
                let keyword = if kind == ThrowKind::Error { "error" } else { "exception" };
                let class = self.shared.lowering().classes.by_id(context.class_of(throw.value));
                let class = wording::class(class.map_or(Place::any(), |class| class.place()));
                (
                    format!("an uncaught {keyword} of class {class}"),
                    self.describe(context, throw.value),
                )
            }
        };
        Uncaught { declaration, event, message, trace }
    }

    /// What `toS()` gives for `object`, or else its fields.
    fn describe(&self, context: &Context, object: Word) -> String {
        let id = context.class_of(object);
        if id == ClassId::VOID {
            return String::new();
        }
        self.runtime.pin(object);
        let to_s = self.shared.lower_with(|lowering, program| {
            let to_s =
                lowering.classes.callee(program, lowering.classes.by_id(id)?, selector!("toS"));
            to_s.filter(|m| {
                Mdf::Imm.is_sub(m.parameters[0].mdf) && m.result.shape() == Shape::String
            })
        });
        let text = to_s.and_then(|to_s| {
            if self.interprets {
                return Interpreter::new(&self.shared, context).ask(object, to_s.selector());
            }
            let function =
                self.shared.lower_with(|lowering, program| lowering.ask(program, object, to_s));
            self.jit.run(context, function).ok()
        });
        text.map_or_else(|| context.describe(object), |text| context.text(text))
    }
}

impl Uncaught {
    /// The lines of the trace. A run of equal ones is counted.
    fn lines(&self) -> Vec<String> {
        let runs = self.trace.chunk_by(|a, b| a.span == b.span);
        let line = |run: &[Position]| {
            let Position { span, place, selector } = run[0];
            let name = match selector {
                Some(selector) => {
                    format!("{} of {}", wording::method(selector), wording::class(place))
                }
                None => wording::class(self.declaration),
            };
            let file = span.file.get().map_or("", |file| &file.name);
            let (line, column) = span.line_and_column().unwrap_or_default();
            let times =
                if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            format!("at {file}:{line}:{column}, in {name}{times}")
        };
        let runs: Vec<_> = runs.collect();
        let Some(hidden) = runs.len().checked_sub(2 * SHOWN).filter(|&hidden| hidden > 1) else {
            return runs.into_iter().map(line).collect();
        };
        let (inner, outer) = (runs[..SHOWN].iter(), runs[SHOWN + hidden..].iter());
        let gap = format!("... {hidden} more calls");
        inner.copied().map(line).chain([gap]).chain(outer.copied().map(line)).collect()
    }
}

impl fmt::Display for Uncaught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {} ended with {}", wording::class(self.declaration), self.event)?;
        if !self.message.is_empty() {
            write!(f, "\n{}", self.message.trim_end())?;
        }
        self.lines().iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
