//! Bounds on source text. They keep the recursion of every later pass within the stack.

use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// The size of one source file, in bytes.
pub const MAX_FILE_SIZE: usize = 64 << 20;
/// The nesting of expressions, libraries and docs. Each call in a chain `a.b().c()` counts as a
/// level, and so does each operand in `a+b+c`, each `else if` and each `...`.
pub const MAX_DEPTH: usize = 2000;
/// The parameters of a method, or the arguments of a call.
pub const MAX_PARAMETERS: usize = 1000;
/// The length of one string or number literal, in bytes.
pub const MAX_LITERAL_SIZE: usize = 4 << 20;
/// The syntax errors that are reported for one file.
pub const MAX_ERRORS: usize = 20;

const EXCEEDS: &str = "this exceeds the limit of";

pub fn too_deep(span: Span) -> Diagnostic {
    exceeded(span, "levels of nesting", MAX_DEPTH)
        .note("each call in a chain and each operand of an operator counts as a level")
        .help("give names to some of the inner parts")
}

pub fn exceeded(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(span, format!("{EXCEEDS} {limit} {what}"))
}

/// Whether a limit is among `errors`. Such a file may be huge, so it is not read a second time.
pub fn is_exceeded(errors: &[Diagnostic]) -> bool {
    errors.iter().any(|error| error.title.starts_with(EXCEEDS))
}
