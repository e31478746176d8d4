//! Blocks, declarations and catches.

use super::half::{self, Atom, ExprKind as Half, LocalType};
use super::{Context, Desugarer, Operand, Typed};
use crate::diagnostics::Result;
use crate::infer::{Sym, Syms};
use crate::library::{Lib, Library, Mdf, Throw, Type};
use crate::names::{Path, Place, Selector, Symbol};
use crate::selector;
use crate::source::Span;
use crate::syntax::full::{self, Target};

/// A block that is being built: its declarations, then its catches, then [`Desugarer::close`].
pub(super) struct Open {
    declarations: Vec<half::Declaration>,
    catches: Vec<half::Catch>,
    /// The result types of the catches.
    results: Syms,
    scope: usize,
    /// Where the `return`s of the declarations start, and where they end once there is a catch.
    returns: (usize, usize),
}

/// `var? TLocal x`, with no name for `_`.
pub(super) struct Binding {
    pub var: bool,
    pub mdf: Option<Mdf>,
    pub ty: Option<Type>,
    pub name: Option<Symbol>,
    pub span: Span,
}

impl Binding {
    /// A fresh variable of inferred type.
    pub fn fresh(span: Span) -> Binding {
        Binding { var: false, mdf: None, ty: None, name: None, span }
    }

    pub fn typed(span: Span, ty: Type) -> Binding {
        Binding { ty: Some(ty), ..Binding::fresh(span) }
    }

    fn local(span: Span, ty: &full::LocalType) -> Binding {
        match ty {
            full::LocalType::Inferred => Binding::fresh(span),
            full::LocalType::Mdf(mdf) => Binding { mdf: Some(*mdf), ..Binding::fresh(span) },
            full::LocalType::Type(ty) => Binding::typed(span, ty.to_core()),
        }
    }

    fn of(binder: &full::Binder) -> Binding {
        let local = Binding::local(binder.span, &binder.ty);
        Binding { var: binder.var, name: Some(binder.name), ..local }
    }
}

/// The modifier that a declaration gives: the written one, or `imm` for a type without one.
pub(super) fn declared_mdf(ty: &full::LocalType) -> Option<Mdf> {
    match ty {
        full::LocalType::Inferred => None,
        full::LocalType::Mdf(mdf) => Some(*mdf),
        full::LocalType::Type(ty) => Some(ty.mdf.unwrap_or(Mdf::Imm)),
    }
}

