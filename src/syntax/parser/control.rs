//! The expressions that cannot be operands: `if`, loops, throws and updates.

use super::{Parser, Position};
use crate::diagnostics::{Diagnostic, Result};
use crate::syntax::full::{Declaration, Expr, ExprKind, LocalType, Match};
use crate::syntax::token::{Keyword, Kind};

const IN: Kind = Kind::Keyword(Keyword::In);
const ELSE: Kind = Kind::Keyword(Keyword::Else);

impl Parser<'_> {
    /// `None` if no such expression starts here.
    pub(super) fn control(&mut self) -> Result<Option<ExprKind>> {
        if let (Kind::Variable, Kind::Update(operator)) = (self.kind(), self.kind_at(self.at + 1)) {
            let (name, _) = self.variable("a variable")?;
            self.advance();
            return Ok(Some(ExprKind::Update { name, operator, value: self.boxed()? }));
        }
        let keyword = self.kind();
        self.at += 1;
        Ok(Some(match keyword {
            Kind::Keyword(Keyword::If) if self.at_match() => self.if_match()?,
            Kind::Keyword(Keyword::If) => {
                let condition = self.before_body()?;
                self.branches(condition)?
            }
            Kind::Keyword(Keyword::While) => {
                ExprKind::While { condition: Box::new(self.before_body()?), body: self.boxed()? }
            }
            Kind::Keyword(Keyword::For) => self.for_loop()?,
            Kind::Keyword(Keyword::Loop) => ExprKind::Loop(self.boxed()?),
            Kind::Throw(throw) => ExprKind::Throw(throw, self.boxed()?),
            _ => {
                self.at -= 1;
                return Ok(None);
            }
        }))
    }

    fn boxed(&mut self) -> Result<Box<Expr>> {
        self.expr().map(Box::new)
    }

    fn before_body(&mut self) -> Result<Expr> {
        self.scoped(Position { before_body: true, ..Position::default() }, Self::expr)
    }

    fn branches(&mut self, condition: Expr) -> Result<ExprKind> {
        let then = self.scoped(Position { before_else: true, ..self.position }, Self::boxed)?;
        let otherwise = self.take(ELSE).then(|| self.boxed()).transpose()?;
        Ok(ExprKind::If { condition: Box::new(condition), then, otherwise })
    }

    fn for_loop(&mut self) -> Result<ExprKind> {
        let mut iterations = Vec::new();
        while self.at_target(IN) {
            let start = self.span();
            let target = self.target()?;
            self.advance();
            let value = self.before_body()?;
            iterations.push(Declaration { target, value, span: self.since(start) });
        }
        if iterations.is_empty() {
            return Err(Diagnostic::new(self.span(), "`for` must be followed by `name in`")
                .help("write `for x in list ( .. )` or `for i in Range(10I) ( .. )`"));
        }
        Ok(ExprKind::For { iterations, body: self.boxed()? })
    }

    /// Whether `x<:T`, `T x =` or `T?(T? x ..) =` comes next, with something after it.
    fn at_match(&self) -> bool {
        let narrowed = (self.skip(self.at, Kind::Variable))
            .and_then(|next| self.skip_type(self.skip(next, Kind::Cast)?));
        if let Some(end) = narrowed {
            return self.kind_at(end).starts_expression() || self.skip_type(end).is_some();
        }
        let after_type = self.skip_type(self.at);
        (after_type.and_then(|next| self.skip(next, Kind::Variable)))
            .or_else(|| self.skip_binders(after_type.unwrap_or(self.at)))
            .is_some_and(|end| self.kind_at(end) == Kind::Equals)
    }

    fn if_match(&mut self) -> Result<ExprKind> {
        let mut matches = Vec::new();
        while self.at_match() {
            matches.push(self.one_match()?);
        }
        let then = self.boxed()?;
        if self.kind() != ELSE || self.position.before_else {
            return Ok(ExprKind::IfMatch { matches, then });
        }
        // A match has no `else`, so `if x<:T a else b` tests the cast `x<:T`.
        match matches.as_slice() {
            [Match::Narrow { name, ty, span }] => {
                let value = Box::new(Expr { kind: ExprKind::Var(*name), span: *span });
                let kind = ExprKind::Cast(value, ty.clone());
                self.advance();
                let condition = Box::new(Expr { kind, span: *span });
                Ok(ExprKind::If { condition, then, otherwise: Some(self.boxed()?) })
            }
            _ => Err(Diagnostic::new(self.span(), "an `if` that matches a type has no `else`")
                .help("put it in `{ }`, `return` from its body, and go on after it")),
        }
    }

    fn one_match(&mut self) -> Result<Match> {
        let start = self.span();
        if self.kind() == Kind::Variable {
            let (name, _) = self.variable("a variable")?;
            self.advance();
            return Ok(Match::Narrow { name, ty: self.ty()?, span: self.since(start) });
        }
        let ty = self.skip_type(self.at).map(|_| self.ty()).transpose()?;
        if let (Some(ty), Kind::Variable) = (&ty, self.kind()) {
            let (name, _) = self.variable("a variable")?;
            self.advance();
            let value = self.before_body()?;
            return Ok(Match::Bind { ty: ty.clone(), name, value, span: self.since(start) });
        }
        let fields = self.binders()?;
        if let Some(field) = fields.iter().find(|x| x.var || matches!(x.ty, LocalType::Mdf(_))) {
            let title = "a field in a match takes a whole type or none, and no `var`";
            return Err(Diagnostic::new(field.span, title));
        }
        if ty.is_none() && fields.iter().all(|field| matches!(field.ty, LocalType::Inferred)) {
            return Err(Diagnostic::new(self.since(start), "this match names no type to test")
                .help("give a type to the whole, `T(x, y)`, or to a field, `(T x, y)`"));
        }
        self.advance();
        Ok(Match::Fields { ty, fields, value: self.before_body()?, span: self.since(start) })
    }
}
