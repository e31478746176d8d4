//! From well-typed terms to objects.
//!
//! `false`, `true` and `unit` are integers. A type abstraction is a function that ignores its
//! argument. A record has a method for each label, and a variant has one for its only label.
//!
//! E-FIX puts the whole term `fix v`, which is not a value, in place of the parameter of `v`. Here
//! that parameter gets a *suspension*, which each use of the parameter runs.

use super::normal::{Form, Normal};
use super::syntax::{Arm, Constant, Term, TermForm};
use crate::objects::{Builder, Expr, Message, Method, Operator, Program, Var};
use crate::{FUNCTION, Name};

/// The program that computes the text of `term`, whose type is `ty`.
pub fn lower(term: &Term, ty: &Normal) -> Program {
    let any_may_be_fixed = fixes_unknown_function(term);
    let mut lowering = Lowering { builder: Builder::default(), scope: vec![], any_may_be_fixed };
    let value = lowering.term(term);
    let main = lowering.show(value, ty);
    lowering.builder.finish(main)
}

struct Lowering {
    builder: Builder,
    /// Each variable, and whether it may hold a suspension.
    scope: Vec<(Name, Var, bool)>,
    /// Whether `fix` can reach a function other than a `λ` written right after it.
    any_may_be_fixed: bool,
}

impl Lowering {
    fn term(&mut self, term: &Term) -> Expr {
        match &*term.form {
            TermForm::Var(name) => {
                let found = self.scope.iter().rfind(|(bound, ..)| bound == name);
                let &(_, var, suspended) = found.expect("typing has checked the scopes");
                read(var, suspended)
            }
            TermForm::Integer(value) => Expr::Integer(value.clone()),
            TermForm::Bool(value) => Expr::Integer((*value).into()),
            TermForm::Unit => unit(),
            TermForm::Operator(operator) => self.curried(*operator),
            TermForm::Fix => {
                let (ignored, parameter) = (self.builder.variable(), self.builder.variable());
                let body = self.fix(Expr::Var(parameter));
                let instance = self.function(parameter, body);
                self.function(ignored, instance)
            }
            TermForm::Abs(name, _, body) => self.abstraction(name, body, self.any_may_be_fixed),
            TermForm::TypeAbs(_, _, body) => {
                let (ignored, body) = (self.builder.variable(), self.term(body));
                self.function(ignored, body)
            }
            TermForm::App(function, argument) => self.application(function, argument),
            TermForm::TypeApp(function, _) => self.term(function).apply(unit()),
            TermForm::Record(fields) => self.record(fields.iter().map(|(label, it)| (label, it))),
            TermForm::Proj(record, label) => self.term(record).get(self.builder.label(label)),
            TermForm::Variant(label, payload, _) => self.record([(label, payload)].into_iter()),
            TermForm::Case(subject, arms) => {
                let subject = self.term(subject);
                let arms = arms.iter().map(|arm| (arm.label.clone(), arm)).collect();
                self.dispatch(subject, arms, |this, _, Arm { variable, body, .. }, payload| {
                    let (var, body) = this.under(variable, false, body);
                    payload.bind(var, body)
                })
            }
            TermForm::Ascription(part, _) => self.term(part),
            TermForm::Let(name, value, body) => {
                let (value, (var, body)) = (self.term(value), self.under(name, false, body));
                value.bind(var, body)
            }
            TermForm::If(test, yes, no) => self.term(test).choose(self.term(yes), self.term(no)),
        }
    }

    fn under(&mut self, name: &Name, suspended: bool, body: &Term) -> (Var, Expr) {
        let var = self.builder.variable();
        self.scope.push((name.clone(), var, suspended));
        let body = self.term(body);
        self.scope.pop();
        (var, body)
    }

    fn abstraction(&mut self, name: &Name, body: &Term, suspended: bool) -> Expr {
        let (parameter, body) = self.under(name, suspended, body);
        self.function(parameter, body)
    }

    fn function(&mut self, parameter: Var, body: Expr) -> Expr {
        let this = self.builder.variable();
        self.builder.object(this, vec![Method::apply(parameter, body)])
    }

    fn application(&mut self, function: &Term, argument: &Term) -> Expr {
        if function.is_fix() {
            let argument = match &*argument.form {
                TermForm::Abs(name, _, body) => self.abstraction(name, body, true),
                _ => self.term(argument),
            };
            return self.fix(argument);
        }
        if let TermForm::App(head, left) = &*function.form
            && let TermForm::Operator(operator) = *head.form
        {
            return Expr::Arithmetic(operator, Box::new([self.term(left), self.term(argument)]));
        }
        self.term(function).apply(self.term(argument))
    }

