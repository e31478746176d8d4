//! `Q |- e : P`: the classes of expressions, and checked throws.
//!
//! The expected class is pushed down to each branch that can give the result, so every node is
//! visited once. An error is recorded and the visit goes on. The [`Term`] that comes back is what
//! the modifier rules need.

use super::path_errors::{self as errors, Mismatch};
use super::scope::{Guard, Scope, UsedTooEarly};
use super::terms::{
    Binding, BindingId, Bindings, CallTerm, Compound, Duty, Getter, Role, Term, TermKind,
};
use crate::diagnostics::Diagnostic;
use crate::library::{
    Block, Catch, Declaration, Expr, ExprKind, Lib, Mdf, Method, Throw, Type, char_selector,
};
use crate::names::{Path, Place, Selector, Symbol};
use crate::program::Program;
use crate::source::Span;
use crate::symbol;

pub struct PathPass<'a> {
    program: &'a Program,
    here: Place,
    /// `None` in a main.
    method: Option<&'a Method>,
    scope: Scope,
    /// `Ps`: the exceptions that are declared or caught at this point.
    exceptions: Vec<Place>,
    /// `Ts`: the classes of the `return`s that are caught at this point.
    returns: Vec<Place>,
    /// `mdfs`: the `catch return`s of the innermost block that has some are among these.
    return_catches: &'a [Catch],
    found: Found<'a>,
}

/// What a [`PathPass`] leaves beside its terms.
#[derive(Default)]
pub struct Found<'a> {
    pub bindings: Bindings,
    pub errors: Vec<Diagnostic>,
    pub literals: Vec<&'a Lib>,
    /// The classes met where the expectation was [`Expected::Collected`].
    pub results: Vec<Place>,
}

#[derive(Clone, Copy)]
pub struct Want {
    pub expected: Expected,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub enum Expected {
    Class(Place),
    /// Any class that may be thrown at this point in this way.
    Thrown(Throw),
    Collected,
}

impl Want {
    pub fn class(class: Place, role: Role) -> Want {
        Want { expected: Expected::Class(class), role }
    }
}

impl<'a> PathPass<'a> {
    pub fn for_main(program: &'a Program, here: Place) -> PathPass<'a> {
        PathPass {
            program,
            here,
            method: None,
            scope: Scope::default(),
            exceptions: vec![Place::any()],
            returns: Vec::new(),
            return_catches: &[],
            found: Found::default(),
        }
    }

    pub fn for_method(program: &'a Program, here: Place, method: &'a Method) -> PathPass<'a> {
        let header = &method.header;
        let mut pass = PathPass { method: Some(method), ..PathPass::for_main(program, here) };
        pass.exceptions.clear();
        pass.exceptions.extend(header.exceptions.iter().map(|ty| here.resolve(ty.path)));
        let receiver = Type::new(header.receiver, Path::THIS);
        for (name, ty) in
            [(symbol!("this"), &receiver)].into_iter().chain(header.named_parameters())
        {
            pass.scope.bind(Binding { parameter: true, ..pass.binding(name, ty, method.span) });
        }
        pass
    }

    pub fn finish(self) -> Found<'a> {
        Found { bindings: self.scope.bindings, ..self.found }
    }

