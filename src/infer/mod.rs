//! HALF to CORE: the rules' `I!e`. Each symbolic type gets a class and a modifier, and each
//! operator becomes a call. Nothing is checked here beyond that: typing comes later.

mod exceptions;
mod operators;
mod solver;

pub use exceptions::infer_exceptions;
use solver::Solved;
pub use solver::{Solver, Sym, Syms};

use crate::desugar::half::{self, Atom, ExprKind as Half, LocalType};
use crate::diagnostics::Diagnostic;
use crate::library::{Catch, Declaration, Expr, ExprKind, Header, Lib, Mdf, Throw, Type};
use crate::names::{Place, Selector, Symbol};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::full::Operator;
use crate::{symbol, typing};

type Result<T> = std::result::Result<T, Stuck>;

/// Why inference stopped.
pub struct Stuck {
    pub error: Diagnostic,
    /// The class that did not have what was needed. The main loop knows whether that is yet to come.
    pub lack: Option<(Place, Lack)>,
}

#[derive(Clone, Copy)]
pub enum Lack {
    /// The type of its result was needed, or else that of a parameter.
    Method {
        selector: Selector,
        for_parameter: bool,
    },
    Operator,
}

impl From<Diagnostic> for Stuck {
    fn from(error: Diagnostic) -> Stuck {
        Stuck { error, lack: None }
    }
}

