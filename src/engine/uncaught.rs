//! The report of a throw that left a declaration: what was thrown, and from where.

use std::fmt;

use l42_codegen::mir::ThrowKind;
use l42_runtime::{ClassId, Context, Word};

use crate::lower::sites::Position;
use crate::names::Place;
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
    trace: Vec<String>,
}

/// A throw that left a declaration. `T` stands for a call in the user's own source.
pub struct Thrown<T> {
    pub kind: ThrowKind,
    pub value: Word,
    /// Innermost first.
    pub trace: Vec<T>,
}

/// A call, as a trace shows it.
#[derive(Clone, PartialEq)]
pub struct Frame {
    pub location: String,
    /// `None` in a main.
    pub method: Option<String>,
}

/// What an engine knows about a thrown object and its trace.
pub trait Witness<T> {
    fn place(&self, class: ClassId) -> Place;
    /// What `toS()` gives for `object`, if it has that method and it does not throw.
    fn to_s(&self, context: &Context, object: Word) -> Option<Word>;
    fn frame(&self, call: &T) -> Frame;
}

/// The most lines of a trace that are shown from each end.
const SHOWN: usize = 12;

impl Uncaught {
    pub fn new<T: PartialEq>(
        context: &Context,
        witness: &impl Witness<T>,
        Thrown { kind, value, trace }: Thrown<T>,
        declaration: Place,
    ) -> Uncaught {
        let trace = summarise(&trace, |call| {
            let Frame { location, method } = witness.frame(call);
            format!("at {location}, in {}", method.unwrap_or_else(|| wording::class(declaration)))
        });
        if kind == ThrowKind::Limit {
            let event = "a non-deterministic error".to_owned();
            return Uncaught { declaration, event, message: context.text(value), trace };
        }
        let (keyword, class) =
            (if kind == ThrowKind::Error { "error" } else { "exception" }, context.class_of(value));
        let event =
            format!("an uncaught {keyword} of class {}", wording::class(witness.place(class)));
        context.runtime().pin(value);
        let message = match witness.to_s(context, value) {
            Some(text) => context.text(text),
            None if class == ClassId::VOID => context.runtime().unserved().unwrap_or_default(),
            None => context.describe(value),
        };
        Uncaught { declaration, event, message, trace }
    }

    /// All but the trace.
    pub fn summary(&self) -> String {
        let Uncaught { declaration, event, message, .. } = self;
        format!("{} ended with {event}\n{message}", wording::class(*declaration)).trim_end().into()
    }
}

impl Frame {
    pub fn of(&Position { span, place, selector }: &Position) -> Frame {
        let file = span.file.get().map_or("", |file| &file.name);
        let (line, column) = span.line_and_column().unwrap_or_default();
        let method =
            selector.map(|m| format!("{} of {}", wording::method(m), wording::class(place)));
        Frame { location: format!("{file}:{line}:{column}"), method }
    }
}

/// The lines of a trace. A run of equal calls is counted, and the middle of a long one is left out.
fn summarise<T: PartialEq>(trace: &[T], describe: impl Fn(&T) -> String) -> Vec<String> {
    let line = |run: &&[T]| match run.len() {
        1 => describe(&run[0]),
        times => format!("{} ({times} times)", describe(&run[0])),
    };
    let runs: Vec<_> = trace.chunk_by(PartialEq::eq).collect();
    let Some(hidden) = runs.len().checked_sub(2 * SHOWN).filter(|&hidden| hidden > 1) else {
        return runs.iter().map(line).collect();
    };
    let (inner, outer) = (runs[..SHOWN].iter(), runs[SHOWN + hidden..].iter());
    inner.map(line).chain([format!("... {hidden} more calls")]).chain(outer.map(line)).collect()
}

impl fmt::Display for Uncaught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.summary())?;
        self.trace.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
