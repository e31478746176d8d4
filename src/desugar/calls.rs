//! Calls, and the sugar that is one: operators, string literals and square brackets.

use std::sync::Arc;

use smallvec::smallvec;

use super::half::{self, Atom, ExprKind as Half};
use super::{Context, Desugarer, Operand, Typed};
use crate::diagnostics::{Diagnostic, Result};
use crate::infer::{Sym, used_before_declaration};
use crate::library::Mdf;
use crate::names::{ClassName, Path, Place, Selector, Symbol};
use crate::source::Span;
use crate::syntax::full::{self, ExprKind as Full, Level, MethodName, Operator, UnaryOperator};
use crate::{selector, symbol};

type Argument = (Symbol, full::Expr);

impl<'a> Desugarer<'a, '_> {
    /// `Y.mCall`. `argument` gives the argument with an index, in which `\` is the parameter's
    /// class and `\x` is a call on `receiver`.
    pub(super) fn call(
        &mut self,
        span: Span,
        receiver: &Operand,
        selector: Selector,
        mut argument: impl FnMut(&mut Self, usize, Context) -> Result<Typed>,
    ) -> Result<Typed> {
        let class = receiver.ty.ok_or_else(|| used_before_declaration(receiver.span))?;
        let mut arguments = Vec::with_capacity(selector.parameters().len());
        for index in 0..selector.parameters().len() {
            let parameter = [self.solver.member(self.program, class, selector, Some(index))];
            let context =
                Context { slash: &parameter, receiver: Some(receiver), expected: &parameter };
            let value = argument(self, index, context)?;
            self.solver.constrain(&value.result, &parameter);
            arguments.push(value.expr);
        }
        let result = smallvec![self.solver.member(self.program, class, selector, None)];
        let receiver = (receiver.atom.clone(), receiver.span);
        let call = Box::new(half::Call { receiver, selector, arguments });
        Ok(Typed { expr: half::Expr::new(span, Half::Call(call)), result })
    }

    /// A call whose arguments are already desugared.
    pub(super) fn send<const N: usize>(
        &mut self,
        span: Span,
        receiver: &Operand,
        selector: Selector,
        arguments: [Typed; N],
    ) -> Result<Typed> {
        let mut arguments = arguments.into_iter();
        self.call(span, receiver, selector, |_, _, _| {
            Ok(arguments.next().unwrap_or_else(|| Typed::void(span)))
        })
    }

    /// `e.m(xes)` and `e(xes)`.
    pub(super) fn round_call(
        &mut self,
        span: Span,
        receiver: &'a full::Expr,
        name: Option<MethodName>,
        arguments: &'a [Argument],
        context: Context,
    ) -> Result<Typed> {
        self.with_callee(span, receiver, name, context, |this, span, receiver, selector| {
            this.call_with(span, receiver, selector, arguments)
        })
    }

    /// `\x(xes)`.
    pub(super) fn slash_call(
        &mut self,
        span: Span,
        name: Symbol,
        arguments: &'a [Argument],
        context: Context,
    ) -> Result<Typed> {
        let receiver = Self::slash_receiver(span, name, context)?;
        self.call_with(span, &receiver, Selector::new(name, None, &[]), arguments)
    }

    /// `e.m[par; par]` is `e.m(squareBuilder=(x=\.#squareBuilder#m() if .. x.#squareAdd(par) x))`.
    pub(super) fn square_call(
        &mut self,
        span: Span,
        receiver: &'a full::Expr,
        name: Option<MethodName>,
        groups: &'a [full::Arguments],
        context: Context,
    ) -> Result<Typed> {
        self.with_callee(span, receiver, name, context, |this, span, receiver, selector| {
            let selector = selector.with_parameters(&[symbol!("squareBuilder")]);
            this.call(span, receiver, selector, |this, _, inner| {
                this.square_builder(span, selector.name(), groups, inner)
            })
        })
    }

    /// `'text` is `\"text"`.
    pub(super) fn quote(&mut self, span: Span, text: &Arc<str>, context: Context) -> Result<Typed> {
        let class = self.slash(span, context);
        self.call(span, &class, selector!("#from", "stringLiteral"), |this, _, inner| {
            this.text(span, text, inner)
        })
    }

    /// `e"t0 %e1 t1"` is `e.#from(stringLiteral=..)`, given a builder that has received each part.
    pub(super) fn string(
        &mut self,
        span: Span,
        receiver: &'a full::Expr,
        texts: &[Arc<str>],
        expressions: &'a [full::Expr],
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let receiver = self.operand(&mut block, receiver, context)?;
        let from = selector!("#from", "stringLiteral");
        let result = self.call(span, &receiver, from, |this, _, inner| match texts {
            [text] => this.text(span, text, inner),
            _ => this.interpolation(span, texts, expressions, inner),
        })?;
        Ok(self.close(block, span, result))
    }

    pub(super) fn unary(
        &mut self,
        span: Span,
        operator: UnaryOperator,
        operand: &'a full::Expr,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let operand = self.operand(&mut block, operand, context)?;
        let selector = Selector::new(operator.method_name(), None, &[]);
        let result = self.send(span, &operand, selector, [])?;
        Ok(self.close(block, span, result))
    }

    /// `e0 OP .. OP en`. A chain that is not relational is split by its associativity.
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        operands: &'a [full::Expr],
        context: Context,
    ) -> Result<Typed> {
        let (Some(first), Some(last)) = (operands.first(), operands.last()) else {
            return Ok(Typed::void(Span::NONE));
        };
        if operands.len() == 1 {
            return self.expr(first, context);
        }
        let span = first.span.to(last.span);
        let parts: Vec<_> = match operator.level() {
            Level::Logical => return self.short_circuit(span, operator, operands, context),
            Level::Relational => operands.chunks(1).collect(),
            Level::Left => <[_; 2]>::from(operands.split_at(operands.len() - 1)).into(),
            Level::Right => <[_; 2]>::from(operands.split_at(1)).into(),
        };
        let any = [Sym::Known(Mdf::Class, Place::any())];
        let expected = if operator.level() == Level::Relational { &any[..] } else { &[] };
        let mut block = self.open();
        let mut atoms = Vec::with_capacity(parts.len());
        for part in parts {
            let value = match part {
                [full::Expr { kind: Full::Path(path), span }] if atoms.is_empty() => {
                    self.class_operators(*path, *span)?
                }
                [only] if let Some(atom) = self.atom(only, context.expecting(expected)) => {
                    atoms.push(atom);
                    continue;
                }
                _ => self.binary(operator, part, context.expecting(&[]))?,
            };
            atoms.push(self.name(&mut block, value));
        }
        let result = self.operator(span, operator, atoms);
        Ok(self.close(block, span, result))
    }

    /// `xP0 OP .. OP xPn`. Inference chooses the method.
    pub(super) fn operator(
        &mut self,
        span: Span,
        operator: Operator,
        operands: Vec<Operand>,
    ) -> Typed {
        let types: Option<Vec<_>> = operands.iter().map(|operand| operand.ty).collect();
        let result = types.map(|types| self.solver.operator(self.program, operator, types));
        let atoms = operands.into_iter().map(|operand| (operand.atom, operand.span)).collect();
        let expr = half::Expr::new(span, Half::Operator(operator, atoms));
        Typed { expr, result: result.into_iter().collect() }
    }

    /// A class on the left of an operator stands for `P.ClassOperators()`.
    fn class_operators(&mut self, path: Path, span: Span) -> Result<Typed> {
        let target = self.here.resolve(path).child(ClassName::new("ClassOperators"));
        let path = self.here.path_to(target);
        self.send(span, &self.class(path, path, span), selector!("#apply"), [])
    }

    /// Works out the receiver and the method name of a call, and lets `call` add the arguments.
    fn with_callee(
        &mut self,
        span: Span,
        receiver: &'a full::Expr,
        name: Option<MethodName>,
        context: Context,
        call: impl FnOnce(&mut Self, Span, &Operand, Selector) -> Result<Typed>,
    ) -> Result<Typed> {
        if let (Full::SlashName(name), None) = (&receiver.kind, name) {
            let receiver = Self::slash_receiver(receiver.span, *name, context)?;
            return call(self, span, &receiver, Selector::new(*name, None, &[]));
        }
        let selector = name.map_or(selector!("#apply"), |m| Selector::new(m.text, m.unique, &[]));
        // In a chain of calls, each is located at its own name.
        let is_simple = matches!(receiver.kind, Full::Var(_) | Full::Path(_) | Full::Slash);
        let own_span = name.filter(|_| !is_simple).map_or(span, |name| name.span.to(span));
        let mut block = self.open();
        let receiver = self.operand(&mut block, receiver, context)?;
        let result = call(self, own_span, &receiver, selector)?;
        Ok(self.close(block, span, result))
    }

    fn slash_receiver(span: Span, name: Symbol, context: Context) -> Result<Operand> {
        let receiver = context.receiver.ok_or_else(|| {
            Diagnostic::new(span, format!("`\\{name}` has no receiver here"))
                .note("it can be used only in an argument or in a method body")
        })?;
        Ok(Operand { span, ..receiver.clone() })
    }

    fn call_with(
        &mut self,
        span: Span,
        receiver: &Operand,
        name: Selector,
        arguments: &'a [Argument],
    ) -> Result<Typed> {
        let names: Vec<_> = arguments.iter().map(|(name, _)| *name).collect();
        self.call(span, receiver, name.with_parameters(&names), |this, index, inner| {
            this.expr(&arguments[index].1, inner)
        })
    }

    fn square_builder(
        &mut self,
        span: Span,
        method: Symbol,
        groups: &'a [full::Arguments],
        context: Context,
    ) -> Result<Typed> {
        let class = self.slash(span, context);
        let factory = match method.as_str() {
            "#apply" => selector!("#squareBuilder"),
            name => Selector::new(Symbol::new(&format!("#squareBuilder#{name}")), None, &[]),
        };
        let builder = self.send(span, &class, factory, [])?;
        if groups.is_empty() {
            return Ok(builder);
        }
        let mut block = self.open();
        let builder = self.name(&mut block, builder);
        let mut guard = self.open();
        let wanted = self.send(span, &class, selector!("#shortCircutSquare"), [])?;
        let wanted = self.name(&mut guard, wanted);
        let add_all = |this: &mut Self| {
            let mut additions = this.open();
            for group in groups {
                let spans = group.first().zip(group.last());
                let span = spans.map_or(span, |(first, last)| first.1.span.to(last.1.span));
                let addition = this.call_with(span, &builder, selector!("#squareAdd"), group)?;
                this.perform(&mut additions, addition);
            }
            Ok(this.close(additions, span, Typed::void(span)))
        };
        let filled = self.branch(span, &wanted, add_all, |_| Ok(Typed::void(span)))?;
        let filled = self.close(guard, span, filled);
        self.perform(&mut block, filled);
        Ok(self.close(block, span, builder.into()))
    }

    /// `strLitPar`.
    fn text(&mut self, span: Span, text: &Arc<str>, context: Context) -> Result<Typed> {
        let mut block = self.open();
        let builder = self.string_builder(span, context)?;
        let builder = self.name(&mut block, builder);
        if let (Atom::Var(builder), false) = (&builder.atom, text.is_empty()) {
            let characters = Half::Text { builder: *builder, text: text.clone() };
            self.perform(&mut block, Typed::of(span, characters, Place::void()));
        }
        Ok(self.close(block, span, builder.into()))
    }

    fn interpolation(
        &mut self,
        span: Span,
        texts: &[Arc<str>],
        expressions: &'a [full::Expr],
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let builder = self.string_builder(span, context)?;
        let builder = self.name(&mut block, builder);
        for (index, text) in texts.iter().enumerate() {
            let add = selector!("#stringAddAll", "that");
            let part = self.call(span, &builder, add, |this, _, cx| this.text(span, text, cx))?;
            self.perform(&mut block, part);
            if let Some(expr) = expressions.get(index) {
                let add = selector!("#stringAddExpr", "that");
                let part =
                    self.call(expr.span, &builder, add, |this, _, cx| this.expr(expr, cx))?;
                self.perform(&mut block, part);
            }
        }
        Ok(self.close(block, span, builder.into()))
    }

    fn string_builder(&mut self, span: Span, context: Context) -> Result<Typed> {
        let class = self.slash(span, context);
        self.send(span, &class, selector!("#stringLiteralBuilder"), [])
    }
}
