//! Compile-time errors as data.

mod render;
mod suggest;

pub use render::{Format, quoted, render};
pub use suggest::{instead_of, nearest};

use crate::source::Span;

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// One error. It is boxed, so that a `Result` stays small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    /// The cause, as one plain sentence without a full stop.
    pub title: String,
    pub span: Span,
    /// Other places that explain the error.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, title: impl Into<String>) -> Diagnostic {
        let title = title.into();
        Diagnostic(Box::new(Details { title, span, labels: vec![], notes: vec![], help: None }))
    }

    /// The same error, located at `span`.
    pub fn at(mut self, span: Span) -> Diagnostic {
        self.0.span = span;
        self
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.0.labels.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.0.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.0.help = Some(text.into());
        self
    }
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}
