//! The lines that a file points at itself.
//!
//! The messages of library operators give positions, as `line 12:7`, and a test may compare one
//! with a string. Moving the token at that position would make the test fail.

use rustc_hash::FxHashSet;

use crate::syntax::token::{Kind, Token};

/// `formatted`, with each line of `text` put back whose token a string of `text` cites.
pub fn keep_cited_lines(text: &str, tokens: &[Token], formatted: String) -> String {
    let strings =
        tokens.iter().filter(|token| matches!(token.kind, Kind::String | Kind::MultilineString));
    let cited: FxHashSet<_> = strings.flat_map(|token| positions(&text[token.range()])).collect();
    if cited.is_empty() {
        return formatted;
    }
    let starts_token = |at| tokens.binary_search_by_key(&at, |token| token.start as usize).is_ok();
    let (mut output, mut start) = (String::new(), 0);
    for ((old, new), number) in text.split('\n').zip(formatted.split_terminator('\n')).zip(1..) {
        let is_cited = (old.char_indices().enumerate())
            .any(|(column, (at, _))| cited.contains(&(number, column)) && starts_token(start + at));
        output.extend([if is_cited { old } else { new }, "\n"]);
        start += old.len() + 1;
    }
    output
}

/// Each `line 12:7` in `string`. Lines count from 1, and columns from 0.
fn positions(string: &str) -> impl Iterator<Item = (usize, usize)> {
    string.split("line ").skip(1).filter_map(|rest| {
        let (line, rest) = rest.split_once(':')?;
        let column = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        Some((line.parse().ok()?, column.parse().ok()?))
    })
}
