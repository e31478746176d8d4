//! Terms and definitions.

use crate::{Name, Span};

pub struct Term {
    pub form: TermForm,
    pub span: Span,
}

pub enum TermForm {
    Var(Name),
    Select(Box<Term>, Name),
    App(Box<Term>, Box<Term>),
    New(Path),
    Sequence(Box<Definition>, Box<Term>),
    Abstract,
}

/// `x` or `x.l`. It names a class, and is the only type that a program can write.
pub struct Path {
    pub variable: Name,
    pub label: Option<Name>,
    pub span: Span,
}

pub struct Definition {
    pub label: Name,
    /// Of the label.
    pub span: Span,
    pub form: DefinitionForm,
}

pub enum DefinitionForm {
    Val { ty: Path, body: Term },
    Def { parameter: Name, parameter_type: Path, result: Path, body: Term },
    Class(Class),
}

/// `extends parent { this => members }`.
pub struct Class {
    pub parent: Path,
    pub this: Name,
    pub members: Vec<Definition>,
}

impl Definition {
    pub fn is_abstract(&self) -> bool {
        match &self.form {
            DefinitionForm::Val { body, .. } | DefinitionForm::Def { body, .. } => {
                matches!(body.form, TermForm::Abstract)
            }
            DefinitionForm::Class(_) => false,
        }
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.variable)?;
        self.label.iter().try_for_each(|label| write!(out, ".{label}"))
    }
}