/// Says that the class of the variable at `span` is needed before its declaration gives it one.
pub fn used_before_declaration(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{}` is used before its declaration", span.text()))
        .help("move its declaration before this use")
}

/// The body of a method of the class at `here`.
pub fn method(
    program: &Program,
    solver: &mut Solver,
    here: Place,
    header: &Header,
    body: &half::Expr,
) -> Result<Expr> {
    let mut inference = Inference::new(program, solver, here, &[]);
    inference.scope.push((symbol!("this"), (header.receiver, here)));
    header.named_parameters().for_each(|(name, ty)| inference.bind(name, ty));
    inference.expr(body)
}

/// The `e` of a `C = e` in the library at `here`. `literals` are its FULL literals, compiled.
pub fn main(
    program: &Program,
    solver: &mut Solver,
    here: Place,
    value: &half::Expr,
    literals: &[Lib],
) -> Result<Expr> {
    Inference::new(program, solver, here, literals).expr(value)
}

struct Inference<'p> {
    program: &'p Program,
    solver: &'p mut Solver,
    here: Place,
    literals: &'p [Lib],
    scope: Vec<(Symbol, Solved)>,
    /// The calls met so far, to locate the one that an error is about.
    calls: Vec<(Place, Selector, Span)>,
}

impl<'p> Inference<'p> {
    fn new(program: &'p Program, solver: &'p mut Solver, here: Place, literals: &'p [Lib]) -> Self {
        Inference { program, solver, here, literals, scope: Vec::new(), calls: Vec::new() }
    }

    fn expr(&mut self, expr: &half::Expr) -> Result<Expr> {
        let span = expr.span;
        let kind = match &expr.kind {
            Half::Atom(atom) => return self.atom(atom, span),
            Half::Void => ExprKind::Void,
            Half::Core(library) => ExprKind::Library(library.clone()),
            Half::Literal(index) => ExprKind::Library(self.literals[*index].clone()),
            Half::Call(call) => {
                let receiver = self.atom(&call.receiver.0, call.receiver.1)?;
                if let Some((_, class)) = self.type_of(&receiver) {
                    self.calls.push((class, call.selector, span));
                }
                let arguments =
                    call.arguments.iter().map(|e| self.expr(e)).collect::<Result<_>>()?;
                return Ok(Expr::call(span, receiver, call.selector, arguments));
            }
            Half::Operator(operator, operands) => return self.operator(span, *operator, operands),
            Half::Text { builder, text } => {
                ExprKind::Text { builder: *builder, text: text.clone() }
            }
            Half::Loop(body) => ExprKind::Loop(Box::new(self.expr(body)?)),
            Half::Throw(throw, value) => ExprKind::Throw(*throw, Box::new(self.expr(value)?)),
            Half::Assign(name, value) => ExprKind::Assign(*name, Box::new(self.expr(value)?)),
            Half::Block(block) => return self.block(span, block),
        };
        Ok(Expr::new(span, kind))
    }

    fn atom(&mut self, atom: &Atom, span: Span) -> Result<Expr> {
        let (path, seen_as) = match atom {
            Atom::Var(name) => return Ok(Expr::var(span, *name)),
            Atom::Class(path, ty) => (*path, ty.with_mdf(Mdf::Class)),
            Atom::Slash(types, ty) => {
                let path = self.infer(types, span, "the class that `\\` or `'` stands for")?.path;
                (
                    path,
                    ty.as_ref().map_or(Type::new(Mdf::Class, path), |ty| ty.with_mdf(Mdf::Class)),
                )
            }
        };
        Ok(Expr::new(span, ExprKind::Class(path, Box::new(seen_as))))
    }

    fn operator(
        &mut self,
        span: Span,
        operator: Operator,
        operands: &[(Atom, Span)],
    ) -> Result<Expr> {
        let mut atoms = Vec::with_capacity(operands.len());
        let mut types = Vec::with_capacity(operands.len());
        for (atom, span) in operands {
            let atom = self.atom(atom, *span)?;
            types.push(self.type_of(&atom).ok_or_else(|| used_before_declaration(*span))?);
            atoms.push(atom);
        }
        let options = operators::options(self.program, operator, &types);
        if let [(receiver, selector)] = options[..] {
            return Ok(Expr::call(span, atoms.remove(receiver), selector, atoms));
        }
        let absent = types.iter().map(|ty| ty.1).find(|&class| self.program.class(class).is_none());
        let error = match absent {
            Some(class) => typing::missing_class(self.program, class, span),
            None => operators::explain(self.program, span, operator, &types, options.len()),
        };
        let class = absent.or(types.first().filter(|_| options.is_empty()).map(|ty| ty.1));
        Err(Stuck { error, lack: class.map(|class| (class, Lack::Operator)) })
    }

    fn block(&mut self, span: Span, block: &half::Block) -> Result<Expr> {
        let outer = self.scope.len();
        let mut declarations = Vec::with_capacity(block.declarations.len());
        for declaration in &block.declarations {
            let half::Declaration { var, name, span, .. } = *declaration;
            let value = self.expr(&declaration.value)?;
            let mut ty = self.local_type(&declaration.ty, value.span, "the type of this")?;
            if let LocalType::Inferred(None, _) = declaration.ty {
                match ty.mdf {
                    Mdf::Read if self.may_be_immutable(&value) => ty.mdf = Mdf::Imm,
                    Mdf::Capsule if block.uses(name, false) > 1 => ty.mdf = Mdf::Mut,
                    _ => {}
                }
            }
            self.bind(name, &ty);
            declarations.push(Declaration { var, ty, name, value, span });
        }
        // The result comes first, as `if a b else c` is written, so that errors come in order.
        let result = self.expr(&block.result)?;
        self.scope.truncate(outer);
        let catches = block.catches.iter().map(|catch| self.catch(catch)).collect::<Result<_>>()?;
        Ok(Expr::block(span, declarations, catches, result))
    }

    fn catch(&mut self, catch: &half::Catch) -> Result<Catch> {
        let half::Catch { throw, name, span, .. } = *catch;
        let what =
            if throw == Throw::Return { "what this block returns" } else { "what is caught" };
        let ty = self.local_type(&catch.ty, span, what);
        let ty = ty.map_err(|error| self.stray_return(catch).map_or(error, Stuck::from))?;
        self.bind(name, &ty);
        let body = self.expr(&catch.body)?;
        self.scope.pop();
        Ok(Catch { throw, ty, name, body, span })
    }

    /// Blames the first `return` whose class suits neither its block nor the first `return`.
    fn stray_return(&mut self, catch: &half::Catch) -> Option<Diagnostic> {
        let LocalType::Inferred(_, types) = &catch.ty else { return None };
        let expected = self.solver.infer(self.program, &types[catch.returned.len()..]);
        let mut classes = Vec::new();
        for &(ty, span) in &catch.returned {
            classes.push((self.solver.infer(self.program, &[ty])?.1, span));
        }
        let wanted = expected.map_or(classes.first()?.0, |(_, class)| class);
        let &(found, span) = classes.iter().find(|it| !self.program.is_subtype(it.0, wanted))?;
        let error = typing::wrong_return(self.program, found, wanted, span);
        Some(match expected {
            Some(_) => error,
            None => error.label(classes[0].1, "as this one has"),
        })
    }

    fn local_type(&mut self, ty: &LocalType, span: Span, what: &str) -> Result<Type> {
        match ty {
            LocalType::Written(ty) => Ok(ty.clone()),
            LocalType::Inferred(mdf, types) => {
                let found = self.infer(types, span, what)?;
                Ok(Type { mdf: mdf.unwrap_or(found.mdf), ..found })
            }
        }
    }

    fn infer(&mut self, types: &[Sym], span: Span, what: &str) -> Result<Type> {
        match self.solver.infer(self.program, types) {
            Some((mdf, class)) => Ok(Type::new(mdf, self.here.path_to(class))),
            None => Err(self.failure(types, span, what)),
        }
    }

    /// `inferenceFailure`, blamed on a missing method or class if there is one.
    fn failure(&mut self, types: &[Sym], span: Span, what: &str) -> Stuck {
        let lack = self.solver.missing(self.program, types);
        let Some((class, Lack::Method { selector, .. })) = lack else {
            return self.ambiguity(types, span, what).into();
        };
        let call = self.calls.iter().rev().find(|call| (call.0, call.1) == (class, selector));
        let span = call.map_or(span, |call| call.2);
        Stuck { error: typing::unknown_method(self.program, class, selector, span), lack }
    }

    fn ambiguity(&mut self, types: &[Sym], span: Span, what: &str) -> Diagnostic {
        let error = Diagnostic::new(span, format!("cannot infer {what}"));
        let mut known: Vec<_> = (self.solver.each_known(self.program, types).iter())
            .map(|(mdf, class)| format!("`{mdf} {}`", typing::wording::class_name(*class)))
            .collect();
        known.sort();
        known.dedup();
        match known.is_empty() {
            true => error.help("write the type"),
            false => error
                .note(format!(
                    "it can be {}, and none of them covers the others",
                    known.join(" or ")
                ))
                .help("declare a variable with a type that covers them all"),
        }
    }

    /// Whether a `read` value is taken to be `imm`: it comes from no mutable or readable variable.
    fn may_be_immutable(&self, value: &Expr) -> bool {
        if let ExprKind::Block(block) = &value.kind
            && let ExprKind::Var(result) = block.result.kind
            && block.declarations.iter().any(|d| d.name == result && d.ty.mdf == Mdf::Read)
        {
            return false;
        }
        let mut isolated = true;
        value.walk(&mut |inner| {
            let ty = inner.variable().and_then(|name| self.lookup(name));
            isolated &= !matches!(ty, Some((Mdf::Read | Mdf::Lent | Mdf::Mut, _)));
        });
        isolated
    }

    fn type_of(&self, atom: &Expr) -> Option<Solved> {
        match &atom.kind {
            ExprKind::Class(_, ty) => Some((ty.mdf, self.here.resolve(ty.path))),
            _ => self.lookup(atom.variable()?),
        }
    }

    fn lookup(&self, name: Symbol) -> Option<Solved> {
        self.scope.iter().rev().find(|(bound, _)| *bound == name).map(|&(_, ty)| ty)
    }

    fn bind(&mut self, name: Symbol, ty: &Type) {
        self.scope.push((name, (ty.mdf, self.here.resolve(ty.path))));
    }
}
