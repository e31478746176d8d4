//! Errors as data. The command line renders them.

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The cause, as one plain sentence without a full stop.
    pub title: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

/// Why a run printed no value.
#[derive(Debug)]
pub enum Failure {
    /// The term was refused before it ran.
    Invalid(Error),
    /// The term got stuck, or ran into a limit.
    Stopped(Error),
    /// The output could not be written.
    Io(std::io::Error),
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl Error {
    pub(crate) fn new(span: impl Into<Option<Span>>, title: impl Into<String>) -> Error {
        Error { title: title.into(), span: span.into(), help: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Error {
        Error { help: Some(help.into()), ..self }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Invalid(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        Failure::Io(error)
    }
}
