//! Operators, calls and atoms.

use super::Parser;
use crate::diagnostics::{Diagnostic, Result};
use crate::names::Symbol;
use crate::source::Span;
use crate::symbol;
use crate::syntax::full::{Arguments, Expr, ExprKind, Level, MethodName, Operator};
use crate::syntax::name::{self, NameText};
use crate::syntax::number_without_class;
use crate::syntax::token::{Bracket, Keyword, Kind};

impl Parser<'_> {
    /// `e`.
    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.scoped(self.position, |parser| {
            parser.descend()?;
            let start = parser.span();
            match parser.control()? {
                Some(kind) => Ok(Expr { kind, span: parser.since(start) }),
                None => parser.binary(Level::Logical),
            }
        })
    }

    fn operator(&self) -> Option<Operator> {
        match self.kind() {
            Kind::Binary(operator) => Some(operator),
            Kind::Keyword(Keyword::In) => Operator::from_text("in"),
            _ => None,
        }
    }

    /// An expression with no operator looser than `loosest`.
    fn binary(&mut self, loosest: Level) -> Result<Expr> {
        let mut left = self.postfix()?;
        while let Some(operator) = self.operator().filter(|next| next.level() <= loosest) {
            left = self.scoped(self.position, |parser| parser.chain(left, operator))?;
        }
        Ok(left)
    }

    /// The operands that follow `first` at the level of `operator`.
    fn chain(&mut self, first: Expr, operator: Operator) -> Result<Expr> {
        let (start, first_sign) = (first.span, self.span());
        let (mut operands, mut mixed) = (vec![first], false);
        while let Some(next) = self.operator().filter(|next| next.level() == operator.level()) {
            if next != operator && !std::mem::replace(&mut mixed, true) {
                let (a, b) = (operator.text(), next.text());
                let title = format!("`{a}` and `{b}` cannot be mixed without parentheses");
                let error = Diagnostic::new(self.span(), title)
                    .label(first_sign, "this has the same precedence")
                    .help(format!("write `(a {a} b) {b} c` or `a {a} (b {b} c)`"));
                self.report(error);
            }
            self.descend()?;
            self.advance();
            operands.push(match operator.level() {
                Level::Right => self.postfix()?,
                Level::Left => self.binary(Level::Right)?,
                Level::Relational => self.binary(Level::Left)?,
                Level::Logical => self.binary(Level::Relational)?,
            });
        }
        Ok(Expr { kind: ExprKind::Binary(operator, operands), span: self.since(start) })
    }

    /// `ePostfix`. A number binds tighter than a call, and `!` and `~` less tightly.
    fn postfix(&mut self) -> Result<Expr> {
        self.scoped(self.position, |parser| {
            let first = parser.at;
            while matches!(parser.kind(), Kind::Unary(_) | Kind::Number) {
                parser.descend()?;
                parser.advance();
            }
            let mut prefixes = (first..parser.at).rev().peekable();
            if parser.at > first && parser.kind_at(parser.at - 1) == Kind::Number {
                parser.check_number_class()?;
            }
            let mut expr = parser.atom()?;
            while let Some(number) = prefixes.next_if(|&at| parser.kind_at(at) == Kind::Number) {
                expr = parser.prefixed(number, expr);
            }
            let expr = parser.suffixes(expr)?;
            Ok(prefixes.fold(expr, |expr, prefix| parser.prefixed(prefix, expr)))
        })
    }

    fn check_number_class(&self) -> Result<()> {
        if matches!(self.kind(), Kind::Path | Kind::Variable | Kind::Slash | Kind::SlashName) {
            return Ok(());
        }
        Err(number_without_class(self.span_at(self.at - 1)))
    }

    fn prefixed(&self, prefix: usize, operand: Expr) -> Expr {
        let sign = self.span_at(prefix);
        let (span, operand) = (sign.to(operand.span), Box::new(operand));
        let kind = match self.kind_at(prefix) {
            Kind::Unary(operator) => ExprKind::Unary(operator, operand),
            _ => {
                let texts = vec![self.text_of(sign).into()];
                ExprKind::String { receiver: operand, texts, expressions: Vec::new() }
            }
        };
        Expr { kind, span }
    }

    fn atom(&mut self) -> Result<Expr> {
        let span = self.span();
        let kind = match self.kind() {
            Kind::Open(Bracket::Round) => return self.block(Bracket::Round),
            Kind::Open(Bracket::Curly) => return self.library_or_block(),
            Kind::Path => return Ok(Expr { kind: ExprKind::Path(self.path("a class")?), span }),
            Kind::Variable => ExprKind::Var(Symbol::new(self.text_of(span))),
            Kind::Keyword(Keyword::Void) => ExprKind::Void,
            Kind::Slash => ExprKind::Slash,
            Kind::SlashName => ExprKind::SlashName(Symbol::new(&self.text_of(span)[1..])),
            Kind::Quote => {
                let mut cursor = self.cursor(span);
                cursor.take("'");
                let name = NameText::take(&mut cursor).ok_or_else(|| self.expected("a name"))?;
                ExprKind::Quote(name.check()?.to_string().into())
            }
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(Expr { kind, span })
    }

    /// The calls, strings and casts that follow `expr`.
    fn suffixes(&mut self, mut expr: Expr) -> Result<Expr> {
        loop {
            let start = expr.span;
            let kind = match self.kind() {
                Kind::Open(Bracket::Round) => match self.unnamed_arguments(&expr)? {
                    Some(arguments) => {
                        ExprKind::Call { receiver: Box::new(expr), name: None, arguments }
                    }
                    None => return Ok(expr),
                },
                Kind::Open(Bracket::Square) => self.square(expr, None)?,
                Kind::Dot => {
                    self.advance();
                    self.named_call(expr)?
                }
                Kind::String | Kind::MultilineString => self.string(expr),
                Kind::Cast => {
                    self.advance();
                    ExprKind::Cast(Box::new(expr), self.ty()?)
                }
                _ => return Ok(expr),
            };
            self.descend()?;
            expr = Expr { kind, span: self.since(start) };
        }
    }

    /// The arguments of `receiver(…)`, unless this `(` starts a block or a declaration.
    fn unnamed_arguments(&mut self, receiver: &Expr) -> Result<Option<Arguments>> {
        let after = self.skip_group(self.at);
        let is_declaration =
            self.kind_at(after) == Kind::Equals && self.skip_binders(self.at).is_some();
        if self.tokens[self.at].spaced || matches!(receiver.kind, ExprKind::Block(_)) {
            return Ok(None);
        }
        if self.position.before_body {
            // In `if a(b)`, `(b)` is the body if nothing else can be.
            let is_last = matches!(
                self.kind_at(after),
                Kind::Close(_)
                    | Kind::End
                    | Kind::Semicolon
                    | Kind::Keyword(
                        Keyword::Else | Keyword::Catch | Keyword::Whoops | Keyword::Method
                    )
            );
            if !is_declaration && self.lists_values() {
                return self.round_arguments().map(Some);
            }
            let is_body = is_declaration || is_last || self.kind_at(after + 1) == Kind::Equals;
            return Ok(if is_body { None } else { self.speculate(Self::round_arguments) });
        }
        if is_declaration {
            return Ok(None);
        }
        let follows_name = matches!(receiver.kind, ExprKind::Var(_) | ExprKind::Path(_))
            || matches!(receiver.kind, ExprKind::Slash | ExprKind::SlashName(_));
        if !self.position.in_block || follows_name && receiver.span.end == self.span().start {
            return self.round_arguments().map(Some);
        }
        Ok(self.speculate(Self::round_arguments))
    }

    /// Whether the `(` here is followed by a variable, a number or a plain string, and then a comma.
    /// That starts no block, so it is a call whose arguments lack their names.
    fn lists_values(&self) -> bool {
        let first = self.at + 1;
        let last = match (self.kind_at(first), self.kind_at(first + 1)) {
            (Kind::Variable, _) => first,
            (Kind::Number, Kind::Path) => first + 1,
            (Kind::Path, Kind::String) if self.text_of(self.span_at(first)) == "S" => first + 1,
            _ => return false,
        };
        let (value, next) = (self.span_at(last), self.span_at(last + 1));
        self.kind_at(last + 1).starts_expression()
            && self.text_of(Span { start: value.end, end: next.start, ..value }).starts_with(',')
    }

    pub(super) fn method_name(&mut self) -> Result<MethodName> {
        if !self.kind().is_method_name() {
            return Err(self.expected("the name of a method"));
        }
        let span = self.advance();
        let (text, unique) = name::split_unique(self.text_of(span), span)?;
        Ok(MethodName { text, unique, span })
    }

    /// What follows `receiver.`.
    fn named_call(&mut self, receiver: Expr) -> Result<ExprKind> {
        let name = self.method_name()?;
        let text = name.text;
        match self.kind() {
            Kind::Open(Bracket::Square) => self.square(receiver, Some(name)),
            Kind::Open(Bracket::Round) if !self.tokens[self.at].spaced => {
                let arguments = self.round_arguments()?;
                Ok(ExprKind::Call { receiver: Box::new(receiver), name: Some(name), arguments })
            }
            Kind::Open(Bracket::Round) if !self.starts_line(self.at) => {
                Err(Diagnostic::new(self.span(), "the `(` of a call cannot follow a space")
                    .note("after a space, `(` starts a block")
                    .help(format!("write `.{text}(`")))
            }
            next => Err(Diagnostic::new(name.span, format!("`.{text}` must be followed by `(`"))
                .note("42 has no direct access to fields, only methods")
                .help(match next {
                    Kind::Equals | Kind::Update(_) => {
                        format!("to set a field, call `.{text}(value)`")
                    }
                    _ => format!("write `.{text}()`"),
                })),
        }
    }

    pub(super) fn round_arguments(&mut self) -> Result<Arguments> {
        self.group(Bracket::Round, Self::arguments)
    }

    fn square(&mut self, receiver: Expr, name: Option<MethodName>) -> Result<ExprKind> {
        let groups = self.group(Bracket::Square, |parser| {
            let mut groups = Vec::new();
            while !parser.at_close() {
                groups.push(parser.arguments()?);
                parser.take(Kind::Semicolon);
            }
            Ok(groups)
        })?;
        Ok(ExprKind::Square { receiver: Box::new(receiver), name, groups })
    }

    /// `par`.
    fn arguments(&mut self) -> Result<Arguments> {
        let mut arguments = Arguments::new();
        let mut names = smallvec::SmallVec::<[(Symbol, Span); 4]>::new();
        while !self.at_close() && self.kind() != Kind::Semicolon {
            let name = if self.kind_at(self.at + 1) == Kind::Equals {
                let name = self.variable("the name of a parameter")?;
                self.advance();
                name
            } else if arguments.is_empty() {
                (symbol!("that"), self.span())
            } else {
                return Err(self.unnamed_argument());
            };
            names.push(name);
            arguments.push((name.0, self.expr()?));
        }
        if let Err(error) = name::check_parameter_names(names.into_iter()) {
            self.report(error);
        }
        Ok(arguments)
    }
}
