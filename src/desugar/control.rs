//! Conditions, matching and loops. All of them become throws and catches.

use super::blocks::{Binding, Open, declared_mdf, permits_mutation};
use super::half::{Atom, ExprKind as Half};
use super::{Context, Desugarer, Local, Operand, Role, Typed};
use crate::diagnostics::Result;
use crate::infer::Sym;
use crate::library::{Mdf, Throw, Type};
use crate::names::{Path, Place, Selector, Symbol};
use crate::source::Span;
use crate::syntax::full::{self, Match, Operator, Target};
use crate::{selector, symbol};

/// The rest of an `if` with matches: what is left to test, and the body.
#[derive(Clone, Copy)]
struct Remaining<'a> {
    /// The fields of the last match. Those that have a type are narrowed to it.
    fields: &'a [full::Binder],
    matches: &'a [Match],
    then: &'a full::Expr,
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn if_else(
        &mut self,
        span: Span,
        condition: &'a full::Expr,
        then: &'a full::Expr,
        otherwise: Option<&'a full::Expr>,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let condition = self.operand(&mut block, condition, context)?;
        let result = self.branch(
            span,
            &condition,
            |this| this.expr(then, context),
            |this| otherwise.map_or(Ok(Typed::void(span)), |other| this.expr(other, context)),
        )?;
        Ok(self.close(block, span, result))
    }

    /// `if xP e1 else e2` is `(xP.#if().#checkTrue() catch Void _ e2  e1)`.
    pub(super) fn branch(
        &mut self,
        span: Span,
        condition: &Operand,
        then: impl FnOnce(&mut Self) -> Result<Typed>,
        otherwise: impl FnOnce(&mut Self) -> Result<Typed>,
    ) -> Result<Typed> {
        let mut block = self.open();
        let check = self.check_true(condition)?;
        self.perform(&mut block, check);
        self.catch_false(&mut block, span, otherwise)?;
        let then = then(self)?;
        Ok(self.close(block, span, then))
    }

    /// `x && e` is `if x e else x`, and `x || e` is `if x x else e`.
    pub(super) fn short_circuit(
        &mut self,
        span: Span,
        operator: Operator,
        operands: &'a [full::Expr],
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let left = self.operand(&mut block, &operands[0], context)?;
        let right = |this: &mut Self| this.binary(operator, &operands[1..], context);
        let decided = |_: &mut Self| Ok(left.clone().into());
        let result = match operator.text() {
            "&&" => self.branch(span, &left, right, decided)?,
            _ => self.branch(span, &left, decided, right)?,
        };
        Ok(self.close(block, span, result))
    }

    pub(super) fn if_match(
        &mut self,
        matches: &'a [Match],
        then: &'a full::Expr,
        context: Context,
    ) -> Result<Typed> {
        self.remaining(Remaining { fields: &[], matches, then }, context)
    }

    /// `loop e`.
    pub(super) fn repeat(
        &mut self,
        span: Span,
        context: Context,
        body: impl FnOnce(&mut Self, Context) -> Result<Typed>,
    ) -> Result<Typed> {
        let void = [Sym::imm(Place::void())];
        let body = body(self, context.expecting(&void))?;
        self.solver.constrain(&body.result, &void);
        Ok(Typed::of(span, Half::Loop(Box::new(body.expr)), Place::void()))
    }

    /// `while e0 e1` is `(loop (e0.#if().#checkTrue() e1) catch Void _ void)`.
    pub(super) fn while_loop(
        &mut self,
        span: Span,
        context: Context,
        condition: impl FnOnce(&mut Self, &mut Open) -> Result<Operand>,
        body: impl FnOnce(&mut Self, Context) -> Result<Typed>,
    ) -> Result<Typed> {
        let mut block = self.open();
        let repeated = self.repeat(span, context, |this, inner| {
            let (mut round, mut test) = (this.open(), this.open());
            let condition = condition(this, &mut test)?;
            let check = this.check_true(&condition)?;
            let check = this.close(test, condition.span, check);
            this.perform(&mut round, check);
            let body = body(this, inner)?;
            Ok(this.close(round, span, body))
        })?;
        self.perform(&mut block, repeated);
        self.catch_false(&mut block, span, |_| Ok(Typed::void(span)))?;
        Ok(self.close(block, span, Typed::unreachable(span)))
    }

    /// `for x in e` keeps an iterator and an index for each `e`, and is a `while` over them.
    pub(super) fn for_loop(
        &mut self,
        span: Span,
        iterations: &'a [full::Declaration],
        body: &'a full::Expr,
        context: Context,
    ) -> Result<Typed> {
        let mut outer = self.open();
        let mut sources = Vec::new();
        for iteration in iterations {
            sources.push(self.operand(&mut outer, &iteration.value, context)?);
        }
        let mut block = self.open();
        let mut iterators = Vec::new();
        for (iteration, source) in iterations.iter().zip(&sources) {
            let selector = match updates(&iteration.target) {
                true => selector!("#varIterator"),
                false => selector!("#iterator"),
            };
            let iterator = self.send(source.span, source, selector, [])?;
            iterators.push(self.name(&mut block, iterator));
        }
        let mut cursors = Vec::new();
        for (iterator, source) in iterators.into_iter().zip(&sources) {
            let start = self.send(source.span, source, selector!("#startIndex"), [])?;
            let binding = Binding { var: true, ..Binding::fresh(source.span) };
            cursors.push((iterator, self.declare_value(&mut block, binding, start)));
        }
        let repeated = self.while_loop(
            span,
            context,
            |this, test| this.has_elements(test, span, &cursors),
            |this, inner| this.for_round(span, iterations, &cursors, body, inner),
        )?;
        let result = self.close(block, span, repeated);
        Ok(self.close(outer, span, result))
    }

    /// `iterator.#update#mdf(index, val=value)`.
    pub(super) fn update_element(
        &mut self,
        span: Span,
        (iterator, index, mdf): (Symbol, Symbol, Option<Mdf>),
        value: &mut dyn FnMut(&mut Self, Context) -> Result<Typed>,
    ) -> Result<Typed> {
        let selector = by_mdf("update", mdf, &[symbol!("that"), symbol!("val")]);
        let (iterator, index) = (self.variable(iterator, span), self.variable(index, span));
        self.call(span, &iterator, selector, |this, position, inner| match position {
            0 => Ok(index.clone().into()),
            _ => value(this, inner),
        })
    }

    fn check_true(&mut self, condition: &Operand) -> Result<Typed> {
        let span = condition.span;
        let mut block = self.open();
        let test = self.send(span, condition, selector!("#if"), [])?;
        let test = self.name(&mut block, test);
        let check = self.send(span, &test, selector!("#checkTrue"), [])?;
        Ok(self.close(block, span, check))
    }

    fn catch_false(
        &mut self,
        block: &mut Open,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result<Typed>,
    ) -> Result<()> {
        self.catch(block, span, (Throw::Exception, Type::imm(Path::Void), None), |this, _| {
            body(this)
        })
    }

    /// `it1.#hasElem(i1).#itAdd(it2.#hasElem(i2))`, and so on.
    fn has_elements(
        &mut self,
        block: &mut Open,
        span: Span,
        cursors: &[(Operand, Operand)],
    ) -> Result<Operand> {
        let mut all: Option<Operand> = None;
        for (iterator, index) in cursors {
            let has = selector!("#hasElem", "that");
            let mut has = self.send(iterator.span, iterator, has, [index.clone().into()])?;
            if let Some(earlier) = &all {
                has = self.send(iterator.span, earlier, selector!("#itAdd", "that"), [has])?;
            }
            all = Some(self.name(block, has));
        }
        Ok(all.unwrap_or_else(|| self.name(block, Typed::void(span))))
    }

    fn for_round(
        &mut self,
        span: Span,
        iterations: &'a [full::Declaration],
        cursors: &[(Operand, Operand)],
        body: &'a full::Expr,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        for (iteration, (iterator, index)) in iterations.iter().zip(cursors) {
            let mdf = element_mdf(&iteration.target);
            let selector = by_mdf("elem", mdf, &[symbol!("that")]);
            self.target(&mut block, &iteration.target, iteration.span, context, |this, _| {
                this.send(iteration.span, iterator, selector, [index.clone().into()])
            })?;
            if let Some(element) = self.scope.pop_if(|_| is_var(&iteration.target))
                && let (Some(iterator), Some(index)) = (self.reveal(iterator), self.reveal(index))
            {
                self.scope.push(Local { role: Role::Element { iterator, index, mdf }, ..element });
            }
        }
        self.statement(&mut block, context, |this, inner| this.expr(body, inner))?;
        for (_, index) in cursors {
            let next = self.send(index.span, index, selector!("succ"), [])?;
            if let Atom::Var(name) = index.atom {
                let step = self.assign(index.span, name, index.ty, next);
                self.perform(&mut block, step);
            }
        }
        Ok(self.close(block, span, Typed::void(span)))
    }

    /// Puts a fresh variable in scope, so that it can be found by name.
    fn reveal(&mut self, operand: &Operand) -> Option<Symbol> {
        let Atom::Var(name) = operand.atom else { return None };
        self.bind(name, operand.ty?);
        Some(name)
    }

    fn remaining(&mut self, rest: Remaining<'a>, context: Context) -> Result<Typed> {
        if let Some((field, fields)) = rest.fields.split_first() {
            let rest = Remaining { fields, ..rest };
            return match &field.ty {
                full::LocalType::Type(ty) => self.narrow(field.name, ty, field.span, rest, context),
                _ => self.remaining(rest, context),
            };
        }
        let Some((first, matches)) = rest.matches.split_first() else {
            return self.expr(rest.then, context);
        };
        let rest = Remaining { matches, ..rest };
        let mut block = self.open();
        let (result, span) = match first {
            Match::Narrow { name, ty, span } => {
                (self.narrow(*name, ty, *span, rest, context)?, span)
            }
            Match::Bind { ty, name, value, span } => {
                let value = self.operand(&mut block, value, context)?;
                let binding = Binding { name: Some(*name), ..Binding::typed(*span, ty.to_core()) };
                (self.test(value, binding, |this, _| this.remaining(rest, context))?, span)
            }
            Match::Fields { ty, fields, value, span } => {
                let value = self.operand(&mut block, value, context)?;
                let unpack = |this: &mut Self, object: Operand| {
                    let mut inner = this.open();
                    for field in fields {
                        let binding =
                            Binding { name: Some(field.name), ..Binding::fresh(field.span) };
                        this.field(&mut inner, &object, binding, false)?;
                    }
                    let result = this.remaining(Remaining { fields, ..rest }, context)?;
                    Ok(this.close(inner, *span, result))
                };
                let result = match ty {
                    Some(ty) => self.test(value, Binding::typed(*span, ty.to_core()), unpack)?,
                    None => unpack(self, value)?,
                };
                (result, span)
            }
        };
        Ok(self.close(block, *span, result))
    }

    /// `if x<:T e` is `if T y=x e[x=y]`.
    fn narrow(
        &mut self,
        name: Symbol,
        ty: &full::Type,
        span: Span,
        rest: Remaining<'a>,
        context: Context,
    ) -> Result<Typed> {
        let binding = Binding::typed(span, ty.to_core());
        self.test(self.variable(name, span), binding, |this, narrowed| {
            if let (Atom::Var(other), Some(ty)) = (narrowed.atom, narrowed.ty) {
                this.scope.push(Local { name, ty, role: Role::Narrowed(other) });
            }
            this.remaining(rest, context)
        })
    }

    /// `if T x=xP e` is `(T x=(return xP catch return T y y) catch return Any _ void  e)`.
    fn test(
        &mut self,
        value: Operand,
        binding: Binding,
        then: impl FnOnce(&mut Self, Operand) -> Result<Typed>,
    ) -> Result<Typed> {
        let span = binding.span;
        let ty = binding.ty.clone().unwrap_or(Type::imm(Path::Any));
        let any = Type::new(ty.mdf, Path::Any);
        let (mut block, mut attempt) = (self.open(), self.open());
        self.perform(&mut attempt, Typed::throw(span, Throw::Return, value.into()));
        self.catch(&mut attempt, span, (Throw::Return, ty, None), |_, matched| Ok(matched.into()))?;
        let matched = self.close(attempt, span, Typed::unreachable(span));
        let matched = self.declare_value(&mut block, binding, matched);
        self.catch(&mut block, span, (Throw::Return, any, None), |_, _| Ok(Typed::void(span)))?;
        let then = then(self, matched)?;
        Ok(self.close(block, span, then))
    }
}

