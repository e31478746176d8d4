//! Terms and types as they are written.

use std::cell::OnceCell;
use std::rc::Rc;

use dashu_int::IBig;

use super::kinds::Kind;
use crate::objects::Operator;
use crate::{Name, Span};

/// A term. Cloning it is cheap.
#[derive(Clone)]
pub struct Term {
    pub(super) form: Rc<TermForm>,
    pub(super) span: Span,
}

pub enum TermForm {
    Var(Name),
    Integer(IBig),
    Bool(bool),
    Unit,
    Operator(Operator),
    Fix,
    Abs(Name, Type, Term),
    TypeAbs(Name, Kind, Term),
    App(Term, Term),
    TypeApp(Term, Type),
    Record(Vec<(Name, Term)>),
    Proj(Term, Name),
    Variant(Name, Term, Type),
    Case(Term, Vec<Arm>),
    Ascription(Term, Type),
    Let(Name, Term, Term),
    If(Term, Term, Term),
}

/// `<label = variable> => body`.
#[derive(Clone)]
pub struct Arm {
    pub label: Name,
    pub variable: Name,
    pub body: Term,
    /// Of the label.
    pub span: Span,
}

/// A type, a type operator or a row.
#[derive(Clone)]
pub struct Type {
    pub form: Rc<TypeForm>,
    pub span: Span,
}

pub enum TypeForm {
    Var(Name),
    Constant(Constant),
    Arrow(Type, Type),
    Bind(Binder, Name, Kind, Type),
    App(Type, Type),
    /// A concatenation, in which earlier parts shadow later ones. An extension is a special case.
    Row(Vec<RowPart>),
    /// `prj ρ`, and the labels that its context needs (`None` for all). Typing fills them in once,
    /// so that they stay the same when evaluation takes the context apart.
    Projection(Type, OnceCell<Option<Vec<Name>>>),
}

pub enum RowPart {
    Field(Name, Type),
    Row(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binder {
    Forall,
    Lambda,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constant {
    Int,
    Bool,
    Unit,
    /// Π, which makes a record type of a row.
    Record,
    /// Σ, which makes a variant type of a row.
    Variant,
}

pub const CONSTANTS: [(&str, Constant); 5] = [
    ("int", Constant::Int),
    ("bool", Constant::Bool),
    ("unit", Constant::Unit),
    ("Π", Constant::Record),
    ("Σ", Constant::Variant),
];

pub const OPERATORS: [(&str, Operator); 5] = [
    ("add", Operator::Add),
    ("sub", Operator::Subtract),
    ("mul", Operator::Multiply),
    ("eq", Operator::Equal),
    ("lt", Operator::Less),
];

impl Term {
    pub(super) fn new(form: TermForm, span: Span) -> Term {
        Term { form: Rc::new(form), span }
    }

    /// Another term at the same place in the source.
    pub(super) fn with(&self, form: TermForm) -> Term {
        Term::new(form, self.span)
    }

    /// The terms directly inside this one, each with the variable that is bound around it.
    pub(super) fn parts(&self) -> Vec<(Option<&Name>, &Term)> {
        use TermForm::*;
        match &*self.form {
            Var(_) | Integer(_) | Bool(_) | Unit | Operator(_) | Fix => vec![],
            Abs(variable, _, body) => vec![(Some(variable), body)],
            TypeAbs(_, _, part) | TypeApp(part, _) | Proj(part, _) => vec![(None, part)],
            Variant(_, part, _) | Ascription(part, _) => vec![(None, part)],
            App(function, argument) => vec![(None, function), (None, argument)],
            Record(fields) => fields.iter().map(|(_, field)| (None, field)).collect(),
            Case(subject, arms) => {
                let arms = arms.iter().map(|arm| (Some(&arm.variable), &arm.body));
                [(None, subject)].into_iter().chain(arms).collect()
            }
            Let(variable, value, body) => vec![(None, value), (Some(variable), body)],
            If(condition, yes, no) => vec![(None, condition), (None, yes), (None, no)],
        }
    }

    /// Whether this is `fix` or `fix [T]`.
    pub(super) fn is_fix(&self) -> bool {
        match &*self.form {
            TermForm::TypeApp(function, _) => matches!(*function.form, TermForm::Fix),
            form => matches!(form, TermForm::Fix),
        }
    }
}

impl Type {
    pub fn new(form: TypeForm, span: Span) -> Type {
        Type { form: Rc::new(form), span }
    }
}

/// The spelling of `wanted` in `table`.
pub fn spelling<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
    table.iter().find(|(_, item)| item == wanted).map_or("", |(text, _)| text)
}

/// What `text` spells in `table`.
pub fn spelled<T: Copy>(table: &[(&str, T)], text: &str) -> Option<T> {
    table.iter().find(|(spelling, _)| *spelling == text).map(|&(_, item)| item)
}
