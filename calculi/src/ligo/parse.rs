//! The parser, by recursive descent.
//!
//! Binders reach as far right as they can. Below them come `as`, application and `.label`, each
//! binding tighter than the one before.

use std::cell::OnceCell;

use super::kinds::{Kind, Lacks};
use super::syntax::*;
use crate::tokens::{Sort, Tokens, distinct};
use crate::{Error, Name, Span};

const KEYWORDS: &[&str] = &[
    "let", "in", "as", "case", "of", "if", "then", "else", "true", "false", "unit", "int", "bool",
    "forall", "lambda", "prj",
];

/// Reads one term.
pub fn parse(text: &str) -> Result<Term, Error> {
    let mut parser = Parser { tokens: Tokens::new(text, KEYWORDS)?, terms: vec![], types: vec![] };
    let term = parser.term()?;
    parser.tokens.expect_end()?;
    Ok(term)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// The term variables in scope. They shadow the built-in functions.
    terms: Vec<Name>,
    /// The type variables that `Λ` has bound. They tell `e X` from `e x`.
    types: Vec<Name>,
}

impl Parser<'_> {
    fn term(&mut self) -> Result<Term, Error> {
        let (depth, start) = (self.tokens.deepen()?, self.tokens.peek().span);
        let mut term = self.application()?;
        while self.tokens.eat("as") {
            self.tokens.deepen()?;
            term = Term::new(TermForm::Ascription(term, self.ty()?), self.tokens.since(start));
        }
        self.tokens.depth = depth;
        Ok(term)
    }

    fn application(&mut self) -> Result<Term, Error> {
        let start = self.tokens.peek().span;
        let mut term = self.projection()?;
        loop {
            let form = if self.tokens.eat("[") {
                let argument = self.ty()?;
                self.tokens.expect("]")?;
                type_application(term, argument)
            } else if self.at_type_name() {
                type_application(term, self.type_atom()?)
            } else if self.at_term() {
                TermForm::App(term, self.projection()?)
            } else {
                return Ok(term);
            };
            self.tokens.deepen()?;
            term = Term::new(form, self.tokens.since(start));
        }
    }

    fn at_type_name(&self) -> bool {
        let text = self.tokens.peek().text;
        let is_in = |scope: &[Name]| scope.iter().any(|name| **name == *text);
        matches!(text, "int" | "bool") || (is_in(&self.types) && !is_in(&self.terms))
    }

    fn at_term(&self) -> bool {
        let token = self.tokens.peek();
        self.tokens.at_variable()
            || token.sort == Sort::Integer
            || matches!(token.text, "true" | "false" | "unit" | "(" | "{" | "<" | "\\" | "/\\")
    }

    fn projection(&mut self) -> Result<Term, Error> {
        let start = self.tokens.peek().span;
        let mut term = self.atom()?;
        while self.tokens.eat(".") {
            self.tokens.deepen()?;
            term = Term::new(TermForm::Proj(term, self.tokens.label()?), self.tokens.since(start));
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Term, Error> {
        let (missing, is_variable) = (self.tokens.expected("a term"), self.tokens.at_variable());
        let token = self.tokens.advance();
        let form = match token.text {
            "(" => {
                let term = self.term()?;
                self.tokens.expect(")")?;
                return Ok(term);
            }
            "true" | "false" => TermForm::Bool(token.text == "true"),
            "unit" => TermForm::Unit,
            "\\" | "lambda" => self.abstraction()?,
            "/\\" => self.type_abstraction()?,
            "{" => self.record()?,
            "<" => self.variant()?,
            "case" => self.case()?,
            "let" => {
                let variable = self.tokens.variable()?;
                let value = self.after("=")?;
                self.tokens.expect("in")?;
                TermForm::Let(variable.clone(), value, self.under(&variable)?)
            }
            "if" => TermForm::If(self.term()?, self.after("then")?, self.after("else")?),
            text if is_variable => self.name(text),
            text => TermForm::Integer(text.parse().map_err(|_| missing)?),
        };
        Ok(Term::new(form, self.tokens.since(token.span)))
    }

    fn name(&self, text: &str) -> TermForm {
        let fix = (text == "fix").then_some(TermForm::Fix);
        match spelled(&OPERATORS, text).map(TermForm::Operator).or(fix) {
            Some(built_in) if !self.terms.contains(&text.into()) => built_in,
            _ => TermForm::Var(text.into()),
        }
    }

    fn abstraction(&mut self) -> Result<TermForm, Error> {
        if self.tokens.ahead(1).text == "::" || self.tokens.ahead(2).text == "*" {
            return self.type_abstraction();
        }
        let variable = self.tokens.variable()?;
        let help = format!("a parameter needs a type, as in `\\{variable}: int. {variable}`");
        self.tokens.expect(":").map_err(|error| error.help(help))?;
        let ty = self.ty()?;
        self.tokens.expect(".")?;
        Ok(TermForm::Abs(variable.clone(), ty, self.under(&variable)?))
    }

    fn type_abstraction(&mut self) -> Result<TermForm, Error> {
        let (variable, kind) = self.type_binder()?;
        self.types.push(variable.clone());
        let body = self.term()?;
        self.types.pop();
        Ok(TermForm::TypeAbs(variable, kind, body))
    }

    fn record(&mut self) -> Result<TermForm, Error> {
        let (mut fields, mut spans) = (Vec::new(), Vec::new());
        while !self.tokens.eat("}") {
            spans.push(self.tokens.peek().span);
            fields.push((self.tokens.label()?, self.after("=")?));
            if !(self.tokens.at("}") || self.tokens.eat(",") || self.tokens.eat(";")) {
                return Err(self.tokens.expected("`,` or `}`"));
            }
        }
        distinct(fields.iter().map(|(label, _)| label).zip(spans))?;
        Ok(TermForm::Record(fields))
    }

    fn variant(&mut self) -> Result<TermForm, Error> {
        let (label, payload) = (self.tokens.label()?, self.after("=")?);
        self.tokens.expect(">")?;
        let help = format!("a variant needs its type, as in `<{label} = 1> as <{label}: int>`");
        self.tokens.expect("as").map_err(|error| error.help(help))?;
        Ok(TermForm::Variant(label, payload, self.ty()?))
    }

    fn case(&mut self) -> Result<TermForm, Error> {
        let subject = self.term()?;
        self.tokens.expect("of")?;
        self.tokens.eat("|");
        let mut arms = Vec::new();
        while arms.is_empty() || self.tokens.eat("|") {
            self.tokens.expect("<")?;
            let (span, label) = (self.tokens.peek().span, self.tokens.label()?);
            self.tokens.expect("=")?;
            let variable = self.tokens.variable()?;
            self.tokens.expect(">")?;
            self.tokens.expect("=>")?;
            arms.push(Arm { label, body: self.under(&variable)?, variable, span });
        }
        distinct(arms.iter().map(|arm| (&arm.label, arm.span)))?;
        Ok(TermForm::Case(subject, arms))
    }

    /// The term after the token `text`.
    fn after(&mut self, text: &str) -> Result<Term, Error> {
        self.tokens.expect(text)?;
        self.term()
    }

    /// A term in the scope of `variable`.
    fn under(&mut self, variable: &Name) -> Result<Term, Error> {
        self.terms.push(variable.clone());
        let body = self.term();
        self.terms.pop();
        body
    }

    fn ty(&mut self) -> Result<Type, Error> {
        let (depth, start) = (self.tokens.deepen()?, self.tokens.peek().span);
        let mut ty = self.type_atom()?;
        while self.tokens.at_variable()
            || spelled(&CONSTANTS, self.tokens.peek().text).is_some()
            || matches!(self.tokens.peek().text, "(" | "{" | "<" | "prj")
        {
            self.tokens.deepen()?;
            let is_constant = matches!(*ty.form, TypeForm::Constant(_));
            let argument = if is_constant { self.row_operand()? } else { self.type_atom()? };
            ty = Type::new(TypeForm::App(ty, argument), self.tokens.since(start));
        }
        if self.tokens.eat("->") {
            ty = Type::new(TypeForm::Arrow(ty, self.ty()?), self.tokens.since(start));
        }
        self.tokens.depth = depth;
        Ok(ty)
    }

    /// After `Π`, `Σ` and `prj`, braces hold a row and not a record type.
    fn row_operand(&mut self) -> Result<Type, Error> {
        let start = self.tokens.peek().span;
        if self.tokens.eat("{") { self.row(start, "}") } else { self.type_atom() }
    }

    fn type_atom(&mut self) -> Result<Type, Error> {
        let (missing, is_variable) = (self.tokens.expected("a type"), self.tokens.at_variable());
        let token = self.tokens.advance();
        let constant = |constant| Type::new(TypeForm::Constant(constant), token.span);
        let form = match token.text {
            "(" => return self.row(token.span, ")"),
            "{" => TypeForm::App(constant(Constant::Record), self.row(token.span, "}")?),
            "<" => TypeForm::App(constant(Constant::Variant), self.row(token.span, ">")?),
            "prj" => {
                self.tokens.deepen()?;
                TypeForm::Projection(self.row_operand()?, OnceCell::new())
            }
            "forall" | "\\" | "/\\" | "lambda" => {
                let binder = if token.text == "forall" { Binder::Forall } else { Binder::Lambda };
                let (variable, kind) = self.type_binder()?;
                TypeForm::Bind(binder, variable, kind, self.ty()?)
            }
            text if is_variable => TypeForm::Var(text.into()),
            text => TypeForm::Constant(spelled(&CONSTANTS, text).ok_or(missing)?),
        };
        Ok(Type::new(form, self.tokens.since(token.span)))
    }

    /// The inside of brackets, up to `close`. A lone part without a label stands for itself.
    fn row(&mut self, start: Span, close: &str) -> Result<Type, Error> {
        // Only `|` may shadow a label, so those of one comma-separated run must differ.
        let (mut parts, mut run) = (Vec::new(), Vec::new());
        while !self.tokens.eat(close) {
            if self.tokens.at_labelled() {
                let (span, label) = (self.tokens.peek().span, self.tokens.label()?);
                self.tokens.advance();
                run.push((label.clone(), span));
                parts.push(RowPart::Field(label, self.ty()?));
            } else {
                parts.push(RowPart::Row(self.ty()?));
            }
            if self.tokens.at(close) || self.tokens.eat("|") {
                distinct(run.iter().map(|(label, span)| (label, *span)))?;
                run.clear();
            } else if !(self.tokens.eat(",") || self.tokens.eat(";")) {
                return Err(self.tokens.expected(&format!("`,`, `|` or `{close}`")));
            }
        }
        distinct(run.iter().map(|(label, span)| (label, *span)))?;
        Ok(match &parts[..] {
            [RowPart::Row(only)] => only.clone(),
            _ => Type::new(TypeForm::Row(parts), self.tokens.since(start)),
        })
    }

    /// `X.` or `X::K.`
    fn type_binder(&mut self) -> Result<(Name, Kind), Error> {
        let variable = self.tokens.variable()?;
        let has_kind = self.tokens.eat("::") || self.tokens.eat(":");
        let kind = if has_kind { self.kind()? } else { Kind::Star };
        self.tokens.expect(".")?;
        Ok((variable, kind))
    }

    fn kind(&mut self) -> Result<Kind, Error> {
        let depth = self.tokens.deepen()?;
        let mut kind = if self.tokens.eat("*") {
            Kind::Star
        } else if self.tokens.eat("Row") {
            self.row_kind()?
        } else if self.tokens.eat("(") {
            let kind = self.kind()?;
            self.tokens.expect(")")?;
            kind
        } else {
            return Err(self.tokens.expected("a kind").help("kinds are `*`, `Row` and `K => K`"));
        };
        if self.tokens.eat("=>") {
            kind = Kind::operator(kind, self.kind()?);
        }
        self.tokens.depth = depth;
        Ok(kind)
    }

    /// What follows `Row`: nothing, `(a, b)`, or `((a, b))`.
    fn row_kind(&mut self) -> Result<Kind, Error> {
        let brackets = (0..2).filter(|_| self.tokens.eat("(")).count();
        let mut labels = Vec::new();
        while brackets > 0 && (labels.is_empty() || self.tokens.eat(",")) {
            labels.push(self.tokens.label()?);
        }
        (0..brackets).try_for_each(|_| self.tokens.expect(")"))?;
        Ok(Kind::Row(Lacks::These(labels.into_iter().collect())))
    }
}

/// `function [argument]`. As `fix [A]` takes no further type, `fix [A] [B]` means `fix [A -> B]`.
fn type_application(function: Term, argument: Type) -> TermForm {
    match &*function.form {
        TermForm::TypeApp(fix, first) if function.is_fix() => {
            let span = first.span.to(argument.span);
            TermForm::TypeApp(
                fix.clone(),
                Type::new(TypeForm::Arrow(first.clone(), argument), span),
            )
        }
        _ => TermForm::TypeApp(function, argument),
    }
}
