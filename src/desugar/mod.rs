//! FULL to HALF: the rules' `Y!e`.
//!
//! All sugar becomes calls, blocks and throws. Each expression also yields its possible result
//! types, which are symbolic where a class does not exist yet, and tells the [`Solver`] where such
//! a type flows. The types of the `return`s met so far are kept on a stack, for curly blocks.

mod blocks;
mod calls;
mod control;
pub mod half;

use smallvec::smallvec;

use self::half::{Atom, ExprKind as Half};
use crate::diagnostics::Result;
use crate::infer::{Solver, Sym, Syms};
use crate::library::{Header, Mdf, Throw, Type};
use crate::names::{Path, Place, Symbol};
use crate::program::Program;
use crate::source::Span;
use crate::symbol;
use crate::syntax::full::{self, ExprKind as Full, Operator};

/// The body of a method of the class at `here`.
pub fn method(
    program: &Program,
    solver: &mut Solver,
    here: Place,
    header: &Header,
    body: &full::Expr,
) -> Result<half::Expr> {
    let mut desugarer = Desugarer::new(program, solver, here);
    desugarer.bind(symbol!("this"), Sym::Known(header.receiver, here));
    for (name, ty) in header.named_parameters() {
        desugarer.bind(name, desugarer.known(ty));
    }
    let this = desugarer.variable(symbol!("this"), body.span);
    let result = [desugarer.known(&header.result)];
    let context = Context { slash: &result, receiver: Some(&this), expected: &result };
    let body = desugarer.expr(body, context)?;
    desugarer.solver.constrain(&body.result, &result);
    Ok(body.expr)
}

/// The `e` of a `C = e` in the library at `here`, and the FULL literals in it, left to right.
pub fn main<'a>(
    program: &Program,
    solver: &mut Solver,
    here: Place,
    value: &'a full::Expr,
) -> Result<(half::Expr, Vec<&'a full::Library>)> {
    let mut desugarer = Desugarer::new(program, solver, here);
    let value = desugarer.expr(value, Context { slash: &[], receiver: None, expected: &[] })?;
    Ok((value.expr, desugarer.literals))
}

struct Desugarer<'a, 'p> {
    program: &'p Program,
    solver: &'p mut Solver,
    here: Place,
    scope: Vec<Local>,
    /// What the `return`s that nothing has caught yet give, and where.
    returns: Vec<(Sym, Span)>,
    literals: Vec<&'a full::Library>,
    fresh: usize,
}

/// The part of the rules' `Y` that changes from one subexpression to the next.
#[derive(Clone, Copy)]
struct Context<'c> {
    /// What `\` stands for.
    slash: &'c [Sym],
    /// What `\x` is called on.
    receiver: Option<&'c Operand>,
    expected: &'c [Sym],
}

struct Local {
    name: Symbol,
    ty: Sym,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    Plain,
    /// Inside `if x<:T`, reading `x` reads this other variable.
    Narrowed(Symbol),
    /// The `var` of a `for`: an assignment also goes to the iterator.
    Element {
        iterator: Symbol,
        index: Symbol,
        mdf: Option<Mdf>,
    },
}

/// An expression and its possible types; none if it never gives a value.
struct Typed {
    expr: half::Expr,
    result: Syms,
}

/// An atom and its type; none for a variable that is declared later, without a type.
#[derive(Clone)]
struct Operand {
    atom: Atom,
    span: Span,
    ty: Option<Sym>,
}

impl<'c> Context<'c> {
    fn expecting(self, expected: &'c [Sym]) -> Context<'c> {
        Context { expected, ..self }
    }
}

impl Typed {
    fn of(span: Span, kind: Half, class: Place) -> Typed {
        Typed { expr: half::Expr::new(span, kind), result: smallvec![Sym::imm(class)] }
    }

    fn void(span: Span) -> Typed {
        Typed::of(span, Half::Void, Place::void())
    }

    fn throw(span: Span, throw: Throw, value: Typed) -> Typed {
        let kind = Half::Throw(throw, Box::new(value.expr));
        Typed { expr: half::Expr::new(span, kind), result: Syms::new() }
    }

    /// `error void`, which stands where control cannot arrive.
    fn unreachable(span: Span) -> Typed {
        Typed::throw(span, Throw::Error, Typed::void(span))
    }
}

impl From<Operand> for Typed {
    fn from(operand: Operand) -> Typed {
        let expr = half::Expr::new(operand.span, Half::Atom(operand.atom));
        Typed { expr, result: operand.ty.into_iter().collect() }
    }
}

impl<'a, 'p> Desugarer<'a, 'p> {
    fn new(program: &'p Program, solver: &'p mut Solver, here: Place) -> Self {
        let (scope, returns, literals) = (Vec::new(), Vec::new(), Vec::new());
        Desugarer { program, solver, here, scope, returns, literals, fresh: 0 }
    }