pub(super) fn permits_mutation(ty: &full::LocalType) -> bool {
    matches!(declared_mdf(ty), Some(Mdf::Capsule | Mdf::Mut | Mdf::Lent))
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn round_block(
        &mut self,
        span: Span,
        source: &'a full::Block,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        self.declarations(&mut block, &source.guarded, context)?;
        for catch in &source.catches {
            let throw = catch.throw.unwrap_or(Throw::Exception);
            self.catch(
                &mut block,
                catch.span,
                (throw, catch.ty.to_core(), catch.name),
                |this, _| this.expr(&catch.body, context),
            )?;
        }
        for ty in &source.whoops {
            let caught = (Throw::Exception, ty.to_core(), None);
            self.catch(&mut block, ty.span, caught, |this, x| this.whoopsed(x, span))?;
        }
        let mut rest = self.open();
        self.declarations(&mut rest, &source.rest, context)?;
        let ends_abruptly = || source.guarded.last().is_some_and(|d| d.value.is_returning());
        let result = match &source.result {
            Some(result) => self.expr(result, context)?,
            None if !source.curly && ends_abruptly() => Typed::unreachable(span),
            None => Typed::void(span),
        };
        let result = self.close(rest, span, result);
        Ok(self.close(block, span, result))
    }

    /// `{Ds}` is `((Ds void) catch return T x x  error void)`, with `T` inferred.
    pub(super) fn curly_block(
        &mut self,
        span: Span,
        source: &'a full::Block,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        self.statement(&mut block, context, |this, inner| this.round_block(span, source, inner))?;
        let returned = self.returns.split_off(block.returns.0);
        let mut result: Syms = returned.iter().map(|&(ty, _)| ty).collect();
        result.extend_from_slice(context.expected);
        let name = self.fresh();
        let body = half::Expr::new(span, Half::Atom(Atom::Var(name)));
        let ty = LocalType::Inferred(None, result.clone());
        block.catches.push(half::Catch { throw: Throw::Return, ty, name, body, span, returned });
        block.results = result;
        Ok(self.close(block, span, Typed::unreachable(span)))
    }

    /// `e<:T` is `(T x=e x)`.
    pub(super) fn cast(
        &mut self,
        span: Span,
        value: &'a full::Expr,
        ty: &full::Type,
        context: Context,
    ) -> Result<Typed> {
        let mut block = self.open();
        let binding = Binding::typed(span, ty.to_core());
        let x =
            self.declare(&mut block, binding, context, |this, inner| this.expr(value, inner))?;
        Ok(self.close(block, span, x.into()))
    }

    pub(super) fn open(&self) -> Open {
        let returns = (self.returns.len(), self.returns.len());
        let (declarations, catches, results) = (Vec::new(), Vec::new(), Syms::new());
        Open { declarations, catches, results, scope: self.scope.len(), returns }
    }

    pub(super) fn close(&mut self, block: Open, span: Span, result: Typed) -> Typed {
        let Open { declarations, catches, mut results, scope, .. } = block;
        self.scope.truncate(scope);
        if declarations.is_empty() && catches.is_empty() {
            return result;
        }
        for ty in result.result {
            if !results.contains(&ty) {
                results.push(ty);
            }
        }
        let block = half::Block { declarations, catches, result: result.expr };
        Typed { expr: half::Expr::new(span, Half::Block(Box::new(block))), result: results }
    }

    /// Adds `binding = value` to `block`, and returns the variable.
    pub(super) fn declare(
        &mut self,
        block: &mut Open,
        binding: Binding,
        context: Context,
        value: impl FnOnce(&mut Self, Context) -> Result<Typed>,
    ) -> Result<Operand> {
        let expected = binding.ty.as_ref().map(|ty| self.known(ty));
        let value = value(self, context.expecting(expected.as_slice()))?;
        Ok(self.declare_value(block, binding, value))
    }

    pub(super) fn declare_value(
        &mut self,
        block: &mut Open,
        binding: Binding,
        value: Typed,
    ) -> Operand {
        let Binding { var, mdf, span, .. } = binding;
        let (ty, known) = match binding.ty {
            Some(ty) => {
                let known = self.known(&ty);
                self.solver.constrain(&value.result, &[known]);
                (LocalType::Written(ty), known)
            }
            None => {
                let known = self.solver.variable(self.program, mdf, &value.result);
                (LocalType::Inferred(mdf, value.result), known)
            }
        };
        let name = binding.name.unwrap_or_else(|| self.fresh());
        if binding.name.is_some() {
            self.bind(name, known);
        }
        block.declarations.push(half::Declaration { var, ty, name, value: value.expr, span });
        Operand { atom: Atom::Var(name), span, ty: Some(known) }
    }

    /// Adds `Void _ = value` to `block`.
    pub(super) fn statement(
        &mut self,
        block: &mut Open,
        context: Context,
        value: impl FnOnce(&mut Self, Context) -> Result<Typed>,
    ) -> Result<()> {
        let value = value(self, context.expecting(&[Sym::imm(Place::void())]))?;
        self.perform(block, value);
        Ok(())
    }

    pub(super) fn perform(&mut self, block: &mut Open, value: Typed) {
        self.declare_value(block, Binding::typed(value.expr.span, Type::imm(Path::Void)), value);
    }

    /// A fresh variable of `block` that holds `value`.
    pub(super) fn name(&mut self, block: &mut Open, value: Typed) -> Operand {
        self.declare_value(block, Binding::fresh(value.expr.span), value)
    }

    /// `expr` as an atom: itself, or a fresh variable of `block` that holds it.
    pub(super) fn operand(
        &mut self,
        block: &mut Open,
        expr: &'a full::Expr,
        context: Context,
    ) -> Result<Operand> {
        let context = context.expecting(&[]);
        if let Some(operand) = self.atom(expr, context) {
            return Ok(operand);
        }
        let value = self.expr(expr, context)?;
        Ok(self.name(block, value))
    }

    pub(super) fn catch(
        &mut self,
        block: &mut Open,
        span: Span,
        (throw, ty, name): (Throw, Type, Option<Symbol>),
        body: impl FnOnce(&mut Self, Operand) -> Result<Typed>,
    ) -> Result<()> {
        let known = self.known(&ty);
        if block.catches.is_empty() {
            block.returns.1 = self.returns.len();
        }
        if throw == Throw::Return {
            // The rules' `removeRets`.
            let (start, end) = block.returns;
            let escapes = |&(returned, _): &(Sym, Span)| ty.path != Path::Any && returned != known;
            let escaping: Vec<_> = self.returns.drain(start..end).filter(escapes).collect();
            block.returns.1 = start + escaping.len();
            self.returns.splice(start..start, escaping);
        }
        let name = name.unwrap_or_else(|| self.fresh());
        self.bind(name, known);
        let body = body(self, Operand { atom: Atom::Var(name), span, ty: Some(known) })?;
        self.scope.pop();
        block.results.extend(body.result);
        let ty = LocalType::Written(ty);
        block.catches.push(half::Catch {
            throw,
            ty,
            name,
            body: body.expr,
            span,
            returned: vec![],
        });
        Ok(())
    }

    /// Adds `target = value` to `block`.
    pub(super) fn target(
        &mut self,
        block: &mut Open,
        target: &Target,
        span: Span,
        context: Context,
        value: impl FnOnce(&mut Self, Context) -> Result<Typed>,
    ) -> Result<()> {
        let binding = match target {
            Target::Statement => return self.statement(block, context, value),
            Target::Ignore(ty) => Binding::local(span, ty),
            Target::Variable(binder) => Binding::of(binder),
            Target::Fields(full::LocalType::Inferred, fields) => {
                let has = |mdf| fields.iter().any(|field| declared_mdf(&field.ty) == Some(mdf));
                let mutable = (has(Mdf::Mut) || has(Mdf::Capsule)).then_some(Mdf::Mut);
                Binding {
                    mdf: mutable.or(has(Mdf::Lent).then_some(Mdf::Lent)),
                    ..Binding::fresh(span)
                }
            }
            Target::Fields(ty, _) => Binding::local(span, ty),
        };
        let object = self.declare(block, binding, context, value)?;
        if let Target::Fields(_, fields) = target {
            for field in fields {
                self.field(block, &object, Binding::of(field), permits_mutation(&field.ty))?;
            }
        }
        Ok(())
    }

    /// Adds `x1 = object.x()`, or `object.#x()` if the variable is to be mutated.
    pub(super) fn field(
        &mut self,
        block: &mut Open,
        object: &Operand,
        binding: Binding,
        exposed: bool,
    ) -> Result<()> {
        let name = binding.name.map_or("", Symbol::as_str);
        let name = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let name = Symbol::new(&if exposed { format!("#{name}") } else { name.to_owned() });
        let value = self.send(binding.span, object, Selector::new(name, None, &[]), [])?;
        self.declare_value(block, binding, value);
        Ok(())
    }

    fn declarations(
        &mut self,
        block: &mut Open,
        declarations: &'a [full::Declaration],
        context: Context,
    ) -> Result<()> {
        // A variable with a written type can be used before its declaration.
        for declaration in declarations {
            let binders = match &declaration.target {
                Target::Variable(binder) => std::slice::from_ref(binder),
                Target::Fields(_, binders) => binders,
                Target::Statement | Target::Ignore(_) => &[],
            };
            for binder in binders {
                if let full::LocalType::Type(ty) = &binder.ty {
                    self.bind(binder.name, self.known(&ty.to_core()));
                }
            }
        }
        declarations.iter().try_for_each(|full::Declaration { target, value, span }| {
            self.target(block, target, *span, context, |this, inner| this.expr(value, inner))
        })
    }

    /// `error x.#whoopsed(atPos={})`. The literal carries the position of the block.
    fn whoopsed(&mut self, exception: Operand, at: Span) -> Result<Typed> {
        let span = exception.span;
        let position = Typed::of(span, Half::Core(Lib::new(Library::empty(at))), Place::library());
        let message = self.send(span, &exception, selector!("#whoopsed", "atPos"), [position])?;
        Ok(Typed::throw(span, Throw::Error, message))
    }
}
