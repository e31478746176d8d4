//! From tokens to FULL, by recursive descent.
//!
//! 42 has no separators between statements or members, so the grammar is ambiguous. It is read
//! greedily: an expression takes all that it can. Most choices need only a scan of a few tokens,
//! which the `skip_` methods do without building anything. The rest are settled by
//! [`Parser::speculate`].
//!
//! After an error in a member or statement, parsing resumes at the next one.

mod blocks;
mod control;
mod expressions;
mod info;
mod members;
mod mistakes;
mod strings;
mod types;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::full::Expr;
use super::lexer::{Margins, lex, tokens_in};
use super::limits::{self, MAX_DEPTH, MAX_ERRORS};
use super::token::{Bracket, Kind, Token};
use crate::diagnostics::{Diagnostic, Result};
use crate::names::Symbol;
use crate::source::{FileId, Span};

/// Parses a whole file: the inside of a library literal that is `depth` levels deep.
pub fn parse_file(
    file: FileId,
    text: &str,
    depth: usize,
) -> std::result::Result<Expr, Vec<Diagnostic>> {
    let whole = Span { file, start: 0, end: text.len() as u32 };
    parse(text, whole, Margins::Absent, depth, |parser| parser.library_contents(whole))
}

/// Parses a file in which a `}` closes the file's own library, and libraries around it follow:
/// `Ms } A = = {Ms} {Ms`. The grammar allows this, with the last `}` left to the end of the file.
/// The outer libraries are parsed and dropped, so nothing can refer to them.
pub fn parse_enclosed_file(file: FileId, depth: usize) -> Option<Expr> {
    let text = file.text();
    let tokens = tokens_in(file, 0..text.len());
    let mut open = 0_isize;
    let close = tokens.iter().find(|token| {
        open += isize::from(matches!(token.kind, Kind::Open(_)));
        open -= isize::from(matches!(token.kind, Kind::Close(_)));
        open < 0
    });
    let close = close.filter(|token| token.kind == Kind::Close(Bracket::Curly))?;
    let outer = format!("{}\n}}", &text[close.end as usize..]);
    let whole = Span { end: outer.len() as u32, ..Span::NONE };
    parse(&outer, whole, Margins::Absent, depth, Parser::outer_libraries).ok()?;
    let own = Span { file, start: 0, end: close.start };
    parse(text, own, Margins::Absent, depth, |parser| parser.library_contents(own)).ok()
}

/// Parses a file that is the inside of a round block.
pub fn parse_statements(file: FileId) -> std::result::Result<Expr, Vec<Diagnostic>> {
    let whole = Span { file, start: 0, end: file.text().len() as u32 };
    parse(file.text(), whole, Margins::Absent, 1, |parser| parser.statements(whole))
}

/// Runs `read` on the tokens in `span`.
fn parse<'a>(
    text: &'a str,
    span: Span,
    margins: Margins,
    depth: usize,
    read: impl FnOnce(&mut Parser<'a>) -> Result<Expr>,
) -> std::result::Result<Expr, Vec<Diagnostic>> {
    let lexed = lex(Cursor::new(span.file, text, span.start as usize..span.end as usize), margins);
    let mut parser = Parser {
        text,
        file: span.file,
        tokens: lexed.tokens,
        at: 0,
        errors: lexed.errors,
        depth,
        position: Position::default(),
        speculating: false,
        refuted: FxHashSet::default(),
    };
    if lexed.is_complete {
        match read(&mut parser) {
            Ok(expr) if parser.errors.is_empty() => return Ok(expr),
            Ok(_) => {}
            Err(error) => parser.report(error),
        }
    }
    parser.errors.sort_by_key(|error| error.span.start);
    parser.errors.dedup_by_key(|error| error.span.start);
    parser.errors.truncate(MAX_ERRORS);
    Err(parser.errors)
}

struct Parser<'a> {
    text: &'a str,
    file: FileId,
    tokens: Vec<Token>,
    at: usize,
    errors: Vec<Diagnostic>,
    depth: usize,
    position: Position,
    /// While it is set, an error is passed up at once and not recovered from.
    speculating: bool,
    /// The tokens at which a speculation has failed. None is tried twice, which keeps nested
    /// speculations from taking exponential time.
    refuted: FxHashSet<usize>,
}

/// What surrounds the current expression, up to the nearest bracket.
#[derive(Clone, Copy, Default)]
struct Position {
    /// It comes before the body of an `if`, `while` or `for`.
    before_body: bool,
    /// It is the first branch of an `if`, which can take an `else`.
    before_else: bool,
    /// It is part of a statement, which another may follow.
    in_block: bool,
}

