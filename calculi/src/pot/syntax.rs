//! Terms and types.

use std::rc::Rc;

use crate::{Name, Span};

/// A term. Cloning it is cheap.
#[derive(Clone)]
pub struct Term {
    pub(crate) form: Rc<TermForm>,
    pub(crate) span: Span,
}

pub enum TermForm {
    Var(Name),
    /// A variable that nothing binds. No substitution can capture it.
    Free(Name),
    Lambda(Name, Type, Term),
    Tag(Type),
    Object(Name, Vec<Definition>),
    Select(Term, Name),
    App(Term, Term),
    /// `let x = t in u`, which means `(lambda(x: Top) u) t`.
    Let(Name, Term, Term),
}

/// `(label: ty = term)`.
#[derive(Clone)]
pub struct Definition {
    pub label: Name,
    /// `None` for the shorthand `(label = {z => ds})`.
    pub ty: Option<Type>,
    pub term: Term,
}

pub type Type = Rc<TypeForm>;

pub enum TypeForm {
    Top,
    Bot,
    Member(Name, Type),
    All(Name, Type, Type),
    Bounds(Type, Type),
    /// `path!`.
    Unwrap(Term),
    Recursive(Name, Type),
    And(Vec<Type>),
    Or(Vec<Type>),
}

impl Term {
    pub(crate) fn new(form: TermForm, span: Span) -> Term {
        Term { form: Rc::new(form), span }
    }

    /// Another term at the same place in the source.
    pub(crate) fn with(&self, form: TermForm) -> Term {
        Term::new(form, self.span)
    }

    pub(crate) fn select(&self, label: &str) -> Term {
        self.with(TermForm::Select(self.clone(), label.into()))
    }

    pub(crate) fn apply(&self, argument: Term) -> Term {
        self.with(TermForm::App(self.clone(), argument))
    }

    /// The type `self!`.
    pub(crate) fn unwrapped(&self) -> Type {
        Rc::new(TypeForm::Unwrap(self.clone()))
    }

    pub(super) fn is_path(&self) -> bool {
        match &*self.form {
            TermForm::Select(prefix, _) => prefix.is_path(),
            TermForm::App(..) | TermForm::Let(..) => false,
            _ => true,
        }
    }
}

impl Definition {
    /// `type label = ty`, which is `(label: [ty..ty] = [ty])`.
    pub fn alias(label: Name, ty: Type, span: Span) -> Definition {
        let bounds = Rc::new(TypeForm::Bounds(ty.clone(), ty.clone()));
        Definition { label, ty: Some(bounds), term: Term::new(TermForm::Tag(ty), span) }
    }

    /// `dropImpl`: the member that this definition declares.
    pub fn drop_impl(&self) -> Type {
        let ty = match (&self.ty, &*self.term.form) {
            (Some(ty), _) => ty.clone(),
            (None, TermForm::Object(this, definitions)) => {
                Rc::new(TypeForm::Recursive(this.clone(), drop_impls(definitions)))
            }
            (None, _) => Rc::new(TypeForm::Top),
        };
        Rc::new(TypeForm::Member(self.label.clone(), ty))
    }
}

/// `dropImpls`: all the members that `definitions` declare.
pub fn drop_impls(definitions: &[Definition]) -> Type {
    intersection(definitions.iter().map(Definition::drop_impl).collect())
}

/// `T /\ U /\ …`, which is `Top` for no types.
pub fn intersection(types: Vec<Type>) -> Type {
    match &types[..] {
        [] => Rc::new(TypeForm::Top),
        [only] => only.clone(),
        _ => Rc::new(TypeForm::And(types)),
    }
}

/// `[Bot..upper]`.
pub fn at_most(upper: Type) -> Type {
    Rc::new(TypeForm::Bounds(Rc::new(TypeForm::Bot), upper))
}