/// `methName(x, mdf?)`.
fn by_mdf(name: &str, mdf: Option<Mdf>, parameters: &[Symbol]) -> Selector {
    let name = format!("#{name}#{}", mdf.map_or("default", Mdf::keyword));
    Selector::new(Symbol::new(&name), None, parameters)
}

fn is_var(target: &Target) -> bool {
    matches!(target, Target::Variable(binder) if binder.var)
}

/// The types that a target gives: its own, then those of its fields.
fn local_types(target: &Target) -> impl Iterator<Item = &full::LocalType> {
    let (own, fields) = match target {
        Target::Statement => (None, &[][..]),
        Target::Ignore(ty) => (Some(ty), &[][..]),
        Target::Variable(binder) => (Some(&binder.ty), &[][..]),
        Target::Fields(ty, fields) => (Some(ty), &fields[..]),
    };
    own.into_iter().chain(fields.iter().map(|field| &field.ty))
}

/// Whether the loop may replace or mutate the elements.
fn updates(target: &Target) -> bool {
    is_var(target) || local_types(target).any(permits_mutation)
}

/// The modifier of the target, or else the most permissive among its fields.
fn element_mdf(target: &Target) -> Option<Mdf> {
    let is_declared = |mdf: &Mdf| local_types(target).any(|ty| declared_mdf(ty) == Some(*mdf));
    let fields =
        || [Mdf::Capsule, Mdf::Mut, Mdf::Lent, Mdf::Read, Mdf::Imm].into_iter().find(is_declared);
    local_types(target).next().and_then(declared_mdf).or_else(fields)
}
