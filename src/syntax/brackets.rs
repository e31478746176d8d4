//! Pairs up brackets before parsing, so that the parser can look past a group in one step.
//!
//! When they do not match, indentation tells where the mistake probably is: the first pair whose
//! closing bracket starts a line that is indented less than the line of its opening one.

use super::cursor::Cursor;
use super::token::{Kind, Token};
use crate::diagnostics::{Diagnostic, Result};
use crate::source::Span;

/// Sets the `partner` of each bracket. `source` is at the start of the text of `tokens`.
pub fn pair(tokens: &mut [Token], source: Cursor<'_>) -> Result<()> {
    let mut open: Vec<usize> = Vec::new();
    for index in 0..tokens.len() {
        let waiting = open.last().map(|&last| (last, tokens[last].kind));
        match (tokens[index].kind, waiting) {
            (Kind::Open(_), _) => open.push(index),
            (Kind::Close(close), Some((last, Kind::Open(bracket)))) if close == bracket => {
                tokens[last].partner = index as u32;
                tokens[index].partner = last as u32;
                open.pop();
            }
            (Kind::End, None) => {}
            (Kind::Close(_) | Kind::End, _) => {
                return Err(mismatch(&tokens[..=index], open.last().copied(), source));
            }
            _ => {}
        }
    }
    Ok(())
}

/// The last of `tokens` does not close the bracket at `open`.
fn mismatch(tokens: &[Token], open: Option<usize>, mut source: Cursor<'_>) -> Diagnostic {
    let file = source.next_span().file;
    source.take_while(|_| true);
    let text = source.since(0);
    let span = |token: &Token| Span { file, start: token.start, end: token.end };
    let last = &tokens[tokens.len() - 1];
    let spelling = &text[last.start as usize..last.end as usize];
    let Some(open) = open else {
        return Diagnostic::new(span(last), format!("this `{spelling}` closes nothing"))
            .help("remove it, or add the opening bracket");
    };
    let suspect = outdented_pair(&tokens[open..], text).map(|index| &tokens[open + index]);
    let opener = suspect.map_or(&tokens[open], |closer| &tokens[closer.partner as usize]);
    let Kind::Open(bracket) = opener.kind else {
        return Diagnostic::new(span(last), "bad bracket");
    };
    let title = format!("this `{}` is never closed", bracket.opening());
    let error = Diagnostic::new(span(opener), title).help(format!("add a `{}`", bracket.closing()));
    match suspect {
        Some(closer) => error.label(span(closer), "by its indentation, this closes an outer one"),
        None if last.kind == Kind::End => error,
        None => error.label(span(last), format!("`{}` must come before this", bracket.closing())),
    }
}

/// The index of the first closing bracket that starts a line left of its partner's line.
fn outdented_pair(tokens: &[Token], text: &str) -> Option<usize> {
    let mut open_indents = Vec::new();
    let (mut indent, mut previous_end) = (None, 0);
    tokens.iter().position(|token| {
        let gap = &text[previous_end..token.start as usize];
        let line = gap.rsplit_once('\n').map(|(_, line)| line);
        if let Some(line) = line.or(indent.is_none().then_some(gap)) {
            indent = Some(line.len() - line.trim_start().len());
        }
        previous_end = token.end as usize;
        match token.kind {
            Kind::Open(_) => open_indents.push(indent),
            Kind::Close(_) if open_indents.len() > 1 => {
                return open_indents.pop().is_some_and(|opened| line.is_some() && indent < opened);
            }
            _ => {}
        }
        false
    })
}
