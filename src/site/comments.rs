//! The text that describes a member of the standard library.
//!
//! A template, such as that of lists, has comments in place of docs. Docs would be copied into the
//! user's classes, where introspection would show them.

use crate::library::Doc;
use crate::source::Span;

/// The `docs` of the member at `span`. If it is in an embedded library and they have no text, the
/// comment on the lines above it comes first.
pub fn description(docs: &[Doc], span: Span) -> Vec<Doc> {
    let has_text = docs.iter().any(|doc| doc.target.is_none());
    let comment = comment_above(span).filter(|_| !has_text);
    let comment = comment.map(|text| Doc { target: None, texts: vec![text.into()], docs: vec![] });
    comment.into_iter().chain(docs.iter().cloned()).collect()
}

fn comment_above(span: Span) -> Option<String> {
    let file = span.file.get().filter(|file| file.embedded)?;
    let (above, start) = file.text.get(..span.start as usize)?.rsplit_once('\n')?;
    // Only an annotation may stand before the member on its line.
    if !start.split_whitespace().all(|word| word.starts_with('@')) {
        return None;
    }
    let comments = above.rsplit('\n').map_while(|line| line.trim_start().strip_prefix("//"));
    let mut lines: Vec<_> = comments.map(str::trim).collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
