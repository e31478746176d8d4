//! What each token starts, as far as layout depends on it.

use rustc_hash::FxHashSet;

use crate::library;
use crate::source::Span;
use crate::syntax::full::{Block, Expr, ExprKind, MemberKind};
use crate::syntax::token::{Bracket, Keyword, Kind, Token};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A member, statement or catch.
    Item,
    /// The body that belongs to the keyword at this offset.
    Body(u32),
    /// An `else` in the chain whose first `if` is at this offset.
    Else(u32),
    /// A binary operator in an expression.
    Operator,
    /// The `[` that lists the exceptions of a method.
    Exceptions,
}

/// By token index.
pub struct Roles {
    starts: Vec<u32>,
    roles: Vec<Option<Role>>,
    blocks: FxHashSet<usize>,
}

impl Roles {
    pub fn of(top: &Expr, tokens: &[Token]) -> Roles {
        let mut roles = Roles {
            starts: tokens.iter().map(|token| token.start).collect(),
            roles: vec![None; tokens.len()],
            blocks: FxHashSet::default(),
        };
        roles.expr(top);
        for index in (0..tokens.len()).rev() {
            let next = tokens.get(index + 1).map(|next| next.kind);
            let is_item = match tokens[index].kind {
                Kind::Doc => {
                    matches!(next, Some(Kind::Close(_))) || roles.at(index + 1) == Some(Role::Item)
                }
                Kind::Keyword(Keyword::Whoops) => index == 0 || tokens[index - 1].kind != Kind::Dot,
                Kind::Info | Kind::End => true,
                _ => false,
            };
            if is_item || index == 0 || tokens[index - 1].kind == Kind::Open(Bracket::Curly) {
                roles.roles[index] = Some(Role::Item);
            }
        }
        roles
    }

    pub fn at(&self, index: usize) -> Option<Role> {
        self.roles.get(index).copied().flatten()
    }

    pub fn opens_block(&self, index: usize) -> bool {
        self.blocks.contains(&index)
    }

    /// Gives `role` to the token `back` places before the one at which `span` starts.
    fn mark(&mut self, span: Span, back: usize, role: Role) {
        if let Ok(index) = self.starts.binary_search(&span.start) {
            self.roles[index - back] = Some(role);
        }
    }

    fn mark_block(&mut self, span: Span) {
        self.blocks.extend(self.starts.binary_search(&span.start).ok());
    }

    fn expr(&mut self, expr: &Expr) {
        let keyword = expr.span.start;
        match &expr.kind {
            ExprKind::Library(library) => {
                for member in &library.members {
                    self.mark(member.span, 0, Role::Item);
                    if let MemberKind::Method { header, .. } = &member.kind
                        && let Some(first) = header.exceptions.first()
                    {
                        let back = 1 + usize::from(header.infers_exceptions);
                        self.mark(first.span, back, Role::Exceptions);
                    }
                    member.kind.code().into_iter().for_each(|code| self.expr(code));
                }
            }
            ExprKind::Core(library) => self.core_library(library),
            ExprKind::Block(block) => self.block(block, expr.span),
            ExprKind::Binary(_, operands) => {
                operands[1..].iter().for_each(|next| self.mark(next.span, 1, Role::Operator));
            }
            ExprKind::Loop(body)
            | ExprKind::While { body, .. }
            | ExprKind::For { body, .. }
            | ExprKind::IfMatch { then: body, .. } => self.mark(body.span, 0, Role::Body(keyword)),
            ExprKind::If { then, otherwise, .. } => {
                self.mark(then.span, 0, Role::Body(keyword));
                otherwise.iter().for_each(|otherwise| self.otherwise(keyword, otherwise.span));
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.expr(child));
    }

    /// Marks the `else` of the `if` at `keyword`, and its body.
    fn otherwise(&mut self, keyword: u32, body: Span) {
        let (Ok(first), Ok(index)) =
            (self.starts.binary_search(&keyword), self.starts.binary_search(&body.start))
        else {
            return;
        };
        let chain = match self.at(first.wrapping_sub(1)) {
            Some(Role::Else(chain)) => chain,
            _ => keyword,
        };
        self.roles[index - 1] = Some(Role::Else(chain));
        self.roles[index] = Some(Role::Body(self.starts[index - 1]));
    }

    fn block(&mut self, block: &Block, span: Span) {
        self.mark_block(span);
        let declarations = block.guarded.iter().chain(&block.rest);
        declarations.for_each(|declaration| self.mark(declaration.span, 0, Role::Item));
        block.catches.iter().for_each(|catch| self.catch(catch.span, catch.body.span));
        block.result.iter().for_each(|result| self.mark(result.span, 0, Role::Item));
    }

    fn catch(&mut self, catch: Span, body: Span) {
        self.mark(catch, 0, Role::Item);
        self.mark(body, 0, Role::Body(catch.start));
    }

    fn core_library(&mut self, library: &library::Library) {
        for method in library.methods.values() {
            self.mark(method.span, 0, Role::Item);
            method.body.iter().for_each(|body| body.walk(&mut |expr| self.core_expr(expr)));
        }
        for nested in library.nested.values() {
            self.mark(nested.span, 0, Role::Item);
            self.core_library(&nested.library);
        }
    }

    fn core_expr(&mut self, expr: &library::Expr) {
        match &expr.kind {
            library::ExprKind::Library(library) => self.core_library(library),
            library::ExprKind::Block(block) => {
                self.mark_block(expr.span);
                block.declarations.iter().for_each(|d| self.mark(d.span, 0, Role::Item));
                block.catches.iter().for_each(|catch| self.catch(catch.span, catch.body.span));
                self.mark(block.result.span, 0, Role::Item);
            }
            _ => {}
        }
    }
}