impl<'a> Parser<'a> {
    fn kind_at(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::End, |token| token.kind)
    }

    fn kind(&self) -> Kind {
        self.kind_at(self.at)
    }

    fn span_at(&self, index: usize) -> Span {
        let token = &self.tokens[index.min(self.tokens.len() - 1)];
        Span { file: self.file, start: token.start, end: token.end }
    }

    fn span(&self) -> Span {
        self.span_at(self.at)
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.span_at(self.at.saturating_sub(1)))
    }

    fn text_of(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn cursor(&self, span: Span) -> Cursor<'a> {
        Cursor::new(self.file, self.text, span.start as usize..span.end as usize)
    }

    /// The index after the bracket that closes the one at `open`.
    fn skip_group(&self, open: usize) -> usize {
        self.tokens[open].partner as usize + 1
    }

    /// The indices from `start` to the end of its group, but for those inside inner groups.
    fn siblings(&self, start: usize) -> impl Iterator<Item = usize> {
        let indices = std::iter::successors(Some(start), |&index| Some(self.skip_one(index)));
        indices.take_while(|&index| !matches!(self.kind_at(index), Kind::Close(_) | Kind::End))
    }

    /// The index after the token or group at `index`.
    fn skip_one(&self, index: usize) -> usize {
        if matches!(self.kind_at(index), Kind::Open(_)) {
            self.skip_group(index)
        } else {
            index + 1
        }
    }

    /// The index of the bracket that closes the group in which `index` lies.
    fn end_of_group(&self, index: usize) -> usize {
        self.siblings(index).last().map_or(index, |last| self.skip_one(last))
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at += 1;
        span
    }

    fn take(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Span> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    fn at_close(&self) -> bool {
        matches!(self.kind(), Kind::Close(_) | Kind::End)
    }

    fn variable(&mut self, wanted: &str) -> Result<(Symbol, Span)> {
        let span = self.expect(Kind::Variable, wanted)?;
        Ok((Symbol::new(self.text_of(span)), span))
    }

    /// Records an error. One that lies at a token which the lexer has refused is only its echo.
    fn report(&mut self, error: Diagnostic) {
        let next = self.tokens.partition_point(|token| token.start < error.span.start);
        let near = next.saturating_sub(1)..=next + 1;
        if !near.into_iter().any(|index| self.kind_at(index) == Kind::Invalid) {
            self.errors.push(error);
        }
    }

    /// Counts one more level of nesting. [`Parser::scoped`] takes it back.
    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(limits::too_deep(self.span())) } else { Ok(()) }
    }

    /// Runs `read` in `position`, then restores the position and the depth.
    fn scoped<T>(
        &mut self,
        position: Position,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = (std::mem::replace(&mut self.position, position), self.depth);
        let result = read(self);
        (self.position, self.depth) = outer;
        result
    }

    /// Reads the bracketed group that starts here. `read` stops at the closing bracket.
    fn group<T>(
        &mut self,
        bracket: Bracket,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if !self.take(Kind::Open(bracket)) {
            return Err(self.expected(&format!("`{}`", bracket.opening())));
        }
        let result = self.scoped(Position::default(), read)?;
        if !self.take(Kind::Close(bracket)) {
            return Err(self.expected(&format!("`{}`", bracket.closing())));
        }
        Ok(result)
    }

    /// Tries `read`. If it fails, nothing has been taken or reported.
    fn speculate<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let (start, errors) = (self.at, self.errors.len());
        if self.refuted.contains(&start) {
            return None;
        }
        let outer = std::mem::replace(&mut self.speculating, true);
        let result = self.scoped(self.position, read).ok();
        self.speculating = outer;
        if result.is_none() {
            self.refuted.insert(start);
            self.errors.truncate(errors);
            self.at = start;
        }
        result
    }

    /// Reads one member or statement. If that fails, reports the error and moves to the next line
    /// that is indented no further, or to the end of the enclosing group.
    fn recovering<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let start = self.at;
        let error = match self.scoped(self.position, read) {
            Ok(item) => return Ok(Some(item)),
            Err(error) if self.speculating || self.errors.len() >= MAX_ERRORS => return Err(error),
            Err(error) => error,
        };
        let failed_at = self.at.max(start + 1);
        self.report(error);
        let indent = self.indent_at(start);
        let resumes = |&index: &usize| {
            index >= failed_at && self.starts_line(index) && self.indent_at(index) <= indent
        };
        let next = self.siblings(start).find(resumes);
        self.at = next.unwrap_or_else(|| self.end_of_group(start));
        Ok(None)
    }

    fn starts_line(&self, index: usize) -> bool {
        let Some(previous) = index.checked_sub(1) else { return true };
        let gap = self.span_at(previous).end as usize..self.span_at(index).start as usize;
        self.text.get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    /// The indentation of the line that holds the token at `index`.
    fn indent_at(&self, index: usize) -> usize {
        let before = &self.text[..self.span_at(index).start as usize];
        let line = before.rsplit('\n').next().unwrap_or_default();
        line.len() - line.trim_start().len()
    }
}