    pub fn expr(&mut self, expr: &'a Expr, want: Want) -> Term {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Var(_) | ExprKind::Class(..) => match self.atom(expr) {
                Some((class, term)) => {
                    self.require(class, want, span);
                    term
                }
                None => Term::faulty(span),
            },
            ExprKind::Void => self.constant(Place::void(), want, span),
            ExprKind::Library(library) => {
                self.found.literals.push(library);
                self.constant(Place::library(), want, span)
            }
            ExprKind::Call(call) => (self.atom(&call.receiver))
                .and_then(|receiver| {
                    self.call(receiver, call.selector, &call.arguments, want, span)
                })
                .unwrap_or_else(|| Term::faulty(span)),
            ExprKind::Text { builder, text } => {
                let duties = self.text(*builder, text, span).unwrap_or_default();
                self.statement(Compound { duties, ..Compound::default() }, want, span)
            }
            ExprKind::Loop(body) => {
                let outer = self.scope.first_in_loop.replace(self.scope.bindings.next_id());
                let duties = vec![self.duty(body, Place::void(), Mdf::Imm, Role::LoopBody)];
                self.scope.first_in_loop = outer;
                self.statement(Compound { duties, ..Compound::default() }, want, span)
            }
            ExprKind::Throw(throw, value) => self.throw(*throw, value, span),
            ExprKind::Assign(name, value) => {
                let update = self.update(*name, value, span).unwrap_or_default();
                self.statement(update, want, span)
            }
            ExprKind::Block(block) => Term::new(span, TermKind::Compound(self.block(block, want))),
        }
    }

    /// (x) and (Path), with `guess`.
    fn atom(&mut self, expr: &Expr) -> Option<(Place, Term)> {
        match &expr.kind {
            ExprKind::Var(name) => self.variable(*name, expr.span),
            ExprKind::Class(path, ty) => {
                let (class, seen_as) = (self.here.resolve(*path), self.here.resolve(ty.path));
                if !self.program.is_subtype(class, seen_as) {
                    self.report(errors::bad_class_cast(class, seen_as, expr.span));
                } else if seen_as != Place::any() && self.is_interface(class) {
                    self.report(errors::interface_as_object(class, expr.span));
                }
                Some((seen_as, Term::new(expr.span, TermKind::Constant(Mdf::Class))))
            }
            _ => self.fail(Diagnostic::new(expr.span, "a receiver must be a variable or a class")),
        }
    }

    fn variable(&mut self, name: Symbol, span: Span) -> Option<(Place, Term)> {
        let id = self.find(name, span)?;
        let class = self.scope.bindings[id].class;
        match self.scope.mention(id) {
            Ok(seen) => Some((class, Term::new(span, TermKind::Variable(seen)))),
            Err(UsedTooEarly) => self.fail(errors::used_too_early(&self.scope.bindings[id], span)),
        }
    }

    /// (mcall).
    fn call(
        &mut self,
        (class, receiver): (Place, Term),
        selector: Selector,
        arguments: &'a [Expr],
        want: Want,
        span: Span,
    ) -> Option<Term> {
        let method = self.program.method(class, selector);
        let Some(method) = method.filter(|m| m.header.parameters.len() == arguments.len()) else {
            return self.fail(errors::unknown_method(self.program, class, selector, span));
        };
        let header = &method.header;
        let mut operands = Vec::with_capacity(arguments.len() + 1);
        operands.push(receiver);
        for (argument, ty) in arguments.iter().zip(&header.parameters) {
            let role = Role::Operand(class, selector, operands.len());
            operands.push(self.expr(argument, Want::class(class.resolve(ty.path), role)));
        }
        for exception in header.exceptions.iter().map(|ty| class.resolve(ty.path)) {
            if !self.is_among(exception, &self.exceptions) {
                let thrower = Some((class, selector));
                self.report(errors::leaked_exception(exception, thrower, self.method, span));
            }
        }
        self.require(class.resolve(header.result.path), want, span);
        Some(Term::new(span, TermKind::Call(CallTerm { class, method, operands })))
    }

    /// One (mcall) for each distinct character.
    fn text(&mut self, builder: Symbol, text: &str, span: Span) -> Option<Vec<Duty>> {
        let mut duties = Vec::new();
        let mut seen = [false; 129];
        for character in text.chars() {
            if std::mem::replace(&mut seen[(character as usize).min(128)], true) {
                continue;
            }
            let (class, receiver) = self.variable(builder, span)?;
            let role = Role::Operand(class, crate::selector!("#from", "stringLiteral"), 1);
            duties.push(if let Some(selector) = char_selector(character) {
                let want = Want::class(Place::void(), role);
                let term = self.call((class, receiver), selector, &[], want, span)?;
                Duty { term, expected: Mdf::PartImm, role }
            } else if self.native_kind(class) == Some(symbol!("StringBuilder")) {
                Duty { term: receiver, expected: Mdf::Lent, role }
            } else {
                return self.fail(errors::bad_character(character, span));
            });
        }
        Some(duties)
    }

    /// (throw) and (throw-return).
    fn throw(&mut self, throw: Throw, value: &'a Expr, span: Span) -> Term {
        let expected = match throw {
            Throw::Return => most_specific_mdf(self.return_mdfs()).map(Mdf::to_fwd),
            Throw::Error | Throw::Exception => Some(Mdf::Imm),
        };
        let Some(expected) = expected else {
            self.report(errors::uncatchable_return(self.returns.is_empty(), span));
            return Term::faulty(span);
        };
        let role = Role::Thrown(throw);
        let term = self.expr(value, Want { expected: Expected::Thrown(throw), role });
        let duties = vec![Duty { term, expected, role }];
        Term::new(span, TermKind::Compound(Compound { duties, ..Compound::default() }))
    }

    /// (xUpdate).
    fn update(&mut self, name: Symbol, value: &'a Expr, span: Span) -> Option<Compound> {
        let id = self.find(name, span)?;
        let binding = &self.scope.bindings[id];
        if !binding.var {
            return self.fail(errors::not_updatable(binding, span));
        }
        if self.scope.is_pending(id) {
            return self.fail(errors::updated_too_early(binding, span));
        }
        if let Some(catch) = self.scope.guard_of(id) {
            return self.fail(errors::updated_under_catch(binding, catch, span));
        }
        let duties = vec![self.duty(value, binding.class, binding.mdf, Role::Assigned(id))];
        Some(Compound { duties, assigned: Some(id), ..Compound::default() })
    }

    /// (block).
    fn block(&mut self, block: &'a Block, want: Want) -> Compound {
        let outside = self.scope.bindings.next_id();
        let mut results = Vec::with_capacity(block.catches.len() + 1);
        results.extend(block.catches.iter().map(|catch| self.catch(catch, want)));

        let first = self.scope.bindings.next_id();
        for Declaration { var, ty, name, span, value } in &block.declarations {
            let getter = self.getter(value);
            self.scope.declare(Binding { var: *var, getter, ..self.binding(*name, ty, *span) });
        }
        let duties = self
            .guarded(&block.catches, first, |pass| pass.declarations(&block.declarations, first));
        results.insert(0, self.expr(&block.result, want));
        (0..block.declarations.len()).rev().for_each(|index| self.scope.unbind(first.plus(index)));
        let promotion = (!duties.is_empty()).then_some(outside);
        let is_curly = |catch: &Catch| catch.throw == Throw::Return && catch.name.is_fresh();
        let returned = matches!(&block.catches[..], [only] if is_curly(only)).then_some(outside);
        Compound { duties, results, promotion, assigned: None, returned }
    }

    /// Runs `visit` with `catches` in force over the bindings from `first` on.
    fn guarded<T>(
        &mut self,
        catches: &'a [Catch],
        first: BindingId,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (exceptions, returns) = (self.exceptions.len(), self.returns.len());
        let (guard, return_catches) = (self.scope.guard, self.return_catches);
        for catch in catches {
            match catch.throw {
                Throw::Error => {
                    self.scope.guard = Some(Guard { first_inside: first, catch: catch.span });
                }
                Throw::Exception => self.exceptions.push(self.here.resolve(catch.ty.path)),
                Throw::Return => {
                    self.returns.push(self.here.resolve(catch.ty.path));
                    self.return_catches = catches;
                }
            }
        }
        let result = visit(self);
        self.exceptions.truncate(exceptions);
        self.returns.truncate(returns);
        (self.scope.guard, self.return_catches) = (guard, return_catches);
        result
    }

    /// (Ds).
    fn declarations(&mut self, declarations: &'a [Declaration], first: BindingId) -> Vec<Duty> {
        let mut duties = Vec::with_capacity(declarations.len());
        let mut in_group = false;
        for (index, declaration) in declarations.iter().enumerate() {
            let id = first.plus(index);
            if !in_group {
                self.scope.open_group(id);
            }
            let (class, mdf) = (self.scope.bindings[id].class, declaration.ty.mdf.to_part());
            duties.push(self.duty(&declaration.value, class, mdf, Role::Initialiser(id)));
            let reach = self.scope.group_reach();
            in_group = reach > Some(id);
            if in_group {
                continue;
            }
            self.scope.close_group(id);
            if let Some(circular) = reach.filter(|_| self.return_mdfs().any(Mdf::is_fwd)) {
                self.report(errors::may_return_placeholder(&self.scope.bindings[circular]));
            }
        }
        duties
    }

    /// (catch).
    fn catch(&mut self, catch: &'a Catch, want: Want) -> Term {
        let binding = self.binding(catch.name, &catch.ty, catch.span);
        let class = binding.class;
        if binding.mdf == Mdf::Class && class != Place::any() && self.is_interface(class) {
            self.report(errors::interface_class_caught(class, catch.span));
        }
        if let Some(method) = self.method.filter(|method| !method.header.selector.is_effectful())
            && !class.is_built_in()
            && self.native_kind(class) == Some(symbol!("NonDeterministicError"))
        {
            self.report(errors::non_deterministic_catch(class, method, catch.span));
        }
        let id = self.scope.bind(binding);
        let term = self.expr(&catch.body, want);
        self.scope.unbind(id);
        term
    }

    fn duty(&mut self, expr: &'a Expr, class: Place, expected: Mdf, role: Role) -> Duty {
        Duty { term: self.expr(expr, Want::class(class, role)), expected, role }
    }

    fn constant(&mut self, class: Place, want: Want, span: Span) -> Term {
        self.require(class, want, span);
        Term::new(span, TermKind::Constant(Mdf::Imm))
    }

    /// Gives `compound` the result `void`.
    fn statement(&mut self, mut compound: Compound, want: Want, span: Span) -> Term {
        compound.results.push(self.constant(Place::void(), want, span));
        Term::new(span, TermKind::Compound(compound))
    }

    fn require(&mut self, found: Place, want: Want, span: Span) {
        let mismatch = Mismatch { found, role: want.role, span };
        match want.expected {
            Expected::Class(expected) if !self.program.is_subtype(found, expected) => {
                self.report(mismatch.report(self.program, &self.scope.bindings, &[expected]));
            }
            Expected::Thrown(Throw::Exception) if !self.is_among(found, &self.exceptions) => {
                self.report(errors::leaked_exception(found, None, self.method, span));
            }
            Expected::Thrown(Throw::Return) if !self.is_among(found, &self.returns) => {
                self.report(mismatch.report(self.program, &self.scope.bindings, &self.returns));
            }
            Expected::Collected => self.found.results.push(found),
            Expected::Class(_) | Expected::Thrown(_) => {}
        }
    }

    fn binding(&self, name: Symbol, ty: &Type, span: Span) -> Binding {
        let class = self.here.resolve(ty.path);
        Binding { name, mdf: ty.mdf, class, var: false, parameter: false, getter: None, span }
    }

    /// The getter that `value` calls.
    fn getter(&self, value: &Expr) -> Option<Getter> {
        let ExprKind::Call(call) = &value.kind else { return None };
        let receiver = call.receiver.variable().filter(|_| call.arguments.is_empty())?;
        let class = self.scope.bindings[self.scope.find(receiver)?].class;
        Getter::of(&self.program.method(class, call.selector)?.header)
    }

    fn find(&mut self, name: Symbol, span: Span) -> Option<BindingId> {
        let message = || format!("there is no variable named `{name}` here");
        self.scope.find(name).or_else(|| self.fail(Diagnostic::new(span, message())))
    }

    fn return_mdfs(&self) -> impl Iterator<Item = Mdf> + Clone + use<'a> {
        let returns = self.return_catches.iter().filter(|catch| catch.throw == Throw::Return);
        returns.map(|catch| catch.ty.mdf)
    }

    fn is_among(&self, class: Place, supertypes: &[Place]) -> bool {
        supertypes.iter().rev().any(|&supertype| self.program.is_subtype(class, supertype))
    }

    fn is_interface(&self, class: Place) -> bool {
        self.program.library(class).is_some_and(|library| library.interface)
    }

    fn native_kind(&self, class: Place) -> Option<Symbol> {
        self.program.library(class)?.info.native_kind
    }

    fn report(&mut self, error: Diagnostic) {
        self.found.errors.push(error);
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }
}

/// `mostSpecificMdf`: the greatest modifier that is below all of `mdfs`.
fn most_specific_mdf(mdfs: impl Iterator<Item = Mdf> + Clone) -> Option<Mdf> {
    use Mdf::*;
    // Each modifier comes before those below it, and any two with a lower bound have a greatest.
    const DESCENDING: [Mdf; 8] = [Class, Read, FwdImm, FwdMut, Lent, Imm, Mut, Capsule];
    mdfs.clone().next()?;
    DESCENDING.into_iter().find(|candidate| mdfs.clone().all(|mdf| candidate.is_sub(mdf)))
}
