//! What the small-step evaluators share: a step, and the loop that prints a trace.

use std::fmt::{self, Display, Write as _};
use std::io::Write;

use crate::{Error, Failure};

/// The longest term in a trace, in bytes. It also bounds the depth of the evaluators' recursion.
const LONGEST_TERM: usize = 1 << 18;
/// The longest trace, in bytes.
const LONGEST_TRACE: usize = 1 << 24;

/// One reduction.
pub struct Step<T> {
    pub result: T,
    /// The derivation: the rule that rewrote the redex, then the congruences from inside out.
    pub rules: Vec<&'static str>,
}

impl<T> Step<T> {
    /// A step by a rule without premises.
    pub(crate) fn by(rule: &'static str, result: T) -> Step<T> {
        Step { result, rules: vec![rule] }
    }

    /// The step of the term around this one, by the congruence `rule`.
    pub(crate) fn inside(mut self, rule: &'static str, around: impl FnOnce(T) -> T) -> Step<T> {
        self.rules.push(rule);
        Step { result: around(self.result), rules: self.rules }
    }
}

/// Prints `term` and each step from it, and returns the value where `step` gives none.
pub(crate) fn trace<T: Clone + Display>(
    term: &T,
    step: impl Fn(&T) -> Result<Option<Step<T>>, Error>,
    out: &mut dyn Write,
) -> Result<T, Failure> {
    let too_long = |what: &str, bytes: usize| {
        let error = Error::new(None, format!("{what} is longer than {} KiB", bytes >> 10));
        Failure::Stopped(error.help("run the term without `--trace`"))
    };
    let (mut term, mut prefix, mut written) = (term.clone(), String::new(), 0);
    loop {
        let text = bounded(&term, LONGEST_TERM);
        let text = text.ok_or_else(|| too_long("a term of the trace", LONGEST_TERM))?;
        written += prefix.len() + text.len();
        if written > LONGEST_TRACE {
            return Err(too_long("the trace", LONGEST_TRACE));
        }
        writeln!(out, "{prefix}{text}")?;
        let Some(mut next) = step(&term).map_err(Failure::Stopped)? else { return Ok(term) };
        next.rules.reverse();
        prefix = format!("--> [{}] ", next.rules.join(", "));
        term = next.result;
    }
}

/// The text of `item`, unless it is longer than `limit`. Terms share their parts, so their text can
/// be exponentially longer than they are.
pub(crate) fn bounded(item: impl Display, limit: usize) -> Option<String> {
    struct Bounded(String, usize);

    impl fmt::Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.push_str(text);
            if self.0.len() > self.1 { Err(fmt::Error) } else { Ok(()) }
        }
    }

    let mut buffer = Bounded(String::new(), limit);
    write!(buffer, "{item}").ok().map(|()| buffer.0)
}