    fn expr(&mut self, expr: &'a full::Expr, context: Context) -> Result<Typed> {
        if let Some(operand) = self.atom(expr, context) {
            return Ok(operand.into());
        }
        let span = expr.span;
        match &expr.kind {
            Full::Var(_) | Full::Path(_) | Full::Slash | Full::Void => Ok(Typed::void(span)),
            Full::Library(library) => {
                self.literals.push(library);
                Ok(Typed::of(span, Half::Literal(self.literals.len() - 1), Place::library()))
            }
            Full::Core(library) => {
                Ok(Typed::of(span, Half::Core(library.clone()), Place::library()))
            }
            Full::SlashName(name) => self.slash_call(span, *name, &[], context),
            Full::Quote(text) => self.quote(span, text, context),
            Full::String { receiver, texts, expressions } => {
                self.string(span, receiver, texts, expressions, context)
            }
            Full::Unary(operator, operand) => self.unary(span, *operator, operand, context),
            Full::Binary(operator, operands) => self.binary(*operator, operands, context),
            Full::Cast(value, ty) => self.cast(span, value, ty, context),
            Full::Call { receiver, name, arguments } => {
                self.round_call(span, receiver, *name, arguments, context)
            }
            Full::Square { receiver, name, groups } => {
                self.square_call(span, receiver, *name, groups, context)
            }
            Full::Block(block) if block.curly => self.curly_block(span, block, context),
            Full::Block(block) => self.round_block(span, block, context),
            Full::Loop(body) => self.repeat(span, context, |this, inner| this.expr(body, inner)),
            Full::While { condition, body } => self.while_loop(
                span,
                context,
                |this, block| this.operand(block, condition, context),
                |this, inner| this.expr(body, inner),
            ),
            Full::For { iterations, body } => self.for_loop(span, iterations, body, context),
            Full::Throw(throw, value) => {
                let value = self.expr(value, context.expecting(&[]))?;
                if *throw == Throw::Return {
                    self.returns.extend(value.result.iter().map(|&ty| (ty, value.expr.span)));
                }
                Ok(Typed::throw(span, *throw, value))
            }
            Full::Update { name, operator, value } => {
                self.update(span, *name, *operator, value, context)
            }
            Full::If { condition, then, otherwise } => {
                self.if_else(span, condition, then, otherwise.as_deref(), context)
            }
            Full::IfMatch { matches, then } => self.if_match(matches, then, context),
        }
    }

    /// `expr`, if it is an `xP`.
    fn atom(&mut self, expr: &full::Expr, context: Context) -> Option<Operand> {
        let span = expr.span;
        Some(match &expr.kind {
            Full::Var(name) => self.variable(*name, span),
            Full::Path(path) => {
                let any = Sym::Known(Mdf::Class, Place::any());
                let wants_any = context.expected.first() == Some(&any)
                    && context.expected.iter().all(|&expected| expected == any);
                self.class(*path, if wants_any { Path::Any } else { *path }, span)
            }
            Full::Slash => self.slash(span, context),
            Full::Cast(inner, ty) => {
                let ty = ty.to_core();
                let seen_as = Some(self.known(&ty));
                let atom = match inner.kind {
                    Full::Path(path) => Atom::Class(path, ty),
                    Full::Slash => Atom::Slash(context.slash.into(), Some(ty)),
                    _ => return None,
                };
                Operand { atom, span, ty: seen_as }
            }
            _ => return None,
        })
    }

    fn variable(&self, name: Symbol, span: Span) -> Operand {
        let local = self.scope.iter().rev().find(|local| local.name == name);
        let name = match local {
            Some(Local { role: Role::Narrowed(other), .. }) => *other,
            _ => name,
        };
        Operand { atom: Atom::Var(name), span, ty: local.map(|local| local.ty) }
    }

    fn class(&self, path: Path, seen_as: Path, span: Span) -> Operand {
        let ty = Type::new(Mdf::Class, seen_as);
        Operand { ty: Some(self.known(&ty)), atom: Atom::Class(path, ty), span }
    }

    fn slash(&mut self, span: Span, context: Context) -> Operand {
        let ty = self.solver.variable(self.program, Some(Mdf::Class), context.slash);
        Operand { atom: Atom::Slash(context.slash.into(), None), span, ty: Some(ty) }
    }

    /// `x := e` and `x OP= e`.
    fn update(
        &mut self,
        span: Span,
        name: Symbol,
        operator: Option<Operator>,
        value: &'a full::Expr,
        context: Context,
    ) -> Result<Typed> {
        let is_target = |local: &&Local| local.name == name && !local.is_narrowed();
        let target = self.scope.iter().rev().find(is_target).map(|local| (local.ty, local.role));
        let ty = target.map(|(ty, _)| ty);
        let mut new_value = |this: &mut Self, context: Context| match operator {
            None => this.expr(value, context),
            Some(operator) => {
                let mut block = this.open();
                let old = Operand { atom: Atom::Var(name), span, ty };
                let operands = vec![old, this.operand(&mut block, value, context)?];
                let result = this.operator(span, operator, operands);
                Ok(this.close(block, span, result))
            }
        };
        let value = match target {
            Some((_, Role::Element { iterator, index, mdf })) => {
                self.update_element(span, (iterator, index, mdf), &mut new_value)?
            }
            _ => new_value(self, context.expecting(ty.as_slice()))?,
        };
        Ok(self.assign(span, name, ty, value))
    }

    fn assign(&mut self, span: Span, name: Symbol, ty: Option<Sym>, value: Typed) -> Typed {
        self.solver.constrain(&value.result, ty.as_slice());
        Typed::of(span, Half::Assign(name, Box::new(value.expr)), Place::void())
    }

    fn known(&self, ty: &Type) -> Sym {
        Sym::Known(ty.mdf, self.here.resolve(ty.path))
    }

    fn bind(&mut self, name: Symbol, ty: Sym) {
        self.scope.push(Local { name, ty, role: Role::Plain });
    }

    fn fresh(&mut self) -> Symbol {
        self.fresh += 1;
        Symbol::fresh(self.fresh - 1)
    }
}

impl Local {
    fn is_narrowed(&self) -> bool {
        matches!(self.role, Role::Narrowed(_))
    }
}
