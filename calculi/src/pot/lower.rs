//! From terms to objects. Nothing is typed, so each selection and call first tests its receiver.

use super::Stuck;
use super::evaluate::show;
use super::syntax::{Term, TermForm};
use crate::objects::{Builder, Expr, Message, Method, Program, Var};
use crate::{Name, Span};

/// The program that computes the text of `term`.
pub fn lower(term: &Term) -> Program {
    let mut lowering = Lowering { builder: Builder::default(), scope: vec![] };
    let main = lowering.term(term).get(Message::SHOW);
    lowering.builder.finish(main)
}

struct Lowering {
    builder: Builder,
    scope: Vec<(Name, Var)>,
}

impl Lowering {
    fn term(&mut self, term: &Term) -> Expr {
        // The variable that this term binds, or else one for its own use.
        let var = self.builder.variable();
        match &*term.form {
            TermForm::Var(name) => {
                let found = self.scope.iter().rfind(|(bound, _)| bound == name);
                Expr::Var(found.expect("an unbound variable is `Free`").1)
            }
            TermForm::Free(name) => self.stuck(term.span, Expr::text(&**name), Stuck::Unbound),
            TermForm::Lambda(parameter, _, body) => {
                let (this, body) = (self.builder.variable(), self.under(parameter, var, body));
                self.value(term, this, vec![Method::apply(var, body)])
            }
            TermForm::Tag(_) => self.value(term, var, vec![]),
            TermForm::Object(this, definitions) => {
                let methods = definitions.iter().map(|it| {
                    Method::getter(self.builder.label(&it.label), self.under(this, var, &it.term))
                });
                let methods = methods.collect();
                self.value(term, var, methods)
            }
            TermForm::Select(object, label) => {
                let message = self.builder.label(label);
                let missing = self.stuck(term.span, text_of(var), Stuck::NoMember(label));
                let member = Expr::Has(var, message).choose(Expr::Var(var).get(message), missing);
                self.term(object).bind(var, member)
            }
            TermForm::App(function, argument) => {
                let given = self.builder.variable();
                let call = Expr::Has(var, Message::APPLY).choose(
                    Expr::Var(var).apply(Expr::Var(given)),
                    self.stuck(term.span, text_of(var), Stuck::NotAFunction),
                );
                self.term(function).bind(var, self.term(argument).bind(given, call))
            }
            TermForm::Let(name, value, body) => {
                self.term(value).bind(var, self.under(name, var, body))
            }
        }
    }

    fn under(&mut self, name: &Name, var: Var, body: &Term) -> Expr {
        self.scope.push((name.clone(), var));
        let body = self.term(body);
        self.scope.pop();
        body
    }

    fn value(&mut self, value: &Term, this: Var, mut methods: Vec<Method>) -> Expr {
        methods.push(Method::getter(Message::SHOW, Expr::Text(show(value))));
        self.builder.object(this, methods)
    }

    fn stuck(&mut self, span: Span, culprit: Expr, reason: Stuck) -> Expr {
        let parts = vec![Expr::text(Stuck::OPENING), culprit, Expr::Text(reason.closing())];
        self.builder.stop(span, Expr::Join(parts))
    }
}

fn text_of(value: Var) -> Expr {
    Expr::Var(value).get(Message::SHOW)
}
