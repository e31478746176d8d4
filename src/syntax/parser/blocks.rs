//! Round and curly blocks.

use super::Parser;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::Throw;
use crate::source::Span;
use crate::syntax::full::{Block, Catch, Declaration, Expr, ExprKind, Target, Type};
use crate::syntax::token::{Bracket, Keyword, Kind};

const CATCH: Kind = Kind::Keyword(Keyword::Catch);
const WHOOPS: Kind = Kind::Keyword(Keyword::Whoops);
const VAR: Kind = Kind::Keyword(Keyword::Var);

impl Parser<'_> {
    /// Whatever can be read as a library is one. Only `{T x=e ..}` can start either.
    pub(super) fn library_or_block(&mut self) -> Result<Expr> {
        let first = self.skip_docs(self.at + 1);
        let after_type = self.skip_type(self.skip(first, VAR).unwrap_or(first));
        let after_name = after_type.and_then(|next| self.skip(next, Kind::Variable));
        let is_library = match after_name.map(|next| self.kind_at(next)) {
            Some(Kind::Equals) if self.holds_return() => match self.speculate(Self::library) {
                Some(library) => return Ok(library),
                None => self.holds_member(),
            },
            Some(_) => true,
            None => match self.kind_at(first) {
                Kind::Close(_) | Kind::Dots | Kind::Reuse | Kind::Info => true,
                Kind::Keyword(Keyword::Interface) | Kind::Open(Bracket::Square) => true,
                _ => self.holds_member() || !self.holds_return() && self.resembles_library(first),
            },
        };
        if is_library { self.library() } else { self.block(Bracket::Curly) }
    }

    fn holds_return(&self) -> bool {
        let inside = &self.tokens[self.at..self.skip_group(self.at)];
        inside.iter().any(|token| token.kind == Kind::Throw(Throw::Return))
    }

    /// Whether a method or nested class is declared directly in the group that starts here.
    fn holds_member(&self) -> bool {
        self.siblings(self.at + 1).any(|index| match self.kind_at(index) {
            Kind::Keyword(Keyword::Method) => self.kind_at(index - 1) != Kind::Dot,
            kind => kind == Kind::Path && self.kind_at(index + 1) == Kind::Equals,
        })
    }

    pub(super) fn block(&mut self, bracket: Bracket) -> Result<Expr> {
        let span = self.span().to(self.span_at(self.skip_group(self.at) - 1));
        let errors = self.errors.len();
        let mut block = self.group(bracket, |parser| parser.block_contents(bracket))?;
        // A part that did not parse is missing from the block, so its shape says nothing.
        if self.errors.len() == errors && !self.holds_error(span) {
            self.finish_block(&mut block, span)?;
        }
        Ok(Expr { kind: ExprKind::Block(Box::new(block)), span })
    }

    /// A round block without its brackets.
    pub(super) fn statements(&mut self, span: Span) -> Result<Expr> {
        let mut block = self.block_contents(Bracket::Round)?;
        if self.errors.is_empty() {
            self.finish_block(&mut block, span)?;
        }
        Ok(Expr { kind: ExprKind::Block(Box::new(block)), span })
    }

    fn holds_error(&self, span: Span) -> bool {
        self.errors.iter().any(|error| (span.start..span.end).contains(&error.span.start))
    }

    fn block_contents(&mut self, bracket: Bracket) -> Result<Block> {
        self.position.in_block = true;
        let guarded = self.declarations()?;
        let mut catches = Vec::new();
        while self.kind() == CATCH {
            catches.extend(self.recovering(Self::catch)?);
        }
        let whoops = if self.take(WHOOPS) { self.whoops()? } else { Vec::new() };
        let rest = self.declarations()?;
        if !self.at_close() {
            let title = "a block can have only one group of catches";
            return Err(Diagnostic::new(self.span(), title)
                .note("the catches come together, then `whoops`, then the rest of the block")
                .help("put the later statements and their catches in a block of their own"));
        }
        let curly = bracket == Bracket::Curly;
        Ok(Block { curly, guarded, catches, whoops, rest, result: None })
    }

    /// Moves the last statement of a round block to its `result`.
    fn finish_block(&mut self, block: &mut Block, span: Span) -> Result<()> {
        let is_guarded = !block.catches.is_empty() || !block.whoops.is_empty();
        if block.guarded.is_empty() && is_guarded {
            return Err(Diagnostic::new(span, "this block has nothing before its catches")
                .note("a `catch` handles what the statements before it throw"));
        }
        let Some(last) = block.rest.last().or(block.guarded.last()) else {
            return Err(Diagnostic::new(span, "a block cannot be empty")
                .note("a `(` that follows a space starts a block, not a call")
                .help("write `void` to do nothing; for a call, remove the space"));
        };
        if block.curly {
            return Ok(());
        }
        if !matches!(last.target, Target::Statement) {
            return Err(Diagnostic::new(last.span, "a block cannot end with a declaration")
                .help("add its result after it, or `void`; to change a `var`, write `:=`"));
        }
        let statements = if is_guarded { &mut block.rest } else { &mut block.guarded };
        block.result = statements.pop().map(|last| last.value);
        match (block.guarded.last(), &block.result) {
            (Some(last), Some(result)) if !is_guarded => self.check_apart(last, result),
            _ => Ok(()),
        }
    }

    /// In `(a=A() (b))`, a block that close to the declaration looks like a call.
    fn check_apart(&self, last: &Declaration, result: &Expr) -> Result<()> {
        if matches!(last.target, Target::Statement) || !matches!(result.kind, ExprKind::Block(_)) {
            return Ok(());
        }
        let open = self.tokens.partition_point(|token| token.start < result.span.start);
        let (bracket, previous) = (self.tokens[open], self.tokens[open - 1]);
        let space = u32::from(bracket.spaced && bracket.kind == Kind::Open(Bracket::Round));
        if self.starts_line(open) || bracket.start - space > previous.start + 3 {
            return Ok(());
        }
        let title = "this block is too close to the declaration before it, and looks like a call";
        Err(Diagnostic::new(result.span, title).help("start it on a new line"))
    }

    fn declarations(&mut self) -> Result<Vec<Declaration>> {
        let mut declarations = Vec::new();
        while !self.at_close() && self.kind() != CATCH && self.kind() != WHOOPS {
            declarations.extend(self.recovering(Self::declaration)?);
        }
        Ok(declarations)
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let start = self.span();
        let mut target = Target::Statement;
        if self.at_target(Kind::Equals) {
            target = self.target()?;
            self.advance();
        }
        Ok(Declaration { target, value: self.expr()?, span: self.since(start) })
    }

    /// `catch throw? T (x | _) e`.
    fn catch(&mut self) -> Result<Catch> {
        let start = self.advance();
        let throw = match self.kind() {
            Kind::Throw(throw) => self.take(self.kind()).then_some(throw),
            _ => None,
        };
        let ty = self.ty()?;
        let name = match self.take(Kind::Underscore) {
            true => None,
            false => Some(self.variable("a name for what is caught, or `_`")?.0),
        };
        let span = self.since(start);
        Ok(Catch { throw, ty, name, body: self.expr()?, span })
    }

    /// The types after `whoops`: all that can be, as long as the rest of the block still parses.
    fn whoops(&mut self) -> Result<Vec<Type>> {
        let mut types = vec![self.ty()?];
        while let Some(next) = self.skip_type(self.at) {
            let is_listed = match self.kind_at(next) {
                Kind::Open(Bracket::Round) if !self.tokens[next].spaced => self.is_block_at(next),
                Kind::Close(_) | Kind::Mdf(_) | Kind::Doc | Kind::Underscore | VAR => true,
                kind => kind.starts_expression(),
            };
            if !is_listed {
                break;
            }
            types.push(self.ty()?);
        }
        Ok(types)
    }

    /// Whether the group at `open` can be a block, and not only the arguments of a call.
    fn is_block_at(&self, open: usize) -> bool {
        let mut inside = self.siblings(open + 1).peekable();
        inside.peek().is_some() && inside.all(|index| self.kind_at(index) != Kind::Equals)
    }
}
