//! The report of a throw that left a declaration: what was thrown, and from where.

use std::fmt;

use l42_codegen::mir::ThrowKind;
use l42_runtime::{ClassId, Context, Word};

use crate::diagnostics::{Diagnostic, Format, render};
use crate::lower::sites::Position;
use crate::meta;
use crate::names::Place;
use crate::source::Span;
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
    /// The innermost of them.
    span: Span,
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

    /// [`Span::NONE`] if the engine keeps only the frames.
    fn span(&self, _call: &T) -> Span {
        Span::NONE
    }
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
        let span = trace.first().map_or(Span::NONE, |call| witness.span(call));
        // Compiled code keeps only the inner end of a long trace.
        let is_cut = trace[SHOWN.min(trace.len())..]
            .last()
            .is_some_and(|call| witness.frame(call).method.is_some());
        let mut trace = summarise(&trace, |call| {
            let Frame { location, method } = witness.frame(call);
            format!("at {location}, in {}", method.unwrap_or_else(|| wording::class(declaration)))
        });
        trace.extend(is_cut.then(|| "... more calls".to_owned()));
        if kind == ThrowKind::Limit {
            let event = "a non-deterministic error".to_owned();
            let message = with_advice(context.text(value));
            return Uncaught { declaration, event, message, trace, span };
        }
        let (keyword, class) =
            (if kind == ThrowKind::Error { "error" } else { "exception" }, context.class_of(value));
        let event =
            format!("an uncaught {keyword} of class {}", wording::class(witness.place(class)));
        context.runtime().pin(value);
        let message = match witness.to_s(context, value) {
            Some(text) => without_title(&context.text(text)).to_owned(),
            None if class == ClassId::VOID => context.runtime().unserved().unwrap_or_default(),
            None => context.describe(value),
        };
        Uncaught { declaration, event, message, trace, span }
    }

    /// The refusal of a decorator or another library operator, located in the user's class.
    pub fn refusal(&self) -> Option<Diagnostic> {
        let class = wording::class(self.declaration);
        let error = meta::explain(&class, &self.message)?.note(format!("this is {}", self.event));
        Some(self.trace.iter().fold(error, Diagnostic::note))
    }

    /// The whole report, ending with a line break.
    pub fn render(&self, format: Format) -> String {
        let thrown = || {
            let error = Diagnostic::new(self.span, self.summary());
            (format == Format::Json).then(|| self.trace.iter().fold(error, Diagnostic::note))
        };
        match self.refusal().or_else(thrown) {
            Some(error) => render(&[error], format),
            None => format!("{self}\n"),
        }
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
        let method = selector.map(|selector| match selector.name().as_str() {
            "#apply" => wording::callee(place, selector),
            _ => format!("{} of {}", wording::method(selector), wording::class(place)),
        });
        Frame { location: format!("{file}:{line}:{column}"), method }
    }
}

/// The `toS()` of a `Message` starts with a line of paths, which says no more than its class does.
fn without_title(text: &str) -> &str {
    let (title, rest) = text.split_once('\n').unwrap_or((text, ""));
    if title.starts_with("Message This") && title.ends_with("):") { rest } else { text }
}

fn with_advice(message: String) -> String {
    let advice = match message.lines().next().unwrap_or_default() {
        "StackOverflowError" => "a recursion does not end, or needs a larger `maxStackSize`",
        "OutOfMemoryError" => "the program keeps ever more data, or needs a larger `maxMemorySize`",
        _ => return message,
    };
    format!("{}: {advice} in `Setti.ngs`", message.trim_end())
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
