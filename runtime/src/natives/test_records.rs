//! The records that tests print.

use crate::context::Context;
use crate::object::Object;
use crate::values::handle;
use std::sync::atomic::Ordering::Relaxed;

/// The record of a test of a condition. `position` is a `Library` written where the test is.
pub fn condition(cx: &Context, position: Object, name: &str, holds: bool, message: &str) {
    record(cx, position, name, (!holds).then(|| quote(message)));
}

/// The record of a comparison. In `expected`, each `hole` matches any text.
pub fn comparison(
    cx: &Context,
    position: Object,
    name: &str,
    actual: &str,
    expected: &str,
    hole: &str,
) {
    let block = |text: &str| quote(if text.is_empty() { "\n" } else { text });
    let failure =
        || format!("#StrCompare\n#Actual\n{}#Expected\n{}", block(actual), block(expected));
    record(cx, position, name, (!matches(actual, expected, hole)).then(failure));
}

fn record(cx: &Context, position: Object, name: &str, failure: Option<String>) {
    let runtime = cx.runtime();
    let library = handle::contents(position).clone();
    let (line, url) = cx.blocking(|| runtime.host.position(&*library));
    let verdict = if failure.is_some() { "Fail" } else { "Pass" };
    runtime.failed_tests.fetch_add(failure.is_some().into(), Relaxed);
    let head = format!("###################\n#{verdict}    {name}\n#line: {line}    {url}\n");
    runtime.output.write(&[&head, &failure.unwrap_or_default()]);
}

fn quote(text: &str) -> String {
    text.lines().flat_map(|line| ["#|", line, "\n"]).collect()
}

fn matches(actual: &str, expected: &str, hole: &str) -> bool {
    let Some((first, rest)) = expected.split_once(hole).filter(|_| !hole.is_empty()) else {
        return actual == expected;
    };
    let mut parts: Vec<_> = rest.split(hole).collect();
    let last = parts.pop().unwrap_or_default();
    let middle = actual.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    middle
        .and_then(|middle| {
            parts.iter().try_fold(middle, |text, part| Some(text.split_once(part)?.1))
        })
        .is_some()
}