    /// Runs a suspension, which applies `function` to the suspension itself.
    fn fix(&mut self, function: Expr) -> Expr {
        let (var, this) = (self.builder.variable(), self.builder.variable());
        let force = Method::getter(Message::FORCE, Expr::Var(var).apply(Expr::Var(this)));
        function.bind(var, self.builder.object(this, vec![force]).get(Message::FORCE))
    }

    fn curried(&mut self, operator: Operator) -> Expr {
        let [left, right] = [(); 2].map(|()| self.builder.variable());
        let operands = [left, right].map(|var| read(var, self.any_may_be_fixed));
        let partial = self.function(right, Expr::Arithmetic(operator, Box::new(operands)));
        self.function(left, partial)
    }

    fn record<'a>(&mut self, fields: impl Iterator<Item = (&'a Name, &'a Term)>) -> Expr {
        let (mut bindings, mut methods) = (Vec::new(), Vec::new());
        for (label, field) in fields {
            let var = self.builder.variable();
            bindings.push((var, self.term(field)));
            methods.push(Method::getter(self.builder.label(label), Expr::Var(var)));
        }
        let this = self.builder.variable();
        Expr::Let(bindings, Box::new(self.builder.object(this, methods)))
    }

    /// Picks among `arms` by the label of `variant`. `lower` gets an arm and the payload.
    fn dispatch<T>(
        &mut self,
        variant: Expr,
        arms: Vec<(Name, T)>,
        lower: impl Fn(&mut Lowering, &Name, T, Expr) -> Expr,
    ) -> Expr {
        let (var, mut tests) = (self.builder.variable(), Vec::new());
        for (label, arm) in arms {
            let message = self.builder.label(&label);
            let payload = Expr::Var(var).get(message);
            tests.push((Expr::Has(var, message), lower(self, &label, arm, payload)));
        }
        // A variant type without labels has no value, so any result will do.
        let last = tests.pop().map_or_else(|| Expr::text(""), |(_, arm)| arm);
        variant.bind(var, Expr::Choose(tests, Box::new(last)))
    }

    /// The text of `value`, which has the closed type `ty`.
    fn show(&mut self, value: Expr, ty: &Normal) -> Expr {
        if let Some(row) = ty.row_under(Constant::Variant) {
            return self.dispatch(value, row.fields(), |this, label, ty, payload| {
                let payload = this.show(payload, &ty);
                Expr::Join(vec![Expr::text(format!("<{label} = ")), payload, Expr::text(">")])
            });
        }
        let var = self.builder.variable();
        let text = match (&*ty.form, ty.row_under(Constant::Record)) {
            (_, Some(row)) => {
                let mut parts = vec![Expr::text("{")];
                for (index, (label, ty)) in row.fields().iter().enumerate() {
                    let field = Expr::Var(var).get(self.builder.label(label));
                    let separator = if index > 0 { ", " } else { "" };
                    parts.extend([
                        Expr::text(format!("{separator}{label} = ")),
                        self.show(field, ty),
                    ]);
                }
                parts.push(Expr::text("}"));
                Expr::Join(parts)
            }
            (Form::Constant(Constant::Int), _) => Expr::Digits(Box::new(Expr::Var(var))),
            (Form::Constant(Constant::Bool), _) => {
                Expr::Var(var).choose(Expr::text("true"), Expr::text("false"))
            }
            (Form::Constant(_), _) => Expr::text("unit"),
            _ => Expr::text(FUNCTION),
        };
        value.bind(var, text)
    }
}

fn unit() -> Expr {
    Expr::Integer(0.into())
}

fn read(var: Var, may_be_suspended: bool) -> Expr {
    if !may_be_suspended {
        return Expr::Var(var);
    }
    Expr::Has(var, Message::FORCE).choose(Expr::Var(var).get(Message::FORCE), Expr::Var(var))
}

fn fixes_unknown_function(term: &Term) -> bool {
    match &*term.form {
        TermForm::Fix => true,
        TermForm::App(function, argument) if function.is_fix() => {
            !matches!(*argument.form, TermForm::Abs(..)) || fixes_unknown_function(argument)
        }
        _ => term.parts().iter().any(|(_, part)| fixes_unknown_function(part)),
    }
}
