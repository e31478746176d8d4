//! The spellings of older versions of 42, and of other languages. None is accepted: where one causes
//! an error, the error shows today's instead.

mod foreign;
mod old;

pub use foreign::number_without_class;
use rustc_hash::FxHashSet;

use super::lexer::tokens_of;
use super::limits;
use super::token::{Kind, Token};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};

/// Where to look for the old spelling that causes an error.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// It starts where the error does.
    Token,
    Line,
}

/// Replaces each error in `file` that such a spelling causes.
pub fn explain(file: FileId, errors: Vec<Diagnostic>, extent: Extent) -> Vec<Diagnostic> {
    if errors.is_empty() || limits::is_exceeded(&errors) {
        return errors;
    }
    let (tokens, declared) = (tokens_of(file), FxHashSet::default());
    let mut source = Source { file, text: file.text(), tokens, declared };
    source.declared = foreign::declared_words(&source).collect();
    let mut explained: Vec<Diagnostic> = Vec::new();
    for error in errors {
        let error = source.cause(error.span, extent).unwrap_or(error);
        if explained.last().is_none_or(|last| last.span != error.span) {
            explained.push(error);
        }
    }
    explained
}

struct Source {
    file: FileId,
    text: &'static str,
    tokens: Vec<Token>,
    declared: FxHashSet<&'static str>,
}

impl Source {
    /// The first spelling on the line of the error at `span` that can have caused it.
    fn cause(&self, span: Span, extent: Extent) -> Option<Diagnostic> {
        let line = self.line_of(span);
        // A bare number takes the start of the next line for its class.
        let number = line.start.checked_sub(1).filter(|&index| self.is_bare_number(index));
        number.into_iter().chain(line).find_map(|index| {
            let start = self.tokens[index].start;
            let may_be_old = extent == Extent::Line || start == span.start;
            let may_be_foreign = start <= span.end + 1;
            let foreign = may_be_foreign.then(|| self.foreign_spelling(index)).flatten();
            foreign.or_else(|| may_be_old.then(|| self.old_spelling(index)).flatten())
        })
    }

    /// The indices of the tokens on the line where `span` starts.
    fn line_of(&self, span: Span) -> std::ops::Range<usize> {
        let (before, after) = self.text.split_at(span.start as usize);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let index = |offset| self.tokens.partition_point(|token| (token.start as usize) < offset);
        index(start)..index(end)
    }

    fn span(&self, index: usize) -> Span {
        Span { file: self.file, start: self.tokens[index].start, end: self.tokens[index].end }
    }

    fn starts_line(&self, index: usize) -> bool {
        let Some(previous) = index.checked_sub(1) else { return true };
        let gap = self.tokens[previous].end as usize..self.tokens[index].start as usize;
        self.text.get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    fn kind(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::End, |token| token.kind)
    }

    fn word(&self, index: usize) -> &'static str {
        self.tokens.get(index).map_or("", |token| &self.text[token.range()])
    }

    /// The bracket that encloses the token at `index`, if it is among the 200 tokens before it.
    fn enclosing(&self, mut index: usize) -> Option<usize> {
        for _ in 0..200 {
            index = index.checked_sub(1)?;
            match self.kind(index) {
                Kind::Open(_) => return Some(index),
                Kind::Close(_) => index = self.tokens[index].partner as usize,
                _ => {}
            }
        }
        None
    }

    /// Whether the token at `index` follows a complete expression, or starts a group or the file.
    fn starts_item(&self, index: usize) -> bool {
        index == 0
            || !matches!(
                self.kind(index - 1),
                Kind::Equals | Kind::Binary(_) | Kind::Update(_) | Kind::Dot | Kind::Cast
            )
    }

    /// Whether the bracket at `close` ends the parameters of `method T m(..)`.
    fn ends_header(&self, close: usize) -> bool {
        let open = self.tokens[close].partner as usize;
        (open.saturating_sub(5)..open).any(|index| self.word(index) == "method")
            && !(open.saturating_sub(5)..open).any(|index| self.kind(index) == Kind::Equals)
    }

    /// Whether the token at `index` is among the parameters of a method.
    fn is_parameter(&self, index: usize) -> bool {
        self.enclosing(index)
            .is_some_and(|open| self.ends_header(self.tokens[open].partner as usize))
    }
}
