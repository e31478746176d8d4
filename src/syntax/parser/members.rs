//! Library literals and their members.

use std::sync::Arc;

use super::Parser;
use crate::diagnostics::{Diagnostic, Result};
use crate::names::{Selector, Symbol};
use crate::source::Span;
use crate::symbol;
use crate::syntax::full::{Expr, ExprKind, Header, Library, Member, MemberKind, Start, Type};
use crate::syntax::token::{Bracket, Keyword, Kind};
use crate::syntax::{name, to_core};

const METHOD: Kind = Kind::Keyword(Keyword::Method);

impl Parser<'_> {
    pub(super) fn library(&mut self) -> Result<Expr> {
        let span = self.span().to(self.span_at(self.skip_group(self.at) - 1));
        self.group(Bracket::Curly, |parser| parser.library_contents(span))
    }

    /// `((C = =)? L)+` up to the end, giving the last.
    pub(super) fn outer_libraries(&mut self) -> Result<Expr> {
        loop {
            if self.take(Kind::Path) {
                self.expect(Kind::Equals, "`=`")?;
                self.expect(Kind::Equals, "`=`")?;
            }
            let library = self.library()?;
            if self.kind() == Kind::End {
                return Ok(library);
            }
        }
    }

    /// `(H | reuse[URL] | ...) Ms Info? Docs`.
    pub(super) fn library_contents(&mut self, span: Span) -> Result<Expr> {
        let errors = self.errors.len();
        let start = self.library_start()?;
        let mut members = Vec::new();
        while !matches!(self.kind_at(self.skip_docs(self.at)), Kind::Close(_) | Kind::End)
            && self.kind() != Kind::Info
        {
            members.extend(self.recovering(Self::member)?);
        }
        let info = (self.kind() == Kind::Info).then(|| self.info()).transpose()?;
        let library = Library { start, members, docs: self.docs(), span };
        if !self.at_close() {
            return Err(self.expected("the end of the library, after its `Info`"));
        }
        let kind = match info.filter(|_| self.errors.len() == errors) {
            None => ExprKind::Library(Box::new(library)),
            Some(info) => {
                to_core::library(library, info).map(ExprKind::Core).unwrap_or_else(|error| {
                    self.report(error);
                    ExprKind::Void
                })
            }
        };
        Ok(Expr { kind, span })
    }

    fn library_start(&mut self) -> Result<Start> {
        let span = self.span();
        if self.take(Kind::Dots) {
            return Ok(Start::Dots(span));
        }
        if self.take(Kind::Reuse) {
            return Ok(Start::Reuse { url: self.enclosed_text(span, '['), span });
        }
        let interface = self.take(Kind::Keyword(Keyword::Interface));
        let implements = match self.kind() {
            Kind::Open(Bracket::Square) => self.group(Bracket::Square, Self::types)?,
            _ => Vec::new(),
        };
        Ok(Start::Header { interface, implements })
    }

    /// What is between the brackets of `reuse[…]` or `native{…}`.
    fn enclosed_text(&self, token: Span, opening: char) -> Arc<str> {
        let (_, inside) = self.text_of(token).split_once(opening).unwrap_or_default();
        inside[..inside.len().saturating_sub(1)].into()
    }

    fn member(&mut self) -> Result<Member> {
        let docs = self.docs();
        let start = self.span();
        let (kind, span) = if self.kind() == METHOD && self.skip_type(self.at + 1).is_none() {
            self.implementation()?
        } else if self.kind_at(self.skip_docs(self.skip_mdf(self.at))) == METHOD {
            let header = self.header()?;
            let span = self.since(start);
            let (mut native, mut body) = (None, None);
            if self.take(Kind::Equals) {
                let token = self.span();
                native = self.take(Kind::Native).then(|| self.enclosed_text(token, '{'));
                body = Some(self.expr()?);
            } else if let Some(error) = self.body_without_equals() {
                return Err(error);
            }
            (MemberKind::Method { header, native, body }, span)
        } else if self.kind() == Kind::Path && self.kind_at(self.at + 1) == Kind::Equals {
            (self.nested()?, start)
        } else {
            self.field()?
        };
        Ok(Member { docs, kind, span })
    }

    /// `C = e`.
    fn nested(&mut self) -> Result<MemberKind> {
        let span = self.advance();
        if let Some((outer, inner)) = self.text_of(span).split_once('.') {
            return Err(Diagnostic::new(span, "the name of a nested class cannot contain a dot")
                .help(format!(
                    "declare it inside its outer class: `{outer} = {{ {inner} = .. }}`"
                )));
        }
        let name = name::class_name(self.text_of(span), span)?;
        self.advance();
        Ok(MemberKind::Nested { name, value: self.expr()? })
    }

    /// `var? T x (= e)?`.
    fn field(&mut self) -> Result<(MemberKind, Span)> {
        let start = self.span();
        let var = self.take(Kind::Keyword(Keyword::Var));
        if let Some(error) = self.not_a_field() {
            return Err(error);
        }
        let ty = self.ty()?;
        let (name, _) = self.variable("the name of a field")?;
        let span = self.since(start);
        let default = self.take(Kind::Equals).then(|| self.expr()).transpose()?;
        Ok((MemberKind::Field { var, ty, name, default }, span))
    }

    /// `method mOp(xs) = e`.
    fn implementation(&mut self) -> Result<(MemberKind, Span)> {
        let start = self.advance();
        let name = self.declared_name()?;
        let parameters = self.group(Bracket::Round, |parser| {
            let mut parameters = Vec::new();
            while !parser.at_close() {
                if parser.skip_type(parser.at).is_some() {
                    return Err(parser.missing_result_type(start));
                }
                parameters.push(parser.variable("the name of a parameter")?);
            }
            Ok(parameters)
        })?;
        let (selector, span) = (self.selector(name, &parameters), self.since(start));
        if !self.take(Kind::Equals) {
            return Err(self.missing_result_type(start));
        }
        Ok((MemberKind::Implementation { selector, body: self.expr()? }, span))
    }

    /// `(mdf Docs)? method T mOp (T1 x1..Tn xn) [_? Ts]?`.
    fn header(&mut self) -> Result<Header> {
        let (receiver, receiver_docs) = (self.mdf(), self.docs());
        let keyword = self.advance();
        if self.skip_type(self.at).is_none() {
            return Err(self.missing_result_type(keyword));
        }
        let (result, name) = (self.ty()?, self.declared_name()?);
        let (parameters, names): (Vec<Type>, Vec<_>) = self.group(Bracket::Round, |parser| {
            let mut parameters = Vec::new();
            while !parser.at_close() {
                parameters.push((parser.ty()?, parser.variable("the name of a parameter")?));
            }
            Ok(parameters.into_iter().unzip())
        })?;
        let selector = self.selector(name, &names);
        let (infers_exceptions, exceptions) = match self.kind() {
            Kind::Open(Bracket::Square) => self.group(Bracket::Square, |parser| {
                let infers = parser.take(Kind::Underscore);
                Ok((infers, if infers && parser.at_close() { vec![] } else { parser.types()? }))
            })?,
            _ => (false, Vec::new()),
        };
        Ok(Header {
            receiver,
            receiver_docs,
            result,
            selector,
            parameters,
            infers_exceptions,
            exceptions,
        })
    }

    fn selector(&mut self, name: (Symbol, Option<u32>), names: &[(Symbol, Span)]) -> Selector {
        if let Err(error) = name::check_parameter_names(names.iter().copied()) {
            self.report(error);
        }
        let names: Vec<_> = names.iter().map(|&(name, _)| name).collect();
        Selector::new(name.0, name.1, &names)
    }

    /// `mOp`, as the name and unique number of the method that it stands for.
    fn declared_name(&mut self) -> Result<(Symbol, Option<u32>)> {
        let name = match self.kind() {
            Kind::Open(Bracket::Round) => symbol!("#apply"),
            Kind::Unary(operator) => {
                self.advance();
                operator.method_name()
            }
            Kind::Binary(operator) => {
                self.advance();
                operator.method_name(self.receiver_position()?)
            }
            _ => return self.method_name().map(|name| (name.text, name.unique)),
        };
        Ok((name, None))
    }

    /// The `1` of `+1`: which operand is `this`.
    fn receiver_position(&mut self) -> Result<usize> {
        let span = self.span();
        if !self.take(Kind::Number) {
            return Ok(0);
        }
        let digits = self.text_of(span);
        let position = digits.parse::<u16>().ok().filter(|_| !digits.starts_with('0'));
        position.map(usize::from).ok_or_else(|| {
            Diagnostic::new(span, "the number after an operator must be 1, 2, ..")
                .note("it says which operand is `this`; for the first one, write no number")
        })
    }
}
