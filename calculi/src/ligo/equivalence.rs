//! The names of bound variables: equivalence ignores them, and printing keeps them apart.

use std::fmt;

use super::normal::{Form, Normal, Variable};
use super::syntax::{Binder, RowPart, Type, TypeForm};
use crate::{Name, Span};

impl PartialEq for Normal {
    fn eq(&self, other: &Normal) -> bool {
        equivalent(self, other, &mut Vec::new())
    }
}

/// The congruence rules. `bound` pairs the variables of the binders that were passed on both sides.
fn equivalent<'a>(
    left: &'a Normal,
    right: &'a Normal,
    bound: &mut Vec<(&'a Variable, &'a Variable)>,
) -> bool {
    match (&*left.form, &*right.form) {
        // Q-REFL
        (Form::Constant(left), Form::Constant(right)) => left == right,
        (Form::Var(left), Form::Var(right)) => {
            match bound.iter().rfind(|pair| pair.0 == left || pair.1 == right) {
                Some(&pair) => pair == (left, right),
                None => left == right,
            }
        }
        // Q-Arrow and Q-TAPP
        (Form::Arrow(a, b), Form::Arrow(c, d)) | (Form::App(a, b), Form::App(c, d)) => {
            equivalent(a, c, bound) && equivalent(b, d, bound)
        }
        // Q-TABS and Q-FORALL-ALPHA-EQV
        (Form::Bind(binder, x, left), Form::Bind(other, y, right)) => {
            // Operators are compared at the one kind that their place asks for.
            let same_kind = *binder == Binder::Lambda || x.kind() == y.kind();
            bound.push((x, y));
            let same = binder == other && same_kind && equivalent(left, right, bound);
            bound.pop();
            same
        }
        // Q-ROW
        (Form::Row(left), Form::Row(right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|(a, b)| a.0 == b.0 && equivalent(&a.1, &b.1, bound))
        }
        _ => false,
    }
}

impl fmt::Display for Normal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        written(self, &mut Vec::new()).fmt(out)
    }
}

/// The type as a user could write it. A binder that would capture a name gets primes.
fn written(ty: &Normal, names: &mut Vec<(Variable, Name)>) -> Type {
    let form = match &*ty.form {
        Form::Var(variable) => TypeForm::Var(name_of(variable, names).clone()),
        Form::Constant(constant) => TypeForm::Constant(*constant),
        Form::Arrow(from, to) => TypeForm::Arrow(written(from, names), written(to, names)),
        Form::App(left, right) => TypeForm::App(written(left, names), written(right, names)),
        Form::Bind(binder, bound, body) => {
            let mut name = bound.name().clone();
            while captures(&name, body, &mut vec![bound], names) {
                name = format!("{name}'").into();
            }
            names.push((bound.clone(), name.clone()));
            let body = written(body, names);
            names.pop();
            TypeForm::Bind(*binder, name, bound.kind().clone(), body)
        }
        Form::Row(entries) => {
            let parts = entries.iter().map(|(label, entry)| match label {
                Some(label) => RowPart::Field(label.clone(), written(entry, names)),
                None => RowPart::Row(written(entry, names)),
            });
            TypeForm::Row(parts.collect())
        }
    };
    Type::new(form, Span { start: 0, end: 0 })
}

/// Whether a variable of `ty` that is not among `bound` is shown as `name`.
fn captures<'a>(
    name: &Name,
    ty: &'a Normal,
    bound: &mut Vec<&'a Variable>,
    names: &[(Variable, Name)],
) -> bool {
    match &*ty.form {
        Form::Var(variable) => name_of(variable, names) == name && !bound.contains(&variable),
        Form::Bind(_, variable, body) => {
            bound.push(variable);
            let found = captures(name, body, bound, names);
            bound.pop();
            found
        }
        form => form.parts().into_iter().any(|part| captures(name, part, bound, names)),
    }
}

fn name_of<'a>(variable: &'a Variable, names: &'a [(Variable, Name)]) -> &'a Name {
    names.iter().rfind(|(named, _)| named == variable).map_or(variable.name(), |(_, name)| name)
}
